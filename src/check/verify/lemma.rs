//! Replays the proofs of lemmas.
//!
//! Close the greatest model under the clauses and the lemmas. Each proof starts with a clause, so whatever a
//! lemma adds is also the head of a clause whose body is in that closure. The closure is therefore a
//! post-fixed point, and adds nothing.

use itertools::Itertools;

use super::is_manageable;
use crate::check::lemma::{Lemma, LemmaStep};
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

/// The goals that `goal` comes to by an instance of a clause that matches it.
fn rewrite(program: &Program, goal: &Term, head: &Term, body: &[&Term]) -> Option<Vec<Term>> {
    let first_own = goal.variable_bound();
    let apart = |term: &Term| term.shifted(first_own);
    let values = Substitution::matching(&apart(head), goal)?;
    let mut goals: Vec<Term> =
        body.iter().filter(|goal| ***goal != Term::TRUE).map(|goal| values.apply(&apart(goal))).collect();
    let has_own = |goal: &Term| goal.variables().any(|variable| variable >= first_own);
    for position in 0..goals.len() {
        if has_own(&goals[position]) {
            let values = look_up(program, &goals[position], first_own)?;
            goals = goals.iter().map(|goal| values.apply(goal)).collect();
        }
    }
    let goals: Vec<Term> =
        goals.iter().flat_map(|goal| mapped_calls(program, goal).unwrap_or(vec![goal.clone()])).collect();
    goals.iter().all(|goal| is_manageable(goal) && !has_own(goal)).then_some(goals)
}

/// The values that the only clause for `goal` gives its variables from `first_own` on. The others are constants.
fn look_up(program: &Program, goal: &Term, first_own: u32) -> Option<Substitution> {
    let head = horn_clauses(program, goal)?[only_clause(program, goal)?].0;
    let is_given = |&(_, arg): &(&Term, &Term)| arg.variables().all(|variable| variable < first_own);
    let (given, asked): (Vec<_>, Vec<_>) = head.args().iter().zip(goal.args()).partition(is_given);
    let sides = |pairs: Vec<(&Term, &Term)>| {
        let (patterns, args): (Vec<Term>, Vec<Term>) =
            pairs.into_iter().map(|(one, other)| (one.clone(), other.clone())).unzip();
        (Term::apply(Symbol::CURLY, patterns), Term::apply(Symbol::CURLY, args))
    };
    let ((patterns, given), (results, asked)) = (sides(given), sides(asked));
    let of_head = Substitution::matching(&patterns, &given)?;
    let is_determined = results.variables().all(|variable| of_head.get(variable).is_some())
        && asked.variables().all(|variable| variable >= first_own);
    is_determined.then(|| Substitution::matching(&asked, &of_head.apply(&results)))?
}

/// The number of the one clause that unifies with `goal`, if no other does.
fn only_clause(program: &Program, goal: &Term) -> Option<usize> {
    let offset = goal.variable_bound();
    let unifies = |(head, _): (&Term, &Term)| Substitution::unifier(goal, &head.shifted(offset)).is_some();
    horn_clauses(program, goal)?.into_iter().positions(unifies).exactly_one().ok()
}

/// The calls that the library's `maplist/2` makes on a list that is all there.
fn mapped_calls(program: &Program, goal: &Term) -> Option<Vec<Term>> {
    let own = &program.predicates[program.callee(goal)?];
    let [closure, list] = goal.args() else { return None };
    let ((name, first), (items, end)) = (closure.parts()?, list.elements());
    let call = |item: &Term| Term::apply(name, first.iter().chain([item]).cloned());
    (own.origin != Origin::User && own.functor.spelling() == ("maplist", 2) && *end == Term::NIL)
        .then(|| items.into_iter().map(call).collect())
}

pub fn by_clause(program: &Program, goal: &Term, number: usize) -> Option<Vec<Term>> {
    let (head, body) = *horn_clauses(program, goal)?.get(number)?;
    rewrite(program, goal, head, &body.operands(Symbol::COMMA).collect::<Vec<_>>())
}

/// Whether each of `lemmas` follows by its proof, which may use them all.
pub fn proves(program: &Program, lemmas: &[Lemma], proofs: &[Vec<LemmaStep>]) -> bool {
    let replays = |(lemma, proof): (&Lemma, &Vec<LemmaStep>)| {
        let mut goals = vec![lemma.head.clone()];
        let take = |step: &LemmaStep| {
            let goal = goals.pop()?;
            let next = match *step {
                LemmaStep::Clause(number) => by_clause(program, &goal, number)?,
                LemmaStep::Lemma(number) => {
                    let used = lemmas.get(number)?;
                    rewrite(program, &goal, &used.head, &used.premises.iter().collect::<Vec<_>>())?
                }
                LemmaStep::Premise => lemma.premises.contains(&goal).then(Vec::new)?,
            };
            goals.extend(next.into_iter().rev());
            Some(())
        };
        let is_guarded = matches!(proof.first(), Some(LemmaStep::Clause(_)));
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
        if let Some(only) = only_clause(program, goal) {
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
        let passes = |premises: &[Term], proof: &[LemmaStep]| {
            let lemma = Lemma { head: p(Term::Var(0)), premises: premises.to_vec(), is_exact: false };
            proves(&session.checked.program, &[lemma], &[proof.to_vec()])
        };
        let whole = [
            LemmaStep::Clause(0),
            LemmaStep::Premise,
            LemmaStep::Lemma(0),
            LemmaStep::Clause(0),
            LemmaStep::Premise,
        ];
        assert!(passes(&[q(Term::Var(0))], &whole));
        assert!(!passes(&[q(Term::Var(0))], &whole[..4]));
        assert!(!passes(&[], &whole));
        assert!(!passes(&[], &[LemmaStep::Lemma(0)]));
        assert!(!passes(&[], &[LemmaStep::Clause(0), LemmaStep::Clause(1), LemmaStep::Lemma(0)]));
    }
}
