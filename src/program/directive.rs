//! The directives of a file. None runs a goal.

use std::path::{Path, PathBuf};

use super::load::{Loader, Unit, unqualified};
use super::{ArgumentSet, Kind, Mode, Pack, Tabling, tabling};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::syntax::{Dialect, DoubleQuotes, Reader};
use crate::term::{Symbol, Term};

#[derive(Clone, PartialEq, Debug)]
pub enum Property {
    Runs(Kind),
    /// Defined even without clauses.
    Dynamic,
    /// Defined by several files together.
    Multifile,
    Meta(Vec<Term>),
    Mode(Mode),
    Tabled(Tabling),
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub property: Property,
    pub name: Symbol,
    /// `None` stands for every arity.
    pub arity: Option<u32>,
    pub place: Place,
}

type Outcome = Result<(), Diagnostic>;

impl Loader {
    pub(super) fn directive(&mut self, directive: &Term, place: &Place, unit: &mut Unit) {
        if let Err(diagnostic) = self.obey(unqualified(directive), place, unit) {
            self.diagnostics.push(diagnostic.at(place));
        }
    }

    fn obey(&mut self, directive: &Term, place: &Place, unit: &mut Unit) -> Outcome {
        let Some(functor) = directive.functor() else {
            return Err(Diagnostic::error("a directive must be an atom or a compound"));
        };
        match (functor.name.name(), directive.args()) {
            ("coinductive", listed @ [_, ..]) => {
                declare(Property::Runs(Kind::Coinductive), listed, place, unit)
            }
            ("inductive", listed @ [_, ..]) => declare(Property::Runs(Kind::Inductive), listed, place, unit),
            ("dynamic", listed @ [_, ..]) => declare(Property::Dynamic, listed, place, unit),
            ("multifile", listed @ [_, ..]) => declare(Property::Multifile, listed, place, unit),
            ("meta_predicate", [heads]) => {
                for (name, args) in items(heads).into_iter().filter_map(Term::parts) {
                    let (property, arity) = (Property::Meta(args.to_vec()), Some(args.len() as u32));
                    unit.declarations.push(Declaration { property, name, arity, place: place.clone() });
                }
                Ok(())
            }
            ("mode", listed @ [_, ..]) => {
                listed.iter().flat_map(items).try_for_each(|head| declare_mode(head, place, unit))
            }
            ("op", [priority, kind, names]) => self.define_operators(priority, kind, names),
            ("module", [_, exports]) => {
                items(exports).into_iter().try_for_each(|export| match export.parts() {
                    Some((name, [priority, kind, names])) if name.name() == "op" => {
                        self.define_operators(priority, kind, names)
                    }
                    _ => Ok(()),
                })
            }
            ("include", [file]) => self.include(&file_path(file, place)?, unit),
            ("ensure_loaded" | "use_module" | "consult" | "reexport" | "autoload", [files] | [files, _]) => {
                self.load_all(files, place, unit)
            }
            ("[|]", [_, _]) => self.load_all(directive, place, unit),
            ("set_prolog_flag", [flag, value]) => self.set_flag(flag, value),
            (
                "discontiguous" | "public" | "style_check" | "encoding" | "license" | "module_transparent",
                _,
            )
            | ("det" | "volatile" | "true", _) => Ok(()),
            ("if" | "elif", [_]) => {
                Err(Diagnostic::warning("conditional compilation is not supported; every branch is loaded"))
            }
            ("else" | "endif", []) => Ok(()),
            ("table", listed @ [_, ..]) => {
                listed.iter().flat_map(items).try_for_each(|item| tabling::declare(item, place, unit))
            }
            ("initialization", _) => Err(Diagnostic::warning("this initialization goal is not run")
                .with_help("ask it as a query, or pass it to `corecur run` with -q")),
            _ => Err(Diagnostic::warning(format!("the directive {functor} is not run"))
                .with_help("consulting a file runs no goals; ask it as a query")),
        }
    }

    fn define_operators(&mut self, priority: &Term, kind: &Term, names: &Term) -> Outcome {
        items(names).into_iter().try_for_each(|name| match (priority, kind, name) {
            (Term::Int(priority), Term::Atom(kind), Term::Atom(name)) => {
                self.dialect.operators.define(*priority, kind.name(), *name).map_err(Diagnostic::error)
            }
            _ => Err(Diagnostic::error("op/3 takes a priority, a type and atoms, as in op(700, xfx, ===>)")),
        })
    }

