//! Reading characters, lines and fields.

use crate::engine::builtins::text::{Accepts, Form};
use crate::engine::builtins::{Attempt, Context, Interrupt};
use crate::engine::store::Cell;
use crate::engine::world::files::{
    ByteSource, Direction, Encoding, Piece, Seal, Shared, StandardInput, Stream, StreamId,
};
use crate::term::Symbol;

/// A line as `read_line_to_string/2` gives it.
pub(super) fn without_line_end(line: &str) -> &str {
    line.trim_matches(['\r', '\n'])
}

fn end_of_file() -> Cell {
    Cell::atom(Symbol::new("end_of_file"))
}

fn code_or_end(character: Option<char>) -> Cell {
    Cell::small_int(character.map_or(-1, |character| character as i64)).unwrap_or(Cell::NIL)
}

impl Context<'_> {
    pub(super) fn source(&mut self, stream: Cell) -> Attempt<(StreamId, Shared<ByteSource>)> {
        let (id, Stream::Source(source)) = self.stream_for(Direction::Input, stream)? else {
            unreachable!("only a source has this direction")
        };
        if source.lock().is_live() {
            self.refuse_if_sealed(Seal::Changes)?;
            self.bar_trials()?;
        }
        Ok((id, source))
    }

    /// Gets bytes until `search` has enough. It pauses before any wait, so that what has been written is seen.
    pub(super) fn find(
        &mut self,
        id: StreamId,
        source: &mut ByteSource,
        mut search: impl FnMut(&mut ByteSource) -> Option<Piece>,
    ) -> Attempt<Piece> {
        loop {
            if let Some(piece) = search(source) {
                return Ok(piece);
            }
            if source.is_live() && !std::mem::replace(&mut source.is_awaited, true) {
                return Err(Interrupt::Pause);
            }
            self.afford(source.unread().len())?;
            source.fill(self.world()?.host).map_err(|error| self.io_error("read", id, &error))?;
        }
    }

    /// The text that `search` finds, which is used up if it `takes`, and whether the stream ends with it.
    pub(super) fn read(
        &mut self,
        stream: Cell,
        takes: bool,
        search: impl FnMut(&mut ByteSource) -> Option<Piece>,
    ) -> Attempt<(String, bool)> {
        let (id, shared) = self.source(stream)?;
        let mut source = shared.lock();
        if source.is_past_end && source.refuses_past_end {
            return Err(self.error("permission_error", &["input", "past_end_of_stream"], Some(stream)));
        }
        let piece = self.find(id, &mut source, search)?;
        let text = source.encoding.decode(&source.unread()[..piece.length]).into_owned();
        if takes {
            let bytes = source.take(piece);
            let (bytes, source) =
                (if self.has_streams { bytes.to_vec() } else { Vec::new() }, shared.clone());
            self.noted(move |_| source.lock().put_back(&bytes, piece.meets_end));
        }
        Ok((text, piece.meets_end))
    }

    /// One of the `chars`, `codes` or `bytes`.
    pub(super) fn next_unit(&mut self, stream: Cell, unit: Cell, takes: bool) -> Attempt<Cell> {
        let unit = self.atom_name(unit)?;
        if unit == "bytes" && self.source(stream)?.1.lock().encoding != Encoding::Bytes {
            return Err(self.error("permission_error", &["input", "text_stream"], Some(stream)));
        }
        let character = self.read(stream, takes, |source| source.characters(1))?.0.chars().next();
        Ok(match unit {
            "chars" => character.map_or_else(end_of_file, |character| Form::Chars.character(character)),
            _ => code_or_end(character),
        })
    }

    pub(super) fn peek_string(&mut self, stream: Cell, count: Cell) -> Attempt<Cell> {
        let count = self.size(count)?;
        let text = self.read(stream, false, |source| source.characters(count))?.0;
        self.text_as(Form::String, &text)
    }

    /// As a `string` or as `codes`, or as the codes of the `whole` line with its newline.
    pub(super) fn read_line(&mut self, stream: Cell, form: Cell) -> Attempt<Cell> {
        let form = self.atom_name(form)?;
        let line = self.read(stream, true, ByteSource::line)?.0;
        match form {
            "whole" => self.text_as(Form::Codes, &line),
            _ if line.is_empty() => Ok(end_of_file()),
            "codes" => self.text_as(Form::Codes, line.lines().next().unwrap_or_default()),
            _ => self.text_as(Form::String, without_line_end(&line)),
        }
    }

    /// Up to `count` characters, or all of them if that is unbound.
    pub(super) fn read_text(&mut self, stream: Cell, form: Cell, count: Cell) -> Attempt<Cell> {
        let count = if self.inspect(count)?.is_ref() { None } else { Some(self.size(count)?) };
        let search = |source: &mut ByteSource| count.map_or(source.rest(), |count| source.characters(count));
        let text = self.read(stream, true, search)?.0;
        self.text_as(Form::named(form), &text)
    }

    /// `Separator-String`, for `read_string/5`.
    pub(super) fn read_field(&mut self, stream: Cell, separators: Cell, padding: Cell) -> Attempt<Cell> {
        let separators = self.text(separators, Accepts::Text, "text")?;
        let padding = self.text(padding, Accepts::Text, "text")?;
        let (mut field, meets_end) = self.read(stream, true, |source| {
            let mut has_begun = false;
            source.through(|character| {
                has_begun |= !padding.contains(character);
                has_begun && separators.contains(character)
            })
        })?;
        let separator = code_or_end(if meets_end { None } else { field.pop() });
        let field =
            self.text_as(Form::String, field.trim_matches(|character| padding.contains(character)))?;
        Ok(self.heap.named("-", &[separator, field]))
    }

    pub(super) fn prompt(&mut self, old: Cell, new: Cell) -> Attempt<bool> {
        let before = StandardInput::prompt();
        if !self.unify_text(old, Form::Atom, &before)? {
            return Ok(false);
        }
        let new = self.text(new, Accepts::Atomic, "atom")?.into_owned();
        self.refuse_if_sealed(Seal::Changes)?;
        StandardInput::set_prompt(new);
        self.noted(move |_| StandardInput::set_prompt(before));
        Ok(true)
    }
}
