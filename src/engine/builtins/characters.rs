//! `char_type/2` and `code_type/2`.

use std::ops::Range;

use super::text::Form;
use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::syntax::{continues_name, is_symbolic, starts_name, starts_variable};
use crate::term::Functor;

/// The codes that one step of a search through Unicode looks at.
const BLOCK: u32 = 128;

#[derive(Clone, Copy)]
enum Class {
    Plain(fn(char) -> bool),
    /// Its argument is the value of a digit in this radix.
    Weighted(u32),
    /// Its argument is the value of a digit in any script.
    Decimal,
    /// Its argument is another character: how to find that, and how to get back from it.
    Paired(fn(char) -> Option<char>, fn(char) -> Option<char>),
    EndOfFile,
}

/// In the order in which they are enumerated. Those marked `true` hold only of ASCII characters.
const CLASSES: &[(&str, Class, bool)] = &[
    ("alnum", Class::Plain(is_alphanumeric), false),
    ("alpha", Class::Plain(is_letter), false),
    ("csym", Class::Plain(|c| is_alphanumeric(c) || c == '_'), false),
    ("csymf", Class::Plain(|c| is_letter(c) || c == '_'), false),
    ("prolog_var_start", Class::Plain(starts_variable), false),
    ("prolog_atom_start", Class::Plain(starts_name), false),
    ("prolog_identifier_continue", Class::Plain(continues_name), false),
    ("prolog_symbol", Class::Plain(is_symbolic), false),
    ("decimal", Class::Plain(is_decimal), false),
    ("decimal", Class::Decimal, false),
    ("ascii", Class::Plain(|c| c.is_ascii()), true),
    ("white", Class::Plain(|c| c == ' ' || c == '\t'), true),
    ("cntrl", Class::Plain(char::is_control), false),
    ("digit", Class::Plain(|c| c.is_ascii_digit()), true),
    ("print", Class::Plain(|c| !c.is_control()), false),
    ("space", Class::Plain(is_space), false),
    ("graph", Class::Plain(is_graphic), false),
    ("lower", Class::Plain(char::is_lowercase), false),
    ("upper", Class::Plain(char::is_uppercase), false),
    ("punct", Class::Plain(|c| is_graphic(c) && !is_alphanumeric(c)), false),
    ("end_of_file", Class::EndOfFile, true),
    ("end_of_line", Class::Plain(|c| ('\n'..='\r').contains(&c)), true),
    ("newline", Class::Plain(|c| c == '\n'), true),
    ("period", Class::Plain(|c| ".!?".contains(c)), true),
    ("quote", Class::Plain(|c| "'\"`".contains(c)), true),
    ("lower", Class::Paired(upper_of_lower, lower_of_upper), false),
    ("upper", Class::Paired(lower_of_upper, upper_of_lower), false),
    ("to_lower", Class::Paired(|c| Some(upper_case(c)), |c| Some(lower_case(c))), false),
    ("to_upper", Class::Paired(|c| Some(lower_case(c)), |c| Some(upper_case(c))), false),
    ("paren", Class::Paired(|c| counterpart(c, "([{", ")]}"), |c| counterpart(c, ")]}", "([{")), true),
    ("digit", Class::Weighted(10), true),
    ("xdigit", Class::Weighted(16), true),
];

fn is_alphanumeric(c: char) -> bool {
    c.is_alphabetic() || c.is_numeric() && continues_name(c)
}

/// As in C, the digits of other scripts count.
fn is_letter(c: char) -> bool {
    is_alphanumeric(c) && !c.is_ascii_digit()
}

/// Ethiopic digits may stand in a name too, but are not positional.
fn is_decimal(c: char) -> bool {
    is_alphanumeric(c) && !c.is_alphabetic() && !matches!(c, '\u{1369}'..='\u{1371}' | '\u{19da}')
}

/// No-break spaces belong to the word.
fn is_space(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\u{a0}' | '\u{2007}' | '\u{202f}')
}

fn is_graphic(c: char) -> bool {
    !is_space(c) && !c.is_control()
}

/// A character whose other case takes several, as `ß`, stays as it is.
fn single(mut cased: impl Iterator<Item = char>, original: char) -> char {
    cased.next().filter(|_| cased.next().is_none()).unwrap_or(original)
}

pub(super) fn upper_case(c: char) -> char {
    single(c.to_uppercase(), c)
}

pub(super) fn lower_case(c: char) -> char {
    single(c.to_lowercase(), c)
}

fn upper_of_lower(c: char) -> Option<char> {
    c.is_lowercase().then(|| upper_case(c))
}

fn lower_of_upper(c: char) -> Option<char> {
    c.is_uppercase().then(|| lower_case(c))
}

fn counterpart(c: char, these: &str, those: &str) -> Option<char> {
    these.find(c).and_then(|index| those.chars().nth(index))
}

impl Class {
    fn arity(self) -> u32 {
        u32::from(matches!(self, Class::Weighted(_) | Class::Decimal | Class::Paired(..)))
    }

