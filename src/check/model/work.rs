//! What the verdicts on queries may spend. A unit is about one node of a term visited, so that a verdict is
//! the same on every machine.

use std::cell::Cell;

/// The work ran out.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Spent;

#[derive(Debug)]
pub struct Work(Cell<i64>);

impl Work {
    pub fn new(units: u64) -> Work {
        Work(Cell::new(units as i64))
    }

    pub fn left(&self) -> u64 {
        self.0.get().max(0) as u64
    }

    pub fn spend(&self, units: usize) -> Result<(), Spent> {
        self.0.set(self.0.get() - units as i64);
        if self.0.get() < 0 { Err(Spent) } else { Ok(()) }
    }

    /// Runs `search` on at most `units` of this work.
    pub fn lend<T>(&self, units: u64, search: impl FnOnce(&Work) -> T) -> T {
        let lent = units.min(self.left());
        let share = Work::new(lent);
        let result = search(&share);
        self.0.set(self.0.get() - (lent - share.left()) as i64);
        result
    }
}
