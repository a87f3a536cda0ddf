//! Matches that the engine puts off until their result is read.

use std::sync::Arc;

use super::run::Run;
use super::store::Variable;
use crate::analysis::plan;
use crate::check::flow::system::DoubtKind;
use crate::term::{Functor, Symbol, Term};

impl Run<'_, '_> {
    /// Whether `goal` takes apart what a call of this step builds, and is planned to wait, as `F = [_|T]` in
    /// `fibs([0, 1|R]) :- fibs(F), F = [_|T], add(F, T, R)`.
    pub fn is_deferred(&self, goal: &Term) -> bool {
        let is_local = |side: &Term| matches!(self.store.variable(side), Some(Variable::Stream(at, None)) if self.store.producer(at.root).is_some());
        let (Some(owner), Some(site)) = (self.pattern.predicate, &self.store.site) else { return false };
        let owner = &self.program.predicates[owner];
        let number = owner.clauses.iter().position(|own| Arc::ptr_eq(own, &site.clause));
        let Some(number) = number.filter(|_| goal.args().iter().any(is_local)) else { return false };
        self.store.afford(40 * site.clause.body.size());
        let planned = plan(self.program, owner, number, false).clause;
        planned.body.operands(Symbol::COMMA).any(|part| {
            match (part.functor().map(Functor::spelling), part.args()) {
                // One that is only announced runs in its place, which tests the flag.
                (Some(("$later", 3)), [_, Term::Var(flag), later]) => {
                    planned.body.variables().filter(|other| other == flag).count() == 1
                        && later.map_variables(|variable| Term::Var(site.base + variable)) == *goal
                }
                _ => false,
            }
        })
    }

    /// For a unification that the engine makes only later. What follows it runs even if it will fail, so that
    /// has to be followed in some world.
    pub fn unify_later(&mut self, left: &Term, right: &Term) -> bool {
        let refusals = self.store.refusals.len();
        let holds = self.unify(left, right);
        if !holds && self.store.refusals.len() == refusals {
            self.store.doubt(DoubtKind::Inspects(Functor::new(Symbol::UNIFY, 2)));
        }
        holds
    }
}
