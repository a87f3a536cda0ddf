//! Reports each step of a traced query.

use crate::engine::code::Pc;
use crate::engine::vm::{Traced, Vm};
use crate::term::{Substitution, Term};

/// Holds the goal that a clause was entered with, until its head has been passed.
#[derive(Default)]
pub struct Tracer(Option<Term>);

fn goal_at(vm: &mut Vm, pc: Pc) -> Option<Term> {
    let procedure = vm.code.procedure_at(pc).filter(|_| !vm.output.is_looking_ahead)?;
    let goal = vm.call_as_term(procedure);
    Some(vm.heap.traced_term(goal))
}

impl Tracer {
    pub fn enter_head(&mut self, vm: &mut Vm, pc: Pc) {
        self.0 = goal_at(vm, pc);
    }

    pub fn pass_head(&mut self, vm: &mut Vm, pc: Pc) {
        let (Some(goal), Some(instance)) = (self.0.take(), goal_at(vm, pc)) else { return };
        let bindings = Substitution::matching(&goal, &instance).unwrap_or_default();
        let bound = goal
            .distinct_variables()
            .into_iter()
            .filter_map(|variable| Some((variable, bindings.get(variable)?.clone())));
        let mgu = bound.filter(|(variable, value)| *value != Term::Var(*variable)).collect();
        let clause = vm.code.clause_at(pc).map_or(0, |clause| clause.number as usize);
        vm.output.trace(Traced::Step { goal, clause, mgu });
    }
}
