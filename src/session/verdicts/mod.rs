//! Will it end, will it flow? Puts the proofs, the witnesses and trial runs together.

mod ending;
mod flowing;
mod modes;
mod ruling;
mod trial;

use std::sync::atomic::AtomicBool;

use super::Checked;
use crate::check::ending::Search;
use crate::check::features::{Feature, may_change};
use crate::check::{Database, Given, Question, Work};
use crate::engine::Cause;
use crate::program::{Pack, Program};
use ending::Judge;
use trial::End;

pub use ruling::{Holds, Network, NetworkGoal, Overview, Ruling};

const INSTANT_WORK: u64 = 300_000;
const THOROUGH_WORK: u64 = 16_000_000;
/// For a first look, which settles most questions.
const GLANCE_WORK: u64 = 200_000;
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
        let packs = self.packs_for(question);
        match effort {
            Effort::Thorough if let Some(wider) = self.with_packs(&packs) => {
                wider.rule_as_linked(question, effort)
            }
            // There is no time to check the program again. An instant ruling is only asked for its witness,
            // and none goes through a call that was undefined.
            _ if question.database == Database::Changed
                && !may_change(&self.program)
                && self.predicates().iter().any(|own| own.is_dynamic) =>
            {
                Ruling::resting_on(question, Feature::Dynamic.to_string())
            }
            _ => self.rule_as_linked(question, effort),
        }
    }

    /// The packs that the program lacks for `question`. With that of the database, its clauses count as changing.
    fn packs_for(&self, question: &Question) -> Vec<&'static Pack> {
        let mut packs = self.program.packs_missing_for(&question.goal);
        let has_changed = question.database == Database::Changed && !may_change(&self.program);
        packs.extend(Pack::named("database").filter(|_| has_changed));
        packs
    }

    /// `None` if there are no `packs` to add.
    pub(super) fn with_packs(&self, packs: &[&'static Pack]) -> Option<Checked> {
        let mut program = (!packs.is_empty()).then(|| Program::clone(&self.program))?;
        crate::analysis::add_packs(&mut program, packs);
        Checked::new(program, &AtomicBool::new(false))
    }

    /// A run without effects sees the clauses as they were linked.
    fn can_run(&self, question: &Question) -> bool {
        question.database == Database::Untouched
            || question.database == Database::Unseen && !may_change(&self.program)
    }

    fn rule_as_linked(&self, question: &Question, effort: Effort) -> Ruling {
        let (judge, work) = (
            Judge::new(self),
            Work::new(if effort == Effort::Instant { INSTANT_WORK } else { THOROUGH_WORK }),
        );
        let streams = work.lend(work.left() / 2, |work| judge.on_streams(question, work));
        let is_settled = |ruling: &Ruling| {
            ruling.flows != Holds::Unknown && (ruling.ends != Holds::Unknown || effort == Effort::Instant)
        };
        let streams = match streams {
            Some(ruling) if is_settled(&ruling) => return ruling,
            streams => streams,
        };
        let own = match effort {
            Effort::Instant => judge
                .quickly(question, 4, &work)
                .unwrap_or(Ruling::unknown(question, "is not proved to end".into())),
            Effort::Thorough => judge.thoroughly(question, &work),
        };
        match streams {
            Some(streams) => streams.joined(own),
            None => own,
        }
    }

    /// For each of the user's predicates. It is worked out when first asked for.
    pub fn overviews(&self) -> &[Overview] {
        self.overviews.get_or_init(|| modes::overviews(self))
    }

    /// The mode in which one of the user's predicates is likely meant to be called.
    pub fn natural_call(&self, predicate: usize) -> Question {
        modes::natural_call(&self.predicates()[predicate])
    }

    pub fn network(&self, question: &Question) -> Network {
        if let Some(wider) = self.with_packs(&self.packs_for(question)) {
            return wider.network(question);
        }
        let stalls = matches!(trial::run(self, question, 1_000_000, MOST_RESULTS).end, End::Stall(_));
        flowing::network(self, question, stalls, &Work::new(THOROUGH_WORK))
    }
}

