//! Keeps the forms of a system finite in number, by forgetting what changes from step to step.

use crate::analysis::symbolic::renumber;
use crate::check::flow::system::{FormPattern, Pace, Sort};
use crate::program::PredicateId;
use crate::term::{Substitution, Term};

impl FormPattern {
    pub(super) fn waiting(predicate: Option<PredicateId>, goal: Term, sorts: Vec<Sort>) -> FormPattern {
        FormPattern { goal, sorts, predicate, pace: Pace::Waits, is_widened: false }
    }

    /// The least sort that covers a part of this pattern.
    fn sort_of(&self, term: &Term) -> Sort {
        let of = |variable: u32| self.sorts[variable as usize];
        match term {
            Term::Int(_) | Term::Big(_) => Sort::Integer,
            Term::Var(variable) => of(*variable),
            _ => term.variables().map(|variable| of(variable).min(Sort::Loose)).fold(Sort::Ground, Sort::max),
        }
    }

    /// Whether every goal that `other` stands for is one of this pattern's.
    pub(super) fn covers(&self, other: &FormPattern) -> bool {
        if (self.predicate, self.pace) != (other.predicate, other.pace) {
            return false;
        }
        let Some(values) = Substitution::matching(&self.goal, &other.goal) else { return false };
        let mut variables = Vec::new();
        self.sorts.iter().zip(0..).all(|(&sort, variable)| match (values.get(variable), sort) {
            (Some(value), Sort::Integer | Sort::Ground) => other.sort_of(value) <= sort,
            (Some(value), Sort::Loose) => {
                value.variables().all(|part| other.sorts[part as usize] <= Sort::Idle)
            }
            (Some(&Term::Var(theirs)), _) => {
                let is_new = !variables.contains(&theirs);
                variables.push(theirs);
                is_new && other.sorts[theirs as usize] == sort
            }
            _ => false,
        })
    }

    /// This pattern, with a variable for each argument in which it differs from `earlier`.
    pub(super) fn widened(&self, earlier: &FormPattern) -> FormPattern {
        let mut all_sorts = self.sorts.clone();
        let mut forget = |(own, earlier): (&Term, &Term)| {
            if own.is_var() || own == earlier {
                return own.clone();
            }
            all_sorts.push(self.sort_of(own));
            Term::Var(all_sorts.len() as u32 - 1)
        };
        // A constructor that stays may be what keeps the goal in its clause.
        let mut widen = |(own, earlier): (&Term, &Term)| match own.parts() {
            Some((name, parts)) if own.same_root(earlier) => {
                Term::apply(name, parts.iter().zip(earlier.args()).map(&mut forget))
            }
            _ => forget((own, earlier)),
        };
        let mut args: Vec<Term> = self.goal.args().iter().zip(earlier.goal.args()).map(&mut widen).collect();
        let mut seen = Vec::new();
        let goal = self.goal.rebuilt(&mut args).map_variables(|variable| renumber(&mut seen, variable));
        let is_widened = earlier.is_widened || all_sorts.len() > self.sorts.len();
        FormPattern {
            goal,
            sorts: seen.iter().map(|&own| all_sorts[own as usize]).collect(),
            is_widened,
            ..*self
        }
    }
}
