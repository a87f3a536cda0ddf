//! The calls in progress that rational mode keeps track of, found by their names.

use super::ledger::{Key, Serial};
use super::names::Name;
use super::search::{self, Cause};
use crate::engine::budget::limit::CALL_BUCKETS;
use crate::engine::code::{Instruction, Pc, ProcedureId, Routine};
use crate::engine::store::{Cell, Heap, Packed, Register, Root, record};
use crate::engine::vm::Vm;

const INNERMOST: Register<Option<Call>> = Register::at(Root::Call);
const TABLE: Register<Cell> = Register::at(Root::Calls);

record! {
    Call {
        outer: Option<Call>,
        serial: Serial,
        procedure: ProcedureId,
        name: Option<Name>,
        next_in_bucket: Option<Call>,
        /// The nearest coinductive call, which may be this one, under an even and under an odd number of negations.
        even_horizon: Serial,
        odd_horizon: Serial,
        stance: usize,
        pass: Option<usize>,
        /// The first of the calls that return when this one does.
        head_of_tail: Serial,
        /// A tuple of its variables when it was made, in order.
        variables: Cell,
        /// That of its choice point.
        height: usize,
        /// What the query had done by then.
        activity: u64,
        results: u64,
        cut_offs: usize,
        cut_off: Option<Cause>,
        has_answered => set_answered: bool,
        has_lost_answers => set_lost_answers: bool,
    }
}

/// Where the call in the running frame stands.
#[derive(Clone, Copy)]
pub struct Site {
    pub parent: Option<Call>,
    pub horizons: [Serial; 2],
    pub stance: usize,
    /// A table has its answers whoever calls it, so a pass over its clauses sees no call outside.
    pub pass: Option<usize>,
}

impl Site {
    pub fn of(vm: &Vm) -> Site {
        let (heap, parent) = (&vm.heap, INNERMOST.get(&vm.heap));
        Site {
            parent,
            horizons: parent.map_or([0; 2], |parent| parent.horizons(heap)),
            stance: search::stance(heap),
            pass: vm.tables.height_of_enclosing_pass(heap),
        }
    }

    /// The nearest coinductive call. An inductive loop through that is no reason to fail.
    pub fn horizon(self) -> Serial {
        self.horizons[0].max(self.horizons[1])
    }

    /// Whether a loop to `ancestor` passes a coinductive goal whose truth tells against it, as `wins(b)` does in
    /// `wins(a) → \+ wins(b) → \+ wins(a)`. Each of the two then holds only if it is asked first.
    pub fn is_contested(self, heap: &Heap, ancestor: Call) -> bool {
        self.horizons[1 - self.stance % 2] > ancestor.serial(heap)
    }

    pub fn key(self, name: Name, is_coinductive: bool) -> Key {
        Key { name, horizon: if is_coinductive { 0 } else { self.horizon() }, stance: self.stance }
    }

    /// The nearest ancestor called `name`.
    pub fn ancestor(self, heap: &Heap, name: Name) -> Option<Call> {
        let first = Option::<Call>::unpack(heap[bucket(heap, name)]);
        let mut calls = std::iter::successors(first, |call| call.next_in_bucket(heap));
        calls.find(|call| call.name(heap) == Some(name)).filter(|call| call.pass(heap) == self.pass)
    }

    /// If the parent returns as soon as this call does, the first of the calls that do.
    pub fn head_of_tail(self, vm: &Vm) -> Option<Serial> {
        let returns = |mut pc: Pc| loop {
            match vm.code.instructions[pc as usize] {
                Instruction::Jump { to } => pc = to,
                Instruction::Proceed => return true,
                _ => return false,
            }
        };
        let mut callers = vm.stack.frames(0, vm.stack.fp).skip(1).take(8).map(|(pc, _)| pc);
        let is_last = callers.find(|&pc| !returns(pc)) == Some(Routine::LeaveCall.pc());
        self.parent.filter(|_| is_last).map(|parent| parent.head_of_tail(&vm.heap))
    }
}

pub fn make_table(heap: &mut Heap) {
    let table = heap.tuple(&vec![Cell::NIL; CALL_BUCKETS]);
    TABLE.set(heap, table);
}

fn bucket(heap: &Heap, name: Name) -> usize {
    TABLE.get(heap).payload() + 1 + name % CALL_BUCKETS
}

pub fn first_in_bucket(heap: &Heap, name: Option<Name>) -> Option<Call> {
    name.and_then(|name| Packed::unpack(heap[bucket(heap, name)]))
}

impl Call {
    pub fn add(self, heap: &mut Heap) {
        INNERMOST.set(heap, Some(self));
        self.name(heap).into_iter().for_each(|name| heap.set(bucket(heap, name), self.pack()));
    }

    /// It is the innermost, and has returned.
    pub fn remove(self, heap: &mut Heap) {
        let (outer, next) = (self.outer(heap), self.next_in_bucket(heap));
        INNERMOST.set(heap, outer);
        self.name(heap).into_iter().for_each(|name| heap.set(bucket(heap, name), next.pack()));
    }

    pub fn is_coinductive(self, heap: &Heap) -> bool {
        self.horizons(heap).contains(&self.serial(heap))
    }

    fn horizons(self, heap: &Heap) -> [Serial; 2] {
        [self.even_horizon(heap), self.odd_horizon(heap)]
    }

    pub fn is_ground(self, heap: &Heap) -> bool {
        heap.arguments(self.variables(heap)).is_empty()
    }

    /// Whether a variant of it with these `variables` is the very same goal.
    pub fn has_variables(self, heap: &Heap, variables: &[Cell]) -> bool {
        heap.arguments(self.variables(heap))
            .map(|address| heap.value_at(address))
            .eq(variables.iter().copied())
    }
}
