//! Calls the library on the delays of variables: when those are bound, and when an answer is to show them.

use smallvec::SmallVec;

use crate::engine::code::{Code, Helper, Pc};
use crate::engine::store::{Cell, Heap, Register, Root};
use crate::engine::vm::{Next, Vm};
use crate::term::Functor;

/// Once an answer's delays have been described: a link to the list of their goals.
const RESIDUE: Register<Cell> = Register::at(Root::Residue);

/// Makes the `deferred` unifications, then calls the hooks of the `released` delays.
pub(super) fn run(
    vm: &mut Vm,
    deferred: Vec<(Cell, Cell)>,
    released: &[(Cell, Cell)],
    return_to: Pc,
) -> Next {
    let Vm { heap, code, .. } = vm;
    let each = |&(delays, other): &(Cell, Cell)| {
        heap.each_delay(delays).map(move |(name, value)| (name, [value, other]))
    };
    let calls: SmallVec<[_; 2]> =
        released.iter().flat_map(each).map(|(name, args)| (code.hook(name.symbol()), args)).collect();
    if let ([(hook, args)], true) = (&calls[..], deferred.is_empty())
        && let Some(procedure) = code.named(Functor::new(*hook, 2))
    {
        vm.open_call(procedure, args, return_to);
        return Next::call(procedure);
    }
    let goals: Vec<Cell> = calls.iter().map(|(hook, args)| heap.apply(*hook, args)).collect();
    let (variables, values): (Vec<Cell>, Vec<Cell>) = deferred.into_iter().unzip();
    let args = [variables, values, goals].map(|items| heap.list(&items, Cell::NIL));
    vm.call_helper(Helper::Wake, &args, return_to)
}

/// A list of calls, and the list of goals that they make: those which would put the delays on `variables` again.
pub fn describe(heap: &mut Heap, code: &Code, variables: &[Cell]) -> (Cell, Cell) {
    let (mut calls, mut goals) = (Cell::NIL, Cell::NIL);
    for &variable in variables.iter().rev() {
        let delays: Vec<_> = heap.delays_of(variable.payload()).collect();
        for &(name, value) in delays.iter().rev() {
            let hook = Functor::named(&format!("$residue {}", name.symbol().name()), 4);
            if code.named(hook).is_some() {
                let rest = std::mem::replace(&mut goals, heap.new_variable());
                let call = heap.apply(hook.name, &[variable, value, goals, rest]);
                calls = heap.cons(call, calls);
            } else {
                let goal = heap.named("put_attr", &[variable, name, value]);
                goals = heap.cons(goal, goals);
            }
        }
    }
    (calls, goals)
}

/// Describes the delays of the answer that is due, unless that is done or there are none.
pub fn describe_for_answer(vm: &mut Vm, return_to: Pc) -> Option<Next> {
    let delayed =
        (RESIDUE.get(&vm.heap) == Cell::NIL).then(|| vm.heap.delayed()).filter(|all| !all.is_empty())?;
    let (calls, goals) = describe(&mut vm.heap, &vm.code, &delayed);
    let residue = vm.heap.link(goals, Cell::NIL);
    RESIDUE.set(&mut vm.heap, residue);
    Some(vm.call_helper(Helper::Describe, &[calls], return_to))
}

/// The goals that are still delayed at the latest answer.
pub fn residue(heap: &Heap) -> impl Iterator<Item = Cell> {
    let goals = heap.links(RESIDUE.get(heap)).next().map(|goals| heap.deref(goals));
    let cells =
        std::iter::successors(goals, |list| list.is_list().then(|| heap.value_at(list.payload() + 1)));
    cells.take_while(|list| list.is_list()).map(|list| heap.value_at(list.payload()))
}
