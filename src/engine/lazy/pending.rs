//! The life of a coinductive goal: it is rewritten, fails or waits; and then takes its step.

use super::probe::Verdict;
use crate::engine::code::{Code, Constrained, Mode, Pc, Routine, frame};
use crate::engine::machine::{Global, Machine, Next, Strategy};
use crate::engine::store::{Cell, Heap, tag};

/// The fields of a goal's record.
mod field {
    /// The goal as a term while it is pending, then `RUNNING`, then `FINISHED`. Overwriting the term
    /// lets go of its arguments, though the record may still be in lists.
    pub const STATE: usize = 1;
    pub const NEXT: usize = 2;
    pub const PROCEDURE: usize = 3;
}

const RUNNING: Cell = Cell::index(0);
const FINISHED: Cell = Cell::index(1);

/// The slots of the frame that a step returns to: its goal, and the agenda of what it interrupted.
mod step_slot {
    pub const GOAL: u32 = 3;
    pub const CURRENT: u32 = 4;
    pub const WOKEN: u32 = 5;
    pub const SPAWNED: u32 = 6;
}

impl Heap {
    #[inline(always)]
    pub fn is_pending(&self, goal: Cell) -> bool {
        goal.is_struct() && self[goal.payload() + field::STATE].is_struct()
    }

    #[inline(always)]
    pub fn is_finished(&self, goal: Cell) -> bool {
        self[goal.payload() + field::STATE] == FINISHED
    }

    /// The term of a pending goal.
    pub fn goal_term(&self, goal: Cell) -> Cell {
        self[goal.payload() + field::STATE]
    }

    pub fn procedure_of(&self, goal: Cell) -> usize {
        self[goal.payload() + field::PROCEDURE].payload()
    }

    /// The goal after `goal` in the queue, or `NIL`.
    pub fn next_goal(&self, goal: Cell) -> Cell {
        self[goal.payload() + field::NEXT]
    }
}

impl Machine {
    #[inline(never)]
    pub(in crate::engine) fn call_coinductive(&mut self, code: &Code, procedure: u32) -> Next {
        if self.strategy == Strategy::Lazy
            && let Some(constrained) = &code.procedures[procedure as usize].constrained
            && let Some(variables) = self.wide_open(constrained)
        {
            let goal = self.enqueue(code, procedure);
            variables
                .into_iter()
                .filter(|&variable| variable != 0)
                .for_each(|variable| self.watch(variable, goal));
            return Next::Run(self.proceed());
        }
        self.probe_and_call(code, procedure)
    }

    /// The usual state of a stream's next goal, which needs no probe: every argument that a head
    /// constrains is an unbound variable of its own. Unused places of the result are 0.
    #[inline(always)]
    fn wide_open(&self, constrained: &Constrained) -> Option<[usize; 3]> {
        let mut variables = [0; 3];
        for index in 0..variables.len() {
            let Some(slot) = constrained[index] else { break };
            let argument = self.heap.deref(self.slot(slot.get()));
            if !argument.is_ref() || argument.payload() == variables[0] || argument.payload() == variables[1]
            {
                return None;
            }
            variables[index] = argument.payload();
        }
        Some(variables)
    }

    #[inline(never)]
    fn probe_and_call(&mut self, code: &Code, procedure: u32) -> Next {
        self.met_coinduction = true;
        let is_certified = code.procedures[procedure as usize].advice.doubt.is_none();
        if !is_certified && let Some(stop) = self.count_uncertified_call(code, procedure) {
            return stop;
        }
        let verdict = self.probe(code, procedure, self.fp);
        match (verdict, self.strategy) {
            (Verdict::Fails, _) => Next::Fail,
            (_, Strategy::Rational) => self.close_or_unfold(code, procedure, verdict),
            (Verdict::Waits, _) => {
                if !is_certified {
                    self.set_global(Global::Rewriting, Cell::NIL);
                }
                self.suspend(code, procedure)
            }
            _ if !is_certified && self.has_made_progress(code, procedure) => self.suspend(code, procedure),
            (_, Strategy::RationalLazy) => self.close_or_unfold(code, procedure, verdict),
            (_, Strategy::Lazy) => self.try_all_clauses(code, procedure),
        }
    }

