//! Whole rewriting trees and the transitions between them, built to be looked at.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::contraction::recursive_contractions;
use crate::check::model::arena::Arena;
use crate::program::{Clause, Origin, Program};
use crate::term::{Functor, Substitution, Symbol, Term};

/// A tree is cut off beyond these. The depth allowed grows with each transition.
const MOST_AND_NODES: usize = 300;
const FIRST_DEPTH: usize = 12;
const MOST_TRANSITIONS: usize = 100;
const LARGEST_ATOM: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum LoopMark {
    None,
    Guarded,
    Unguarded,
}

#[derive(Clone)]
pub struct AndNode {
    pub atom: Term,
    /// An index into `Tree::or_nodes`, except for a goal of the query.
    pub parent: Option<usize>,
    pub or_children: Vec<usize>,
    /// The worst of the loops that it is an end of.
    pub mark: LoopMark,
    /// Clauses match it, but the picture stops here.
    pub cut_off: bool,
}

#[derive(Clone)]
pub struct OrNode {
    pub predicate: Functor,
    /// Within its predicate, from 0.
    pub clause: usize,
    pub parent: usize,
    pub and_children: Vec<usize>,
}

#[derive(Clone, Default)]
pub struct Tree {
    pub and_nodes: Vec<AndNode>,
    pub or_nodes: Vec<OrNode>,
}

/// Why a derivation is drawn no further.
#[derive(Clone, Copy, PartialEq)]
pub enum Cutoff {
    AsAsked,
    NoTransition,
    /// More trees, or larger ones, would make a picture that nobody can read.
    TooLarge,
}

/// One branch of the derivation tree: always the oldest leaf, with its first clause that unifies.
pub struct DerivationBranch {
    pub trees: Vec<Tree>,
    /// The mgu of each transition, on the variables of the tree before it.
    pub transitions: Vec<Vec<(u32, Term)>>,
    pub end: Cutoff,
    pub names: FxHashMap<u32, String>,
}

struct Grower<'p> {
    program: &'p Program,
    tree: Tree,
    /// For each variable, its name in the query or in the clause that it is a copy from.
    origins: Vec<Symbol>,
}

pub fn derive(program: &Program, query: &Term, names: &[Symbol], steps: usize) -> DerivationBranch {
    let mut grower = Grower { program, tree: Tree::default(), origins: names.to_vec() };
    grower.add_goals(query, None);
    let (mut trees, mut transitions) = (Vec::new(), Vec::new());
    let end = loop {
        grower.extend(FIRST_DEPTH + 2 * transitions.len());
        trees.push(marked(grower.tree.clone()));
        if grower.tree.and_nodes.iter().any(|node| is_large(&node.atom)) {
            break Cutoff::TooLarge;
        }
        let Some((mgu, bound)) = grower.next_transition() else {
            let is_whole = !grower.tree.and_nodes.iter().any(|node| node.cut_off);
            break if is_whole { Cutoff::NoTransition } else { Cutoff::AsAsked };
        };
        if transitions.len() == steps.min(MOST_TRANSITIONS) {
            break if steps > MOST_TRANSITIONS { Cutoff::TooLarge } else { Cutoff::AsAsked };
        }
        grower.tree.and_nodes.iter_mut().for_each(|node| node.atom = mgu.apply(&node.atom));
        transitions.push(bound);
    };
    let names = name_variables(&trees, &grower.origins, names.len());
    DerivationBranch { trees, transitions, end, names }
}

impl Tree {
    /// The and-nodes above `node`, nearest first.
    fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        let above = |&node: &usize| self.and_nodes[node].parent.map(|or_node| self.or_nodes[or_node].parent);
        std::iter::successors(above(&node), above)
    }

    /// The ancestors with which `node` forms a loop.
    fn loop_starts(&self, node: usize) -> impl Iterator<Item = usize> {
        let signature = |node: usize| {
            let parent = self.and_nodes[node].parent.map(|or_node| &self.or_nodes[or_node]);
            parent.map(|parent| (parent.predicate, parent.clause, self.and_nodes[node].atom.functor()))
        };
        self.ancestors(node).filter(move |&ancestor| signature(ancestor) == signature(node))
    }
}

fn is_large(atom: &Term) -> bool {
    atom.size() > LARGEST_ATOM
}

impl<'p> Grower<'p> {
    fn add_goals(&mut self, body: &Term, parent: Option<usize>) -> Vec<usize> {
        let first = self.tree.and_nodes.len();
        let body = self.program.lower(body, Origin::User);
        let goals = body.calls().map(|call| call.call().cloned().unwrap_or(Term::Atom(Symbol::CALL)));
        let node =
            |atom| AndNode { atom, parent, or_children: Vec::new(), mark: LoopMark::None, cut_off: false };
        self.tree.and_nodes.extend(goals.take(MOST_AND_NODES).map(node));
        (first..self.tree.and_nodes.len()).collect()
    }

