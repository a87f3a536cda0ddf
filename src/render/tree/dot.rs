//! Trees for Graphviz.

use super::{Picture, Shape};
use crate::render::markup::dot_escaped;

pub fn draw(picture: &Picture) -> String {
    let mut text = String::from("digraph derivation {\n  ordering=out; ranksep=0.25;\n");
    text += "  node [fontname=monospace, fontsize=11, height=0.3];\n  edge [fontname=monospace, fontsize=11, arrowhead=none];\n";
    for (tree, nodes) in picture.trees.iter().enumerate() {
        for (index, node) in nodes.iter().enumerate() {
            let lines =
                node.shape.remark().into_iter().chain(Some(&node.note[..]).filter(|note| !note.is_empty()));
            let remark: String = lines.map(|line| format!("\\n{}", dot_escaped(line))).collect();
            let (label, (outline, inside)) = (dot_escaped(&node.label), node.shape.colours());
            let style = if node.shape == Shape::Clause { "filled,rounded" } else { "filled" };
            text += &format!(
                "  t{tree}n{index} [label=\"{label}{remark}\", shape=box, style=\"{style}\", color=\"{outline}\", fillcolor=\"{inside}\"];\n"
            );
            let line = if node.shape == Shape::CutOff { " [style=dashed]" } else { "" };
            text.extend(node.parent.map(|parent| format!("  t{tree}n{parent} -> t{tree}n{index}{line};\n")));
            text.extend(node.link.map(|link| {
                format!("  t{tree}n{index} -> t{tree}n{link} [arrowhead=normal, color=\"{outline}\", constraint=false];\n")
            }));
        }
    }
    for (tree, mgu) in picture.transitions.iter().enumerate() {
        let (next, label) = (tree + 1, dot_escaped(mgu));
        text += &format!(
            "  {{ rank=same; t{tree}n0 -> t{next}n0 [label=\"{label}\", arrowhead=normal, color=\"#0969da\", fontcolor=\"#0969da\"]; }}\n"
        );
    }
    text.extend(
        picture
            .remark
            .as_ref()
            .map(|remark| format!("  label=\"{}\"; fontname=monospace;\n", dot_escaped(remark))),
    );
    text + "}\n"
}