    /// The call in the running frame as a term. Its variables stay loose, since no program sees it.
    #[inline(always)]
    pub(in crate::engine) fn call_as_term(&mut self, code: &Code, procedure: u32) -> Cell {
        let (procedure, term) =
            (&code.procedures[procedure as usize], Cell::tagged(tag::STRUCT, self.heap.top()));
        let header = Cell::header(procedure.predicate.functor);
        // Copies of a known length are several times cheaper than a loop.
        match self.stack[self.fp + frame::HEADER..][..procedure.arity] {
            [a, b] => self.heap.cells.extend_from_slice(&[header, a, b]),
            [a, b, c] => self.heap.cells.extend_from_slice(&[header, a, b, c]),
            ref args => self.heap.cells.extend(std::iter::once(&header).chain(args)),
        }
        term
    }

    /// Makes the call that was just probed a pending goal, and returns from it.
    pub(super) fn suspend(&mut self, code: &Code, procedure: u32) -> Next {
        let goal = self.enqueue(code, procedure);
        self.watch_all(goal);
        if self.tracing {
            self.trace_suspension(self.heap.goal_term(goal));
        }
        Next::Run(self.proceed())
    }

    #[inline(always)]
    fn enqueue(&mut self, code: &Code, procedure: u32) -> Cell {
        let term = self.call_as_term(code, procedure);
        let goal = self.heap.record(&[term, Cell::NIL, Cell::index(procedure as usize)]);
        match std::mem::replace(&mut self.agenda.last, goal) {
            Cell::NIL => self.agenda.first = goal,
            last => self.heap.set(last.payload() + field::NEXT, goal),
        }
        self.agenda.spawned = self.agenda.spawned.wrapping_add(1);
        goal
    }

    #[inline(always)]
    fn watch_all(&mut self, goal: Cell) {
        for index in 0..self.would_bind.len() {
            self.watch(self.would_bind[index], goal);
        }
    }

    /// Puts the arguments of the pending `goal` in a new frame above the running one, which has `own_size`.
    #[inline(always)]
    pub(super) fn frame_for(&mut self, code: &Code, goal: Cell, own_size: usize) -> (u32, usize) {
        let (procedure, term) = (self.heap.procedure_of(goal), self.heap.goal_term(goal));
        let (size, arity) = (code.procedures[procedure].frame, code.procedures[procedure].arity);
        let base = self.new_frame(own_size, size, Routine::EndStep.pc());
        let (slots, args) = (&mut self.stack[base + frame::HEADER..], &self.heap.cells[term.payload() + 1..]);
        match (slots.first_chunk_mut::<4>(), args.first_chunk()) {
            // Copying too much is harmless, as the frame is the topmost, and cheaper than a loop.
            (Some(slots), Some(args)) if arity <= 4 => *slots = *args,
            _ => slots[..arity].copy_from_slice(&args[..arity]),
        }
        (procedure as u32, base)
    }

    /// Starts the frame that a step returns to. With `NIL` for a goal, it only looks at the woken goals.
    #[inline(always)]
    pub(super) fn open_step(&mut self, goal: Cell, own_size: usize, return_to: Pc) {
        self.fp = self.new_frame(own_size, Routine::EndStep.frame(), return_to);
        // Goals woken inside a step wait for its end, when its subgoals have claimed what they produce.
        let is_nested = self.agenda.current != Cell::NIL && goal != Cell::NIL;
        let woken = if is_nested { std::mem::replace(&mut self.agenda.woken, Cell::NIL) } else { Cell::NIL };
        let saved = [goal, self.agenda.current, woken, Cell::index(self.agenda.spawned as usize)];
        self.stack[self.fp + frame::HEADER..][..saved.len()].copy_from_slice(&saved);
        self.agenda.current = goal;
    }

