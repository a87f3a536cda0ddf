//! The commonest arithmetic on floats and large positive integers, without unpacking them.

use std::cmp::Ordering;

use dashu_int::Word;

use super::{Place, View};
use crate::engine::store::arithmetic::Binary;
use crate::engine::store::{Blob, Cell, tag};

/// Longer integers take the general path, which enforces the size limit and charges for them.
const MOST_WORDS: usize = 64;

enum Operand<'h> {
    Small(i64),
    Large(&'h [Place]),
    Float(f64),
}

use Operand::{Float, Large, Small};

impl<'h> View<'h> {
    #[inline(always)]
    fn operand(self, number: Cell) -> Option<Operand<'h>> {
        if number.tag() != tag::BOXED {
            return number.is_int().then(|| Small(number.int()));
        }
        let first = number.payload() + 1;
        match self.at(number.payload()).blob() {
            (Blob::Float, _) => Some(Float(f64::from_bits(self.at(first).0))),
            (Blob::Positive, length @ ..=MOST_WORDS) if Word::BITS == 64 => {
                self.run(first, length).map(Large)
            }
            _ => None,
        }
    }

    /// For two dereferenced terms. A boxed result is put at `top`, which this moves.
    #[inline(always)]
    pub fn compute(self, top: &mut usize, function: Binary, left: Cell, right: Cell) -> Option<Cell> {
        let (header, words) = self.run(*top, MOST_WORDS + 2)?.split_first()?;
        let (kind, length) = match (function, self.operand(left)?, self.operand(right)?) {
            (_, Small(left), Small(right)) => return Cell::small_int(function.on_small(left, right)?),
            (Binary::Add, Large(one), Large(other)) if one.len() < other.len() => {
                scale_and_add(words, other, 1, one)
            }
            (Binary::Add, Large(one), Large(other)) => scale_and_add(words, one, 1, other),
            (Binary::Multiply, Large(large), Small(factor @ 1..))
            | (Binary::Multiply, Small(factor @ 1..), Large(large)) => {
                scale_and_add(words, large, factor, &[])
            }
            (_, left, right) => {
                let (left, right) = as_floats(left, right)?;
                let result = match function {
                    Binary::Add => left + right,
                    Binary::Subtract => left - right,
                    Binary::Multiply => left * right,
                    Binary::Divide if right.is_finite() => left / right,
                    _ => return None,
                };
                words[0].set(Cell(result.is_finite().then(|| result.to_bits())?));
                (Blob::Float, 1)
            }
        };
        header.set(Cell::blob_header(kind, length));
        let address = *top;
        *top += 1 + length;
        Some(Cell::tagged(tag::BOXED, address))
    }

    #[inline(always)]
    pub fn compare_numbers(self, left: Cell, right: Cell) -> Option<Ordering> {
        match (self.operand(left)?, self.operand(right)?) {
            (Large(left), Large(right)) => {
                let from_top = |words: &'h [Place]| words.iter().rev().map(|word| word.get().0);
                Some(left.len().cmp(&right.len()).then_with(|| from_top(left).cmp(from_top(right))))
            }
            (Small(left), Small(right)) => Some(left.cmp(&right)),
            (Large(_), Small(_)) => Some(Ordering::Greater),
            (Small(_), Large(_)) => Some(Ordering::Less),
            (left, right) => as_floats(left, right).and_then(|(left, right)| left.partial_cmp(&right)),
        }
    }
}

/// `None` unless one is a float, and the other a float or a small integer.
#[inline(always)]
fn as_floats(left: Operand<'_>, right: Operand<'_>) -> Option<(f64, f64)> {
    match (left, right) {
        (Float(left), Float(right)) => Some((left, right)),
        (Float(left), Small(right)) => Some((left, right as f64)),
        (Small(left), Float(right)) => Some((left as f64, right)),
        _ => None,
    }
}

/// Writes `long * factor + short` to `result`, and gives the kind and the length of that.
#[inline(always)]
fn scale_and_add(result: &[Place], long: &[Place], factor: i64, short: &[Place]) -> (Blob, usize) {
    let (mut short, mut carry) = (short.iter(), 0);
    for (place, word) in result.iter().zip(long) {
        carry += u128::from(word.get().0) * u128::from(factor as u64)
            + short.next().map_or(0, |word| u128::from(word.get().0));
        place.set(Cell(carry as u64));
        carry >>= 64;
    }
    result[long.len()].set(Cell(carry as u64));
    (Blob::Positive, long.len() + usize::from(carry > 0))
}
