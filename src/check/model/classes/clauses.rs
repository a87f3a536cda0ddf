//! What is worked out about a program once, when it is first needed.

use std::cell::{OnceCell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::pattern::is_fractional;
use super::{ClauseId, Inquiry};
use crate::analysis::{Planned, Work, plan};
use crate::check::Question;
use crate::check::features::{Feature, may_change, may_gain_rules};
use crate::program::{Body, Clause, Mark, Origin, Predicate, PredicateId, Program, Target, is_control};
use crate::term::{Symbol, Term};

pub struct Clauses<'p> {
    pub program: &'p Program,
    planned: RefCell<FxHashMap<ClauseId, Planned>>,
    is_whole: OnceCell<bool>,
    has_fractions: OnceCell<bool>,
    may_gain_rules: OnceCell<bool>,
    names: OnceCell<FxHashSet<Symbol>>,
}

impl<'p> Clauses<'p> {
    pub fn new(program: &'p Program) -> Clauses<'p> {
        let (planned, is_whole, has_fractions, may_gain_rules, names) = Default::default();
        Clauses { program, planned, is_whole, has_fractions, may_gain_rules, names }
    }

    pub fn ask<'i>(&'i self, question: &'i Question, work: &'i Work) -> Inquiry<'i> {
        Inquiry { clauses: self, question, work }
    }

    /// A rule as the engine runs it.
    pub fn planned(&self, rule @ (id, number): ClauseId) -> Planned {
        let planned = || plan(self.program, &self.program.predicates[id], number, false);
        self.planned.borrow_mut().entry(rule).or_insert_with(planned).clone()
    }

    /// Whether a clause of the predicate leads back to it by calls that are plain to see.
    pub fn recurs(&self, id: PredicateId) -> bool {
        let predicate = &self.program.predicates[id];
        // Mode inference leaves the core built-ins out.
        predicate.is_recursive || predicate.origin == Origin::Core && predicate.callees().any(|own| own == id)
    }

    /// Whether it runs in its turn, and calls nothing but built-ins that return and predicates that pass `test`.
    pub fn only_calls(&self, id: PredicateId, test: impl Fn(PredicateId) -> bool) -> bool {
        let passes = |call: Body| match call.target() {
            Target::Predicate(callee) => test(callee),
            Target::Builtin(_) => Feature::of_call(self.program, &call).is_none(),
            Target::Undefined => false,
        };
        let predicate = &self.program.predicates[id];
        predicate.mark != Mark::Waits
            && Feature::of_predicate(self.program, predicate).is_none()
            && predicate.rules().all(|(_, body)| body.calls().all(passes))
    }

    pub(super) fn may_gain_rules(&self) -> bool {
        *self.may_gain_rules.get_or_init(|| may_gain_rules(self.program))
    }

    pub fn written(&self, (predicate, number): ClauseId) -> &'p Clause {
        &self.program.predicates[predicate].clauses[number]
    }

    /// The body that runs `question`, and the number of its variables.
    pub(super) fn query(&self, question: &Question) -> (Body, usize) {
        let body = self.program.lower(&question.goal, Origin::User);
        if body.callee().is_some_and(|id| self.program.predicates[id].origin == Origin::User) {
            return (body, question.given.len());
        }
        let planned = plan(self.program, &question.as_predicate(self.program), 0, false);
        (planned.body, planned.clause.names.len())
    }

    /// Whether no term that running `question` can make has a value that is no integer.
    pub(super) fn is_whole(&self, question: &Question) -> bool {
        let keeps_whole = |body: &Body| {
            body.calls().all(|call| match call.target() {
                Target::Predicate(id) => self.program.predicates[id].origin == Origin::User,
                Target::Builtin(builtin) => builtin.is_logical() || builtin.is_test(),
                Target::Undefined => !call.is_meta(),
            })
        };
        let is_program_whole = || {
            !may_change(self.program)
                && !self.has_fractions()
                && self.users().flat_map(Predicate::rules).all(|(_, body)| keeps_whole(body))
        };
        question.pending.is_none()
            && *self.is_whole.get_or_init(is_program_whole)
            && keeps_whole(&self.program.lower(&question.goal, Origin::User))
            && !question.goal.subterms().any(is_fractional)
    }

    pub fn has_fractions(&self) -> bool {
        *self.has_fractions.get_or_init(|| {
            let mut clauses = self.users().flat_map(|predicate| &predicate.clauses);
            clauses.any(|clause| clause.head.subterms().chain(clause.body.subterms()).any(is_fractional))
        })
    }

    fn users(&self) -> impl Iterator<Item = &Predicate> {
        self.program.user_predicates().map(|id| &*self.program.predicates[id])
    }

    /// Whether `term` may be meant as a goal, given more arguments.
    pub fn is_closure(&self, term: &Term) -> bool {
        let names =
            || self.names.get_or_init(|| self.program.callable().map(|functor| functor.name).collect());
        term.functor().is_some_and(|functor| {
            functor.name != Symbol::CONS && (names().contains(&functor.name) || is_control(functor))
        })
    }
}
