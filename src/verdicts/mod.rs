//! Will it end, will it flow? Puts the proofs, the witnesses and dry runs together.

mod checked;
mod dry_run;
mod ending;
mod flowing;
mod modes;
mod ruling;

use std::sync::atomic::AtomicBool;

use crate::check::classes::Obstacle;
use crate::check::ending::{Attempts, Unproved};
use crate::check::features::{Feature, may_change};
use crate::check::{Database, Given, Question, Work};
use crate::program::{Pack, Program};
use crate::term::Term;
use dry_run::RunEnd;
use ending::Judge;

pub use checked::{Checked, Observable, Productivity};
pub use ending::{Quantity, Ranking, Runaway};
pub use flowing::{Condition, Network, NetworkGoal, Rate, Yield};
pub use modes::natural_call;
pub use ruling::{Actor, Holds, Mend, Overview, Reason, Ruling, Summary, Unseen};

const INSTANT_WORK: u64 = 300_000;
const THOROUGH_WORK: u64 = 16_000_000;
/// For a first look, which settles most questions.
const GLANCE_WORK: u64 = 200_000;
/// A network is drawn as stalling if it does so within so many steps.
const STALLING_STEPS: u64 = 1_000_000;
const MOST_RESULTS: u64 = 20_000;

/// How hard to try.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Effort {
    /// A few milliseconds: for a consult, and before a query at the prompt.
    Instant,
    /// Up to about a second: the user has asked.
    Thorough,
}

impl Checked {
    pub fn rule(&self, question: &Question, effort: Effort) -> Ruling {
        match effort {
            Effort::Thorough if let Some(wider) = self.widened_for(&question.goal, question.database) => {
                wider.rule_as_linked(question, effort)
            }
            // There is no time to check the program again. An instant ruling is only asked for its witness,
            // and none goes through a call that was undefined.
            _ if self.overlooks(question.database) && self.predicates().iter().any(|own| own.is_dynamic) => {
                let doubt = Unproved::Obstacle(Obstacle::Uses(Feature::Dynamic, None));
                Ruling::unknown(question, Summary::MayNotEnd(Some(doubt)))
            }
            _ => self.rule_as_linked(question, effort),
        }
    }

    /// Whether queries have changed clauses that the check takes to be fixed.
    fn overlooks(&self, database: Database) -> bool {
        database == Database::Changed && !may_change(&self.program)
    }

    /// The check with the packs that `goal` needs, if any is missing. With that of the database, clauses count
    /// as changing.
    pub fn widened_for(&self, goal: &Term, database: Database) -> Option<Checked> {
        let mut packs = self.program.packs_missing_for(goal);
        packs.extend(Pack::named("database").filter(|_| self.overlooks(database)));
        let mut program = (!packs.is_empty()).then(|| Program::clone(&self.program))?;
        crate::analysis::add_packs(&mut program, &packs);
        Checked::new(program, &AtomicBool::new(false))
    }

    /// A run without effects sees the clauses as they were linked.
    fn can_run(&self, question: &Question) -> bool {
        question.database == Database::Untouched
            || question.database == Database::Unseen && !may_change(&self.program)
    }

    fn rule_as_linked(&self, question: &Question, effort: Effort) -> Ruling {
        let judge = Judge::new(self);
        let work = Work::new(if effort == Effort::Instant { INSTANT_WORK } else { THOROUGH_WORK });
        let mut streams = work.lend(work.left() / 2, |work| judge.on_streams(question, work));
        let is_settled = |ruling: &Ruling| {
            ruling.flows != Holds::Unknown && (ruling.ends != Holds::Unknown || effort == Effort::Instant)
        };
        if let Some(ruling) = streams.take_if(|ruling| is_settled(ruling)) {
            return ruling;
        }
        let own = match effort {
            Effort::Instant => judge
                .quickly(question, 4, &work)
                .unwrap_or(Ruling::unknown(question, Summary::MayNotEnd(None))),
            Effort::Thorough => judge.thoroughly(question, &work),
        };
        if let Some(streams) = streams { streams.joined(own) } else { own }
    }

