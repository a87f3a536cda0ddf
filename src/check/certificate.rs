//! What the searches hand to the verifiers: proofs that rewriting ends, and witnesses that it does not.

use std::iter::repeat_n;

use super::model::Position;
use crate::term::{Functor, Symbol, Term};

/// A way to give each term a natural number. Constants get 0.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TermNorm {
    /// The number of subterms below the root.
    Size,
    /// The depth along this argument of each compound, or its last if it has fewer.
    Spine(u32),
    /// The number of compounds with this name.
    Count(Symbol),
}

/// The sum of the norms of an atom's subterms at some positions.
#[derive(Clone, PartialEq, Debug)]
pub struct Measure {
    pub norm: TermNorm,
    pub positions: Vec<Position>,
}

/// One step of a termination proof. A proof keeps a stack of sets of chains, of which it has yet to
/// show that they cannot follow one another for ever. Each step takes the top set.
#[derive(Debug)]
pub enum ProofStep {
    /// No chain increases the measure of its predicate. Those that may keep it remain.
    Rank(Vec<(Functor, Measure)>),
    /// No chain can be followed by one of a later group. The groups that have a cycle remain.
    Split(Vec<(Vec<usize>, bool)>),
    /// In every endless sequence of the chains, some measure would decrease without end.
    SizeChange(Vec<(Functor, Vec<Measure>)>),
    /// Every pair of chains that can follow one another is composed. The results remain.
    Unfold,
}

/// Evidence that an atom has an infinite rewriting tree. Paths hold indices into `Horn::rules`.
#[derive(Debug)]
pub enum Evidence {
    /// The atom rewrites along the path to an instance of itself.
    Loop(Vec<u32>),
    /// The atom is member 0 of a family, each of whose members rewrites to another.
    Family(Box<Family>),
    /// The atom rewrites along `path` to an instance of the atom of an earlier witness.
    Reaches { path: Vec<u32>, witness: usize },
}

#[derive(Debug)]
pub struct Witness {
    pub atom: Term,
    pub evidence: Evidence,
}

/// Atoms that depend on a number `n` through [`Tower`]s.
#[derive(Clone, Debug)]
pub struct Family {
    pub member: Term,
    pub pumps: Vec<Pump>,
    pub moves: Vec<Move>,
    /// The moves lead from member `n` to an instance of member `scale * n + offset`.
    pub scale: i64,
    pub offset: i64,
}

impl Family {
    /// The rules by which member `n` rewrites to the next.
    pub fn path_from(&self, n: i64) -> impl Iterator<Item = u32> {
        let times = move |step: &Move| if let Move::Pump { times, .. } = step { times * n } else { 1 };
        self.moves
            .iter()
            .flat_map(move |step| repeat_n(self.rules_of(step), times(step) as usize))
            .flatten()
            .copied()
    }

    /// Those of one round.
    pub fn rules_of<'f>(&'f self, step: &'f Move) -> &'f [u32] {
        match step {
            Move::Rule(rule) => std::slice::from_ref(rule),
            Move::Pump { pump, .. } => &self.pumps[*pump].path,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Move {
    Rule(u32),
    /// The pump with this index, `times * n` times over.
    Pump {
        pump: usize,
        times: i64,
    },
}

/// A path that takes contexts off some parts of an atom, puts them on others, and changes nothing else.
#[derive(Clone, Debug)]
pub struct Pump {
    pub path: Vec<u32>,
    pub pattern: Term,
    /// A variable of `pattern`, a context, and how many of it each round adds there.
    pub counters: Vec<(u32, TermContext, i64)>,
}

/// A term whose only variable is its hole.
#[derive(Clone, PartialEq, Debug)]
pub struct TermContext(pub Term);

impl TermContext {
    pub fn around(&self, inside: &Term, times: i64) -> Term {
        (0..times).fold(inside.clone(), |inside, _| self.0.map_variables(|_| inside.clone()))
    }
}

/// The term `context^(per_n * n + fixed)(base)`. As a term it is `fixed` real contexts around a
/// marker that no clause can look into, so whatever rewriting does with it holds for every `n`.
pub struct Tower {
    pub context: TermContext,
    pub per_n: i64,
    pub fixed: i64,
    pub base: Term,
}
