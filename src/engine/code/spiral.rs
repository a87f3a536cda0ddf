//! Quick signs that a call of an inductive predicate is not one that Prolog would repeat for ever.

use super::{Advice, Near, Path, Procedure, frame};
use crate::engine::store::{Cell, View, tag};
use crate::program::{ArgumentSet, Clause, Predicate, positions};
use crate::term::{Symbol, Term};

/// A call is no spiral if the values in both of these slots have one of the `tags`, a bit each.
#[derive(Clone, Copy)]
pub struct Sign {
    pub slots: [Near; 2],
    pub tags: u16,
}

impl Sign {
    /// It goes by a counter, or else by arguments that are `likely` to be bound if they suffice.
    pub(super) fn of(advice: &Advice, counters: ArgumentSet, likely: ArgumentSet) -> Sign {
        let slot = |position: usize| (frame::HEADER + position) as Near;
        if let Some(counter) = positions(counters).next() {
            return Sign { slots: [slot(counter); 2], tags: 1 << tag::INT };
        }
        let roots = |paths: &Vec<Path>| -> ArgumentSet {
            paths
                .iter()
                .filter(|path| path.len() == 1 && path[0] < 64)
                .fold(0, |all, path| all | 1 << path[0])
        };
        let any = advice.constructs.iter().map(roots).fold(0, |all, own| all | own);
        let pairs = positions(any).flat_map(|one| positions(any).map(move |other| [one, other]));
        let set = |[one, other]: [usize; 2]| -> ArgumentSet { 1 << one | 1 << other };
        let enough =
            pairs.filter(|&pair| advice.constructs.iter().all(|paths| roots(paths) & set(pair) != 0));
        match enough.min_by_key(|&pair| ((set(pair) & !likely).count_ones(), set(pair).count_ones())) {
            Some(pair) => Sign { slots: pair.map(slot), tags: !(1 << tag::REF) },
            None => Sign { slots: [0; 2], tags: 0 },
        }
    }
}

impl Procedure {
    /// Whether the call leaves unbound all that some recursive clause constructs, and has no counter.
    /// `slot` gives the content of a slot of its frame.
    #[inline(always)]
    pub fn may_spiral(&self, view: View<'_>, slot: impl Fn(usize) -> Cell) -> bool {
        let is_unbound = |path: &Path| {
            let inner = |term, &index: &u32| view.argument(term, index as usize).unwrap_or(term);
            path[1..].iter().fold(view.deref(slot(frame::HEADER + path[0] as usize)), inner).is_ref()
        };
        !self.counters.iter().any(|counter| view.deref(slot(counter as usize)).is_int())
            && self.advice.constructs.iter().any(|paths| paths.iter().all(is_unbound))
    }
}

/// For a predicate that recurs only by calling itself: the arguments that each such call moves the same way.
pub fn counters(predicate: &Predicate) -> ArgumentSet {
    let counts = |&position: &usize| {
        let mut ways = predicate.clauses.iter().flat_map(|clause| {
            let calls = clause.body.subterms().filter_map(Term::parts);
            calls.filter(|call| call.0 == predicate.functor.name).map(move |(_, args)| {
                goes_up(clause, &clause.head.args()[position], args.get(position)?)
                    .filter(|_| args.len() == clause.head.args().len())
            })
        });
        ways.next().flatten().is_some_and(|first| ways.all(|way| way == Some(first)))
    };
    (0..predicate.functor.arity.min(64) as usize).filter(counts).map(|position| 1 << position).sum()
}

/// `None` unless the variable `new` is always `old` plus or minus a positive integer.
fn goes_up(clause: &Clause, old: &Term, new: &Term) -> Option<bool> {
    let &Term::Var(variable) = new else { return None };
    let way = |goal: &Term| {
        let ("is", [result, expression]) = goal.parts().map(|(name, args)| (name.name(), args))? else {
            return None;
        };
        match expression.parts().map(|(name, args)| (name.name(), args))? {
            (sign @ ("+" | "-"), [from, Term::Int(1..)]) if result == new && from == old => Some(sign == "+"),
            _ => None,
        }
    };
    // Inside a branch, nothing else must be able to give it a value.
    let uses =
        clause.head.variables().chain(clause.body.variables()).filter(|&used| used == variable).count();
    if uses == 2 {
        clause.body.subterms().find_map(way)
    } else {
        clause.body.operands(Symbol::COMMA).find_map(way)
    }
}