    /// For each of the user's predicates. It is worked out when first asked for.
    pub fn overviews(&self) -> &[Overview] {
        self.overviews.get_or_init(|| modes::overviews(self))
    }

    pub fn network(&self, question: &Question) -> Network {
        if let Some(wider) = self.widened_for(&question.goal, question.database) {
            return wider.network(question);
        }
        let run = dry_run::run(self, question, STALLING_STEPS, MOST_RESULTS, &Work::new(0));
        let stalls = matches!(run.end, RunEnd::Stall(_));
        flowing::network(&self.program, question, stalls, &Work::new(THOROUGH_WORK))
    }
}

impl Judge<'_> {
    /// `None` if the question involves no stream.
    fn on_streams(&self, question: &Question, work: &Work) -> Option<Ruling> {
        let ruling = flowing::rule(self.checked, question, work)?;
        let is_open = ruling.flows == Holds::Unknown && question.is_concrete();
        let by_running = is_open.then(|| self.by_running(question, work.left().min(GLANCE_WORK) / 2, work));
        by_running.flatten().or(Some(ruling))
    }

    /// Tries at most `witnesses` queries of the form.
    fn quickly(&self, question: &Question, witnesses: usize, work: &Work) -> Option<Ruling> {
        let proved = work.lend(work.left() / 3, |work| self.by_proof(question, Attempts::Quick, work));
        let refute = || work.lend(work.left() * 2 / 3, |work| self.by_witness(question, witnesses, work));
        proved.ok().or_else(refute)
    }

    /// The cheap attempts come first, whichever way they decide.
    fn thoroughly(&self, question: &Question, work: &Work) -> Ruling {
        let run =
            |units: u64| question.is_concrete().then(|| self.by_running(question, units, work)).flatten();
        let doubt = match work.lend(work.left() / 4, |work| self.by_proof(question, Attempts::First, work)) {
            Ok(ruling) if ruling.flows == Holds::Yes => return ruling,
            Ok(ruling) => return run(work.left()).unwrap_or(ruling),
            Err(doubt) => doubt,
        };
        run(GLANCE_WORK)
            .or_else(|| work.lend(GLANCE_WORK, |work| self.by_witness(question, 6, work)))
            .or_else(|| work.lend(GLANCE_WORK / 4, |work| self.by_exhaustion(question, work)))
            .or_else(|| {
                work.lend(work.left() / 2, |work| self.by_proof(question, Attempts::Further, work).ok())
            })
            .or_else(|| work.lend(work.left() / 3, |work| self.by_witness(question, 100, work)))
            .or_else(|| run(work.left()))
            .or_else(|| self.by_running_most_general(question, work))
            .or_else(|| work.lend(work.left() / 2, |work| self.by_exhaustion(question, work)))
            .unwrap_or_else(|| self.undecided(question, doubt))
    }

    fn by_running(&self, query: &Question, units: u64, work: &Work) -> Option<Ruling> {
        self.checked.can_run(query).then_some(())?;
        let run = dry_run::run(self.checked, query, units / dry_run::WORK_PER_STEP, MOST_RESULTS, work);
        match run.end {
            RunEnd::Exhausted => Some(Ruling::ending(query, vec![Reason::Ran { to_error: false }])),
            RunEnd::Error => Some(Ruling::ending(query, vec![Reason::Ran { to_error: true }])),
            RunEnd::Stall(stall) => {
                Some(Ruling { ends: Holds::Yes, ..flowing::stalled(self.checked, query, stall, work) })
            }
            _ => None,
        }
    }

    fn by_running_most_general(&self, question: &Question, work: &Work) -> Option<Ruling> {
        let is_form = !question.is_concrete() && self.checked.can_run(question);
        (is_form && self.checked.program.is_pure(&question.goal)).then_some(())?;
        let general = Question { given: vec![Given::Unbound; question.given.len()], ..question.clone() };
        let steps = work.left() / 2 / dry_run::WORK_PER_STEP;
        let run = dry_run::run(self.checked, &general, steps, steps, work);
        (matches!(run.end, RunEnd::Exhausted) && !run.has_streams)
            .then(|| Ruling::ending(question, vec![Reason::MostGeneralEnds]))
    }
}
