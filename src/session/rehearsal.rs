//! Runs the goals that a consult needs, in silence and within a limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::world::SharedWorld;
use super::{Answer, Error, Options, Progress, Query, Reading, Solution};
use crate::analysis::link;
use crate::program::{Evaluator, Unit};
use crate::syntax::{Dialect, ReadTerm};
use crate::term::{Symbol, Term};
use crate::verdicts::Checked;

const MOST_STEPS: u64 = 10_000_000;

/// A query of `goal` in which no variable is visible but `shown`.
pub fn hidden_query(goal: Term, shown: Option<u32>) -> ReadTerm {
    let count = goal.variables().chain(shown).max().map_or(0, |last| last + 1);
    let name = |variable| if Some(variable) == shown { Symbol::new("Result") } else { Symbol::ANONYMOUS };
    let names = (0..count).map(name).collect();
    ReadTerm { term: goal, names, singletons: Vec::new(), span: Default::default() }
}

/// What the query writes is dropped.
pub fn first_answer(query: &mut Query, interrupt: &AtomicBool) -> Result<Option<Answer>, Error> {
    loop {
        let progress = query.advance()?;
        drop((query.take_output(), query.take_error_output()));
        match progress {
            Progress::Exhausted => return Ok(None),
            Progress::Found if let Solution::Answer(answer) = query.solution(Reading::BRIEF) => {
                return Ok(Some(answer));
            }
            Progress::Found | Progress::Working => {}
        }
        if interrupt.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        if query.steps() > MOST_STEPS {
            return Err(Error::run("it was stopped after 10,000,000 steps"));
        }
    }
}

/// Runs conditions and expansions in a copy of the world, which is thrown away.
pub struct Rehearsal {
    world: SharedWorld,
    is_copy: bool,
    checked: Option<Arc<Checked>>,
    interrupt: Arc<AtomicBool>,
    /// The trouble with a goal that never ends, which every further clause would wait for again.
    stuck: Option<String>,
}

impl Rehearsal {
    pub fn new(world: SharedWorld, interrupt: Arc<AtomicBool>) -> Rehearsal {
        Rehearsal { world, is_copy: false, checked: None, interrupt, stuck: None }
    }
}

impl Evaluator for Rehearsal {
    fn prepare(&mut self, units: &[Arc<Unit>], dialect: Dialect) {
        if !std::mem::replace(&mut self.is_copy, true) {
            self.world = self.world.clone();
            self.world.with(|world| world.files.seal());
        }
        let program = link(units, dialect, &[]).0;
        (self.checked, self.stuck) = (Checked::new(program, &self.interrupt).map(Arc::new), None);
    }

    fn solve(&mut self, goal: &Term, result: u32) -> Result<Option<Term>, String> {
        if let Some(trouble) = &self.stuck {
            return Err(trouble.clone());
        }
        let checked = self.checked.clone().ok_or_else(|| Error::Interrupted.summary())?;
        let goal = hidden_query(checked.program.resolve_goal(goal, Symbol::USER), Some(result));
        let mut query = Query::new(checked, self.world.shared(), goal, Options::default());
        let answer = first_answer(&mut query, &self.interrupt).map_err(|error| error.summary());
        self.stuck = answer.as_ref().err().filter(|_| query.steps() > MOST_STEPS).cloned();
        let Some(answer) = answer? else { return Ok(None) };
        match answer.bindings.equations.first() {
            Some((_, value)) if answer.pending_count > 0 && !value.is_ground() => {
                Err("it leaves goals pending".into())
            }
            Some((_, value)) => Ok(Some(value.clone())),
            None => Ok(Some(Term::Var(0))),
        }
    }
}
