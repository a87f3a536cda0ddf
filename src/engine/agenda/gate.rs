//! Whether a call runs at once or waits.

use super::goal::{self, RUNNING};
use super::probe::{Probe, Verdict};
use super::trial::{Kind, Outcome, Trials};
use super::{Go, step, waiting};
use crate::engine::budget::limit::{EAGER_STEPS, GIVEN_CELLS, OWN_FRAMES};
use crate::engine::code::{Gates, Instruction, ProcedureId, Routine, Slot, frame};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::{Cause, Local, Next, Vm};
use crate::program::{ArgumentSet, positions};

/// The slot of a trial's frame that holds the call.
const CALL: Local<Cell> = Local::number(0);

#[derive(Default)]
pub struct Gate {
    pub probe: Probe,
    /// Some stream may come to an end, so what reads one to its end may yet return.
    has_ending_stream: bool,
    /// The procedures of which a call has read on for too long to be waited for.
    outran: Vec<ProcedureId>,
}

#[inline(always)]
fn has_unbound_output(vm: &Vm, procedure: ProcedureId) -> bool {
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

/// The commonest call of all, which leaves nothing to decide: the rest of an endless stream, in a new variable.
#[inline(always)]
fn is_plain_successor(vm: &Vm, procedure: ProcedureId) -> bool {
    let callee = vm.code.procedure(procedure);
    let Some(slot) = callee.outputs.only() else { return false };
    let output = vm.value(slot);
    output.is_ref()
        && !vm.heap[output.payload()].has_attributes()
        && !callee.has_way_out
        && !has_odd_argument(vm, procedure)
}

impl Gate {
    /// Whether the call in the running frame fails, is rewritten at once, or waits.
    #[inline(always)]
    pub fn judge(&mut self, vm: &mut Vm, procedure: ProcedureId) -> Verdict {
        if !has_unbound_output(vm, procedure) {
            return self.probe.run(vm, procedure);
        }
        // The usual state of a stream's next goal needs no probe, and its step will find any deeper clash.
        self.probe.would_bind.clear();
        let fails = has_odd_argument(vm, procedure) && self.probe.run(vm, procedure) == Verdict::Fails;
        if fails { Verdict::Fails } else { Verdict::Waits }
    }

    #[inline(always)]
    pub fn call_lazily(&mut self, vm: &mut Vm, procedure: ProcedureId) -> Go {
        if is_plain_successor(vm, procedure) {
            return waiting::suspend(vm, procedure, 0, &[]);
        }
        match self.judge(vm, procedure) {
            Verdict::Fails => Ok(Next::FAIL),
            Verdict::Rewrites => Ok(Next::select(procedure)),
            Verdict::Waits => self.wait(vm, procedure),
        }
    }

    /// For a call that has just been judged.
    #[inline(always)]
    pub fn wait(&mut self, vm: &mut Vm, procedure: ProcedureId) -> Go {
        let mut dry_steps = 0;
        if let Some(frame) = step::unproductive(vm, procedure) {
            dry_steps = step::dry_steps(vm, frame);
            if let Some(next) = step::go_on_in_place(vm, procedure, frame) {
                return next;
            }
        }
        if !self.has_ending_stream && vm.code.procedure(procedure).has_way_out {
            self.has_ending_stream = may_end(vm, procedure);
        }
        waiting::suspend(vm, procedure, dry_steps, &self.probe.would_bind)
    }

    /// For an inductive predicate. `None` means that it runs as in Prolog.
    #[inline(always)]
    pub fn call_inductive(&mut self, vm: &mut Vm, trials: &mut Trials, procedure: ProcedureId) -> Option<Go> {
        let may_wait = vm.has_streams || vm.code.procedure(procedure).gates.meet(Gates::ENDLESS);
        if may_wait { self.call_among_streams(vm, trials, procedure) } else { None }
    }

    fn call_among_streams(&mut self, vm: &mut Vm, trials: &mut Trials, procedure: ProcedureId) -> Option<Go> {
        if is_step_of_its_recursion(vm, procedure) || is_endless(vm, procedure) {
            return Some(self.call_lazily(vm, procedure));
        }
        let callee = vm.code.procedure(procedure);
        let is_on_trial = |kind| matches!(kind, Kind::Eager(other) if vm.code.procedure(other).predicate.recurs_with(&callee.predicate));
        if !callee.gates.meet(Gates::READER) || trials.innermost().is_some_and(is_on_trial) {
            return None;
        }
        let (modes, streams) = (&callee.predicate.modes, stream_arguments(vm, procedure));
        let is_left_to_build = |position: usize| {
            let end = vm.heap.open_end(vm.value((frame::HEADER + position) as Slot), GIVEN_CELLS);
            end.is_some_and(|end| vm.heap.awaited(end).is_none())
        };
        let builds = positions(modes.walks & !streams).any(is_left_to_build);
        let checks = streams & modes.inputs() != 0 && streams & modes.outputs() != 0;
        if streams == 0 || !(builds || checks) || modes.counts_down {
            return None;
        }
        let streams = streams | open_inputs(vm, procedure);
        let reads_for_ever = modes.exits.iter().all(|&ends| ends & streams != 0);
        if builds && reads_for_ever && !self.has_ending_stream || self.outran.contains(&procedure) {
            return Some(self.call_lazily(vm, procedure));
        }
        (reads_for_ever || streams & modes.inputs() != 0).then(|| Ok(try_eagerly(vm, trials, procedure)))
    }

    /// The trial of a call has been undone.
    pub fn after_trial(&mut self, vm: &mut Vm, procedure: ProcedureId, outcome: Outcome) -> Go {
        match outcome {
            Outcome::Refuted => return Ok(Next::FAIL),
            Outcome::Troubled(fault) if matches!(fault.cause, Cause::Stall(_)) => {}
            _ => self.outran.push(procedure),
        }
        let call = vm.stack.get(CALL);
        let return_to = vm.stack.leave();
        vm.open_goal(procedure, call, return_to);
        self.probe.run(vm, procedure);
        self.wait(vm, procedure)
    }
}

fn try_eagerly(vm: &mut Vm, trials: &mut Trials, procedure: ProcedureId) -> Next {
    let call = vm.call_as_term(procedure);
    let return_to = vm.stack.leave();
    vm.open_routine([call.pack()], return_to);
    trials.begin(vm, Kind::Eager(procedure), vm.choices.height(), EAGER_STEPS);
    vm.push_choice(Routine::TrialOver.pc(), Routine::FRAME);
    vm.open_goal(procedure, call, Routine::TrialSucceeded.pc());
    Next::select(procedure)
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

/// Whether the call is the recursion of an inductive goal that is running lazily, or that goal's review.
fn is_step_of_its_recursion(vm: &Vm, procedure: ProcedureId) -> bool {
    let Some(running) = RUNNING.get(&vm.heap) else { return false };
    let own = &vm.code.procedure(running.procedure(&vm.heap)).predicate;
    let is_own = |callee: ProcedureId| vm.code.procedure(callee).predicate.recurs_with(own);
    if !is_own(procedure) {
        return false;
    }
    // The same predicate may also be called afresh, as by a closure, and that call is not lazy.
    let callers = vm.stack.frames(0, vm.stack.fp).skip(1).take(OWN_FRAMES).map(|(return_to, _)| return_to);
    let is_recursion = |&return_to: &u32| {
        let call = return_to.checked_sub(1).map(|call| &vm.code.instructions[call as usize]);
        matches!(call, Some(Instruction::Call { procedure, .. }) if is_own(*procedure))
            && vm.code.procedure_at(return_to).is_some_and(is_own)
    };
    callers.into_iter().find(|return_to| !is_recursion(return_to)) == Some(Routine::EndStep.pc())
}

/// Whether the call has something to build, and can reach no clause that leads out of its recursion.
fn is_endless(vm: &mut Vm, procedure: ProcedureId) -> bool {
    if !vm.code.procedure(procedure).gates.meet(Gates::ENDLESS) || !has_unbound_output(vm, procedure) {
        return false;
    }
    let (candidates, callee) = (vm.candidates(procedure), vm.code.procedure(procedure));
    let is_trap = |start| {
        vm.code
            .clause_at(start)
            .is_some_and(|clause| callee.predicate.modes.traps.contains(&(clause.number as usize - 1)))
    };
    callee.is_made_lazy || vm.code.starts(candidates).all(is_trap)
}

/// The inputs that are streams, however much of them is there already.
fn open_inputs(vm: &Vm, procedure: ProcedureId) -> ArgumentSet {
    let is_open = |&position: &usize| vm.heap.is_open(vm.value((frame::HEADER + position) as Slot));
    let inputs = vm.code.procedure(procedure).predicate.modes.inputs();
    positions(inputs).filter(is_open).map(|position| 1 << position).sum()
}

/// Whether a goal that has a way out could take it other than at the end of a stream that it reads.
#[inline(never)]
fn may_end(vm: &Vm, procedure: ProcedureId) -> bool {
    let predicate = &vm.code.procedure(procedure).predicate;
    // A step's own successor reads on in the same streams.
    let is_successor = RUNNING.get(&vm.heap).is_some_and(|goal| goal.procedure(&vm.heap) == procedure);
    let streams = if is_successor { predicate.modes.inputs() } else { open_inputs(vm, procedure) };
    predicate.is_recursive && predicate.modes.exits.iter().any(|&ends| ends & streams == 0)
}
