//! Random programs, as text.
//!
//! A variable's name gives its sort. `_A` to `_D` hold any finite data, `_N1` an integer, `_S1` a stream,
//! `_L1` a finite list, `_F1` a delayed term, `_G1` a goal and `_K1` ballast. Only the first two are written, copied or shown in an answer.

use fastrand::Rng;

use super::Case;
use crate::properties::engine::ANSWER;

const PREDICATES: usize = 4;
const VARIABLES: [&str; 4] = ["_A", "_B", "_C", "_D"];
/// Enough for a collection.
const GARBAGE_CELLS: usize = if cfg!(feature = "gc-stress") { 100 } else { 150_000 };

#[derive(Clone, Copy, PartialEq)]
pub enum Data {
    Finite,
    /// Prolog comes to an end, but some goals would wait: they have no base clause, or read input, or are lazy.
    Ending,
    /// Each producer has one solution.
    Streams,
    /// Some producers branch. These start where nothing commits to their first solution, and nothing is
    /// written, so the set of answers does not depend on when they are stepped.
    BranchingStreams,
}

impl Data {
    fn has_streams(self) -> bool {
        matches!(self, Data::Streams | Data::BranchingStreams)
    }
}

/// What a goal may use.
#[derive(Clone, Default)]
struct Scope {
    /// The first predicate that can be called without recursion.
    callable: usize,
    integers: Vec<String>,
    streams: Vec<String>,
}

/// The arguments of a predicate: perhaps a stream, and then some terms.
#[derive(Clone, Copy)]
struct Signature {
    has_stream: bool,
    terms: usize,
}

struct Generator<'o> {
    rng: Rng,
    data: Data,
    signatures: [Signature; PREDICATES],
    variables: usize,
    /// The goals and clauses made so far.
    parts: usize,
    omitted: &'o [usize],
}

fn conjunction(goals: &[String]) -> String {
    match goals.iter().map(String::as_str).filter(|&goal| goal != "true").collect::<Vec<_>>()[..] {
        [] => "true".into(),
        [only] => only.into(),
        ref several => format!("({})", several.join(", ")),
    }
}

fn applied(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.into() } else { format!("{name}({})", arguments.join(", ")) }
}

