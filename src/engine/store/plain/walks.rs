//! Unification, comparison and the occurs check on small terms. They recurse, but only to a fixed depth,
//! and leave whatever is deeper or larger to the walks that remember what they have met.

use super::View;
use crate::engine::store::{Cell, History, tag};

const MOST_DEPTH: u32 = 200;
/// Pairs of compounds in one unification or comparison.
const MOST_PAIRS: u32 = 2000;
/// Arguments that are not ground, in one occurs check.
const MOST_OPEN_PARTS: u32 = 96;
/// Stands for all of these where terms may be cyclic, or the general walks have something to remember them by.
const FEW: u32 = 16;

impl History {
    #[inline(always)]
    fn set(&mut self, view: View<'_>, address: usize, value: Cell) {
        let earlier = view.0[address].replace(value);
        if address < self.boundary {
            self.trail.push((address, earlier));
        }
    }
}

/// Where the arguments of two dereferenced terms start, and their number, if they are compounds whose roots agree.
#[inline(always)]
fn common_root(view: View<'_>, left: Cell, right: Cell) -> Option<(usize, usize, usize)> {
    let (one, other) = (left.payload(), right.payload());
    if left.is_list() {
        return right.is_list().then_some((one, other, 2));
    }
    let header = (left.is_struct() && right.is_struct()).then(|| view.at(one))?;
    (header == view.at(other)).then_some((one + 1, other + 1, header.functor().arity as usize))
}

/// Whether two compounds unify, if their roots and those of their arguments tell without binding anything.
#[inline(never)]
pub fn unify_at_a_glance(view: View<'_>, left: Cell, right: Cell) -> Option<bool> {
    let Some((one, other, count)) = common_root(view, left, right) else { return Some(false) };
    let mut is_same = true;
    for (left, right) in view.run(one, count)?.iter().zip(view.run(other, count)?) {
        let (left, right) = (view.deref(left.get()), view.deref(right.get()));
        if left == right && !left.is_unbound() {
            continue;
        }
        if left.is_immediate() && right.is_immediate() {
            return Some(false);
        }
        is_same = false;
    }
    is_same.then_some(true)
}

struct Unifier<'u> {
    history: &'u mut History,
    cyclic: bool,
    pairs_left: u32,
}

/// For two dereferenced terms that are not the same cell.
#[inline(always)]
pub fn unify(view: View<'_>, history: &mut History, cyclic: bool, left: Cell, right: Cell) -> Option<bool> {
    let mut unifier = Unifier { history, cyclic, pairs_left: if cyclic { FEW } else { MOST_PAIRS } };
    unifier.unify(view, left, right, MOST_DEPTH)
}

impl Unifier<'_> {
    /// It goes on with last arguments in its own loop, so a list takes no depth.
    #[inline(never)]
    fn unify(&mut self, view: View<'_>, mut left: Cell, mut right: Cell, depth: u32) -> Option<bool> {
        let (mut one, mut other, mut count) = (0, 0, 0);
        loop {
            if left.is_ref() || right.is_ref() {
                let (variable, value) = if left.is_ref() { (left, right) } else { (right, left) };
                self.bind(view, variable, value)?;
            } else if !left.is_compound() {
                return (left.tag() != tag::BOXED).then_some(false);
            } else if count == 0 {
                let Some(arguments) = common_root(view, left, right) else { return Some(false) };
                self.pairs_left = self.pairs_left.checked_sub(1)?;
                self.history.walked += 1;
                (one, other, count) = arguments;
            } else if !self.unify(view, left, right, depth.checked_sub(1)?)? {
                return Some(false);
            }
            loop {
                if count == 0 {
                    return Some(true);
                }
                (left, right) = (view.value_at(one), view.value_at(other));
                (one, other, count) = (one + 1, other + 1, count - 1);
                if left != right {
                    break;
                }
            }
        }
    }

    #[inline(always)]
    fn bind(&mut self, view: View<'_>, variable: Cell, mut value: Cell) -> Option<()> {
        if value.is_ref() {
            return self.merge(view, variable, value);
        }
        let state = view.at(variable.payload());
        if !state.is_plain_variable() && !view.is_only_owed(state) {
            return None;
        }
        if self.history.may_hold_variables(value) && state != Cell::LOOSE_VAR && !self.cyclic {
            value = fit_for(view, self.history, variable, value)?;
        }
        self.history.set(view, variable.payload(), value);
        Some(())
    }

    /// As `Heap::merge`.
    #[inline(always)]
    fn merge(&mut self, view: View<'_>, one: Cell, other: Cell) -> Option<()> {
        let (older, younger) = if one.0 < other.0 { (one, other) } else { (other, one) };
        let (goes, stays) = match view.at(younger.payload()) {
            Cell::VAR => (younger, view.enclosed(older)),
            Cell::LOOSE_VAR => (younger, older),
            _ if view.is_attributed(older) => return None,
            _ => (older, younger),
        };
        self.history.set(view, goes.payload(), stays);
        Some(())
    }
}

