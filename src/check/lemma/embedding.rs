//! When one goal has grown out of another.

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
