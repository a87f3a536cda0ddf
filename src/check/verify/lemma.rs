//! Replays the proofs of lemmas.
//!
//! Close the greatest model under the clauses and the lemmas. Each proof starts with a clause, so whatever a
//! lemma adds is also the head of a clause whose body is in that closure. The closure is therefore a
//! post-fixed point, and adds nothing.

use super::{above_variables, is_manageable};
use crate::check::lemma::{Lemma, Step};
use crate::program::{Body, Goal, Kind, Origin, Program};
use crate::term::{Substitution, Symbol, Term};

/// How many goals are unfolded to see what a head implies.
const MOST_CONSEQUENCES: usize = 200;

/// The heads and bodies for `goal`, if they alone say when it holds.
pub fn horn_clauses<'p>(program: &'p Program, goal: &Term) -> Option<Vec<(&'p Term, &'p Term)>> {
    let predicate = &program.predicates[program.callee(goal)?];
    let is_call = |goal: Body| matches!(goal.goal(), Goal::True | Goal::Call(_) | Goal::Not(_));
    let is_horn = predicate.origin == Origin::User
        && predicate.is_plain()
        && predicate.cofacts.is_empty()
        && predicate.uncompared == 0
        && predicate.rules().all(|(_, body)| body.conjuncts().all(is_call));
    is_horn.then(|| predicate.clauses.iter().map(|clause| (&clause.head, &clause.body)).collect())
}

pub fn is_coinductive(program: &Program, goal: &Term) -> bool {
    program.callee(goal).is_some_and(|id| program.predicates[id].kind == Kind::Coinductive)
}

/// The goals that `goal` comes to by a clause that matches it and has no variable of its own.
fn rewrite(goal: &Term, head: &Term, body: &[&Term]) -> Option<Vec<Term>> {
    let values = Substitution::matching(head, goal)?;
    let is_closed =
        body.iter().flat_map(|goal| goal.variables()).all(|variable| values.get(variable).is_some());
    let goals: Vec<Term> =
        body.iter().filter(|goal| ***goal != Term::TRUE).map(|goal| values.apply(goal)).collect();
    (is_closed && goals.iter().all(is_manageable)).then_some(goals)
}

fn by_clause(program: &Program, goal: &Term, number: usize) -> Option<Vec<Term>> {
    let (head, body) = *horn_clauses(program, goal)?.get(number)?;
    rewrite(goal, head, &body.operands(Symbol::COMMA).collect::<Vec<_>>())
}

/// Whether each of `lemmas` follows by its proof, which may use them all.
pub fn proves(program: &Program, lemmas: &[Lemma], proofs: &[Vec<Step>]) -> bool {
    let replays = |(lemma, proof): (&Lemma, &Vec<Step>)| {
        let mut goals = vec![lemma.head.clone()];
        let take = |step: &Step| {
            let goal = goals.pop()?;
            let next = match *step {
                Step::Clause(number) => by_clause(program, &goal, number)?,
                Step::Lemma(number) => {
                    let used = lemmas.get(number)?;
                    rewrite(&goal, &used.head, &used.premises.iter().collect::<Vec<_>>())?
                }
                Step::Premise => lemma.premises.contains(&goal).then(Vec::new)?,
            };
            goals.extend(next.into_iter().rev());
            Some(())
        };
        let is_guarded = matches!(proof.first(), Some(Step::Clause(_)));
        is_coinductive(program, &lemma.head)
            && is_guarded
            && proof.iter().try_for_each(take).is_some()
            && goals.is_empty()
    };
    lemmas.len() == proofs.len() && lemmas.iter().zip(proofs).all(replays)
}

/// Whether every proof of an instance of `head` has the `premises` in it, as no goal on the way has a choice.
pub fn implies(program: &Program, head: &Term, premises: &[Term]) -> bool {
    let mut needed = vec![head.clone()];
    for next in 0..MOST_CONSEQUENCES {
        let Some(goal) =
            needed.get(next).filter(|_| !premises.iter().all(|premise| needed.contains(premise)))
        else {
            break;
        };
        let offset = above_variables(goal);
        let unifies = |(_, (head, _)): &(usize, (&Term, &Term))| {
            Substitution::unifier(goal, &head.map_variables(|variable| Term::Var(variable + offset)))
                .is_some()
        };
        let clauses = horn_clauses(program, goal).into_iter().flatten().enumerate();
        if let [(only, _)] = clauses.filter(unifies).collect::<Vec<_>>()[..] {
            let goals = by_clause(program, goal, only).unwrap_or_default();
            needed.extend(goals.into_iter().filter(|goal| goal.size() <= 4 * MOST_CONSEQUENCES));
        }
    }
    premises.iter().all(|premise| needed.contains(premise))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Session;

    #[test]
    fn only_a_guarded_proof_from_the_stated_premises_passes() {
        let mut session = Session::new();
        session
            .consult_text("t.pl", ":- coinductive p/1. p(f(A)) :- q(A), p(f(g(A))). q(g(A)) :- q(A). q(a).")
            .unwrap();
        let (p, q) = (|arg| Term::named("p", [Term::named("f", [arg])]), |arg| Term::named("q", [arg]));
        let passes = |premises: &[Term], proof: &[Step]| {
            let lemma = Lemma { head: p(Term::Var(0)), premises: premises.to_vec(), is_exact: false };
            proves(&session.checked.program, &[lemma], &[proof.to_vec()])
        };
        let whole = [Step::Clause(0), Step::Premise, Step::Lemma(0), Step::Clause(0), Step::Premise];
        assert!(passes(&[q(Term::Var(0))], &whole));
        assert!(!passes(&[q(Term::Var(0))], &whole[..4]));
        assert!(!passes(&[], &whole));
        assert!(!passes(&[], &[Step::Lemma(0)]));
        assert!(!passes(&[], &[Step::Clause(0), Step::Clause(1), Step::Lemma(0)]));
    }
}
