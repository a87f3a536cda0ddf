//! The clauses as the checker sees them, the terms that its searches share, and its budgets.

pub mod arena;
pub mod budget;
pub mod chain;
pub mod classes;
pub mod features;
pub mod generalise;
pub mod horn;
pub mod index;
pub mod linear;
pub mod measures;

/// A position in an atom: argument numbers from 0, outermost first.
pub type Position = smallvec::SmallVec<[u32; 4]>;
