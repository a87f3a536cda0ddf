//! Proves that a goal holds for ever and raises no error.
//!
//! The goal runs as in Prolog on unknown values, once in each [`World`], and must succeed in all of
//! them. Helpers are unfolded. A lazy call is proved apart from the shapes of its arguments, and is
//! assumed if those shapes are being proved already. That is sound because each goal of such shapes
//! then has a clause whose body needs only goals of such shapes, which makes an infinite derivation.
//! Nothing reads what an assumed call builds, and nothing commits to it or fails after it, so no
//! round waits for a later one.

use rustc_hash::FxHashMap;

use super::run::Run;
use super::world::World;
use super::{Budget, MOST_NESTED_PROOFS, Shape};
use crate::program::{Kind, Origin, PredicateId, Program};

const WORK: usize = 200_000;

pub type Question = (PredicateId, Vec<Shape>);
/// A set of the proofs in progress, one bit for each depth.
pub type Proofs = u64;

/// Remembers its answers, so it serves one program only.
#[derive(Default)]
pub struct Totality {
    answers: FxHashMap<Question, Option<Vec<Shape>>>,
}

impl Totality {
    /// The shapes of the arguments afterwards, if every goal of these shapes has a finite or infinite
    /// derivation and raises no error. It may still reach a limit on memory or on an integer's size.
    pub fn never_fails(
        &mut self,
        program: &Program,
        predicate: PredicateId,
        args: &[Shape],
    ) -> Option<Vec<Shape>> {
        let answer = self.answers.entry((predicate, args.to_vec())).or_insert_with_key(|question| {
            let mut prover =
                Prover { program, budget: Budget(WORK), open: Vec::new(), proved: FxHashMap::default() };
            let mut outputs = prover.prove(question)?.outputs.into_iter();
            Some(args.iter().map(|arg| arg.filled(&mut outputs)).collect())
        });
        answer.clone()
    }
}

#[derive(Clone, Default)]
pub struct Summary {
    /// What each free variable of the goal becomes, where that is known yet.
    pub outputs: Vec<Option<Shape>>,
    pub assumed: Proofs,
    /// Those assumed with no progress on the way to them.
    pub idle: Proofs,
    /// Whether some round builds an output around that of an assumed call.
    pub builds: bool,
}

pub struct Prover<'p> {
    pub program: &'p Program,
    pub budget: Budget,
    /// The proofs in progress, each with the outputs that are assumed of it.
    open: Vec<(Question, Vec<Option<Shape>>)>,
    proved: FxHashMap<Question, Summary>,
}

impl Prover<'_> {
    pub fn prove(&mut self, question: &Question) -> Option<Summary> {
        if self.is_unread_lines(question) {
            return Some(Summary { outputs: vec![Some(Shape::Any)], ..Summary::default() });
        }
        if let Some(depth) = self.open.iter().position(|(open, _)| open == question) {
            let outputs = self.open[depth].1.clone();
            return Some(Summary { outputs, assumed: 1 << depth, idle: 1 << depth, builds: false });
        }
        if let Some(summary) = self.proved.get(question) {
            return Some(summary.clone());
        }
        let depth = Some(self.open.len()).filter(|&depth| depth < MOST_NESTED_PROOFS)?;
        let outputs = vec![None; question.1.iter().map(Shape::free_variables).sum()];
        let (this, mut summary) = (1 << depth, Summary { outputs, ..Summary::default() });
        // The outputs grow until they cover what follows from assuming them.
        loop {
            self.open.push((question.clone(), summary.outputs.clone()));
            let mut worlds = Some(World::default());
            while let Some(mut world) = worlds {
                Run::search(self, &mut summary, &mut world, question)?;
                worlds = world.next();
            }
            if self.open.pop()?.1 == summary.outputs || summary.assumed & this == 0 {
                break;
            }
        }
        // An inductive loop that builds nothing is not run lazily, and never returns.
        let never_returns = summary.assumed & this != 0 && self.is_inductive(question.0) && !summary.builds;
        if never_returns || summary.idle & this != 0 {
            return None;
        }
        summary.assumed &= !this;
        if summary.assumed == 0 {
            self.proved.insert(question.clone(), summary.clone());
        }
        Some(summary)
    }

    /// Whatever the input turns out to be, it is some list of lines.
    fn is_unread_lines(&self, (predicate, args): &Question) -> bool {
        let predicate = &self.program.predicates[*predicate];
        matches!(&args[..], [place, Shape::Free] if place.free_variables() == 0)
            && predicate.origin == Origin::Library
            && predicate.functor.name.name() == "$lines"
    }

    pub fn current_arguments(&self) -> Option<&[Shape]> {
        self.open.last().map(|((_, args), _)| args.as_slice())
    }

    fn is_inductive(&self, predicate: PredicateId) -> bool {
        self.program.predicates[predicate].kind == Kind::Inductive
    }

    pub fn inductive_proofs(&self) -> Proofs {
        let bits = self.open.iter().map(|(question, _)| Proofs::from(self.is_inductive(question.0)));
        bits.rfold(0, |proofs, bit| proofs << 1 | bit)
    }
}
