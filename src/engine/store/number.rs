//! Numbers, and how they lie on the heap.

use std::cmp::Ordering;

use dashu_base::Sign;
use dashu_int::{IBig, UBig, Word};
use smallvec::SmallVec;

use super::{Blob, Cell, Heap, tag};
use crate::term::Term;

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
}
