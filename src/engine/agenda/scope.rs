//! Scopes: conditions, negations, findall/3, catch/3 and the reach of a cut. Each acts on the choice points
//! made inside it, so those of a producer that was started outside must not be among them.
//!
//! A step of such a foreign goal is guarded. If it leaves alternatives that all fail, they are dropped. If
//! it really branches, the scope is undone, the step is taken outside it, and the scope starts again.

use super::Go;
use super::goal::Goal;
use super::step::{self, Purpose};
use super::trial::{Kind, Outcome, Trials};
use crate::engine::budget::limit::ALTERNATIVE_STEPS;
use crate::engine::code::{Instruction, Pc, Routine, Slot, frame};
use crate::engine::store::{Cell, Heap, Packed, Register, Root, record};
use crate::engine::vm::{Local, Next, Vm, cleanups};

/// The innermost open scope. During a step it is that of the goal, so that its successors inherit it.
pub const SCOPE: Register<Option<Scope>> = Register::at(Root::Scope);

record! {
    /// A scope that was opened before any goal had waited has no record: all goals are its own.
    Scope {
        outer: Option<Scope>,
        is_closed / set_closed: bool,
        /// The frame and the slot of its mark, which identify it.
        frame: usize,
        mark: Slot,
        /// The choice point that undoes it, and where it then starts again.
        height: usize,
        restart: Pc,
        writes: u64,
        effects: u64,
        /// The first foreign goal that it stepped. Later ones may not have existed when it began.
        first => note_first: Option<Goal>,
    }
}

// The frame that a guarded step returns to.
const GOAL: Local<Goal> = Local::number(0);
const PURPOSE: Local<Purpose> = Local::number(1);
const HEIGHT: Local<usize> = Local::number(2);
const WRITES: Local<u64> = Local::number(3);
const EFFECTS: Local<u64> = Local::number(4);
const PHASE: Local<Phase> = Local::number(5);

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    First,
    /// The step has succeeded, and is asked for another solution.
    Alternatives,
    /// It had none, so the first is found again.
    Repeat,
}

impl Packed for Phase {
    fn pack(self) -> Cell {
        Cell::index(self as usize)
    }

    fn unpack(cell: Cell) -> Phase {
        [Phase::First, Phase::Alternatives, Phase::Repeat][cell.payload()]
    }
}

fn open(vm: &mut Vm, mark: Slot, height: usize, restart: Pc) {
    vm.choices.allow_restart(height, restart);
    let (outer, writes, effects) = (SCOPE.get(&vm.heap), vm.output.writes(), vm.effects.count());
    let scope =
        Scope::new(&mut vm.heap, outer, false, vm.stack.fp, mark, height, restart, writes, effects, None);
    SCOPE.set(&mut vm.heap, Some(scope));
}

/// The `Try` at `pc` has pushed its choice point.
pub fn open_construct(vm: &mut Vm, pc: Pc, mark: Slot) {
    open(vm, mark, vm.height_at(mark), pc);
}

/// The clause's own choice point lets it start over. Failing that, one is made that leads nowhere.
pub fn open_reach(vm: &mut Vm, pc: Pc, mark: Slot) {
    let own_choice = vm.own_choice().filter(|_| mark as usize == frame::CUT_BARRIER);
    if let (Some(height), Some(clause)) = (own_choice, vm.code.clause_at(pc)) {
        return open(vm, mark, height, clause.start);
    }
    // What has been stepped outside since the mark was set is not this cut's to prune.
    let height = vm.choices.height();
    vm.stack.set_slot(mark, height.pack());
    vm.push_choice(Routine::Fail.pc(), vm.code.frame_at(pc));
    open(vm, mark, height, pc);
}

/// The record of the running frame's scope with `mark`, if it has one.
pub fn at(vm: &Vm, mark: Slot) -> Option<Scope> {
    SCOPE.get(&vm.heap).filter(|scope| scope.frame(&vm.heap) == vm.stack.fp && scope.mark(&vm.heap) == mark)
}

pub fn close(heap: &mut Heap, scope: Scope) {
    scope.set_closed(heap, true);
    SCOPE.set(heap, scope.outer(heap));
}

/// Closes a scope that commits to nothing.
pub fn leave(vm: &mut Vm, mark: Slot) {
    let Some(scope) = at(vm, mark) else { return };
    close(&mut vm.heap, scope);
    let height = scope.height(&vm.heap);
    if matches!(vm.choices.above(height), [only] if only.resume == Routine::Fail.pc()) {
        vm.cut_to(height);
    }
}

/// Whether committing would lose anything.
pub fn has_alternatives(vm: &Vm, mark: Slot) -> bool {
    let fails = |pc: Pc| matches!(vm.code.instructions[pc as usize], Instruction::Fail);
    vm.choices.above(vm.height_at(mark)).iter().any(|choice| !fails(choice.resume))
}

