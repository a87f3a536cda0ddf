//! What each predicate may do apart from binding variables.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use crate::program::{Builtin, Components, Effects, Origin, PredicateId, Program, Target};
use crate::term::{Functor, Term};

/// A closure is called with at most so many more arguments.
const MOST_ADDED: u32 = 7;
/// A larger closure is mostly data, and its goals are near the root.
const MOST_PARTS: usize = 1000;

pub fn infer(program: &mut Program, new: Range<PredicateId>) {
    let callers = Components::of_calls(program, new.clone()).predecessors();
    // A closure may name any predicate, so those that pass one or call a table are looked at again after each change.
    let calls_table = |&id: &PredicateId| {
        program.predicates[id].callees().any(|own| program.predicates[own].table.is_some())
    };
    let (mut todo, mut passing): (Vec<_>, Vec<_>) =
        (new.clone().collect(), new.filter(calls_table).collect());
    let mut has_changed = false;
    while let Some(id) = todo.pop() {
        let effects = of_clauses(program, id);
        if effects != program.predicates[id].effects {
            let own = Arc::make_mut(&mut program.predicates[id]);
            if effects.calls_closure && !own.effects.calls_closure && own.origin == Origin::User {
                passing.push(id);
            }
            own.effects = effects;
            todo.extend(&callers[id]);
            has_changed = true;
        }
        if todo.is_empty() && std::mem::take(&mut has_changed) {
            todo.extend(&passing);
        }
    }
}

fn of_clauses(program: &Program, id: PredicateId) -> Effects {
    let predicate = &program.predicates[id];
    let (mut effects, is_users) = (predicate.effects, predicate.origin == Origin::User);
    effects.reads_state |= predicate.is_dynamic;
    for call in predicate.rules().flat_map(|(_, body)| body.calls()) {
        let Some(goal) = call.call() else {
            effects.calls_closure = true;
            continue;
        };
        if is_silent(goal, call.target(), program) {
            continue;
        }
        let own = of_target(program, call.target());
        let reads_state = own.reads_state || is_users && call.target() == Target::Undefined;
        effects = effects.or(Effects { throws: own.throws && is_users, reads_state, ..own });
        if own.calls_closure && is_users {
            effects = goal.args().iter().fold(effects, |all, arg| all.or(of_closure(program, arg)));
        }
    }
    effects
}

fn of_target(program: &Program, target: Target) -> Effects {
    match target {
        Target::Predicate(id) => program.predicates[program.tabled_clauses_of(id)].effects,
        Target::Builtin(builtin) => Effects {
            acts: builtin.acts(),
            reads_input: builtin.reads_input(),
            reads_state: builtin.reads_state(),
            throws: builtin == Builtin::Throw,
            calls_closure: false,
        },
        Target::Undefined => Effects::default(),
    }
}

/// Whether `goal` writes only into a term, or a message for people. A filter that does so can still wait for its
/// reader.
fn is_silent(goal: &Term, target: Target, program: &Program) -> bool {
    let is_aside = |sink: &Term| {
        let sink = sink.functor().map(Functor::spelling);
        matches!(sink, Some(("user_error", 0) | ("atom" | "string", 1) | ("codes" | "chars", 1 | 2)))
    };
    let takes_sink = |id: PredicateId| match program.predicates[id].functor.spelling() {
        _ if program.predicates[id].origin == Origin::User => false,
        ("nl" | "flush_output", 1) | ("format" | "write_term", 3) => true,
        ("write" | "writeln" | "writeq" | "print" | "tab" | "with_output_to", 2) => true,
        _ => false,
    };
    goal.args().first().is_some_and(is_aside) && matches!(target, Target::Predicate(id) if takes_sink(id))
}

/// What calling `closure` may do, with whatever further arguments. Any part of it may be a goal.
pub fn of_closure(program: &Program, closure: &Term) -> Effects {
    let (mut effects, mut todo) = (Effects::default(), VecDeque::from([closure]));
    for _ in 0..MOST_PARTS {
        let Some(part) = todo.pop_front() else { break };
        let Some(functor) = part.functor() else { continue };
        let target =
            |added| program.resolve(Functor { arity: functor.arity + added, ..functor }, Origin::User);
        if !is_silent(part, target(0), program) {
            effects = (0..=MOST_ADDED).fold(effects, |all, added| all.or(of_target(program, target(added))));
            // Its clauses can only have been asserted.
            effects.reads_state |= std::ptr::eq(part, closure)
                && part.elements().0.is_empty()
                && (0..=MOST_ADDED).all(|added| target(added) == Target::Undefined);
            todo.extend(part.args());
        }
    }
    effects
}
