//! Heap terms as plain terms, for results and messages.

use super::{Cell, Heap, Sharing, tag};
use crate::term::{Symbol, Term};

/// Variable numbers from here on are heap addresses, of variables that no result has shown.
pub const FIRST_UNNAMED: u32 = 1 << 31;
/// Variable numbers from here on name cycles.
pub const FIRST_CYCLE_NAME: u32 = 0xf000_0000;

pub struct Extracted {
    pub terms: Vec<Term>,
    /// The cycles that the terms refer to by a name of their own.
    pub cycles: Vec<(u32, Term)>,
}

impl Heap {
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
    pub fn sketch(&self, term: Cell, depth: usize, name: &dyn Fn(usize) -> u32) -> Term {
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