/// The goals of a scope that has closed belong to the one around it.
pub fn still_open(heap: &Heap, owner: Option<Scope>) -> Option<Scope> {
    std::iter::successors(owner, |scope| scope.outer(heap)).find(|scope| !scope.is_closed(heap))
}

fn age(scope: Option<Scope>) -> usize {
    scope.map_or(0, Scope::address)
}

/// A step of a goal of `owner` begins. A goal that a scope has woken is that scope's from then on.
pub(super) fn enter_for(heap: &mut Heap, owner: Option<Scope>, is_woken: bool) {
    let (owner, current) = (still_open(heap, owner), SCOPE.get(heap));
    if owner != current && !(is_woken && age(owner) < age(current)) {
        SCOPE.set(heap, owner);
    }
}

/// Returns where a step of `goal` is to return to.
#[inline(always)]
pub(super) fn guard_if_foreign(vm: &mut Vm, goal: Goal, purpose: Purpose, return_to: Pc) -> Pc {
    match SCOPE.get(&vm.heap) {
        Some(scope) if goal.owner(&vm.heap) != Some(scope) => guard(vm, scope, goal, purpose, return_to),
        _ => return_to,
    }
}

#[inline(never)]
fn guard(vm: &mut Vm, scope: Scope, goal: Goal, purpose: Purpose, return_to: Pc) -> Pc {
    if age(still_open(&vm.heap, goal.owner(&vm.heap))) >= scope.address() {
        return return_to;
    }
    if scope.first(&vm.heap).is_none() && goal.address() < scope.address() {
        scope.note_first(&mut vm.heap, Some(goal));
    }
    let (height, writes, effects) = (vm.choices.height(), vm.output.writes(), vm.effects.count());
    vm.open_routine(
        [goal.pack(), purpose.pack(), height.pack(), writes.pack(), effects.pack(), Phase::First.pack()],
        return_to,
    );
    vm.push_choice(Routine::GuardedStepFailed.pc(), Routine::FRAME);
    Routine::GuardedStepEnded.pc()
}

/// `Routine::GuardedStepEnded`.
pub fn guarded_step_ended(vm: &mut Vm, trials: &mut Trials) -> Next {
    let height = vm.stack.get(HEIGHT);
    match vm.stack.get(PHASE) {
        Phase::First if vm.choices.height() > height + 1 => {
            vm.stack.set(PHASE, Phase::Alternatives);
            trials.begin(vm, Kind::Alternatives, height, vm.limits.scaled(ALTERNATIVE_STEPS));
            Next::FAIL
        }
        Phase::Alternatives => trials.abandon_innermost(vm, Outcome::Proved),
        _ if let Some(next) = cleanups::before_cut(vm, height, Routine::GuardedStepEnded.pc()) => next,
        Phase::First | Phase::Repeat => {
            vm.cut_to(height);
            Next::run(vm.stack.leave())
        }
    }
}

/// `Routine::GuardedStepFailed`.
pub fn guarded_step_failed(vm: &mut Vm, trials: &mut Trials) -> Go {
    if vm.stack.get(PHASE) != Phase::Alternatives {
        return Ok(Next::FAIL);
    }
    let (goal, purpose, writes) = (vm.stack.get(GOAL), vm.stack.get(PURPOSE), vm.stack.get(WRITES));
    let branches = !matches!(trials.end(vm).1, Outcome::Refuted);
    let is_held = |scope: Scope| trials.hold_foreign_branch(scope.height(&vm.heap));
    if branches
        && !SCOPE.get(&vm.heap).is_some_and(is_held)
        && let Some(next) = step_outside(vm, trials, Some(goal))
    {
        return next;
    }
    vm.repeat_from(writes, vm.stack.get(EFFECTS));
    vm.stack.set(PHASE, Phase::Repeat);
    let return_to = if branches { vm.stack.leave() } else { Routine::GuardedStepEnded.pc() };
    step::step_unguarded(vm, goal, purpose, return_to)
}

/// Undoes the innermost scope, steps `goal` outside it, and starts it again. If `goal` came from another
/// step inside the scope, that one is taken first. `None` if the clause's own head started the goal.
pub(super) fn step_outside(vm: &mut Vm, trials: &mut Trials, goal: Option<Goal>) -> Option<Go> {
    let (heap, scope) = (&vm.heap, SCOPE.get(&vm.heap)?);
    let (height, restart, writes) = (scope.height(heap), scope.restart(heap), scope.writes(heap));
    let existed = |goal: &Goal| vm.choices.get(height).is_some_and(|choice| goal.address() < choice.heap_top);
    let goal = goal.filter(existed).or(scope.first(heap).filter(existed))?;
    trials.discard_above(vm, height);
    vm.repeat_from(writes, scope.effects(&vm.heap));
    vm.back_to(height);
    Some(step::step(vm, goal, Purpose::Demand, restart))
}
