//! What names mean to a goal that was built while the program runs.

use std::sync::LazyLock;

use super::Modules;
use super::resolve::NameResolver;
use super::roles::Role;
use crate::program::Program;
use crate::program::import::is_available;
use crate::program::library::is_common;
use crate::term::{Functor, Symbol, Term};

static FLAT: LazyLock<Modules> = LazyLock::new(Modules::default);

impl Program {
    pub(super) fn names(&self) -> &Modules {
        self.modules.as_deref().unwrap_or(&FLAT)
    }

    /// Whether `module:Goal` may mean something else than `Goal`.
    pub fn heeds(&self, module: Symbol) -> bool {
        self.modules.is_some() || !self.has_module(module) && !is_available(module.name())
    }

    pub fn linked_name(&self, module: Symbol, functor: Functor) -> Symbol {
        self.names().name_in(module, functor)
    }

    /// Whether `module` can call `functor` only because `user` or a library lends it.
    pub fn is_lent(&self, module: Symbol, functor: Functor) -> bool {
        self.names().lacks(module, functor)
            && !is_common(functor)
            && self.linked_name(module, functor).owner().is_none_or(|(owner, _)| owner != module)
    }

    /// If the arguments of the linked `functor` name predicates: their roles, as `library/modules.pl` knows them.
    pub fn spelled_roles(&self, functor: Functor) -> Option<Term> {
        let resolver = NameResolver { modules: self.names(), program: self, qualified: Vec::new() };
        Some(Term::list(resolver.roles(functor, None)?.iter().map(|&role| spelled(role)), Term::NIL))
    }
}

fn spelled(role: Role) -> Term {
    Term::atom(match role {
        Role::Goal(extra) => return Term::Int(extra.into()),
        Role::Data => "?",
        Role::Quantified => "^",
        Role::Grammar => "//",
        Role::Asserted => ":-",
        Role::Removed => "-",
        Role::Head => "@",
        Role::Indicators => "/",
        Role::Redeclared => "+",
        Role::Qualified => ":",
    })
}
