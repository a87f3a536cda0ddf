//! The atoms and strings that a query makes. They last only while some cell holds them.
//!
//! Off the heap, such a cell needs a [`Held`] beside it. [`Cell::symbol`] makes its text last for ever.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cell, Heap, Root};
use crate::engine::budget::limit::LASTING_TEXT_BYTES;
use crate::term::{Fleeting, Symbol};

/// What the tables spend on each text.
const ENTRY_BYTES: usize = 112;

#[derive(Clone, Default)]
pub struct Held {
    by_id: FxHashMap<u32, Fleeting>,
    bytes: usize,
}

impl Held {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    fn add(&mut self, text: Fleeting) {
        self.by_id.entry(text.id()).or_insert_with(|| {
            self.bytes += text.text().len() + ENTRY_BYTES;
            text
        });
    }
}

impl Heap {
    /// An atom or a string, as `tag` says.
    pub fn put_text(&mut self, tag: u64, text: &str) -> Cell {
        // There are only so many characters.
        let is_lasting =
            text.chars().nth(1).is_none() || Symbol::bytes_interned() + text.len() < LASTING_TEXT_BYTES;
        let id = match if is_lasting { Err(Symbol::new(text)) } else { Fleeting::new(text) } {
            Ok(fleeting) => {
                let id = fleeting.id();
                self.texts.add(fleeting);
                id
            }
            Err(symbol) => symbol.id(),
        };
        Cell::tagged(tag, id as usize)
    }

    pub fn has_fleeting_texts(&self) -> bool {
        self.texts.bytes > 0
    }

    #[inline]
    pub fn fleeting(&self, cell: Cell) -> Option<&Fleeting> {
        self.texts.by_id.get(&cell.fleeting_id()?)
    }

    /// The text of a dereferenced atom or string.
    #[inline]
    pub fn spelling(&self, cell: Cell) -> &str {
        self.fleeting(cell).map_or_else(|| cell.symbol().name(), Fleeting::text)
    }

    #[inline]
    pub fn detached_spelling(&self, cell: Cell) -> Cow<'static, str> {
        self.fleeting(cell).map_or_else(|| cell.symbol().name().into(), |own| own.text().to_owned().into())
    }

    /// Adds to `held` the texts of `cells`, which have been copied off the heap.
    #[inline]
    pub(super) fn hold_texts(&self, cells: &[Cell], held: &mut Option<Box<Held>>) {
        if self.has_fleeting_texts() {
            for text in cells.iter().filter_map(|&cell| self.fleeting(cell)) {
                held.get_or_insert_default().add(text.clone());
            }
        }
    }

    /// For cells that are being copied onto the heap.
    #[inline]
    pub(super) fn adopt_texts(&mut self, held: Option<&Held>) {
        if let Some(held) = held {
            held.by_id.values().for_each(|text| self.texts.add(text.clone()));
        }
    }

    /// Just after a collection, frees the texts that neither the heap nor `others` have. A word that only
    /// looks like a text does no harm.
    pub fn sweep_texts(&mut self, others: impl Iterator<Item = Cell>) {
        if !self.has_fleeting_texts() {
            return;
        }
        let cells = self.cells[..Root::End as usize].iter().chain(&self.cells[self.constants_end..]);
        let earlier = self.history.trail.iter().map(|(_, earlier)| earlier);
        let live: FxHashSet<u32> =
            cells.chain(earlier).copied().chain(others).filter_map(Cell::fleeting_id).collect();
        let Held { by_id, bytes } = &mut self.texts;
        by_id.retain(|id, _| live.contains(id));
        *bytes = by_id.values().map(|text| text.text().len() + ENTRY_BYTES).sum();
    }
}
