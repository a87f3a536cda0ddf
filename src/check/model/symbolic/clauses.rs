//! The clauses as the engine runs them.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::is_fractional;
use crate::analysis::{of_goal, plan};
use crate::check::Question;
use crate::check::features::{Feature, may_change, may_gain_rules};
use crate::program::{Clause, Kind, Origin, PredicateId, Program, Target, is_control, query_body};
use crate::term::{Symbol, Term};

/// A predicate, and the number of one of its clauses.
pub type ClauseId = (PredicateId, usize);

/// What is worked out about a program once, when it is first needed.
pub struct Clauses<'p> {
    pub program: &'p Program,
    planned: RefCell<FxHashMap<PredicateId, Rc<[Arc<Clause>]>>>,
    is_whole: OnceCell<bool>,
    may_gain_rules: OnceCell<bool>,
    names: OnceCell<FxHashSet<Symbol>>,
}

impl<'p> Clauses<'p> {
    pub fn new(program: &'p Program) -> Clauses<'p> {
        Clauses {
            program,
            planned: RefCell::default(),
            is_whole: OnceCell::new(),
            may_gain_rules: OnceCell::new(),
            names: OnceCell::new(),
        }
    }

    pub(super) fn of(&self, id: PredicateId) -> Rc<[Arc<Clause>]> {
        let predicate = &self.program.predicates[id];
        let planned = |number| plan(self.program, predicate, number, false).clause;
        self.planned
            .borrow_mut()
            .entry(id)
            .or_insert_with(|| (0..predicate.clauses.len()).map(planned).collect())
            .clone()
    }

    /// Whether a clause of the predicate leads back to it by calls that are plain to see.
    pub fn recurs(&self, id: PredicateId) -> bool {
        let predicate = &self.program.predicates[id];
        let calls_itself = |clause: &Arc<Clause>| {
            clause.body.subterms().any(|goal| goal.functor() == Some(predicate.functor))
        };
        // The flow analysis leaves the core built-ins out.
        predicate.is_recursive
            || predicate.origin == Origin::Core && predicate.clauses.iter().any(calls_itself)
    }

    /// Whether its clauses call nothing but built-ins that return, and predicates that pass `test`.
    pub fn only_calls(&self, id: PredicateId, test: impl Fn(PredicateId) -> bool) -> bool {
        let passes = |goal: Term| match self.program.target(&goal, Origin::User) {
            Target::Predicate(callee) => test(callee),
            Target::Builtin(_) => Feature::of_call(self.program, &goal, Origin::User).is_none(),
            Target::Undefined => false,
        };
        let predicate = &self.program.predicates[id];
        let mut calls =
            predicate.clauses.iter().flat_map(|clause| self.program.calls(&clause.body, Origin::User));
        predicate.kind == Kind::Inductive
            && Feature::of_predicate(self.program, predicate).is_none()
            && calls.all(|call| call.goal.is_some_and(passes))
    }

    pub(super) fn may_gain_rules(&self) -> bool {
        *self.may_gain_rules.get_or_init(|| may_gain_rules(self.program))
    }

    pub fn written(&self, (predicate, number): ClauseId) -> &'p Clause {
        &self.program.predicates[predicate].clauses[number]
    }

    /// The body that runs `question`, and the number of its variables.
    pub(super) fn query(&self, question: &Question) -> (Term, usize) {
        let (body, variables) = (query_body(&question.goal), question.given.len());
        if matches!(self.program.target(&body, Origin::User), Target::Predicate(id) if self.program.predicates[id].origin == Origin::User)
        {
            return (body, variables);
        }
        let clause = plan(self.program, &of_goal(self.program, body, variables), 0, false).clause;
        (clause.body.clone(), clause.names.len())
    }

    /// Whether no term that running `goal` can make has a value that is no integer.
    pub(super) fn is_whole(&self, goal: &Term) -> bool {
        let keeps_whole = |call: Option<Term>| match call.map(|goal| self.program.target(&goal, Origin::User))
        {
            Some(Target::Predicate(id)) => self.program.predicates[id].origin == Origin::User,
            Some(Target::Builtin(builtin)) => builtin.is_logical() || builtin.is_test(),
            target => target.is_some(),
        };
        let keeps_whole = |body: &Term| {
            self.program.calls(body, Origin::User).into_iter().all(|call| keeps_whole(call.goal))
        };
        *self.is_whole.get_or_init(|| {
            !may_change(self.program)
                && !self.has_fractions()
                && self.all().all(|clause| keeps_whole(&clause.body))
        }) && keeps_whole(goal)
            && !goal.subterms().any(is_fractional)
    }

    pub fn has_fractions(&self) -> bool {
        self.all().any(|clause| clause.head.subterms().chain(clause.body.subterms()).any(is_fractional))
    }

    fn all(&self) -> impl Iterator<Item = &Arc<Clause>> {
        self.program.user_predicates().flat_map(|id| &self.program.predicates[id].clauses)
    }

    /// Whether `term` may be meant as a goal, given more arguments.
    pub fn is_closure(&self, term: &Term) -> bool {
        let names = self.names.get_or_init(|| self.program.callable().map(|functor| functor.name).collect());
        term.functor().is_some_and(|functor| {
            functor.name != Symbol::CONS && (names.contains(&functor.name) || is_control(functor))
        })
    }
}
