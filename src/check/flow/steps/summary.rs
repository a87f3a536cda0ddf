//! Goals on finite data that are taken as a whole.

use super::general::number;
use super::ground::grounds;
use super::run::Run;
use super::store::Variable;
use crate::check::flow::system::{DoubtKind, Sort};
use crate::check::question::letter;
use crate::check::{Database, Given, Question, surely_ends};
use crate::term::{Functor, Symbol, Term};

/// What is known of the goals on finite data that have been asked about.
#[derive(Default)]
pub struct Helpers(Vec<Summary>);

struct Summary {
    goal: Term,
    given: Vec<Given>,
    are_integers: bool,
    ends: bool,
    /// Whether each variable is ground once the goal has succeeded.
    ground: Vec<bool>,
}

impl Run<'_, '_> {
    /// Takes a goal on finite data as a whole. It has to end, and may succeed or fail.
    pub fn summarize(&mut self, goal: &Term) -> bool {
        let functor = goal.functor().unwrap_or(Functor::new(Symbol::CALL, 1));
        if self.store.sort(goal) == Sort::Stream {
            self.store.doubt(DoubtKind::Inspects(functor));
            self.readers.push(goal.clone());
            return self.assume(goal, true);
        }
        let mut variables = Vec::new();
        let general = self.store.resolve(goal, |variable| Term::Var(number(&mut variables, variable)));
        let given = |&variable: &u32| match self.store.variables[variable as usize] {
            Variable::Free => Given::Unbound,
            Variable::Data(Sort::Integer | Sort::Ground) => Given::Ground,
            _ => Given::Anything,
        };
        let given: Vec<Given> = variables.iter().map(given).collect();
        self.branches |= given.contains(&Given::Unbound);
        let has_loose = given.contains(&Given::Anything);
        let is_integer = |&variable: &u32| {
            matches!(self.store.variables[variable as usize], Variable::Free | Variable::Data(Sort::Integer))
        };
        let summary = self.summary(general, given, variables.iter().all(is_integer));
        let Summary { ends, ground, .. } = &self.helpers.0[summary];
        for (&variable, &is_ground) in variables.iter().zip(ground) {
            if matches!(self.store.variables[variable as usize], Variable::Free) {
                let value =
                    self.store.add(Variable::Data(if is_ground { Sort::Ground } else { Sort::Loose }));
                self.store.bind(variable, value);
            }
        }
        if !ends {
            self.store.doubt(DoubtKind::MayNotEnd(functor));
        } else if has_loose && !goal.args().iter().any(|arg| self.store.is_lambda(arg)) {
            self.store.doubt(DoubtKind::Inspects(functor));
        }
        self.is_uncertain = true;
        self.store.script.decide()
    }

    fn summary(&mut self, goal: Term, given: Vec<Given>, are_integers: bool) -> usize {
        let (program, work) = (self.program, self.store.work);
        let covers = |known: &Summary| {
            known.given == given
                && known.are_integers == are_integers
                && self.store.afford(goal.size())
                && known.goal == goal
        };
        if let Some(known) = self.helpers.0.iter().position(covers) {
            return known;
        }
        let names = (0..given.len() as u32).map(letter).collect();
        let question = Question { goal, names, given, is_mode: false, database: Database::Changed };
        // A rate says what is built for as long as the steps end.
        let ends = self.store.cells.is_assumed
            || work.lend(work.left() / 2, |work| surely_ends(program, &question, are_integers, work));
        let ground = grounds(program, &question, work);
        self.helpers.0.push(Summary {
            goal: question.goal,
            given: question.given,
            are_integers,
            ends,
            ground,
        });
        self.helpers.0.len() - 1
    }

    /// Lets a goal fail, or succeed with ground or else loose values for its variables.
    pub fn assume(&mut self, goal: &Term, is_ground: bool) -> bool {
        for variable in self.store.leaves(goal).collect::<Vec<_>>() {
            if matches!(self.store.variables[variable as usize], Variable::Free) {
                let value =
                    self.store.add(Variable::Data(if is_ground { Sort::Ground } else { Sort::Loose }));
                self.store.bind(variable, value);
            }
        }
        self.is_uncertain = true;
        self.store.script.decide()
    }
}
