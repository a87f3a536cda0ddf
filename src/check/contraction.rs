//! Contraction and recursive contraction: the paper's measure of progress between two atoms.

use smallvec::SmallVec;

use super::arena::{Arena, Id, PairsMet};

/// A position in an atom: argument numbers from 0, outermost first.
pub type Position = SmallVec<[u32; 4]>;

/// A place at which `t1 ▷ t2`: `t2` has the leaf `leaf` where `t1` has the compound `reducing_subterm`.
pub struct Contraction {
    pub reducing_subterm: Id,
    pub leaf: Id,
    pub position: Position,
}

/// Every place at which `t2` is a contraction of `t1`.
pub fn contractions(arena: &mut Arena, t1: Id, t2: Id) -> SmallVec<[Contraction; 2]> {
    let (mut found, mut met, mut position) = (SmallVec::new(), PairsMet::default(), Position::new());
    let mut todo: SmallVec<[(Id, Id, usize, u32); 16]> = SmallVec::new();
    todo.extend(
        arena.argument_pairs(t1, t2).zip(0..).map(|((above, below), index)| (above, below, 0, index)),
    );
    while let Some((above, below, depth, index)) = todo.pop() {
        arena.work += 1;
        if above == below || arena.args(above).is_empty() || !met.is_new((above, below)) {
            continue;
        }
        position.truncate(depth);
        position.push(index);
        if arena.args(below).is_empty() {
            arena.work += depth as u64;
            found.push(Contraction { reducing_subterm: above, leaf: below, position: position.clone() });
        } else if arena.same_root(above, below) {
            let inside = arena.argument_pairs(above, below).zip(0..);
            todo.extend(inside.map(|((above, below), index)| (above, below, depth + 1, index)));
        }
    }
    found
}

/// The reducing subterms that contain the leaf which replaces them. A loop from `t1` to `t2` is
/// guarded by each of these, and unguarded if there is none.
pub fn recursive_contractions(arena: &mut Arena, t1: Id, t2: Id) -> SmallVec<[Id; 2]> {
    let all = contractions(arena, t1, t2).into_iter();
    all.filter(|found| arena.contains(found.reducing_subterm, found.leaf))
        .map(|found| found.reducing_subterm)
        .collect()
}
