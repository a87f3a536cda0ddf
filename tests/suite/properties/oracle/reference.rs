//! A naive interpreter: depth-first search with success continuations, and nothing lazy.
//!
//! A producer runs where it is called, to a fixed depth, and its stream ends in `BEYOND`. The reference
//! gives up on a query that looks at that end.

use std::sync::LazyLock;

use corecur::Options;

use crate::properties::engine::{ANSWER, Ending, Transcript};
use crate::properties::term::{CONS, Term, Values, app, list};

const BEYOND: &str = "$beyond";
const MOST_ANSWERS: usize = 150;

/// The budget of a query, in visits to a node of a term.
const FUEL: usize = 200_000;
const COST_OF_CALL: usize = 10;
/// Keeps down the time that the engine spends collecting.
const COST_OF_GARBAGE: usize = 2000;

/// How often a producer unfolds. Its last argument is its stream.
fn depth_of_producer(name: &str) -> Option<usize> {
    match name {
        "bits" | "coins" | "walk" | "sparse" => Some(4),
        "from" | "rotate" | "late" | "hail" | "saw" => Some(10),
        "sums" | "clip" | "thin" | "evens" | "map" | "filter" | "zip_with" | "asserted" => Some(10),
        _ => None,
    }
}

static PRELUDE: LazyLock<Vec<(Term, Term)>> = LazyLock::new(|| clauses_of(include_str!("prelude.pl")));

fn clauses_of(program: &str) -> Vec<(Term, Term)> {
    let clause = |line: &str| match Term::parse(line.trim_end_matches('.')) {
        Term::App(neck, parts) if neck == ":-" => (parts[0].clone(), parts[1].clone()),
        fact => (fact, app("true", [])),
    };
    let is_skipped = |line: &str| line.is_empty() || line.starts_with('%') || line.starts_with(":-");
    program.lines().filter(|line| !is_skipped(line)).map(clause).collect()
}

/// Why a search stopped before it had tried everything.
#[derive(PartialEq)]
enum Stop {
    /// A cut or a condition is unwinding to the scope with this number.
    Commit(usize),
    Throw(Term),
    /// The query is too long, or its meaning is not settled.
    GiveUp,
}

type Search = Result<(), Stop>;
/// The rest of the query. It is called once for each solution, with the solution's bindings in place.
type Next<'n, 'p> = &'n mut dyn FnMut(&mut Reference<'p>) -> Search;

/// Where a goal stands.
#[derive(Clone, Copy)]
struct Place {
    /// The scope that a cut commits to.
    cut: usize,
    /// The calls of producers above it.
    unfoldings: usize,
}

struct Reference<'p> {
    clauses: &'p [(Term, Term)],
    values: Values,
    fuel: usize,
    last_number: usize,
    met_cycle: bool,
    output: String,
    /// The facts of noted/1 that have been asserted, each with whether it is still there.
    notes: Vec<(Term, bool)>,
}

fn error(formal: &str) -> Stop {
    Stop::Throw(Term::parse(&format!("error({formal}, _)")))
}

fn is_beyond(term: &Term) -> bool {
    matches!(term, Term::App(name, _) if name == BEYOND)
}

fn seen(term: Term) -> Result<Term, Stop> {
    if is_beyond(&term) { Err(Stop::GiveUp) } else { Ok(term) }
}

fn renamed(term: &Term, number: usize) -> Term {
    term.map(&mut |name| Term::Var(format!("{name}_{number}")))
}

fn occurs(variable: &str, term: &Term) -> bool {
    match term {
        Term::Var(name) => name == variable,
        Term::App(_, args) => args.iter().any(|arg| occurs(variable, arg)),
    }
}

fn evaluate(expression: &Term) -> Result<i128, Stop> {
    let Term::App(name, args) = expression else { return Err(error("instantiation_error")) };
    match (name.as_str(), &args[..]) {
        // A list of one element can be evaluated, which is no concern of the oracle.
        (CONS | "[]", _) => Err(Stop::GiveUp),
        ("+" | "-" | "*" | "//" | "mod", [left, right]) => {
            let value = match (name.as_str(), evaluate_both(left, right)?) {
                ("+", (x, y)) => x.checked_add(y),
                ("-", (x, y)) => x.checked_sub(y),
                ("*", (x, y)) => x.checked_mul(y),
                (_, (_, 0)) => return Err(error("evaluation_error(zero_divisor)")),
                ("//", (x, y)) => x.checked_div(y),
                (_, (x, y)) => (x % y).checked_add(y).map(|sum| sum % y),
            };
            value.ok_or(Stop::GiveUp)
        }
        (_, []) => expression.as_integer().ok_or_else(|| error("type_error(evaluable, _)")),
        // Systems differ on whether the arguments of an unknown function are evaluated.
        _ => Err(Stop::GiveUp),
    }
}

