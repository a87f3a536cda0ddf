//! A loop in words, with its mend where that is plain.

use super::Judge;
use crate::check::ending::Loop;
use crate::check::symbolic::ClauseId;
use crate::program::{Clause, Origin};
use crate::session::verdicts::{Holds, Ruling};
use crate::term::Term;

const LARGEST_SHOWN: usize = 40;

pub fn explain(judge: &Judge<'_>, mut ruling: Ruling, found: &Loop) -> Ruling {
    let ([first, second], clause) = (found.calls.each_ref().map(|call| &call.term), found.endless.clause);
    let Some(functor) = first.functor() else { return ruling };
    let entry = &judge.checked.program.predicates[found.endless.entry];
    let is_users = entry.origin == Origin::User;
    let is_shown = is_users && first.size().max(second.size()) <= LARGEST_SHOWN;
    let show = |call: &Term| judge.checked.show(call);
    ruling.places.extend(clause.map(|clause| judge.clauses.written(clause).place.clone()));
    let step = || format!("{} leads to {}, and every such call to another.", show(first), show(second));
    ruling.reasons.extend((is_shown && first != second).then(step));
    if ruling.is_generator {
        let is_general = ruling.flows == Holds::Yes;
        ruling.summary =
            if is_general { "flows: its answers never end" } else { "has endless answers" }.into();
        return ruling;
    }
    let own = clause.filter(|&(predicate, _)| judge.checked.program.predicates[predicate].functor == functor);
    let (cause, mend) = match own.filter(|_| !found.endless.is_fruitful) {
        Some(clause) if let Some(counter) = counter(judge, clause, first, second) => counter,
        Some(clause) if !found.endless.builds && is_left_recursive(judge, clause, first == second) => {
            let mend = "Put a goal that consumes some input before the recursive call.";
            (format!("{functor} is left-recursive"), Some(mend.into()))
        }
        _ if is_shown && first == second => (format!("{} calls itself again", show(first)), None),
        _ if is_users => (format!("each call of {functor} makes another"), None),
        _ if entry.functor.arity == 0 => (format!("nothing stops {}", entry.functor), None),
        _ => (format!("{} is given too little to stop it", entry.functor), None),
    };
    let verb = if ruling.flows == Holds::No { "searches for ever" } else { "does not end" };
    (ruling.summary, ruling.mend) = (format!("{verb}: {cause}"), mend);
    ruling
}

/// The cause and the mend, if an integer argument runs away.
fn counter(
    judge: &Judge<'_>,
    (predicate, number): ClauseId,
    first: &Term,
    second: &Term,
) -> Option<(String, Option<String>)> {
    let clauses = &judge.checked.program.predicates[predicate].clauses;
    let of_argument = |position: usize| {
        let (Term::Int(before), Term::Int(after), Term::Var(variable)) =
            (&first.args()[position], &second.args()[position], &clauses[number].head.args()[position])
        else {
            return None;
        };
        let bases = clauses.iter().filter_map(|clause| {
            if let Term::Int(base) = clause.head.args()[position] { Some(base) } else { None }
        });
        let passed: Vec<i64> = bases.filter(|base| base.cmp(after) == before.cmp(after)).collect();
        let ends = passed.iter().copied().min().zip(passed.iter().copied().max());
        (before != after).then_some((clauses[number].names[*variable as usize], after < before, ends))
    };
    let (name, falls, base) =
        (0..first.args().len()).filter_map(of_argument).min_by_key(|own| own.2.is_none())?;
    let (name, (side, test, verb)) =
        (name.name(), if falls { ("below", ">", "falls") } else { ("above", "<", "rises") });
    Some(match base {
        Some((least, greatest)) => {
            let (last, first) = if falls { (least, greatest) } else { (greatest, least) };
            let mend = format!("Start the body of this clause with the guard {name} {test} {first}.");
            (format!("nothing stops {name} {side} {last}"), Some(mend))
        }
        None => (format!("nothing stops {name} as it {verb}"), None),
    })
}

/// `repeats` says that the clause was seen to make the very call that it was given.
fn is_left_recursive(judge: &Judge<'_>, clause: ClauseId, repeats: bool) -> bool {
    let Clause { head, body, .. } = judge.clauses.written(clause);
    let takes_nothing_apart = head.args().iter().all(|arg| matches!(arg, Term::Var(_)));
    let calls = judge.checked.program.calls(body, Origin::User);
    let first = calls.first().and_then(|call| call.goal.as_ref());
    (repeats || takes_nothing_apart) && first.is_some_and(|first| first.same_root(head) && first != body)
}
