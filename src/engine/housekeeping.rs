//! What the machine does every so many calls: collects garbage, looks at its limits, and lets its owner in.

use super::code::{Code, Routine};
use super::machine::{Choice, Event, Machine, Next, Strategy};
use super::store::Cell;
use crate::program::{Origin, is_private};
use crate::term::Symbol;

const STRESS: bool = cfg!(feature = "gc-stress");
/// Calls between two looks at the memory.
const FUEL: i64 = if STRESS { 3 } else { 1024 };
/// Calls between two `Event::Working`.
const STEPS_PER_PAUSE: u64 = 1 << 16;
/// Allocation between two collections of a small heap.
const NURSERY_BYTES: usize = if STRESS { 64 } else { 1 << 20 };
/// Up to this much, memory is traded for fewer collections.
const ROOMY_BYTES: usize = 16 << 20;
/// Rational mode stops looking for a loop at this much memory, since its elements may keep growing.
const LOOP_SEARCH_BYTES: usize = 256 << 20;

pub struct Clock {
    /// Calls left before the next housekeeping.
    pub fuel: i64,
    steps: u64,
    next_pause: u64,
    /// The memory use at which to collect.
    collect_at: usize,
    /// Names that were interned before the query are not its cost.
    interned_before: usize,
}

impl Clock {
    pub fn new(heap_cells: usize) -> Clock {
        let collect_at = heap_cells * size_of::<Cell>() + NURSERY_BYTES;
        Clock {
            fuel: FUEL,
            steps: 0,
            next_pause: STEPS_PER_PAUSE,
            collect_at,
            interned_before: Symbol::bytes_interned(),
        }
    }
}

impl Machine {
    /// Calls made so far, with large allocations counted as several.
    pub fn steps(&self) -> u64 {
        self.clock.steps + (FUEL - self.clock.fuel) as u64
    }

    pub(super) fn memory_in_use(&self) -> usize {
        let bags: usize = self.bags.iter().map(|bag| bag.solutions.words() + 8).sum();
        let words = self.heap.top() + 2 * self.heap.trail.len() + self.fp.max(self.protected) + bags;
        let names = Symbol::bytes_interned() - self.clock.interned_before;
        words * size_of::<Cell>() + self.choices.len() * size_of::<Choice>() + names
    }

    pub(super) fn memory_limit_message(&self) -> String {
        format!("out of memory: the limit is {} MiB", self.limits.memory_bytes >> 20)
    }

    /// Runs at the entry to `procedure`, where only its arguments and its callers' frames are in use.
    #[cold]
    pub(super) fn keep_house(&mut self, code: &Code, procedure: u32) -> Next {
        (self.clock.steps, self.clock.fuel) = (self.steps() - 1, FUEL);
        if let Some(expired) =
            self.run_aheads.iter().position(|run_ahead| run_ahead.deadline <= self.clock.steps)
        {
            return self.end_run_ahead(expired);
        }
        if self.memory_in_use() >= self.clock.collect_at {
            self.collect_garbage(code, code.procedures[procedure as usize].arity);
            let (live, limit) = (self.memory_in_use(), self.limits.memory_bytes);
            let growth = if STRESS { live / 64 } else { (16 * live).min(ROOMY_BYTES).max(live) };
            self.clock.collect_at = (live + growth.max(NURSERY_BYTES)).min(limit);
            if self.strategy == Strategy::Rational
                && self.patience.unfoldings > 100
                && live > LOOP_SEARCH_BYTES.min(limit / 2)
            {
                return self.stop(Event::NoLoopClosed, Next::Stop);
            }
            // Any closer to the limit, and collections would follow one another with little work between.
            if live > limit - limit / 8 {
                let callee = &code.procedures[procedure as usize].predicate;
                let (library, _) = self.blame(code, Routine::Fail.pc(), None);
                let busy = if callee.origin == Origin::User {
                    Some(callee.functor)
                } else {
                    library.or(Some(callee.functor))
                };
                let busy = busy
                    .filter(|&functor| !is_private(functor))
                    .map(|functor| format!(", and {functor} was still running"));
                let message = self.memory_limit_message() + &busy.unwrap_or_default();
                return self.hit_limit(code, Routine::Fail.pc(), message);
            }
        }
        if self.clock.steps < self.clock.next_pause && self.output.len() < 1 << 16 && self.notices.is_empty()
        {
            return Next::Call(procedure);
        }
        self.clock.next_pause = self.clock.steps + STEPS_PER_PAUSE;
        self.stop(Event::Working, Next::Call(procedure))
    }
}
