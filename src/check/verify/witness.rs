//! Replays a witness.

use super::{family, is_manageable};
use crate::check::certificate::{Evidence, Witness};
use crate::check::model::horn::Horn;
use crate::term::{Substitution, Term};

/// One rewriting step. The variables that only the goal has get numbers that `atom` does not use.
pub fn rewrite(horn: &Horn, atom: &Term, rule: u32, unused: &mut u32) -> Option<Term> {
    let matcher = Substitution::matching(horn.head_of(rule as usize), atom)?;
    let (goal, first_new) = (&horn.rules[rule as usize].goal, *unused);
    *unused += goal.variable_bound();
    let result = goal
        .map_variables(|variable| matcher.get(variable).cloned().unwrap_or(Term::Var(first_new + variable)));
    Some(result).filter(is_manageable)
}

pub fn replay(horn: &Horn, atom: &Term, path: &[u32]) -> Option<Term> {
    let mut unused = atom.variable_bound();
    path.iter().try_fold(atom.clone(), |atom, &rule| rewrite(horn, &atom, rule, &mut unused))
}

/// Rewriting is closed under instances. So if an atom rewrites to an instance of itself, or of an atom
/// whose tree is infinite, its own tree is infinite. `earlier` holds witnesses that are already verified.
pub fn is_witness(horn: &Horn, witness: &Witness, earlier: &[Witness]) -> bool {
    let reaches = |path: &[u32], target: &Term| {
        !path.is_empty()
            && replay(horn, &witness.atom, path)
                .is_some_and(|end| Substitution::matching(target, &end).is_some())
    };
    is_manageable(&witness.atom)
        && match &witness.evidence {
            Evidence::Loop(path) => reaches(path, &witness.atom),
            Evidence::Reaches { path, witness } => {
                earlier.get(*witness).is_some_and(|target| reaches(path, &target.atom))
            }
            Evidence::Family(family) => {
                family::is_endless(horn, family) && family::member(&family.member, 0, 0) == witness.atom
            }
        }
}
