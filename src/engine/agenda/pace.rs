//! A goal is put off only for the sake of someone who may read its output. One that could end, and whose end
//! could matter, runs in its turn as in Prolog.

use super::caveats::{Caveat, Ground, Standing};
use super::feed::{self, Feed};
use super::goal::{Goal, Task};
use super::lineage::{Course, Lineage};
use super::trial::{Kind, Outcome};
use super::{Agenda, Go, ending, grouped, step, waiting};
use crate::analysis::effects_of_closure;
use crate::engine::code::{Helper, Instruction, Pc, ProcedureId, Routine, Slot, frame};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::{Cause, Local, Next, Vm};
use crate::program::{Effects, Kind as PredicateKind, positions};

/// The slot of a trial's frame that holds the goal.
const TRIED: Local<Goal> = Local::number(0);

#[derive(Clone, Copy)]
enum Pace {
    Waits,
    InTurn,
    /// In its turn, unless that takes long and nothing proves that it ends.
    OnTrial,
}

impl Agenda {
    /// The call that has just been judged begins a lineage.
    #[inline(never)]
    pub(super) fn start(&mut self, vm: &mut Vm, procedure: ProcedureId) -> Go {
        let (is_unread, has_way_out) = (is_unread(vm), vm.code.procedure(procedure).has_way_out);
        let dry_steps = step::unproductive(vm, procedure).map_or(0, |frame| step::dry_steps(vm, frame));
        vm.has_lazy_input |= vm.code.procedure(procedure).predicate.effects.reads_input;
        let (lineage, copies) = (Lineage::begin(vm, !has_way_out), read_through_copies(vm, procedure));
        let task = Task { dry_steps, is_first: true, ..Task::of(procedure) };
        let goal = waiting::add_goal(vm, task, lineage, &self.probe.would_bind);
        copies.into_iter().for_each(|args| waiting::add_helper(vm, Helper::Share, &args, lineage));
        let is_held = vm.heap.attention.is_needed() || goal.is_announced(&vm.code, &vm.heap);
        match if is_held { Pace::Waits } else { self.pace(vm, goal, is_unread) } {
            Pace::Waits => waiting::go_back(vm),
            Pace::InTurn => {
                let return_to = vm.stack.leave();
                step::in_turn(vm, goal, return_to)
            }
            Pace::OnTrial => {
                let (return_to, steps) = (vm.stack.leave(), vm.limits.trial_steps());
                self.trials.open(vm, Kind::InTurn, steps, goal.pack(), return_to);
                step::in_turn(vm, goal, Routine::TrialSucceeded.pc())
            }
        }
    }

    fn pace(&mut self, vm: &mut Vm, goal: Goal, is_unread: bool) -> Pace {
        let (own, predicate) = (Feed::of(vm, goal), &vm.code.procedure(goal.procedure(&vm.heap)).predicate);
        let is_finite = own.walks_finite_data() && !vm.heap.cyclic;
        if is_finite && !predicate.modes.exits.is_empty() {
            return Pace::InTurn;
        }
        let effects = effects_of(vm, goal);
        let is_fed = || effects.reads_input || feed::is_fed_by_input(vm, goal);
        let may_end = || match predicate.kind {
            PredicateKind::Inductive => feed::may_end(vm, goal, &[Course::Endless, Course::Outran]),
            // It may fail or throw, and Prolog would have done that before what follows it.
            PredicateKind::Coinductive => {
                (effects.acts || effects.throws)
                    && step::lazy(vm).is_none()
                    && (own.streams == 0 || feed::upstream(vm, goal).any(|feed| feed.may_end_by_itself()))
            }
        };
        let (pace, is_spared_if_certain) = match () {
            _ if effects.acts && (is_finite || is_fed()) => (Pace::InTurn, false),
            _ if is_unread
                && (effects.acts || effects.throws || feed::may_end(vm, goal, &[Course::Endless])) =>
            {
                (Pace::InTurn, !effects.acts)
            }
            _ if may_end() && !is_fed() => (Pace::OnTrial, predicate.kind == PredicateKind::Coinductive),
            _ => return Pace::Waits,
        };
        let waits = feed::is_in_knot(vm, goal) || is_spared_if_certain && self.certainty.holds(vm, goal);
        if waits { Pace::Waits } else { pace }
    }

