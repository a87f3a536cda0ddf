//! The clauses of a predicate, as they were written.

use std::sync::Arc;

use super::{Paint, harmless};
use crate::program::{Kind, Predicate};

pub fn listing(predicate: &Predicate, paint: Paint) -> String {
    let origin = predicate
        .clauses
        .first()
        .map_or("no clauses".into(), |clause| harmless(&clause.place.file_and_line()));
    let mut text = paint.dim(&format!("% {}, {origin}", predicate.functor)) + "\n";
    if predicate.kind == Kind::Coinductive {
        text += &format!(":- coinductive {}.\n", predicate.functor);
    }
    // One text may have been expanded into several clauses.
    let mut places: Vec<_> = predicate.clauses.iter().map(|clause| &clause.place).collect();
    places.dedup_by(|one, other| one.span == other.span && Arc::ptr_eq(&one.source, &other.source));
    text.extend(places.iter().map(|place| harmless(place.text()) + "\n"));
    text
}
