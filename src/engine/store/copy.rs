//! Copies of terms that live off the heap, and so survive backtracking.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::attributes::only_delays;
use super::texts::Held;
use super::{Cell, Heap, Sharing, tag};
use crate::term::Functor;

const KEYED_PARTS: usize = 16;
/// A term that took so many cells to copy has its ground parts marked, for the next time.
const WORTH_MARKING: usize = 128;

/// Terms laid out as if they began just after the heap's constants, which they may point into.
#[derive(Default)]
pub struct Stored {
    cells: Vec<Cell>,
    /// Where each term's first cell is.
    roots: Vec<usize>,
    /// Where the variables with delays are.
    delayed: Vec<usize>,
    texts: Option<Box<Held>>,
}

impl Stored {
    pub fn words(&self) -> usize {
        self.cells.len()
            + self.roots.len()
            + self.texts.as_ref().map_or(0, |held| held.bytes() / size_of::<Cell>())
    }
}

/// Terms that need nothing of the heap that they came from, laid out as if they began at address 0, with
/// their roots first. Their variables have no delays.
#[derive(Clone)]
pub struct Frozen(Box<[Cell]>, Option<Box<Held>>);

impl Frozen {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..]) + self.1.as_ref().map_or(0, |held| held.bytes())
    }

    pub fn root(&self, number: usize) -> Cell {
        self.0[number]
    }

    /// At least the number of its compounds with `functor`.
    pub fn count_of(&self, functor: Functor) -> usize {
        self.0.iter().filter(|&&cell| cell == Cell::header(functor)).count()
    }

    /// As [`Heap::key`], for the argument at `position` of the first term.
    #[inline]
    pub fn key(&self, position: usize) -> Option<Cell> {
        key(&self.0, self.argument(position))
    }

    /// Likewise, as [`Heap::deep_key`].
    pub fn deep_key(&self, position: usize) -> Option<Cell> {
        deep_key(&self.0, self.argument(position))
    }

    /// Replaces a constant at `position` of the first term by another, and returns whether both are such.
    pub fn replace_constant(&mut self, position: usize, heap: &Heap, value: Cell) -> bool {
        let are_constants = self.argument(position).is_immediate() && value.is_immediate();
        if are_constants {
            self.0[self.place(position)] = value;
            heap.hold_texts(&[value], &mut self.1);
        }
        are_constants
    }

    #[inline]
    fn argument(&self, position: usize) -> Cell {
        self.0[self.place(position)]
    }

    #[inline]
    fn place(&self, position: usize) -> usize {
        self.0[0].payload() + usize::from(self.0[0].is_struct()) + position
    }
}

fn deep_key(cells: &[Cell], term: Cell) -> Option<Cell> {
    let (mut parts, mut hasher) = (SmallVec::<[Cell; KEYED_PARTS]>::from_slice(&[term]), FxHasher::default());
    for next in 0..KEYED_PARTS {
        let Some(mut part) = parts.get(next).copied() else { break };
        while part.is_ref() {
            part = cells[part.payload()];
        }
        key(cells, part)?.hash(&mut hasher);
        let (first, arity) = match part {
            _ if part.is_list() => (part.payload(), 2),
            _ if part.is_struct() => (part.payload() + 1, cells[part.payload()].functor().arity as usize),
            _ => continue,
        };
        parts.extend_from_slice(&cells[first..first + arity.min(KEYED_PARTS - parts.len())]);
    }
    Some(Cell(hasher.finish()))
}

#[inline]
fn key(cells: &[Cell], term: Cell) -> Option<Cell> {
    match term.tag() {
        tag::REF | tag::VAR => None,
        tag::BOXED => Some(cells[term.payload() + 1]),
        _ if term.is_list() => Some(Cell::tagged(tag::LIST, 0)),
        _ if term.is_struct() => Some(cells[term.payload()]),
        _ => Some(term),
    }
}

impl Heap {
    /// A word that is the same for any two dereferenced terms that unify, or `None` for a variable.
    pub fn key(&self, term: Cell) -> Option<Cell> {
        key(&self.cells, term)
    }

    /// Likewise from the first few parts of `term`, or `None` if a variable is among them.
    pub fn deep_key(&self, term: Cell) -> Option<Cell> {
        deep_key(&self.cells, term)
    }

    /// Adds a copy of `term`, with new variables, to `stored`.
    pub fn store(&self, term: Cell, stored: &mut Stored) {
        let Stored { cells, roots, delayed, texts } = stored;
        let start = cells.len();
        roots.push(start);
        cells.push(term);
        self.copy_out(cells, start, self.constants_end, |cell| self.is_constant(cell), Some(delayed));
        self.hold_texts(&cells[start..], texts);
    }

    pub fn freeze(&self, terms: &[Cell]) -> Frozen {
        let mut cells = Vec::with_capacity(16);
        cells.extend_from_slice(terms);
        self.copy_out(&mut cells, 0, 0, |_| false, None);
        let mut texts = None;
        self.hold_texts(&cells, &mut texts);
        Frozen(cells[..].into(), texts)
    }

