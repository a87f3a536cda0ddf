//! Runs the cleanups that a ball passes, and those that are owed when the query ends.

use super::{Event, Flow, Machine, report};
use crate::engine::code::{Helper, Pc, Routine};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::cleanups::{before_cut, go_back, height, owe};
use crate::engine::vm::{Next, Vm};
use crate::program::builtin::Cleanup;

impl Machine {
    pub(super) fn cleanup_builtin(&mut self, pc: Pc, builtin: Cleanup, args: &[Cell]) -> Flow {
        let vm = &mut self.vm;
        match builtin {
            Cleanup::Owe => {
                owe(vm, args[0]);
                // Its owner may now have to catch Ctrl-C.
                if !std::mem::replace(&mut self.has_owed_cleanup, true) {
                    return report(Event::Working, Next::run(pc + 1));
                }
            }
            // The instruction loop then leaves every cut to the machine.
            Cleanup::WatchCuts => vm.has_streams = true,
            Cleanup::RunFrom => {
                return Ok(before_cut(vm, usize::unpack(args[0]), pc).unwrap_or(Next::run(pc + 1)));
            }
            Cleanup::WindUp => return self.wind_up(),
        }
        Ok(Next::run(pc + 1))
    }

    /// Runs the newest if the ball in hand passes it on its way to `catcher`, and throws that again.
    pub(super) fn clean_up_for_ball(&mut self, catcher: Option<usize>) -> Option<Next> {
        let Machine { vm, agenda, exceptions, .. } = self;
        let passed = Some(height(vm)?).filter(|&own| Some(own) > catcher)?;
        let throw = |vm: &mut Vm| {
            let ball = exceptions.ball(vm);
            vm.heap.named("throw", &[ball])
        };
        agenda
            .trials
            .let_ball_out(vm, Some(passed), exceptions.is_error())
            .then(|| go_back(vm, catcher, throw))?
    }

    /// Runs those that are owed, newest first, and then reports why the query has ended.
    pub(super) fn wind_up(&mut self) -> Flow {
        let vm = &mut self.vm;
        // Work that nobody has seen is taken back, and owes nothing.
        let unseen = self.agenda.trials.height_of_look_ahead().filter(|_| height(vm).is_some());
        self.agenda.trials.discard_above(vm, 0);
        unseen.into_iter().for_each(|height| _ = vm.back_to(height));
        if let Some(next) = go_back(vm, None, |_| Cell::NIL) {
            return Ok(next);
        }
        vm.discard_above(0);
        report(self.ending.take().unwrap_or(Event::Exhausted), Next::FAIL)
    }

    pub fn owes_cleanup(&self) -> bool {
        height(&self.vm).is_some() || self.generators.owe_cleanup()
    }

    /// What is left to do if the query goes no further. After a result, that is as for a cut.
    pub(super) fn work_to_stop(&mut self) -> Next {
        if self.owes_cleanup() && [Next::FAIL, Next::run(Routine::Schedule.pc())].contains(&self.resume) {
            self.vm.stack.fp = 0;
            return self.vm.call_helper(Helper::CleanUpAll, &[], Routine::Fail.pc());
        }
        self.wind_up().unwrap_or(Next::FAIL)
    }
}
