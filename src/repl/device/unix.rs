//! Keys and plain lines from a Unix terminal. Bytes are read one at a time, so that whatever is not
//! asked for stays in the terminal for the next reader.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::termios::{LocalFlags, SetArg, SpecialCharacterIndices, Termios, tcgetattr, tcsetattr};

use super::{Key, Line, WAKE_EVERY};

/// The bytes of one key arrive within this time of each other.
const WITHIN_A_KEY: Duration = Duration::from_millis(20);

/// A mode of the terminal, which lasts while this lives.
pub struct Mode {
    before: Termios,
}

impl Mode {
    fn enter(change: impl FnOnce(&mut Termios)) -> io::Result<Mode> {
        let before = tcgetattr(io::stdin())?;
        let mut modes = before.clone();
        change(&mut modes);
        tcsetattr(io::stdin(), SetArg::TCSANOW, &modes)?;
        Ok(Mode { before })
    }

    /// Keys arrive singly and unechoed. Ctrl-C and Ctrl-Z are still signals, so they work when nobody is reading.
    pub fn keys() -> io::Result<Mode> {
        Mode::enter(|modes| {
            modes.local_flags =
                (modes.local_flags - LocalFlags::ICANON - LocalFlags::ECHO) | LocalFlags::ISIG;
            modes.control_chars[SpecialCharacterIndices::VMIN as usize] = 1;
            modes.control_chars[SpecialCharacterIndices::VTIME as usize] = 0;
        })
    }

    /// The terminal echoes and edits lines.
    pub fn lines() -> io::Result<Mode> {
        Mode::enter(|modes| modes.local_flags.insert(LocalFlags::ICANON | LocalFlags::ECHO))
    }

    /// The next key, if one is pressed within `patience`.
    pub fn read(&self, patience: Duration) -> io::Result<Option<Key>> {
        let Some(first) = read_byte(patience)? else { return Ok(None) };
        Ok(Some(match first {
            b'\r' | b'\n' => Key::Enter,
            0x08 | 0x7f => Key::Backspace,
            0x03 => Key::Interrupt,
            0x04 => Key::Leave,
            0x1b => read_escape()?,
            b'\t' => Key::Char('\t'),
            0..0x20 => Key::Other,
            _ => read_character(first)?.map_or(Key::Other, Key::Char),
        }))
    }
}

impl Drop for Mode {
    fn drop(&mut self) {
        // This fails only if the terminal is gone.
        let _ = tcsetattr(io::stdin(), SetArg::TCSANOW, &self.before);
    }
}

/// The end of the input, which is also how a hang-up shows, is the error `UnexpectedEof`.
fn read_byte(patience: Duration) -> io::Result<Option<u8>> {
    let (input, mut byte) = (io::stdin(), [0]);
    if !has_input(patience) {
        return Ok(None);
    }
    match nix::unistd::read(&input, &mut byte) {
        Ok(0) => Err(io::Error::new(ErrorKind::UnexpectedEof, "the terminal has hung up")),
        Ok(_) => Ok(Some(byte[0])),
        Err(Errno::EINTR | Errno::EAGAIN) => Ok(None),
        Err(error) => Err(error.into()),
    }
}

/// Returns once the standard input has something to read, or at an `interrupt`.
pub fn await_input(interrupt: &AtomicBool) {
    while !interrupt.load(Ordering::Relaxed) && !has_input(WAKE_EVERY) {}
}

fn has_input(patience: Duration) -> bool {
    let timeout = PollTimeout::try_from(patience).unwrap_or(PollTimeout::MAX);
    !matches!(
        poll(&mut [PollFd::new(io::stdin().as_fd(), PollFlags::POLLIN)], timeout),
        Ok(0) | Err(Errno::EINTR)
    )
}

/// Escape by itself, or the start of a sequence such as an arrow key sends.
fn read_escape() -> io::Result<Key> {
    match read_byte(WITHIN_A_KEY)? {
        None | Some(0x1b) => return Ok(Key::Leave),
        Some(b'[' | b'O') => while read_byte(WITHIN_A_KEY)?.is_some_and(|byte| byte < b'@') {},
        Some(_) => {}
    }
    Ok(Key::Other)
}

fn read_character(first: u8) -> io::Result<Option<char>> {
    let mut bytes = vec![first];
    for _ in 1..first.leading_ones() {
        bytes.extend(read_byte(WITHIN_A_KEY)?);
    }
    Ok(str::from_utf8(&bytes).ok().and_then(|text| text.chars().next()))
}

/// A line as the terminal's own editing gives it.
pub fn read_plain_line(interrupt: &AtomicBool) -> io::Result<Line> {
    let mut bytes = Vec::new();
    loop {
        match read_byte(WAKE_EVERY) {
            Ok(Some(b'\n')) => return Ok(Line::of(&bytes)),
            Ok(Some(byte)) => bytes.push(byte),
            Ok(None) => {}
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(Line::End),
            Err(error) => return Err(error),
        }
        if interrupt.load(Ordering::Relaxed) {
            return Ok(Line::Cancelled);
        }
    }
}

/// Shows `text` on the terminal that is being typed at, wherever the output goes.
pub fn show(text: &str) {
    let input = io::stdin().as_fd().try_clone_to_owned().map(File::from);
    if input.and_then(|mut terminal| terminal.write_all(text.as_bytes())).is_err() {
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

/// Whether the line editor can reach the terminal other than through standard output.
pub fn can_be_opened() -> bool {
    File::options().read(true).write(true).open("/dev/tty").is_ok()
}
