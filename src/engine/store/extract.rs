//! Heap terms as plain terms, for results and messages.

use super::{Cell, Heap, Sharing, tag};
use crate::term::{Symbol, Term};

/// Variable numbers from here on are heap addresses, of variables that no result has shown.
pub const FIRST_UNNAMED: u32 = 1 << 31;
/// Variable numbers from here on name cycles.
pub const FIRST_CYCLE_NAME: u32 = 0xf000_0000;

const OUTLINE_DEPTH: usize = 5;

pub struct Extracted {
    pub terms: Vec<Term>,
    /// The cycles that the terms refer to by a name of their own.
    pub cycles: Vec<(u32, Term)>,
}

impl Heap {
    /// The number of the unbound variable at `address` in extracted terms.
    pub fn variable_number(&self, address: usize) -> u32 {
        let unnamed =
            || FIRST_UNNAMED + (address - self.constants_end) as u32 % (FIRST_CYCLE_NAME - FIRST_UNNAMED);
        self.name_of(address).unwrap_or_else(unnamed)
    }

    /// One term for a message or for output. A cyclic one becomes `@(Term, Cycles)`, as in SWI-Prolog.
    pub fn plain_term(&self, term: Cell) -> Term {
        let Extracted { mut terms, cycles } =
            self.extract(&[(term, None)], &|address| self.variable_number(address));
        let term = terms.swap_remove(0);
        if cycles.is_empty() {
            return term;
        }
        let equations =
            cycles.into_iter().map(|(name, cycle)| Term::apply(Symbol::UNIFY, [Term::Var(name), cycle]));
        Term::named("@", [term, Term::list(equations, Term::NIL)])
    }

    pub fn name_variables(&mut self, term: Cell, is_visible: bool) {
        self.variables(term).into_iter().for_each(|variable| self.name(variable.payload(), is_visible));
    }

    /// A goal for a trace, whose variables keep their names in any later result.
    pub fn traced_term(&mut self, goal: Cell) -> Term {
        self.name_variables(goal, false);
        self.plain_term(goal)
    }

    /// The outer parts of a term, for a message.
    pub fn outline(&self, term: Cell) -> Term {
        self.sketch(term, OUTLINE_DEPTH, &|address| self.variable_number(address))
    }

    /// The terms of `roots`. A root that comes with a variable number refers to itself by that.
    pub fn extract(&self, roots: &[(Cell, Option<u32>)], name: &dyn Fn(usize) -> u32) -> Extracted {
        if self.cyclic && self.is_cyclic(&roots.iter().map(|root| root.0).collect::<Vec<_>>()) {
            return super::cycles::smallest_form(self, roots, name);
        }
        // Shared subterms stay shared, or the Peano numbers would take quadratic memory.
        let mut done = Sharing::after(256);
        Extracted {
            terms: roots.iter().map(|root| self.extract_tree(root.0, name, &mut done)).collect(),
            cycles: Vec::new(),
        }
    }

    fn extract_tree(&self, root: Cell, name: &dyn Fn(usize) -> u32, done: &mut Sharing<usize, Term>) -> Term {
        let (mut open, mut values) = (Vec::new(), Vec::new());
        let mut next = self.deref(root);
        loop {
            let known =
                if next.is_compound() { done.recall(next.payload()) } else { Some(self.leaf(next, name)) };
            match known {
                Some(term) if open.is_empty() => return term,
                Some(term) => values.push(term),
                None => open.push((next, self.arguments(next))),
            }
            while let Some((parent, remaining)) = open.last_mut() {
                if let Some(address) = remaining.next() {
                    next = self.value_at(address);
                    break;
                }
                let Some(functor) = self.functor(*parent) else { return Term::NIL };
                let term = Term::apply(functor.name, values.drain(values.len() - functor.arity as usize..));
                done.note(parent.payload(), term.clone());
                open.pop();
                if open.is_empty() {
                    return term;
                }
                values.push(term);
            }
        }
    }

    /// The outer parts of a term, to `depth`, which is all that this recurses on.
    fn sketch(&self, term: Cell, depth: usize, name: &dyn Fn(usize) -> u32) -> Term {
        let term = self.deref(term);
        let Some(functor) = self.functor(term).filter(|_| term.is_compound()) else {
            return self.leaf(term, name);
        };
        if depth == 0 || functor.arity > 16 {
            return Term::Atom(Symbol::ELLIPSIS);
        }
        Term::apply(
            functor.name,
            self.arguments(term).map(|address| self.sketch(self.load(address), depth - 1, name)),
        )
    }

    /// A dereferenced variable or constant.
    pub fn leaf(&self, cell: Cell, name: &dyn Fn(usize) -> u32) -> Term {
        match cell.tag() {
            tag::REF => Term::Var(name(cell.payload())),
            tag::ATOM => Term::Atom(cell.symbol()),
            tag::TEXT => Term::Text(cell.symbol()),
            _ => self.number(cell).into(),
        }
    }
}
