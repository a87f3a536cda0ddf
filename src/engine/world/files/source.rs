//! A stream that is read: its bytes as they arrive, and the characters that they spell.
//!
//! A search returns `None` if it needs more bytes, and takes nothing, so it can be tried again after a `fill`.

use std::borrow::Cow;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::host::{Access, File, FileKind, Host};
use crate::syntax::{Decoder, Lexeme, lexemes};

const LEAST_CHUNK: usize = 1 << 12;
const CHUNK: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Encoding {
    /// It is decoded as a program is, and kept as UTF-8.
    #[default]
    Utf8,
    /// Each byte is a character.
    Bytes,
}

impl Encoding {
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Encoding::Utf8 => String::from_utf8_lossy(bytes),
            Encoding::Bytes => bytes.iter().copied().map(char::from).collect(),
        }
    }
}

#[derive(Default)]
enum Backing {
    #[default]
    Memory,
    /// A regular file. Once it is closed, work that is done again may have to open it anew.
    File(PathBuf, Option<Box<dyn File>>),
    Device(Box<dyn File>),
    StandardInput,
}

/// The start of what is unread.
#[derive(Clone, Copy)]
pub struct Piece {
    pub length: usize,
    /// The search that found it ran into the end of the stream.
    pub meets_end: bool,
}

#[derive(Default)]
pub struct ByteSource {
    backing: Backing,
    pub encoding: Encoding,
    decoder: Decoder,
    bytes: Vec<u8>,
    start: usize,
    /// So many of the unread bytes are known to hold no newline.
    searched: usize,
    /// How many bytes its backing has given.
    offset: u64,
    /// Nothing follows `bytes`.
    pub has_ended: bool,
    /// The end has been read, and whether it is an error to read on.
    pub is_past_end: bool,
    pub refuses_past_end: bool,
    /// A reader is about to wait for more.
    pub is_awaited: bool,
}

impl ByteSource {
    pub fn of_text(text: String) -> ByteSource {
        ByteSource { bytes: text.into_bytes(), has_ended: true, ..ByteSource::default() }
    }

    pub(super) fn standard_input() -> ByteSource {
        ByteSource { backing: Backing::StandardInput, ..ByteSource::default() }
    }

    pub fn open(host: &dyn Host, path: &Path, encoding: Encoding) -> io::Result<ByteSource> {
        let file = host.open(path, Access::Read)?;
        let backing = match host.kind(path) {
            Some(FileKind::Folder) => return Err(ErrorKind::IsADirectory.into()),
            Some(FileKind::Regular) => Backing::File(host.absolute(path)?, Some(file)),
            _ => return Ok(ByteSource { backing: Backing::Device(file), encoding, ..ByteSource::default() }),
        };
        let mut source = ByteSource { backing, encoding, ..ByteSource::default() };
        source.fill(host)?;
        Ok(source)
    }

    pub fn close(&mut self) {
        if let Backing::File(_, file) = &mut self.backing {
            *file = None;
        }
        self.forget_read();
        self.bytes.shrink_to_fit();
    }

    /// Whether reading it may mean waiting, and is seen from outside.
    pub fn is_live(&self) -> bool {
        matches!(self.backing, Backing::Device(_) | Backing::StandardInput)
    }

    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    fn forget_read(&mut self) {
        self.bytes.drain(..std::mem::take(&mut self.start));
    }