    /// If it holds of `character`, its argument, if it has one. No character is the end of the file.
    fn test(self, form: Form, character: Option<char>) -> Option<Option<Cell>> {
        match self {
            Class::EndOfFile => character.is_none().then_some(None),
            Class::Plain(holds) => holds(character?).then_some(None),
            Class::Weighted(radix) => {
                character?.to_digit(radix).map(|weight| Some(Cell::index(weight as usize)))
            }
            // The digits of each script stand in a row.
            Class::Decimal => {
                let row = ('0'..=character?).rev().take_while(|&own| is_decimal(own)).count();
                row.checked_sub(1).map(|before| Some(Cell::index(before % 10)))
            }
            Class::Paired(other, _) => other(character?).map(|other| Some(form.character(other))),
        }
    }
}

impl Context<'_> {
    /// Its place among the classes, and its argument.
    fn class(&mut self, class: Cell) -> Attempt<(usize, Option<Cell>)> {
        let class = self.require(class)?;
        let spelling = self.heap.functor(class).map(Functor::spelling);
        let Some(index) =
            CLASSES.iter().position(|&(name, class, _)| Some((name, class.arity())) == spelling)
        else {
            return Err(self.type_error("char_type", class));
        };
        let argument = self.heap.arguments(class).next().map(|address| self.inspect(self.heap.load(address)));
        Ok((index, argument.transpose()?))
    }

    fn character_or_end(&mut self, term: Cell) -> Attempt<Option<char>> {
        if Some(term) == Cell::small_int(-1) { Ok(None) } else { self.character(term).map(Some) }
    }

    /// Where both the character and the class are given.
    pub(super) fn char_type(&mut self, form: Form, character: Cell, class: Cell) -> Attempt<bool> {
        let character = self.character_or_end(character)?;
        let (index, argument) = self.class(class)?;
        let class = CLASSES[index].1;
        if let (Class::Paired(forth, back), Some(argument)) =
            (class, argument.filter(|given| !given.is_ref()))
        {
            let pair = character.zip(self.code_or_character(argument));
            return Ok(pair.is_some_and(|(own, other)| forth(own) == Some(other) || back(other) == Some(own)));
        }
        let found = class.test(form, character);
        Ok(found.is_some_and(|found| {
            argument.zip(found).is_none_or(|(argument, found)| self.unify(argument, found))
        }))
    }

    /// Where one of them is open: `[Next|Pairs]`, with the solutions as `Character-Class` from the code
    /// `from` on, and the code to go on from, or `[]`.
    pub(super) fn char_types(
        &mut self,
        form: Form,
        character: Cell,
        class: Cell,
        from: Cell,
    ) -> Attempt<Cell> {
        if !character.is_ref() {
            let own = self.character_or_end(character)?;
            let pairs: Vec<Cell> =
                (0..CLASSES.len()).filter_map(|index| self.solution(form, character, own, index)).collect();
            let pairs = self.heap.list(&pairs, Cell::NIL);
            return Ok(self.heap.cons(Cell::NIL, pairs));
        }
        let (index, argument) = self.class(class)?;
        let given = argument.filter(|argument| !argument.is_ref());
        let only = match (CLASSES[index].1, given) {
            (Class::EndOfFile, _) if form == Form::Codes => Cell::small_int(-1),
            (Class::EndOfFile, _) => Some(class),
            (Class::Weighted(radix), Some(weight)) => {
                let weight = u32::try_from(weight.int()).ok().filter(|_| weight.is_int());
                weight.and_then(|weight| char::from_digit(weight, radix)).map(|digit| form.character(digit))
            }
            (Class::Paired(_, back), Some(other)) => {
                self.code_or_character(other).and_then(back).map(|own| form.character(own))
            }
            _ => {
                let end = if CLASSES[index].2 { BLOCK } else { char::MAX as u32 + 1 };
                return Ok(self.search_block(form, index, from.payload() as u32..end));
            }
        };
        let pair = only.map(|only| self.heap.named("-", &[only, class]));
        let pairs = self.heap.list(pair.as_slice(), Cell::NIL);
        Ok(self.heap.cons(Cell::NIL, pairs))
    }

    fn search_block(&mut self, form: Form, index: usize, codes: Range<u32>) -> Cell {
        let next = codes.start + BLOCK;
        let mut items = vec![if next < codes.end { Cell::index(next as usize) } else { Cell::NIL }];
        for character in (codes.start..next).filter_map(char::from_u32) {
            // Tested on codes first, since an atom is never freed.
            if CLASSES[index].1.test(Form::Codes, Some(character)).is_some() {
                items.extend(self.solution(form, form.character(character), Some(character), index));
            }
        }
        self.heap.list(&items, Cell::NIL)
    }

    /// `term-Class`, if that class holds of `character`.
    fn solution(&mut self, form: Form, term: Cell, character: Option<char>, index: usize) -> Option<Cell> {
        let (name, class, _) = CLASSES[index];
        let class = self.heap.named(name, class.test(form, character)?.as_slice());
        Some(self.heap.named("-", &[term, class]))
    }
}
