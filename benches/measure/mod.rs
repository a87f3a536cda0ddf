//! Times whole processes.

use std::io::Read;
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

pub fn corecur() -> Command {
    Command::new(env!("CARGO_BIN_EXE_corecur"))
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

/// The quickest of some runs, since noise only ever adds time.
pub fn best_of(runs: usize, command: &mut Command) -> Result<Measured> {
    let first = once(command)?;
    (1..runs).try_fold(first, |best, _| {
        once(command).map(|next| if next.seconds < best.seconds { next } else { best })
    })
}
