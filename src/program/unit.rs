//! What one file contributes to a program.

use std::path::PathBuf;
use std::sync::Arc;

use super::directive::{Declaration, Property};
use super::import::{Import, Module, OperatorDefinition};
use super::matching_rule::MatchingRules;
use super::{Clause, GoalDirective, Pack};
use crate::syntax::source::{Place, Source};
use crate::term::{Functor, Symbol, Term};

/// The clauses and declarations of one file, with those that it includes.
///
/// What is written for another module, as in `m:p(1).`, has the name [`Symbol::within`] that module.
#[derive(Clone, Default)]
pub struct Unit {
    pub name: String,
    /// The canonical path, for a file.
    pub path: Option<PathBuf>,
    /// Its own text and those that it includes.
    pub(super) sources: Vec<Arc<Source>>,
    pub clauses: Vec<Arc<Clause>>,
    pub declarations: Vec<Declaration>,
    /// Those that wait for the end of the file, or of the script's files.
    pub goals: Vec<GoalDirective>,
    /// The files that were read in its midst, each after so many of its clauses.
    pub(super) nested: Vec<(usize, PathBuf)>,
    /// Those that it asks for.
    pub packs: Vec<&'static Pack>,
    /// Each library that it asks for, and where.
    pub(super) libraries: Vec<(String, Place)>,
    pub(super) module: Option<Module>,
    /// The module that it declares, or else the one that loaded it. `None` is `user`.
    pub(super) loaded_into: Option<Symbol>,
    pub(super) imports: Vec<Import>,
    /// Those of its blocks of tests, which see all that its own module does.
    pub(super) test_modules: Vec<Symbol>,
    /// What it declares tabled, as it is written.
    pub(super) tables: Vec<(Term, Place)>,
    /// Those that it has yet to declare, as more may follow.
    pub(super) matching_rules: MatchingRules,
    /// Those defined while it was read.
    pub(super) operators: Vec<OperatorDefinition>,
    /// Some clause or declaration of it is for another module.
    pub(super) qualifies: bool,
    /// Its clauses come from a running program, and have their linked names already.
    pub(super) is_linked: bool,
    /// The user asked for it, not only another file.
    pub is_named: bool,
}

impl Unit {
    pub fn holds(&self, place: &Place) -> bool {
        self.sources.iter().any(|source| Arc::ptr_eq(source, &place.source))
    }

    pub fn has_clauses_of(&self, functor: Functor) -> bool {
        self.clauses.iter().any(|clause| clause.head.functor() == Some(functor))
    }

    /// A copy with the clauses of only some predicates.
    pub(super) fn with_only(&self, is_wanted: impl Fn(Functor) -> bool) -> Unit {
        let wanted = |count: usize| {
            self.clauses[..count].iter().filter(|clause| clause.head.functor().is_some_and(&is_wanted))
        };
        let nested = self.nested.iter().map(|(count, path)| (wanted(*count).count(), path.clone())).collect();
        let mut copy =
            Unit { clauses: wanted(self.clauses.len()).cloned().collect(), nested, ..self.clone() };
        copy.declare_matching_rules();
        copy
    }

    /// Whether loading `self` replaces `other`.
    pub fn replaces(&self, other: &Unit) -> bool {
        self.path == other.path && (self.path.is_some() || self.name == other.name)
    }

    /// The module that its clauses belong to.
    pub(super) fn home(&self) -> Symbol {
        self.loaded_into.unwrap_or(Symbol::USER)
    }

    /// The name under which it keeps what it says about `name` in `module`.
    pub(super) fn name_in(&mut self, module: Option<Symbol>, name: Symbol) -> Symbol {
        let module = module.map(|module| if module.name() == "system" { Symbol::USER } else { module });
        let Some(module) = module.filter(|&module| module != self.home()) else { return name };
        self.qualifies = true;
        name.within(module)
    }

    /// Declares `property` of `functor` in `module`, or else in its own.
    pub(super) fn declare(
        &mut self,
        property: Property,
        module: Option<Symbol>,
        functor: Functor,
        place: &Place,
    ) {
        let (name, arity) = (self.name_in(module, functor.name), Some(functor.arity));
        self.declarations.push(Declaration { property, name, arity, place: place.clone() });
    }

    /// The inverse of [`Unit::name_in`].
    pub(super) fn owner_of(&self, name: Symbol) -> (Symbol, Symbol) {
        self.qualifies.then(|| name.owner()).flatten().unwrap_or((self.home(), name))
    }
}
