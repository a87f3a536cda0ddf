//! The streams of a query as a network: goals with their rates, and the streams that run between them.

mod dot;
mod svg;
mod text;

use itertools::Itertools;

use super::{Drawing, Paint, rates, ruling};
use crate::check::flow::Part;
use crate::session::{Error, Session};
use crate::syntax::{Style, Writer};
use crate::verdicts::{Checked, Effort, Network, NetworkGoal};

const ON_STALLING_LOOP: &str = "on a loop that stalls";

#[derive(Clone, Copy, PartialEq)]
enum NodeRole {
    Goal,
    StallingGoal,
    /// A stream that the query shows.
    Shown,
    /// A stream that no goal builds.
    Unbuilt,
}

struct NetworkNode {
    lines: Vec<String>,
    role: NodeRole,
}

/// A stream on its way from one node to another.
struct Wire {
    from: usize,
    to: usize,
    /// Empty where one of the nodes already names the stream.
    name: String,
    stalls: bool,
}

/// What DOT and SVG draw. The first nodes are the goals, in their order.
struct Diagram {
    nodes: Vec<NetworkNode>,
    wires: Vec<Wire>,
    caption: String,
}

/// As `add(S, T, R)`.
pub fn goal_text(checked: &Checked, network: &Network, NetworkGoal { node, .. }: &NetworkGoal) -> String {
    let name = &|variable: u32| network.names.get(variable as usize).map_or("_", |name| name.name()).into();
    let writer = Writer::new(&checked.program.dialect, Style::SPACED, name);
    match (&node.part, node.goal.args()) {
        (Part::Tie(_), [whole, value]) => format!("{} = {}", writer.show(whole), writer.show(value)),
        _ => writer.show(&node.goal),
    }
}

pub fn draw(session: &Session, goal: &str, drawing: Drawing, paint: Paint) -> Result<String, Error> {
    let (checked, question) = (&*session.checked, &session.goal_question(goal)?);
    let (network, ruled) = (checked.network(question), checked.rule(question, Effort::Thorough));
    let graph = || Diagram::of(checked, &network, ruling::statement(checked, &ruled));
    match drawing {
        Drawing::Text => Ok(text::draw(checked, &network, paint) + &ruling::in_full(checked, &ruled, paint)),
        Drawing::Dot => Ok(dot::draw(&graph())),
        Drawing::Svg => svg::draw(&graph()),
    }
}

impl Diagram {
    fn of(checked: &Checked, network: &Network, caption: String) -> Diagram {
        let mut graph = Diagram { nodes: Vec::new(), wires: Vec::new(), caption };
        let mut builders = vec![Vec::new(); network.streams];
        for (number, goal) in network.goals.iter().enumerate() {
            let mark = goal.stalls.then(|| ON_STALLING_LOOP.to_owned());
            let lines = [goal_text(checked, network, goal), rates::in_brief(checked, goal)];
            let lines = lines.into_iter().chain(mark).collect();
            graph.add(lines, if goal.stalls { NodeRole::StallingGoal } else { NodeRole::Goal });
            goal.node.builds.iter().for_each(|&stream| builders[stream].push(number));
        }
        for (reader, goal) in network.goals.iter().enumerate() {
            for &stream in goal.node.reads.iter().unique() {
                let name = network.names[stream].name();
                if builders[stream].is_empty() {
                    builders[stream].push(graph.add(vec![name.into()], NodeRole::Unbuilt));
                }
                builders[stream].iter().for_each(|&builder| graph.connect(builder, reader, name));
            }
        }
        for &stream in &network.shown {
            let name = network.names[stream].name();
            let outlet = graph.add(vec![name.into()], NodeRole::Shown);
            builders[stream].iter().for_each(|&builder| graph.connect(builder, outlet, name));
        }
        graph
    }

    fn add(&mut self, lines: Vec<String>, role: NodeRole) -> usize {
        self.nodes.push(NetworkNode { lines, role });
        self.nodes.len() - 1
    }

    fn connect(&mut self, from: usize, to: usize, name: &str) {
        let roles = [from, to].map(|node| self.nodes[node].role);
        let name = if roles.iter().any(|role| role.is_stream()) { "" } else { name };
        self.wires.push(Wire { from, to, name: name.into(), stalls: roles == [NodeRole::StallingGoal; 2] });
    }
}

impl NodeRole {
    fn is_stream(self) -> bool {
        matches!(self, NodeRole::Shown | NodeRole::Unbuilt)
    }

    /// The colours of the outline and of the inside.
    fn colours(self) -> (&'static str, &'static str) {
        match self {
            NodeRole::Goal => ("#57606a", "#ffffff"),
            NodeRole::StallingGoal => ("#cf222e", "#ffebe9"),
            NodeRole::Shown => ("#0969da", "#ddf4ff"),
            NodeRole::Unbuilt => ("#afb8c1", "#eaeef2"),
        }
    }
}

impl Wire {
    fn colour(&self) -> &'static str {
        if self.stalls { NodeRole::StallingGoal } else { NodeRole::Goal }.colours().0
    }
}
