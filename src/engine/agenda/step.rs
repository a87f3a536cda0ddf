//! Steps of pending goals. Whatever needs a variable steps its producer first, on the machine's own stack,
//! with the instruction that needs it as the return address.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::goal::{self, Goal, RUNNING, State, Task};
use super::lineage::{Course, Lineage};
use super::scope::{self, SCOPE, Scope};
use super::{Go, delays, stall, waiting};
use crate::engine::code::{Pc, ProcedureId, Routine, frame};
use crate::engine::store::{Cell, Packed, WOKEN};
use crate::engine::vm::{Local, Next, Vm};
use crate::term::Functor;

// The frame that a step returns to. The first three are of what it interrupted.
pub(super) const OUTER_SCOPE: Local<Option<Scope>> = Local::number(0);
pub(super) const OUTER_GOAL: Local<Option<Goal>> = Local::number(1);
pub(super) const OUTER_WOKEN: Local<Cell> = Local::number(2);
/// What the goal is to build. Its inputs are not kept, so that it can read any amount in flat memory.
pub(super) const OUTPUTS: Local<Cell> = Local::number(3);
pub(super) const DRY_STEPS: Local<u32> = Local::number(4);
pub(super) const PURPOSE: Local<Purpose> = Local::number(5);

/// The frame of `Routine::Wake`.
const STILL_TO_WAKE: Local<Cell> = Local::number(0);

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Something waits for the goal's output, so the step may go on until it has that.
    Demand,
    /// It is the goal's turn, which is one step.
    Turn,
    /// One of its variables has changed, so it is called again, to fail, run or go on waiting.
    Review,
}

impl Packed for Purpose {
    #[inline(always)]
    fn pack(self) -> Cell {
        Cell::index(self as usize)
    }

    #[inline(always)]
    fn unpack(cell: Cell) -> Purpose {
        [Purpose::Demand, Purpose::Turn, Purpose::Review][cell.payload()]
    }
}

/// A goal that has read much without producing anything.
#[derive(Clone, Copy)]
pub struct Reader {
    pub predicate: Functor,
    pub steps: u32,
}

/// Steps the producer of `variable` for the instruction at `pc`, which then runs again.
#[inline(always)]
pub fn demand(vm: &mut Vm, pc: Pc, variable: usize) -> Go {
    let Some(producer) = goal::producer(&vm.heap, variable) else { return Ok(Next::run(pc)) };
    if !producer.is_pending(&vm.heap) {
        return stall::read_unfinished(vm, pc, variable, producer);
    }
    let return_to = restart(vm, pc, producer.address());
    step(vm, producer, Purpose::Demand, return_to)
}

/// Where to go on after work that the instruction at `pc` needs, on something at `address`.
///
/// A head starts over, and its choice point is removed meanwhile. Otherwise each clause that failed would
/// undo the producer's work, and a cut would remove the producer's alternatives.
#[inline(always)]
pub fn restart(vm: &mut Vm, pc: Pc, address: usize) -> Pc {
    let Some(start) = vm.code.clause_at(pc).filter(|clause| pc < clause.body).map(|clause| clause.start)
    else {
        return pc;
    };
    match vm.own_choice() {
        Some(height) if vm.choices.above(height)[0].heap_top <= address => return pc,
        Some(height) => _ = vm.back_to(height),
        None => vm.free_frame(pc),
    }
    start
}

/// Resolves the pending `goal` with its clauses, then goes on at `return_to` in the running frame.
#[inline(always)]
pub fn step(vm: &mut Vm, goal: Goal, purpose: Purpose, return_to: Pc) -> Go {
    let return_to = scope::guard_if_foreign(vm, goal, purpose, return_to);
    step_unguarded(vm, goal, purpose, return_to)
}

/// Runs the pending `goal` to its end as Prolog would: its recursion does not wait.
pub(super) fn in_turn(vm: &mut Vm, goal: Goal, return_to: Pc) -> Go {
    let (own, owner) = (goal.lineage(&vm.heap), goal.owner(&vm.heap));
    let lineage = own.branch(&mut vm.heap, owner, Course::InTurn);
    goal.set_lineage(&mut vm.heap, lineage);
    step(vm, goal, Purpose::Turn, return_to)
}

