//! The derivation of an answer, which is found by running its query again.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Error;
use super::query::bindings_text;
use super::solution::Printer;
use super::world::SharedWorld;
use crate::check::lemma::Lemma;
use crate::engine::{Derivation, Event, HINT_STEPS, Machine, Setup, Variant};
use crate::syntax::ReadTerm;
use crate::verdicts::Checked;

/// A longer derivation is cut short.
const MOST_GOALS: usize = 300;
/// Noting a derivation adds calls, but not this many for each.
const STEPS_PER_STEP: u64 = 50;

/// How to reach one answer of a query.
pub struct Recipe {
    pub(super) checked: Arc<Checked>,
    pub(super) world: SharedWorld,
    pub(super) goal: ReadTerm,
    pub(super) setup: Setup,
    /// Its number among the machine's results.
    pub(super) result: u64,
    pub(super) has_acted: bool,
}

pub struct Explanation {
    pub derivation: Derivation,
    pub printer: Printer,
}

fn refusal(why: &str) -> Error {
    Error::run(format!("this answer cannot be explained: {why}"))
}

impl Recipe {
    pub fn explain(&self, interrupt: &AtomicBool) -> Result<Explanation, Error> {
        if self.has_acted {
            return Err(refusal(
                "its query would have to run again, and has changed the database or read input",
            ));
        }
        let (mut plain, mut results) = (self.start(false, &[]), 0);
        self.run_until(&mut plain, u64::MAX, interrupt, |_, _| {
            results += 1;
            results == self.result
        })?;
        // With its lemmas known from the start, a loop that grows is not unfolded first.
        let (wanted, mut noting) =
            (bindings_text(&self.checked, &mut plain), self.start(true, plain.lemmas()));
        let steps = plain.steps().saturating_mul(STEPS_PER_STEP) + HINT_STEPS;
        self.run_until(&mut noting, steps, interrupt, |machine, is_answer| {
            is_answer && bindings_text(&self.checked, machine) == wanted
        })?;
        let derivation = noting.derivation(MOST_GOALS);
        let printer = Printer::new(&self.checked.program, noting.names());
        Ok(Explanation { derivation, printer })
    }

    fn start(&self, explains: bool, lemmas: &[Lemma]) -> Machine {
        let setup = Setup { lemmas: lemmas.to_vec(), ..self.setup.clone() };
        let code = self.checked.code_for(Variant { explains, ..setup.variant() }, &self.goal.term);
        Machine::new(code, &self.goal.term, &self.goal.names, &setup)
    }

    fn run_until(
        &self,
        machine: &mut Machine,
        steps: u64,
        interrupt: &AtomicBool,
        mut is_wanted: impl FnMut(&mut Machine, bool) -> bool,
    ) -> Result<(), Error> {
        let world = self.world.clone();
        while machine.steps() < steps {
            if interrupt.load(Ordering::Relaxed) {
                return Err(Error::Interrupted);
            }
            match world.poll(machine) {
                Event::Answer if is_wanted(machine, true) => return Ok(()),
                Event::Approximation => _ = is_wanted(machine, false),
                Event::Working | Event::Answer => {}
                _ => break,
            }
            machine.discard_output();
        }
        Err(refusal("its query does not reach it again"))
    }
}
