//! `corecur check`.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use super::{BAD_INPUT, Format, NEGATIVE, RUN_ERROR, SUCCESS};
use crate::render::diagnostic::render_all;
use crate::render::{Paint, explain, json, summary};
use crate::repl::console::Console;
use crate::repl::panics;
use crate::session::{Error, Observable, Session};

/// Files are checked in parallel this many at a time, so that reports come out in order as they are ready.
const BATCH: usize = 64;

#[derive(Args)]
pub struct Check {
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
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
        let check = |path: &PathBuf| {
            panics::caught(|| self.check(path, paints))
                .unwrap_or_else(|error| self.unchecked(path, &error, paints.1))
        };
        // The status is a verdict on every file, whether or not anybody reads the reports.
        console.outlive_reader();
        for batch in self.files.chunks(BATCH) {
            let outcomes: Vec<Outcome> = match batch {
                [only] => vec![check(only)],
                _ => batch.par_iter().map(check).collect(),
            };
            for outcome in outcomes {
                console.report(&outcome.diagnostics)?;
                console.write(&outcome.report)?;
                status = status.max(outcome.status);
            }
            console.flush()?;
        }
        Ok(status)
    }

    fn unchecked(&self, path: &Path, error: &Error, paint: Paint) -> Outcome {
        let name = path.display().to_string();
        let (diagnostics, status) = match error {
            Error::Input(errors) => (render_all(errors, paint), BAD_INPUT),
            other => (format!("{name}: {other}\n"), RUN_ERROR),
        };
        let report = if self.format == Format::Json {
            json::unchecked(&name, &error.summary())
        } else {
            String::new()
        };
        Outcome { diagnostics, report, status }
    }

    fn check(&self, path: &Path, (paint, error_paint): (Paint, Paint)) -> Outcome {
        let (mut session, name) = (Session::new(), path.display().to_string());
        let warnings = match session.consult(path) {
            Ok(warnings) => warnings,
            Err(error) => return self.unchecked(path, &error, error_paint),
        };
        let checked = &*session.checked;
        let all: Vec<usize> = (0..checked.predicates().len()).collect();
        let explanation = |paint| {
            all.iter()
                .map(|&predicate| format!("\n{}", explain::explain(checked, predicate, paint)))
                .collect::<String>()
        };
        let report = match (self.format, self.explain) {
            (Format::Json, _) => json::report(
                &name,
                &session.check(),
                self.explain.then(|| explanation(Paint::PLAIN)).as_deref(),
            ),
            (Format::Text, true) => summary::checked(checked, &name, paint) + &explanation(paint),
            (Format::Text, false) => {
                summary::checked(checked, &name, paint)
                    + &summary::loops(checked, &all, paint).collect::<String>()
            }
        };
        let is_observable = checked.verdict_on(all.into_iter()).observable == Observable::Yes;
        Outcome {
            diagnostics: render_all(&warnings, error_paint),
            report,
            status: if is_observable { SUCCESS } else { NEGATIVE },
        }
    }
}
