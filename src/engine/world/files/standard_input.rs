//! The one standard input of the process, which queries share with the prompt.

use std::io;
use std::sync::LazyLock;

use super::{ByteSource, Piece, Shared};
use crate::host::Host;

static SOURCE: LazyLock<Shared<ByteSource>> = LazyLock::new(|| Shared::new(ByteSource::standard_input()));
static PROMPT: LazyLock<Shared<String>> = LazyLock::new(|| Shared::new("|: ".into()));

/// A query pauses once before it waits for input. Its owner may then supply some; if not, it reads for itself.
pub struct StandardInput;

impl StandardInput {
    pub fn source() -> Shared<ByteSource> {
        SOURCE.clone()
    }

    /// What a terminal shows when a query waits for a line.
    pub fn prompt() -> String {
        PROMPT.lock().clone()
    }

    pub fn set_prompt(prompt: String) {
        *PROMPT.lock() = prompt;
    }

    /// The next line that no query has read. It is empty at the end.
    pub fn read_line(host: &dyn Host) -> io::Result<Vec<u8>> {
        let mut source = SOURCE.lock();
        loop {
            match source.line() {
                Some(line) => return Ok(source.take(line).to_vec()),
                None => source.fill(host)?,
            }
        }
    }

    /// Whether a query has paused for input. If so, it pauses again unless some is supplied.
    pub fn take_request() -> bool {
        std::mem::take(&mut SOURCE.lock().is_awaited)
    }

    pub fn is_awaited() -> bool {
        SOURCE.lock().is_awaited
    }

    pub fn supply(text: &str) {
        SOURCE.lock().supply(text.as_bytes());
    }

    pub fn supply_end() {
        SOURCE.lock().has_ended = true;
    }

    /// Drops what has been supplied and not read.
    pub fn discard() {
        let mut source = SOURCE.lock();
        let length = source.unread().len();
        source.take(Piece { length, meets_end: true });
    }
}
