//! Clauses that note the derivation which they take part in.

use std::sync::Arc;

use super::flatten::Step;
use crate::program::{Clause, Goal, Origin, Program, Target, is_connective};
use crate::term::{Symbol, Term};

/// A negation undoes what it has proved. So it is noted as a whole, and forall/2 keeps the proof of each case.
pub fn with_negations_noted(program: &Program, clause: &Arc<Clause>, origin: Origin) -> Arc<Clause> {
    let joins = |term: &Term| {
        term.functor().is_some_and(|functor| match functor.spelling() {
            ("once" | "ignore", 1) => matches!(program.goal(term, origin), Goal::If { .. }),
            _ => is_connective(functor) && functor.arity == 2,
        })
    };
    let calls_predicate = |body: &Term| {
        let is_builtin = |goal: Term| matches!(program.target(&goal, origin), Target::Builtin(_));
        !program.calls(body, origin).into_iter().all(|call| call.goal.is_some_and(is_builtin))
    };
    let body = clause.body.fold(joins, |term, parts: &mut [Term]| {
        match (term.parts(), program.goal(term, origin)) {
            (Some((name, _)), _) if joins(term) => Term::apply(name, parts.iter().cloned()),
            (_, Goal::Not(goal)) if calls_predicate(&goal) => {
                if let Some((Symbol::COMMA, [condition, negated])) = goal.parts()
                    && let Some((Symbol::NOT, [action])) = negated.parts()
                {
                    return Term::named("$for_each", [condition.clone(), action.clone()]);
                }
                let note = Term::named(
                    "$justified",
                    [Term::atom("absent"), Term::apply(Symbol::NOT, [goal]), Term::NIL],
                );
                Term::apply(Symbol::COMMA, [term.clone(), note])
            }
            _ => term.clone(),
        }
    });
    Arc::new(Clause { body, ..Clause::clone(clause) })
}

/// The clause notes its `head` after its tests, and keeps its frame, by which its goals find their parent.
pub fn note_entry(program: &Program, origin: Origin, head: &Term, steps: &mut Vec<Step>) {
    for step in steps.iter_mut() {
        if let Step::Call { last, .. } | Step::Meta { last, .. } | Step::Open { last, .. } = step {
            *last = false;
        }
    }
    let is_builtin = |step: &&Step| matches!(step, Step::Call { goal, .. } if matches!(program.target(goal, origin), Target::Builtin(_)));
    let place = steps.iter().take_while(is_builtin).count();
    steps.insert(place, Step::Call { goal: Term::named("$entered", [head.clone()]), last: false });
}
