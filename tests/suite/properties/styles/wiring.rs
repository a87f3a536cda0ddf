//! A network as a program and a query.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::network::{MODULUS, Network, Node};
use super::process::{Process, difference};
use super::style::{Library, Order, Output, Place, Style};
use crate::properties::engine::ANSWER;

fn stream(node: usize) -> String {
    format!("_S{node}")
}

/// The goal and its closure's clause, if the style has the library do the work of `node`.
fn library_goal(node: Node, streams: &str, style: Style) -> Option<(String, String)> {
    let [differs, equals] = difference(style.test);
    let scaled = format!("scaled(A, B, X, Z) :- Z is (A * X + B) mod {MODULUS}.\n");
    let added = format!("added(X, Y, Z) :- Z is (X + Y) mod {MODULUS}.\n");
    let (differs, equals) =
        (format!("differs(C, X) :- {differs}.\n"), format!("equals(C, X) :- {equals}.\n"));
    Some(match (node, style.library) {
        (_, Library::Unused) => return None,
        (Node::Scale { factor, offset, .. }, Library::Streams) => {
            (format!("map(scaled({factor}, {offset}), {streams})"), scaled)
        }
        (Node::Scale { factor, offset, .. }, Library::Lists) => {
            (format!("maplist(scaled({factor}, {offset}), {streams})"), scaled)
        }
        (Node::Scale { factor, offset, .. }, Library::OtherLists) => {
            (format!("maplist([_X, _Z]>>scaled({factor}, {offset}, _X, _Z), {streams})"), scaled)
        }
        (Node::Add { .. }, Library::Streams) => (format!("zip_with(added, {streams})"), added),
        (Node::Add { .. }, _) => (format!("maplist(added, {streams})"), added),
        (Node::Remove { value, .. }, Library::Streams) => {
            (format!("filter(differs({value}), {streams})"), differs)
        }
        (Node::Remove { value, .. }, Library::Lists) => {
            (format!("include(differs({value}), {streams})"), differs)
        }
        (Node::Remove { value, .. }, _) => (format!("exclude(equals({value}), {streams})"), equals),
        (Node::RunningSum { start, .. }, Library::OtherLists) => {
            let summed = format!("summed(X, Z, A, Z) :- Z is (A + X) mod {MODULUS}.\n");
            (format!("foldl(summed, {streams}, {start}, _)"), summed)
        }
        (Node::Delay { first, .. }, Library::Lists) => {
            (format!("append([{first}], {streams})"), String::new())
        }
        (Node::Drop { count, .. }, _) => (format!("drop({count}, {streams})"), String::new()),
        _ => return None,
    })
}

/// The goal of the node at `position`, and the clauses that it needs.
fn goal_of(node: Node, position: usize, style: Style) -> (String, String) {
    let (inputs, out): (Vec<String>, _) = (node.inputs().into_iter().map(stream).collect(), stream(position));
    if let Some(found) = library_goal(node, &format!("{}, {out}", inputs.join(", ")), style) {
        return found;
    }
    let unification = match node {
        Node::Delay { first, .. } if style.output == Output::Helper => {
            format!("emit({first}, {out}, {})", inputs[0])
        }
        Node::Delay { first, .. } => format!("{out} = [{first}|{}]", inputs[0]),
        Node::Drop { count, .. } => format!("{} = [{}|{out}]", inputs[0], vec!["_"; count].join(", ")),
        _ => {
            let process = Process::of(node, style.test);
            let constants = process.constants.iter().map(i64::to_string);
            let (name, arguments) = (process.name, constants.chain(inputs).collect::<Vec<_>>().join(", "));
            let goal = match style.output {
                Output::GrammarRule => format!("phrase({name}({arguments}), {out})"),
                _ => format!("{name}({arguments}, {out})"),
            };
            return (goal, process.clauses(style));
        }
    };
    (unification, String::new())
}

/// A program, and a query for the first `count` elements of the output.
pub fn write(network: &Network, style: Style, count: usize, rng: &mut Rng) -> (String, String) {
    let (mut goals, definitions): (Vec<String>, BTreeSet<String>) =
        network.nodes.iter().enumerate().map(|(position, &node)| goal_of(node, position, style)).unzip();
    let mut program = String::from_iter(definitions);
    if style.output == Output::Helper {
        program += "emit(X, [X|Rest], Rest).\nemit(X, Y, Out, Rest) :- emit(X, Out, Middle), emit(Y, Middle, Rest).\n";
    }
    match style.order {
        Order::ProducersFirst => {}
        Order::ConsumersFirst => goals.reverse(),
        Order::Shuffled => rng.shuffle(&mut goals),
    }
    let out = stream(network.output());
    if style.place == Place::Clause {
        program += &format!("network({out}) :- {}.\n", goals.join(", "));
        goals = vec![format!("network({out})")];
    }
    let place_of_take = if style.takes_anywhere { rng.usize(..goals.len()) } else { goals.len() };
    goals.insert(place_of_take, format!("take({count}, {out}, {ANSWER})"));
    if style.place == Place::ClauseWithTake {
        program += &format!("front({ANSWER}) :- {}.\n", goals.join(", "));
        goals = vec![format!("front({ANSWER})")];
    }
    (program, goals.join(", "))
}
