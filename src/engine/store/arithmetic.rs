//! The arithmetic functions, with SWI-Prolog's meanings.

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
    TooLarge,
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
}

macro_rules! real {
    ($method:ident) => {
        |x| float(x.to_float().$method(), &[x])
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
];

type UnaryEntry = (&'static str, fn(Number) -> Outcome);

const UNARY: &[UnaryEntry] = &[
    ("-", negate),
    ("+", Ok),
    ("abs", |x| if x.to_float().is_sign_negative() { negate(x) } else { Ok(x) }),
    ("sign", |x| Ok(sign(&x))),
    ("succ", |x| Binary::Add.apply(x, Int(1))),
    ("\\", |x| Ok((!integer(x)?).into())),
    ("msb", most_significant_bit),
    ("float", |x| float(x.to_float(), &[x])),
    ("integer round", |x| rounded(x, f64::round)),
    ("truncate trunc", |x| rounded(x, f64::trunc)),
    ("floor", |x| rounded(x, f64::floor)),
    ("ceiling", |x| rounded(x, f64::ceil)),
    ("float_integer_part", real!(trunc)),
    ("float_fractional_part", real!(fract)),
    ("log", |x| float(logarithm(&x)?, &[x])),
    ("log2", |x| float(logarithm(&x).map(|_| x.to_float().log2())?, &[x])),
    ("log10", |x| float(logarithm(&x).map(|_| x.to_float().log10())?, &[x])),
    ("cot", |x| float(x.to_float().tan().recip(), &[x])),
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
    ("asinh", real!(asinh)),
    ("acosh", real!(acosh)),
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

static FUNCTIONS: LazyLock<FxHashMap<Functor, Function>> = LazyLock::new(|| {
    let constants = CONSTANTS.iter().map(|&(names, value)| (names, 0, Function::Constant(value)));
    let unary = UNARY.iter().map(|&(names, function)| (names, 1, Function::Unary(function)));
    let binary = BINARY.iter().map(|&(names, function)| (names, 2, Function::Binary(function)));
    let all = constants.chain(unary).chain(binary);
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
            Binary::Min => return Ok(if x.compare(&y) == Some(Ordering::Greater) { y } else { x }),
            Binary::Max => return Ok(if x.compare(&y) == Some(Ordering::Less) { y } else { x }),
            Binary::Log => return float(logarithm(&y)? / logarithm(&x)?, &[x, y]),
            Binary::Atan2 => f64::atan2,
            Binary::CopySign => f64::copysign,
            Binary::Divide if y.to_float() == 0.0 => return Err(Undefined::Evaluation("zero_divisor")),
            Binary::Divide
                if !is_exact || !matches!(Binary::Remainder.apply(x.clone(), y.clone())?, Int(0)) =>
            {
                |x, y| x / y
            }
            Binary::Power if x.to_float() == 0.0 && y.to_float() < 0.0 => {
                return Err(Undefined::Evaluation("zero_divisor"));
            }
            Binary::Power if y.to_float() < 0.0 && x.to_float().abs() != 1.0 => f64::powf,
            _ if is_exact => return self.on_integers(integer(x)?, integer(y)?),
            Binary::Add => |x, y| x + y,
            Binary::Subtract => |x, y| x - y,
            Binary::Multiply => |x, y| x * y,
            Binary::Power => f64::powf,
            _ => return self.on_integers(integer(x)?, integer(y)?),
        };
        float(real(x.to_float(), y.to_float()), &[x, y])
    }

    fn on_integers(self, x: IBig, y: IBig) -> Outcome {
        let divides = matches!(
            self,
            Binary::Divide | Binary::Quotient | Binary::Floor | Binary::Modulo | Binary::Remainder
        );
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
            Binary::Power => power(x, y)?,
            _ => x / y,
        };
        Ok(result.into())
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

/// A float result, which may be infinite or no number only if one of `inputs` was.
fn float(result: f64, inputs: &[Number]) -> Outcome {
    match result {
        _ if result.is_finite() => Ok(Float(result)),
        _ if inputs.iter().any(|input| matches!(input, Float(input) if !input.is_finite())) => {
            Ok(Float(result))
        }
        _ if result.is_nan() => Err(Undefined::Evaluation("undefined")),
        _ => Err(Undefined::Evaluation("float_overflow")),
    }
}

fn negate(x: Number) -> Outcome {
    if let Float(value) = x { Ok(Float(-value)) } else { Binary::Subtract.apply(Int(0), x) }
}

fn sign(x: &Number) -> Number {
    match x {
        Float(value) => Float(if *value == 0.0 { *value } else { value.signum() }),
        _ => Int(x.compare(&Int(0)).map_or(0, |order| order as i64)),
    }
}

fn most_significant_bit(x: Number) -> Outcome {
    match integer(x)? {
        value if value > IBig::ZERO => Ok(Int(value.bit_len() as i64 - 1)),
        value => Err(Undefined::Type("positive_integer", value.into())),
    }
}

fn rounded(x: Number, round: fn(f64) -> f64) -> Outcome {
    let Float(value) = x else { return Ok(x) };
    IBig::try_from(round(value)).map(Number::from).map_err(|_| Undefined::Evaluation("undefined"))
}

fn logarithm(x: &Number) -> Result<f64, Undefined> {
    Some(x.to_float()).filter(|&x| x > 0.0).map(f64::ln).ok_or(Undefined::Evaluation("undefined"))
}
