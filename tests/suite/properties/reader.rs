//! Reads the part of Prolog's syntax that the generators and the answers use.

use super::term::{Term, app, list};

const SYMBOLS: &str = "+-*/\\<>=:@";
const ARGUMENT: u32 = 999;
const CLAUSE: u32 = 1200;

/// The priority of an infix operator, and the most that its right operand may have.
fn infix(name: &str) -> Option<(u32, u32)> {
    Some(match name {
        ":-" => (1200, 1199),
        ";" => (1100, 1100),
        "->" | "*->" => (1050, 1050),
        "," => (1000, 1000),
        "=" | "\\=" | "==" | "\\==" | "is" | "<" | ">" | "=<" | ">=" | "=:=" | "=\\=" => (700, 699),
        "+" | "-" => (500, 499),
        "*" | "//" | "mod" => (400, 399),
        _ => return None,
    })
}

struct Reader<'t> {
    rest: &'t str,
}

impl<'t> Reader<'t> {
    fn peek(&self) -> &'t str {
        let text = self.rest.trim_start();
        let run = |belongs: fn(char) -> bool| text[1..].find(|c| !belongs(c)).map_or(text.len(), |n| n + 1);
        let length = match text.as_bytes() {
            [] => 0,
            [b'[', b']', ..] => 2,
            [b'\'', ..] => run(|c| c != '\'') + 1,
            [b'-', b'0'..=b'9', ..] | [b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z', ..] => {
                run(|c| c == '_' || c.is_alphanumeric())
            }
            [first, ..] if SYMBOLS.as_bytes().contains(first) => run(|c| SYMBOLS.contains(c)),
            _ => 1,
        };
        &text[..length]
    }

    fn token(&mut self) -> &'t str {
        let token = self.peek();
        self.rest = &self.rest.trim_start()[token.len()..];
        token
    }

    fn skips(&mut self, token: &str) -> bool {
        self.peek() == token && self.token() == token
    }

    fn closed(&mut self, term: Term, end: &str) -> Term {
        assert!(self.skips(end), "expected `{end}` after {term}, at `{}`", self.rest);
        term
    }

    fn arguments(&mut self) -> Vec<Term> {
        let mut arguments = vec![self.term(ARGUMENT)];
        while self.skips(",") {
            arguments.push(self.term(ARGUMENT));
        }
        arguments
    }

    fn operand(&mut self) -> Term {
        match self.token() {
            "(" => {
                let inner = self.term(CLAUSE);
                self.closed(inner, ")")
            }
            "[" => {
                let elements = self.arguments();
                let tail = if self.skips("|") { self.term(ARGUMENT) } else { app("[]", []) };
                self.closed(list(elements, tail), "]")
            }
            "\\+" if self.peek() != ")" => app("\\+", [self.term(900)]),
            // Its place in the text tells an anonymous variable from the others.
            "_" => Term::Var(format!("_{}_", self.rest.len())),
            name if name.starts_with(|c: char| c == '_' || c.is_uppercase()) => Term::Var(name.into()),
            name if self.skips("(") => {
                let compound = app(name.trim_matches('\''), self.arguments());
                self.closed(compound, ")")
            }
            name => app(name.trim_matches('\''), []),
        }
    }

    fn term(&mut self, most: u32) -> Term {
        let mut left = self.operand();
        while let Some((_, right)) = infix(self.peek()).filter(|&(priority, _)| priority <= most) {
            left = app(self.token(), [left, self.term(right)]);
        }
        left
    }
}

impl Term {
    pub fn parse(text: &str) -> Term {
        let mut reader = Reader { rest: text };
        let term = reader.term(CLAUSE);
        reader.closed(term, "")
    }
}
