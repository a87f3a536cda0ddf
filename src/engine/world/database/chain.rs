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
#[derive(Clone)]
pub struct Chain(Arc<Mutex<VecDeque<Arc<Record>>>>);

/// The first clause that fits a call, and the rank of the second.
pub struct Found {
    pub record: Arc<Record>,
    pub next: Option<Rank>,
}

impl FromIterator<Arc<Record>> for Chain {
    fn from_iter<I: IntoIterator<Item = Arc<Record>>>(records: I) -> Chain {
        Chain(Arc::new(Mutex::new(records.into_iter().collect())))
    }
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

    pub(super) fn living(&self) -> Vec<Arc<Record>> {
        self.records().iter().filter(|record| record.is_alive()).cloned().collect()
    }

    pub(super) fn get(&self, rank: Rank) -> Option<Arc<Record>> {
        let records = self.records();
        records.get(position(&records, rank)).filter(|record| record.rank == rank).cloned()
    }

    /// Returns whether it was not there yet.
    pub(super) fn insert(&self, record: &Arc<Record>) -> bool {
        let mut records = self.records();
        let place = position(&records, record.rank);
        let is_new = records.get(place).is_none_or(|known| known.rank != record.rank);
        if is_new {
            records.insert(place, record.clone());
        }
        is_new
    }

    /// Leaves out the erased records, in a new chain if a call is still on this one.
    pub(super) fn sweep(&mut self) {
        match Arc::get_mut(&mut self.0).and_then(|records| records.get_mut().ok()) {
            Some(unshared) => unshared.retain(|record| record.is_alive()),
            None => *self = self.living().into_iter().collect(),
        }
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