fn evaluate_both(left: &Term, right: &Term) -> Result<(i128, i128), Stop> {
    match (evaluate(left), evaluate(right)) {
        // The standard leaves open which error is raised.
        (Err(one), Err(other)) if one != other => Err(Stop::GiveUp),
        (left, right) => Ok((left?, right?)),
    }
}

impl<'p> Reference<'p> {
    fn spend(&mut self, cost: usize) -> Search {
        self.fuel = self.fuel.checked_sub(cost).ok_or(Stop::GiveUp)?;
        Ok(())
    }

    fn new_number(&mut self) -> usize {
        self.last_number += 1;
        self.last_number
    }

    /// With each bound variable replaced by its value.
    fn resolved(&mut self, term: &Term) -> Result<Term, Stop> {
        self.spend(1)?;
        match term {
            Term::Var(name) => self.values.get(name).cloned().map_or(Ok(term.clone()), |v| self.resolved(&v)),
            Term::App(name, args) => {
                Ok(app(name, args.iter().map(|arg| self.resolved(arg)).collect::<Result<Vec<_>, _>>()?))
            }
        }
    }

    fn copy(&mut self, term: &Term) -> Result<Term, Stop> {
        Ok(renamed(&self.resolved(term)?.canonical(), self.new_number()))
    }

    /// Adds the variables that it binds to `bound`.
    fn unify(&mut self, left: &Term, right: &Term, bound: &mut Vec<String>) -> Result<bool, Stop> {
        match (self.resolved(left)?, self.resolved(right)?) {
            (Term::Var(x), Term::Var(y)) if x == y => Ok(true),
            (Term::Var(name), value) | (value, Term::Var(name)) => {
                bound.push(name.clone());
                let is_cyclic = occurs(&name, &value);
                self.met_cycle |= is_cyclic;
                Ok(!is_cyclic && self.values.insert(name, value).is_none())
            }
            (left, right) if is_beyond(&left) || is_beyond(&right) => Err(Stop::GiveUp),
            (Term::App(f, xs), Term::App(g, ys)) => {
                let same_functor = f == g && xs.len() == ys.len();
                xs.iter()
                    .zip(&ys)
                    .try_fold(same_functor, |so_far, (x, y)| Ok(so_far && self.unify(x, y, bound)?))
            }
        }
    }

    /// Calls `next` if the terms unify, and tells it whether that bound anything. Then undoes the bindings.
    fn unifying(
        &mut self,
        left: &Term,
        right: &Term,
        next: impl FnOnce(&mut Self, bool) -> Search,
    ) -> Search {
        let mut bound = Vec::new();
        let result =
            if self.unify(left, right, &mut bound)? { next(self, !bound.is_empty()) } else { Ok(()) };
        bound.iter().for_each(|name| _ = self.values.remove(name));
        result
    }

    fn equate(&mut self, left: &Term, right: &Term, next: Next<'_, 'p>) -> Search {
        self.unifying(left, right, |this, _| next(this))
    }

    /// Runs `search` with a number of its own, and stops the commits that are meant for it.
    fn scope(&mut self, search: impl FnOnce(&mut Self, usize) -> Search) -> Search {
        let own = self.new_number();
        search(self, own).or_else(|stop| if stop == Stop::Commit(own) { Ok(()) } else { Err(stop) })
    }

    /// A cut in `goal` is local to it.
    fn opaque(&mut self, goal: &Term, place: Place, next: Next<'_, 'p>) -> Search {
        self.scope(|this, cut| this.solve(goal, Place { cut, ..place }, next))
    }

    fn call(&mut self, goal: &Term, extra: &[Term], place: Place, next: Next<'_, 'p>) -> Search {
        match self.resolved(goal)? {
            Term::Var(_) => Err(error("instantiation_error")),
            number if number.as_integer().is_some() => Err(error("type_error(callable, _)")),
            Term::App(name, args) => {
                let whole = self.resolved(&app(&name, [&args, extra].concat()))?;
                self.opaque(&whole, place, next)
            }
        }
    }

