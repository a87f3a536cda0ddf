//! The paths through one call, as far as the calls that stand for themselves in a graph.

use super::{Call, ClauseId, Clauses, Event, Fact, Filter, Obstacle, Pattern, Run};
use crate::check::{Question, Work};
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

#[derive(Default)]
pub struct Paths {
    pub calls: Vec<Path>,
    pub answers: Vec<(Path, Pattern)>,
    pub may_raise: bool,
    /// It writes, or is the query and has an answer.
    pub may_show: bool,
    pub has_open_lists: bool,
}

/// The paths of node `from`. `node_for` gives the number of a node that covers a call.
pub fn explore(
    clauses: &Clauses<'_>,
    question: &Question,
    precision: &Precision,
    (nodes, from): (&mut Vec<Node>, usize),
    node_for: &mut impl FnMut(&mut Vec<Node>, PredicateId, Pattern) -> Result<usize, Obstacle>,
    work: &Work,
) -> Result<Paths, Obstacle> {
    let mut run = Run::new(clauses, question, &nodes[from].goal, &precision.filter, work);
    run.is_lazy = precision.is_lazy;
    match nodes[from].predicate {
        Some(predicate) => run.call(predicate),
        None => run.ask(),
    }
    let mut paths = Paths::default();
    loop {
        let call = match run.next()? {
            Event::Exhausted => return Ok(Paths { has_open_lists: run.has_open_lists, ..paths }),
            Event::Call(call) => call,
            Event::Answer if from != ROOT => {
                let (goal, facts) = (run.resolve(&run.goal)?, run.conditions()?.0);
                let path = Path { from, goal: goal.clone(), facts, to: from, end: goal, clause: None };
                paths.answers.push((path, run.pattern_of(&run.goal)?));
                continue;
            }
            event => {
                *if matches!(event, Event::Raises) { &mut paths.may_raise } else { &mut paths.may_show } =
                    true;
                continue;
            }
        };
        let may_wait = run.may_wait(&call)?;
        if may_wait && !precision.is_lazy {
            return Err(Obstacle::Waits);
        }
        if !may_wait && let Some(tag) = in_place(&mut run, clauses, precision, &call) {
            run.enter(call, tag);
            continue;
        }
        if may_wait {
            // It runs later, on whatever its variables have become.
            run.skip(&call)?;
        }
        let to = node_for(nodes, call.predicate, run.pattern_of(&call.goal)?)?;
        let (goal, end, facts) = (run.resolve(&run.goal)?, run.resolve(&call.goal)?, run.conditions()?.0);
        paths.calls.push(Path { from, goal, facts, to, end, clause: call.clause });
        match &nodes[to].answer {
            _ if may_wait => {}
            Some(answer) => run.assume(&call, to, &nodes[to].goal, answer)?,
            None => run.fail(),
        }
    }
}

/// The tag for running `call` in place, if it is to be. A tag counts the calls around, and the recursive ones.
fn in_place(run: &mut Run<'_>, clauses: &Clauses<'_>, precision: &Precision, call: &Call) -> Option<usize> {
    let (recursive, nesting) = (call.tag / (MOST_NESTING + 1), call.tag % (MOST_NESTING + 1));
    let recursive = recursive + usize::from(clauses.recurs(call.predicate));
    (recursive <= precision.unfoldings && nesting < MOST_NESTING && run.affords(call, precision.branching))
        .then_some(recursive * (MOST_NESTING + 1) + nesting + 1)
}
