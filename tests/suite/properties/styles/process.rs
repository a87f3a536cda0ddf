//! The recursive predicate of a node, written in a style.

use super::network::{MODULUS, Node};
use super::style::{Choice, Input, Output, Style, Test};

/// One way for a process to go on.
struct Step {
    work: String,
    emitted: &'static [&'static str],
    /// The arguments of the recursive call, but for the output.
    again: &'static str,
}

pub struct Process {
    pub name: &'static str,
    /// The first values of `parameters`.
    pub constants: Vec<i64>,
    parameters: &'static [&'static str],
    patterns: &'static [&'static str],
    steps: Vec<Step>,
    /// If there are two steps, the test for each.
    guards: Option<[&'static str; 2]>,
}

/// That `X` is not `C`, and that it is.
pub fn difference(test: Test) -> [&'static str; 2] {
    match test {
        Test::Arithmetic => ["X =\\= C", "X =:= C"],
        Test::StandardOrder => ["X \\== C", "X == C"],
        Test::Compare => ["compare(Order, X, C), Order \\== (=)", "compare(=, X, C)"],
        Test::Unifiable => ["X \\= C", "X = C"],
        Test::TypeFirst => ["integer(X), X =\\= C", "( var(X) -> true ; X =:= C )"],
        Test::Closure => ["call(=\\=(C), X)", "call(=:=(C), X)"],
    }
}

/// That `X` is at most `Y`, and that it is more.
fn ordering(test: Test) -> [&'static str; 2] {
    match test {
        Test::Arithmetic => ["X =< Y", "X > Y"],
        Test::StandardOrder => ["X @=< Y", "X @> Y"],
        Test::Compare => ["compare(Order, X, Y), Order \\== (>)", "compare(>, X, Y)"],
        Test::Unifiable => ["Sign is sign(X - Y), Sign \\= 1", "Sign is sign(X - Y), Sign = 1"],
        Test::TypeFirst => ["number(X), nonvar(Y), X =< Y", "( atomic(X), integer(Y) -> X > Y ; true )"],
        Test::Closure => ["call(=<, X, Y)", "call(>(X), Y)"],
    }
}

fn joined<'p>(parts: impl IntoIterator<Item = &'p str>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

impl Process {
    pub fn of(node: Node, test: Test) -> Process {
        let step = |work: &str, emitted, again| Step { work: work.into(), emitted, again };
        let computing = |sum: &str, again| vec![step(&format!("Z is ({sum}) mod {MODULUS}"), &["Z"], again)];
        let process = |name, constants: &[i64], parameters, patterns, steps| Process {
            name,
            constants: constants.into(),
            parameters,
            patterns,
            steps,
            guards: None,
        };
        let (one, two) = (&["[X|Xs]"], &["[X|Xs]", "[Y|Ys]"]);
        match node {
            Node::Count { start, step: by } => {
                process("count", &[start, by], &["N", "D"], &[], vec![step("M is N + D", &["N"], "M, D")])
            }
            Node::Alternate { first, second } => {
                process("alternate", &[first, second], &["A", "B"], &[], vec![step("", &["A"], "B, A")])
            }
            Node::Scale { factor, offset, .. } => {
                process("scale", &[factor, offset], &["A", "B"], one, computing("A * X + B", "A, B, Xs"))
            }
            Node::RunningSum { start, .. } => {
                process("sums", &[start], &["A"], one, computing("A + X", "Z, Xs"))
            }
            Node::Stutter { .. } => process("stutter", &[], &[], one, vec![step("", &["X", "X"], "Xs")]),
            Node::AddPairs { .. } => process("add_pairs", &[], &[], &["[X, Y|Xs]"], computing("X + Y", "Xs")),
            Node::Add { .. } => process("add", &[], &[], two, computing("X + Y", "Xs, Ys")),
            Node::Remove { value, .. } => {
                let steps = vec![step("", &["X"], "C, Xs"), step("", &[], "C, Xs")];
                Process { guards: Some(difference(test)), ..process("remove", &[value], &["C"], one, steps) }
            }
            Node::Merge { .. } => {
                let steps = vec![step("", &["X"], "Xs, [Y|Ys]"), step("", &["Y"], "[X|Xs], Ys")];
                Process { guards: Some(ordering(test)), ..process("merge", &[], &[], two, steps) }
            }
            Node::Delay { .. } | Node::Drop { .. } => unreachable!("a delay or a drop needs no recursion"),
        }
    }

