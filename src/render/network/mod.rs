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
enum Role {
    Goal,
    StallingGoal,
    /// A stream that the query shows.
    Shown,
    /// A stream that no goal builds.
    Unbuilt,
}

struct Node {
    lines: Vec<String>,
    role: Role,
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
struct Graph {
    nodes: Vec<Node>,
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
    let graph = || Graph::of(checked, &network, ruling::statement(checked, &ruled));
    match drawing {
        Drawing::Text => Ok(text::draw(checked, &network, paint) + &ruling::in_full(checked, &ruled, paint)),
        Drawing::Dot => Ok(dot::draw(&graph())),
        Drawing::Svg => svg::draw(&graph()),
    }
}

impl Graph {
    fn of(checked: &Checked, network: &Network, caption: String) -> Graph {
        let mut graph = Graph { nodes: Vec::new(), wires: Vec::new(), caption };
        let mut builders = vec![Vec::new(); network.streams];
        for (number, goal) in network.goals.iter().enumerate() {
            let mark = goal.stalls.then(|| ON_STALLING_LOOP.to_owned());
            let lines = [goal_text(checked, network, goal), rates::in_brief(checked, goal)];
            let lines = lines.into_iter().chain(mark).collect();
            graph.add(lines, if goal.stalls { Role::StallingGoal } else { Role::Goal });
            goal.node.builds.iter().for_each(|&stream| builders[stream].push(number));
        }
        for (reader, goal) in network.goals.iter().enumerate() {
            for &stream in goal.node.reads.iter().unique() {
                let name = network.names[stream].name();
                if builders[stream].is_empty() {
                    builders[stream].push(graph.add(vec![name.into()], Role::Unbuilt));
                }
                builders[stream].iter().for_each(|&builder| graph.connect(builder, reader, name));
            }
        }
        for &stream in &network.shown {
            let name = network.names[stream].name();
            let outlet = graph.add(vec![name.into()], Role::Shown);
            builders[stream].iter().for_each(|&builder| graph.connect(builder, outlet, name));
        }
        graph
    }

    fn add(&mut self, lines: Vec<String>, role: Role) -> usize {
        self.nodes.push(Node { lines, role });
        self.nodes.len() - 1
    }

    fn connect(&mut self, from: usize, to: usize, name: &str) {
        let roles = [from, to].map(|node| self.nodes[node].role);
        let name = if roles.iter().any(|role| role.is_stream()) { "" } else { name };
        self.wires.push(Wire { from, to, name: name.into(), stalls: roles == [Role::StallingGoal; 2] });
    }
}

impl Role {
    fn is_stream(self) -> bool {
        matches!(self, Role::Shown | Role::Unbuilt)
    }

    /// The colours of the outline and of the inside.
    fn colours(self) -> (&'static str, &'static str) {
        match self {
            Role::Goal => ("#57606a", "#ffffff"),
            Role::StallingGoal => ("#cf222e", "#ffebe9"),
            Role::Shown => ("#0969da", "#ddf4ff"),
            Role::Unbuilt => ("#afb8c1", "#eaeef2"),
        }
    }
}

impl Wire {
    fn colour(&self) -> &'static str {
        if self.stalls { Role::StallingGoal } else { Role::Goal }.colours().0
    }
}
