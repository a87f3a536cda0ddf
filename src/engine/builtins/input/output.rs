//! Where written text goes: to a standard stream, to a file, or to `with_output_to/2`.

use crate::engine::builtins::format::column_after;
use crate::engine::builtins::{Attempt, Context};
use crate::engine::store::{Cell, Register, Root};
use crate::engine::vm::Output;
use crate::engine::world::files::{ByteSink, Direction, OpenStream, Shared, Stream, StreamId};

/// How many calls of `with_output_to/2` are running. Failure and exceptions restore it.
const CAPTURES: Register<Option<usize>> = Register::at(Root::Output);

/// A file is sent its text once there is this much.
const SEND_BYTES: usize = 1 << 16;

impl Context<'_> {
    /// Innermost last.
    pub(super) fn captures(&self) -> &[(StreamId, Shared<ByteSink>)] {
        &self.output.captures[..CAPTURES.get(self.heap).unwrap_or(0)]
    }

    pub(super) fn begin_capture(&mut self, target: Cell) -> Attempt<()> {
        self.target(target)?;
        let (depth, id) = (self.captures().len(), self.files()?.new_id());
        self.output.captures.truncate(depth);
        self.output.captures.push((id, Shared::new(ByteSink::default())));
        CAPTURES.set(self.heap, Some(depth + 1));
        Ok(())
    }

    pub(super) fn end_capture(&mut self, target: Cell) -> Attempt<bool> {
        let target = self.target(target)?;
        let Some(((id, sink), outer)) = self.captures().split_last() else { return Ok(false) };
        let (id, depth) = (*id, outer.len());
        let text = String::from_utf8_lossy(sink.lock().unsent()).into_owned();
        if self.current(Direction::Output) != id {
            self.change_streams(|table| table.select(id, id))?;
        }
        CAPTURES.set(self.heap, Some(depth));
        self.deliver(target, &text)
    }

    pub(in crate::engine::builtins) fn output_stream(&mut self, stream: Cell) -> Attempt<OpenStream> {
        self.stream_for(Direction::Output, stream)
    }

    /// `stream` if it is given, or else the current output.
    pub(in crate::engine::builtins) fn destination(&mut self, stream: Option<Cell>) -> Attempt<OpenStream> {
        if let Some(stream) = stream { self.output_stream(stream) } else { Ok(self.current_output()) }
    }

    /// A capture that has ended since it was selected gives way to the default.
    pub(in crate::engine::builtins) fn current_output(&self) -> OpenStream {
        let open = |id| Some((id, self.stream_numbered(id)?));
        open(self.current(Direction::Output))
            .or_else(|| open(self.default_stream(Direction::Output)))
            .unwrap_or((StreamId::OUTPUT, Stream::Output))
    }

    pub(in crate::engine::builtins) fn column_of(&self, stream: &Stream) -> usize {
        match stream {
            Stream::Output => self.output.column(),
            Stream::Sink(sink) => sink.lock().column,
            Stream::Error | Stream::Source(_) => 0,
        }
    }

    /// Takes over what another machine has written.
    pub fn relay(&mut self, other: &mut Output) -> Attempt<()> {
        self.output.notices.append(&mut other.notices);
        let streams = [self.default_stream(Direction::Output), StreamId::ERROR];
        for (id, text) in streams.into_iter().zip([other.take_text(), other.take_error_text()]) {
            if let Some(stream) = self.stream_numbered(id).filter(|_| !text.is_empty()) {
                self.emit(&(id, stream), &text)?;
            }
        }
        Ok(())
    }

    pub(in crate::engine::builtins) fn emit(&mut self, to: &OpenStream, text: &str) -> Attempt<()> {
        match &to.1 {
            Stream::Output => {
                self.output.print(text, column_after(self.output.column(), text));
                self.charge(text.len() / 16);
            }
            Stream::Error => self.print_error(text),
            Stream::Sink(sink) => return self.write_to_sink(to.0, sink, text),
            Stream::Source(_) => unreachable!("a source is refused as an output"),
        }
        Ok(())
    }

    fn write_to_sink(&mut self, id: StreamId, shared: &Shared<ByteSink>, text: &str) -> Attempt<()> {
        let mut sink = shared.lock();
        let (position, before, again) = (sink.position(), sink.unsent().len(), shared.clone());
        sink.write(text).ok_or_else(|| self.error("representation_error", &["encoding"], None))?;
        sink.column = column_after(sink.column, text);
        self.charge(text.len() / 16);
        if sink.path.is_some() {
            self.output.note_unsent(shared);
        }
        self.effects.stir();
        // Gathering text changes nothing that outlasts the query, so it matters only if it may be undone.
        if sink.path.is_some() || self.has_streams {
            self.noted(move |_| again.lock().rewind(position));
        }
        let unsent = sink.unsent().len();
        if unsent >= SEND_BYTES && self.bar_trials().is_ok() {
            sink.send().map_err(|error| self.io_error("write", id, &error))?;
        }
        self.afford(if unsent.leading_zeros() < before.leading_zeros() { 2 * unsent } else { 0 })
    }

    /// The owner of the query flushes the standard streams, whenever it pauses.
    pub(super) fn flush(&mut self, stream: Cell) -> Attempt<()> {
        match self.output_stream(stream)? {
            (id, Stream::Sink(sink)) if self.bar_trials().is_ok() => {
                sink.lock().send().map_err(|error| self.io_error("write", id, &error))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn put_byte(&mut self, stream: Cell, byte: Cell) -> Attempt<()> {
        let to = self.output_stream(stream)?;
        if !matches!(&to.1, Stream::Sink(sink) if sink.lock().is_binary()) {
            return Err(self.error("permission_error", &["output", "text_stream"], Some(stream)));
        }
        let byte = u8::try_from(self.small_integer(byte)?).map_err(|_| self.type_error("byte", byte))?;
        self.emit(&to, char::from(byte).encode_utf8(&mut [0; 4]))
    }
}
