//! Random programs do what their verdicts say. The trace counts the steps of a run.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use corecur::{Holds, QueryReport};
use fastrand::Rng;

use super::rounds;
use crate::support::{Folder, command, session};

/// A query that is said to end gets this many steps, and a witness must last for that many.
const STEPS_TO_END: usize = 300_000;
const STEPS_TO_LAST: usize = 1_500;
const SILENCE: Duration = Duration::from_secs(20);

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Programs on numbers, on lists and on numerals. Each `X` in a template is some variable.
struct Theme {
    patterns: &'static [&'static str],
    arguments: &'static [&'static str],
    goals: &'static [&'static str],
    values: &'static [&'static str],
}

const THEMES: [Theme; 3] = [
    Theme {
        patterns: &["X", "X", "X", "0", "1"],
        arguments: &["X", "X", "X", "X", "0", "2", "X - 1"],
        goals: &[
            "X > 0",
            "X > X",
            "X =< X",
            "X < 3",
            "X =:= 0",
            "X =\\= X",
            "X >= 1",
            "C is A - 1",
            "C is A + 1",
            "D is B - X",
            "D is X // 2",
            "C is X mod X",
            "D is X * X",
            "C is abs(X) - 1",
            "C is min(A, B)",
            "X mod 2 =:= 0",
            "integer(X)",
            "X = X",
            "X \\= 0",
            "between(0, A, C)",
            "succ(C, A)",
            "C is A / 2",
        ],
        values: &["0", "1", "2", "3", "-1", "-2", "1+1"],
    },
    Theme {
        patterns: &["X", "X", "[]", "[X|X]", "[_|X]", "[X, X|X]", "[a|X]"],
        arguments: &["X", "X", "X", "X", "[]", "[X|X]", "[X]"],
        goals: &[
            "X = [X|X]",
            "A = [_|C]",
            "X = []",
            "X \\= []",
            "X == X",
            "X \\== X",
            "var(X)",
            "nonvar(X)",
            "member(X, X)",
            "append(X, [X|X], X)",
            "select(X, X, X)",
            "length(X, X)",
            "reverse(X, X)",
            "msort(X, X)",
            "is_list(X)",
            "findall(X, member(X, X), X)",
            "maplist(q(X), X)",
            "copy_term(X, X)",
            "memberchk(X, X)",
        ],
        values: &["[]", "[a]", "[a,b]", "[[a],[],b]", "a", "[a,a,a]"],
    },
    Theme {
        patterns: &["X", "X", "0", "s(X)", "s(s(X))", "f(X, X)", "s(0)"],
        arguments: &["X", "X", "X", "0", "s(X)", "f(X, X)", "_"],
        goals: &[
            "X = s(X)",
            "X = X",
            "X \\= X",
            "X = 0",
            "X == 0",
            "atomic(X)",
            "arg(1, X, X)",
            "fail",
            "compound(X)",
        ],
        values: &["0", "s(0)", "s(s(0))", "f(0,0)", "f(s(0),0)", "s(s(s(0)))"],
    },
];

impl Theme {
    fn goal(&self, rng: &mut Rng, depth: usize) -> String {
        match rng.usize(if depth == 0 { 0..14 } else { 0..19 }) {
            0..6 => format!(
                "{}({}, {})",
                pick(rng, &["p", "q"]),
                pick(rng, self.arguments),
                pick(rng, self.arguments)
            ),
            6..12 => pick(rng, self.goals).into(),
            12..14 => "!".into(),
            14 => format!("\\+ {}", self.goal(rng, 0)),
            15 => format!("({} ; {})", self.body(rng, depth - 1), self.goal(rng, 0)),
            16 => pick(rng, &["once(G)", "catch(G, _, true)", "forall(G, true)", "(G *-> true ; true)"])
                .replace('G', &self.goal(rng, 0)),
            _ => format!(
                "({} -> {} ; {})",
                self.goal(rng, 0),
                self.body(rng, depth - 1),
                self.body(rng, depth - 1)
            ),
        }
    }

    fn body(&self, rng: &mut Rng, depth: usize) -> String {
        (0..rng.usize(1..3 + depth)).map(|_| self.goal(rng, depth)).collect::<Vec<_>>().join(", ")
    }

    fn program(&self, rng: &mut Rng) -> String {
        let mut text = String::new();
        for name in ["p", "q"] {
            for _ in 0..rng.usize(1..4) {
                let [first, second] = ["A", "B"]
                    .map(|own| pick(rng, self.patterns).replacen('X', own, usize::from(rng.usize(..6) > 0)));
                let body = if rng.usize(..3) == 0 { "true".into() } else { self.body(rng, 1) };
                text += &format!("{name}({first}, {second}) :- {body}.\n");
            }
        }
        let mut variable = || pick(rng, &["A", "A", "B", "B", "C", "C", "D"]);
        text.split_inclusive('X').map(|part| part.replace('X', variable())).collect()
    }

