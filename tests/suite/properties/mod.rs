//! Seeded property tests. Setting `PROPERTY_SCALE` multiplies their rounds, for a longer hunt, and
//! `PROPERTY_SEED` picks the seed of the first round.

mod cycles;
mod ending;
mod engine;
mod fixed_points;
mod flow;
mod fuzz;
mod occurs;
mod oracle;
mod printing;
mod reader;
mod styles;
mod term;
mod verdicts;

use std::ops::Range;

use fastrand::Rng;

fn seeds(count: u64) -> Range<u64> {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let first = setting("PROPERTY_SEED", 0);
    first..first + count * setting("PROPERTY_SCALE", 1)
}

/// A generator for each round.
fn rounds(count: u64) -> impl Iterator<Item = Rng> {
    seeds(count).map(Rng::with_seed)
}
