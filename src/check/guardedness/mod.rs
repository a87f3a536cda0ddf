//! The paper's check: contraction, GC2, GC3 and liveness.

mod contraction;
mod gc3;
mod liveness;
mod recursion;
pub mod tree;

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use super::model::arena::Arena;
use super::model::budget::Budget;
use super::model::features::Feature;
use super::model::horn::Horn;
use crate::program::Components;
use recursion::RecursiveCalls;

pub use gc3::{Observation, Projection, UnguardedLoop};
pub use liveness::LIVENESS_DEPTH;

/// A program with more components than this is checked on several threads.
pub const BATCH: usize = 1024;
const RESERVE: u64 = 6_000_000;
const BRIEF_RESERVE: u64 = 300_000;
const WORK_PER_NODE: u64 = 100;

/// How long GC3, which is exponential, may search.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// For a consult.
    Brief,
    /// For a user who has asked for the check.
    Full,
}

/// What GC3 observed in a component, and whether its derivations go on.
type Observed = (Observation, Option<bool>);

pub struct Observations {
    /// For each component.
    pub of: Vec<Observed>,
    /// A deeper search might find more.
    pub ran_short: bool,
}

impl Observations {
    /// Leaves out some components if `interrupt` is set meanwhile.
    pub fn new(horn: &Horn, components: &Components, depth: Depth, interrupt: &AtomicBool) -> Observations {
        let count = components.members.len();
        let batches = count.div_ceil(BATCH).max(1);
        // Each batch has its own share of the reserve, so the verdicts do not depend on the threads.
        let share = |reserve: u64| Budget::with_reserve(reserve / batches as u64);
        let observe_batch = |batch: usize| {
            let brief = (depth == Depth::Brief).then(|| share(BRIEF_RESERVE));
            let mut observer = ComponentObserver { arena: Arena::default(), budget: share(RESERVE), brief };
            let own = batch * BATCH..count.min((batch + 1) * BATCH);
            let own = own.take_while(|_| !interrupt.load(Ordering::Relaxed));
            let of = own.map(|component| observer.observe(horn, components, component)).collect();
            Observations { of, ran_short: observer.brief.is_some_and(|brief| brief.ran_short) }
        };
        if batches == 1 {
            return observe_batch(0);
        }
        let parts: Vec<Observations> = (0..batches).into_par_iter().map(observe_batch).collect();
        let ran_short = parts.iter().any(|part| part.ran_short);
        Observations { of: parts.into_iter().flat_map(|part| part.of).collect(), ran_short }
    }
}

struct ComponentObserver {
    arena: Arena,
    budget: Budget,
    /// If there is one, GC3 draws on this instead.
    brief: Option<Budget>,
}

impl ComponentObserver {
    /// Runs GC3 on one component, and then follows its derivations further unless GC3 saw them all end.
    fn observe(&mut self, horn: &Horn, components: &Components, component: usize) -> Observed {
        let ComponentObserver { arena, budget, brief } = self;
        // A table or a delay may hide a recursion, of which GC3 has nothing to say.
        let hides = |&member: &usize| {
            matches!(horn.predicates[member].feature, Some(Feature::Tables | Feature::Delays))
        };
        if components.members[component].iter().any(hides) {
            return (Observation::unknown(), None);
        }
        if !components.recursive[components.members[component][0]] {
            return (Observation::default(), Some(false));
        }
        arena.clear();
        let before = arena.work;
        let recursion = RecursiveCalls::new(arena, horn, components, component);
        let own = WORK_PER_NODE * (arena.work - before) / 4;
        let search = |arena: &mut Arena| gc3::gc3(arena, &recursion);
        let observation = match brief {
            Some(brief) => brief.spend(arena, own, BRIEF_RESERVE / 2, search),
            None => budget.spend(arena, own, RESERVE / 2, search),
        };
        if observation.guarded() == Some(true) && !observation.guarded_transition && !observation.incomplete {
            return (observation, Some(false));
        }
        let follow = |arena: &mut Arena| liveness::derivations_go_on(arena, &recursion);
        let extra =
            if observation.guarded() == Some(false) && !observation.guarded_transition { 0 } else { 500_000 };
        let goes_on = budget.spend(arena, own + 20_000, extra, follow);
        (observation, goes_on)
    }
}
