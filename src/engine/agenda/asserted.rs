//! Calls of dynamic predicates that have changed. Their rules are analysed and compiled as any others are. Facts,
//! and rules that change faster than compiling pays, are read from the database.

use super::{Go, Trouble};
use crate::engine::budget::Limits;
use crate::engine::budget::limit::{FREELY_COMPILED_CLAUSES, STEPS_PER_COMPILED_CLAUSE};
use crate::engine::code::{Code, Gates, Helper, ProcedureId};
use crate::engine::store::{Cell, Heap};
use crate::engine::vm::{Next, Vm};
use crate::engine::world::World;
use crate::engine::world::database::{Database, Relation};
use crate::program::{Kind, Mark, Origin, Target};
use crate::term::{Functor, Term};

/// For the call in the running frame. `None` if the clauses of `id` are the current ones.
#[inline(never)]
pub fn call(vm: &mut Vm, id: ProcedureId) -> Option<Go> {
    let Vm { code, heap, effects, clock, limits, has_streams, .. } = vm;
    let Some(world) = &mut effects.world else {
        // A trial swallows the limit, so this is how its owner learns that the world was needed.
        effects.note(None::<fn(&mut World)>);
        return Some(Err(Trouble::Limit("this run has no database".into())));
    };
    let (functor, is_asserted) = (code.procedure(id).predicate.functor, code.procedure(id).is_asserted);
    let has_changed = world.database.has_changed(functor);
    if !has_changed && !is_asserted {
        return None;
    }
    let occasion = Occasion { now: clock.now(), limits, has_streams: *has_streams };
    let current = has_changed.then(|| compiled(code, heap, &mut world.database, functor, occasion)).flatten();
    if current == Some(id) {
        return None;
    }
    let goal = vm.heap.apply(functor.name, vm.stack.arguments(functor.arity as usize));
    let return_to = vm.stack.leave();
    Some(Ok(match current {
        Some(procedure) => {
            let args: Vec<Cell> = vm.heap.arguments(goal).map(|address| vm.heap.load(address)).collect();
            vm.open_call(procedure, &args, return_to);
            Next::call(procedure)
        }
        None if has_changed => vm.call_helper(Helper::Resolve, &[goal, Cell::index(0)], return_to),
        None => {
            vm.code.forget_asserted(functor);
            let goals = vm.heap.list(&[goal], Cell::NIL);
            vm.call_helper(Helper::CallEach, &[goals], return_to)
        }
    }))
}

#[derive(Clone, Copy)]
pub struct Occasion<'l> {
    pub now: u64,
    pub limits: &'l Limits,
    pub has_streams: bool,
}

/// The procedure for the clauses that the changed `functor` has now, unless they are to be read from the database.
pub fn compiled(
    code: &mut Code,
    heap: &mut Heap,
    database: &mut Database,
    functor: Functor,
    occasion: Occasion<'_>,
) -> Option<ProcedureId> {
    let mut group: Vec<(Functor, Vec<[Term; 2]>)> = Vec::new();
    let mut todo = vec![functor];
    while let Some(callee) = todo.pop() {
        let relation = database.has_changed(callee).then(|| database.known(callee)).flatten();
        let is_new = |_: &&mut Relation| group.iter().all(|known| known.0 != callee);
        if let Some(relation) = relation.filter(is_new).filter(|own| is_due(code, callee, own, occasion)) {
            let clauses = relation.as_terms();
            todo.extend(clauses.iter().flat_map(|[_, body]| body.subterms().filter_map(Term::functor)));
            let version = code.asserted.entry(callee).or_default();
            (version.generation, version.since) = (relation.changed_at, occasion.now);
            // A predicate that is built again and again in the same way keeps its code.
            if version.clauses != clauses {
                (version.procedure, version.count) = (None, version.count + 1);
                version.clauses.clone_from(&clauses);
                group.push((callee, clauses));
            }
        }
    }
    if !group.is_empty() {
        code.add_asserted(heap, &group);
    }
    let generation = database.known(functor)?.changed_at;
    let procedure = code.asserted.get(&functor).filter(|own| own.generation == generation)?.procedure?;
    code.procedures[procedure as usize].gates.take(Gates::DYNAMIC);
    Some(procedure)
}

/// Whether compiling could change how calls of `functor` wait, or has been paid for by the work since the last time.
fn is_due(code: &Code, functor: Functor, relation: &Relation, occasion: Occasion<'_>) -> bool {
    let version = code.asserted.get(&functor);
    if version.is_some_and(|own| own.generation == relation.changed_at) || relation.is_abolished {
        return false;
    }
    let linked = match code.program.resolve(functor, Origin::User) {
        Target::Predicate(id) => Some(&code.program.predicates[id]),
        _ => None,
    };
    let is_declared_lazy = linked.is_some_and(|own| own.is_declared && own.kind == Kind::Coinductive);
    if linked.is_some_and(|own| own.table.is_some()) || relation.rules() == 0 && !is_declared_lazy {
        return false;
    }
    let latest = version.and_then(|own| Some(&code.procedure(own.procedure?).predicate)).or(linked);
    let may_wait = latest.is_some_and(|own| match own.mark {
        Mark::WaitsIf(tests) => occasion.has_streams || tests.is_trapped,
        mark => mark == Mark::Waits,
    });
    let (generation, since, count) = version.map_or((0, 0, 0), |own| (own.generation, own.since, own.count));
    let (clauses, free) = (relation.all().len() as u64, occasion.limits.scaled(FREELY_COMPILED_CLAUSES));
    let price = (clauses << count.min(32)).saturating_sub(free) * STEPS_PER_COMPILED_CLAUSE;
    may_wait || relation.recursion_changed_at > generation || occasion.now - since >= price
}
