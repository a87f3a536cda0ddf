//! The checker: the paper's GC3, and beside it a verdict on observability that rests on proofs.

mod arena;
mod budget;
pub mod certificate;
mod chain;
mod contraction;
mod families;
mod gc3;
pub mod horn;
mod index;
mod liveness;
mod loops;
mod measure;
mod observability;
mod recursion;
mod size_change;
mod termination;
pub mod tree;
mod verify;

use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use crate::program::{Components, Program};
use crate::term::Term;
use arena::Arena;
use budget::Budget;
use certificate::Evidence;
use horn::Horn;
use observability::Decider;
use recursion::Recursion;

pub use gc3::{Observation, Projection, UnguardedLoop};
pub use liveness::LIVENESS_DEPTH;
pub use observability::{Finding, Observability};

const GC3_RESERVE: u64 = 6_000_000;
const GC3_WORK_PER_NODE: u64 = 100;

/// Everything that the checker found. Predicates are numbered as in `horn`.
pub struct Analysis {
    pub horn: Horn,
    pub components: Components,
    pub observability: Observability,
    /// For each component: what GC3 observed, and whether it is live.
    observations: Vec<(Observation, Option<bool>)>,
}

impl Analysis {
    /// Checks `program`. Returns `None` if `interrupt` is set meanwhile.
    pub fn of(program: &Program, interrupt: &AtomicBool) -> Option<Analysis> {
        let horn = Horn::of(program);
        let components = horn.components();
        let mut decider = Decider::new(&horn, &components);
        let (mut arena, mut budget) = (Arena::default(), Budget::with_reserve(GC3_RESERVE));
        let mut observations = Vec::with_capacity(components.members.len());
        for (component, members) in components.members.iter().enumerate() {
            if interrupt.load(Ordering::Relaxed) {
                return None;
            }
            arena.clear();
            decider.decide(&mut arena, component);
            if !components.recursive[members[0]] {
                observations.push((Observation::default(), Some(false)));
                continue;
            }
            let before = arena.work;
            let recursion = Recursion::new(&mut arena, &horn, &components, component);
            let own = GC3_WORK_PER_NODE * (arena.work - before) / 4;
            let observation = budget.spend(&mut arena, own, GC3_RESERVE / 2, |arena, allowance| {
                gc3::gc3(arena, &recursion, allowance)
            });
            let unobservable = matches!(decider.result.findings[members[0]], Finding::Infinite(_));
            let live = match observation.guarded() {
                Some(true) if !observation.guarded_transition && !observation.incomplete => Some(false),
                Some(false) if !observation.guarded_transition && unobservable => Some(false),
                guarded => {
                    let follow = |arena: &mut Arena, allowance| {
                        liveness::derivations_go_on(arena, &recursion, allowance)
                    };
                    let goes_on = budget.spend(&mut arena, own + 20_000, 500_000, follow);
                    // Past an unguarded loop GC3 does not look, so it offers no invariant to confirm.
                    goes_on.filter(|&goes_on| {
                        !goes_on || observation.guarded_transition || guarded != Some(false)
                    })
                }
            };
            observations.push((observation, live));
        }
        let observability = decider.result;
        Some(Analysis { horn, components, observability, observations })
    }

    pub fn finding(&self, predicate: usize) -> &Finding {
        &self.observability.findings[predicate]
    }

    /// What GC3 observed in the recursion that `predicate` is part of.
    pub fn observation(&self, predicate: usize) -> &Observation {
        &self.observations[self.components.of[predicate]].0
    }

    pub fn live(&self, predicate: usize) -> Option<bool> {
        self.observations[self.components.of[predicate]].1
    }

    /// The first rewriting steps of a witness: each rule with the atom that it gives.
    pub fn witness_steps(&self, witness: usize, count: usize) -> Vec<(usize, Term)> {
        let witnesses = &self.observability.witnesses;
        let (mut rules, mut evidence): (Vec<u32>, _) = (Vec::new(), &witnesses[witness].evidence);
        let mut member = 0;
        while rules.len() < count {
            match evidence {
                Evidence::Loop(path) => rules.extend(path),
                Evidence::Reaches { path, witness } => {
                    rules.extend(path);
                    evidence = &witnesses[*witness].evidence;
                }
                Evidence::Family(family) => {
                    rules.extend(family.path_from(member).take(count));
                    member = (family.scale * member + family.offset).min(1000);
                }
            }
        }
        let mut atom = witnesses[witness].atom.clone();
        let mut unused = atom.variables().max().map_or(0, |highest| highest + 1);
        let step = |&rule: &u32| {
            let (first_new, mut new) = (unused, FxHashMap::default());
            let rewritten = verify::rewrite(&self.horn, &atom, rule, &mut unused)?;
            // New variables take the next numbers, so that they print as the next letters.
            atom = rewritten.map_variables(|variable| {
                let next = first_new + new.len() as u32;
                Term::Var(if variable < first_new { variable } else { *new.entry(variable).or_insert(next) })
            });
            unused = first_new + new.len() as u32;
            Some((rule as usize, atom.clone()))
        };
        rules[..count].iter().map_while(step).collect()
    }

    /// The coinductive invariants that lie in the heads of `predicate`.
    pub fn invariants(&self, predicate: usize) -> &[Projection] {
        let (all, clauses) =
            (&self.observation(predicate).invariants, &self.horn.predicates[predicate].clauses);
        let before = |clause: usize| all.partition_point(|invariant| invariant.clause < clause);
        &all[before(clauses.start)..before(clauses.end)]
    }
}