    /// Copies what `cells` point at from `next` on, as if they began at `base`. What `is_shared` must lie below
    /// that. Delays are copied if there is a list for the variables that have them.
    fn copy_out(
        &self,
        cells: &mut Vec<Cell>,
        mut next: usize,
        base: usize,
        is_shared: impl Fn(Cell) -> bool,
        mut delayed: Option<&mut Vec<usize>>,
    ) {
        let mut variables: FxHashMap<usize, usize> = FxHashMap::default();
        let mut copies: Sharing<usize, usize> = self.sharing();
        // From `next` on, cells still point into the heap.
        while let Some(&cell) = cells.get(next) {
            let (cell, here, end) = (self.deref(cell), next + base, cells.len() + base);
            cells[next] = match cell.tag() {
                tag::BLOB => {
                    next += 1 + cell.blob().1;
                    continue;
                }
                tag::REF => match *variables.entry(cell.payload()).or_insert(here) {
                    first if first != here => Cell::reference(first),
                    _ if let Some(delayed) = delayed.as_mut().filter(|_| self.has_delays(cell.payload())) => {
                        // What the delays of several variables share is changed in place, so it must stay shared.
                        copies.start_at_once();
                        delayed.push(next);
                        cells.extend(only_delays(self.delays(cell.payload())));
                        Cell::tagged(tag::VAR, end)
                    }
                    _ => Cell::VAR,
                },
                _ if !cell.is_pointer() || is_shared(cell) => cell,
                _ => cell.pointing_at(copies.recall(cell.payload()).unwrap_or_else(|| {
                    copies.note(cell.payload(), end);
                    if cell.is_compound() {
                        cells.extend(
                            (cell.payload()..self.arguments(cell).end).map(|address| self.load(address)),
                        );
                    } else {
                        cells.extend_from_slice(&self.cells[cell.payload()..][..=self.blob(cell).1.len()]);
                    }
                    end
                })),
            };
            next += 1;
        }
    }

    /// Puts the stored terms on the heap.
    pub fn restore(&mut self, stored: &Stored) -> Vec<Cell> {
        self.adopt_texts(stored.texts.as_deref());
        let start = self.copy_in(&stored.cells, self.constants_end);
        stored.delayed.iter().for_each(|variable| self.note_delayed(start + variable));
        stored.roots.iter().map(|root| self.load(start + root)).collect()
    }

    /// Puts the frozen terms on the heap, and returns the first `N`.
    pub fn thaw<const N: usize>(&mut self, frozen: &Frozen) -> [Cell; N] {
        self.adopt_texts(frozen.1.as_deref());
        let start = self.copy_in(&frozen.0, 0);
        std::array::from_fn(|root| self.load(start + root))
    }

    /// Returns where the `cells` start.
    fn copy_in(&mut self, cells: &[Cell], base: usize) -> usize {
        let (start, mut raw_words) = (self.top(), 0);
        for (place, &cell) in self.cells.claim(cells.len()).iter_mut().zip(cells) {
            *place = cell;
            if raw_words > 0 {
                raw_words -= 1;
            } else if cell.tag() == tag::BLOB {
                raw_words = cell.blob().1;
            } else if cell.is_pointer() && cell.payload() >= base {
                *place = cell.pointing_at(cell.payload() - base + start);
            }
        }
        start
    }

    /// Unifies the callable `goal` with the first of the frozen terms, which has its name and arity, and returns
    /// the second. Where they are constants, as in most facts, nothing is put on the heap.
    pub fn unify_with_frozen(&mut self, goal: Cell, frozen: &Frozen) -> Option<Cell> {
        let (places, second) = (self.arguments(goal), frozen.root(1));
        let args = &frozen.0[frozen.0.len() - places.len().min(frozen.0.len())..];
        let is_flat = frozen.0.len() == 3 + args.len() && frozen.root(0).is_struct();
        if is_flat && second.is_immediate() && args.iter().all(|arg| arg.is_immediate()) {
            self.adopt_texts(frozen.1.as_deref());
            return places.zip(args).all(|(place, &arg)| self.unify(self.load(place), arg)).then_some(second);
        }
        let [first, second] = self.thaw(frozen);
        self.unify(goal, first).then_some(second)
    }

    /// A copy with new variables. It shares the parts of `term` that are known to be ground.
    pub fn copy(&mut self, term: Cell) -> Cell {
        let (mut cells, mut delayed, start) = (Vec::with_capacity(32), Vec::new(), self.top());
        cells.push(term);
        self.copy_out(
            &mut cells,
            0,
            start,
            |cell| !self.history.may_hold_variables(cell),
            Some(&mut delayed),
        );
        self.cells.extend_from_slice(&cells);
        delayed.iter().for_each(|variable| self.note_delayed(start + variable));
        if cells.len() > WORTH_MARKING {
            self.find_variable(term, |_, _| false);
        }
        self.load(start)
    }

    /// A copy that shares nothing which backtracking or setarg/3 could change.
    pub fn duplicate(&mut self, term: Cell) -> Cell {
        let mut stored = Stored::default();
        self.store(term, &mut stored);
        self.restore(&stored)[0]
    }
}
