//! The streams of a query as a network: goals with their rates, and the streams that run between them.

mod dot;
mod svg;
mod text;

use super::{Drawing, Paint, ruling};
use crate::check::Question;
use crate::session::{Checked, Effort, Error, Network};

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

pub fn draw(checked: &Checked, question: &Question, drawing: Drawing, paint: Paint) -> Result<String, Error> {
    let (network, ruled) = (checked.network(question), checked.rule(question, Effort::Thorough));
    let graph = || Graph::of(&network, format!("{} {}", ruling::subject(checked, &ruled), ruled.summary));
    match drawing {
        Drawing::Text => Ok(text::draw(&network, paint) + &ruling::in_full(checked, &ruled, paint)),
        Drawing::Dot => Ok(dot::draw(&graph())),
        Drawing::Svg => svg::draw(&graph()),
    }
}

impl Graph {
    fn of(network: &Network, caption: String) -> Graph {
        let mut graph = Graph { nodes: Vec::new(), wires: Vec::new(), caption };
        let mut builders = vec![Vec::new(); network.streams.len()];
        for (number, goal) in network.goals.iter().enumerate() {
            let mark = goal.stalls.then(|| ON_STALLING_LOOP.to_owned());
            let lines = [goal.text.clone(), goal.rate.clone()].into_iter().chain(mark).collect();
            graph.add(lines, if goal.stalls { Role::StallingGoal } else { Role::Goal });
            goal.builds.iter().for_each(|&stream| builders[stream].push(number));
        }
        for (reader, goal) in network.goals.iter().enumerate() {
            for (index, &stream) in goal.reads.iter().enumerate() {
                let name = &network.streams[stream];
                if builders[stream].is_empty() {
                    builders[stream].push(graph.add(vec![name.clone()], Role::Unbuilt));
                }
                if !goal.reads[..index].contains(&stream) {
                    builders[stream].iter().for_each(|&builder| graph.connect(builder, reader, name));
                }
            }
        }
        for &stream in &network.shown {
            let name = &network.streams[stream];
            let outlet = graph.add(vec![name.clone()], Role::Shown);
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
