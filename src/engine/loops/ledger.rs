//! What is known of named goals, so that each is proved once (Gapeyev, Levin and Pierce, 2002).
//!
//! A loop takes an open goal to hold if it is coinductive, and to fail if it is inductive. What follows from
//! that is provisional: siblings may use it, and it is settled or dropped when that goal ends. An outcome that
//! came about in spite of its assumptions is settled at once, which keeps the whole polynomial.

use rustc_hash::FxHashMap;

use super::names::Name;
use super::search::{Cause, Cost};

/// Calls are numbered as they are made, so an ancestor has a lower one.
pub type Serial = usize;
const NOTHING: Serial = Serial::MAX;

#[derive(Clone, Copy)]
pub struct Outcome {
    pub holds: bool,
    pub caveats: u64,
    /// It failed with a branch cut off, when its search had this much left.
    pub cut_off: Option<(Cause, Cost)>,
    /// Prolog would not have returned from it.
    pub met_loop: bool,
}

/// A provisional outcome is good only where the same ancestors are seen in the same way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    pub name: Name,
    pub horizon: Serial,
    pub stance: usize,
}

impl Key {
    /// Whether its holding, or its failing, tells for the query rather than against it.
    fn side(self, holds: bool) -> usize {
        usize::from(holds) ^ self.stance & 1
    }
}

/// A goal that has had no answer yet.
struct Entry {
    serial: Serial,
    key: Key,
    is_coinductive: bool,
    was_assumed: bool,
    /// For each side, the oldest open goal that it has assumed to tell for that.
    rests_on: [Serial; 2],
    /// The oldest goal that it has assumed without an entry to confirm that.
    untracked: Serial,
    /// Where its descendants start in `Ledger::order`.
    first: usize,
    caveats: u64,
    loops: u64,
    losses: u64,
}

/// How a goal has ended, as its owner saw it.
pub struct Ending {
    pub holds: bool,
    pub cut_off: Option<(Cause, Cost)>,
    /// It had no effect and has left nothing to be proved.
    pub is_pure: bool,
    /// Whether its outcome is all that a later call needs: always, or only if Prolog would have looped.
    pub suffices: Suffices,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Suffices {
    Always,
    AfterLoop,
    Never,
}

pub struct Conclusion {
    /// Another solution would add nothing.
    pub is_complete: bool,
    /// It has an answer, so the calls that failed as its variants had answers too.
    pub has_lost_answers: bool,
}

#[derive(Default)]
pub struct Ledger {
    open: Vec<Entry>,
    settled: FxHashMap<Name, Outcome>,
    /// Each with the oldest goal that it rests on.
    provisional: FxHashMap<Key, (Outcome, Serial)>,
    order: Vec<Key>,
    /// How many loops have been met, and at how many a goal with variables of its own was failed.
    loops: u64,
    losses: u64,
}

impl Ledger {
    pub fn bytes(&self) -> usize {
        2 * (self.settled.len() * size_of::<(Name, Outcome)>()
            + self.order.len() * size_of::<(Key, Outcome)>())
    }

    pub fn forget(&mut self) {
        if self.bytes() > 0 {
            (self.settled, self.provisional, self.order) = Default::default();
            self.open.iter_mut().for_each(|entry| entry.first = 0);
        }
    }

    /// Gives up the goals that are newer than the running one, as an exception or a deadline has ended them.
    pub fn return_to(&mut self, running: Serial, caveats: u64) {
        self.open.last_mut().into_iter().for_each(|entry| entry.caveats |= caveats);
        while let Some(entry) = self.open.pop_if(|entry| entry.serial > running) {
            self.drop_from(entry.first);
            self.hand_up(&entry);
        }
    }

    pub fn enter(&mut self, serial: Serial, key: Key, is_coinductive: bool) {
        self.open.push(Entry {
            serial,
            key,
            is_coinductive,
            was_assumed: false,
            rests_on: [NOTHING; 2],
            untracked: NOTHING,
            first: self.order.len(),
            caveats: 0,
            loops: self.loops,
            losses: self.losses,
        });
    }

