//! Text to terms and back.

mod decode;
pub mod diagnostic;
mod foreign;
mod lexer;
mod literal;
mod operators;
mod reader;
mod resolver;
pub mod source;
mod spelling;
mod token;
mod writer;
mod written;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused, missing_docs)]
    prolog
);

pub use decode::{Decoder, decode, with_line_feeds};
pub use lexer::{Lexeme, lexemes, missing_from};
pub use literal::parse_number;
pub use operators::Operators;
pub use reader::{Dialect, ReadTerm, Reader};
pub use spelling::{is_variable_name, quote, quote_atom, variable_letter};
pub use token::{
    DoubleQuotes, continues_name, is_direction_override, is_symbolic, starts_name, starts_variable,
};
pub use writer::{Style, TooLong, Writer};
pub use written::Written;
