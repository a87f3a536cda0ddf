//! A query's streams and goals, for `corecur flow`.

use super::rates;
use crate::check::flow::system::Step;
use crate::check::flow::{self, Finding, Loop, Node, Part, Wiring};
use crate::check::{Question, Work};
use crate::program::Components;
use crate::session::Checked;
use crate::session::verdicts::{Network, NetworkGoal};
use crate::syntax::{Style, Writer};

/// A query's wiring, with what is known of it.
pub struct Picture {
    pub finding: Option<Finding>,
    pub wiring: Wiring,
}

impl Picture {
    pub fn of(checked: &Checked, question: &Question, work: &Work) -> Picture {
        let (finding, wiring) = flow::judge_with_wiring(&checked.program, question, work);
        Picture { finding, wiring }
    }

    /// The query's step that is drawn, with its number.
    pub fn step(&self) -> Option<(&Finding, usize, &Step)> {
        let finding = self.finding.as_ref()?;
        let (number, step) =
            finding.system.forms[0].steps.iter().enumerate().find(|(_, step)| !step.fails)?;
        Some((finding, number, step))
    }

    /// For a query that stalls: the loops that lose, or else those whose rate the data decides.
    pub fn stalling_loops(&self, work: &Work) -> Vec<Loop> {
        let Some((finding, _, step)) = self.step() else { return Vec::new() };
        let losing = flow::losing_loops(finding, step, work);
        if !losing.is_empty() {
            return losing;
        }
        let is_unsure = |&call: &usize| rates::is_unsure(finding, step.calls[call].form);
        let mut loops = flow::loops(&finding.system.forms[0], step);
        loops.retain(|found| found.calls.iter().any(is_unsure) || !finding.system.doubts.is_empty());
        loops
    }

    /// For each node, whether it is on one of `loops`. The ties between their calls are too.
    pub fn members(&self, loops: &[Loop]) -> Vec<bool> {
        let nodes = &self.wiring.nodes;
        let feeds = |node: &Node| {
            (0..nodes.len())
                .filter(|&other| nodes[other].builds.iter().any(|stream| node.reads.contains(stream)))
                .collect()
        };
        let graph = Components::new(nodes.iter().map(feeds).collect());
        let is_looping = |&node: &usize| matches!(nodes[node].part, Part::Call(call) if loops.iter().any(|found| found.calls.contains(&call)));
        graph.of.iter().map(|&component| graph.members[component].iter().any(is_looping)).collect()
    }

    pub fn text(&self, checked: &Checked, node: &Node) -> String {
        let name_variable = &|variable: u32| {
            self.wiring.names.get(variable as usize).map_or("_", |name| name.name()).to_owned()
        };
        let writer = Writer {
            operators: &checked.program.dialect.operators,
            style: Style::SPACED,
            name_variable,
            interrupt: None,
        };
        match (&node.part, node.goal.parts()) {
            (Part::Tie(_), Some((name, [whole, value]))) if name.name() == "=" => {
                format!("{} = {}", writer.show(whole), writer.show(value))
            }
            _ => writer.show(&node.goal),
        }
    }

    pub fn rate(&self, checked: &Checked, node: &Node) -> String {
        match (&node.part, self.step()) {
            (Part::Call(call), Some((finding, _, step))) => {
                rates::in_brief(checked, finding, step.calls[*call].form)
            }
            (Part::Call(_), None) => "rate unknown".into(),
            (Part::Tie(cells @ 0..), _) => format!("{cells} at once"),
            (Part::Tie(cells), _) if -cells < flow::system::ANY_DEPTH => format!("drops {}", -cells),
            (Part::Tie(_), _) => "drops some".into(),
            (Part::Reader, _) => "reads".into(),
        }
    }
}

/// `stalls` says that the query was run, and stalled.
pub fn network(checked: &Checked, question: &Question, stalls: bool, work: &Work) -> Network {
    let picture = Picture::of(checked, question, work);
    let loops = if stalls { picture.stalling_loops(work) } else { Vec::new() };
    let goal = |(node, stalls): (&Node, bool)| NetworkGoal {
        text: picture.text(checked, node),
        rate: picture.rate(checked, node),
        reads: node.reads.clone(),
        builds: node.builds.clone(),
        stalls,
    };
    let Wiring { names, streams, shown, nodes } = &picture.wiring;
    Network {
        streams: names[..*streams].iter().map(|name| name.name().to_owned()).collect(),
        shown: shown.clone(),
        goals: nodes
            .iter()
            .zip(picture.members(&loops))
            .filter(|(node, _)| node.reads.len() + node.builds.len() > 0)
            .map(goal)
            .collect(),
    }
}
