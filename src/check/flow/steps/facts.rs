//! What a world has settled about how its values compare.

use std::cmp::Ordering;

use super::store::Store;
use crate::check::flow::system::Sort;
use crate::term::Term;

// Sets of outcomes of a comparison.
pub const LESS: u8 = 1;
pub const SAME: u8 = 2;
pub const MORE: u8 = 4;

/// What a world has settled about its values.
#[derive(Default)]
pub struct Facts {
    /// Two terms, whether they were compared by value, and the outcomes that are still possible.
    orders: Vec<(Term, Term, bool, u8)>,
    /// Each expression that has been evaluated, with its result.
    pub results: Vec<(Term, Term)>,
}

impl Facts {
    pub fn are_identical(&mut self, store: &mut Store<'_>, left: &Term, right: &Term) -> bool {
        self.compares(store, left, right, false, SAME)
    }

    /// Whether `next` is less than `counter`, by whole steps of which only finitely many can follow.
    pub fn counts_down(&self, store: &Store<'_>, counter: &Term, next: &Term) -> bool {
        let (counter, next) = (store.walk(counter), store.walk(next));
        if let (Term::Int(counter), Term::Int(next)) = (counter, next) {
            return (0..*counter).contains(next);
        }
        let is_less = |(expression, result): &(Term, Term)| {
            store.walk(result) == next
                && matches!(expression.parts(), Some((name, [from, Term::Int(1..)])) if name.name() == "-" && from == counter)
        };
        // What is not known to be an integer is compared by its value.
        let is_counter = |tested: &Term| {
            tested == counter
                || self.results.iter().any(|(expression, value)| expression == counter && value == tested)
        };
        let is_bounded = |order: &(Term, Term, bool, u8)| match order {
            (tested, Term::Int(_), true, possible) => is_counter(tested) && possible & LESS == 0,
            (Term::Int(_), tested, true, possible) => is_counter(tested) && possible & MORE == 0,
            _ => false,
        };
        self.results.iter().any(is_less) && self.orders.iter().any(is_bounded)
    }

    /// Whether comparing the two has one of the `wanted` outcomes.
    pub fn compares(
        &mut self,
        store: &mut Store<'_>,
        left: &Term,
        right: &Term,
        by_value: bool,
        wanted: u8,
    ) -> bool {
        let by_value = by_value || [left, right].iter().all(|side| store.sort(side) == Sort::Integer);
        let (left, right) = (store.resolve(left, Term::Var), store.resolve(right, Term::Var));
        match (&left, &right) {
            (Term::Int(left), Term::Int(right)) => return wanted & outcome(left.cmp(right)) != 0,
            _ if left == right => return wanted & SAME != 0,
            _ => store.afford(self.orders.len()),
        };
        let is_about = |one: &Term, other: &Term| {
            self.orders.iter().position(|order| (&order.0, &order.1, order.2) == (one, other, by_value))
        };
        let (known, wanted) = match (is_about(&left, &right), is_about(&right, &left)) {
            (Some(known), _) => (known, wanted),
            (_, Some(known)) => (known, wanted & SAME | (wanted & LESS) << 2 | (wanted & MORE) >> 2),
            _ => {
                let differ = !by_value && left.is_ground() && right.is_ground();
                self.orders.push((
                    left,
                    right,
                    by_value,
                    if differ { LESS | MORE } else { LESS | SAME | MORE },
                ));
                (self.orders.len() - 1, wanted)
            }
        };
        let possible = &mut self.orders[known].3;
        let holds = *possible & !wanted == 0 || *possible & wanted != 0 && store.script.decide();
        *possible &= if holds { wanted } else { !wanted };
        holds
    }
}

fn outcome(order: Ordering) -> u8 {
    match order {
        Ordering::Less => LESS,
        Ordering::Equal => SAME,
        Ordering::Greater => MORE,
    }
}
