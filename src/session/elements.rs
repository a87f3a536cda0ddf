//! A stream as an iterator of its elements.

use super::stage::hidden_query;
use super::{Detail, Error, Options, Progress, Query, Session, Solution, Value};
use crate::term::Term;

/// The elements of a list or a stream, each computed in full when it is asked for. See [`Session::stream`].
///
/// It ends where the list first ends, or after an error. It is an error if the goal fails, or backtracks
/// over an element that has been given.
#[derive(Debug)]
pub struct Elements {
    query: Query,
    variable: String,
    given: i64,
    has_ended: bool,
}

impl Session {
    /// The elements that `goal` gives to its `variable`. Those that have been read take no memory, unless the
    /// program itself holds on to them.
    ///
    /// ```
    /// let mut session = corecur::Session::new();
    /// session.consult_text("fibs.pl", "fibs(A, B, [A|T]) :- C is A + B, fibs(B, C, T).")?;
    /// let mut sum = 0;
    /// for element in session.stream("fibs(0, 1, S)", "S")?.take(10) {
    ///     sum += element?.as_integer().expect("these are small");
    /// }
    /// assert_eq!(sum, 88);
    /// # Ok::<(), corecur::Error>(())
    /// ```
    pub fn stream(&self, goal: &str, variable: &str) -> Result<Elements, Error> {
        self.stream_with(goal, variable, &Options::default())
    }

    /// Like [`Session::stream`], with other options.
    pub fn stream_with(&self, goal: &str, variable: &str, options: &Options) -> Result<Elements, Error> {
        let read = self.read_goal(goal)?;
        let Some(stream) = read.names.iter().position(|name| name.name() == variable) else {
            return Err(Error::input(format!("the goal has no variable {variable}")));
        };
        let item = read.names.len() as u32;
        let walk = Term::named("$elements", [Term::Var(stream as u32), Term::Int(0), Term::Var(item)]);
        let goal = hidden_query(Term::conjunction([read.term, walk].into_iter()), Some(item));
        // Each element is an answer, and running ahead before every one would cost far more than it does.
        let mut options = *options;
        options.limits.run_ahead_steps = 0;
        let query = self.start(goal, options)?;
        Ok(Elements { query, variable: variable.to_owned(), given: 0, has_ended: false })
    }
}

impl Elements {
    /// What `write/1` and the like have written since this was last called.
    pub fn take_output(&mut self) -> String {
        self.query.take_output()
    }

    fn find(&mut self) -> Result<Option<Value>, Error> {
        let trouble = |message: String| Err(Error::run(message));
        let (name, given) = (&self.variable, self.given);
        let bindings = loop {
            match self.query.advance()? {
                Progress::Exhausted => {
                    return trouble(format!("the goal failed after {given} elements of {name}"));
                }
                Progress::Found if let Solution::Answer(answer) = self.query.solution(Detail::BRIEF) => {
                    break answer.bindings;
                }
                Progress::Found | Progress::Working => {}
            }
        };
        let (kind, position, term) = match &bindings.equations[..] {
            [(_, item)] if let Some((kind, [Term::Int(position), term])) = item.parts() => {
                (kind, *position, term)
            }
            _ => return trouble(format!("element {} of {name} is a cyclic term", given + 1)),
        };
        let value = Value { term: term.clone(), printer: bindings.printer.clone() };
        match kind.name() {
            _ if position != given => {
                trouble(format!("backtracking has withdrawn element {} of {name}", position + 1))
            }
            "item" => Ok(Some(value)),
            _ if *term == Term::NIL => Ok(None),
            _ => trouble(format!("{name} is not a list: after {given} elements it has {value}")),
        }
    }
}

impl Iterator for Elements {
    type Item = Result<Value, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        }
        let next = self.find().transpose();
        (self.given, self.has_ended) = (self.given + 1, !matches!(next, Some(Ok(_))));
        next
    }
}
