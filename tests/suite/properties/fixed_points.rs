//! On random finite graphs, rational mode agrees with least and greatest fixed points computed directly.

use corecur::{Options, Session, Solution};
use fastrand::Rng;

use super::rounds;
use crate::support::{rational, session};

/// One predicate for each operator, and each fixed point by its kind.
const BY_KINDS: &str = r"
    :- coinductive ag/2, eg/2, often/2.
    :- inductive on_to/2.
    sat(p, S) :- marked(S).
    sat(not(F), S) :- \+ sat(F, S).
    sat(and(F, G), S) :- sat(F, S), sat(G, S).
    sat(ef(F), S) :- ef(F, S).
    sat(af(F), S) :- af(F, S).
    sat(eg(F), S) :- eg(F, S).
    sat(ag(F), S) :- ag(F, S).
    sat(often(F), S) :- often(F, S).
    ef(F, S) :- findall(T, edge(S, T), Ts), member(T, Ts), ef(F, T).
    ef(F, S) :- sat(F, S).
    af(F, S) :- sat(F, S), !.
    af(F, S) :- \+ ( edge(S, T), \+ af(F, T) ).
    eg(F, S) :- edge(S, T), eg(F, T), sat(F, S).
    ag(F, S) :- findall(T, edge(S, T), Ts), maplist(ag(F), Ts), sat(F, S).
    often(F, S) :- on_to(F, S).
    on_to(F, S) :- edge(S, T), ( sat(F, T), often(F, T) ; on_to(F, T) ).
";

/// One predicate, whose greatest fixed points have co-facts.
const BY_COFACTS: &str = r"
    :- cofact(sat(ag(_), _)).
    :- cofact(sat(eg(_), _)).
    sat(p, S) :- marked(S).
    sat(ef(F), S) :- sat(F, S) ; edge(S, T), sat(ef(F), T).
    sat(af(F), S) :- forall(edge(S, T), sat(af(F), T)) ; sat(F, S).
    sat(eg(F), S) :- sat(F, S), edge(S, T), sat(eg(F), T).
    sat(ag(F), S) :- sat(F, S), forall(edge(S, T), sat(ag(F), T)).
";

const REACH: &str = "
    :- coinductive always/0.
    always :- always.
    reach(S, S).
    reach(S, U) :- edge(S, T), reach(T, U).
    walk(S, S, []).
    walk(S, U, [T|Ts]) :- edge(S, T), walk(T, U, Ts).
";

struct Graph {
    edges: Vec<Vec<usize>>,
    marked: Vec<bool>,
}

type States = Vec<bool>;

impl Graph {
    fn random(rng: &mut Rng, most: usize) -> Graph {
        let (count, degree) = (rng.usize(1..=most), rng.usize(2..5));
        let edges =
            (0..count).map(|_| (0..rng.usize(..degree)).map(|_| rng.usize(..count)).collect()).collect();
        let odds = rng.u8(2..6);
        Graph { edges, marked: (0..count).map(|_| rng.u8(..6) < odds).collect() }
    }

    fn facts(&self) -> String {
        let edges =
            self.edges.iter().enumerate().flat_map(|(from, tos)| tos.iter().map(move |to| (from, to)));
        let marks = (0..self.marked.len()).filter(|&state| self.marked[state]);
        edges.map(|(from, to)| format!("edge({from}, {to}).\n")).collect::<String>()
            + "edge(none, none).\nmarked(none).\n"
            + &marks.map(|state| format!("marked({state}).\n")).collect::<String>()
    }

    /// Binds `_N0`, `_N1` and so on to the states as cyclic terms, which only their marks tell apart.
    fn terms(&self) -> String {
        let state = |(from, tos): (usize, &Vec<usize>)| {
            let tos: Vec<String> = tos.iter().map(|to| format!("_N{to}")).collect();
            format!("_N{from} = state({}, [{}]), ", self.marked[from], tos.join(", "))
        };
        self.edges.iter().enumerate().map(state).collect()
    }

    fn fixed_point(&self, start: bool, step: impl Fn(&States, usize) -> bool) -> States {
        let next = |states: &States| Some((0..states.len()).map(|state| step(states, state)).collect());
        std::iter::successors(Some(vec![start; self.edges.len()]), next).nth(self.edges.len() + 1).unwrap()
    }

    fn some(&self, states: &States, from: usize) -> bool {
        self.edges[from].iter().any(|&to| states[to])
    }

    fn all(&self, states: &States, from: usize) -> bool {
        self.edges[from].iter().all(|&to| states[to])
    }

    /// Where a formula of `BY_COFACTS` has a finite proof, and where it holds: the greatest fixed point within that.
    fn flexible(&self, rng: &mut Rng, depth: usize) -> (String, States, States) {
        if depth == 0 {
            return ("p".into(), self.marked.clone(), self.marked.clone());
        }
        let ((inner, finite, f), name) =
            (self.flexible(rng, depth - 1), ["ef", "af", "eg", "ag"][rng.usize(..4)]);
        let step = |f: &States, z: &States, s| {
            let later = if name.starts_with('e') { self.some(z, s) } else { self.all(z, s) };
            if name.ends_with('f') { f[s] || later } else { f[s] && later }
        };
        let finite = self.fixed_point(false, |z, s| name.ends_with('g') || step(&finite, z, s));
        let holds = self.fixed_point(true, |z, s| finite[s] && step(&f, z, s));
        (format!("{name}({inner})"), finite, holds)
    }

