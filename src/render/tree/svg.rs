//! Trees as SVG, laid out here: each subtree gets a column of its own, and the trees stand in a row.

use itertools::Itertools;

use super::{Outline, Picture, TreeNode};
use crate::check::tree::LoopMark;
use crate::render::markup::{FAINT_INK, INK, MARGIN, frame, label, svg_document, text_width};

const ROW: f64 = 44.0;
const BOX_HEIGHT: f64 = 24.0;
const GAP: f64 = 16.0;
/// Room above the roots for the labels of transitions.
const TOP: f64 = 44.0;
/// Room to the right of a tree for the arrows that lead back in it.
const LINK_ROOM: f64 = 60.0;
const ARROW: &str = "#0969da";

fn box_width(node: &TreeNode) -> f64 {
    text_width(&node.label) + 14.0
}

fn framed(x: f64, y: f64, node: &TreeNode) -> String {
    let (shape, corner) = (node.shape, if node.shape == Outline::Clause { 12 } else { 3 });
    let is_dashed = shape == Outline::Atom(LoopMark::Unguarded);
    frame((x, y), (box_width(node), BOX_HEIGHT), corner, shape.colours(), is_dashed)
        + &label(x, y, if shape.is_faint() { FAINT_INK } else { INK }, &node.label)
}

/// The centre of each node, from the left edge of its tree, and the width of the tree.
fn centres(tree: &[TreeNode]) -> (Vec<f64>, f64) {
    let (mut below, mut widths) = (vec![0.0; tree.len()], vec![0.0; tree.len()]);
    for (index, node) in tree.iter().enumerate().rev() {
        widths[index] = f64::max(below[index], box_width(node) + GAP);
        node.parent.into_iter().for_each(|parent| below[parent] += widths[index]);
    }
    let (mut centres, mut next_left) = (vec![0.0; tree.len()], vec![0.0; tree.len()]);
    for (index, node) in tree.iter().enumerate() {
        let left = node.parent.map_or(0.0, |parent| next_left[parent]);
        node.parent.into_iter().for_each(|parent| next_left[parent] += widths[index]);
        centres[index] = left + widths[index] / 2.0;
        next_left[index] = centres[index] - below[index] / 2.0;
    }
    (centres, widths[0])
}

fn row(node: &TreeNode) -> f64 {
    TOP + node.depth as f64 * ROW
}

fn tree_at(left: f64, tree: &[TreeNode], centres: &[f64]) -> String {
    let edges = tree.iter().zip(centres).filter_map(|(node, x)| {
        let (parent, dashes) =
            (node.parent?, if node.shape == Outline::CutOff { " stroke-dasharray=\"3 3\"" } else { "" });
        let (from_x, from_y) = (left + centres[parent], row(&tree[parent]) + BOX_HEIGHT / 2.0);
        let (x, y) = (left + x, row(node) - BOX_HEIGHT / 2.0);
        Some(format!("<path d=\"M{from_x:.1} {from_y:.1}L{x:.1} {y:.1}\" stroke=\"#8c959f\"{dashes}/>\n"))
    });
    let links = tree.iter().zip(centres).filter_map(|(node, x)| {
        let (target, colour) = (&tree[node.link?], node.shape.colours().0);
        let (from, to) = (left + x + box_width(node) / 2.0, left + centres[node.link?] + box_width(target) / 2.0 + 2.0);
        let (from_y, to_y, bend) = (row(node), row(target), from.max(to) + LINK_ROOM);
        Some(format!(
            "<path d=\"M{from:.1} {from_y:.1}C{bend:.1} {from_y:.1} {bend:.1} {to_y:.1} {to:.1} {to_y:.1}l8 -4m-8 4l8 4\" \
             stroke=\"{colour}\" stroke-width=\"1.5\" fill=\"none\"/>\n"
        ))
    });
    let boxes = tree.iter().zip(centres).map(|(node, x)| framed(left + x, row(node), node));
    edges.chain(links).chain(boxes).collect()
}

fn arrow(from: f64, to: f64, mgu: &str) -> String {
    let line = format!(
        "<path d=\"M{from:.1} {TOP}H{to:.1}l-8 -4m8 4l-8 4\" stroke=\"{ARROW}\" stroke-width=\"1.5\" fill=\"none\"/>\n"
    );
    line + &label((from + to) / 2.0, TOP - BOX_HEIGHT, ARROW, mgu)
}

pub fn draw(picture: &Picture) -> String {
    let (mut body, mut left, mut arrow_start) = (String::new(), MARGIN, 0.0);
    for (index, tree) in picture.trees.iter().enumerate() {
        let ((centres, width), half_root) = (centres(tree), box_width(&tree[0]) / 2.0 + 6.0);
        if let Some(mgu) = index.checked_sub(1).and_then(|earlier| picture.transitions.get(earlier)) {
            // The label sits above the roots, so it may reach over half of each.
            let overlap = box_width(&picture.trees[index - 1][0]).min(2.0 * half_root);
            let length = f64::max(3.0 * GAP, text_width(mgu) - overlap + GAP);
            left = f64::max(left, arrow_start + length + half_root - centres[0]);
            body += &arrow(arrow_start, left + centres[0] - half_root, mgu);
        }
        body += &tree_at(left, tree, &centres);
        (arrow_start, left) = (left + centres[0] + half_root, left + width);
        left += if tree.iter().any(|node| node.link.is_some()) { LINK_ROOM } else { 0.0 };
    }
    let nodes = || picture.trees.iter().flatten();
    let mut bottom = nodes().map(row).fold(TOP, f64::max);
    let remarks = nodes().filter_map(|node| Some((node.shape, node.shape.remark()?)));
    let mut legend = remarks.sorted_by_key(|entry| entry.1).dedup().collect_vec();
    legend.extend(picture.remark.as_deref().map(|remark| (Outline::CutOff, remark)));
    bottom += if legend.is_empty() { 0.0 } else { ROW };
    let mut legend_end = MARGIN;
    for (shape, remark) in legend {
        let key = TreeNode::new(remark.into(), shape);
        body += &framed(legend_end + (box_width(&key) + GAP) / 2.0, bottom, &key);
        legend_end += box_width(&key) + GAP;
    }
    let (width, height) = ((left.max(legend_end) + MARGIN).ceil(), bottom + BOX_HEIGHT / 2.0 + MARGIN);
    svg_document(width, height, &body)
}
