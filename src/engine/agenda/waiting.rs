//! How a call becomes a pending goal: it produces what it builds, and watches what else it would bind.

use super::goal::{self, Goal, RUNNING, Task};
use super::scope::SCOPE;
use super::{Go, step};
use crate::engine::code::{ProcedureId, Slot, frame};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::{Next, Traced, Vm};
use crate::program::positions;

/// Makes the call in the running frame a pending goal, and returns from it. `would_bind` holds the
/// variables that its clauses would bind, as far as that is not plain from the roots of its arguments.
#[inline(always)]
pub fn suspend(vm: &mut Vm, procedure: ProcedureId, would_bind: &[usize]) -> Go {
    let (term, owner) = (vm.call_as_term(procedure), SCOPE.get(&vm.heap));
    let dry_steps = step::dry_steps_before(vm, procedure);
    let goal = Goal::add(&mut vm.heap, term, Task { procedure, runs_backwards: false, dry_steps }, owner);
    vm.has_streams = true;

    let mut produces = false;
    for index in 0..vm.code.procedure(procedure).outputs.len() {
        let output = vm.value(vm.code.procedure(procedure).outputs[index]);
        if output.is_ref() && !vm.heap[output.payload()].has_attributes() {
            vm.heap.set_producer(output.payload(), goal.pack());
            produces = true;
        } else {
            produces |= claim_all(vm, goal, output);
        }
    }
    if !produces {
        run_backwards(vm, goal);
    }
    // What has a producer is bound by nothing else, so only a goal that checks it needs waking.
    let needs_watching = |vm: &Vm, variable: usize| !produces || vm.heap.awaited(variable).is_none();
    let callee = vm.code.procedure(procedure);
    for index in 0..callee.matched.len() + callee.results.len() {
        let callee = vm.code.procedure(procedure);
        let slot = callee.matched.get(index).unwrap_or_else(|| &callee.results[index - callee.matched.len()]);
        let argument = vm.value(*slot);
        if argument.is_ref() && needs_watching(vm, argument.payload()) {
            watch(vm, goal, argument.payload());
        }
    }
    for &variable in would_bind {
        if needs_watching(vm, variable) {
            watch(vm, goal, variable);
        }
    }
    if vm.code.is_traced && !goal.is_announced(&vm.code, &vm.heap) {
        let goal = vm.heap.traced_term(term);
        vm.output.trace(Traced::Pending(goal));
    }
    let return_to = vm.stack.leave();
    if vm.heap.attention.is_needed() { step::attend(vm, return_to) } else { Ok(Next::Run(return_to)) }
}

#[inline(never)]
fn watch(vm: &mut Vm, goal: Goal, variable: usize) {
    let heap = &mut vm.heap;
    if goal::producer(heap, variable) != Some(goal) && heap.watchers(variable).next() != Some(goal.pack()) {
        heap.add_watcher(variable, goal.pack());
    }
}

/// Makes `goal` the producer of the variables of `output`. It takes over from the running goal, and from a
/// pending one that is less sure to build them, and otherwise checks them. Returns whether it got any.
#[inline(never)]
fn claim_all(vm: &mut Vm, goal: Goal, output: Cell) -> bool {
    let claim = |vm: &mut Vm, variable: usize| {
        let Vm { code, heap, .. } = vm;
        match goal::producer(heap, variable) {
            Some(other) if other == goal || Some(other) == RUNNING.get(heap) => {}
            Some(other)
                if other.is_pending(heap) && other.strength(code, heap) < goal.strength(code, heap) =>
            {
                heap.attention.wake(other.pack())
            }
            Some(_) => {
                watch(vm, goal, variable);
                return false;
            }
            None => {}
        }
        heap.set_producer(variable, goal.pack());
        true
    };
    if output.is_ref() {
        return claim(vm, output.payload());
    }
    vm.heap.variables(output).into_iter().fold(false, |any, variable| claim(vm, variable.payload()) | any)
}

/// A relation whose outputs are all given produces its inputs, unless something else does.
#[inline(never)]
fn run_backwards(vm: &mut Vm, goal: Goal) {
    let task = goal.task(&vm.heap);
    goal.set_task(&mut vm.heap, Task { runs_backwards: true, ..task });
    for position in positions(vm.code.procedure(task.procedure).predicate.flow.reversible()) {
        let input = vm.value((frame::HEADER + position) as Slot);
        if let Some(end) = vm.heap.open_end(input, usize::MAX).filter(|&end| vm.heap.awaited(end).is_none()) {
            claim_all(vm, goal, if input.is_ref() { Cell::reference(end) } else { input });
        }
    }
}
