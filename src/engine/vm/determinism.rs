//! Calls of predicates that are declared `det`, which run inside a helper that checks them.

use super::{Next, Vm};
use crate::engine::code::{Helper, ProcedureId};
use crate::term::Term;

impl Vm {
    /// For the call in the running frame. `None` if it may go ahead: it is the helper's own call, or a last call
    /// for which that one's check serves. A search that is cut off fails by no fault of the predicate's.
    #[inline(never)]
    pub fn check_determinism(&mut self, id: ProcedureId) -> Option<Next> {
        let (return_to, caller) = self.stack.caller(self.stack.fp);
        let is_checked = self.code.procedure_at(return_to) == Some(self.code.helper(Helper::Deterministic))
            && self.choices.points.last().is_some_and(|newest| newest.fp == caller);
        if is_checked || self.code.searches {
            return None;
        }
        let functor = self.code.procedure(id).predicate.functor;
        let goal = self.heap.apply(functor.name, self.stack.arguments(functor.arity as usize));
        let [culprit, ground] = [Term::indicator(functor.as_written()), Term::atom("property")]
            .map(|term| self.heap.put(&term, &mut Vec::new()));
        self.stack.leave();
        Some(self.call_helper(Helper::Deterministic, &[goal, culprit, ground], return_to))
    }
}
