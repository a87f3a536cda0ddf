//! The command line.

mod check;
mod draw;
mod run;
mod script;

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint, value_parser};

use crate::engine::Limits;
use crate::repl::RUN_ERROR;
use crate::repl::console::Console;
use crate::repl::panics;
use crate::session::Options;

const SUCCESS: i32 = 0;
/// The query failed or is not known to flow, or a file is not known to be observable.
const NEGATIVE: i32 = 1;
const BAD_INPUT: i32 = 2;

/// Logic programs over infinite data: a REPL, an interpreter and a productivity checker.
///
/// Without a command, starts the REPL with the files consulted.
#[derive(Parser)]
#[command(name = "corecur", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Files to consult
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    engine: EngineFlags,
}

#[derive(Subcommand)]
enum Command {
    /// Run one query, or with no -q run the files as a script
    Run(run::Run),
    /// Check each file as a program of its own, or ask whether a query ends and flows
    Check(check::Check),
    /// Draw the streams of a query as a network, with the rate of each goal
    Flow(draw::Flow),
    /// Draw the rewriting trees of a goal and the transitions between them, or a cyclic answer
    Tree(draw::Tree),
    /// Print a script that completes corecur's arguments in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Search {
    Depth,
    Fair,
}

#[derive(Args)]
struct EngineFlags {
    /// Allow cyclic terms, and close coinductive goals against their ancestors
    #[arg(long)]
    rational: bool,
    /// Fair search reaches every answer in the end, in no promised order
    #[arg(long, value_enum, default_value = "depth")]
    search: Search,
    /// Report each step as rewriting or substitution, on standard error
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitFlags {
    /// Memory that a query may use
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u64).range(2..=1 << 20))]
    #[arg(default_value_t = Limits::default().memory_bytes as u64 >> 20)]
    memory_limit: u64,
    /// Calls of uncertified coinductive predicates between two observations
    #[arg(long, value_name = "N", default_value_t = Limits::default().unobserved_calls)]
    call_limit: u64,
    /// Steps that pending goals take before an answer is shown
    #[arg(long, value_name = "N", default_value_t = Limits::default().run_ahead_steps)]
    run_ahead: u64,
    /// Steps that rational mode looks for a loop; fair search takes 20 times as many
    #[arg(long, value_name = "N", default_value_t = Limits::default().loop_search_steps)]
    loop_search: u64,
    /// Multiply the engine's fixed thresholds by two to this power
    #[arg(long, hide = true, allow_negative_numbers = true, default_value_t = 0, value_parser = value_parser!(i8).range(-30..=10))]
    scale_thresholds: i8,
}

impl EngineFlags {
    fn options(&self) -> Options {
        let limits = Limits {
            memory_bytes: (self.limits.memory_limit as usize).saturating_mul(1 << 20),
            unobserved_calls: self.limits.call_limit,
            run_ahead_steps: self.limits.run_ahead,
            loop_search_steps: self.limits.loop_search,
            scale: self.limits.scale_thresholds,
        };
        Options {
            rational: self.rational,
            fair: self.search == Search::Fair,
            trace: self.trace,
            limits,
            ..Options::default()
        }
    }
}

fn dispatch(cli: &Cli, console: &mut Console) -> anyhow::Result<i32> {
    let status = match &cli.command {
        None => crate::repl::run(&cli.files, cli.engine.options(), console)?,
        Some(Command::Run(run)) => run.run(console)?,
        Some(Command::Check(check)) => check.run(console)?,
        Some(Command::Flow(flow)) => flow.draw(console)?,
        Some(Command::Tree(tree)) => tree.draw(console)?,
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "corecur", &mut script);
            console.write(&String::from_utf8_lossy(&script)).map(|()| SUCCESS)?
        }
    };
    console.outlive_reader();
    console.flush()?;
    Ok(status)
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let (cli, mut console) =
        (Cli::parse_from(script::with_arguments_marked(std::env::args_os().collect())), Console::new());
    panics::silence();
    let outcome = panics::caught(|| dispatch(&cli, &mut console)).unwrap_or_else(|error| {
        console.outlive_reader();
        Ok(console.complain(&error).map(|()| RUN_ERROR)?)
    });
    let status = outcome.unwrap_or_else(|error| {
        if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe) {
            return SUCCESS;
        }
        let _ = io::Write::write_all(&mut io::stderr(), format!("error: {error:#}\n").as_bytes());
        RUN_ERROR
    });
    ExitCode::from(status as u8)
}
