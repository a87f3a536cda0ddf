//! Random networks of streams of integers, and their least fixed points.

use fastrand::Rng;

/// Keeps elements small, so that some are equal.
pub const MODULUS: i64 = 17;
/// A stream with this many elements counts as endless.
const HORIZON: usize = 80;
/// The steps of all nodes after which a filter counts as rejecting everything.
const MOST_STEPS: usize = 5000;

/// A stream, in terms of the streams with the given positions in the network.
#[derive(Clone, Copy)]
pub enum Node {
    Count { start: i64, step: i64 },
    Alternate { first: i64, second: i64 },
    Scale { factor: i64, offset: i64, input: usize },
    RunningSum { start: i64, input: usize },
    Remove { value: i64, input: usize },
    Stutter { input: usize },
    AddPairs { input: usize },
    Add { left: usize, right: usize },
    Merge { left: usize, right: usize },
    Delay { first: i64, input: usize },
    Drop { count: usize, input: usize },
}

impl Node {
    pub fn inputs(self) -> Vec<usize> {
        match self {
            Node::Count { .. } | Node::Alternate { .. } => vec![],
            Node::Add { left, right } | Node::Merge { left, right } => vec![left, right],
            Node::Scale { input, .. }
            | Node::RunningSum { input, .. }
            | Node::Remove { input, .. }
            | Node::Stutter { input }
            | Node::AddPairs { input }
            | Node::Delay { input, .. }
            | Node::Drop { input, .. } => vec![input],
        }
    }

    fn random_source(rng: &mut Rng) -> Node {
        let (first, second) = (rng.i64(0..5), rng.i64(1..4));
        if rng.bool() {
            Node::Count { start: first, step: second }
        } else {
            Node::Alternate { first, second }
        }
    }

    /// It mostly reads the node just before it, so that networks are deep.
    fn random_reader(rng: &mut Rng, position: usize) -> Node {
        let input = if rng.u8(..4) > 0 { position - 1 } else { rng.usize(..position) };
        let (other, value) = (rng.usize(..position), rng.i64(0..5));
        match rng.usize(..12) {
            0 => Node::Scale { factor: rng.i64(1..5), offset: value, input },
            1 => Node::RunningSum { start: value, input },
            2..4 => Node::Remove { value, input },
            4 => Node::Stutter { input },
            5 => Node::AddPairs { input },
            6..8 => Node::Add { left: other, right: input },
            8..10 => Node::Merge { left: input, right: other },
            10 => Node::Delay { first: value, input },
            _ => Node::Drop { count: rng.usize(1..3), input },
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Flows,
    /// An element is needed to compute itself.
    Stalls,
    Starves,
}

#[derive(Clone, Default)]
struct Stream {
    elements: Vec<i64>,
    /// How much of each input it has used up.
    used: [usize; 2],
    is_running: bool,
}

struct Evaluation<'n> {
    nodes: &'n [Node],
    streams: Vec<Stream>,
    steps: usize,
}

impl Evaluation<'_> {
    fn element(&mut self, node: usize, index: usize) -> Result<i64, Fate> {
        while self.streams[node].elements.len() <= index {
            self.steps += 1;
            if self.steps > MOST_STEPS {
                return Err(Fate::Starves);
            }
            if std::mem::replace(&mut self.streams[node].is_running, true) {
                return Err(Fate::Stalls);
            }
            let (made, [left, right]) = self.step(node)?;
            let stream = &mut self.streams[node];
            stream.elements.extend(made);
            (stream.used, stream.is_running) = ([stream.used[0] + left, stream.used[1] + right], false);
        }
        Ok(self.streams[node].elements[index])
    }

