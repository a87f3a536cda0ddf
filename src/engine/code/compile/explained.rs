//! Clauses that note the derivation which they take part in.

use super::flatten::Step;
use crate::program::builtin::Search;
use crate::program::{Body, Builtin, Goal};
use crate::term::{Symbol, Term};

/// A negation undoes what it has proved. So it is noted as a whole, and forall/2 keeps the proof of each case.
pub fn with_negations_noted(body: &Body) -> Term {
    body.fold(|part, inner: &[Term]| match (part.goal(), inner) {
        (Goal::And(..), _) => Term::apply(Symbol::COMMA, inner.iter().cloned()),
        (Goal::Or(..), _) => Term::apply(Symbol::OR, inner.iter().cloned()),
        (Goal::If { soft, .. }, [condition, then, otherwise]) => {
            let arrow = if soft { Symbol::SOFT_IF } else { Symbol::IF };
            Term::apply(
                Symbol::OR,
                [Term::apply(arrow, [condition.clone(), then.clone()]), otherwise.clone()],
            )
        }
        (Goal::Not(goal), _) if goal.calls().any(|call| call.builtin().is_none()) => {
            if let Goal::And(condition, negated) = goal.goal()
                && let Goal::Not(action) = negated.goal()
            {
                return Term::named("$for_each", [condition.term().clone(), action.term().clone()]);
            }
            let negation = Term::apply(Symbol::NOT, [goal.term().clone()]);
            let note = Term::named("$justified", [Term::atom("absent"), negation, Term::NIL]);
            Term::apply(Symbol::COMMA, [part.term().clone(), note])
        }
        _ => part.term().clone(),
    })
}

/// The clause notes its `head` after its tests, and keeps its frame, by which its goals find their parent.
pub fn note_entry(head: &Term, steps: &mut Vec<Step>) {
    for step in steps.iter_mut() {
        if let Step::Call { last, .. } | Step::Meta { last, .. } | Step::Open { last, .. } = step {
            *last = false;
        }
    }
    let place = steps.iter().take_while(|step| step.builtin().is_some()).count();
    steps.insert(place, Step::of_builtin(Builtin::Search(Search::Entered), Some(head.clone())));
}
