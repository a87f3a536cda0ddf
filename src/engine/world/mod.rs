//! What outlasts a query: the database, global variables, open files and the random generator.

pub mod database;
pub mod files;
pub mod system;

use super::store::Heap;

#[derive(Clone, Default)]
pub struct World {
    pub database: database::Database,
    pub files: files::Files,
    pub system: system::System,
}

impl World {
    pub fn bytes(&self) -> usize {
        self.database.bytes() + self.files.bytes()
    }

    /// `heap` has just been collected, so all that is on it is in use.
    pub fn let_go(&mut self, heap: &Heap) {
        self.files.let_go(heap);
    }
}
