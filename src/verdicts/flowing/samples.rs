//! Plain queries of a given form, to try as witnesses.

use crate::check::{Given, Question};
use crate::program::{Origin, Program, Target};
use crate::term::Term;

/// What to give to the arguments that look like lists, and to the others, in turn.
fn values() -> [(Term, Term); 5] {
    let list = || Term::list([1, 2].into_iter().map(Term::Int), Term::NIL);
    [
        (list(), Term::Int(1)),
        (Term::NIL, Term::Int(0)),
        (list(), list()),
        (Term::NIL, Term::NIL),
        (Term::Int(1), Term::Int(-1)),
    ]
}

pub fn of(program: &Program, question: &Question) -> Vec<Question> {
    let walked = match program.target(&question.goal, Origin::User) {
        Target::Predicate(id) => program.predicates[id].modes.walks,
        _ => 0,
    };
    let is_walked = |variable: u32| {
        let position = question.goal.args().iter().position(|arg| *arg == Term::Var(variable));
        position.is_some_and(|position| walked.checked_shr(position as u32).is_some_and(|set| set & 1 == 1))
    };
    let kept = (0..question.given.len()).filter(|&variable| question.given[variable] == Given::Unbound);
    let (kept, names): (Vec<u32>, Vec<_>) = kept.map(|own| (own as u32, question.names[own])).unzip();
    let mut queries: Vec<Question> = Vec::new();
    for (list, other) in values() {
        let goal = question.goal.map_variables(|variable| match kept.binary_search(&variable) {
            Ok(number) => Term::Var(number as u32),
            Err(_) if is_walked(variable) => list.clone(),
            Err(_) => other.clone(),
        });
        if queries.iter().all(|known| known.goal != goal) {
            queries.push(Question::of_goal(goal, names.clone()));
        }
    }
    queries
}
