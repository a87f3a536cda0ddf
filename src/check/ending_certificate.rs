//! What the searches hand to the verifiers: proofs that a query ends, and witnesses that it does not.

use super::model::classes::{Node, Pattern, Precision};
use super::model::linear::{Constraint, Region, Row};
use super::model::measures::Norms;
use crate::program::PredicateId;

/// Forms of call that cover all that a query can do. Its *calls* are the paths from one node to another,
/// numbered in the order of the nodes.
pub struct Cover {
    pub precision: Precision,
    pub nodes: Vec<Node>,
    /// For each node that the query reaches, the node of each of its calls.
    pub callees: Vec<Vec<usize>>,
}

/// For each node, where its calls and its answers lie.
pub struct Knowledge {
    pub view: Norms,
    pub calls: Vec<Region>,
    pub answers: Vec<Region>,
}

/// How a step measures calls.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Lens {
    pub view: Norms,
    /// It uses the proof's knowledge in this view.
    pub is_informed: bool,
}

/// Each step is about one group of calls that may follow one another for ever, and leaves smaller groups.
pub enum RankingStep {
    /// No call of the group raises the function of its node. These lower it from at least 0, or cannot be
    /// made at all, and so leave the group.
    Rank { lens: Lens, functions: Vec<(usize, Row)>, calls: Vec<usize> },
    /// In each pair, the second cannot come straight after the first: by their numbers, or else their terms.
    Separate { lens: Option<Lens>, pairs: Vec<(usize, usize)> },
}

pub struct Proof {
    pub cover: Cover,
    pub knowledge: Vec<Knowledge>,
    pub steps: Vec<RankingStep>,
}

/// A query makes a call in a set, and every call in that set makes another.
pub struct Recurrence {
    /// The number of that first call.
    pub call: usize,
    pub predicate: PredicateId,
    pub set: Pattern,
    /// On the values of its variables.
    pub bounds: Vec<Constraint>,
    /// The calls of recursive predicates that a round makes, one within another.
    pub depth: usize,
}
