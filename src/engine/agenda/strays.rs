//! Pending goals that nothing can reach and that provably never fail, as the unread branches of a tree.
//! They are taken off the list of goals during a collection, and only those that it keeps are put back.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::certainty::sign;
use super::goal::{Goal, NEWEST};
use crate::analysis::{Shape, Sign, Totality};
use crate::engine::budget::limit::MANY_STRAYS;
use crate::engine::code::ProcedureId;
use crate::engine::store::{Cell, Heap, Packed, tag};
use crate::engine::vm::Vm;

const SHAPES: [Shape; 5] = [
    Shape::Free,
    Shape::Any,
    Shape::Integer(Sign::Positive),
    Shape::Integer(Sign::NonNegative),
    Shape::Integer(Sign::Any),
];
const BITS_EACH: usize = 3;

#[derive(Default)]
pub struct Strays {
    totality: Totality,
    /// By the procedure and the numbers of the shapes of its arguments.
    never_fails: FxHashMap<(ProcedureId, u64), bool>,
}

impl Strays {
    /// Collects garbage at the entry to `callee`.
    pub fn collect(&mut self, vm: &mut Vm, callee: ProcedureId) {
        let mut strays = self.take_off_the_list(vm);
        vm.collect_garbage(callee, &mut strays);
        let heap = &mut vm.heap;
        let (mut newer, mut older) = (None, NEWEST.get(heap));
        for stray in strays.into_iter().map(Goal::unpack) {
            while let Some(goal) = older.filter(|goal| goal.address() > stray.address()) {
                (newer, older) = (Some(goal), goal.older(heap));
            }
            stray.set_older(heap, older);
            link(heap, newer.replace(stray), Some(stray));
        }
    }

    /// Newest first. Those that a choice point knows of stay.
    fn take_off_the_list(&mut self, vm: &mut Vm) -> Vec<Cell> {
        let floor = vm.choices.above(0).last().map_or(0, |newest| newest.heap_top);
        let young = || {
            std::iter::successors(NEWEST.get(&vm.heap), |goal| goal.older(&vm.heap))
                .take_while(|goal| goal.address() >= floor)
        };
        // One that holds a generator weighs as much as many others.
        let many = MANY_STRAYS.saturating_sub(vm.generator_bytes >> 14);
        if young().nth(many).is_none() {
            return Vec::new();
        }
        let goals: Vec<(Goal, bool)> =
            young().map(|goal| (goal, self.is_certain(vm, goal) == Some(true))).collect();
        let strays: Vec<Cell> = goals.iter().filter(|goal| goal.1).map(|goal| goal.0.pack()).collect();
        if strays.len() < many {
            return Vec::new();
        }
        let (heap, mut newer) = (&mut vm.heap, None);
        for (goal, is_stray) in goals {
            if is_stray {
                link(heap, newer, goal.older(heap));
                goal.set_older(heap, None);
            } else {
                newer = Some(goal);
            }
        }
        strays
    }

    /// `None` unless each argument is ground, or a variable that concerns nothing but this goal.
    fn is_certain(&mut self, vm: &Vm, goal: Goal) -> Option<bool> {
        let (heap, mut own, mut shapes) = (&vm.heap, SmallVec::<[Cell; 4]>::new(), 0);
        let arguments = Some(heap.arguments(goal.term(heap)?)).filter(|all| all.len() <= 64 / BITS_EACH)?;
        let is_input = vm.code.procedure(goal.procedure(heap)).predicate.is_input();
        for argument in arguments.clone().rev().map(|address| heap.value_at(address)) {
            let number = if argument.is_number() {
                sign(&heap.number(argument)).map_or(1, |sign| 2 + sign as u64)
            } else if argument.is_known_ground() || is_input && !argument.is_ref() {
                1
            } else {
                let is_own =
                    argument.is_ref() && heap[argument.payload()] == Cell::tagged(tag::VAR, goal.address());
                own.push((is_own && !own.contains(&argument)).then_some(argument)?);
                0
            };
            shapes = shapes << BITS_EACH | number;
        }
        let procedure = goal.procedure(heap);
        Some(*self.never_fails.entry((procedure, shapes)).or_insert_with(|| {
            let shape =
                |position| SHAPES[(shapes >> (BITS_EACH * position)) as usize % (1 << BITS_EACH)].clone();
            let shapes: Vec<Shape> = (0..arguments.len()).map(shape).collect();
            is_input || self.totality.never_fails(&vm.code.program, procedure as usize, &shapes).is_some()
        }))
    }
}

/// Makes `older` follow `newer` in the list of goals, or start it.
fn link(heap: &mut Heap, newer: Option<Goal>, older: Option<Goal>) {
    match newer {
        Some(newer) => newer.set_older(heap, older),
        None => NEWEST.set(heap, older),
    }
}
