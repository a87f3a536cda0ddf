//! Searches for proofs that rewriting ends.

mod measure;
mod search;
mod size_change;

pub use search::{Methods, prove};
