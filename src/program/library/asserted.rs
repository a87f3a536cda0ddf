//! The clauses that queries have added, as a unit that can be linked.

use std::sync::Arc;

use crate::program::directive::{Declaration, Property};
use crate::program::{Clause, Pack, Unit};

impl Unit {
    /// One that does no more than say that clauses may be asserted.
    pub fn of_asserting() -> Unit {
        Unit { packs: Pack::named("database").into_iter().collect(), ..Unit::default() }
    }

    /// One that declares the predicates of its `clauses` dynamic.
    pub fn of_dynamic(name: &str, clauses: Vec<Arc<Clause>>) -> Unit {
        let mut unit = Unit { is_linked: true, ..Unit::default() };
        for own in clauses.chunk_by(|one, other| one.head.functor() == other.head.functor()) {
            let (place, functor) = (own[0].place.clone(), own[0].head.functor());
            let declaration = functor.map(|own| Declaration {
                property: Property::Dynamic,
                name: own.name,
                arity: Some(own.arity),
                place,
            });
            unit.declarations.extend(declaration);
        }
        (unit.name, unit.clauses) = (name.to_owned(), clauses);
        unit
    }
}
