//! How a program may change its own clauses.

use std::sync::LazyLock;

use crate::program::{Origin, Program, Target};
use crate::term::{Functor, Symbol, Term};

/// If not, a dynamic predicate keeps its clauses, and an undefined one stays so.
pub fn may_change(program: &Program) -> bool {
    static ASSERT: LazyLock<Functor> = LazyLock::new(|| Functor::named("assertz", 1));
    // The pack is linked only if something mentions it.
    matches!(program.resolve(*ASSERT, Origin::Library), Target::Predicate(id) if program.predicates[id].origin != Origin::User)
}

/// Whether the database may come to hold rules that the program's text does not.
pub fn may_gain_rules(program: &Program) -> bool {
    let mut clauses = program.user_predicates().flat_map(|id| &program.predicates[id].clauses);
    may_change(program)
        && clauses.any(|clause| may_assert_rules(&clause.head) || may_assert_rules(&clause.body))
}

/// Whether `term` has a part that, as a goal or a closure, may assert anything but a fact.
pub fn may_assert_rules(term: &Term) -> bool {
    let is_fact = |clause: &Term| {
        clause
            .functor()
            .is_some_and(|own| ![Symbol::NECK, Symbol::COLON, Symbol::MATCHING_RULE].contains(&own.name))
    };
    term.subterms().filter_map(Term::parts).any(|(name, args)| {
        matches!(name.name(), "assert" | "asserta" | "assertz") && !args.first().is_some_and(is_fact)
    })
}