    /// A built-in or a predicate of the library is a leaf, and has none.
    fn clauses_for(&self, atom: &Term) -> &'p [Arc<Clause>] {
        let id = self.program.callee(atom).filter(|id| self.program.user_predicates().contains(id));
        id.map_or(&[], |id| self.program.predicates[id].checked_clauses())
    }

    /// The head and body of `clause` with variables that are not in use.
    fn renamed(&self, clause: &Clause) -> [Term; 2] {
        [&clause.head, &clause.body].map(|term| term.shifted(self.origins.len() as u32))
    }

    /// Adds an or-node for each clause that matches an and-node, breadth first.
    fn extend(&mut self, most_depth: usize) {
        let mut next = 0;
        while let Some(atom) = self.tree.and_nodes.get(next).map(|node| node.atom.clone()) {
            self.tree.and_nodes[next].cut_off = false;
            for (number, clause) in self.clauses_for(&atom).iter().enumerate() {
                let children = &self.tree.and_nodes[next].or_children;
                let is_present = children.iter().any(|&child| self.tree.or_nodes[child].clause == number);
                let [head, body] = self.renamed(clause);
                let Some(matcher) = Substitution::matching(&head, &atom).filter(|_| !is_present) else {
                    continue;
                };
                if self.is_beyond_view(next, most_depth) {
                    self.tree.and_nodes[next].cut_off = true;
                    break;
                }
                self.origins.extend(&clause.names);
                let and_children = self.add_goals(&matcher.apply(&body), Some(self.tree.or_nodes.len()));
                self.tree.and_nodes[next].or_children.push(self.tree.or_nodes.len());
                let predicate = head.functor().expect("a head is callable");
                self.tree.or_nodes.push(OrNode { predicate, clause: number, parent: next, and_children });
            }
            next += 1;
        }
    }

    /// A loop that ends in an instance of its start goes on for ever, and there is nothing new to see.
    fn is_beyond_view(&self, node: usize, most_depth: usize) -> bool {
        let (nodes, atom) = (&self.tree.and_nodes, &self.tree.and_nodes[node].atom);
        nodes.len().max(self.tree.or_nodes.len()) > MOST_AND_NODES + most_depth
            || self.tree.ancestors(node).count() >= most_depth
            || is_large(atom)
            || self.tree.loop_starts(node).any(|own| Substitution::matching(&nodes[own].atom, atom).is_some())
    }

    fn next_transition(&mut self) -> Option<(Substitution, Vec<(u32, Term)>)> {
        let mut leaves =
            self.tree.and_nodes.iter().filter(|node| node.or_children.is_empty() && !node.cut_off);
        let (leaf, clause, mgu) = leaves.find_map(|leaf| {
            self.clauses_for(&leaf.atom).iter().find_map(|clause| {
                Some((leaf, clause, Substitution::unifier(&self.renamed(clause)[0], &leaf.atom)?))
            })
        })?;
        let bound =
            leaf.atom.variables().unique().filter_map(|own| Some((own, mgu.get(own)?.clone()))).collect();
        self.origins.extend(&clause.names);
        Some((mgu, bound))
    }
}

/// GC2, with its findings written on the nodes.
fn marked(mut tree: Tree) -> Tree {
    let mut arena = Arena::default();
    let atoms: Vec<_> =
        tree.and_nodes.iter().map(|node| (!is_large(&node.atom)).then(|| arena.import(&node.atom))).collect();
    for end in 0..atoms.len() {
        for start in tree.loop_starts(end).collect::<Vec<_>>() {
            let (Some(above), Some(below)) = (atoms[start], atoms[end]) else { continue };
            let is_guarded = !recursive_contractions(&mut arena, above, below).is_empty();
            let mark = if is_guarded { LoopMark::Guarded } else { LoopMark::Unguarded };
            [start, end]
                .into_iter()
                .for_each(|node| tree.and_nodes[node].mark = mark.max(tree.and_nodes[node].mark));
        }
    }
    tree
}

/// The query's variables keep their names. A copy of a clause's `Y` is the next free one of `Y1`, `Y2`, ...
fn name_variables(trees: &[Tree], origins: &[Symbol], of_query: usize) -> FxHashMap<u32, String> {
    let own = origins[..of_query].iter().zip(0..).filter(|(name, _)| **name != Symbol::ANONYMOUS);
    let mut names: FxHashMap<u32, String> =
        own.map(|(name, variable)| (variable, name.name().to_owned())).collect();
    let mut copies: FxHashMap<&str, usize> = FxHashMap::default();
    let atoms = trees.iter().flat_map(|tree| &tree.and_nodes).map(|node| &node.atom);
    for term in atoms.flat_map(|atom| atom.subterms().take(LARGEST_ATOM)) {
        let &Term::Var(variable) = term else { continue };
        names.entry(variable).or_insert_with(|| {
            let stem = origins[variable as usize].name().trim_end_matches(|c: char| c.is_ascii_digit());
            let count = copies.entry(stem).or_default();
            let mut candidates = std::iter::repeat_with(|| {
                *count += 1;
                format!("{stem}{count}")
            });
            let is_new = |name: &String| origins[..of_query].iter().all(|own| own.name() != name);
            candidates.find(is_new).unwrap_or_default()
        });
    }
    names
}
