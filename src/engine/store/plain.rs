//! The heap as the quick instructions see it: a slice that cannot grow, and variables that concern nobody else.
//!
//! `None` means that a case is not plain. Whatever has been bound by then is part of the right result, so
//! the general code can start the same work again.

mod numbers;
mod walks;

use std::hint::cold_path;

use super::attributes::RUNNING;
use super::{Cell, Heap, History, Root, tag};
use crate::term::{Functor, Symbol};

/// A cell that can be changed through a shared slice, so that several slices of one vector can be in hand.
pub type Place = std::cell::Cell<Cell>;

#[inline(always)]
pub fn places(cells: &mut [Cell]) -> &[Place] {
    std::cell::Cell::from_mut(cells).as_slice_of_cells()
}

/// A reference to an unbound variable, and what its own place holds.
#[derive(Clone, Copy)]
pub struct Unbound {
    pub variable: Cell,
    pub state: Cell,
}

/// The cells alone, spare room included.
#[derive(Clone, Copy)]
pub struct View<'h>(&'h [Place]);

impl<'h> View<'h> {
    #[inline(always)]
    pub fn at(self, address: usize) -> Cell {
        self.0[address].get()
    }

    /// One check of the bounds serves for all roots.
    #[inline(always)]
    pub fn root(self, root: Root) -> Cell {
        self.0[..Root::End as usize][root as usize].get()
    }

    #[inline(always)]
    pub fn run(self, start: usize, length: usize) -> Option<&'h [Place]> {
        self.0.get(start..start + length)
    }

    #[inline(always)]
    pub fn deref(self, cell: Cell) -> Cell {
        self.resolve(cell).unwrap_or_else(|unbound| unbound.variable)
    }

    /// Follows references to a value, or to an unbound variable.
    #[inline(always)]
    pub fn resolve(self, mut variable: Cell) -> Result<Cell, Unbound> {
        if !variable.is_ref() {
            return Ok(variable);
        }
        let mut state = self.at(variable.payload());
        if state.tag() > tag::VAR {
            return Ok(state);
        }
        if state.is_unbound() {
            return Err(Unbound { variable, state });
        }
        // Otherwise the compiler takes every copy of this loop for a hot one, and gives it the registers.
        cold_path();
        while state.is_ref() {
            (variable, state) = (state, self.at(state.payload()));
        }
        if state.is_unbound() { Err(Unbound { variable, state }) } else { Ok(state) }
    }

    /// As [`Heap::value_at`].
    #[inline(always)]
    pub fn value_at(self, address: usize) -> Cell {
        self.value_of(self.at(address), address)
    }

    /// Likewise, given the `content` of that place.
    #[inline(always)]
    pub fn value_of(self, content: Cell, address: usize) -> Cell {
        match content.tag() {
            tag::INT.. => content,
            tag::VAR => Cell::reference(address),
            _ => self.deref(content),
        }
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
    pub fn enclosed(self, cell: Cell) -> Cell {
        self.resolve(cell).unwrap_or_else(|unbound| self.enclose(unbound))
    }

    #[inline(always)]
    pub fn enclose(self, Unbound { variable, state }: Unbound) -> Cell {
        if state == Cell::LOOSE_VAR {
            self.0[variable.payload()].set(Cell::VAR);
        }
        variable
    }

    #[inline(always)]
    pub fn unify_at_a_glance(self, left: Cell, right: Cell) -> Option<bool> {
        walks::unify_at_a_glance(self, left, right)
    }

    /// Whether a dereferenced term is a variable that something else has a stake in.
    #[inline(always)]
    pub fn is_attributed(self, term: Cell) -> bool {
        term.is_ref() && !self.at(term.payload()).is_plain_variable()
    }

    /// Whether a variable in the `state` carries nothing but the running goal as its producer.
    #[inline(always)]
    pub fn is_only_owed(self, state: Cell) -> bool {
        state.payload() == RUNNING.get_in(self).payload()
    }

    #[inline(always)]
    pub fn is_in_a_step(self) -> bool {
        RUNNING.get_in(self) != Cell::NIL
    }
}

