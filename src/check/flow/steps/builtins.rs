//! Built-ins on unknown data.

use super::domain::{Streams, Variable};
use super::library::Provided;
use crate::analysis::order::{self, EQUAL, LESS};
use crate::analysis::symbolic::{Estimate, Run, grounds_all};
use crate::check::flow::system::{DoubtKind, Sort};
use crate::program::Builtin;
use crate::term::{Functor, Symbol, Term};

impl Run<'_, Streams<'_>> {
    pub(super) fn builtin(&mut self, builtin: Builtin, goal: &Term) -> bool {
        let is_data = |term: &Term| self.store.sort(term) <= Sort::Ground;
        match (builtin, goal.args()) {
            (Builtin::Unify, [left, right]) if self.is_deferred(goal) => {
                self.domain.step.defers = true;
                let holds = self.unify_later(left, right);
                self.domain.step.defers = false;
                holds
            }
            (Builtin::Unify, [left, right]) => self.unify(left, right),
            (Builtin::Throw | Builtin::Halt, _) if self.store.sort(goal) < Sort::Stream => self.raise(),
            (Builtin::Is, [result, expression]) if is_data(expression) => {
                let value = self.number(expression);
                self.unify(result, &value)
            }
            (Builtin::Plus, [left, right, sum]) if is_data(left) && is_data(right) => {
                let value = self.number(&Term::named("+", [left.clone(), right.clone()]));
                self.unify(sum, &value)
            }
            (_, [left, right])
                if is_data(goal)
                    && let Some(accepted) = order::accepted_by(builtin) =>
            {
                let by_value = builtin.is_comparison();
                let sides = [left, right].map(|side| if by_value { self.number(side) } else { side.clone() });
                self.compares(sides.each_ref(), by_value, accepted)
            }
            (Builtin::Compare, [order, left, right]) if is_data(left) && is_data(right) => {
                let mut orders = [(LESS, "<"), (EQUAL, "=")].into_iter();
                let found = orders.find(|order| self.compares([left, right], false, order.0));
                self.unify(order, &Term::atom(found.map_or(">", |order| order.1)))
            }
            (Builtin::Var | Builtin::Nonvar, [term]) if is_data(term) => builtin == Builtin::Nonvar,
            (Builtin::Integer | Builtin::Number, [term]) if self.store.sort(term) == Sort::Integer => true,
            (Builtin::MustBe, [kind, count])
                if let Term::Int(1..) = self.store.root(count)
                    && let Term::Atom(kind) = self.store.root(kind)
                    && matches!(kind.name(), "nonneg" | "integer" | "positive_integer") =>
            {
                true
            }
            (Builtin::Finite, _) => true,
            // Only the library's own options get here: write_term/2 on data is taken as a whole.
            (Builtin::Write, _) if is_data(goal) => true,
            (Builtin::List, [list]) => {
                // It raises an error only for what is plainly no list, and steps no stream.
                self.domain.step.is_uncertain |=
                    !matches!(self.store.unknown(list), Some(Variable::Stream(_, None)))
                        || !self.domain.notes.cells.are_lists();
                true
            }
            (Builtin::Lambda, args) => self.lambda(args).unwrap_or_else(|| self.other(builtin, goal)),
            (Builtin::Phrase, args) => self.apply_phrase(args).unwrap_or_else(|| self.other(builtin, goal)),
            _ => self.other(builtin, goal),
        }
    }

    /// On finite data a built-in ends. A variable that it needs may be one that a later goal would produce.
    fn other(&mut self, builtin: Builtin, goal: &Term) -> bool {
        let is_hidden = |leaf: u32| match self.store.stands_for(leaf) {
            Variable::Data(Sort::Integer | Sort::Ground) => false,
            Variable::Free => {
                builtin.is_test()
                    || matches!(builtin, Builtin::Is | Builtin::Compare | Builtin::Lambda | Builtin::Phrase)
            }
            _ => true,
        };
        if self.store.leaves(goal).any(is_hidden) {
            self.doubt(DoubtKind::Inspects(builtin.functor()));
        }
        let is_ground = grounds_all(builtin, |at| self.store.sort(&goal.args()[at]) <= Sort::Ground);
        self.may_succeed(goal, |_| is_ground)
    }

    fn number(&mut self, expression: &Term) -> Term {
        let (result, value) = self.evaluate(expression);
        self.domain.notes.computes = true;
        self.domain.step.is_uncertain |= value == Estimate::Unsure;
        result
    }

    /// `None` for a lambda whose copy cannot be told.
    fn lambda(&mut self, args: &[Term]) -> Option<bool> {
        let mut is_known = true;
        let copy = self.copy(&args[0], |variable| {
            let is_unbound = matches!(variable, Variable::Free | Variable::Data(Sort::Idle));
            is_known &= is_unbound || matches!(variable, Variable::Data(Sort::Integer | Sort::Ground));
            is_unbound.then_some(Variable::Free)
        });
        is_known.then(|| self.apply_lambda(args, &copy))?
    }

    /// Whether `goal` takes apart what a call of this step builds, and is planned to wait, as `F = [_|T]` in
    /// `fibs([0, 1|R]) :- fibs(F), F = [_|T], add(F, T, R)`.
    fn is_deferred(&self, goal: &Term) -> bool {
        let is_local = |side: &Term| match self.store.unknown(side) {
            Some(Variable::Stream(at, None)) => self.producer(at.root).is_some(),
            _ => false,
        };
        let own = self.site.clause.filter(|((id, _), _)| self.domain.pattern.predicate == Some(*id));
        let Some((rule, base)) = own.filter(|_| goal.args().iter().any(is_local)) else { return false };
        let planned = self.domain.clauses.planned(rule).body;
        self.store.work.affords(20 * planned.term().size());
        let is_later = |id: usize| Provided::of(&self.program.predicates[id]) == Some(Provided::Later);
        planned.conjuncts().filter(|part| part.callee().is_some_and(is_later)).any(|part| {
            // One that is only announced runs in its place, which tests the flag.
            let [_, Term::Var(flag), later] = part.term().args() else { return false };
            planned.term().variables().filter(|other| other == flag).count() == 1
                && self.store.renamed(later, base) == *goal
        })
    }

    /// For a unification that the engine makes only later. What follows it runs even if it will fail, so that
    /// has to be followed in some case.
    pub(super) fn unify_later(&mut self, left: &Term, right: &Term) -> bool {
        let refusals = self.domain.step.refusals.len();
        let holds = self.unify(left, right);
        if !holds && self.domain.step.refusals.len() == refusals {
            self.doubt(DoubtKind::Inspects(Functor::new(Symbol::UNIFY, 2)));
        }
        holds
    }
}
