//! Random programs against their least fixed points, computed directly.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use super::with_all;
use crate::support::{results, session};

fn rounds(count: u64) -> impl Iterator<Item = Rng> {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let first = setting("PROPERTY_SEED", 0);
    (first..first + count * setting("PROPERTY_SCALE", 1)).map(Rng::with_seed)
}

const CONSTANTS: usize = 4;
const VARIABLES: usize = 4;
const PREDICATES: usize = 5;

/// A predicate and its arguments. From `CONSTANTS` on, an argument is a variable.
type Atom = (usize, [usize; 2]);

fn argument(argument: usize) -> String {
    if argument < CONSTANTS { argument.to_string() } else { format!("_V{argument}") }
}

fn spell(name: &str, (predicate, [first, second]): Atom) -> String {
    format!("{name}{predicate}({}, {})", argument(first), argument(second))
}

fn instance((predicate, args): Atom, assignment: usize) -> Atom {
    let value = |arg: usize| {
        arg.checked_sub(CONSTANTS)
            .map_or(arg, |variable| assignment / CONSTANTS.pow(variable as u32) % CONSTANTS)
    };
    (predicate, args.map(value))
}

fn assignments() -> std::ops::Range<usize> {
    0..CONSTANTS.pow(VARIABLES as u32)
}

fn random_atom(rng: &mut Rng, constants_in_ten: u8) -> Atom {
    let args = [(); 2].map(|()| match rng.u8(..10) < constants_in_ten {
        true => rng.usize(..CONSTANTS),
        false => CONSTANTS + rng.usize(..VARIABLES),
    });
    (rng.usize(..PREDICATES), args)
}

/// Every variable of the head is in the body.
fn random_rule(rng: &mut Rng) -> (Atom, Vec<Atom>) {
    let body: Vec<Atom> = (0..rng.usize(..4)).map(|_| random_atom(rng, 1)).collect();
    let mut pool: Vec<usize> = body.iter().flat_map(|atom| atom.1).collect();
    let args = [(); 2].map(|()| {
        pool.push(rng.usize(..CONSTANTS));
        pool[rng.usize(..pool.len())]
    });
    ((rng.usize(..PREDICATES), args), body)
}

fn least_model(rules: &[(Atom, Vec<Atom>)]) -> BTreeSet<Atom> {
    let mut model = BTreeSet::new();
    loop {
        let size = model.len();
        for ((head, body), assignment) in
            rules.iter().flat_map(|rule| assignments().map(move |each| (rule, each)))
        {
            if body.iter().all(|&atom| model.contains(&instance(atom, assignment))) {
                model.insert(instance(*head, assignment));
            }
        }
        if model.len() == size {
            return model;
        }
    }
}

#[test]
fn properties_datalog_has_its_least_model() {
    for mut rng in rounds(100) {
        let rules: Vec<_> = (0..rng.usize(10..30)).map(|_| random_rule(&mut rng)).collect();
        let mut program = with_all("ones([1 | T]) :- ones(T).\n");
        for predicate in 0..PREDICATES {
            writeln!(program, ":- table p{predicate}/2.\nvia{predicate}(X, Y) :- p{predicate}(X, Y).")
                .unwrap();
        }
        for (head, body) in &rules {
            let goals = body.iter().map(|&atom| match rng.u8(..6) {
                0 => spell("via", atom),
                1 => format!("catch({}, _, fail)", spell("p", atom)),
                _ => spell("p", atom),
            });
            writeln!(
                program,
                "{} :- {}.",
                spell("p", *head),
                goals.chain(["true".into()]).collect::<Vec<_>>().join(", ")
            )
            .unwrap();
        }
        let (model, session) = (least_model(&rules), session(&program));
        // Later calls meet the tables of earlier ones, and with a stream answers take the long way in.
        let (mut goals, mut expected) =
            (vec![if rng.u8(..4) == 0 { "ones(_)" } else { "true" }.to_owned()], Vec::new());
        for number in 0..4 {
            let call = random_atom(&mut rng, 4);
            let answers: BTreeSet<Atom> =
                assignments().map(|each| instance(call, each)).filter(|atom| model.contains(atom)).collect();
            let answers: Vec<String> =
                answers.iter().map(|(_, [first, second])| format!("{first}-{second}")).collect();
            goals.push(format!(
                "all({}-{}, {}, L{number})",
                argument(call.1[0]),
                argument(call.1[1]),
                spell("p", call)
            ));
            expected.push(format!("L{number} = [{}]", answers.join(", ")));
        }
        let found = results(&session, &goals.join(", "), 2).join(" | ");
        assert_eq!(found.trim_start_matches("? "), expected.join(", "), "{program}\n{}", goals.join(", "));
    }
}

#[test]
fn properties_least_costs_agree_with_floyd_and_warshall() {
    const NODES: usize = 9;
    let steps =
        ["cost(X, Z, A), road(Z, Y, B)", "road(X, Z, A), cost(Z, Y, B)", "cost(X, Z, A), cost(Z, Y, B)"];
    for mut rng in rounds(60) {
        let mode = ["min", "lattice(least/3)", "po('=<'/2)"][rng.usize(..3)];
        let mut clauses = [
            "cost(X, Y, C) :- road(X, Y, C).".into(),
            format!("cost(X, Y, C) :- {}, C is A + B.", steps[rng.usize(..3)]),
        ];
        rng.shuffle(&mut clauses);
        let mut program = with_all(&format!(
            ":- table cost(_, _, {mode}).\nleast(A, B, C) :- C is min(A, B).\n{}\n",
            clauses.join("\n")
        ));
        let mut least = [[None::<u32>; NODES]; NODES];
        let improve =
            |known: &mut Option<u32>, cost: Option<u32>| *known = cost.into_iter().chain(*known).min();
        for _ in 0..rng.usize(5..30) {
            let (from, to, cost) = (rng.usize(..NODES), rng.usize(..NODES), rng.u32(..20));
            writeln!(program, "road({from}, {to}, {cost}).").unwrap();
            improve(&mut least[from][to], Some(cost));
        }
        let pairs = || (0..NODES).flat_map(|from| (0..NODES).map(move |to| (from, to)));
        for (via, (from, to)) in (0..NODES).flat_map(|via| pairs().map(move |pair| (via, pair))) {
            let cost = least[from][via].zip(least[via][to]).map(|(first, second)| first + second);
            improve(&mut least[from][to], cost);
        }
        let expected: Vec<String> =
            pairs().filter_map(|(from, to)| Some(format!("{from}-{to}-{}", least[from][to]?))).collect();
        let session = session(&program);
        for start in ["true", "between(0, 8, _X)", "between(0, 8, _X), between(0, 8, _Y)"] {
            let goal = format!("all(_X-_Y-_C, ({start}, cost(_X, _Y, _C)), L)");
            assert_eq!(
                results(&session, &goal, 2),
                [format!("L = [{}]", expected.join(", "))],
                "{program}\n{goal}"
            );
        }
    }
}
