//! `corecur run` with no query: the files' goal directives, then their `initialization` goals.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Parser;

use super::{BAD_INPUT, Cli, Command, NEGATIVE, RUN_ERROR, SUCCESS};
use crate::program::GoalDirective;
use crate::repl::console::Console;
use crate::repl::exit_status;
use crate::repl::running::{Ending, Running, Show, WholeText};
use crate::session::{Answer, Audience, Detail, Error, Options, Query, Session, Solution};
use crate::syntax::diagnostic::Diagnostic;

/// Whether the system may have started corecur for this file, with the user's arguments after it.
fn has_interpreter_line(path: &Path) -> bool {
    let mut start = [0; 2];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *b"#!"
}

/// The command line, with `--` after a script that starts with `#!`: all that follows is the script's.
pub fn with_arguments_marked(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_script = |start: &[OsString]| {
        let command = Cli::try_parse_from(start).ok().and_then(|cli| cli.command);
        matches!(command, Some(Command::Run(run)) if run.files.len() == 1 && run.query.is_none())
    };
    let is_run = words.get(1).is_some_and(|command| command == "run");
    let file =
        (2..words.len() - 1).take_while(|_| is_run).find(|&at| has_interpreter_line(Path::new(&words[at])));
    if let Some(at) = file.filter(|&at| !words[..=at + 1].contains(&"--".into()) && is_script(&words[..=at]))
    {
        words.insert(at + 1, "--".into());
    }
    words
}

struct Script<'c> {
    console: &'c mut Console,
    options: Options,
    status: i32,
    has_run: bool,
    /// What kept the console from being written to, which ends the script.
    trouble: Option<io::Error>,
}

impl Script<'_> {
    fn show(&mut self, query: Query, goal: &GoalDirective) -> io::Result<Result<Option<Answer>, Error>> {
        let (mut running, sink) = (Running::new(query), &mut WholeText(Show::Full, None));
        let mut outcome = loop {
            match running.find(self.console, sink)? {
                Some(Ending::Exhausted) => break Ok(None),
                Some(Ending::Failed(error)) => break Err(error),
                _ if let Solution::Answer(answer) = running.query.solution(Detail::BRIEF) => {
                    break Ok(Some(answer));
                }
                _ => {}
            }
        };
        outcome = running.close(self.console, sink)?.map_or(outcome, Err);
        match &mut outcome {
            Ok(None) if !goal.purpose.steers_reading() => {
                self.console.diagnose(&[Diagnostic::error("this goal failed").at(&goal.place)])?;
                self.status = self.status.max(NEGATIVE);
            }
            Ok(_) | Err(Error::Halt(SUCCESS)) => {}
            Err(Error::Halt(chosen)) => self.status = *chosen,
            Err(error) => {
                if let Error::Run(diagnostic) = error {
                    diagnostic.place.get_or_insert_with(|| goal.place.clone());
                }
                self.console.complain(error)?;
                self.status = RUN_ERROR;
            }
        }
        let undecided =
            if matches!(outcome, Ok(None)) { running.query.undecided() } else { running.query.rests_on() };
        undecided
            .iter()
            .try_for_each(|sentence| self.console.report(&format!("% undecided: {sentence}\n")))?;
        Ok(outcome)
    }
}

impl Audience for Script<'_> {
    fn options(&self) -> Options {
        self.options
    }

    fn attend(
        &mut self,
        query: Query,
        goal: &GoalDirective,
        said: &mut Vec<Diagnostic>,
    ) -> Result<Option<Answer>, Error> {
        if said.iter().any(|found| found.is_error) {
            return Err(Error::Input(Vec::new()));
        }
        self.has_run |= !goal.purpose.steers_reading();
        let shown = self.console.diagnose(&std::mem::take(said)).and_then(|()| self.show(query, goal));
        shown.unwrap_or_else(|trouble| {
            self.trouble = Some(trouble);
            Err(Error::Interrupted)
        })
    }
}

pub fn run(
    files: &[PathBuf],
    arguments: &[String],
    options: &Options,
    console: &mut Console,
) -> io::Result<i32> {
    let mut script = Script { console, options: *options, status: SUCCESS, has_run: false, trouble: None };
    let mut session = Session::new();
    match session.consult_script(files, arguments, &mut script) {
        Ok(mut consulted) => {
            let goals = GoalDirective::in_order(&consulted.units);
            if goals.is_empty() && !script.has_run {
                let warning = Diagnostic::warning("nothing was run: the files have no goal directive");
                consulted
                    .warnings
                    .push(warning.with_help("give a goal with -q, or add `:- initialization(main).`"));
            }
            script.console.diagnose(&consulted.warnings)?;
            for goal in goals {
                session.learn_rules();
                let outcome = script.attend(session.directive_query(goal, *options), goal, &mut Vec::new());
                if !matches!(outcome, Ok(_) | Err(Error::Run(_))) {
                    break;
                }
            }
        }
        Err(error @ Error::Input(_)) => return script.console.complain(&error).map(|()| BAD_INPUT),
        Err(_) => {}
    }
    let status = exit_status(&session, script.status);
    // The process is about to end, and freeing a large program first would only delay that.
    std::mem::forget(session);
    script.trouble.map_or(Ok(status), Err)
}
