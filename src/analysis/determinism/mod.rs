//! Proves that a call has at most one derivation, so that closing its loop loses no answer.
//!
//! A recursive call may be assumed to have at most one: two derivations would part at some finite
//! depth, and no call on the way has a choice. Closing a loop also makes its rounds equal, which
//! would lose answers of `any([_|T]) :- any(T).` So a predicate on a loop must determine all of its
//! arguments too. It may assume that of a recursive call under a constructor: if the call determines
//! them to one depth, the clause does so to the next.

mod exclusion;

use rustc_hash::FxHashMap;

use super::Work;
use super::certain::MOST_NESTED_PROOFS;
use crate::program::builtin::varies;
use crate::program::{
    ArgumentSet, Body, Builtin, Goal, Origin, PredicateId, Program, Target, applied_lambda, positions,
};
use crate::term::{Substitution, Symbol, Term};
use exclusion::{arguments, clauses_exclude_one_another};

/// Enough to read a large table of facts.
const WORK: u64 = 2_000_000;

/// A predicate, its ground arguments, and the closures among them.
type GroundCall = (PredicateId, ArgumentSet, Vec<(usize, Term)>);

/// Whether every call whose `given` arguments are ground, though maybe cyclic, has at most one
/// derivation, finite or infinite, and leaves nothing open in a loop.
pub fn is_functional(program: &Program, predicate: PredicateId, given: ArgumentSet) -> bool {
    DeterminismProver::new(program, Known::Built).prove((predicate, given, Vec::new())).is_some()
}

/// Whether `goal` has at most one derivation once the variables in `given` are ground. Unlike a loop that is to
/// be closed, it need not build in every round: a filter will do.
pub fn is_deterministic(program: &Program, goal: &Body, given: impl Iterator<Item = u32>) -> bool {
    let known = given.map(|variable| (variable, Known::Ground)).collect();
    let path = Way { head: Term::TRUE, goals: vec![goal.clone()], values: Vec::new(), known };
    DeterminismProver::new(program, Known::Promised).follow_all(path, &mut Determined::ground(0)).is_some()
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
struct Determined {
    args: Vec<Known>,
    /// The depth of the outermost proof that it assumes, or `usize::MAX`.
    assumes: usize,
}

impl Determined {
    fn ground(arity: usize) -> Determined {
        Determined { args: vec![Known::Ground; arity], assumes: usize::MAX }
    }
}

/// One way through the branches of a clause.
#[derive(Clone)]
struct Way {
    head: Term,
    /// The next one is last.
    goals: Vec<Body>,
    /// What its unifications have bound, in order.
    values: Vec<Substitution>,
    known: FxHashMap<u32, Known>,
}

impl Way {
    fn instance(&self, term: &Term, budget: &Work) -> Option<Term> {
        let apply =
            |term: Term, binding: &Substitution| budget.affords(term.size()).then(|| binding.apply(&term));
        self.values.iter().try_fold(term.clone(), apply)
    }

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

    fn unify(&mut self, left: &Term, right: &Term) {
        for (side, value) in [(left, right), (right, left)] {
            if self.is_ground(value) {
                return self.learn(side, Known::Ground);
            }
        }
        for (side, value) in [(left, right), (right, left)] {
            if let &Term::Var(variable) = side
                && self.knows(side) == Known::Nothing
                && !value.mentions(variable)
            {
                return self.values.push(Substitution::single(variable, value.clone()));
            }
        }
    }
}

struct DeterminismProver<'p> {
    program: &'p Program,
    budget: Work,
    /// How far a predicate on a loop must determine each of its arguments.
    least: Known,
    open: Vec<GroundCall>,
    proved: FxHashMap<GroundCall, Determined>,
}

