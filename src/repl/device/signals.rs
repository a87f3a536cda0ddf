//! Hands the terminal back as it was found before a signal ends or stops the process.
//!
//! The signals are blocked and waited for, not handled. Each is then sent again, so it does just what it
//! would have done: one that was ignored still is, and Ctrl-Z stops nothing where no shell could resume it.

use std::io;
use std::sync::{Arc, Mutex};

use nix::sys::signal::{SigSet, Signal, kill, raise};
use nix::sys::termios::{LocalFlags, SetArg, Termios, tcgetattr, tcsetattr};
use nix::unistd::{Pid, getpgrp, tcgetpgrp};

use super::show;

const BRACKETED_PASTE_ON: &str = "\x1b[?2004h";
const BRACKETED_PASTE_OFF: &str = "\x1b[?2004l";

#[derive(Clone)]
pub struct Signals {
    original_modes: Arc<Mutex<Termios>>,
}

fn watched() -> SigSet {
    [Signal::SIGTERM, Signal::SIGHUP, Signal::SIGQUIT, Signal::SIGTSTP].into_iter().collect()
}

impl Signals {
    /// Call this before any other thread starts, so that all of them inherit the block.
    pub fn watch() -> io::Result<Signals> {
        let signals = Signals { original_modes: Arc::new(Mutex::new(tcgetattr(io::stdin())?)) };
        let own = signals.clone();
        watched().thread_block()?;
        std::thread::Builder::new().name("signals".into()).spawn(move || {
            while let Ok(signal) = watched().wait() {
                own.without_terminal(|| raise(signal));
            }
        })?;
        Ok(signals)
    }

    /// Does what Ctrl-Z does, for the line editor, to which it is only a key. Returns on being resumed.
    pub fn suspend(&self) {
        self.without_terminal(|| kill(Pid::from_raw(0), Signal::SIGTSTP));
    }

    /// Errors are passed over: the signal must take effect even if the terminal is gone.
    fn without_terminal(&self, send: impl FnOnce() -> nix::Result<()>) {
        let Ok(original) = self.original_modes.lock() else { return };
        let is_in_background = tcgetpgrp(io::stdin()).is_ok_and(|group| group != getpgrp());
        let changed = tcgetattr(io::stdin())
            .ok()
            .filter(|modes| !is_in_background && modes.local_flags != original.local_flags);
        // Only the line editor turns the signal keys off, and only it asks for bracketed paste.
        let is_editing = changed.as_ref().is_some_and(|modes| !modes.local_flags.contains(LocalFlags::ISIG));
        let set = |modes: &Termios, paste: &str| {
            if tcsetattr(io::stdin(), SetArg::TCSANOW, modes).is_ok() && is_editing {
                show(paste);
            }
        };
        if changed.is_some() {
            set(&original, BRACKETED_PASTE_OFF);
        }
        // All are let through, so that a stopped job can be killed.
        let _ = watched().thread_unblock().and_then(|()| send());
        if let Some(modes) = &changed {
            set(modes, BRACKETED_PASTE_ON);
        }
        let _ = watched().thread_block();
    }
}
