//! `read_term/3`.

use crate::engine::builtins::arguments::unsupported;
use crate::engine::builtins::{Attempt, Context};
use crate::engine::store::Cell;
use crate::syntax::{Dialect, DoubleQuotes, Lexeme, ReadTerm, Reader, lexemes};
use crate::term::{Symbol, Term};

#[derive(Default)]
struct ReadOptions {
    double_quotes: Option<DoubleQuotes>,
    syntax_errors: OnError,
    /// The options that ask about the term's variables, each with the place for its answer.
    questions: Vec<(&'static str, Cell)>,
}

#[derive(Clone, Copy, PartialEq, Default)]
enum OnError {
    #[default]
    Throw,
    Fail,
    FailQuietly,
    ReadOn,
}

/// The answer to one of the `questions`.
fn about_variables(question: &str, read: &ReadTerm) -> Term {
    let mut occurrences = vec![0_usize; read.names.len()];
    read.term.variables().for_each(|variable| occurrences[variable as usize] += 1);
    let listed = read.names.iter().enumerate().filter_map(|(number, &name)| {
        let variable = Term::Var(number as u32);
        match question {
            "variables" => Some(variable),
            "singletons" if occurrences[number] > 1 => None,
            "variable_names" if name == Symbol::ANONYMOUS => None,
            _ => Some(Term::apply(Symbol::UNIFY, [Term::Atom(name), variable])),
        }
    });
    Term::list(listed, Term::NIL)
}

impl Context<'_> {
    fn read_options(&mut self, list: Cell) -> Attempt<ReadOptions> {
        let mut options = ReadOptions::default();
        for option in self.list_items(list)? {
            match self.option(option)? {
                question @ ("variables" | "variable_names" | "singletons", _) => {
                    options.questions.push(question)
                }
                ("double_quotes", value) => {
                    options.double_quotes = Some(match self.atom_name(value)? {
                        "string" => DoubleQuotes::Text,
                        "codes" => DoubleQuotes::Codes,
                        "chars" => DoubleQuotes::Chars,
                        "atom" => DoubleQuotes::Atom,
                        _ => return Err(self.domain_error("double_quotes", value)),
                    })
                }
                ("syntax_errors", value) => {
                    options.syntax_errors = match self.atom_name(value)? {
                        "error" => OnError::Throw,
                        "fail" => OnError::Fail,
                        "quiet" => OnError::FailQuietly,
                        "dec10" => OnError::ReadOn,
                        _ => return Err(self.domain_error("syntax_errors", value)),
                    }
                }
                (name @ ("term_position" | "subterm_positions" | "comments" | "var_prefix"), _) => {
                    return Err(unsupported(&format!("the option {name}")));
                }
                _ => {}
            }
        }
        Ok(options)
    }

    /// The next term, or the message of its syntax error. Either way the stream has passed it.
    fn next_term(
        &mut self,
        stream: Cell,
        options: &ReadOptions,
    ) -> Attempt<Result<Option<ReadTerm>, String>> {
        let (text, meets_end) = self.read(stream, true, |source| source.clause())?;
        self.charge(text.len() / 4);
        let own = options.double_quotes.map(|double_quotes| {
            let mut dialect: Dialect = self.dialect().clone();
            dialect.double_quotes = double_quotes;
            dialect
        });
        let read = Reader::new(&text).read(own.as_ref().unwrap_or(self.dialect())).transpose();
        let is_cut_short = || meets_end && !lexemes(&text).any(|(lexeme, _)| lexeme == Lexeme::FullStop);
        Ok(read.map_err(|error| if is_cut_short() { "end_of_file".into() } else { error.message }))
    }

    pub(super) fn read_term(&mut self, stream: Cell, options: Cell, result: Cell) -> Attempt<bool> {
        let options = self.read_options(options)?;
        let read = loop {
            let message = match self.next_term(stream, &options)? {
                Ok(read) => break read,
                Err(message) => message,
            };
            match options.syntax_errors {
                OnError::Throw => return Err(self.error("syntax_error", &[&message], None)),
                OnError::FailQuietly => {}
                OnError::Fail | OnError::ReadOn => self.print_error(&format!("syntax error: {message}\n")),
            }
            if options.syntax_errors != OnError::ReadOn {
                return Ok(false);
            }
        };
        let mut variables = Vec::new();
        let term = read.as_ref().map_or_else(|| Term::atom("end_of_file"), |read| read.term.clone());
        let answers = options.questions.iter().map(|&(question, place)| {
            (place, read.as_ref().map_or(Term::NIL, |read| about_variables(question, read)))
        });
        Ok(std::iter::once((result, term)).chain(answers).all(|(place, term)| {
            let value = self.heap.put(&term, &mut variables);
            self.unify(place, value)
        }))
    }
}
