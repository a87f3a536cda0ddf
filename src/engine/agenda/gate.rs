//! Makes the tests that a call's mark names, to tell whether it runs at once or waits.

use super::goal::{self, Goal, RUNNING, Task};
use super::lineage::{Course, Lineage};
use super::probe::Prospect;
use super::{Agenda, Go, step, waiting};
use crate::engine::code::{Gates, Instruction, ProcedureId, Routine, Slot, frame};
use crate::engine::vm::{Next, Vm};
use crate::program::{ArgumentSet, positions};

#[inline(always)]
pub fn has_unbound_output(vm: &Vm, procedure: ProcedureId) -> bool {
    vm.code.procedure(procedure).outputs.iter().any(|slot| vm.value(slot).is_ref())
}

/// Whether a head has a pattern for an argument that is no stream, and so may clash with it.
#[inline(always)]
fn has_odd_argument(vm: &Vm, procedure: ProcedureId) -> bool {
    vm.code
        .procedure(procedure)
        .matched
        .iter()
        .any(|slot| !vm.value(slot).is_ref() && !vm.value(slot).is_list())
}

impl Agenda {
    /// Whether the call in the running frame fails, is rewritten at once, or has something to bind.
    #[inline(always)]
    pub fn judge(&mut self, vm: &mut Vm, procedure: ProcedureId) -> Prospect {
        if !has_unbound_output(vm, procedure) {
            return self.probe.run(vm, procedure);
        }
        // The usual state of a stream's next goal needs no probe, and its step will find any deeper clash.
        self.probe.would_bind.clear();
        let fails = has_odd_argument(vm, procedure) && self.probe.run(vm, procedure) == Prospect::Fails;
        if fails { Prospect::Fails } else { Prospect::Binds }
    }

    /// For a call whose mark is `Waits`, or whose test has held.
    #[inline(always)]
    pub fn call_lazily(&mut self, vm: &mut Vm, procedure: ProcedureId) -> Go {
        let forerunner = forerunner(vm, procedure);
        if forerunner.is_some_and(|goal| goal.course(&vm.heap) == Course::InTurn) {
            return Ok(Next::select(procedure));
        }
        match (self.judge(vm, procedure), forerunner) {
            (Prospect::Fails, _) => Ok(Next::FAIL),
            (Prospect::Rewrites, _) => Ok(Next::select(procedure)),
            (Prospect::Binds, Some(goal)) => self.carry_on(vm, procedure, goal),
            (Prospect::Binds, None) => self.start(vm, procedure),
        }
    }

    /// The call that has just been judged is the recursion of the running `goal`, and waits as that did.
    #[inline(always)]
    fn carry_on(&mut self, vm: &mut Vm, procedure: ProcedureId, goal: Goal) -> Go {
        let mut dry_steps = 0;
        if let Some(frame) = step::unproductive(vm, procedure) {
            dry_steps = step::dry_steps(vm, frame);
            if let Some(next) = step::go_on_in_place(vm, procedure, frame) {
                return next;
            }
        }
        let lineage = Lineage::after(&mut vm.heap, goal);
        waiting::add_goal(vm, Task { dry_steps, ..Task::of(procedure) }, lineage, &self.probe.would_bind);
        waiting::go_back(vm)
    }

    /// The call that has just been judged waits, whatever it reads or does.
    pub fn wait(&mut self, vm: &mut Vm, procedure: ProcedureId, course: Course) -> Go {
        if let Some(goal) = forerunner(vm, procedure).filter(|goal| goal.course(&vm.heap) != Course::InTurn) {
            return self.carry_on(vm, procedure, goal);
        }
        let lineage = Lineage::begin(vm, false);
        lineage.set_course(&mut vm.heap, course);
        waiting::add_goal(vm, Task::of(procedure), lineage, &self.probe.would_bind);
        waiting::go_back(vm)
    }

    /// For a call whose mark is `WaitsIf`. `None` means that it runs as in Prolog.
    #[inline(always)]
    pub fn call_inductive(&mut self, vm: &mut Vm, procedure: ProcedureId) -> Option<Go> {
        let may_wait = vm.has_streams || vm.code.procedure(procedure).gates.meet(Gates::ENDLESS);
        if may_wait { self.call_among_streams(vm, procedure) } else { None }
    }

