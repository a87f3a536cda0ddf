//! Comparisons, and what can be told of an expression without knowing its variables.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::program::Builtin;
use crate::term::{Functor, Term};

/// The functions that may lead from integers to another kind of number, or to no fixed one.
const FRACTIONAL: [&str; 3] = [
    "pi e inf infinite nan epsilon random_float cputime realtime",
    "random float log log2 log10 cot sqrt exp sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh",
    "/ ** ^ atan2 atan log copysign",
];

/// Whether the root of `term` is, or may evaluate to, a number that is no integer.
pub fn is_fractional(term: &Term) -> bool {
    static FUNCTORS: LazyLock<FxHashSet<Functor>> = LazyLock::new(|| {
        let of_arity = |(arity, names): (usize, &'static str)| {
            names.split(' ').map(move |name| Functor::named(name, arity))
        };
        FRACTIONAL.into_iter().enumerate().flat_map(of_arity).collect()
    });
    matches!(term, Term::Float(_)) || term.functor().is_some_and(|functor| FUNCTORS.contains(&functor))
}

/// A test between the values of two expressions, which are integers if the query's numbers are.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub test: Builtin,
    pub sides: [Term; 2],
}

impl Comparison {
    pub fn new(left: Term, test: Builtin, right: Term) -> Comparison {
        Comparison { test, sides: [left, right] }
    }

    pub fn opposite(&self) -> Comparison {
        let test = match self.test {
            Builtin::Less => Builtin::AtLeast,
            Builtin::AtLeast => Builtin::Less,
            Builtin::Greater => Builtin::AtMost,
            Builtin::AtMost => Builtin::Greater,
            Builtin::Equal => Builtin::Unequal,
            _ => Builtin::Equal,
        };
        Comparison { test, sides: self.sides.clone() }
    }

    /// Its outcome, if both sides are constant.
    pub(super) fn outcome(&self) -> Option<bool> {
        let order = constant(&self.sides[0])?.cmp(&constant(&self.sides[1])?);
        Some(match self.test {
            Builtin::Less => order.is_lt(),
            Builtin::AtLeast => order.is_ge(),
            Builtin::Greater => order.is_gt(),
            Builtin::AtMost => order.is_le(),
            Builtin::Equal => order.is_eq(),
            _ => order.is_ne(),
        })
    }
}

/// The value of an expression in small integers and the common functions.
pub(super) fn constant(expression: &Term) -> Option<i64> {
    let apply = |term: &Term, args: &mut [Option<i64>]| match (term, &*args) {
        (Term::Int(value), _) => Some(*value),
        (_, &[Some(only)]) => match term.functor()?.name.name() {
            "-" => only.checked_neg(),
            "+" => Some(only),
            "abs" => only.checked_abs(),
            _ => None,
        },
        (_, &[Some(left), Some(right)]) => match term.functor()?.name.name() {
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
    };
    expression.is_ground().then(|| expression.fold(|_| true, apply))?
}

/// Whether evaluating the root of `term` cannot raise an error, if its arguments are integers.
pub(super) fn is_total(term: &Term) -> bool {
    match (term, term.functor().map(Functor::spelling)) {
        (Term::Int(_) | Term::Big(_), _) => true,
        (_, Some(("+" | "-" | "*" | "min" | "max", 2) | ("-" | "+" | "abs", 1))) => true,
        (_, Some(("//" | "mod" | "rem" | "div", 2))) => constant(&term.args()[1]).is_some_and(|by| by != 0),
        _ => false,
    }
}

/// Whether the value of `expression` is an integer whatever the values of its arguments.
pub(super) fn rounds(expression: &Term) -> bool {
    matches!(
        expression.functor().map(Functor::spelling),
        Some(("truncate" | "integer" | "round" | "floor" | "ceiling", 1) | ("//" | "mod" | "rem" | "div", 2))
    )
}
