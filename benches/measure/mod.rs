//! Times whole processes.

use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::Result;
use wait4::Wait4;

pub struct Measured {
    pub seconds: f64,
    pub megabytes: f64,
    /// The start of standard output.
    pub output: String,
}

pub fn corecur(action: &str, files: &[PathBuf], flags: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_corecur"));
    command.arg(action).args(files).args(flags);
    command
}

fn once(command: &mut Command) -> Result<Measured> {
    let began = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let mut start = Vec::new();
    if let Some(mut output) = child.stdout.take() {
        output.by_ref().take(1 << 12).read_to_end(&mut start)?;
        std::io::copy(&mut output, &mut std::io::sink())?;
    }
    let megabytes = child.wait4()?.rusage.maxrss as f64 / 1e6;
    Ok(Measured {
        seconds: began.elapsed().as_secs_f64(),
        megabytes,
        output: String::from_utf8_lossy(&start).into(),
    })
}

/// The quickest run of each command, since noise only ever adds time. They take turns, so that a slow
/// spell of the machine falls on all of them.
pub fn best_of_each(runs: usize, commands: &mut [Command]) -> Result<Vec<Measured>> {
    let mut best: Vec<Measured> = commands.iter_mut().map(once).collect::<Result<_>>()?;
    for _ in 1..runs {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let next = once(command)?;
            if next.seconds < best.seconds {
                *best = next;
            }
        }
    }
    Ok(best)
}

pub fn best_of(runs: usize, command: Command) -> Result<Measured> {
    Ok(best_of_each(runs, &mut [command])?.remove(0))
}
