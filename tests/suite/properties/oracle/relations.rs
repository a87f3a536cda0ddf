//! Random pure programs without recursion, most of whose predicates are declared coinductive.

use fastrand::Rng;

use super::Case;
use crate::properties::engine::ANSWER;
use crate::properties::term::{Term, app, program_text};

const LEVELS: [&str; 4] = ["p", "q", "r", "s"];

fn atom(rng: &mut Rng, level: usize, depth: usize) -> Term {
    app(LEVELS[level], [0; 2].map(|_| Term::random(rng, depth, 3)))
}

fn clause(rng: &mut Rng, level: usize) -> (Term, Term) {
    let mut body = app("true", []);
    for _ in 0..if level + 1 < LEVELS.len() { rng.usize(..4) } else { 0 } {
        let lower = rng.usize(level + 1..LEVELS.len());
        body = app(",", [atom(rng, lower, 0), body]);
    }
    (atom(rng, level, 2), body)
}

pub fn generate(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let clauses: Vec<(Term, Term)> = (0..10).map(|number| clause(rng, number % LEVELS.len())).collect();
    let lazy: String =
        LEVELS.iter().filter(|_| rng.u8(..4) > 0).map(|name| format!(":- coinductive {name}/2.\n")).collect();
    let [first, second] = [0, 1].map(|level| atom(rng, level, 0));
    let query = format!("{first}, {second}, {ANSWER} = both({first}, {second})");
    Case { program: lazy + &program_text(&clauses), query, parts: 0 }
}
