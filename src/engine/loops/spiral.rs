//! Inductive goals that keep building, from which Prolog would never return.
//!
//! With its recursive clause first, `nat(X)` binds `X` and calls a variant of itself before it has any solution.
//! Such a call is a stream, and waits. If it has another argument to bind that its clause goes on to use, it is
//! left recursion, and an error. A call is compared with one snapshot of an ancestor, retaken at doubling
//! intervals (Brent's method). That costs as much as many calls, so a predicate is watched at first, and again
//! whenever it is found to be filling the memory.
//!
//! One that never repeats, as `range(1, inf, S)`, waits once the memory is full. What it has built since the
//! watch on it began is undone, to make room.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::agenda::lineage::Course;
use crate::engine::agenda::{Agenda, Go, Prospect, Trouble};
use crate::engine::budget::limit::{PARTS_PER_WATCHED_CALL, WATCHED_BUILDER_CALLS};
use crate::engine::code::{Gates, ProcedureId, Routine};
use crate::engine::store::{Cell, Heap, Packed, Register, Root, record, tag};
use crate::engine::vm::{Local, Next, Vm};
use crate::term::Term;

const LATEST: Register<Option<Snapshot>> = Register::at(Root::Snapshot);

// The frame of `Routine::LeaveSnapshot`. That of a recursion's first snapshot has a choice point, which holds the call.
const OWN: Local<Snapshot> = Local::number(0);
const OUTER: Local<Option<Snapshot>> = Local::number(1);
const CALL: Local<Cell> = Local::number(2);

record! {
    Snapshot {
        has_answered => set_answered: bool,
        calls_since => count_calls: usize,
        interval: usize,
        procedure: ProcedureId,
        effects: u64,
        writes: u64,
        /// The ancestor's variables, one of which a substitution step must have bound since.
        variables: Cell,
        /// It has none if it was too large, or has a stream or a delay that may end it.
        shape: Option<Cell>,
    }
}

type Parts = SmallVec<[Cell; 16]>;

/// How many more calls of each procedure are watched.
#[derive(Default)]
pub struct Spirals(FxHashMap<ProcedureId, u64>);

impl Spirals {
    /// For `procedure` and those that it recurs with.
    pub fn watch_again(&mut self, vm: &mut Vm, procedure: ProcedureId) {
        let predicate = vm.code.procedure(procedure).predicate.clone();
        self.0.retain(|&id, calls| {
            let other = &mut vm.code.procedures[id as usize];
            let is_due = *calls == 0 && other.predicate.recurs_with(&predicate);
            other.gates = other.gates.and(if is_due { Gates::BUILDER } else { Gates::NONE });
            !is_due
        });
    }

    /// For the call in the running frame.
    pub fn call(&mut self, vm: &mut Vm, agenda: &mut Agenda, procedure: ProcedureId) -> Go {
        if !vm.code.procedure(procedure).gates.meet(Gates::BUILDER) {
            return Ok(Next::select(procedure));
        }
        let calls = self.0.entry(procedure).or_insert(vm.limits.scaled(WATCHED_BUILDER_CALLS));
        *calls = calls.saturating_sub(1);
        if *calls == 0 {
            vm.code.procedures[procedure as usize].gates.take(Gates::BUILDER);
        }
        if *calls == 0 || !has_open_walk(vm, procedure) {
            return Ok(Next::select(procedure));
        }
        let callee = vm.code.procedure(procedure);
        let is_related = |snapshot: &Snapshot| {
            vm.code.procedure(snapshot.procedure(&vm.heap)).predicate.recurs_with(&callee.predicate)
        };
        let Some(snapshot) = LATEST.get(&vm.heap).filter(is_related) else {
            return Ok(take_snapshot(vm, procedure, None, calls));
        };
        if repeats(vm, snapshot, procedure, calls) && agenda.probe.run(vm, procedure) == Prospect::Binds {
            *calls = u64::MAX;
            let is_last_call = vm.stack.caller(vm.stack.fp).0 == Routine::LeaveSnapshot.pc();
            if is_last_call || bound_variables(&vm.heap, snapshot).all(|is_bound| is_bound) {
                return wait(vm, agenda, procedure, Course::Endless);
            }
            let (functor, call) =
                (vm.code.procedure(procedure).predicate.functor, vm.call_as_term(procedure));
            let call = vm.code.show(&vm.heap.outline(call));
            let message =
                format!("{functor} is left-recursive: {call} calls itself again before it has any solution");
            return Err(Trouble::LeftRecursion(message.into()));
        }
        let (since, interval) = (snapshot.calls_since(&vm.heap) + 1, snapshot.interval(&vm.heap));
        snapshot.count_calls(&mut vm.heap, since);
        Ok(if since >= interval {
            take_snapshot(vm, procedure, Some(interval), calls)
        } else {
            Next::select(procedure)
        })
    }
}

