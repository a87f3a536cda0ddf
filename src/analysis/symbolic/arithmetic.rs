//! What can be told of an expression from the signs of its variables.

use crate::analysis::order::{self, EQUAL, GREATER, LESS, Orders};
use crate::term::{Symbol, Term};

/// Each variant includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Sign {
    Positive,
    NonNegative,
    Any,
}

impl Sign {
    pub fn of(value: i64) -> Sign {
        match value {
            1.. => Sign::Positive,
            0 => Sign::NonNegative,
            _ => Sign::Any,
        }
    }
}

/// What an expression is sure to give.
#[derive(Clone, Copy, PartialEq)]
pub enum Estimate {
    Known(i64),
    /// With the ways in which it may compare with 0.
    Integer(Orders),
    /// Any number, or an error.
    Unsure,
}

impl From<Sign> for Estimate {
    fn from(sign: Sign) -> Estimate {
        Estimate::Integer(match sign {
            Sign::Positive => GREATER,
            Sign::NonNegative => GREATER | EQUAL,
            Sign::Any => GREATER | EQUAL | LESS,
        })
    }
}

impl Estimate {
    /// `leaf` gives the value of each variable.
    pub fn of(expression: &Term, leaf: impl Fn(u32) -> Estimate) -> Estimate {
        expression.fold(
            |_| true,
            |term, args: &mut [Estimate]| match term {
                Term::Int(value) => Estimate::Known(*value),
                Term::Big(_) => Estimate::Integer(LESS | GREATER),
                Term::Var(variable) => leaf(*variable),
                Term::Compound(compound) => match exactly(compound.name.name(), args) {
                    Some(value) => Estimate::Known(value),
                    None => sign_of(compound.name.name(), args).map_or(Estimate::Unsure, Estimate::from),
                },
                _ => Estimate::Unsure,
            },
        )
    }

    /// The value of a ground expression in small integers and the common functions.
    pub fn constant(expression: &Term) -> Option<i64> {
        let value = expression.is_ground().then(|| Estimate::of(expression, |_| Estimate::Unsure));
        if let Some(Estimate::Known(value)) = value { Some(value) } else { None }
    }

    pub(super) fn sign(self) -> Option<Sign> {
        self.range().map(|(least, _)| Sign::of(least.signum() as i64))
    }

    /// How it may compare with `other`, if both are integers.
    pub fn orders(self, other: Estimate) -> Option<Orders> {
        match (self, other) {
            (Estimate::Integer(orders), Estimate::Known(0)) => Some(orders),
            _ => Some(order::between(self.range()?, other.range()?)),
        }
    }

    fn range(self) -> Option<(i128, i128)> {
        let bound = |orders: Orders, beyond: Orders, far: i128| match orders {
            _ if orders & beyond != 0 => far,
            _ if orders & EQUAL != 0 => 0,
            _ => -far.signum(),
        };
        match self {
            Estimate::Known(value) => Some((value.into(), value.into())),
            Estimate::Integer(orders) => {
                Some((bound(orders, LESS, i128::MIN), bound(orders, GREATER, i128::MAX)))
            }
            Estimate::Unsure => None,
        }
    }
}

/// The `N` of an expression such as `N - 1`.
pub fn lowered_by(expression: &Term) -> Option<&Term> {
    if let (Symbol::MINUS, [counter, Term::Int(1..)]) = expression.parts()? { Some(counter) } else { None }
}

fn exactly(function: &str, args: &[Estimate]) -> Option<i64> {
    match *args {
        [Estimate::Known(only)] => match function {
            "-" => only.checked_neg(),
            "+" => Some(only),
            "abs" => only.checked_abs(),
            _ => None,
        },
        [Estimate::Known(left), Estimate::Known(right)] => match function {
            "+" => left.checked_add(right),
            "-" => left.checked_sub(right),
            "*" => left.checked_mul(right),
            "//" => left.checked_div(right),
            "rem" => left.checked_rem(right),
            "mod" if right > 0 => Some(left.rem_euclid(right)),
            "div" if right > 0 => Some(left.div_euclid(right)),
            "min" => Some(left.min(right)),
            "max" => Some(left.max(right)),
            _ => None,
        },
        _ => None,
    }
}

/// `None` unless the result is an integer, and computing it cannot raise an error.
fn sign_of(function: &str, args: &[Estimate]) -> Option<Sign> {
    use Sign::{Any, NonNegative};
    let a = args[0].sign()?;
    let &[_, second] = args else {
        return match (function, args.len()) {
            ("-", 1) => Some(Any),
            ("+" | "sign", 1) => Some(a),
            ("abs", 1) => Some(a.min(NonNegative)),
            _ => None,
        };
    };
    let (b, is_nonzero) = (second.sign()?, second.orders(Estimate::Known(0))? & EQUAL == 0);
    Some(match (function, second) {
        ("+", _) if a.max(b) != Any => a.min(b),
        ("+" | "-" | "xor" | "/\\" | "\\/", _) => Any,
        ("*" | "min", _) => a.max(b),
        ("max", _) => a.min(b),
        ("gcd", _) => a.min(b).min(NonNegative),
        ("mod", _) if is_nonzero => b.max(NonNegative),
        ("//" | "div" | "rem", _) if is_nonzero => a.max(b).max(NonNegative),
        (">>", Estimate::Known(1..)) => a.max(NonNegative),
        ("^" | "**" | "<<", Estimate::Known(0..=64)) => a,
        _ => return None,
    })
}
