//! Follows derivations well past the observation subtree, to see whether any goes on.

use rustc_hash::FxHashMap;

use super::recursion::{LocalClause, RecursiveCalls};
use crate::check::model::arena::{Arena, Id};

/// A derivation with this many tree transitions counts as one that goes on.
pub const LIVENESS_DEPTH: u32 = 500;

/// `Some(true)` if a derivation repeats itself or reaches the depth, `Some(false)` if all end earlier.
pub fn derivations_go_on(arena: &mut Arena, recursion: &RecursiveCalls) -> Option<bool> {
    if recursion.clauses.iter().any(|own| own.goals().iter().any(|&goal| feeds_itself(arena, own, goal))) {
        return Some(true);
    }
    // For each atom met: the transitions made before it while it is on the path, `None` afterwards.
    let mut met: FxHashMap<Id, Option<u32>> = FxHashMap::default();
    let mut todo: Vec<(Id, Option<u32>)> =
        recursion.clauses.iter().rev().map(|clause| (clause.head(), Some(0))).collect();
    let mut rewritings_in_a_row = 0;
    while let Some((atom, transitions)) = todo.pop() {
        let Some(transitions) = transitions else {
            met.insert(atom, None);
            continue;
        };
        if arena.is_spent() {
            return None;
        }
        let mut canonical = [atom];
        let variables = arena.canonicalise(&mut canonical);
        let [atom] = canonical;
        match met.get(&atom) {
            Some(Some(earlier)) if *earlier < transitions => return Some(true),
            Some(_) => continue,
            None if transitions >= LIVENESS_DEPTH => return Some(true),
            None => met.insert(atom, Some(transitions)),
        };
        todo.push((atom, None));
        let mut successors = successors(arena, recursion, atom, variables);
        // Transitions go first, since rewriting alone may never end.
        successors.sort_by_key(|&(_, is_transition)| is_transition);
        rewritings_in_a_row =
            if successors.last().is_some_and(|last| !last.1) { rewritings_in_a_row + 1 } else { 0 };
        if rewritings_in_a_row > LIVENESS_DEPTH + recursion.clauses.len() as u32 {
            return None;
        }
        todo.extend(successors.iter().map(|&(goal, counts)| (goal, Some(transitions + u32::from(counts)))));
    }
    Some(false)
}

/// The goals one step below `atom`, each with whether the step needs a tree transition.
fn successors(arena: &mut Arena, recursion: &RecursiveCalls, atom: Id, variables: u32) -> Vec<(Id, bool)> {
    let mut found = Vec::new();
    for number in recursion.index.candidates(arena, atom) {
        let clause = &recursion.clauses[number];
        if !clause.goals().is_empty()
            && let Some(mgu) = clause.unifier(arena, atom, variables)
        {
            let is_transition = arena.matching(clause.head(), atom).is_none();
            let mut goals = clause.goals().to_vec();
            arena.shift(&mut goals, variables);
            arena.resolve(&mut goals, &mgu);
            found.extend(goals.into_iter().map(|goal| (goal, is_transition)));
        }
    }
    found
}

/// The common case, settled without a search: each argument either accepts anything in the head or is
/// a new unbound variable in `goal`, and one of the latter gets a constructor. Such a step can always
/// be taken again.
fn feeds_itself(arena: &mut Arena, clause: &LocalClause, goal: Id) -> bool {
    let pairs: Vec<(Id, Id)> = arena.argument_pairs(clause.head(), goal).collect();
    if !arena.same_root(clause.head(), goal) || pairs.len() > 16 {
        return false;
    }
    let mut constructs = false;
    for (index, &(formal, actual)) in pairs.iter().enumerate() {
        let mut others = pairs.iter().enumerate().filter(|(other, _)| *other != index).map(|(_, pair)| *pair);
        if arena.as_var(formal).is_some() {
            if others.any(|(other_formal, _)| other_formal == formal) {
                return false;
            }
            continue;
        }
        let is_private =
            |(other_formal, other_actual)| other_formal != actual && !arena.contains(other_actual, actual);
        if !others.all(is_private) || arena.as_var(actual).is_none() {
            return false;
        }
        constructs = true;
    }
    constructs
}
