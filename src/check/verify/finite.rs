//! Shows that a query ends by following all of its paths to their ends, as over facts without cycles.

use crate::check::model::symbolic::{Clauses, Event, Filter, Obstacle, Pattern, Run};
use crate::check::{Question, Work};
use crate::term::Term;

/// A recursion on no constant at all is given up at this depth.
const MOST_BLIND_CALLS: usize = 3;
/// How many of the calls around it a call is compared with.
const MOST_ANCESTORS: usize = 8;

pub fn is_finite(clauses: &Clauses<'_>, question: &Question, work: &Work) -> bool {
    follow(clauses, question, work) == Ok(true)
}

fn follow(clauses: &Clauses<'_>, question: &Question, work: &Work) -> Result<bool, Obstacle> {
    let mut run = Run::new(clauses, question, &question.pattern(), &Filter::Nothing, work);
    run.ask();
    // The calls of recursive predicates, each with the tag of its caller and its depth. A tag counts from 1.
    let mut entered: Vec<(Pattern, usize, usize)> = Vec::new();
    loop {
        match run.next()? {
            Event::Exhausted => return Ok(true),
            Event::Call(call) if run.may_wait(&call)? => return Ok(false),
            Event::Call(call) if !clauses.recurs(call.predicate) => {
                let tag = call.tag;
                run.enter(call, tag);
            }
            Event::Call(call) => {
                let (goal, at) = (run.pattern_of(&call.goal)?, |tag: usize| entered.get(tag.checked_sub(1)?));
                let depth = at(call.tag).map_or(0, |caller| caller.2 + 1);
                let mut around =
                    std::iter::successors(at(call.tag), |caller| at(caller.1)).take(MOST_ANCESTORS);
                if around.any(|caller| caller.0 == goal)
                    || depth > MOST_BLIND_CALLS && !goal.term.args().iter().any(Term::is_ground)
                {
                    return Ok(false);
                }
                entered.push((goal, call.tag, depth));
                run.enter(call, entered.len());
            }
            _ => {}
        }
    }
}
