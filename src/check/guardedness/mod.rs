//! The paper's check: contraction, GC2, GC3 and liveness.

mod contraction;
mod gc3;
mod liveness;
mod recursion;
pub mod tree;

use super::model::arena::Arena;
use super::model::budget::Budget;
use super::model::features::Feature;
use super::model::horn::Horn;
use crate::program::Components;
use recursion::Recursion;

pub use gc3::{Observation, Projection, UnguardedLoop};
pub use liveness::LIVENESS_DEPTH;

pub const GC3_RESERVE: u64 = 6_000_000;
const GC3_WORK_PER_NODE: u64 = 100;

/// Runs GC3 on one component, and then follows its derivations further unless GC3 saw them all end.
pub fn observe(
    arena: &mut Arena,
    budget: &mut Budget,
    horn: &Horn,
    components: &Components,
    component: usize,
) -> (Observation, Option<bool>) {
    // A table or a delay may hide a recursion, of which GC3 has nothing to say.
    let hides =
        |&member: &usize| matches!(horn.predicates[member].feature, Some(Feature::Tables | Feature::Delays));
    if components.members[component].iter().any(hides) {
        return (Observation::unknown(), None);
    }
    if !components.recursive[components.members[component][0]] {
        return (Observation::default(), Some(false));
    }
    arena.clear();
    let before = arena.work;
    let recursion = Recursion::new(arena, horn, components, component);
    let own = GC3_WORK_PER_NODE * (arena.work - before) / 4;
    let observation =
        budget.spend(arena, own, GC3_RESERVE / 2, |arena, allowance| gc3::gc3(arena, &recursion, allowance));
    if observation.guarded() == Some(true) && !observation.guarded_transition && !observation.incomplete {
        return (observation, Some(false));
    }
    let follow = |arena: &mut Arena, allowance| liveness::derivations_go_on(arena, &recursion, allowance);
    let extra =
        if observation.guarded() == Some(false) && !observation.guarded_transition { 0 } else { 500_000 };
    let goes_on = budget.spend(arena, own + 20_000, extra, follow);
    (observation, goes_on)
}
