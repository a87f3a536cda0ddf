//! The keys that step through a query, told apart from text that is typed ahead for the prompt.
//!
//! Nothing is read during a search, so what is typed then stays in the terminal until a key is needed.

use std::collections::VecDeque;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::device::{self, Key, Mode, WAKE_EVERY};

const STEPPING_LETTERS: &str = "ntawq";
const STEPPING_SIGNS: &str = " ;.";
/// Keys that follow one another this fast were typed ahead, pasted, or sent as a line.
const WITHIN_A_BURST: Duration = Duration::from_millis(2);

pub struct Keyboard<'k> {
    mode: Mode,
    pub interrupt: &'k AtomicBool,
    /// Keys that have been read but not yet asked for. Any that are left over are dropped.
    early: VecDeque<Key>,
    /// Text that has been read, and is for the prompt.
    typed_ahead: &'k mut String,
}

impl<'k> Keyboard<'k> {
    pub fn open(interrupt: &'k AtomicBool, typed_ahead: &'k mut String) -> io::Result<Keyboard<'k>> {
        Ok(Keyboard { mode: Mode::keys()?, interrupt, early: VecDeque::new(), typed_ahead })
    }

    /// The next key. Text for the prompt counts as leaving.
    pub fn wait(&mut self) -> io::Result<Key> {
        loop {
            if self.is_interrupted() {
                return Ok(Key::Interrupt);
            }
            if let Some(key) = self.early.pop_front() {
                return Ok(key);
            }
            if !self.typed_ahead.is_empty() {
                return Ok(Key::Leave);
            }
            self.read_burst(WAKE_EVERY)?;
        }
    }

    /// Whether a key has been pressed, which is then used up unless it is part of some text.
    pub fn is_pressed(&mut self) -> io::Result<bool> {
        if self.early.is_empty() && self.typed_ahead.is_empty() {
            self.read_burst(Duration::ZERO)?;
        }
        Ok(self.early.pop_front().is_some() || !self.typed_ahead.is_empty())
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    fn read_burst(&mut self, mut patience: Duration) -> io::Result<()> {
        let mut burst = Vec::new();
        while let Some(key) = self.mode.read(patience)? {
            burst.push(key);
            patience = WITHIN_A_BURST;
        }
        let is_sign = |key: &&Key| !matches!(key, Key::Char(c) if !STEPPING_SIGNS.contains(*c));
        let start = burst.iter().take_while(is_sign).count();
        let text = text_of(&burst[start..]);
        if is_for_the_prompt(&text) {
            burst.truncate(start);
            *self.typed_ahead += &text;
        }
        // An editor's shell buffer sends a key only with the Enter that follows it.
        if device::is_dumb() {
            let mut last = Key::Enter;
            burst.retain(|&key| std::mem::replace(&mut last, key) == Key::Enter || key != Key::Enter);
        }
        self.early.extend(burst);
        Ok(())
    }
}

fn text_of(keys: &[Key]) -> String {
    let mut text = String::new();
    for key in keys {
        match key {
            Key::Char(c) => text.push(*c),
            Key::Enter => text.push('\n'),
            Key::Backspace if !text.ends_with('\n') => drop(text.pop()),
            _ => {}
        }
    }
    text
}

/// One key, a slip or a key held down is not text. Nor is `t.`, but `nat.` is.
fn is_for_the_prompt(text: &str) -> bool {
    let Some(first) = text.chars().next() else { return false };
    let mut others = text.chars().filter(|&c| c != first && c != '\n');
    match STEPPING_LETTERS.contains(first) {
        true => others.any(|c| !STEPPING_SIGNS.contains(c)),
        false => others.next().is_some(),
    }
}
