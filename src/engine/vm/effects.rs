//! A query's changes to the world. Those of work that is given up, or done again, are taken back.

use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::engine::store::Heap;
use crate::engine::world::World;
use crate::engine::world::database::Cursors;

/// What takes one change back.
pub trait Undo: FnOnce(&mut World) + Send + Sync + UnwindSafe + RefUnwindSafe + 'static {}

impl<F: FnOnce(&mut World) + Send + Sync + UnwindSafe + RefUnwindSafe + 'static> Undo for F {}

/// A guess at what one keeps alive.
const BYTES_PER_UNDO: usize = 128;

#[derive(Default)]
pub struct WorldChanges {
    /// A run that nobody sees has none, and ends where it needs one.
    pub world: Option<Box<World>>,
    pub cursors: Cursors,
    /// For the latest changes.
    journal: Vec<Box<dyn Undo>>,
    count: u64,
    stirs: u64,
}

impl WorldChanges {
    /// How many changes stand.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Grows with each change and each taking back, and whenever a goal meets something else that could make
    /// it turn out differently another time.
    pub fn stirs(&self) -> u64 {
        self.stirs
    }

    pub fn stir(&mut self) {
        self.stirs += 1;
    }

    /// Counts a change, with its `undo` if it may have to be taken back.
    pub fn note(&mut self, undo: Option<impl Undo>) {
        self.count += 1;
        self.stir();
        self.journal.extend(undo.map(|undo| Box::new(undo) as Box<dyn Undo>));
    }

    /// Takes back all but the first `count` changes.
    pub fn rewind(&mut self, count: u64) {
        while self.count > count
            && let Some((undo, world)) = self.journal.pop().zip(self.world.as_mut())
        {
            undo(world);
            (self.count, self.stirs) = (self.count - 1, self.stirs + 1);
        }
    }

    /// The changes so far are there to stay.
    pub fn settle(&mut self) {
        self.journal.clear();
    }

    /// `heap` has just been collected, so all that is on it is in use.
    pub fn let_go(&mut self, heap: &Heap) {
        self.cursors.let_go(heap);
        self.world.iter_mut().for_each(|world| world.files.let_go(heap, None));
    }

    pub fn bytes(&self) -> usize {
        self.world.as_ref().map_or(0, |world| world.bytes())
            + self.cursors.bytes()
            + self.journal.len() * BYTES_PER_UNDO
    }
}
