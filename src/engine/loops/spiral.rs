//! Inductive goals from which Prolog would never return. With its recursive clause first, `nat(X)` binds `X`
//! and calls a variant of itself before it has any solution. Such a call is a stream, and waits. If it has
//! another argument to bind that its clause goes on to use, it is left recursion, and an error.
//!
//! A call is compared with one snapshot of an ancestor, retaken at doubling intervals (Brent's method).
//! That costs as much as many calls, so a predicate that has often come to an end by itself is only sampled.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::agenda::{Gate, Go, Trouble, Verdict};
use crate::engine::budget::limit::{COMPARED_PARTS, FIRST_SNAPSHOTS, LATER_SNAPSHOTS, RESTING_STEPS};
use crate::engine::code::{Gates, ProcedureId, Routine, Slot};
use crate::engine::store::{Cell, Heap, Packed, Register, Root, record, tag};
use crate::engine::vm::{Local, Next, Vm};
use crate::term::Term;

const LATEST: Register<Option<Snapshot>> = Register::at(Root::Snapshot);

// The frame of `Routine::LeaveSnapshot`.
const OWN: Local<Snapshot> = Local::number(0);
const OUTER: Local<Option<Snapshot>> = Local::number(1);

record! {
    Snapshot {
        /// It can no longer be repeated: it has had a solution, or was too large to describe.
        is_spent => spend: bool,
        calls_since => count_calls: usize,
        interval: usize,
        procedure: ProcedureId,
        effects: u64,
        /// The ancestor's variables, one of which a substitution step must have bound since.
        variables: Cell,
        shape: Cell,
    }
}

type Parts = SmallVec<[Cell; 16]>;

/// Which procedures are being compared with their ancestors.
#[derive(Default)]
pub struct Spirals {
    /// How many more recursions each may begin before it rests.
    allowances: FxHashMap<ProcedureId, u64>,
    /// With the gates that they are to get back, and when.
    resting: Vec<(ProcedureId, Gates)>,
    rest_ends: u64,
}

impl Spirals {
    /// Returns whether the recursion that `procedure` begins is to be watched.
    fn spend(&mut self, vm: &mut Vm, procedure: ProcedureId) -> bool {
        let allowance = self.allowances.entry(procedure).or_insert(FIRST_SNAPSHOTS);
        if *allowance > 0 {
            *allowance -= 1;
            return true;
        }
        *allowance = LATER_SNAPSHOTS;
        if self.resting.is_empty() {
            self.rest_ends = vm.clock.now() + RESTING_STEPS;
        }
        self.resting.push((procedure, vm.code.procedures[procedure as usize].gates.take(Gates::ANY_SPIRAL)));
        false
    }

    pub fn wake_if_due(&mut self, vm: &mut Vm) {
        if vm.clock.now() >= self.rest_ends {
            for (procedure, taken) in self.resting.drain(..) {
                let gates = &mut vm.code.procedures[procedure as usize].gates;
                *gates = gates.and(taken);
            }
        }
    }
}

/// For the call in the running frame.
pub fn call(vm: &mut Vm, spirals: &mut Spirals, gate: &mut Gate, procedure: ProcedureId) -> Go {
    let Vm { code, heap, stack, .. } = vm;
    if !code.procedure(procedure).gates.meet(Gates::ANY_SPIRAL)
        || !code.procedure(procedure).may_spiral(heap.plain().view, |slot| stack.slot(slot as Slot))
    {
        return Ok(Next::select(procedure));
    }
    let callee = vm.code.procedure(procedure);
    let is_related = |snapshot: &Snapshot| {
        vm.code.procedure(snapshot.procedure(&vm.heap)).predicate.recurs_with(&callee.predicate)
    };
    let Some(snapshot) = LATEST.get(&vm.heap).filter(is_related) else {
        let period = callee.advice.period;
        let is_watched = spirals.spend(vm, procedure);
        return Ok(if is_watched { take_snapshot(vm, procedure, period) } else { Next::select(procedure) });
    };
    if repeats(vm, snapshot, procedure) && gate.probe.run(vm, procedure) == Verdict::Waits {
        spirals.allowances.insert(procedure, u64::MAX);
        let is_last_call = vm.stack.caller(vm.stack.fp).0 == Routine::LeaveSnapshot.pc();
        if is_last_call || bound_variables(&vm.heap, snapshot).all(|is_bound| is_bound) {
            return gate.wait(vm, procedure);
        }
        let (functor, call) = (vm.code.procedure(procedure).predicate.functor, vm.call_as_term(procedure));
        let call = vm.code.show(&vm.heap.outline(call));
        let message =
            format!("{functor} is left-recursive: {call} calls itself again before it has any solution");
        return Err(Trouble::LeftRecursion(message.into()));
    }
    let (calls, interval) = (snapshot.calls_since(&vm.heap) + 1, snapshot.interval(&vm.heap));
    snapshot.count_calls(&mut vm.heap, calls);
    Ok(if calls >= interval { take_snapshot(vm, procedure, 2 * interval) } else { Next::select(procedure) })
}