#[inline(never)]
pub(super) fn step_unguarded(vm: &mut Vm, mut goal: Goal, mut purpose: Purpose, mut return_to: Pc) -> Go {
    loop {
        let procedure = open(vm, goal, purpose, return_to);
        // The head would only demand its input and start over, so a pipeline is entered all at once.
        let source = awaited_input(vm, procedure).and_then(|variable| goal::producer(&vm.heap, variable));
        let Some(source) = source.filter(|source| source.is_pending(&vm.heap)) else {
            return Ok(Next::select(procedure));
        };
        goal = source;
        purpose = Purpose::Demand;
        return_to = scope::guard_if_foreign(vm, goal, purpose, vm.code.procedure(procedure).entry);
    }
}

#[inline(always)]
fn awaited_input(vm: &Vm, procedure: ProcedureId) -> Option<usize> {
    let input = vm.value(vm.code.procedure(procedure).first_read?);
    (input.is_ref() && vm.heap.awaited(input.payload()).is_some()).then_some(input.payload())
}

/// Starts the frame that the step returns to, and above it that of the call.
#[inline(always)]
fn open(vm: &mut Vm, goal: Goal, purpose: Purpose, return_to: Pc) -> ProcedureId {
    let heap = &mut vm.heap;
    let (term, task, owner) = (goal.state(heap).pack(), goal.task(heap), goal.owner(heap));
    let (outer_goal, outer_woken, outer_scope) = (RUNNING.get(heap), WOKEN.get(heap), SCOPE.get(heap));
    if let Some(outer) = outer_goal {
        claim_owed(vm, outer);
    }
    let argument = |vm: &Vm, slot| vm.heap[term.payload() + 1 + slot as usize - frame::HEADER];
    let callee = vm.code.procedure(task.procedure);
    let outputs = match callee.outputs {
        // What it builds may be garbage long before it ends.
        _ if goal.course(&vm.heap) == Course::InTurn => Cell::NIL,
        outputs if let Some(only) = outputs.only() => match argument(vm, only) {
            given if callee.hands_over => vm.heap.open_end(given, usize::MAX).map_or(given, Cell::reference),
            output => output,
        },
        none if none.is_empty() => Cell::NIL,
        several => {
            let outputs: SmallVec<[Cell; 4]> = several.iter().map(|slot| argument(vm, slot)).collect();
            vm.heap.tuple(&outputs)
        }
    };
    let slots =
        [outer_scope.pack(), outer_goal.pack(), outer_woken, outputs, task.dry_steps.pack(), purpose.pack()];
    let frame = vm.open_goal_through(Routine::EndStep, slots, task.procedure, term, return_to);
    let heap = &mut vm.heap;
    goal.set_state(heap, State::Running(frame));
    RUNNING.set(heap, Some(goal));
    if outer_woken != Cell::NIL {
        WOKEN.set(heap, Cell::NIL);
    }
    if owner != outer_scope {
        scope::enter_for(heap, owner, purpose == Purpose::Review);
    }
    task.procedure
}

/// Another step is about to interrupt that of `goal`. Whatever is still open in what `goal` has built is
/// its to bind, so the other must not take that for unbound.
#[inline(always)]
fn claim_owed(vm: &mut Vm, goal: Goal) {
    let State::Running(frame) = goal.state(&vm.heap) else { return };
    let outputs = vm.heap.deref(vm.stack.get_in(frame, OUTPUTS));
    if outputs.is_compound() {
        let _ = vm.heap.each_variable(outputs, |heap, variable| {
            if heap.producer(variable).is_none() {
                heap.set_producer(variable, goal.pack());
            }
            ControlFlow::Continue(())
        });
    }
}

/// The frame of the running step, if the call in the running frame is left to build just what that was.
#[inline(always)]
pub(super) fn unproductive(vm: &Vm, procedure: ProcedureId) -> Option<usize> {
    let output = vm.value(vm.code.procedure(procedure).outputs.only()?);
    let State::Running(frame) = RUNNING.get(&vm.heap)?.state(&vm.heap) else { return None };
    (output == vm.heap.deref(vm.stack.get_in(frame, OUTPUTS))).then_some(frame)
}

