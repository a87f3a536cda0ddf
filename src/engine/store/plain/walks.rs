//! Unification, comparison and the occurs check on small terms. They recurse, but only to a fixed depth,
//! and leave whatever is deeper or larger to the walks that remember what they have met.

use super::{Plain, View};
use crate::engine::store::{Cell, tag};

const MOST_DEPTH: u32 = 200;
/// Pairs of compounds in one unification or comparison.
const MOST_PAIRS: u32 = 2000;
/// Arguments that are not ground, in one occurs check.
const MOST_OPEN_PARTS: u32 = 96;
/// Stands for all of these where terms may be cyclic, or the general walks have something to remember them by.
const FEW: u32 = 16;

pub(super) struct Walk<'w> {
    view: View<'w>,
    trail: &'w mut Vec<(usize, Cell)>,
    boundary: usize,
    cyclic: bool,
    doubts_marks: bool,
    is_brief: bool,
    pairs_left: u32,
    open_parts_left: u32,
    entered: u32,
}

impl Plain<'_> {
    #[inline(always)]
    pub(super) fn walk<T>(&mut self, work: impl FnOnce(&mut Walk<'_>) -> T) -> T {
        let mut walk = Walk {
            view: self.view,
            trail: self.trail,
            boundary: *self.boundary,
            cyclic: *self.cyclic,
            doubts_marks: *self.doubts_marks,
            is_brief: self.survey.top != 0 || !self.summaries.is_empty(),
            pairs_left: if *self.cyclic { FEW } else { MOST_PAIRS },
            open_parts_left: 0,
            entered: 0,
        };
        let result = work(&mut walk);
        *self.walked += u64::from(walk.entered);
        result
    }
}

impl Walk<'_> {
    #[inline(always)]
    fn set(&mut self, address: usize, value: Cell) {
        let earlier = self.view.0[address].replace(value);
        if address < self.boundary {
            self.trail.push((address, earlier));
        }
    }

    /// The first of two dereferenced terms is a variable if either is.
    #[inline(always)]
    pub fn unify(&mut self, first: Cell, second: Cell) -> Option<bool> {
        if first.is_ref() {
            self.bind_elsewhere(first, second)
        } else {
            self.unify_values(first, second, MOST_DEPTH)
        }
    }

    #[inline(never)]
    fn bind_elsewhere(&mut self, variable: Cell, value: Cell) -> Option<bool> {
        self.bind(variable, value).map(|()| true)
    }

    #[inline(always)]
    fn bind(&mut self, variable: Cell, mut value: Cell) -> Option<()> {
        if value.is_ref() {
            return self.merge(variable, value);
        }
        let state = self.view.at(variable.payload());
        if !state.is_plain_variable() && !self.view.is_only_owed(state) {
            return None;
        }
        if value.is_unmarked_compound() && state != Cell::LOOSE_VAR {
            value = self.fit_for(variable, value)?;
        }
        self.set(variable.payload(), value);
        Some(())
    }

    /// As `Heap::merge`.
    #[inline(always)]
    fn merge(&mut self, one: Cell, other: Cell) -> Option<()> {
        let (older, younger) = if one.0 < other.0 { (one, other) } else { (other, one) };
        match self.view.at(younger.payload()) {
            Cell::LOOSE_VAR => self.set(younger.payload(), older),
            Cell::VAR => self.set(younger.payload(), self.view.enclosed(older)),
            _ if self.view.is_attributed(older) => return None,
            _ => self.set(older.payload(), younger),
        }
        Some(())
    }

    /// Where the arguments of two terms that are not variables start, and their number, if their roots agree.
    #[inline(always)]
    fn common_root(&self, left: Cell, right: Cell) -> Option<(usize, usize, usize)> {
        let (one, other) = (left.payload(), right.payload());
        if left.is_list() {
            return right.is_list().then_some((one, other, 2));
        }
        let header = (left.is_struct() && right.is_struct()).then(|| self.view.at(one))?;
        (header == self.view.at(other)).then_some((one + 1, other + 1, header.functor().arity as usize))
    }

    #[inline(never)]
    fn unify_values(&mut self, mut left: Cell, mut right: Cell, depth: u32) -> Option<bool> {
        'compounds: loop {
            let Some((mut one, mut other, count)) = self.common_root(left, right) else {
                return (left.tag() != tag::BOXED).then_some(false);
            };
            if one == other {
                return Some(true);
            }
            (self.pairs_left, self.entered) = (self.pairs_left.checked_sub(1)?, self.entered + 1);
            let end = one + count;
            while one < end {
                (left, right) = (self.view.value_at(one), self.view.value_at(other));
                (one, other) = (one + 1, other + 1);
                if left == right {
                } else if left.is_ref() {
                    self.bind(left, right)?;
                } else if right.is_ref() {
                    self.bind(right, left)?;
                } else if !left.is_compound() || one == end {
                    continue 'compounds;
                } else if !self.unify_values(left, right, depth.checked_sub(1)?)? {
                    return Some(false);
                }
            }
            return Some(true);
        }
    }

    #[inline(always)]
    pub fn first_difference(&mut self, left: Cell, right: Cell) -> Option<(Cell, Cell)> {
        let mut found = (Cell::NIL, Cell::NIL);
        self.differ(left, right, MOST_DEPTH, &mut found).map(|_| found)
    }

    #[inline(never)]
    fn differ(&mut self, left: Cell, right: Cell, depth: u32, found: &mut (Cell, Cell)) -> Option<bool> {
        let Some((one, other, count)) = self.common_root(left, right) else {
            *found = (left, right);
            return (left.tag() != tag::BOXED).then_some(true);
        };
        self.pairs_left = self.pairs_left.checked_sub(1)?;
        for index in 0..count {
            let (left, right) = (self.view.value_at(one + index), self.view.value_at(other + index));
            if !left.is_same(right) && self.differ(left, right, depth.checked_sub(1)?, found)? {
                return Some(true);
            }
        }
        Some(false)
    }

    #[inline(always)]
    pub fn fit_for(&mut self, variable: Cell, term: Cell) -> Option<Cell> {
        if self.cyclic || self.doubts_marks {
            return self.cyclic.then_some(term);
        }
        let (depth, open_parts) = if self.is_brief { (FEW, FEW) } else { (MOST_DEPTH, MOST_OPEN_PARTS) };
        self.open_parts_left = open_parts;
        self.is_ground(term, variable.payload(), depth).map(|is_ground| term.marked_ground(is_ground))
    }

    /// Marks the ground parts of the compound `term`. `None` also if it meets the variable at `sought`.
    #[inline(never)]
    fn is_ground(&mut self, term: Cell, sought: usize, depth: u32) -> Option<bool> {
        let ((first, count), open_parts) = (self.view.arguments(term), self.open_parts_left);
        self.entered += 1;
        for (place, mut holder) in self.view.run(first, count)?.iter().zip(first..) {
            let mut cell = place.get();
            while cell.is_ref() {
                holder = cell.payload();
                cell = self.view.at(holder);
            }
            if cell.is_unmarked_compound() && self.is_ground(cell, sought, depth.checked_sub(1)?)? {
                self.set(holder, cell.marked_ground(true));
            } else if !cell.is_known_ground() {
                self.open_parts_left = self.open_parts_left.checked_sub(1).filter(|_| holder != sought)?;
            }
        }
        Some(self.open_parts_left == open_parts)
    }
}
