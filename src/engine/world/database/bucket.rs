//! The clauses that new calls begin on: those of a predicate, or of one key of an index.

use std::sync::Arc;

use super::chain::{Chain, Found, Generation, Rank, Record};
use crate::engine::store::Frozen;

pub enum Bucket {
    /// Most keys have one clause. No call has a second to come back for, so none holds on to this.
    AtMostOne(Option<Arc<Record>>),
    Several(Several),
}

/// The chain is replaced when the erased records on it cost too much.
pub struct Several {
    chain: Chain,
    alive: u32,
    erased: u32,
    /// How many erased records calls have had to pass.
    passed: usize,
}

impl Default for Bucket {
    fn default() -> Bucket {
        Bucket::AtMostOne(None)
    }
}

impl From<Vec<Arc<Record>>> for Bucket {
    fn from(mut living: Vec<Arc<Record>>) -> Bucket {
        match living.len() as u32 {
            0 | 1 => Bucket::AtMostOne(living.pop()),
            alive => {
                Bucket::Several(Several { alive, chain: living.into_iter().collect(), erased: 0, passed: 0 })
            }
        }
    }
}

impl Bucket {
    pub fn len(&self) -> usize {
        match self {
            Bucket::AtMostOne(only) => usize::from(only.is_some()),
            Bucket::Several(several) => several.alive as usize,
        }
    }

    pub fn living(&self) -> Vec<Arc<Record>> {
        match self {
            Bucket::AtMostOne(only) => only.iter().cloned().collect(),
            Bucket::Several(several) => several.chain.living(),
        }
    }

    pub fn get(&self, rank: Rank) -> Option<Arc<Record>> {
        match self {
            Bucket::AtMostOne(only) => only.as_ref().filter(|record| record.rank == rank).cloned(),
            Bucket::Several(several) => several.chain.get(rank).filter(|record| record.is_alive()),
        }
    }

    /// For a call that begins `now`. Also gives the chain to go on in, if there is a second clause.
    pub fn find(
        &mut self,
        now: Generation,
        fits: impl Fn(&Frozen) -> bool,
    ) -> Option<(Found, Option<Chain>)> {
        match self {
            Bucket::AtMostOne(only) => {
                let record = only.as_ref().filter(|record| fits(&record.clause))?.clone();
                Some((Found { record, next: None }, None))
            }
            Bucket::Several(several) => {
                let found = several.chain.find(Rank::MIN, now, fits, &mut several.passed);
                let chain = found.as_ref().and_then(|found| found.next).map(|_| several.chain.clone());
                if several.passed > (several.alive + several.erased) as usize {
                    several.sweep();
                }
                Some((found?, chain))
            }
        }
    }

    /// For a record that is new, or alive again.
    pub fn insert(&mut self, record: &Arc<Record>) {
        match self {
            Bucket::AtMostOne(only @ None) => *only = Some(record.clone()),
            Bucket::AtMostOne(Some(other)) => {
                let mut both = vec![other.clone(), record.clone()];
                both.sort_by_key(|record| record.rank);
                *self = both.into();
            }
            Bucket::Several(several) => {
                several.erased -= u32::from(!several.chain.insert(record));
                several.alive += 1;
            }
        }
    }

    /// One of its records has just been erased.
    pub fn note_erased(&mut self) {
        let Bucket::Several(several) = self else { return *self = Bucket::default() };
        (several.alive, several.erased) = (several.alive - 1, several.erased + 1);
        if several.erased > several.alive {
            several.sweep();
        }
    }
}

impl Several {
    fn sweep(&mut self) {
        self.chain.sweep();
        (self.erased, self.passed) = (0, 0);
    }
}
