//! Which predicates call one another.

use std::ops::Range;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use super::{Builtin, Goal, Kind, Origin, PredicateId, Program, Target};
use crate::term::Term;

impl Program {
    /// Whether all that `goal` leads to is conjunctions and disjunctions of unifications and the user's
    /// predicates. Then its instances can do nothing that it cannot do.
    pub fn is_pure(&self, goal: &Term) -> bool {
        let (mut todo, mut met) = (vec![self.lower(goal, Origin::User)], FxHashSet::default());
        while let Some(body) = todo.pop() {
            match (body.goal(), body.target()) {
                (Goal::True | Goal::Fail, _) | (_, Target::Builtin(Builtin::Unify)) => {}
                (Goal::And(first, second) | Goal::Or(first, second), _) => todo.extend([first, second]),
                (_, Target::Predicate(id)) if self.predicates[id].origin == Origin::User => {
                    let rules = met.insert(id).then(|| self.predicates[id].rules());
                    todo.extend(rules.into_iter().flatten().map(|(_, body)| body.clone()));
                }
                _ => return false,
            }
        }
        true
    }

    /// Whether `goal` names a coinductive predicate, or one of the user's whose rules do so in turn.
    pub fn leads_to_coinduction(&self, goal: &Term) -> bool {
        let (mut todo, mut met) = (vec![goal], FxHashSet::default());
        while let Some(body) = todo.pop() {
            for part in body.subterms() {
                let Some(id) = self.callee(part) else { continue };
                let predicate = &self.predicates[id];
                if predicate.kind == Kind::Coinductive {
                    return true;
                }
                if predicate.origin == Origin::User && met.insert(id) {
                    todo.extend(predicate.clauses.iter().map(|clause| &clause.body));
                }
            }
        }
        false
    }
}

/// The strongly connected components of a graph on `0..n`.
pub struct Components {
    /// Each component comes after those that it has an edge to.
    pub members: Vec<Vec<usize>>,
    /// For each node, its component.
    pub of: Vec<usize>,
    /// For each node, whether it lies on a cycle.
    pub recursive: Vec<bool>,
    pub successors: Vec<Vec<usize>>,
}

impl Components {
    pub fn new(mut successors: Vec<Vec<usize>>) -> Components {
        let mut graph = DiGraph::<(), ()>::with_capacity(successors.len(), 0);
        successors.iter().for_each(|_| _ = graph.add_node(()));
        for (from, targets) in successors.iter_mut().enumerate() {
            targets.sort_unstable();
            targets.dedup();
            targets.iter().for_each(|&to| _ = graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ()));
        }
        // Unlike petgraph's Tarjan, its Kosaraju does not recurse.
        let mut members: Vec<Vec<usize>> = petgraph::algo::kosaraju_scc(&graph)
            .into_iter()
            .map(|component| component.into_iter().map(NodeIndex::index).collect())
            .collect();
        let (mut of, mut recursive) = (vec![0; successors.len()], vec![false; successors.len()]);
        for (number, component) in members.iter_mut().enumerate() {
            component.sort_unstable();
            for &node in &*component {
                of[node] = number;
                recursive[node] = component.len() > 1 || successors[node].contains(&node);
            }
        }
        Components { members, of, recursive, successors }
    }

    /// The graph of direct calls from `callers`. Its nodes are all predicate ids.
    pub fn of_calls(program: &Program, callers: Range<PredicateId>) -> Components {
        let callees =
            |id| if callers.contains(&id) { program.predicates[id].callees().collect() } else { Vec::new() };
        Components::new((0..program.predicates.len()).map(callees).collect())
    }

    /// The components that have a cycle.
    pub fn cycles(&self) -> impl Iterator<Item = &Vec<usize>> {
        self.members.iter().filter(|members| self.recursive[members[0]])
    }

    /// For each node, those with an edge to it.
    pub fn predecessors(&self) -> Vec<Vec<usize>> {
        let mut predecessors = vec![Vec::new(); self.successors.len()];
        for (from, targets) in self.successors.iter().enumerate() {
            targets.iter().for_each(|&to| predecessors[to].push(from));
        }
        predecessors
    }
}
