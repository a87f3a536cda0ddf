//! Calls of predicates that do not exist, and hooks that are not called.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builtin::unsupported_feature;
use super::modules::{Role, library_roles, mentions};
use super::{Pack, Program, Target};
use crate::syntax::Written;
use crate::syntax::diagnostic::Diagnostic;
use crate::term::{Functor, Symbol, Term};

/// Looking for a near name reads every name, so only the warnings that will be shown get one.
const MOST_SUGGESTIONS: usize = 10;

/// One warning for each undefined predicate, at its first call.
pub fn undefined_calls(program: &Program) -> Vec<Diagnostic> {
    let (mut warnings, mut seen) = (Vec::new(), FxHashSet::default());
    let asserted = LazyCell::new(|| asserted(program));
    for (clause, body) in program.user_predicates().flat_map(|id| program.predicates[id].rules()) {
        let names = LazyCell::new(|| {
            let (mut names, rule) = (FxHashMap::default(), Written::at(&clause.place)?);
            for (goal, written) in body.as_written(program, &rule) {
                names.entry(goal.call().and_then(Term::functor)).or_insert(rule.places(written)[1].clone());
            }
            Some(names)
        });
        let undefined = body.calls().filter(|call| call.target() == Target::Undefined);
        for functor in undefined.filter_map(|call| call.call()?.functor()) {
            if seen.insert(functor) && !asserted.contains(&functor.as_written()) {
                let message = match warnings.len() < MOST_SUGGESTIONS {
                    true => unknown_predicate(program, functor),
                    false => format!("unknown predicate {functor}"),
                };
                let name = names.as_ref().and_then(|names| names.get(&Some(functor)));
                warnings.push(Diagnostic::warning(message).at(name.unwrap_or(&clause.place)));
            }
        }
    }
    warnings
}

/// The predicates that come to exist when the program runs, by their written names.
fn asserted(program: &Program) -> FxHashSet<Functor> {
    let clauses = program.user_predicates().flat_map(|id| &program.predicates[id].clauses);
    let roles = |functor| library_roles(program, functor);
    let found = clauses.flat_map(|clause| mentions(&clause.body, Role::Goal(0), Symbol::USER, roles));
    let created = found.filter(|found| !found.role.is_called() && found.role != Role::Head);
    created.filter_map(|found| Some(found.functor?.as_written())).collect()
}

/// Says that `functor` is unknown, and why or what may have been meant.
pub fn unknown_predicate(program: &Program, functor: Functor) -> String {
    if let keepers @ [first, ..] = &program.keepers_of(functor)[..] {
        let (keepers, name) = (keepers.join(" and to "), functor.name.name());
        return format!(
            "unknown predicate {functor}: it is private to {keepers}, and is called as {first}:{name}"
        );
    }
    if let Some(feature) = unsupported_feature(functor.name.name()) {
        return format!("unknown predicate {functor}: corecur does not support {feature}");
    }
    if let Some(pack) = Pack::exporting(functor) {
        return format!("unknown predicate {functor}: it needs `:- use_module(library({})).`", pack.name);
    }
    let mut candidates: Vec<Functor> = program.callable().collect();
    candidates.sort_by_key(|candidate| candidate.arity.abs_diff(functor.arity));
    match nearest(functor.name.name(), candidates.into_iter().map(|own| (own.name.name(), own))) {
        Some(near) => format!("unknown predicate {functor}; did you mean {near}?"),
        None => format!("unknown predicate {functor}"),
    }
}

/// The first of the candidates whose name is closest to `typed`, if any is close enough for a slip.
pub fn nearest<'n, T>(typed: &str, candidates: impl Iterator<Item = (&'n str, T)>) -> Option<T> {
    let tolerated = ((typed.len() + 1) / 3).min(3);
    candidates
        .filter(|(name, _)| name.len().abs_diff(typed.len()) <= tolerated && name.len() <= 200)
        .map(|(name, candidate)| (strsim::osa_distance(typed, name), candidate))
        .filter(|(distance, _)| *distance <= tolerated)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}
