//! Pictures of rewriting trees and their transitions, and of answers.

mod answer;
mod dot;
mod svg;
mod text;

use itertools::Itertools;

use super::shorten::shorten;
use super::{Drawing, Paint};
use crate::check::tree::{Cutoff, DerivationBranch, LoopMark, Tree, derive};
use crate::session::{Error, Explanation, Session};
use crate::syntax::{Style, Writer};
use crate::term::Term;

/// The transitions drawn when no number is asked for.
pub const DEFAULT_STEPS: usize = 2;
const LABEL_DEPTH: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Outline {
    Atom(LoopMark),
    Clause,
    /// Stands for the rest of a tree that is infinite or too large.
    CutOff,
    // How a goal of a derivation holds, if not by a clause.
    Loop,
    Known,
    Lemma,
    Cofact,
    Pending,
}

/// A node ready to draw. A tree is a list of these in which each follows its parent and its elder siblings' subtrees.
struct TreeNode {
    label: String,
    shape: Outline,
    parent: Option<usize>,
    depth: usize,
    note: String,
    /// An earlier node that it stands for.
    link: Option<usize>,
}

impl TreeNode {
    fn new(label: String, shape: Outline) -> TreeNode {
        TreeNode { label, shape, parent: None, depth: 0, note: String::new(), link: None }
    }

    /// Returns its place.
    fn add_to(self, nodes: &mut Vec<TreeNode>, parent: Option<usize>) -> usize {
        nodes.push(TreeNode { parent, depth: parent.map_or(0, |parent| nodes[parent].depth + 1), ..self });
        nodes.len() - 1
    }
}

struct Picture {
    trees: Vec<Vec<TreeNode>>,
    /// The mgu between each tree and the next, if they are rewriting trees.
    transitions: Vec<String>,
    /// Why there are no more trees, or what their names stand for.
    remark: Option<String>,
}

impl Picture {
    fn draw(&self, format: Drawing, paint: Paint) -> String {
        match format {
            Drawing::Text => text::draw(self, paint),
            Drawing::Dot => dot::draw(self),
            Drawing::Svg => svg::draw(self),
        }
    }
}

/// The derivation of an answer, and perhaps a graph of each of its cyclic values.
pub fn draw_answer(explanation: &Explanation, with_values: bool, format: Drawing, paint: Paint) -> String {
    answer::picture(explanation, with_values).draw(format, paint)
}

/// The rewriting tree of `goal` and those that up to `steps` transitions lead to.
pub fn draw(
    session: &Session,
    goal: &str,
    steps: usize,
    format: Drawing,
    paint: Paint,
) -> Result<String, Error> {
    let (program, goal) = (&*session.checked.program, session.read_goal(goal)?);
    session.require_defined(&goal.term, |_| false)?;
    let DerivationBranch { trees, transitions, end, names } = derive(program, &goal.term, &goal.names, steps);
    let name_variable = &|variable| names.get(&variable).cloned().unwrap_or("_".into());
    let writer = Writer::new(&program.dialect, Style::SPACED, name_variable);
    let label = |term: &Term| writer.show(&shorten(term, LABEL_DEPTH));
    let mgu = |bindings: &Vec<(u32, Term)>| {
        let binding =
            |(variable, value): &(u32, Term)| format!("{} ↦ {}", name_variable(*variable), label(value));
        bindings.iter().map(binding).join(", ")
    };
    let trees = trees.iter().map(|tree| nodes(tree, &label)).collect();
    let remark = match end {
        Cutoff::AsAsked => None,
        Cutoff::NoTransition => Some("no further transition"),
        Cutoff::TooLarge => Some("cut off: further trees would be too large to read"),
    };
    let (transitions, remark) = (transitions.iter().map(mgu).collect(), remark.map(str::to_owned));
    Ok(Picture { trees, transitions, remark }.draw(format, paint))
}

fn nodes(tree: &Tree, label: &dyn Fn(&Term) -> String) -> Vec<TreeNode> {
    enum Source {
        And(usize),
        Or(usize),
        CutOff,
    }
    let goals: Vec<usize> = tree.and_nodes.iter().positions(|node| node.parent.is_none()).collect();
    let mut nodes = Vec::new();
    if goals.len() != 1 {
        TreeNode::new("?-".into(), Outline::Clause).add_to(&mut nodes, None);
    }
    let mut todo: Vec<_> =
        goals.into_iter().rev().map(|goal| (Source::And(goal), nodes.first().map(|_| 0))).collect();
    while let Some((source, parent)) = todo.pop() {
        let own = Some(nodes.len());
        let (label, shape) = match source {
            Source::And(index) => {
                let node = &tree.and_nodes[index];
                let clauses = node.or_children.iter().sorted_by_key(|&&child| tree.or_nodes[child].clause);
                todo.extend(node.cut_off.then_some((Source::CutOff, own)));
                todo.extend(clauses.rev().map(|&child| (Source::Or(child), own)));
                (label(&node.atom), Outline::Atom(node.mark))
            }
            Source::Or(index) => {
                let node = &tree.or_nodes[index];
                todo.extend(node.and_children.iter().rev().map(|&child| (Source::And(child), own)));
                (format!("{} clause {}", node.predicate, node.clause + 1), Outline::Clause)
            }
            Source::CutOff => ("… cut off".into(), Outline::CutOff),
        };
        TreeNode::new(label, shape).add_to(&mut nodes, parent);
    }
    nodes
}

impl Outline {
    /// The words for a loop, which colour alone would not convey to everyone.
    fn remark(self) -> Option<&'static str> {
        match self {
            Outline::Atom(LoopMark::Guarded) => Some("guarded loop"),
            Outline::Atom(LoopMark::Unguarded) => Some("unguarded loop"),
            Outline::Loop => Some("loop"),
            Outline::Known => Some("proved before"),
            Outline::Lemma => Some("lemma"),
            Outline::Cofact => Some("co-fact"),
            Outline::Pending => Some("pending"),
            _ => None,
        }
    }

    fn is_faint(self) -> bool {
        matches!(self, Outline::Clause | Outline::CutOff)
    }

    /// The colours of the outline and of the inside.
    fn colours(self) -> (&'static str, &'static str) {
        match self {
            Outline::Atom(LoopMark::None) => ("#57606a", "#ffffff"),
            Outline::Atom(LoopMark::Guarded) | Outline::Loop => ("#1a7f37", "#dafbe1"),
            Outline::Known => ("#0969da", "#ddf4ff"),
            Outline::Lemma | Outline::Cofact => ("#8250df", "#fbefff"),
            Outline::Pending => ("#9a6700", "#fff8c5"),
            Outline::Atom(LoopMark::Unguarded) => ("#cf222e", "#ffebe9"),
            Outline::Clause => ("#afb8c1", "#eaeef2"),
            Outline::CutOff => ("#ffffff", "#ffffff"),
        }
    }
}