    /// Resolves the pending `goal` with its clauses, then goes on at `return_to` in the running frame.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        code: &Code,
        mut goal: Cell,
        mut own_size: usize,
        mut return_to: Pc,
    ) -> Next {
        loop {
            self.open_step(goal, own_size, return_to);
            let (id, base) = self.frame_for(code, goal, Routine::EndStep.frame());
            self.heap.set(goal.payload() + field::STATE, RUNNING);
            self.fp = base;
            let procedure = &code.procedures[id as usize];
            // The head would only demand this argument and start over, so a pipeline is entered all at once.
            if let Some((slot, retry)) = procedure.first_read
                && let Some(producer) = self.awaited_producer(self.slot(slot))
            {
                (goal, own_size, return_to) = (producer, procedure.frame, retry);
                continue;
            }
            if procedure.mode != Mode::Coinductive {
                self.take_snapshot(code, id, procedure.advice.period);
            } else if procedure.advice.doubt.is_some() {
                self.note_unbound_arguments(code, id);
            }
            return self.try_all_clauses(code, id);
        }
    }

    /// Looks again at each goal that the step woke, then returns to what it interrupted.
    #[inline(always)]
    pub(in crate::engine) fn end_step(&mut self, code: &Code) -> Next {
        let own = self.slot(step_slot::GOAL);
        if own != Cell::NIL {
            self.heap.set(own.payload() + field::STATE, FINISHED);
        }
        while self.agenda.woken.is_list() {
            if let Some(next) = self.reconsider_woken(code) {
                return next;
            }
        }
        self.agenda.current = self.slot(step_slot::CURRENT);
        self.agenda.woken = self.slot(step_slot::WOKEN);
        self.agenda.spawned = self.slot(step_slot::SPAWNED).payload() as u32;
        Next::Run(self.proceed())
    }

    #[inline(never)]
    fn reconsider_woken(&mut self, code: &Code) -> Option<Next> {
        let link = self.agenda.woken.payload();
        self.agenda.woken = self.heap[link + 1];
        let goal = Some(self.heap[link]).filter(|&goal| self.heap.is_pending(goal))?;
        let (procedure, base) = self.frame_for(code, goal, Routine::EndStep.frame());
        match self.probe(code, procedure, base) {
            Verdict::Fails => Some(Next::Fail),
            Verdict::Rewrites => Some(self.step(code, goal, Routine::EndStep.frame(), Routine::EndStep.pc())),
            Verdict::Waits => {
                self.watch_all(goal);
                None
            }
        }
    }

    /// The pending goals, oldest first.
    pub(in crate::engine) fn pending_goals(&self) -> impl Iterator<Item = Cell> {
        let queue = std::iter::successors(Some(self.agenda.first), |&goal| {
            goal.is_struct().then(|| self.heap.next_goal(goal))
        });
        queue.filter(|&goal| self.heap.is_pending(goal))
    }

    /// The oldest pending goal, which is made the head of the queue.
    pub(super) fn oldest_pending(&mut self) -> Option<Cell> {
        let oldest = self.pending_goals().next();
        self.agenda.first = oldest.unwrap_or(Cell::NIL);
        if oldest.is_none() {
            self.agenda.last = Cell::NIL;
        }
        oldest
    }

    /// Unlinks the goals that were stepped out of turn, so that the collector can take them.
    pub(in crate::engine) fn drop_finished_goals(&mut self) {
        let mut goal = std::mem::replace(&mut self.agenda.first, Cell::NIL);
        let mut last = Cell::NIL;
        while goal.is_struct() {
            let next = self.heap.next_goal(goal);
            if !self.heap.is_pending(goal) {
                self.heap.set(goal.payload() + field::NEXT, Cell::NIL);
            } else if last == Cell::NIL {
                (self.agenda.first, last) = (goal, goal);
            } else {
                self.heap.set(std::mem::replace(&mut last, goal).payload() + field::NEXT, goal);
            }
            goal = next;
        }
        if last != Cell::NIL {
            self.heap.set(last.payload() + field::NEXT, Cell::NIL);
        }
        self.agenda.last = last;
    }
}
