//! `corecur run`.

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};

use super::{BAD_INPUT, EngineFlags, Format, NEGATIVE, RUN_ERROR, SUCCESS, script};
use crate::render::results::Standing;
use crate::render::{json, summary};
use crate::repl::console::Console;
use crate::repl::running::{Ending, Printed, Running, Show, Sink, WholeText};
use crate::repl::{exit_status, panics};
use crate::session::{Error, Session, Solution};

#[derive(Args)]
pub struct Run {
    /// Files to consult
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath, required_unless_present = "query")]
    pub(super) files: Vec<PathBuf>,
    /// What a script finds in the flag argv
    #[arg(value_name = "ARGUMENT", last = true)]
    arguments: Vec<String>,
    /// The goal; its full stop is optional. Without one, the files' directives run
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    pub(super) query: Option<String>,
    /// How many results to print, answers and approximations together
    #[arg(requires = "query", short = 'n', value_name = "N", default_value_t = 10, value_parser = value_parser!(u64).range(1..))]
    count: u64,
    /// Print results for as long as there are any
    #[arg(requires = "query", long, conflicts_with = "count")]
    all: bool,
    #[arg(requires = "query", long, value_enum, default_value = "full")]
    show: Show,
    #[arg(requires = "query", long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    engine: EngineFlags,
}

struct JsonLines(Show);

impl Sink for JsonLines {
    fn solution(&mut self, console: &mut Console, solution: &Solution, standing: &mut Standing) -> Printed {
        standing.has_seen_approximation |= matches!(solution, Solution::Approximation(_));
        let line = json::solution(solution, self.0 != Show::Mgu, standing.has_seen_approximation);
        line.map_or_else(|too_long| Ok(Err(too_long)), |line| console.write(&line).map(Ok))
    }

    fn shows_all_pending(&self) -> bool {
        true
    }

    /// Standard output holds nothing but JSON.
    fn output(&mut self, console: &mut Console, text: &str) -> io::Result<()> {
        console.report(text)
    }
}

impl Run {
    pub fn run(&self, console: &mut Console) -> io::Result<i32> {
        let run = || match &self.query {
            Some(goal) => self.consult_and_query(goal, console),
            None => script::run(&self.files, &self.arguments, &self.engine.options(), console),
        };
        panics::caught(run).unwrap_or_else(|error| self.fail(&error, console))
    }

    fn consult_and_query(&self, goal: &str, console: &mut Console) -> io::Result<i32> {
        let mut session = Session::new();
        // With a goal, `--` only marks the end of the flags.
        let files: Vec<PathBuf> =
            self.files.iter().cloned().chain(self.arguments.iter().map(PathBuf::from)).collect();
        match session.consult_files(&files) {
            Ok(consulted) => console.report_consult(&session, &consulted, summary::in_brief)?,
            Err(error) => return self.fail(&error, console),
        }
        let mut running = match session.query_with(goal, &self.engine.options()) {
            Ok(query) => Running::new(query),
            Err(error) => return self.fail(&error, console),
        };
        running.may_forget = true;
        let (count, is_json) = (if self.all { u64::MAX } else { self.count }, self.format == Format::Json);
        let sink: &mut dyn Sink =
            if is_json { &mut JsonLines(self.show) } else { &mut WholeText(self.show, None) };
        let ending = running.print(count, self.show, console, sink)?;
        let status = match running.close(console, sink)?.map_or(ending, Ending::Failed) {
            Ending::Enough => SUCCESS,
            Ending::Exhausted => {
                console.outlive_reader();
                if is_json {
                    console.write(&json::exhausted(&running.query.undecided()))
                } else {
                    running.print_exhausted(console)
                }?;
                if running.query.has_answered() { SUCCESS } else { NEGATIVE }
            }
            Ending::Failed(error) => self.fail(&error, console)?,
        };
        let status = exit_status(&session, status);
        // The process is about to end, and freeing a large program first would only delay that.
        std::mem::forget((session, running));
        Ok(status)
    }

    fn fail(&self, error: &Error, console: &mut Console) -> io::Result<i32> {
        console.outlive_reader();
        if let Error::Halt(status) = error {
            return Ok(*status);
        }
        if self.format == Format::Json {
            console.write(&json::error(&error.summary()))?;
        }
        console.complain(error)?;
        Ok(if matches!(error, Error::Input(_)) { BAD_INPUT } else { RUN_ERROR })
    }
}
