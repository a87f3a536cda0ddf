//! Before an effect, and before a scope commits, the goals that are pending are settled: they provably hold, or
//! run to their end, or are left to their reader, or run ahead. The instruction that asks then runs again.

use super::caveats::{Caveat, Ground, Standing};
use super::feed::{self, Feed};
use super::goal::{self, Goal, NEWEST, RUNNING};
use super::lineage::{Course, UNSETTLED};
use super::look_ahead::SUSPECTS;
use super::trial::{Kind, Outcome};
use super::{Agenda, Go, ending, pace, scope, step};
use crate::engine::code::{Commitment, Instruction, Pc, Routine, Slot};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::{Cause, Next, Notice, Vm, cleanups};

/// Those that have begun since the last effect. One whose turn is still to come has no say in what precedes it.
fn unsettled(vm: &mut Vm) -> Vec<Goal> {
    let Vm { code, heap, .. } = vm;
    let oldest = UNSETTLED.get(heap).map_or(usize::MAX, |lineage| lineage.address());
    let mut goals = goal::pending_since(heap, oldest);
    goals.retain(|goal| goal.lineage(heap).address() >= oldest && !goal.is_early(code, heap));
    goals
}

/// Backtracking undoes this only where it undoes a call or a step, so that a failure-driven loop settles once.
fn note_settled(vm: &mut Vm) {
    let height = vm.choices.height_since_change(&vm.heap, [RUNNING.address(), NEWEST.address()]);
    match height < vm.choices.height() {
        true => vm.choices.change_from(&mut vm.heap, height, UNSETTLED.address(), |_| Cell::NIL),
        false => UNSETTLED.set(&mut vm.heap, None),
    }
}

/// Goes on with the instruction at `pc`, whose goals are settled.
fn proceed(vm: &mut Vm, pc: Pc) -> Go {
    let Instruction::Settle { mark, commitment } = vm.code.instructions[pc as usize] else {
        note_settled(vm);
        return Ok(Next::run(pc));
    };
    let cuts = matches!(vm.code.instructions[pc as usize + 1], Instruction::CutTo { .. });
    if let Some(next) = cuts.then(|| cleanups::before_cut(vm, vm.height_at(mark), pc)).flatten() {
        return Ok(next);
    }
    if let Some(own) = scope::at(vm, mark).filter(|_| commitment.closes) {
        scope::close(&mut vm.heap, own);
    }
    Ok(Next::run(pc + 1))
}

impl Agenda {
    /// `None` if the effect at `pc` can go ahead. The effects of a step are a part of its stream, and a
    /// table is complete before any other goal may see it.
    #[inline(always)]
    pub fn before_effect(&mut self, vm: &mut Vm, pc: Pc) -> Option<Go> {
        UNSETTLED.get(&vm.heap).filter(|_| step::lazy(vm).is_none() && !vm.tables.is_evaluating())?;
        Some(self.settle_for_effect(vm, pc))
    }

    #[inline(never)]
    fn settle_for_effect(&mut self, vm: &mut Vm, pc: Pc) -> Go {
        let goals = unsettled(vm);
        let (_, suspects) = self.in_doubt(vm, goals);
        let (outran, suspects): (Vec<_>, _) =
            suspects.iter().partition(|goal| goal.course(&vm.heap) == Course::Outran);
        outran.first().into_iter().for_each(|&goal| self.rest_on(vm, pc, goal, &still_going(vm)));
        self.run_ahead(vm, pc, suspects)
    }

    /// A goal that is left to its reader would see the change at `pc`, where in Prolog it had ended before. So one
    /// that could tell reads all of its input first.
    pub fn before_change(vm: &mut Vm, pc: Pc, is_of_syntax: bool) -> Option<Go> {
        let goals =
            (step::lazy(vm).is_none() && !vm.tables.is_evaluating()).then(|| goal::pending(&mut vm.heap))?;
        let could_tell = |&goal: &Goal| {
            !vm.code.procedure(goal.procedure(&vm.heap)).predicate.is_input()
                && !goal.is_announced(&vm.code, &vm.heap)
                && (is_of_syntax || pace::effects_of(vm, goal).reads_state)
                && feed::is_fed_by_input(vm, goal)
        };
        goals.into_iter().find(could_tell).map(|goal| step::in_turn(vm, goal, pc))
    }

    /// `Instruction::Settle`.
    pub fn before_commitment(&mut self, vm: &mut Vm, pc: Pc, mark: Slot, commitment: Commitment) -> Go {
        if !commitment.catches && !scope::has_alternatives(vm, mark) {
            return proceed(vm, pc);
        }
        let owner = scope::at(vm, mark);
        let mut goals = goal::pending_since(&mut vm.heap, owner.map_or(0, |own| own.address()));
        goals.retain(|goal| owner.is_none() || scope::still_open(&vm.heap, goal.owner(&vm.heap)) == owner);
        if goals.is_empty() {
            return proceed(vm, pc);
        }
        let (fed, suspects) = self.in_doubt(vm, goals);
        match fed.first() {
            Some(&goal) if commitment.exports => return step::in_turn(vm, goal, pc),
            Some(&goal) => self.rest_on(vm, pc, goal, STILL_READING),
            None => {}
        }
        self.run_ahead(vm, pc, suspects)
    }

