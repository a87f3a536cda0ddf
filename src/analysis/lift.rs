//! Reads `ones(L) :- L = [1|T], ones(T).` as `ones([1|T]) :- ones(T).`
//!
//! A unification that fails in the head would hide the errors of the arithmetic that it has passed. So an
//! inductive clause, which must run as in Prolog, makes such a move for the checker only.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::program::{
    Builtin, Clause, Components, Kind, Origin, PredicateId, Program, Target, is_control, positions,
};
use crate::term::{Substitution, Symbol, Term};

/// Each move rewrites the clause and may enlarge it, so both are bounded.
const MOST_MOVES: usize = 16;
const MOST_COPIED_NODES: usize = 10_000;

/// What the order of a predicate's goals can change.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Order {
    /// Nothing: it reaches only Horn clauses.
    Free,
    /// Whether its arithmetic raises an error.
    DecidesErrors,
    DecidesAnswers,
}

/// What it takes to go back on some of the moves, once the modes are known.
pub struct Moves {
    orders: Vec<Order>,
    /// The clauses of the inductive predicates, as they were written.
    written: Vec<(PredicateId, Vec<Arc<Clause>>)>,
}

pub fn lift_unifications(program: &mut Program, new: Range<PredicateId>, components: &Components) -> Moves {
    let (orders, mut written) = (orders(program, components), Vec::new());
    for id in new {
        let predicate = &program.predicates[id];
        // Here the move would change neither a verdict nor the choice of a clause, nor leave a mere equation.
        let is_only_clause = predicate.kind == Kind::Inductive && predicate.clauses.len() == 1;
        let only_unifies =
            || predicate.body(0).conjuncts().all(|goal| goal.builtin() == Some(Builtin::Unify));
        if predicate.rules().next().is_none()
            || !components.recursive[id] && is_only_clause && !only_unifies()
        {
            continue;
        }
        let lifter = Lifter { program, components, orders: &orders, id, passes: Order::DecidesErrors };
        let lifted: Vec<_> = predicate.clauses.iter().map(|clause| lifter.lifted(clause)).collect();
        if predicate.clauses.iter().zip(&lifted).any(|(written, lifted)| !Arc::ptr_eq(written, lifted)) {
            let clauses = program.replace_clauses(id, lifted);
            written.extend((program.predicates[id].kind == Kind::Inductive).then_some((id, clauses)));
        }
    }
    Moves { orders, written }
}

/// `program` with the unifications back where they were written, for a query in which a delayed goal could see
/// the difference. `None` if none was moved.
pub fn without_moves(program: &Program) -> Option<Program> {
    let mut unmoved = None;
    for id in program.user_predicates() {
        let predicate = &program.predicates[id];
        let Some(written) = predicate.written_as.as_ref().filter(|_| !predicate.is_shared) else { continue };
        let to_run = |(written, run): (&Arc<Clause>, &Arc<Clause>)| {
            if reads_before_unifying(program, written) { run.clone() } else { written.clone() }
        };
        let clauses = written.iter().zip(&predicate.clauses).map(to_run).collect();
        unmoved.get_or_insert_with(|| program.clone()).replace_clauses(id, clauses);
    }
    unmoved
}

impl Moves {
    /// Leaves the moves that would hide an error to the checker alone, and says whether there were any.
    pub fn restore_errors(self, program: &mut Program, components: &Components) -> bool {
        let mut changed = false;
        for (id, written) in self.written {
            let lifter = Lifter { program, components, orders: &self.orders, id, passes: Order::Free };
            let lifted = &program.predicates[id].clauses;
            let to_run = |(written, lifted): (&Arc<Clause>, &Arc<Clause>)| {
                let is_settled = Arc::ptr_eq(written, lifted) || reads_before_unifying(program, written);
                if is_settled { lifted.clone() } else { lifter.lifted(written) }
            };
            let clauses: Vec<_> = written.iter().zip(lifted).map(to_run).collect();
            let differs = |(run, lifted): (&Arc<Clause>, &Arc<Clause>)| {
                !Arc::ptr_eq(run, lifted) && run.body != lifted.body
            };
            if clauses.iter().zip(lifted).any(differs) {
                let lifted = program.replace_clauses(id, clauses);
                Arc::make_mut(&mut program.predicates[id]).checked_as = Some(lifted);
                changed = true;
            }
        }
        changed
    }
}

fn orders(program: &Program, components: &Components) -> Vec<Order> {
    let mut orders = vec![Order::DecidesAnswers; program.predicates.len()];
    let is_followed = |&id: &PredicateId| {
        program.predicates[id].origin == Origin::User && program.predicates[id].is_plain()
    };
    for members in components.members.iter().filter(|members| members.iter().all(is_followed)) {
        members.iter().for_each(|&id| orders[id] = Order::Free);
        let rules = members.iter().flat_map(|&id| program.predicates[id].rules());
        let order = rules
            .flat_map(|(clause, _)| clause.body.operands(Symbol::COMMA))
            .map(|goal| order_of(goal, program.target(goal, Origin::User), &orders))
            .max()
            .unwrap_or(Order::Free);
        members.iter().for_each(|&id| orders[id] = order);
    }
    orders
}