    fn instance(&self, rng: &mut Rng, mode: &str) -> String {
        let mut argument = |sign: char, own: &str| match (sign, rng.usize(..4)) {
            ('-', _) | ('?', 0) => own.to_owned(),
            ('?', 1) => pick(rng, self.patterns).replace('X', pick(rng, &["V", "W"])).replace('_', "U"),
            _ => pick(rng, self.values).to_owned(),
        };
        let signs: Vec<char> = mode.chars().filter(|sign| "+-?".contains(*sign)).collect();
        format!("{}({}, {})", &mode[..1], argument(signs[0], "Y"), argument(signs[1], "Z"))
    }
}

struct Run {
    has_ended: bool,
    has_stalled: bool,
    results: usize,
}

fn run(folder: &Folder, goal: &str, steps: usize) -> Run {
    let (path, args) = (
        folder.path().join("results"),
        ["run", "p.pl", "-q", goal, "--trace", "--format", "json", "-n", "3000"],
    );
    let mut command = command(folder.path(), &args);
    let mut child =
        command.args(["--memory-limit", "16"]).stdout(File::create(&path).unwrap()).spawn().unwrap();
    let (trace, (sender, lines)) = (BufReader::new(child.stderr.take().unwrap()), mpsc::sync_channel(0));
    std::thread::spawn(move || trace.split(b'\n').try_for_each(|_| sender.send(())));
    // The trace leaves out the library's steps, so a loop in there shows only as a long silence.
    if (0..=steps).try_for_each(|_| lines.recv_timeout(SILENCE)) != Err(RecvTimeoutError::Disconnected) {
        child.kill().unwrap();
    }
    child.wait().unwrap();
    let results = std::fs::read_to_string(path).unwrap();
    let last = results.lines().last().unwrap_or("");
    let is_error = last.contains(r#""kind":"error""#);
    let is_limit = ["limit", "memory", "left-recursive", "produc"].iter().any(|word| last.contains(word));
    Run {
        has_ended: last.contains(r#""kind":"exhausted""#) || is_error && !is_limit || last.contains("stalls"),
        has_stalled: is_error && last.contains("stalls"),
        results: results.lines().filter(|line| line.contains(r#""bindings""#)).count(),
    }
}

#[test]
fn programs_do_what_their_verdicts_say() {
    let (mut ending, mut endless, mut unknown) = (0, 0, 0);
    for mut rng in rounds(40) {
        let theme = &THEMES[rng.usize(..THEMES.len())];
        let text = theme.program(&mut rng);
        let (session, folder) = (session(&text), Folder::with(&[("p.pl", &text)]));
        let asked =
            format!("p({},{})", pick(&mut rng, &["+", "+", "+", "?"]), pick(&mut rng, &["+", "-", "?"]));
        let inferred = session.check().predicates.into_iter().flat_map(|predicate| predicate.modes);
        for QueryReport { goal: mode, ends, flows, witness, reason, .. } in
            inferred.chain([session.check_mode(&asked).unwrap()])
        {
            let about = |goal: &str| {
                format!("{goal} contradicts `{reason}`, ends {ends:?} and flows {flows:?}, in\n{text}")
            };
            assert_eq!(witness.is_some(), ends == Holds::No || flows == Holds::No, "{}", about(&mode));
            for _ in 0..if ends == Holds::Yes { 2 } else { 0 } {
                let goal = theme.instance(&mut rng, &mode);
                let run = run(&folder, &goal, STEPS_TO_END);
                assert!(run.has_ended && !(run.has_stalled && flows == Holds::Yes), "{}", about(&goal));
            }
            if let Some(goal) = witness {
                let [short, long] =
                    [STEPS_TO_LAST, 2 * STEPS_TO_LAST].map(|steps| run(&folder, &goal, steps));
                assert!(ends != Holds::No || !long.has_ended, "{}", about(&goal));
                assert!(
                    flows != Holds::No
                        || long.has_stalled
                        || !long.has_ended && long.results == short.results,
                    "{}",
                    about(&goal)
                );
                assert!(flows != Holds::Yes || long.results >= 10, "{}", about(&goal));
            }
            *match ends {
                Holds::Yes => &mut ending,
                Holds::No => &mut endless,
                _ => &mut unknown,
            } += 1;
        }
    }
    assert!(ending > 3 * unknown && endless > 0, "{ending} end, {endless} do not, {unknown} unknown");
}
