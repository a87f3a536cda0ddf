//! The paths through one call, as far as the calls that stand for themselves in a graph.

use std::collections::BTreeSet;

use super::{Advance, Class, Classes, ClauseId, Fact, Filter, Inquiry, Obstacle, Pattern};
use crate::analysis::symbolic::{Call, Run};
use crate::check::Given;
use crate::program::PredicateId;
use crate::term::Term;

/// The node of the query.
pub const ROOT: usize = 0;

/// Calls that cannot branch are run in place, to this depth.
const MOST_NESTING: usize = 12;

/// The calls of one form.
#[derive(Clone, Debug)]
pub struct Node {
    /// `None` for the query.
    pub predicate: Option<PredicateId>,
    pub goal: Pattern,
    /// It covers the goal of every call that has succeeded. `None` if none does.
    pub answer: Option<Pattern>,
}

#[derive(Clone, PartialEq, Default, Debug)]
pub struct Precision {
    /// Calls are run in place for as long as a path has no more alternatives than this.
    pub branching: u32,
    /// How many calls of recursive predicates may be run in place, one within another.
    pub unfoldings: usize,
    pub filter: Filter,
    /// Goals may be left pending.
    pub is_lazy: bool,
}

/// From a call to one of its answers, or to a call that it makes.
#[derive(Clone, Debug)]
pub struct Path {
    pub from: usize,
    /// The instance of that node's goal that takes the path.
    pub goal: Term,
    pub facts: Vec<Fact>,
    /// For a call: its node, and its goal. For an answer they are `from` and `goal`.
    pub to: usize,
    pub end: Term,
    pub clause: Option<ClauseId>,
}

#[derive(Clone, Default)]
pub struct Paths {
    pub calls: Vec<Path>,
    pub answers: Vec<(Path, Pattern)>,
    pub may_raise: bool,
    /// It writes, or is the query and has an answer.
    pub may_show: bool,
    pub has_open_lists: bool,
    /// For the query: its unbound variables that some answer may leave less than ground.
    pub loose: BTreeSet<u32>,
}

/// The paths of node `from`. `node_for` gives the number of a node that covers a call.
pub fn explore(
    inquiry @ Inquiry { question, work, .. }: Inquiry<'_>,
    precision: &Precision,
    (nodes, from): (&mut Vec<Node>, usize),
    node_for: &mut impl FnMut(&mut Vec<Node>, PredicateId, Pattern) -> Result<usize, Obstacle>,
) -> Result<Paths, Obstacle> {
    let mut run = inquiry.run_of(nodes[from].predicate, nodes[from].goal.clone(), &precision.filter);
    run.domain.is_lazy = precision.is_lazy;
    let mut paths = Paths::default();
    loop {
        match run.advance()? {
            Advance::Exhausted => return Ok(Paths { has_open_lists: run.domain.has_open_lists, ..paths }),
            Advance::Raises => paths.may_raise = true,
            Advance::Writes => paths.may_show = true,
            Advance::Answer if from == ROOT => {
                paths.may_show = true;
                let is_loose = |variable: u32| {
                    question.given[variable as usize] == Given::Unbound
                        && run.class_of(&Term::Var(variable)) > Class::Ground
                };
                paths.loose.extend((0..question.given.len() as u32).filter(|&variable| is_loose(variable)));
            }
            Advance::Answer => {
                let (goal, facts) = (run.goal(), run.conditions().0);
                let path = Path { from, goal: goal.clone(), facts, to: from, end: goal, clause: None };
                paths.answers.push((path, run.pattern_of(&run.domain.pattern.term)));
            }
            Advance::Call(call) => {
                let may_wait = run.may_wait(&call);
                work.spend(0)?;
                if may_wait && !precision.is_lazy {
                    return Err(Obstacle::Waits);
                } else if may_wait {
                    // It runs now or later, on whatever its variables have become.
                    run.give([&call.goal], Class::Any);
                } else if let Some(tag) = in_place(&mut run, precision, &call) {
                    run.enter(call, tag);
                    continue;
                }
                let to = node_for(nodes, call.predicate, run.pattern_of(&call.goal))?;
                let (goal, end, facts) = (run.goal(), run.store.resolve(&call.goal), run.conditions().0);
                paths.calls.push(Path { from, goal, facts, to, end, clause: call.clause() });
                match &nodes[to].answer {
                    _ if may_wait => {}
                    Some(answer) => run.assume(&call, to, &nodes[to].goal, answer)?,
                    None => run.require(false),
                }
            }
        }
    }
}

/// The tag for running `call` in place, if it is to be. A tag counts the calls around, and the recursive ones.
fn in_place(run: &mut Run<'_, Classes<'_>>, precision: &Precision, call: &Call) -> Option<usize> {
    let (recursive, nesting) = (call.site.tag / (MOST_NESTING + 1), call.site.tag % (MOST_NESTING + 1));
    let recursive = recursive + usize::from(run.domain.clauses.recurs(call.predicate));
    (recursive <= precision.unfoldings && nesting < MOST_NESTING).then_some(())?;
    let count = run.candidates(call, 0).take(precision.branching as usize + 1).count() as u32;
    let branching = run.domain.branching.saturating_mul(count);
    run.domain.branching = (count <= 1 || branching <= precision.branching).then_some(branching)?;
    Some(recursive * (MOST_NESTING + 1) + nesting + 1)
}
