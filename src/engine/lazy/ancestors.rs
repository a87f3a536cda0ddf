//! Rational mode: a coinductive goal closes against an ancestor that is an instance of it.
//!
//! Ancestors are hashed by the first few nodes of their arguments. An argument with a variable there is
//! left out, and the set of arguments used is the goal's *pattern*. A goal looks up ancestors of its own
//! pattern by hash, and goes through those of other patterns one by one.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::probe::Verdict;
use crate::engine::code::{Code, Helper, Routine, frame};
use crate::engine::machine::{Event, Global, Machine, Next, Strategy};
use crate::engine::store::{Cell, tag};
use crate::term::Symbol;

const BUCKETS: usize = if cfg!(feature = "gc-stress") { 16 } else { 1 << 17 };
const HASHED_NODES: usize = 12;
/// Comparisons may visit this many nodes, and so many more for each call. Where many ancestors look
/// alike the rest are skipped, which delays a loop but keeps the time linear.
const FIRST_CREDIT: usize = 4_000_000;
const CREDIT_PER_CALL: usize = 32;
/// A search whose unfoldings are slow also ends, at this many steps for each unfolding of its budget.
const STEPS_PER_UNFOLDING: u64 = 100;

mod field {
    pub const GOAL: usize = 1;
    pub const HASH: usize = 2;
    pub const PATTERN: usize = 3;
    pub const NEXT_IN_BUCKET: usize = 4;
    /// The nearest ancestor of the same predicate, and the nearest with another pattern.
    pub const PREVIOUS: usize = 5;
    pub const OTHER_PATTERN: usize = 6;
    pub const DEPTH: usize = 7;
    /// The ancestor at the last depth that is a power of two. It is always compared, so that any
    /// cycle closes within three times its length, however alike its parts.
    pub const CHECKPOINT: usize = 8;
    /// The step that it ran in. Goals of other steps are not its descendants.
    pub const STEP: usize = 9;
    pub const PROCEDURE: usize = 10;
}

/// The buckets, then the newest ancestor of each procedure.
pub fn ancestor_table_size(code: &Code) -> usize {
    BUCKETS + code.procedures.len()
}

impl Machine {
    fn bucket(&self, hash: Cell) -> usize {
        self.heap.constants_end + Global::Ancestors as usize + hash.payload() % BUCKETS
    }

    fn newest_of(&self, procedure: usize) -> usize {
        self.heap.constants_end + Global::Ancestors as usize + BUCKETS + procedure
    }

    fn ancestor_field(&self, ancestor: Cell, field: usize) -> Cell {
        if ancestor.is_struct() { self.heap[ancestor.payload() + field] } else { Cell::NIL }
    }

    pub(super) fn close_or_unfold(&mut self, code: &Code, procedure: u32, verdict: Verdict) -> Next {
        let goal = self.call_as_term(code, procedure);
        let (hash, pattern) = self.hash_of(goal, procedure);
        let instances = self.instances_of(goal, procedure as usize, hash, pattern);
        if !instances.is_empty() {
            self.generated_a_cycle |= verdict == Verdict::Waits;
            return self.close_loop(code, procedure, goal, &instances);
        }
        if verdict == Verdict::Waits && self.strategy == Strategy::Rational && self.has_searched_enough() {
            return self.stop(Event::NoLoopClosed, Next::Stop);
        }
        let (bucket, newest) = (self.bucket(hash), self.newest_of(procedure as usize));
        let previous = self.heap[newest];
        let inherited = |field| self.ancestor_field(previous, field);
        let other_pattern =
            if inherited(field::PATTERN) == pattern { inherited(field::OTHER_PATTERN) } else { previous };
        let depth = if previous.is_struct() { inherited(field::DEPTH).payload() + 1 } else { 0 };
        let checkpoint = if depth.is_power_of_two() { previous } else { inherited(field::CHECKPOINT) };
        let (depth, owner) = (Cell::index(depth), Cell::index(procedure as usize));
        let fields = [
            goal,
            hash,
            pattern,
            self.heap[bucket],
            previous,
            other_pattern,
            depth,
            checkpoint,
            self.agenda.current,
            owner,
        ];
        let ancestor = self.heap.record(&fields);
        self.heap.set(bucket, ancestor);
        self.heap.set(newest, ancestor);
        self.return_through(code, Routine::LeaveAncestor, &[ancestor], procedure);
        self.try_clauses(code, procedure, 0)
    }

    fn has_searched_enough(&mut self) -> bool {
        if self.patience.unfoldings == 0 {
            self.patience.searching_since = self.steps();
        }
        self.patience.unfoldings += 1;
        let (unfoldings, limit) = (self.patience.unfoldings, self.limits.loop_search_steps);
        let steps = self.steps() - self.patience.searching_since;
        unfoldings > limit || unfoldings > limit / 1000 && steps > limit.saturating_mul(STEPS_PER_UNFOLDING)
    }

