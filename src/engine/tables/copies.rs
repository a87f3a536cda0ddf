//! Which ground compounds on the heap are copies of which nodes. With this a call on the rest of a long list
//! costs no more than one on an atom, and an answer shares what the call already had.

use rustc_hash::FxHashMap;

use crate::engine::store::{Cell, Heap};

/// The pairs are a stack, whose height is kept on the heap. Backtracking therefore drops a pair no later than
/// it undoes the term, or a binding in it.
#[derive(Default)]
pub struct Copies {
    /// Each term with its node. The first word of a node holds its oldest copy.
    pairs: Vec<(Cell, Cell)>,
    nodes: FxHashMap<usize, Cell>,
    /// The height below `pairs`: of those that were dropped because the collector moved their terms.
    dropped: usize,
    collections: u64,
    /// Set when a collection has cost it its pairs.
    pub were_moved: bool,
    /// The program changes terms in place, so a pair lasts for one built-in, and no copy is handed out twice.
    pub may_change: bool,
}

impl Copies {
    /// None, but as high as `earlier`: the height may fall only by backtracking.
    pub fn after(earlier: &Copies) -> Copies {
        Copies { dropped: earlier.height(), may_change: earlier.may_change, ..Copies::default() }
    }

    pub fn height(&self) -> usize {
        self.dropped + self.pairs.len()
    }

    #[inline]
    pub fn node_of(&self, term: Cell) -> Option<Cell> {
        self.nodes.get(&term.payload()).copied()
    }

    #[inline]
    pub fn note(&mut self, term: Cell, node: Cell, words: &mut [Cell]) {
        let term = term.marked_ground(true);
        self.pairs.push((term, node));
        self.nodes.insert(term.payload(), node);
        if !self.may_change && !words[node.payload()].is_compound() {
            words[node.payload()] = term;
        }
    }

    #[inline]
    pub fn keep(&mut self, height: usize, heap: &Heap, words: &mut [Cell]) {
        if height == self.height() && heap.collections == self.collections && !self.may_change {
            return;
        }
        let have_moved = std::mem::replace(&mut self.collections, heap.collections) != heap.collections;
        self.were_moved |= have_moved;
        let kept = if have_moved || self.may_change {
            0
        } else {
            height.saturating_sub(self.dropped).min(self.pairs.len())
        };
        for (term, node) in self.pairs.drain(kept..) {
            self.nodes.remove(&term.payload());
            if words[node.payload()] == term {
                words[node.payload()] = Cell::NIL;
            }
        }
        self.dropped = height - kept;
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.pairs[..])
    }
}
