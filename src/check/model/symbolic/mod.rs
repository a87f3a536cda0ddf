//! Runs a goal whose variables stand for whole classes of terms, as the engine would run each instance.
//!
//! A run follows every path that some instance takes, in Prolog's order. It also knows when a path is
//! *exact*: taken by every instance that meets its conditions. Only an exact path may prune with its cut.

mod arithmetic;
mod builtins;
mod clauses;
mod conditions;
mod cut;
mod goals;
mod paths;
mod pattern;
mod resolution;
mod rounds;
mod run;
mod store;
mod structures;

pub use arithmetic::Comparison;
pub use clauses::{ClauseId, Clauses};
pub use conditions::Fact;
pub use paths::{Node, Path, Paths, Precision, ROOT, explore};
pub use pattern::{Class, Filter, Pattern};
pub use rounds::{Moment, Round, Stem, StemCall, round};
pub use run::{Call, Event, Rest, Run};

use super::features::Feature;
use super::work::Spent;
use crate::term::Functor;

/// Why a run cannot go on.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Obstacle {
    Spent,
    /// A goal may be left pending, so the run must start again as a lazy one.
    Waits,
    /// This clause, or the query, calls a goal that is known only at run time.
    UnknownGoal(Option<ClauseId>),
    Uses(Feature, Option<ClauseId>),
    Unsupported(Functor, Option<ClauseId>),
}

impl From<Spent> for Obstacle {
    fn from(_: Spent) -> Obstacle {
        Obstacle::Spent
    }
}
