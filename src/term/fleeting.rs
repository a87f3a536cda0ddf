//! Names that are freed once nothing holds them, so that a query can make text without end.
//!
//! Equal texts have one id, whether they are fleeting or not. Whoever has the id of a fleeting text must hold
//! the text, or else make it a [`Symbol`].

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::symbol::{Symbol, table, table_mut};

#[derive(Clone)]
pub struct Fleeting {
    id: u32,
    text: Arc<str>,
}

enum Slot {
    Free,
    Held(Arc<str>),
    /// It has become a symbol.
    Kept(&'static str),
}

/// The part of the table of symbols from `Fleeting::FIRST_ID` on.
#[derive(Default)]
pub(super) struct Slots {
    slots: Vec<Slot>,
    held: FxHashMap<Arc<str>, u32>,
    free: Vec<u32>,
}

/// The references to a text when it has one holder: that, its slot, and its entry in `held`.
const LAST_HOLDER: usize = 3;

fn index(id: u32) -> usize {
    (id - Fleeting::FIRST_ID) as usize
}

impl Slots {
    fn hold(&mut self, text: &str) -> Fleeting {
        if let Some((text, &id)) = self.held.get_key_value(text) {
            return Fleeting { id, text: text.clone() };
        }
        let id = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Slot::Free);
            Fleeting::FIRST_ID + (self.slots.len() - 1) as u32
        });
        let text: Arc<str> = text.into();
        self.slots[index(id)] = Slot::Held(text.clone());
        self.held.insert(text.clone(), id);
        Fleeting { id, text }
    }

    /// Its id, if `name` is fleeting. It no longer is.
    pub(super) fn keep(&mut self, name: &'static str) -> Option<u32> {
        let id = self.held.remove(name)?;
        self.slots[index(id)] = Slot::Kept(name);
        Some(id)
    }

    pub(super) fn unkept(&self, id: u32) -> Option<Arc<str>> {
        match &self.slots[index(id)] {
            Slot::Held(text) => Some(text.clone()),
            Slot::Kept(_) => None,
            Slot::Free => unreachable!("a text is used that nothing held"),
        }
    }

    pub(super) fn kept(&self, id: u32) -> &'static str {
        let Slot::Kept(name) = self.slots[index(id)] else { unreachable!("a symbol is never fleeting") };
        name
    }
}

impl Fleeting {
    pub const FIRST_ID: u32 = 1 << 31;

    /// The error is the symbol that `text` is already.
    pub fn new(text: &str) -> Result<Fleeting, Symbol> {
        let mut table = table_mut();
        match table.by_name.get(text) {
            Some(&symbol) => Err(symbol),
            None => Ok(table.fleeting.hold(text)),
        }
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it has become a symbol since it was made.
    pub fn is_kept(&self) -> bool {
        table().fleeting.unkept(self.id).is_none()
    }
}

impl Drop for Fleeting {
    fn drop(&mut self) {
        if Arc::strong_count(&self.text) != LAST_HOLDER {
            return;
        }
        // A new holder can only come by way of the table, so under its lock the count is final.
        let slots = &mut table_mut().fleeting;
        if Arc::strong_count(&self.text) == LAST_HOLDER && slots.held.remove(&self.text).is_some() {
            slots.slots[index(self.id)] = Slot::Free;
            slots.free.push(self.id);
        }
    }
}
