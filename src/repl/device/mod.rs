//! The terminal as a device: its modes, its signals and its keys, for each platform.

#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(windows)]
pub use windows::*;
#[cfg(unix)]
pub use {signals::Signals, unix::*};

/// A wait for input looks this often whether it has been interrupted.
pub const WAKE_EVERY: std::time::Duration = std::time::Duration::from_millis(50);

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Key {
    Char(char),
    Enter,
    Backspace,
    /// Ctrl-C.
    Interrupt,
    /// Escape or Ctrl-D.
    Leave,
    Other,
}

pub enum Line {
    Text(String),
    /// Ctrl-C.
    Cancelled,
    End,
}

impl Line {
    pub fn of(bytes: &[u8]) -> Line {
        Line::Text(crate::syntax::decode(bytes).trim_end_matches('\n').to_owned())
    }
}

/// Whether the terminal cannot move its cursor. These are the names for which rustyline edits no lines.
pub fn is_dumb() -> bool {
    std::env::var("TERM")
        .is_ok_and(|name| ["dumb", "cons25", "emacs"].iter().any(|dumb| dumb.eq_ignore_ascii_case(&name)))
}