impl Generator<'_> {
    fn one_in(&mut self, count: usize) -> bool {
        self.rng.usize(..count) == 0
    }

    fn pick(&mut self, choices: &[impl ToString]) -> String {
        choices[self.rng.usize(..choices.len())].to_string()
    }

    fn fresh(&mut self, sort: char) -> String {
        self.variables += 1;
        format!("_{sort}{}", self.variables)
    }

    /// A part that is omitted is still drawn, so that all other parts stay as they were.
    fn unless_omitted(&mut self, part: String) -> Option<String> {
        self.parts += 1;
        (!self.omitted.contains(&(self.parts - 1))).then_some(part)
    }

    fn integer(&mut self, scope: &Scope) -> String {
        if scope.integers.is_empty() || self.one_in(3) {
            self.pick(&[0, 1, 2])
        } else {
            self.pick(&scope.integers)
        }
    }

    fn term(&mut self, scope: &Scope, depth: usize) -> String {
        let inner = |this: &mut Self| this.term(scope, depth - 1);
        match self.rng.usize(..if depth == 0 { 10 } else { 16 }) {
            0..6 => self.pick(&VARIABLES),
            6 => self.pick(&["_", "_", "a", "b", "[]"]),
            7 => self.pick(&["a", "b"]),
            8..10 => self.integer(scope),
            10..12 => format!("f({})", inner(self)),
            12..14 => format!("g({}, {})", inner(self), inner(self)),
            14 => format!("[{}|{}]", inner(self), inner(self)),
            _ => format!("[{}, {}]", inner(self), inner(self)),
        }
    }

    /// Now and then it raises an error.
    fn expression(&mut self, scope: &Scope, depth: usize) -> String {
        let inner = |this: &mut Self| this.expression(scope, depth - 1);
        match self.rng.usize(..if depth == 0 { 20 } else { 40 }) {
            0 => self.pick(&VARIABLES),
            1 => self.pick(&["-3", "1152921504606846975", "9223372036854775807"]),
            2..20 => self.integer(scope),
            20..36 => format!("({} {} {})", inner(self), self.pick(&["+", "-", "*"]), inner(self)),
            36 => format!("({} {} {})", inner(self), self.pick(&["//", "mod"]), inner(self)),
            _ => format!("({} {} {})", inner(self), self.pick(&["//", "mod"]), self.pick(&[2, 3, -2])),
        }
    }

    fn test(&mut self, scope: &Scope) -> String {
        match self.rng.usize(..3) {
            0 => {
                let test = self.pick(&["var", "var", "nonvar", "number", "atomic", "integer", "compound"]);
                format!("{test}({})", self.term(scope, 0))
            }
            1 => {
                let test = self.pick(&["==", "\\==", "\\==", "\\="]);
                format!("{} {test} {}", self.term(scope, 0), self.term(scope, 1))
            }
            _ => {
                let test = self.pick(&["<", ">", "=<", ">=", "=:=", "=\\="]);
                format!("{} {test} {}", self.expression(scope, 1), self.expression(scope, 0))
            }
        }
    }

    fn call_of_predicate(&mut self, scope: &Scope) -> String {
        // What follows a goal that will fail has to end too.
        let first = if self.data != Data::Ending && self.one_in(25) { 0 } else { scope.callable };
        let fits = |&number: &usize| !self.signatures[number].has_stream || !scope.streams.is_empty();
        let candidates: Vec<usize> = (first..PREDICATES).filter(fits).collect();
        let Some(number) = self.rng.choice(candidates) else { return self.garbage() };
        let (name, Signature { has_stream, terms }) = (format!("p{number}"), self.signatures[number]);
        let mut arguments = Vec::from_iter(has_stream.then(|| self.pick(&scope.streams)));
        arguments.extend((0..terms).map(|position| self.term(scope, position % 2)));
        if self.one_in(5) {
            let (closed, extra) = arguments.split_at(self.rng.usize(..=arguments.len()));
            return applied("call", &[&[applied(&name, closed)], extra].concat());
        }
        applied(&name, &arguments)
    }

    fn garbage(&mut self) -> String {
        format!(
            "garbage({}, {GARBAGE_CELLS})",
            self.pick(&["block", "block", "block", "block", "list", "failed"])
        )
    }

    fn reading(&mut self, scope: &Scope) -> String {
        let stream = self.pick(&scope.streams);
        let (a, b) = (self.term(scope, 0), self.term(scope, 0));
        match self.rng.usize(..12) {
            0..3 => format!("{stream} = [{a}|_]"),
            3 => format!("[{a}, {b}|_] = {stream}"),
            4 => format!("{stream} = [_, {}|_]", self.integer(scope)),
            5 => format!("{stream} \\= [{}|_]", self.integer(scope)),
            6..8 => format!("take({}, {stream}, {})", self.rng.usize(..4), self.pick(&VARIABLES)),
            8..10 => format!("nth0({}, {stream}, {})", self.rng.usize(..3), self.pick(&VARIABLES)),
            10 => format!("{}({stream})", self.pick(&["var", "nonvar", "compound"])),
            _ => format!("{stream} \\== [{a}, {b}]"),
        }
    }

    /// A goal on a finite list that is not all there at once. Unless it is in its turn, it cannot fail.
    fn lazy_list(&mut self) -> String {
        let (list, more, variable) = (self.fresh('L'), self.fresh('L'), self.pick(&VARIABLES));
        let numbers =
            format!("{:?}", (0..self.rng.usize(1..4)).map(|_| self.rng.u8(..3)).collect::<Vec<_>>());
        let source = match self.rng.usize(..3) {
            0 => format!("{list} = {numbers}"),
            1 => format!("typed({numbers}, {list})"),
            _ => format!("upto(0, {}, {list})", self.rng.usize(..4)),
        };
        let map = self.pick(&["map", "maplist"]);
        let goal = match self.rng.usize(..9) {
            0 => format!("{map}(loud, {list}, {more}), {variable} = {more}"),
            1 => format!("by_{map}({}, {list})", self.pick(&["small", "strict", "loud", "either"])),
            2 => format!("catch({map}(strict, {list}, {more}), ball(_), {more} = bad), {variable} = {more}"),
            3 => format!("({map}(small, {list}, {more}) -> {variable} = {more} ; {variable} = bad)"),
            4 => format!("catch(throw(list({list})), list({variable}), true)"),
            5 => format!("{}(noted({list}))", self.pick(&["assertz", "write"])),
            6 => format!("copy_term({list}, {variable})"),
            7 => format!("call('>>'([{more}], {more} = {list}), {variable})"),
            _ => format!("{variable} = {list}"),
        };
        format!("({source}, {goal})")
    }

    /// A goal that ends without a solution, and then something that reads what it has built so far.
    fn doomed(&mut self, scope: &Scope) -> String {
        let (mut scope, stream, top) = (scope.clone(), self.fresh('S'), self.rng.usize(..4));
        let goal = match self.rng.usize(..6) {
            0 => format!("copies([0, 1, 2], {stream})"),
            _ => format!("{}(0, {top}, {stream})", self.pick(&["rise", "rise", "recite", "burst", "spin"])),
        };
        scope.streams.push(stream);
        format!("({goal}, {})", self.goal(&scope, 1))
    }

    /// What the engine does by other means than resolution.
    fn extra_goal(&mut self, scope: &Scope) -> String {
        let (term, variable) = (self.term(scope, 1), self.pick(&VARIABLES));
        match self.rng.usize(..10) {
            0..3 if self.data == Data::Ending => self.lazy_list(),
            3..5 if self.data == Data::Ending => self.doomed(scope),
            0..3 if !scope.streams.is_empty() => {
                let element = self.fresh('N');
                format!("(printed({}, {element}), {variable} = {element})", self.pick(&scope.streams))
            }
            _ if self.data == Data::BranchingStreams => self.test(scope),
            5..7 => format!("assertz(noted({term}))"),
            7 => format!("noted({term})"),
            8 => format!("retract(noted({term}))"),
            _ => {
                let delayed = self.fresh('F');
                format!("(freeze({delayed}, write(d({delayed}))), {delayed} = g(f({term}), [_, a]))")
            }
        }
    }

    fn simple_goal(&mut self, scope: &Scope) -> String {
        if self.one_in(if self.data == Data::Ending { 3 } else { 10 }) {
            return self.extra_goal(scope);
        }
        let variable = self.pick(&VARIABLES);
        match self.rng.usize(..if scope.streams.is_empty() { 40 } else { 54 }) {
            0..10 => self.call_of_predicate(scope),
            10..15 => format!("{variable} = {}", self.term(scope, 2)),
            15 => format!("{} = {}", self.term(scope, 2), self.term(scope, 2)),
            16..19 => format!("member({variable}, [{}])", [0; 3].map(|_| self.term(scope, 1)).join(", ")),
            19 => format!("append({variable}, {}, [a, {}])", self.term(scope, 0), self.term(scope, 0)),
            20 => format!("copy_term({}, {variable})", self.term(scope, 1)),
            21 => format!("{variable} is {}", self.expression(scope, 2)),
            22..26 => self.test(scope),
            26..30 => "!".into(),
            30 if self.one_in(8) => self.pick(&["call(_)", "call(1)"]),
            30 => self.pick(&["fail", "true"]),
            31 if self.one_in(2) => format!("throw(ball({}))", self.term(scope, 1)),
            31..36 if self.data != Data::BranchingStreams => format!("write(w({}))", self.term(scope, 1)),
            31..40 => self.garbage(),
            _ => self.reading(scope),
        }
    }

    /// Starts a stream with one solution, or one more view of a stream, and adds it to `scope`.
    fn producer(&mut self, scope: &mut Scope) -> String {
        let (new, start) = (self.fresh('S'), self.rng.usize(1..4));
        let goal = if scope.streams.is_empty() || self.one_in(2) {
            match self.rng.usize(..8) {
                0..5 => {
                    format!("{}({start}, {new})", self.pick(&["from", "asserted", "late", "hail", "saw"]))
                }
                5 => format!("rotate(0, {start}, 1, {new})"),
                // A filter of any other stream might reject everything.
                _ => {
                    let (source, filter) = (self.fresh('S'), self.pick(&["filter(odd, ", "evens("]));
                    format!("from({start}, {source}), {filter}{source}, {new})")
                }
            }
        } else {
            let source = self.pick(&scope.streams);
            match self.rng.usize(..6) {
                0 => format!("map(add({start}), {source}, {new})"),
                1 => format!("zip_with(add, {source}, {}, {new})", self.pick(&scope.streams)),
                2 => format!("sums({start}, {source}, {new})"),
                3 => format!("clip({source}, {new})"),
                4 => format!("thin(keep, {source}, {new})"),
                _ => format!("{new} = [{start}|{source}]"),
            }
        };
        scope.streams.push(new);
        goal
    }

    fn branching_producer(&mut self, scope: &mut Scope) -> String {
        let new = self.fresh('S');
        let goal = format!("{}{new})", self.pick(&["bits(", "bits(", "coins(", "walk(0, ", "sparse(0, "]));
        scope.streams.push(new);
        goal
    }

    /// A goal that binds new variables, which it adds to `scope`.
    fn binder(&mut self, scope: &mut Scope) -> String {
        if self.data.has_streams() && self.one_in(8) {
            return self.producer(scope);
        }
        let new = self.fresh('N');
        let goal = match self.rng.usize(..if scope.streams.is_empty() { 4 } else { 8 }) {
            0..2 => format!("between(1, {}, {new})", self.rng.usize(1..4)),
            2 => format!("member({new}, [2, 0])"),
            3 => format!("{new} is {}", self.expression(scope, 2)),
            4..6 => format!("nth0({}, {}, {new})", self.rng.usize(..3), self.pick(&scope.streams)),
            _ => {
                let (stream, rest) = (self.pick(&scope.streams), self.fresh('S'));
                scope.streams.push(rest.clone());
                format!("{stream} = [{new}|{rest}]")
            }
        };
        scope.integers.push(new);
        goal
    }

    /// Goals that follow a binder, also from outside the construct that it stands in.
    fn bound_goal(&mut self, outer: &Scope, depth: usize) -> String {
        let mut scope = outer.clone();
        let binder = self.binder(&mut scope);
        let (first, second) = (self.goal(&scope, depth), self.goal(&scope, depth));
        match self.rng.usize(..10) {
            0 => format!("(once(({binder}, {first})), {second})"),
            1 => format!("(catch(({binder}, {first}), ball(_), fail), {second})"),
            2..4 => {
                let arrow = self.pick(&["->", "->", "*->"]);
                format!("({binder}, {first} {arrow} {second} ; {})", self.goal(outer, depth))
            }
            4 => format!("({binder}, {first}, {second}, fail ; true)"),
            5 => format!("forall(({binder}), {})", conjunction(&[first, second])),
            6 => {
                let (template, all) = (self.term(&scope, 1), self.pick(&VARIABLES));
                format!("findall({template}, ({binder}, {first}, {second}), {all})")
            }
            _ => conjunction(&[format!("({binder})"), first, second]),
        }
    }

    /// A control construct that is put together at run time.
    fn built_goal(&mut self, scope: &Scope, depth: usize) -> String {
        let [a, b, whole] = [0; 3].map(|_| self.fresh('G'));
        let parts = format!("{a} = ({}), {b} = ({})", self.goal(scope, depth), self.goal(scope, depth));
        let operator = self.pick(&[",", ",", ";", "->", "*->"]);
        match self.rng.usize(..7) {
            0 => format!("({parts}, {a}, {b})"),
            1 => format!("({parts}, call('{operator}', {a}, {b}))"),
            2 => format!("({parts}, {whole} = '{operator}'({a}), call({whole}, {b}))"),
            3 => format!("({parts}, call({}, {a}), {b})", self.pick(&["once", "ignore", "call", "(\\+)"])),
            4 => format!("({parts}, {whole} = ({a} {operator} {b} ; {}), {whole})", self.goal(scope, depth)),
            5 => format!("({parts}, {}(({a} {operator} {b})))", self.pick(&["call", "once", "ignore"])),
            _ => format!("({parts}, {whole} = ({a} {operator} {b}), call({whole}))"),
        }
    }

    fn catching_goal(&mut self, scope: &Scope, depth: usize) -> String {
        let mut goal = self.goal(scope, depth);
        if self.one_in(2) {
            goal = format!("({goal}{} throw(ball({})))", self.pick(&[",", " ;"]), self.term(scope, 1));
        }
        let catcher = match self.rng.usize(..8) {
            0..4 => format!("ball({})", self.term(scope, 0)),
            4 => self.pick(&["error(instantiation_error, _)", "error(type_error(_, _), _)"]),
            5 => self.pick(&["error(evaluation_error(_A), _)", "error(_, _)"]),
            _ => "_".into(),
        };
        format!("catch({goal}, {catcher}, {})", self.goal(scope, depth))
    }

    fn compound_goal(&mut self, scope: &Scope, depth: usize) -> String {
        let inner = |this: &mut Self| this.goal(scope, depth);
        match self.rng.usize(..36) {
            32 => format!("call('>>'([_A], ({})), {})", inner(self), self.term(scope, 0)),
            33..36 if self.data == Data::Finite => format!("captured({})", inner(self)),
            33 if self.data != Data::BranchingStreams => {
                format!("{}({})", self.pick(&["captured", "bracketed"]), inner(self))
            }
            33..36 => format!("with_file({})", inner(self)),
            0..6 => conjunction(&[inner(self), inner(self), inner(self)]),
            6..12 => self.bound_goal(scope, depth),
            12..16 => format!("({} ; {})", inner(self), inner(self)),
            16..19 => format!("({} -> {} ; {})", inner(self), inner(self), inner(self)),
            19 => format!("({} *-> {} ; {})", inner(self), inner(self), inner(self)),
            20 => format!("({} {} {})", inner(self), self.pick(&["->", "*->"]), inner(self)),
            21 => format!("{} {}", self.pick(&["\\+", "\\+ \\+"]), inner(self)),
            22..24 => format!("{}({})", self.pick(&["call", "once", "ignore"]), inner(self)),
            24 => format!("forall({}, {})", inner(self), inner(self)),
            25 => format!("findall({}, {}, {})", self.term(scope, 1), inner(self), self.pick(&VARIABLES)),
            26..28 => self.catching_goal(scope, depth),
            28..30 => self.built_goal(scope, depth),
            30 if self.data == Data::BranchingStreams && self.one_in(4) => {
                // Only whether some branch succeeds can matter here.
                let mut scope = scope.clone();
                let producer = self.branching_producer(&mut scope);
                format!("\\+ ({producer}, catch({}, _, fail))", self.goal(&scope, depth))
            }
            30 => format!("({}, fail ; {})", inner(self), inner(self)),
            _ => {
                let kept = self.fresh('K');
                format!("(ballast({kept}), {}, {}, intact({kept}))", self.garbage(), inner(self))
            }
        }
    }

    fn goal(&mut self, scope: &Scope, depth: usize) -> String {
        let is_simple = depth == 0 || self.one_in(3);
        let goal = if is_simple { self.simple_goal(scope) } else { self.compound_goal(scope, depth - 1) };
        self.unless_omitted(goal).unwrap_or_else(|| "true".into())
    }

    fn clause(&mut self, predicate: usize) -> Option<String> {
        let mut scope = Scope { callable: predicate + 1, ..Scope::default() };
        let Signature { has_stream, terms } = self.signatures[predicate];
        let mut arguments: Vec<String> = (0..terms).map(|_| self.term(&scope, 1)).collect();
        if has_stream {
            let pattern = self.pick(&["_S0", "_S0", "_S0", "[_N0|_S0]", "[_A|_S0]", "[0|_S0]", "[_, 1|_S0]"]);
            scope.streams.push("_S0".into());
            scope.integers.extend(pattern.contains("_N0").then(|| "_N0".into()));
            arguments.insert(0, pattern);
        }
        let mut goals = Vec::new();
        if self.one_in(5) {
            goals.extend([if self.one_in(2) { self.test(&scope) } else { "true".into() }, "!".into()]);
        }
        for _ in 0..self.rng.usize(..4) {
            let depth = self.rng.usize(..3);
            goals.push(self.goal(&scope, depth));
        }
        let head = applied(&format!("p{predicate}"), &arguments);
        self.unless_omitted(format!("{head} :- {}.\n", conjunction(&goals)))
    }

    /// The predicates that they or `goal` mention. One whose clauses are all omitted always holds.
    fn predicates(&mut self, goal: &str) -> String {
        let definitions: Vec<String> = (0..PREDICATES)
            .map(|number| (0..self.rng.usize(1..5)).filter_map(|_| self.clause(number)).collect())
            .collect();
        let (text, mut program) = (definitions.concat() + goal, String::new());
        for (number, clauses) in definitions.into_iter().enumerate() {
            let (name, Signature { has_stream, terms }) = (format!("p{number}"), self.signatures[number]);
            let arity = usize::from(has_stream) + terms;
            if text.contains(&name) {
                let fact = applied(&name, &vec!["_".into(); arity]) + ".\n";
                program += &format!(":- inductive {name}/{arity}.\n");
                program += if clauses.is_empty() { &fact } else { &clauses };
            }
        }
        program
    }

    /// Often one that cannot fail, since a query without answers shows little.
    fn part_of_main(&mut self, scope: &Scope) -> String {
        let goal = if self.one_in(3) { self.call_of_predicate(scope) } else { self.goal(scope, 2) };
        let goal = match self.rng.usize(..4) {
            0 => format!("({goal} ; true)"),
            1 => format!("({goal} *-> true ; true)"),
            _ => goal,
        };
        self.unless_omitted(goal).unwrap_or_else(|| "true".into())
    }

    fn main_goal(&mut self) -> String {
        let (mut scope, mut goals) = (Scope::default(), Vec::new());
        if self.data == Data::BranchingStreams {
            goals.push(self.branching_producer(&mut scope));
        }
        while self.data.has_streams() && (scope.streams.is_empty() || self.one_in(3)) {
            goals.push(self.producer(&mut scope));
        }
        let body = conjunction(&[0; 3].map(|_| self.part_of_main(&scope)));
        // An error that ended the query would hide the branches that come after it.
        if self.data == Data::BranchingStreams {
            goals.push(format!("catch({body}, _, _A = caught)"));
        } else if self.one_in(2) {
            goals.push(format!("catch({body}, ball(_A), true)"));
        } else {
            goals.push(body);
        }
        goals.join(", ")
    }
}

