//! Ctrl-C where no prompt has taken charge of it. It ends the process, but lets a query run its cleanups first.

use std::io;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::console::Console;
use super::device;
use crate::engine::StandardInput;

/// As a shell reports a process that Ctrl-C has killed.
const STATUS: i32 = 130;

static IS_REQUESTED: AtomicBool = AtomicBool::new(false);
/// A second Ctrl-C does not wait.
static IS_CAUGHT: LazyLock<bool> = LazyLock::new(|| {
    let handler = || {
        if IS_REQUESTED.swap(true, Ordering::Relaxed) {
            std::process::exit(STATUS);
        }
    };
    ctrlc::set_handler(handler).is_ok()
});

/// Ctrl-C is caught only from the first time that a query `owes_cleanup`.
pub fn is_requested(console: &mut Console, owes_cleanup: bool) -> io::Result<bool> {
    let is_caught = if owes_cleanup { *IS_CAUGHT } else { LazyLock::get(&IS_CAUGHT) == Some(&true) };
    if is_caught && StandardInput::is_awaited() {
        console.flush()?;
        device::await_input(&IS_REQUESTED);
    }
    Ok(IS_REQUESTED.load(Ordering::Relaxed))
}

pub fn leave_if_requested(console: &mut Console) -> io::Result<()> {
    if IS_REQUESTED.load(Ordering::Relaxed) {
        console.flush()?;
        std::process::exit(STATUS);
    }
    Ok(())
}
