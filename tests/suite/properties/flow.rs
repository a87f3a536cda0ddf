//! The verdicts on networks of streams are borne out by running them.

use corecur::{Holds, Session};
use fastrand::Rng;

use super::seeds;
use super::styles::network::{Fate, Network, Node};
use super::styles::style::{Place, Style};
use super::styles::wiring;
use crate::support::{results, session};

const ROUNDS: u64 = if cfg!(feature = "gc-stress") { 4 } else { 60 };
/// Far more than the checker itself looks at before it trusts a proof.
const RESULTS: usize = 80;

/// A transformer that takes and gives any number of elements, and may swap its arguments as it recurs.
struct Transformer {
    name: String,
    inputs: usize,
    outputs: usize,
}

fn list(items: &[String], rest: &str) -> String {
    if items.is_empty() { rest.into() } else { format!("[{}|{rest}]", items.join(", ")) }
}

impl Transformer {
    /// The arguments of the head and the goals of the body, for a step that has read `read`.
    fn branch(&self, rng: &mut Rng, read: &[Vec<String>], all: &[Transformer]) -> (Vec<String>, String) {
        let mut outputs: Vec<String> = (0..self.outputs).map(|output| format!("O{output}")).collect();
        let given = |output: usize| {
            vec!["Y".to_owned(); [0, 1, 1, 1, 1, 2, 2, 3][rng.usize(usize::from(output == 0)..8)]]
        };
        let given: Vec<Vec<String>> = (0..self.outputs).map(given).collect();
        let head = given.iter().zip(&outputs).map(|(given, rest)| list(given, rest)).collect();
        let put_back = |(input, read): (usize, &Vec<String>)| {
            list(&read[read.len() - usize::from(rng.u8(..5) == 0).min(read.len())..], &format!("I{input}"))
        };
        let mut inputs: Vec<String> = read.iter().enumerate().map(put_back).collect();
        rng.shuffle(&mut inputs);
        rng.shuffle(&mut outputs);
        let alike: Vec<&Transformer> =
            all.iter().filter(|other| (other.inputs, other.outputs) == (self.inputs, self.outputs)).collect();
        let next = if rng.u8(..4) == 0 { alike[rng.usize(..alike.len())] } else { self };
        (head, format!("{}({}, {})", next.name, inputs.join(", "), outputs.join(", ")))
    }

    fn clauses(&self, rng: &mut Rng, all: &[Transformer]) -> String {
        let count = |input: usize| [0, 1, 1, 1, 1, 2, 2, 3][rng.usize(usize::from(input == 0)..8)];
        let counts: Vec<usize> = (0..self.inputs).map(count).collect();
        let names = |(input, &count): (usize, &usize)| (0..count).map(|at| format!("X{input}{at}")).collect();
        let read: Vec<Vec<String>> = counts.iter().enumerate().map(names).collect();
        let inputs: Vec<String> =
            read.iter().enumerate().map(|(input, read)| list(read, &format!("I{input}"))).collect();
        let sum = format!("Y is (1 + {}) mod 7", read.concat().join(" + "));
        let guards: &[&str] = match rng.u8(..8) {
            0 => &["X00 < 3, ", "X00 >= 3, "],
            1 => &["X00 =:= 6, !, ", ""],
            2 => &["X00 < 6, "],
            _ => &[""],
        };
        let mut text = String::new();
        if rng.u8(..5) == 0 {
            let args = ["[]"].into_iter().chain(vec!["_"; self.inputs - 1]).chain(vec!["[]"; self.outputs]);
            text += &format!("{}({}).\n", self.name, args.collect::<Vec<_>>().join(", "));
        }
        for guard in guards {
            let (outputs, call) = self.branch(rng, &read, all);
            text += &format!(
                "{}({}, {}) :- {guard}{sum}, {call}.\n",
                self.name,
                inputs.join(", "),
                outputs.join(", ")
            );
        }
        text
    }
}

