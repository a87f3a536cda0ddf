//! Reads files into units.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::conditional::Branches;
use super::evaluation::Linked;
use super::expansion::{EDGES, Hooks};
use super::goal::is_control;
use super::import::OperatorDefinition;
use super::reach::Known;
use super::rule::Rule;
use super::{Evaluator, Unit, library};
use crate::host::{Access, FileKind, Host};
use crate::syntax::diagnostic::{Diagnostic, SyntaxError};
use crate::syntax::source::{Place, Source};
use crate::syntax::{Dialect, DoubleQuotes, ReadTerm, Reader, decode};
use crate::term::{Functor, Symbol, Term};

/// Files may include one another this deep.
const MOST_NESTED_FILES: usize = 64;

#[derive(Default)]
pub struct Loader<'e> {
    pub dialect: Dialect,
    /// Each after those that it loads.
    pub units: Vec<Unit>,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// How many of those there were when it stopped reading, if it has.
    stopped_at: Option<usize>,
    /// The files are a script, so all of their goal directives run.
    pub(super) is_script: bool,
    /// It reads for a check or a drawing, whose goals cannot even look at files.
    pub only_inspects: bool,
    /// Those of a script, until they have been looked through for errors.
    unsurveyed: Vec<PathBuf>,
    is_at_last_file: bool,
    /// Those of earlier consults that no file of this one has replaced.
    pub(super) earlier: Vec<Arc<Unit>>,
    /// Those that wait for a file which they load.
    pub(super) waiting: Vec<Unit>,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    /// With none, it reads the files of the library, which are in the binary.
    pub(super) host: Option<&'static dyn Host>,
    /// Those that modules did not export.
    pub(super) hidden_operators: Vec<OperatorDefinition>,
    /// With none, it stops where the reading depends on a goal.
    pub(super) evaluator: Option<&'e mut dyn Evaluator>,
    pub(super) linked: Linked,
    pub(super) known: Known,
    pub(super) hooks: Hooks,
    pub(super) reading: UnitState,
}

/// What holds only for the unit that is being read.
#[derive(Default)]
pub(super) struct UnitState {
    /// The predicates that are declared `module_transparent`.
    pub transparent: Vec<(Functor, Place)>,
    /// That of the block of tests that has begun.
    pub test_module: Option<Symbol>,
}

