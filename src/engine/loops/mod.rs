//! Calls that repeat an ancestor: coinductive ones close a loop in rational mode, and inductive ones turn
//! out to be streams or left recursion.

mod ancestors;
mod rational;
pub mod spiral;

pub use rational::{Rational, Strategy};