/// A program in which `net(S)` wires random transformers together, in any order and with any loops.
fn random_program(rng: &mut Rng) -> String {
    let transformer = |number| Transformer {
        name: format!("t{number}"),
        inputs: rng.usize(1..3),
        outputs: 1 + usize::from(rng.u8(..6) == 0),
    };
    let all: Vec<Transformer> = (0..3).map(transformer).collect();
    let used: Vec<&Transformer> = (0..rng.usize(1..4)).map(|_| &all[rng.usize(..all.len())]).collect();
    let built: usize = used.iter().map(|used| used.outputs).sum();
    let (ties, mut next) = (rng.usize(1..3), 0);
    let front = |rng: &mut Rng| (0..rng.usize(1..5)).map(|_| rng.u8(..6).to_string()).collect::<Vec<_>>();
    let mut goals: Vec<String> = (0..ties)
        .map(|tie| format!("S{} = {}", built + tie, list(&front(rng), &format!("S{}", rng.usize(..built)))))
        .collect();
    let source = built + ties;
    for transformer in used {
        // It mostly reads what comes before it, so that most loops pass through a tie.
        let input = |_| {
            if next > 0 && rng.bool() {
                rng.usize(..next)
            } else if rng.u8(..8) > 0 {
                rng.usize(built..=source)
            } else {
                rng.usize(..built)
            }
        };
        let streams: Vec<usize> =
            (0..transformer.inputs).map(input).chain(next..next + transformer.outputs).collect();
        next += transformer.outputs;
        goals.push(format!(
            "{}({})",
            transformer.name,
            streams.iter().map(|stream| format!("S{stream}")).collect::<Vec<_>>().join(", ")
        ));
    }
    goals.push(format!("count(0, S{source})"));
    if rng.bool() {
        rng.shuffle(&mut goals);
    }
    let clauses: String = all.iter().map(|transformer| transformer.clauses(rng, &all)).collect();
    format!(
        "count(N, [N|T]) :- M is (N + 1) mod 5, count(M, T).\n{clauses}net(S{}) :- {}.\n",
        rng.usize(..source),
        goals.join(", ")
    )
}

fn has_stalled(results: &[String]) -> bool {
    results.last().is_some_and(|last| last.starts_with("! ") && last.contains("stall"))
}

/// Returns the verdict on `flows`.
fn check(session: &Session, goal: &str, context: &str) -> Holds {
    let verdict = session.check_query(goal).unwrap();
    if verdict.flows == Holds::Yes {
        let found = results(session, goal, RESULTS);
        let report = format!("{context}{verdict:?}\nfound {:?} as result {}", found.last(), found.len());
        // An error is an end, which the checker has then met in its own run.
        let has_erred = found.last().is_some_and(|last| last.starts_with("! "));
        assert!(!has_stalled(&found) && (!has_erred || verdict.ends == Holds::Yes), "{report}");
        assert!(verdict.ends != Holds::No || found.len() == RESULTS, "{report}");
    }
    verdict.flows
}

#[test]
fn a_network_of_any_rates_that_is_said_to_flow_does() {
    let verdict = |seed| {
        let program = random_program(&mut Rng::with_seed(seed));
        let (session, context) = (session(&program), format!("seed {seed}\n{program}"));
        check(&session, "net(S)", &context)
    };
    let verdicts: Vec<Holds> = seeds(ROUNDS).map(verdict).collect();
    let undecided = verdicts.iter().filter(|&&verdict| verdict == Holds::Unknown).count();
    // Collecting all the time makes a run for a verdict stop sooner.
    assert!(undecided * 4 <= verdicts.len() || cfg!(feature = "gc-stress"), "{verdicts:?}");
}

/// A program in a random style, and a query that shows the network's output.
fn written(network: &Network, rng: &mut Rng) -> (String, String) {
    let style = Style { place: Place::Clause, ..Style::random(rng, 0.5) };
    (wiring::write(network, style, 0, rng).0, "network(S)".into())
}

#[test]
fn a_network_that_stalls_is_never_said_to_flow() {
    for seed in seeds(ROUNDS / 2) {
        let rng = &mut Rng::with_seed(seed);
        let (program, goal) = written(&Network::random(rng, Fate::Stalls), rng);
        let session = session(&program);
        assert_eq!(session.check_query(&goal).unwrap().flows, Holds::No, "seed {seed}\n{program}");
        assert!(has_stalled(&results(&session, &goal, 2 * RESULTS)), "seed {seed}\n{program}");
    }
}

#[test]
fn a_network_that_flows_whatever_the_data_is_proved_to_in_any_style() {
    let is_oblivious = |node: &Node| !matches!(node, Node::Remove { .. } | Node::Merge { .. });
    for seed in seeds(ROUNDS) {
        let rng = &mut Rng::with_seed(seed);
        let network = std::iter::repeat_with(|| Network::random(rng, Fate::Flows))
            .find(|network| network.nodes.iter().all(is_oblivious))
            .unwrap();
        let (program, goal) = written(&network, rng);
        let (session, context) = (session(&program), format!("seed {seed}\n{program}"));
        assert_eq!(check(&session, &goal, &context), Holds::Yes, "{context}");
    }
}
