//! Reads files into units: what each contributes to a program.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::directive::Declaration;
use super::goal::is_control;
use super::grammar_rule::translate_rule;
use super::{Clause, Pack, library};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Source};
use crate::syntax::{Dialect, DoubleQuotes, ReadTerm, Reader, decode};
use crate::term::{Symbol, Term};

/// Files may include one another this deep.
const MOST_NESTED_FILES: usize = 64;

/// The clauses and declarations of one file, with those that it includes.
#[derive(Default)]
pub struct Unit {
    pub name: String,
    /// The canonical path, for a file.
    pub path: Option<PathBuf>,
    /// Its own text and those that it includes.
    sources: Vec<Arc<Source>>,
    pub clauses: Vec<Arc<Clause>>,
    pub declarations: Vec<Declaration>,
    /// Those that it asks for.
    pub packs: Vec<&'static Pack>,
}

impl Unit {
    pub fn holds(&self, place: &Place) -> bool {
        self.sources.iter().any(|source| Arc::ptr_eq(source, &place.source))
    }

    /// Whether loading `self` replaces `other`.
    pub fn replaces(&self, other: &Unit) -> bool {
        self.path == other.path && (self.path.is_some() || self.name == other.name)
    }
}

#[derive(Default)]
pub struct Loader {
    pub dialect: Dialect,
    /// Each after those that it loads.
    pub units: Vec<Unit>,
    pub diagnostics: Vec<Diagnostic>,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    /// It reads the files of the library, which are in the binary.
    is_of_library: bool,
}

impl Loader {
    pub fn new(dialect: Dialect) -> Loader {
        Loader { dialect, ..Loader::default() }
    }

    pub(super) fn of_library() -> Loader {
        Loader { is_of_library: true, ..Loader::default() }
    }

    pub fn load_file(&mut self, path: &Path) {
        self.dialect.double_quotes = DoubleQuotes::default();
        if let Err(error) = self.load_once(path) {
            self.diagnostics.push(error);
        }
    }

    pub fn load_text(&mut self, name: &str, text: &str) {
        let mut unit = Unit { name: name.to_owned(), ..Unit::default() };
        self.read(&Source::new(name, decode(text.as_bytes())), &mut unit);
        self.units.push(unit);
    }

    /// Loads a file as a unit of its own, unless this loader has already met it.
    pub(super) fn load_once(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let (source, canonical) = self.open_source(path)?;
        if !self.open.contains(&canonical)
            && !self.units.iter().any(|unit| unit.path.as_ref() == Some(&canonical))
        {
            let mut unit =
                Unit { name: source.name.clone(), path: Some(canonical.clone()), ..Unit::default() };
            self.read_file(&source, canonical, &mut unit);
            self.units.push(unit);
        }
        Ok(())
    }

    pub(super) fn include(&mut self, path: &Path, unit: &mut Unit) -> Result<(), Diagnostic> {
        let (source, canonical) = self.open_source(path)?;
        if self.open.contains(&canonical) {
            return Err(Diagnostic::error(format!("{} includes itself", source.name)));
        }
        self.read_file(&source, canonical, unit);
        Ok(())
    }

    fn open_source(&self, path: &Path) -> Result<(Arc<Source>, PathBuf), Diagnostic> {
        let name = path.display().to_string().replace('\\', "/");
        if let Some(text) = library::text_of(&name).filter(|_| self.is_of_library) {
            return Ok((Source::new(format!("library({name})"), text.to_owned()), path.to_owned()));
        }
        let mut with_extension = path.as_os_str().to_owned();
        with_extension.push(".pl");
        let with_extension = PathBuf::from(with_extension);
        let path = if !path.is_file() && with_extension.is_file() { &with_extension } else { path };
        let unreadable =
            |reason: String| Diagnostic::error(format!("cannot read {}: {reason}", path.display()));
        if self.open.len() >= MOST_NESTED_FILES {
            return Err(unreadable(format!("files are nested more than {MOST_NESTED_FILES} deep")));
        }
        let bytes = read_bounded(path).map_err(|error| unreadable(error.to_string()))?;
        let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        Ok((Source::new(path.display().to_string(), decode(&bytes)), canonical))
    }

