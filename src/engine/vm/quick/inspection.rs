//! The built-ins that classify, compare and take apart terms, where they raise no error and wait for nothing.

use std::cmp::Ordering;
use std::hint::cold_path;

use super::matching::Built;
use super::{Go, Registers};
use crate::engine::code::{Near, Part};
use crate::engine::store::{Cell, View, tag};
use crate::term::{Functor, Symbol};

/// Wider terms are charged for.
const MOST_ARGUMENTS: usize = 32;

/// The name of an atom that is there for good.
#[inline(always)]
fn name_of(term: Cell) -> Option<Symbol> {
    (term.tag() == tag::ATOM && term.fleeting_id().is_none()).then(|| Symbol::from_id(term.payload() as u32))
}

/// The standard order of two terms whose roots differ.
#[inline(never)]
fn order_of_roots(view: View<'_>, left: Cell, right: Cell) -> Option<Ordering> {
    if left.is_ref() || right.is_ref() {
        return Some((!left.is_ref(), left.0).cmp(&(!right.is_ref(), right.0)));
    }
    if left.is_int() && right.is_int() {
        return Some(left.int().cmp(&right.int()));
    }
    if left.is_compound() != right.is_compound() {
        return Some(left.is_compound().cmp(&right.is_compound()));
    }
    if left.is_compound() {
        let key = |term| (view.functor(term).arity, view.functor(term).name.name());
        return Some(key(left).cmp(&key(right)));
    }
    Some(name_of(left)?.name().cmp(name_of(right)?.name()))
}

