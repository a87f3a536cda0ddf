//! Decides what each name means in each module.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::roles::{Role, library_roles, mentions};
use super::{Modules, Scope, library_module};
use crate::program::directive::Property;
use crate::program::import::Import;
use crate::program::library::{self, is_common};
use crate::program::rule::{is_qualified, split_module};
use crate::program::{Pack, Unit, is_control};
use crate::syntax::diagnostic::Diagnostic;
use crate::term::{Functor, Symbol, Term};

/// For each module, the predicates that it defines or imports, each with the module that defines it.
type Visible = FxHashMap<Symbol, FxHashMap<Functor, Symbol>>;

pub struct Scopes<'u> {
    units: &'u [Arc<Unit>],
    visible: Visible,
    pub warnings: Vec<Diagnostic>,
}

fn bodies(unit: &Unit) -> impl Iterator<Item = &Term> {
    let rules = unit.clauses.iter().map(|clause| &clause.body).filter(|body| **body != Term::TRUE);
    rules.chain(unit.goals.iter().map(|directive| &directive.goal))
}

/// Whether nothing in `units` is about modules.
pub fn is_flat(units: &[Arc<Unit>]) -> bool {
    units.iter().all(|unit| {
        unit.module.is_none()
            && !unit.qualifies
            && !unit.declarations.iter().any(|declaration| matches!(declaration.property, Property::Meta(_)))
            && !bodies(unit).flat_map(Term::subterms).any(is_qualified)
    })
}

pub fn is_provided(functor: Functor) -> bool {
    !is_control(functor) && (is_common(functor) || Pack::exporting(functor).is_some())
}

impl<'u> Scopes<'u> {
    pub fn of(units: &'u [Arc<Unit>]) -> Scopes<'u> {
        let mut scopes = Scopes { units, visible: Visible::default(), warnings: Vec::new() };
        for unit in units {
            let heads = unit.clauses.iter().filter_map(|clause| clause.head.functor());
            let defining = unit.declarations.iter().filter(|own| own.property.defines());
            let declared = defining.filter_map(|own| Some(Functor { name: own.name, arity: own.arity? }));
            for functor in heads.chain(declared) {
                let (module, name) = unit.owner_of(functor.name);
                scopes.visible.entry(module).or_default().insert(Functor { name, ..functor }, module);
            }
        }
        scopes.import_all();
        scopes.open_to_tests();
        // What a module asserts without declaring it is its own too, and may be exported.
        for (unit, body) in units.iter().flat_map(|unit| bodies(unit).map(move |body| (unit, body))) {
            let roles = |functor| library_roles(library::program(), functor);
            for found in mentions(body, Role::Goal(0), unit.home(), roles) {
                if found.role == Role::Asserted {
                    scopes.claim(found.module, found.functor.filter(|&own| !is_common(own)));
                }
            }
        }
        scopes.import_all();
        // So is what it exports and gets from nowhere, which it may assert by a term that it builds.
        for (unit, module) in units.iter().filter_map(|unit| Some((unit, unit.module.as_ref()?))) {
            scopes.claim(unit.home(), module.exports.iter().copied().filter(|&own| !is_provided(own)));
        }
        scopes.import_all();
        scopes.open_to_tests();
        scopes.warn_of_conflicts();
        scopes
    }

    /// Gives `module` those of the `functors` that it does not see yet.
    fn claim(&mut self, module: Symbol, functors: impl IntoIterator<Item = Functor>) {
        let visible = self.visible.entry(module).or_default();
        functors.into_iter().for_each(|functor| _ = visible.entry(functor).or_insert(module));
    }

    fn open_to_tests(&mut self) {
        for (home, &block) in
            self.units.iter().flat_map(|unit| unit.test_modules.iter().map(|own| (unit.home(), own)))
        {
            let mut visible = self.visible.get(&home).cloned().unwrap_or_default();
            visible.extend(self.visible.remove(&block).unwrap_or_default());
            self.visible.insert(block, visible);
        }
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.visible.keys().copied().chain(self.units.iter().map(|unit| unit.home()))
    }

    fn source_of(&self, import: &Import) -> Option<&'u Unit> {
        self.units.iter().map(|unit| &**unit).find(|unit| unit.path.as_ref() == Some(&import.from))
    }

    /// With those that it passes on from other modules.
    fn exports(&self, unit: &'u Unit) -> Vec<Functor> {
        let (mut exports, mut todo) = (Vec::new(), vec![(unit, Vec::new())]);
        while let Some((unit, path)) = todo.pop() {
            let own = unit.module.iter().flat_map(|module| &module.exports);
            exports.extend(own.filter(|&&export| path.iter().all(|import: &&Import| import.takes(export))));
            for import in unit.imports.iter().filter(|import| import.is_exported) {
                let is_new = !path.iter().any(|earlier| earlier.from == import.from);
                let longer = || [&path[..], &[import]].concat();
                todo.extend(self.source_of(import).filter(|_| is_new).map(|source| (source, longer())));
            }
        }
        exports
    }

    /// Each importing module, with a module that it imports from, the predicate and the directive. Where two
    /// offer the same predicate the first counts, but of the files that the user names it is the last.
    fn offers(&self) -> Vec<(Symbol, Symbol, Functor, Option<&'u Import>)> {
        let mut offers = Vec::new();
        for unit in self.units.iter().rev().filter(|unit| unit.is_named) {
            for export in self.exports(unit) {
                offers.push((Symbol::USER, unit.home(), export, None));
            }
        }
        for (unit, import) in
            self.units.iter().flat_map(|unit| unit.imports.iter().map(move |import| (unit, import)))
        {
            let Some(source) = self.source_of(import) else { continue };
            let taken = self.exports(source).into_iter().filter(|&export| import.takes(export));
            let taken = taken.chain(import.named().iter().copied());
            offers.extend(taken.map(|functor| (unit.home(), source.home(), functor, Some(import))));
        }
        offers
    }