    /// What is known of a goal, and the oldest goal that this rests on, if any.
    pub fn look_up(&self, key: Key) -> Option<(Outcome, Option<Serial>)> {
        let provisional = || self.provisional.get(&key).map(|&(outcome, oldest)| (outcome, Some(oldest)));
        self.settled.get(&key.name).map(|&outcome| (outcome, None)).or_else(provisional)
    }

    /// The running goal uses what `look_up` has found.
    pub fn rely_on(&mut self, key: Key, outcome: Outcome, oldest: Option<Serial>) {
        self.loops += u64::from(outcome.met_loop);
        oldest.into_iter().for_each(|oldest| self.rest_on(key.side(outcome.holds), oldest));
    }

    /// The running goal has met a loop to the call `ancestor`. Unless that `is_plain`, nothing on it is recorded.
    pub fn assume(&mut self, ancestor: Serial, is_plain: bool) {
        self.loops += 1;
        let place = self.open.binary_search_by_key(&ancestor, |entry| entry.serial).ok();
        match place.map(|place| &mut self.open[place]).filter(|_| is_plain) {
            Some(entry) => {
                entry.was_assumed = true;
                let side = entry.key.side(entry.is_coinductive);
                self.rest_on(side, ancestor);
            }
            None => self
                .open
                .last_mut()
                .into_iter()
                .for_each(|last| last.untracked = last.untracked.min(ancestor)),
        }
    }

    pub fn note_loss(&mut self) {
        self.losses += 1;
    }

    fn rest_on(&mut self, side: usize, ancestor: Serial) {
        self.open
            .last_mut()
            .into_iter()
            .for_each(|last| last.rests_on[side] = last.rests_on[side].min(ancestor));
    }

    /// The newest open goal has had its first answer, or has failed.
    pub fn conclude(&mut self, ending: Ending) -> Conclusion {
        let entry = self.open.pop().expect("a named call stays open until it ends");
        let Ending { holds, cut_off, is_pure, suffices } = ending;
        let outcome = Outcome { holds, caveats: entry.caveats, cut_off, met_loop: entry.loops != self.loops };
        let is_sure = is_pure && entry.untracked > entry.serial;
        if entry.was_assumed && !(is_sure && holds == entry.is_coinductive) {
            self.drop_from(entry.first);
        }
        let oldest = entry.rests_on[0].min(entry.rests_on[1]);
        let inherit = |own: &mut Outcome| {
            own.caveats |= outcome.caveats;
            own.cut_off = own.cut_off.or(cut_off);
        };
        if oldest >= entry.serial {
            for key in self.order.drain(entry.first..) {
                let Some((mut own, _)) = self.provisional.remove(&key) else { continue };
                inherit(&mut own);
                self.settled.insert(key.name, own);
            }
        }
        let is_enough = suffices == Suffices::Always || suffices == Suffices::AfterLoop && outcome.met_loop;
        let is_complete = is_sure && (is_enough || !holds);
        if is_complete && entry.rests_on[entry.key.side(holds)] >= entry.serial {
            self.settled.insert(entry.key.name, outcome);
        } else if is_complete {
            self.provisional.insert(entry.key, (outcome, oldest));
            self.order.push(entry.key);
        }
        self.hand_up(&entry);
        let has_lost_answers = holds && !is_complete && entry.was_assumed && entry.losses != self.losses;
        Conclusion { is_complete, has_lost_answers }
    }

    fn drop_from(&mut self, first: usize) {
        self.order.drain(first..).for_each(|key| _ = self.provisional.remove(&key));
    }

    fn hand_up(&mut self, entry: &Entry) {
        let Some(parent) = self.open.last_mut() else { return };
        let older = |serial: Serial| if serial < entry.serial { serial } else { NOTHING };
        parent.rests_on = [0, 1].map(|side| parent.rests_on[side].min(older(entry.rests_on[side])));
        parent.untracked = parent.untracked.min(older(entry.untracked));
        parent.caveats |= entry.caveats;
    }
}
