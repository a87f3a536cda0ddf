//! What two terms, or two patterns, have in common.

use super::classes::{Class, Clauses, Filter, Pattern};
use crate::analysis::symbolic::renumber;
use crate::term::Term;

const DATA_DEPTH: usize = 5;
/// A closure is of no use unless all of its goals are known.
const CLOSURE_DEPTH: usize = 24;

/// The most specific goal of which both are instances, and the two parts that each of its variables stands for.
/// Their own variables count as differences. `depth` says how far to follow each argument of `one`.
pub fn common_part<'t>(
    one: &'t Term,
    other: &'t Term,
    depth: impl Fn(&Term) -> usize,
) -> (Term, Vec<(&'t Term, &'t Term)>) {
    let (mut differences, mut values) = (Vec::new(), Vec::new());
    let mut todo = vec![(one, other, None, false)];
    while let Some((left, right, room, is_read)) = todo.pop() {
        match left {
            Term::Compound(compound) if is_read => {
                let common = Term::apply(compound.name, values.drain(values.len() - left.args().len()..));
                values.push(common);
            }
            Term::Compound(_) if left.same_root(right) && room != Some(0) => {
                let below = |arg: &Term| Some(room.map_or_else(|| depth(arg), |room: usize| room - 1));
                todo.push((left, right, room, true));
                todo.extend(left.args().iter().zip(right.args()).rev().map(|(a, b)| (a, b, below(a), false)));
            }
            _ if left.size() == 1 && left.is_ground() && left.same_root(right) => values.push(left.clone()),
            _ => values.push(renumber(&mut differences, (left, right))),
        }
    }
    (values.swap_remove(0), differences)
}

impl Pattern {
    /// The most specific pattern that covers both, to a limited depth.
    pub fn generalised(&self, other: &Pattern, filter: &Filter, clauses: &Clauses<'_>) -> Pattern {
        let depth = |arg: &Term| if clauses.is_closure(arg) { CLOSURE_DEPTH } else { DATA_DEPTH };
        let (term, pairs) = common_part(&self.term, &other.term, depth);
        let is_alone = |(own, theirs): (u32, u32)| {
            pairs.iter().filter(|pair| pair.0.mentions(own) || pair.1.mentions(theirs)).count() == 1
        };
        let class = |&(own, theirs): &(&Term, &Term)| {
            let classes = [self.class_of(own, filter), other.class_of(theirs, filter)];
            let is_free =
                classes == [Class::Free; 2] && own.as_var().zip(theirs.as_var()).is_some_and(is_alone);
            if is_free { Class::Free } else { classes[0].max(classes[1]).min(Class::Any) }
        };
        Pattern { term, classes: pairs.iter().map(class).collect() }
    }
}
