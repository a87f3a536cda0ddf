//! Calls that repeat an ancestor, and searches that go deeper round by round.
//!
//! In rational mode a coinductive repeat closes a loop and an inductive one fails. Otherwise an inductive one
//! turns out to be a stream or left recursion.

mod ancestors;
mod calls;
pub mod cofacts;
mod inductive;
mod ledger;
mod lemmas;
mod names;
mod proofs;
mod rational;
pub mod search;
pub mod spiral;
mod watch;

pub use inductive::Fate;
pub use rational::{Rational, Strategy};
pub use watch::Watch;
