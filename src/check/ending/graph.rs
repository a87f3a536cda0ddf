//! Finds forms of call, and of their answers, that cover all that a query can do.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Attempts, Unproved};
use crate::check::ending_certificate::Cover;
use crate::check::model::classes::{
    Class, Inquiry, Node, Obstacle, Paths, Pattern, Precision, ROOT, explore,
};
use crate::program::PredicateId;
use crate::term::{Functor, Symbol, Term};

/// The most goals of a closure that tell it from another.
const CLOSURE_GOALS: usize = 12;

pub struct ClassGraph {
    pub precision: Precision,
    pub nodes: Vec<Node>,
    /// For each node. One that the query does not reach has none.
    pub paths: Vec<Paths>,
    /// The arguments in which some answer or call has a new variable, other than the branches of trees.
    pub open_arguments: Vec<(Functor, usize)>,
}

/// Calls with the same key share a node.
type NodeKey = (PredicateId, SmallVec<[Trait; 6]>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Trait {
    Class(Class),
    Root(Option<Functor>),
}

struct GraphBuilder<'b> {
    inquiry: Inquiry<'b>,
    precision: &'b Precision,
    by_key: FxHashMap<NodeKey, usize>,
    callers: Vec<BTreeSet<usize>>,
    todo: BTreeSet<usize>,
    open_arguments: Vec<(Functor, usize)>,
    /// The arguments in which a tree goes on.
    branches: Vec<(Functor, usize)>,
}

impl ClassGraph {
    /// A `Attempts::Quick` gives up at a recursion that it could not rank.
    pub fn of(
        inquiry: Inquiry<'_>,
        mut precision: Precision,
        search: Attempts,
    ) -> Result<ClassGraph, Unproved> {
        loop {
            match ClassGraph::with(inquiry, precision.clone(), search) {
                Err(Unproved::Obstacle(Obstacle::Waits)) => precision.is_lazy = true,
                graph => return graph,
            }
        }
    }

    pub fn callees(&self) -> Vec<Vec<usize>> {
        self.paths.iter().map(|own| own.calls.iter().map(|call| call.to).collect()).collect()
    }

    pub fn cover(&self) -> Cover {
        Cover { precision: self.precision.clone(), nodes: self.nodes.clone(), callees: self.callees() }
    }

    /// Whether a built-in has made a list of terms that need not be ground.
    pub fn has_open_lists(&self) -> bool {
        self.paths.iter().any(|own| own.has_open_lists)
    }

    fn with(inquiry: Inquiry<'_>, precision: Precision, search: Attempts) -> Result<ClassGraph, Unproved> {
        let mut nodes = vec![Node { predicate: None, goal: inquiry.question.pattern(), answer: None }];
        let (mut paths, by_key, open_arguments, branches): (Vec<Paths>, _, _, _) = Default::default();
        let (callers, todo) = (vec![BTreeSet::new()], BTreeSet::from([ROOT]));
        let mut builder =
            GraphBuilder { inquiry, precision: &precision, by_key, callers, todo, open_arguments, branches };
        let mut has_open_lists = false;
        // The latest node first, as its callers are waiting for its answers.
        while let Some(from) = builder.todo.pop_last() {
            let node_for =
                &mut |nodes: &mut Vec<Node>, predicate, call| builder.node_for(nodes, from, predicate, &call);
            let found = explore(inquiry, &precision, (&mut nodes, from), node_for)?;
            has_open_lists |= found.has_open_lists;
            // A filter may yet make something of a term that is open only in places.
            let is_hopeless = search == Attempts::Quick
                && !has_open_lists
                && builder.open_arguments.is_empty()
                && nodes[from].goal.classes.iter().all(|&class| class > Class::Rigid);
            if let Some(call) = found.calls.iter().find(|call| is_hopeless && call.to == from) {
                return Err(Unproved::Unranked(call.clause));
            }
            for (_, answer) in &found.answers {
                builder.note_open_arguments(answer, 1);
                if let Some(wider) = builder.widened(nodes[from].answer.as_ref(), answer)? {
                    nodes[from].answer = Some(wider);
                    builder.todo.extend(&builder.callers[from]);
                }
            }
            paths.resize_with(nodes.len(), Paths::default);
            paths[from] = found;
        }
        // A second visit finds no calls.
        let (mut reached, mut todo) = (vec![None; nodes.len()], vec![ROOT]);
        while let Some(node) = todo.pop() {
            todo.extend(paths[node].calls.iter().map(|call| call.to));
            reached[node].get_or_insert_with(|| std::mem::take(&mut paths[node]));
        }
        builder.open_arguments.retain(|argument| !builder.branches.contains(argument));
        let (paths, open_arguments) =
            (reached.into_iter().map(Option::unwrap_or_default).collect(), builder.open_arguments);
        Ok(ClassGraph { precision, nodes, paths, open_arguments })
    }
}