/// From now on its recursion stops at the gate in a step, whether it is watched or not.
fn wait(vm: &mut Vm, agenda: &mut Agenda, procedure: ProcedureId, course: Course) -> Go {
    let predicate = vm.code.procedure(procedure).predicate.clone();
    if !vm.code.procedure(procedure).gates.meet(Gates::READER) {
        let members = vm.code.procedures.iter_mut().filter(|other| other.predicate.recurs_with(&predicate));
        members.for_each(|member| member.gates = member.gates.and(Gates::READER));
    }
    agenda.wait(vm, procedure, course)
}

fn has_open_walk(vm: &Vm, procedure: ProcedureId) -> bool {
    vm.code.procedure(procedure).walked.iter().any(|slot| vm.value(slot).is_ref())
}

/// Whether the call would be a stream whose making tests nothing, so that it has no other branch to try first.
pub fn only_constructs(vm: &Vm, procedure: ProcedureId) -> bool {
    let callee = vm.code.procedure(procedure);
    let is_bare = |body: &Term| *body == Term::TRUE || body.functor() == Some(callee.predicate.functor);
    callee.gates.meet(Gates::BUILDER)
        && callee.walked.iter().all(|slot| vm.value(slot).is_ref())
        && callee.predicate.clauses.iter().all(|clause| is_bare(&clause.body))
}

fn bound_variables(heap: &Heap, snapshot: Snapshot) -> impl Iterator<Item = bool> {
    heap.arguments(snapshot.variables(heap)).map(|address| !heap.value_at(address).is_ref())
}

fn repeats(vm: &Vm, snapshot: Snapshot, procedure: ProcedureId, calls: &mut u64) -> bool {
    let heap = &vm.heap;
    let Some(shape) = snapshot.shape(heap) else { return false };
    let mut expected = heap.arguments(shape).map(|address| heap[address]);
    let is_same =
        |one: Cell, other: Cell| one.is_same(other) || one.tag() == tag::BOXED && heap.same_root(one, other);
    let is_expected = |part| expected.next().is_some_and(|known| is_same(known, part));
    !snapshot.has_answered(heap)
        && snapshot.procedure(heap) == procedure
        && snapshot.effects(heap) == vm.effects.count()
        && describe_call(vm, procedure, calls, is_expected).is_some()
        && bound_variables(heap, snapshot).any(|is_bound| is_bound)
}

/// Gives `accept` the parts of the call, breadth first, with its variables numbered, and returns those. A large
/// call counts as several of the `calls` that are left to watch.
fn describe_call(
    vm: &Vm,
    procedure: ProcedureId,
    calls: &mut u64,
    mut accept: impl FnMut(Cell) -> bool,
) -> Option<Parts> {
    let heap = &vm.heap;
    let mut queue = Parts::from(vm.stack.arguments(vm.code.procedure(procedure).arity));
    let (mut variables, mut numbers) = (Parts::new(), FxHashMap::default());
    for next in 0.. {
        let Some(term) = queue.get(next).map(|&term| heap.deref(term)) else { break };
        if (next + 1) % PARTS_PER_WATCHED_CALL == 0 {
            *calls = calls.checked_sub(1).filter(|&left| left > 0)?;
        }
        let part = match heap.functor(term) {
            _ if term.is_known_ground() => term,
            Some(functor) => {
                queue.extend(heap.arguments(term).map(|address| heap.load(address)));
                Cell::header(functor)
            }
            None if heap.awaited(term.payload()).is_some() || heap.has_delays(term.payload()) => return None,
            None => *numbers.entry(term).or_insert_with(|| {
                variables.push(term);
                // No term has a header without arguments, so this stands for nothing else.
                Cell::tagged(tag::FUNCTOR, variables.len() << 28)
            }),
        };
        accept(part).then_some(())?;
    }
    Some(variables)
}

