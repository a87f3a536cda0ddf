//! The clauses of a predicate, as they were written.

use super::{Paint, harmless};
use crate::program::{Kind, Predicate};

pub fn listing(predicate: &Predicate, paint: Paint) -> String {
    // One text may have been expanded into several clauses.
    let mut places: Vec<_> = predicate.clauses.iter().map(|clause| &clause.place).collect();
    places.dedup();
    let origin = places.first().map_or("no clauses".into(), |place| harmless(&place.file_and_line()));
    let mut text = paint.dim(&format!("% {}, {origin}", predicate.functor)) + "\n";
    if predicate.kind == Kind::Coinductive {
        text += &format!(":- coinductive {}.\n", predicate.functor);
    }
    text.extend(places.iter().map(|place| harmless(place.text()) + "\n"));
    text
}
