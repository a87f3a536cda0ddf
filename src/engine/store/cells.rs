//! The memory of the heap: a vector whose spare room can be written to before it is claimed.

use std::ops::{Deref, DerefMut};

use super::Cell;

/// Room is added in pieces of at most this many cells, as filling it makes it resident.
const LARGEST_PIECE: usize = 1 << 14;
/// No quick instruction needs more.
const LEAST_ROOM: usize = 512;

/// As a slice, it is the cells in use.
#[derive(Clone, Default)]
pub struct Cells {
    pub(super) all: Vec<Cell>,
    pub(super) top: usize,
}

impl Cells {
    #[inline(always)]
    pub fn push(&mut self, cell: Cell) {
        self.claim(1)[0] = cell;
    }

    #[inline(always)]
    pub fn extend_from_slice(&mut self, cells: &[Cell]) {
        self.claim(cells.len()).copy_from_slice(cells);
    }

    /// Takes `count` more cells into use. They may hold anything.
    #[inline(always)]
    pub fn claim(&mut self, count: usize) -> &mut [Cell] {
        let start = self.top;
        self.top += count;
        if self.top > self.all.len() {
            self.grow();
        }
        &mut self.all[start..self.top]
    }

    /// Returns whether it was short of room.
    #[inline(always)]
    pub fn make_room(&mut self) -> bool {
        let is_short = self.top + LEAST_ROOM > self.all.len();
        if is_short {
            self.grow();
        }
        is_short
    }

    #[cold]
    fn grow(&mut self) {
        self.all.resize(self.top + LEAST_ROOM + (self.top / 2).min(LARGEST_PIECE), Cell::NIL);
    }
}

impl Deref for Cells {
    type Target = [Cell];

    #[inline(always)]
    fn deref(&self) -> &[Cell] {
        &self.all[..self.top]
    }
}

impl DerefMut for Cells {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Cell] {
        &mut self.all[..self.top]
    }
}

impl Extend<Cell> for Cells {
    #[inline]
    fn extend<I: IntoIterator<Item = Cell>>(&mut self, cells: I) {
        cells.into_iter().for_each(|cell| self.push(cell));
    }
}

impl FromIterator<Cell> for Cells {
    fn from_iter<I: IntoIterator<Item = Cell>>(cells: I) -> Cells {
        let all: Vec<Cell> = cells.into_iter().collect();
        Cells { top: all.len(), all }
    }
}
