//! Finds the arguments that a coinductive predicate constructs although its heads do not show it,
//! so that such a predicate is as lazy as one with the constructor in its head.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::call_graph::Components;
use super::{ArgumentSet, Builtin, Clause, Kind, Origin, PredicateId, Program, Target};
use crate::term::Term;

pub fn find(program: &mut Program, components: &Components) {
    let callers = components.predecessors();
    let mut todo: Vec<PredicateId> = program.user_predicates().collect();
    while let Some(id) = todo.pop() {
        let predicate = &program.predicates[id];
        if predicate.kind == Kind::Inductive {
            continue;
        }
        let of_clauses = predicate.clauses.iter().map(|clause| built_by(program, components, id, clause));
        let (in_body, eventually) = of_clauses.fold((0, 0), |all, one| (all.0 | one.0, all.1 | one.1));
        if (in_body, eventually) != (predicate.built_in_body, predicate.built_eventually) {
            let predicate = Arc::make_mut(&mut program.predicates[id]);
            (predicate.built_in_body, predicate.built_eventually) = (in_body, eventually);
            todo.extend(&callers[id]);
        }
    }
}

/// The arguments that `clause` builds in its body, and all that it builds by any means.
fn built_by(
    program: &Program,
    components: &Components,
    id: PredicateId,
    clause: &Clause,
) -> (ArgumentSet, ArgumentSet) {
    let calls = program.calls(&clause.body, Origin::User);
    let goals = || calls.iter().filter(|call| !call.enclosed).filter_map(|call| call.goal.as_ref());
    let (mut passed_on, mut handed_to_builder) = (FxHashSet::default(), FxHashSet::default());
    for goal in goals() {
        let Target::Predicate(callee) = program.target(goal, Origin::User) else { continue };
        if components.of[callee] == components.of[id] {
            passed_on.extend(goal.variables());
        }
        let built = program.predicates[callee].built_eventually;
        handed_to_builder
            .extend(positions(goal).filter(|(bit, _)| built & bit != 0).filter_map(|(_, arg)| variable(arg)));
    }
    let mut constructed: FxHashSet<u32> = FxHashSet::default();
    for goal in goals().filter(|goal| program.target(goal, Origin::User) == Target::Builtin(Builtin::Unify)) {
        if let [Term::Var(built), value @ Term::Compound(_)] | [value @ Term::Compound(_), Term::Var(built)] =
            goal.args()
            && value.variables().any(|inside| passed_on.contains(&inside))
        {
            constructed.insert(*built);
        }
    }
    let (mut in_body, mut eventually) = (0, 0);
    for (bit, arg) in positions(&clause.head) {
        match variable(arg) {
            Some(variable) if constructed.contains(&variable) => in_body |= bit,
            Some(variable) if handed_to_builder.contains(&variable) => eventually |= bit,
            None if matches!(arg, Term::Compound(_)) => eventually |= bit,
            _ => {}
        }
    }
    (in_body, in_body | eventually)
}

fn positions(goal: &Term) -> impl Iterator<Item = (ArgumentSet, &Term)> {
    (0..ArgumentSet::BITS).map(|position| 1 << position).zip(goal.args())
}

fn variable(term: &Term) -> Option<u32> {
    match term {
        Term::Var(variable) => Some(*variable),
        _ => None,
    }
}
