//! On programs that end, the engine gives the answers of a plain SLD interpreter, in the same order.

use std::collections::HashSet;

use corecur::Solution;
use fastrand::Rng;

use super::rounds;
use super::term::{Term, Values, app, program_text};
use crate::support::session;

const PREDICATES: [&str; 3] = ["p", "q", "r"];

fn random_goal(rng: &mut Rng, depth: usize) -> Term {
    let pair = |rng: &mut Rng| [0; 2].map(|_| Term::random(rng, 1, 5));
    let inner = |rng: &mut Rng| random_goal(rng, depth - 1);
    match rng.usize(..if depth == 0 { 10 } else { 22 }) {
        0..5 => app(PREDICATES[rng.usize(..3)], pair(rng)),
        5..8 => app("=", [Term::random(rng, 0, 5), Term::random(rng, 2, 5)]),
        8 => app(["==", "\\==", "\\="][rng.usize(..3)], pair(rng)),
        9 => app(["!", "!", "true", "fail"][rng.usize(..4)], []),
        10..16 => app(",", [inner(rng), inner(rng)]),
        16..18 => app(";", [inner(rng), inner(rng)]),
        18..20 => app(";", [app("->", [inner(rng), inner(rng)]), inner(rng)]),
        _ => app(["\\+", "call"][rng.usize(..2)], [inner(rng)]),
    }
}

/// Why a search stopped early.
#[derive(PartialEq)]
enum Stop {
    /// A cut or a condition is unwinding to the call with this number.
    Commit(usize),
    OutOfSteps,
}

type Search = Result<(), Stop>;

struct Interpreter<'p> {
    clauses: &'p [(Term, Term)],
    steps: std::cell::Cell<usize>,
}

fn resolved(term: &Term, values: &Values) -> Term {
    term.map(&mut |name| {
        values.get(name).map_or_else(|| Term::Var(name.into()), |value| resolved(value, values))
    })
}

/// Bindings that share their parts can stand for more than memory holds.
fn is_large(term: &Term, values: &Values, room: &mut std::ops::Range<usize>) -> bool {
    match term {
        Term::Var(name) => values.get(name).is_some_and(|value| is_large(value, values, room)),
        Term::App(_, args) => room.next().is_none() || args.iter().any(|arg| is_large(arg, values, room)),
    }
}

fn unify(left: &Term, right: &Term, values: &mut Values) -> bool {
    match (resolved(left, values), resolved(right, values)) {
        (left, right) if left == right => true,
        (Term::Var(name), value) | (value, Term::Var(name)) => {
            let mut occurs = false;
            value.map(&mut |inside| {
                occurs |= inside == name;
                Term::Var(String::new())
            });
            !occurs && values.insert(name, value).is_none()
        }
        (Term::App(f, xs), Term::App(g, ys)) => {
            f == g && xs.len() == ys.len() && xs.iter().zip(&ys).all(|(x, y)| unify(x, y, values))
        }
    }
}

impl Interpreter<'_> {
    /// Runs `search` with a number of its own, and stops the commits that are meant for it.
    fn scope(&self, search: impl FnOnce(usize) -> Search) -> Search {
        let own = self.steps.replace(self.steps.get() + 1);
        if own > 60 {
            Err(Stop::OutOfSteps)
        } else {
            search(own).or_else(|stop| if stop == Stop::Commit(own) { Ok(()) } else { Err(stop) })
        }
    }

    fn first(&self, goal: &Term, values: &Values) -> Result<Option<Values>, Stop> {
        let mut found = None;
        let search = |own| {
            self.solve(goal, own, values, &mut |values| {
                found = Some(values.clone());
                Err(Stop::Commit(own))
            })
        };
        self.scope(search).map(|()| found)
    }

    fn solve(
        &self,
        goal: &Term,
        cut: usize,
        values: &Values,
        next: &mut dyn FnMut(&Values) -> Search,
    ) -> Search {
        let Term::App(name, args) = goal else { unreachable!("no goal is a variable") };
        if values.values().chain([goal]).any(|term| is_large(term, values, &mut (0..100))) {
            return Err(Stop::OutOfSteps);
        }
        let mut extended = values.clone();
        let holds = match (name.as_str(), &args[..]) {
            (",", [a, b]) => {
                return self.solve(a, cut, values, &mut |values| self.solve(b, cut, values, next));
            }
            (";", [Term::App(arrow, parts), otherwise]) if arrow == "->" => {
                let (branch, values) = self
                    .first(&parts[0], values)?
                    .map_or((otherwise, extended), |values| (&parts[1], values));
                return self.solve(branch, cut, &values, next);
            }
            (";", [a, b]) => {
                return self.solve(a, cut, values, next).and_then(|()| self.solve(b, cut, values, next));
            }
            ("!", []) => return next(values).and(Err(Stop::Commit(cut))),
            ("call", [inner]) => return self.scope(|own| self.solve(inner, own, values, next)),
            ("\\+", [inner]) => self.first(inner, values)?.is_none(),
            ("=", [a, b]) => unify(a, b, &mut extended),
            ("\\=", [a, b]) => !unify(a, b, &mut values.clone()),
            ("==" | "\\==", [a, b]) => (resolved(a, values) == resolved(b, values)) == (name == "=="),
            (_, []) => name == "true",
            _ => return self.scope(|own| self.resolve(goal, own, values, next)),
        };
        if holds { next(&extended) } else { Ok(()) }
    }

    fn resolve(
        &self,
        goal: &Term,
        own: usize,
        values: &Values,
        next: &mut dyn FnMut(&Values) -> Search,
    ) -> Search {
        self.clauses.iter().try_for_each(|(head, body)| {
            let (mut values, renamed) =
                (values.clone(), |term: &Term| term.map(&mut |name| Term::Var(format!("{name}#{own}"))));
            if unify(goal, &renamed(head), &mut values) {
                self.solve(&renamed(body), own, &values, next)
            } else {
                Ok(())
            }
        })
    }
}

