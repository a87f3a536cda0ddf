//! Completion and colour for the line editor.

use std::borrow::Cow;
use std::sync::Arc;

use anstyle::AnsiColor;
use rustyline::Context;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};

use super::input::{Command, commands, is_command, parse_command};
use super::settings;
use crate::program::Program;
use crate::render::Paint;
use crate::syntax::{Lexeme, lexemes, quote_atom};

/// Colouring runs at every key, so a long paste goes without.
const LONGEST_COLOURED: usize = 4000;

pub struct Assistant {
    pub program: Arc<Program>,
    files: FilenameCompleter,
    paint: Paint,
    /// Off for the last drawing of a line, which stays on the screen.
    shows_partner: std::cell::Cell<bool>,
}

impl rustyline::Helper for Assistant {}
impl rustyline::validate::Validator for Assistant {}
impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..position];
        let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let words =
            |words: &[&str]| words.iter().map(|&word| (word.to_owned(), word.to_owned())).collect::<Vec<_>>();
        let command = is_command(before).then(|| parse_command(&before[..start]).ok()).flatten();
        let mut options = match command {
            _ if before[..start].trim() == ":" => words(&Vec::from_iter(commands().map(|(name, _)| name))),
            Some((Command::Load, _)) => return self.files.complete_path(line, position),
            Some((Command::Set, "")) => words(&settings::NAMES.map(|(name, _)| name)),
            Some((Command::Set, "show")) => words(&["full", "mgu", "last"]),
            Some((Command::Set | Command::Trace, _)) => words(&["on", "off"]),
            _ => match file_name_start(before) {
                Some(name) => {
                    let (at, paths) = self.files.complete_path(&before[name..], position - name)?;
                    return Ok((name + at, paths));
                }
                None => self.predicates(&before[start..]),
            },
        };
        options.retain(|(word, _)| word.starts_with(&before[start..]));
        options.sort();
        Ok((start, options.into_iter().map(|(replacement, display)| Pair { display, replacement }).collect()))
    }
}

/// Where the file name starts, if `before` is an unfinished `consult('...` or `['...`.
fn file_name_start(before: &str) -> Option<usize> {
    let rest = before.trim_start();
    let name = rest.strip_prefix("consult(").or(rest.strip_prefix('['))?.trim_start_matches(['\'', '"']);
    (!name.contains([')', ']', '\'', '"', ','])).then_some(before.len() - name.len())
}

impl Assistant {
    pub fn new(paint: Paint) -> Assistant {
        Assistant { program: Arc::default(), files: Default::default(), paint, shows_partner: true.into() }
    }

    /// Names with their indicators: the user's if any starts with `prefix`, or else the built-in ones.
    fn predicates(&self, prefix: &str) -> Vec<(String, String)> {
        let own =
            self.program.predicates[self.program.user_predicates()].iter().map(|predicate| predicate.functor);
        let mut functors: Vec<_> = own.filter(|functor| functor.name.name().starts_with(prefix)).collect();
        if functors.is_empty() && !prefix.is_empty() {
            functors.extend(self.program.callable());
        }
        functors.into_iter().map(|functor| (quote_atom(functor.name.name()), functor.to_string())).collect()
    }
}

/// The bracket that pairs with the one just before or under the cursor.
fn partner(line: &str, cursor: usize) -> Option<usize> {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for (lexeme, span) in lexemes(line) {
        match lexeme {
            Lexeme::Punctuation('(' | '[' | '{') => open.push(span.start),
            Lexeme::Punctuation(')' | ']' | '}') if let Some(opener) = open.pop() => {
                pairs.extend([(opener, span.start), (span.start, opener)])
            }
            _ => {}
        }
    }
    let partner_of = |at: usize| pairs.iter().find(|pair| pair.0 == at).map(|pair| pair.1);
    partner_of(cursor.wrapping_sub(1)).or(partner_of(cursor))
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        if line.len() > LONGEST_COLOURED {
            return line.into();
        }
        if is_command(line) {
            let (name, arguments) = line.split_at(line.find(' ').unwrap_or(line.len()));
            return (self.paint.bold(name) + arguments).into();
        }
        let (partner, mut coloured, mut done) =
            (partner(line, cursor).filter(|_| self.shows_partner.get()), String::new(), 0);
        for (lexeme, span) in lexemes(line) {
            let text = &line[span.start..span.end];
            coloured += &line[done..span.start];
            coloured += &match lexeme {
                _ if partner == Some(span.start) => self.paint.marked(text),
                Lexeme::Variable => self.paint.colour(text, AnsiColor::Cyan),
                Lexeme::Number(_) => self.paint.colour(text, AnsiColor::Magenta),
                Lexeme::Quoted(..) | Lexeme::UnclosedQuote(_) => self.paint.colour(text, AnsiColor::Green),
                Lexeme::Comment | Lexeme::UnclosedComment => self.paint.dim(text),
                Lexeme::BadLiteral(_) | Lexeme::Stray(_) => self.paint.colour(text, AnsiColor::Red),
                Lexeme::Name if line[span.end..].starts_with('(') => self.paint.bold(text),
                _ => text.to_owned(),
            };
            done = span.end;
        }
        (coloured + &line[done..]).into()
    }

    fn highlight_char(&self, line: &str, _cursor: usize, kind: CmdKind) -> bool {
        self.shows_partner.set(kind != CmdKind::ForcedRefresh);
        self.paint.0 && line.len() <= LONGEST_COLOURED
    }
}
