//! The arithmetic functions that few programs use.

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::fast_div::ConstDivisor;
use dashu_int::{IBig, UBig};

use super::{Number, Outcome, Undefined, finite, fitting, float, integer};

type Entry = (&'static str, usize, fn(&[Number]) -> Outcome);

pub const FUNCTIONS: &[Entry] = &[
    ("popcount", 1, |x| Ok(Number::Int(natural(&x[0])?.count_ones() as i64))),
    ("lsb", 1, |x| Ok(Number::Int(positive(&x[0])?.trailing_zeros().unwrap_or(0) as i64))),
    ("getbit", 2, |x| {
        let (value, position) = (natural(&x[0])?, natural(&x[1])?);
        Ok(Number::Int(usize::try_from(position).is_ok_and(|position| value.bit(position)).into()))
    }),
    ("lcm", 2, |x| least_common_multiple(integer(x[0].clone())?, integer(x[1].clone())?)),
    ("powm", 3, |x| Ok(IBig::from(modular_power(natural(&x[0])?, natural(&x[1])?, positive(&x[2])?)).into())),
    ("numerator", 1, |x| exact(&x[0]).cloned()),
    ("denominator", 1, |x| exact(&x[0]).map(|_| Number::Int(1))),
    ("erf", 1, |x| float(libm::erf(finite(&x[0])?))),
    ("erfc", 1, |x| float(libm::erfc(finite(&x[0])?))),
    ("lgamma", 1, |x| float(libm::lgamma(finite(&x[0])?))),
    ("nexttoward", 2, |x| float(libm::nextafter(x[0].to_float(), x[1].to_float()))),
];

fn natural(x: &Number) -> Result<UBig, Undefined> {
    UBig::try_from(integer(x.clone())?).map_err(|_| Undefined::Domain("not_less_than_zero", x.clone()))
}

fn positive(x: &Number) -> Result<UBig, Undefined> {
    let value = UBig::try_from(integer(x.clone())?).ok().filter(|value| !value.is_zero());
    value.ok_or_else(|| Undefined::Domain("not_less_than_one", x.clone()))
}

fn exact(x: &Number) -> Result<&Number, Undefined> {
    if matches!(x, Number::Float(_)) { Err(Undefined::Type("rational", x.clone())) } else { Ok(x) }
}

fn least_common_multiple(x: IBig, y: IBig) -> Outcome {
    if x.is_zero() || y.is_zero() {
        return Ok(Number::Int(0));
    }
    fitting(x.bit_len() + y.bit_len())?;
    let divisor = (&x).gcd(&y);
    Ok(IBig::from(x.unsigned_abs() / divisor * y.unsigned_abs()).into())
}

fn modular_power(base: UBig, exponent: UBig, modulus: UBig) -> UBig {
    if modulus.is_one() {
        UBig::ZERO
    } else {
        ConstDivisor::new(modulus).reduce(base).pow(&exponent).residue()
    }
}
