//! The symbolic machine. It runs a goal as Prolog would, on terms whose variables may stand for unknown terms.
//!
//! A [`Run`] owns control, cuts, clause resolution and unification. Its [`Domain`] says what is known of an
//! unknown term, and takes each [`Event`]: it enters a call, or says what the call comes to.
//!
//! | Domain | Asks | A test on an unknown term |
//! |---|---|---|
//! | `analysis::certain` | Does it never fail? | Has one outcome in each [`Case`] |
//! | `check::flow::steps` | Do its streams flow? | Likewise |
//! | `check::model::classes` | Does it end? | Holds, and becomes a condition of the path |

mod arithmetic;
mod builtins;
mod case;
mod control;
mod resolution;
mod store;

use std::ops::Range;

pub use arithmetic::{Estimate, Sign, lowered_by};
pub use builtins::grounds_all;
pub use case::{ByCases, Case};
pub use control::{Call, ClauseId, Event, Run, Site, Task};
pub use resolution::Meeting;
pub use store::{Checkpoint, Store, renumber};

use super::Planned;
use crate::term::Term;

/// What a run knows beyond its bindings.
pub trait Domain: Sized {
    /// What a variable without a value stands for.
    type Unknown: Clone + PartialEq;
    /// What a choice keeps for backtracking.
    type Saved;
    /// Something of its own to do later, which comes back as [`Event::Own`].
    type Task: Clone;

    /// An unbound variable that is inside no unknown term, so that the occurs check sees all of it.
    const FREE: Self::Unknown;
    /// Whether to pass over a clause whose head plainly clashes. The engine may yet try that head, and read a
    /// stream on its way to the clash.
    const SKIPS_CLASHES: bool = false;

    /// Unifies `variable` with `other`. A free variable gets here only if it occurs in `other`.
    fn meet(run: &mut Run<'_, Self>, variable: u32, other: &Term) -> Meeting;

    fn save(run: &Run<'_, Self>) -> Self::Saved;

    fn restore(run: &mut Run<'_, Self>, saved: Self::Saved);

    /// Prunes those of `choices` that every instance of the goal cuts here, and says whether the path goes on.
    fn cut(run: &mut Run<'_, Self>, choices: Range<usize>) -> bool;

    /// What is to run in place of a rule.
    fn planned(&self, _rule: ClauseId) -> Option<Planned> {
        None
    }

    /// Follows each attempt at a head, and says whether the path goes on.
    fn tried(_run: &mut Run<'_, Self>, matches: bool) -> bool {
        matches
    }
}
