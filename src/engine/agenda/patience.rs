//! Stops a coinductive predicate that the checker could not certify, once it shows no sign of progress.

use super::{Trouble, ending};
use crate::engine::budget::limit::STEPS_PER_CALL;
use crate::engine::code::ProcedureId;
use crate::engine::vm::{Notice, Vm};

/// So many calls past the limit are watched, to show the loop.
const MOST_SHOWN: usize = 6;

/// Counts calls that have shown nothing yet. Backtracking leaves it as it is.
#[derive(Default)]
pub struct CallCount {
    pub calls: u64,
    since: u64,
}

impl CallCount {
    /// Counts a call, and says whether there have been too many, or they have taken too long.
    pub fn is_spent(&mut self, now: u64, limit: u64) -> bool {
        if self.calls == 0 {
            self.since = now;
        }
        self.calls += 1;
        self.calls > limit
            || self.calls > limit / 1000 && now - self.since > limit.saturating_mul(STEPS_PER_CALL)
    }

    pub fn reset(&mut self) {
        self.calls = 0;
    }
}

#[derive(Default)]
pub struct Patience {
    count: CallCount,
    reported: Vec<ProcedureId>,
    last_calls: Vec<String>,
    /// How many there were at the last call. Reading input or changing the database is progress too.
    effects: u64,
    /// The one that has reached the limit, and provably ends.
    excused: Option<ProcedureId>,
}

impl Patience {
    #[inline(always)]
    pub fn is_counting(&self) -> bool {
        self.count.calls > 0
    }

    pub fn note_progress(&mut self) {
        self.count.reset();
        self.last_calls.clear();
        self.excused = None;
    }

    /// For the call in the running frame. A look ahead has a deadline of its own.
    pub fn count(&mut self, vm: &mut Vm, procedure: ProcedureId) -> Result<(), Trouble> {
        if !self.reported.contains(&procedure)
            && vm.code.program.user_predicates().contains(&(procedure as usize))
        {
            self.reported.push(procedure);
            vm.output.notices.push(Notice::Uncertified(procedure as usize));
        }
        if std::mem::replace(&mut self.effects, vm.effects.count()) != vm.effects.count() {
            self.note_progress();
        }
        if vm.output.is_looking_ahead || !self.count.is_spent(vm.effort(), vm.limits.unobserved_calls) {
            return Ok(());
        }
        let call = vm.call_as_term(procedure);
        if self.excused.is_none() && self.last_calls.is_empty() && ending::is_proved_of(vm, procedure, call) {
            self.excused = Some(procedure);
        }
        let predicate = &vm.code.procedure(procedure).predicate;
        if self.excused.is_some_and(|own| vm.code.procedure(own).predicate.recurs_with(predicate)) {
            return Ok(());
        }
        let call = vm.code.show(&vm.heap.outline(call));
        let repeats = self.last_calls.contains(&call);
        self.last_calls.push(call);
        if !repeats && self.last_calls.len() < MOST_SHOWN {
            return Ok(());
        }
        let (functor, calls) =
            (vm.code.procedure(procedure).predicate.functor, self.count.calls - self.last_calls.len() as u64);
        let path = self.last_calls.join(" → ");
        self.note_progress();
        Err(Trouble::Limit(
            format!("{functor} was called {calls} times without producing anything, in the loop {path} → …")
                .into(),
        ))
    }
}
