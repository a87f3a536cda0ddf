//! The variables of a run, with a trail to undo what it learns of them.
//!
//! A walk stops short once the work has run out. Its result then means nothing, and the run takes no further step.

use smallvec::SmallVec;

use crate::analysis::Work;
use crate::term::Term;

/// What it costs to build a compound, in units of work.
const BUILDING: usize = 4;

struct Slot<U> {
    value: Option<Term>,
    unknown: U,
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    slots: usize,
    trail: usize,
}

/// `U` is what a variable without a value stands for.
pub struct Store<'w, U> {
    slots: Vec<Slot<U>>,
    /// Each variable that was bound or narrowed, with what it stood for until then.
    trail: Vec<(u32, U)>,
    pub work: &'w Work,
}

impl<'w, U: Clone> Store<'w, U> {
    pub(super) fn new(work: &'w Work) -> Store<'w, U> {
        Store { slots: Vec::with_capacity(64), trail: Vec::with_capacity(64), work }
    }

    pub fn fresh(&mut self, unknown: U) -> Term {
        Term::Var(self.reserve([unknown]))
    }

    /// The first of the new variables.
    pub fn reserve(&mut self, unknowns: impl IntoIterator<Item = U>) -> u32 {
        let first = self.slots.len() as u32;
        self.slots.extend(unknowns.into_iter().map(|unknown| Slot { value: None, unknown }));
        first
    }

    /// `term` with its variables counted from `base`.
    pub fn renamed(&self, term: &Term, base: u32) -> Term {
        if term.is_ground() || base == 0 {
            return term.clone();
        }
        self.work.affords(2 * term.size());
        term.shifted(base)
    }

    pub fn bind(&mut self, variable: u32, value: Term) {
        self.trail.push((variable, self.stands_for(variable).clone()));
        self.settle(variable, value);
    }

    pub fn narrow(&mut self, variable: u32, unknown: U) {
        self.trail.push((variable, self.stands_for(variable).clone()));
        self.settle_as(variable, unknown);
    }

    /// Binds `variable` beyond backtracking, to what it turns out to have been all along.
    pub fn settle(&mut self, variable: u32, value: Term) {
        self.slots[variable as usize].value = Some(value);
    }

    /// Narrows it likewise.
    pub fn settle_as(&mut self, variable: u32, unknown: U) {
        self.slots[variable as usize].unknown = unknown;
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { slots: self.slots.len(), trail: self.trail.len() }
    }

    pub(super) fn undo(&mut self, checkpoint: Checkpoint) {
        for (variable, unknown) in self.trail.drain(checkpoint.trail..).rev() {
            self.slots[variable as usize] = Slot { value: None, unknown };
        }
    }

    /// Drops the later variables. Backtracking keeps them, as a settled value may hold some.
    pub fn forget_since(&mut self, checkpoint: Checkpoint) {
        self.slots.truncate(checkpoint.slots);
    }

    pub fn bound_since(&self, checkpoint: Checkpoint) -> impl Iterator<Item = u32> {
        let changed = self.trail[checkpoint.trail..].iter().map(|entry| entry.0);
        changed.filter(|&variable| self.slots[variable as usize].value.is_some())
    }

    /// `None` if `variable` was not there yet.
    pub fn stood_for(&self, variable: u32, checkpoint: Checkpoint) -> Option<&U> {
        let slot = self.slots[..checkpoint.slots].get(variable as usize)?;
        let earlier = self.trail[checkpoint.trail..].iter().find(|entry| entry.0 == variable);
        Some(earlier.map_or(&slot.unknown, |entry| &entry.1))
    }

    pub fn stands_for(&self, variable: u32) -> &U {
        &self.slots[variable as usize].unknown
    }

    pub fn variables(&self) -> std::ops::Range<u32> {
        0..self.slots.len() as u32
    }

    /// `term`, or its value if it is a bound variable.
    pub fn root<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Term::Var(variable) = term
            && let Some(value) = &self.slots[*variable as usize].value
        {
            term = value;
        }
        term
    }

    /// What `term` stands for, if it is a variable without a value.
    pub fn unknown(&self, term: &Term) -> Option<&U> {
        self.root(term).as_var().map(|variable| self.stands_for(variable))
    }

    /// Each occurrence of a variable without a value.
    pub fn leaves<'t>(&'t self, term: &'t Term) -> impl Iterator<Item = u32> {
        let mut todo: SmallVec<[&Term; 8]> = smallvec::smallvec![term];
        std::iter::from_fn(move || {
            loop {
                match self.root(todo.pop().filter(|_| self.work.affords(1))?) {
                    Term::Var(variable) => return Some(*variable),
                    term if !term.is_ground() => todo.extend(term.args().iter().rev()),
                    _ => {}
                }
            }
        })
    }

    /// What follows the last arguments of `term`, as the rest of a list does, and how far away that is.
    pub fn end<'t>(&'t self, term: &'t Term) -> (&'t Term, usize) {
        let (mut end, mut length) = (self.root(term), 0);
        while let Some(last) = end.args().last().filter(|_| self.work.affords(1)) {
            (end, length) = (self.root(last), length + 1);
        }
        (end, length)
    }

    pub fn resolve(&self, term: &Term) -> Term {
        self.resolve_with(term, Term::Var)
    }

    /// `term` with its variables numbered from 0, and the one that each number is for.
    pub fn canonical(&self, term: &Term) -> (Term, Vec<u32>) {
        let mut met = Vec::new();
        let term = self.resolve_with(term, |variable| renumber(&mut met, variable));
        self.work.affords(met.len() * met.len() / 16);
        (term, met)
    }

    /// `term` without bound variables, and with the others replaced.
    pub fn resolve_with(&self, term: &Term, mut replace: impl FnMut(u32) -> Term) -> Term {
        let value = term.fold_through(
            |part| self.root(part),
            |part| !part.is_var() && !part.is_ground() && self.work.affords(BUILDING + part.args().len()),
            |part, args| part.as_var().map_or_else(|| part.rebuilt(args), &mut replace),
        );
        // Ground parts are shared, so a term can be far larger than the work of building it.
        if self.work.affords(value.size() / 2) { value } else { Term::NIL }
    }
}

/// The variable whose number is the place of `item` among those `met` so far.
pub fn renumber<T: PartialEq>(met: &mut Vec<T>, item: T) -> Term {
    let number = met.iter().position(|known| *known == item).unwrap_or(met.len());
    met.extend((number == met.len()).then_some(item));
    Term::Var(number as u32)
}
