//! Clauses, quoted from their files.

use super::{Paint, harmless};
use crate::syntax::source::Place;

const MOST_LINES: usize = 12;

/// The clauses at `places` as they were written, each once.
pub fn source_lines(places: &[&Place], paint: Paint) -> String {
    let mut text = String::new();
    for (index, place) in places.iter().enumerate() {
        if places[..index]
            .iter()
            .any(|earlier| earlier.span == place.span && earlier.source.name == place.source.name)
        {
            continue;
        }
        for (line, number) in place.text().lines().take(MOST_LINES).zip(place.line()..) {
            let shown: String = line.chars().take(160).collect();
            let margin = paint.dim(&format!("{}:{number} |", harmless(&place.source.name)));
            text += &format!(
                "    {margin} {}{}\n",
                harmless(&shown),
                if shown.len() < line.len() { "…" } else { "" }
            );
        }
    }
    text
}
