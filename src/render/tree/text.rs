//! Trees for the terminal.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Outline, Picture, TreeNode};
use crate::check::tree::LoopMark;
use crate::render::Paint;

pub fn draw(picture: &Picture, paint: Paint) -> String {
    let mut text = String::new();
    for (index, tree) in picture.trees.iter().enumerate() {
        text += if index > picture.transitions.len() { "\n" } else { "" };
        text += &outline(tree, paint);
        text.extend(picture.transitions.get(index).map(|mgu| format!("\n  ⇓ {}\n\n", paint.bold(mgu))));
    }
    text.extend(picture.remark.as_ref().map(|remark| paint.dim(&format!("% {remark}")) + "\n"));
    text
}

fn outline(tree: &[TreeNode], paint: Paint) -> String {
    let last_child: FxHashMap<_, usize> = tree.iter().map(|node| node.parent).zip(0..).collect();
    let targets: Vec<usize> = tree.iter().filter_map(|node| node.link).sorted_unstable().dedup().collect();
    let tag = |place: usize| targets.binary_search(&place).ok().map(|number| format!("#{}", number + 1));
    let (mut text, mut margins) = (String::new(), Vec::new());
    for (index, node) in tree.iter().enumerate() {
        margins.truncate(node.depth.saturating_sub(1));
        if node.parent.is_some() {
            let (branch, below) =
                if last_child[&node.parent] == index { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            text += &paint.dim(&format!("{}{branch}", margins.concat()));
            margins.push(below);
        }
        text += &if node.shape.is_faint() { paint.dim(&node.label) } else { node.label.clone() };
        text.extend(tag(index).map(|tag| format!("   {}", paint.bold(&tag))));
        if let Some(remark) = node.shape.remark() {
            let target = node.link.and_then(tag).map(|tag| format!(": {tag}")).unwrap_or_default();
            let is_sound =
                (node.shape != Outline::Pending).then_some(node.shape != Outline::Atom(LoopMark::Unguarded));
            text += &format!("   {}", paint.verdict(&format!("[{remark}{target}]"), is_sound));
        }
        text.extend((!node.note.is_empty()).then(|| paint.dim(&format!("   % {}", node.note))));
        text.push('\n');
    }
    text
}
