//! The read-eval-print loop, on a terminal or on piped input.

mod commands;
pub mod console;
mod editor;
mod input;
mod keyboard;
pub mod running;
mod settings;
mod stepper;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::render::results::Standing;
use crate::session::{Error, Options, Query, Session, Solution};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::{Missing, missing_from};
use console::Console;
use editor::{Line, Lines};
use running::{Ending, Printed, Sink, WholeText};
use settings::Settings;
use stepper::Stepping;

/// How many results a query prints where there are no keys to ask for more.
const PIPED_RESULTS: u64 = 10;

/// Whether to go on, or the status to exit with.
type Flow = anyhow::Result<ControlFlow<i32>>;

const GO_ON: Flow = Ok(ControlFlow::Continue(()));

struct Repl<'c> {
    console: &'c mut Console,
    lines: Lines,
    session: Session,
    settings: Settings,
    /// Text that has been read but not yet acted on.
    pending: String,
    /// The files to reload, those that failed to load among them.
    files: Vec<PathBuf>,
    /// How many times clauses have been typed in.
    typed_units: usize,
    last_query: Option<Stepping>,
    keys_are_known: bool,
}

pub fn run(files: &[PathBuf], options: Options, console: &mut Console) -> anyhow::Result<i32> {
    let (session, is_terminal) = (Session::new(), io::stdin().is_terminal());
    let lines = if is_terminal { Lines::terminal(console.paint)? } else { Lines::Piped };
    if is_terminal {
        let interrupt = session.interrupt.clone();
        ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed))?;
    }
    let (settings, pending) = (Settings::new(options), String::new());
    let mut repl = Repl {
        console,
        lines,
        session,
        settings,
        pending,
        files: Vec::new(),
        typed_units: 0,
        last_query: None,
        keys_are_known: false,
    };
    repl.load(files)?;
    if is_terminal && files.is_empty() {
        repl.console.report(concat!(
            "corecur ",
            env!("CARGO_PKG_VERSION"),
            ". Type :help for help, and :load FILE to consult a file.\n"
        ))?;
    }
    loop {
        let Some(entry) = repl.next_entry()? else { return Ok(0) };
        repl.session.interrupt.store(false, Ordering::Relaxed);
        let flow = if input::is_command(&entry) { repl.command(&entry) } else { repl.goal(&entry) };
        if let ControlFlow::Break(status) = flow? {
            return Ok(status);
        }
    }
}

/// Whole text for a pipe, which Ctrl-C can still stop if the input is a terminal.
struct Interruptible<'i>(WholeText, &'i AtomicBool);

impl Sink for Interruptible<'_> {
    fn solution(&mut self, console: &mut Console, solution: &Solution, standing: &mut Standing) -> Printed {
        self.0.solution(console, solution, standing)
    }

    fn is_interrupted(&mut self, _: &mut Console, _: &Query) -> io::Result<bool> {
        Ok(self.1.load(Ordering::Relaxed))
    }
}

impl Repl<'_> {
    fn is_interactive(&self) -> bool {
        self.lines.is_terminal() && io::stdout().is_terminal()
    }

    fn read_line(&mut self, prompt: &str) -> anyhow::Result<Line> {
        self.console.end_line()?;
        self.console.flush()?;
        self.lines.read(prompt, &self.session.checked.program)
    }

    /// The next whole command or query, or `None` at the end of the input.
    fn next_entry(&mut self) -> anyhow::Result<Option<String>> {
        let mut may_be_whole = true;
        loop {
            if let Some(entry) = may_be_whole.then(|| input::take_entry(&mut self.pending)).flatten() {
                self.lines.remember(&entry);
                return Ok(Some(entry));
            }
            let prompt = match self.lines.is_terminal().then(|| missing_from(&self.pending)) {
                Some(Missing::Closers(closers)) => format!("needs {closers} | "),
                _ => "?- ".to_owned(),
            };
            if self.is_interactive() && self.pending.is_empty() {
                self.console.line("")?;
            }
            match self.read_line(&prompt)? {
                Line::Text(text) => {
                    may_be_whole = self.pending.is_empty() || text.contains('.');
                    self.pending += &(text + "\n");
                }
                // A pipe's last query may lack its full stop.
                Line::End if !self.lines.is_terminal() => {
                    return Ok(Some(std::mem::take(&mut self.pending)).filter(|rest| !rest.is_empty()));
                }
                Line::End if self.pending.is_empty() => return Ok(None),
                Line::End | Line::Cancelled => self.lines.remember(&std::mem::take(&mut self.pending)),
            }
        }
    }

    fn refuse(&mut self, message: impl Into<String>) -> Flow {
        self.console.diagnose(&[Diagnostic::error(message)])?;
        GO_ON
    }

    fn complain(&mut self, error: &Error) -> Flow {
        self.console.complain(error)?;
        GO_ON
    }

    fn start_query(&mut self, text: &str) -> Flow {
        match self.session.query_with(text, &self.settings.options) {
            Ok(query) => self.last_query = Some(Stepping::new(query)),
            Err(error) => return self.complain(&error),
        }
        self.more(None)
    }

    /// Goes on with the last query.
    fn more(&mut self, count: Option<u64>) -> Flow {
        let Some(mut stepping) = self.last_query.take() else {
            return self.refuse("there is no query to go on with");
        };
        let ending = if self.is_interactive() {
            stepping.interact(count.unwrap_or(1), self.console, &self.settings, &mut self.keys_are_known)?
        } else {
            let sink = &mut Interruptible(WholeText(self.settings.show), &self.session.interrupt);
            stepping.running.print(count.unwrap_or(PIPED_RESULTS), self.settings.show, self.console, sink)?
        };
        match ending {
            Ending::Enough => {
                self.last_query =
                    Some(stepping).filter(|stepping| !stepping.running.query.is_at_last_answer())
            }
            Ending::Exhausted => stepping.running.print_exhausted(self.console)?,
            Ending::Failed(Error::Halt(status)) => return Ok(ControlFlow::Break(status)),
            Ending::Failed(error) => {
                self.last_query = matches!(error, Error::Interrupted).then_some(stepping);
                return self.complain(&error);
            }
        }
        GO_ON
    }
}