impl Registers<'_> {
    /// A dereferenced term, unless a goal may yet bind it.
    #[inline(always)]
    pub fn inspect(&self, term: Cell) -> Option<Cell> {
        (!(term.is_ref() && self.has_streams && self.view().is_attributed(term))).then_some(term)
    }

    #[inline(always)]
    pub fn has_type(&self, slot: Near, tags: u16) -> Option<bool> {
        let tag = match self.view().resolve(self.slot(slot)) {
            Ok(value) if value.tag() == tag::BOXED => return None,
            Ok(value) => value.tag(),
            Err(unbound) if !unbound.state.is_plain_variable() && self.has_streams => return None,
            Err(_) => tag::REF,
        };
        Some(u32::from(tags) >> tag & 1 == 1)
    }

    #[inline(always)]
    fn first_difference(&mut self, left: Part, right: Part) -> Option<(Cell, Cell)> {
        let (left, right) = self.heap.first_difference(self.known(left)?, self.known(right)?)?;
        Some((self.inspect(left)?, self.inspect(right)?))
    }

    #[inline(always)]
    pub fn are_identical(&mut self, left: Part, right: Part) -> Option<bool> {
        self.first_difference(left, right).map(|(left, right)| left == right)
    }

    #[inline(always)]
    pub fn order(&mut self, left: Part, right: Part) -> Option<Ordering> {
        let (left, right) = self.first_difference(left, right)?;
        order_of_roots(self.view(), left, right)
    }

    #[inline(always)]
    fn give(&mut self, part: Part, value: Cell) -> Option<Go> {
        self.unify_part(part.unpack(), value).map(Go::on_if)
    }

    #[inline(always)]
    pub(super) fn give_order(&mut self, order: Part, left: Part, right: Part) -> Option<Go> {
        cold_path();
        const NAMES: [Cell; 3] =
            [Cell::atom(Symbol::LESS), Cell::atom(Symbol::UNIFY), Cell::atom(Symbol::GREATER)];
        if self.known(order).is_some_and(|order| !order.is_ref() && !NAMES.contains(&order)) {
            return None;
        }
        let name = NAMES[(self.order(left, right)? as i8 + 1) as usize];
        self.give(order, name)
    }

    /// What functor/3 gives for a dereferenced term that is not a variable.
    #[inline(always)]
    fn root(&self, term: Cell) -> (Cell, usize) {
        let functor = term.is_compound().then(|| self.view().functor(term));
        functor.map_or((term, 0), |functor| (Cell::atom(functor.name), functor.arity as usize))
    }

    /// The value of `part` unless it is a variable, or `None` if that is not plain.
    #[inline(always)]
    fn given(&self, part: Part) -> Option<Option<Cell>> {
        let Some(term) = self.known(part) else { return Some(None) };
        Some(Some(self.inspect(term)?).filter(|term| !term.is_ref()))
    }

    /// A structure whose arguments `argument` gives in turn.
    #[inline(always)]
    fn compose(&mut self, name: Cell, arity: usize, mut argument: impl FnMut() -> Cell) -> Option<Cell> {
        if arity == 0 {
            return name.is_immediate().then_some(name);
        }
        let functor = Functor::new(name_of(name).filter(|_| arity <= MOST_ARGUMENTS)?, arity);
        let (tag, first) =
            if functor == Functor::new(Symbol::CONS, 2) { (tag::LIST, 0) } else { (tag::STRUCT, 1) };
        let (start, places) = self.heap.spare(first + arity)?;
        let mut built = Built::new(tag, start, first + arity);
        places[0].set(Cell::header(functor));
        for place in &places[first..] {
            built.put(place, argument());
        }
        Some(self.claim(built))
    }

    #[inline(always)]
    pub(super) fn functor(&mut self, term: Part, name: Part, arity: Part) -> Option<Go> {
        let (last, value) = match self.given(term)? {
            Some(term) => {
                let (own_name, own_arity) = self.root(term);
                if !self.unify_part(name.unpack(), own_name)? {
                    return Some(Go::Fail);
                }
                (arity, Cell::index(own_arity))
            }
            None => {
                (term, self.compose(self.known(name)?, self.integer_part(arity)?.payload(), || Cell::VAR)?)
            }
        };
        self.give(last, value)
    }

    #[inline(always)]
    pub(super) fn univ(&mut self, term: Part, list: Part) -> Option<Go> {
        cold_path();
        let (last, value) = match self.given(term)? {
            Some(_) if self.known(list).is_some_and(|list| !list.is_ref() && !list.is_list()) => return None,
            Some(term) => (list, self.decompose(term)?),
            None => (term, self.compose_from(self.known(list)?)?),
        };
        self.give(last, value)
    }

    #[inline(always)]
    fn decompose(&mut self, term: Cell) -> Option<Cell> {
        let ((name, arity), view) = (self.root(term), self.view());
        let (start, places) = self.heap.spare(2 * arity + 2).filter(|_| arity <= MOST_ARGUMENTS)?;
        let (first, mut rest) = (term.payload() + usize::from(!term.is_list()), Cell::NIL);
        for (index, pair) in places.chunks_exact(2).enumerate().rev() {
            let item = if index == 0 { name } else { view.value_at(first + index - 1) };
            pair[0].set(item);
            pair[1].set(rest);
            let is_ground = item.is_known_ground() && rest.is_known_ground();
            rest = Cell::tagged(tag::LIST, start + 2 * index).marked_ground(is_ground);
        }
        *self.heap.top = start + places.len();
        Some(rest)
    }

    #[inline(always)]
    fn compose_from(&mut self, list: Cell) -> Option<Cell> {
        let view = self.view();
        let tail = |list: Cell| view.value_at(list.payload() + 1);
        let (mut length, mut rest) = (0_usize, list);
        while rest.is_list() && length <= MOST_ARGUMENTS {
            (length, rest) = (length + 1, tail(rest));
        }
        let arity = length.checked_sub(1).filter(|_| rest == Cell::NIL)?;
        rest = list;
        self.compose(view.value_at(list.payload()), arity, || {
            rest = tail(rest);
            view.enclosed(Cell::reference(rest.payload()))
        })
    }

    #[inline(always)]
    pub(super) fn arg(&mut self, number: Part, term: Part, argument: Part) -> Option<Go> {
        let index = usize::try_from(self.integer_part(number)?.int() - 1).ok()?;
        let term = self.known(term).filter(|term| term.is_compound())?;
        let go = match self.view().argument(term, index) {
            Some(value) => self.give(argument, value)?,
            None => Go::Fail,
        };
        *self.fuel -= 1;
        Some(go)
    }

    #[inline(always)]
    pub(super) fn clash(&mut self, left: Part, right: Part) -> Option<Go> {
        cold_path();
        let (left, right) = (self.given(left)??, self.given(right)??);
        if left.tag() == tag::BOXED || left.is_compound() && self.root(left) == self.root(right) {
            return None;
        }
        *self.fuel -= 1;
        Some(Go::on_if(left != right))
    }
}
