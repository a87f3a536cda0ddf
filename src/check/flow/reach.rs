//! A quick test for whether a query can come to have streams at all.

use rustc_hash::FxHashSet;

use crate::analysis::plan;
use crate::check::{Question, Work};
use crate::program::{Body, Extent, Mark, Origin, Predicate, PredicateId, Program, Target, Tests};
use crate::term::{Functor, Term};

/// A closure is called with at most so many more arguments.
const MOST_ADDED: u32 = 4;
const MOST_PARTS: usize = 64;

/// Whether a call with this mark may wait although it is given no stream.
pub(super) fn waits_by_itself(mark: Mark) -> bool {
    matches!(mark, Mark::Waits | Mark::WaitsIf(Tests { is_trapped: true, .. }))
}

pub fn may_have_streams(program: &Program, question: &Question, work: &Work) -> bool {
    let (mut todo, mut seen) = (Vec::new(), FxHashSet::default());
    if !question.is_mode {
        add_closures(program, &question.goal, &mut todo);
    }
    let query = question.as_predicate(program);
    add_callees(program, query.body(0), &mut todo);
    while let Some(id) = todo.pop().filter(|_| work.affords(4)) {
        let callee = &program.predicates[id];
        if waits_by_itself(callee.mark) || callee.modes.extent == Extent::Endless {
            return true;
        }
        if callee.origin == Origin::User && seen.insert(id) {
            for (_, body) in callee.rules().take_while(|(clause, _)| work.affords(clause.body.size())) {
                add_callees(program, body, &mut todo);
            }
            if !callee.is_recursive && may_tie_knot(program, callee, work) {
                return true;
            }
        }
    }
    may_tie_knot(program, &query, work)
}

/// Goals that would each end on finite lists make a stream if they feed one another, and then they are planned.
fn may_tie_knot(program: &Program, predicate: &Predicate, work: &Work) -> bool {
    predicate.clauses.len() == 1
        && predicate.body(0).conjuncts().nth(1).is_some()
        && work.affords(10 * predicate.body(0).term().size())
        && plan(program, predicate, 0, false).is_network
}

/// With whatever the closures that it gives to the library could be.
fn add_callees(program: &Program, body: &Body, callees: &mut Vec<PredicateId>) {
    for call in body.calls() {
        let Some((id, goal)) = call.callee().zip(call.call()) else { continue };
        callees.push(id);
        if let ([closure, ..], [_, ..]) = (goal.args(), &program.predicates[id].meta_arguments[..]) {
            add_closures(program, closure, callees);
        }
    }
}

/// Takes each of the first parts of `term` for a closure.
fn add_closures(program: &Program, term: &Term, callees: &mut Vec<PredicateId>) {
    for part in term.subterms().take(MOST_PARTS).filter_map(Term::functor) {
        for arity in part.arity..=part.arity + MOST_ADDED {
            if let Target::Predicate(id) = program.resolve(Functor { arity, ..part }, Origin::User) {
                callees.push(id);
            }
        }
    }
}