impl GraphBuilder<'_> {
    fn node_for(
        &mut self,
        nodes: &mut Vec<Node>,
        caller: usize,
        predicate: PredicateId,
        call: &Pattern,
    ) -> Result<usize, Obstacle> {
        self.note_open_arguments(call, 2);
        let node = *self.by_key.entry(self.key(predicate, call)).or_insert(nodes.len());
        if let Some(goal) = self.widened(nodes.get(node).map(|node| &node.goal), call)? {
            match nodes.get_mut(node) {
                Some(known) => known.goal = goal,
                None => nodes.push(Node { predicate: Some(predicate), goal, answer: None }),
            }
            self.callers.resize_with(nodes.len(), BTreeSet::new);
            self.todo.extend(self.callers[node].iter().chain([&node]));
        }
        self.callers[node].insert(caller);
        Ok(node)
    }

    /// `None` if `known` covers `added` as it is.
    fn widened(&self, known: Option<&Pattern>, added: &Pattern) -> Result<Option<Pattern>, Obstacle> {
        let filter = &self.precision.filter;
        self.inquiry.work.spend(16 + added.term.size() * (4 + added.classes.len() / 4))?;
        Ok((!known.is_some_and(|known| known.covers(added, filter)))
            .then(|| known.unwrap_or(added).generalised(added, filter, self.inquiry.clauses)))
    }

    fn key(&self, predicate: PredicateId, call: &Pattern) -> NodeKey {
        let class_of = |term: &Term| match (term, call.class_of(term, &self.precision.filter)) {
            (Term::Var(_), class) => class,
            (_, class) => class.max(Class::Whole),
        };
        let mut traits = SmallVec::new();
        for arg in call.term.args() {
            traits.push(Trait::Class(class_of(arg)));
            if self.inquiry.clauses.is_closure(arg) {
                let parts = arg.subterms().take(20 * CLOSURE_GOALS);
                let goals = parts.filter(|part| self.inquiry.clauses.is_closure(part)).map(Term::functor);
                traits.extend(goals.unique().take(CLOSURE_GOALS).map(Trait::Root));
            } else if !arg.is_var() && (class_of(arg) > Class::Rigid || self.precision.unfoldings > 0) {
                traits.push(Trait::Root(arg.functor()));
                traits.extend(arg.args().iter().map(|inner| Trait::Class(class_of(inner).max(Class::Whole))));
            }
        }
        (predicate, traits)
    }

    fn note_open_arguments(&mut self, pattern: &Pattern, least_arity: usize) {
        let parts = pattern.term.args().iter().filter(|arg| !arg.is_ground()).flat_map(Term::subterms);
        for (part, functor) in parts.filter_map(|part| Some((part, part.functor()?))) {
            for (position, arg) in part.args().iter().enumerate().take(part.args().len().max(2) - 1) {
                let is_new =
                    matches!(arg, Term::Var(variable) if pattern.classes[*variable as usize] == Class::Free);
                let noted = match is_new && part.args().len() >= least_arity {
                    true => &mut self.open_arguments,
                    false if arg.same_root(part) && functor.name != Symbol::CONS => &mut self.branches,
                    false => continue,
                };
                noted.extend((!noted.contains(&(functor, position))).then_some((functor, position)));
            }
        }
    }
}
