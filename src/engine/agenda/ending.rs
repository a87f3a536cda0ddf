//! Asks the checker whether a call provably ends, when it runs as in Prolog.

use super::goal::Goal;
use crate::check::{Given, Question, Work, surely_ends};
use crate::engine::budget::limit::{PROOF_WORK, SPELLED_CELLS};
use crate::engine::store::{Cell, Heap};
use crate::engine::vm::Vm;
use crate::term::{Symbol, Term};

pub fn is_proved(vm: &mut Vm, goal: Goal) -> bool {
    let call = goal.shown(&vm.code, &vm.heap);
    let is_anothers =
        |heap: &Heap, variable| heap.producer(variable).is_some_and(|own| own.payload() != goal.address());
    call.is_some_and(|call| vm.heap.find_variable(call, is_anothers).is_none() && is_proved_of(vm, call))
}

pub fn is_proved_of(vm: &mut Vm, call: Cell) -> bool {
    question(&mut vm.heap, call)
        .is_some_and(|question| surely_ends(&vm.code.program, &question, false, &Work::new(PROOF_WORK)))
}

/// A large argument is known only to be finite, and perhaps ground.
fn question(heap: &mut Heap, call: Cell) -> Option<Question> {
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
    let names = vec![Symbol::ANONYMOUS; given.len()];
    Some(Question { given, ..Question::of_goal(Term::apply(name, args), names) })
}

fn is_small(heap: &Heap, term: Cell) -> bool {
    let mut todo = vec![term];
    (0..SPELLED_CELLS).any(|_| {
        let parts = todo.pop().into_iter().flat_map(|term| heap.arguments(term));
        todo.extend(parts.map(|address| heap.value_at(address)));
        todo.is_empty()
    })
}
