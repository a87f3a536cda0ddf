//! Contraction and recursive contraction: the paper's measure of progress between two atoms.

use smallvec::SmallVec;

use crate::check::model::arena::{Arena, Id, PairsMet};

/// A place at which `t1 ▷ t2`: `t2` has the leaf `leaf` where `t1` has the compound `reducing_subterm`.
pub struct Contraction {
    pub reducing_subterm: Id,
    pub leaf: Id,
}

/// Every place at which `t2` is a contraction of `t1`.
pub fn contractions(arena: &mut Arena, t1: Id, t2: Id) -> SmallVec<[Contraction; 2]> {
    let (mut found, mut met) = (SmallVec::new(), PairsMet::default());
    let mut todo: SmallVec<[(Id, Id); 16]> = arena.argument_pairs(t1, t2).collect();
    while let Some((above, below)) = todo.pop() {
        arena.work += 1;
        if above == below || arena.args(above).is_empty() || !met.is_new((above, below)) {
            continue;
        }
        if arena.args(below).is_empty() {
            found.push(Contraction { reducing_subterm: above, leaf: below });
        } else if arena.same_root(above, below) {
            todo.extend(arena.argument_pairs(above, below));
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