/// `program` with the helpers that it or `query` mentions.
fn with_helpers(mut program: String, query: &str) -> String {
    program += ":- dynamic noted/1, step/2.\n";
    if program.contains("upto") || query.contains("upto") {
        program += ":- coinductive upto/3.\n";
    }
    let helpers = [include_str!("engine_only.pl"), include_str!("helpers.pl")];
    for line in helpers.into_iter().flat_map(str::lines).filter(|line| line.starts_with(char::is_lowercase)) {
        let name = &line[..line.find('(').unwrap()];
        if program.contains(name) || query.contains(name) {
            program = program + line + "\n";
        }
    }
    program
}

/// The case of `seed`, without the goals and clauses whose numbers are in `omitted`.
pub fn generate(data: Data, seed: u64, omitted: &[usize]) -> Case {
    let mut rng = Rng::with_seed(seed);
    let signatures = [0; PREDICATES]
        .map(|_| Signature { has_stream: data.has_streams() && rng.u8(..4) > 0, terms: rng.usize(..4) });
    let mut generator = Generator { rng, data, signatures, variables: 0, parts: 0, omitted };
    let (mut goal, variables) = (generator.main_goal(), VARIABLES.join(", "));
    let mut program = generator.predicates(&goal);
    // A query and a clause may take different paths through the engine.
    if generator.one_in(2) {
        program += &format!("main({variables}) :- {goal}.\n");
        goal = format!("main({variables})");
    }
    let query = format!("{goal}, {ANSWER} = t({variables})");
    Case { program: with_helpers(program, &query), query, parts: generator.parts }
}
