//! Which predicates call one another.

use petgraph::graph::{DiGraph, NodeIndex};

use rustc_hash::FxHashSet;

use super::{Builtin, Goal, Kind, Origin, Program, Target};
use crate::term::Term;

impl Program {
    /// Whether all that `goal` leads to is conjunctions and disjunctions of unifications and the user's
    /// predicates. Then its instances can do nothing that it cannot do.
    pub fn is_pure(&self, goal: &Term) -> bool {
        let (mut todo, mut met) = (vec![goal.clone()], FxHashSet::default());
        while let Some(goal) = todo.pop() {
            match (self.goal(&goal, Origin::User), self.target(&goal, Origin::User)) {
                (Goal::True | Goal::Fail, _) | (Goal::Call(_), Target::Builtin(Builtin::Unify)) => {}
                (Goal::And(first, second) | Goal::Or(first, second), _) => todo.extend([first, second]),
                (Goal::Call(_), Target::Predicate(id)) if self.predicates[id].origin == Origin::User => {
                    let clauses = if met.insert(id) { &self.predicates[id].clauses[..] } else { &[] };
                    todo.extend(
                        clauses.iter().map(|clause| clause.body.clone()).filter(|body| *body != Term::TRUE),
                    );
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
                let Target::Predicate(id) = self.target(part, Origin::User) else { continue };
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

    /// The graph of direct calls from the user's predicates. Its nodes are all predicate ids.
    pub fn of_user_predicates(program: &Program) -> Components {
        let mut callees = vec![Vec::new(); program.predicates.len()];
        for id in program.user_predicates() {
            for clause in &program.predicates[id].clauses {
                for goal in program.calls(&clause.body, Origin::User).into_iter().filter_map(|call| call.goal)
                {
                    if let Target::Predicate(callee) = program.target(&goal, Origin::User) {
                        callees[id].push(callee);
                    }
                }
            }
        }
        Components::new(callees)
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
