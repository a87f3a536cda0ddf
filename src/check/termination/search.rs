//! Searches for a proof that a set of chains cannot follow one another for ever.

use super::measure::{Positions, Weight, measures, other_norms, predicate_of, shared_positions};
use super::size_change::size_change;
use crate::check::certificate::{Measure, ProofStep, TermNorm};
use crate::check::model::arena::Arena;
use crate::check::model::chain::Chain;
use crate::check::model::index::HeadIndex;
use crate::program::Components;

/// Each unfolding doubles the length of the chains and may square their number.
const MOST_UNFOLDINGS: u32 = 4;
const MOST_UNFOLDED_CHAINS: usize = 400;

/// How hard to try. The quick methods go before the search for a loop, the others after it.
#[derive(Clone, Copy, PartialEq)]
pub enum Methods {
    Quick,
    Thorough,
}

pub fn prove(arena: &mut Arena, chains: &[Chain], methods: Methods) -> Option<Vec<ProofStep>> {
    let mut proof = Vec::new();
    let mut open = vec![(chains.to_vec(), 0)];
    while let Some((chains, unfoldings)) = open.pop() {
        if chains.is_empty() {
            continue;
        }
        let positions = shared_positions(arena, &chains);
        let mut problem = Problem { arena, chains: &chains, positions };
        let (step, remaining) = problem.simplify(methods, unfoldings < MOST_UNFOLDINGS)?;
        let unfoldings = unfoldings + u32::from(matches!(step, ProofStep::Unfold));
        proof.push(step);
        open.extend(remaining.into_iter().map(|chains| (chains, unfoldings)));
    }
    Some(proof)
}

struct Problem<'a> {
    arena: &'a mut Arena,
    chains: &'a [Chain],
    positions: Positions,
}

type Simplified = Option<(ProofStep, Vec<Vec<Chain>>)>;

impl Problem<'_> {
    /// The first method that applies, simplest first, so that the explanation is the simplest too.
    fn simplify(&mut self, methods: Methods, may_unfold: bool) -> Simplified {
        if let Some(progress) = self.rank(TermNorm::Size, false) {
            return Some(progress);
        }
        let graph = Components::new(self.followers()?);
        if graph.members.len() > 1 || !graph.recursive[0] {
            return Some(self.split(&graph));
        }
        if let Some(progress) = self.rank(TermNorm::Size, true) {
            return Some(progress);
        }
        if methods == Methods::Quick {
            return None;
        }
        let norms = other_norms(self.arena, self.chains);
        let by_other_norm = norms.into_iter().find_map(|norm| self.rank(norm, true));
        by_other_norm
            .or_else(|| self.size_change(&graph))
            .or_else(|| self.unfold(&graph).filter(|_| may_unfold))
    }

    /// For each chain, those that can come next.
    fn followers(&mut self) -> Option<Vec<Vec<usize>>> {
        let index = HeadIndex::new(self.arena, self.chains.iter().map(|chain| chain.head));
        let after = |chain: &Chain| {
            let candidates = index.candidates(self.arena, chain.goal).into_iter();
            let found =
                candidates.filter(|&next| chain.then(self.arena, &self.chains[next]).is_some()).collect();
            Some(found).filter(|_| !self.arena.is_spent())
        };
        self.chains.iter().map(after).collect()
    }

    fn split(&self, graph: &Components) -> (ProofStep, Vec<Vec<Chain>>) {
        let groups: Vec<_> =
            graph.members.iter().map(|members| (members.clone(), graph.recursive[members[0]])).collect();
        let remaining =
            graph.cycles().map(|cycle| cycle.iter().map(|&own| self.chains[own].clone()).collect());
        (ProofStep::Split(groups), remaining.collect())
    }

    fn unfold(&mut self, graph: &Components) -> Simplified {
        if graph.successors.iter().map(Vec::len).sum::<usize>() > MOST_UNFOLDED_CHAINS {
            return None;
        }
        let followed = self.chains.iter().zip(&graph.successors);
        let pairs = followed.flat_map(|(chain, next)| next.iter().map(move |&next| (chain, next)));
        let composed = pairs.filter_map(|(chain, next)| chain.then(self.arena, &self.chains[next])).collect();
        Some((ProofStep::Unfold, vec![composed]))
    }

    fn size_change(&mut self, graph: &Components) -> Simplified {
        [false, true].into_iter().find_map(|sums| {
            let of_each =
                self.positions.iter().map(|(&functor, own)| (functor, measures(TermNorm::Size, own, sums)));
            let measures: Vec<_> = of_each.collect();
            let holds = size_change(self.arena, self.chains, &graph.successors, &measures)?;
            holds.then_some((ProofStep::SizeChange(measures), Vec::new()))
        })
    }

    /// Tries each measure of the first predicate, and keeps the one that leaves the fewest chains.
    fn rank(&mut self, norm: TermNorm, sums: bool) -> Simplified {
        let candidates: Vec<Vec<Measure>> =
            self.positions.values().map(|positions| measures(norm, positions, sums)).collect();
        let mut outgoing = vec![Vec::new(); candidates.len()];
        for (index, chain) in self.chains.iter().enumerate() {
            let number = |atom| self.positions.get_index_of(&predicate_of(self.arena, atom));
            outgoing[number(chain.head)?].push((index, number(chain.goal)?));
        }
        let mut best: Option<(Vec<usize>, Vec<usize>)> = None;
        for first in 0..candidates[0].len() {
            let fewest = best.as_ref().map_or(self.chains.len(), |(_, kept)| kept.len());
            if fewest > 0 {
                let found = self.spread(first, &candidates, &outgoing);
                best = found.filter(|(_, kept)| kept.len() < fewest).or(best);
            }
        }
        let (chosen, mut kept) = best?;
        kept.sort_unstable();
        let measures = candidates.into_iter().zip(chosen).map(|(mut own, choice)| own.swap_remove(choice));
        let remaining = kept.into_iter().map(|index| self.chains[index].clone()).collect();
        Some((ProofStep::Rank(self.positions.keys().copied().zip(measures).collect()), vec![remaining]))
    }

    /// Carries the choice `first` along the chains: each predicate takes the largest of its measures that
    /// the chain into it does not increase. Returns the choices and the chains that do not decrease them.
    fn spread(
        &mut self,
        first: usize,
        candidates: &[Vec<Measure>],
        outgoing: &[Vec<(usize, usize)>],
    ) -> Option<(Vec<usize>, Vec<usize>)> {
        let mut chosen = vec![None; candidates.len()];
        chosen[0] = Some(first);
        let (mut kept, mut todo) = (Vec::new(), vec![(0, first)]);
        while let Some((from, choice)) = todo.pop() {
            for &(index, to) in &outgoing[from] {
                let chain = &self.chains[index];
                let before = Weight::of(self.arena, chain.head, &candidates[from][choice])
                    .filter(|_| !self.arena.is_spent())?;
                let mut best: Option<(usize, Weight)> = None;
                for option in chosen[to].map_or(0..candidates[to].len(), |fixed| fixed..fixed + 1) {
                    let after = Weight::of(self.arena, chain.goal, &candidates[to][option])?;
                    if before.decrease(&after).is_some()
                        && best.as_ref().is_none_or(|(_, best)| best.decrease(&after).is_none())
                    {
                        best = Some((option, after));
                    }
                }
                let (option, after) = best?;
                if chosen[to].replace(option).is_none() {
                    todo.push((to, option));
                }
                kept.extend((before.decrease(&after) == Some(false)).then_some(index));
            }
        }
        Some((chosen.into_iter().collect::<Option<_>>()?, kept))
    }
}
