//! Which stream a term names, and which streams are current.

use std::io;

use crate::engine::builtins::{Attempt, Context, Interrupt};
use crate::engine::store::{Cell, tag};
use crate::engine::world::files::{Direction, Files, OpenStream, Seal, Stream, StreamId, StreamTable};
use crate::term::{Functor, Symbol};

impl Context<'_> {
    pub(super) fn files(&mut self) -> Attempt<&mut Files> {
        Ok(&mut self.world()?.files)
    }

    /// For what the seal `least`, and any stricter one, keeps out of reach.
    pub(in crate::engine::builtins) fn refuse_if_sealed(&mut self, least: Seal) -> Attempt<()> {
        Err(Interrupt::Limit(match self.files()?.seal {
            seal if seal < least => return Ok(()),
            Seal::Everything => {
                "a check or a drawing cannot sleep, or use files, input or the environment".into()
            }
            _ => "only a script can change files or read input while it is loaded".into(),
        }))
    }

    pub(super) fn change_streams(&mut self, change: impl FnOnce(&mut StreamTable)) -> Attempt<()> {
        let table = &mut self.files()?.table;
        let before = table.clone();
        change(table);
        self.noted(move |world| world.files.table = before);
        Ok(())
    }

    pub(super) fn stream_term(&mut self, id: StreamId) -> Cell {
        match id.standard_name() {
            Some(name) => Cell::atom(Symbol::new(name)),
            None => self.heap.named("$stream", &[Cell::index(id.0 as usize)]),
        }
    }

    /// `None` if it is not open.
    pub(super) fn stream_numbered(&self, id: StreamId) -> Option<Stream> {
        Stream::standard(id)
            .or_else(|| {
                self.captures().iter().find(|capture| capture.0 == id).map(|own| Stream::Sink(own.1.clone()))
            })
            .or_else(|| Some(self.effects.world.as_ref()?.files.table.entry(id)?.stream.clone()))
    }

    /// Whether a dereferenced term is `'$stream'(N)`.
    fn is_stream_term(&self, term: Cell) -> bool {
        term.is_struct()
            && self.heap.functor(term).map(Functor::spelling) == Some(("$stream", 1))
            && self.heap.value_at(term.payload() + 1).is_int()
    }

    /// The open stream that a dereferenced term names.
    fn stream_if_any(&mut self, term: Cell) -> Attempt<Option<OpenStream>> {
        let id = match term.tag() {
            tag::ATOM => match (StreamId::standard(term.symbol().name()), term.symbol().name()) {
                (None, "current_input") => Some(self.current(Direction::Input)),
                (None, "current_output") => Some(self.current(Direction::Output)),
                (None, _) => self.files()?.table.aliased(term.symbol()),
                (standard, _) => standard,
            },
            _ if self.is_stream_term(term) => {
                Some(StreamId(self.heap.value_at(term.payload() + 1).payload() as u64))
            }
            _ => None,
        };
        Ok(id.and_then(|id| Some((id, self.stream_numbered(id)?))))
    }

    pub(super) fn stream(&mut self, term: Cell) -> Attempt<OpenStream> {
        let term = self.require(term)?;
        self.stream_if_any(term)?.ok_or_else(|| match term.tag() == tag::ATOM || self.is_stream_term(term) {
            true => self.error("existence_error", &["stream"], Some(term)),
            false => self.domain_error("stream_or_alias", term),
        })
    }

    /// As in SWI-Prolog, `user` is the standard stream of either direction.
    pub(super) fn stream_for(&mut self, direction: Direction, term: Cell) -> Attempt<OpenStream> {
        let (word, standard) = match direction {
            Direction::Input => ("input", StreamId::INPUT),
            Direction::Output => ("output", StreamId::OUTPUT),
        };
        let term = self.require(term)?;
        let is_user = term.tag() == tag::ATOM && term.symbol().name() == "user";
        let term = if is_user { self.stream_term(standard) } else { term };
        match self.stream(term)? {
            found if found.1.direction() == direction => Ok(found),
            _ => Err(self.error("permission_error", &[word, "stream"], Some(term))),
        }
    }

    pub(super) fn is_stream(&mut self, term: Cell) -> Attempt<bool> {
        Ok(self.stream_if_any(self.inspect(term)?)?.is_some())
    }

    /// For a dereferenced term that may be either a stream or the name of a file.
    pub(super) fn means_stream(&mut self, term: Cell) -> Attempt<bool> {
        Ok(term == Cell::atom(Symbol::new("user")) || self.is_stream_term(term) || self.is_stream(term)?)
    }

    /// The stream that is current unless another has been selected.
    pub(super) fn default_stream(&self, direction: Direction) -> StreamId {
        match direction {
            Direction::Input => StreamId::INPUT,
            Direction::Output => self.captures().last().map_or(StreamId::OUTPUT, |capture| capture.0),
        }
    }

    pub(super) fn current(&self, direction: Direction) -> StreamId {
        let default = self.default_stream(direction);
        self.effects.world.as_ref().map_or(default, |world| world.files.table.in_place_of(default))
    }

    pub(super) fn direction(&mut self, name: Cell) -> Attempt<Direction> {
        Ok(if self.atom_name(name)? == "input" { Direction::Input } else { Direction::Output })
    }

    pub(super) fn is_current(&mut self, direction: Cell, stream: Cell) -> Attempt<bool> {
        let current = self.direction(direction).map(|direction| self.current(direction))?;
        if !stream.is_ref() {
            return Ok(self.stream(stream)?.0 == current);
        }
        let term = self.stream_term(current);
        Ok(self.unify(stream, term))
    }

    pub(super) fn select_stream(&mut self, direction: Cell, stream: Cell) -> Attempt<()> {
        let direction = self.direction(direction)?;
        let (default, id) = (self.default_stream(direction), self.stream_for(direction, stream)?.0);
        self.change_streams(|table| table.select(default, id))
    }

    pub(super) fn io_error(&mut self, action: &str, stream: StreamId, error: &io::Error) -> Interrupt {
        let formal = [Cell::atom(Symbol::new(action)), self.stream_term(stream)];
        let context = [self.heap.new_variable(), Cell::atom(Symbol::new(&error.to_string()))];
        let ball = [self.heap.named("io_error", &formal), self.heap.named("context", &context)];
        Interrupt::Throw(self.heap.apply(Symbol::ERROR, &ball))
    }
}
