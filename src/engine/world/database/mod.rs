//! The predicates that queries have changed or looked into, and the global variables.
//!
//! A dynamic predicate runs from its compiled clauses until it is first changed, and from here after that.

mod bucket;
mod chain;
mod cursors;
mod loading;
mod relation;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::store::Frozen;
use crate::program::Predicate;
use crate::term::{Functor, Symbol, Term};

pub use chain::{Found, Generation, Rank, Record};
pub use cursors::{Cursor, Cursors};
pub use relation::Relation;

#[derive(Clone)]
pub struct Global {
    pub value: Frozen,
    /// When it was set.
    pub generation: Generation,
}

#[derive(Clone, Default)]
pub struct Database {
    relations: FxHashMap<Functor, Relation>,
    globals: FxHashMap<Symbol, Global>,
    generation: Generation,
    /// A clause with a body has been added or erased since [`Database::take_changed_rules`].
    has_changed_rules: bool,
}

impl Database {
    pub fn bytes(&self) -> usize {
        let globals = self.globals.values().map(|global| global.value.bytes());
        self.relations.values().map(Relation::bytes).chain(globals).sum()
    }

    pub fn generation(&self) -> Generation {
        self.generation
    }

    pub fn has_changed(&self, functor: Functor) -> bool {
        self.relations.get(&functor).is_some_and(|relation| relation.unchanged.is_none())
    }

    /// The relation of `functor`, which has been looked up with [`Database::relation`] or has changed.
    pub fn known(&mut self, functor: Functor) -> Option<&mut Relation> {
        self.relations.get_mut(&functor)
    }

    pub fn is_abolished(&self, functor: Functor) -> bool {
        self.relations.get(&functor).is_some_and(|relation| relation.is_abolished)
    }

    pub fn changed(&self) -> impl Iterator<Item = Functor> {
        self.relations.keys().copied().filter(|&functor| self.has_changed(functor))
    }

    /// The clauses of `functor`. Until they are changed they are those of `compiled`, the program's predicate.
    pub fn relation(&mut self, functor: Functor, compiled: Option<&Arc<Predicate>>) -> Option<&mut Relation> {
        let is_current = |known| compiled.is_some_and(|own| Arc::ptr_eq(known, own));
        if !self.relations.get(&functor).is_some_and(|own| own.unchanged.as_ref().is_none_or(is_current)) {
            self.relations.remove(&functor);
            self.relations.insert(functor, imported(compiled?));
        }
        self.relations.get_mut(&functor)
    }

    /// Sets the relation of `functor`, or takes it away, and returns what it was.
    pub fn replace(&mut self, functor: Functor, relation: Option<Relation>) -> Option<Relation> {
        match relation {
            Some(relation) => self.relations.insert(functor, relation),
            None => self.relations.remove(&functor),
        }
    }

    /// Marks a change to a clause of `functor`, and returns its relation.
    fn change(&mut self, functor: Functor, clause: &Frozen) -> (&mut Relation, Generation) {
        self.generation += 1;
        let relation = self.relations.entry(functor).or_default();
        relation.changed_at = self.generation;
        if relation::is_rule(clause) {
            self.has_changed_rules = true;
            if clause.count_of(functor) > 1 {
                relation.recursion_changed_at = self.generation;
            }
        }
        (relation, self.generation)
    }

    pub fn add(&mut self, functor: Functor, clause: Frozen, is_first: bool) -> Arc<Record> {
        let (relation, generation) = self.change(functor, &clause);
        relation.unchanged = None;
        relation.add(clause, is_first, generation)
    }

    /// For a record that is alive. Returns the predicate whose clauses the relation's were until now, if any.
    pub fn erase(&mut self, functor: Functor, record: &Record) -> Option<Arc<Predicate>> {
        let (relation, generation) = self.change(functor, &record.clause);
        relation.erase(record, generation);
        relation.unchanged.take()
    }

    /// Takes back the erasing of `record`.
    pub fn revive(&mut self, functor: Functor, record: &Arc<Record>) {
        let relation = self.change(functor, &record.clause).0;
        relation.unchanged = None;
        relation.insert(record);
    }

    /// Takes back the first change to `functor`, after the clauses are as they were.
    pub fn set_unchanged(&mut self, functor: Functor, compiled: Arc<Predicate>) {
        self.relations.entry(functor).and_modify(|relation| relation.unchanged = Some(compiled));
    }

    /// If a rule has changed since this was last called: each changed predicate of at most `most` clauses
    /// that has a rule, with the head and body of each clause.
    pub fn take_changed_rules(&mut self, most: usize) -> Vec<(Functor, Vec<[Term; 2]>)> {
        let relations = self.with_rules().map(|functor| (functor, &self.relations[&functor]));
        let small = relations.filter(|(_, relation)| relation.all().len() <= most);
        let mut changed: Vec<_> = small.map(|(functor, relation)| (functor, relation.as_terms())).collect();
        self.has_changed_rules = false;
        changed.sort_by_key(|(functor, _)| functor.spelling());
        changed
    }

    pub fn global(&self, name: Symbol) -> Option<&Global> {
        self.globals.get(&name)
    }

    /// For a change that leaves the copies in use as current as they were.
    pub fn global_value_mut(&mut self, name: Symbol) -> Option<&mut Frozen> {
        self.globals.get_mut(&name).map(|global| &mut global.value)
    }

    pub fn global_names(&self) -> impl Iterator<Item = Symbol> {
        self.globals.keys().copied()
    }

    /// Returns what it was.
    pub fn set_global(&mut self, name: Symbol, value: Option<Frozen>) -> Option<Global> {
        self.generation += 1;
        self.restore_global(name, value.map(|value| Global { value, generation: self.generation }))
    }

    pub fn restore_global(&mut self, name: Symbol, global: Option<Global>) -> Option<Global> {
        match global {
            Some(global) => self.globals.insert(name, global),
            None => self.globals.remove(&name),
        }
    }
}

fn imported(predicate: &Arc<Predicate>) -> Relation {
    let clauses = predicate.written_clauses().iter().map(|clause| [&clause.head, &clause.body]);
    let mut relation = loading::relation_of(clauses);
    relation.unchanged = Some(predicate.clone());
    relation
}
