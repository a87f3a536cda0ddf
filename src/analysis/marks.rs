//! The one owner of "does this call wait?". The engine only makes the tests that a mark names.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::traps;
use crate::program::{Body, Kind, Mark, Origin, Predicate, PredicateId, Program, Tests, positions};
use crate::term::Term;

pub fn assign(program: &mut Program, new: Range<PredicateId>) {
    for id in new.clone() {
        let predicate = &program.predicates[id];
        let may_be_trapped = predicate.is_recursive
            && predicate.kind == Kind::Inductive
            && !predicate.is_declared
            && predicate.modes.outputs() != 0
            && predicate.modes.inputs() == 0;
        let traps = if may_be_trapped { traps::find(program, id) } else { Vec::new() };
        let predicate = Arc::make_mut(&mut program.predicates[id]);
        predicate.modes.traps = traps;
        predicate.mark = of_predicate(predicate);
    }
    for id in new {
        let mut bodies: Vec<Body> = program.predicates[id].rules().map(|(_, body)| body.clone()).collect();
        for (body, clause) in bodies.iter_mut().zip(&program.predicates[id].clauses) {
            mark_calls(program, &program.predicates[id], clause.head.variables(), body);
        }
        Arc::make_mut(&mut program.predicates[id]).set_bodies(bodies);
    }
}

fn of_predicate(predicate: &Predicate) -> Mark {
    let (modes, effects) = (&predicate.modes, predicate.effects);
    if predicate.kind == Kind::Coinductive {
        let is_plain_loop = !predicate.is_declared
            && modes.outputs() == 0
            && (effects.acts || effects.reads_input || effects.throws);
        return if is_plain_loop { Mark::Now } else { Mark::Waits };
    }
    let tests = Tests {
        is_trapped: !modes.traps.is_empty(),
        follows_stream: modes.walks.count_ones() > 1 && !modes.counts_down,
        keeps_building: predicate.origin == Origin::User && modes.walks != 0,
    };
    if predicate.is_recursive && tests != Tests::default() { Mark::WaitsIf(tests) } else { Mark::Now }
}

/// Marks the calls in `body`, which belongs to a clause of `caller`. Others may read the variables that are `shared`.
pub(super) fn mark_calls(
    program: &Program,
    caller: &Predicate,
    shared: impl Iterator<Item = u32>,
    body: &mut Body,
) {
    let mut mentions: FxHashMap<u32, usize> = FxHashMap::default();
    if caller.origin == Origin::User {
        shared.chain(body.term().variables()).for_each(|one| *mentions.entry(one).or_default() += 1);
    }
    body.set_marks(|id, call| {
        let callee = &program.predicates[id];
        let is_void = |position: usize| {
            matches!(call.args()[position], Term::Var(variable) if mentions.get(&variable) == Some(&1))
        };
        // A relation that is given its outputs builds its inputs, as `maplist(number_string, _, Lines)` does.
        let is_unread = match callee.modes.outputs() {
            0 => false,
            outputs => positions(outputs).all(is_void) || positions(callee.modes.inputs()).any(is_void),
        };
        let could_end = !callee.modes.exits.is_empty() || callee.effects.reads_input;
        if is_unread && could_end && !callee.recurs_with(caller) { Mark::Unread } else { callee.mark }
    });
}
