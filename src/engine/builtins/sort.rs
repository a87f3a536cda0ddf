//! Sorting by the standard order.

use std::cmp::Ordering;

use super::{Attempt, Context};
use crate::engine::store::{Cell, tag};
use crate::term::Functor;

impl Context<'_> {
    /// `sort/4`.
    pub(super) fn sort(&mut self, key: Cell, order: Cell, list: Cell) -> Attempt<Cell> {
        let path = self.key_path(key)?;
        let (out_of_order, keeps_equals) = match self.atom_name(order)?.trim_start_matches('@') {
            "<" => (Ordering::Greater, false),
            "=<" => (Ordering::Greater, true),
            ">" => (Ordering::Less, false),
            ">=" => (Ordering::Less, true),
            _ => return Err(self.domain_error("order", order)),
        };
        let mut keyed = Vec::new();
        for item in self.list_items(list)? {
            keyed.push((path.iter().try_fold(item, |term, &position| self.key_of(term, position))?, item));
        }
        self.sorted(keyed, out_of_order, keeps_equals)
    }

    pub(super) fn keysort(&mut self, pairs: Cell) -> Attempt<Cell> {
        let (mut keyed, shape) = (Vec::new(), Some(Functor::named("-", 2)));
        for pair in self.list_items(pairs)? {
            let pair = self.require(pair)?;
            if self.heap.functor(pair) != shape {
                return Err(self.type_error("pair", pair));
            }
            keyed.push((self.heap.value_at(self.heap.arguments(pair).start), pair));
        }
        self.sorted(keyed, Ordering::Greater, true)
    }

    /// Makes the keys that are variants identical, by giving all of them the same first variable, the same
    /// second one, and so on. The pairs are fresh from `findall/3`, so nothing waits on their variables.
    pub(super) fn share_key_variables(&mut self, pairs: Cell) -> Attempt<()> {
        let mut shared = Vec::new();
        for pair in self.list_items(pairs)? {
            let key = self.heap.value_at(self.heap.arguments(pair).start);
            for (index, variable) in self.heap.variables(key).into_iter().enumerate() {
                if index == shared.len() {
                    let new = self.heap.new_variable();
                    shared.push(self.heap.enclosed(new));
                }
                self.heap.set(variable.payload(), shared[index]);
            }
        }
        Ok(())
    }

    /// The argument numbers that lead from an element to its key.
    fn key_path(&mut self, key: Cell) -> Attempt<Vec<usize>> {
        let steps = match self.require(key)? {
            key if key == Cell::index(0) => Vec::new(),
            key if key.is_list() => self.list_items(key)?,
            key if key.is_int() || key.tag() == tag::ATOM => vec![key],
            key => return Err(self.type_error("sort_key", key)),
        };
        let position = |step| match self.small_integer(step)? {
            position @ 1.. => Ok(position as usize),
            _ => Err(self.domain_error("not_less_than_one", step)),
        };
        steps.into_iter().map(position).collect()
    }

    fn key_of(&mut self, term: Cell, position: usize) -> Attempt<Cell> {
        let term = self.compound(term)?;
        match self.heap.arguments(term).nth(position - 1) {
            Some(address) => Ok(self.heap.value_at(address)),
            None => {
                let what = self.heap.named("argument", &[]);
                Err(self.raise("existence_error", &[what, Cell::index(position), term]))
            }
        }
    }

    fn sorted(
        &mut self,
        keyed: Vec<(Cell, Cell)>,
        out_of_order: Ordering,
        keeps_equals: bool,
    ) -> Attempt<Cell> {
        let mut keyed =
            merge_sort(keyed, |left, right| Ok(self.compare_terms(left.0, right.0)? == out_of_order))?;
        if !keeps_equals {
            keyed.dedup_by(|later, earlier| self.heap.compare(later.0, earlier.0) == Ordering::Equal);
        }
        Ok(self.heap.list(&keyed.into_iter().map(|(_, item)| item).collect::<Vec<_>>(), Cell::NIL))
    }
}

/// Stable, and content with a comparison that can fail or, on cyclic terms, is not transitive.
fn merge_sort<T: Copy>(mut items: Vec<T>, out_of_order: impl Fn(&T, &T) -> Attempt<bool>) -> Attempt<Vec<T>> {
    let (mut merged, mut width) = (Vec::with_capacity(items.len()), 1);
    while width < items.len() {
        for pair in items.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let (Some(first), Some(second)) = (left.first(), right.first()) {
                let side = if out_of_order(first, second)? { &mut right } else { &mut left };
                merged.extend(side.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(&mut items, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(items)
}
