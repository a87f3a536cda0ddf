//! The clauses as the checker sees them, the terms that its searches share, and its budgets.

pub mod arena;
pub mod budget;
pub mod chain;
pub mod features;
pub mod horn;
pub mod index;
pub mod linear;
pub mod measures;
pub mod symbolic;
pub mod work;

/// A position in an atom: argument numbers from 0, outermost first.
pub type Position = smallvec::SmallVec<[u32; 4]>;