    /// Those of `goals` that may fail or throw: the ones that are fed by input, and the others.
    fn in_doubt(&mut self, vm: &mut Vm, goals: Vec<Goal>) -> (Vec<Goal>, Vec<Goal>) {
        let doubtful: Vec<Goal> = self.certainty.in_doubt(vm, goals).collect();
        doubtful.into_iter().partition(|&goal| feed::is_fed_by_input(vm, goal))
    }

    fn run_ahead(&mut self, vm: &mut Vm, pc: Pc, suspects: Vec<Goal>) -> Go {
        if suspects.is_empty() {
            return proceed(vm, pc);
        }
        let is_untouched = |&goal: &Goal| goal.task(&vm.heap).is_first && Feed::of(vm, goal).streams == 0;
        self.try_out(vm, Kind::Settling { owns_errors: suspects.iter().all(is_untouched) }, &suspects, pc)
    }

    /// A trial of `kind` that was to settle goals has been undone.
    pub fn after_settling(&mut self, vm: &mut Vm, kind: Kind, outcome: Outcome) -> Go {
        let suspects: Vec<Goal> = vm.heap.links(vm.stack.get(SUSPECTS)).map(Goal::unpack).collect();
        let pc = vm.stack.leave();
        let fate = match outcome {
            Outcome::Refuted if kind == Kind::Retreat => {
                vm.discard_above(vm.choices.height() - 1);
                return self.retreat(vm);
            }
            _ if kind == Kind::Retreat => return Ok(Next::FAIL),
            Outcome::Refuted if matches!(vm.code.instructions[pc as usize], Instruction::Settle { .. }) => {
                return Ok(Next::FAIL);
            }
            Outcome::Refuted => return self.retreat(vm),
            Outcome::Proved => return proceed(vm, pc),
            Outcome::Undecided
                if kind != Kind::Finishing
                    && let Some(&goal) = suspects.iter().find(|&&goal| ending::is_proved(vm, goal)) =>
            {
                let listed = vm.heap.linked(suspects.iter().map(|goal| goal.pack()));
                self.trials.open(vm, Kind::Finishing, u64::MAX, listed, pc);
                return step::in_turn(vm, goal, Routine::TrialSucceeded.pc());
            }
            Outcome::Undecided => still_going(vm),
            Outcome::Barred => "cannot be run ahead unseen".to_owned(),
            Outcome::Troubled(fault) => {
                let fate = if matches!(fault.cause, Cause::Stall(_)) { "stalls" } else { "raises an error" };
                vm.output.notices.push(Notice::Unread(fault));
                format!("{fate} at an element that nothing reads")
            }
        };
        suspects.iter().for_each(|goal| goal.lineage(&vm.heap).set_course(&mut vm.heap, Course::Outran));
        self.rest_on(vm, pc, suspects[0], &fate);
        proceed(vm, pc)
    }

    /// Prolog would have failed at the goal's own place, and never made the choice points since. Otherwise
    /// `doomed(S), repeat, write(x)` would go on for ever.
    fn retreat(&mut self, vm: &mut Vm) -> Go {
        let newest = vm.choices.above(0).last().copied().filter(|own| !own.ends_trial() && !vm.code.searches);
        let Some(newest) = newest else { return Ok(Next::FAIL) };
        vm.heap.undo(newest.heap_top, newest.trail_top);
        vm.stack.fp = 0;
        let goals = if RUNNING.get(&vm.heap).is_none() { unsettled(vm) } else { Vec::new() };
        match self.in_doubt(vm, goals).1 {
            none if none.is_empty() => Ok(Next::FAIL),
            suspects => self.try_out(vm, Kind::Retreat, &suspects, Routine::Fail.pc()),
        }
    }

    /// What the instruction at `pc` does rests on `goal`.
    fn rest_on(&mut self, vm: &mut Vm, pc: Pc, goal: Goal, fate: &str) {
        let ground = Ground::StillGoing(goal.procedure(&vm.heap));
        let caveat = |vm: &Vm| Caveat::Undecided(taken_to_hold(vm, goal, fate));
        match vm.code.instructions[pc as usize] {
            Instruction::Settle { .. } => self.caveats.raise(vm, pc, ground, caveat),
            _ => self.caveats.raise_at(vm, Standing::FOR_GOOD, ground, caveat),
        }
    }

    /// A sentence on a goal that its reader has left unfinished and that may yet fail, if there is one.
    pub fn left_by_reader(&mut self, vm: &mut Vm) -> Option<String> {
        let goals = vm.has_lazy_input.then(|| goal::pending(&mut vm.heap))?;
        self.in_doubt(vm, goals).0.first().map(|&goal| taken_to_hold(vm, goal, STILL_READING))
    }
}

const STILL_READING: &str = "has not read all of its input";

fn still_going(vm: &Vm) -> String {
    format!("was still going after {} steps", grouped(vm.limits.settling_steps()))
}

fn taken_to_hold(vm: &Vm, goal: Goal, fate: &str) -> String {
    format!("{} {fate}, and is taken to hold", goal.text(&vm.code, &vm.heap))
}

/// `1,000,000`.
pub fn grouped(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}
