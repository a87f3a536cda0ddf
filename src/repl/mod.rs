//! The read-eval-print loop, on a terminal or on piped input.

mod assistant;
mod checking;
mod commands;
pub mod console;
mod device;
mod formatting;
mod history;
mod input;
mod keyboard;
mod lines;
mod loading;
pub mod panics;
pub mod running;
mod settings;
mod stepper;
mod stopping;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use crate::session::{Error, Options, Recipe, Session};
use crate::syntax::missing_from;
use console::Console;
use device::Line;
use keyboard::Keyboard;
use lines::Lines;
use running::{Ending, WholeText};
use settings::Settings;
use stepper::Stepping;

/// How many results a query prints where there are no keys to ask for more.
const PIPED_RESULTS: u64 = 10;

/// Whether to go on, or the status to exit with. An error ends the REPL unless it is the session's.
type Next = anyhow::Result<ControlFlow<i32>>;

const GO_ON: Next = Ok(ControlFlow::Continue(()));

fn refuse(message: impl Into<String>) -> Next {
    Err(Error::input(message).into())
}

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
    last_answer: Option<Recipe>,
    keys_are_known: bool,
}

pub const RUN_ERROR: i32 = 3;

/// For a process that is about to end. Text that could not be written has been reported, and is an error.
pub fn exit_status(session: &Session, status: i32) -> i32 {
    if status == 0 && session.has_unwritten_text() { RUN_ERROR } else { status }
}

pub fn run(files: &[PathBuf], options: Options, console: &mut Console) -> anyhow::Result<i32> {
    let (session, is_terminal) = (Session::new(), io::stdin().is_terminal());
    let lines = is_terminal.then(|| Lines::terminal(console.paint, session.interrupt.clone())).transpose()?;
    let mut repl = Repl::new(console, lines.unwrap_or_default(), session, options);
    if let ControlFlow::Break(status) = repl.surviving(|repl| repl.load(files).and(GO_ON))? {
        return Ok(status);
    }
    if is_terminal && files.is_empty() {
        let name = concat!("corecur ", env!("CARGO_PKG_VERSION"));
        repl.console.report(&format!("{name}. Type :help for help, and :load FILE to consult a file.\n"))?;
    }
    let status = loop {
        let Some(entry) = repl.next_entry()? else { break 0 };
        let act = |repl: &mut Repl<'_>| {
            if input::is_command(&entry) { repl.command(&entry) } else { repl.goal(&entry) }
        };
        if let ControlFlow::Break(status) = repl.surviving(act)? {
            break status;
        }
    };
    Ok(exit_status(&repl.session, status))
}

