//! Candidate measures for a set of chains, and how a chain changes them.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use crate::check::certificate::{Measure, TermNorm};
use crate::check::model::Position;
use crate::check::model::arena::{Arena, Id, Label};
use crate::check::model::chain::Chain;
use crate::term::Functor;

const MOST_POSITIONS: usize = 16;
const DEEPEST_POSITION: usize = 4;
/// A term that shares its parts can be too large to weigh.
const MOST_NODES: u64 = 1 << 22;

pub fn predicate_of(arena: &Arena, atom: Id) -> Functor {
    let name = if let Label::Name(name) = arena.label(atom) { name } else { crate::term::Symbol::NIL };
    Functor::new(name, arena.args(atom).len())
}

/// The predicates of some chains, in order of appearance, each with the positions that all of its
/// atoms have, outermost first.
pub type Positions = IndexMap<Functor, Vec<Position>, FxBuildHasher>;

pub fn shared_positions(arena: &mut Arena, chains: &[Chain]) -> Positions {
    let mut atoms_of: IndexMap<Functor, Vec<Id>, FxBuildHasher> = IndexMap::default();
    for atom in chains.iter().flat_map(|chain| [chain.head, chain.goal]) {
        atoms_of.entry(predicate_of(arena, atom)).or_default().push(atom);
    }
    let positions_in = |(functor, atoms): (Functor, Vec<Id>)| {
        let mut positions: Vec<Position> =
            (0..functor.arity).take(4 * MOST_POSITIONS).map(|index| smallvec![index]).collect();
        let mut next = 0;
        while let Some(outer) = positions.get(next).filter(|outer| outer.len() < DEEPEST_POSITION).cloned() {
            let widths =
                atoms.iter().map(|&own| arena.subterm(own, &outer).map_or(0, |part| arena.args(part).len()));
            let room = MOST_POSITIONS.saturating_sub(positions.len());
            let width = widths.min().unwrap_or(0).min(room) as u32;
            positions.extend((0..width).map(|index| outer.iter().copied().chain([index]).collect()));
            arena.work += atoms.len() as u64;
            next += 1;
        }
        (functor, positions)
    };
    atoms_of.into_iter().map(positions_in).collect()
}

/// Each position alone and, if `sums`, each pair of arguments and all arguments together.
pub fn measures(norm: TermNorm, positions: &[Position], sums: bool) -> Vec<Measure> {
    let mut sets: Vec<Vec<Position>> = positions.iter().map(|position| vec![position.clone()]).collect();
    let arguments: Vec<Position> = positions.iter().filter(|position| position.len() == 1).cloned().collect();
    if sums && (3..=6).contains(&arguments.len()) {
        sets.extend(arguments.iter().cloned().combinations(2));
    }
    if sums && arguments.len() > 1 || arguments.is_empty() {
        sets.push(arguments);
    }
    sets.into_iter().map(|positions| Measure { norm, positions }).collect()
}

/// The norms worth trying beyond size: the spines, and a count of each constructor near a head's root.
pub fn other_norms(arena: &Arena, chains: &[Chain]) -> Vec<TermNorm> {
    let mut norms = vec![TermNorm::Spine(u32::MAX), TermNorm::Spine(0), TermNorm::Spine(1)];
    let arguments = chains.iter().flat_map(|chain| arena.args(chain.head));
    for &part in arguments.flat_map(|argument| std::iter::once(argument).chain(arena.args(*argument))) {
        let count = TermNorm::Count(predicate_of(arena, part).name);
        if !arena.args(part).is_empty() && norms.len() < 10 && !norms.contains(&count) {
            norms.push(count);
        }
    }
    norms
}

/// The value of a measure on an atom: a constant, plus the norms of these variables, in ascending order.
pub struct Weight {
    constant: u64,
    variables: SmallVec<[u32; 8]>,
}

impl Weight {
    pub fn of(arena: &mut Arena, atom: Id, measure: &Measure) -> Option<Weight> {
        let mut weight = Weight { constant: 0, variables: SmallVec::new() };
        let parts = measure.positions.iter().map(|position| arena.subterm(atom, position));
        let mut todo: SmallVec<[Id; 16]> = parts.collect::<Option<_>>()?;
        let limit = arena.work + MOST_NODES;
        while let Some(term) = todo.pop() {
            arena.work += 1;
            let args = arena.args(term);
            match measure.norm {
                _ if arena.work > limit => return None,
                _ if args.is_empty() => weight.variables.extend(arena.as_var(term)),
                TermNorm::Spine(index) => {
                    weight.constant += 1;
                    todo.push(args[(index as usize).min(args.len() - 1)]);
                }
                TermNorm::Size => {
                    weight.constant += args.len() as u64;
                    todo.extend_from_slice(args);
                }
                TermNorm::Count(name) => {
                    weight.constant += u64::from(arena.label(term) == Label::Name(name));
                    todo.extend_from_slice(args);
                }
            }
        }
        weight.variables.sort_unstable();
        Some(weight)
    }

    /// `Some(true)` if `after` is always smaller, `Some(false)` if it is never larger.
    pub fn decrease(&self, after: &Weight) -> Option<bool> {
        let mut available = self.variables.iter();
        let covered = after.variables.iter().all(|needed| available.any(|variable| variable == needed));
        (covered && self.constant >= after.constant).then_some(self.constant > after.constant)
    }
}