/// Whether the call would be a stream whose making tests nothing, so that it has no other branch to try first.
pub fn only_constructs(vm: &mut Vm, procedure: ProcedureId) -> bool {
    let Vm { code, heap, stack, .. } = vm;
    let (callee, predicate) = (code.procedure(procedure), &code.procedure(procedure).predicate);
    let is_bare = |body: &Term| *body == Term::TRUE || body.functor() == Some(predicate.functor);
    callee.may_spiral(heap.plain().view, |slot| stack.slot(slot as Slot))
        && predicate.clauses.iter().all(|clause| is_bare(&clause.body))
}

fn bound_variables(heap: &Heap, snapshot: Snapshot) -> impl Iterator<Item = bool> {
    heap.arguments(snapshot.variables(heap)).map(|address| !heap.value_at(address).is_ref())
}

fn repeats(vm: &Vm, snapshot: Snapshot, procedure: ProcedureId) -> bool {
    let heap = &vm.heap;
    let mut expected = heap.arguments(snapshot.shape(heap)).map(|address| heap[address]);
    let is_same =
        |one: Cell, other: Cell| one.is_same(other) || one.tag() == tag::BOXED && heap.same_root(one, other);
    !snapshot.is_spent(heap)
        && snapshot.procedure(heap) == procedure
        && snapshot.effects(heap) == vm.effects.count()
        && describe_call(vm, procedure, &mut Parts::new(), |part| {
            expected.next().is_some_and(|known| is_same(known, part))
        })
        && bound_variables(heap, snapshot).any(|is_bound| is_bound)
}

/// Gives `accept` the parts of the call, breadth first, with its variables numbered. Fails if the call
/// is large, or has a stream or a constraint that may end it.
fn describe_call(
    vm: &Vm,
    procedure: ProcedureId,
    variables: &mut Parts,
    mut accept: impl FnMut(Cell) -> bool,
) -> bool {
    let (heap, args) = (&vm.heap, vm.stack.arguments(vm.code.procedure(procedure).arity));
    let mut queue = Parts::new();
    for next in 0..COMPARED_PARTS {
        let term = args.get(next).or_else(|| queue.get(next - args.len()));
        let Some(term) = term.map(|&term| heap.deref(term)) else { return true };
        let part = match heap.functor(term) {
            _ if term.is_known_ground() => term,
            Some(functor) => {
                queue.extend(heap.arguments(term).take(COMPARED_PARTS).map(|address| heap.load(address)));
                Cell::header(functor)
            }
            None if heap.awaited(term.payload()).is_some() || heap.has_delays(term.payload()) => {
                return false;
            }
            None => {
                let number = variables.iter().position(|&known| known == term).unwrap_or(variables.len());
                if number == variables.len() {
                    variables.push(term);
                }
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
fn take_snapshot(vm: &mut Vm, procedure: ProcedureId, interval: usize) -> Next {
    let (mut variables, mut parts) = (Parts::new(), Parts::new());
    let is_whole = describe_call(vm, procedure, &mut variables, |part| {
        parts.push(part);
        true
    });
    let heap = &mut vm.heap;
    let (variables, shape, outer) = (heap.tuple(&variables), heap.tuple(&parts), LATEST.get(heap));
    let snapshot =
        Snapshot::new(heap, !is_whole, 0, interval, procedure, vm.effects.count(), variables, shape);
    LATEST.set(heap, Some(snapshot));
    vm.return_through(Routine::LeaveSnapshot, [snapshot.pack(), outer.pack()], procedure);
    Next::select(procedure)
}

/// `Routine::LeaveSnapshot`.
pub fn leave(vm: &mut Vm) -> Next {
    vm.stack.get(OWN).spend(&mut vm.heap, true);
    LATEST.set(&mut vm.heap, vm.stack.get(OUTER));
    Next::run(vm.stack.leave())
}
