//! The checker: the paper's GC3, and beside it a verdict on observability that rests on proofs.

pub mod certificate;
pub mod ending;
pub mod ending_certificate;
pub mod flow;
mod guardedness;
mod however_bound;
pub mod lemma;
mod model;
mod observability;
mod question;
mod termination;
mod verify;
mod witness;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use crate::analysis::symbolic::renumber;
use crate::program::{Components, Program};
use crate::syntax::source::Place;
use crate::term::Term;
use certificate::Evidence;
use features::Feature;
use guardedness::{BATCH, Depth, Observations};
use horn::Horn;
use model::arena::Arena;
use observability::Decider;

pub use crate::analysis::{Spent, Work};
pub use guardedness::{LIVENESS_DEPTH, Observation, Projection, UnguardedLoop, tree};
pub use model::{classes, features, horn, measures};
pub use observability::{Finding, Observability};
pub use question::{Database, Given, Question, letter, parsed_list};

/// Everything that the checker found. Predicates are numbered as in `horn`.
pub struct Analysis {
    pub horn: Horn,
    pub components: Components,
    pub observability: Observability,
    brief: Observations,
    /// Takes the place of `brief` in reports, once it has been asked for.
    full: OnceLock<Observations>,
    /// For each component.
    ends_however_bound: Vec<bool>,
}

impl Analysis {
    /// Checks `program`. Returns `None` if `interrupt` is set meanwhile.
    pub fn of(program: &Program, interrupt: &AtomicBool) -> Option<Analysis> {
        let horn = Horn::of(program);
        let components = horn.components();
        let count = components.members.len();
        let is_wanted = |_: &usize| !interrupt.load(Ordering::Relaxed);
        let decide = || {
            let (mut decider, mut arena) = (Decider::new(&horn, &components), Arena::default());
            (0..count).take_while(is_wanted).for_each(|component| decider.decide(&mut arena, component));
            decider.result
        };
        let observe = || Observations::new(&horn, &components, Depth::Brief, interrupt);
        let (observability, brief) =
            if count > BATCH { rayon::join(decide, observe) } else { (decide(), observe()) };
        let ends_however_bound = however_bound::proved(program, &horn, &components, interrupt);
        let analysis =
            Analysis { horn, components, observability, brief, full: OnceLock::new(), ends_however_bound };
        (!interrupt.load(Ordering::Relaxed)).then_some(analysis)
    }

    /// Gives GC3 the time that a consult could not.
    pub fn deepen(&self) {
        if self.brief.ran_short {
            self.full.get_or_init(|| {
                Observations::new(&self.horn, &self.components, Depth::Full, &AtomicBool::new(false))
            });
        }
    }

    fn deepest(&self) -> &Observations {
        self.full.get().unwrap_or(&self.brief)
    }

    pub fn finding(&self, predicate: usize) -> &Finding {
        &self.observability.findings[predicate]
    }

    /// What keeps rewriting from following the clause at `place`, unless that is a goal known only at run time.
    pub fn feature_at(&self, place: &Place) -> Option<Feature> {
        let is_there =
            |own: &Place| Arc::ptr_eq(&own.source, &place.source) && own.span.start == place.span.start;
        self.horn.predicates.iter().find(|own| own.opaque_call.as_ref().is_some_and(is_there))?.feature
    }

    /// Whether the recursion that `predicate` is part of is proved to rewrite finitely, whatever the other
    /// goals of its clauses bind. No proof is sought for a recursion without a coinductive predicate.
    pub fn ends_however_bound(&self, predicate: usize) -> bool {
        self.ends_however_bound[self.components.of[predicate]]
    }

    /// What GC3 observed in the recursion that `predicate` is part of.
    pub fn observation(&self, predicate: usize) -> &Observation {
        &self.deepest().of[self.components.of[predicate]].0
    }

    pub fn live(&self, predicate: usize) -> Option<bool> {
        let (observation, goes_on) = &self.deepest().of[self.components.of[predicate]];
        if observation.guarded() != Some(false) || observation.guarded_transition || *goes_on == Some(false) {
            return *goes_on;
        }
        // Past an unguarded loop GC3 does not look, so it offers no invariant to confirm.
        matches!(self.finding(predicate), Finding::Infinite(_)).then_some(false)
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
        let mut unused = atom.variable_bound();
        let step = |&rule: &u32| {
            let mut met = Vec::from_iter(0..unused);
            let rewritten = verify::rewrite(&self.horn, &atom, rule, &mut unused)?;
            // New variables take the next numbers, so that they print as the next letters.
            atom = rewritten.map_variables(|variable| renumber(&mut met, variable));
            unused = met.len() as u32;
            Some((rule as usize, atom.clone()))
        };
        rules[..count].iter().map_while(step).collect()
    }

    /// The coinductive invariants that lie in the heads of `predicate`.
    pub fn invariants(&self, predicate: usize) -> &[Projection] {
        let all = &self.observation(predicate).invariants;
        let clauses = &self.horn.predicates[predicate].clauses;
        let before = |clause: usize| all.partition_point(|invariant| invariant.clause < clause);
        &all[before(clauses.start)..before(clauses.end)]
    }
}
