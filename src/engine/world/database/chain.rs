//! Clauses in order, as calls that began at different times see them.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::engine::store::Frozen;

/// Counts the changes to the database. A call sees it as it was when the call began.
pub type Generation = u64;

/// A clause's place in its predicate, which never changes.
pub type Rank = i64;

const ALIVE: Generation = Generation::MAX;

pub struct Record {
    pub rank: Rank,
    born: Generation,
    died: AtomicU64,
    /// Its head and its body.
    pub clause: Frozen,
}

impl Record {
    pub fn new(rank: Rank, born: Generation, clause: Frozen) -> Arc<Record> {
        Arc::new(Record { rank, born, died: AtomicU64::new(ALIVE), clause })
    }

    pub fn is_alive(&self) -> bool {
        self.died.load(Relaxed) == ALIVE
    }

    pub(super) fn set_death(&self, generation: Option<Generation>) {
        self.died.store(generation.unwrap_or(ALIVE), Relaxed);
    }
}

/// Records by rank. A call in progress keeps the chain that it began on, so none is ever taken out of one.
#[derive(Clone, Default)]
pub struct Chain(Arc<Mutex<VecDeque<Arc<Record>>>>);

/// The first clause that fits a call, and the rank of the second.
pub struct Found {
    pub record: Arc<Record>,
    pub next: Option<Rank>,
}

impl Chain {
    fn records(&self) -> MutexGuard<'_, VecDeque<Arc<Record>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Looks from the rank `from` on, and counts the erased records that it passes in `passed`.
    pub fn find(
        &self,
        from: Rank,
        seen: Generation,
        fits: impl Fn(&Frozen) -> bool,
        passed: &mut usize,
    ) -> Option<Found> {
        let records = self.records();
        let mut fitting = records.range(position(&records, from)..).filter(|record| {
            let is_erased = record.died.load(Relaxed) <= seen;
            *passed += usize::from(is_erased);
            !is_erased && record.born <= seen && fits(&record.clause)
        });
        Some(Found { record: fitting.next()?.clone(), next: fitting.next().map(|record| record.rank) })
    }
}

/// Where the record of `rank` is, or would be.
fn position(records: &VecDeque<Arc<Record>>, rank: Rank) -> usize {
    let Some(first) = records.front().filter(|first| first.rank < rank) else { return 0 };
    let without_gaps = rank.abs_diff(first.rank) as usize;
    match records.get(without_gaps) {
        Some(record) if record.rank == rank => without_gaps,
        _ if records.back().is_some_and(|last| last.rank < rank) => records.len(),
        _ => records.partition_point(|record| record.rank < rank),
    }
}

/// The chain that new calls begin on. It is replaced when the erased records on it cost too much.
#[derive(Default)]
pub struct Bucket {
    pub chain: Chain,
    alive: usize,
    erased: usize,
    /// How many erased records calls have had to pass.
    passed: usize,
}

impl FromIterator<Arc<Record>> for Bucket {
    fn from_iter<I: IntoIterator<Item = Arc<Record>>>(records: I) -> Bucket {
        let records: VecDeque<_> = records.into_iter().collect();
        Bucket { alive: records.len(), chain: Chain(Arc::new(Mutex::new(records))), erased: 0, passed: 0 }
    }
}

impl Bucket {
    pub fn len(&self) -> usize {
        self.alive
    }

    pub fn living(&self) -> Vec<Arc<Record>> {
        self.chain.records().iter().filter(|record| record.is_alive()).cloned().collect()
    }

    pub fn get(&self, rank: Rank) -> Option<Arc<Record>> {
        let records = self.chain.records();
        records
            .get(position(&records, rank))
            .filter(|record| record.rank == rank && record.is_alive())
            .cloned()
    }

    /// For a record that is new, or alive again.
    pub fn insert(&mut self, record: &Arc<Record>) {
        let mut records = self.chain.records();
        let place = position(&records, record.rank);
        match records.get(place) {
            Some(known) if known.rank == record.rank => self.erased -= 1,
            _ => {
                // Most keys have one clause.
                let room = usize::from(records.is_empty());
                records.reserve_exact(room);
                records.insert(place, record.clone());
            }
        }
        self.alive += 1;
    }

    /// One of its records has just been erased.
    pub fn note_erased(&mut self) {
        (self.alive, self.erased) = (self.alive - 1, self.erased + 1);
        if self.erased > self.alive {
            self.sweep();
        }
    }

    pub fn note_passed(&mut self, count: usize) {
        self.passed += count;
        if self.passed > self.alive + self.erased {
            self.sweep();
        }
    }

    fn sweep(&mut self) {
        match Arc::get_mut(&mut self.chain.0).and_then(|records| records.get_mut().ok()) {
            Some(unshared) => unshared.retain(|record| record.is_alive()),
            None => *self = self.living().into_iter().collect(),
        }
        (self.erased, self.passed) = (0, 0);
    }
}
