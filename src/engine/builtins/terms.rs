//! Built-ins that take terms apart, build, copy and compare them.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::{Attempt, Context, unsupported};
use crate::engine::store::number::Number;
use crate::engine::store::{Cell, tag};
use crate::term::Symbol;

const NO_ARGUMENTS: &str = "compounds without arguments";

/// A cyclic term has no last part, and one that shares its parts may have too many.
const MOST_HASHED_PARTS: usize = 10_000;

impl Context<'_> {
    pub(super) fn functor(&mut self, term: Cell, name: Cell, arity: Cell) -> Attempt<bool> {
        let term = if name.is_ref() && arity.is_ref() { self.require(term)? } else { self.inspect(term)? };
        if !term.is_ref() {
            let (own_name, own_arity) = (self.name_of(term), self.heap.arguments(term).len());
            return Ok(self.unify(name, own_name) && self.unify(arity, Cell::index(own_arity)));
        }
        let name = self.require(name)?;
        if name.is_compound() {
            return Err(self.type_error("atomic", name));
        }
        let count = self.size(arity)?;
        self.afford(count.saturating_mul(3 * size_of::<Cell>()))?;
        let args: Vec<Cell> = (0..count).map(|_| self.heap.new_variable()).collect();
        let built = self.build(name, &args)?;
        Ok(self.unify(term, built))
    }

    /// An atom is not made a functor, which would keep it for ever.
    fn name_of(&self, term: Cell) -> Cell {
        term.is_compound().then(|| self.heap.functor(term)).flatten().map_or(term, |own| Cell::atom(own.name))
    }

    fn build(&mut self, name: Cell, args: &[Cell]) -> Attempt<Cell> {
        match name.tag() {
            _ if args.len() > Cell::MOST_ARGUMENTS => {
                Err(self.error("representation_error", &["max_arity"], None))
            }
            tag::ATOM if !args.is_empty() => Ok(self.heap.apply(name.symbol(), args)),
            _ if name.is_compound() && args.is_empty() => Err(self.type_error("atomic", name)),
            _ if args.is_empty() => Ok(name),
            _ => Err(self.type_error("atom", name)),
        }
    }

    pub(super) fn arg(&mut self, number: Cell, term: Cell, argument: Cell) -> Attempt<bool> {
        let term = self.compound(term)?;
        let position = self.natural(number)?;
        let address = position.checked_sub(1).and_then(|index| self.heap.arguments(term).nth(index));
        Ok(address.is_some_and(|address| self.unify(argument, self.heap.load(address))))
    }

    /// The two terms that `term =.. list` unifies.
    pub(super) fn univ(&mut self, term: Cell, list: Cell) -> Attempt<(Cell, Cell)> {
        let needs_term = list.is_ref() && self.inspect(list).is_ok();
        let term = if needs_term { self.require(term)? } else { self.inspect(term)? };
        if term.is_ref() {
            let items = self.list_items(list)?;
            let Some((&name, args)) = items.split_first() else {
                return Err(self.domain_error("non_empty_list", list));
            };
            let name = self.require(name)?;
            return Ok((term, self.build(name, args)?));
        }
        self.list_start(list)?;
        let name = self.name_of(term);
        let args = self.heap.arguments(term).map(|address| self.heap.load(address));
        let items: Vec<Cell> = [name].into_iter().chain(args).collect();
        self.afford(items.len() * 2 * size_of::<Cell>())?;
        Ok((list, self.heap.list(&items, Cell::NIL)))
    }

    /// The name of a compound that is to be built, or `None` if `term` is one already.
    fn name_to_build(&mut self, term: Cell, name: Cell) -> Attempt<Option<Cell>> {
        if !self.inspect(term)?.is_ref() || self.inspect(name)?.is_ref() {
            return self.compound(term).map(|_| None);
        }
        self.atom_name(name).map(|_| Some(name))
    }

    pub(super) fn compound_name_arity(&mut self, term: Cell, name: Cell, arity: Cell) -> Attempt<bool> {
        if self.name_to_build(term, name)?.is_some() && self.size(arity)? == 0 {
            return Err(unsupported(NO_ARGUMENTS));
        }
        self.functor(term, name, arity)
    }

    /// The two terms that `compound_name_arguments(term, name, arguments)` unifies.
    pub(super) fn compound_name_arguments(
        &mut self,
        term: Cell,
        name: Cell,
        arguments: Cell,
    ) -> Attempt<(Cell, Cell)> {
        if self.name_to_build(term, name)?.is_some() && self.list_items(arguments)?.is_empty() {
            return Err(unsupported(NO_ARGUMENTS));
        }
        self.list_start(arguments)?;
        let list = self.heap.cons(name, arguments);
        self.univ(term, list)
    }

    /// The two terms that `compare(order, left, right)` unifies.
    pub(super) fn order_of(&mut self, order: Cell, left: Cell, right: Cell) -> Attempt<(Cell, Cell)> {
        let names = [Symbol::LESS, Symbol::UNIFY, Symbol::GREATER].map(Cell::atom);
        if !order.is_ref() && !names.contains(&order) {
            self.atom_name(order)?;
            return Err(self.domain_error("order", order));
        }
        Ok((order, names[(self.compare_terms(left, right)? as i8 + 1) as usize]))
    }

    /// Makes no new cycle, and accepts those that the terms have.
    pub(super) fn unify_with_occurs_check(&mut self, left: Cell, right: Cell) -> bool {
        if !self.heap.cyclic {
            return self.unify(left, right);
        }
        let (mut todo, mut met) = (vec![(left, right)], self.heap.sharing());
        while let Some((left, right)) = todo.pop() {
            let (left, right) = (self.heap.deref(left), self.heap.deref(right));
            let (variable, value) = if left.is_ref() { (left, right) } else { (right, left) };
            let unifies = if variable.is_ref() {
                !(value.is_compound() && self.heap.occurs(variable.payload(), value))
                    && self.unify(variable, value)
            } else {
                self.heap.same_root(left, right)
            };
            if !unifies {
                return false;
            }
            if variable.is_compound() && met.is_new((left.payload(), right.payload())) {
                self.heap.push_argument_pairs(left, right, &mut todo);
            }
        }
        true
    }

    /// The two terms that `numbervars(term, first, next)` unifies.
    pub(super) fn number_variables(&mut self, term: Cell, first: Cell, next: Cell) -> Attempt<(Cell, Cell)> {
        let first = self.small_integer(first)?;
        self.force_all(term)?;
        let mut variables = self.heap.variables(term);
        let mut values: Vec<Cell> =
            (first..=first + variables.len() as i64).map(|n| self.heap.put_number(&Number::Int(n))).collect();
        for value in &mut values[..variables.len()] {
            *value = self.heap.apply(Symbol::NUMBERED_VAR, &[*value]);
        }
        variables.push(next);
        Ok((self.heap.list(&variables, Cell::NIL), self.heap.list(&values, Cell::NIL)))
    }

    /// A number that is the same for variants, and in every run.
    pub(super) fn variant_hash(&mut self, term: Cell) -> Attempt<Cell> {
        self.force_all(term)?;
        let (mut hasher, mut variables, mut parts) = (FxHasher::default(), FxHashMap::default(), vec![term]);
        let mut next = 0;
        while let Some(part) = parts.get(next).map(|&part| self.heap.deref(part)) {
            let fresh = variables.len();
            match part.is_compound().then(|| self.heap.functor(part)).flatten() {
                Some(functor) => functor.spelling().hash(&mut hasher),
                None if part.is_ref() => variables.entry(part.payload()).or_insert(fresh).hash(&mut hasher),
                None if part.is_int() => part.int().hash(&mut hasher),
                None if part.is_number() => {
                    self.heap.blob(part).1.iter().for_each(|word| word.0.hash(&mut hasher))
                }
                None => (self.heap.spelling(part), part.tag()).hash(&mut hasher),
            }
            let room = MOST_HASHED_PARTS - parts.len();
            parts.extend(self.heap.arguments(part).take(room).map(|address| self.heap.load(address)));
            next += 1;
        }
        self.charge(next / 16);
        Ok(Cell::index((hasher.finish() % (1 << 31)) as usize))
    }

    pub(super) fn copy(&mut self, term: Cell) -> Cell {
        if !self.heap.plain().may_hold_variables(term) {
            return term;
        }
        let (before, copy) = (self.heap.top(), self.heap.copy(term));
        self.charge((self.heap.top() - before) / 16);
        copy
    }
}
