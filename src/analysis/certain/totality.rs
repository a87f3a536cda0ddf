//! Proves that a goal holds for ever, and neither raises an error nor acts.
//!
//! The goal runs as in Prolog on unknown values, once in each [`Case`], and must succeed in all of
//! them. Helpers are unfolded. A lazy call is proved apart from the shapes of its arguments, and is
//! assumed if those shapes are being proved already. That is sound because each goal of such shapes
//! then has a clause whose body needs only goals of such shapes, which makes an infinite derivation.
//! Nothing reads what an assumed call builds, and nothing commits to it or fails after it, so no
//! round waits for a later one.

use rustc_hash::FxHashMap;

use super::domain::search;
use super::{MOST_NESTED_PROOFS, Shape};
use crate::analysis::Work;
use crate::analysis::symbolic::Case;
use crate::program::{Mark, PredicateId, Program};

const WORK: u64 = 600_000;

pub type Claim = (PredicateId, Vec<Shape>);
/// A set of the proofs in progress, one bit for each depth.
pub type OpenProofs = u64;

/// Remembers its answers, so it serves one program only.
#[derive(Default)]
pub struct Totality {
    answers: FxHashMap<Claim, Option<Vec<Shape>>>,
}

impl Totality {
    /// The shapes of the arguments afterwards, if every goal of these shapes has a finite or infinite
    /// derivation, raises no error and does not act. It may still reach a limit on memory or on an integer's size.
    pub fn never_fails(
        &mut self,
        program: &Program,
        predicate: PredicateId,
        args: &[Shape],
    ) -> Option<Vec<Shape>> {
        let answer = self.answers.entry((predicate, args.to_vec())).or_insert_with_key(|question| {
            let work = &Work::new(WORK);
            let mut prover = TotalityProver { program, work, open: Vec::new(), proved: FxHashMap::default() };
            let mut outputs = prover.prove(question)?.outputs.into_iter();
            Some(args.iter().map(|arg| arg.filled(&mut outputs)).collect())
        });
        answer.clone()
    }
}

#[derive(Clone, Default)]
pub struct Guarantee {
    /// What each free variable of the goal becomes, where that is known yet.
    pub outputs: Vec<Option<Shape>>,
    pub assumed: OpenProofs,
    /// Those assumed with no progress on the way to them.
    pub idle: OpenProofs,
    /// Whether some round builds an output around that of an assumed call.
    pub builds: bool,
}

pub struct TotalityProver<'p> {
    pub program: &'p Program,
    pub work: &'p Work,
    /// The proofs in progress, each with the outputs that are assumed of it.
    open: Vec<(Claim, Vec<Option<Shape>>)>,
    proved: FxHashMap<Claim, Guarantee>,
}

impl TotalityProver<'_> {
    pub fn prove(&mut self, question: &Claim) -> Option<Guarantee> {
        if let Some(depth) = self.open.iter().position(|(open, _)| open == question) {
            let outputs = self.open[depth].1.clone();
            return Some(Guarantee { outputs, assumed: 1 << depth, idle: 1 << depth, builds: false });
        }
        if let Some(summary) = self.proved.get(question) {
            return Some(summary.clone());
        }
        let depth = Some(self.open.len()).filter(|&depth| depth < MOST_NESTED_PROOFS)?;
        let outputs = vec![None; question.1.iter().map(Shape::free_variables).sum()];
        let (this, mut summary) = (1 << depth, Guarantee { outputs, ..Guarantee::default() });
        // The outputs grow until they cover what follows from assuming them.
        loop {
            self.open.push((question.clone(), summary.outputs.clone()));
            let mut next = Some(Case::default());
            while let Some(case) = next {
                next = search(self, &mut summary, question, case)?.next();
            }
            if self.open.pop()?.1 == summary.outputs || summary.assumed & this == 0 {
                break;
            }
        }
        // A loop that does not come to wait never returns.
        let mark = self.program.predicates[question.0].mark;
        let waits = mark == Mark::Waits || mark != Mark::Now && summary.builds;
        if summary.assumed & this != 0 && !waits || summary.idle & this != 0 {
            return None;
        }
        summary.assumed &= !this;
        if summary.assumed == 0 {
            self.proved.insert(question.clone(), summary.clone());
        }
        Some(summary)
    }

    /// Those whose goals wait only if they read a stream.
    pub fn inductive_proofs(&self) -> OpenProofs {
        let is_inductive = |question: &Claim| self.program.predicates[question.0].mark != Mark::Waits;
        self.open
            .iter()
            .rfold(0, |proofs, (question, _)| proofs << 1 | OpenProofs::from(is_inductive(question)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Session;
    use crate::analysis::Sign;

    /// For the stream from a positive integer on, whose step does `goal` first.
    fn never_fails(goal: &str) -> bool {
        let mut session = Session::new();
        session.consult_text("test.pl", &format!("s(N, [N|T]) :- {goal}, M is N + 1, s(M, T).")).unwrap();
        let (program, shapes) = (&session.checked.program, [Shape::Integer(Sign::Positive), Shape::Free]);
        Totality::default().never_fails(program, program.user_predicates().start, &shapes).is_some()
    }

    #[test]
    fn a_step_may_neither_fail_nor_throw_nor_act() {
        for goal in [
            "N > 0",
            "_ is 60 // N",
            "( N mod 2 =:= 0 ; N mod 2 =\\= 0 )",
            "( N < 0 -> throw(negative) ; true )",
            "( member(X, [1, 2]) *-> X > 1 ; fail )",
            "call(( N > 5, ! ; true ))",
        ] {
            assert!(never_fails(goal), "{goal}");
        }
        for goal in [
            "N > 1",
            "_ is 60 // (N - 9)",
            "( N > 9 -> throw(large) ; true )",
            "( member(X, [1, 2]) -> X > 1 ; true )",
            "( member(X, [1, 2]) *-> X > 2 ; true )",
            "write(N)",
            "nl",
        ] {
            assert!(!never_fails(goal), "{goal}");
        }
    }
}
