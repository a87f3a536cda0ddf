//! `corecur check`.

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use super::{BAD_INPUT, Format, NEGATIVE, RUN_ERROR, SUCCESS};
use crate::check::Question;
use crate::render::diagnostic::render_all;
use crate::render::report::QueryReport;
use crate::render::summary::{self, Reasons};
use crate::render::{Paint, explain, json, ruling};
use crate::repl::console::Console;
use crate::repl::panics;
use crate::session::{Error, Session};
use crate::verdicts::{Effort, Holds, Observable};

/// Files are checked in parallel this many at a time, so that reports come out in order as they are ready.
const BATCH: usize = 64;

#[derive(Args)]
pub struct Check {
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Ask whether this goal ends and flows, against the files together
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: Option<String>,
    /// Ask the same of every query of a form, such as 'append(+,?,-)'
    #[arg(long, value_name = "MODE", allow_hyphen_values = true, conflicts_with = "query")]
    mode: Option<String>,
    /// Give the reasons for each verdict
    #[arg(long)]
    explain: bool,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

struct Outcome {
    diagnostics: String,
    report: String,
    status: i32,
}

impl Check {
    pub fn run(&self, console: &mut Console) -> io::Result<i32> {
        let (paints, mut status) = ((console.paint, console.error_paint), SUCCESS);
        let check = |files: &&[PathBuf]| {
            let name = files.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ");
            panics::caught(|| self.check(files, &name, paints))
                .flatten()
                .unwrap_or_else(|error| self.unchecked(&name, &error, paints.1))
        };
        let has_question = self.query.is_some() || self.mode.is_some();
        let programs: Vec<&[PathBuf]> =
            self.files.chunks(if has_question { self.files.len() } else { 1 }).collect();
        // The status is a verdict on every file, whether or not anybody reads the reports.
        console.outlive_reader();
        for batch in programs.chunks(BATCH) {
            let outcomes: Vec<Outcome> = match batch {
                [only] => vec![check(only)],
                _ => batch.par_iter().map(check).collect(),
            };
            for outcome in outcomes {
                console.report(&outcome.diagnostics)?;
                let report = match self.format {
                    Format::Text => console.fitted(outcome.report, io::stdout()),
                    Format::Json => outcome.report,
                };
                console.write(&report)?;
                status = status.max(outcome.status);
            }
            console.flush()?;
        }
        Ok(status)
    }

    fn unchecked(&self, name: &str, error: &Error, paint: Paint) -> Outcome {
        let (diagnostics, status) = match error {
            Error::Input(errors) => (render_all(errors, paint), BAD_INPUT),
            other => (format!("{name}: {other}\n"), RUN_ERROR),
        };
        let report =
            if self.format == Format::Json { json::unchecked(name, &error.summary()) } else { String::new() };
        Outcome { diagnostics, report, status }
    }

    fn question(&self, session: &Session) -> Result<Option<Question>, Error> {
        let of_mode = || self.mode.as_ref().map(|mode| session.mode_question(mode));
        self.query.as_ref().map(|goal| session.goal_question(goal)).or_else(of_mode).transpose()
    }

    fn check(
        &self,
        files: &[PathBuf],
        name: &str,
        (paint, error_paint): (Paint, Paint),
    ) -> Result<Outcome, Error> {
        let mut session = Session::for_inspection();
        let warnings = session.consult_files(files)?.warnings;
        let checked = &*session.checked_now();
        let ruled = self.question(&session)?.map(|question| checked.rule(&question, Effort::Thorough));
        let all = 0..checked.predicates().len();
        let explanation = |paint| match &ruled {
            Some(ruled) => ruling::in_full(checked, ruled, paint),
            None => {
                let explained = |predicate| explain::predicate(checked, predicate, Effort::Instant, paint);
                all.clone().map(|predicate| format!("\n{}", explained(predicate))).collect()
            }
        };
        let report = match self.format {
            Format::Json => json::report(
                name,
                &session.check(),
                ruled.as_ref().map(|ruled| QueryReport::of(checked, ruled)).as_ref(),
                self.explain.then(|| explanation(Paint::PLAIN)).as_deref(),
            ),
            Format::Text if ruled.is_some() => explanation(paint),
            Format::Text if self.explain => {
                summary::checked(checked, name, Reasons::Below, paint) + &explanation(paint)
            }
            Format::Text => summary::checked(checked, name, Reasons::ByFlag, paint),
        };
        let holds = match &ruled {
            Some(ruled) => ruled.flows == Holds::Yes,
            None => checked.verdict_on(all).observable == Observable::Yes,
        };
        Ok(Outcome {
            diagnostics: render_all(&warnings, error_paint),
            report,
            status: if holds { SUCCESS } else { NEGATIVE },
        })
    }
}
