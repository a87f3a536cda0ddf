//! Reads one clause after another, and carries on after an error with the next clause.

use lalrpop_util::ParseError;
use rustc_hash::FxHashMap;

use super::diagnostic::SyntaxError;
use super::lexer::{Lexeme, Lexemes, lexemes};
use super::operators::Operators;
use super::prolog::ClauseParser;
use super::resolver::Resolver;
use super::source::Span;
use super::token::{DoubleQuotes, Token, is_typographic_quote};
use super::written::marked;
use crate::term::{Symbol, Term};

/// The settings that directives change and that reading depends on.
#[derive(Clone, Default, PartialEq, Debug)]
pub struct Dialect {
    pub operators: Operators,
    pub double_quotes: DoubleQuotes,
}

#[derive(Clone)]
pub struct ReadTerm {
    pub term: Term,
    /// The name of each variable, by its number.
    pub names: Vec<Symbol>,
    /// The variables that occur once although their names do not start with `_`.
    pub singletons: Vec<Span>,
    pub span: Span,
}

pub struct Reader<'t> {
    text: &'t str,
    lexemes: Lexemes<'t>,
    full_stop_optional: bool,
    marks: bool,
}

/// The variables of the clause being read.
#[derive(Default)]
struct Variables<'t> {
    numbers: FxHashMap<&'t str, u32>,
    names: Vec<Symbol>,
    only_occurrence: Vec<Option<Span>>,
}

impl<'t> Variables<'t> {
    fn occurrence(&mut self, name: &'t str, span: Span) -> Term {
        let next = self.names.len() as u32;
        let number = if name == "_" { next } else { *self.numbers.entry(name).or_insert(next) };
        if number == next {
            self.names.push(Symbol::new(name));
            self.only_occurrence.push((!name.starts_with('_')).then_some(span));
        } else {
            self.only_occurrence[number as usize] = None;
        }
        Term::Var(number)
    }
}

type Tokens = Vec<(usize, Token, usize)>;