    /// The next elements of `node`, and how much of each input they use up.
    fn step(&mut self, node: usize) -> Result<(Vec<i64>, [usize; 2]), Fate> {
        let Stream { ref elements, used: [i, j], .. } = self.streams[node];
        let (made, last) = (elements.len() as i64, elements.last().copied());
        let one = |element: i64| (vec![element], [1, 1]);
        Ok(match self.nodes[node] {
            Node::Count { start, step } => one(start + made * step),
            Node::Alternate { first, second } => one(if made % 2 == 0 { first } else { second }),
            Node::Scale { factor, offset, input } => {
                one((factor * self.element(input, i)? + offset) % MODULUS)
            }
            Node::RunningSum { start, input } => {
                one((last.unwrap_or(start) + self.element(input, i)?) % MODULUS)
            }
            Node::Remove { value, input } => {
                (Vec::from_iter(Some(self.element(input, i)?).filter(|&x| x != value)), [1, 0])
            }
            Node::Stutter { input } => (vec![self.element(input, i)?; 2], [1, 0]),
            Node::AddPairs { input } => {
                one((self.element(input, 2 * i)? + self.element(input, 2 * i + 1)?) % MODULUS)
            }
            Node::Add { left, right } => one((self.element(left, i)? + self.element(right, j)?) % MODULUS),
            Node::Merge { left, right } => {
                let (x, y) = (self.element(left, i)?, self.element(right, j)?);
                if x <= y { (vec![x], [1, 0]) } else { (vec![y], [0, 1]) }
            }
            Node::Delay { first, input } => one(if i == 0 { first } else { self.element(input, i - 1)? }),
            Node::Drop { count, input } => one(self.element(input, i + count)?),
        })
    }
}

/// The last node is the output. Only a delay reads a node that is not before it.
pub struct Network {
    pub nodes: Vec<Node>,
}

impl Network {
    /// A network whose output has the given fate.
    pub fn random(rng: &mut Rng, fate: Fate) -> Network {
        let loops = rng.usize(usize::from(fate == Fate::Stalls)..3);
        // Left to chance, most networks that stall would have no element at all.
        let fewest_elements = rng.usize(..4);
        let is_wanted = |network: &Network| {
            network.is_connected()
                && network.has_clear_fate(fate)
                && network.evaluate(network.output()).0.len() >= fewest_elements
        };
        std::iter::repeat_with(|| Network::any(rng, loops)).find(is_wanted).unwrap()
    }

    fn any(rng: &mut Rng, loops: usize) -> Network {
        let first_reader = loops + rng.usize(usize::from(loops == 0)..3);
        let size = first_reader + rng.usize(1..6);
        let node = |position| match position {
            _ if position < loops => {
                Node::Delay { first: rng.i64(0..5), input: rng.usize(first_reader..size) }
            }
            _ if position < first_reader => Node::random_source(rng),
            _ => Node::random_reader(rng, position),
        };
        Network { nodes: (0..size).map(node).collect() }
    }

    pub fn output(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The first elements of `node`, and what comes after them.
    pub fn evaluate(&self, node: usize) -> (Vec<i64>, Fate) {
        let streams = vec![Stream::default(); self.nodes.len()];
        let mut evaluation = Evaluation { nodes: &self.nodes, streams, steps: 0 };
        let fate = evaluation.element(node, HORIZON).err().unwrap_or(Fate::Flows);
        (evaluation.streams.swap_remove(node).elements, fate)
    }

    /// The nodes that `node` reads, directly or through nodes that `passes`.
    fn upstream(&self, node: usize, passes: fn(Node) -> bool) -> Vec<usize> {
        let (mut found, mut todo) = (Vec::new(), self.nodes[node].inputs());
        while let Some(next) = todo.pop() {
            if !found.contains(&next) && passes(self.nodes[next]) {
                found.push(next);
                todo.extend(self.nodes[next].inputs());
            }
        }
        found
    }

    fn is_connected(&self) -> bool {
        let upstream = self.upstream(self.output(), |_| true);
        (0..self.output()).all(|node| upstream.contains(&node))
    }

    fn has_clear_fate(&self, fate: Fate) -> bool {
        let is_clear = |(position, &node): (usize, &Node)| {
            // A loop of nothing but unifications is a cyclic term, which needs rational mode.
            let is_wire = |node| matches!(node, Node::Delay { .. } | Node::Drop { .. });
            // `drop/3` ends by itself, so it would meet a stall that the output has yet to need.
            let drops_past_stall =
                matches!(node, Node::Drop { count, input } if self.evaluate(input).0.len() < count);
            !self.upstream(position, is_wire).contains(&position)
                && !drops_past_stall
                && [Fate::Flows, fate].contains(&self.evaluate(position).1)
        };
        self.evaluate(self.output()).1 == fate && self.nodes.iter().enumerate().all(is_clear)
    }
}
