//! The resolved form of a clause's body: its control constructs decoded, and its callees looked up.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use smallvec::SmallVec;

use super::{Builtin, Goal, Mark, Origin, PredicateId, Program, Target};
use crate::term::Term;

/// A body, or one of the goals inside it. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Body {
    nodes: Arc<[Node]>,
    index: usize,
}

#[derive(Clone, Debug)]
struct Node {
    term: Term,
    goal: Goal<usize>,
    /// Those of `goal`, which stand together.
    inner: Range<usize>,
    target: Target,
    mark: Mark,
}

impl Program {
    /// Resolves `body` as code from `origin`. Each call gets the mark of its callee.
    pub fn lower(&self, body: &Term, origin: Origin) -> Body {
        if *body == Term::TRUE {
            return Body::of_fact().clone();
        }
        let mut nodes = vec![Node::of(body.clone())];
        for index in 0.. {
            let Some(node) = nodes.get(index) else { break };
            let first = nodes.len();
            let goal = self.goal(&node.term, origin).map(|inner| {
                nodes.push(Node::of(inner));
                nodes.len() - 1
            });
            let target =
                if let Goal::Call(call) = &goal { self.target(call, origin) } else { Target::Undefined };
            let mark = target.predicate().map_or(Mark::Now, |id| self.predicates[id].mark);
            let (inner, node) = (first..nodes.len(), &mut nodes[index]);
            (node.goal, node.inner, node.target, node.mark) = (goal, inner, target, mark);
        }
        Body { nodes: nodes.into(), index: 0 }
    }

    /// `call` as one of the predicate `id`, whatever its name would resolve to.
    pub fn lower_call(&self, id: PredicateId, call: Term) -> Body {
        let (goal, target, mark) =
            (Goal::Call(call.clone()), Target::Predicate(id), self.predicates[id].mark);
        Body { nodes: [Node { goal, target, mark, ..Node::of(call) }].into(), index: 0 }
    }
}

impl Node {
    fn of(term: Term) -> Node {
        Node { term, goal: Goal::True, inner: 0..0, target: Target::Undefined, mark: Mark::Now }
    }
}

impl Body {
    pub(super) fn of_fact() -> &'static Body {
        static TRUE: LazyLock<Body> =
            LazyLock::new(|| Body { nodes: [Node::of(Term::TRUE)].into(), index: 0 });
        &TRUE
    }

    fn node(&self) -> &Node {
        &self.nodes[self.index]
    }

    fn at(&self, index: usize) -> Body {
        Body { nodes: self.nodes.clone(), index }
    }

    /// As it is written.
    pub fn term(&self) -> &Term {
        &self.node().term
    }

    pub fn goal(&self) -> Goal<Body> {
        self.node().goal.clone().map(|index| self.at(index))
    }

    /// The call that it is, with call/N and modules taken off.
    pub fn call(&self) -> Option<&Term> {
        if let Goal::Call(call) = &self.node().goal { Some(call) } else { None }
    }

    /// Whether it is a call whose target shows only at run time.
    pub fn is_meta(&self) -> bool {
        matches!(self.node().goal, Goal::Meta(..))
    }

    pub fn is_cut(&self) -> bool {
        matches!(self.node().goal, Goal::Cut)
    }

    /// `Undefined` unless it is a call.
    pub fn target(&self) -> Target {
        self.node().target
    }

    pub fn callee(&self) -> Option<PredicateId> {
        self.target().predicate()
    }

    pub fn builtin(&self) -> Option<Builtin> {
        if let Target::Builtin(builtin) = self.target() { Some(builtin) } else { None }
    }

    pub fn mark(&self) -> Mark {
        self.node().mark
    }

    /// Gives each call of a predicate the mark that `mark` finds for it.
    pub fn set_marks(&mut self, mark: impl Fn(PredicateId, &Term) -> Mark) {
        if self.nodes.iter().any(|node| matches!(node.target, Target::Predicate(_))) {
            for node in Arc::make_mut(&mut self.nodes) {
                if let (Goal::Call(call), Target::Predicate(id)) = (&node.goal, node.target) {
                    node.mark = mark(id, call);
                }
            }
        }
    }

    /// This goal and those inside the constructs that pass `enter`, in the order in which they are written.
    fn walk(&self, enter: fn(&Goal<usize>) -> bool) -> impl Iterator<Item = usize> {
        let mut todo: SmallVec<[usize; 8]> = smallvec::smallvec![self.index];
        std::iter::from_fn(move || {
            let index = todo.pop()?;
            let node = &self.nodes[index];
            todo.extend(node.inner.clone().rev().filter(|_| enter(&node.goal)));
            Some(index)
        })
    }

    /// This goal and all inside it, in the order in which they are written.
    pub fn parts(&self) -> impl Iterator<Item = Body> {
        self.walk(|_| true).map(|index| self.at(index))
    }

    /// The goals that its commas join.
    pub fn conjuncts(&self) -> impl Iterator<Item = Body> {
        let is_and = |goal: &Goal<usize>| matches!(goal, Goal::And(..));
        self.walk(is_and).filter(move |&index| !is_and(&self.nodes[index].goal)).map(|index| self.at(index))
    }

    /// Its calls inside whatever constructs, those of closures too.
    pub fn calls(&self) -> impl Iterator<Item = Body> {
        let is_call = |&index: &usize| matches!(self.nodes[index].goal, Goal::Call(_) | Goal::Meta(..));
        self.walk(|_| true).filter(is_call).map(|index| self.at(index))
    }

    pub fn callees(&self) -> impl Iterator<Item = PredicateId> {
        self.walk(|_| true).filter_map(|index| self.nodes[index].target.predicate())
    }

    /// Computes a value from the calls up. `visit` gets each goal with the values of those inside it.
    pub fn fold<T>(&self, mut visit: impl FnMut(&Body, &[T]) -> T) -> T {
        let mut values = Vec::new();
        for index in self.walk(|_| true).collect::<Vec<_>>().into_iter().rev() {
            let first = values.len() - self.nodes[index].inner.len();
            values[first..].reverse();
            let value = visit(&self.at(index), &values[first..]);
            values.truncate(first);
            values.push(value);
        }
        values.swap_remove(0)
    }
}
