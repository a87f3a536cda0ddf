//! What a verdict is about: one query, or every query of a form.

use crate::analysis::of_query;
use crate::program::{Kind, Predicate, PredicateId, Program, query_body, visible_variables};
use crate::term::{Functor, Symbol, Term};

/// What a variable of a [`Question`] stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Given {
    /// `+`: any finite ground term.
    Ground,
    /// `-`: itself, a new variable.
    Unbound,
    /// `?`: any finite term.
    Anything,
}

impl Given {
    pub fn sign(self) -> &'static str {
        match self {
            Given::Ground => "+",
            Given::Unbound => "-",
            Given::Anything => "?",
        }
    }
}

/// The database that a question is about.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Database {
    /// As the program's own queries may leave it.
    Unseen,
    /// As the program was linked.
    Untouched,
    /// It may hold anything.
    Changed,
}

#[derive(Clone, Debug)]
pub struct Question {
    pub goal: Term,
    /// For each variable, by its number.
    pub names: Vec<Symbol>,
    pub given: Vec<Given>,
    /// It was asked as a mode, and prints as one.
    pub is_mode: bool,
    pub database: Database,
    /// It is about a pending call of this predicate. Everything is then to run in its turn, and a ground term may
    /// hold any numbers.
    pub pending: Option<PredicateId>,
}

impl Question {
    pub fn of_goal(goal: Term, names: Vec<Symbol>) -> Question {
        let given = vec![Given::Unbound; names.len()];
        Question { goal, given, names, is_mode: false, database: Database::Unseen, pending: None }
    }

    pub fn of_mode(predicate: Functor, given: Vec<Given>) -> Question {
        let goal = Term::apply(predicate.name, (0..predicate.arity).map(Term::Var));
        Question { is_mode: true, database: Database::Unseen, ..Question::of_form(goal, given) }
    }

    /// For a goal that comes up in the midst of a query, when the database may hold anything.
    pub(super) fn of_form(goal: Term, given: Vec<Given>) -> Question {
        let names = (0..given.len() as u32).map(letter).collect();
        Question { given, database: Database::Changed, ..Question::of_goal(goal, names) }
    }

    /// The single query in which some variables have ground values, and the others are left unbound.
    pub fn instance(&self, program: &Program, value: impl Fn(usize) -> Option<Term>) -> Question {
        let mut names: Vec<Symbol> = Vec::new();
        let mut unbound = |variable: usize| {
            let own = if self.is_mode {
                self.name_in_a_head(program, variable)
            } else {
                Some(self.names[variable])
            };
            names.extend(own.into_iter().chain((0..).map(letter)).find(|name| !names.contains(name)));
            Term::Var(names.len() as u32 - 1)
        };
        let values: Vec<Term> = (0..self.given.len())
            .map(|variable| value(variable).unwrap_or_else(|| unbound(variable)))
            .collect();
        let goal = self.goal.map_variables(|variable| values[variable as usize].clone());
        Question { database: self.database, ..Question::of_goal(goal, names) }
    }

    fn name_in_a_head(&self, program: &Program, position: usize) -> Option<Symbol> {
        program.predicates[program.callee(&self.goal)?].clauses.iter().rev().find_map(|clause| {
            let name = clause.names[clause.head.args()[position].as_var()? as usize];
            Some(name).filter(|name| !name.name().starts_with('_'))
        })
    }

    /// A predicate that runs it, with its calls marked as the engine's are.
    pub(super) fn as_predicate(&self, program: &Program) -> Predicate {
        of_query(program, query_body(&self.goal), &visible_variables(&self.goal, &self.names))
    }

    /// Whether it is a single query, which can be run as it stands.
    pub fn is_concrete(&self) -> bool {
        self.given.iter().all(|&given| given == Given::Unbound)
    }
}

/// The position of the list that a grammar rule parses. Mode inference often takes that to be built, as it
/// also may be. This only chooses what to ask, so it may guess from the clause's text.
pub fn parsed_list(predicate: &Predicate) -> Option<usize> {
    let is_rule =
        predicate.kind == Kind::Inductive && predicate.clauses.first()?.place.text().contains("-->");
    (predicate.functor.arity as usize).checked_sub(2).filter(|_| is_rule)
}

/// The name of a variable that nobody has named.
pub fn letter(variable: u32) -> Symbol {
    Symbol::new(&match variable {
        0..26 => char::from(b'A' + variable as u8).to_string(),
        _ => format!("V{variable}"),
    })
}
