//! `must_be/2`, which the library's own checks use too.

use std::cmp::Ordering;

use super::text::Accepts;
use super::{Attempt, Context};
use crate::engine::store::{Cell, tag};
use crate::program::Builtin;
use crate::term::Functor;

impl Context<'_> {
    pub(super) fn must_be(&mut self, kind: Cell, term: Cell) -> Attempt<()> {
        let (mut todo, mut met) = (Vec::new(), self.heap.sharing());
        self.check_type(kind, term, &mut todo)?;
        while let Some((kind, term)) = todo.pop() {
            if met.is_new((kind, term)) {
                self.check_type(kind, term, &mut todo)?;
            }
        }
        Ok(())
    }

    /// The elements of a list go to `todo`, each with its type.
    fn check_type(&mut self, kind: Cell, term: Cell, todo: &mut Vec<(Cell, Cell)>) -> Attempt<()> {
        let kind = self.require(kind)?;
        let spelling = self.heap.functor(kind).map_or(("", 0), Functor::spelling);
        match spelling {
            ("any", 0) => {}
            ("var", 0) if self.inspect(term)?.is_ref() => {}
            ("var", 0) => return Err(self.raise("uninstantiation_error", &[term])),
            ("acyclic" | "cyclic", 0) if self.heap.is_cyclic(&[term]) == (spelling.0 == "cyclic") => {}
            ("acyclic" | "cyclic", 0) => return Err(self.domain_error(&format!("{}_term", spelling.0), term)),
            ("ground", 0) => {
                self.force_all(term)?;
                if let Some(&variable) = self.heap.variables(term).first() {
                    self.require(variable)?;
                }
            }
            ("list" | "proper_list" | "list_or_partial_list", 0) => {
                let (_, end) = self.skip_list(term)?;
                let is_partial = spelling.0 == "list_or_partial_list";
                if !(is_partial && end.is_ref()) && self.require(end)? != Cell::NIL {
                    return Err(self.type_error(if is_partial { "list" } else { spelling.0 }, term));
                }
            }
            ("chars" | "codes", 0) | ("list" | "list_of", 1) => {
                let element = match self.heap.arguments(kind).next() {
                    Some(address) => self.heap.value_at(address),
                    None => self.heap.named(spelling.0.trim_end_matches('s'), &[]),
                };
                let (_, end) = self.skip_list(term)?;
                if self.require(end)? != Cell::NIL {
                    let expected = self.heap.named("list", &[element]);
                    return Err(self.raise("type_error", &[expected, term]));
                }
                todo.extend(self.list_items(term)?.into_iter().rev().map(|item| (element, item)));
            }
            _ => {
                let value = self.inspect(term)?;
                let Some(fits) = self.fits(kind, spelling, value)? else {
                    return Err(self.error("existence_error", &["type"], Some(kind)));
                };
                if !fits {
                    self.require(value)?;
                    return Err(self.raise("type_error", &[kind, value]));
                }
            }
        }
        Ok(())
    }

    /// `None` if there is no such type.
    fn fits(&mut self, kind: Cell, spelling: (&str, u32), value: Cell) -> Attempt<Option<bool>> {
        let is = |test| self.has_type(test, value);
        let sign = || is(Builtin::Integer).then(|| self.heap.compare_roots(value, Cell::index(0)));
        let parameter = |index| self.heap.value_at(self.heap.arguments(kind).start + index);
        Ok(Some(match spelling {
            ("integer" | "rational", 0) => is(Builtin::Integer),
            ("nonneg", 0) => sign().is_some_and(Ordering::is_ge),
            ("positive_integer", 0) => sign().is_some_and(Ordering::is_gt),
            ("negative_integer", 0) => sign().is_some_and(Ordering::is_lt),
            ("nonvar", 0) => is(Builtin::Nonvar),
            ("float", 0) => is(Builtin::Float),
            ("number", 0) => is(Builtin::Number),
            ("atom" | "symbol", 0) => is(Builtin::Atom),
            ("atomic" | "constant", 0) => is(Builtin::Atomic),
            ("string", 0) => is(Builtin::String),
            ("compound", 0) => is(Builtin::Compound),
            ("callable", 0) => is(Builtin::Callable),
            ("pair", 0) => self.heap.functor(value) == Some(Functor::named("-", 2)),
            ("boolean" | "bool", 0) => is(Builtin::Atom) && matches!(value.symbol().name(), "true" | "false"),
            ("char", 0) => value.tag() == tag::ATOM && self.code_or_character(value).is_some(),
            ("code", 0) => value.is_int() && self.code_or_character(value).is_some(),
            ("text", 0) => self.text_if_any(value, Accepts::Text)?.is_some(),
            ("oneof", 1) => {
                let choices = self.list_items(parameter(0))?;
                !value.is_ref() && choices.into_iter().any(|choice| self.heap.compare(choice, value).is_eq())
            }
            ("between", 2) => {
                let (low, high) = (parameter(0), parameter(1));
                let is_float = |bound| self.has_type(Builtin::Float, bound);
                is(if is_float(low) || is_float(high) { Builtin::Number } else { Builtin::Integer })
                    && self.compare_values(low, value)?.is_some_and(Ordering::is_le)
                    && self.compare_values(value, high)?.is_some_and(Ordering::is_le)
            }
            _ => return Ok(None),
        }))
    }
}