    fn branch(
        &mut self,
        arrow: &str,
        [test, then, otherwise]: [&Term; 3],
        place: Place,
        next: Next<'_, 'p>,
    ) -> Search {
        self.scope(|this, own| {
            let mut has_held = false;
            this.opaque(test, place, &mut |this| {
                has_held = true;
                this.solve(then, place, next)?;
                if arrow == "->" { Err(Stop::Commit(own)) } else { Ok(()) }
            })?;
            if has_held { Ok(()) } else { this.solve(otherwise, place, next) }
        })
    }

    /// As in the standard, bindings are undone before the ball is matched. SWI-Prolog matches it first.
    fn catch(&mut self, [goal, catcher, recovery]: [&Term; 3], place: Place, next: Next<'_, 'p>) -> Search {
        let mut is_from_next = false;
        match self.call(goal, &[], place, &mut |this| next(this).inspect_err(|_| is_from_next = true)) {
            Err(Stop::Throw(ball)) if !is_from_next => {
                let (copy, mut is_caught) = (self.copy(&ball)?, false);
                self.equate(catcher, &copy, &mut |this| {
                    is_caught = true;
                    this.call(recovery, &[], place, next)
                })?;
                if is_caught { Ok(()) } else { Err(Stop::Throw(ball)) }
            }
            other => other,
        }
    }

    /// A call sees the facts that were there when it began.
    fn each_note(&mut self, fact: &Term, erases: bool, next: Next<'_, 'p>) -> Search {
        let living: Vec<usize> = (0..self.notes.len()).filter(|&number| self.notes[number].1).collect();
        living.into_iter().try_for_each(|number| {
            let copy = self.copy(&self.notes[number].0.clone())?;
            self.equate(fact, &copy, &mut |this| {
                this.notes[number].1 &= !erases;
                next(this)
            })
        })
    }

    /// As once/1, but what a goal writes is lost unless it succeeds.
    fn captured(&mut self, goal: &Term, place: Place, next: Next<'_, 'p>) -> Search {
        let (before, mut has_held) = (self.output.len(), false);
        let result = self.call(&app("once", [goal.clone()]), &[], place, &mut |this| {
            has_held = true;
            next(this)
        });
        if !has_held {
            self.output.truncate(before);
        }
        result
    }

    fn solve(&mut self, goal: &Term, place: Place, next: Next<'_, 'p>) -> Search {
        self.spend(COST_OF_CALL)?;
        let Term::App(name, args) = goal else { return self.call(goal, &[], place, next) };
        match (name.as_str(), &args[..]) {
            ("true", []) => next(self),
            ("fail", []) => Ok(()),
            ("!", []) => next(self).and(Err(Stop::Commit(place.cut))),
            // A delay runs when the unification after it is complete.
            (",", [Term::App(delay, parts), b]) if delay == "freeze" => {
                self.solve(b, place, &mut |this| this.call(&parts[1], &[], place, next))
            }
            (",", [a, b]) => self.solve(a, place, &mut |this| this.solve(b, place, next)),
            (";", [Term::App(arrow, parts), otherwise]) if arrow == "->" || arrow == "*->" => {
                self.branch(arrow, [&parts[0], &parts[1], otherwise], place, next)
            }
            (";", [a, b]) => self.solve(a, place, next).and_then(|()| self.solve(b, place, next)),
            ("->" | "*->", [test, then]) => self.branch(name, [test, then, &app("fail", [])], place, next),
            ("call", [goal, extra @ ..]) => self.call(goal, extra, place, next),
            ("catch", [goal, catcher, recovery]) => self.catch([goal, catcher, recovery], place, next),
            ("throw", [ball]) => Err(Stop::Throw(self.copy(ball)?)),
            ("findall", [template, goal, all]) => {
                let mut found = Vec::new();
                self.call(goal, &[], place, &mut |this| this.copy(template).map(|copy| found.push(copy)))?;
                self.equate(all, &list(found, app("[]", [])), next)
            }
            ("=", [a, b]) => self.equate(a, b, next),
            ("==", [a, b]) => {
                self.unifying(a, b, |this, has_bound| if has_bound { Ok(()) } else { next(this) })
            }
            ("copy_term", [a, b]) => self.copy(a).and_then(|copy| self.equate(&copy, b, next)),
            ("is", [result, expression]) => {
                let value = evaluate(&self.resolved(expression)?)?;
                self.equate(result, &app(&value.to_string(), []), next)
            }
            ("<" | ">" | "=<" | ">=" | "=:=" | "=\\=", [a, b]) => {
                let (x, y) = evaluate_both(&self.resolved(a)?, &self.resolved(b)?)?;
                let holds = match name.as_str() {
                    "<" => x < y,
                    ">" => x > y,
                    "=<" => x <= y,
                    ">=" => x >= y,
                    equality => (x == y) == (equality == "=:="),
                };
                if holds { next(self) } else { Ok(()) }
            }
            ("var" | "integer" | "compound", [term]) => {
                let holds = match seen(self.resolved(term)?)? {
                    Term::Var(_) => name == "var",
                    number if number.as_integer().is_some() => name == "integer",
                    Term::App(_, args) => name == "compound" && !args.is_empty(),
                };
                if holds { next(self) } else { Ok(()) }
            }
            ("write", [term]) => {
                let text = self.resolved(term)?.to_string();
                self.output += &text.replace(' ', "");
                next(self)
            }
            ("assertz", [fact]) => self.copy(fact).and_then(|copy| {
                self.notes.push((copy, true));
                next(self)
            }),
            ("noted", [_]) => self.each_note(goal, false, next),
            ("retract", [fact]) => self.each_note(fact, true, next),
            ("captured", [goal]) => self.captured(goal, place, next),
            ("garbage", _) => self.spend(COST_OF_GARBAGE).and_then(|()| next(self)),
            ("ballast" | "intact", _) => next(self),
            _ => self.resolve(name, args, place, next),
        }
    }