    /// The trial of a goal has been undone, so it is pending again.
    pub fn after_trial(&mut self, vm: &mut Vm, outcome: Outcome) -> Go {
        let (goal, return_to) = (vm.stack.get(TRIED), vm.stack.leave());
        match outcome {
            Outcome::Refuted => return Ok(Next::FAIL),
            Outcome::Troubled(fault) if matches!(fault.cause, Cause::Stall(_)) => {}
            Outcome::Barred => {}
            _ if ending::is_proved(vm, goal) => return step::in_turn(vm, goal, return_to),
            _ => {
                goal.lineage(&vm.heap).set_course(&mut vm.heap, Course::Outran);
                if effects_of(vm, goal).acts && !self.certainty.holds(vm, goal) {
                    self.note_put_off(vm, goal);
                }
            }
        }
        Ok(Next::run(return_to))
    }

    /// Had it ended, all of its effects would have come first.
    fn note_put_off(&mut self, vm: &mut Vm, goal: Goal) {
        let (ground, steps) =
            (Ground::StillGoing(goal.procedure(&vm.heap)), grouped(vm.limits.trial_steps()));
        self.caveats.raise_at(vm, Standing::FOR_GOOD, ground, |vm| {
            let goal = goal.text(&vm.code, &vm.heap);
            Caveat::Undecided(format!(
                "{goal} was still going after {steps} steps, so it acts only as it is read"
            ))
        });
    }
}

/// Whether the call in the running frame is the last thing that a call marked `Unread` does.
fn is_unread(vm: &Vm) -> bool {
    let code = &vm.code.instructions;
    let goes_on = |&pc: &Pc| {
        matches!(code[pc.saturating_sub(1) as usize], Instruction::Call { is_unread: true, .. })
            || !matches!(code[pc as usize], Instruction::Proceed)
    };
    let site = vm.stack.frames(0, vm.stack.fp).skip(1).map(|(pc, _)| pc).find(goes_on).unwrap_or(0);
    matches!(code[site.saturating_sub(1) as usize], Instruction::Call { is_unread: true, .. })
}

/// With those of its closures.
pub(super) fn effects_of(vm: &Vm, goal: Goal) -> Effects {
    let (heap, predicate) = (&vm.heap, &vm.code.procedure(goal.procedure(&vm.heap)).predicate);
    // Whatever the closure of a lazy list does is a part of reading it.
    let others = if predicate.effects.calls_closure && !predicate.is_input() {
        predicate.reads() & !predicate.modes.walks
    } else {
        0
    };
    let closures =
        positions(others).filter_map(|position| goal.argument(heap, (frame::HEADER + position) as Slot));
    closures.filter(|own| !own.is_list()).fold(predicate.effects, |all, own| {
        all.or(effects_of_closure(&vm.code.program, &heap.plain_term(own)))
    })
}

/// A goal may bind its own output, so one that is also given that to look into, as `peek(S, 0, S)` is, gets a
/// copy there. Looking too far is then a stall. Gives each list with its copy.
fn read_through_copies(vm: &mut Vm, procedure: ProcedureId) -> Vec<[Cell; 2]> {
    let callee = vm.code.procedure(procedure);
    let looked_into = callee.predicate.reads() & !callee.predicate.modes.walks & !callee.matched.positions();
    let output = callee.outputs.only().map(|slot| vm.value(slot)).filter(|output| output.is_ref());
    let is_stream = callee.is_users() && callee.predicate.is_recursive && !callee.has_way_out;
    let Some(output) = output.filter(|_| is_stream) else { return Vec::new() };
    let copy = |position: usize| {
        let slot = (frame::HEADER + position) as Slot;
        let stream = vm.value(slot);
        vm.heap.open_end(stream, usize::MAX).filter(|&end| end == output.payload())?;
        let copy = vm.heap.new_variable();
        vm.stack.set_slot(slot, copy);
        Some([stream, copy])
    };
    positions(looked_into).filter_map(copy).collect()
}