    /// A random formula of `BY_KINDS`, and where it holds.
    fn formula(&self, rng: &mut Rng, depth: usize) -> (String, States) {
        if depth == 0 {
            return ("p".into(), self.marked.clone());
        }
        let (inner, f) = self.formula(rng, depth - 1);
        let (name, states) = match rng.usize(..7) {
            0 => ("ef", self.fixed_point(false, |z, s| f[s] || self.some(z, s))),
            1 => ("af", self.fixed_point(false, |z, s| f[s] || self.all(z, s))),
            2 => ("eg", self.fixed_point(true, |z, s| f[s] && self.some(z, s))),
            3 => ("ag", self.fixed_point(true, |z, s| f[s] && self.all(z, s))),
            4 => {
                let (other, g) = self.formula(rng, depth - 1);
                return (format!("and({inner}, {other})"), f.iter().zip(g).map(|(f, g)| *f && g).collect());
            }
            5 => ("not", f.iter().map(|holds| !holds).collect()),
            _ => {
                let on_to = |z: &States| {
                    self.fixed_point(false, |y, s| self.edges[s].iter().any(|&t| f[t] && z[t] || y[t]))
                };
                ("often", self.fixed_point(true, |z, s| on_to(z)[s]))
            }
        };
        (format!("{name}({inner})"), states)
    }
}

fn listed(states: &States) -> String {
    let members: Vec<String> =
        (0..states.len()).filter(|&state| states[state]).map(|state| state.to_string()).collect();
    format!("[{}]", members.join(","))
}

/// The value of `Found` in the first answer, which must rest on nothing.
fn found(session: &Session, goal: &str, options: &Options) -> String {
    match session.query_with(goal, options).unwrap().next() {
        Some(Ok(Solution::Answer(answer))) if answer.undecided().is_empty() => {
            Solution::Answer(answer).bindings().get("Found").unwrap()
        }
        other => format!("{other:?}"),
    }
}

#[test]
fn formulas_hold_where_their_fixed_points_say() {
    let (mut holding, mut failing) = (0, 0);
    for (round, mut rng) in rounds(if cfg!(feature = "gc-stress") { 12 } else { 90 }).enumerate() {
        let graph = Graph::random(&mut rng, 12);
        let rules = if round % 3 == 2 { BY_COFACTS } else { BY_KINDS };
        let is_of_terms = rng.bool();
        let program = match is_of_terms {
            true => format!("{rules} edge(state(_, Ts), T) :- member(T, Ts). marked(state(true, _))."),
            false => format!("{rules}{}", graph.facts()),
        };
        let (session, mut options) = (session(&program), rational());
        for _ in 0..4 {
            let depth = rng.usize(1..4);
            let (formula, expected) = if rules == BY_COFACTS {
                let (formula, _, holds) = graph.flexible(&mut rng, depth);
                (formula, holds)
            } else {
                graph.formula(&mut rng, depth)
            };
            let mut order: Vec<usize> = (0..expected.len()).collect();
            rng.shuffle(&mut order);
            let state = |state: &usize| format!("{state}-{}{state}", if is_of_terms { "_N" } else { "" });
            let goal = format!(
                "{}findall(_I, ( member(_I-_S, [{}]), sat({formula}, _S) ), _Is), sort(_Is, Found)",
                if is_of_terms { graph.terms() } else { String::new() },
                order.iter().map(state).collect::<Vec<_>>().join(", ")
            );
            options.fair = rng.u8(..4) == 0;
            assert_eq!(found(&session, &goal, &options), listed(&expected), "{program}\n{goal}");
            holding += expected.iter().filter(|holds| **holds).count();
            failing += expected.iter().filter(|holds| !**holds).count();
        }
    }
    assert!(holding > 40 && failing > 40, "{holding} held and {failing} failed");
}

#[test]
fn goals_with_variables_reach_what_the_graph_does() {
    for mut rng in rounds(if cfg!(feature = "gc-stress") { 8 } else { 60 }) {
        let graph = Graph::random(&mut rng, 7);
        let program = format!("{REACH}{}", graph.facts());
        let is_entered =
            |z: &States, state| (0..z.len()).any(|from| z[from] && graph.edges[from].contains(&state));
        let expected = listed(&graph.fixed_point(false, |z, state| state == 0 || is_entered(z, state)));
        for goal in [
            "always, setof(_U, reach(0, _U), Found)",
            "findall(_U, ( between(0, 7, _U), once(walk(0, _U, _)) ), Found)",
            "findall(_U, ( between(0, 7, _U), \\+ \\+ ( reach(0, _V), _V == _U ) ), Found)",
        ] {
            assert_eq!(found(&session(&program), goal, &rational()), expected, "{program}\n{goal}");
        }
    }
}
