//! The solutions of the calls of `findall/3` that are in progress.

use crate::engine::store::{Cell, Heap, Stored};

/// Each with the height of its choice point, innermost last.
#[derive(Default)]
pub struct Bags(Vec<(usize, Stored)>);

impl Bags {
    pub fn open(&mut self, height: usize) {
        self.0.push((height, Stored::default()));
    }

    /// Returns the size of the copy, in cells.
    pub fn gather(&mut self, heap: &Heap, solution: Cell) -> usize {
        let (_, solutions) = self.0.last_mut().expect("a findall opens its bag before its goal runs");
        let before = solutions.words();
        heap.store(solution, solutions);
        solutions.words() - before
    }

    pub fn close(&mut self, heap: &mut Heap) -> Vec<Cell> {
        self.0.pop().map(|(_, solutions)| heap.restore(&solutions)).unwrap_or_default()
    }

    pub(super) fn discard_above(&mut self, height: usize) {
        self.0.truncate(self.0.partition_point(|bag| bag.0 < height));
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.0[..]) + self.0.iter().map(|bag| bag.1.words() * size_of::<Cell>()).sum::<usize>()
    }
}
