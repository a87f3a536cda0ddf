//! Splits text into lexemes. It never fails and never interns, so the line editor can use it too.

use super::literal;
use super::source::Span;
use super::token::{continues_name, is_layout, is_symbolic, starts_name, starts_variable};
use crate::term::Term;

#[derive(Clone, Debug, PartialEq)]
pub enum Lexeme {
    Comment,
    Name,
    Variable,
    Number(Term),
    /// The quote character and what it encloses.
    Quoted(char, String),
    /// One of `( ) [ ] { } , |`.
    Punctuation(char),
    FullStop,
    UnclosedQuote(char),
    UnclosedComment,
    BadLiteral(String),
    Stray(char),
}

#[derive(Clone)]
pub struct Lexemes<'t> {
    text: &'t str,
    pub offset: usize,
    /// Block comments nest, until one is met that would never end if they did.
    pub nests: bool,
    /// A line that ends in a full stop ends quoted text, as it does where a quote is missing.
    pub doubts_quotes: bool,
}

pub fn lexemes(text: &str) -> Lexemes<'_> {
    let shebang = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
    Lexemes { text, offset: shebang, nests: true, doubts_quotes: false }
}

impl Iterator for Lexemes<'_> {
    type Item = (Lexeme, Span);

    fn next(&mut self) -> Option<(Lexeme, Span)> {
        let rest = self.text[self.offset..].trim_start_matches(is_layout);
        let start = self.text.len() - rest.len();
        let (lexeme, length) = self.scan(rest, rest.chars().next()?);
        self.offset = start + length;
        Some((lexeme, Span { start, end: self.offset }))
    }
}

/// The length of the block comment that `text` starts with.
fn comment_length(text: &str, nests: bool) -> Option<usize> {
    let mut depth = 1;
    let closes = |pair: &[u8]| {
        depth += i32::from(nests && pair == b"/*") - i32::from(pair == b"*/");
        depth == 0
    };
    text.as_bytes()[2..].windows(2).position(closes).map(|at| at + 4)
}

impl Lexemes<'_> {
    fn scan(&mut self, text: &str, first: char) -> (Lexeme, usize) {
        let run = |class: fn(char) -> bool| text.find(|c| !class(c)).unwrap_or(text.len());
        match first {
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => (Lexeme::Punctuation(first), 1),
            '!' | ';' => (Lexeme::Name, 1),
            '%' => (Lexeme::Comment, run(|c| c != '\n' && c != '\r')),
            '/' if text.starts_with("/*") => {
                let length = comment_length(text, self.nests).or_else(|| {
                    self.nests = false;
                    comment_length(text, false)
                });
                length.map_or((Lexeme::UnclosedComment, text.len()), |length| (Lexeme::Comment, length))
            }
            '.' if text[1..].chars().next().is_none_or(|c| is_layout(c) || c == '%')
                || text.starts_with("./*") =>
            {
                (Lexeme::FullStop, 1)
            }
            '0'..='9' => {
                let (number, length) = literal::number(text);
                (number.map_or_else(Lexeme::BadLiteral, Lexeme::Number), length)
            }
            '\'' | '"' | '`' => match literal::quoted(text, first, self.doubts_quotes) {
                (Some(Ok(content)), length) => (Lexeme::Quoted(first, content), length),
                (Some(Err(fault)), length) => (Lexeme::BadLiteral(fault), length),
                (None, length) => (Lexeme::UnclosedQuote(first), length),
            },
            _ if starts_variable(first) => (Lexeme::Variable, run(continues_name)),
            _ if starts_name(first) => (Lexeme::Name, run(continues_name)),
            // Outside ASCII each sign is a name of its own, as in SWI-Prolog.
            _ if is_symbolic(first) && !first.is_ascii() => (Lexeme::Name, first.len_utf8()),
            _ if is_symbolic(first) => (Lexeme::Name, run(|c| c.is_ascii() && is_symbolic(c))),
            _ => (Lexeme::Stray(first), first.len_utf8()),
        }
    }
}

/// What typed text still needs before it can be read: the closing quotes, brackets and full stop, in order.
pub fn missing_from(text: &str) -> Option<String> {
    let (mut closers, mut ended) = (Vec::new(), true);
    for (lexeme, span) in lexemes(text) {
        match lexeme {
            Lexeme::Comment => continue,
            Lexeme::Punctuation('(') => closers.push(")"),
            Lexeme::Punctuation('[') => closers.push("]"),
            Lexeme::Punctuation('{') => closers.push("}"),
            Lexeme::Punctuation(')' | ']' | '}') => drop(closers.pop()),
            Lexeme::UnclosedComment => closers.push("*/"),
            // The reader has an error to report here, whatever is typed next.
            Lexeme::UnclosedQuote(_) if text[..span.end].trim_end().ends_with('.') => {
                (closers, ended) = (Vec::new(), true);
                continue;
            }
            Lexeme::UnclosedQuote(_) => closers.push(&text[span.start..=span.start]),
            Lexeme::FullStop => closers.clear(),
            _ => {}
        }
        ended = lexeme == Lexeme::FullStop;
    }
    (!ended).then(|| closers.into_iter().rev().chain(["."]).collect())
}
