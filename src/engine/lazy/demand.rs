//! Demand: whatever needs a variable that a pending goal produces steps that goal first.

use super::probe::Verdict;
use crate::engine::code::{Code, Helper, Instruction, Pc};
use crate::engine::errors::{Attempt, Interrupt};
use crate::engine::machine::{Global, Machine, Next};
use crate::engine::store::{Cell, Heap};

impl Machine {
    /// The procedure whose head or leading tests `pc` belongs to.
    #[inline(always)]
    pub(in crate::engine) fn head_in_progress(&self, code: &Code, pc: Pc) -> Option<usize> {
        match code.instructions[self.clause as usize - 1] {
            Instruction::Retry { procedure, body, .. } if (self.clause..body).contains(&pc) => {
                Some(procedure as usize)
            }
            _ => None,
        }
    }

    /// Steps `producer`, then runs the instruction at `pc` again.
    ///
    /// A head starts over instead, and its choice point is removed meanwhile. Otherwise each clause that
    /// failed would undo the producer's work, and a cut would remove the producer's alternatives.
    #[inline(never)]
    pub(in crate::engine) fn demand(&mut self, code: &Code, pc: Pc, producer: Cell) -> Next {
        self.patience.demands += 1;
        let (own_size, return_to) = match self.head_in_progress(code, pc) {
            Some(procedure) => {
                if self.choices.len() > self.cut_barrier() {
                    self.backtrack();
                }
                (code.procedures[procedure].frame, self.clause - 1)
            }
            None => (code.frame_at(pc), pc),
        };
        self.step(code, producer, own_size, return_to)
    }

    /// Finishes the unifications that the instruction at `pc` had to defer.
    #[cold]
    pub(in crate::engine) fn resume_deferred(&mut self, code: &Code, pc: Pc) -> Next {
        let (variables, values): (Vec<Cell>, Vec<Cell>) = self.deferred.drain(..).unzip();
        if self.head_in_progress(code, pc).is_some()
            && let Some(producer) = self.producer_of(self.heap.deref(variables[0]))
        {
            return self.demand(code, pc, producer);
        }
        let args = [self.heap.list(&variables, Cell::NIL), self.heap.list(&values, Cell::NIL)];
        self.call_helper(code, Helper::UnifyLazily, &args, pc + 1)
    }

    /// The value of `term`, which may be an unbound variable only if nothing is about to produce it.
    #[inline]
    pub(in crate::engine) fn inspect(&self, term: Cell) -> Attempt<Cell> {
        self.awaited_producer(term)
            .map_or(Ok(self.heap.deref(term)), |producer| Err(Interrupt::Step(producer)))
    }

    /// The producer of `term`, if that is a variable which has one.
    #[inline(always)]
    pub(super) fn awaited_producer(&self, term: Cell) -> Option<Cell> {
        Some(self.heap.deref(term))
            .filter(|term| term.is_ref())
            .and_then(|variable| self.producer_of(variable))
    }

    /// The value of `term`. If it is unbound, the pending goals that reach it get a chance to bind it.
    #[inline]
    pub(in crate::engine) fn require(&mut self, term: Cell) -> Attempt<Cell> {
        let term = self.inspect(term)?;
        if term.is_ref() { Err(self.lack(term)) } else { Ok(term) }
    }

    #[cold]
    fn lack(&mut self, variable: Cell) -> Interrupt {
        // Not trailed: a head that starts over would undo it.
        let place = self.heap.constants_end + Global::Lacking as usize;
        let name = Cell::index(variable.payload());
        let is_same = std::mem::replace(&mut self.heap.cells[place], name) == name;
        self.patience.lacking_steps = if is_same { self.patience.lacking_steps + 1 } else { 0 };
        match self.goal_to_bind(variable.payload()) {
            Some(goal) if self.patience.lacking_steps < self.limits.run_ahead_steps.max(100) => {
                Interrupt::Step(goal)
            }
            _ => {
                self.patience.lacking_steps = 0;
                self.error("instantiation_error", &[], None)
            }
        }
    }

    /// Of the pending goals that hold `variable`, the oldest whose step would bind it, or else the oldest.
    /// Stepping one that merely consumes it would only make that guess.
    fn goal_to_bind(&mut self, variable: usize) -> Option<Cell> {
        let (code, holds) = (self.code.clone(), |_: &Heap, found| found == variable);
        let oldest = self.goal_reaching(&holds)?;
        let mut candidate = Some(oldest);
        while let Some(goal) = candidate {
            let (procedure, base) = self.frame_for(&code, goal, code.largest_frame);
            if self.probe(&code, procedure, base) == Verdict::Waits && self.would_bind.contains(&variable) {
                return Some(goal);
            }
            candidate = self.goal_reaching_from(self.heap.next_goal(goal), &holds);
        }
        Some(oldest)
    }

    /// The oldest pending goal that holds a variable which passes `test`.
    pub(super) fn goal_reaching(&mut self, test: &dyn Fn(&Heap, usize) -> bool) -> Option<Cell> {
        self.oldest_pending().and_then(|oldest| self.goal_reaching_from(oldest, test))
    }

    fn goal_reaching_from(&mut self, mut goal: Cell, test: &dyn Fn(&Heap, usize) -> bool) -> Option<Cell> {
        while goal.is_struct() {
            if self.heap.is_pending(goal)
                && self.heap.find_variable(self.heap.goal_term(goal), test).is_some()
            {
                return Some(goal);
            }
            goal = self.heap.next_goal(goal);
        }
        None
    }

    /// Succeeds once no part of `term` is still to be produced.
    pub(in crate::engine) fn force_all(&mut self, term: Cell) -> Attempt<()> {
        if self.agenda.first == Cell::NIL {
            return Ok(());
        }
        let lazy = self.heap.find_variable(term, |heap, variable| heap.producer(variable).is_some());
        match lazy.and_then(|variable| self.heap.producer(variable)) {
            Some(producer) => Err(Interrupt::Help { helper: Helper::ForceAll, args: [term; 2], producer }),
            None => Ok(()),
        }
    }
}