/// Reads `:- mode p(+).` as `:- mode(p(+)).` An operator would change how `mode - x` reads everywhere.
fn bracket_modes(tokens: &mut Tokens, operators: &Operators) {
    if let [
        (_, Token::Name(Symbol::NECK), _),
        (_, Token::Name(mode), start),
        (_, Token::Name(first), _),
        ..,
        (end, Token::End, _),
    ] = tokens[..]
        && mode.name() == "mode"
        && operators.uses(first).infix.is_none()
    {
        tokens.insert(tokens.len() - 1, (end, Token::Punctuation(')'), end));
        tokens.insert(2, (start, Token::Punctuation('('), start));
    }
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str) -> Reader<'t> {
        Reader { text, lexemes: lexemes(text), full_stop_optional: false, marks: false }
    }

    /// From `offset` on. With `marks`, each part of a term comes with its spans.
    pub fn at(text: &'t str, offset: usize, marks: bool) -> Reader<'t> {
        let mut reader = Reader { marks, ..Reader::new(text) };
        reader.lexemes.offset = offset;
        reader
    }

    pub fn offset(&self) -> usize {
        self.lexemes.offset
    }

    /// The one term that `text` holds, with or without a full stop.
    pub fn only_term(text: &str, dialect: &Dialect) -> Result<ReadTerm, SyntaxError> {
        let mut reader = Reader { full_stop_optional: true, ..Reader::new(text) };
        let read =
            reader.read(dialect).unwrap_or_else(|| Err(SyntaxError::new(Span::at(0), "expected a goal")))?;
        match reader.lexemes.find(|(lexeme, _)| *lexeme != Lexeme::Comment) {
            Some((_, span)) => Err(SyntaxError::new(span, "expected nothing after the full stop")
                .with_help("join several goals with commas")),
            None => Ok(read),
        }
    }

    /// The next clause, or `None` at the end of the text.
    ///
    /// One that is faulty may have run on past its end, by a missing quote or a comment that only mentions `/*`.
    pub fn read(&mut self, dialect: &Dialect) -> Option<Result<ReadTerm, SyntaxError>> {
        let mut lexemes = self.lexemes.clone();
        let first = self.read_once(dialect)?;
        if first.is_ok() {
            return Some(first);
        }
        (lexemes.nests, lexemes.doubts_quotes) = (false, true);
        let mut again = Reader { lexemes, ..*self };
        let second = again.read_once(dialect);
        let is_at_quote =
            |error: &SyntaxError| matches!(&self.text[error.span.start..error.span.end], "'" | "\"" | "`");
        if second.as_ref().is_some_and(|second| second.as_ref().is_err_and(|error| !is_at_quote(error))) {
            return Some(first);
        }
        self.lexemes.offset = again.lexemes.offset;
        second
    }

    fn read_once(&mut self, dialect: &Dialect) -> Option<Result<ReadTerm, SyntaxError>> {
        let (mut tokens, mut variables, mut fault) = (Tokens::with_capacity(32), Variables::default(), None);
        while let Some((lexeme, span)) = self.lexemes.next() {
            if lexeme == Lexeme::Comment {
                continue;
            }
            if tokens.is_empty()
                && fault.is_none()
                && let Some(declaration) = self.coalp_declaration(span)
            {
                return Some(Ok(declaration));
            }
            let ends_clause = matches!(lexeme, Lexeme::FullStop | Lexeme::UnclosedQuote(_));
            match self.token(lexeme, span, &mut variables, dialect) {
                Ok(token) => tokens.push((span.start, token, span.end)),
                Err(error) => fault = fault.or(Some(error)),
            }
            if ends_clause {
                break;
            }
        }
        if let Some(error) = fault {
            return Some(Err(error));
        }
        let span = Span { start: tokens.first()?.0, end: tokens.last()?.2 };
        if self.full_stop_optional && !matches!(tokens.last(), Some((_, Token::End, _))) {
            tokens.push((span.end, Token::End, span.end));
        }
        bracket_modes(&mut tokens, &dialect.operators);
        let resolver = Resolver { operators: &dialect.operators, text: self.text, marks: self.marks };
        let parsed = ClauseParser::new().parse(&resolver, tokens);
        Some(parsed.map_err(|error| self.explain(error, span)).map(|term| ReadTerm {
            term,
            names: variables.names,
            singletons: variables.only_occurrence.into_iter().flatten().collect(),
            span,
        }))
    }

    fn token(
        &self,
        lexeme: Lexeme,
        span: Span,
        variables: &mut Variables<'t>,
        dialect: &Dialect,
    ) -> Result<Token, SyntaxError> {
        let text = &self.text[span.start..span.end];
        let at_start =
            |length: usize, message| SyntaxError::new(Span { end: span.start + length, ..span }, message);
        Ok(match lexeme {
            Lexeme::Name | Lexeme::Comment => Token::Name(Symbol::new(text)),
            Lexeme::Variable => Token::Operand(variables.occurrence(text, span)),
            Lexeme::Number(number) => Token::Operand(number),
            Lexeme::Quoted('"', content) => Token::Operand(dialect.double_quotes.term(&content)),
            Lexeme::Quoted('`', content) => Token::Operand(DoubleQuotes::Codes.term(&content)),
            Lexeme::Quoted(_, content) => Token::Name(Symbol::new(&content)),
            Lexeme::Punctuation(sign) => Token::Punctuation(sign),
            Lexeme::FullStop => Token::End,
            Lexeme::UnclosedQuote(quote) => {
                Err(at_start(1, format!("expected a closing {quote} for this quote")))?
            }
            Lexeme::UnclosedComment => Err(at_start(2, "expected */ to close this comment".into()))?,
            Lexeme::BadLiteral(message) => Err(SyntaxError::new(span, message))?,
            Lexeme::Stray(c) if is_typographic_quote(c) => {
                let plain = if "“”„".contains(c) { '"' } else { '\'' };
                return Err(SyntaxError::new(span, format!("the typographic quote {c} is not Prolog"))
                    .with_help(format!("write the plain quote {plain} in its place")));
            }
            Lexeme::Stray(c) => {
                Err(SyntaxError::new(span, format!("unexpected character U+{:04X}", c as u32)))?
            }
        })
    }

    /// A line such as `coinductive : p`, which CoALP writes without a full stop.
    fn coalp_declaration(&mut self, keyword: Span) -> Option<ReadTerm> {
        let kind = match &self.text[keyword.start..keyword.end] {
            "coinductive" => Symbol::COINDUCTIVE,
            "inductive" => Symbol::INDUCTIVE,
            _ => return None,
        };
        let line = self.text[keyword.end..].split(['\n', '%']).next()?;
        let listed = line.trim_start().strip_prefix(':')?;
        let (start, listed) =
            (keyword.end + line.len() - listed.len(), listed.trim_end().trim_end_matches('.'));
        let mut predicates = Vec::new();
        for (lexeme, span) in lexemes(listed) {
            let (name, span) =
                (&listed[span.start..span.end], Span { start: start + span.start, end: start + span.end });
            match lexeme {
                Lexeme::Name if name.starts_with(char::is_alphabetic) => predicates.push(if self.marks {
                    marked(Term::atom(name), span, span)
                } else {
                    Term::atom(name)
                }),
                Lexeme::Punctuation(',') => {}
                _ => return None,
            }
        }
        self.lexemes.offset = keyword.end + line.len();
        let directive = Term::apply(kind, [Term::list(predicates.into_iter(), Term::NIL)]);
        Some(ReadTerm {
            term: Term::apply(Symbol::NECK, [directive]),
            names: Vec::new(),
            singletons: Vec::new(),
            span: Span { start: keyword.start, end: self.lexemes.offset },
        })
    }

    fn explain(&self, error: ParseError<usize, Token, SyntaxError>, clause: Span) -> SyntaxError {
        let (span, found, expected) = match error {
            ParseError::User { error } => return error,
            ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
                let found = match token {
                    Token::End if start == end => "the end".to_owned(),
                    Token::End => "the full stop".to_owned(),
                    _ => format!("`{}`", &self.text[start..end]),
                };
                (Span { start, end }, found, expected)
            }
            ParseError::UnrecognizedEof { expected, .. } => {
                (Span::at(clause.end), "the end of the text".to_owned(), expected)
            }
            ParseError::InvalidToken { .. } | ParseError::ExtraToken { .. } => {
                (clause, "this".to_owned(), Vec::new())
            }
        };
        let before = self.text[..span.start].trim_end().strip_suffix('(');
        if &self.text[span.start..span.end] == ")"
            && before.is_some_and(|name| name.ends_with(|c: char| c.is_alphanumeric()))
        {
            let message = "expected a term, found `)`: corecur does not support compounds without arguments";
            return SyntaxError::new(span, message).with_help("leave out the brackets");
        }
        let accepts = |token: &str| expected.iter().any(|name| name.trim_matches('"') == token);
        let just_opened = self.text[..span.start].trim_end().ends_with(['(', '[', '{', '|']);
        let wanted = match [")", "]", "}"].into_iter().find(|closer| accepts(closer)) {
            _ if just_opened => "a term".to_owned(),
            Some(closer) => format!("`{closer}`"),
            None if accepts(".") => "a full stop".to_owned(),
            None => "a term".to_owned(),
        };
        SyntaxError::new(span, format!("expected {wanted}, found {found}"))
    }
}
