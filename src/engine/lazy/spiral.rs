//! Inductive goals that are streams after all. With its recursive clause first, `nat(X)` binds `X` and
//! calls a variant of itself before it has any solution, so Prolog would never return. Such a call waits.
//!
//! A call is compared with one snapshot of an ancestor, retaken at doubling intervals (Brent's method).

use smallvec::SmallVec;

use super::probe::Verdict;
use crate::engine::code::{Code, Routine, Slot, frame};
use crate::engine::machine::{Global, Machine, Next};
use crate::engine::store::{Cell, tag};
use crate::term::Functor;

/// Goals with more parts than this, ground terms counted as one, are not compared.
const MOST_PARTS: usize = 48;
/// Calls after which a recursion is worth pointing out to the user.
const LONG_RUN: usize = 256;

/// The fields of a snapshot. The first three are changed without trailing.
mod field {
    /// Set once the ancestor has had a solution.
    pub const SOLVED: usize = 1;
    pub const CALLS_SINCE: usize = 2;
    pub const INTERVAL: usize = 3;
    pub const PROCEDURE: usize = 4;
    /// The ancestor's variables, one of which a substitution step must have bound since.
    pub const VARIABLES: usize = 5;
    pub const SHAPE: usize = 6;
}

mod slot {
    pub const SNAPSHOT: u32 = 3;
    pub const OUTER: u32 = 4;
}

type Parts = SmallVec<[Cell; 16]>;

impl Machine {
    /// A quick first test, since most calls of a live predicate only consume.
    #[inline(always)]
    pub(in crate::engine) fn may_construct(&self, output: Option<Slot>) -> bool {
        output
            .map(|slot| self.heap.deref(self.slot(slot)))
            .is_none_or(|term| term.is_ref() && self.producer_of(term).is_none())
    }

    /// Whether the call leaves unbound all that some recursive clause constructs.
    fn constructs_from_nothing(&self, code: &Code, procedure: u32) -> bool {
        let is_unbound = |path: &[u32]| {
            let mut term = self.heap.deref(self.slot(frame::HEADER as u32 + path[0]));
            for &index in &path[1..] {
                term = self
                    .heap
                    .arguments(term)
                    .nth(index as usize)
                    .map_or(term, |address| self.heap.value_at(address));
            }
            term.is_ref()
        };
        code.procedures[procedure as usize]
            .advice
            .constructs
            .iter()
            .any(|paths| paths.iter().all(|path| is_unbound(path)))
    }

    #[inline(never)]
    pub(in crate::engine) fn call_watching_for_spiral(&mut self, code: &Code, procedure: u32) -> Next {
        if !self.constructs_from_nothing(code, procedure) {
            return self.try_all_clauses(code, procedure);
        }
        let (snapshot, component) =
            (self.global(Global::Spiral), |id: usize| code.procedures[id].advice.component);
        let at = snapshot.payload();
        if !snapshot.is_struct()
            || component(self.heap[at + field::PROCEDURE].payload()) != component(procedure as usize)
        {
            self.take_snapshot(code, procedure, code.procedures[procedure as usize].advice.period);
            return self.try_clauses(code, procedure, 0);
        }
        if self.is_variant_of(at, code, procedure) && self.probe(code, procedure, self.fp) == Verdict::Waits {
            return self.suspend(code, procedure);
        }
        let (calls, interval) =
            (self.heap[at + field::CALLS_SINCE].payload() + 1, self.heap[at + field::INTERVAL].payload());
        self.heap.cells[at + field::CALLS_SINCE] = Cell::index(calls);
        if calls >= interval {
            self.take_snapshot(code, procedure, 2 * interval);
        }
        self.try_clauses(code, procedure, 0)
    }

    fn is_variant_of(&self, snapshot: usize, code: &Code, procedure: u32) -> bool {
        let (shape, arity) = (self.heap[snapshot + field::SHAPE], code.procedures[procedure as usize].arity);
        let mut expected = self.heap.arguments(shape).map(|address| self.heap[address]);
        self.heap[snapshot + field::SOLVED] == Cell::NIL
            && self.heap[snapshot + field::PROCEDURE].payload() == procedure as usize
            && self.describe_call(arity, &mut Parts::new(), |part| {
                expected.next().is_some_and(|same| self.is_same_part(same, part))
            })
            && self
                .heap
                .arguments(self.heap[snapshot + field::VARIABLES])
                .any(|address| !self.heap.value_at(address).is_ref())
    }

    fn is_same_part(&self, left: Cell, right: Cell) -> bool {
        left.is_same(right) || left.tag() == tag::BOXED && self.heap.same_root(left, right)
    }

    /// Gives `accept` the parts of the call, breadth first, with its variables numbered. Fails if the call
    /// is large, or reads a stream, which may end.
    fn describe_call(
        &self,
        arity: usize,
        variables: &mut Parts,
        mut accept: impl FnMut(Cell) -> bool,
    ) -> bool {
        let mut queue = Parts::from_slice(self.arguments(self.fp, arity));
        for next in 0..MOST_PARTS {
            let Some(term) = queue.get(next).map(|&term| self.heap.deref(term)) else { return true };
            let part = match self.heap.functor(term) {
                _ if term.is_known_ground() => term,
                Some(functor) => {
                    queue.extend(
                        self.heap.arguments(term).take(MOST_PARTS).map(|address| self.heap.load(address)),
                    );
                    Cell::header(functor)
                }
                None if self.producer_of(term).is_some() => return false,
                None => {
                    let number = variables.iter().position(|&known| known == term).unwrap_or(variables.len());
                    variables.extend((number == variables.len()).then_some(term));
                    // No term has a header without arguments, so this stands for nothing else.
                    Cell::tagged(tag::FUNCTOR, number << 28)
                }
            };
            if !accept(part) {
                return false;
            }
        }
        false
    }

    /// Makes the call in the running frame the ancestor that its descendants are compared with.
    pub(super) fn take_snapshot(&mut self, code: &Code, procedure: u32, interval: usize) {
        let (mut variables, mut parts) = (Parts::new(), Parts::new());
        let is_whole =
            self.describe_call(code.procedures[procedure as usize].arity, &mut variables, |part| {
                parts.push(part);
                true
            });
        let (variables, shape) = (self.heap.record(&variables), self.heap.record(&parts));
        let solved = if is_whole { Cell::NIL } else { Cell::index(1) };
        let fields = [
            solved,
            Cell::index(0),
            Cell::index(interval),
            Cell::index(procedure as usize),
            variables,
            shape,
        ];
        let snapshot = self.heap.record(&fields);
        self.return_through(code, Routine::LeaveSpiral, &[snapshot, self.global(Global::Spiral)], procedure);
        self.set_global(Global::Spiral, snapshot);
    }

    /// The live inductive predicate that has kept constructing its argument for a long while, if one has.
    pub fn keeps_constructing(&self) -> Option<Functor> {
        let snapshot = Some(self.global(Global::Spiral)).filter(|snapshot| snapshot.is_struct())?.payload();
        let is_long = self.heap[snapshot + field::INTERVAL].payload() >= LONG_RUN;
        is_long
            .then(|| self.code.procedures[self.heap[snapshot + field::PROCEDURE].payload()].predicate.functor)
    }

    pub(in crate::engine) fn leave_spiral(&mut self) -> Next {
        let snapshot = self.slot(slot::SNAPSHOT).payload();
        self.heap.cells[snapshot + field::SOLVED] = Cell::index(1);
        self.set_global(Global::Spiral, self.slot(slot::OUTER));
        Next::Run(self.proceed())
    }
}
