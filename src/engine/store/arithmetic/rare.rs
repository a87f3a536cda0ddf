//! The arithmetic functions that few programs use.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::long::{Meter, gcd, modular_power};
use super::{Number, Outcome, Undefined, finite, fitting, float, integer};

type Entry = (&'static str, usize, fn(&[Number], Meter<'_>) -> Outcome);

pub const FUNCTIONS: &[Entry] = &[
    ("popcount", 1, |x, _| Ok(Number::Int(natural(&x[0])?.count_ones() as i64))),
    ("lsb", 1, |x, _| Ok(Number::Int(positive(&x[0])?.trailing_zeros().unwrap_or(0) as i64))),
    ("getbit", 2, |x, _| {
        let (value, position) = (natural(&x[0])?, natural(&x[1])?);
        Ok(Number::Int(usize::try_from(position).is_ok_and(|position| value.bit(position)).into()))
    }),
    ("lcm", 2, |x, meter| least_common_multiple(integer(x[0].clone())?, integer(x[1].clone())?, meter)),
    ("powm", 3, |x, meter| {
        Ok(IBig::from(modular_power(natural(&x[0])?, natural(&x[1])?, positive(&x[2])?, meter)?).into())
    }),
    ("numerator", 1, |x, _| exact(&x[0]).cloned()),
    ("denominator", 1, |x, _| exact(&x[0]).map(|_| Number::Int(1))),
    ("erf", 1, |x, _| float(libm::erf(finite(&x[0])?))),
    ("erfc", 1, |x, _| float(libm::erfc(finite(&x[0])?))),
    ("lgamma", 1, |x, _| float(libm::lgamma(finite(&x[0])?))),
    ("nexttoward", 2, |x, _| float(libm::nextafter(x[0].to_float(), x[1].to_float()))),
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

fn least_common_multiple(x: IBig, y: IBig, meter: Meter<'_>) -> Outcome {
    if x.is_zero() || y.is_zero() {
        return Ok(Number::Int(0));
    }
    fitting(x.bit_len() + y.bit_len())?;
    let (x, y) = (x.unsigned_abs(), y.unsigned_abs());
    Ok(IBig::from(&x / gcd(x.clone(), y.clone(), meter)? * y).into())
}
