//! A constraint on integers that are all known is plain arithmetic.

use crate::program::{Body, Origin, Program};
use crate::term::Term;

const MOST_NODES: usize = 64;

/// Tests, and what `goal` comes to if they hold. Empty unless it is a comparison of `library(clpfd)`.
pub fn shortcuts(program: &Program, call: &Body, origin: Origin) -> Vec<(Body, Body)> {
    let is_library = call.callee().is_some_and(|id| program.predicates[id].origin != Origin::User);
    let Some(goal) = call.call().filter(|_| origin == Origin::User && is_library) else { return Vec::new() };
    let Some((name, [left, right])) = goal.parts() else { return Vec::new() };
    let comparison = match name.name() {
        "#=" => "=:=",
        "#\\=" => "=\\=",
        own @ ("#<" | "#>" | "#=<" | "#>=") => &own[1..],
        _ => return Vec::new(),
    };
    if goal.size() > MOST_NODES || !is_total(left) || !is_total(right) {
        return Vec::new();
    }
    let integers = |term: &Term| {
        term.distinct_variables().into_iter().map(|variable| Term::named("integer", [Term::Var(variable)]))
    };
    let computed = [(left, right), (right, left)].into_iter().filter(|(result, expression)| {
        comparison == "=:=" && matches!(result, Term::Var(variable) if !expression.mentions(*variable))
    });
    let computed = computed.map(|(result, expression)| {
        let tests = integers(expression).chain([Term::named("var", [result.clone()])]);
        (Term::conjunction(tests), Term::named("is", [result.clone(), expression.clone()]))
    });
    let compared =
        (Term::conjunction(integers(goal)), Term::named(comparison, [left.clone(), right.clone()]));
    let all = computed.chain([compared]).filter(|(tests, _)| *tests != Term::TRUE);
    let all: Vec<_> =
        all.map(|(tests, then)| (program.lower(&tests, origin), program.lower(&then, origin))).collect();
    let is_as_meant = all.iter().all(|(tests, then)| tests.callees().chain(then.callees()).next().is_none());
    if is_as_meant { all } else { Vec::new() }
}

/// Whether it has an integer value, the same as for `is/2`, for any integers in place of its variables.
fn is_total(expression: &Term) -> bool {
    expression.subterms().all(|part| match part.parts().map(|(name, args)| (name.name(), args)) {
        None => matches!(part, Term::Var(_) | Term::Int(_) | Term::Big(_)),
        Some(("+" | "-" | "*" | "min" | "max", [_, _]) | ("-" | "abs", [_])) => true,
        Some(("//" | "div" | "mod" | "rem", [_, Term::Int(divisor)])) => *divisor != 0,
        Some(_) => false,
    })
}
