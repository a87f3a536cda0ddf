//! Networks for Graphviz.

use super::{Graph, Role};
use crate::render::markup::dot_escaped;

pub fn draw(graph: &Graph) -> String {
    let caption = dot_escaped(&graph.caption);
    let mut text = format!("digraph streams {{\n  label=\"{caption}\"; fontname=monospace; fontsize=11;\n");
    text +=
        "  node [fontname=monospace, fontsize=11, height=0.3];\n  edge [fontname=monospace, fontsize=11];\n";
    for (index, node) in graph.nodes.iter().enumerate() {
        let label = node.lines.iter().map(|line| dot_escaped(line)).collect::<Vec<_>>().join("\\n");
        let (outline, inside) = node.role.colours();
        let style = match node.role {
            Role::Goal => "filled",
            Role::StallingGoal => "filled,dashed",
            Role::Shown | Role::Unbuilt => "filled,rounded",
        };
        text += &format!(
            "  n{index} [label=\"{label}\", shape=box, style=\"{style}\", color=\"{outline}\", fillcolor=\"{inside}\"];\n"
        );
    }
    for wire in &graph.wires {
        let (from, to, name, colour) = (wire.from, wire.to, dot_escaped(&wire.name), wire.colour());
        let style = if wire.stalls { "dashed" } else { "solid" };
        text += &format!("  n{from} -> n{to} [label=\"{name}\", style={style}, color=\"{colour}\"];\n");
    }
    text + "}\n"
}
