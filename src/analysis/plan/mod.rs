//! Puts the stream goals of a body in place before any of them is needed, wherever they were written.
//!
//! A goal is *announced* by `'$later'(Outputs, Done, Goal)`, which becomes the producer of its outputs and
//! runs it when one is read. At its own place the goal then runs only if it has not yet. On finite data
//! nothing is announced, so the goals run in their order, as in Prolog.

mod network;
mod node;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::marks::mark_calls;
use crate::program::{Body, Builtin, Clause, Goal, Origin, Predicate, Program};
use crate::term::{Symbol, Term};
use network::{Conjunction, When};

/// Longer conjunctions and deeper constructs run as they are written.
const MOST_GOALS: usize = 200;
const MOST_LEVELS: usize = 16;

/// A clause as it runs, with its resolved body.
#[derive(Clone)]
pub struct Planned {
    pub clause: Arc<Clause>,
    pub body: Body,
    /// Some of its goals are announced.
    pub is_network: bool,
    /// Some of its goals feed one another.
    pub has_knot: bool,
}

/// The clause of `predicate` with this `number`. `at_once` says that coinductive goals do not wait.
pub fn plan(program: &Program, predicate: &Predicate, number: usize, at_once: bool) -> Planned {
    let (clause, body) = (&predicate.clauses[number], predicate.body(number));
    let mut planner = Planner { program, predicate, clause, at_once, added: 0, has_knot: false };
    let planned = (predicate.origin == Origin::User && clause.body != Term::TRUE)
        .then(|| planner.body(body, &mut clause.head.variables().collect(), 0));
    let Some(planned) = planned.filter(|_| planner.added > 0) else {
        return Planned {
            clause: clause.clone(),
            body: body.clone(),
            is_network: false,
            has_knot: planner.has_knot,
        };
    };
    let mut body = program.lower(&planned, Origin::User);
    mark_calls(program, predicate, clause.head.variables(), &mut body);
    let names =
        clause.names.iter().copied().chain(std::iter::repeat_n(Symbol::ANONYMOUS, planner.added)).collect();
    let clause = Arc::new(Clause { body: planned, names, ..Clause::clone(clause) });
    Planned { clause, body, is_network: true, has_knot: planner.has_knot }
}

struct Planner<'p> {
    program: &'p Program,
    predicate: &'p Predicate,
    clause: &'p Clause,
    at_once: bool,
    /// One variable for each announcement.
    added: usize,
    has_knot: bool,
}

