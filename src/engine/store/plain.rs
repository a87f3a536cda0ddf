//! The heap as the quick instructions see it: a slice that cannot grow, and variables that concern nobody else.
//!
//! `None` means that a case is not plain. Whatever has been bound by then is part of the right result, so
//! the general code can start the same work again.

mod walks;

use super::attributes::RUNNING;
use super::survey::Survey;
use super::walk::Summaries;
use super::{Cell, Heap, tag};
use crate::term::{Functor, Symbol};

/// A cell that can be changed through a shared slice, so that several slices of one vector can be in hand.
pub type Place = std::cell::Cell<Cell>;

#[inline(always)]
pub fn places(cells: &mut [Cell]) -> &[Place] {
    std::cell::Cell::from_mut(cells).as_slice_of_cells()
}

/// The cells alone, spare room included.
#[derive(Clone, Copy)]
pub struct View<'h>(&'h [Place]);

impl<'h> View<'h> {
    #[inline(always)]
    pub fn at(self, address: usize) -> Cell {
        self.0[address].get()
    }

    #[inline(always)]
    pub fn run(self, start: usize, length: usize) -> Option<&'h [Place]> {
        self.0.get(start..start + length)
    }

    #[inline(always)]
    pub fn deref(self, mut cell: Cell) -> Cell {
        while cell.is_ref() {
            let target = self.at(cell.payload());
            if target.is_unbound() {
                break;
            }
            cell = target;
        }
        cell
    }

    /// As [`Heap::value_at`].
    #[inline(always)]
    pub fn value_at(self, address: usize) -> Cell {
        self.deref(Cell::reference(address))
    }

    /// Where the arguments of a dereferenced compound start, and how many there are.
    #[inline(always)]
    pub fn arguments(self, term: Cell) -> (usize, usize) {
        let address = term.payload();
        if term.is_list() { (address, 2) } else { (address + 1, self.at(address).functor().arity as usize) }
    }

    /// The dereferenced argument at `index`, from 0, of any dereferenced term.
    #[inline(always)]
    pub fn argument(self, term: Cell, index: usize) -> Option<Cell> {
        let (first, count) = term.is_compound().then(|| self.arguments(term))?;
        (index < count).then(|| self.value_at(first + index))
    }

    /// Of a dereferenced compound.
    #[inline(always)]
    pub fn functor(self, term: Cell) -> Functor {
        if term.is_list() { Functor::new(Symbol::CONS, 2) } else { self.at(term.payload()).functor() }
    }

    /// As [`Heap::enclosed`].
    #[inline(always)]
    pub fn enclosed(self, mut cell: Cell) -> Cell {
        while cell.is_ref() {
            let place = &self.0[cell.payload()];
            if place.get().is_unbound() {
                if place.get() == Cell::LOOSE_VAR {
                    place.set(Cell::VAR);
                }
                break;
            }
            cell = place.get();
        }
        cell
    }

    /// Whether a dereferenced term is a variable that something else has a stake in.
    #[inline(always)]
    pub fn is_attributed(self, term: Cell) -> bool {
        term.is_ref() && !self.at(term.payload()).is_plain_variable()
    }

    /// Whether a variable in the `state` carries nothing but the running goal as its producer.
    #[inline(always)]
    pub fn is_only_owed(self, state: Cell) -> bool {
        state.payload() == self.at(RUNNING.address()).payload()
    }

    #[inline(always)]
    pub fn is_in_a_step(self) -> bool {
        self.at(RUNNING.address()) != Cell::NIL
    }
}

pub struct Plain<'h> {
    pub view: View<'h>,
    pub top: &'h mut usize,
    trail: &'h mut Vec<(usize, Cell)>,
    boundary: &'h mut usize,
    summaries: &'h mut Summaries,
    survey: &'h mut Survey,
    walked: &'h mut u64,
    cyclic: &'h bool,
    doubts_marks: &'h bool,
}

