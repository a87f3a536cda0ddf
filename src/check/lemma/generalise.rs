//! When one goal has grown out of another, and what the two have in common.

use crate::term::Term;

/// The subterms of `term`, arguments first, each with the places of its arguments.
fn parts(term: &Term) -> Vec<(&Term, Vec<usize>)> {
    let mut parts = Vec::new();
    term.fold(
        |_| true,
        |part, args: &mut [usize]| {
            parts.push((part, args.to_vec()));
            parts.len() - 1
        },
    );
    parts
}

/// Whether deleting parts of `large` can leave `small`. No endless sequence of goals avoids that.
pub fn embeds(small: &Term, large: &Term) -> bool {
    let (small, large) = (parts(small), parts(large));
    let mut is_within: Vec<Vec<bool>> = Vec::new();
    for (inner, inner_args) in &small {
        let mut row: Vec<bool> = Vec::new();
        for (outer, outer_args) in &large {
            let pairs = || inner_args.iter().zip(outer_args);
            let couples = inner.same_root(outer) && pairs().all(|(&inner, &outer)| is_within[inner][outer]);
            row.push(couples || outer_args.iter().any(|&arg| row[arg]));
        }
        is_within.push(row);
    }
    is_within.last().and_then(|row| row.last()) == Some(&true)
}

/// The most specific term of which both are instances. Their own variables count as differences.
pub fn common_part(one: &Term, other: &Term) -> Term {
    let (mut differences, mut values) = (Vec::new(), Vec::new());
    let mut todo = vec![(one, other, false)];
    while let Some((left, right, is_read)) = todo.pop() {
        if matches!(left, Term::Var(_)) || !left.same_root(right) {
            let known = differences.iter().position(|&known| known == (left, right));
            values.push(Term::Var(known.unwrap_or(differences.len()) as u32));
            differences.extend(known.is_none().then_some((left, right)));
        } else if let Some(functor) = left.functor().filter(|_| is_read) {
            let args = values.split_off(values.len() - left.args().len());
            values.push(Term::apply(functor.name, args));
        } else if left.args().is_empty() {
            values.push(left.clone());
        } else {
            todo.push((left, right, true));
            todo.extend(left.args().iter().zip(right.args()).rev().map(|(left, right)| (left, right, false)));
        }
    }
    values.pop().unwrap_or(Term::NIL)
}
