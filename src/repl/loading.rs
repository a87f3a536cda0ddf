//! Consulting files, and clauses typed at the prompt.

use std::path::PathBuf;

use super::device::Line;
use super::input::expand_home;
use super::{GO_ON, Next, Repl, refuse};
use crate::program::slashed;
use crate::render::summary;
use crate::session::{Consulted, Error};
use crate::syntax::{Style, missing_from};
use crate::term::{Symbol, Term};

impl Repl<'_> {
    pub(super) fn consult(&mut self, files: &Term) -> Next {
        let specs =
            if let (listed, &Term::Atom(Symbol::NIL)) = files.elements() { listed } else { vec![files] };
        if specs == [&Term::atom("user")] {
            return self.read_clauses();
        }
        if specs.iter().any(|spec| spec.functor().is_some_and(|alias| alias.spelling() == ("library", 1))) {
            let written =
                self.session.checked.writer(&[], Style::COMPACT, |writer| writer.whole_if_possible(files));
            return self.add_typed(&format!(":- ensure_loaded({written})."), false);
        }
        let path = |spec: &Term| slashed(spec).map(|path| expand_home(&path));
        match specs.into_iter().map(path).collect::<Option<Vec<PathBuf>>>() {
            Some(paths) => self.load(&paths).and(GO_ON),
            None => refuse("expected file names, as in `[streams].` or `consult('my streams.pl').`"),
        }
    }

    /// Consults `paths` together. If that fails, each file that is sound by itself is still loaded.
    pub(super) fn load(&mut self, paths: &[PathBuf]) -> anyhow::Result<()> {
        if paths.is_empty() {
            return Ok(());
        }
        let consulted = self.session.consult_files(paths);
        if matches!(consulted, Err(Error::Input(_))) && paths.len() > 1 {
            return paths.chunks(1).try_for_each(|path| self.load(path));
        }
        let is_readable = !matches!(&consulted, Err(Error::Input(errors)) if errors[0].place.is_none());
        let new = paths.iter().filter(|path| is_readable && !self.files.contains(path));
        self.files.extend(Vec::from_iter(new.cloned()));
        self.report(&consulted)
    }

    fn report(&mut self, consulted: &Result<Consulted, Error>) -> anyhow::Result<()> {
        match consulted {
            Ok(consulted) => self.console.report_consult(&self.session, consulted, summary::consulted)?,
            Err(error) => {
                self.console.complain(error)?;
                self.console.report("% nothing was loaded; the program is as it was\n")?;
            }
        }
        Ok(())
    }

    /// `[user].` On a terminal each clause is read as it is typed, so that a slip costs only that clause.
    fn read_clauses(&mut self) -> Next {
        if self.lines.is_terminal() {
            self.console.report("% type clauses, then Ctrl-D\n")?;
        }
        let (mut accepted, mut clause) =
            (String::new(), std::mem::take(&mut self.pending).trim_start().to_owned());
        loop {
            if let Some((before, after)) =
                clause.split_once("end_of_file.").filter(|(before, _)| missing_from(before).is_none())
            {
                (clause, self.pending) = (before.to_owned(), after.to_owned());
                break;
            }
            let missing = missing_from(&clause);
            if missing.is_none() && !clause.trim().is_empty() {
                self.accept(&clause, &mut accepted)?;
                self.lines.remember(&std::mem::take(&mut clause));
            }
            match self.read_line(&missing.map_or("|: ".into(), |closers| format!("needs {closers} |: ")))? {
                Line::Text(text) => clause += &(text + "\n"),
                Line::Cancelled if clause.trim().is_empty() => return Err(Error::Interrupted.into()),
                Line::Cancelled => clause.clear(),
                Line::End => break,
            }
        }
        self.accept(&clause, &mut accepted)?;
        self.add_typed(&accepted, true)
    }

    fn accept(&mut self, clause: &str, accepted: &mut String) -> std::io::Result<()> {
        let errors =
            self.lines.is_terminal().then(|| self.session.errors_in("user", &format!("{accepted}{clause}")));
        accepted.extend(errors.as_ref().is_none_or(Vec::is_empty).then_some(clause));
        self.console.diagnose(&errors.unwrap_or_default())
    }

    pub(super) fn add_typed(&mut self, text: &str, has_clauses: bool) -> Next {
        self.typed_units += 1;
        let name =
            if self.typed_units == 1 { "user".to_owned() } else { format!("user{}", self.typed_units) };
        // The last line of a pipe may lack its full stop.
        let is_open = !has_clauses && missing_from(text).as_deref() == Some(".");
        let text = if is_open { format!("{text}\n.") } else { text.to_owned() };
        let mut consulted = self.session.consult_with(|loader| loader.load_text(&name, &text));
        if let (Ok(consulted), false) = (&mut consulted, has_clauses) {
            consulted.units.retain(|unit| unit.path.is_some());
            self.console.line("true.")?;
        }
        self.report(&consulted).and(GO_ON)
    }
}
