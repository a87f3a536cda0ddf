//! The goals of a conjunction, joined by the streams that they give one another.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::node::{PlanNode, Role};
use crate::program::{Body, Clause, Components, Extent, Predicate, Program};
use crate::term::Term;

/// When a goal works on streams, as far as that shows only at run time.
#[derive(Clone, Default)]
pub struct When {
    /// One of these must hold a stream, if there are any.
    pub any_open: BTreeSet<u32>,
    /// The lists of a knot that came from outside. None may have been given in full.
    pub all_unfinished: BTreeSet<u32>,
}

/// It is empty if no goal can start a stream.
#[derive(Default)]
pub struct Conjunction<'n> {
    nodes: Vec<PlanNode>,
    goals: &'n [Body],
    /// The variables that may have a value before the first goal.
    known: FxHashSet<u32>,
    /// For each goal, those that give what it reads.
    sources: Vec<Vec<usize>>,
    is_in_knot: Vec<bool>,
    /// `None` for a goal that works on finite data.
    streams: Vec<Option<When>>,
}

impl<'n> Conjunction<'n> {
    /// `at_once` says that coinductive goals do not wait, and that terms may be cyclic.
    pub fn new(
        program: &Program,
        owner: &Predicate,
        clause: &Clause,
        goals: &'n [Body],
        known: &FxHashSet<u32>,
        at_once: bool,
    ) -> Conjunction<'n> {
        let mut nodes: Vec<PlanNode> =
            goals.iter().map(|goal| PlanNode::of(program, owner, clause, goal)).collect();
        let may_start_stream =
            |node: &PlanNode| matches!(node.role, Role::Builder(_)) || at_once && node.role == Role::Tie;
        if !nodes.iter().any(may_start_stream) {
            return Conjunction::default();
        }
        orient(&mut nodes);
        let givers = |&variable: &u32| nodes.iter().positions(move |node| node.gives.contains(&variable));
        let components =
            Components::new(nodes.iter().map(|node| node.reads.iter().flat_map(givers).collect()).collect());
        let is_knot = |members: &[usize]| {
            let any = |test: fn(&PlanNode) -> bool| members.iter().any(|&member| test(&nodes[member]));
            let is_cyclic_list = at_once && !any(|node| node.role != Role::Tie);
            components.recursive[members[0]]
                && any(|node| node.drives)
                && (is_cyclic_list || any(|node| matches!(node.role, Role::Builder(_))))
        };
        let is_in_knot =
            components.of.iter().map(|&component| is_knot(&components.members[component])).collect();
        let (known, sources, streams) = (known.clone(), components.successors, vec![None; nodes.len()]);
        let mut network = Conjunction { nodes, goals, known, sources, is_in_knot, streams };
        for members in &components.members {
            let when = network.when_streaming(members);
            members.iter().for_each(|&member| network.streams[member].clone_from(&when));
        }
        if at_once {
            network.run_at_once();
        }
        network
    }

    pub fn has_knot(&self) -> bool {
        self.is_in_knot.contains(&true)
    }

    /// Relations in a knot are left to guess, which can find their cycles.
    fn run_at_once(&mut self) {
        for (node, is_in_knot) in self.nodes.iter_mut().zip(&self.is_in_knot) {
            node.is_eager |= !node.reads.is_empty() && node.is_coinductive && (node.tests || !is_in_knot);
        }
    }

    /// For one goal or one loop of them, whose sources have been judged.
    fn when_streaming(&self, members: &[usize]) -> Option<When> {
        let node = &self.nodes[members[0]];
        let is_loop = members.len() > 1 || self.sources[members[0]].contains(&members[0]);
        match node.role {
            Role::Builder(Extent::Endless) => return Some(When::default()),
            Role::Value | Role::Other => return None,
            _ if is_loop && !self.is_in_knot[members[0]] => return None,
            _ => {}
        }
        let (mut has_source, mut when) = (is_loop, When::default());
        for &member in members {
            for &variable in &self.nodes[member].reads {
                let gives = |giver: &&usize| self.nodes[**giver].gives.contains(&variable);
                let givers = || self.sources[member].iter().filter(gives);
                match givers().find_map(|&giver| self.streams[giver].as_ref()) {
                    _ if givers().any(|giver| members.contains(giver)) => {
                        when.all_unfinished
                            .extend(self.is_known_before(members[0], variable).then_some(variable));
                    }
                    Some(source) => {
                        when.any_open.extend(&source.any_open);
                        when.all_unfinished.extend(&source.all_unfinished);
                    }
                    None if self.is_known_before(member, variable) => _ = when.any_open.insert(variable),
                    None => return None,
                }
                has_source = true;
            }
        }
        has_source.then_some(when)
    }

    fn is_known_before(&self, position: usize, variable: u32) -> bool {
        self.known.contains(&variable) || self.nodes[..position].iter().any(|node| node.may_bind(variable))
    }

    /// Whether an earlier tie has given all the cells that the goal at `position` names.
    fn is_ready(&self, position: usize) -> bool {
        let earlier = self.sources[position].iter().filter(|&&source| source < position);
        earlier
            .map(|&source| &self.nodes[source])
            .any(|own| own.role == Role::Tie && own.cells >= self.nodes[position].cells)
    }

    /// The goals that work on streams and that reading at `position` may set going.
    fn upstream(&self, position: usize) -> Vec<usize> {
        let (mut found, mut todo) = (Vec::new(), vec![position]);
        while let Some(reader) = todo.pop() {
            for &source in &self.sources[reader] {
                if self.streams[source].is_some() && !found.contains(&source) {
                    found.push(source);
                    todo.push(source);
                }
            }
        }
        found
    }

    /// When the pattern at `position` waits until it is read, as matching it now could need itself.
    pub fn deferral(&self, position: usize) -> Option<When> {
        let node = self.nodes.get(position).filter(|node| node.role == Role::Pattern)?;
        let is_unready = |source: usize| {
            self.nodes[source].is_recursive_call && self.nodes[source].role == Role::Builder(Extent::Endless)
                || node.skips && (source > position || self.is_in_knot[source])
        };
        let waits = !self.is_ready(position) && self.upstream(position).into_iter().any(is_unready);
        self.streams[position].clone().filter(|_| waits)
    }

    /// The goals to announce before the one at `position` runs.
    pub fn needed_before(&self, position: usize) -> Vec<(usize, When)> {
        let Some(node) = self.nodes.get(position).filter(|node| node.is_eager) else { return Vec::new() };
        // To match a variable that nothing produces yet only tells its builder what to expect, unless a goal in
        // between needs the elements.
        let needs_them = |other: &PlanNode| {
            matches!(other.role, Role::Value | Role::Other)
                && other.parameters.iter().any(|one| node.gives.contains(one))
        };
        let is_in_time =
            |&source: &usize| source > position && !self.nodes[position + 1..source].iter().any(needs_them);
        let only_binds =
            node.role == Role::Pattern && !node.skips && self.sources[position].iter().all(is_in_time);
        if only_binds || self.is_ready(position) {
            return Vec::new();
        }
        let later = self.upstream(position).into_iter().filter(|&source| source >= position);
        let mut needed: Vec<(usize, When)> =
            later.filter_map(|source| Some((source, self.streams[source].clone()?))).collect();
        let mut next = 0;
        while let Some((goal, when)) = needed.get(next).cloned() {
            next += 1;
            for &variable in self.nodes[goal].parameters.iter().chain(&self.nodes[goal].reads) {
                let is_announced = |other: &usize| needed.iter().any(|known| known.0 == *other);
                let binds = |&other: &usize| self.nodes[other].may_bind(variable);
                match (position..goal).filter(|other| !is_announced(other)).find(binds) {
                    Some(_) if self.is_known_before(position, variable) => {}
                    Some(other) if self.nodes[other].gives.contains(&variable) => {
                        needed.push((other, when.clone()))
                    }
                    Some(other) if other > position && self.nodes[other].role == Role::Other => {
                        return Vec::new();
                    }
                    _ => {}
                }
            }
        }
        needed
    }

    /// What the goal at `position` defines, as one term.
    pub fn outputs(&self, position: usize) -> Term {
        let is_mentioned = |variable: &&u32| self.goals[position].term().mentions(**variable);
        match self.nodes[position].gives.iter().filter(is_mentioned).collect::<Vec<_>>()[..] {
            [&only] => Term::Var(only),
            ref several => Term::list(several.iter().map(|&&variable| Term::Var(variable)), Term::NIL),
        }
    }
}