impl<'e> Loader<'e> {
    /// One that adds to the program of the `earlier` units.
    pub fn new(
        dialect: Dialect,
        earlier: Vec<Arc<Unit>>,
        evaluator: &'e mut dyn Evaluator,
        host: &'static dyn Host,
    ) -> Loader<'e> {
        Loader { dialect, earlier, evaluator: Some(evaluator), host: Some(host), ..Loader::default() }
    }

    /// The units that it has read, and what it has to say.
    pub fn finish(mut self) -> (Vec<Unit>, Vec<Diagnostic>) {
        self.diagnostics.truncate(self.stopped_at.unwrap_or(usize::MAX));
        (self.units, self.diagnostics)
    }

    pub(super) fn stop(&mut self) {
        self.stopped_at.get_or_insert(self.diagnostics.len());
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stopped_at.is_some()
    }

    pub fn load_script(&mut self, paths: &[PathBuf]) {
        // A pipe cannot be read twice.
        let is_regular =
            |path: &PathBuf| self.host.is_some_and(|host| host.kind(path) != Some(FileKind::Device));
        self.unsurveyed = if paths.iter().all(is_regular) { paths.to_vec() } else { Vec::new() };
        for (number, path) in paths.iter().enumerate() {
            (self.is_script, self.is_at_last_file) = (true, number + 1 == paths.len());
            self.load_file(path);
        }
    }

    /// Stops a script that has errors before its first effect, as far as they show without running it.
    pub(super) fn survey(&mut self) {
        let paths = std::mem::take(&mut self.unsurveyed);
        if paths.is_empty() || self.evaluator.is_none() {
            return;
        }
        let mut reader = Loader { host: self.host, ..Loader::default() };
        reader.load_script(&paths);
        let found = reader.finish().1;
        if found.iter().any(|found| found.is_error) {
            self.diagnostics = found;
            self.stop();
        }
    }

    pub fn load_file(&mut self, path: &Path) {
        let quotes = std::mem::take(&mut self.dialect.double_quotes);
        match self.load_once(path, &mut Unit::default()) {
            Ok(path) => self.name_unit(|unit| unit.path.as_ref() == Some(&path), quotes),
            Err(error) => self.diagnostics.push(error),
        }
    }

    pub fn load_text(&mut self, name: &str, text: &str) {
        let unit = Unit { name: name.to_owned(), ..Unit::default() };
        self.read_unit(&Source::new(name, decode(text.as_bytes())), unit, &mut Unit::default());
        self.name_unit(|unit| unit.path.is_none() && unit.name == name, self.dialect.double_quotes);
    }

    /// Notes that the user asked for a unit. `quotes` is the flag as it was before.
    fn name_unit(&mut self, is_it: impl Fn(&Unit) -> bool, quotes: DoubleQuotes) {
        let Some(unit) = self.units.iter_mut().rfind(|unit| is_it(unit)) else { return };
        unit.is_named = true;
        if unit.module.is_some()
            || unit.path.is_some() && self.dialect.double_quotes == DoubleQuotes::default()
        {
            self.dialect.double_quotes = quotes;
        }
        if unit.module.is_some() {
            unit.share_operators(&mut self.dialect);
        }
    }

    /// Loads a file for `outer` as a unit of its own, unless this loader has met it. Returns its canonical path.
    pub(super) fn load_once(&mut self, path: &Path, outer: &mut Unit) -> Result<PathBuf, Diagnostic> {
        let opened = self.open_source(path);
        if opened.is_err() && self.evaluator.is_none() && !self.open.is_empty() {
            // A goal may make the file.
            self.stop();
        }
        let (source, canonical) = opened?;
        let path = Some(canonical.clone());
        if let Some(unit) = self.units.iter_mut().find(|unit| unit.path == path) {
            // Only what is in `user` can be seen from two modules.
            if unit.module.is_none() && unit.loaded_into != outer.loaded_into {
                unit.loaded_into = None;
            }
        } else if !self.open.contains(&canonical) {
            let unit =
                Unit { name: source.name.clone(), path, loaded_into: outer.loaded_into, ..Unit::default() };
            self.open.push(canonical.clone());
            outer.nested.push((outer.clauses.len(), canonical.clone()));
            self.read_unit(&source, unit, outer);
            self.open.pop();
        }
        Ok(canonical)
    }

    pub(super) fn include(&mut self, path: &Path, unit: &mut Unit) -> Result<(), Diagnostic> {
        let (source, canonical) = self.open_source(path)?;
        if self.open.contains(&canonical) {
            return Err(Diagnostic::error(format!("{} includes itself", source.name)));
        }
        self.open.push(canonical);
        self.read(&source, unit);
        self.open.pop();
        Ok(())
    }

    pub(super) fn open_source(&self, path: &Path) -> Result<(Arc<Source>, PathBuf), Diagnostic> {
        let unreadable =
            |path: &Path, reason| Diagnostic::error(format!("cannot read {}: {reason}", path.display()));
        let Some(host) = self.host else {
            let name = path.display().to_string().replace('\\', "/");
            let text =
                library::text_of(&name).ok_or_else(|| unreadable(path, "the library lacks it".into()))?;
            return Ok((Source::new(format!("library({name})"), text.to_owned()), path.to_owned()));
        };
        let (with_extension, is_file) =
            (path.with_added_extension("pl"), |own| host.kind(own) == Some(FileKind::Regular));
        let path = if !is_file(path) && is_file(&with_extension) { &with_extension } else { path };
        if self.open.len() >= MOST_NESTED_FILES {
            return Err(unreadable(path, format!("files are nested more than {MOST_NESTED_FILES} deep")));
        }
        let bytes = read_bounded(host, path).map_err(|error| unreadable(path, error.to_string()))?;
        Ok((Source::new(path.display().to_string(), decode(&bytes)), host.canonical(path)))
    }

    fn read_unit(&mut self, source: &Arc<Source>, mut unit: Unit, outer: &mut Unit) {
        if let Some(old) = self.earlier.iter().position(|old| unit.replaces(old)) {
            let old = self.earlier.remove(old);
            self.reset_declared(&old, 0);
            (unit.is_named, self.known) = (old.is_named, Known::default());
        }
        self.declare_created(outer);
        self.linked.outdate();
        let (dialect, reading) = (self.dialect.clone(), std::mem::take(&mut self.reading));
        self.waiting.push(std::mem::take(outer));
        self.expand_edge(EDGES[0], 0, source, &mut unit);
        self.read(source, &mut unit);
        self.expand_edge(EDGES[1], source.text.trim_end().len(), source, &mut unit);
        self.refuse_transparency(&unit);
        self.initialize(&mut unit, self.is_at_last_file && self.waiting.len() == 1);
        self.declare_created(&mut unit);
        self.linked.outdate();
        *outer = self.waiting.pop().unwrap_or_default();
        self.reading = reading;
        unit.declare_matching_rules();
        if unit.module.is_some() {
            self.dialect = dialect;
            self.hidden_operators.extend(&unit.operators);
        } else {
            outer.operators.extend(&unit.operators);
        }
        self.units.push(unit);
    }

    fn read(&mut self, source: &Arc<Source>, unit: &mut Unit) {
        unit.sources.push(source.clone());
        let (mut reader, end_of_file) = (Reader::new(&source.text), Term::atom("end_of_file"));
        let (mut branches, mut dialects) = (Branches::default(), Vec::<(usize, Dialect)>::new());
        while !self.is_stopped() {
            let start = reader.offset();
            let (read, wider) = match reader.read(&self.dialect) {
                None => break,
                Some(Ok(read)) => (read, None),
                Some(Err(_)) if branches.is_skipping() => continue,
                Some(Err(error)) => match self.read_with_hidden_operators(start, error, source, unit) {
                    Some((read, wider)) => (read, Some(wider)),
                    None => continue,
                },
            };
            let dialect = wider.as_ref().unwrap_or(&self.dialect);
            if dialects.last().is_none_or(|last| last.1 != *dialect) {
                dialects.push((start, dialect.clone()));
            }
            let place = Place { source: source.clone(), span: read.span };
            if self.branch(&read, &place, &mut branches, unit) || branches.is_skipping() {
                continue;
            }
            if read.term == end_of_file {
                break;
            }
            self.warn_of_singletons(&read, &place);
            self.expand_and_add(read.term, read.names, &place, unit);
        }
        self.diagnostics.extend(branches.unclosed());
        source.dialects.get_or_init(|| dialects);
    }

    /// Reports `error`, unless all that the clause lacked was an operator which some module keeps to itself.
    fn read_with_hidden_operators(
        &mut self,
        start: usize,
        error: SyntaxError,
        source: &Arc<Source>,
        unit: &Unit,
    ) -> Option<(ReadTerm, Dialect)> {
        let mut error = error.in_source(source);
        if !self.hidden_operators.is_empty() {
            let mut dialect = self.dialect.clone();
            self.hidden_operators.iter().for_each(|operator| operator.add_if_new(&mut dialect));
            if let Some(Ok(read)) = Reader::at(&source.text, start, false).read(&dialect) {
                let warning = Diagnostic::warning("this needs an operator that its module does not export");
                self.diagnostics.push(Diagnostic { place: error.place, ..warning });
                return Some((read, dialect));
            }
        }
        if let Some((library, _)) = unit.missing_libraries().next() {
            error.message += &format!(" (library({library}), which this file asks for, is not available)");
        }
        self.diagnostics.push(error);
        None
    }

    fn warn_of_singletons(&mut self, read: &ReadTerm, place: &Place) {
        let is_directive = matches!(read.term.parts(), Some((Symbol::NECK | Symbol::QUERY, [_])));
        let Some(&first) = read.singletons.first().filter(|_| !is_directive) else { return };
        let names: Vec<&str> =
            read.singletons.iter().take(8).map(|span| &place.source.text[span.start..span.end]).collect();
        let plural = if names.len() > 1 { "s" } else { "" };
        let warning = Diagnostic::warning(format!("singleton variable{plural} {}", names.join(", ")));
        self.diagnostics.push(warning.at(&place.with_span(first)));
    }

    /// Adds a clause or a directive that is not to be expanded any further.
    pub(super) fn add(&mut self, term: Term, names: Vec<Symbol>, place: &Place, unit: &mut Unit) {
        let term = self.in_test_block(term, place, unit);
        if let Some((Symbol::NECK | Symbol::QUERY, [directive])) = term.parts() {
            return self.directive(directive, place, unit);
        }
        let added = Rule::of(&term, names, place, unit).map_err(Diagnostic::error).and_then(|rule| {
            let functor =
                rule.clause.head.functor().map(|head| if unit.qualifies { head.as_written() } else { head });
            if let Some(functor) = functor.filter(|&functor| is_control(functor)) {
                let message = format!("the built-in {functor} cannot be redefined; this clause is ignored");
                return Err(Diagnostic::warning(message));
            }
            unit.admit(&rule)?;
            Ok(rule.clause)
        });
        match added {
            Ok(clause) => {
                let Some(clause) = self.expand_goals(clause, unit).map(Arc::new) else { return };
                self.pass_on(&clause, unit);
                self.known.note(&clause, unit.home());
                self.hooks.note(&clause, unit);
                unit.clauses.push(clause);
            }
            Err(diagnostic) => self.diagnostics.push(diagnostic.at(place)),
        }
    }

    pub(super) fn is_of_library(&self) -> bool {
        self.host.is_none()
    }

    /// All that has been read so far, with `current`.
    pub(super) fn so_far<'l>(&'l self, current: &'l Unit) -> impl Iterator<Item = &'l Unit> {
        self.earlier.iter().map(|unit| &**unit).chain(&self.units).chain(&self.waiting).chain([current])
    }
}

/// A device can supply bytes without end.
fn read_bounded(host: &dyn Host, path: &Path) -> io::Result<Vec<u8>> {
    const MOST_MIB: u64 = 256;
    let mut bytes = Vec::new();
    host.open(path, Access::Read)?.take((MOST_MIB << 20) + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_MIB << 20 {
        return Err(io::Error::other(format!("it is larger than {MOST_MIB} MiB")));
    }
    Ok(bytes)
}
