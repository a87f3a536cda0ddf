//! What is certain about a goal without running it. An analysis that is in doubt promises nothing.
//!
//! Inside, `None` means "not shown", and abandons the whole question.

mod run;
mod shape;
mod totality;
mod world;

pub use shape::{Shape, Sign};
pub use totality::Totality;

/// Proofs nest, on the native stack, for a chain of at most this many predicates.
pub const MOST_NESTED_PROOFS: usize = 32;

/// The work that one question may still do, roughly in nodes of terms.
pub struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, work: usize) -> Option<()> {
        self.0 = self.0.checked_sub(work)?;
        Some(())
    }
}