    /// The output argument of the head, and the goals of `step`.
    fn body(&self, step: &Step, output: Output) -> (String, String) {
        let (Step { work, emitted, again }, name) = (step, self.name);
        let elements = emitted.join(", ");
        let (cells, call) = (format!("[{elements}|Rest]"), format!("{name}({again}, Rest)"));
        let goals = match output {
            Output::GrammarRule => format!("[{elements}], {name}({again})"),
            _ if emitted.is_empty() => format!("{name}({again}, Out)"),
            Output::Head => return (cells, joined([&**work, &call])),
            Output::BeforeRecursion => format!("Out = {cells}, {call}"),
            Output::AfterRecursion => format!("{call}, Out = {cells}"),
            Output::Append => format!("append([{elements}], Rest, Out), {call}"),
            Output::Helper => format!("emit({elements}, Out, Rest), {call}"),
        };
        ("Out".into(), joined([&*plain_goal(work, output), &goals]))
    }

    fn clause(&self, arguments: &str, out: &str, body: &str, output: Output) -> String {
        match (output, body) {
            (Output::GrammarRule, "") => format!("{}({arguments}) --> [].\n", self.name),
            (Output::GrammarRule, _) => format!("{}({arguments}) --> {body}.\n", self.name),
            (_, "") => format!("{}({arguments}, {out}).\n", self.name),
            _ => format!("{}({arguments}, {out}) :- {body}.\n", self.name),
        }
    }

    /// One for each input that might end.
    fn base_clauses(&self, output: Output) -> String {
        let ends: &[&str] = match self.patterns.len() {
            0 => &[],
            1 => &["[]"],
            _ => &["[], _", "[_|_], []"],
        };
        let clause = |&inputs| {
            self.clause(&joined(self.parameters.iter().map(|_| "_").chain([inputs])), "[]", "", output)
        };
        ends.iter().map(clause).collect()
    }

    pub fn clauses(&self, style: Style) -> String {
        let output = style.output;
        let names = &["In1", "In2"][..self.patterns.len()];
        let (inputs, reads) = match style.input {
            Input::Head => (self.patterns, Vec::new()),
            Input::Body => {
                (names, names.iter().zip(self.patterns).map(|(n, p)| format!("{n} = {p}")).collect())
            }
        };
        let arguments = joined(self.parameters.iter().chain(inputs).copied());
        let reads = plain_goal(&reads.join(", "), output);
        let clause = |guard: &str, (out, goals): (String, String)| {
            self.clause(&arguments, &out, &joined([&*reads, guard, &goals]), output)
        };
        let body = |number: usize| self.body(&self.steps[number], output);
        let guards = self.guards.map(|guards| guards.map(|guard| plain_goal(guard, output)));
        let recursive = match (guards, style.choice) {
            (None, _) => clause("", body(0)),
            (Some([yes, no]), Choice::Guards) => clause(&yes, body(0)) + &clause(&no, body(1)),
            (Some([yes, _]), Choice::Cut) => clause(&format!("{yes}, !"), body(0)) + &clause("", body(1)),
            (Some([yes, _]), Choice::IfThenElse) => {
                let output = if output == Output::Head { Output::BeforeRecursion } else { output };
                let [then, otherwise] = [0, 1].map(|number| self.body(&self.steps[number], output).1);
                clause("", ("Out".into(), format!("( {yes} -> {then} ; {otherwise} )")))
            }
        };
        if style.has_base_clauses { self.base_clauses(output) + &recursive } else { recursive }
    }
}

/// A grammar rule has its plain goals in braces.
fn plain_goal(goal: &str, output: Output) -> String {
    if output == Output::GrammarRule && !goal.is_empty() { format!("{{ {goal} }}") } else { goal.into() }
}
