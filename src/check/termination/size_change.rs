//! Size-change termination (Lee, Jones and Ben-Amram), over the chains that can follow one another.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::measure::{Weight, predicate_of};
use crate::check::certificate::Measure;
use crate::check::model::arena::{Arena, Id};
use crate::check::model::chain::Chain;
use crate::term::Functor;

/// For one measure before: the measures after that are no larger, and those that are smaller, as bits.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Successors {
    bounded: u64,
    smaller: u64,
}

type SizeChange = SmallVec<[Successors; 6]>;

/// Whether the criterion holds, or `None` if that could not be told within the arena's limit.
pub fn size_change(
    arena: &mut Arena,
    chains: &[Chain],
    followers: &[Vec<usize>],
    measures: &[(Functor, Vec<Measure>)],
) -> Option<bool> {
    let mut weights = |atom: Id| -> Option<Vec<Weight>> {
        arena.work += measures.len() as u64;
        let (_, measures) = measures.iter().find(|(functor, _)| *functor == predicate_of(arena, atom))?;
        let affordable = measures.len() <= u64::BITS as usize && !arena.is_spent();
        affordable.then(|| measures.iter().map(|measure| Weight::of(arena, atom, measure)).collect())?
    };
    let graphs: Vec<SizeChange> = chains
        .iter()
        .map(|chain| Some(graph(&weights(chain.head)?, &weights(chain.goal)?)))
        .collect::<Option<_>>()?;
    let mut paths: Vec<(usize, usize, SizeChange)> =
        graphs.iter().enumerate().map(|(at, graph)| (at, at, graph.clone())).collect();
    let mut seen: FxHashSet<(usize, usize, SizeChange)> = paths.iter().cloned().collect();
    while let Some((first, last, graph)) = paths.pop() {
        let decreases = graph.iter().enumerate().any(|(index, row)| row.smaller >> index & 1 == 1);
        if !decreases && followers[last].contains(&first) && composed(&graph, &graph) == graph {
            return Some(false);
        }
        for &next in &followers[last] {
            // The verifier's plainer graphs cost this much.
            arena.work += 8 + graph.len().pow(3) as u64 / 16;
            let longer = (first, next, composed(&graph, &graphs[next]));
            if seen.insert(longer.clone()) {
                paths.push(longer);
            }
        }
        if arena.is_spent() {
            return None;
        }
    }
    Some(true)
}

fn graph(befores: &[Weight], afters: &[Weight]) -> SizeChange {
    let row = |before: &Weight| {
        afters.iter().enumerate().fold(Successors::default(), |row, (index, after)| {
            match before.decrease(after) {
                Some(strictly) => Successors {
                    bounded: row.bounded | 1 << index,
                    smaller: row.smaller | u64::from(strictly) << index,
                },
                None => row,
            }
        })
    };
    befores.iter().map(row).collect()
}

fn composed(first: &SizeChange, second: &SizeChange) -> SizeChange {
    let through = |from: &Successors| {
        let reached = second.iter().enumerate().filter(|(middle, _)| from.bounded >> middle & 1 == 1);
        reached.fold(Successors::default(), |row, (middle, next)| Successors {
            bounded: row.bounded | next.bounded,
            smaller: row.smaller | if from.smaller >> middle & 1 == 1 { next.bounded } else { next.smaller },
        })
    };
    first.iter().map(through).collect()
}
