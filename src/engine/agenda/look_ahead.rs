//! Runs pending goals on, unseen, to learn whether they hold: proved, refuted or undecided.

use super::Go;
use super::caveats::{Caveat, Caveats, Ground};
use super::certainty::Certainty;
use super::goal::{self, Goal};
use super::scope::{self, Scope};
use super::step::{self, Purpose};
use super::trial::{Kind, Outcome, Trials};
use crate::engine::code::{Pc, Routine, Slot};
use crate::engine::store::{CHANGES, Cell, Heap, Packed, Register, Root};
use crate::engine::vm::{Cause, Local, Next, Notice, Vm};

/// The goals that have not yet been offered a turn in this round.
const ROUND: Register<Cell> = Register::at(Root::Round);

/// The slot of a trial's frame that holds the goal which is being settled.
const SUSPECT: Local<Goal> = Local::number(0);

// The frame of `Routine::RunOn`.
const OWNER: Local<Option<Scope>> = Local::number(0);
const STILL_TO_STEP: Local<Cell> = Local::number(1);
const CHANGES_BEFORE: Local<Cell> = Local::number(2);
const ROUNDS: Local<u64> = Local::number(3);

#[derive(Default)]
pub struct LookAhead {
    certainty: Certainty,
    /// The latest look before an answer has bound a visible variable, so its work stands.
    pub has_refined: bool,
    /// A visible stream has had the last turn.
    is_turn_due: bool,
}

/// The pending goals of `owner`, or all of them.
fn goals_of(heap: &mut Heap, owner: Option<Scope>) -> Vec<Goal> {
    let mut goals = goal::pending_since(heap, owner.map_or(0, Scope::address));
    goals.retain(|goal| owner.is_none() || scope::still_open(heap, goal.owner(heap)) == owner);
    goals
}

fn begin(vm: &mut Vm, trials: &mut Trials, kind: Kind, steps: u64, subject: Cell, return_to: Pc) {
    vm.open_routine([subject], return_to);
    trials.begin(vm, kind, vm.choices.height(), steps);
    vm.push_choice(Routine::TrialOver.pc(), Routine::FRAME);
}

impl LookAhead {
    /// `Instruction::Settle`: a scope is about to commit to the goals that it has left pending.
    pub fn settle(&mut self, vm: &mut Vm, trials: &mut Trials, pc: Pc, mark: Slot, closes: bool) -> Go {
        let owner = scope::at(vm, mark);
        let goals =
            if scope::has_alternatives(vm, mark) { goals_of(&mut vm.heap, owner) } else { Vec::new() };
        let suspect = self.certainty.first_in_doubt(vm, &goals);
        if let Some(owner) = owner.filter(|_| closes) {
            scope::close(&mut vm.heap, owner);
        }
        let Some(suspect) = suspect else { return Ok(Next::run(pc + 1)) };
        begin(vm, trials, Kind::Settling, vm.limits.settling_steps(), suspect.pack(), pc + 1);
        owner.into_iter().for_each(|owner| scope::reopen(&mut vm.heap, owner));
        self.start(vm, trials, owner)
    }

    /// Leads to `Routine::Answer`, or back to the scheduler if a visible variable is bound after all.
    pub fn before_answer(&mut self, vm: &mut Vm, trials: &mut Trials) -> Go {
        begin(vm, trials, Kind::Answer, vm.limits.run_ahead_steps, Cell::NIL, Routine::Schedule.pc());
        self.start(vm, trials, None)
    }

    fn start(&mut self, vm: &mut Vm, trials: &mut Trials, owner: Option<Scope>) -> Go {
        if let Some(next) = trials.abandon_overdue(vm) {
            return Ok(next);
        }
        vm.open_routine(
            [owner.pack(), Cell::NIL, CHANGES.get(&vm.heap), Cell::index(0)],
            Routine::TrialSucceeded.pc(),
        );
        self.run_on(vm, trials)
    }

