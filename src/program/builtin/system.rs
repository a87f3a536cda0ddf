//! The built-ins on random numbers, clocks and the state of the system.

use crate::term::{Functor, Term};

builtins! {
    System:
    RandomState = "$random_state" / 1,
    SetRandomState = "$set_random_state" / 1,
    FreshSeed = "$fresh_seed" / 1,
    Gauge = "$gauge" / 2,
    Lap = "$lap" / 3,
    SleepUntil = "$sleep_until" / 1,
    Family = "$system_family" / 1,
    DefineOperator = "$define_operator" / 3,
    DoubleQuotes = "$double_quotes" / 1,
    SetDoubleQuotes = "$set_double_quotes" / 1,
}

/// Whether two evaluations of `expression` may differ although its variables are the same.
pub fn varies(expression: &Term) -> bool {
    let mut functions = expression.subterms().filter_map(Term::functor).map(Functor::spelling);
    functions.any(|function| matches!(function, ("random", 1) | ("random_float" | "cputime" | "realtime", 0)))
}
