//! Seeded property tests. Setting `PROPERTY_SCALE` multiplies their rounds, for a longer hunt.

mod cycles;
mod fuzz;
mod printing;
mod sld;
mod term;
mod verdicts;

use fastrand::Rng;

/// A generator for each round, seeded with the round's number.
fn rounds(count: u64) -> impl Iterator<Item = Rng> {
    let scale = std::env::var("PROPERTY_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..count * scale).map(Rng::with_seed)
}
