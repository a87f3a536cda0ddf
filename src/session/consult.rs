//! A consult: reads the files, links them, and runs their database directives.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::rehearsal::{Rehearsal, first_answer, hidden_query};
use super::{Consulted, Error, Options, Query, Session};
use crate::program::{GoalDirective, Loader, Occasion, Origin, Target, Unit, undefined_calls};
use crate::syntax::diagnostic::Diagnostic;
use crate::term::{Functor, Term};

impl Session {
    fn loader(&self) -> Loader {
        let rehearsal = Rehearsal::new(self.world.shared(), self.interrupt.clone());
        let dialect = self.checked.program.dialect.clone();
        Loader::new(dialect, self.units.clone(), Box::new(rehearsal), self.world.host)
    }

    /// The errors that consulting `text` would report.
    pub(crate) fn errors_in(&self, name: &str, text: &str) -> Vec<Diagnostic> {
        let mut loader = self.loader();
        loader.load_text(name, text);
        loader.diagnostics.into_iter().filter(|found| found.is_error).collect()
    }

    pub(crate) fn consult_files(&mut self, paths: &[impl AsRef<Path>]) -> Result<Consulted, Error> {
        self.consult_with(|loader| paths.iter().for_each(|path| loader.load_file(path.as_ref())))
    }

    /// Runs none of the directives: the caller runs all of them, with [`Session::directive_query`].
    pub(crate) fn consult_script(
        &mut self,
        paths: &[impl AsRef<Path>],
        arguments: &[String],
    ) -> Result<Consulted, Error> {
        self.consult_with(|loader| {
            loader.is_script = true;
            paths.iter().for_each(|path| loader.load_file(path.as_ref()));
            loader.load_arguments(arguments);
        })
    }

    pub(crate) fn consult_with(&mut self, load: impl FnOnce(&mut Loader)) -> Result<Consulted, Error> {
        let mut loader = self.loader();
        load(&mut loader);
        let (errors, mut warnings): (Vec<_>, Vec<_>) =
            loader.diagnostics.into_iter().partition(|found| found.is_error);
        if !errors.is_empty() {
            return Err(Error::Input(errors));
        }
        let (new, mut units): (Vec<Arc<Unit>>, _) =
            (loader.units.into_iter().map(Arc::new).collect(), self.units.clone());
        for unit in &new {
            match units.iter_mut().find(|old| unit.replaces(old)) {
                Some(old) => *old = unit.clone(),
                None => units.push(unit.clone()),
            }
        }
        // All is done to a copy, world included, so that a consult which does not finish changes nothing.
        let mut next = self.clone();
        let of_linking = next.rebuild(units, self.chosen.clone(), loader.dialect)?;
        let unknown = undefined_calls(&next.checked.program);
        let missing = missing_libraries(&new, &unknown);
        let of_program = [next.checked.warnings(), of_linking, unknown].into_iter().flatten();
        // What concerns only the files consulted earlier was said then.
        let is_new =
            |own: &Diagnostic| own.place.as_ref().is_none_or(|at| new.iter().any(|unit| unit.holds(at)));
        warnings.splice(0..0, missing.into_iter().chain(of_program.filter(is_new)));
        next.forget_changes_to(
            &new.iter().map(|unit| next.checked.program.as_linked(unit)).collect::<Vec<_>>(),
        );
        if !loader.is_script {
            warnings.extend(next.change_database(&GoalDirective::in_order(&new))?);
        }
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        // Queries that are under way share the session's world.
        next.world.with(|changed| self.world.with(|world| std::mem::swap(world, changed)));
        *self = Session { world: self.world.shared(), ..next };
        Ok(Consulted { units: new, warnings })
    }

    /// Runs database directives, out of reach of every file, and says what went wrong with them.
    fn change_database(&mut self, directives: &[&GoalDirective]) -> Result<Vec<Diagnostic>, Error> {
        if directives.is_empty() {
            return Ok(Vec::new());
        }
        let files = self.world.with(|world| std::mem::take(&mut world.files));
        self.world.with(|world| world.files.seal());
        let mut warnings = Vec::new();
        for directive in directives {
            let mut query = self.directive_query(directive, &Options::default());
            let problem = match first_answer(&mut query, &self.interrupt) {
                Ok(Some(_)) => continue,
                Ok(None) => "this directive failed".to_owned(),
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                Err(error) => format!("this directive did not finish: {}", error.summary()),
            };
            warnings.push(Diagnostic::warning(problem).at(&directive.place));
        }
        self.world.with(|world| world.files = files);
        self.learn_rules();
        Ok(warnings)
    }

    /// None of its variables is visible, so its first result is an answer.
    pub(crate) fn directive_query(&self, directive: &GoalDirective, options: &Options) -> Query {
        let program = &self.checked.program;
        let mut goal = program.resolve_goal(&directive.goal, directive.module);
        let is_defined = |goal: &Term| program.target(goal, Origin::User) != Target::Undefined;
        // As library(main) of SWI-Prolog does, `main` passes the arguments to a `main/1`.
        if goal.functor() == Some(Functor::named("main", 0))
            && directive.occasion != Occasion::Loading
            && !is_defined(&goal)
        {
            let with_arguments = program.resolve_goal(&Term::named("main", [Term::Var(0)]), directive.module);
            if is_defined(&with_arguments) {
                let arguments = Term::named("current_prolog_flag", [Term::atom("argv"), Term::Var(0)]);
                goal = Term::conjunction([arguments, with_arguments].into_iter());
            }
        }
        Query::new(self.checked.clone(), self.world.shared(), hidden_query(goal, None), *options)
    }
}

/// A library that corecur lacks matters only to a file that calls something unknown.
fn missing_libraries(units: &[Arc<Unit>], unknown: &[Diagnostic]) -> Vec<Diagnostic> {
    let calls_unknown =
        |unit: &&Arc<Unit>| unknown.iter().flat_map(|call| &call.place).any(|at| unit.holds(at));
    let warning = |(name, place): &(String, _)| {
        let message = format!("library({name}) is not available, and this file calls unknown predicates");
        Diagnostic::warning(message).at(place)
    };
    units.iter().filter(calls_unknown).flat_map(|unit| unit.missing_libraries()).map(warning).collect()
}
