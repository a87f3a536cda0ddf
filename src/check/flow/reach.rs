//! A quick test for whether a query can come to have streams at all.

use rustc_hash::FxHashSet;

use crate::analysis::{of_goal, plan};
use crate::check::{Question, Work};
use crate::program::{Extent, Kind, Origin, Predicate, PredicateId, Program, Target};
use crate::term::{Functor, Symbol, Term};

/// A closure is called with at most so many more arguments.
const MOST_ADDED: u32 = 4;
const MOST_PARTS: usize = 64;

pub fn may_have_streams(program: &Program, question: &Question, work: &Work) -> bool {
    let (mut todo, mut seen) = (Vec::new(), FxHashSet::default());
    if !question.is_mode {
        add_closures(program, &question.goal, &mut todo);
    }
    add_callees(program, &question.goal, &mut todo);
    while let Some(id) = todo.pop().filter(|_| work.spend(4).is_ok()) {
        let callee = &program.predicates[id];
        if callee.kind == Kind::Coinductive
            || callee.modes.extent == Extent::Endless
            || !callee.modes.traps.is_empty()
        {
            return true;
        }
        if callee.origin == Origin::User && seen.insert(id) && work.spend(callee.clauses.len() / 4).is_ok() {
            let bodies = callee.clauses.iter().map(|clause| &clause.body).filter(|body| **body != Term::TRUE);
            for body in bodies.take_while(|body| work.spend(body.size()).is_ok()) {
                add_callees(program, body, &mut todo);
            }
            if !callee.is_recursive && may_tie_knot(program, callee, work) {
                return true;
            }
        }
    }
    may_tie_knot(program, &of_goal(program, question.goal.clone(), question.names.len()), work)
}

/// Goals that would each end on finite lists make a stream if they feed one another, and then they are planned.
fn may_tie_knot(program: &Program, predicate: &Predicate, work: &Work) -> bool {
    let [only] = &predicate.clauses[..] else { return false };
    only.body.operands(Symbol::COMMA).nth(1).is_some()
        && work.spend(10 * only.body.size()).is_ok()
        && plan(program, predicate, 0, false).is_network
}

fn defined(program: &Program, functor: Functor) -> Option<PredicateId> {
    if let Target::Predicate(id) = program.resolve(functor, Origin::User) { Some(id) } else { None }
}

/// With whatever the closures that it gives to the library could be.
fn add_callees(program: &Program, body: &Term, callees: &mut Vec<PredicateId>) {
    for goal in program.calls(body, Origin::User).into_iter().filter_map(|call| call.goal) {
        let Some(id) = goal.functor().and_then(|functor| defined(program, functor)) else { continue };
        callees.push(id);
        if let Some(closure) =
            goal.args().first().filter(|_| !program.predicates[id].meta_arguments.is_empty())
        {
            add_closures(program, closure, callees);
        }
    }
}

/// Takes each of the first parts of `term` for a closure.
fn add_closures(program: &Program, term: &Term, callees: &mut Vec<PredicateId>) {
    for part in term.subterms().take(MOST_PARTS).filter_map(Term::functor) {
        callees.extend(
            (0..=MOST_ADDED)
                .filter_map(|added| defined(program, Functor { arity: part.arity + added, ..part })),
        );
    }
}