struct Comparison {
    found: (Cell, Cell),
    pairs_left: u32,
}

#[inline(always)]
pub fn first_difference(
    view: View<'_>,
    history: &mut History,
    cyclic: bool,
    left: Cell,
    right: Cell,
) -> Option<(Cell, Cell)> {
    let pairs_left = if cyclic { FEW } else { MOST_PAIRS };
    let mut comparison = Comparison { found: (Cell::NIL, Cell::NIL), pairs_left };
    let differs = comparison.differ(view, left, right, MOST_DEPTH);
    history.walked += u64::from(pairs_left - comparison.pairs_left);
    differs.map(|_| comparison.found)
}

impl Comparison {
    #[inline(never)]
    fn differ(&mut self, view: View<'_>, left: Cell, right: Cell, depth: u32) -> Option<bool> {
        if left.is_same(right) {
            return Some(false);
        }
        let Some((one, other, count)) = common_root(view, left, right) else {
            self.found = (left, right);
            return (left.tag() != tag::BOXED).then_some(true);
        };
        self.pairs_left = self.pairs_left.checked_sub(1)?;
        for index in 0..count {
            let (left, right) = (view.value_at(one + index), view.value_at(other + index));
            if left != right && self.differ(view, left, right, depth.checked_sub(1)?)? {
                return Some(true);
            }
        }
        Some(false)
    }
}

struct Search<'s> {
    history: &'s mut History,
    sought: usize,
    open_parts_left: u32,
}

#[inline(always)]
pub fn fit_for(view: View<'_>, history: &mut History, variable: Cell, term: Cell) -> Option<Cell> {
    if history.doubts_marks() {
        return None;
    }
    let is_brief = history.survey.top != 0 || !history.summaries.is_empty();
    let (depth, open_parts_left) = if is_brief { (FEW, FEW) } else { (MOST_DEPTH, MOST_OPEN_PARTS) };
    let mut search = Search { history, sought: variable.payload(), open_parts_left };
    search.is_ground(view, term, depth).map(|is_ground| term.marked_ground(is_ground))
}

impl Search<'_> {
    /// Marks the ground parts of the compound `term`. `None` also if it meets the variable that is sought.
    #[inline(never)]
    fn is_ground(&mut self, view: View<'_>, term: Cell, depth: u32) -> Option<bool> {
        let ((first, count), open_parts) = (view.arguments(term), self.open_parts_left);
        self.history.walked += 1;
        for address in first..first + count {
            let (mut holder, mut cell) = (address, view.at(address));
            while cell.is_ref() {
                holder = cell.payload();
                cell = view.at(holder);
            }
            if cell.is_unmarked_compound() && self.is_ground(view, cell, depth.checked_sub(1)?)? {
                self.history.set(view, holder, cell.marked_ground(true));
            } else if !cell.is_known_ground() {
                self.open_parts_left =
                    self.open_parts_left.checked_sub(1).filter(|_| holder != self.sought)?;
            }
        }
        Some(self.open_parts_left == open_parts)
    }
}
