//! Reads the goals and modes that verdicts are asked about, and writes them back.

use super::{Checked, Error, Session};
use crate::check::{Given, Question};
use crate::program::{Origin, Target, unknown_predicate};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Source, Span};
use crate::syntax::{Lexeme, Style, lexemes};
use crate::term::{Functor, Symbol, Term};

pub const SIGNS: [Given; 3] = [Given::Ground, Given::Unbound, Given::Anything];

/// Where a mode goes wrong, and what was expected there.
type Malformed = (Span, &'static str);

/// A mode is read by its tokens, so that no operator of the program's changes what it means.
fn parse_mode(text: &str) -> Result<Question, Malformed> {
    let mut tokens = lexemes(text).filter(|(lexeme, _)| *lexeme != Lexeme::Comment);
    let mut next = || tokens.next().unwrap_or((Lexeme::FullStop, Span::at(text.len())));
    let name = match next() {
        (Lexeme::Name, span) => Symbol::new(&text[span.start..span.end]),
        (Lexeme::Quoted('\'', content), _) => Symbol::new(&content),
        (_, span) => return Err((span, "the name of a predicate")),
    };
    let (mut given, mut after) = (Vec::new(), next());
    if after.0 == Lexeme::Punctuation('(') {
        loop {
            let (_, span) = next();
            let sign = SIGNS.into_iter().find(|sign| sign.sign() == &text[span.start..span.end]);
            given.push(sign.ok_or((span, "+, - or ?"))?);
            match next() {
                (Lexeme::Punctuation(','), _) => {}
                (Lexeme::Punctuation(')'), _) => break,
                (_, span) => return Err((span, "`,` or `)`")),
            }
        }
        after = next();
    }
    match if after.0 == Lexeme::FullStop { next() } else { after } {
        (Lexeme::FullStop, _) => Ok(Question::of_mode(Functor::new(name, given.len()), given)),
        (_, span) => Err((span, if given.is_empty() { "`(`" } else { "nothing more" })),
    }
}

impl Session {
    pub(crate) fn goal_question(&self, text: &str) -> Result<Question, Error> {
        let read = self.read_goal(text)?;
        self.checked.require_defined(&read.term)?;
        Ok(Question::of_goal(read.term, read.names))
    }

    /// A mode if `text` reads as one, or starts as one and is no goal, and a goal otherwise.
    pub(crate) fn goal_or_mode_question(&self, text: &str) -> Result<Question, Error> {
        let has_sign = |start: &str| SIGNS.iter().any(|given| start.contains(given.sign()));
        match parse_mode(text) {
            Ok(mode) if !mode.given.is_empty() => self.mode_question(text),
            Err((span, _)) if self.read_goal(text).is_err() && has_sign(&text[..span.start]) => {
                self.mode_question(text)
            }
            _ => self.goal_question(text),
        }
    }

    pub(crate) fn mode_question(&self, text: &str) -> Result<Question, Error> {
        let question = parse_mode(text).map_err(|(span, expected)| {
            let place = Place { source: Source::new("mode", text.to_owned()), span };
            let error =
                Diagnostic::error(format!("malformed mode: expected {expected}")).at(&place).with_help(
                    "write it as append(+, ?, -): + is a ground term, - a new variable and ? any term",
                );
            Error::Input(vec![error])
        })?;
        self.checked.require_defined(&question.goal)?;
        Ok(question)
    }
}

impl Checked {
    /// An error if `goal` itself calls a predicate that does not exist.
    pub fn require_defined(&self, goal: &Term) -> Result<(), Error> {
        let calls = self.program.calls(goal, Origin::User);
        let mut called = calls.iter().filter_map(|call| call.goal.as_ref()?.functor());
        match called.find(|&functor| self.program.resolve(functor, Origin::User) == Target::Undefined) {
            Some(unknown) => {
                Err(Error::Input(vec![Diagnostic::error(unknown_predicate(&self.program, unknown))]))
            }
            None => Ok(()),
        }
    }

    /// The whole text of `question`, which reads back as the same goal or mode.
    pub fn question_text(&self, question: &Question, style: Style) -> String {
        let Some(functor) = question.goal.functor().filter(|_| question.is_mode) else {
            return self.writer(&question.names, style, |writer| writer.whole_if_possible(&question.goal));
        };
        let signs: Vec<&str> = question.given.iter().map(|given| given.sign()).collect();
        match (crate::syntax::quote_atom(functor.name.name()), &signs[..]) {
            (name, []) => name,
            (name, _) => format!("{name}({})", signs.join(if style.spaced { ", " } else { "," })),
        }
    }
}