    fn load_all(&mut self, files: &Term, place: &Place, unit: &mut Unit) -> Outcome {
        items(files).into_iter().try_for_each(|file| match file.parts() {
            Some((alias, [library])) if alias.name() == "library" => {
                match library.parts().map(|(name, _)| name.name()) {
                    Some(name)
                        if let Some(pack) = Pack::named(name).filter(|pack| pack.must_be_asked_for()) =>
                    {
                        unit.packs.push(pack);
                        let header = Reader::only_term(pack.header, &Dialect::default());
                        header
                            .iter()
                            .flat_map(|read| read.term.args())
                            .try_for_each(|module| self.obey(module, place, &mut Unit::default()))
                    }
                    Some(name @ ("clpr" | "clpq" | "clpb" | "chr")) => Err(Diagnostic::warning(format!(
                        "library({name}) is not available: of the constraint libraries, there is only clpfd"
                    ))),
                    _ => Ok(()),
                }
            }
            _ => self.load_once(&file_path(file, place)?),
        })
    }

    fn set_flag(&mut self, flag: &Term, value: &Term) -> Outcome {
        let name = |term: &Term| term.parts().map(|(name, _)| name.name());
        self.dialect.double_quotes = match (name(flag), name(value)) {
            (Some("double_quotes"), Some("codes")) => DoubleQuotes::Codes,
            (Some("double_quotes"), Some("chars")) => DoubleQuotes::Chars,
            (Some("double_quotes"), Some("atom")) => DoubleQuotes::Atom,
            (Some("double_quotes"), Some("string")) => DoubleQuotes::Text,
            (Some("occurs_check"), Some("true")) | (Some("verbose" | "optimise" | "encoding"), _) => {
                return Ok(());
            }
            _ => return Err(Diagnostic::warning("this flag is not supported and has no effect")),
        };
        Ok(())
    }
}

/// The members of a list, of a sequence joined by commas, or of any nesting of the two.
fn items(listed: &Term) -> Vec<&Term> {
    let (mut found, mut todo) = (Vec::new(), vec![listed]);
    while let Some(term) = todo.pop() {
        match unqualified(term).parts() {
            Some((Symbol::COMMA | Symbol::CONS, [first, rest])) => todo.extend([rest, first]),
            Some((Symbol::NIL, [])) => {}
            _ => found.push(unqualified(term)),
        }
    }
    found
}

fn declare(property: Property, listed: &[Term], place: &Place, unit: &mut Unit) -> Outcome {
    for item in listed.iter().flat_map(items) {
        let (name, arity) = match item.parts().map(|(name, args)| (name, name.name(), args)) {
            Some((name, _, [])) => (name, None),
            Some((_, "/", [Term::Atom(name), Term::Int(arity @ 0..1_000_000)])) => {
                (*name, Some(*arity as u32))
            }
            Some((_, "//", [Term::Atom(name), Term::Int(arity @ 0..1_000_000)])) => {
                (*name, Some(*arity as u32 + 2))
            }
            _ if matches!(property, Property::Runs(_)) => {
                return Err(Diagnostic::error(
                    "expected predicates as name/arity, as in `:- coinductive from/2.`",
                ));
            }
            _ => {
                return Err(Diagnostic::warning(
                    "expected predicates as name/arity; this declaration is ignored",
                ));
            }
        };
        unit.declarations.push(Declaration { property: property.clone(), name, arity, place: place.clone() });
    }
    Ok(())
}

fn declare_mode(head: &Term, place: &Place, unit: &mut Unit) -> Outcome {
    let malformed = || Diagnostic::warning("expected a mode such as flip(+, -); this declaration is ignored");
    let (name, args) = head.parts().ok_or_else(malformed)?;
    let mut mode = Mode::default();
    for (position, arg) in args.iter().enumerate() {
        let bit = ArgumentSet::checked_shl(1, position as u32).unwrap_or(0);
        // A sign may come with a name or a type, as in `+list`.
        match arg.parts().filter(|(_, named)| named.len() < 2).map(|(sign, _)| sign.name()) {
            Some("+" | "++" | "@") => mode.reads |= bit,
            Some("-" | "--") => mode.builds |= bit,
            Some("?" | ":") => {}
            _ => return Err(malformed()),
        }
    }
    let arity = Some(args.len() as u32);
    unit.declarations.push(Declaration { property: Property::Mode(mode), name, arity, place: place.clone() });
    Ok(())
}

/// The file that `spec` names, relative to the one that names it. `dir/file` may go unquoted.
fn file_path(spec: &Term, place: &Place) -> Result<PathBuf, Diagnostic> {
    let mut path = Path::new(&place.source.name).parent().map(Path::to_owned).unwrap_or_default();
    for segment in spec.operands(Symbol::SLASH) {
        let (Term::Atom(name) | Term::Text(name)) = segment else {
            return Err(Diagnostic::error("expected a file name, in quotes if it has an extension"));
        };
        path.push(name.name());
    }
    Ok(path)
}
