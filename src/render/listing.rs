//! The clauses of a predicate, as they were written.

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
    text.extend(predicate.clauses.iter().map(|clause| harmless(clause.place.text()) + "\n"));
    text
}
