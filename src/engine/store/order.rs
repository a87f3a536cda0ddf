//! Comparing terms without binding them.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Cell, Heap, Sharing, tag};

type Pairs = SmallVec<[(Cell, Cell); 8]>;

impl Heap {
    /// In reverse, so that a stack gives the first pair first.
    #[inline]
    pub fn push_argument_pairs(&self, left: Cell, right: Cell, todo: &mut impl Extend<(Cell, Cell)>) {
        let pairs = self.arguments(left).zip(self.arguments(right)).rev();
        todo.extend(pairs.map(|(left, right)| (self.load(left), self.load(right))));
    }

    /// The first two subterms whose roots differ, or `None` if the terms are identical. Cyclic terms are
    /// identical if their unfoldings are.
    pub fn first_difference(&self, left: Cell, right: Cell) -> Option<(Cell, Cell)> {
        self.counted_difference(left, right, &mut 0)
    }

    /// Likewise, and adds the compounds that it enters to `walked`.
    pub fn counted_difference(&self, left: Cell, right: Cell, walked: &mut u64) -> Option<(Cell, Cell)> {
        let (left, right) = (self.deref(left), self.deref(right));
        if !self.same_root(left, right) {
            return Some((left, right));
        }
        let (mut todo, mut met): (Pairs, Sharing<_>) = (smallvec::smallvec![(left, right)], self.sharing());
        while let Some((left, right)) = todo.pop() {
            let (left, right) = (self.deref(left), self.deref(right));
            if !self.same_root(left, right) {
                return Some((left, right));
            }
            if left.is_compound() && !left.is_same(right) && met.is_new((left.payload(), right.payload())) {
                *walked += 1;
                self.push_argument_pairs(left, right, &mut todo);
            }
        }
        None
    }

    /// The standard order of terms.
    pub fn compare(&self, left: Cell, right: Cell) -> Ordering {
        self.first_difference(left, right)
            .map_or(Ordering::Equal, |(left, right)| self.compare_roots(left, right))
    }

    pub fn compare_roots(&self, left: Cell, right: Cell) -> Ordering {
        let class = |term: Cell| match term.tag() {
            tag::REF => 0,
            tag::INT | tag::BOXED => 1,
            tag::TEXT => 2,
            tag::ATOM => 3,
            _ => 4,
        };
        class(left).cmp(&class(right)).then_with(|| match class(left) {
            0 => left.payload().cmp(&right.payload()),
            1 if left.is_int() && right.is_int() => left.int().cmp(&right.int()),
            1 => self.number(left).standard_order(&self.number(right)),
            2 | 3 => self.spelling(left).cmp(self.spelling(right)),
            _ => {
                let key = |term| self.functor(term).map(|functor| (functor.arity, functor.name.name()));
                key(left).cmp(&key(right))
            }
        })
    }

    /// Whether the terms are the same but for a renaming of their variables.
    pub fn is_variant(&mut self, left: Cell, right: Cell) -> bool {
        let (mut forward, mut backward) = (FxHashMap::default(), FxHashMap::default());
        let (mut todo, mut met): (Pairs, Sharing<_>) = (smallvec::smallvec![(left, right)], self.sharing());
        while let Some((left, right)) = todo.pop() {
            let (left, right) = (self.deref(left), self.deref(right));
            let agree = if left.is_ref() && right.is_ref() {
                *forward.entry(left).or_insert(right) == right
                    && *backward.entry(right).or_insert(left) == left
            } else {
                self.same_root(left, right)
            };
            if !agree {
                return false;
            }
            if left.is_compound() && met.is_new((left.payload(), right.payload())) {
                self.history.walked += 1;
                self.push_argument_pairs(left, right, &mut todo);
            }
        }
        true
    }

    /// Whether some substitution turns `general` into `specific`, whose own variables act as constants.
    /// Each node takes one unit of `credit`; if that runs out the answer is no.
    pub fn is_instance(&self, specific: Cell, general: Cell, credit: &mut usize) -> bool {
        let mut values: SmallVec<[(Cell, Cell); 8]> = SmallVec::new();
        let (mut todo, mut met): (Pairs, Sharing<_>) =
            (smallvec::smallvec![(specific, general)], self.sharing());
        while let Some((specific, general)) = todo.pop() {
            let Some(left) = credit.checked_sub(1 + values.len() / 8) else { return false };
            *credit = left;
            let (specific, general) = (self.deref(specific), self.deref(general));
            if general.is_ref() {
                match values.iter().find(|(variable, _)| *variable == general) {
                    Some(&(_, earlier)) if self.first_difference(earlier, specific).is_some() => {
                        return false;
                    }
                    Some(_) => {}
                    None => values.push((general, specific)),
                }
            } else if !self.same_root(specific, general) {
                return false;
            } else if !general.is_same(specific) && met.is_new((specific.payload(), general.payload())) {
                self.push_argument_pairs(specific, general, &mut todo);
            }
        }
        true
    }
}