pub struct Plain<'h> {
    pub view: View<'h>,
    pub top: &'h mut usize,
    history: &'h mut History,
    cyclic: &'h bool,
}

impl Heap {
    #[inline(always)]
    pub fn plain(&mut self) -> Plain<'_> {
        let Heap { cells, history, cyclic, .. } = self;
        Plain { view: View(places(&mut cells.all)), top: &mut cells.top, history, cyclic }
    }
}

impl<'h> Plain<'h> {
    /// The next `length` cells, which are in use only once they are claimed.
    #[inline(always)]
    pub fn spare(&self, length: usize) -> Option<(usize, &'h [Place])> {
        // The general code takes a larger heap, so the end cannot overflow.
        let start = u32::try_from(*self.top).ok()? as usize;
        Some((start, self.view.run(start, length)?))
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
        if address < self.history.boundary {
            self.history.trail.push((address, earlier));
        }
    }

    #[inline(always)]
    pub fn trail_top(&self) -> usize {
        self.history.trail.len()
    }

    /// Changes to the cells below `top` are trailed from now on.
    #[inline(always)]
    pub fn protect(&mut self, top: usize) {
        self.history.boundary = top.max(self.history.survey.top);
    }

    /// Likewise for a `top` that the heap has had since the general code last ran.
    #[inline(always)]
    pub fn protect_new(&mut self, top: usize) {
        self.history.boundary = top;
    }

    /// Trails a change that has been made already.
    #[inline(always)]
    pub fn trail(&mut self, address: usize, earlier: Cell) {
        self.history.trail.push((address, earlier));
    }

    /// Takes back a change without the trail.
    #[inline(always)]
    pub fn restore(&mut self, address: usize, earlier: Cell) {
        self.view.0[address].set(earlier);
    }

    #[inline(always)]
    pub fn undo(&mut self, top: usize, trail_top: usize) {
        while self.history.trail.len() > trail_top
            && let Some((address, earlier)) = self.history.trail.pop()
        {
            self.restore(address, earlier);
        }
        *self.top = top;
        self.history.summaries.undo(top, trail_top);
        self.history.survey.undo(top, trail_top);
    }

    /// The changes that were trailed after the first `since`.
    #[inline(always)]
    pub fn changes(&self, since: usize) -> &[(usize, Cell)] {
        self.history.trail.get(since..).unwrap_or_default()
    }

    #[inline(always)]
    pub fn may_hold_variables(&self, term: Cell) -> bool {
        self.history.may_hold_variables(term)
    }

    /// Whether a compound with one of the `tags`, a bit each, may hold a variable.
    #[inline(always)]
    pub fn has_open_compound(&self, tags: u32) -> bool {
        tags & (1 << tag::LIST | 1 << tag::STRUCT | self.history.doubted_tags) != 0
    }

    /// For two dereferenced terms that are not the same cell.
    #[inline(always)]
    pub fn unify_distinct(&mut self, left: Cell, right: Cell) -> Option<bool> {
        walks::unify(self.view, self.history, *self.cyclic, left, right)
    }

    /// The compound `term`, marked if it is ground, provided that `variable` may be bound to it.
    #[inline(always)]
    pub fn fit_for(&mut self, variable: Cell, term: Cell) -> Option<Cell> {
        if *self.cyclic { Some(term) } else { walks::fit_for(self.view, self.history, variable, term) }
    }

    /// The first two subterms of two dereferenced terms whose roots differ, or two that are the same.
    #[inline(always)]
    pub fn first_difference(&mut self, left: Cell, right: Cell) -> Option<(Cell, Cell)> {
        if left.is_compound() && right.is_compound() {
            walks::first_difference(self.view, self.history, *self.cyclic, left, right)
        } else {
            Some((left, right)).filter(|_| left.tag() != tag::BOXED)
        }
    }
}
