//! Reports, results and trees as text, JSON and pictures. Nothing here touches the terminal.
//!
//! Where a type from further down gives text, as a `Report` or a warning does, the method that words it is here too.

pub mod diagnostic;
pub mod explain;
pub mod json;
pub mod listing;
mod markup;
pub mod network;
mod overview;
mod productivity;
mod rates;
pub mod report;
pub mod results;
pub mod ruling;
pub mod shorten;
mod source;
pub mod summary;
pub mod tree;
pub mod view;
mod warnings;
pub mod wrap;

use anstyle::AnsiColor::{self, Green, Red, Yellow};
use anstyle::Style;

/// How a tree or a network is drawn.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Drawing {
    Text,
    Dot,
    Svg,
}

/// Whether text is coloured. Each stream decides for itself.
#[derive(Clone, Copy, PartialEq)]
pub struct Paint(pub bool);

impl Paint {
    pub const PLAIN: Paint = Paint(false);

    fn with(self, text: &str, style: Style) -> String {
        if self.0 && !text.is_empty() { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }

    pub fn colour(self, text: &str, colour: AnsiColor) -> String {
        self.with(text, colour.on_default())
    }

    pub fn bold(self, text: &str) -> String {
        self.with(text, Style::new().bold())
    }

    pub fn marked(self, text: &str) -> String {
        self.with(text, Style::new().invert())
    }

    pub fn dim(self, text: &str) -> String {
        self.with(text, Style::new().dimmed())
    }

    /// Green for yes, red for no, yellow for unknown.
    pub fn verdict(self, text: &str, holds: Option<bool>) -> String {
        self.colour(text, holds.map_or(Yellow, |holds| if holds { Green } else { Red }))
    }

    /// The marks around the new part of an approximation.
    pub fn highlight(self) -> (&'static str, &'static str) {
        if self.0 { ("\x1b[1;32m", "\x1b[0m") } else { ("", "") }
    }
}

/// `1 clause`, `2 clauses`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub fn in_prose(items: impl IntoIterator<Item = String>) -> String {
    match &Vec::from_iter(items)[..] {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        few => few.concat(),
    }
}

/// `argument 1`, `arguments 1 and 3`, for `positions` from 0.
fn arguments(positions: &[usize]) -> String {
    let numbers = in_prose(positions.iter().map(|position| (position + 1).to_string()));
    format!("argument{} {numbers}", if positions.len() > 1 { "s" } else { "" })
}

/// Text from a file or a command line, with nothing left in it that a terminal would obey.
pub fn harmless(text: &str) -> String {
    let is_safe =
        |c: char| !c.is_control() && !crate::syntax::is_direction_override(c) || c == '\n' || c == '\t';
    text.chars().map(|c| if is_safe(c) { c } else { char::REPLACEMENT_CHARACTER }).collect()
}
