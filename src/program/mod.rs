//! A program: clauses and declarations read from files, linked with the library.

mod builtin;
mod call_graph;
#[expect(dead_code)]
mod certain;
mod directive;
mod goal;
mod grammar_rule;
mod kinds;
mod library;
mod lift;
mod link;
mod lint;
mod load;
mod outputs;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::syntax::Dialect;
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

pub use builtin::Builtin;
pub use call_graph::Components;
#[expect(unused_imports)]
pub use certain::{Shape, Sign, Totality, is_functional, recurs_through_negation};
pub use goal::{Goal, is_control};
pub use grammar_rule::translate_body;
pub use link::link;
pub use lint::{nearest, undefined_calls, unknown_predicate};
pub use load::{Loader, Unit};

/// An index into [`Program::predicates`].
pub type PredicateId = usize;

#[derive(Clone, Debug)]
pub struct Clause {
    pub head: Term,
    pub body: Term,
    /// The name of each variable, by its number.
    pub names: Vec<Symbol>,
    pub place: Place,
}

/// How the goals of a predicate run.
#[derive(Clone, Copy, PartialEq, Eq, Debug, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// At once, as in Prolog.
    Inductive,
    /// Lazily, one substitution step at a time.
    Coinductive,
}

/// Where a predicate is defined. Code outside `User` calls the library's definitions first, so a
/// user's own `append/3` cannot break the library.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Origin {
    User,
    Library,
    /// A core built-in that happens to be written in Prolog.
    Core,
}

/// A set of argument positions, one bit each. Positions from 64 on are never members.
pub type ArgumentSet = u64;

#[derive(Clone, Debug)]
pub struct Predicate {
    pub functor: Functor,
    pub origin: Origin,
    /// With unifications moved into the heads where that keeps their meaning.
    pub clauses: Vec<Arc<Clause>>,
    pub kind: Kind,
    /// The directive that set `kind`, if one did.
    pub declared_at: Option<Place>,
    /// Arguments that a clause body constructs before it recurs: a goal waits while one is unbound.
    pub built_in_body: ArgumentSet,
    /// Arguments that this predicate or one that it hands them to constructs.
    pub built_eventually: ArgumentSet,
    /// For the library: its `meta_predicate` declaration, one entry an argument.
    pub meta_arguments: Vec<Term>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Target {
    Predicate(PredicateId),
    Builtin(Builtin),
    Undefined,
}

#[derive(Clone, Default)]
pub struct Program {
    /// The library's predicates, then the user's in the order of their first clauses.
    pub predicates: Vec<Arc<Predicate>>,
    pub dialect: Dialect,
    library: FxHashMap<Functor, PredicateId>,
    user: FxHashMap<Functor, PredicateId>,
}

impl Program {
    pub fn user_predicates(&self) -> Range<PredicateId> {
        self.library.len()..self.predicates.len()
    }

    /// What a call of `functor` means in code from `origin`.
    pub fn resolve(&self, functor: Functor, origin: Origin) -> Target {
        let in_user = || self.user.get(&functor).copied().map(Target::Predicate);
        let provided = || {
            let builtin = Builtin::named(functor).map(Target::Builtin);
            builtin.or_else(|| self.library.get(&functor).copied().map(Target::Predicate))
        };
        let found = match origin {
            Origin::User => in_user().or_else(|| provided().filter(|_| !is_private(functor))),
            _ => provided().or_else(in_user),
        };
        found.unwrap_or(Target::Undefined)
    }

    /// What the callable term `goal` calls in code from `origin`.
    pub fn target(&self, goal: &Term, origin: Origin) -> Target {
        goal.functor().map_or(Target::Undefined, |functor| self.resolve(functor, origin))
    }

    /// The name of everything that a query may call, the user's predicates first.
    pub fn callable(&self) -> impl Iterator<Item = Functor> {
        let defined = self.predicates.iter().rev().map(|predicate| predicate.functor);
        defined.chain(Builtin::all()).filter(|functor| !is_private(*functor))
    }
}

/// Whether `functor` is one of the library's own helpers, which programs cannot call.
pub fn is_private(functor: Functor) -> bool {
    functor.name.name().starts_with('$')
}
