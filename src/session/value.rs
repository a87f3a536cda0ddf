//! Typed access to the terms of a result.

use std::fmt;

use super::solution::Printer;
use crate::syntax::Style;
use crate::term::{Symbol, Term};

/// A term of a result, which is cheap to clone. `Display` writes it in Prolog syntax.
///
/// ```
/// use corecur::{Session, View};
///
/// let answer = Session::new().query("X = point(3, [a, b], _)")?.next().expect("it succeeds")?;
/// let point = answer.bindings().value("X").expect("X is bound");
/// let View::Compound(name, arguments) = point.view() else { panic!("{point} is a compound") };
/// assert_eq!((name, arguments[0].as_integer()), ("point", Some(3)));
/// assert_eq!(arguments[1].as_list().expect("it is a list")[1].as_atom(), Some("b"));
/// assert!(matches!(arguments[2].view(), View::Variable(_)));
/// # Ok::<(), corecur::Error>(())
/// ```
#[derive(Clone)]
pub struct Value {
    pub(super) term: Term,
    pub(super) printer: Printer,
}

/// The outermost part of a [`Value`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum View<'v> {
    /// A variable, by the name that results give it. In a cyclic term, that name has a binding of its own.
    Variable(String),
    /// An atom other than `[]`.
    Atom(&'v str),
    /// An integer that fits 64 bits.
    Integer(i64),
    /// Any other integer, in decimal.
    BigInteger(String),
    /// A float.
    Float(f64),
    /// A string, as `"text"` reads by default.
    String(&'v str),
    /// The elements of a list and, unless it ends in `[]`, what follows them: for a stream, a variable.
    List(Vec<Value>, Option<Value>),
    /// The name and the arguments of a compound that is not a list.
    Compound(&'v str, Vec<Value>),
}

impl Value {
    /// What kind of term this is, with its parts.
    pub fn view(&self) -> View<'_> {
        let part = |term: &Term| Value { term: term.clone(), printer: self.printer.clone() };
        match (&self.term, self.term.parts()) {
            (_, Some((Symbol::NIL, []) | (Symbol::CONS, [_, _]))) => {
                let (elements, tail) = self.term.elements();
                View::List(elements.into_iter().map(part).collect(), (*tail != Term::NIL).then(|| part(tail)))
            }
            (Term::Var(variable), _) => View::Variable(self.printer.names.name(*variable)),
            (Term::Atom(name), _) => View::Atom(name.name()),
            (Term::Int(value), _) => View::Integer(*value),
            (Term::Big(value), _) => View::BigInteger(value.to_string()),
            (Term::Float(value), _) => View::Float(*value),
            (Term::Text(text), _) => View::String(text.name()),
            (Term::Compound(compound), _) => {
                View::Compound(compound.name.name(), compound.args.iter().map(part).collect())
            }
        }
    }

    /// Its value, if it is an integer that fits 64 bits.
    pub fn as_integer(&self) -> Option<i64> {
        if let Term::Int(value) = self.term { Some(value) } else { None }
    }

    /// Its name, if it is an atom other than `[]`.
    pub fn as_atom(&self) -> Option<&str> {
        if let View::Atom(name) = self.view() { Some(name) } else { None }
    }

    /// Its elements, if it is a list that ends in `[]`.
    pub fn as_list(&self) -> Option<Vec<Value>> {
        if let View::List(elements, None) = self.view() { Some(elements) } else { None }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.printer.whole_if_possible(&self.term, Style::COMPACT))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
