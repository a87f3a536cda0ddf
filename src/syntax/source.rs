//! Source texts and places in them.

use std::sync::{Arc, OnceLock};

use super::Dialect;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn at(offset: usize) -> Span {
        Span { start: offset, end: offset }
    }
}

/// A decoded file, or a query.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// Each with the offset from which it held, once the text has been read.
    pub dialects: OnceLock<Vec<(usize, Dialect)>>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: String) -> Arc<Source> {
        Arc::new(Source { name: name.into(), text, dialects: OnceLock::new(), line_starts: OnceLock::new() })
    }

    pub(super) fn dialect_at(&self, offset: usize) -> Dialect {
        let latest = self.dialects.get().into_iter().flatten().rfind(|(start, _)| *start <= offset);
        latest.map(|(_, dialect)| dialect.clone()).unwrap_or_default()
    }

    /// The number, from 1, of the line that holds `offset`, and where that line starts.
    pub fn line_at(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1])
    }
}

/// A span together with its source.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Arc<Source>,
    pub span: Span,
}

impl PartialEq for Place {
    fn eq(&self, other: &Place) -> bool {
        self.span == other.span && self.source.name == other.source.name
    }
}

impl Place {
    /// All of a text that is no file.
    pub fn of_text(name: &str, text: String) -> Place {
        Place { span: Span { start: 0, end: text.len() }, source: Source::new(name, text) }
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.span.start..self.span.end]
    }

    pub fn line(&self) -> usize {
        self.source.line_at(self.span.start).0
    }

    /// In characters, from 1.
    pub fn column(&self) -> usize {
        let (_, line_start) = self.source.line_at(self.span.start);
        self.source.text[line_start..self.span.start].chars().count() + 1
    }

    /// `file:line`.
    pub fn file_and_line(&self) -> String {
        format!("{}:{}", self.source.name, self.line())
    }

    pub fn with_span(&self, span: Span) -> Place {
        Place { source: self.source.clone(), span }
    }
}
