//! A query's streams, and the goals between them.

use itertools::Itertools;

use super::rates::{Rate, filter_in};
use crate::check::flow::system::Step;
use crate::check::flow::{self, Feedback, FlowFinding, Part, WiredGoal, Wiring};
use crate::check::{Question, Work};
use crate::program::{Components, Program};
use crate::term::Symbol;

#[derive(Clone)]
pub struct Network {
    /// Of the variables of its goals, by their numbers. The streams come first.
    pub names: Vec<Symbol>,
    pub streams: usize,
    /// The streams that the query shows.
    pub shown: Vec<usize>,
    pub goals: Vec<NetworkGoal>,
}

#[derive(Clone)]
pub struct NetworkGoal {
    pub node: WiredGoal,
    /// For a call, unless the work ran out.
    pub rate: Option<Rate>,
    /// It is on a loop that stalls.
    pub stalls: bool,
}

/// A query's wiring, with what is known of it.
pub struct KnownWiring {
    pub finding: Option<FlowFinding>,
    pub wiring: Wiring,
}

impl KnownWiring {
    pub fn of(program: &Program, question: &Question, work: &Work) -> KnownWiring {
        let (finding, wiring) = flow::judge_with_wiring(program, question, work);
        KnownWiring { finding, wiring }
    }

    /// The query's step that is drawn, with its number.
    pub fn step(&self) -> Option<(&FlowFinding, usize, &Step)> {
        let finding = self.finding.as_ref()?;
        let (number, step) =
            finding.system.forms[0].steps.iter().enumerate().find(|(_, step)| !step.fails)?;
        Some((finding, number, step))
    }

    /// For a query that stalls: the loops that lose, or else those whose rate the data decides.
    pub fn stalling_loops(&self, work: &Work) -> Vec<Feedback> {
        let Some((finding, _, step)) = self.step() else { return Vec::new() };
        let losing = flow::losing_loops(finding, step, work);
        if !losing.is_empty() {
            return losing;
        }
        let is_unsure = |&call: &usize| filter_in(finding, step.calls[call].form).is_some();
        let mut loops = flow::loops(&finding.system.forms[0], step);
        loops.retain(|found| found.calls.iter().any(is_unsure) || !finding.system.doubts.is_empty());
        loops
    }

    /// For each node, whether it is on one of `loops`. The ties between their calls are too.
    pub fn members(&self, loops: &[Feedback]) -> Vec<bool> {
        let nodes = &self.wiring.nodes;
        let feeds = |node: &WiredGoal| {
            nodes.iter().positions(|own| own.builds.iter().any(|it| node.reads.contains(it))).collect()
        };
        let graph = Components::new(nodes.iter().map(feeds).collect());
        let calls: Vec<&usize> = loops.iter().flat_map(|found| &found.calls).collect();
        let is_looping =
            |&node: &usize| matches!(&nodes[node].part, Part::Call(call) if calls.contains(&call));
        graph.of.iter().map(|&component| graph.members[component].iter().any(is_looping)).collect()
    }

    /// The network of `nodes`, each with whether it stalls.
    pub fn network<'n>(
        &self,
        program: &Program,
        nodes: impl Iterator<Item = (&'n WiredGoal, bool)>,
    ) -> Network {
        let rate = |node: &WiredGoal| match node.part {
            Part::Call(call) => {
                self.step().map(|(own, _, step)| Rate::in_network(program, own, step.calls[call].form))
            }
            _ => None,
        };
        let goals = nodes.map(|(node, stalls)| NetworkGoal { node: node.clone(), rate: rate(node), stalls });
        let Wiring { names, streams, shown, .. } = &self.wiring;
        Network { names: names.clone(), streams: *streams, shown: shown.clone(), goals: goals.collect() }
    }
}

/// `stalls` says that the query was run, and stalled.
pub fn network(program: &Program, question: &Question, stalls: bool, work: &Work) -> Network {
    let picture = KnownWiring::of(program, question, work);
    let loops = if stalls { picture.stalling_loops(work) } else { Vec::new() };
    let nodes = picture.wiring.nodes.iter().zip(picture.members(&loops));
    picture.network(program, nodes.filter(|(node, _)| node.reads.len() + node.builds.len() > 0))
}