impl Planner<'_> {
    /// `known` holds the variables that may have a value by now.
    fn body(&mut self, body: &Body, known: &mut FxHashSet<u32>, level: usize) -> Term {
        let (goals, before): (Vec<Body>, _) = (body.conjuncts().collect(), self.added);
        if goals.len() > MOST_GOALS || level > MOST_LEVELS {
            return body.term().clone();
        }
        // Nothing moves across a cut, which would then commit to it or fail to.
        let runs = goals.split_inclusive(has_cut);
        let planned: Vec<Term> = runs.flat_map(|run| self.run(run, known, level)).collect();
        if self.added > before { Term::conjunction(planned.into_iter()) } else { body.term().clone() }
    }

    fn run(&mut self, goals: &[Body], known: &mut FxHashSet<u32>, level: usize) -> Vec<Term> {
        let network = Conjunction::new(self.program, self.predicate, self.clause, goals, known, self.at_once);
        self.has_knot |= network.has_knot();
        let (mut planned, mut flags) = (Vec::new(), vec![None; goals.len()]);
        let deferred: Vec<Option<When>> = (0..goals.len()).map(|goal| network.deferral(goal)).collect();
        for (position, resolved) in goals.iter().enumerate() {
            let goal = resolved.term();
            if let Some(when) = deferred[position].as_ref().filter(|_| flags[position].is_none()) {
                let announcement = self.announcement(network.outputs(position), goal).0;
                planned.push(guarded(when, announcement, goal.clone()));
            } else {
                let needed = deferred[position].is_none().then(|| network.needed_before(position));
                for (later, when) in needed.into_iter().flatten() {
                    if flags[later].is_none() {
                        // Braces say that its turn is still to come.
                        let outputs = match deferred[later] {
                            None => Term::apply(Symbol::CURLY, [network.outputs(later)]),
                            Some(_) => network.outputs(later),
                        };
                        let (announcement, done) = self.announcement(outputs, goals[later].term());
                        planned.push(guarded(&when, announcement, Term::TRUE));
                        flags[later] = Some(done);
                    }
                }
                planned.push(match &flags[position] {
                    Some(done) => in_its_place(goal, done, deferred[position].is_some()),
                    None => self.construct(resolved, known, level),
                });
            }
            known.extend(goal.variables());
        }
        planned
    }

    /// With the variable that is bound once the goal has run.
    fn announcement(&mut self, outputs: Term, goal: &Term) -> (Term, Term) {
        let done = Term::Var((self.clause.names.len() + self.added) as u32);
        self.added += 1;
        (Term::named("$later", [outputs, done.clone(), goal.clone()]), done)
    }

    /// Plans the goals inside `goal`, if it is a control construct.
    fn construct(&mut self, goal: &Body, known: &FxHashSet<u32>, level: usize) -> Term {
        if goal.call().is_some() {
            return goal.term().clone();
        }
        let (mut known, before) = (known.clone(), self.added);
        let mut part = |part: Body| self.body(&part, &mut known, level + 1);
        let planned = match goal.goal() {
            Goal::Or(first, second) => Term::apply(Symbol::OR, [part(first), part(second)]),
            Goal::If { condition, then, otherwise, soft } => {
                let arrow = if soft { Symbol::SOFT_IF } else { Symbol::IF };
                Term::apply(Symbol::OR, [Term::apply(arrow, [part(condition), part(then)]), part(otherwise)])
            }
            Goal::Not(goal) => Term::apply(Symbol::NOT, [part(goal)]),
            Goal::Opaque(goal) => Term::apply(Symbol::CALL, [part(goal)]),
            Goal::FindAll { template, goal, results } => {
                Term::named("findall", [template, part(goal), results])
            }
            Goal::Catch { goal, catcher, recovery } => {
                Term::named("catch", [part(goal), catcher, part(recovery)])
            }
            _ => Term::TRUE,
        };
        if self.added > before { planned } else { goal.term().clone() }
    }
}

/// What is left of an announced `goal` where it was written. One that `is_deferred` goes on waiting there.
fn in_its_place(goal: &Term, done: &Term, is_deferred: bool) -> Term {
    let unless_run = either(builtin(Builtin::HasRun, done.clone()), Term::TRUE, goal.clone());
    let is_waiting = builtin(Builtin::IsOpen, Term::list([done.clone()].into_iter(), Term::NIL));
    if is_deferred { either(is_waiting, Term::TRUE, unless_run) } else { unless_run }
}

fn has_cut(goal: &Body) -> bool {
    goal.call().is_none() && goal.parts().any(|part| part.is_cut())
}

fn builtin(builtin: Builtin, argument: Term) -> Term {
    Term::apply(builtin.functor().name, [argument])
}

fn either(condition: Term, then: Term, otherwise: Term) -> Term {
    Term::apply(Symbol::OR, [Term::apply(Symbol::IF, [condition, then]), otherwise])
}

fn guarded(when: &When, then: Term, otherwise: Term) -> Term {
    let tests = [(Builtin::IsOpen, &when.any_open), (Builtin::AreUnfinished, &when.all_unfinished)];
    let tests = tests.into_iter().filter(|(_, lists)| !lists.is_empty());
    let tests =
        tests.map(|(test, lists)| builtin(test, Term::list(lists.iter().copied().map(Term::Var), Term::NIL)));
    let condition = Term::conjunction(tests);
    if condition == Term::TRUE { then } else { either(condition, then, otherwise) }
}
