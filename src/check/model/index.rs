//! Narrows down which of many heads may unify with an atom, so that large predicates stay linear.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arena::{Arena, Id, Label};

/// Trying this many heads is cheaper than indexing them.
const FEW: usize = 8;

type Root = (Label, usize);

#[derive(Default)]
struct Heads {
    all: SmallVec<[usize; 4]>,
    /// For each argument of a large predicate: the heads by its root, those with a variable under `None`.
    by_argument: Vec<FxHashMap<Option<Root>, Vec<usize>>>,
}

pub struct HeadIndex(FxHashMap<Root, Heads>);

fn root(arena: &Arena, term: Id) -> Root {
    (arena.label(term), arena.args(term).len())
}

fn key(arena: &Arena, term: Id) -> Option<Root> {
    arena.as_var(term).is_none().then(|| root(arena, term))
}

impl HeadIndex {
    pub fn new(arena: &Arena, heads: impl Iterator<Item = Id>) -> HeadIndex {
        let heads: Vec<Id> = heads.collect();
        let mut index: FxHashMap<Root, Heads> = FxHashMap::default();
        for (number, &head) in heads.iter().enumerate() {
            index.entry(root(arena, head)).or_default().all.push(number);
        }
        for (&(_, arity), of_predicate) in index.iter_mut().filter(|(_, heads)| heads.all.len() > FEW) {
            of_predicate.by_argument.resize_with(arity, FxHashMap::default);
            for &number in &of_predicate.all {
                for (table, &argument) in of_predicate.by_argument.iter_mut().zip(arena.args(heads[number])) {
                    table.entry(key(arena, argument)).or_default().push(number);
                }
            }
        }
        HeadIndex(index)
    }

    /// In ascending order, the numbers of some heads, among them all that unify with `atom`.
    pub fn candidates(&self, arena: &mut Arena, atom: Id) -> SmallVec<[usize; FEW]> {
        let Some(heads) = self.0.get(&root(arena, atom)) else { return SmallVec::new() };
        let selections = heads.by_argument.iter().zip(arena.args(atom)).filter_map(|(table, &argument)| {
            let under = |key| table.get(&key).map_or(&[][..], Vec::as_slice);
            Some([under(Some(key(arena, argument)?)), under(None)])
        });
        let narrowest =
            selections.min_by_key(|[keyed, open]| keyed.len() + open.len()).unwrap_or([&heads.all, &[]]);
        let mut found: SmallVec<[usize; FEW]> = narrowest.into_iter().flatten().copied().collect();
        found.sort_unstable();
        arena.work += found.len() as u64;
        found
    }
}
