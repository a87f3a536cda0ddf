//! Built-ins on atoms and strings.

use std::borrow::Cow;

use super::Context;
use super::{Attempt, Interrupt};
use crate::engine::store::{Cell, tag};
use crate::syntax::{DoubleQuotes, Reader, Style, Writer, parse_number};
use crate::term::{Symbol, Term};

type Text = Cow<'static, str>;

impl Context<'_> {
    /// The text of an atom, a string or a number.
    pub(super) fn atomic_text(&mut self, term: Cell) -> Attempt<Text> {
        match self.require(term)? {
            term if matches!(term.tag(), tag::ATOM | tag::TEXT) => Ok(term.symbol().name().into()),
            term if term.is_number() => {
                Ok(self.written(term, Style { quoted: false, ..Style::COMPACT })?.into())
            }
            term => Err(self.type_error("atomic", term)),
        }
    }

    /// Also a list of characters or of codes, so `[]` is the empty text.
    pub(super) fn any_text(&mut self, term: Cell) -> Attempt<Text> {
        let term = self.require(term)?;
        if !term.is_list() && term != Cell::NIL {
            return self.atomic_text(term);
        }
        self.list_items(term)?.into_iter().map(|item| self.character(item)).collect()
    }

    pub(super) fn character(&mut self, term: Cell) -> Attempt<char> {
        let term = self.require(term)?;
        let character = match term.tag() {
            tag::INT => u32::try_from(term.int()).ok().and_then(char::from_u32),
            tag::ATOM => term.symbol().name().parse().ok(),
            _ => None,
        };
        character.ok_or_else(|| self.type_error("character", term))
    }

    /// `text` in one of the forms that the library names. `None` is a number that it does not spell.
    pub(super) fn text_as(&mut self, form: &str, text: &str) -> Attempt<Option<Cell>> {
        self.afford(text.len() * if matches!(form, "chars" | "codes") { 128 } else { 1 })?;
        let term = match form {
            "string" => DoubleQuotes::Text.term(text),
            "chars" => DoubleQuotes::Chars.term(text),
            "codes" => DoubleQuotes::Codes.term(text),
            "upper" => Term::atom(&text.to_uppercase()),
            "lower" => Term::atom(&text.to_lowercase()),
            "number" | "number_or_fail" | "number_or_atom" => match (parse_number(text.trim_start()), form) {
                (Some(number), _) => number,
                (None, "number") => return Err(self.error("syntax_error", &["illegal_number"], None)),
                (None, "number_or_fail") => return Ok(None),
                (None, _) => Term::atom(text),
            },
            _ => Term::atom(text),
        };
        Ok(Some(self.heap.put(&term, &mut Vec::new())))
    }

    fn unify_text(&mut self, result: Cell, form: &str, text: &str) -> Attempt<bool> {
        Ok(self.text_as(form, text)?.is_some_and(|value| self.unify(result, value)))
    }

    /// Relates `first` and `second`, which spell the same text in their `forms`.
    pub(super) fn convert(&mut self, forms: [Cell; 2], first: Cell, second: Cell) -> Attempt<bool> {
        let [first_form, second_form] = forms.map(|form| form.symbol().name());
        let can_go_back =
            !matches!(second_form, "upper" | "lower") && (!second.is_ref() || self.inspect(second).is_err());
        if self.inspect(first)?.is_ref() && can_go_back {
            let text = self.any_text(second)?;
            return self.unify_text(first, first_form, &text);
        }
        let text = if first_form == "string" { self.any_text(first)? } else { self.atomic_text(first)? };
        self.unify_text(second, second_form, &text)
    }

    /// The two terms that `char_code(character, code)` unifies.
    pub(super) fn char_code(&mut self, character: Cell, code: Cell) -> Attempt<(Cell, Cell)> {
        if self.inspect(character)?.is_ref() {
            self.small_integer(code)?;
            return Ok((character, Cell::atom(Symbol::new(&self.character(code)?.to_string()))));
        }
        self.atom_name(character)?;
        Ok((code, Cell::index(self.character(character)? as usize)))
    }

    pub(super) fn join(&mut self, parts: Cell, separator: Cell, form: Cell) -> Attempt<Cell> {
        let separator = self.atomic_text(separator)?;
        let parts: Vec<Text> =
            self.list_items(parts)?.into_iter().map(|part| self.atomic_text(part)).collect::<Attempt<_>>()?;
        self.afford(parts.iter().map(|part| 2 * (part.len() + separator.len())).sum())?;
        Ok(self.text_as(form.symbol().name(), &parts.join(&separator))?.unwrap_or(Cell::NIL))
    }

    /// `'$slice'(Text, Before, Length, Form, Part)`.
    pub(super) fn slice(&mut self, args: &[Cell]) -> Attempt<bool> {
        let (before, length) = (self.small_integer(args[1])? as usize, self.small_integer(args[2])? as usize);
        let part: String = self.atomic_text(args[0])?.chars().skip(before).take(length).collect();
        if args[4].is_ref() {
            self.unify_text(args[4], args[3].symbol().name(), &part)
        } else {
            Ok(self.atomic_text(args[4])? == part)
        }
    }

    fn text_list<'t>(&mut self, form: &str, parts: impl Iterator<Item = &'t str>) -> Attempt<Cell> {
        let items: Vec<Cell> =
            parts.filter_map(|part| self.text_as(form, part).transpose()).collect::<Attempt<_>>()?;
        Ok(self.heap.list(&items, Cell::NIL))
    }

    pub(super) fn split(&mut self, whole: Cell, separator: Cell) -> Attempt<Cell> {
        let (text, between) = (self.atomic_text(whole)?, self.atomic_text(separator)?);
        if between.is_empty() {
            return Err(self.error("domain_error", &["non_empty_atom"], Some(separator)));
        }
        self.text_list("atom", text.split(&*between))
    }

    pub(super) fn split_string(&mut self, whole: Cell, separators: Cell, padding: Cell) -> Attempt<Cell> {
        let (text, separators, padding) =
            (self.any_text(whole)?, self.any_text(separators)?, self.any_text(padding)?);
        let is_padding = |c: char| padding.contains(c);
        let mut rest = Some(text.trim_end_matches(is_padding));
        // Padding goes before the next separator is looked for, so separators that also pad act as one.
        let fields = std::iter::from_fn(|| {
            let start = rest?.trim_start_matches(is_padding);
            let split = start.split_once(|c| separators.contains(c));
            rest = split.map(|(_, after)| after);
            Some(split.map_or(start, |(field, _)| field).trim_end_matches(is_padding))
        });
        self.text_list("string", fields)
    }

    pub(super) fn char_class(&mut self, code: Cell, class: Cell) -> Attempt<bool> {
        let c = self.character(code)?;
        Ok(match self.atom_name(class)? {
            "alnum" => c.is_alphanumeric(),
            "alpha" | "csym" => c.is_alphanumeric() || c == '_',
            "csymf" => c.is_alphabetic() || c == '_',
            "digit" => c.is_ascii_digit(),
            "space" => c.is_whitespace(),
            "white" => c == ' ' || c == '\t',
            "upper" => c.is_uppercase(),
            "lower" => c.is_lowercase(),
            "punct" => c.is_ascii_punctuation(),
            "graph" => !c.is_whitespace() && !c.is_control(),
            "ascii" => c.is_ascii(),
            "end_of_line" => c == '\n' || c == '\r',
            _ => return Err(self.error("domain_error", &["char_type"], Some(class))),
        })
    }

    /// The two terms that `term_to_atom(term, text)` unifies.
    pub(super) fn term_text(&mut self, term: Cell, text: Cell) -> Attempt<(Cell, Cell)> {
        if self.inspect(text)?.is_ref() {
            self.force_all(term)?;
            let written = self.written(term, Style::COMPACT)?;
            return Ok((text, self.text_as("atom", &written)?.unwrap_or(Cell::NIL)));
        }
        match Reader::only_term(&self.atomic_text(text)?, self.dialect()) {
            Ok(read) => Ok((term, self.heap.put(&read.term, &mut Vec::new()))),
            Err(error) => Err(self.error("syntax_error", &[&error.message], None)),
        }
    }

    pub(super) fn written(&self, term: Cell, style: Style) -> Attempt<String> {
        let name_variable = &|variable| self.variable_name(variable);
        let writer = Writer { operators: &self.dialect().operators, style, name_variable, interrupt: None };
        writer
            .write(&self.plain_term(term))
            .map_err(|_| Interrupt::Limit("the term is too large to write".into()))
    }
}
