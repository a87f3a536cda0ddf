//! The abstract machine: frames, choice points, dispatch and exceptions. It runs finite Prolog by itself,
//! and exits wherever a stream, a built-in or a limit needs one of the parts above it.

mod bags;
mod choices;
pub mod cleanups;
mod derivation;
mod determinism;
mod effects;
mod exceptions;
mod execute;
mod matching;
mod next;
mod output;
mod quick;
mod roots;
mod rows;
mod stack;

use smallvec::SmallVec;

use super::budget::{Clock, Limits};
use super::code::{Candidates, Code, Helper, Operand, Pc, ProcedureId, Routine, Slot, frame};
use super::store::{Cell, Heap, Packed};
use super::tables::Tables;
use crate::term::Symbol;

pub use bags::Bags;
pub use choices::{Choice, Choices};
pub use derivation::{Deed, Shortcut};
pub use effects::{Undo, WorldChanges};
pub use exceptions::{Cause, Exceptions, Fault, Stall};
pub use next::Next;
pub use output::{Notice, Output, OutputMark, Traced};
pub use quick::{Registers, Relay};
pub use stack::{Frame, Local, Stack};

/// Why the instruction loop has stopped.
#[derive(Clone, Copy)]
pub enum Exit {
    /// The clock has rung, before this call.
    Alarm(ProcedureId),
    /// This call may have to wait.
    Gate(ProcedureId),
    /// The instruction needs the variable at this address, which is a producer's to bind.
    Await(Pc, usize),
    /// The instruction has succeeded, and `Heap::attention` is needed.
    Attention(Pc),
    /// The instruction, or this case of it, is not the loop's to run.
    Other(Pc),
    Exhausted,
}

pub struct Vm {
    pub code: Code,
    pub heap: Heap,
    pub stack: Stack,
    pub choices: Choices,
    pub bags: Bags,
    pub clock: Clock,
    pub limits: Limits,
    pub output: Output,
    pub effects: WorldChanges,
    pub tables: Tables,
    /// Until a goal has waited or a cleanup waits for a cut, scopes and readers of streams need no attention.
    pub has_streams: bool,
    /// Some goal that reads input has waited.
    pub has_lazy_input: bool,
    /// The memory of the machines that run its generators.
    pub generator_bytes: usize,
    /// Names that were interned before the query are not its cost, nor is the program's code.
    fixed_bytes: (usize, usize),
}

impl Vm {
    pub fn new(mut code: Code, limits: Limits) -> Vm {
        Vm {
            heap: code.take_constants(),
            stack: Stack::default(),
            choices: Choices::default(),
            bags: Bags::default(),
            clock: Clock::default(),
            limits,
            output: Output::default(),
            effects: WorldChanges::default(),
            tables: Tables::default(),
            has_streams: false,
            has_lazy_input: false,
            generator_bytes: 0,
            fixed_bytes: (Symbol::bytes_interned(), code.bytes()),
            code,
        }
    }

    /// The clauses to try for the call in the running frame.
    pub fn candidates(&mut self, procedure: ProcedureId) -> Candidates {
        let args = self.stack.arguments(self.code.procedure(procedure).arity);
        self.code.candidates(procedure, &mut self.heap, args)
    }

    /// The steps so far, and as many more as the walks over terms were worth.
    pub fn effort(&self) -> u64 {
        self.clock.effort(self.heap.history.walked)
    }

    pub fn memory_in_use(&self) -> usize {
        let frames = self.stack.fp.max(self.choices.protected()) * size_of::<Cell>();
        // Other threads intern names too, which must not decide where a run for a verdict stops.
        let names =
            if self.effects.world.is_some() { Symbol::bytes_interned() - self.fixed_bytes.0 } else { 0 };
        let shared = names + self.code.bytes() - self.fixed_bytes.1;
        let kept = self.bags.bytes() + self.effects.bytes() + self.tables.bytes() + self.generator_bytes;
        self.heap.bytes() + frames + self.choices.bytes() + kept + shared
    }

    /// The work since there were so many `writes` and `effects` is about to be done again.
    pub fn repeat_from(&mut self, writes: u64, effects: u64) {
        self.output.repeat_from(writes);
        self.rewind_effects(effects);
    }

    /// Takes back all but the first `count` changes to the world.
    pub fn rewind_effects(&mut self, count: u64) {
        if count < self.effects.count() {
            self.effects.rewind(count);
            self.code.doubt_asserted(None);
        }
    }

    /// The dereferenced value of a slot of the running frame.
    #[inline(always)]
    pub fn value(&self, slot: Slot) -> Cell {
        self.heap.deref(self.stack.slot(slot))
    }

    /// The dereferenced value of an operand that creates no variable.
    #[inline(always)]
    pub fn operand(&self, operand: &Operand) -> Cell {
        match *operand {
            Operand::Slot(slot) => self.value(slot),
            Operand::Constant(value) => value,
            Operand::Fresh(_) | Operand::Void => {
                unreachable!("this instruction may run again, so creates nothing")
            }
        }
    }

    /// Starts a frame above the running one, which is to go on at `return_to`.
    #[inline(always)]
    pub fn open_frame(&mut self, size: usize, return_to: Pc) {
        let base = (self.stack.fp + self.code.frame_at(return_to)).max(self.choices.protected());
        self.stack.open(base, size, return_to, self.choices.height());
    }

