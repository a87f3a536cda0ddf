//! Whether streams flow, whatever their data (Endrullis, Grabmayer and Hendriks, *Data-Oblivious Stream
//! Productivity*).
//!
//! `steps` turns a query into a [`System`], `rates` bounds what each goal gives for what it is given, and
//! `verify::flow` checks the bounds. `blame` says what is in the way where there are none.

mod blame;
pub mod certificate;
mod lines;
mod rates;
mod reach;
mod steps;
pub mod system;

use super::verify::flow as verify;
use super::{Question, Spent, Work};
use crate::program::{PredicateId, Program};
use certificate::Bound;
use rates::RateSearch;
use system::{Doubt, Pace, System};

pub use blame::{Feedback, FilterForm, cure, filters, loops, losing_loops};
pub use reach::may_have_streams;
pub use steps::{Part, WiredGoal, Wiring, stream_inputs};

#[derive(Clone, Debug)]
pub enum Fate {
    /// Proved, and so is `for_ever` if it is set.
    Flows {
        for_ever: bool,
    },
    /// Proved: the query calls this form, which never returns.
    ReadsForEver(usize),
    /// Proved: the one stream that the query shows is left to this form, which builds none of it.
    IdlesForEver(usize),
    /// The streams flow, and this form reads them for as long as it likes.
    Reads(usize),
    /// These would have to let elements through. With `has_feedback` it matters how often.
    Filters {
        has_feedback: bool,
    },
    /// Some recursion or loop is not proved to gain.
    MayStall,
    Doubted(Doubt),
}

pub struct FlowFinding {
    pub system: System,
    /// For each form, output and source. They mean nothing for the `idlers`.
    pub bounds: Vec<Vec<Vec<Bound>>>,
    /// The forms that may go on without producing.
    pub idlers: Vec<usize>,
    pub fate: Fate,
    /// The predicates whose arguments were followed exactly.
    exact: Vec<PredicateId>,
}

pub fn judge(program: &Program, question: &Question, work: &Work) -> Result<FlowFinding, Spent> {
    let first = FlowFinding::of(steps::of_query(program, question, &[], None, work)?, Vec::new(), work);
    work.spend(0)?;
    // A counter or a list among the arguments may be what makes a goal produce, or keeps it from failing.
    let forms = first.system.forms.iter().enumerate();
    let wanting = forms.filter(|(id, form)| first.idlers.contains(id) || !form.is_total && first.rank() == 2);
    let exact: Vec<PredicateId> = wanting
        .filter(|(_, form)| form.pattern.is_widened)
        .filter_map(|(_, form)| form.pattern.predicate)
        .collect();
    if exact.is_empty() || first.rank() == 3 {
        return Ok(first);
    }
    let second = work.lend(work.left() / 2, |work| {
        let system = steps::of_query(program, question, &exact, None, work).ok()?;
        Some(FlowFinding::of(system, exact, work))
    });
    Ok(second.filter(|second| second.rank() > first.rank().max(1)).unwrap_or(first))
}

/// With the picture of the query, which is there even if the work runs out later.
pub fn judge_with_wiring(
    program: &Program,
    question: &Question,
    work: &Work,
) -> (Option<FlowFinding>, Wiring) {
    let exact =
        work.lend(work.left() / 2, |work| judge(program, question, work)).map_or(Vec::new(), |own| own.exact);
    let mut wiring = Wiring::default();
    let system = steps::of_query(program, question, &exact, Some(&mut wiring), work);
    (system.ok().map(|system| FlowFinding::of(system, exact, work)), wiring)
}

/// The rates of a transformer, which is the first form, on any streams.
pub fn of_transformer(program: &Program, predicate: PredicateId, work: &Work) -> Option<FlowFinding> {
    let finding = FlowFinding::of(steps::of_transformer(program, predicate, work).ok()?, Vec::new(), work);
    work.spend(0).ok().map(|()| finding)
}

fn is_proved(system: &System, search: &RateSearch<'_>) -> bool {
    search.rates().is_some_and(|rates| verify::proves_flow(system, &rates))
}

impl FlowFinding {
    fn of(system: System, exact: Vec<PredicateId>, work: &Work) -> FlowFinding {
        let search = RateSearch::new(&system, work);
        let reader = system.forms.iter().position(|form| form.pattern.pace == Pace::ReadsOn);
        let fate = match (system.doubts.first(), reader) {
            (Some(doubt), _) => Fate::Doubted(doubt.clone()),
            _ if !is_proved(&system, &search) => blame::fate(&system, &search.idlers, work),
            (_, None) => Fate::Flows { for_ever: verify::shows_for_ever(&system) },
            (_, Some(reader)) if verify::reads_for_ever(&system) => Fate::ReadsForEver(reader),
            (_, Some(reader)) => Fate::Reads(reader),
        };
        let RateSearch { bounds, idlers, .. } = search;
        FlowFinding { system, bounds, idlers, fate, exact }
    }

    /// How much it settles.
    fn rank(&self) -> u8 {
        match self.fate {
            Fate::Flows { for_ever: true } | Fate::ReadsForEver(_) | Fate::IdlesForEver(_) => 3,
            Fate::Flows { .. } if !self.shows_streams() => 3,
            Fate::Flows { .. } => 2,
            _ => 1,
        }
    }

    pub fn shows_streams(&self) -> bool {
        self.system.forms[0].outputs > 0
    }

    /// Whether some goal waits for sure. One with a base clause does so only if it is given a stream.
    pub fn has_streams(&self, program: &Program) -> bool {
        let waits = |id: PredicateId| reach::waits_by_itself(program.predicates[id].mark);
        let mut forms = self.system.forms.iter().filter(|form| form.pattern.pace == Pace::Waits);
        forms.any(|form| form.pattern.predicate.is_some_and(|id| waits(id) || self.system.doubts.is_empty()))
    }
}
