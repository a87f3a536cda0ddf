//! `read_term/3`.

use crate::engine::builtins::{Attempt, Context, unsupported};
use crate::engine::store::Cell;
use crate::syntax::{Dialect, DoubleQuotes, Lexeme, ReadTerm, Reader, lexemes, with_line_feeds};
use crate::term::{Symbol, Term};

#[derive(Default)]
struct ReadOptions {
    double_quotes: Option<DoubleQuotes>,
    syntax_errors: OnError,
    /// The options that ask about the term's variables, each with the place for its answer.
    questions: Vec<(&'static str, Cell)>,
}

#[derive(Clone, Copy, PartialEq, Default, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
enum OnError {
    #[default]
    Error,
    Fail,
    Quiet,
    /// Reads on.
    Dec10,
}

/// The answer to one of the `questions`.
pub fn about_variables(question: &str, read: &ReadTerm) -> Term {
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
                    let quotes = self.atom_name(value)?.parse();
                    options.double_quotes =
                        Some(quotes.map_err(|_| self.domain_error("double_quotes", value))?)
                }
                ("syntax_errors", value) => {
                    let action = self.atom_name(value)?.parse();
                    options.syntax_errors = action.map_err(|_| self.domain_error("syntax_errors", value))?
                }
                ("module", value) if self.atom_name(value)? == "user" => {}
                (
                    name @ ("term_position" | "subterm_positions" | "comments" | "var_prefix" | "module"
                    | "cycles" | "dotlists" | "back_quotes" | "backquoted_string"
                    | "character_escapes" | "quasi_quotations"),
                    _,
                ) => {
                    return Err(unsupported(&format!("the option {name}")));
                }
                _ => return Err(self.domain_error("read_option", option)),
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
        let text = with_line_feeds(text);
        self.charge(text.len() / 4);
        let double_quotes = options.double_quotes.unwrap_or(self.dialect().double_quotes);
        let read = Reader::new(&text).read(&Dialect { double_quotes, ..self.dialect().clone() }).transpose();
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
                OnError::Error => return Err(self.error("syntax_error", &[&message], None)),
                OnError::Quiet => {}
                OnError::Fail | OnError::Dec10 => self.print_error(&format!("syntax error: {message}\n")),
            }
            if options.syntax_errors != OnError::Dec10 {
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
