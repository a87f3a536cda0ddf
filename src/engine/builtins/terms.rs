//! Built-ins that take terms apart, build, compare and sort them.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::Attempt;
use super::Context;
use crate::engine::store::{Cell, tag};
use crate::program::translate_body;
use crate::term::{Symbol, Term};

impl Context<'_> {
    pub(super) fn functor(&mut self, term: Cell, name: Cell, arity: Cell) -> Attempt<bool> {
        let term = if name.is_ref() && arity.is_ref() { self.require(term)? } else { self.inspect(term)? };
        if !term.is_ref() {
            let functor = self.heap.functor(term);
            let (own_name, own_arity) =
                functor.map_or((term, 0), |functor| (Cell::atom(functor.name), functor.arity));
            return Ok(self.unify(name, own_name) && self.unify(arity, Cell::index(own_arity as usize)));
        }
        let name = self.require(name)?;
        let Ok(count) = usize::try_from(self.small_integer(arity)?) else {
            return Err(self.error("domain_error", &["not_less_than_zero"], Some(arity)));
        };
        self.afford(count.saturating_mul(3 * size_of::<Cell>()))?;
        let args: Vec<Cell> = (0..count).map(|_| self.heap.new_variable()).collect();
        let built = self.build(name, &args)?;
        Ok(self.unify(term, built))
    }

    fn build(&mut self, name: Cell, args: &[Cell]) -> Attempt<Cell> {
        match name.tag() {
            _ if args.len() > Cell::MOST_ARGUMENTS => {
                Err(self.error("representation_error", &["max_arity"], None))
            }
            tag::ATOM => Ok(self.heap.apply(name.symbol(), args)),
            _ if name.is_compound() => Err(self.type_error("atomic", name)),
            _ if args.is_empty() => Ok(name),
            _ => Err(self.type_error("atom", name)),
        }
    }

    pub(super) fn arg(&mut self, number: Cell, term: Cell, argument: Cell) -> Attempt<bool> {
        let (number, term) = (self.small_integer(number)?, self.require(term)?);
        if !term.is_compound() {
            return Err(self.type_error("compound", term));
        }
        let address = usize::try_from(number - 1).ok().and_then(|index| self.heap.arguments(term).nth(index));
        Ok(address.is_some_and(|address| self.unify(argument, self.heap.load(address))))
    }

    /// The two terms that `term =.. list` unifies.
    pub(super) fn univ(&mut self, term: Cell, list: Cell) -> Attempt<(Cell, Cell)> {
        let term = if list.is_ref() && self.inspect(list).is_ok() {
            self.require(term)?
        } else {
            self.inspect(term)?
        };
        if term.is_ref() {
            let items = self.list_items(list)?;
            let Some((&name, args)) = items.split_first() else {
                return Err(self.error("domain_error", &["non_empty_list"], Some(list)));
            };
            let name = self.require(name)?;
            return Ok((term, self.build(name, args)?));
        }
        let name = self.heap.functor(term).map_or(term, |functor| Cell::atom(functor.name));
        let items: Vec<Cell> = [name]
            .into_iter()
            .chain(self.heap.arguments(term).map(|address| self.heap.load(address)))
            .collect();
        self.afford(items.len() * 2 * size_of::<Cell>())?;
        Ok((list, self.heap.list(&items, Cell::NIL)))
    }

    pub(super) fn copy(&mut self, term: Cell) -> Cell {
        if term.is_known_ground() {
            return term;
        }
        let (before, copy) = (self.heap.top(), self.heap.copy(term));
        self.charge((self.heap.top() - before) / 16);
        copy
    }

    pub(super) fn list_items(&mut self, list: Cell) -> Attempt<Vec<Cell>> {
        let (length, tail) = self.skip_list(list)?;
        if self.require(tail)? != Cell::NIL {
            return Err(self.type_error("list", list));
        }
        self.afford(length * 2 * size_of::<Cell>())?;
        let cells = std::iter::successors(Some(self.heap.deref(list)), |cell| {
            cell.is_list().then(|| self.heap.value_at(cell.payload() + 1))
        });
        Ok(cells.take(length).map(|cell| self.heap.value_at(cell.payload())).collect())
    }

    /// `sort/4`: by argument `key` of each element, or by the whole for 0.
    pub(super) fn sort(&mut self, key: Cell, order: Cell, list: Cell) -> Attempt<Cell> {
        let (position, order_name) = (self.small_integer(key)?, self.atom_name(order)?);
        if !["@<", "@=<", "@>", "@>="].contains(&order_name) {
            return Err(self.error("domain_error", &["order"], Some(order)));
        }
        let mut keyed = Vec::new();
        for item in self.list_items(list)? {
            let item = if position == 0 { item } else { self.require(item)? };
            let address =
                usize::try_from(position - 1).ok().and_then(|index| self.heap.arguments(item).nth(index));
            match address {
                Some(address) => keyed.push((self.heap.value_at(address), item)),
                None if position == 0 => keyed.push((item, item)),
                None => return Err(self.type_error("compound", item)),
            }
        }
        let out_of_order = if order_name.ends_with('<') { Ordering::Greater } else { Ordering::Less };
        let mut keyed =
            merge_sort(keyed, |left, right| Ok(self.compare_terms(left.0, right.0)? == out_of_order))?;
        if !order_name.contains('=') {
            keyed.dedup_by(|later, earlier| self.heap.compare(later.0, earlier.0) == Ordering::Equal);
        }
        Ok(self.heap.list(&keyed.into_iter().map(|(_, item)| item).collect::<Vec<_>>(), Cell::NIL))
    }

    /// The goal for `phrase(body, start, end)`.
    pub(super) fn phrase_goal(&mut self, body: Cell, start: Cell, end: Cell) -> Attempt<Cell> {
        let body = self.require(body)?;
        let connectives = [Symbol::COMMA, Symbol::OR, Symbol::BAR, Symbol::IF, Symbol::SOFT_IF, Symbol::NOT];
        let structural = [Symbol::CONS, Symbol::NIL, Symbol::CURLY, Symbol::CUT];
        if self.heap.functor(body).is_some_and(|functor| {
            !connectives.contains(&functor.name) && !structural.contains(&functor.name)
        }) {
            return Ok(self.heap.apply(Symbol::CALL, &[body, start, end]));
        }
        let mut variables = self.heap.variables(body);
        let numbers: FxHashMap<usize, u32> =
            variables.iter().map(|variable| variable.payload()).zip(0..).collect();
        let extracted = self.heap.extract(&[(body, None)], &|address| numbers[&address]);
        let mut unused = variables.len() as u32..;
        let mut fresh = || Term::Var(unused.next().unwrap_or(0));
        variables.extend([start, end]);
        match translate_body(&extracted.terms[0], fresh(), fresh(), &mut fresh) {
            Ok(goal) if extracted.cycles.is_empty() => Ok(self.heap.put(&goal, &mut variables)),
            _ => Err(self.type_error("callable", body)),
        }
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
