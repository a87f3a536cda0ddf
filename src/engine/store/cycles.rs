//! The smallest form of cyclic terms: subterms with equal unfoldings are merged, then cycles are cut
//! where they can be named.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Cell, Extracted, FIRST_CYCLE_NAME, Heap};
use crate::program::Components;
use crate::term::Term;

type Terms = indexmap::IndexSet<Cell, rustc_hash::FxBuildHasher>;

struct Node {
    /// A leaf, or a compound's name as an atom.
    label: Term,
    children: SmallVec<[usize; 2]>,
}

pub fn smallest_form(heap: &Heap, roots: &[(Cell, Option<u32>)], name: &dyn Fn(usize) -> u32) -> Extracted {
    let (nodes, starts, _) = graph(heap, roots, name);
    let class = coarsest_partition(&nodes);
    let mut merged: Vec<Option<Node>> = Vec::new();
    merged.resize_with(class.iter().max().map_or(0, |highest| highest + 1), || None);
    for (node, &own) in nodes.into_iter().zip(&class) {
        merged[own] =
            Some(Node { children: node.children.iter().map(|&child| class[child]).collect(), ..node });
    }
    let mut cutter = Cutter::new(merged.into_iter().flatten().collect());
    let roots: Vec<(usize, Option<u32>)> =
        starts.iter().zip(roots).map(|(&start, root)| (class[start], root.1)).collect();
    cutter.names = roots.iter().rev().filter_map(|&(node, name)| Some((node, name?))).collect();
    let terms = roots.iter().map(|&(node, name)| cutter.term(node, name)).collect();
    let mut cycles = Vec::new();
    while let Some(&node) = cutter.unnamed.get(cycles.len()) {
        let name = cutter.names[&node];
        cycles.push((name, cutter.term(node, Some(name))));
    }
    Extracted { terms, cycles }
}

impl Heap {
    /// One subterm of `root` for each different unfolding, with the numbers of its arguments among them. They are
    /// numbered breadth first, so the result is the same however the cycles lie on the heap.
    pub fn smallest_graph(&self, root: Cell) -> Vec<(Cell, SmallVec<[usize; 2]>)> {
        let (nodes, _, cells) = graph(self, &[(root, None)], &|address| address as u32);
        let class = coarsest_partition(&nodes);
        let (mut chosen, mut numbers, mut parts) = (vec![0], FxHashMap::default(), Vec::new());
        numbers.insert(class[0], 0);
        while let Some(&node) = chosen.get(parts.len()) {
            let number = |&child: &usize| {
                *numbers.entry(class[child]).or_insert_with(|| {
                    chosen.push(child);
                    chosen.len() - 1
                })
            };
            parts.push((cells[node], nodes[node].children.iter().map(number).collect()));
        }
        parts
    }
}

/// The nodes that the roots reach, the roots' own numbers, and the term of each node.
fn graph(
    heap: &Heap,
    roots: &[(Cell, Option<u32>)],
    name: &dyn Fn(usize) -> u32,
) -> (Vec<Node>, Vec<usize>, Terms) {
    let (mut cells, mut nodes) = (Terms::default(), Vec::new());
    let starts = roots.iter().map(|root| cells.insert_full(heap.deref(root.0)).0).collect();
    while let Some(&cell) = cells.get_index(nodes.len()) {
        let label = heap.functor(cell).map_or_else(|| heap.leaf(cell, name), |own| Term::Atom(own.name));
        let children = heap.arguments(cell).map(|at| cells.insert_full(heap.value_at(at)).0).collect();
        nodes.push(Node { label, children });
    }
    (nodes, starts, cells)
}

