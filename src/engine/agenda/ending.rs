//! Asks the checker whether a call provably ends, when it runs as in Prolog.

use super::feed::Feed;
use super::goal::Goal;
use crate::check::ending::ends_in_turn;
use crate::check::{Given, Work};
use crate::engine::budget::limit::{PROOF_WORK, SPELLED_CELLS};
use crate::engine::code::ProcedureId;
use crate::engine::store::{Cell, Heap};
use crate::engine::vm::Vm;
use crate::term::Term;

pub fn is_proved(vm: &mut Vm, goal: Goal) -> bool {
    let call = goal.shown(&vm.code, &vm.heap);
    let is_anothers =
        |heap: &Heap, variable| heap.producer(variable).is_some_and(|own| own.payload() != goal.address());
    let id = Feed::of(vm, goal).procedure;
    call.zip(id).is_some_and(|(call, id)| {
        vm.heap.find_variable(call, is_anothers).is_none() && is_proved_of(vm, id, call)
    })
}

pub fn is_proved_of(vm: &mut Vm, procedure: ProcedureId, call: Cell) -> bool {
    let program = &vm.code.program;
    let is_linked = (procedure as usize) < program.predicates.len();
    form(&mut vm.heap, call).filter(|_| is_linked).is_some_and(|(goal, given)| {
        ends_in_turn(program, procedure as usize, goal, given, &Work::new(PROOF_WORK))
    })
}

/// A large argument is known only to be finite and ground.
fn form(heap: &mut Heap, call: Cell) -> Option<(Term, Vec<Given>)> {
    let is_delayed = heap.find_variable(call, Heap::has_delays).is_some();
    let name = heap.functor(call).filter(|_| !is_delayed && !heap.is_cyclic(&[call]))?.name;
    let (mut given, mut variables, mut args) = (Vec::new(), Vec::new(), Vec::new());
    for argument in heap.arguments(call).map(|address| heap.value_at(address)).collect::<Vec<_>>() {
        if !is_small(heap, argument) {
            let is_ground = heap.find_variable(argument, |_, _| true).is_none();
            args.push(Term::Var(given.len() as u32));
            given.push(is_ground.then_some(Given::Ground)?);
            variables.push(argument);
            continue;
        }
        for variable in heap.variables(argument) {
            if !variables.contains(&variable) {
                variables.push(variable);
                given.push(Given::Unbound);
            }
        }
        let number =
            |address| variables.iter().position(|&own| own == Cell::reference(address)).unwrap_or(0) as u32;
        args.append(&mut heap.extract(&[(argument, None)], &number).terms);
    }
    Some((Term::apply(name, args), given))
}

fn is_small(heap: &Heap, term: Cell) -> bool {
    let mut todo = vec![term];
    (0..SPELLED_CELLS).any(|_| {
        let parts = todo.pop().into_iter().flat_map(|term| heap.arguments(term));
        todo.extend(parts.map(|address| heap.value_at(address)));
        todo.is_empty()
    })
}