impl<'p> DeterminismProver<'p> {
    fn new(program: &'p Program, least: Known) -> DeterminismProver<'p> {
        DeterminismProver {
            program,
            budget: Work::new(WORK),
            least,
            open: Vec::new(),
            proved: FxHashMap::default(),
        }
    }

    fn prove(&mut self, question: GroundCall) -> Option<Determined> {
        let (predicate, given) = (&self.program.predicates[question.0], question.1);
        let (arity, depth) = (predicate.functor.arity as usize, self.open.len());
        if let Some(assumes) = self.open.iter().position(|open| *open == question) {
            return Some(Determined { args: vec![Known::Promised; arity], assumes });
        }
        if let Some(summary) = self.proved.get(&question) {
            return Some(summary.clone());
        }
        // Only a deterministic stream is shared.
        if predicate.is_shared && predicate.reads() & !given == 0 {
            return Some(Determined::ground(arity));
        }
        if depth == MOST_NESTED_PROOFS || !predicate.is_plain() || arity > ArgumentSet::BITS as usize {
            return None;
        }
        self.open.push(question.clone());
        let mut summary = Determined::ground(arity);
        for (number, clause) in predicate.clauses.iter().enumerate() {
            self.budget.spend(clause.head.size() + clause.body.size()).ok()?;
            let known = arguments(clause, given).flat_map(Term::variables).map(|own| (own, Known::Ground));
            let pass = |(position, closure): &(usize, Term)| {
                Some(Substitution::single(clause.head.args()[*position].as_var()?, closure.shifted(APART)))
            };
            let (head, goals) = (clause.head.clone(), vec![predicate.body(number).clone()]);
            let values = question.2.iter().filter_map(pass).collect();
            self.follow_all(Way { head, goals, values, known: known.collect() }, &mut summary)?;
        }
        clauses_exclude_one_another(predicate, given, &self.budget)?;
        self.open.pop();
        let is_closure = |position: usize| question.2.iter().any(|closure| closure.0 == position);
        if summary.assumes <= depth && (0..arity).any(|at| summary.args[at] < self.least && !is_closure(at)) {
            return None;
        }
        if summary.assumes == depth {
            summary = Determined::ground(arity);
        }
        if summary.assumes == usize::MAX {
            self.proved.insert(question, summary.clone());
        }
        Some(summary)
    }

    fn follow_all(&mut self, path: Way, summary: &mut Determined) -> Option<()> {
        let mut paths = vec![path];
        while let Some(path) = paths.pop() {
            self.follow(path, &mut paths, summary)?;
        }
        Some(())
    }

    fn follow(&mut self, mut path: Way, others: &mut Vec<Way>, summary: &mut Determined) -> Option<()> {
        while let Some(body) = path.goals.pop() {
            self.budget.spend(1).ok()?;
            let is_test = |goal: &Body| {
                let goal = path.instance(goal.term(), &self.budget)?;
                Some(path.is_ground(&goal) && !varies(&goal))
            };
            match body.goal() {
                Goal::True | Goal::Cut => {}
                Goal::Fail => return Some(()),
                Goal::And(first, second) => path.goals.extend([second, first]),
                Goal::Opaque(goal) => path.goals.push(goal),
                Goal::Not(test) if is_test(&test)? => {}
                Goal::If { condition, then, otherwise, soft: false } if is_test(&condition)? => {
                    self.budget.spend(path.goals.len() + path.known.len()).ok()?;
                    let mut other = path.clone();
                    other.goals.push(otherwise);
                    others.push(other);
                    path.goals.push(then);
                }
                Goal::Meta(..) => {
                    let goal = path.instance(body.term(), &self.budget)?;
                    path.goals
                        .push(Some(self.program.lower(&goal, Origin::User)).filter(|goal| !goal.is_meta())?);
                }
                Goal::Call(_) if body.builtin() == Some(Builtin::Throw) => return Some(()),
                Goal::Call(goal) => {
                    let goal = path.instance(&goal, &self.budget)?;
                    self.call(&goal, body.target(), &mut path, summary)?;
                }
                _ => return None,
            }
        }
        let head = path.instance(&path.head, &self.budget)?;
        for (known, arg) in summary.args.iter_mut().zip(head.args()) {
            *known = path.knows(arg).min(*known);
        }
        self.budget.spend(head.size()).ok()
    }

    fn call(&mut self, goal: &Term, target: Target, path: &mut Way, summary: &mut Determined) -> Option<()> {
        self.budget.spend(goal.size()).ok().filter(|()| !varies(goal))?;
        let open = goal.args().iter().filter(|arg| !path.is_ground(arg)).count();
        match (target, goal.args()) {
            (Target::Builtin(Builtin::Unify), [left, right]) => path.unify(left, right),
            (Target::Builtin(Builtin::Is | Builtin::Compare), [result, inputs @ ..])
                if inputs.iter().all(|input| path.is_ground(input)) =>
            {
                path.learn(result, Known::Ground)
            }
            (Target::Builtin(Builtin::Succ | Builtin::Plus), _) if open == 1 => {
                path.learn(goal, Known::Ground)
            }
            (Target::Builtin(_), _) if open == 0 => {}
            (Target::Predicate(id), _) if goal.functor()?.name == Symbol::LAMBDA => {
                let is_library = self.program.predicates[id].origin != Origin::User;
                path.goals
                    .push(self.program.lower(&applied_lambda(goal).filter(|_| is_library)?, Origin::User));
            }
            (Target::Predicate(id), args) => {
                let callee = &self.program.predicates[id];
                let given = args.iter().rfold(0, |set, arg| set << 1 | u64::from(path.is_ground(arg)));
                let others =
                    positions(callee.reads() & !callee.modes.walks).filter(|_| callee.effects.calls_closure);
                let closures =
                    others.filter(|&at| args[at].functor().is_some()).map(|at| (at, closed(&args[at], path)));
                let found = self.prove((id, given, closures.collect()))?;
                summary.assumes = summary.assumes.min(found.assumes);
                args.iter().zip(found.args).for_each(|(arg, known)| path.learn(arg, known));
            }
            _ => return None,
        }
        Some(())
    }
}

/// Sets the variables of a closure apart from those of the clause that it is passed to.
const APART: u32 = 1 << 31;

/// `closure` with some constant for each ground variable, so that it means the same in another clause.
fn closed(closure: &Term, path: &Way) -> Term {
    closure.map_variables(|own| {
        if path.is_ground(&Term::Var(own)) { Term::Int(0) } else { Term::Var(own & !APART) }
    })
}
