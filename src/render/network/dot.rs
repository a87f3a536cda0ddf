//! Networks for Graphviz.

use super::{Diagram, NodeRole};
use crate::render::markup::{dot_escaped, dot_node};

pub fn draw(graph: &Diagram) -> String {
    let caption = dot_escaped(&graph.caption);
    let mut text = format!("digraph streams {{\n  label=\"{caption}\"; fontname=monospace; fontsize=11;\n");
    text +=
        "  node [fontname=monospace, fontsize=11, height=0.3];\n  edge [fontname=monospace, fontsize=11];\n";
    for (index, node) in graph.nodes.iter().enumerate() {
        let style = match node.role {
            NodeRole::Goal => "filled",
            NodeRole::StallingGoal => "filled,dashed",
            NodeRole::Shown | NodeRole::Unbuilt => "filled,rounded",
        };
        let lines = node.lines.iter().map(String::as_str);
        text += &dot_node(&format!("n{index}"), lines, style, node.role.colours());
    }
    for wire in &graph.wires {
        let (from, to, name, colour) = (wire.from, wire.to, dot_escaped(&wire.name), wire.colour());
        let style = if wire.stalls { "dashed" } else { "solid" };
        text += &format!("  n{from} -> n{to} [label=\"{name}\", style={style}, color=\"{colour}\"];\n");
    }
    text + "}\n"
}
