//! The domain of the symbolic machine in which variables stand for whole classes of terms.
//!
//! A run follows every path that some instance takes, in Prolog's order. It also knows when a path is
//! *exact*: taken by every instance that meets its conditions. Only an exact path may prune with its cut.

mod builtins;
mod clauses;
mod conditions;
mod domain;
mod goals;
mod paths;
mod pattern;
mod rounds;
mod structures;

pub use clauses::Clauses;
pub use conditions::{Comparison, Fact};
pub use domain::Classes;
pub use goals::Advance;
pub use paths::{Node, Path, Paths, Precision, ROOT, explore};
pub use pattern::{Class, Filter, Pattern};
pub use rounds::{Moment, Rest, Round, Stem, StemCall, round};

use super::features::Feature;
pub use crate::analysis::symbolic::ClauseId;
use crate::analysis::{Spent, Work};
use crate::check::Question;
use crate::term::Functor;

/// A question about a program, with the work that may go into it.
#[derive(Clone, Copy)]
pub struct Inquiry<'i> {
    pub clauses: &'i Clauses<'i>,
    pub question: &'i Question,
    pub work: &'i Work,
}

impl Inquiry<'_> {
    /// Runs `search` on at most `units` of its work.
    pub fn lend<T>(self, units: u64, search: impl FnOnce(Inquiry<'_>) -> T) -> T {
        self.work.lend(units, |work| search(Inquiry { work, ..self }))
    }
}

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