impl<'c> Repl<'c> {
    fn new(console: &'c mut Console, lines: Lines, session: Session, options: Options) -> Repl<'c> {
        Repl {
            console,
            lines,
            session,
            settings: Settings::new(options),
            pending: String::new(),
            files: Vec::new(),
            typed_units: 0,
            last_query: None,
            last_answer: None,
            keys_are_known: false,
        }
    }

    /// Reports what goes wrong with `act`. A panic costs only the input that led to it: a consult swaps its
    /// program in last of all, and a running query is owned by the frames that unwind.
    fn surviving(&mut self, act: impl FnOnce(&mut Self) -> Next) -> Next {
        let outcome = panics::caught(|| act(self));
        self.session.interrupt.store(false, Ordering::Relaxed);
        match outcome {
            Ok(Err(error)) => self.console.complain(&error.downcast()?)?,
            Ok(next) => return next,
            Err(panic) => {
                self.console.complain(&panic)?;
                self.console.report("% the program is as it was\n")?;
            }
        }
        GO_ON
    }

    fn is_interactive(&self) -> bool {
        self.lines.is_terminal() && io::stdout().is_terminal()
    }

    fn read_line(&mut self, prompt: &str) -> anyhow::Result<Line> {
        self.console.end_line()?;
        self.console.flush()?;
        let line = self.lines.read(prompt, &self.session.checked.program);
        // A Ctrl-C at the prompt has had its effect.
        self.session.interrupt.store(false, Ordering::Relaxed);
        line
    }

    /// The next whole command or query, or `None` at the end of the input.
    fn next_entry(&mut self) -> anyhow::Result<Option<String>> {
        let mut may_be_whole = true;
        loop {
            if let Some(entry) = may_be_whole.then(|| input::take_entry(&mut self.pending)).flatten() {
                self.lines.remember(&entry);
                return Ok(Some(entry));
            }
            let missing = self.lines.is_terminal().then(|| missing_from(&self.pending)).flatten();
            let prompt = missing.map_or("?- ".into(), |closers| format!("needs {closers} | "));
            self.console.diagnose(self.lines.take_warning().as_slice())?;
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

    fn start_query(&mut self, text: &str) -> Next {
        self.last_query = Some(Stepping::new(self.session.query_with(text, &self.settings.options)?));
        self.warn_if_hopeless(text)?;
        self.more(None)
    }

    /// Goes on with the last query.
    fn more(&mut self, count: Option<u64>) -> Next {
        let mut stepping = self.last_query.take().ok_or(Error::input("there is no query to go on with"))?;
        let ending = if self.is_interactive() {
            let keyboard = Keyboard::open(&self.session.interrupt, &mut self.lines.typed_ahead)?;
            let (settings, are_known) = (&self.settings, &mut self.keys_are_known);
            stepping.interact(count.unwrap_or(1), keyboard, self.console, settings, are_known)?
        } else {
            let sink = &mut WholeText(self.settings.show, Some(&self.session.interrupt));
            stepping.running.print(count.unwrap_or(PIPED_RESULTS), self.settings.show, self.console, sink)?
        };
        self.last_answer = stepping.running.query.last_answer();
        if !matches!(ending, Ending::Failed(Error::Interrupted | Error::Halt(_))) {
            self.session.learn_rules();
        }
        let (is_interrupted, is_closed) =
            (matches!(ending, Ending::Failed(Error::Interrupted)), stepping.running.query.owes_cleanup());
        let sink = &mut WholeText(self.settings.show, Some(&self.session.interrupt));
        let ending = stepping.running.close(self.console, sink)?.map_or(ending, Ending::Failed);
        // The next query is not to write into the file of this one.
        let may_go_on = !(is_interrupted && self.session.select_standard_streams() || is_closed);
        match ending {
            Ending::Enough => {
                self.last_query =
                    Some(stepping).filter(|stepping| may_go_on && !stepping.running.query.is_at_last_answer())
            }
            Ending::Exhausted => stepping.running.print_exhausted(self.console)?,
            Ending::Failed(Error::Halt(status)) => return Ok(ControlFlow::Break(status)),
            Ending::Failed(error) => {
                self.last_query = (is_interrupted && may_go_on).then_some(stepping);
                self.console.complain(&error)?;
            }
        }
        GO_ON
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_an_internal_error_and_keeps_the_program() {
        let error = panics::caught(|| panic!("cell {} is lost", 7)).unwrap_err();
        assert!(error.summary().starts_with("internal error: cell 7 is lost"), "{error}");

        let (mut console, mut session) = (Console::new(), Session::new());
        session.consult_text("kept.pl", "kept(7).").unwrap();
        let mut repl = Repl::new(&mut console, Lines::default(), session, Options::default());
        let consult = |repl: &mut Repl<'_>| {
            let _ = repl.session.consult_with(|loader| {
                loader.load_text("kept.pl", "kept(8).");
                panic!("while consulting");
            });
            Ok(ControlFlow::Break(0))
        };
        assert_eq!(repl.surviving(consult).unwrap(), ControlFlow::Continue(()));
        assert_eq!(repl.surviving(|repl| repl.goal("kept(X), halt(X).")).unwrap(), ControlFlow::Break(7));
    }
}
