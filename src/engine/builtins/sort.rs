//! Sorting by the standard order.

use std::cmp::Ordering;

use super::{Attempt, Context};
use crate::engine::store::{Cell, tag};
use crate::term::{Functor, Symbol};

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
        let items = self.list_items(list)?;
        let mut keyed = Vec::with_capacity(2 * items.len());
        for item in items {
            keyed.push((path.iter().try_fold(item, |term, &position| self.key_of(term, position))?, item));
        }
        self.sorted(keyed, out_of_order, keeps_equals)
    }

    pub(super) fn keysort(&mut self, pairs: Cell) -> Attempt<Cell> {
        let (pairs, shape) = (self.list_items(pairs)?, Some(Functor::new(Symbol::MINUS, 2)));
        let mut keyed = Vec::with_capacity(2 * pairs.len());
        for pair in pairs {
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
        mut keyed: Vec<(Cell, Cell)>,
        out_of_order: Ordering,
        keeps_equals: bool,
    ) -> Attempt<Cell> {
        let mut has_equals = false;
        merge_sort(&mut keyed, |&(left, _), &(right, _)| {
            let order = match left.is_int() && right.is_int() {
                true => left.int().cmp(&right.int()),
                false => self.compare_terms(left, right)?,
            };
            has_equals |= order.is_eq();
            Ok(order == out_of_order)
        })?;
        // A sort compares any two that end up as neighbours.
        if has_equals && !keeps_equals {
            keyed.dedup_by(|later, earlier| self.heap.first_difference(later.0, earlier.0).is_none());
        }
        Ok(keyed.iter().rfold(Cell::NIL, |tail, &(_, item)| self.heap.cons(item, tail)))
    }
}

/// Stable, and content with a comparison that can fail or, on cyclic terms, is not transitive.
fn merge_sort<T: Copy>(
    items: &mut Vec<T>,
    mut out_of_order: impl FnMut(&T, &T) -> Attempt<bool>,
) -> Attempt<()> {
    let (length, mut width) = (items.len(), 1);
    items.extend_from_within(..);
    let (mut runs, mut merged) = items.split_at_mut(length);
    while width < length {
        for (pair, places) in runs.chunks(2 * width).zip(merged.chunks_mut(2 * width)) {
            let middle = width.min(pair.len());
            let (mut left, mut right) = (0, middle);
            for place in places {
                let takes_right =
                    left == middle || right < pair.len() && out_of_order(&pair[left], &pair[right])?;
                let next = if takes_right { &mut right } else { &mut left };
                *place = pair[*next];
                *next += 1;
            }
        }
        (runs, merged, width) = (merged, runs, 2 * width);
    }
    merged.copy_from_slice(runs);
    items.truncate(length);
    Ok(())
}
