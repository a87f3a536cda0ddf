//! The verdicts on streams, in words.

use super::{Network, Ruling};
use crate::check::{Question, Work};
use crate::program::PredicateId;
use crate::session::Checked;

/// `None` if the question involves no stream.
pub(super) fn rule(_checked: &Checked, _question: &Question, _work: &Work) -> Option<Ruling> {
    None
}

/// The rate of a stream transformer.
pub(super) fn rate(_checked: &Checked, _predicate: PredicateId, _work: &Work) -> Option<String> {
    None
}

/// `stalls` says that the query was run, and stalled.
pub(super) fn network(_checked: &Checked, _question: &Question, _stalls: bool, _work: &Work) -> Network {
    Network::default()
}

/// Adds the loop and a mend to the ruling on a query that was run, and stalled.
pub(super) fn explain_stall(_checked: &Checked, _ruling: &mut Ruling, _work: &Work) {}
