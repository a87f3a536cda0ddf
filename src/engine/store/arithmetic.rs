//! The arithmetic functions, with SWI-Prolog's meanings.

pub mod long;
mod rare;
mod small;

use std::cmp::Ordering;
use std::f64::consts;
use std::sync::LazyLock;

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::number::Number::{self, Big, Float, Int};
use crate::term::Functor;

/// About five million decimal digits. One multiplication of that size takes around a second.
pub const MOST_INTEGER_BITS: usize = 1 << 24;

pub enum Undefined {
    /// The argument of an `evaluation_error`.
    Evaluation(&'static str),
    /// The type that the number should have had.
    Type(&'static str, Number),
    /// The domain that the number should have been in.
    Domain(&'static str, Number),
    TooLarge,
    /// It takes long, and this run has no time for that.
    TooSlow,
    Interrupted,
}

type Outcome = Result<Number, Undefined>;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Floor,
    Modulo,
    Remainder,
    Min,
    Max,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Gcd,
    Power,
    Atan2,
    Log,
    CopySign,
}

#[derive(Clone, Copy)]
pub enum Function {
    Constant(fn() -> Number),
    Unary(fn(Number) -> Outcome),
    Binary(Binary),
    /// One that is too rare to be compiled, with its arity.
    Rare(usize, fn(&[Number], long::Meter<'_>) -> Outcome),
    Random,
    Reading(Reading),
}

/// A function without arguments whose value comes from the world.
#[derive(Clone, Copy)]
pub enum Reading {
    RandomFloat,
    CpuTime,
    RealTime,
}

macro_rules! real {
    ($method:ident) => {
        |x| float(finite(&x)?.$method())
    };
}

type ConstantEntry = (&'static str, fn() -> Number);

const CONSTANTS: &[ConstantEntry] = &[
    ("pi", || Float(consts::PI)),
    ("e", || Float(consts::E)),
    ("inf infinite", || Float(f64::INFINITY)),
    ("nan", || Float(f64::NAN)),
    ("epsilon", || Float(f64::EPSILON)),
    ("max_integer", || Int(i64::MAX)),
    ("min_integer", || Int(i64::MIN)),
    ("max_tagged_integer", || Int((1 << 59) - 1)),
    ("min_tagged_integer", || Int(-(1 << 59))),
];

type UnaryEntry = (&'static str, fn(Number) -> Outcome);

const UNARY: &[UnaryEntry] = &[
    ("-", negate),
    ("+ eval", Ok),
    ("abs", |x| if is_negative(&x) { negate(x) } else { Ok(x) }),
    ("sign", |x| Ok(sign(&x))),
    ("succ", |x| Binary::Add.apply(x, Int(1))),
    ("\\", |x| Ok((!integer(x)?).into())),
    ("msb", most_significant_bit),
    ("float", |x| float(x.to_float())),
    ("integer round", |x| rounded(x, f64::round)),
    ("truncate trunc", |x| rounded(x, f64::trunc)),
    ("floor", |x| rounded(x, f64::floor)),
    ("ceiling ceil", |x| rounded(x, f64::ceil)),
    ("float_integer_part", |x| if let Float(x) = x { float(x.trunc()) } else { Ok(x) }),
    ("float_fractional_part", |x| Ok(if let Float(x) = x { Float(fraction(x)?) } else { Int(0) })),
    ("log", real!(ln)),
    ("log2", real!(log2)),
    ("log10", real!(log10)),
    ("cot", |x| float(finite(&x)?.tan().recip())),
    ("sqrt", real!(sqrt)),
    ("exp", real!(exp)),
    ("sin", real!(sin)),
    ("cos", real!(cos)),
    ("tan", real!(tan)),
    ("asin", real!(asin)),
    ("acos", real!(acos)),
    ("atan", real!(atan)),
    ("sinh", real!(sinh)),
    ("cosh", real!(cosh)),
    ("tanh", real!(tanh)),
    ("asinh", |x| float(inverse_hyperbolic(finite(&x)?, f64::asinh))),
    ("acosh", |x| float(inverse_hyperbolic(finite(&x)?, f64::acosh))),
    ("atanh", real!(atanh)),
];

const BINARY: &[(&str, Binary)] = &[
    ("+", Binary::Add),
    ("-", Binary::Subtract),
    ("*", Binary::Multiply),
    ("/", Binary::Divide),
    ("//", Binary::Quotient),
    ("div", Binary::Floor),
    ("mod", Binary::Modulo),
    ("rem", Binary::Remainder),
    ("min", Binary::Min),
    ("max", Binary::Max),
    ("<<", Binary::ShiftLeft),
    (">>", Binary::ShiftRight),
    ("/\\", Binary::And),
    ("\\/", Binary::Or),
    ("xor", Binary::Xor),
    ("gcd", Binary::Gcd),
    ("^ **", Binary::Power),
    ("atan2 atan", Binary::Atan2),
    ("log", Binary::Log),
    ("copysign", Binary::CopySign),
];

const VARYING: [(&str, usize, Function); 4] = [
    ("random", 1, Function::Random),
    ("random_float", 0, Function::Reading(Reading::RandomFloat)),
    ("cputime", 0, Function::Reading(Reading::CpuTime)),
    ("realtime", 0, Function::Reading(Reading::RealTime)),
];

static FUNCTIONS: LazyLock<FxHashMap<Functor, Function>> = LazyLock::new(|| {
    let constants = CONSTANTS.iter().map(|&(names, value)| (names, 0, Function::Constant(value)));
    let unary = UNARY.iter().map(|&(names, function)| (names, 1, Function::Unary(function)));
    let binary = BINARY.iter().map(|&(names, function)| (names, 2, Function::Binary(function)));
    let rare = rare::FUNCTIONS
        .iter()
        .map(|&(names, arity, function)| (names, arity, Function::Rare(arity, function)));
    let all = constants.chain(unary).chain(binary).chain(rare).chain(VARYING);
    all.flat_map(|(names, arity, function)| {
        names.split(' ').map(move |name| (Functor::named(name, arity), function))
    })
    .collect()
});

impl Function {
    pub fn named(functor: Functor) -> Option<Function> {
        FUNCTIONS.get(&functor).copied()
    }
}

impl Binary {
    /// The result where machine integers suffice and nothing goes wrong.
    #[inline(always)]
    pub fn on_small(self, x: i64, y: i64) -> Option<i64> {
        match self {
            Binary::Add => x.checked_add(y),
            Binary::Subtract => x.checked_sub(y),
            Binary::Multiply => x.checked_mul(y),
            Binary::Quotient => x.checked_div(y),
            Binary::Divide if x.checked_rem(y) == Some(0) => x.checked_div(y),
            Binary::Remainder => x.checked_rem(y),
            Binary::Modulo => {
                x.checked_rem(y).map(|rest| if rest != 0 && (rest ^ y) < 0 { rest + y } else { rest })
            }
            Binary::Floor if y > 0 => x.checked_div_euclid(y),
            Binary::Min => Some(x.min(y)),
            Binary::Max => Some(x.max(y)),
            Binary::ShiftRight if y >= 0 => Some(x >> y.min(63)),
            Binary::ShiftLeft if (0..62).contains(&y) => x.checked_mul(1 << y),
            Binary::And => Some(x & y),
            Binary::Or => Some(x | y),
            Binary::Xor => Some(x ^ y),
            Binary::Power if y == 2 => x.checked_mul(x),
            _ => None,
        }
    }

    pub fn apply(self, x: Number, y: Number) -> Outcome {
        if let (Int(x), Int(y)) = (&x, &y)
            && let Some(result) = self.on_small(*x, *y)
        {
            return Ok(Int(result));
        }
        let is_exact = !matches!(x, Float(_)) && !matches!(y, Float(_));
        let real: fn(f64, f64) -> f64 = match self {
            Binary::Min => return Ok(extreme(x, y, Ordering::Less)),
            Binary::Max => return Ok(extreme(x, y, Ordering::Greater)),
            Binary::Log => return float(finite(&y)?.ln() / finite(&x)?.ln()),
            Binary::Atan2 => return float(finite(&x)?.atan2(finite(&y)?)),
            Binary::CopySign if is_negative(&x) == is_negative(&y) => return Ok(x),
            Binary::CopySign => return negate(x),
            Binary::Divide if is_exact => return divide_integers(x, y),
            Binary::Divide => return divide_floats(x, y),
            Binary::Power => return raise(x, y, is_exact),
            _ if is_exact => return self.on_integers(integer(x)?, integer(y)?),
            Binary::Add => |x, y| x + y,
            Binary::Subtract => |x, y| x - y,
            Binary::Multiply => |x, y| x * y,
            _ => return self.on_integers(integer(x)?, integer(y)?),
        };
        float(real(promoted(&x)?, promoted(&y)?))
    }

    fn on_integers(self, x: IBig, y: IBig) -> Outcome {
        let divides = matches!(self, Binary::Quotient | Binary::Floor | Binary::Modulo | Binary::Remainder);
        if divides && y.is_zero() {
            return Err(Undefined::Evaluation("zero_divisor"));
        }
        let modulo = |x: &IBig, y: &IBig| match x % y {
            rest if !rest.is_zero() && rest.sign() != y.sign() => rest + y,
            rest => rest,
        };
        let result = match self {
            Binary::Add => x + y,
            Binary::Subtract => x - y,
            Binary::Multiply => fitting(x.bit_len() + y.bit_len()).map(|()| x * y)?,
            Binary::Floor => (&x - modulo(&x, &y)) / y,
            Binary::Modulo => modulo(&x, &y),
            Binary::Remainder => x % y,
            Binary::And => x & y,
            Binary::Or => x | y,
            Binary::Xor => x ^ y,
            Binary::Gcd if x.is_zero() && y.is_zero() => x,
            Binary::Gcd => x.gcd(y).into(),
            Binary::ShiftLeft => shift_left(x, y)?,
            Binary::ShiftRight => shift_left(x, -y)?,
            _ => x / y,
        };
        Ok(result.into())
    }
}

/// `min` or `max`. NaN counts as missing, and a float wins a tie with an integer.
fn extreme(x: Number, y: Number, wanted: Ordering) -> Number {
    let takes_first = match x.compare(&y) {
        None => y.to_float().is_nan(),
        Some(Ordering::Equal) if is_negative(&x) != is_negative(&y) => is_negative(&x) == wanted.is_lt(),
        Some(Ordering::Equal) => matches!(x, Float(_)),
        Some(order) => order == wanted,
    };
    if takes_first { x } else { y }
}

fn divide_integers(x: Number, y: Number) -> Outcome {
    if matches!(Binary::Remainder.apply(x.clone(), y.clone())?, Int(0)) {
        return Binary::Quotient.apply(x, y);
    }
    if let (Ok(x), Ok(y)) = (finite(&x), finite(&y)) {
        return float(x / y);
    }
    // An operand is beyond floats, though the quotient may not be: take its leading bits, then scale.
    let (x, y) = (integer(x)?, integer(y)?);
    let shift = 128 + y.bit_len() as i32 - x.bit_len() as i32;
    let leading = if shift >= 0 { (x << shift as usize) / y } else { x / (y << -shift as usize) };
    float(leading.to_f64().value() * 2_f64.powi(-shift / 2) * 2_f64.powi(shift / 2 - shift))
}

fn divide_floats(x: Number, y: Number) -> Outcome {
    let divisor = promoted(&y)?;
    if divisor.is_infinite() && !matches!(x, Float(_)) {
        return Ok(Int(0));
    }
    match promoted(&x)? {
        dividend if divisor == 0.0 && dividend != 0.0 && dividend.is_finite() => {
            Err(Undefined::Evaluation("zero_divisor"))
        }
        dividend => float(dividend / divisor),
    }
}

fn raise(base: Number, exponent: Number, is_exact: bool) -> Outcome {
    match (base.to_float(), exponent.to_float()) {
        (_, 0.0) => Ok(Int(1)),
        (0.0, ..0.0) => Err(Undefined::Evaluation("zero_divisor")),
        (_, 0.0..) | (1.0 | -1.0, _) if is_exact => Ok(power(integer(base)?, integer(exponent)?)?.into()),
        (0.0 | 1.0, exponent) if matches!(base, Int(_)) && !exponent.is_nan() => Ok(base),
        _ => float(finite(&base)?.powf(finite(&exponent)?)),
    }
}

fn fitting(bits: usize) -> Result<(), Undefined> {
    if bits > MOST_INTEGER_BITS { Err(Undefined::TooLarge) } else { Ok(()) }
}

fn saturated(count: IBig) -> usize {
    usize::try_from(count.unsigned_abs()).unwrap_or(usize::MAX)
}

fn shift_left(x: IBig, by: IBig) -> Result<IBig, Undefined> {
    let leftwards = by > IBig::ZERO && !x.is_zero();
    let (distance, bits) = (saturated(by), x.bit_len());
    if leftwards {
        fitting(bits.saturating_add(distance)).map(|()| x << distance)
    } else {
        Ok(x >> distance.min(bits + 1))
    }
}

fn power(base: IBig, exponent: IBig) -> Result<IBig, Undefined> {
    let bits = (&base).unsigned_abs().bit_len();
    if bits <= 1 && !exponent.is_zero() {
        return Ok(if exponent.bit(0) { base } else { base.pow(2) });
    }
    let exponent = saturated(exponent);
    let bits_each = if bits < 64 { base.to_f64().value().abs().log2() } else { bits as f64 };
    fitting((bits_each * exponent as f64) as usize).map(|()| base.pow(exponent))
}

fn integer(number: Number) -> Result<IBig, Undefined> {
    match number {
        Int(value) => Ok(value.into()),
        Big(value) => Ok(value),
        Float(_) => Err(Undefined::Type("integer", number)),
    }
}

/// Infinity and NaN can be written and compared, but no operation may give them.
fn checked(value: f64) -> Result<f64, Undefined> {
    match value {
        _ if value.is_finite() => Ok(value),
        _ if value.is_nan() => Err(Undefined::Evaluation("undefined")),
        _ => Err(Undefined::Evaluation("float_overflow")),
    }
}

fn float(result: f64) -> Outcome {
    checked(result).map(Float)
}

fn finite(x: &Number) -> Result<f64, Undefined> {
    checked(x.to_float())
}

/// `x` as a float, which is infinite only if `x` was.
fn promoted(x: &Number) -> Result<f64, Undefined> {
    if let Float(value) = x { Ok(*value) } else { finite(x) }
}

fn is_negative(x: &Number) -> bool {
    x.to_float().is_sign_negative()
}

fn fraction(x: f64) -> Result<f64, Undefined> {
    checked(if x.is_infinite() { 0.0 } else { x.fract() }.copysign(x))
}

/// The standard library's formulas overflow on the largest floats, where both functions are `ln(2x)`.
fn inverse_hyperbolic(x: f64, function: fn(f64) -> f64) -> f64 {
    if x.abs() > 1e300 { function(x / 4.0) + 4_f64.ln().copysign(x) } else { function(x) }
}

fn negate(x: Number) -> Outcome {
    if let Float(value) = x { Ok(Float(-value)) } else { Binary::Subtract.apply(Int(0), x) }
}

fn sign(x: &Number) -> Number {
    match x {
        Float(value) => Float(if *value == 0.0 { 0.0 } else { value.signum() }),
        _ => Int(x.compare(&Int(0)).map_or(0, |order| order as i64)),
    }
}

fn most_significant_bit(x: Number) -> Outcome {
    match integer(x)? {
        value if value > IBig::ZERO => Ok(Int(value.bit_len() as i64 - 1)),
        value => Err(Undefined::Domain("not_less_than_one", value.into())),
    }
}

fn rounded(x: Number, round: fn(f64) -> f64) -> Outcome {
    let Float(value) = x else { return Ok(x) };
    Ok(IBig::try_from(round(value)).map_or(x, Number::from))
}
