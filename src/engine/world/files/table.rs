//! The open streams by number and by name, and which of them are current.

use super::{ByteSink, ByteSource, Shared, StandardInput};
use crate::term::Symbol;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct StreamId(pub u64);

impl StreamId {
    pub const INPUT: StreamId = StreamId(0);
    pub const OUTPUT: StreamId = StreamId(1);
    pub const ERROR: StreamId = StreamId(2);
    const NAMES: [&str; 3] = ["user_input", "user_output", "user_error"];

    pub fn standard(name: &str) -> Option<StreamId> {
        Self::NAMES.iter().position(|&known| known == name).map(|number| StreamId(number as u64))
    }

    pub fn standard_name(self) -> Option<&'static str> {
        Self::NAMES.get(self.0 as usize).copied()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Input,
    Output,
}

#[derive(Clone)]
pub enum Stream {
    Source(Shared<ByteSource>),
    Sink(Shared<ByteSink>),
    Output,
    Error,
}

pub type OpenStream = (StreamId, Stream);

impl Stream {
    pub fn standard(id: StreamId) -> Option<Stream> {
        match id {
            StreamId::INPUT => Some(Stream::Source(StandardInput::source())),
            StreamId::OUTPUT => Some(Stream::Output),
            StreamId::ERROR => Some(Stream::Error),
            _ => None,
        }
    }

    pub fn direction(&self) -> Direction {
        if matches!(self, Stream::Source(_)) { Direction::Input } else { Direction::Output }
    }
}

#[derive(Clone)]
pub struct Entry {
    pub id: StreamId,
    pub stream: Stream,
    pub alias: Option<Symbol>,
    /// For one that `see/1` or `tell/1` opened: the name of its file, and the stream that was current then.
    pub entered: Option<(Symbol, StreamId)>,
}

/// Small enough that a change is taken back by putting back a copy.
#[derive(Clone, Default)]
pub struct StreamTable {
    pub entries: Vec<Entry>,
    /// Pairs of a stream that is current by default, and the one that has been selected in its place.
    selected: Vec<(StreamId, StreamId)>,
}

impl StreamTable {
    pub fn entry(&self, id: StreamId) -> Option<&Entry> {
        self.entries.iter().rfind(|entry| entry.id == id)
    }

    pub fn aliased(&self, alias: Symbol) -> Option<StreamId> {
        self.entries.iter().find(|entry| entry.alias == Some(alias)).map(|entry| entry.id)
    }

    pub fn entered(&self, file: Symbol, direction: Direction) -> Option<StreamId> {
        let mut namesakes = self.entries.iter().filter(|entry| entry.entered.is_some_and(|by| by.0 == file));
        namesakes.find(|entry| entry.stream.direction() == direction).map(|entry| entry.id)
    }

    pub fn in_place_of(&self, default: StreamId) -> StreamId {
        self.selected.iter().find(|pair| pair.0 == default).map_or(default, |pair| pair.1)
    }

    pub fn select(&mut self, default: StreamId, id: StreamId) {
        self.selected.retain(|pair| pair.0 != default);
        self.selected.extend((id != default).then_some((default, id)));
    }

    /// Gives whether another was selected.
    pub fn select_standard(&mut self) -> bool {
        !std::mem::take(&mut self.selected).is_empty()
    }

    /// Tries once more to send it.
    pub fn has_unwritten_text(&self) -> bool {
        self.entries
            .iter()
            .any(|entry| matches!(&entry.stream, Stream::Sink(sink) if sink.lock().send().is_err()))
    }

    pub fn remove(&mut self, id: StreamId) {
        self.entries.retain(|entry| entry.id != id);
        self.selected.retain(|pair| pair.1 != id);
    }

    pub(super) fn bytes(&self) -> usize {
        let bytes = |entry: &Entry| match &entry.stream {
            Stream::Source(source) => size_of::<ByteSource>() + source.lock().unread().len(),
            _ => size_of::<ByteSink>(),
        };
        self.entries.iter().map(bytes).sum()
    }
}
