//! Calls of dynamic predicates whose compiled clauses are out of date.

use super::{Go, Trouble};
use crate::engine::code::{Helper, ProcedureId};
use crate::engine::store::Cell;
use crate::engine::vm::Vm;
use crate::engine::world::World;

/// Takes the call in the running frame to the database, if its predicate has changed. A coinductive one waits.
#[inline(never)]
pub fn call(vm: &mut Vm, id: ProcedureId) -> Option<Go> {
    let Some(world) = &vm.effects.world else {
        // A trial swallows the limit, so this is how its owner learns that the world was needed.
        vm.effects.note(None::<fn(&mut World)>);
        return Some(Err(Trouble::Limit("this run has no database".into())));
    };
    let procedure = vm.code.procedure(id);
    if !world.database.has_changed(procedure.predicate.functor) {
        return None;
    }
    let outputs = procedure.outputs.iter().filter(|_| procedure.is_coinductive && !vm.code.runs_at_once);
    let unbound: Vec<Cell> = outputs.map(|slot| vm.value(slot)).filter(|output| output.is_ref()).collect();
    let goal = vm.heap.apply(procedure.predicate.functor.name, vm.stack.arguments(procedure.arity));
    let (args, return_to) = ([goal, Cell::index(0)], vm.stack.leave());
    if unbound.is_empty() {
        return Some(Ok(vm.call_helper(Helper::Resolve, &args, return_to)));
    }
    let resolve = vm.code.procedure(vm.code.helper(Helper::Resolve)).predicate.functor.name;
    let outputs = if let [only] = unbound[..] { only } else { vm.heap.list(&unbound, Cell::NIL) };
    let later = [outputs, vm.heap.new_variable(), vm.heap.apply(resolve, &args)];
    Some(Ok(vm.call_helper(Helper::Later, &later, return_to)))
}
