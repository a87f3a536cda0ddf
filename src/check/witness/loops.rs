//! Searches for an atom that rewrites to an instance of itself.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::check::certificate::{Evidence, Witness};
use crate::check::model::arena::{Arena, Id};
use crate::check::model::chain::Chain;
use crate::check::model::index::HeadIndex;

/// The chains made of `steps`, each once, shortest first.
pub struct Compositions<'s> {
    steps: &'s [Chain],
    index: HeadIndex,
    queue: VecDeque<Chain>,
    seen: FxHashSet<(Id, Id)>,
    /// The chain given out last, which is extended only if another is asked for.
    latest: Option<Chain>,
}

impl<'s> Compositions<'s> {
    pub fn new(arena: &Arena, firsts: &[Chain], steps: &'s [Chain]) -> Compositions<'s> {
        let index = HeadIndex::new(arena, steps.iter().map(|step| step.head));
        let seen = firsts.iter().map(|chain| (chain.head, chain.goal)).collect();
        Compositions { steps, index, queue: firsts.iter().cloned().collect(), seen, latest: None }
    }

    pub fn next(&mut self, arena: &mut Arena) -> Option<&Chain> {
        if let Some(chain) = self.latest.take().filter(|_| !arena.is_spent()) {
            for step in self.index.candidates(arena, chain.goal) {
                let longer = chain.then(arena, &self.steps[step]);
                self.queue.extend(longer.filter(|longer| self.seen.insert((longer.head, longer.goal))));
            }
        }
        self.latest = self.queue.pop_front();
        self.latest.as_ref()
    }
}

/// The looping atom that `chain` shows, if its goal is or can be made an instance of its head.
pub fn loop_in(arena: &mut Arena, chain: &Chain) -> Option<Witness> {
    if !arena.same_root(chain.head, chain.goal) {
        return None;
    }
    let mut atom = [chain.head];
    if arena.matching(chain.head, chain.goal).is_none() {
        let mgu = arena.unifier(chain.head, chain.goal)?;
        arena.resolve(&mut atom, &mgu);
        if arena.has_fresh(atom[0]) {
            return None;
        }
        arena.canonicalise(&mut atom);
    }
    Some(Witness { atom: arena.export(atom[0]), evidence: Evidence::Loop(chain.path.to_vec()) })
}

pub fn find_loop(arena: &mut Arena, steps: &[Chain]) -> Option<Witness> {
    let mut compositions = Compositions::new(arena, steps, steps);
    loop {
        let chain = compositions.next(arena)?;
        if let Some(witness) = loop_in(arena, chain) {
            return Some(witness);
        }
    }
}

/// For a cycle too long to find breadth first: follows the first step that applies, for as long as one does.
pub fn find_long_loop(arena: &mut Arena, steps: &[Chain]) -> Option<Witness> {
    let index = HeadIndex::new(arena, steps.iter().map(|step| step.head));
    let mut chain = steps.first()?.clone();
    let mut path: Vec<u32> = Vec::new();
    while !arena.is_spent() && path.len() <= 2 * steps.len() {
        path.extend(chain.path.drain(..));
        if let Some(witness) = loop_in(arena, &chain) {
            return Some(Witness { evidence: Evidence::Loop(path), ..witness });
        }
        let candidates = index.candidates(arena, chain.goal);
        chain = candidates.into_iter().find_map(|step| chain.then(arena, &steps[step]))?;
    }
    None
}
