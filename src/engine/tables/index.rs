//! A hash index for rows of cells that are kept elsewhere, and known by their numbers.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use crate::engine::store::Cell;

/// Open addressing. A slot holds a row's hash and one more than its number, or zeroes.
#[derive(Default)]
pub struct Index {
    slots: Vec<(u32, u32)>,
    used: usize,
}

pub fn hash(row: &[Cell]) -> u32 {
    let mut hasher = FxHasher::default();
    row.iter().for_each(|cell| hasher.write_u64(cell.0));
    let hash = hasher.finish();
    ((hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

impl Index {
    /// The number of the row with `hash` that `is_it`.
    #[inline]
    pub fn find(&self, hash: u32, is_it: impl Fn(usize) -> bool) -> Option<usize> {
        let (mask, mut at) = (self.slots.len().checked_sub(1)?, hash as usize);
        loop {
            let (known, number) = self.slots[at & mask];
            let number = (number as usize).checked_sub(1)?;
            if known == hash && is_it(number) {
                return Some(number);
            }
            at += 1;
        }
    }

    /// Adds the row `number`, in place of the one that it `replaces`, which has the same hash.
    #[inline]
    pub fn insert(&mut self, hash: u32, number: usize, replaces: Option<usize>) {
        if replaces.is_none() {
            self.used += 1;
            if self.used * 3 > self.slots.len() * 2 {
                self.grow();
            }
        }
        let number = u32::try_from(number + 1).expect("memory runs out long before the numbers do");
        self.put((hash, number), replaces.map_or(0, |old| old as u32 + 1));
    }

    #[inline]
    fn put(&mut self, slot: (u32, u32), over: u32) {
        let (mask, mut at) = (self.slots.len() - 1, slot.0 as usize);
        while self.slots[at & mask].1 != over {
            at += 1;
        }
        self.slots[at & mask] = slot;
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![(0, 0); (2 * self.slots.len()).max(4)];
        for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|slot| slot.1 != 0) {
            self.put(slot, 0);
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
