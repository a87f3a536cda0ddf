//! Plain queries of a given form, to try as witnesses.

use itertools::Itertools;

use crate::check::{Given, Question};
use crate::program::{Program, is_in};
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
    let walked = program.callee(&question.goal).map_or(0, |id| program.predicates[id].modes.walks);
    let is_walked = |variable: u32| {
        let position = question.goal.args().iter().position(|arg| *arg == Term::Var(variable));
        position.is_some_and(|position| is_in(walked, position))
    };
    let kept = (0..question.given.len()).filter(|&variable| question.given[variable] == Given::Unbound);
    let (kept, names): (Vec<u32>, Vec<_>) = kept.map(|own| (own as u32, question.names[own])).unzip();
    let goal = |(list, other): (Term, Term)| {
        question.goal.map_variables(|variable| match kept.binary_search(&variable) {
            Ok(number) => Term::Var(number as u32),
            Err(_) if is_walked(variable) => list.clone(),
            Err(_) => other.clone(),
        })
    };
    values().into_iter().map(goal).unique().map(|goal| Question::of_goal(goal, names.clone())).collect()
}
