//! The directives that declare a module or load another file, and the operators that pass between files.

use std::path::{Path, PathBuf};

use super::directive::{Outcome, indicated, items};
use super::rule::{qualified, split_module};
use super::{Loader, Pack, Unit};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::syntax::{Dialect, DoubleQuotes, Operators, Reader};
use crate::term::{Functor, Symbol, Term};

/// The libraries of SWI-Prolog whose everyday predicates are there without being asked for.
const BUILT_IN: &str = "aggregate apply apply_macros assoc backcomp between coinduction debug dialect dif edinburgh \
    error format gensym lambda lists listing main occurs ordsets pairs plunit pure_input pio random readutil solution_sequences \
    sort statistics strings system tabling terms varnumbers when writef yall";

#[derive(Clone, Default)]
pub struct Module {
    pub exports: Vec<Functor>,
    operators: Vec<OperatorDefinition>,
}

/// A file that another one loads.
#[derive(Clone)]
pub struct Import {
    pub from: PathBuf,
    listed: Vec<Functor>,
    /// It takes all that is not listed.
    is_except: bool,
    pub is_exported: bool,
    pub place: Place,
}

impl Import {
    pub fn takes(&self, export: Functor) -> bool {
        self.listed.contains(&export) != self.is_except
    }

    /// What it asks for by name, which need not have been exported.
    pub fn named(&self) -> &[Functor] {
        if self.is_except { &[] } else { &self.listed }
    }
}

#[derive(Clone, Copy)]
pub struct OperatorDefinition {
    priority: i64,
    kind: Symbol,
    name: Symbol,
}

impl OperatorDefinition {
    fn apply(self, dialect: &mut Dialect) -> Outcome {
        dialect.operators.define(self.priority, self.kind.name(), self.name).map_err(Diagnostic::error)
    }

    pub fn add_if_new(self, dialect: &mut Dialect) {
        if !dialect.operators.has(self.kind.name(), self.name) {
            drop(self.apply(dialect));
        }
    }
}

impl Unit {
    /// Gives queries the operators of a module: its exports, and the others that change no standard one.
    pub(super) fn share_operators(&self, dialect: &mut Dialect) {
        let standard = Dialect::default().operators;
        let new = self.operators.iter().filter(|own| !standard.has(own.kind.name(), own.name));
        new.chain(self.module.iter().flat_map(|module| &module.operators))
            .for_each(|own| drop(own.apply(dialect)));
    }

    /// A goal of it has changed the operators from `before` to `after`.
    pub(super) fn note_operators(&mut self, before: &Operators, after: &Operators) {
        if before != after {
            let known = before.all();
            let new = after.all().into_iter().filter(|own| !known.contains(own));
            for (priority, kind, name) in new {
                let (priority, kind) = (priority.into(), Symbol::new(&kind));
                self.operators.push(OperatorDefinition { priority, kind, name });
            }
        }
    }

    /// Those that it asks for and that corecur does not have.
    pub fn missing_libraries(&self) -> impl Iterator<Item = &(String, Place)> {
        self.libraries.iter().filter(|(name, _)| !is_available(name))
    }
}

pub fn is_available(library: &str) -> bool {
    BUILT_IN.split(' ').any(|name| name == library) || Pack::named(library).is_some()
}

/// `dcg/basics`, for `library(dcg/basics)`.
pub fn library_name(spec: &Term) -> Option<String> {
    let ("library", [path]) = spec.spelt() else { return None };
    slashed(path)
}

/// The text of a file's name, where `dir/file` may go unquoted.
pub fn slashed(path: &Term) -> Option<String> {
    let name =
        |own: &Term| if let Term::Atom(name) | Term::Text(name) = own { Some(name.name()) } else { None };
    Some(path.operands(Symbol::SLASH).map(name).collect::<Option<Vec<_>>>()?.join("/"))
}

/// The file that `spec` names, relative to the one that names it.
pub fn file_path(spec: &Term, place: &Place) -> Result<PathBuf, Diagnostic> {
    let name =
        slashed(spec).ok_or(Diagnostic::error("expected a file name, in quotes if it has an extension"))?;
    Ok(Path::new(&place.source.name).parent().unwrap_or(Path::new("")).join(name))
}

