//! Built-ins that relate two forms of one text.

use super::input::about_variables;
use super::text::{Accepts, Form, NotText};
use super::write::WriteOptions;
use super::{Attempt, Context};
use crate::engine::store::{Cell, tag};
use crate::syntax::{ReadTerm, Reader};
use crate::term::Term;

/// One argument of a conversion: what it takes, the type that an error names, and what it gives.
#[derive(Clone, Copy)]
pub(super) struct Side(Accepts, &'static str, Form);

pub(super) const ATOM: Side = Side(Accepts::Atomic, "atom", Form::Atom);
pub(super) const NAME: Side = Side(Accepts::Atomic, "atomic", Form::NumberOrAtom);
pub(super) const TEXT: Side = Side(Accepts::Anything, "text", Form::String);
pub(super) const CHARS: Side = Side(Accepts::List, "list", Form::Chars);
pub(super) const CODES: Side = Side(Accepts::List, "list", Form::Codes);
pub(super) const LOOSE_ATOM: Side = Side(Accepts::AtomicOrList, "atom", Form::Atom);
pub(super) const LOOSE_STRING: Side = Side(Accepts::Anything, "string", Form::String);

impl Context<'_> {
    /// Whether `result` spells `text` in any form that it may take. If it is open, it is made to.
    fn spells(&mut self, result: Cell, Side(accepts, expected, form): Side, text: &str) -> Attempt<bool> {
        match self.peek_text(result, accepts) {
            Ok(given) => Ok(given == text),
            Err(NotText::Open(_)) => self.unify_text(result, form, text),
            Err(_) if matches!(accepts, Accepts::AtomicOrList | Accepts::Anything) => Ok(false),
            Err(_) => self.text(result, accepts, expected).map(|given| given == text),
        }
    }

    /// Whether a conversion goes from `second` to `first`.
    fn goes_back(&self, first: Cell, second: Cell) -> Attempt<bool> {
        Ok(self.inspect(first)?.is_ref() && !self.inspect(second)?.is_ref())
    }

    pub(super) fn convert(&mut self, args: &[Cell], first: Side, second: Side) -> Attempt<bool> {
        if self.goes_back(args[0], args[1])? {
            let text = self.text(args[1], second.0, second.1)?;
            return self.unify_text(args[0], first.2, &text);
        }
        let text = self.text(args[0], first.0, first.1)?;
        // The predicates on strings take any text for one that they only compare.
        let accepts =
            if first.0 == Accepts::Anything && second.0 == Accepts::List { first.0 } else { second.0 };
        self.spells(args[1], Side(accepts, second.1, second.2), &text)
    }

    pub(super) fn text_to_string(&mut self, text: Cell, string: Cell) -> Attempt<bool> {
        let text = self.text(text, Accepts::Text, "text")?;
        self.spells(string, LOOSE_STRING, &text)
    }

    pub(super) fn recase(&mut self, args: &[Cell], recase: fn(char) -> char, form: Form) -> Attempt<bool> {
        let text: String = self.text(args[0], Accepts::Atomic, "atomic")?.chars().map(recase).collect();
        self.spells(args[1], Side(Accepts::Atomic, form.type_name(), form), &text)
    }

    /// `number_codes/2` and its like. A text that is all there is read, since a number has many.
    pub(super) fn number_text(&mut self, number: Cell, text: Cell, form: Form) -> Attempt<bool> {
        if !number.is_ref() && !number.is_number() {
            return Err(self.type_error("number", number));
        }
        if self.text_if_any(text, Accepts::List)?.is_none() && !self.goes_back(number, text)? {
            let written = self.text(number, Accepts::Atomic, "number")?;
            return self.spells(text, Side(Accepts::List, "list", form), &written);
        }
        let text = self.text(text, Accepts::List, "list")?;
        match self.number_spelt(if form == Form::String { &text } else { text.trim_start() }) {
            Some(value) => Ok(self.unify(number, value)),
            None if form == Form::String => Ok(false),
            None => Err(self.error("syntax_error", &["illegal_number"], None)),
        }
    }

    pub(super) fn atom_number(&mut self, atom: Cell, number: Cell) -> Attempt<bool> {
        if self.goes_back(atom, number)? {
            if !number.is_number() {
                return Err(self.type_error("number", number));
            }
            let text = self.text(number, Accepts::Atomic, "number")?;
            return self.unify_text(atom, Form::Atom, &text);
        }
        if atom.is_number() {
            return Err(self.type_error("atom", atom));
        }
        let text = self.text(atom, Accepts::Atomic, "atom")?;
        Ok(self.number_spelt(&text).is_some_and(|value| self.unify(number, value)))
    }

    /// The two terms that `char_code(character, code)` unifies.
    pub(super) fn char_code(&mut self, character: Cell, code: Cell) -> Attempt<(Cell, Cell)> {
        let given = self.code_or_character(character).filter(|_| character.tag() == tag::ATOM);
        if given.is_none() && !self.inspect(character)?.is_ref() {
            return Err(self.type_error("character", character));
        }
        if let Some(given) = given.filter(|_| code.is_ref()) {
            return Ok((code, Form::Codes.character(given)));
        }
        self.small_integer(code)?;
        match self.code_or_character(code) {
            Some(coded) => Ok((character, Form::Chars.character(coded))),
            None => Err(self.type_error("character_code", code)),
        }
    }

    /// The two terms that `term_to_atom(term, text)` unifies.
    pub(super) fn term_text(&mut self, term: Cell, text: Cell, form: Form) -> Attempt<(Cell, Cell)> {
        if self.inspect(text)?.is_ref() {
            self.force_all(term)?;
            let written = self.written(term, &WriteOptions::QUOTED)?;
            return Ok((text, self.text_as(form, &written)?));
        }
        let read = self.term_spelt(text)?;
        Ok((term, self.heap.put(&read.term, &mut Vec::new())))
    }

    fn term_spelt(&mut self, text: Cell) -> Attempt<ReadTerm> {
        let text = self.text(text, Accepts::AtomicOrList, "text")?;
        Reader::only_term(if text.trim().is_empty() { "end_of_file" } else { &text }, self.dialect())
            .map_err(|error| self.error("syntax_error", &[&error.message], None))
    }

    pub(super) fn atom_to_term(&mut self, text: Cell, term: Cell, bindings: Cell) -> Attempt<bool> {
        let (read, mut variables) = (self.term_spelt(text)?, Vec::new());
        let value = self.heap.put(&read.term, &mut variables);
        let equations = self.heap.put(&about_variables("variable_names", &read), &mut variables);
        Ok(self.unify(term, value) && self.unify(bindings, equations))
    }

    /// The list of `op(Priority, Type, Name)` by which text is read.
    pub(super) fn operators(&mut self) -> Cell {
        let operators = self.dialect().operators.all().into_iter().map(|(priority, kind, name)| {
            Term::named("op", [Term::Int(priority.into()), Term::atom(&kind), Term::Atom(name)])
        });
        self.heap.put(&Term::list(operators, Term::NIL), &mut Vec::new())
    }
}
