//! Where the calls that have clauses left to try are to go on.

use super::chain::{Chain, Generation, Rank};
use crate::engine::store::{Cell, Heap};
use crate::term::{Functor, Symbol};

/// On the heap, a cursor is a structure of a chain's number, a generation and a rank. A term of the
/// program's that looks like one only keeps a chain for longer.
const HEADER: Cell = Cell::header(Functor::new(Symbol::NIL, 3));
/// A guess at the erased clauses that a chain keeps alive.
const BYTES_PER_CHAIN: usize = 64;

/// The chains of one query's cursors. A cut leaves its chain here until the next collection.
#[derive(Default)]
pub struct Cursors {
    chains: Vec<Option<Chain>>,
    free: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct Cursor {
    chain: usize,
    pub seen: Generation,
    pub rank: Rank,
}

impl Cursor {
    pub fn read(heap: &Heap, term: Cell) -> Cursor {
        let field = |number: usize| heap[term.payload() + number];
        Cursor { chain: field(1).payload(), seen: field(2).payload() as Generation, rank: field(3).int() }
    }

    pub fn at(self, rank: Rank) -> Cursor {
        Cursor { rank, ..self }
    }

    pub fn put(self, heap: &mut Heap) -> Cell {
        let rank = Cell::small_int(self.rank).unwrap_or(Cell::NIL);
        heap.push_record([HEADER, Cell::index(self.chain), Cell::index(self.seen as usize), rank])
    }
}

impl Cursors {
    pub fn open(&mut self, chain: Chain, seen: Generation, rank: Rank) -> Cursor {
        let number = self.free.pop().unwrap_or_else(|| {
            self.chains.push(None);
            self.chains.len() - 1
        });
        self.chains[number] = Some(chain);
        Cursor { chain: number, seen, rank }
    }

    pub fn chain(&self, cursor: Cursor) -> Option<&Chain> {
        self.chains.get(cursor.chain)?.as_ref()
    }

    /// No call will use `cursor` or another on its chain again.
    pub fn close(&mut self, cursor: Cursor) {
        self.free.extend(self.chains[cursor.chain].take().map(|_| cursor.chain));
    }

    pub fn bytes(&self) -> usize {
        (self.chains.len() - self.free.len()) * BYTES_PER_CHAIN
    }

    /// `heap` has just been collected, so the cursors on it are all that there are.
    pub fn let_go(&mut self, heap: &Heap) {
        if self.bytes() == 0 {
            return;
        }
        let mut kept = vec![None; self.chains.len()];
        for number in heap.structures(HEADER).map(|cursor| Cursor::read(heap, cursor).chain) {
            if let Some(place) = kept.get_mut(number) {
                place.clone_from(&self.chains[number]);
            }
        }
        self.free = (0..kept.len()).rev().filter(|&number| kept[number].is_none()).collect();
        self.chains = kept;
    }
}
