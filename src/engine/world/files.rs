//! Standard input and the files that are open.

use crate::engine::store::Heap;

#[derive(Clone, Default)]
pub struct Files {}

impl Files {
    pub fn bytes(&self) -> usize {
        0
    }

    pub fn let_go(&mut self, _heap: &Heap) {}
}
