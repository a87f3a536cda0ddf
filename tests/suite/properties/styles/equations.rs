//! Equations on streams of bits mean their least fixed point: by name or with shared variables, in any order of
//! goals, and whichever stream is read first.

use fastrand::Rng;

use crate::properties::engine::{self, ANSWER, Ending};
use crate::properties::seeds;

const ASKED: usize = 24;
/// No operation needs more than twice as much as it gives, and none is nested deeper than this.
const DEPTH: usize = 3;
const HORIZON: usize = 4 * (ASKED << DEPTH);

/// Each with its clauses in one or more styles.
const OPERATIONS: [(&str, usize, &[&str]); 6] = [
    ("rest", 1, &["rest([_|S], S).", "rest(S, T) :- S = [_|T]."]),
    (
        "flip",
        1,
        &[
            "flip([X|Xs], [Y|Ys]) :- Y is 1 - X, flip(Xs, Ys).",
            "flip(S, T) :- map([X, Y]>>(Y is 1 - X), S, T).",
        ],
    ),
    (
        "half",
        1,
        &["half([X, _|Xs], [X|Ys]) :- half(Xs, Ys).", "half([X|Xs], [X|Ys]) :- Xs = [_|Zs], half(Zs, Ys)."],
    ),
    (
        "hold",
        1,
        &[
            "hold(S, T) :- hold(0, S, T).\nhold(I, [X|Xs], [I|Ys]) :- hold(X, Xs, Ys).",
            "hold(S, T) :- hold(0, S, T).\nhold(I, S, [I|Ys]) :- pop(S, X, Xs), hold(X, Xs, Ys).\npop([X|Xs], X, Xs).",
        ],
    ),
    (
        "weave",
        2,
        &[
            "weave([X|Xs], Ys, [X|Zs]) :- weave(Ys, Xs, Zs).",
            "weave([X|Xs], [Y|Ys], [X, Y|Zs]) :- weave(Xs, Ys, Zs).",
        ],
    ),
    ("sum", 2, &["sum([X|Xs], [Y|Ys], [Z|Zs]) :- Z is X xor Y, sum(Xs, Ys, Zs)."]),
];

enum Expression {
    Name(usize),
    Apply(&'static str, Vec<Expression>),
}

/// Its first elements, and what follows them.
struct Equation(Vec<u8>, Expression);

impl Expression {
    fn random(rng: &mut Rng, depth: usize) -> Expression {
        if depth == 0 || depth < DEPTH && rng.u8(..4) == 0 {
            return Expression::Name(rng.usize(..2));
        }
        // A stream that is only its own rest is a cyclic term.
        let (name, inputs, _) = OPERATIONS[rng.usize(usize::from(depth == DEPTH)..OPERATIONS.len())];
        Expression::Apply(name, (0..inputs).map(|_| Expression::random(rng, depth - 1)).collect())
    }

    /// All that follows from the `known` parts of the streams.
    fn elements(&self, known: &[Vec<u8>]) -> Vec<u8> {
        let (name, inputs) = match self {
            Expression::Name(stream) => return known[*stream].clone(),
            Expression::Apply(name, inputs) => {
                (*name, inputs.iter().map(|own| own.elements(known)).collect::<Vec<_>>())
            }
        };
        let first = inputs[0].iter().copied();
        match name {
            "rest" => first.skip(1).collect(),
            "flip" => first.map(|bit| 1 - bit).collect(),
            "half" => first.step_by(2).collect(),
            "hold" => [0].into_iter().chain(first).collect(),
            "weave" => (0..).map_while(|place: usize| inputs[place % 2].get(place / 2).copied()).collect(),
            _ => first.zip(&inputs[1]).map(|(one, other)| one ^ other).collect(),
        }
    }

    /// Adds the goals that compute it, and gives its variable.
    fn write(&self, is_named: bool, goals: &mut Vec<String>) -> String {
        let (name, mut args) = match self {
            Expression::Name(stream) if !is_named => return format!("S{stream}"),
            Expression::Name(stream) => (format!("s{stream}"), Vec::new()),
            Expression::Apply(name, inputs) => {
                (name.to_string(), inputs.iter().map(|own| own.write(is_named, goals)).collect())
            }
        };
        args.push(format!("T{}", goals.len()));
        goals.push(format!("{name}({})", args.join(", ")));
        args.pop().unwrap()
    }
}

fn least_fixed_point(system: &[Equation]) -> Vec<Vec<u8>> {
    let next = |known: &Vec<Vec<u8>>| {
        let side = |Equation(start, rest): &Equation| {
            start.iter().copied().chain(rest.elements(known)).take(HORIZON).collect()
        };
        Some(system.iter().map(side).collect()).filter(|more| more != known)
    };
    std::iter::successors(Some(vec![Vec::new(); system.len()]), next).last().unwrap()
}

/// A program in which `both/2` gives the two streams.
fn program(system: &[Equation], is_named: bool, rng: &mut Rng) -> String {
    let mut lines: Vec<String> =
        OPERATIONS.iter().map(|own| rng.choice(own.2).unwrap().to_string()).collect();
    let mut clause = |head: String, goals: &mut Vec<String>| {
        rng.shuffle(goals);
        lines.push(format!("{head} :- {}.", std::mem::take(goals).join(", ")));
    };
    let mut goals = Vec::new();
    for (number, Equation(start, rest)) in system.iter().enumerate() {
        let stream = format!("{start:?}").replace(']', &format!("|{}]", rest.write(is_named, &mut goals)));
        if is_named {
            clause(format!("s{number}({stream})"), &mut goals)
        } else {
            goals.push(format!("S{number} = {stream}"))
        }
    }
    goals.extend(["s0(S0)", "s1(S1)"].map(String::from).into_iter().filter(|_| is_named));
    clause("both(S0, S1)".into(), &mut goals);
    lines.join("\n")
}

#[test]
fn equations_have_their_least_fixed_point_however_they_are_written() {
    for seed in seeds(if cfg!(feature = "gc-stress") { 8 } else { 60 }) {
        let rng = &mut Rng::with_seed(seed);
        let mut equation =
            || Equation((0..rng.usize(1..4)).map(|_| rng.u8(..2)).collect(), Expression::random(rng, DEPTH));
        let system = [equation(), equation()];
        let streams = least_fixed_point(&system);
        for (is_named, read) in [(true, 0), (true, 1), (false, 0), (false, 1)] {
            let (program, elements) =
                (program(&system, is_named, rng), &streams[read][..streams[read].len().min(ASKED)]);
            let ask = |count: usize| {
                let query = format!("both(_S0, _S1), take({count}, _S{read}, {ANSWER})");
                let run = engine::run(&program, &query, Default::default());
                let report = format!(
                    "seed {seed}\n{program}\n?- {query}.\nfound {:?}, then {:?}",
                    run.answers, run.ending
                );
                (run, format!("{report}\nthe stream starts {elements:?}"))
            };
            let (run, report) = ask(elements.len());
            assert!(run.answers == [format!("{elements:?}")] && run.ending == Ending::Exhausted, "{report}");
            if elements.len() < ASKED {
                let (run, report) = ask(elements.len() + 1);
                let has_stalled = matches!(&run.ending, Ending::Error(message) if message.contains("stalls"));
                assert!(run.answers.is_empty() && has_stalled, "{report}");
            }
        }
    }
}
