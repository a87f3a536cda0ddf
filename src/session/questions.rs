//! Reads the goals and modes that verdicts are asked about.

use std::sync::Arc;

use super::{Error, Session};
use crate::check::{Database, Given, Question};
use crate::program::{Origin, Pack, Target, undefined_calls, unknown_predicate};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Source, Span};
use crate::syntax::{Lexeme, lexemes};
use crate::term::{Functor, Symbol, Term};
use crate::verdicts::Checked;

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
        self.about_now(Question::of_goal(read.term, read.names))
    }

    /// `question`, about the database as it is now. An error if it calls a predicate that does not exist.
    fn about_now(&self, question: Question) -> Result<Question, Error> {
        let unknown = self.world.with(|world| world.database.flag("unknown"));
        if unknown.is_some_and(|own| own.name() != "error")
            && !undefined_calls(&self.checked.program).is_empty()
        {
            return Err(Error::input(
                "no verdict allows for the flag unknown; declare the unknown predicates dynamic",
            ));
        }
        self.require_defined(&question.goal, |own| self.world.with(|world| world.database.has_changed(own)))?;
        Ok(Question { database: self.database(), ..question })
    }

    fn database(&self) -> Database {
        match self.world.with(|world| world.database.generation()) {
            0 => Database::Untouched,
            _ => Database::Changed,
        }
    }

    /// The full check of the program, which allows for it if a query has changed the database.
    pub(crate) fn checked_now(&self) -> Arc<Checked> {
        let checked = self.checked.widened_for(&Term::TRUE, self.database());
        let checked = checked.map_or(self.checked.clone(), Arc::new);
        checked.analysis.deepen();
        checked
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
            let error = Diagnostic::error(format!("malformed mode: expected {expected}")).at(&place);
            let help = "write it as append(+, ?, -): + is a ground term, - a new variable and ? any term";
            Error::Input(vec![error.with_help(help)])
        })?;
        self.about_now(question)
    }

    /// An error if `goal` itself calls a predicate that the program lacks, unless that `is_asserted`.
    pub(crate) fn require_defined(
        &self,
        goal: &Term,
        is_asserted: impl Fn(Functor) -> bool,
    ) -> Result<(), Error> {
        let (program, body) = (&self.checked.program, self.checked.program.lower(goal, Origin::User));
        let undefined = body.calls().filter(|call| call.target() == Target::Undefined);
        let is_unknown =
            |&own: &Functor| Pack::exporting(own).is_none_or(Pack::must_be_asked_for) && !is_asserted(own);
        match undefined.filter_map(|call| call.call()?.functor()).find(is_unknown) {
            Some(unknown) => Err(Error::input(unknown_predicate(program, unknown))),
            None => Ok(()),
        }
    }
}
