//! How a call becomes a pending goal: it produces what it builds, and watches what else it would bind.

use super::goal::{self, Goal, RUNNING, Task};
use super::lineage::Lineage;
use super::{Go, step};
use crate::engine::code::{Code, Helper, Routine, Slot, frame};
use crate::engine::store::{Cell, Heap, Packed};
use crate::engine::vm::{Next, Stack, Vm};
use crate::program::{Predicate, positions};

/// Makes the call in the running frame a pending goal. `would_bind` holds the
/// variables that its clauses would bind, as far as that is not plain from the roots of its arguments.
#[inline(always)]
pub fn add_goal(vm: &mut Vm, task: Task, lineage: Lineage, would_bind: &[usize]) -> Goal {
    let term = vm.call_as_term(task.procedure);
    let Vm { code, heap, stack, has_streams, .. } = vm;
    let goal = Goal::add(heap, term, task, lineage);
    let (callee, mut produces) = (code.procedure(task.procedure), false);
    *has_streams = true;
    for slot in callee.outputs.iter() {
        let output = heap.deref(stack.slot(slot));
        if output.is_ref() && !heap[output.payload()].has_attributes() {
            heap.set_producer(output.payload(), goal.pack());
            produces = true;
        } else {
            produces |= claim_all(code, heap, goal, output);
        }
    }
    if !produces {
        run_backwards(code, heap, stack, goal);
    }
    // What has a producer is bound by nothing else, so only a goal that checks it needs waking.
    for slot in callee.watched.iter() {
        let argument = heap.deref(stack.slot(slot));
        if argument.is_ref() && (!produces || heap.awaited(argument.payload()).is_none()) {
            watch(heap, goal, argument.payload());
        }
    }
    for &variable in would_bind {
        if !produces || heap.awaited(variable).is_none() {
            watch(heap, goal, variable);
        }
    }
    if vm.code.is_traced {
        vm.note_pending(term, goal.pack(), goal.is_announced(&vm.code, &vm.heap));
    }
    goal
}

/// For a call that is not in the running frame.
pub fn add_helper(vm: &mut Vm, helper: Helper, args: &[Cell], lineage: Lineage) {
    let procedure = vm.code.helper(helper);
    vm.open_call(procedure, args, Routine::Fail.pc());
    add_goal(vm, Task::of(procedure), lineage, &[]);
    vm.stack.leave();
}

/// Returns from a call that has become a pending goal.
#[inline(always)]
pub fn go_back(vm: &mut Vm) -> Go {
    let return_to = vm.stack.leave();
    if vm.heap.attention.is_needed() { step::attend(vm, return_to) } else { Ok(Next::run(return_to)) }
}

#[inline(never)]
fn watch(heap: &mut Heap, goal: Goal, variable: usize) {
    if goal::producer(heap, variable) != Some(goal) && heap.watchers(variable).next() != Some(goal.pack()) {
        heap.add_watcher(variable, goal.pack());
    }
}

/// Makes `goal` the producer of the variables of `output`. It takes over from the running goal, and from a
/// pending one that is less sure to build them, and otherwise checks them. Returns whether it got any.
#[inline(never)]
fn claim_all(code: &Code, heap: &mut Heap, goal: Goal, output: Cell) -> bool {
    let claim = |heap: &mut Heap, variable: usize| {
        match goal::producer(heap, variable) {
            Some(other) if other == goal || Some(other) == RUNNING.get(heap) => {}
            Some(other)
                if other.is_pending(heap) && other.strength(code, heap) < goal.strength(code, heap) =>
            {
                heap.attention.wake(other.pack())
            }
            Some(_) => {
                watch(heap, goal, variable);
                return false;
            }
            None => {}
        }
        heap.set_producer(variable, goal.pack());
        true
    };
    if output.is_ref() {
        return claim(heap, output.payload());
    }
    heap.variables(output).into_iter().fold(false, |any, variable| claim(heap, variable.payload()) | any)
}

/// A relation whose outputs are all given produces its inputs, unless something else does.
#[inline(never)]
fn run_backwards(code: &Code, heap: &mut Heap, stack: &Stack, goal: Goal) {
    let task = goal.task(heap);
    goal.set_task(heap, Task { runs_backwards: true, ..task });
    // Which way a closure runs cannot be seen, as in `maplist(number_string, Numbers, Lines)`.
    let Predicate { modes, effects, .. } = &*code.procedure(task.procedure).predicate;
    for position in positions(if effects.calls_closure { modes.inputs() } else { modes.reversible() }) {
        let input = heap.deref(stack.slot((frame::HEADER + position) as Slot));
        if let Some(end) = heap.open_end(input, usize::MAX).filter(|&end| heap.awaited(end).is_none()) {
            claim_all(code, heap, goal, if input.is_ref() { Cell::reference(end) } else { input });
        }
    }
}
