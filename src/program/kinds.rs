//! Infers which predicates are coinductive: those with no way out of their own recursion.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::call_graph::Components;
use super::matching_rule::is_no_match;
use super::{Builtin, Goal, Kind, Origin, PredicateId, Program, Target};
use crate::term::{Symbol, Term};

pub fn assign(program: &mut Program, components: &Components, declared: &FxHashMap<PredicateId, Kind>) {
    let callers = components.predecessors();
    let mut has_way_out: Vec<bool> = components.recursive.iter().map(|recursive| !recursive).collect();
    let mut todo: Vec<PredicateId> = program.user_predicates().collect();
    while let Some(id) = todo.pop() {
        let escapes = |callee: PredicateId| has_way_out[callee] || components.of[callee] != components.of[id];
        let clauses = &program.predicates[id].clauses;
        let leads_out = |body: &Term| {
            is_base(program, body, |callee| components.of[callee] == components.of[id])
                || can_succeed(program, body, &escapes)
        };
        if !has_way_out[id] && clauses.iter().any(|clause| leads_out(&clause.body) && !is_no_match(clause)) {
            has_way_out[id] = true;
            todo.extend(callers[id].iter().filter(|&&caller| components.of[caller] == components.of[id]));
        }
    }
    for id in program.user_predicates() {
        let inferred = if has_way_out[id] { Kind::Inductive } else { Kind::Coinductive };
        Arc::make_mut(&mut program.predicates[id]).kind = declared.get(&id).copied().unwrap_or(inferred);
    }
}

/// A clause that does not recur is a base clause, even if it ends by failing or throwing.
fn is_base(program: &Program, body: &Term, recurs: impl Fn(PredicateId) -> bool) -> bool {
    let goals = program.calls(body, Origin::User).into_iter().filter_map(|call| call.goal);
    !goals
        .map(|goal| program.target(&goal, Origin::User))
        .any(|target| matches!(target, Target::Predicate(callee) if recurs(callee)))
}

/// Whether some path through `body` calls only predicates for which `escapes` holds.
fn can_succeed(program: &Program, body: &Term, escapes: &dyn Fn(PredicateId) -> bool) -> bool {
    let connective = |term: &Term| match term.parts() {
        Some((name @ (Symbol::COMMA | Symbol::IF | Symbol::SOFT_IF | Symbol::OR | Symbol::BAR), [_, _])) => {
            Some(name)
        }
        _ => None,
    };
    let returns = |goal: &Term| match program.target(goal, Origin::User) {
        Target::Predicate(callee) => escapes(callee),
        target => target != Target::Builtin(Builtin::Throw),
    };
    body.fold(
        |term| connective(term).is_some(),
        |term, sides: &mut [bool]| match (connective(term), program.goal(term, Origin::User)) {
            (Some(Symbol::OR | Symbol::BAR), _) => sides.contains(&true),
            (Some(_), _) => !sides.contains(&false),
            (None, Goal::Fail) => false,
            (None, Goal::Catch { .. }) => true,
            (None, Goal::If { otherwise, .. }) if otherwise == Term::TRUE => true,
            _ => program
                .calls(term, Origin::User)
                .iter()
                .all(|call| call.enclosed || call.goal.as_ref().is_none_or(returns)),
        },
    )
}