/// For each node a class, shared by exactly those with the same unfolding. When a class splits, its
/// largest part keeps the number, so a node changes class only a logarithmic number of times.
fn coarsest_partition(nodes: &[Node]) -> Vec<usize> {
    let mut parents = vec![Vec::new(); nodes.len()];
    let mut partition = Partition::default();
    let mut by_label: FxHashMap<(&Term, usize), usize> = FxHashMap::default();
    for (number, node) in nodes.iter().enumerate() {
        node.children.iter().for_each(|&child| parents[child].push(number));
        let class =
            *by_label.entry((&node.label, node.children.len())).or_insert_with(|| partition.new_class());
        partition.class.push(class);
        partition.position.push(partition.members[class].len());
        partition.members[class].push(number);
    }
    let mut doubtful: Vec<usize> = (0..nodes.len()).collect();
    while !doubtful.is_empty() {
        let signature = |node: usize| -> SmallVec<[usize; 3]> {
            std::iter::once(&node).chain(&nodes[node].children).map(|&node| partition.class[node]).collect()
        };
        let mut signed: Vec<_> = doubtful.drain(..).map(|node| (signature(node), node)).collect();
        signed.sort_unstable();
        signed.dedup();
        for of_class in signed.chunk_by(|a, b| a.0[0] == b.0[0]) {
            let parts =
                of_class.chunk_by(|a, b| a.0 == b.0).map(|part| part.iter().map(|signed| signed.1).collect());
            for moved in partition.split(of_class[0].0[0], parts.collect()) {
                doubtful.extend(&parents[moved]);
            }
        }
    }
    partition.class
}

#[derive(Default)]
struct Partition {
    class: Vec<usize>,
    members: Vec<Vec<usize>>,
    /// Where each node is among the members of its class.
    position: Vec<usize>,
}

impl Partition {
    fn new_class(&mut self) -> usize {
        self.members.push(Vec::new());
        self.members.len() - 1
    }

    /// Splits `class` into `parts` and the rest. Returns the nodes whose class changed.
    fn split(&mut self, class: usize, mut parts: Vec<Vec<usize>>) -> Vec<usize> {
        for &node in parts.iter().flatten() {
            let members = &mut self.members[class];
            self.position[members[members.len() - 1]] = self.position[node];
            members.swap_remove(self.position[node]);
        }
        if let Some(largest) = parts
            .iter_mut()
            .max_by_key(|part| part.len())
            .filter(|part| part.len() > self.members[class].len())
        {
            std::mem::swap(largest, &mut self.members[class]);
            self.members[class]
                .iter()
                .enumerate()
                .for_each(|(position, &node)| self.position[node] = position);
        }
        let moved = parts.concat();
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            let new = self.new_class();
            for (position, &node) in part.iter().enumerate() {
                (self.class[node], self.position[node]) = (new, position);
            }
            self.members[new] = part;
        }
        moved
    }
}

/// Turns the merged graph into finite terms.
struct Cutter {
    nodes: Vec<Node>,
    /// On a cycle, and with two ways in. Every cycle that is entered from outside has such a node.
    is_junction: Vec<bool>,
    names: FxHashMap<usize, u32>,
    /// The junctions that were given names of their own, in order.
    unnamed: Vec<usize>,
}

impl Cutter {
    fn new(nodes: Vec<Node>) -> Cutter {
        let mut ways_in = vec![0; nodes.len()];
        nodes.iter().flat_map(|node| &node.children).for_each(|&child| ways_in[child] += 1);
        let on_cycle = Components::new(nodes.iter().map(|node| node.children.to_vec()).collect()).recursive;
        let is_junction =
            on_cycle.iter().zip(ways_in).map(|(&on_cycle, ways_in)| on_cycle && ways_in > 1).collect();
        Cutter { nodes, is_junction, names: FxHashMap::default(), unnamed: Vec::new() }
    }

    fn name_of(&mut self, node: usize) -> u32 {
        *self.names.entry(node).or_insert_with(|| {
            self.unnamed.push(node);
            FIRST_CYCLE_NAME + self.unnamed.len() as u32
        })
    }

    fn term(&mut self, root: usize, own_name: Option<u32>) -> Term {
        let mut done: FxHashMap<usize, Term> = FxHashMap::default();
        let (mut open, mut values) = (vec![(root, 0)], Vec::new());
        while let Some((node, next)) = open.pop() {
            let Node { label, children } = &self.nodes[node];
            if let Some(&child) = children.get(next) {
                open.push((node, next + 1));
                match own_name.filter(|_| child == root) {
                    Some(name) => values.push(Term::Var(name)),
                    None if child == root || self.is_junction[child] => {
                        values.push(Term::Var(self.name_of(child)))
                    }
                    None if done.contains_key(&child) => values.push(done[&child].clone()),
                    None => open.push((child, 0)),
                }
                continue;
            }
            let term = label.extended(&values[values.len() - next..]).unwrap_or_else(|| label.clone());
            values.truncate(values.len() - next);
            done.insert(node, term.clone());
            values.push(term);
        }
        values.pop().unwrap_or(Term::NIL)
    }
}
