//! The most specific pattern that covers two others, to a limited depth.

use crate::check::model::symbolic::{Class, Clauses, Filter, Pattern};
use crate::term::Term;

const DATA_DEPTH: usize = 5;
/// A closure is of no use unless all of its goals are known.
const CLOSURE_DEPTH: usize = 24;

pub fn generalise(one: &Pattern, other: &Pattern, filter: &Filter, clauses: &Clauses<'_>) -> Pattern {
    let mut pairs = Vec::new();
    let term = common(&one.term, &other.term, &mut pairs, &|term| clauses.is_closure(term), None);
    let class = |&(own, theirs): &(&Term, &Term)| match (
        one.class_of(own, filter),
        other.class_of(theirs, filter),
        own,
        theirs,
    ) {
        (Class::Free, Class::Free, Term::Var(own), Term::Var(theirs))
            if pairs.iter().filter(|pair| pair.0.mentions(*own) || pair.1.mentions(*theirs)).count() == 1 =>
        {
            Class::Free
        }
        (own, theirs, ..) => own.max(theirs).min(Class::Any),
    };
    Pattern { term, classes: pairs.iter().map(class).collect() }
}

/// `depth` is how much deeper it may go, and bounds this recursion. It is `None` for a goal.
fn common<'t>(
    one: &'t Term,
    other: &'t Term,
    pairs: &mut Vec<(&'t Term, &'t Term)>,
    is_closure: &dyn Fn(&Term) -> bool,
    depth: Option<usize>,
) -> Term {
    match one {
        Term::Compound(compound) if one.same_root(other) && depth != Some(0) => {
            let below = |arg: &Term| match depth {
                Some(depth) => depth - 1,
                None if is_closure(arg) => CLOSURE_DEPTH,
                None => DATA_DEPTH,
            };
            let args = one.args().iter().zip(other.args());
            Term::apply(
                compound.name,
                args.map(|(own, theirs)| common(own, theirs, pairs, is_closure, Some(below(own)))),
            )
        }
        _ if one.size() == 1 && one.is_ground() && one.same_root(other) => one.clone(),
        _ => {
            let known = pairs.iter().position(|&pair| pair == (one, other));
            pairs.extend(known.is_none().then_some((one, other)));
            Term::Var(known.unwrap_or(pairs.len() - 1) as u32)
        }
    }
}
