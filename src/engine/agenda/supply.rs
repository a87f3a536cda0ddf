//! A built-in has met a variable that nothing produces. A goal that watches it may bind it all the same,
//! by a guess or at the end of a long way, so that is stepped first.

use super::goal::{self, Goal};
use super::step::{self, Purpose};
use super::{Go, Trouble};
use crate::engine::code::{Pc, Routine};
use crate::engine::store::{Cell, Heap, Packed};
use crate::engine::vm::{Local, Next, Vm};

// The frame of `Routine::Supply`.
const VARIABLE: Local<Cell> = Local::number(0);
const IS_REQUIRED: Local<bool> = Local::number(1);
const STEPS: Local<u64> = Local::number(2);

#[derive(Default)]
pub struct Supply {
    /// The variable that could not be supplied, for the built-in that is about to run again.
    hopeless: Option<usize>,
}

impl Supply {
    /// Whether a built-in that cannot do without `variable` has any goal to wait for.
    pub fn may_come(&mut self, heap: &mut Heap, variable: usize) -> bool {
        self.hopeless.take() != Some(variable) && goal::reaching(heap, |_, found| found == variable).is_some()
    }

    /// For the instruction at `pc`, which then runs again.
    pub fn start(&mut self, vm: &mut Vm, pc: Pc, variable: usize, is_required: bool) -> Go {
        let return_to = step::restart(vm, pc, variable);
        self.step(vm, Cell::reference(variable), is_required, 0, return_to)
    }

    /// `Routine::Supply`.
    pub fn go_on(&mut self, vm: &mut Vm) -> Go {
        let (variable, is_required, steps) =
            (vm.stack.get(VARIABLE), vm.stack.get(IS_REQUIRED), vm.stack.get(STEPS));
        let return_to = vm.stack.leave();
        self.step(vm, variable, is_required, steps, return_to)
    }

    fn step(&mut self, vm: &mut Vm, variable: Cell, is_required: bool, steps: u64, return_to: Pc) -> Go {
        let variable = vm.heap.deref(variable);
        let address = variable.payload();
        if !variable.is_ref() || vm.heap.awaited(address).is_some() {
            return Ok(Next::run(return_to));
        }
        let watcher = vm.heap.watchers(address).last().map(Goal::unpack).filter(|_| vm.heap.is_lazy(address));
        if let Some(watcher) = watcher.filter(|_| steps >= vm.limits.unobserved_calls) {
            let functor = vm.code.procedure(watcher.procedure(&vm.heap)).predicate.functor;
            let message = format!("{functor} took {steps} steps without producing a value that is needed");
            return Err(Trouble::Limit(message.into()));
        }
        // A goal that only holds the variable can bind it by handing it on, which is looked for briefly.
        let may_hand_on = is_required && steps < vm.limits.run_ahead_steps;
        let holder = |heap: &mut Heap| goal::reaching(heap, |_, found| found == address);
        let Some(goal) = watcher.or_else(|| may_hand_on.then(|| holder(&mut vm.heap))?) else {
            self.hopeless = is_required.then_some(address);
            return Ok(Next::run(return_to));
        };
        vm.open_routine([variable, is_required.pack(), (steps + 1).pack()], return_to);
        step::step(vm, goal, Purpose::Turn, Routine::Supply.pc())
    }
}
