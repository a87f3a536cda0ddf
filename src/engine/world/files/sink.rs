//! A stream that is written: a file, or the text that `with_output_to/2` gathers.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::Encoding;
use crate::host::{Access, File, Host};

/// A place in what has been written.
#[derive(Clone, Copy)]
pub struct Position {
    length: u64,
    column: usize,
}

#[derive(Default)]
pub struct ByteSink {
    /// `None` if it only gathers.
    pub path: Option<PathBuf>,
    host: Option<&'static dyn Host>,
    /// Once it is closed, work that is done again may have to open it anew.
    file: Option<Box<dyn File>>,
    encoding: Encoding,
    unsent: Vec<u8>,
    sent: u64,
    /// So many of the next bytes were sent already, by work that is now done again.
    repeats: u64,
    pub column: usize,
}

impl ByteSink {
    pub fn open(
        host: &'static dyn Host,
        path: &Path,
        access: Access,
        encoding: Encoding,
    ) -> io::Result<ByteSink> {
        let file = host.open(path, access)?;
        let mut sink = ByteSink::default();
        (sink.path, sink.host) = (Some(host.absolute(path)?), Some(host));
        (sink.file, sink.encoding) = (Some(file), encoding);
        Ok(sink)
    }

    pub fn unsent(&self) -> &[u8] {
        &self.unsent
    }

    /// `None`, with nothing written, if the encoding lacks a character.
    pub fn write(&mut self, text: &str) -> Option<()> {
        match self.encoding {
            Encoding::Utf8 => self.write_bytes(text.as_bytes()),
            Encoding::Bytes => {
                self.write_bytes(&text.chars().map(|c| u8::try_from(c).ok()).collect::<Option<Vec<_>>>()?)
            }
        }
        Some(())
    }

    fn write_bytes(&mut self, bytes: &[u8]) {
        let skipped = self.repeats.min(bytes.len() as u64);
        self.repeats -= skipped;
        self.unsent.extend_from_slice(&bytes[skipped as usize..]);
    }

    pub fn is_binary(&self) -> bool {
        self.encoding == Encoding::Bytes
    }

    pub fn position(&self) -> Position {
        Position { length: self.sent + self.unsent.len() as u64 - self.repeats, column: self.column }
    }

    /// What has been sent since `position` stays, and is not sent again.
    pub fn rewind(&mut self, position: Position) {
        self.unsent.truncate(position.length.saturating_sub(self.sent) as usize);
        (self.repeats, self.column) = (self.sent.saturating_sub(position.length), position.column);
    }

    /// After an error, what could not be sent is still unsent.
    pub fn send(&mut self) -> io::Result<()> {
        while let Some((host, path)) = self.host.zip(self.path.as_ref()).filter(|_| !self.unsent.is_empty()) {
            let file = match &mut self.file {
                Some(file) => file,
                closed => closed.insert(host.open(path, Access::Append)?),
            };
            match file.write(&self.unsent) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => self.sent += self.unsent.drain(..count).len() as u64,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    pub fn close(&mut self) -> io::Result<()> {
        let sent = self.send();
        (self.file, self.unsent) = (None, Vec::new());
        sent
    }
}

impl Drop for ByteSink {
    fn drop(&mut self) {
        // Only `close/1` has someone to tell of an error.
        let _ = self.send();
    }
}