    fn call_among_streams(&mut self, vm: &mut Vm, procedure: ProcedureId) -> Option<Go> {
        let course = forerunner(vm, procedure).map(|goal| goal.course(&vm.heap));
        if course.is_none_or(|course| course == Course::InTurn) && is_trapped(vm, procedure) {
            let binds = self.judge(vm, procedure) == Prospect::Binds;
            return binds.then(|| self.wait(vm, procedure, Course::Endless));
        }
        let is_lazy = course.map_or_else(|| follows_stream(vm, procedure), |course| course != Course::InTurn);
        is_lazy.then(|| self.call_lazily(vm, procedure))
    }
}

/// The running goal, if the call in the running frame is its recursion or its review.
#[inline(always)]
pub fn forerunner(vm: &Vm, procedure: ProcedureId) -> Option<Goal> {
    let running = RUNNING.get(&vm.heap)?;
    let own = &vm.code.procedure(running.procedure(&vm.heap)).predicate;
    let is_own = |callee: ProcedureId| vm.code.procedure(callee).predicate.recurs_with(own);
    let return_to = vm.stack.caller(vm.stack.fp).0;
    if return_to == Routine::EndStep.pc() {
        return (procedure == running.procedure(&vm.heap) || is_own(procedure)).then_some(running);
    }
    // A closure may call the same predicate afresh, as in `maplist(maplist(succ), Rows, More)`.
    let is_from_own_clause = || {
        vm.code.procedure_at(return_to).is_some_and(is_own)
            && matches!(vm.code.instructions[return_to as usize - 1], Instruction::Call { .. })
    };
    (is_own(procedure) && (!own.effects.calls_closure || is_from_own_clause())).then_some(running)
}

/// Whether the call has something to build, and can reach no clause that leads out of its recursion.
fn is_trapped(vm: &mut Vm, procedure: ProcedureId) -> bool {
    if !vm.code.procedure(procedure).gates.meet(Gates::ENDLESS) || !has_unbound_output(vm, procedure) {
        return false;
    }
    let (candidates, traps) = (vm.candidates(procedure), &vm.code.procedure(procedure).predicate.modes.traps);
    let is_trap = |start| {
        vm.code.clause_at(start).is_some_and(|own| traps.binary_search(&(own.number as usize - 1)).is_ok())
    };
    vm.code.starts(candidates).all(is_trap)
}

/// Whether the call goes through a stream, and builds something from it or holds another against it.
fn follows_stream(vm: &Vm, procedure: ProcedureId) -> bool {
    let callee = vm.code.procedure(procedure);
    if !callee.gates.meet(Gates::READER) {
        return false;
    }
    let (modes, streams) = (&callee.predicate.modes, stream_arguments(vm, procedure));
    let builds = positions(modes.walks & !streams).any(|at| vm.value((frame::HEADER + at) as Slot).is_ref());
    let checks = streams & modes.inputs() != 0 && streams & modes.outputs() != 0;
    let may_read_on = streams & modes.inputs() != 0 || modes.exits.iter().all(|ended| ended & streams != 0);
    streams != 0 && (builds || checks) && may_read_on
}

/// The arguments that the call goes through and that are being produced. What is already there of a stream
/// is read at once, unless the running goal is waiting for this call's output.
fn stream_arguments(vm: &Vm, procedure: ProcedureId) -> ArgumentSet {
    let (callee, running) = (vm.code.procedure(procedure), RUNNING.get(&vm.heap));
    let is_owed =
        |slot: Slot| vm.value(slot).is_ref() && goal::producer(&vm.heap, vm.value(slot).payload()) == running;
    let depth = if running.is_some() && callee.outputs.iter().any(is_owed) { usize::MAX } else { 0 };
    let modes = &callee.predicate.modes;
    let is_stream = |&position: &usize| {
        let argument = vm.value((frame::HEADER + position) as Slot);
        match modes.inputs() >> position & 1 == 1 {
            true => vm.heap.open_end(argument, depth).is_some_and(|end| vm.heap.producer(end).is_some()),
            false => argument.is_ref() && vm.heap.awaited(argument.payload()).is_some(),
        }
    };
    positions(modes.walks).filter(is_stream).map(|position| 1 << position).sum()
}
