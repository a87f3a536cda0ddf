//! A value is needed while its producer's step is in progress: whether that is a stall, and of which goals.

use super::goal::{self, Goal, RUNNING};
use super::{Go, Trouble, step};
use crate::engine::code::{Helper, Instruction, Pc};
use crate::engine::store::Cell;
use crate::engine::vm::{Next, Stall, Vm};
use crate::program::{Origin, Predicate, Strength, Target, is_private};
use crate::syntax::source::Place;
use crate::term::Functor;

/// Relations may bind one another's outputs, as in Prolog. A stream that needs itself has stalled.
#[cold]
pub(super) fn read_unfinished(vm: &mut Vm, pc: Pc, variable: usize, producer: Goal) -> Go {
    let may_bind = is_own_business(vm, pc, producer) || only_unifies(vm, pc) && are_relations(vm, producer);
    if !may_bind {
        return Err(Trouble::Stall(variable));
    }
    vm.heap.remove_producer(variable);
    Ok(Next::run(pc))
}

/// A goal's helper may be said to read its output by convention only.
fn is_own_business(vm: &Vm, pc: Pc, producer: Goal) -> bool {
    let (code, heap) = (&vm.code, &vm.heap);
    let own = &code.procedure(producer.procedure(heap)).predicate;
    let is_helper =
        |reader| !own.recurs_with(&code.procedure(reader).predicate) && !producer.is_announced(code, heap);
    RUNNING.get(heap) == Some(producer)
        && (producer.task(heap).runs_backwards || code.procedure_at(pc).is_some_and(is_helper))
}

fn only_unifies(vm: &Vm, pc: Pc) -> bool {
    let instruction = &vm.code.instructions[pc as usize];
    matches!(
        instruction,
        Instruction::GetList { .. }
            | Instruction::GetConstant { .. }
            | Instruction::GetStruct { .. }
            | Instruction::Select { .. }
    ) || vm.code.procedure_at(pc) == Some(vm.code.helper(Helper::UnifyLazily))
}

/// Whether none of the goals that wait for one another tests its input, and one may have a finite answer.
fn are_relations(vm: &Vm, producer: Goal) -> bool {
    let mut circle: Vec<Goal> =
        step::running(vm).map(|(goal, _)| goal).take_while(|&goal| goal != producer).collect();
    circle.push(producer);
    circle.retain(|goal| !goal.is_announced(&vm.code, &vm.heap) && !goal.is_copy(&vm.code, &vm.heap));
    let modes = |goal: &Goal| &vm.code.procedure(goal.procedure(&vm.heap)).predicate.modes;
    let may_end =
        |goal: &Goal| !modes(goal).exits.is_empty() || goal.strength(&vm.code, &vm.heap) <= Strength::Guess;
    circle.iter().all(|goal| modes(goal).tests & modes(goal).inputs() == 0) && circle.iter().any(may_end)
}

/// `subjects` are variables of the query, each with the predicate that it is first given to. Once a collection
/// has run there are none, and elements are not counted, as the starts of the streams may be gone.
pub fn describe(vm: &Vm, variable: usize, subjects: Option<&[(Cell, Functor)]>) -> Stall {
    let (heap, producer) = (&vm.heap, goal::producer(&vm.heap, variable).or(RUNNING.get(&vm.heap)));
    let running: Vec<(Goal, usize)> = step::running(vm).collect();
    let length =
        running.iter().position(|&(goal, _)| Some(goal) == producer).map_or(running.len(), |at| at + 1);
    let named = |&(goal, _): &(Goal, usize)| {
        let predicate = &vm.code.procedure(goal.procedure(heap)).predicate;
        (!is_private(predicate.functor)).then(|| (predicate.functor, place_of(predicate)))
    };
    let mut circle: Vec<_> = running[..length].iter().rev().filter_map(named).collect();
    circle.dedup_by_key(|goal| goal.0);
    let wanted = running.iter().rev().map(|&(_, frame)| step::outputs_in(vm, frame));
    let mut ends = wanted.filter_map(|outputs| heap.open_end(outputs, usize::MAX)).chain([variable]);
    let subject = subjects.and_then(|subjects| {
        ends.find_map(|end| {
            subjects.iter().find_map(|&(stream, name)| Some((name, heap.cells_before(stream, end)?)))
        })
    });
    let needed = subjects.map(|_| heap.longest_list_before(variable));
    let outsider = subject.map(|subject| subject.0).filter(|&name| circle.iter().all(|goal| goal.0 != name));
    let outside = match outsider.map(|name| vm.code.program.resolve(name, Origin::User)) {
        Some(Target::Predicate(id)) => place_of(&vm.code.program.predicates[id]),
        _ => None,
    };
    let stream = subject.map(|subject| subject.0).or(circle.first().map(|goal| goal.0));
    Stall { stream, given: subject.map(|subject| subject.1).or(needed), needed, circle, outside }
}

/// The last clause is taken for the one that recurs.
fn place_of(predicate: &Predicate) -> Option<Place> {
    predicate.clauses.last().filter(|_| predicate.origin == Origin::User).map(|clause| clause.place.clone())
}
