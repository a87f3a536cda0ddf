//! Seeded property tests against brute force.

use fastrand::Rng;

use super::CLPFD;
use super::model::{NAMES, Values, constraint, domain, variable};
use crate::support::{results, session};

fn every_assignment(low: i64, width: i64) -> impl Iterator<Item = Values> {
    (0..width.pow(4)).map(move |number| [3, 2, 1, 0].map(|place| low + number / width.pow(place) % width))
}

/// The goals are shuffled, so that constraints also meet variables that have no bounds yet.
#[test]
fn labeling_finds_just_the_solutions() {
    let (session, mut solvable) = (session(CLPFD), 0);
    for mut rng in (0..250).map(Rng::with_seed) {
        let mut parts: Vec<_> = (0..NAMES.len()).map(|index| domain(&mut rng, variable(index))).collect();
        parts.extend((0..rng.u8(1..=3)).map(|_| constraint(&mut rng)));
        let solutions: Vec<Values> =
            every_assignment(-5, 13).filter(|values| parts.iter().all(|part| part.at(values))).collect();
        solvable += usize::from(!solutions.is_empty());
        rng.shuffle(&mut parts);
        let goals: Vec<&str> = parts.iter().map(|part| part.text.as_str()).collect();
        let options: [&[&str]; 3] =
            [&["leftmost", "ff", "ffc", "min", "max"], &["up", "down"], &["step", "enum", "bisect"]];
        let options = options.map(|kind| *rng.choice(kind).unwrap()).join(", ");
        let goal = format!(
            "_Xs = [X, Y, Z, W], findall(_Xs, ({}, labeling([{options}], _Xs)), _All), msort(_All, L)",
            goals.join(", ")
        );
        assert_eq!(results(&session, &goal, 2), [format!("L = {solutions:?}")], "{goal}");
    }
    assert!((60..220).contains(&solvable), "{solvable} have solutions");
}

#[test]
fn all_distinct_leaves_just_the_values_that_some_solution_has() {
    let program =
        format!("{CLPFD}values(X, Values) :- fd_dom(X, D), findall(V, ( V in D, indomain(V) ), Values).");
    let session = session(&program);
    for mut rng in (0..200).map(Rng::with_seed) {
        let domains = NAMES.map(|_| (0..rng.u8(2..=4)).map(|_| rng.i64(0..5)).collect::<Vec<_>>());
        let is_solution = |values: &Values| {
            (0..4).all(|i| domains[i].contains(&values[i]) && !values[..i].contains(&values[i]))
        };
        let solutions: Vec<Values> = every_assignment(0, 5).filter(is_solution).collect();
        let used =
            |i: usize| (0..5).filter(|value| solutions.iter().any(|s| s[i] == *value)).collect::<Vec<_>>();
        let expected = if solutions.is_empty() { vec![] } else { vec![[0, 1, 2, 3].map(used)] };
        let written = domains.map(|values| values.iter().map(i64::to_string).collect::<Vec<_>>().join(r"\/"));
        let goal = format!(
            "findall(_Left, ( maplist(in, _Xs, [{}]), all_distinct(_Xs), maplist(values, _Xs, _Left) ), L)",
            written.join(", ")
        );
        assert_eq!(results(&session, &goal, 2), [format!("L = {expected:?}")], "{goal}");
    }
}