impl Loader<'_> {
    pub(super) fn begin_module(&mut self, name: &Term, exports: &Term, unit: &mut Unit) -> Outcome {
        if unit.module.is_none() && !self.is_of_library() {
            let stem =
                || Symbol::new(&Path::new(&unit.name).file_stem().unwrap_or_default().to_string_lossy());
            unit.loaded_into = Some(if let Term::Atom(name) = name { *name } else { stem() });
            unit.module = Some(Module::default());
            self.dialect.double_quotes = DoubleQuotes::default();
        }
        self.export(exports, unit)
    }

    pub(super) fn export(&mut self, exports: &Term, unit: &mut Unit) -> Outcome {
        for (_, export) in items(exports) {
            if let ("op", args @ [_, _, _]) = export.spelt() {
                self.define_operators(args, true, unit)?;
            } else if let Some(module) = &mut unit.module {
                module.exports.extend(indicated(export).map(|(_, functor)| functor));
            }
        }
        Ok(())
    }

    /// `args` are those of `op/3`.
    pub(super) fn define_operators(&mut self, args: &[Term], is_exported: bool, unit: &mut Unit) -> Outcome {
        items(&args[2]).into_iter().try_for_each(|(module, name)| match (&args[0], &args[1], name) {
            (&Term::Int(priority), &Term::Atom(kind), &Term::Atom(name)) => {
                let is_exported = is_exported || module.is_some_and(|module| module != unit.home());
                self.define_operator(OperatorDefinition { priority, kind, name }, is_exported, unit)
            }
            _ => Err(Diagnostic::error("op/3 takes a priority, a type and atoms, as in op(700, xfx, ===>)")),
        })
    }

    fn define_operator(
        &mut self,
        operator: OperatorDefinition,
        is_exported: bool,
        unit: &mut Unit,
    ) -> Outcome {
        operator.apply(&mut self.dialect)?;
        unit.operators.push(operator);
        unit.module.iter_mut().filter(|_| is_exported).for_each(|module| module.operators.push(operator));
        Ok(())
    }

    /// `wanted` is the import list, if there is one.
    pub(super) fn load_all(
        &mut self,
        files: &Term,
        wanted: Option<&Term>,
        is_exported: bool,
        place: &Place,
        unit: &mut Unit,
    ) -> Outcome {
        let (is_except, named) = match wanted.map(Term::spelt) {
            None | Some(("all", [])) => (true, None),
            Some(("except", [hidden])) => (true, Some(hidden)),
            _ => (false, wanted),
        };
        let named = named.into_iter().flat_map(items).map(|(_, item)| item);
        let (aliases, plain): (Vec<&Term>, Vec<&Term>) =
            named.partition(|item| matches!(item.spelt(), ("as", [_, _])));
        let hidden = aliases.iter().filter(|_| is_except).map(|alias| &alias.args()[0]);
        let listed: Vec<Functor> =
            plain.into_iter().chain(hidden).filter_map(|item| Some(indicated(item)?.1)).collect();
        for (_, file) in items(files) {
            let module = match library_name(file) {
                Some(library) => self.use_library(library, is_exported, place, unit)?,
                None => {
                    let from = self.load_once(&file_path(file, place)?, unit)?;
                    let import =
                        Import { from, listed: listed.clone(), is_except, is_exported, place: place.clone() };
                    self.import(import, unit)?
                }
            };
            aliases.iter().for_each(|alias| self.add_alias(alias, module, is_exported, place, unit));
        }
        Ok(())
    }

    /// Returns the module of the file.
    fn import(&mut self, import: Import, unit: &mut Unit) -> Result<Symbol, Diagnostic> {
        let loaded =
            self.units.iter().chain(&self.waiting).find(|other| other.path.as_ref() == Some(&import.from));
        let Some((home, Some(module))) = loaded.map(|loaded| (loaded.home(), loaded.module.clone())) else {
            return Ok(unit.home());
        };
        module.operators.iter().try_for_each(|&own| self.define_operator(own, import.is_exported, unit))?;
        unit.imports.push(import);
        Ok(home)
    }

    fn use_library(
        &mut self,
        name: String,
        is_exported: bool,
        place: &Place,
        unit: &mut Unit,
    ) -> Result<Symbol, Diagnostic> {
        if let Some(pack) = Pack::named(&name).filter(|own| own.must_be_asked_for() || !self.is_of_library())
        {
            unit.packs.push(pack);
            let header =
                pack.must_be_asked_for().then(|| Reader::only_term(pack.header, &Dialect::default()));
            for (_, export) in
                header.iter().flatten().filter_map(|read| read.term.at(&[0, 1])).flat_map(items)
            {
                if let ("op", args @ [_, _, _]) = export.spelt() {
                    self.define_operators(args, is_exported, unit)?;
                }
            }
        }
        let module = Symbol::new(&name);
        unit.libraries.push((name, place.clone()));
        Ok(module)
    }

    /// `Name/Arity as Other` is a clause that passes its arguments on.
    fn add_alias(&mut self, alias: &Term, module: Symbol, is_exported: bool, place: &Place, unit: &mut Unit) {
        let (Some((_, functor)), (_, &Term::Atom(other))) =
            (indicated(&alias.args()[0]), split_module(&alias.args()[1]))
        else {
            let warning = Diagnostic::warning("expected `name/arity as other_name`");
            return self.diagnostics.push(warning.at(place));
        };
        let call = Term::most_general(functor);
        let names = (1..=functor.arity).map(|number| Symbol::new(&format!("A{number}"))).collect();
        let rule = Term::apply(Symbol::NECK, [call.with_name(other), qualified(module, call)]);
        self.add(rule, names, place, unit);
        let exports = unit.module.iter_mut().filter(|_| is_exported);
        exports.for_each(|module| module.exports.push(Functor { name: other, ..functor }));
    }
}
