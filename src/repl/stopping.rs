//! Ctrl-C where no prompt has taken charge of it. It ends the process, but lets a query run its cleanups first.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::console::Console;
use super::device;
use crate::engine::StandardInput;
use crate::session::Query;

/// As a shell reports a process that Ctrl-C has killed.
const STATUS: i32 = 130;

static IS_REQUESTED: AtomicBool = AtomicBool::new(false);
static IS_CAUGHT: OnceLock<bool> = OnceLock::new();

/// A second Ctrl-C does not wait.
fn catch(interrupt: Arc<AtomicBool>) -> bool {
    let handler = move || {
        interrupt.store(true, Ordering::Relaxed);
        if IS_REQUESTED.swap(true, Ordering::Relaxed) {
            std::process::exit(STATUS);
        }
    };
    ctrlc::set_handler(handler).is_ok()
}

/// Ctrl-C is caught only from the first time that a query owes a cleanup.
pub fn is_requested(console: &mut Console, query: &Query) -> io::Result<bool> {
    if query.owes_cleanup() {
        IS_CAUGHT.get_or_init(|| catch(query.interrupt()));
    }
    let is_caught = IS_CAUGHT.get() == Some(&true);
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
