//! The clauses of one predicate, with an index on each argument that calls have supplied.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bucket::Bucket;
use super::chain::{Generation, Rank, Record};
use crate::engine::store::{Cell, Frozen, Heap};
use crate::program::Predicate;
use crate::term::{Symbol, Term};

/// So few clauses are tried one by one.
const FEW: usize = 8;
const MOST_OPEN: usize = 16;
/// A guess at what a record takes beside its terms, with one index.
const BYTES_PER_RECORD: usize = 200;

/// What a call supplies: the positions of its bound arguments, with their keys.
pub type Keys = [(usize, Cell)];

pub(super) fn is_rule(clause: &Frozen) -> bool {
    clause.root(1) != Cell::atom(Symbol::TRUE)
}

struct Index {
    position: usize,
    /// Its keys look inside compounds.
    is_deep: bool,
    by_key: FxHashMap<Cell, Bucket>,
    /// The clauses with a variable there. They are under every key too.
    open: Bucket,
}

impl Index {
    fn key_of(&self, record: &Record) -> Option<Cell> {
        if self.is_deep { record.clause.deep_key(self.position) } else { record.clause.key(self.position) }
    }

    /// Too many clauses would be under every key, so it is no longer kept.
    fn is_given_up(&self) -> bool {
        self.is_deep && self.open.len() > MOST_OPEN
    }

    fn insert(&mut self, record: &Arc<Record>) {
        match self.key_of(record) {
            _ if self.is_given_up() => self.by_key = FxHashMap::default(),
            Some(key) => self.by_key.entry(key).or_insert_with(|| self.open.living().into()).insert(record),
            None => self.by_key.values_mut().chain([&mut self.open]).for_each(|bucket| bucket.insert(record)),
        }
    }

    fn note_erased(&mut self, record: &Record) {
        if self.is_given_up() {
            return;
        }
        let Some(key) = self.key_of(record) else {
            return self.by_key.values_mut().chain([&mut self.open]).for_each(Bucket::note_erased);
        };
        match self.by_key.get_mut(&key) {
            Some(bucket) if bucket.len() > self.open.len() + 1 => bucket.note_erased(),
            _ => drop(self.by_key.remove(&key)),
        }
    }

    fn len_of(&self, key: Cell) -> usize {
        if self.is_given_up() { usize::MAX } else { self.by_key.get(&key).unwrap_or(&self.open).len() }
    }
}

#[derive(Default)]
pub struct Relation {
    /// The predicate whose clauses these still are, if none has been changed.
    pub unchanged: Option<Arc<Predicate>>,
    /// It only hides the clauses that a file gave the predicate.
    pub is_abolished: bool,
    /// When a clause was last added or erased, and when one was that mentions the predicate in its body.
    pub changed_at: Generation,
    pub recursion_changed_at: Generation,
    rules: usize,
    all: Bucket,
    indexes: Vec<Index>,
    /// The least and the greatest rank that have been given.
    ranks: (Rank, Rank),
    bytes: usize,
}

impl Clone for Relation {
    fn clone(&self) -> Relation {
        let copy = |record: Arc<Record>| Record::new(record.rank, 0, record.clause.clone());
        let all: Vec<_> = self.all.living().into_iter().map(copy).collect();
        Relation { unchanged: self.unchanged.clone(), all: all.into(), indexes: Vec::new(), ..*self }
    }
}

impl Relation {
    pub fn abolished() -> Relation {
        Relation { is_abolished: true, ..Relation::default() }
    }

    pub fn all(&self) -> &Bucket {
        &self.all
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// How many of its clauses have a body.
    pub fn rules(&self) -> usize {
        self.rules
    }

    /// The head and body of each clause, with its variables numbered from 0.
    pub fn as_terms(&self) -> Vec<[Term; 2]> {
        let mut heap = Heap::default();
        let as_terms = |record: &Arc<Record>| {
            let terms = heap.thaw::<2>(&record.clause);
            let both = heap.apply(Symbol::NECK, &terms);
            let numbers: FxHashMap<usize, u32> =
                heap.variables(both).iter().map(|variable| variable.payload()).zip(0..).collect();
            terms.map(|term| heap.extract(&[(term, None)], &|address| numbers[&address]).terms.swap_remove(0))
        };
        self.all.living().iter().map(as_terms).collect()
    }

    pub(super) fn add(&mut self, clause: Frozen, is_first: bool, born: Generation) -> Arc<Record> {
        let (rank, step) = if is_first { (&mut self.ranks.0, -1) } else { (&mut self.ranks.1, 1) };
        *rank += step;
        let record = Record::new(*rank, born, clause);
        self.insert(&record);
        record
    }

    pub(super) fn insert(&mut self, record: &Arc<Record>) {
        record.set_death(None);
        self.rules += usize::from(is_rule(&record.clause));
        self.bytes += BYTES_PER_RECORD + record.clause.bytes();
        self.all.insert(record);
        self.indexes.iter_mut().for_each(|index| index.insert(record));
    }

    pub(super) fn erase(&mut self, record: &Record, generation: Generation) {
        record.set_death(Some(generation));
        self.rules -= usize::from(is_rule(&record.clause));
        self.bytes -= BYTES_PER_RECORD + record.clause.bytes();
        self.all.note_erased();
        self.indexes.iter_mut().for_each(|index| index.note_erased(record));
    }

    /// The fewest clauses that hold all which may fit `keys`. `deep_key` looks inside the argument at a position.
    pub fn bucket_for(&mut self, keys: &Keys, deep_key: impl Fn(usize) -> Option<Cell>) -> &mut Bucket {
        let (mut fewest, mut best) = (self.all.len(), None);
        'search: for is_deep in [false, true] {
            for &(position, key) in keys {
                if fewest <= FEW {
                    break 'search;
                }
                let Some(key) = (if is_deep { deep_key(position) } else { Some(key) }) else { continue };
                let number = self.index_on(position, is_deep);
                let count = self.indexes[number].len_of(key);
                if count < fewest {
                    (fewest, best) = (count, Some((number, key)));
                }
            }
        }
        let Some((number, key)) = best else { return &mut self.all };
        let Index { by_key, open, .. } = &mut self.indexes[number];
        by_key.get_mut(&key).unwrap_or(open)
    }

    fn index_on(&mut self, position: usize, is_deep: bool) -> usize {
        let known = self.indexes.iter().position(|own| (own.position, own.is_deep) == (position, is_deep));
        known.unwrap_or_else(|| {
            let mut index = Index { position, is_deep, by_key: Default::default(), open: Bucket::default() };
            self.all.living().iter().for_each(|record| index.insert(record));
            self.indexes.push(index);
            self.indexes.len() - 1
        })
    }
}