impl Heap {
    #[inline(always)]
    pub fn plain(&mut self) -> Plain<'_> {
        let Heap { cells, trail, boundary, summaries, survey, walked, cyclic, doubts_marks, .. } = self;
        let (view, top) = (View(places(&mut cells.all)), &mut cells.top);
        Plain { view, top, trail, boundary, summaries, survey, walked, cyclic, doubts_marks }
    }
}

impl<'h> Plain<'h> {
    /// The next `length` cells, which are in use only once they are claimed.
    #[inline(always)]
    pub fn spare(&self, length: usize) -> Option<(usize, &'h [Place])> {
        Some((*self.top, self.view.run(*self.top, length)?))
    }

    #[inline(always)]
    pub fn new_variable(&mut self) -> Option<Cell> {
        let address = *self.top;
        self.view.0.get(address)?.set(Cell::LOOSE_VAR);
        *self.top = address + 1;
        Some(Cell::reference(address))
    }

    #[inline(always)]
    pub fn set(&mut self, address: usize, value: Cell) {
        let earlier = self.view.0[address].replace(value);
        if address < *self.boundary {
            self.trail.push((address, earlier));
        }
    }

    #[inline(always)]
    pub fn trail_top(&self) -> usize {
        self.trail.len()
    }

    /// Changes to the cells below `top` are trailed from now on.
    #[inline(always)]
    pub fn protect(&mut self, top: usize) {
        *self.boundary = top.max(self.survey.top);
    }

    /// Likewise for all that is on the heap.
    #[inline(always)]
    pub fn protect_all(&mut self) {
        *self.boundary = *self.top;
    }

    #[inline(always)]
    pub fn undo(&mut self, top: usize, trail_top: usize) {
        if let Some(changes) = self.trail.get(trail_top..) {
            changes.iter().rev().for_each(|&(address, earlier)| self.view.0[address].set(earlier));
        }
        self.trail.truncate(trail_top);
        *self.top = top;
        self.summaries.undo(top, trail_top);
        self.survey.undo(top, trail_top);
    }

    /// The value that `cell` had when the trail had `since` entries, unless it was unbound.
    #[inline(always)]
    pub fn value_as_of(&self, mut cell: Cell, since: usize) -> Option<Cell> {
        while cell.is_ref() {
            let address = cell.payload();
            cell = self.view.at(address);
            let is_its_binding =
                |&(changed, earlier): &(usize, Cell)| changed == address && earlier.is_unbound();
            if cell.is_unbound() || self.trail[since..].iter().any(is_its_binding) {
                return None;
            }
        }
        Some(cell)
    }

    /// For two dereferenced terms that are not the same cell.
    #[inline(always)]
    pub fn unify_distinct(&mut self, left: Cell, right: Cell) -> Option<bool> {
        let (variable, value) = if left.is_ref() { (left, right) } else { (right, left) };
        if variable.is_ref() && self.takes_at_once(variable, value) {
            self.set(variable.payload(), value);
            return Some(true);
        }
        self.walk(|walk| walk.unify(variable, value))
    }

    /// Whether the unbound `variable` can be bound to the dereferenced `value` without a look inside that.
    #[inline(always)]
    pub fn takes_at_once(&self, variable: Cell, value: Cell) -> bool {
        match self.view.at(variable.payload()) {
            Cell::LOOSE_VAR => !value.is_ref() || value.0 < variable.0,
            state => state == Cell::VAR && value.is_known_ground(),
        }
    }

    /// The compound `term`, marked if it is ground, provided that `variable` may be bound to it.
    #[inline(always)]
    pub fn fit_for(&mut self, variable: Cell, term: Cell) -> Option<Cell> {
        self.walk(|walk| walk.fit_for(variable, term))
    }

    /// The first two subterms of two dereferenced terms whose roots differ, or two that are the same.
    #[inline(always)]
    pub fn first_difference(&mut self, left: Cell, right: Cell) -> Option<(Cell, Cell)> {
        if left.is_compound() && right.is_compound() {
            self.walk(|walk| walk.first_difference(left, right))
        } else {
            Some((left, right)).filter(|_| left.tag() != tag::BOXED)
        }
    }
}
