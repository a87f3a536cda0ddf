//! Puts the stream goals of a body in place before any of them is needed, wherever they were written.
//!
//! A goal is *announced* by `'$later'(Outputs, Done, Goal)`, which becomes the producer of its outputs and
//! runs it when one is read. At its own place the goal then runs only if it has not yet. On finite data
//! nothing is announced, so the goals run in their order, as in Prolog.

mod network;
mod node;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Builtin, Clause, Goal, Origin, Predicate, Program, is_connective};
use crate::term::{Symbol, Term};
use network::{Network, When};

/// Longer conjunctions and deeper constructs run as they are written.
const MOST_GOALS: usize = 200;
const MOST_LEVELS: usize = 16;

/// `clause` with its announcements, if it needs any. `at_once` says that coinductive goals do not wait.
pub fn plan(program: &Program, predicate: &Predicate, clause: &Clause, at_once: bool) -> Option<Arc<Clause>> {
    if predicate.origin != Origin::User || clause.body == Term::TRUE {
        return None;
    }
    let mut planner = Planner { program, predicate, clause, at_once, added: 0, is_changed: false };
    let body = planner.body(&clause.body, &mut clause.head.variables().collect(), 0);
    let added = std::iter::repeat_n(Symbol::new("_"), planner.added);
    let names = clause.names.iter().copied().chain(added).collect();
    planner.is_changed.then(|| Arc::new(Clause { body, names, ..clause.clone() }))
}

struct Planner<'p> {
    program: &'p Program,
    predicate: &'p Predicate,
    clause: &'p Clause,
    at_once: bool,
    added: usize,
    is_changed: bool,
}

impl Planner<'_> {
    /// `known` holds the variables that may have a value by now.
    fn body(&mut self, body: &Term, known: &mut FxHashSet<u32>, level: usize) -> Term {
        let goals: Vec<&Term> = body.operands(Symbol::COMMA).collect();
        if goals.len() > MOST_GOALS || level > MOST_LEVELS {
            return body.clone();
        }
        // Nothing moves across a cut, which would then commit to it or fail to.
        let runs = goals.split_inclusive(|goal| has_cut(goal));
        let planned: Vec<Term> = runs.flat_map(|run| self.run(run, known, level)).collect();
        if self.is_changed { Term::conjunction(planned.into_iter()) } else { body.clone() }
    }

    fn run(&mut self, goals: &[&Term], known: &mut FxHashSet<u32>, level: usize) -> Vec<Term> {
        let network = Network::new(self.program, self.predicate, self.clause, goals, known, self.at_once);
        let (mut planned, mut flags) = (Vec::new(), vec![None; goals.len()]);
        let deferred: Vec<Option<When>> = (0..goals.len()).map(|goal| network.deferral(goal)).collect();
        for (position, &goal) in goals.iter().enumerate() {
            if let Some(when) = deferred[position].as_ref().filter(|_| flags[position].is_none()) {
                let announcement = self.announcement(&network, position, goal).0;
                planned.push(guarded(when, announcement, goal.clone()));
            } else {
                for (later, when) in
                    if deferred[position].is_none() { network.needed_before(position) } else { Vec::new() }
                {
                    if flags[later].is_none() {
                        let (announcement, done) = self.announcement(&network, later, goals[later]);
                        planned.push(guarded(&when, announcement, Term::TRUE));
                        flags[later] = Some(done);
                    }
                }
                planned.push(match &flags[position] {
                    Some(done) => {
                        let in_its_place =
                            either(builtin(Builtin::HasRun, done.clone()), Term::TRUE, goal.clone());
                        let is_waiting =
                            builtin(Builtin::IsOpen, Term::list([done.clone()].into_iter(), Term::NIL));
                        if deferred[position].is_some() {
                            either(is_waiting, Term::TRUE, in_its_place)
                        } else {
                            in_its_place
                        }
                    }
                    None => self.construct(goal, known, level),
                });
            }
            known.extend(goal.variables());
        }
        planned
    }

    /// With the variable that is bound once the goal has run.
    fn announcement(&mut self, network: &Network<'_>, position: usize, goal: &Term) -> (Term, Term) {
        let done = Term::Var((self.clause.names.len() + self.added) as u32);
        (self.added, self.is_changed) = (self.added + 1, true);
        (Term::named("$later", [network.outputs(position), done.clone(), goal.clone()]), done)
    }

    fn construct(&mut self, goal: &Term, known: &FxHashSet<u32>, level: usize) -> Term {
        let Some((name, args)) = goal.parts() else { return goal.clone() };
        let mut known = match self.program.goal(goal, Origin::User) {
            Goal::Or(..) | Goal::If { .. } | Goal::Not(_) | Goal::FindAll { .. } | Goal::Catch { .. } => {
                known.clone()
            }
            _ => return goal.clone(),
        };
        let is_goal = |position: usize| match (name.name(), args.len()) {
            ("findall", 3) => position == 1,
            ("catch", 3) => position != 1,
            ("once" | "ignore" | "not" | "forall", _) => true,
            _ => goal.functor().is_some_and(is_connective),
        };
        let mut part = |(position, arg): (usize, &Term)| {
            if is_goal(position) { self.body(arg, &mut known, level + 1) } else { arg.clone() }
        };
        Term::apply(name, args.iter().enumerate().map(&mut part))
    }
}

fn has_cut(goal: &Term) -> bool {
    let is_transparent = |term: &Term| term.functor().is_some_and(is_connective);
    goal.fold(is_transparent, |term, parts: &mut [bool]| {
        parts.contains(&true) || *term == Term::Atom(Symbol::CUT)
    })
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
    match Term::conjunction(
        tests.map(|(test, lists)| {
            builtin(test, Term::list(lists.iter().map(|&list| Term::Var(list)), Term::NIL))
        }),
    ) {
        always if always == Term::TRUE => then,
        condition => either(condition, then, otherwise),
    }
}