#[test]
fn the_engine_agrees_with_sld_resolution() {
    let mut answers_compared = 0;
    for mut rng in rounds(1500) {
        let clause = |_| {
            let head = app(PREDICATES[rng.usize(..3)], [0; 2].map(|_| Term::random(&mut rng, 2, 4)));
            (head, if rng.u8(..3) == 0 { app("true", []) } else { random_goal(&mut rng, 3) })
        };
        let clauses: Vec<(Term, Term)> = (0..8).map(clause).collect();
        let text =
            format!(":- dynamic p/2, q/2, r/2.\n:- inductive p/2, q/2, r/2.\n{}", program_text(&clauses));
        let session = session(&text);
        let variables = Term::parse("all(_A, _B, _C, _D, _E)");
        for depth in [0, 0, 0, 3] {
            // A query is interpreted, while a clause is compiled.
            let goal = random_goal(&mut rng, depth);
            let (interpreter, mut expected) =
                (Interpreter { clauses: &clauses, steps: 1.into() }, Vec::new());
            let record = &mut |values: &Values| {
                expected.push(resolved(&variables, values).canonical());
                if expected.len() > 200 { Err(Stop::OutOfSteps) } else { Ok(()) }
            };
            if interpreter.scope(|own| interpreter.solve(&goal, own, &Values::new(), record)).is_ok() {
                let results =
                    session.query(&format!("{goal}, Goal = {variables}")).unwrap().take(expected.len() + 1);
                let found: Vec<Term> = results
                    .map(|result| Term::parse(&result.unwrap().bindings().get("Goal").unwrap()).canonical())
                    .collect();
                assert_eq!(found, expected, "{text}?- {goal}.");
                answers_compared += expected.len();
            }
        }
    }
    assert!(answers_compared > 1000, "only {answers_compared} answers were compared");
}

/// Without recursion or cuts, laziness may change the order of the answers but not which there are.
#[test]
fn lazy_predicates_have_the_same_answers() {
    const LEVELS: [&str; 4] = ["p", "q", "r", "s"];
    let atom =
        |rng: &mut Rng, level: usize, depth| app(LEVELS[level], [0; 2].map(|_| Term::random(rng, depth, 3)));
    let mut answers_compared = 0;
    for mut rng in rounds(1500) {
        let clause = |number: usize| {
            let (level, mut body) = (number % LEVELS.len(), app("true", []));
            for _ in 0..if level + 1 < LEVELS.len() { rng.usize(..4) } else { 0 } {
                let lower = rng.usize(level + 1..LEVELS.len());
                body = app(",", [atom(&mut rng, lower, 0), body]);
            }
            (atom(&mut rng, level, 2), body)
        };
        let clauses: Vec<(Term, Term)> = (0..10).map(clause).collect();
        let lazy: String = LEVELS
            .iter()
            .filter(|_| rng.u8(..4) > 0)
            .map(|name| format!(":- coinductive {name}/2.\n"))
            .collect();
        let (text, goals) = (lazy + &program_text(&clauses), [0, 1].map(|level| atom(&mut rng, level, 0)));
        let (goal, both) = (app(",", goals.clone()), app("both", goals));
        let (interpreter, mut expected) =
            (Interpreter { clauses: &clauses, steps: 1.into() }, HashSet::new());
        let record = &mut |values: &Values| {
            expected.insert(resolved(&both, values).canonical());
            Ok(())
        };
        if interpreter.solve(&goal, 0, &Values::new(), record).is_ok() {
            let results =
                session(&text).query(&format!("{goal}, Goal = {both}")).unwrap().map(Result::unwrap);
            let answers = results
                .filter(|result| matches!(result, Solution::Answer(_)))
                .map(|answer| answer.bindings().get("Goal").unwrap());
            let found: HashSet<Term> = answers.map(|text| Term::parse(&text).canonical()).collect();
            assert_eq!(found, expected, "{text}?- {goal}.");
            answers_compared += expected.len();
        }
    }
    assert!(answers_compared > 500, "only {answers_compared} answers were compared");
}
