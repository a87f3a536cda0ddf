//! Single key presses. The terminal is raw for as long as a `Keyboard` lives, and no longer.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::terminal;

#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Char(char),
    Enter,
    /// Ctrl-C.
    Interrupt,
    /// Escape or Ctrl-D.
    Leave,
    Other,
}

pub struct Keyboard {
    /// Keys that were pressed before they were asked for.
    early: RefCell<VecDeque<Key>>,
}

impl Keyboard {
    pub fn open() -> io::Result<Keyboard> {
        terminal::enable_raw_mode()?;
        Ok(Keyboard { early: RefCell::default() })
    }

    pub fn wait(&self) -> io::Result<Key> {
        loop {
            if let Some(key) = self.early.borrow_mut().pop_front() {
                return Ok(key);
            }
            self.read()?;
        }
    }

    /// Whether Ctrl-C has been pressed. Other keys are kept for later.
    pub fn is_interrupted(&self) -> bool {
        self.catch_up().is_err() || self.early.borrow().contains(&Key::Interrupt)
    }

    /// The next key, if one has been pressed.
    pub fn pressed(&self) -> io::Result<Option<Key>> {
        self.catch_up()?;
        Ok(self.early.borrow_mut().pop_front())
    }

    fn catch_up(&self) -> io::Result<()> {
        while event::poll(Duration::ZERO)? {
            self.read()?;
        }
        Ok(())
    }

    fn read(&self) -> io::Result<()> {
        if let Event::Key(press) = event::read()?
            && press.kind != KeyEventKind::Release
        {
            self.early.borrow_mut().push_back(
                match (press.code, press.modifiers.contains(KeyModifiers::CONTROL)) {
                    (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => Key::Enter,
                    (KeyCode::Char('c'), true) => Key::Interrupt,
                    (KeyCode::Esc, _) | (KeyCode::Char('d'), true) => Key::Leave,
                    (KeyCode::Char(c), false) => Key::Char(c),
                    _ => Key::Other,
                },
            );
        }
        Ok(())
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        // Keys left over would otherwise act on the next query.
        let _ = self.catch_up();
        let _ = terminal::disable_raw_mode();
    }
}
