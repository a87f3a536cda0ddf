//! The results of a query.

use std::fmt;
use std::sync::Arc;

use super::Value;
use crate::engine::{Equations, VariableNames};
use crate::program::Program;
use crate::syntax::{Operators, Style, TooLong, Writer};
use crate::term::{Functor, Term};

/// Writes the terms of one query.
#[derive(Clone)]
pub struct Printer {
    pub program: Arc<Program>,
    pub operators: Operators,
    pub names: Arc<VariableNames>,
}

impl Printer {
    /// For the right side of `=`.
    pub const VALUE: Style = Style { priority: 699, ..Style::SPACED };

    pub(super) fn new(program: &Arc<Program>, names: Arc<VariableNames>) -> Printer {
        Printer { program: program.clone(), operators: program.dialect.operators.clone(), names }
    }

    pub fn writer<T>(
        &self,
        style: Style,
        interrupt: Option<&dyn Fn() -> bool>,
        write: impl FnOnce(&Writer<'_>) -> T,
    ) -> T {
        let name_variable = &|variable| self.names.name(variable);
        write(&Writer { operators: &self.operators, style, name_variable, interrupt })
    }

    pub fn write(&self, term: &Term, style: Style) -> Result<String, TooLong> {
        self.writer(style, None, |writer| writer.write(term))
    }

    /// For a message: cut short if it is long.
    pub fn show(&self, term: &Term, style: Style) -> String {
        self.writer(style, None, |writer| writer.show(term))
    }

    pub(super) fn whole_if_possible(&self, term: &Term, style: Style) -> String {
        self.writer(style, None, |writer| writer.whole_if_possible(term))
    }
}

/// Variables with their values. `Display` writes them as a query: `X = 1, Y = [a|_A]`.
///
/// A term whose text would pass 256 MiB is cut short with `…`.
#[derive(Clone)]
pub struct Bindings {
    pub(crate) equations: Equations,
    pub(crate) printer: Printer,
}

impl Bindings {
    /// The value of the variable `name` in Prolog syntax, if it is bound.
    pub fn get(&self, name: &str) -> Option<String> {
        self.value(name).map(|value| value.to_string())
    }

    /// The value of the variable `name`, if it is bound.
    pub fn value(&self, name: &str) -> Option<Value> {
        let (_, term) =
            self.equations.iter().find(|(variable, _)| self.printer.names.name(*variable) == name)?;
        Some(Value { term: term.clone(), printer: self.printer.clone() })
    }

    /// Each name with its value in Prolog syntax.
    pub fn iter(&self) -> impl Iterator<Item = (String, String)> {
        let written = |(variable, value): &(u32, Term)| {
            (self.printer.names.name(*variable), self.printer.whole_if_possible(value, Style::COMPACT))
        };
        self.equations.iter().map(written)
    }
}

impl fmt::Display for Bindings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (variable, value)) in self.equations.iter().enumerate() {
            let (comma, name) = (if index > 0 { ", " } else { "" }, self.printer.names.name(*variable));
            write!(f, "{comma}{name} = {}", self.printer.whole_if_possible(value, Printer::VALUE))?;
        }
        if self.equations.is_empty() { f.write_str("true") } else { Ok(()) }
    }
}

impl fmt::Debug for Bindings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// One result of a query.
#[derive(Clone, Debug)]
pub enum Solution {
    /// A finite part of an answer that is still being computed. Backtracking may withdraw it.
    Approximation(Approximation),
    /// Nothing more can be learnt about the visible variables on this branch.
    Answer(Answer),
}

impl Solution {
    /// The visible variables that are bound.
    pub fn bindings(&self) -> &Bindings {
        match self {
            Solution::Approximation(approximation) => &approximation.bindings,
            Solution::Answer(answer) => &answer.bindings,
        }
    }

    /// The index of the approximation that this extends, or 0 for the query. Any later ones are withdrawn.
    pub fn refines(&self) -> u64 {
        match self {
            Solution::Approximation(approximation) => approximation.refines,
            Solution::Answer(answer) => answer.refines,
        }
    }
}

/// See [`Solution::Approximation`].
#[derive(Clone, Debug)]
pub struct Approximation {
    pub(crate) index: u64,
    pub(crate) refines: u64,
    pub(crate) bindings: Bindings,
    pub(crate) mgu: Bindings,
}

impl Approximation {
    /// Counts the approximations of a query, from 1.
    pub fn index(&self) -> u64 {
        self.index
    }

    /// What this adds to the approximation that it refines.
    pub fn mgu(&self) -> &Bindings {
        &self.mgu
    }
}

/// See [`Solution::Answer`].
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) refines: u64,
    pub(crate) bindings: Bindings,
    pub(crate) pending: Vec<Term>,
    /// More than `pending` holds, if that was read in brief.
    pub(crate) pending_count: usize,
    pub(crate) closes_loop: bool,
    /// The predicate of a closed loop that the checker did not certify.
    pub(crate) uncertified: Option<Functor>,
    pub(crate) lemmas: Vec<String>,
    pub(crate) undecided: Vec<String>,
}

impl Answer {
    /// The goals that have yet to be proved. The answer holds provided that they do.
    pub fn pending(&self) -> Vec<String> {
        let printer = &self.bindings.printer;
        self.pending.iter().map(|goal| printer.whole_if_possible(goal, Style::COMPACT)).collect()
    }

    /// A sentence for each unproved thing that the answer rests on, other than its pending goals.
    pub fn undecided(&self) -> &[String] {
        &self.undecided
    }

    /// In rational mode: each lemma that was proved for a loop that grows, as a clause.
    pub fn lemmas(&self) -> &[String] {
        &self.lemmas
    }

    /// In rational mode, if the answer rests on closed loops: whether all are certified as productive.
    pub fn productive(&self) -> Option<bool> {
        self.closes_loop.then_some(self.uncertified.is_none())
    }
}
