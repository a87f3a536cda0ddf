//! The tests between `:- begin_tests(Name).` and `:- end_tests(Name).`

use super::directive::Property;
use super::rule::qualified;
use super::{Loader, Unit};
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

/// `run_tests/0,1` finds each test as `unit_test(Block, Name, Options, Module, Body)`.
const RECORD: &str = "unit_test";

impl Loader<'_> {
    pub(super) fn begin_tests(&mut self, name: &Term, options: &[Term], place: &Place, unit: &mut Unit) {
        let options = options.first().map(|options| options.elements().0).unwrap_or_default();
        let is_blocked =
            options.iter().any(|option| option.functor().is_some_and(|own| own.spelling() == ("blocked", 1)));
        self.reading.test_block =
            Some(if is_blocked { Term::named("blocked", [name.clone()]) } else { name.clone() });
        unit.declare(Property::Multifile, Some(Symbol::USER), Functor::named(RECORD, 5), place);
    }

    /// The record of `term` if it is a test, and else `term`.
    pub(super) fn as_test(&self, term: Term, unit: &Unit) -> Term {
        let Some(block) = self.reading.test_block.as_ref().filter(|block| block.is_ground()) else {
            return term;
        };
        let (head, body) = match term.parts() {
            Some((Symbol::NECK, [head, body])) => (head, body),
            _ => (&term, &Term::TRUE),
        };
        let (name, options) = match head.parts().map(|(name, args)| (name.name(), args)) {
            Some(("test", [name])) => (name, &Term::NIL),
            Some(("test", [name, options])) => (name, options),
            _ => return term,
        };
        let parts = [block, name, options, &Term::Atom(unit.home()), body].map(Term::clone);
        qualified(Symbol::USER, Term::named(RECORD, parts))
    }
}