    /// `Routine::RunOn`: gives each goal a step, round after round.
    pub fn run_on(&mut self, vm: &mut Vm, trials: &mut Trials) -> Go {
        let stack = &vm.stack;
        let (owner, changes) = (stack.get(OWNER), stack.get(CHANGES_BEFORE));
        let (mut round, mut rounds) = (stack.get(STILL_TO_STEP), stack.get(ROUNDS));
        let return_to = vm.stack.leave();
        let Some(kind) = trials.innermost_of_frame(vm) else {
            // Backtracking has come back into a step whose work was kept.
            self.has_refined = true;
            return Ok(Next::run(vm.stack.leave()));
        };
        let is_for_answer = kind == Kind::Answer;
        if is_for_answer && CHANGES.get(&vm.heap) != changes {
            self.has_refined = true;
            trials.keep(vm);
            return Ok(Next::run(vm.stack.leave()));
        }
        loop {
            let Some((goal, rest)) = vm.heap.unlink(round) else {
                let goals = goals_of(&mut vm.heap, owner);
                rounds += 1;
                // The goals that could fail may have ended by now, which is checked at doubling intervals.
                let may_be_certain = !is_for_answer && rounds > 1 && rounds.is_power_of_two();
                if goals.is_empty() || may_be_certain && self.certainty.first_in_doubt(vm, &goals).is_none() {
                    return Ok(Next::run(return_to));
                }
                round = vm.heap.linked(goals.into_iter().map(Goal::pack));
                continue;
            };
            round = rest;
            if Goal::unpack(goal).is_pending(&vm.heap) {
                vm.open_routine([owner.pack(), round, changes, rounds.pack()], return_to);
                return step::step(vm, Goal::unpack(goal), Purpose::Turn, Routine::RunOn.pc());
            }
        }
    }

    /// While a visible stream goes on, the other goals take turns. `None` if this turn is nobody's.
    pub fn give_turn(&mut self, vm: &mut Vm, trials: &mut Trials) -> Option<Go> {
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
        begin(vm, trials, Kind::Turn, steps, Cell::NIL, Routine::Schedule.pc());
        Some(step::step(vm, goal, Purpose::Turn, Routine::TrialSucceeded.pc()))
    }

    /// `Routine::TrialSucceeded`.
    pub fn succeed(vm: &mut Vm, trials: &mut Trials) -> Next {
        // The trial has ended already if this is a later solution.
        match trials.innermost_of_frame(vm) {
            None => Next::run(vm.stack.leave()),
            Some(Kind::Turn) if trials.has_effects(vm) => trials.abandon_innermost(vm, Outcome::Undecided),
            Some(Kind::Answer | Kind::Settling) => trials.abandon_innermost(vm, Outcome::Proved),
            Some(_) => {
                trials.keep(vm);
                Next::run(vm.stack.leave())
            }
        }
    }

    /// A look ahead has been undone.
    pub fn conclude(vm: &mut Vm, caveats: &mut Caveats, kind: Kind, outcome: Outcome) -> Next {
        let fate = match outcome {
            Outcome::Refuted => return Next::FAIL,
            Outcome::Proved => None,
            Outcome::Undecided => {
                Some(format!("was still going after {} steps", grouped(vm.limits.settling_steps())))
            }
            Outcome::Barred => Some("cannot be run ahead unseen".to_owned()),
            Outcome::Troubled(fault) => {
                let fate = if matches!(fault.cause, Cause::Stall(_)) { "stalls" } else { "raises an error" };
                vm.output.notices.push(Notice::Unread(fault));
                Some(format!("{fate} at an element that nothing reads"))
            }
        };
        if let Some(fate) = fate.filter(|_| kind == Kind::Settling) {
            let suspect = vm.stack.get(SUSPECT);
            caveats.raise(
                vm,
                Routine::TrialOver.pc(),
                Ground::StillGoing(suspect.procedure(&vm.heap)),
                |vm| {
                    let goal = vm.heap.outline(suspect.shown(&vm.code, &vm.heap).unwrap_or(Cell::NIL));
                    Caveat::Undecided(format!("{} {fate}, and is taken to hold", vm.code.show(&goal)))
                },
            );
        }
        let return_to = vm.stack.leave();
        Next::run(if kind == Kind::Answer { Routine::Answer.pc() } else { return_to })
    }
}

/// `1,000,000`.
pub fn grouped(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}
