//! What happens when only pending goals are left: a result, or a step for the oldest.

use crate::engine::code::{Code, Pc, Routine};
use crate::engine::machine::{Event, Global, Machine, Next};
use crate::engine::store::{Cell, Heap};

/// A condition may be evaluated many times, so its goals run this fraction as far ahead as an answer's.
const CONDITION_SHARE: u64 = 20;
/// While no goal watches a visible variable, the queue is searched for one on every so many turns.
const TURNS_PER_SEARCH: u64 = 64;

/// Pending goals are being stepped only to see whether they fail.
pub struct RunAhead {
    /// Of two choice points: the lower goes on with everything undone, the upper is reached by failure.
    pub height: usize,
    pub deadline: u64,
}

impl Machine {
    pub(in crate::engine) fn schedule(&mut self, code: &Code) -> Next {
        const HERE: Routine = Routine::Schedule;
        if self.agenda.woken.is_list() {
            return self.look_at_woken(HERE);
        }
        let Some(oldest) = self.oldest_pending() else {
            self.observe();
            return self.stop(Event::Answer, Next::Fail);
        };
        let has_changed = self.global(Global::Changes) != Cell::NIL;
        if has_changed {
            self.name_new_variables();
            self.patience.idle_turns = 0;
        }
        if !self.may_refine() {
            self.observe();
            return self.run_ahead(
                HERE.frame(),
                Routine::AnswerWithPending.pc(),
                self.limits.run_ahead_steps,
            );
        }
        if !has_changed {
            return self.step(code, oldest, HERE.frame(), HERE.pc());
        }
        self.observe();
        self.reported_changes = self.global(Global::Changes);
        self.approximations += 1;
        self.set_global(Global::Changes, Cell::NIL);
        self.set_global(Global::LastApproximation, Cell::index(self.approximations as usize));
        self.stop(Event::Approximation, Next::Run(HERE.pc()))
    }

    fn observe(&mut self) {
        (self.patience.unobserved_calls, self.patience.unfoldings, self.patience.idle_turns) = (0, 0, 0);
        self.refines = self.global(Global::LastApproximation).payload() as u64;
    }

    fn look_at_woken(&mut self, routine: Routine) -> Next {
        self.open_step(Cell::NIL, routine.frame(), routine.pc());
        Next::Run(Routine::EndStep.pc())
    }

    /// Whether a pending goal can still reach a visible variable. A goal that only carries one along,
    /// and never watches it, stops counting after a while.
    fn may_refine(&mut self) -> bool {
        let witness = self.heap.deref(self.global(Global::Witness));
        if witness.is_ref() && self.heap.is_watched(witness.payload()) {
            return true;
        }
        self.patience.idle_turns += 1;
        if self.patience.idle_turns % TURNS_PER_SEARCH != 1 {
            return true;
        }
        let is_witness =
            |heap: &Heap, variable| heap.name_of(variable).is_some() && heap.is_watched(variable);
        if let Some(goal) = self.goal_reaching(&is_witness) {
            let witness = self.heap.find_variable(self.heap.goal_term(goal), is_witness);
            self.set_global(Global::Witness, witness.map_or(Cell::NIL, Cell::reference));
            self.patience.idle_turns = 0;
            return true;
        }
        self.patience.idle_turns <= self.limits.run_ahead_steps.max(1)
            && self.goal_reaching(&|heap, variable| heap.name_of(variable).is_some()).is_some()
    }

    /// Before a condition commits: runs ahead if it has left goals of its own pending.
    #[inline]
    pub(in crate::engine) fn settle(&mut self, code: &Code, pc: Pc, mark: usize) -> Next {
        let before = &self.choices[mark].agenda;
        if (before.spawned, before.woken) == (self.agenda.spawned, self.agenda.woken) {
            return Next::Run(pc + 1);
        }
        self.run_ahead(code.frame_at(pc), pc + 1, self.limits.run_ahead_steps / CONDITION_SHARE)
    }

    /// Steps the pending goals for a while. Unless they fail, undoes that and goes on at `then`.
    fn run_ahead(&mut self, own_size: usize, then: Pc, steps: u64) -> Next {
        self.run_aheads
            .push(RunAhead { height: self.choices.len(), deadline: self.steps().saturating_add(steps) });
        self.push_choice(then, own_size);
        self.push_choice(Routine::RunAheadFailed.pc(), own_size);
        self.fp = self.new_frame(own_size, Routine::RunAhead.frame(), then);
        Next::Run(Routine::RunAhead.pc())
    }

    pub(in crate::engine) fn step_ahead(&mut self, code: &Code) -> Next {
        const HERE: Routine = Routine::RunAhead;
        if self.agenda.woken.is_list() {
            return self.look_at_woken(HERE);
        }
        match self.oldest_pending() {
            Some(oldest) => self.step(code, oldest, HERE.frame(), HERE.pc()),
            None => self.end_run_ahead(self.run_aheads.len() - 1),
        }
    }

    /// Ends the run-ahead at `index`, and those inside it, as having found no failure.
    pub(in crate::engine) fn end_run_ahead(&mut self, index: usize) -> Next {
        self.discard_above(self.run_aheads[index].height + 1);
        self.run_aheads.truncate(index);
        Next::Fail
    }

    pub(in crate::engine) fn fail_run_ahead(&mut self) -> Next {
        self.discard_above(self.choices.len() - 1);
        Next::Fail
    }
}