    fn resolve(&mut self, name: &str, args: &[Term], place: Place, next: Next<'_, 'p>) -> Search {
        let args = args.iter().map(|arg| self.resolved(arg)).collect::<Result<Vec<_>, _>>()?;
        let depth = depth_of_producer(name);
        if depth.is_some_and(|depth| place.unfoldings == depth || args.iter().any(is_beyond)) {
            return self.equate(&args[args.len() - 1], &app(BEYOND, []), next);
        }
        let (goal, unfoldings) = (app(name, args), place.unfoldings + usize::from(depth.is_some()));
        let is_named = |(head, _): &&(Term, Term)| matches!(head, Term::App(other, _) if other == name);
        self.scope(|this, cut| {
            this.clauses.iter().chain(&*PRELUDE).filter(is_named).try_for_each(|(head, body)| {
                this.equate(&goal, &renamed(head, cut), &mut |this| {
                    this.solve(&renamed(body, cut), Place { cut, unfoldings }, next)
                })
            })
        })
    }
}

/// What `goal` does, unless the reference gives up. It recurses deeply, so it needs a large stack.
pub fn run(program: &str, goal: &str, options: &Options) -> Option<Transcript> {
    let is_for_engine = |line: &&str| include_str!("engine_only.pl").lines().any(|own| own == *line);
    let clauses =
        &clauses_of(&program.lines().filter(|line| !is_for_engine(line)).collect::<Vec<_>>().join("\n"));
    let mut reference = Reference {
        clauses,
        values: Values::new(),
        fuel: FUEL,
        last_number: 0,
        met_cycle: false,
        output: String::new(),
        notes: Vec::new(),
    };
    let (mut answers, mut output) = (Vec::new(), Vec::new());
    let result = reference.opaque(&Term::parse(goal), Place { cut: 0, unfoldings: 0 }, &mut |this| {
        answers.push(this.resolved(&Term::Var(ANSWER.into()))?.canonical().to_string());
        output.push(std::mem::take(&mut this.output));
        if answers.len() > MOST_ANSWERS { Err(Stop::GiveUp) } else { Ok(()) }
    });
    output.push(reference.output);
    let ending = match result {
        _ if options.rational && reference.met_cycle => return None,
        // Which answers come before an error depends on their order.
        Err(_) if options.fair => return None,
        Ok(()) => Ending::Exhausted,
        Err(Stop::Throw(ball)) => Ending::Error(ball.to_string()),
        Err(_) => return None,
    };
    Some(Transcript { answers, output, ..Transcript::only(ending) })
}
