//! The second names that a program with modules needs: of hooks, and of what the user has shadowed.

use std::sync::Arc;

use super::{Modules, library_module};
use crate::program::directive::Property;
use crate::program::{Clause, Program, Unit};
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

impl Modules {
    pub fn library_unit(&self, program: &Program) -> Unit {
        let place = Place::of_text("library(modules)", String::new());
        let mut unit = Unit::default();
        let mut add = |head: Term, body: Term| {
            let names = head.variables().map(|_| Symbol::ANONYMOUS).collect();
            unit.clauses.push(Arc::new(Clause { head, body, names, place: place.clone() }));
        };
        let second_name =
            |functor: &Functor| Functor { name: functor.name.within(library_module()), ..*functor };
        // The engine knows the hook of an attribute by the attribute's name, which is that of a module.
        for (module, scope) in &self.scopes {
            let Some(&hook) = scope.get(&Functor::named("attr_unify_hook", 2)) else { continue };
            let args = [Term::Var(0), Term::Var(1)];
            add(Term::named(&format!("$unified {}", module.name()), args.clone()), Term::apply(hook, args));
        }
        for functor in &self.shadowed {
            add(Term::most_general(second_name(functor)), Term::most_general(*functor));
        }
        for functor in &self.shadowed {
            let original = program.predicates.iter().find(|predicate| predicate.functor == *functor);
            let modes = original.map(|original| original.meta_arguments.clone()).unwrap_or_default();
            unit.declare(Property::Meta(modes), None, second_name(functor), &place);
        }
        unit
    }
}
