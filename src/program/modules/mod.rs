//! Modules, as a renaming into the one namespace that the rest of corecur knows.
//!
//! What `user` sees keeps its name, and so does all of a module that the user names, where nothing clashes.
//! Any other predicate gets a name [`Symbol::within`] its module, in heads and wherever a goal names it. Data is
//! never renamed: a goal that is built while the program runs travels as `Module:Goal`, and
//! `library/modules.pl` resolves it by asking the same questions of these names.

mod aliases;
mod owners;
mod rename;
mod resolve;
mod roles;
mod run_time;
mod scopes;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::directive::Property;
use super::link::packs_for;
use super::rule::is_qualified;
use super::{Pack, Program, Unit, is_control, is_private};
use crate::syntax::diagnostic::Diagnostic;
use crate::term::{Functor, Symbol, Term};
use resolve::NameResolver;
use roles::Roles;
use scopes::{Scopes, is_flat, is_provided};

pub use roles::{Mention, Role, library_roles, mentions};

/// The names that a module gives to predicates, where those are not the written ones.
type Scope = FxHashMap<Functor, Symbol>;

#[derive(Default)]
pub struct Modules {
    scopes: FxHashMap<Symbol, Scope>,
    /// What each module but `user` defines or imports, by the written names.
    namespaces: FxHashMap<Symbol, FxHashSet<Functor>>,
    /// The user's predicates, by their linked names.
    defined: FxHashSet<Functor>,
    /// Those of them that get some arguments with the caller's module.
    meta_predicates: FxHashMap<Functor, Roles>,
    /// The library's predicates that some module calls although the user defines one of the same name.
    shadowed: FxHashSet<Functor>,
}

/// The owner of the second names of shadowed predicates.
fn library_module() -> Symbol {
    Symbol::new("system")
}

fn are_several(modules: &[Symbol]) -> bool {
    modules.iter().any(|module| *module != modules[0])
}

impl Modules {
    /// `None` if every name means the same everywhere. Tells `program` which modules there are, and what they own.
    pub fn of(units: &[Arc<Unit>], program: &mut Program, warnings: &mut Vec<Diagnostic>) -> Option<Modules> {
        let units = &units.iter().filter(|unit| !unit.is_linked).cloned().collect::<Vec<_>>();
        if is_flat(units) {
            return None;
        }
        let scopes = Scopes::of(units);
        let (mut modules, plain_owners) = scopes.modules();
        (program.module_names, program.plain_owners) = (scopes.names().collect(), Arc::new(plain_owners));
        warnings.extend(scopes.warnings);
        let mut is_module_wanted = false;
        for (unit, declaration) in
            units.iter().flat_map(|unit| unit.declarations.iter().map(move |own| (unit, own)))
        {
            let Property::Meta(modes) = &declaration.property else { continue };
            let functor = Functor::new(declaration.name, modes.len());
            let role = |mode| if Role::declared(mode) == Role::Data { Role::Data } else { Role::Qualified };
            let roles: Roles = modes.iter().map(role).collect();
            let takes_apart = |(arg, role): (&Term, &Role)| *role == Role::Qualified && is_qualified(arg);
            let mut own = unit.clauses.iter().filter(|clause| clause.head.functor() == Some(functor));
            is_module_wanted |= own.any(|clause| clause.head.args().iter().zip(&roles).any(takes_apart));
            modules.meta_predicates.insert(modules.linked(functor, unit), roles);
        }
        let may_assert = || packs_for(units, None).into_iter().any(Pack::may_act);
        (is_module_wanted || !modules.scopes.is_empty() || are_several(&program.module_names) && may_assert())
            .then_some(modules)
    }

    /// A name that nothing defines belongs to the module that uses it, which may yet assert it.
    fn name_in(&self, module: Symbol, functor: Functor) -> Symbol {
        if let Some(&own) = self.scopes.get(&module).and_then(|scope| scope.get(&functor)) {
            return own;
        }
        let is_taken = || {
            self.defines(functor)
                || is_control(functor)
                || is_provided(functor)
                || is_private(functor)
                || functor.name.owner().is_some()
        };
        match self.namespaces.contains_key(&module) && !is_taken() {
            true => functor.name.within(module),
            false => functor.name,
        }
    }

    /// Whether `module` is one with names of its own, and neither defines nor imports `functor`.
    fn lacks(&self, module: Symbol, functor: Functor) -> bool {
        self.namespaces.get(&module).is_some_and(|own| !own.contains(&functor))
    }

    /// For a predicate that `unit` defines or declares.
    fn linked(&self, functor: Functor, unit: &Unit) -> Functor {
        let (module, name) = unit.owner_of(functor.name);
        Functor { name: self.name_in(module, Functor { name, ..functor }), ..functor }
    }

    /// Whether a goal that `module` builds must say where it is from.
    fn matter_in(&self, module: Symbol) -> bool {
        self.namespaces.contains_key(&module)
            || self.scopes.contains_key(&module)
            || !self.meta_predicates.is_empty()
    }

    /// Whether queries reach a definition of the user's under the name `functor`.
    pub fn defines(&self, functor: Functor) -> bool {
        self.defined.contains(&functor)
    }

    /// Those that resolve goals at run time, and those that define what is shadowed.
    pub fn packs(&self) -> impl Iterator<Item = &'static Pack> {
        self.shadowed.iter().filter_map(|&functor| Pack::exporting(functor)).chain(Pack::named("modules"))
    }
}

impl Program {
    /// Whether its text makes `module`. No other can be given clauses, as nothing would keep those apart.
    pub fn has_module(&self, module: Symbol) -> bool {
        module == Symbol::USER || self.module_names.contains(&module)
    }

    /// Whether it treats several modules as one, which is right for as long as nothing is asserted.
    pub fn merges_modules(&self) -> bool {
        self.modules.is_none() && are_several(&self.module_names)
    }

    /// `goal` as it means in `module`.
    pub fn resolve_goal(&self, goal: &Term, module: Symbol) -> Term {
        let Some(modules) = &self.modules else { return goal.clone() };
        NameResolver { modules, program: self, qualified: Vec::new() }.resolve(goal, Role::Goal(0), module)
    }

    /// The modules that keep a predicate with the written name `functor` to themselves.
    pub fn keepers_of(&self, functor: Functor) -> Vec<&'static str> {
        let functor = functor.as_written();
        let own =
            self.user.keys().filter(|own| own.arity == functor.arity).filter_map(|own| own.name.owner());
        let mut keepers: Vec<&str> =
            own.filter(|(_, name)| *name == functor.name).map(|(module, _)| module.name()).collect();
        keepers.sort_unstable();
        keepers
    }
}
