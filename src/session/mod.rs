//! The library's front door: consult, check, query.

mod audience;
mod consult;
mod elements;
mod fault;
mod given;
mod query;
mod questions;
mod solution;
mod stage;
mod value;
mod why;
mod world;

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::analysis::link;
use crate::host::Os;
use crate::program::{Kind, Pack, Unit};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;
use crate::syntax::{Dialect, ReadTerm, Reader};
use crate::term::{Functor, Symbol};
use crate::verdicts::Checked;
use world::SharedWorld;

pub use audience::Audience;
pub use elements::Elements;
pub use query::{Detail, Options, Progress, Query};
pub use questions::SIGNS;
pub use solution::{Answer, Approximation, Bindings, Printer, Solution};
pub use value::{Value, View};
pub use why::{Explanation, Recipe};

/// Why a consult or a query did not finish.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read, or a file or a query has errors. All of them are here.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Input(Vec<Diagnostic>),
    /// A query raised an error that it did not catch, or reached a limit.
    #[error("{0}")]
    Run(Diagnostic),
    /// A query called `halt/0` or `halt/1`.
    #[error("the query halted with status {0}")]
    Halt(i32),
    /// The user of the REPL pressed Ctrl-C.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error::Input(vec![Diagnostic::error(message)])
    }

    pub(crate) fn run(message: impl Into<String>) -> Error {
        Error::Run(Diagnostic::error(message))
    }

    /// The error on one line, or one line for each of several.
    pub(crate) fn summary(&self) -> String {
        let placed = |found: &Diagnostic| match &found.place {
            Some(place) => format!("{}:{}: {}", place.file_and_line(), place.column(), found.message),
            None => found.message.clone(),
        };
        match self {
            Error::Input(errors) => errors.iter().take(20).map(placed).collect::<Vec<_>>().join("\n"),
            Error::Run(error) => error.message.clone(),
            other => other.to_string(),
        }
    }
}

/// A program made of the files consulted so far, with its check.
///
/// A consult that fails leaves the session as it was.
#[derive(Clone)]
pub struct Session {
    units: Vec<Arc<Unit>>,
    /// Kinds chosen at the prompt, which override the files.
    chosen: Vec<(Functor, Kind)>,
    pub(crate) checked: Arc<Checked>,
    world: SharedWorld,
    pub(crate) interrupt: Arc<AtomicBool>,
    /// It is only for a check or a drawing, so its consults must end, and reach nothing outside.
    only_inspects: bool,
}

/// The outcome of a consult.
pub struct Consulted {
    pub units: Vec<Arc<Unit>>,
    pub warnings: Vec<Diagnostic>,
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session")
            .field("files", &self.units.iter().map(|unit| &unit.name).collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}

impl Default for Session {
    fn default() -> Session {
        Session::new()
    }
}

impl Session {
    /// A session that holds only the library.
    pub fn new() -> Session {
        let world = SharedWorld::new(&Os);
        let interrupt = world.with(|world| world.interrupt.clone());
        Session {
            units: Vec::new(),
            chosen: Vec::new(),
            checked: Checked::library(),
            world,
            interrupt,
            only_inspects: false,
        }
    }

    pub(crate) fn for_inspection() -> Session {
        Session { only_inspects: true, ..Session::new() }
    }

    fn dialect(&self) -> Dialect {
        self.world.with(|world| world.dialect.clone())
    }

    /// Loads and checks a file, and returns its warnings. Consulting a file again replaces its clauses.
    pub fn consult(&mut self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        self.consult_files(&[path]).map(|consulted| consulted.warnings)
    }

    /// Like [`Session::consult`], for a text that stands in for the file `name`.
    ///
    /// ```
    /// let mut session = corecur::Session::new();
    /// let warnings = session.consult_text("typo.pl", "ones([1|T]) :- ones(Tail).")?;
    /// assert_eq!(warnings[0].message(), "singleton variables T, Tail");
    /// assert!(session.consult_text("broken.pl", "ones([1|T] :- ones(T).").is_err());
    /// # Ok::<(), corecur::Error>(())
    /// ```
    pub fn consult_text(&mut self, name: &str, text: &str) -> Result<Vec<Diagnostic>, Error> {
        self.consult_with(|loader| loader.load_text(name, text)).map(|consulted| consulted.warnings)
    }

    /// Starts `goal`, whose full stop is optional. Nothing runs until a result is asked for.
    pub fn query(&self, goal: &str) -> Result<Query, Error> {
        self.query_with(goal, &Options::default())
    }

    /// Like [`Session::query`], with other options.
    ///
    /// ```
    /// let mut session = corecur::Session::new();
    /// session.consult_text("zeros.pl", "zeros([0|T]) :- zeros(T).")?;
    /// let mut options = corecur::Options::default();
    /// options.rational = true;
    /// let answers: Vec<_> = session.query_with("zeros(L)", &options)?.collect::<Result<_, _>>()?;
    /// assert_eq!(answers[0].bindings().get("L").as_deref(), Some("[0|L]"));
    /// assert_eq!(answers.len(), 1);
    /// # Ok::<(), corecur::Error>(())
    /// ```
    pub fn query_with(&self, goal: &str, options: &Options) -> Result<Query, Error> {
        self.start(self.read_goal(goal)?, *options)
    }

    /// Once queries may assert, modules that were linked as one have to be told apart.
    fn start(&self, mut goal: ReadTerm, options: Options) -> Result<Query, Error> {
        let (mut checked, program) = (self.checked.clone(), &self.checked.program);
        if program.merges_modules()
            && (program.packs_missing_for(&goal.term).into_iter().any(Pack::may_act)
                || self.world.with(|world| world.database.changed().next().is_some()))
        {
            let units = [&self.units[..], &[Arc::new(Unit::of_asserting())]].concat();
            let apart = link(&units, program.dialect.clone(), &self.chosen).0;
            goal.term = apart.resolve_goal(&goal.term, Symbol::USER);
            checked = Arc::new(Checked::new(apart, &self.interrupt).ok_or(Error::Interrupted)?);
        }
        Ok(Query::new(checked, self.world.shared(), goal, options))
    }

    pub(crate) fn read_goal(&self, text: &str) -> Result<ReadTerm, Error> {
        let read = Reader::only_term(text, &self.dialect())
            .map_err(|error| Error::Input(vec![error.in_source(&Source::new("query", text.to_owned()))]))?;
        Ok(ReadTerm { term: self.checked.program.resolve_goal(&read.term, Symbol::USER), ..read })
    }

    /// Makes the predicates run as `kind`, whatever their files say.
    pub(crate) fn choose_kind(
        &mut self,
        functors: impl Iterator<Item = Functor>,
        kind: Kind,
    ) -> Result<(), Error> {
        let chosen = self.chosen.iter().copied().chain(functors.map(|functor| (functor, kind))).collect();
        self.rebuild(self.units.clone(), chosen).map(drop)
    }

    fn rebuild(
        &mut self,
        units: Vec<Arc<Unit>>,
        chosen: Vec<(Functor, Kind)>,
    ) -> Result<Vec<Diagnostic>, Error> {
        let (program, warnings) = link(&units, self.dialect(), &chosen);
        let checked = Checked::new(program, &self.interrupt).ok_or(Error::Interrupted)?;
        self.world.with(|world| world.database.rename(&self.checked.program, &checked.program));
        (self.units, self.chosen, self.checked) = (units, chosen, Arc::new(checked));
        Ok(warnings)
    }
}
