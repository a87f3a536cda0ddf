//! Shows that a query ends by following all of its paths to their ends, as over facts without cycles.

use crate::check::model::classes::{Advance, Inquiry, Pattern};
use crate::term::Term;

/// A recursion on no constant at all is given up at this depth.
const MOST_BLIND_CALLS: usize = 3;
/// How many of the calls around it a call is compared with.
const MOST_ANCESTORS: usize = 8;

pub fn is_finite(inquiry: Inquiry<'_>) -> bool {
    let mut run = inquiry.run();
    // The calls of recursive predicates, each with the tag of its caller and its depth. A tag counts from 1.
    let mut entered: Vec<(Pattern, usize, usize)> = Vec::new();
    while let Ok(progress) = run.advance() {
        match progress {
            Advance::Exhausted => return true,
            Advance::Call(call) if run.may_wait(&call) => break,
            Advance::Call(call) if !inquiry.clauses.recurs(call.predicate) => {
                let tag = call.site.tag;
                run.enter(call, tag);
            }
            Advance::Call(call) => {
                let (goal, at) = (run.pattern_of(&call.goal), |tag: usize| entered.get(tag.checked_sub(1)?));
                let depth = at(call.site.tag).map_or(0, |caller| caller.2 + 1);
                let mut around =
                    std::iter::successors(at(call.site.tag), |caller| at(caller.1)).take(MOST_ANCESTORS);
                if around.any(|caller| caller.0 == goal)
                    || depth > MOST_BLIND_CALLS && !goal.term.args().iter().any(Term::is_ground)
                {
                    break;
                }
                entered.push((goal, call.site.tag, depth));
                run.enter(call, entered.len());
            }
            _ => {}
        }
    }
    false
}
