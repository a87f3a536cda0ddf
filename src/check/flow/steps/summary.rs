//! Goals on finite data that are taken as a whole.

use std::collections::BTreeSet;

use super::domain::{Streams, Variable};
use crate::analysis::symbolic::Run;
use crate::check::ending::{loose_variables, surely_ends};
use crate::check::flow::system::{DoubtKind, Sort};
use crate::check::{Given, Question};
use crate::program::PredicateId;
use crate::term::{Functor, Symbol, Term};

pub struct GoalSummary {
    question: Question,
    are_integers: bool,
    ends: bool,
    /// The unbound variables that may be less than ground once the goal has succeeded, if that is known.
    loose: Option<BTreeSet<u32>>,
}

impl Run<'_, Streams<'_>> {
    /// The goal has to end, and may succeed or fail.
    pub(super) fn summarize(&mut self, goal: &Term) -> bool {
        let functor = goal.functor().unwrap_or(Functor::new(Symbol::CALL, 1));
        if self.store.sort(goal) == Sort::Stream {
            self.doubt(DoubtKind::Inspects(functor));
            self.domain.step.readers.push(goal.clone());
            return self.may_succeed(goal, |_| true);
        }
        let (question, variables) = self.question(goal);
        let is_integer =
            |&own: &u32| matches!(self.store.stands_for(own), Variable::Free | Variable::Data(Sort::Integer));
        let are_integers = variables.iter().all(is_integer);
        self.domain.step.branches |= question.given.contains(&Given::Unbound);
        let inspects = question.given.contains(&Given::Anything)
            && !goal.args().iter().any(|arg| self.store.is_lambda(arg));
        let GoalSummary { ends, loose, .. } = self.summary(question, are_integers);
        let loose: Vec<u32> = loose
            .as_ref()
            .map_or(variables.clone(), |loose| loose.iter().map(|&at| variables[at as usize]).collect());
        if !ends {
            self.doubt(DoubtKind::MayNotEnd(functor));
        } else if inspects {
            self.doubt(DoubtKind::Inspects(functor));
        }
        self.may_succeed(goal, |variable| !loose.contains(&variable))
    }

    /// Whether `goal`, a call of `predicate`, is proved to end if nothing waits.
    pub(super) fn ends_in_turn(&mut self, predicate: PredicateId, goal: &Term) -> bool {
        self.summary(Question { pending: Some(predicate), ..self.question(goal).0 }, true).ends
    }

    /// With the variable of the store that each of its own is for.
    fn question(&self, goal: &Term) -> (Question, Vec<u32>) {
        let (general, variables) = self.store.canonical(goal);
        let given = |&variable: &u32| match self.store.stands_for(variable) {
            Variable::Free | Variable::Data(Sort::Open) => Given::Unbound,
            Variable::Data(Sort::Integer | Sort::Ground) => Given::Ground,
            _ => Given::Anything,
        };
        (Question::of_form(general, variables.iter().map(given).collect()), variables)
    }

    fn summary(&mut self, question: Question, are_integers: bool) -> &GoalSummary {
        let (Streams { clauses, notes, .. }, work) = (&mut self.domain, self.store.work);
        let is_same = |GoalSummary { question: known, are_integers: own, .. }: &GoalSummary| {
            (&known.given, known.pending, *own) == (&question.given, question.pending, are_integers)
                && work.affords(question.goal.size())
                && known.goal == question.goal
        };
        if let Some(known) = notes.summaries.iter().position(is_same) {
            return &notes.summaries[known];
        }
        // A rate says what is built for as long as the steps end.
        let is_rate = notes.cells.is_assumed;
        let loose = work.lend(work.left() / 2, |work| match is_rate {
            true => loose_variables(clauses.ask(&question, work)),
            false => surely_ends(clauses.ask(&question, work), are_integers).map(|proved| proved.loose),
        });
        notes.summaries.push(GoalSummary { question, are_integers, ends: is_rate || loose.is_some(), loose });
        &notes.summaries[notes.summaries.len() - 1]
    }

    /// Lets a goal fail, or succeed with ground or else loose values for its free variables.
    pub(super) fn may_succeed(&mut self, goal: &Term, is_ground: impl Fn(u32) -> bool) -> bool {
        for variable in self.store.leaves(goal).collect::<Vec<_>>() {
            if self.is_free(&Term::Var(variable)) {
                let sort = if is_ground(variable) { Sort::Ground } else { Sort::Loose };
                let value = self.store.fresh(Variable::Data(sort));
                self.store.bind(variable, value);
            }
        }
        self.domain.step.is_uncertain = true;
        self.domain.case.decide()
    }
}
