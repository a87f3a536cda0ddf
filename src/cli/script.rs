//! `corecur run` with no query: the files' goal directives, then their `initialization` goals.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{BAD_INPUT, NEGATIVE, RUN_ERROR, SUCCESS};
use crate::program::{GoalDirective, Occasion};
use crate::repl::console::Console;
use crate::repl::exit_status;
use crate::repl::running::{Ending, Running, Show, WholeText};
use crate::session::{Error, Options, Session};
use crate::syntax::diagnostic::Diagnostic;

/// Whether the system may have started corecur for this file, with the user's arguments after it.
fn has_interpreter_line(path: &Path) -> bool {
    let mut start = [0; 2];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *b"#!"
}

pub fn run(
    files: &[PathBuf],
    arguments: &[String],
    options: &Options,
    console: &mut Console,
) -> io::Result<i32> {
    let count = if files.first().is_some_and(|first| has_interpreter_line(first)) { 1 } else { files.len() };
    let (files, unmarked) = files.split_at(count);
    let unmarked = unmarked.iter().map(|argument| argument.to_string_lossy().into_owned());
    let arguments: Vec<String> = unmarked.chain(arguments.iter().cloned()).collect();

    let mut session = Session::new();
    let consulted = match session.consult_script(files, &arguments) {
        Ok(consulted) => consulted,
        Err(error) => return console.complain(&error).map(|()| BAD_INPUT),
    };
    console.diagnose(&consulted.warnings)?;
    let mut directives = GoalDirective::in_order(&consulted.units);
    // There is one main goal: the last.
    let last_main = directives.pop_if(|last| last.occasion == Occasion::Main);
    directives.retain(|directive| directive.occasion != Occasion::Main);
    directives.extend(last_main);
    if directives.is_empty() {
        let warning = Diagnostic::warning("nothing was run: the files have no goal directive");
        console.diagnose(&[warning.with_help("give a goal with -q, or add `:- initialization(main).`")])?;
    }
    let (mut status, mut has_halted, options) = (SUCCESS, false, &Options { is_script: true, ..*options });
    for directive in directives {
        if !directive.is_of_database {
            session.learn_rules();
        }
        let mut running = Running::new(session.directive_query(directive, options));
        let sink = &mut WholeText(Show::Full, None);
        let ending = running.find(console, sink)?;
        let undecided = match running.close(console, sink)?.map(Ending::Failed).or(ending) {
            None | Some(Ending::Enough) => running.query.rests_on(),
            Some(Ending::Exhausted) => {
                console.diagnose(&[Diagnostic::error("this goal failed").at(&directive.place)])?;
                status = status.max(NEGATIVE);
                running.query.undecided()
            }
            Some(Ending::Failed(Error::Halt(chosen))) => {
                (has_halted, status) = (true, if chosen == SUCCESS { status } else { chosen });
                running.query.rests_on()
            }
            Some(Ending::Failed(mut error)) => {
                if let Error::Run(diagnostic) = &mut error {
                    diagnostic.place.get_or_insert_with(|| directive.place.clone());
                }
                console.complain(&error)?;
                status = RUN_ERROR;
                running.query.rests_on()
            }
        };
        undecided.iter().try_for_each(|sentence| console.report(&format!("% undecided: {sentence}\n")))?;
        if has_halted {
            break;
        }
    }
    let status = exit_status(&session, status);
    // The process is about to end, and freeing a large program first would only delay that.
    std::mem::forget(session);
    Ok(status)
}
