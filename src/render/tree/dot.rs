//! Trees for Graphviz.

use super::{Outline, Picture};
use crate::render::markup::{dot_escaped, dot_node};

pub fn draw(picture: &Picture) -> String {
    let mut text = String::from("digraph derivation {\n  ordering=out; ranksep=0.25;\n");
    text += "  node [fontname=monospace, fontsize=11, height=0.3];\n  edge [fontname=monospace, fontsize=11, arrowhead=none];\n";
    for (tree, nodes) in picture.trees.iter().enumerate() {
        for (index, node) in nodes.iter().enumerate() {
            let note = Some(&node.note[..]).filter(|note| !note.is_empty());
            let lines = [Some(&node.label[..]), node.shape.remark(), note].into_iter().flatten();
            let style = if node.shape == Outline::Clause { "filled,rounded" } else { "filled" };
            let colours @ (outline, _) = node.shape.colours();
            text += &dot_node(&format!("t{tree}n{index}"), lines, style, colours);
            let line = if node.shape == Outline::CutOff { " [style=dashed]" } else { "" };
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
    let remark = picture.remark.as_deref().map(dot_escaped);
    text.extend(remark.map(|remark| format!("  label=\"{remark}\"; fontname=monospace;\n")));
    text + "}\n"
}
