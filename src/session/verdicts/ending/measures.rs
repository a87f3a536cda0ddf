//! What shrinks, in words.

use crate::check::ending::Proved;
use crate::check::ending_certificate::Step;
use crate::check::measures::{Norm, View, dimensions};
use crate::check::symbolic::Node;
use crate::program::{Origin, PredicateId};
use crate::session::Checked;
use crate::syntax::source::Place;
use crate::term::Term;

const MOST_RECURSIONS: usize = 6;

/// A sentence for each of the user's recursions, outermost first, and their clauses.
pub fn explain(checked: &Checked, proved: &Proved) -> (Vec<String>, Vec<Place>) {
    let (predicates, nodes) = (&checked.program.predicates, &proved.proof.cover.nodes);
    let (mut recursions, mut places) = (Vec::<(PredicateId, Vec<String>)>::new(), Vec::<Place>::new());
    for step in &proved.proof.steps {
        let Step::Rank { lens, functions, calls } = step else { continue };
        for (node, clause) in calls.iter().map(|&call| proved.calls[call]) {
            let own = nodes[node].predicate.filter(|&id| predicates[id].origin == Origin::User);
            let (Some(id), Some((_, function))) = (own, functions.iter().find(|function| function.0 == node))
            else {
                continue;
            };
            let Some(measure) = measure(&nodes[node], lens.view, &function[1..]) else { continue };
            match recursions.iter_mut().find(|known| known.0 == id) {
                Some((_, known)) => known.extend((!known.contains(&measure)).then_some(measure)),
                None => {
                    recursions.push((id, vec![measure]));
                    places.extend(
                        clause.map(|(predicate, number)| predicates[predicate].clauses[number].place.clone()),
                    );
                }
            }
        }
    }
    let sentence = |(id, measures): &(PredicateId, Vec<String>)| {
        format!("As {} recurs, {} shrinks.", predicates[*id].functor, measures.join(" shrinks, or else "))
    };
    let mut reasons: Vec<String> = recursions.iter().take(MOST_RECURSIONS).map(sentence).collect();
    places.truncate(MOST_RECURSIONS);
    if reasons.is_empty() {
        let has_cycles = !proved.proof.steps.is_empty();
        reasons.push(
            if has_cycles {
                "No recursion that it reaches can go on for ever."
            } else {
                "It reaches no recursion that can go on for ever."
            }
            .into(),
        );
    }
    (reasons, places)
}

/// `the size of argument 1`, or `argument 2 - argument 1`. `None` if it is constant.
fn measure(node: &Node, view: View, coefficients: &[i64]) -> Option<String> {
    let mut parts: Vec<(i64, String)> = Vec::new();
    for ((norm, variable), &times) in
        dimensions(view, &node.goal).zip(coefficients).filter(|part| *part.1 != 0)
    {
        let (variable, args) = (variable as u32, node.goal.term.args());
        let position = args.iter().position(|arg| arg.mentions(variable))?;
        let is_all = args[position] == Term::Var(variable)
            || norm != Norm::Value && args[position].variables().count() == 1;
        let argument = format!("{}argument {}", if is_all { "" } else { "a part of " }, position + 1);
        let text = match norm {
            Norm::Value => argument,
            Norm::Size | Norm::Skeleton => format!("the size of {argument}"),
            Norm::LENGTH => format!("the length of {argument}"),
            Norm::Depth(along) => format!("the depth of {argument} along each argument {}", along + 1),
        };
        parts.extend(parts.iter().all(|known| known.1 != text).then_some((times, text)));
    }
    parts.sort_by_key(|part| part.0 < 0);
    if let [(times, only)] = &parts[..] {
        return Some(if *times > 0 {
            only.clone()
        } else {
            format!("the distance from {only} up to its limit")
        });
    }
    let spell = |(index, (times, text)): (usize, &(i64, String))| {
        let sign = match (index, *times < 0) {
            (0, false) => "",
            (0, true) => "-",
            (_, false) => " + ",
            (_, true) => " - ",
        };
        if times.abs() == 1 { format!("{sign}{text}") } else { format!("{sign}{} × {text}", times.abs()) }
    };
    (!parts.is_empty()).then(|| parts.iter().enumerate().map(spell).collect())
}
