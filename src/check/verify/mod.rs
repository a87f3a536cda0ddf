//! Checks certificates. Nothing here uses the arena, or the searches for measures, regions and rates: a fault in
//! those can lose a verdict but cannot make a wrong one. The clauses as the checker models them are trusted, and so
//! are the symbolic machine with its domains, and the translation of a path into linear constraints.

mod elimination;
mod ending;
pub mod family;
pub mod flow;
pub mod lemma;
mod proof;
mod recurrence;
mod witness;

pub use ending::proves_ending;
pub use proof::{is_closed, proves_open_termination, proves_termination};
pub use recurrence::{Endless, runs_for_ever};
pub use witness::{is_witness, rewrite};

use crate::term::Term;

/// Plain terms do not share their parts, so the verifiers refuse any that grow beyond the clauses.
const MOST_NODES: usize = 1 << 22;

fn is_manageable(term: &Term) -> bool {
    term.size() <= MOST_NODES
}
