//! The frames.

use std::marker::PhantomData;

use crate::engine::code::{NEAR_SLOTS, Pc, Slot, frame};
use crate::engine::store::{Cell, Packed, Place};

/// A typed slot of a routine's frame. Backtracking does not undo a change to it.
#[derive(Clone, Copy)]
pub struct Local<T>(usize, PhantomData<T>);

impl<T> Local<T> {
    pub const fn number(number: usize) -> Local<T> {
        Local(frame::HEADER + number, PhantomData)
    }
}

impl<T: Packed> Local<T> {
    #[inline(always)]
    pub fn get_in(self, frame: &Frame) -> T {
        T::unpack(frame[self.0].get())
    }

    #[inline(always)]
    pub fn set_in(self, frame: &Frame, value: T) {
        frame[self.0].set(value.pack());
    }
}

/// A frame as the instruction loop sees it.
pub type Frame = [Place; NEAR_SLOTS];

pub struct Stack {
    /// It goes on for at least `NEAR_SLOTS` from the start of any frame.
    pub(super) cells: Vec<Cell>,
    /// Where the running frame starts. The one at 0 is the scheduler's, and has no parent.
    pub fp: usize,
}

impl Default for Stack {
    fn default() -> Stack {
        Stack { cells: vec![Cell::index(0); 2 * NEAR_SLOTS], fp: 0 }
    }
}

impl Stack {
    #[inline(always)]
    pub fn slot(&self, slot: Slot) -> Cell {
        self.cells[self.fp + slot as usize]
    }

    pub fn slot_in(&self, fp: usize, slot: Slot) -> Cell {
        self.cells[fp + slot as usize]
    }

    #[inline(always)]
    pub fn set_slot(&mut self, slot: Slot, value: Cell) {
        self.cells[self.fp + slot as usize] = value;
    }

    #[inline(always)]
    pub fn get<T: Packed>(&self, local: Local<T>) -> T {
        self.get_in(self.fp, local)
    }

    #[inline(always)]
    pub fn get_in<T: Packed>(&self, fp: usize, local: Local<T>) -> T {
        T::unpack(self.cells[fp + local.0])
    }

    #[inline(always)]
    pub fn set_in<T: Packed>(&mut self, fp: usize, local: Local<T>, value: T) {
        self.cells[fp + local.0] = value.pack();
    }

    pub fn set<T: Packed>(&mut self, local: Local<T>, value: T) {
        self.set_in(self.fp, local, value);
    }

    #[inline(always)]
    pub fn arguments(&self, arity: usize) -> &[Cell] {
        &self.cells[self.fp + frame::HEADER..][..arity]
    }

    #[inline(always)]
    pub(super) fn set_arguments(&mut self, args: &[Cell]) {
        copy_few(&mut self.cells[self.fp + frame::HEADER..], args);
    }

    #[cold]
    fn grow(&mut self, top: usize) {
        assert!(top < 1 << 31, "the stack is beyond any limit on memory");
        self.cells.resize(top.max(self.cells.len()) + 4096, Cell::index(0));
    }

    #[inline(always)]
    pub(super) fn reserve(&mut self, base: usize, size: usize) -> &mut [Cell] {
        if base + size + NEAR_SLOTS > self.cells.len() {
            self.grow(base + size);
        }
        &mut self.cells[base..base + size]
    }

    #[inline(always)]
    pub(super) fn open(&mut self, base: usize, size: usize, return_to: Pc, cut_barrier: usize) {
        let header = header(return_to, self.fp, cut_barrier);
        self.reserve(base, size)[..frame::HEADER].copy_from_slice(&header);
        self.fp = base;
    }

    /// Where the frame at `fp` returns to, and in which frame.
    #[inline(always)]
    pub fn caller(&self, fp: usize) -> (Pc, usize) {
        let header = &self.cells[fp..fp + frame::HEADER];
        (header[frame::RETURN].0 as Pc, header[frame::PARENT].0 as usize)
    }

    /// Returns from the running frame, to the place that this gives.
    #[inline(always)]
    pub fn leave(&mut self) -> Pc {
        let (pc, parent) = self.caller(self.fp);
        self.fp = parent;
        pc
    }

    /// The frame at `fp`, which is at `pc`, and its callers, each with where it is to go on.
    pub fn frames(&self, pc: Pc, fp: usize) -> impl Iterator<Item = (Pc, usize)> {
        std::iter::successors(Some((pc, fp)), |&(_, fp)| (fp != 0).then(|| self.caller(fp)))
    }
}

#[inline(always)]
pub(super) fn header(return_to: Pc, parent: usize, cut_barrier: usize) -> [Cell; frame::HEADER] {
    [Cell(return_to.into()), Cell(parent as u64), cut_barrier.pack()]
}

/// Copies of a known length are several times cheaper than a loop.
#[inline(always)]
pub(super) fn copy_few(slots: &mut [Cell], args: &[Cell]) {
    match *args {
        [a, b] => slots[..2].copy_from_slice(&[a, b]),
        [a, b, c] => slots[..3].copy_from_slice(&[a, b, c]),
        [a, b, c, d] => slots[..4].copy_from_slice(&[a, b, c, d]),
        _ => slots[..args.len()].copy_from_slice(args),
    }
}
