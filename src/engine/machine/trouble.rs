//! What stops an instruction from finishing: a value still to be produced, an exception, a stall or a limit.

use super::{Event, Flow, Machine, Setback, report};
use crate::engine::agenda::{Outcome, Trouble, stall, step};
use crate::engine::builtins::Interrupt;
use crate::engine::code::{Helper, Pc};
use crate::engine::loops::Strategy;
use crate::engine::vm::{Cause, Exceptions, Fault, Next};
use crate::program::Builtin;

impl Machine {
    /// Deals with what stopped the instruction at `pc`, which was running the built-in `within`.
    #[cold]
    pub(super) fn interrupted(&mut self, pc: Pc, interrupt: Interrupt, within: Option<Builtin>) -> Flow {
        let Machine { vm, agenda, supply, .. } = self;
        vm.heap.attention.clear();
        let is_in_head =
            vm.code.clause_at(pc).is_some_and(|clause| pc < clause.body) && vm.own_choice().is_some();
        let go = match interrupt {
            Interrupt::Help { helper, args, .. } if !is_in_head => {
                Ok(vm.call_helper(helper, &args[..Helper::NAMES[helper as usize].1], pc))
            }
            Interrupt::Await(variable) | Interrupt::Help { variable, .. }
                if vm.heap.awaited(variable).is_some() =>
            {
                return self.dispatch_await(pc, variable);
            }
            Interrupt::Await(variable) | Interrupt::Help { variable, .. } => {
                supply.start(vm, pc, variable, false)
            }
            Interrupt::Lack(variable) => supply.start(vm, pc, variable, true),
            Interrupt::Unbound(variable, _) if step::owes(vm, variable) => Err(Trouble::Stall(variable)),
            Interrupt::Throw(_) | Interrupt::Unbound(..) if let Some(go) = agenda.before_effect(vm, pc) => go,
            Interrupt::Throw(ball) | Interrupt::Unbound(_, ball) => {
                self.exceptions.throw(vm, pc, ball, within);
                return self.unwind();
            }
            Interrupt::Limit(message) => {
                let builtin =
                    vm.blame(pc, within).0.filter(|_| within.is_some()).map(|functor| format!("{functor}: "));
                Err(Trouble::Limit((builtin.unwrap_or_default() + &message).into()))
            }
            Interrupt::Barred => return Ok(agenda.trials.abandon_innermost(vm, Outcome::Barred)),
            Interrupt::Pause => return report(Event::Working, Next::run(pc)),
            Interrupt::Halt(status) => {
                let unseen = agenda.trials.abandon_look_ahead(vm, Outcome::Undecided);
                return unseen.map_or_else(|| self.end(Event::Halt(status)), Ok);
            }
        };
        self.or_trouble(pc, go)
    }

    /// A trial that meets a limit or a stall has only failed to decide.
    #[cold]
    pub(super) fn trouble(&mut self, pc: Pc, trouble: Trouble) -> Flow {
        let (vm, trials) = (&mut self.vm, &mut self.agenda.trials);
        let (is_on_trial, is_counted) = (trials.innermost().is_some(), vm.heap.collections == 0);
        let cause = match trouble {
            Trouble::Limit(_) | Trouble::LeftRecursion(_) if is_on_trial => {
                return Ok(trials.abandon_innermost(vm, Outcome::Undecided));
            }
            Trouble::Limit(message) => Cause::Limit(message.into()),
            Trouble::LeftRecursion(message) => Cause::LeftRecursion(message.into()),
            Trouble::Stall(_) if self.rational.strategy == Strategy::Rational => {
                return self.end(Event::Setback(Setback::Feedback));
            }
            Trouble::Stall(variable) => {
                // Counting the elements reads the whole heap, and trials may stall again and again.
                vm.heap.history.walked += if is_on_trial && is_counted { vm.heap.top() as u64 } else { 0 };
                Cause::Stall(stall::describe(vm, variable, is_counted.then_some(&self.subjects[..])).into())
            }
        };
        let is_stall = matches!(cause, Cause::Stall(_));
        let fault = Box::new(Fault { cause, clause: vm.blame(pc, None).1 });
        match is_on_trial {
            true => Ok(trials.abandon_innermost(vm, Outcome::Troubled(fault))),
            false if is_stall && !is_counted => self.end(Event::Setback(Setback::Stall(fault))),
            false => self.end(Event::Fault(fault)),
        }
    }

    /// Takes the exception to the innermost catch/3, unless it was met by looking ahead.
    pub(super) fn unwind(&mut self) -> Flow {
        let catcher = Exceptions::catcher(&self.vm);
        if let Some(next) = self.clean_up_for_ball(catcher) {
            return Ok(next);
        }
        let (vm, trials, exceptions) = (&mut self.vm, &mut self.agenda.trials, &mut self.exceptions);
        if trials.let_ball_out(vm, catcher, exceptions.is_error())
            && let Some(height) = catcher
        {
            return Ok(Exceptions::unwind(vm, height));
        }
        let fault = Box::new(exceptions.uncaught(vm));
        let unseen = trials.abandon_look_ahead(vm, Outcome::Troubled(fault.clone()));
        unseen.map_or_else(|| self.end(Event::Fault(fault)), Ok)
    }

    /// Ends the query, with all that it has really written.
    pub(super) fn end(&mut self, event: Event) -> Flow {
        self.ending.get_or_insert(event);
        self.wind_up()
    }
}
