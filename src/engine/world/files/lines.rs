//! The text behind a lazy list of lines. Backtracking may ask for a line again, so each is kept for as long
//! as the heap holds a place before it.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::{ByteSource, Files, Shared, StreamId};
use crate::engine::store::{Cell, Heap};
use crate::term::{Functor, Symbol};

/// Stands for one query, and lives as long.
pub type Owner = Arc<()>;

/// Where the next line of a list starts. On the heap it is `'$place'(List, Offset)`.
#[derive(Clone, Copy)]
pub struct LineStart {
    pub list: StreamId,
    pub offset: usize,
}

impl LineStart {
    fn functor() -> Functor {
        static NAME: std::sync::LazyLock<Symbol> = std::sync::LazyLock::new(|| Symbol::new("$place"));
        Functor::new(*NAME, 2)
    }

    pub fn put(self, heap: &mut Heap) -> Cell {
        heap.apply(LineStart::functor().name, &[Cell::index(self.list.0 as usize), Cell::index(self.offset)])
    }

    pub fn of(heap: &Heap, term: Cell) -> Option<LineStart> {
        heap.functor(term).filter(|&functor| functor == LineStart::functor())?;
        let field = |number| Some(heap.value_at(term.payload() + number)).filter(|field| field.is_int());
        Some(LineStart { list: StreamId(field(1)?.payload() as u64), offset: field(2)?.payload() })
    }
}

#[derive(Clone)]
pub struct Lines {
    pub id: StreamId,
    pub source: Shared<ByteSource>,
    /// The stream that it reads, unless it has a file to itself.
    pub stream: Option<StreamId>,
    /// The lines that have been read, from the offset `first` on.
    kept: Vec<u8>,
    first: usize,
    pub has_ended: bool,
    owner: Weak<()>,
    /// Alive while the making of the list may be taken back, which puts back all that it has read.
    pub undo: Weak<()>,
}

impl Lines {
    pub fn new(id: StreamId, source: Shared<ByteSource>, stream: Option<StreamId>, owner: &Owner) -> Lines {
        let (owner, undo) = (Arc::downgrade(owner), Weak::new());
        Lines { id, source, stream, kept: Vec::new(), first: 0, has_ended: false, owner, undo }
    }

    /// The line at `offset` with its newline, which is empty if it has not been read.
    pub fn line_at(&self, offset: usize) -> Option<&[u8]> {
        let rest = self.kept.get(offset.checked_sub(self.first)?..)?;
        Some(rest.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default())
    }

    pub fn add(&mut self, line: &[u8]) {
        self.kept.extend_from_slice(line);
    }

    pub fn put_back(self) {
        self.source.lock().put_back(&self.kept, self.has_ended);
    }

    pub(super) fn bytes(&self) -> usize {
        self.kept.len()
    }

    fn keep_from(&mut self, offset: usize) {
        if self.undo.strong_count() == 0 {
            self.first += self.kept.drain(..offset.saturating_sub(self.first).min(self.kept.len())).len();
        }
    }
}

impl Files {
    /// Drops the text that `heap` cannot come back to, the lists of queries that are over, and those lists of
    /// `owner`, whose heap this is, that are not on it.
    pub fn let_go(&mut self, heap: &Heap, owner: Option<&Owner>) {
        if self.lines.is_empty() {
            return;
        }
        let mut oldest: FxHashMap<StreamId, usize> = FxHashMap::default();
        for place in
            heap.structures(Cell::header(LineStart::functor())).filter_map(|term| LineStart::of(heap, term))
        {
            let offset = oldest.entry(place.list).or_insert(place.offset);
            *offset = place.offset.min(*offset);
        }
        self.lines.retain_mut(|lines| {
            let offset = oldest.get(&lines.id).inspect(|&&offset| lines.keep_from(offset));
            let is_lost = offset.is_none()
                && lines.undo.strong_count() == 0
                && owner.is_some_and(|owner| Arc::as_ptr(owner) == lines.owner.as_ptr());
            lines.owner.strong_count() > 0 && !is_lost
        });
    }
}
