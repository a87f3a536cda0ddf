//! Proves that a call has at most one derivation, so that closing its loop loses no answer.
//!
//! A recursive call may be assumed to have at most one: two derivations would part at some finite
//! depth, and no call on the way has a choice. Closing a loop also makes its rounds equal, which
//! would lose answers of `any([_|T]) :- any(T).` So a predicate on a loop must determine all of its
//! arguments too. It may assume that of a recursive call under a constructor: if the call determines
//! them to one depth, the clause does so to the next.

use rustc_hash::FxHashMap;

use super::exclusion::{arguments, clauses_exclude_one_another};
use super::{Budget, MOST_NESTED_PROOFS};
use crate::program::builtin::varies;
use crate::program::{ArgumentSet, Builtin, Clause, Goal, Origin, PredicateId, Program, Target};
use crate::term::{Substitution, Term};

/// Enough to read a large table of facts.
const WORK: usize = 2_000_000;

type Question = (PredicateId, ArgumentSet);

/// Whether every call whose `given` arguments are ground, though maybe cyclic, has at most one
/// derivation, finite or infinite, and leaves nothing open in a loop.
pub fn is_functional(program: &Program, predicate: PredicateId, given: ArgumentSet) -> bool {
    let mut prover = Prover { program, budget: Budget(WORK), open: Vec::new(), proved: FxHashMap::default() };
    prover.prove((predicate, given)).is_some()
}

/// How much is known of a variable or an argument, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Known {
    Nothing,
    /// Determined as far as an assumed call determines it.
    Promised,
    /// Determined further than that.
    Built,
    Ground,
}

#[derive(Clone)]
struct Summary {
    args: Vec<Known>,
    /// The depth of the outermost proof that it assumes, or `usize::MAX`.
    assumes: usize,
}

/// One way through the branches of a clause.
#[derive(Clone)]
struct Path {
    head: Term,
    /// The next one is last.
    goals: Vec<Term>,
    known: FxHashMap<u32, Known>,
}

impl Path {
    fn knows(&self, term: &Term) -> Known {
        let each = term.variables().map(|variable| *self.known.get(&variable).unwrap_or(&Known::Nothing));
        match each.min().unwrap_or(Known::Ground) {
            Known::Promised if !term.args().is_empty() => Known::Built,
            least => least,
        }
    }

    fn is_ground(&self, term: &Term) -> bool {
        self.knows(term) == Known::Ground
    }

    fn learn(&mut self, term: &Term, known: Known) {
        // What is determined only to some depth says less about its parts.
        if known == Known::Ground || term.args().is_empty() {
            for variable in term.variables() {
                self.known.entry(variable).and_modify(|old| *old = known.max(*old)).or_insert(known);
            }
        }
    }

    fn unify(&mut self, left: &Term, right: &Term, budget: &mut Budget) -> Option<()> {
        for (side, value) in [(left, right), (right, left)] {
            if self.is_ground(value) {
                self.learn(side, Known::Ground);
                return Some(());
            }
        }
        for (side, value) in [(left, right), (right, left)] {
            if let &Term::Var(variable) = side
                && self.knows(side) == Known::Nothing
                && !value.mentions(variable)
            {
                let binding = Substitution::single(variable, value.clone());
                return self.goals.iter_mut().chain([&mut self.head]).try_for_each(|term| {
                    *term = binding.apply(term);
                    budget.spend(term.size())
                });
            }
        }
        Some(())
    }
}

struct Prover<'p> {
    program: &'p Program,
    budget: Budget,
    open: Vec<Question>,
    proved: FxHashMap<Question, Summary>,
}

impl Prover<'_> {
    fn prove(&mut self, question @ (id, given): Question) -> Option<Summary> {
        let predicate = &self.program.predicates[id];
        let (arity, depth) = (predicate.functor.arity as usize, self.open.len());
        if let Some(assumes) = self.open.iter().position(|&open| open == question) {
            return Some(Summary { args: vec![Known::Promised; arity], assumes });
        }
        if let Some(summary) = self.proved.get(&question) {
            return Some(summary.clone());
        }
        if depth == MOST_NESTED_PROOFS || !predicate.is_plain() || arity > ArgumentSet::BITS as usize {
            return None;
        }
        self.open.push(question);
        let mut summary = Summary { args: vec![Known::Ground; arity], assumes: usize::MAX };
        for clause in &predicate.clauses {
            self.budget.spend(clause.head.size() + clause.body.size())?;
            let mut paths = vec![entry(clause, given)];
            while let Some(path) = paths.pop() {
                self.follow(path, predicate.origin, &mut paths, &mut summary)?;
            }
        }
        clauses_exclude_one_another(self.program, predicate, given, &mut self.budget)?;
        self.open.pop();
        if summary.assumes <= depth && summary.args.iter().any(|&known| known < Known::Built) {
            return None;
        }
        if summary.assumes == depth {
            summary = Summary { args: vec![Known::Ground; arity], assumes: usize::MAX };
        }
        if summary.assumes == usize::MAX {
            self.proved.insert(question, summary.clone());
        }
        Some(summary)
    }

    fn follow(
        &mut self,
        mut path: Path,
        origin: Origin,
        others: &mut Vec<Path>,
        summary: &mut Summary,
    ) -> Option<()> {
        while let Some(goal) = path.goals.pop() {
            let goal_kind = self.program.goal(&goal, origin);
            self.budget.spend(if matches!(goal_kind, Goal::And(..)) { 1 } else { goal.size() })?;
            match goal_kind {
                Goal::True | Goal::Cut => {}
                Goal::Fail => return Some(()),
                Goal::And(first, second) => path.goals.extend([second, first]),
                _ if varies(&goal) => return None,
                Goal::Not(test) if path.is_ground(&test) => {}
                Goal::If { condition, then, otherwise, soft: false } if path.is_ground(&condition) => {
                    self.budget.spend(path.goals.len() + path.known.len())?;
                    let mut other = path.clone();
                    other.goals.push(otherwise);
                    others.push(other);
                    path.goals.push(then);
                }
                Goal::Call(goal) => match (self.program.target(&goal, origin), goal.args()) {
                    (Target::Builtin(Builtin::Throw), _) => return Some(()),
                    (Target::Builtin(Builtin::Unify), [left, right]) => {
                        path.unify(left, right, &mut self.budget)?
                    }
                    (Target::Builtin(Builtin::Is | Builtin::Compare), [result, inputs @ ..])
                        if inputs.iter().all(|input| path.is_ground(input)) =>
                    {
                        path.learn(result, Known::Ground);
                    }
                    (Target::Builtin(_), _) if path.is_ground(&goal) => {}
                    (Target::Predicate(id), args) => {
                        let given =
                            args.iter().rfold(0, |set, arg| set << 1 | u64::from(path.is_ground(arg)));
                        let callee = self.prove((id, given))?;
                        summary.assumes = summary.assumes.min(callee.assumes);
                        args.iter().zip(callee.args).for_each(|(arg, known)| path.learn(arg, known));
                    }
                    _ => return None,
                },
                _ => return None,
            }
        }
        for (known, arg) in summary.args.iter_mut().zip(path.head.args()) {
            *known = path.knows(arg).min(*known);
        }
        self.budget.spend(path.head.size())
    }
}

fn entry(clause: &Clause, given: ArgumentSet) -> Path {
    let known = arguments(clause, given).flat_map(Term::variables).map(|variable| (variable, Known::Ground));
    Path { head: clause.head.clone(), goals: vec![clause.body.clone()], known: known.collect() }
}
