//! The terms between `:- begin_tests(Name).` and `:- end_tests(Name).`, which belong to a module of their own.

use super::directive::Property;
use super::rule::qualified;
use super::{Loader, Unit};
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

/// `library/plunit.pl` finds each block as `'$test'(Module, block(Name), Options)`, and each test as
/// `'$test'(Module, test(Name, Body), Options)`.
const RECORD: &str = "$test";

impl Loader<'_> {
    /// What is loaded in place of `term`.
    pub(super) fn in_test_block(&mut self, term: Term, place: &Place, unit: &mut Unit) -> Term {
        let record = |module, what, options: &[Term]| {
            let options = options.first().cloned().unwrap_or(Term::NIL);
            qualified(Symbol::USER, Term::named(RECORD, [Term::Atom(module), what, options]))
        };
        let (head, body) = match term.parts() {
            Some((Symbol::NECK | Symbol::QUERY, [directive])) => (&Term::TRUE, directive),
            Some((Symbol::NECK, [head, body])) => (head, body),
            _ => (&term, &Term::TRUE),
        };
        let is_directive = *head == Term::TRUE;
        let subject = if is_directive { body } else { head }.spelt();
        match (self.reading.test_module, subject) {
            (_, ("begin_tests", [Term::Atom(name), options @ ..])) if is_directive => {
                let module = Symbol::new(&format!("plunit_{}", name.name()));
                (self.reading.test_module, unit.qualifies) = (Some(module), true);
                unit.test_modules.push(module);
                unit.declare(Property::Multifile, Some(Symbol::USER), Functor::named(RECORD, 3), place);
                record(module, Term::named("block", [Term::Atom(*name)]), options)
            }
            (None, _) => term,
            (_, ("end_tests", [_])) if is_directive => {
                self.reading.test_module = None;
                Term::apply(Symbol::NECK, [Term::TRUE])
            }
            (Some(module), _) if is_directive => {
                let parts: Vec<_> =
                    body.operands(Symbol::COMMA).map(|part| qualified(module, part.clone())).collect();
                Term::apply(Symbol::NECK, [Term::conjunction(parts.into_iter())])
            }
            (Some(module), ("test", [name, options @ ..])) if options.len() < 2 => {
                record(module, Term::named("test", [name.clone(), body.clone()]), options)
            }
            (Some(module), _) => qualified(module, term),
        }
    }
}
