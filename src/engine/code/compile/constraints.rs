//! A constraint on integers that are all known is plain arithmetic.

use crate::program::{Origin, Program, Target};
use crate::term::{Symbol, Term};

const MOST_NODES: usize = 64;

/// Tests, and what `goal` comes to if they hold. Empty unless it is a comparison of `library(clpfd)`.
pub fn shortcuts(program: &Program, goal: &Term, origin: Origin) -> Vec<(Term, Term)> {
    let Some((name, [left, right])) = goal.parts() else { return Vec::new() };
    let comparison = match name.name() {
        "#=" => "=:=",
        "#\\=" => "=\\=",
        own @ ("#<" | "#>" | "#=<" | "#>=") => &own[1..],
        _ => return Vec::new(),
    };
    let is_library = matches!(program.target(goal, origin), Target::Predicate(id) if program.predicates[id].origin != Origin::User);
    if origin != Origin::User
        || !is_library
        || goal.size() > MOST_NODES
        || !is_total(left)
        || !is_total(right)
    {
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
    let all: Vec<(Term, Term)> =
        computed.chain([compared]).filter(|(tests, _)| *tests != Term::TRUE).collect();
    let is_builtin = |goal| matches!(program.target(goal, origin), Target::Builtin(_));
    let is_as_meant =
        all.iter().all(|(tests, then)| tests.operands(Symbol::COMMA).all(is_builtin) && is_builtin(then));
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