/// Makes the call in the running frame the ancestor that its descendants are compared with. `earlier` is the
/// interval of the one that it replaces.
fn take_snapshot(vm: &mut Vm, procedure: ProcedureId, earlier: Option<usize>, calls: &mut u64) -> Next {
    let mut parts = Parts::new();
    let variables = describe_call(vm, procedure, calls, |part| {
        parts.push(part);
        true
    });
    // A choice point would keep the start of a stream for as long as the call reads on.
    let callee = vm.code.procedure(procedure);
    let reads_stream = vm.has_streams && callee.walked.iter().any(|slot| vm.heap.is_open(vm.value(slot)));
    let may_be_undone =
        earlier.is_none() && !callee.outputs.is_empty() && !callee.predicate.is_declared && !reads_stream;
    let (call, effects, writes) = (vm.call_as_term(procedure), vm.effects.count(), vm.output.writes());
    let (heap, interval) = (&mut vm.heap, earlier.map_or(2, |interval| 2 * interval));
    let shape = variables.is_some().then(|| heap.tuple(&parts));
    let (variables, outer) = (heap.tuple(&variables.unwrap_or_default()), LATEST.get(heap));
    let snapshot = Snapshot::new(heap, false, 0, interval, procedure, effects, writes, variables, shape);
    let return_to = vm.stack.leave();
    vm.open_routine([snapshot.pack(), outer.pack(), call], return_to);
    if may_be_undone {
        vm.push_choice(Routine::BuilderFailed.pc(), Routine::FRAME);
    }
    LATEST.set(&mut vm.heap, Some(snapshot));
    vm.open_goal(procedure, call, Routine::LeaveSnapshot.pc());
    Next::select(procedure)
}

/// `Routine::LeaveSnapshot`.
pub fn leave(vm: &mut Vm) -> Next {
    vm.stack.get(OWN).set_answered(&mut vm.heap, true);
    LATEST.set(&mut vm.heap, vm.stack.get(OUTER));
    let newest = vm.choices.above(0).last();
    if newest.is_some_and(|own| own.resume == Routine::BuilderFailed.pc() && own.fp == vm.stack.fp) {
        vm.cut_to(vm.choices.height() - 1);
    }
    Next::run(vm.stack.leave())
}

/// The memory is full. Makes the innermost call wait that has built most of the heap and shown nothing else.
pub fn suspend_builder(vm: &mut Vm, agenda: &mut Agenda) -> Option<Go> {
    let heap = &vm.heap;
    let height = vm.choices.above(0).iter().rposition(|choice| {
        let is_unseen = |own: Snapshot| {
            !own.has_answered(heap)
                && (own.effects(heap), own.writes(heap)) == (vm.effects.count(), vm.output.writes())
        };
        choice.resume == Routine::BuilderFailed.pc()
            && choice.heap_top < heap.top() / 2
            && is_unseen(vm.stack.get_in(choice.fp, OWN))
    })?;
    vm.back_to(height);
    let (procedure, call) = (vm.stack.get(OWN).procedure(&vm.heap), vm.stack.get(CALL));
    let return_to = vm.stack.leave();
    vm.open_goal(procedure, call, return_to);
    agenda.probe.run(vm, procedure);
    Some(wait(vm, agenda, procedure, Course::Outran))
}
