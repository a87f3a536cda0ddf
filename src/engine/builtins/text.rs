//! Text in its forms: reading it from a term, and making a term of it.

use std::borrow::Cow;

use super::write::WriteOptions;
use super::{Attempt, Context};
use crate::engine::store::{Cell, tag};
use crate::syntax::parse_number;
use crate::term::Symbol;

pub(super) type Text = Cow<'static, str>;

/// The terms that an argument takes for text. A list holds only characters or only codes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Accepts {
    /// An atom, a string or a number.
    Atomic,
    /// Also a list, though `[]` is the atom.
    AtomicOrList,
    /// The same, but `[]` is empty.
    Anything,
    /// An atom, a string or a list.
    Text,
    /// A list or a string.
    List,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Atom,
    String,
    Chars,
    Codes,
    NumberOrAtom,
}

impl Form {
    /// As the library spells it.
    pub fn named(name: Cell) -> Form {
        match name.symbol().name() {
            "string" => Form::String,
            "chars" => Form::Chars,
            "codes" => Form::Codes,
            _ => Form::Atom,
        }
    }

    /// For an error about an argument that should be an atom or a string.
    pub fn type_name(self) -> &'static str {
        if self == Form::String { "string" } else { "atom" }
    }

    /// One element of a list in this form.
    pub fn character(self, character: char) -> Cell {
        match self {
            Form::Codes => Cell::index(character as usize),
            _ => Cell::atom(Symbol::new(character.encode_utf8(&mut [0; 4]))),
        }
    }
}

pub(super) enum NotText {
    /// It depends on this variable.
    Open(Cell),
    /// An element of the list, with the type that it should have had.
    Element(&'static str, Cell),
    Other,
}

impl Context<'_> {
    /// The text of `term` as it stands, with no demand.
    pub(super) fn peek_text(&mut self, term: Cell, accepts: Accepts) -> Result<Text, NotText> {
        let term = self.heap.deref(term);
        let takes_numbers = !matches!(accepts, Accepts::Text | Accepts::List);
        match term.tag() {
            tag::REF => Err(NotText::Open(term)),
            tag::TEXT => Ok(self.heap.detached_spelling(term)),
            _ if term == Cell::NIL && !matches!(accepts, Accepts::Atomic | Accepts::AtomicOrList) => {
                Ok("".into())
            }
            tag::ATOM if accepts != Accepts::List => Ok(self.heap.detached_spelling(term)),
            tag::INT if takes_numbers => Ok(term.int().to_string().into()),
            tag::BOXED if takes_numbers => {
                self.written(term, &WriteOptions::WRITE).map(Text::from).map_err(|_| NotText::Other)
            }
            _ if term.is_list() && accepts != Accepts::Atomic => self.peek_list_text(term),
            _ => Err(NotText::Other),
        }
    }

    fn peek_list_text(&mut self, list: Cell) -> Result<Text, NotText> {
        let (_, end) = self.pass_cells(usize::MAX, list);
        if end.is_list() {
            return Err(NotText::Other);
        }
        let first = self.heap.value_at(list.payload());
        let has_characters = first.tag() == tag::ATOM && self.code_or_character(first).is_some();
        let expected = if has_characters { "character" } else { "character_code" };
        let character = |item: Cell| match self.code_or_character(item) {
            Some(character) if item.is_int() != has_characters => Ok(character),
            _ if item.is_ref() => Err(NotText::Open(item)),
            _ => Err(NotText::Element(expected, item)),
        };
        let text = self.elements(list).map(character).collect::<Result<Text, _>>()?;
        match end {
            Cell::NIL => Ok(text),
            _ if end.is_ref() => Err(NotText::Open(end)),
            _ => Err(NotText::Other),
        }
    }

    /// The text of `term`, which should be of the type `expected`.
    pub(super) fn text(&mut self, term: Cell, accepts: Accepts, expected: &str) -> Attempt<Text> {
        loop {
            match self.peek_text(term, accepts) {
                Ok(text) => {
                    self.heap.history.walked += text.len() as u64 / 16;
                    return Ok(text);
                }
                Err(NotText::Open(variable)) => self.skip_list(term).and_then(|_| self.require(variable))?,
                Err(NotText::Element(expected, item)) => return Err(self.type_error(expected, item)),
                Err(NotText::Other) => return Err(self.type_error(expected, term)),
            };
        }
    }

    /// The text of `term`, if it has one once what it depends on has been computed.
    pub(super) fn text_if_any(&mut self, term: Cell, accepts: Accepts) -> Attempt<Option<Text>> {
        match self.peek_text(term, accepts) {
            Err(NotText::Open(variable)) => {
                self.skip_list(term).and_then(|_| self.inspect(variable)).map(|_| None)
            }
            read => Ok(read.ok()),
        }
    }

    /// For a dereferenced term.
    pub(super) fn code_or_character(&self, term: Cell) -> Option<char> {
        match term.tag() {
            tag::INT => u32::try_from(term.int()).ok().and_then(char::from_u32),
            tag::ATOM => self.heap.spelling(term).parse().ok(),
            _ => None,
        }
    }

    /// A code, or an atom or string of one character.
    pub(super) fn character(&mut self, term: Cell) -> Attempt<char> {
        let term = self.require(term)?;
        let character = match term.tag() {
            tag::TEXT => self.heap.spelling(term).parse().ok(),
            _ => self.code_or_character(term),
        };
        character.ok_or_else(|| self.type_error("character", term))
    }

    pub(super) fn text_as(&mut self, form: Form, text: &str) -> Attempt<Cell> {
        self.afford(
            text.len() * if matches!(form, Form::Chars | Form::Codes) { 2 * size_of::<Cell>() } else { 1 },
        )?;
        Ok(match form {
            Form::Atom => self.heap.put_text(tag::ATOM, text),
            Form::String => self.heap.put_text(tag::TEXT, text),
            Form::Chars | Form::Codes => text
                .chars()
                .rfold(Cell::NIL, |tail, character| self.heap.cons(form.character(character), tail)),
            Form::NumberOrAtom => {
                self.number_spelt(text).unwrap_or_else(|| self.heap.put_text(tag::ATOM, text))
            }
        })
    }

    pub(super) fn number_spelt(&mut self, text: &str) -> Option<Cell> {
        parse_number(text).map(|number| self.heap.put(&number, &mut Vec::new()))
    }

    pub(super) fn unify_text(&mut self, result: Cell, form: Form, text: &str) -> Attempt<bool> {
        self.text_as(form, text).map(|value| self.unify(result, value))
    }
}
