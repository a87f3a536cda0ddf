//! An order for the compounds on a cycle that does not depend on where the cycle was entered.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Node;
use crate::engine::store::Cell;

/// Nodes that look alike to this depth may be taken in either order, which only gives a copy other names.
const MOST_DEPTH: usize = 6;

/// The `members` breadth first from the rarest of them, and the place of each in that.
pub fn order(members: &[usize], nodes: &[Node]) -> (Vec<usize>, FxHashMap<usize, usize>) {
    let mut order = vec![rarest(members, nodes)];
    let mut places = FxHashMap::from_iter([(order[0], 0)]);
    for next in 0..members.len() {
        for part in nodes[order[next]].content.iter().filter(|part| part.is_list()) {
            places.entry(part.payload()).or_insert_with(|| {
                order.push(part.payload());
                order.len() - 1
            });
        }
    }
    (order, places)
}

fn rarest(members: &[usize], nodes: &[Node]) -> usize {
    let (mut looks, mut rarest) = (FxHashMap::<usize, u64>::default(), members[0]);
    for _ in 0..MOST_DEPTH {
        let part = |part: &Cell| {
            if part.is_list() { looks.get(&part.payload()).copied().unwrap_or(0) } else { part.0 }
        };
        let look = |node: usize| {
            nodes[node].content.iter().fold(0, |hash, next| FxBuildHasher.hash_one((hash, part(next))))
        };
        looks = members.iter().map(|&member| (member, look(member))).collect();
        let mut counts = FxHashMap::<u64, usize>::default();
        looks.values().for_each(|&look| *counts.entry(look).or_default() += 1);
        rarest = members
            .iter()
            .copied()
            .min_by_key(|member| (counts[&looks[member]], looks[member]))
            .unwrap_or(rarest);
        if counts[&looks[&rarest]] == 1 {
            break;
        }
    }
    rarest
}
