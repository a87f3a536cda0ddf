//! The random generator and the clocks.

#[derive(Clone, Default)]
pub struct System {}
