//! What a verdict is about: one query, or every query of a form.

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

#[derive(Clone, Debug)]
pub struct Question {
    pub goal: Term,
    /// For each variable, by its number.
    pub names: Vec<Symbol>,
    pub given: Vec<Given>,
    /// It was asked as a mode, and prints as one.
    pub is_mode: bool,
}

impl Question {
    pub fn of_goal(goal: Term, names: Vec<Symbol>) -> Question {
        Question { goal, given: vec![Given::Unbound; names.len()], names, is_mode: false }
    }

    pub fn of_mode(predicate: Functor, given: Vec<Given>) -> Question {
        let goal = Term::apply(predicate.name, (0..predicate.arity).map(Term::Var));
        Question { goal, names: (0..predicate.arity).map(letter).collect(), given, is_mode: true }
    }

    /// Whether it is a single query, which can be run as it stands.
    pub fn is_concrete(&self) -> bool {
        self.given.iter().all(|&given| given == Given::Unbound)
    }
}

/// The name of a variable that nobody has named.
pub fn letter(variable: u32) -> Symbol {
    Symbol::new(&match variable {
        0..26 => char::from(b'A' + variable as u8).to_string(),
        _ => format!("V{variable}"),
    })
}
