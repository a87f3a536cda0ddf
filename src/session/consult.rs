//! A consult: reads the files, with their goals run on the way, and links them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::audience::{Audience, Nobody};
use super::stage::Stage;
use super::{Consulted, Error, Session};
use crate::engine::Seal;
use crate::program::{ASSERTED, Loader, Unit, undefined_calls};
use crate::syntax::diagnostic::Diagnostic;
use crate::term::Term;

impl Session {
    /// The errors that consulting `text` would report.
    pub(crate) fn errors_in(&self, name: &str, text: &str) -> Vec<Diagnostic> {
        match self.read_unseen(|loader| loader.load_text(name, text)) {
            Err(Error::Input(errors)) => errors,
            _ => Vec::new(),
        }
    }

    pub(crate) fn consult_files(&mut self, paths: &[impl AsRef<Path>]) -> Result<Consulted, Error> {
        self.consult_with(|loader| paths.iter().for_each(|path| loader.load_file(path.as_ref())))
    }

    pub(crate) fn consult_with(&mut self, load: impl FnOnce(&mut Loader<'_>)) -> Result<Consulted, Error> {
        let (next, consulted) = self.read_unseen(load)?;
        self.become_linked(next, consulted)
    }

    /// The goals that wait for the whole program are left to the caller, with [`Session::directive_query`].
    pub(crate) fn consult_script(
        &mut self,
        paths: &[PathBuf],
        arguments: &[String],
        audience: &mut dyn Audience,
    ) -> Result<Consulted, Error> {
        let arguments = Term::list(arguments.iter().map(|argument| Term::atom(argument)), Term::NIL);
        self.world.with(|world| world.database.set_flag("argv", &arguments));
        let stage = Stage::new(self, audience);
        // A script that halts early has had its effects all the same.
        let world = stage.session.world.shared();
        let (next, consulted) =
            stage.read(|loader| loader.load_script(paths)).inspect_err(|_| self.world = world)?;
        self.become_linked(next, consulted)
    }

    /// The goals of the files cannot reach the streams that are open.
    fn read_unseen(&self, load: impl FnOnce(&mut Loader<'_>)) -> Result<(Session, Consulted), Error> {
        let mut nobody = Nobody::new(self.interrupt.clone(), self.only_inspects);
        let stage = Stage::new(self, &mut nobody);
        let files = stage.session.world.with(|world| std::mem::take(&mut world.files));
        let seal = if self.only_inspects { Seal::Everything } else { Seal::Changes };
        stage.session.world.with(|world| world.files.seal = seal);
        stage.read(load).inspect(|(next, _)| next.world.with(|world| world.files = files))
    }

    fn become_linked(&mut self, mut next: Session, mut consulted: Consulted) -> Result<Consulted, Error> {
        let (new, mut units) = (&consulted.units, self.units.clone());
        units.retain(|unit| unit.name != ASSERTED);
        for unit in new {
            match units.iter_mut().find(|old| unit.replaces(old)) {
                Some(old) => *old = unit.clone(),
                None => units.push(unit.clone()),
            }
        }
        let of_linking = next.rebuild(units, self.chosen.clone())?;
        let unknown = undefined_calls(&next.checked.program);
        let missing = missing_libraries(new, &unknown);
        let of_program = [next.checked.warnings(), of_linking, unknown].into_iter().flatten();
        // What concerns only the files consulted earlier was said then.
        let is_new =
            |own: &Diagnostic| own.place.as_ref().is_none_or(|at| new.iter().any(|unit| unit.holds(at)));
        consulted.warnings.splice(0..0, missing.into_iter().chain(of_program.filter(is_new)));
        next.learn_rules();
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        // Queries that are under way share the session's world.
        next.world.with(|changed| self.world.with(|world| std::mem::swap(world, changed)));
        *self = Session { world: self.world.shared(), ..next };
        Ok(consulted)
    }
}

impl Stage<'_> {
    /// The session as the goals of the files leave it, and the files, which it has yet to link.
    fn read(mut self, load: impl FnOnce(&mut Loader<'_>)) -> Result<(Session, Consulted), Error> {
        let (dialect, earlier, host) =
            (self.session.dialect(), self.session.units.clone(), self.session.world.host);
        let only_inspects = self.session.only_inspects;
        let mut loader = Loader::new(dialect, earlier, &mut self, host);
        loader.only_inspects = only_inspects;
        load(&mut loader);
        let (dialect, (units, said)) = (loader.dialect.clone(), loader.finish());
        let (mut errors, warnings): (Vec<_>, Vec<_>) = said.into_iter().partition(|found| found.is_error);
        match self.ending {
            Some(Error::Input(more)) => errors.extend(more),
            Some(ending) => return Err(ending),
            None => {}
        }
        if !errors.is_empty() {
            return Err(Error::Input(errors));
        }
        self.session.world.with(|world| world.dialect = dialect);
        Ok((self.session, Consulted { units: units.into_iter().map(Arc::new).collect(), warnings }))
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
