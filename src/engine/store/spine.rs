//! Streams as the heap holds them: a spine of last arguments, which may end in a variable.

use rustc_hash::FxHashMap;

use super::{Cell, Heap, tag};

/// How far a spine was followed.
pub struct Spine {
    pub length: usize,
    pub is_cyclic: bool,
    rest: Cell,
}

impl Heap {
    /// Follows the last arguments of `term` for as long as `goes_on`, or until Brent's method finds a cycle.
    #[inline]
    fn follow(&self, term: Cell, goes_on: impl Fn(&Spine) -> bool) -> Spine {
        let mut spine = Spine { length: 0, is_cyclic: false, rest: self.deref(term) };
        let mut landmark = spine.rest;
        while !spine.is_cyclic
            && goes_on(&spine)
            && let Some(last) = self.arguments(spine.rest).last()
        {
            let rest = self.value_at(last);
            spine = Spine { length: spine.length + 1, is_cyclic: rest == landmark, rest };
            if spine.length.is_power_of_two() {
                landmark = rest;
            }
        }
        spine
    }

    pub fn spine(&self, term: Cell) -> Spine {
        self.follow(term, |_| true)
    }

    /// The variable that the last arguments of `term` lead to within `most` steps: the open end of a stream.
    #[inline]
    pub fn open_end(&self, term: Cell, most: usize) -> Option<usize> {
        let rest = self.follow(term, |spine| spine.length < most && !spine.rest.is_known_ground()).rest;
        rest.is_ref().then(|| rest.payload())
    }

    /// Whether `term` is a stream whose next part some goal is to produce.
    pub fn is_open(&self, term: Cell) -> bool {
        self.open_end(term, usize::MAX).is_some_and(|end| self.producer(end).is_some())
    }

    /// The length of the spine of `term`, if that ends in the variable at `end`.
    pub fn cells_before(&self, term: Cell, end: usize) -> Option<usize> {
        self.open_end(term, usize::MAX).filter(|&found| found == end)?;
        let next = |&rest: &Cell| self.arguments(rest).last().map(|address| self.value_at(address));
        Some(std::iter::successors(Some(self.deref(term)), next).count() - 1)
    }

    /// The length of the longest list on the heap that ends in the variable at `end`.
    pub fn longest_list_before(&self, end: usize) -> usize {
        let mut lengths: FxHashMap<usize, Option<usize>> = FxHashMap::default();
        let (mut address, mut longest) = (self.constants_end, 0);
        while address < self.top() {
            let (mut rest, mut path) = (self[address], Vec::new());
            address += 1 + if rest.tag() == tag::BLOB { rest.blob().1 } else { 0 };
            while rest.is_list() && !lengths.contains_key(&rest.payload()) {
                lengths.insert(rest.payload(), None);
                path.push(rest.payload());
                rest = self.value_at(rest.payload() + 1);
            }
            let known = if rest.is_list() {
                lengths[&rest.payload()]
            } else {
                (rest == Cell::reference(end)).then_some(0)
            };
            for (cell, length) in known.into_iter().flat_map(|known| path.iter().rev().zip(known + 1..)) {
                lengths.insert(*cell, Some(length));
                longest = longest.max(length);
            }
        }
        longest
    }
}