fn order_of(goal: &Term, target: Target, orders: &[Order]) -> Order {
    match target {
        _ if *goal == Term::TRUE => Order::Free,
        Target::Builtin(Builtin::Unify) => Order::Free,
        Target::Builtin(builtin) if builtin.is_logical() => Order::DecidesErrors,
        Target::Predicate(callee) => orders[callee],
        _ => Order::DecidesAnswers,
    }
}

/// Whether a goal reads a new variable that a later unification is to give a value. Such a clause
/// was not written to run from left to right.
fn reads_before_unifying(program: &Program, clause: &Clause) -> bool {
    let mut seen: FxHashSet<u32> = clause.head.variables().collect();
    let mut awaited = FxHashSet::default();
    for goal in clause.body.operands(Symbol::COMMA) {
        let reads = match program.target(goal, Origin::User) {
            Target::Builtin(Builtin::Unify) if goal.variables().any(|used| awaited.contains(&used)) => {
                return true;
            }
            Target::Builtin(Builtin::Is) => 0b10,
            Target::Builtin(builtin) if builtin.is_comparison() => 0b11,
            Target::Predicate(callee) => program.predicates[callee].reads(),
            _ => 0,
        };
        let read = positions(reads).flat_map(|position| goal.args()[position].variables());
        awaited.extend(read.filter(|variable| !seen.contains(variable)));
        seen.extend(goal.variables());
    }
    false
}

struct Lifter<'p> {
    program: &'p Program,
    components: &'p Components,
    orders: &'p [Order],
    id: PredicateId,
    /// A unification passes no goal whose order matters more than this.
    passes: Order,
}

impl Lifter<'_> {
    fn lifted(&self, clause: &Arc<Clause>) -> Arc<Clause> {
        let mut clause = clause.clone();
        for _ in 0..if clause.body == Term::TRUE { 0 } else { MOST_MOVES } {
            let mut goals: Vec<&Term> = clause.body.operands(Symbol::COMMA).collect();
            let Some((position, binding)) = self.movable(&clause.head, &goals) else { break };
            goals.remove(position);
            let body = Term::conjunction(goals.into_iter().map(|goal| binding.apply(goal)));
            clause = Arc::new(Clause { head: binding.apply(&clause.head), body, ..Clause::clone(&clause) });
        }
        clause
    }

    /// The first `Variable = Term` that can be done before the goals to its left.
    fn movable(&self, head: &Term, goals: &[&Term]) -> Option<(usize, Substitution)> {
        let mut used_earlier: FxHashSet<u32> = FxHashSet::default();
        let (mut after_call, mut candidates) = (false, 0..4 * MOST_MOVES);
        for (position, goal) in goals.iter().enumerate() {
            match self.program.target(goal, Origin::User) {
                target if order_of(goal, target, self.orders) > self.passes => return None,
                Target::Builtin(Builtin::Unify) => {
                    candidates.next()?;
                    for (side, value) in goal.args().iter().zip(goal.args().iter().rev()) {
                        let &Term::Var(variable) = side else { continue };
                        if !used_earlier.contains(&variable)
                            && !value.mentions(variable)
                            && !goals.iter().any(|goal| is_called_in(variable, goal))
                            && (!after_call || self.guards_recursion(value, goals))
                            && is_cheap_to_copy(variable, value, head, goals)
                        {
                            return Some((position, Substitution::single(variable, value.clone())));
                        }
                    }
                }
                Target::Predicate(_) => after_call = true,
                _ => {}
            }
            used_earlier.extend(goal.variables());
        }
        None
    }

    /// Whether `value` is a constructor around something that a recursive call receives.
    fn guards_recursion(&self, value: &Term, goals: &[&Term]) -> bool {
        let inside: FxHashSet<u32> = value.variables().collect();
        let recurs = |callee: PredicateId| self.components.of[callee] == self.components.of[self.id];
        let recursions = goals.iter().filter(|goal| self.program.callee(goal).is_some_and(recurs));
        !value.is_var() && recursions.flat_map(|goal| goal.variables()).any(|own| inside.contains(&own))
    }
}

fn is_cheap_to_copy(variable: u32, value: &Term, head: &Term, goals: &[&Term]) -> bool {
    let everywhere = goals.iter().copied().chain([head]).flat_map(Term::variables);
    let copies = everywhere.filter(|&found| found == variable).count();
    copies <= 2 || copies * value.size() < MOST_COPIED_NODES
}

/// A variable goal is opaque to cuts, and its value written in its place would not be.
fn is_called_in(variable: u32, goal: &Term) -> bool {
    let holds_goals = |term: &Term| term.functor().is_some_and(is_control);
    goal.fold(holds_goals, |term, parts: &mut [bool]| parts.contains(&true) || *term == Term::Var(variable))
}
