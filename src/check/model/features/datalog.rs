//! Tabled predicates that can have only finitely many calls and answers.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Feature;
use crate::check::{Spent, Work};
use crate::program::{Body, Builtin, Components, Goal, Kind, Origin, PredicateId, Program, Target};
use crate::term::Term;

/// Whether every call of the tabled predicate `id` ends. It does if the clauses that it reaches build no new
/// term and every recursion among them goes through a table: up to the names of variables, there are then
/// only so many calls and answers.
pub fn is_finite_table(program: &Program, id: PredicateId, work: &Work) -> Result<bool, Spent> {
    let builds_nothing = |atom: &Term| atom.args().iter().all(|arg| arg.is_var() || arg.is_ground());
    let collects = |goal: Body| matches!(goal.goal(), Goal::FindAll { .. } | Goal::Catch { .. });
    let mut reached: IndexSet<_, FxBuildHasher> = [program.tabled_clauses_of(id)].into_iter().collect();
    let mut untabled: Vec<Vec<usize>> = Vec::new();
    while let Some(&next) = reached.get_index(untabled.len()) {
        let (predicate, mut callees) = (&program.predicates[next], Vec::new());
        let is_known = match Feature::of_predicate(program, predicate) {
            Some(Feature::Tables) => predicate.table.as_ref().is_some_and(|table| !table.has_modes()),
            feature => feature.is_none(),
        };
        if !is_known || predicate.origin != Origin::User || predicate.kind != Kind::Inductive {
            return Ok(false);
        }
        for (number, clause) in predicate.clauses.iter().enumerate() {
            work.spend(if clause.body == Term::TRUE { 1 } else { 4 * clause.body.size() })?;
            if !builds_nothing(&clause.head) || predicate.body(number).parts().any(collects) {
                return Ok(false);
            }
            for call in predicate.body(number).calls() {
                match call.target() {
                    Target::Builtin(test) if test.is_test() => {}
                    _ if !call.call().is_some_and(builds_nothing) => return Ok(false),
                    Target::Builtin(Builtin::Unify) => {}
                    Target::Predicate(callee) => {
                        let own = program.tabled_clauses_of(callee);
                        let number = reached.insert_full(own).0;
                        callees.extend((own == callee).then_some(number));
                    }
                    _ => return Ok(false),
                }
            }
        }
        untabled.push(callees);
    }
    Ok(!Components::new(untabled).recursive.contains(&true))
}
