//! Every cyclic answer, unfolded to some depth, is accepted by the default mode to that depth.

use fastrand::Rng;

use super::rounds;
use super::term::{Term, Values, app, program_text};
use crate::support::{rational, session};

const DEPTH: usize = 7;

/// A transition of an automaton over infinite words and trees.
fn random_clause(rng: &mut Rng) -> (Term, Term) {
    let run = |rng: &mut Rng, term| app("run", [app(["s", "t", "u"][rng.usize(..3)], []), term]);
    let [left, right] = ["L", "R"].map(|name| Term::Var(name.into()));
    match rng.usize(..8) {
        0 => (run(rng, app("leaf", [])), app("true", [])),
        1 => (
            run(rng, app("fork", [left.clone(), right.clone()])),
            app(",", [run(rng, left), run(rng, right)]),
        ),
        letter => (run(rng, app(["a", "b"][letter % 2], [left.clone()])), run(rng, left)),
    }
}

fn unfolded(term: &Term, cycles: &Values, depth: usize) -> Term {
    match term {
        _ if depth == 0 => Term::Var("_".into()),
        Term::Var(name) => unfolded(&cycles[name], cycles, depth),
        Term::App(name, args) => app(name, args.iter().map(|arg| unfolded(arg, cycles, depth - 1))),
    }
}

#[test]
fn cyclic_answers_hold_to_any_depth_in_the_default_mode() {
    let mut cyclic = 0;
    for mut rng in rounds(if cfg!(feature = "gc-stress") { 40 } else { 200 }) {
        let text = format!(
            ":- coinductive run/2.\n{}",
            program_text(&(0..6).map(|_| random_clause(&mut rng)).collect::<Vec<_>>())
        );
        let session = session(&text);
        for answer in session.query_with("run(s, W)", &rational()).unwrap().take(4) {
            let cycles: Values =
                answer.unwrap().bindings().iter().map(|(name, value)| (name, Term::parse(&value))).collect();
            let prefix = unfolded(&cycles["W"], &cycles, DEPTH);
            assert!(
                session
                    .query(&format!("run(s, {prefix})"))
                    .unwrap()
                    .next()
                    .is_some_and(|result| result.is_ok()),
                "{text}{prefix}"
            );
            cyclic += usize::from(prefix.to_string().contains('_'));
        }
    }
    assert!(cyclic > 30, "only {cyclic} answers were cyclic");
}
