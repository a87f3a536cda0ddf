//! The clauses that queries have added, as a part of the program.

use std::sync::Arc;

use crate::program::directive::Property;
use crate::program::{Clause, Origin, Pack, Predicate, Program, Unit};
use crate::syntax::source::Place;
use crate::syntax::{Style, Writer, variable_letter};
use crate::term::{Functor, Symbol, Term};

/// What stands for the file of such clauses.
pub const ASSERTED: &str = "the database";

impl Program {
    /// The variables of `head` and `body` are numbered from 0.
    pub fn asserted_clause(&self, [head, body]: &[Term; 2]) -> Arc<Clause> {
        let whole = match *body == Term::TRUE {
            true => head.clone(),
            false => Term::apply(Symbol::NECK, [head.clone(), body.clone()]),
        };
        let name_variable = &|number: u32| variable_letter(number as usize);
        let names = (0..whole.distinct_variables().len() as u32)
            .map(|own| Symbol::new(&name_variable(own)))
            .collect();
        let text = Writer::new(&self.dialect, Style::SPACED, name_variable).show(&whole) + ".";
        let place = Place::of_text(ASSERTED, text);
        Arc::new(Clause { head: head.clone(), body: body.clone(), names, place })
    }

    /// Adds a predicate with the declarations of `functor` and these `clauses`, which later code calls in its place.
    pub fn add_asserted(&mut self, functor: Functor, clauses: &[[Term; 2]]) {
        let mut predicate = Predicate { is_dynamic: true, ..Predicate::new(functor, Origin::User) };
        if let Some(linked) = self.user.get(&functor).map(|&id| &self.predicates[id]) {
            predicate.kind = if linked.is_declared { linked.kind } else { predicate.kind };
            (predicate.is_declared, predicate.declared_at) = (linked.is_declared, linked.declared_at.clone());
            (predicate.declared_mode, predicate.uncompared) = (linked.declared_mode, linked.uncompared);
        }
        predicate.clauses = clauses.iter().map(|clause| self.asserted_clause(clause)).collect();
        self.asserted.insert(functor, self.predicates.len());
        self.predicates.push(Arc::new(predicate));
    }
}

impl Unit {
    /// One that does no more than say that clauses may be asserted.
    pub fn of_asserting() -> Unit {
        Unit { packs: Pack::named("database").into_iter().collect(), ..Unit::default() }
    }

    /// One that declares the predicates of its `clauses` dynamic.
    pub fn of_dynamic(clauses: Vec<Arc<Clause>>) -> Unit {
        let mut unit = Unit { is_linked: true, ..Unit::default() };
        for own in clauses.chunk_by(|one, other| one.head.functor() == other.head.functor()) {
            let Some(functor) = own[0].head.functor() else { continue };
            unit.declare(Property::Dynamic, None, functor, &own[0].place);
        }
        (unit.name, unit.clauses) = (ASSERTED.to_owned(), clauses);
        unit
    }
}
