//! Errors and warnings about a text.

use std::panic::Location;
use std::sync::Arc;

use super::source::{Place, Source, Span};

/// A fault found while reading one clause.
#[derive(Debug)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl SyntaxError {
    pub fn new(span: Span, message: impl Into<String>) -> SyntaxError {
        SyntaxError { span, message: message.into(), help: None }
    }

    pub fn with_help(self, help: impl Into<String>) -> SyntaxError {
        SyntaxError { help: Some(help.into()), ..self }
    }

    pub fn in_source(self, source: &Arc<Source>) -> Diagnostic {
        let place = Place { source: source.clone(), span: self.span };
        Diagnostic {
            help: self.help,
            ..Diagnostic::error(format!("syntax error: {}", self.message)).at(&place)
        }
    }
}

/// An error or a warning, with its place in a file or a query where it has one.
///
/// `Display` gives the full report, source line included.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub(crate) is_error: bool,
    /// The code that words it, which all of one kind share.
    pub(crate) kind: &'static Location<'static>,
    pub(crate) message: String,
    pub(crate) place: Option<Place>,
    pub(crate) help: Option<String>,
}

impl Diagnostic {
    #[track_caller]
    pub(crate) fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            is_error: true,
            kind: Location::caller(),
            message: message.into(),
            place: None,
            help: None,
        }
    }

    #[track_caller]
    pub(crate) fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { is_error: false, ..Diagnostic::error(message) }
    }

    pub(crate) fn at(self, place: &Place) -> Diagnostic {
        Diagnostic { place: Some(place.clone()), ..self }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line and the column, both counted from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.place.as_ref().map(|place| (place.line(), place.column()))
    }
}
