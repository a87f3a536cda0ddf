//! The answers of tabled calls. They last for one query.

#[derive(Default)]
pub struct Tables {}

impl Tables {
    pub fn bytes(&self) -> usize {
        0
    }
}