    fn owner(&self, module: Symbol, functor: Functor) -> Option<Symbol> {
        self.visible.get(&module)?.get(&functor).copied()
    }

    /// A module may export what it imports, so this goes on until nothing is new.
    fn import_all(&mut self) {
        let mut offers = self.offers();
        loop {
            let before = offers.len();
            offers.retain(|&(importer, source, functor, _)| {
                let Some(owner) = self.owner(source, functor) else { return true };
                self.visible.entry(importer).or_default().entry(functor).or_insert(owner);
                false
            });
            if offers.len() == before {
                return;
            }
        }
    }

    fn warn_of_conflicts(&mut self) {
        let mut said = FxHashSet::default();
        for (importer, source, functor, import) in self.offers() {
            let (Some(used), Some(offered)) = (self.owner(importer, functor), self.owner(source, functor))
            else {
                continue;
            };
            if used != offered && said.insert((importer, offered, functor)) {
                let [importer, used, offered] = [importer, used, offered].map(Symbol::name);
                let message =
                    format!("in {importer}, {functor} is that of {used}, not the one that {offered} exports");
                let warning =
                    Diagnostic::warning(message).with_help(format!("`{offered}:Goal` calls the other"));
                self.warnings
                    .push(Diagnostic { place: import.map(|import| import.place.clone()), ..warning });
            }
        }
    }

    /// The names that the code of each module has, as goals or as data.
    fn names_used(&self) -> FxHashSet<(Symbol, Symbol)> {
        let mut used = FxHashSet::default();
        for unit in self.units {
            for term in bodies(unit).flat_map(Term::subterms) {
                let (module, inner) = split_module(term);
                used.extend(inner.functor().map(|functor| (module.unwrap_or(unit.home()), functor.name)));
            }
        }
        used
    }

    /// For each predicate, the module whose definition queries reach under the name as it is written.
    fn plain_owners(&self, used: &FxHashSet<(Symbol, Symbol)>) -> FxHashMap<Functor, Symbol> {
        let homes: FxHashSet<Symbol> = self.units.iter().map(|unit| unit.home()).collect();
        let is_open = |module: Symbol| {
            let is_of_tests = self.units.iter().any(|unit| unit.test_modules.contains(&module));
            !is_of_tests && !homes.contains(&module)
                || self.units.iter().any(|unit| unit.is_named && unit.home() == module)
        };
        let mut candidates: FxHashMap<Functor, Vec<Symbol>> = FxHashMap::default();
        for (&module, own) in self.visible.iter().filter(|(module, _)| is_open(**module)) {
            for (&functor, &owner) in own {
                let owners = candidates.entry(functor).or_default();
                let is_wanted_elsewhere =
                    |&other: &Symbol| other != module && used.contains(&(other, functor.name));
                let would_shadow = is_provided(functor) && homes.iter().any(is_wanted_elsewhere);
                if !owners.contains(&owner) && !would_shadow {
                    owners.push(owner);
                }
            }
        }
        let unrivalled = candidates.into_iter().filter(|(_, owners)| owners.len() == 1);
        let mut plain: FxHashMap<Functor, Symbol> =
            unrivalled.map(|(functor, owners)| (functor, owners[0])).collect();
        plain.extend(self.visible.get(&Symbol::USER).into_iter().flatten());
        plain
    }

    /// With the owners of the plain names.
    pub fn modules(&self) -> (Modules, FxHashMap<Functor, Symbol>) {
        let used = self.names_used();
        let plain = self.plain_owners(&used);
        let mut modules = Modules::default();
        for module in self.names().filter(|&module| module != Symbol::USER) {
            let own = self.visible.get(&module).into_iter().flat_map(|own| own.keys().copied());
            modules.namespaces.insert(module, own.collect());
        }
        for (&module, own) in &self.visible {
            let hidden = own.iter().filter(|(functor, owner)| plain.get(functor) != Some(owner));
            let scope: Scope =
                hidden.map(|(&functor, &owner)| (functor, functor.name.within(owner))).collect();
            let defined = own.iter().filter(|(_, owner)| **owner == module).map(|(functor, _)| functor);
            let linked = |own: &Functor| Functor { name: *scope.get(own).unwrap_or(&own.name), ..*own };
            modules.defined.extend(defined.map(linked));
            modules.scopes.extend((!scope.is_empty()).then_some((module, scope)));
        }
        // `lists:append`, or a module that asks for libraries, means the library's even if the user has another.
        let prefers_library = |module: Symbol| {
            let mut own = self.units.iter().filter(|unit| unit.home() == module).peekable();
            module != Symbol::USER && (own.peek().is_none() || own.any(|unit| !unit.libraries.is_empty()))
        };
        let shadowed: Vec<Functor> = plain.keys().copied().filter(|&functor| is_provided(functor)).collect();
        for &(module, name) in &used {
            for &functor in shadowed.iter().filter(|functor| functor.name == name) {
                if self.owner(module, functor).is_none() && prefers_library(module) {
                    modules.scopes.entry(module).or_default().insert(functor, name.within(library_module()));
                    modules.shadowed.insert(functor);
                }
            }
        }
        (modules, plain)
    }
}
