//! The functions that can take minutes on integers of an allowed size. They go in pieces then.

use dashu_base::{BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::fast_div::ConstDivisor;
use dashu_int::{IBig, UBig};

use super::Undefined;

/// The steps that a piece is worth. Whatever is worth fewer is done in one go.
pub const PIECE: u64 = 1 << 20;
/// A piece of a gcd looks at so many leading bits.
const LEADING_BITS: usize = 1 << 14;

/// Is told what the next work is worth, and may stop it.
pub type Meter<'m> = &'m mut dyn FnMut(u64) -> Result<(), Undefined>;

fn cost_of_product(one: &UBig, other: &UBig) -> u64 {
    (one.bit_len() as u64 * other.bit_len() as u64) >> 16
}

/// Lehmer's method: the quotients of the leading bits give a transformation that keeps the divisors.
pub fn gcd(one: UBig, other: UBig, meter: Meter<'_>) -> Result<UBig, Undefined> {
    let (mut large, mut small) = if one < other { (other, one) } else { (one, other) };
    while cost_of_product(&large, &small) >= PIECE {
        meter(PIECE)?;
        let shift = large.bit_len().saturating_sub(LEADING_BITS);
        let (mut upper, mut lower) = (&large >> shift, &small >> shift);
        let mut rows = [[IBig::ONE, IBig::ZERO], [IBig::ZERO, IBig::ONE]];
        while lower.bit_len() > LEADING_BITS / 2 {
            let (quotient, remainder) = upper.div_rem(&lower);
            let [first, second] = rows;
            let next = [0, 1].map(|column| &first[column] - &quotient * &second[column]);
            (upper, lower, rows) = (lower, remainder, [second, next]);
        }
        let [one, other] = rows.map(|[left, right]| (left * &large + right * &small).unsigned_abs());
        (large, small) = if one < other { (other, one) } else { (one, other) };
        if !small.is_zero() {
            (small, large) = (large % &small, small);
        }
    }
    meter(cost_of_product(&large, &small))?;
    Ok(if small.is_zero() { large } else { large.gcd(small) })
}

pub fn modular_power(base: UBig, exponent: UBig, modulus: UBig, meter: Meter<'_>) -> Result<UBig, Undefined> {
    if modulus.is_one() {
        return Ok(UBig::ZERO);
    }
    let per_bit = 1 + cost_of_product(&modulus, &modulus);
    let (ring, cost) = (ConstDivisor::new(modulus), per_bit * exponent.bit_len() as u64);
    let base = ring.reduce(base);
    meter(cost.min(PIECE))?;
    if cost < PIECE {
        return Ok(base.pow(&exponent).residue());
    }
    let mut power = ring.reduce(1_u8);
    for bit in (0..exponent.bit_len()).rev() {
        meter(per_bit.min(PIECE))?;
        power = if exponent.bit(bit) { power.sqr() * &base } else { power.sqr() };
    }
    Ok(power.residue())
}