/// With the unproductive one whose frame is given.
#[inline(always)]
pub(super) fn dry_steps(vm: &Vm, frame: usize) -> u32 {
    vm.stack.get_in::<u32>(frame, DRY_STEPS).saturating_add(1)
}

/// Runs the last call of an unproductive step at once if it was demanded, as when a filter rejects.
#[inline(always)]
pub(super) fn go_on_in_place(vm: &mut Vm, procedure: ProcedureId, frame: usize) -> Option<Go> {
    let is_last_call = vm.stack.caller(vm.stack.fp) == (Routine::EndStep.pc(), frame);
    let running = RUNNING.get(&vm.heap)?.procedure(&vm.heap);
    if !is_last_call
        || running != procedure
        || vm.stack.get_in(frame, PURPOSE) != Purpose::Demand
        || vm.code.is_traced
    {
        return None;
    }
    vm.stack.set_in(frame, DRY_STEPS, dry_steps(vm, frame));
    let entry = vm.code.procedure(procedure).entry;
    Some(
        awaited_input(vm, procedure)
            .map_or(Ok(Next::select(procedure)), |variable| demand(vm, entry, variable)),
    )
}

/// `Instruction::HandOver`: a step that has given a cell ends here, and leaves its call to be matched again.
/// So `delay(0, S, T)` binds `T = [0|U]` and leaves `delay(0, S, [0|U])`, whether or not `S` needs `T`.
pub fn hand_over(vm: &mut Vm, pc: Pc) -> Go {
    let (return_to, frame) = vm.stack.caller(vm.stack.fp);
    let goal =
        RUNNING.get(&vm.heap).filter(|_| return_to == Routine::EndStep.pc() && vm.own_choice().is_none());
    let has_given = |_: &Goal| {
        let output = vm.stack.get_in(frame, OUTPUTS);
        output.is_ref()
            && vm
                .heap
                .open_end(output, usize::MAX)
                .is_some_and(|end| Cell::reference(end) != vm.heap.deref(output))
    };
    let is_own = |goal: &Goal| vm.code.procedure_at(pc) == Some(goal.procedure(&vm.heap));
    let Some(goal) = goal.filter(has_given).filter(is_own) else { return Ok(Next::run(pc + 1)) };
    let lineage = Lineage::after(&mut vm.heap, goal);
    waiting::add_goal(vm, Task::of(goal.procedure(&vm.heap)), lineage, &[]);
    waiting::go_back(vm)
}

/// Whether the step of `procedure` that is ending has bound an output.
pub fn has_produced(vm: &Vm, procedure: ProcedureId) -> bool {
    let outputs = vm.heap.deref(vm.stack.get(OUTPUTS));
    match vm.code.procedure(procedure).outputs.iter().count() {
        0 => false,
        1 => !outputs.is_ref(),
        _ => vm.heap.arguments(outputs).any(|address| !vm.heap.value_at(address).is_ref()),
    }
}

/// `Routine::EndStep`: reviews the goals that watch what the step has produced, then returns.
#[inline(always)]
pub fn end(vm: &mut Vm) -> Go {
    let Vm { heap, stack, .. } = vm;
    if let Some(goal) = RUNNING.get(heap) {
        goal.set_state(heap, State::Finished);
    }
    RUNNING.set(heap, stack.get(OUTER_GOAL));
    let (woken, outer_woken) = (WOKEN.get(heap), stack.get(OUTER_WOKEN));
    if woken != outer_woken {
        WOKEN.set(heap, outer_woken);
    }
    if woken == Cell::NIL { Ok(leave(vm)) } else { wake(vm, woken, Routine::LeaveStep.pc()) }
}

/// `Routine::LeaveStep`.
#[inline(always)]
pub fn leave(vm: &mut Vm) -> Next {
    let outer_scope = vm.stack.get(OUTER_SCOPE);
    if SCOPE.get(&vm.heap) != outer_scope {
        SCOPE.set(&mut vm.heap, outer_scope);
    }
    Next::run(vm.stack.leave())
}

