//! What a proof may spend. A unit is about one node of a term visited, so that the outcome is the same on every
//! machine.

use std::cell::Cell;

/// The work ran out.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Spent;

#[derive(Debug)]
pub struct Work {
    left: Cell<i64>,
    share_ran_out: Cell<bool>,
    debt: Cell<u64>,
}

impl Work {
    pub fn new(units: u64) -> Work {
        Work { left: Cell::new(units as i64), share_ran_out: Cell::new(false), debt: Cell::new(0) }
    }

    pub fn left(&self) -> u64 {
        self.left.get().max(0) as u64
    }

    /// Whether some search might have found more with more.
    pub fn ran_short(&self) -> bool {
        self.left.get() < 0 || self.share_ran_out.get()
    }

    pub fn spend(&self, units: usize) -> Result<(), Spent> {
        self.left.set(self.left.get() - units as i64);
        if self.left.get() < 0 { Err(Spent) } else { Ok(()) }
    }

    /// For a walk that stops short. Work that has run out stays so, and the next [`Work::spend`] says it.
    pub fn affords(&self, units: usize) -> bool {
        self.spend(units).is_ok()
    }

    /// For what cannot be done in part. What there is not enough for becomes a debt.
    pub fn spend_on_credit(&self, units: u64) {
        self.debt.set(self.debt.get() + units.saturating_sub(self.left()));
        _ = self.spend(units as usize);
    }

    pub fn debt(&self) -> u64 {
        self.debt.get()
    }

    /// Runs `search` on at most `units` of this work.
    pub fn lend<T>(&self, units: u64, search: impl FnOnce(&Work) -> T) -> T {
        let lent = units.min(self.left());
        let share = Work::new(lent);
        let result = search(&share);
        self.left.set(self.left.get() - (lent - share.left()) as i64);
        self.share_ran_out.set(self.share_ran_out.get() || share.ran_short());
        self.debt.set(self.debt.get() + share.debt());
        result
    }
}
