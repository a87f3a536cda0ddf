//! Clauses, quoted from their files.

use super::{Paint, harmless};
use crate::syntax::source::Place;

const MOST_LINES: usize = 12;

/// The clauses at `places` as they were written, each once.
pub fn source_lines(places: &[&Place], paint: Paint) -> String {
    let mut text = String::new();
    for (_, place) in places.iter().enumerate().filter(|(index, place)| !places[..*index].contains(place)) {
        for (line, number) in place.text().lines().take(MOST_LINES).zip(place.line()..) {
            let shown: String = line.chars().take(160).collect();
            let margin = paint.dim(&format!("{}:{number} |", harmless(&place.source.name)));
            let ellipsis = if shown.len() < line.len() { "…" } else { "" };
            text += &format!("    {margin} {}{ellipsis}\n", harmless(&shown));
        }
    }
    text
}