/// `S = [X|T]` takes `S` apart if it ignores the elements, or if something else defines `S`.
fn orient(nodes: &mut [PlanNode]) {
    let is_given_by =
        |nodes: &[PlanNode], variable: Option<&u32>, test: &dyn Fn(usize, &PlanNode) -> bool| {
            let mut givers =
                nodes.iter().enumerate().filter(|own| variable.is_some_and(|it| own.1.gives.contains(it)));
            givers.any(|(at, node)| test(at, node))
        };
    for position in 0..nodes.len() {
        let is_stream =
            |front: &u32| is_given_by(nodes, Some(front), &|_, other| matches!(other.role, Role::Builder(_)));
        if nodes[position].front.iter().any(is_stream) {
            nodes[position].read_front();
        }
    }
    for skips in [true, false] {
        for position in 0..nodes.len() {
            let node = &nodes[position];
            if node.role != Role::Tie || node.skips != skips {
                continue;
            }
            let is_other_definition =
                |at: usize, other: &PlanNode| at != position && (other.role != Role::Tie || at < position);
            let is_built = |_, other: &PlanNode| matches!(other.role, Role::Builder(_));
            if is_given_by(nodes, node.gives.first(), &is_other_definition)
                || skips && !is_given_by(nodes, node.reads.first(), &is_built)
            {
                nodes[position].reverse();
            }
        }
    }
}