/// Finishes the unification that the instruction at `pc` has made.
#[cold]
pub fn attend_to_instruction(vm: &mut Vm, pc: Pc) -> Go {
    let deferred = vm.heap.attention.deferred.first().map(|&(variable, _)| vm.heap.deref(variable));
    let is_in_head = vm.code.clause_at(pc).is_some_and(|clause| pc < clause.body);
    if let Some(variable) = deferred.filter(|variable| variable.is_ref() && is_in_head)
        && let Some(producer) =
            goal::producer(&vm.heap, variable.payload()).filter(|goal| goal.is_pending(&vm.heap))
        && let Some(height) = vm.own_choice()
        && producer.address() < vm.choices.above(height)[0].heap_top
    {
        return demand(vm, pc, variable.payload());
    }
    if vm.heap.attention.released.is_empty() {
        return attend(vm, pc + 1);
    }
    // A delayed goal sees a unification whole, and does not run for one that fails.
    vm.finish_unification(pc).map_or(Ok(Next::FAIL), |next| attend(vm, next))
}

/// Makes the unifications that were deferred, runs the delays that were released, and reviews the goals that were woken.
#[cold]
pub(super) fn attend(vm: &mut Vm, mut return_to: Pc) -> Go {
    let attention = std::mem::take(&mut vm.heap.attention);
    let woken = vm.heap.linked(attention.woken.into_iter());
    if attention.deferred.is_empty() && attention.released.is_empty() {
        return wake(vm, woken, return_to);
    }
    if woken != Cell::NIL {
        vm.open_routine([woken], return_to);
        return_to = Routine::Wake.pc();
    }
    Ok(delays::run(vm, attention.deferred, &attention.released, return_to))
}

/// `Routine::Wake`.
pub fn wake_the_rest(vm: &mut Vm) -> Go {
    let woken = vm.stack.get(STILL_TO_WAKE);
    let return_to = vm.stack.leave();
    wake(vm, woken, return_to)
}

#[inline(never)]
fn wake(vm: &mut Vm, mut woken: Cell, return_to: Pc) -> Go {
    while let Some((goal, rest)) = vm.heap.unlink(woken) {
        woken = rest;
        if Goal::unpack(goal).is_pending(&vm.heap) {
            vm.open_routine([rest], return_to);
            return Ok(Next::call(open(vm, Goal::unpack(goal), Purpose::Review, Routine::Wake.pc())));
        }
    }
    Ok(Next::run(return_to))
}

/// The goals whose steps are in progress, innermost first, each with its frame.
pub fn running(vm: &Vm) -> impl Iterator<Item = (Goal, usize)> {
    let with_frame = |goal: Option<Goal>| match goal?.state(&vm.heap) {
        State::Running(frame) => Some((goal?, frame)),
        _ => None,
    };
    std::iter::successors(with_frame(RUNNING.get(&vm.heap)), move |&(_, frame)| {
        with_frame(vm.stack.get_in(frame, OUTER_GOAL))
    })
}

/// The innermost of them that is not running in its turn.
pub fn lazy(vm: &Vm) -> Option<Goal> {
    running(vm).map(|(goal, _)| goal).find(|goal| goal.course(&vm.heap) != Course::InTurn)
}

/// Whether the unbound `variable` is a part of its output that the running step has yet to compute.
pub fn owes(vm: &mut Vm, variable: usize) -> bool {
    let Some((goal, frame)) = running(vm).next() else { return false };
    // An older one was given to it, as `N` is in `from(N, S)`.
    variable > goal.address()
        && vm.heap.find_variable(outputs_in(vm, frame), |_, found| found == variable).is_some()
}

pub fn outputs_in(vm: &Vm, frame: usize) -> Cell {
    vm.stack.get_in(frame, OUTPUTS)
}

/// Of the running goals, the one that has gone on for longest without producing.
pub fn busiest_reader(vm: &Vm) -> Option<Reader> {
    let reader = |(goal, frame): (Goal, usize)| Reader {
        predicate: vm.code.procedure(goal.procedure(&vm.heap)).predicate.functor,
        steps: vm.stack.get_in(frame, DRY_STEPS),
    };
    running(vm).map(reader).max_by_key(|reader| reader.steps)
}
