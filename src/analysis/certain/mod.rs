//! What is certain about a goal without running it. An analysis that is in doubt promises nothing.
//!
//! Inside, `None` means "not shown", and abandons the whole question.

mod domain;
mod shape;
mod totality;

pub use shape::Shape;
pub use totality::Totality;

/// Proofs nest, on the native stack, for a chain of at most this many predicates.
pub const MOST_NESTED_PROOFS: usize = 32;
