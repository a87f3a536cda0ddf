//! Runs pending goals on, unseen, to learn whether they hold: proved, refuted or undecided.

use super::goal::{self, Goal};
use super::lineage::Lineage;
use super::step::{self, Purpose};
use super::trial::{Kind, Outcome};
use super::{Agenda, Go, feed, scope};
use crate::engine::code::{Pc, Routine, Slot};
use crate::engine::store::{CHANGES, Cell, Packed, Register, Root};
use crate::engine::vm::{Local, Next, Notice, Vm};

/// The goals that have not yet been offered a turn in this round.
const ROUND: Register<Cell> = Register::at(Root::Round);

/// The slot of a trial's frame that holds the goals which are to run on, unless those are all.
pub(super) const SUSPECTS: Local<Cell> = Local::number(0);

// The frame of `Routine::RunOn`.
const OLDEST_SUSPECT: Local<Option<Lineage>> = Local::number(0);
const STILL_TO_STEP: Local<Cell> = Local::number(1);
const CHANGES_BEFORE: Local<Cell> = Local::number(2);
const ROUNDS: Local<u64> = Local::number(3);

impl Agenda {
    /// Leads to `Routine::Answer`, or back to the scheduler if a visible variable is bound after all.
    pub fn before_answer(&mut self, vm: &mut Vm) -> Go {
        self.try_out(vm, Kind::Answer, &[], Routine::Schedule.pc())
    }

    /// Steps the `suspects` and their successors in a trial, or all goals if there is none.
    pub(super) fn try_out(&mut self, vm: &mut Vm, kind: Kind, suspects: &[Goal], return_to: Pc) -> Go {
        let steps = if kind == Kind::Answer { vm.limits.run_ahead_steps } else { vm.limits.settling_steps() };
        let listed = vm.heap.linked(suspects.iter().map(|goal| goal.pack()));
        self.trials.open(vm, kind, steps, listed, return_to);
        suspects.iter().for_each(|goal| goal.lineage(&vm.heap).set_suspect(&mut vm.heap, true));
        let oldest =
            suspects.iter().map(|goal| goal.lineage(&vm.heap)).min_by_key(|lineage| lineage.address());
        if let Some(next) = self.trials.abandon_overdue(vm) {
            return Ok(next);
        }
        let slots = [oldest.pack(), Cell::NIL, CHANGES.get(&vm.heap), Cell::index(0)];
        vm.open_routine(slots, Routine::TrialSucceeded.pc());
        self.run_on(vm)
    }

    /// `Routine::RunOn`: gives each goal a step, round after round.
    pub fn run_on(&mut self, vm: &mut Vm) -> Go {
        let stack = &vm.stack;
        let (oldest, changes) = (stack.get(OLDEST_SUSPECT), stack.get(CHANGES_BEFORE));
        let (mut round, mut rounds) = (stack.get(STILL_TO_STEP), stack.get(ROUNDS));
        let return_to = vm.stack.leave();
        let kind = self.trials.innermost_of_frame(vm);
        // With no trial, backtracking has come back into a step whose work was kept.
        if kind.is_none_or(|kind| kind == Kind::Answer && CHANGES.get(&vm.heap) != changes) {
            self.has_refined = true;
            kind.into_iter().for_each(|_| self.trials.keep(vm));
            return Ok(Next::run(vm.stack.leave()));
        }
        loop {
            let Some((goal, rest)) = vm.heap.unlink(round) else {
                let mut goals = goal::pending_since(&mut vm.heap, oldest.map_or(0, Lineage::address));
                // The goals that are no suspects may grow in number with each round.
                vm.clock.charge(goals.len() / 8);
                goals.retain(|goal| oldest.is_none() || goal.lineage(&vm.heap).is_suspect(&vm.heap));
                rounds += 1;
                let leaves_traces = self.trials.has_effects(vm) || self.trials.has_branched(vm);
                if goals.is_empty() && leaves_traces && matches!(kind, Some(Kind::Settling { .. })) {
                    if self.trials.has_foreign_branch()
                        && let Some(go) = scope::step_outside(vm, &mut self.trials, None)
                    {
                        return go;
                    }
                    self.trials.keep(vm);
                    return Ok(Next::run(vm.stack.leave()));
                }
                // The goals that could fail may have ended by now, which is checked at doubling intervals.
                let may_be_certain = oldest.is_some() && rounds > 1 && rounds.is_power_of_two();
                if goals.is_empty()
                    || may_be_certain && self.certainty.in_doubt(vm, goals.clone()).next().is_none()
                {
                    return Ok(Next::run(return_to));
                }
                round = vm.heap.linked(goals.into_iter().map(Goal::pack));
                continue;
            };
            round = rest;
            if Goal::unpack(goal).is_pending(&vm.heap) {
                vm.open_routine([oldest.pack(), round, changes, rounds.pack()], return_to);
                return step::step(vm, Goal::unpack(goal), Purpose::Turn, Routine::RunOn.pc());
            }
        }
    }

