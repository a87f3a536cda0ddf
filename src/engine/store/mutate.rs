//! Changing an argument in place, which the marks and summaries of walks do not expect.

use super::{Cell, Heap, History, tag};

/// A term that has no variable in so many arguments is taken to be one that may have been marked ground.
const SEARCHED_ARGUMENTS: usize = 32;

impl History {
    #[inline(always)]
    pub(super) fn doubts_marks(&self) -> bool {
        self.doubted_tags != 0
    }

    #[inline(always)]
    pub(super) fn may_hold_variables(&self, term: Cell) -> bool {
        (Cell::OPEN_TAGS | self.doubted_tags) >> term.tag() & 1 == 1
    }
}

impl Heap {
    /// Whether `term` is one of the program's, which all calls of its clause share.
    pub fn is_constant(&self, term: Cell) -> bool {
        term.payload() < self.constants_end
    }

    /// Whether the compound `part` is reached from `term`, other than through `skipped`.
    pub fn contains(&self, term: Cell, part: Cell, skipped: Cell) -> bool {
        let (mut todo, mut met) = (vec![self.deref(term)], self.sharing());
        while let Some(term) = todo.pop() {
            if term.is_same(part) {
                return true;
            }
            if !term.is_same(skipped) && met.is_new(term.payload()) {
                todo.extend(
                    self.arguments(term)
                        .map(|address| self.value_at(address))
                        .filter(|inner| inner.is_compound()),
                );
            }
        }
        false
    }

    /// `value` as it is to be put into `term`, at `address`.
    pub fn prepare_argument(&mut self, term: Cell, address: usize, value: Cell) -> Cell {
        if self.history.survey.contains(address) {
            self.history.survey.give_up();
        }
        self.history.survey.changes_end = self.trail_top() + 1;
        let value = self.enclosed(value);
        if self.history.may_hold_variables(self.value_at(address)) {
            self.history.summaries.undo(0, 0);
        }
        if !self.history.may_hold_variables(value) {
            return value;
        }
        let is_ground = |heap: &mut Heap, term| heap.find_variable(term, |_, _| true).is_none();
        if is_ground(self, value) {
            return value.marked_ground(true);
        }
        let mut parts = [address].into_iter().chain(self.arguments(term).take(SEARCHED_ARGUMENTS));
        if self.history.doubts_marks() || self.cyclic || parts.all(|part| is_ground(self, self.load(part))) {
            self.history.doubted_tags = 1 << (tag::LIST | tag::GROUND) | 1 << (tag::STRUCT | tag::GROUND);
        }
        self.history.summaries.undo(0, 0);
        value
    }

    /// A change that backtracking to a trail of `since` entries keeps.
    pub fn overwrite_since(&mut self, address: usize, value: Cell, since: usize) {
        if self[address].is_compound() {
            self.history.trail[since..]
                .iter_mut()
                .filter(|entry| entry.0 == address)
                .for_each(|entry| entry.1 = value);
        }
        self.overwrite(address, value);
    }
}