    /// Starts a routine's frame, with its first slots.
    #[inline(always)]
    pub fn open_routine<const N: usize>(&mut self, slots: [Cell; N], return_to: Pc) {
        self.open_frame(Routine::FRAME, return_to);
        self.stack.set_arguments(&slots);
    }

    #[inline(always)]
    pub fn open_call(&mut self, procedure: ProcedureId, args: &[Cell], return_to: Pc) {
        self.open_frame(self.code.procedure(procedure).frame, return_to);
        self.stack.set_arguments(args);
    }

    /// Starts a call with the arguments of `goal`, which was made by [`Vm::call_as_term`].
    #[inline(always)]
    pub fn open_goal(&mut self, procedure: ProcedureId, goal: Cell, return_to: Pc) {
        let (size, arity) = (self.code.procedure(procedure).frame, self.code.procedure(procedure).arity);
        self.open_frame(size, return_to);
        self.stack.set_arguments(self.heap.cells(goal.payload() + 1..goal.payload() + 1 + arity));
    }

    /// `open_routine` and then `open_goal`, in one go as every step needs it. Returns the routine's frame.
    #[inline(always)]
    pub fn open_goal_through(
        &mut self,
        routine: Routine,
        slots: [Cell; Routine::FRAME - frame::HEADER],
        procedure: ProcedureId,
        goal: Cell,
        return_to: Pc,
    ) -> usize {
        let base = (self.stack.fp + self.code.frame_at(return_to)).max(self.choices.protected());
        let (callee, height, caller) = (self.code.procedure(procedure), self.choices.height(), self.stack.fp);
        let (outer, inner) =
            self.stack.reserve(base, Routine::FRAME + callee.frame).split_at_mut(Routine::FRAME);
        outer[..frame::HEADER].copy_from_slice(&stack::header(return_to, caller, height));
        outer[frame::HEADER..].copy_from_slice(&slots);
        inner[..frame::HEADER].copy_from_slice(&stack::header(routine.pc(), base, height));
        stack::copy_few(
            &mut inner[frame::HEADER..],
            self.heap.cells(goal.payload() + 1..goal.payload() + 1 + callee.arity),
        );
        self.stack.fp = base + Routine::FRAME;
        base
    }

    pub fn call_helper(&mut self, helper: Helper, args: &[Cell], return_to: Pc) -> Next {
        let procedure = self.code.helper(helper);
        self.open_call(procedure, args, return_to);
        Next::call(procedure)
    }

    #[inline(always)]
    fn arguments(&self, procedure: ProcedureId) -> SmallVec<[Cell; 8]> {
        let arity = self.code.procedure(procedure).arity;
        // A copy of a known length is several times cheaper than a loop.
        match self.stack.arguments(8).first_chunk() {
            Some(&few) if arity <= 8 => SmallVec::from_buf_and_len(few, arity),
            _ => self.stack.arguments(arity).into(),
        }
    }

    /// Gives the running call a new frame, if a choice point still needs the slots of the one it has.
    #[inline(always)]
    pub fn free_frame(&mut self, pc: Pc) {
        if self.choices.protected() > self.stack.fp {
            self.move_frame(pc);
        }
    }

    #[cold]
    fn move_frame(&mut self, pc: Pc) {
        let Some(procedure) = self.code.procedure_at(pc) else { return };
        let args = self.arguments(procedure);
        let return_to = self.stack.leave();
        self.open_call(procedure, &args, return_to);
    }

    /// The call in the running frame as a term.
    #[inline(always)]
    pub fn call_as_term(&mut self, procedure: ProcedureId) -> Cell {
        let procedure = self.code.procedure(procedure);
        self.heap.structure(procedure.predicate.functor.name, self.stack.arguments(procedure.arity))
    }

    pub fn push_choice(&mut self, resume: Pc, frame_size: usize) {
        self.choices.push(&mut self.heap.plain(), resume, self.stack.fp, frame_size);
    }

    pub fn cut_to(&mut self, height: usize) {
        self.choices.cut_to(&mut self.heap.plain(), height);
    }

    /// Cuts to `height`, with the findalls that began above it.
    pub fn discard_above(&mut self, height: usize) {
        self.cut_to(height);
        self.bags.discard_above(height);
    }

    /// Goes back to the choice point at `height`, which is removed, and returns its alternative.
    pub fn back_to(&mut self, height: usize) -> Pc {
        self.discard_above(height + 1);
        self.bags.discard_above(height);
        let choice = *self.choices.get(height).expect("the choice point is still there");
        self.heap.undo(choice.heap_top, choice.trail_top);
        self.cut_to(height);
        self.stack.fp = choice.fp;
        choice.resume
    }

    pub fn height_at(&self, mark: Slot) -> usize {
        usize::unpack(self.stack.slot(mark))
    }

    /// The height of the choice point for the later clauses of the running call, if it has one.
    #[inline(always)]
    pub fn own_choice(&self) -> Option<usize> {
        let barrier = self.height_at(frame::CUT_BARRIER as Slot);
        let choice = self.choices.get(barrier)?;
        (choice.fp == self.stack.fp && self.code.choosing_at(choice.resume).is_some()).then_some(barrier)
    }
}