    fn read_file(&mut self, source: &Arc<Source>, canonical: PathBuf, unit: &mut Unit) {
        self.open.push(canonical);
        self.read(source, unit);
        self.open.pop();
    }

    fn read(&mut self, source: &Arc<Source>, unit: &mut Unit) {
        unit.sources.push(source.clone());
        let (mut reader, end_of_file) = (Reader::new(&source.text), Term::atom("end_of_file"));
        while let Some(read) = reader.read(&self.dialect) {
            match read {
                Ok(read) if read.term == end_of_file => break,
                Ok(read) => self.add(read, source, unit),
                Err(error) => self.diagnostics.push(error.in_source(source)),
            }
        }
    }

    fn add(&mut self, read: ReadTerm, source: &Arc<Source>, unit: &mut Unit) {
        let place = Place { source: source.clone(), span: read.span };
        if let Some((Symbol::NECK | Symbol::QUERY, [directives])) = read.term.parts() {
            for directive in directives.operands(Symbol::COMMA) {
                self.directive(directive, &place, unit);
            }
            return;
        }
        if let Some(&first) = read.singletons.first() {
            let names: Vec<&str> =
                read.singletons.iter().take(8).map(|span| &source.text[span.start..span.end]).collect();
            let plural = if names.len() > 1 { "s" } else { "" };
            let warning = Diagnostic::warning(format!("singleton variable{plural} {}", names.join(", ")));
            self.diagnostics.push(warning.at(&place.with_span(first)));
        }
        match clause(read, &place) {
            Ok(clause) => match clause.head.functor().filter(|&functor| is_control(functor)) {
                Some(functor) => {
                    let message =
                        format!("the built-in {functor} cannot be redefined; this clause is ignored");
                    self.diagnostics.push(Diagnostic::warning(message).at(&place));
                }
                None => unit.clauses.push(Arc::new(clause)),
            },
            Err(message) => self.diagnostics.push(Diagnostic::error(message).at(&place)),
        }
    }
}

/// A device can supply bytes without end.
fn read_bounded(path: &Path) -> std::io::Result<Vec<u8>> {
    use std::io::Read;
    const MOST_MIB: u64 = 256;
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take((MOST_MIB << 20) + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_MIB << 20 {
        return Err(std::io::Error::other(format!("it is larger than {MOST_MIB} MiB")));
    }
    Ok(bytes)
}

fn clause(read: ReadTerm, place: &Place) -> Result<Clause, String> {
    let ReadTerm { term, mut names, .. } = read;
    let (head, body) = match term.parts() {
        Some((Symbol::NECK, [head, body])) => (unqualified(head).clone(), body.clone()),
        Some((Symbol::GRAMMAR_RULE, [head, body])) => {
            let written = names.len();
            translate_rule(unqualified(head), body, &mut || {
                names.push(Symbol::new(&format!("S{}", names.len() - written)));
                Term::Var(names.len() as u32 - 1)
            })?
        }
        Some((name, [_, _])) if name.name() == "=>" => {
            return Err("rules with => are not supported; use :-".into());
        }
        _ => (unqualified(&term).clone(), Term::TRUE),
    };
    match head.parts() {
        None if matches!(head, Term::Var(_)) => Err("the head of a clause cannot be a variable".into()),
        None => Err("the head of a clause must be an atom or a compound".into()),
        Some((Symbol::COMMA, [_, _])) => {
            Err("a comma cannot join clauses; end each with a full stop, or write :- after the head".into())
        }
        _ if body.operands(Symbol::COMMA).any(|goal| goal.functor().is_none() && goal.is_ground()) => {
            Err("a number or a string cannot be a goal".into())
        }
        _ => Ok(Clause { head, body, names, place: place.clone() }),
    }
}

pub(super) fn unqualified(mut term: &Term) -> &Term {
    while let Some((Symbol::COLON, [Term::Atom(_), inner])) = term.parts() {
        term = inner;
    }
    term
}
