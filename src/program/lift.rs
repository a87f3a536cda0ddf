//! Reads `ones(L) :- L = [1|T], ones(T).` as `ones([1|T]) :- ones(T).`

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::call_graph::Components;
use super::{Builtin, Clause, Goal, Kind, Origin, PredicateId, Program, Target, is_control};
use crate::term::{Substitution, Symbol, Term};

/// Each move rewrites the clause and may enlarge it, so both are bounded.
const MOST_MOVES: usize = 16;
const MOST_COPIED_NODES: usize = 10_000;

pub fn lift_unifications(program: &mut Program, components: &Components) {
    let pure = pure_predicates(program, components);
    for id in program.user_predicates() {
        let predicate = &program.predicates[id];
        // Here the move would change neither a verdict nor the choice of a clause.
        if !components.recursive[id] && predicate.kind == Kind::Inductive && predicate.clauses.len() == 1 {
            continue;
        }
        let lifter = Lifter { program, components, pure: &pure, id };
        let clauses = predicate.clauses.iter().map(|clause| lifter.lifted(clause)).collect();
        Arc::make_mut(&mut program.predicates[id]).clauses = clauses;
    }
}

/// For each predicate, whether it reaches only Horn clauses and arithmetic, so that the order of
/// its goals does not change its answers.
fn pure_predicates(program: &Program, components: &Components) -> Vec<bool> {
    let mut pure = vec![false; program.predicates.len()];
    for members in &components.members {
        let is_pure = |id: PredicateId| {
            let predicate = &program.predicates[id];
            let mut goals = predicate.clauses.iter().flat_map(|clause| clause.body.operands(Symbol::COMMA));
            predicate.origin == Origin::User
                && goals.all(|goal| match program.target(goal, Origin::User) {
                    _ if *goal == Term::TRUE => true,
                    Target::Predicate(callee) => pure[callee] || components.of[callee] == components.of[id],
                    Target::Builtin(builtin) => builtin.is_logical(),
                    Target::Undefined => false,
                })
        };
        if members.iter().all(|&id| is_pure(id)) {
            members.iter().for_each(|&id| pure[id] = true);
        }
    }
    pure
}

struct Lifter<'p> {
    program: &'p Program,
    components: &'p Components,
    pure: &'p [bool],
    id: PredicateId,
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
                _ if **goal == Term::TRUE => {}
                Target::Builtin(Builtin::Unify) => {
                    candidates.next()?;
                    for (side, value) in
                        [(&goal.args()[0], &goal.args()[1]), (&goal.args()[1], &goal.args()[0])]
                    {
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
                Target::Builtin(builtin) if builtin.is_logical() => {}
                Target::Predicate(callee) if self.pure[callee] => after_call = true,
                _ => return None,
            }
            used_earlier.extend(goal.variables());
        }
        None
    }

    /// Whether `value` is a constructor around something that a recursive call receives.
    fn guards_recursion(&self, value: &Term, goals: &[&Term]) -> bool {
        let inside: FxHashSet<u32> = value.variables().collect();
        matches!(value, Term::Compound(_))
            && goals.iter().any(|goal| {
                matches!(self.program.goal(goal, Origin::User), Goal::Call(_))
                    && matches!(self.program.target(goal, Origin::User),
                        Target::Predicate(callee) if self.components.of[callee] == self.components.of[self.id])
                    && goal.variables().any(|variable| inside.contains(&variable))
            })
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
