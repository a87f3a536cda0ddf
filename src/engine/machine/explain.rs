//! Reads the derivation of an answer off the machine.

use rustc_hash::FxHashMap;

use super::Machine;
use crate::engine::agenda::goal::Goal;
use crate::engine::code::{Helper, Routine};
use crate::engine::observe::{Equations, Observer};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::Deed;
use crate::syntax::source::Place;
use crate::term::Term;

#[derive(Clone)]
pub enum Reason {
    /// With its number, from 1.
    Clause(usize, Place),
    Table,
    Cofact,
    /// With its text.
    Lemma(String),
    /// It closes a loop against this node.
    Loop(Option<usize>),
    /// As at this node, unless that was on a branch that is gone.
    Proved(Option<usize>),
    /// Its child is the finite proof that lets a loop close.
    Finite,
    /// A negation whose goal has no proof.
    Absent,
    Pending,
}

/// Each follows its parent and the descendants of its elder siblings.
pub struct Inference {
    pub goal: Term,
    pub reason: Reason,
    pub parent: Option<usize>,
    /// How many of its children are left out.
    pub omitted: usize,
}

pub struct Derivation {
    pub inferences: Vec<Inference>,
    /// The values of the query's variables and of the cycles that the goals name.
    pub equations: Equations,
}

/// A deed as the derivation shows it. One without a reason only passes its place on to its children.
struct Node {
    goal: Cell,
    reason: Option<Reason>,
    children: Vec<usize>,
}

impl Machine {
    /// The first `most` goals in the derivation of the latest answer.
    pub fn derivation(&mut self, most: usize) -> Derivation {
        let (nodes, heap) = (self.nodes(), &self.vm.heap);
        let (mut inferences, mut goals): (Vec<Inference>, Vec<Cell>) = Default::default();
        let mut todo = vec![(0, None)];
        while let Some((number, parent)) = todo.pop() {
            let Node { goal, reason, children } = &nodes[number];
            if reason.is_some() && inferences.len() == most {
                parent.into_iter().for_each(|parent: usize| inferences[parent].omitted += 1);
                continue;
            }
            let own = if reason.is_some() { Some(inferences.len()) } else { parent };
            todo.extend(children.iter().rev().map(|&child| (child, own)));
            let is_same = |&other: &usize| heap.first_difference(goals[other], *goal).is_none();
            let is_proof =
                |&other: &usize| matches!(inferences[other].reason, Reason::Clause(..) | Reason::Lemma(_));
            let ancestors =
                || std::iter::successors(parent, |&node| inferences[node].parent).filter(is_proof);
            let reason = match reason.clone() {
                None => continue,
                // A template compares only some of the arguments.
                Some(Reason::Loop(_)) => Reason::Loop(ancestors().find(is_same).or_else(|| {
                    ancestors().find(|&other| heap.functor(goals[other]) == heap.functor(*goal))
                })),
                Some(Reason::Proved(_)) => Reason::Proved((0..goals.len()).filter(is_proof).find(is_same)),
                Some(reason) => reason,
            };
            inferences.push(Inference { goal: Term::NIL, reason, parent, omitted: 0 });
            goals.push(*goal);
        }
        let (equations, terms) = Observer::with_bindings(&mut self.vm.heap, &goals);
        inferences.iter_mut().zip(terms).for_each(|(inference, goal)| inference.goal = goal);
        Derivation { inferences, equations }
    }

    /// The first stands for the query.
    fn nodes(&self) -> Vec<Node> {
        let heap = &self.vm.heap;
        let mut nodes = vec![Node { goal: Cell::NIL, reason: None, children: Vec::new() }];
        let mut anchors: FxHashMap<Cell, usize> = FxHashMap::default();
        for deed in Deed::all(heap).collect::<Vec<_>>().into_iter().rev() {
            let (own, parent) = (nodes.len(), anchors.get(&deed.parent(heap)).copied().unwrap_or(0));
            nodes[parent].children.push(own);
            anchors.insert(deed.anchor(heap), own);
            let (goal, reason) = self.read(deed);
            nodes.push(Node { goal, reason, children: Vec::new() });
        }
        nodes
    }

    fn read(&self, deed: Deed) -> (Cell, Option<Reason>) {
        let (code, heap) = (&self.vm.code, &self.vm.heap);
        let (goal, pc) = (heap.deref(deed.goal(heap)), deed.pc(heap));
        let Some(clause) = code.clause_at(pc).filter(|_| pc != Routine::Fail.pc()) else {
            let shown = Goal::unpack(deed.anchor(heap)).shown(code, heap);
            return (shown.unwrap_or(goal), shown.map(|_| Reason::Pending));
        };
        if clause.procedure != code.helper(Helper::Justified) {
            let is_tabled = code.procedure(clause.procedure).predicate.table.is_some();
            let by_clause = || Reason::Clause(clause.number as usize, clause.source.place.clone());
            return (goal, Some(if is_tabled { Reason::Table } else { by_clause() }));
        }
        let reason = match heap.value_at(goal.payload() + 1) {
            number if number.is_int() => {
                Reason::Lemma(self.rational.lemmas()[number.payload()].text(&code.program))
            }
            word => match word.symbol().name() {
                "loop" => Reason::Loop(None),
                "proved" => Reason::Proved(None),
                "cofact" => Reason::Cofact,
                "finite" => Reason::Finite,
                _ => Reason::Absent,
            },
        };
        (heap.value_at(goal.payload() + 2), Some(reason))
    }
}
