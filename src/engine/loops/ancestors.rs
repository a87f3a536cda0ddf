//! The coinductive goals that are being proved, in a table that finds the instances of a goal among them.
//!
//! Ancestors are hashed by the first few nodes of their arguments. An argument with a variable there is
//! left out, and the set of arguments used is the goal's *pattern*. A goal looks up ancestors of its own
//! pattern by hash, and goes through those of other patterns one by one.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::calls::Call;
use crate::engine::agenda::goal::Goal;
use crate::engine::budget::limit::{ANCESTOR_BUCKETS, COMPARISONS_PER_CALL, FIRST_COMPARISONS};
use crate::engine::code::ProcedureId;
use crate::engine::store::{Cell, Heap, Packed, Register, Root, record, tag};

/// A tuple of the buckets, then the newest ancestor of each procedure.
const TABLE: Register<Cell> = Register::at(Root::Ancestors);
const HASHED_NODES: usize = 12;

record! {
    Ancestor {
        goal: Cell,
        procedure: ProcedureId,
        hash: usize,
        pattern: usize,
        next_in_bucket: Option<Ancestor>,
        /// The nearest ancestor of the same predicate, and the nearest with another pattern.
        previous: Option<Ancestor>,
        other_pattern: Option<Ancestor>,
        depth: usize,
        /// The ancestor at the last depth that is a power of two. It is always compared, so that any
        /// cycle closes within three times its length, however alike its parts.
        checkpoint: Option<Ancestor>,
        /// The step that it ran in. Goals of other steps are not its descendants.
        step: Option<Goal>,
        call: Call,
    }
}

/// A call, ready to be looked up.
#[derive(Clone, Copy)]
pub struct Key {
    pub goal: Cell,
    procedure: ProcedureId,
    step: Option<Goal>,
    pub hash: usize,
    pattern: usize,
}

#[derive(Default)]
pub struct Ancestors {
    /// How much of their credit the comparisons have used.
    comparisons_owed: usize,
}

fn bucket(heap: &Heap, hash: usize) -> usize {
    TABLE.get(heap).payload() + 1 + hash % ANCESTOR_BUCKETS
}

fn newest_of(heap: &Heap, procedure: ProcedureId) -> usize {
    TABLE.get(heap).payload() + 1 + ANCESTOR_BUCKETS + procedure as usize
}

impl Key {
    /// Terms with equal unfoldings get equal hashes.
    pub fn new(heap: &Heap, goal: Cell, procedure: ProcedureId, step: Option<Goal>) -> Key {
        let (mut hasher, mut pattern) = (FxHasher::default(), 0);
        procedure.hash(&mut hasher);
        'arguments: for (position, argument) in heap.arguments(goal).enumerate().take(32) {
            let (mut longer, mut queue) =
                (hasher.clone(), SmallVec::<[usize; 2 * HASHED_NODES]>::from_slice(&[argument]));
            for next in 0..HASHED_NODES {
                let Some(term) = queue.get(next).map(|&address| heap.value_at(address)) else { break };
                match term.tag() {
                    tag::REF => continue 'arguments,
                    tag::BOXED => heap.blob(term).1[0].hash(&mut longer),
                    _ if term.is_compound() => heap.functor(term).hash(&mut longer),
                    _ => term.hash(&mut longer),
                }
                queue.extend(heap.arguments(term).take(HASHED_NODES.saturating_sub(queue.len())));
            }
            (hasher, pattern) = (longer, pattern | 1 << position);
        }
        pattern.hash(&mut hasher);
        Key { goal, procedure, step, hash: hasher.finish() as u32 as usize, pattern }
    }
}

impl Ancestors {
    pub fn make_table(heap: &mut Heap, procedures: usize) {
        let table = heap.tuple(&vec![Cell::NIL; ANCESTOR_BUCKETS + procedures]);
        TABLE.set(heap, table);
    }

    pub fn add(heap: &mut Heap, Key { goal, procedure, step, hash, pattern }: Key, call: Call) -> Ancestor {
        let (bucket, newest) = (bucket(heap, hash), newest_of(heap, procedure));
        let (next, previous) = (Packed::unpack(heap[bucket]), Option::<Ancestor>::unpack(heap[newest]));
        let other_pattern = previous
            .and_then(|near| if near.pattern(heap) == pattern { near.other_pattern(heap) } else { previous });
        let depth = previous.map_or(0, |near| near.depth(heap) + 1);
        let checkpoint =
            if depth.is_power_of_two() { previous } else { previous.and_then(|near| near.checkpoint(heap)) };
        let ancestor = Ancestor::new(
            heap,
            goal,
            procedure,
            hash,
            pattern,
            next,
            previous,
            other_pattern,
            depth,
            checkpoint,
            step,
            call,
        );
        heap.set(bucket, ancestor.pack());
        heap.set(newest, ancestor.pack());
        ancestor
    }

    /// `ancestor` is the newest, and has been proved.
    pub fn remove(heap: &mut Heap, ancestor: Ancestor) {
        heap.set(bucket(heap, ancestor.hash(heap)), ancestor.next_in_bucket(heap).pack());
        heap.set(newest_of(heap, ancestor.procedure(heap)), ancestor.previous(heap).pack());
    }

    pub fn newest(heap: &Heap, procedure: ProcedureId) -> Option<Ancestor> {
        Packed::unpack(heap[newest_of(heap, procedure)])
    }

    /// The ancestors in this `pass` of a table that are instances of the call, nearest first, each with its goal.
    pub fn instances_of(&mut self, heap: &Heap, key: Key, pass: Option<usize>) -> Vec<(Cell, Call)> {
        let mut found: Vec<Ancestor> = Vec::new();
        let mut credit = FIRST_COMPARISONS - self.comparisons_owed.saturating_sub(COMPARISONS_PER_CALL);
        let mut consider = |ancestor: Ancestor, credit: &mut usize| {
            let is_seen = ancestor.step(heap) == key.step && ancestor.call(heap).pass(heap) == pass;
            if is_seen && heap.is_instance(ancestor.goal(heap), key.goal, credit) {
                found.push(ancestor);
            }
        };
        let newest = Ancestors::newest(heap, key.procedure);
        let mut next = Option::<Ancestor>::unpack(heap[bucket(heap, key.hash)]);
        while let Some(ancestor) = next.filter(|_| credit > 0) {
            credit -= 1;
            if ancestor.hash(heap) == key.hash {
                consider(ancestor, &mut credit);
            }
            next = ancestor.next_in_bucket(heap);
        }
        next = newest;
        while let Some(ancestor) = next.filter(|_| credit > 0) {
            credit -= 1;
            let is_hashed = ancestor.pattern(heap) == key.pattern;
            if !is_hashed {
                consider(ancestor, &mut credit);
            }
            next = if is_hashed { ancestor.other_pattern(heap) } else { ancestor.previous(heap) };
        }
        if let Some(checkpoint) = newest.and_then(|newest| newest.checkpoint(heap)).filter(|_| credit == 0) {
            consider(checkpoint, &mut (2 * COMPARISONS_PER_CALL));
        }
        self.comparisons_owed = FIRST_COMPARISONS - credit;
        found.sort_by_key(|ancestor| std::cmp::Reverse(ancestor.depth(heap)));
        found.dedup();
        found.into_iter().map(|ancestor| (ancestor.goal(heap), ancestor.call(heap))).collect()
    }
}