    /// Gets more bytes, or learns that there are none.
    pub fn fill(&mut self, host: &dyn Host) -> io::Result<()> {
        self.forget_read();
        let known = self.bytes.len();
        let room = match self.is_live() {
            true => CHUNK,
            false => (self.offset as usize).clamp(LEAST_CHUNK, CHUNK).max(known),
        };
        self.bytes.resize(known + room, 0);
        let count = loop {
            match self.backing.read(host, self.offset, &mut self.bytes[known..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                other => break other,
            }
        };
        self.bytes.truncate(known + *count.as_ref().unwrap_or(&0));
        self.is_awaited = false;
        let count = count?;
        if self.encoding == Encoding::Utf8 {
            let text = self.decoder.decode(&self.bytes[known..]);
            self.bytes.truncate(known);
            self.bytes.extend_from_slice(text.as_bytes());
        }
        (self.offset, self.has_ended) = (self.offset + count as u64, count == 0);
        Ok(())
    }

    /// Adds bytes that someone else has read from its backing.
    pub(super) fn supply(&mut self, bytes: &[u8]) {
        self.forget_read();
        self.bytes.extend_from_slice(bytes);
    }

    pub fn take(&mut self, piece: Piece) -> &[u8] {
        (self.start, self.searched) = (self.start + piece.length, 0);
        self.is_past_end = piece.meets_end && piece.length == 0;
        // A terminal goes on after Ctrl-D.
        self.has_ended &= !(piece.meets_end && matches!(self.backing, Backing::StandardInput));
        &self.bytes[self.start - piece.length..self.start]
    }

    /// Takes back a `take`.
    pub fn put_back(&mut self, bytes: &[u8], meets_end: bool) {
        let start = self.start.saturating_sub(bytes.len());
        self.bytes.splice(start..self.start, bytes.iter().copied());
        (self.start, self.searched, self.is_past_end) = (start, 0, false);
        self.has_ended |= meets_end;
    }

    pub fn rest(&self) -> Option<Piece> {
        self.has_ended.then(|| Piece { length: self.unread().len(), meets_end: true })
    }

    /// With its newline, if it has one.
    pub fn line(&mut self) -> Option<Piece> {
        let newline = self.unread()[self.searched..].iter().position(|&byte| byte == b'\n');
        self.searched = newline.map_or(self.unread().len(), |at| self.searched + at);
        newline.map(|_| Piece { length: self.searched + 1, meets_end: false }).or_else(|| self.rest())
    }

    /// Up to and with the first character that `is_last`.
    pub fn through(&self, mut is_last: impl FnMut(char) -> bool) -> Option<Piece> {
        let mut length = 0;
        while let Some((character, size)) = self.character_at(length) {
            length += size;
            if is_last(character) {
                return Some(Piece { length, meets_end: false });
            }
        }
        self.rest()
    }

    pub fn characters(&self, mut count: usize) -> Option<Piece> {
        if count == 0 {
            return Some(Piece { length: 0, meets_end: false });
        }
        self.through(|_| {
            count -= 1;
            count == 0
        })
    }

    /// With its size, if it has arrived.
    fn character_at(&self, offset: usize) -> Option<(char, usize)> {
        let bytes = &self.unread()[offset..];
        let first = *bytes.first()?;
        if first.is_ascii() || self.encoding == Encoding::Bytes {
            return Some((first.into(), 1));
        }
        let size = first.leading_ones() as usize;
        Some((str::from_utf8(bytes.get(..size)?).ok()?.chars().next()?, size))
    }

    /// Up to and with the next full stop. It looks through ever longer starts, as a line may hold many clauses.
    pub fn clause(&self) -> Option<Piece> {
        let (mut text, mut length) = (String::new(), 0);
        loop {
            let enough = (2 * length).max(128);
            while let Some((character, size)) = self.character_at(length).filter(|_| length < enough) {
                text.push(character);
                length += size;
            }
            let mut all = lexemes(&text);
            let stop = all.find(|(lexeme, _)| matches!(lexeme, Lexeme::FullStop | Lexeme::UnclosedQuote(_)));
            // More text may close a comment that nests.
            match stop.filter(|_| all.nests || length < enough && self.has_ended) {
                // Only the character after a dot shows that it is a full stop.
                Some((_, span)) if span.end < text.len() => {
                    return self.characters(text[..span.end].chars().count());
                }
                _ if length < enough => return self.rest(),
                _ => {}
            }
        }
    }
}

impl Backing {
    fn read(&mut self, host: &dyn Host, offset: u64, room: &mut [u8]) -> io::Result<usize> {
        match self {
            Backing::Memory => Ok(0),
            Backing::File(_, Some(file)) | Backing::Device(file) => file.read(room),
            Backing::File(path, closed) => {
                let file = closed.insert(host.open(path, Access::Read)?);
                file.seek(SeekFrom::Start(offset))?;
                file.read(room)
            }
            Backing::StandardInput => host.read_input(room),
        }
    }
}
