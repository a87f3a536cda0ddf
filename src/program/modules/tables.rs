//! What a program with modules needs while it runs.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::resolve::Resolver;
use super::roles::{OF_BUILTINS, Role};
use super::{Modules, library_module};
use crate::program::directive::{Declaration, Property};
use crate::program::{Clause, Origin, Program, Unit};
use crate::syntax::source::{Place, Source};
use crate::term::{Functor, Symbol, Term};

impl Modules {
    /// The tables for `library/modules.pl`, and the second names of what is shadowed.
    pub fn library_unit(&self, program: &Program) -> Unit {
        let place =
            Place { source: Source::new("library(modules)", String::new()), span: Default::default() };
        let (mut unit, resolver) =
            (Unit::default(), Resolver { modules: self, program, qualified: Vec::new() });
        let mut add = |head: Term, body: Term| {
            let names = head.variables().map(|_| Symbol::ANONYMOUS).collect();
            unit.clauses.push(Arc::new(Clause { head, body, names, place: place.clone() }));
        };
        // Each table must be defined, even if it is empty.
        add(Term::named("$own_name", [Term::NIL, Term::Int(-1), Term::NIL, Term::NIL]), Term::TRUE);
        for (&module, scope) in &self.scopes {
            for (functor, &own) in scope {
                let row = [
                    Term::Atom(functor.name),
                    Term::Int(functor.arity.into()),
                    Term::Atom(module),
                    Term::Atom(own),
                ];
                add(Term::named("$own_name", row), Term::TRUE);
            }
        }
        let second_name =
            |functor: &Functor| Functor { name: functor.name.within(library_module()), ..*functor };
        let provided = program.predicates.iter().filter(|predicate| predicate.origin != Origin::User);
        let functors: FxHashSet<Functor> = (provided.map(|predicate| predicate.functor))
            .chain(OF_BUILTINS.iter().map(|(name, roles)| Functor::named(name, roles.len())))
            .chain(self.meta_predicates.keys().copied())
            .chain(self.shadowed.iter().map(second_name))
            .collect();
        for functor in functors {
            let Some(roles) = resolver.roles(functor, None) else { continue };
            let roles = Term::list(roles.iter().map(|&role| spelled(role)), Term::NIL);
            add(
                Term::named("$roles", [Term::Atom(functor.name), Term::Int(functor.arity.into()), roles]),
                Term::TRUE,
            );
        }
        // The engine knows the hook of an attribute by the attribute's name, which is that of a module.
        for (module, scope) in &self.scopes {
            let Some(&hook) = scope.get(&Functor::named("attr_unify_hook", 2)) else { continue };
            let args = [Term::Var(0), Term::Var(1)];
            add(Term::named(&format!("$unified {}", module.name()), args.clone()), Term::apply(hook, args));
        }
        for functor in &self.shadowed {
            let call = |name| Term::apply(name, (0..functor.arity).map(Term::Var));
            add(call(second_name(functor).name), call(functor.name));
        }
        for functor in &self.shadowed {
            let original = program.predicates.iter().find(|predicate| predicate.functor == *functor);
            let modes = original.map(|original| original.meta_arguments.clone()).unwrap_or_default();
            let (name, arity) = (second_name(functor).name, Some(functor.arity));
            unit.declarations.push(Declaration {
                property: Property::Meta(modes),
                name,
                arity,
                place: place.clone(),
            });
        }
        unit
    }
}

/// As `library/modules.pl` knows it.
fn spelled(role: Role) -> Term {
    Term::atom(match role {
        Role::Goal(extra) => return Term::Int(extra.into()),
        Role::Data => "?",
        Role::Quantified => "^",
        Role::Grammar => "//",
        Role::Asserted => ":-",
        Role::Removed | Role::Head => "-",
        Role::Indicators | Role::Abolished => "/",
        Role::Qualified => ":",
    })
}
