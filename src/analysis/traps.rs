//! The clauses that lead to no way out, as the second of `gen(stop, []). gen(go(N), [N|T]) :- gen(go(s(N)), T).`

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::modes::path::{self, Action, ClausePath};
use crate::program::{PredicateId, Program, positions};
use crate::term::Term;

/// Arguments that agree to this depth are taken to match.
const COMPARED_DEPTH: usize = 3;

/// The clauses that cannot fail, and whose recursive calls match only others of their kind.
pub fn find(program: &Program, id: PredicateId) -> Vec<usize> {
    let predicate = &program.predicates[id];
    let mut is_trap: Vec<bool> =
        predicate.rules().map(|(_, body)| body.callees().any(|own| own == id)).collect();
    if !is_trap.contains(&true) {
        return Vec::new();
    }
    let paths = path::through(program, predicate);
    let only_recurs = |step: &Action| {
        matches!(step, Action::Compute { .. }) || matches!(step, Action::Call(own, _) if *own == id)
    };
    for path in paths.iter().filter(|path| path.is_partial || !path.steps.iter().all(only_recurs)) {
        is_trap[path.clause] = false;
    }
    let heads = PathIndex::new(&paths, positions(predicate.reads()).next().unwrap_or(0));
    // For each path the clauses that each of its calls matches, and for each clause the paths that may enter it.
    let of_path = |path: &ClausePath| {
        path.calls().filter(|_| is_trap[path.clause]).map(|call| heads.matching(path, call.1)).collect()
    };
    let matches: Vec<Vec<Vec<usize>>> = paths.iter().map(of_path).collect();
    let mut entering = vec![Vec::new(); is_trap.len()];
    for (number, calls) in matches.iter().enumerate() {
        calls.iter().flatten().for_each(|&clause| entering[clause].push(number));
    }
    let mut todo: Vec<usize> = (0..paths.len()).collect();
    while let Some(number) = todo.pop() {
        let is_trapped =
            |clauses: &Vec<usize>| !clauses.is_empty() && clauses.iter().all(|&clause| is_trap[clause]);
        let clause = paths[number].clause;
        if is_trap[clause] && !matches[number].iter().any(is_trapped) {
            is_trap[clause] = false;
            todo.append(&mut entering[clause]);
        }
    }
    paths.iter().map(|path| path.clause).filter(|&clause| is_trap[clause]).dedup().collect()
}

/// The paths by one argument of their heads, which keeps a large automaton linear.
struct PathIndex<'h> {
    all: &'h [ClausePath],
    position: usize,
    by_constant: FxHashMap<&'h Term, Vec<&'h ClausePath>>,
    others: Vec<&'h ClausePath>,
}

impl<'h> PathIndex<'h> {
    fn new(all: &'h [ClausePath], position: usize) -> PathIndex<'h> {
        let mut heads = PathIndex { all, position, by_constant: FxHashMap::default(), others: Vec::new() };
        for path in all {
            match Some(path.value(&path.head.args()[position])).filter(|key| key.is_ground()) {
                Some(key) => heads.by_constant.entry(key).or_default().push(path),
                None => heads.others.push(path),
            }
        }
        heads
    }

    /// The clauses that a call on `path` may enter.
    fn matching(&self, path: &ClausePath, args: &[Term]) -> Vec<usize> {
        let fits = |other: &&ClausePath| {
            let mut pairs = args.iter().zip(other.head.args());
            !pairs.any(|(mine, theirs)| path.clashes(mine, other, theirs, COMPARED_DEPTH))
        };
        let near: Vec<&ClausePath> = match path.value(&args[self.position]) {
            key if key.is_ground() => {
                self.by_constant.get(key).into_iter().flatten().chain(&self.others).copied().collect()
            }
            _ => self.all.iter().collect(),
        };
        near.into_iter().filter(fits).map(|other| other.clause).collect()
    }
}
