//! The steps of `lines/2`.

use std::sync::Arc;

use super::open::OpenOptions;
use super::read::without_line_end;
use crate::engine::builtins::text::Form;
use crate::engine::builtins::{Attempt, Context};
use crate::engine::store::Cell;
use crate::engine::world::files::{ByteSource, LineStart, Lines, Stream, StreamId};
use crate::host::Access;

/// Each time that there are so many more lists, the files of the lost ones are closed.
const LISTS_BETWEEN_CLOSINGS: usize = 64;

impl Context<'_> {
    /// The place of the first line of a stream or of a file.
    pub(super) fn open_lines(&mut self, from: Cell) -> Attempt<Cell> {
        let from = self.require(from)?;
        let (stream, source) = if self.means_stream(from)? {
            self.source(from).map(|(id, source)| (Some(id), source))?
        } else {
            let Stream::Source(source) = self.open_file(from, Access::Read, &OpenOptions::default())? else {
                return Err(self.error("permission_error", &["input", "stream"], Some(from)));
            };
            (None, source)
        };
        let (id, owner, undo) = (self.files()?.new_id(), self.output.owner(), Arc::new(()));
        let mut lines = Lines::new(id, source, stream, &owner);
        lines.undo = Arc::downgrade(&undo);
        if let Some(world) = &mut self.effects.world {
            if world.files.lines.len() % LISTS_BETWEEN_CLOSINGS == LISTS_BETWEEN_CLOSINGS - 1 {
                world.files.let_go(self.heap, Some(&owner));
            }
            world.files.lines.push(lines);
        }
        self.noted(move |world| {
            world.files.lines.extract_if(.., |lines| lines.id == id).for_each(Lines::put_back);
            drop(undo);
        });
        Ok(LineStart { list: id, offset: 0 }.put(self.heap))
    }

    fn lines(&mut self, id: StreamId) -> Attempt<Option<&mut Lines>> {
        Ok(self.files()?.lines.iter_mut().rfind(|lines| lines.id == id))
    }

    /// `[Line|Place]`, or `[]` at the end. The same place always gives the same line.
    pub(super) fn next_line(&mut self, term: Cell) -> Attempt<Cell> {
        let Some(place) = LineStart::of(self.heap, term) else { return Err(self.type_error("place", term)) };
        loop {
            let lines = self.lines(place.list)?;
            let Some((lines, line)) =
                lines.as_deref().and_then(|own| Some((own, own.line_at(place.offset)?)))
            else {
                return Err(self.error("existence_error", &["place"], Some(term)));
            };
            if !line.is_empty() {
                let next = LineStart { offset: place.offset + line.len(), ..place };
                let text = lines.source.lock().encoding.decode(line).into_owned();
                let (text, next) =
                    (self.text_as(Form::String, without_line_end(&text))?, next.put(self.heap));
                return Ok(self.heap.cons(text, next));
            }
            if lines.has_ended {
                return Ok(Cell::NIL);
            }
            let (shared, stream) = (lines.source.clone(), lines.stream);
            let mut source = shared.lock();
            // Backtracking puts no line back, so a trial may read only where nobody else could tell.
            if stream.is_some() || source.is_live() {
                self.bar_trials()?;
            }
            if let Some(closed) = stream.filter(|&id| self.stream_numbered(id).is_none()) {
                let closed = self.stream_term(closed);
                return Err(self.error("existence_error", &["stream"], Some(closed)));
            }
            let line = self.find(stream.unwrap_or(place.list), &mut source, ByteSource::line)?;
            if let Some(lines) = self.lines(place.list)? {
                lines.add(source.take(line));
                lines.has_ended = line.meets_end;
            }
            if line.meets_end && stream.is_none() {
                source.close();
            }
        }
    }
}
