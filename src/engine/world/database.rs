//! The clauses that queries have changed.

#[derive(Clone, Default)]
pub struct Database {}

impl Database {
    pub fn bytes(&self) -> usize {
        0
    }
}
