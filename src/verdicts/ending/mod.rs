//! The verdicts on finite searches: a proof or a witness.

mod loops;
mod measures;

use super::dry_run::{self, DryRun, RunEnd};
use super::{Holds, Reason, Ruling, Summary};
use crate::check::classes::{Clauses, Obstacle};
use crate::check::ending::{
    Attempts, EndlessLoop, Unproved, family_member, is_finite, proposals, prove, recurrence,
};
use crate::check::{Question, Work};
use crate::program::visible_variables;
use crate::verdicts::Checked;

pub use loops::Runaway;
pub use measures::{Quantity, Ranking};

/// The engine notices within this many steps that a loop is a stream, apart from those on the way to it.
const CONFIRMING_STEPS: u64 = 500;
/// Longer than the engine runs ahead before it gives an answer with pending goals.
const CONFIRMING_STEPS_OF_STREAMS: u64 = 50_000;
const CONFIRMING_RESULTS: u64 = 60;

/// Rules on questions about one program.
pub struct Judge<'j> {
    pub checked: &'j Checked,
    pub clauses: Clauses<'j>,
}

impl<'j> Judge<'j> {
    pub fn new(checked: &'j Checked) -> Judge<'j> {
        Judge { checked, clauses: Clauses::new(&checked.program) }
    }

    pub fn by_proof(&self, question: &Question, search: Attempts, work: &Work) -> Result<Ruling, Unproved> {
        let proved = prove(self.clauses.ask(question, work), search)?;
        let (reasons, places) = measures::explain(&self.checked.program, &proved);
        let (on_integers, may_stall) = (proved.needs_integers(), proved.proof.cover.precision.is_lazy);
        let summary = Summary::Ends { on_integers, may_stall };
        let mut ruling = Ruling { summary, places, ..Ruling::ending(question, reasons) };
        ruling.reasons.extend(on_integers.then_some(Reason::IntegerArguments));
        if may_stall {
            ruling.flows = Holds::Unknown;
            ruling.reasons.push(Reason::MayLeavePending);
        }
        Ok(ruling)
    }

    pub fn by_exhaustion(&self, question: &Question, work: &Work) -> Option<Ruling> {
        is_finite(self.clauses.ask(question, work)).then(|| Ruling::ending(question, vec![Reason::Exhausted]))
    }

    /// Tries at most `most` queries of the form.
    pub fn by_witness(&self, question: &Question, most: usize, work: &Work) -> Option<Ruling> {
        let (mut vague, mut more) = (None, most);
        let queries = work.lend(work.left() / 4, |work| proposals(self.clauses.ask(question, work), most));
        for (number, query) in queries.iter().enumerate() {
            let share = work.left() / (queries.len() - number).min(most / 2 + 1) as u64;
            let found = work.lend(share, |work| recurrence(self.clauses.ask(query, work)));
            match found.and_then(|found| self.confirmed(question, query, &found, work)) {
                Some(ruling) if ruling.flows != Holds::Unknown => return Some(ruling),
                // Another query may yet show that the form does not flow.
                Some(ruling) if vague.is_none() => (vague, more) = (Some(ruling), 3),
                _ if more == 0 => break,
                _ => more -= 1,
            }
        }
        vague.or_else(|| self.by_family(question, work))
    }

    /// A loop is found in Prolog's order. It counts if the engine does not make a stream of it that ends.
    fn confirmed(
        &self,
        question: &Question,
        query: &Question,
        found: &EndlessLoop,
        work: &Work,
    ) -> Option<Ruling> {
        let (endless, steps) = (found.endless, CONFIRMING_STEPS + 40 * found.stem as u64);
        let mut run = self.still_going(query, steps, work)?;
        if run.has_streams && run.approximations < CONFIRMING_RESULTS {
            run = self.still_going(query, steps + CONFIRMING_STEPS_OF_STREAMS, work)?;
        }
        // A call that builds for ever is made to wait in the end, and the goals after it run.
        let may_wait = run.has_streams || endless.is_barren && endless.builds;
        let is_shown = endless.is_last
            && !run.is_on_trial
            && !visible_variables(&query.goal, &query.names).contains(&false);
        let is_at_limit = matches!(run.end, RunEnd::LeftRecursion);
        (!may_wait || is_shown || is_at_limit).then_some(())?;
        let flows = match endless.shows_nothing && (!may_wait || !endless.builds || is_at_limit) {
            true if run.approximations < CONFIRMING_RESULTS => Holds::No,
            false if endless.is_fruitful && !run.has_streams && question.is_concrete() => Holds::Yes,
            _ => Holds::Unknown,
        };
        let ruling = Ruling::endless(question, query, flows, Summary::Generates);
        Some(loops::explain(self, ruling, found, endless.is_fruitful && !run.has_streams))
    }

    fn by_family(&self, question: &Question, work: &Work) -> Option<Ruling> {
        self.checked.can_run(question).then_some(())?;
        let query = family_member(&self.checked.program, &self.checked.analysis, question)?;
        self.still_going(&query, CONFIRMING_STEPS, work).filter(|run| !run.has_streams)?;
        Some(Ruling::endless(question, &query, Holds::Unknown, Summary::Loops(Runaway::Restarts)))
    }

    fn still_going(&self, query: &Question, steps: u64, work: &Work) -> Option<DryRun> {
        let run = dry_run::run(self.checked, query, steps, CONFIRMING_RESULTS, work);
        (matches!(run.end, RunEnd::StillGoing | RunEnd::LeftRecursion) && !run.is_cut_short).then_some(run)
    }

    pub fn undecided(&self, question: &Question, doubt: Unproved) -> Ruling {
        let clause = match doubt {
            Unproved::Unranked(clause)
            | Unproved::Obstacle(Obstacle::UnknownGoal(clause))
            | Unproved::Obstacle(Obstacle::Uses(_, clause) | Obstacle::Unsupported(_, clause)) => clause,
            Unproved::Obstacle(Obstacle::Waits | Obstacle::Spent) => None,
        };
        let places = clause.map(|clause| self.clauses.written(clause).place.clone()).into_iter().collect();
        Ruling { places, ..Ruling::unknown(question, Summary::MayNotEnd(Some(doubt))) }
    }
}
