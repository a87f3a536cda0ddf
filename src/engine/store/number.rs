//! Numbers, and how they lie on the heap.

use std::cmp::Ordering;

use dashu_base::Sign;
use dashu_int::{IBig, UBig, Word};
use smallvec::SmallVec;

use super::arithmetic::Binary;
use super::{Blob, Cell, Heap, tag};
use crate::term::Term;

/// Longer integers take the general path, which enforces the size limit and charges for them.
const MOST_WORDS_IN_PLACE: usize = 64;

#[derive(Clone, Debug)]
pub enum Number {
    Int(i64),
    /// Never a value that fits `Int`.
    Big(IBig),
    Float(f64),
}

impl From<IBig> for Number {
    fn from(value: IBig) -> Number {
        i64::try_from(&value).map_or(Number::Big(value), Number::Int)
    }
}

impl From<Number> for Term {
    fn from(number: Number) -> Term {
        match number {
            Number::Int(value) => Term::Int(value),
            Number::Big(value) => Term::Big(value.into()),
            Number::Float(value) => Term::Float(value),
        }
    }
}

impl Number {
    pub fn to_float(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Big(value) => value.to_f64().value(),
            Number::Float(value) => *value,
        }
    }

    /// By value. `None` if either is not a number.
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(left), Number::Int(right)) => Some(left.cmp(right)),
            (Number::Big(left), Number::Big(right)) => Some(left.cmp(right)),
            (Number::Big(left), Number::Int(_)) => Some(left.cmp(&IBig::ZERO)),
            (Number::Int(_), Number::Big(right)) => Some(IBig::ZERO.cmp(right)),
            // Converting the integer could overflow, and make it equal to infinity.
            (Number::Big(_), Number::Float(right)) if right.is_infinite() => 0.0.partial_cmp(right),
            (Number::Float(left), Number::Big(_)) if left.is_infinite() => left.partial_cmp(&0.0),
            _ => self.to_float().partial_cmp(&other.to_float()),
        }
    }

    /// By exact value, with NaN first and a float before the integer that it equals. This is a total order.
    pub fn standard_order(&self, other: &Number) -> Ordering {
        let whole = |number: &Number| match number {
            Number::Int(value) => Some(IBig::from(*value)),
            Number::Big(value) => Some(value.clone()),
            Number::Float(value) => IBig::try_from(value.trunc()).ok(),
        };
        let is_exact = |number: &Number| !matches!(number, Number::Float(_));
        let (left, right) = (self.to_float(), other.to_float());
        let by_value = (right.is_nan().cmp(&left.is_nan()))
            .then_with(|| self.compare(other).unwrap_or(Ordering::Equal))
            .then(left.total_cmp(&right));
        by_value.then_with(|| whole(self).cmp(&whole(other))).then(is_exact(self).cmp(&is_exact(other)))
    }
}

impl Heap {
    /// The value of a dereferenced `INT` or `BOXED` cell.
    pub fn number(&self, cell: Cell) -> Number {
        if cell.is_int() {
            return Number::Int(cell.int());
        }
        let (kind, words) = self.blob(cell);
        let sign = match kind {
            Blob::Float => return Number::Float(f64::from_bits(words[0].0)),
            Blob::Positive => Sign::Positive,
            Blob::Negative => Sign::Negative,
        };
        let words: SmallVec<[Word; 8]> = words.iter().map(|word| word.0 as Word).collect();
        IBig::from_parts(sign, UBig::from_words(&words)).into()
    }

    pub fn put_number(&mut self, number: &Number) -> Cell {
        match number {
            Number::Int(value) => {
                Cell::small_int(*value).unwrap_or_else(|| self.put_integer(&IBig::from(*value)))
            }
            Number::Big(value) => self.put_integer(value),
            Number::Float(value) => {
                self.cells.extend([Cell::blob_header(Blob::Float, 1), Cell(value.to_bits())]);
                Cell::tagged(tag::BOXED, self.top() - 2)
            }
        }
    }

    fn put_integer(&mut self, value: &IBig) -> Cell {
        let (address, (sign, words)) = (self.top(), value.as_sign_words());
        let kind = if sign == Sign::Negative { Blob::Negative } else { Blob::Positive };
        self.cells.push(Cell::blob_header(kind, words.len()));
        self.cells.extend(words.iter().map(|&word| Cell(word as _)));
        Cell::tagged(tag::BOXED, address)
    }

    /// Adds two large positive integers, or multiplies one by a small one, without unpacking them.
    /// That is most of what growing streams do. `None` leaves the operation to the general path.
    pub fn add_or_scale(&mut self, function: Binary, left: Cell, right: Cell) -> Option<Cell> {
        let words = |cell: Cell| {
            let (kind, length) = (cell.tag() == tag::BOXED).then(|| self[cell.payload()].blob())?;
            (kind == Blob::Positive && length <= MOST_WORDS_IN_PLACE && Word::BITS == 64)
                .then(|| cell.payload() + 1..cell.payload() + 1 + length)
        };
        let (long, short, factor) = match (function, words(left), words(right)) {
            (Binary::Add, Some(left), Some(right)) if left.len() < right.len() => (right, left, 1),
            (Binary::Add, Some(left), Some(right)) => (left, right, 1),
            (Binary::Multiply, Some(large), None) if right.is_int() && right.int() > 0 => {
                (large, 0..0, right.int())
            }
            (Binary::Multiply, None, Some(large)) if left.is_int() && left.int() > 0 => {
                (large, 0..0, left.int())
            }
            _ => return None,
        };
        let (address, mut short, mut carry) = (self.top(), short, 0);
        self.cells.push(Cell::NIL);
        for word in long {
            carry += u128::from(self[word].0) * factor as u128
                + short.next().map_or(0, |word| u128::from(self[word].0));
            self.cells.push(Cell(carry as u64));
            carry >>= 64;
        }
        self.cells.extend((carry > 0).then_some(Cell(carry as u64)));
        self.cells[address] = Cell::blob_header(Blob::Positive, self.top() - address - 1);
        Some(Cell::tagged(tag::BOXED, address))
    }

    /// Compares two dereferenced numbers, large positive integers without unpacking them.
    pub fn compare_numbers(&self, left: Cell, right: Cell) -> Option<Ordering> {
        if left.tag() == tag::BOXED
            && right.tag() == tag::BOXED
            && let ((Blob::Positive, left), (Blob::Positive, right)) = (self.blob(left), self.blob(right))
        {
            let by_words = || left.iter().rev().map(|word| word.0).cmp(right.iter().rev().map(|word| word.0));
            return Some(left.len().cmp(&right.len()).then_with(by_words));
        }
        self.number(left).compare(&self.number(right))
    }
}
