//! A network of streams has the same elements, and stalls at the same one, however it is written.

pub mod network;
mod process;
pub mod style;
pub mod wiring;

use fastrand::Rng;

use super::engine::{self, Ending};
use super::seeds;
use network::{Fate, Network};
use style::Style;

const ROUNDS: u64 = if cfg!(feature = "gc-stress") { 8 } else { 40 };
const MOST_ELEMENTS: usize = 10;
/// From styles in which one choice is to blame to those in which choices meet.
const DARING: [f64; 3] = [0.15, 0.4, 0.7];

fn check_network(seed: u64, fate: Fate, daring: f64) {
    let rng = &mut Rng::with_seed(seed);
    let (network, style) = (Network::random(rng, fate), Style::random(rng, daring));
    let (mut elements, _) = network.evaluate(network.output());
    let ask = |count| {
        let (program, query) = wiring::write(&network, style, count, &mut rng.clone());
        let run = engine::run(&program, &query, Default::default());
        let found = format!("{:?}, then {:?}", run.answers, run.ending);
        (run, format!("seed {seed}, {style:?}\n{program}?- {query}.\n   found {found}"))
    };
    if fate == Fate::Flows {
        elements.truncate(MOST_ELEMENTS);
    }
    let (run, report) = ask(elements.len());
    let expected = format!("{elements:?}");
    assert!(run.answers == [&*expected] && run.ending == Ending::Exhausted, "{report}\nexpected {expected}");
    if fate == Fate::Stalls {
        let (run, report) = ask(elements.len() + 1);
        // Running into a limit is an error too, but not this one.
        let has_stalled = matches!(&run.ending, Ending::Error(message) if message.contains("stall"));
        assert!(run.answers.is_empty() && has_stalled, "{report}\nexpected a stall after {expected}");
    }
}

fn check_networks(fate: Fate, darings: &[f64]) {
    for &daring in darings {
        seeds(ROUNDS).for_each(|seed| check_network(seed, fate, daring));
    }
}

#[test]
fn a_network_flows_in_the_plain_style() {
    check_networks(Fate::Flows, &[0.0]);
}

#[test]
fn a_network_flows_in_any_style() {
    check_networks(Fate::Flows, &DARING);
}

#[test]
fn a_network_stalls_in_the_plain_style() {
    check_networks(Fate::Stalls, &[0.0]);
}

#[test]
fn a_network_stalls_in_any_style() {
    check_networks(Fate::Stalls, &DARING);
}
