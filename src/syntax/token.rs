//! Tokens, and the classes of characters that they are made of.

use crate::term::{Symbol, Term};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Name(Symbol),
    /// A variable, a number or a string.
    Operand(Term),
    /// One of `( ) [ ] { } , |`.
    Punctuation(char),
    /// The full stop.
    End,
}

/// What `"text"` reads as: the `double_quotes` flag.
#[derive(Clone, Copy, Default, PartialEq, Debug, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum DoubleQuotes {
    #[default]
    String,
    Codes,
    Chars,
    Atom,
}

impl DoubleQuotes {
    pub fn term(self, text: &str) -> Term {
        match self {
            DoubleQuotes::String => Term::Text(Symbol::new(text)),
            DoubleQuotes::Atom => Term::atom(text),
            DoubleQuotes::Codes => Term::list(text.chars().map(|c| Term::Int(c as i64)), Term::NIL),
            DoubleQuotes::Chars => {
                Term::list(text.chars().map(|c| Term::atom(c.encode_utf8(&mut [0; 4]))), Term::NIL)
            }
        }
    }
}

/// White space, with the invisible characters that web pages and word processors leave behind.
pub fn is_layout(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

pub fn starts_variable(c: char) -> bool {
    c == '_' || c.is_uppercase() && unicode_ident::is_xid_start(c)
}

pub fn starts_name(c: char) -> bool {
    unicode_ident::is_xid_start(c) && !c.is_uppercase()
}

pub fn continues_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii() && unicode_ident::is_xid_continue(c)
}

/// A character of names such as `=..` and `⊕`.
pub fn is_symbolic(c: char) -> bool {
    if c.is_ascii() {
        return "+-*/\\^<>=~:.?@#&$".contains(c);
    }
    !(is_layout(c)
        || c.is_control()
        || continues_name(c)
        || is_typographic_quote(c)
        || is_direction_override(c))
}

pub fn is_typographic_quote(c: char) -> bool {
    matches!(c, '‘' | '’' | '‚' | '“' | '”' | '„')
}

/// These reorder the text around them on a terminal.
pub fn is_direction_override(c: char) -> bool {
    matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The Prolog for a sign that papers and word processors use in its place.
pub fn plain_spelling(sign: char) -> Option<&'static str> {
    Some(match sign {
        '←' | '⟵' | '⇐' | '⟸' => ":-",
        '→' | '⟶' | '⇒' => "->",
        '−' | '–' | '—' | '‐' | '‑' => "-",
        '≤' => "=<",
        '≥' => ">=",
        '≠' => "\\=",
        '¬' => "\\+",
        '∧' | '，' => ",",
        '∨' => ";",
        '×' | '∗' => "*",
        '。' | '．' => ".",
        '（' => "(",
        '）' => ")",
        _ => return None,
    })
}
