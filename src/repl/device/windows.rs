//! Keys and plain lines from a Windows console.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::terminal;

use super::{Key, Line};

/// A console echoes only while a line is being read, so it is raw only while a key is. In between, Ctrl-C
/// reaches its handler.
pub struct Mode;

impl Mode {
    pub fn keys() -> io::Result<Mode> {
        Ok(Mode)
    }

    pub fn lines() -> io::Result<Mode> {
        Ok(Mode)
    }

    /// The next key, if one is pressed within `patience`.
    pub fn read(&self, patience: Duration) -> io::Result<Option<Key>> {
        terminal::enable_raw_mode()?;
        let key = next_press(patience);
        terminal::disable_raw_mode().and(key)
    }
}

fn next_press(patience: Duration) -> io::Result<Option<Key>> {
    while event::poll(patience)? {
        if let Event::Key(press) = event::read()?
            && press.kind != KeyEventKind::Release
        {
            return Ok(Some(match (press.code, press.modifiers.contains(KeyModifiers::CONTROL)) {
                (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => Key::Enter,
                (KeyCode::Backspace, _) => Key::Backspace,
                (KeyCode::Char('c'), true) => Key::Interrupt,
                (KeyCode::Esc, _) | (KeyCode::Char('d'), true) => Key::Leave,
                (KeyCode::Char(c), false) => Key::Char(c),
                _ => Key::Other,
            }));
        }
    }
    Ok(None)
}

/// A line as the console's own editing gives it.
pub fn read_plain_line(interrupt: &AtomicBool) -> io::Result<Line> {
    let mut text = String::new();
    Ok(match io::stdin().read_line(&mut text)? {
        _ if interrupt.load(Ordering::Relaxed) => Line::Cancelled,
        0 => Line::End,
        _ => Line::of(text.as_bytes()),
    })
}

/// Shows `text` apart from the results.
pub fn show(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Whether the line editor can reach the console other than through standard output.
pub fn can_be_opened() -> bool {
    std::fs::File::options().write(true).open("CONOUT$").is_ok()
}

/// Here Ctrl-C ends a read by itself.
pub fn await_input(_interrupt: &AtomicBool) {}
