//! A network of streams has the same elements, and stalls at the same one, however it is written.

mod equations;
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
    // Running into a limit is an error too, but not this one.
    let has_stalled = |ending: &Ending| matches!(ending, Ending::Error(message) if message.contains("stall"));
    // Base clauses, the library's too, make it a relation on finite lists too, and the list that ends at the stall may satisfy that.
    // It is then an answer, and the stall comes on backtracking.
    let may_end = (style.has_base_clauses || style.library != style::Library::Unused) && fate == Fate::Stalls;
    let ((run, report), expected) = (ask(elements.len()), format!("{elements:?}"));
    let has_ended = run.ending == Ending::Exhausted || may_end && has_stalled(&run.ending);
    assert!(run.answers == [&*expected] && has_ended, "{report}\nexpected {expected}");
    if fate == Fate::Stalls {
        let (run, report) = ask(elements.len() + 1);
        let is_right =
            run.answers.iter().all(|answer| may_end && *answer == expected) && has_stalled(&run.ending);
        assert!(is_right, "{report}\nexpected a stall after {expected}");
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
fn a_finite_solution_may_come_before_a_stall() {
    DARING.into_iter().for_each(|daring| check_network(7029, Fate::Stalls, daring));
}

#[test]
fn a_network_stalls_in_the_plain_style() {
    check_networks(Fate::Stalls, &[0.0]);
}

#[test]
fn a_network_stalls_in_any_style() {
    check_networks(Fate::Stalls, &DARING);
}