impl Judge<'_> {
    /// `None` if the question involves no stream.
    fn on_streams(&self, question: &Question, work: &Work) -> Option<Ruling> {
        let ruling = flowing::rule(self.checked, question, work)?;
        let is_open = ruling.flows == Holds::Unknown && question.is_concrete();
        Some(
            is_open
                .then(|| self.by_running(question, work.left().min(GLANCE_WORK) / 2, work))
                .flatten()
                .unwrap_or(ruling),
        )
    }

    /// Tries at most `witnesses` queries of the form.
    fn quickly(&self, question: &Question, witnesses: usize, work: &Work) -> Option<Ruling> {
        let proved = work.lend(work.left() / 3, |work| self.by_proof(question, Search::Quick, work));
        proved
            .ok()
            .or_else(|| work.lend(work.left() * 2 / 3, |work| self.by_witness(question, witnesses, work)))
    }

    /// The cheap attempts come first, whichever way they decide.
    fn thoroughly(&self, question: &Question, work: &Work) -> Ruling {
        let run =
            |units: u64| question.is_concrete().then(|| self.by_running(question, units, work)).flatten();
        let doubt = match work.lend(work.left() / 4, |work| self.by_proof(question, Search::First, work)) {
            Ok(ruling) if ruling.flows == Holds::Yes => return ruling,
            Ok(ruling) => return run(work.left()).unwrap_or(ruling),
            Err(doubt) => doubt,
        };
        let lend = |units: u64, attempt: &dyn Fn(&Work) -> Option<Ruling>| work.lend(units, attempt);
        run(GLANCE_WORK)
            .or_else(|| lend(GLANCE_WORK, &|work| self.by_witness(question, 6, work)))
            .or_else(|| lend(GLANCE_WORK / 4, &|work| self.by_exhaustion(question, work)))
            .or_else(|| lend(work.left() / 2, &|work| self.by_proof(question, Search::Further, work).ok()))
            .or_else(|| lend(work.left() / 3, &|work| self.by_witness(question, 100, work)))
            .or_else(|| run(work.left()))
            .or_else(|| self.by_running_most_general(question, work))
            .or_else(|| lend(work.left() / 2, &|work| self.by_exhaustion(question, work)))
            .unwrap_or_else(|| self.undecided(question, doubt))
    }

    fn by_running(&self, query: &Question, units: u64, work: &Work) -> Option<Ruling> {
        self.checked.can_run(query).then_some(())?;
        let run = trial::paid(self.checked, query, units / trial::WORK_PER_STEP, MOST_RESULTS, work);
        let end = match &run.end {
            End::Exhausted => "it had no more results",
            End::Error => "it raised an error or halted",
            End::Stall(fault) if let Cause::Stall(message) = &fault.cause => {
                let mut ruling = Ruling {
                    flows: Holds::No,
                    witness: Some(query.clone()),
                    summary: message.clone(),
                    ..Ruling::ending(query)
                };
                flowing::explain_stall(self.checked, &mut ruling, work);
                return Some(ruling);
            }
            _ => return None,
        };
        Some(Ruling {
            reasons: vec![format!("It was run without its effects, until {end}.")],
            ..Ruling::ending(query)
        })
    }

    fn by_running_most_general(&self, question: &Question, work: &Work) -> Option<Ruling> {
        (!question.is_concrete()
            && self.checked.can_run(question)
            && self.checked.program.is_pure(&question.goal))
        .then_some(())?;
        let general = Question { given: vec![Given::Unbound; question.given.len()], ..question.clone() };
        let steps = work.left() / 2 / trial::WORK_PER_STEP;
        let run = trial::paid(self.checked, &general, steps, steps, work);
        let reason =
            "It ends with no argument given, and in a pure program an argument can only shorten the search.";
        (matches!(run.end, End::Exhausted) && !run.has_streams)
            .then(|| Ruling { reasons: vec![reason.into()], ..Ruling::ending(question) })
    }
}