    /// While a visible stream goes on, the other goals take turns. `None` if this turn is nobody's.
    pub fn give_turn(&mut self, vm: &mut Vm) -> Option<Go> {
        if !std::mem::replace(&mut self.is_turn_due, true) {
            return None;
        }
        let heap = &mut vm.heap;
        let mut rest = std::iter::successors(heap.unlink(ROUND.get(heap)), |link| heap.unlink(link.1));
        let Some((goal, rest)) = rest.find(|link| Goal::unpack(link.0).is_pending(heap)) else {
            let goals = goal::pending(heap);
            let round =
                if goals.len() > 1 { heap.linked(goals.into_iter().map(Goal::pack)) } else { Cell::NIL };
            ROUND.set(heap, round);
            return None;
        };
        ROUND.set(heap, rest);
        let (goal, steps) = (Goal::unpack(goal), vm.limits.run_ahead_steps);
        let is_visible = |slot: Slot| {
            goal.argument(heap, slot)
                .is_some_and(|output| output.is_ref() && heap.is_visible(output.payload()))
        };
        if steps == 0 || vm.code.procedure(goal.procedure(heap)).outputs.iter().any(is_visible) {
            return None;
        }
        self.is_turn_due = false;
        self.trials.open(vm, Kind::Turn, steps, Cell::NIL, Routine::Schedule.pc());
        Some(step::step(vm, goal, Purpose::Turn, Routine::TrialSucceeded.pc()))
    }

    /// `Routine::TrialSucceeded`.
    pub fn succeed(&mut self, vm: &mut Vm) -> Next {
        let trials = &mut self.trials;
        // The trial has ended already if this is a later solution.
        match trials.innermost_of_frame(vm) {
            None => Next::run(vm.stack.leave()),
            Some(Kind::Turn) if trials.has_effects(vm) => trials.abandon_innermost(vm, Outcome::Undecided),
            Some(Kind::Answer | Kind::Settling { .. } | Kind::Retreat) => {
                trials.abandon_innermost(vm, Outcome::Proved)
            }
            Some(_) => {
                trials.keep(vm);
                Next::run(vm.stack.leave())
            }
        }
    }

    fn without_input(&mut self, vm: &mut Vm) -> Option<Go> {
        let mut goals = goal::pending(&mut vm.heap);
        goals.retain(|&goal| !feed::is_fed_by_input(vm, goal));
        let return_to = (!goals.is_empty()).then(|| vm.stack.leave())?;
        Some(self.try_out(vm, Kind::Answer, &goals, return_to))
    }

    /// `Routine::TrialOver`.
    pub fn conclude(&mut self, vm: &mut Vm) -> Go {
        match self.trials.end(vm) {
            (Kind::InTurn, outcome) => self.after_trial(vm, outcome),
            (Kind::Answer | Kind::Turn, Outcome::Refuted) => Ok(Next::FAIL),
            // A goal that waits for input is not to hide the failure of another.
            (Kind::Answer, Outcome::Barred)
                if vm.stack.get(SUSPECTS) == Cell::NIL
                    && let Some(go) = self.without_input(vm) =>
            {
                go
            }
            (kind @ (Kind::Answer | Kind::Turn), outcome) => {
                if let Outcome::Troubled(fault) = outcome {
                    vm.output.notices.push(Notice::Unread(fault));
                }
                let return_to = vm.stack.leave();
                Ok(Next::run(if kind == Kind::Answer { Routine::Answer.pc() } else { return_to }))
            }
            (kind, outcome) => self.after_settling(vm, kind, outcome),
        }
    }
}
