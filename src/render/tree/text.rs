//! Trees for the terminal.

use super::{Node, Picture, Shape};
use crate::check::tree::LoopMark;
use crate::render::Paint;

pub fn draw(picture: &Picture, paint: Paint) -> String {
    let mut text = String::new();
    for (index, tree) in picture.trees.iter().enumerate() {
        text += &outline(tree, paint);
        text.extend(picture.transitions.get(index).map(|mgu| format!("\n  ⇓ {}\n\n", paint.bold(mgu))));
    }
    text.extend(picture.remark.map(|remark| paint.dim(&format!("% {remark}")) + "\n"));
    text
}

fn outline(tree: &[Node], paint: Paint) -> String {
    let mut last_child = vec![0; tree.len()];
    tree.iter()
        .enumerate()
        .for_each(|(index, node)| node.parent.into_iter().for_each(|parent| last_child[parent] = index));
    let (mut text, mut margins) = (String::new(), Vec::new());
    for (index, node) in tree.iter().enumerate() {
        margins.truncate(node.depth.saturating_sub(1));
        if let Some(parent) = node.parent {
            let (branch, below) =
                if last_child[parent] == index { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            text += &paint.dim(&format!("{}{branch}", margins.concat()));
            margins.push(below);
        }
        text +=
            &if matches!(node.shape, Shape::Atom(_)) { node.label.clone() } else { paint.dim(&node.label) };
        let is_guarded = Some(node.shape == Shape::Atom(LoopMark::Guarded));
        text.extend(
            node.shape
                .remark()
                .map(|remark| format!("   {}", paint.verdict(&format!("[{remark}]"), is_guarded))),
        );
        text.push('\n');
    }
    text
}
