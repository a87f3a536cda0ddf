//! Evaluates a term whose values are all small integers, without making a `Number` of each.

use smallvec::SmallVec;

use super::{Binary, Function};
use crate::engine::store::{Cell, View};
use crate::term::{Functor, Symbol};

/// A term that is cyclic, or shares its parts, may have any number.
const MOST_OPERATIONS: usize = 1 << 14;

#[derive(Clone, Copy)]
enum Open {
    Negate,
    Abs,
    /// With the address of its right operand.
    Left(Binary, usize),
    /// With the value of its left one.
    Right(Binary, i64),
}

impl View<'_> {
    /// `None` leaves the dereferenced `term` to the general evaluation.
    pub fn evaluate_small(self, mut term: Cell) -> Option<Cell> {
        let mut open: SmallVec<[Open; 16]> = SmallVec::new();
        for _ in 0..MOST_OPERATIONS {
            if term.is_struct() {
                let (functor, first) = (self.at(term.payload()).functor(), term.payload() + 1);
                open.push(operation(functor, first + 1)?);
                term = self.value_at(first);
                continue;
            }
            let mut value = term.is_int().then(|| term.int())?;
            term = loop {
                value = match open.pop() {
                    None => return Cell::small_int(value),
                    Some(Open::Negate) => value.checked_neg()?,
                    Some(Open::Abs) => value.checked_abs()?,
                    Some(Open::Right(function, left)) => function.on_small(left, value)?,
                    Some(Open::Left(function, right)) => match self.value_at(right) {
                        right if right.is_int() => function.on_small(value, right.int())?,
                        right => {
                            open.push(Open::Right(function, value));
                            break right;
                        }
                    },
                };
            };
        }
        None
    }
}

#[inline]
fn operation(functor: Functor, second: usize) -> Option<Open> {
    let function = match (functor.name, functor.arity) {
        (Symbol::MINUS, 1) => return Some(Open::Negate),
        (Symbol::ABS, 1) => return Some(Open::Abs),
        (Symbol::PLUS, 2) => Binary::Add,
        (Symbol::MINUS, 2) => Binary::Subtract,
        (Symbol::TIMES, 2) => Binary::Multiply,
        _ => match Function::named(functor)? {
            Function::Binary(function) => function,
            _ => return None,
        },
    };
    Some(Open::Left(function, second))
}
