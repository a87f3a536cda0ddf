//! What a consult does to the database, from outside any query.

use std::sync::Arc;

use super::{Database, Relation};
use crate::engine::store::{Frozen, Heap, tag};
use crate::program::{Predicate, Program, is_connective};
use crate::term::{Functor, Symbol, Term};

fn frozen<const N: usize>(terms: [&Term; N], heap: &mut Heap) -> Frozen {
    let (start, mut variables) = (heap.top(), Vec::new());
    let cells = terms.map(|term| heap.put(term, &mut variables));
    let frozen = heap.freeze(&cells);
    heap.undo(start, 0);
    frozen
}

/// As it is stored: with call/1 around each variable that stands for a goal.
fn frozen_clause([head, body]: [&Term; 2], heap: &mut Heap) -> Frozen {
    let body = body.fold(
        |term| term.functor().is_some_and(is_connective),
        |term, parts| {
            if term.is_var() { Term::apply(Symbol::CALL, [term.clone()]) } else { term.rebuilt(parts) }
        },
    );
    frozen([head, &body], heap)
}

pub(super) fn relation_of<'t>(clauses: impl Iterator<Item = [&'t Term; 2]>) -> Relation {
    let (mut relation, mut heap) = (Relation::default(), Heap::default());
    clauses.for_each(|clause| _ = relation.add(frozen_clause(clause, &mut heap), false, 0));
    relation
}

/// The global variable in which `library/flags.pl` keeps a flag.
fn flag_key(flag: &str) -> Symbol {
    Symbol::new(&format!("$flag {flag}"))
}

impl Database {
    /// Makes `functor` run from here if it has the `compiled` clauses. Says whether it does now.
    pub fn take_over(&mut self, functor: Functor, compiled: Option<&Arc<Predicate>>) -> bool {
        if compiled.is_none() && !self.has_changed(functor) {
            return false;
        }
        let Some(relation) = self.relation(functor, compiled) else { return false };
        relation.unchanged = None;
        self.has_changed_rules |= relation.rules() > 0;
        true
    }

    /// Adds a clause of a file.
    pub fn append(&mut self, functor: Functor, head: &Term, body: &Term) {
        self.known(functor).into_iter().for_each(|relation| relation.is_abolished = false);
        self.add(functor, frozen_clause([head, body], &mut Heap::default()), false);
    }

    /// The changed predicates that have rules, if any has been taken over or changed since those were last taken.
    pub fn with_rules(&self) -> impl Iterator<Item = Functor> {
        let relations = self.has_changed_rules.then_some(&self.relations).into_iter().flatten();
        relations.filter(|(_, own)| own.unchanged.is_none() && own.rules() > 0).map(|(&functor, _)| functor)
    }

    /// Gives what has been changed under the names of the program `earlier` those of `later`.
    pub fn rename(&mut self, earlier: &Program, later: &Program) {
        if !earlier.has_modules() && !later.has_modules() {
            return;
        }
        let mut renamed = Vec::new();
        for old in self.changed().collect::<Vec<_>>() {
            let (owner, relation) = (earlier.owner_of(old), &self.relations[&old]);
            let new = later.functor_of(owner);
            if new == old && relation.rules() == 0 {
                continue;
            }
            let before = relation.as_terms();
            let relinked = |[head, body]: &[Term; 2]| {
                [head.with_name(new.name), later.relinked_body(body, owner.0, earlier)]
            };
            let after: Vec<[Term; 2]> = before.iter().map(relinked).collect();
            if new != old || after != before {
                let mut copy = relation_of(after.iter().map(<[Term; 2]>::each_ref));
                copy.is_abolished = relation.is_abolished;
                (copy.changed_at, copy.recursion_changed_at) =
                    (relation.changed_at, relation.recursion_changed_at);
                self.relations.remove(&old);
                renamed.push((new, copy));
            }
        }
        self.relations.extend(renamed);
    }

    /// The value that a flag has been set to, if that is an atom.
    pub fn flag(&self, flag: &str) -> Option<Symbol> {
        Some(self.global(flag_key(flag))?.value.root(0))
            .filter(|own| own.tag() == tag::ATOM)
            .map(|own| own.symbol())
    }

    pub fn set_flag(&mut self, flag: &str, value: &Term) {
        self.set_global(flag_key(flag), Some(frozen([value], &mut Heap::default())));
    }
}
