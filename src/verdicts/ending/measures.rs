//! What shrinks in a proof, in terms of the user's arguments.

use crate::check::classes::Node;
use crate::check::ending::Proved;
use crate::check::ending_certificate::RankingStep;
use crate::check::measures::{Norm, Norms, dimensions};
use crate::program::{Origin, Program};
use crate::syntax::source::Place;
use crate::term::{Functor, Term};
use crate::verdicts::Reason;

const MOST_RECURSIONS: usize = 6;

/// A sum of multiples, the positive ones first. Of a single one only the sign is kept.
pub type Ranking = Vec<(i64, Quantity)>;

#[derive(Clone, Copy, PartialEq)]
pub struct Quantity {
    pub norm: Norm,
    /// Of the argument, from 0.
    pub position: usize,
    /// It is about all of the argument, not a part.
    pub is_all: bool,
}

/// A reason for each of the user's recursions, outermost first, and their clauses.
pub fn explain(program: &Program, proved: &Proved) -> (Vec<Reason>, Vec<Place>) {
    let (predicates, nodes) = (&program.predicates, &proved.proof.cover.nodes);
    let (mut recursions, mut places) = (Vec::<(Functor, Vec<Ranking>)>::new(), Vec::<Place>::new());
    for step in &proved.proof.steps {
        let RankingStep::Rank { lens, functions, calls } = step else { continue };
        for (node, clause) in calls.iter().map(|&call| proved.calls[call]) {
            let own =
                nodes[node].predicate.map(|id| &predicates[id]).filter(|own| own.origin == Origin::User);
            let function = functions.iter().find(|function| function.0 == node);
            let Some((own, (_, function))) = own.zip(function) else { continue };
            let Some(measure) = measure(&nodes[node], lens.view, &function[1..]) else { continue };
            match recursions.iter().position(|known| known.0 == own.functor) {
                Some(known) if !recursions[known].1.contains(&measure) => recursions[known].1.push(measure),
                None if recursions.len() < MOST_RECURSIONS => {
                    recursions.push((own.functor, vec![measure]));
                    places.extend(clause.map(|(id, number)| predicates[id].clauses[number].place.clone()));
                }
                _ => {}
            }
        }
    }
    if recursions.is_empty() {
        return (vec![Reason::Proved { has_cycles: !proved.proof.steps.is_empty() }], places);
    }
    (recursions.into_iter().map(|(functor, measures)| Reason::Shrinks(functor, measures)).collect(), places)
}

/// `None` if it is constant.
fn measure(node: &Node, view: Norms, coefficients: &[i64]) -> Option<Ranking> {
    let (mut sum, args) = (Ranking::new(), node.goal.term.args());
    let parts = dimensions(view, &node.goal).zip(coefficients).filter(|part| *part.1 != 0);
    for ((norm, variable), &times) in parts {
        let position = args.iter().position(|arg| arg.mentions(variable as u32))?;
        let is_all = args[position] == Term::Var(variable as u32)
            || norm != Norm::Value && args[position].variables().count() == 1;
        let norm = if norm == Norm::Skeleton { Norm::Size } else { norm };
        let quantity = Quantity { norm, position, is_all };
        sum.extend(sum.iter().all(|known| known.1 != quantity).then_some((times, quantity)));
    }
    sum.sort_by_key(|part| part.0 < 0);
    if let [(times, _)] = &mut sum[..] {
        *times = times.signum();
    }
    (!sum.is_empty()).then_some(sum)
}
