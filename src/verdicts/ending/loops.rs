//! The cause of a loop, with its mend where that is plain.

use itertools::Itertools;

use super::Judge;
use crate::check::classes::ClauseId;
use crate::check::ending::EndlessLoop;
use crate::program::{Body, Clause, Origin};
use crate::term::{Functor, Symbol, Term};
use crate::verdicts::{Mend, Reason, Ruling, Summary};

const LARGEST_SHOWN: usize = 40;

/// Why a search does not end.
#[derive(Clone)]
pub enum Runaway {
    /// An integer argument, with the last base case that it passes.
    Counter {
        name: Symbol,
        falls: bool,
        base: Option<i64>,
    },
    LeftRecursion(Functor),
    SameCall(Term),
    Recursion(Functor),
    /// A predicate of the library, on these arguments.
    Library(Functor),
    /// An inner loop starts again and again.
    Restarts,
}

/// A generator has no cause to name.
pub fn explain(judge: &Judge<'_>, mut ruling: Ruling, found: &EndlessLoop, is_generator: bool) -> Ruling {
    let ([first, second], clause) = (found.calls.each_ref().map(|call| &call.term), found.endless.clause);
    let entry = &judge.checked.program.predicates[found.endless.entry];
    let (functor, is_users) = (first.functor().unwrap_or(entry.functor), entry.origin == Origin::User);
    let is_shown = is_users && first.size().max(second.size()) <= LARGEST_SHOWN;
    ruling.places.extend(clause.map(|clause| judge.clauses.written(clause).place.clone()));
    let step = (is_shown && first != second).then(|| Reason::LeadsTo(first.clone(), second.clone()));
    ruling.reasons.extend(step);
    let own = clause.filter(|&(predicate, _)| judge.checked.program.predicates[predicate].functor == functor);
    let (cause, mend) = match own.filter(|_| !found.endless.is_fruitful) {
        _ if is_generator => return ruling,
        Some(clause) if let Some(counter) = counter(judge, clause, first, second) => counter,
        Some(clause) if !found.endless.builds && is_left_recursive(judge, clause, first == second) => {
            (Runaway::LeftRecursion(functor), Some(Mend::ConsumeFirst))
        }
        _ if is_shown && first == second => (Runaway::SameCall(first.clone()), None),
        _ if is_users => (Runaway::Recursion(functor), None),
        _ => (Runaway::Library(entry.functor), None),
    };
    Ruling { summary: Summary::Loops(cause), mend, ..ruling }
}

/// The cause and the mend, if an integer argument runs away.
fn counter(
    judge: &Judge<'_>,
    clause: ClauseId,
    first: &Term,
    second: &Term,
) -> Option<(Runaway, Option<Mend>)> {
    let (clauses, own) = (&judge.checked.program.predicates[clause.0].clauses, judge.clauses.written(clause));
    let of_argument = |position: usize| {
        let (Term::Int(before), Term::Int(after), Term::Var(variable)) =
            (&first.args()[position], &second.args()[position], &own.head.args()[position])
        else {
            return None;
        };
        let bases = clauses.iter().filter_map(|clause| {
            if let Term::Int(base) = clause.head.args()[position] { Some(base) } else { None }
        });
        let ends = bases.filter(|base| base.cmp(after) == before.cmp(after)).minmax().into_option();
        (before != after).then_some((own.names[*variable as usize], after < before, ends))
    };
    let (name, falls, base) =
        (0..first.args().len()).filter_map(of_argument).min_by_key(|found| found.2.is_none())?;
    let (base, bound) = base.map(|(least, most)| if falls { (least, most) } else { (most, least) }).unzip();
    let guard = bound.map(|bound| Mend::Guard { counter: name, falls, bound });
    Some((Runaway::Counter { name, falls, base }, guard))
}

/// `repeats` says that the clause was seen to make the very call that it was given.
fn is_left_recursive(judge: &Judge<'_>, clause: ClauseId, repeats: bool) -> bool {
    let Clause { head, body, .. } = judge.clauses.written(clause);
    let takes_nothing_apart = head.args().iter().all(Term::is_var);
    let first = judge.checked.program.predicates[clause.0].body(clause.1).calls().next();
    let first = first.as_ref().and_then(Body::call);
    (repeats || takes_nothing_apart) && first.is_some_and(|first| first.same_root(head) && first != body)
}