    pub(in crate::engine) fn leave_ancestor(&mut self) -> Next {
        let ancestor = self.slot(frame::HEADER as u32);
        let [hash, next, procedure, previous] =
            [field::HASH, field::NEXT_IN_BUCKET, field::PROCEDURE, field::PREVIOUS]
                .map(|field| self.ancestor_field(ancestor, field));
        self.heap.set(self.bucket(hash), next);
        self.heap.set(self.newest_of(procedure.payload()), previous);
        Next::Run(self.proceed())
    }

    /// The hash and the pattern of `goal`. Terms with equal unfoldings get equal hashes.
    fn hash_of(&self, goal: Cell, procedure: u32) -> (Cell, Cell) {
        let (mut hasher, mut pattern) = (FxHasher::default(), 0);
        procedure.hash(&mut hasher);
        'arguments: for (position, argument) in self.heap.arguments(goal).enumerate().take(56) {
            let (mut longer, mut queue) =
                (hasher.clone(), SmallVec::<[usize; 2 * HASHED_NODES]>::from_slice(&[argument]));
            for next in 0..HASHED_NODES {
                let Some(term) = queue.get(next).map(|&address| self.heap.value_at(address)) else { break };
                match term.tag() {
                    tag::REF => continue 'arguments,
                    tag::BOXED => self.heap.blob(term).1[0].hash(&mut longer),
                    _ if term.is_compound() => self.heap.functor(term).hash(&mut longer),
                    _ => term.hash(&mut longer),
                }
                queue.extend(self.heap.arguments(term).take(HASHED_NODES.saturating_sub(queue.len())));
            }
            (hasher, pattern) = (longer, pattern | 1 << position);
        }
        pattern.hash(&mut hasher);
        (Cell::index(hasher.finish() as u32 as usize), Cell::index(pattern))
    }

    /// The goals of the ancestors that are instances of `goal`, nearest first.
    fn instances_of(&mut self, goal: Cell, procedure: usize, hash: Cell, pattern: Cell) -> Vec<Cell> {
        let mut found: Vec<Cell> = Vec::new();
        let mut credit = FIRST_CREDIT - self.patience.comparisons_owed.saturating_sub(CREDIT_PER_CALL);
        let mut consider = |ancestor: Cell, credit: &mut usize| {
            let of = |field| self.ancestor_field(ancestor, field);
            if of(field::STEP) == self.agenda.current && self.heap.is_instance(of(field::GOAL), goal, credit)
            {
                found.push(ancestor);
            }
        };
        let newest = self.heap[self.newest_of(procedure)];
        let mut ancestor = self.heap[self.bucket(hash)];
        while ancestor.is_struct() && credit > 0 {
            credit -= 1;
            if self.ancestor_field(ancestor, field::HASH) == hash {
                consider(ancestor, &mut credit);
            }
            ancestor = self.ancestor_field(ancestor, field::NEXT_IN_BUCKET);
        }
        ancestor = newest;
        while ancestor.is_struct() && credit > 0 {
            credit -= 1;
            let is_hashed = self.ancestor_field(ancestor, field::PATTERN) == pattern;
            if !is_hashed {
                consider(ancestor, &mut credit);
            }
            ancestor =
                self.ancestor_field(ancestor, if is_hashed { field::OTHER_PATTERN } else { field::PREVIOUS });
        }
        let checkpoint = self.ancestor_field(newest, field::CHECKPOINT);
        if credit == 0 && checkpoint.is_struct() {
            consider(checkpoint, &mut (2 * CREDIT_PER_CALL));
        }
        self.patience.comparisons_owed = FIRST_CREDIT - credit;
        found.sort_by_key(|&ancestor| {
            std::cmp::Reverse(self.ancestor_field(ancestor, field::DEPTH).payload())
        });
        found.dedup();
        found.into_iter().map(|ancestor| self.ancestor_field(ancestor, field::GOAL)).collect()
    }

    /// Succeeds once for each of `instances`, with `goal` unified with it.
    fn close_loop(&mut self, code: &Code, procedure: u32, goal: Cell, instances: &[Cell]) -> Next {
        if code.procedures[procedure as usize].advice.doubt.is_some() {
            self.set_global(Global::Loops, Cell::index(procedure as usize));
        } else if self.global(Global::Loops) == Cell::NIL {
            self.set_global(Global::Loops, Cell::atom(Symbol::TRUE));
        }
        if self.tracing {
            self.trace_loop(goal);
        }
        let (one_of, args) =
            (code.helpers[Helper::OneOf as usize], [goal, self.heap.list(instances, Cell::NIL)]);
        self.reserve_stack(self.fp + code.procedures[one_of].frame);
        self.stack[self.fp + frame::HEADER..][..args.len()].copy_from_slice(&args);
        Next::Call(one_of as u32)
    }
}
