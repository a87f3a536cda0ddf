//! One way for all tests on unknown data to come out. A goal is run once in each, and every cut is then exact.

use super::{Domain, Estimate, Run, Sign};
use crate::analysis::order::{self, EQUAL, GREATER, LESS, Orders};
use crate::program::builtin::varies;
use crate::term::Term;

struct TestedOrder {
    sides: [Term; 2],
    /// As numbers, or else in the standard order.
    by_value: bool,
    possible: Orders,
}

/// All of it survives backtracking, so that two clauses get the same answer to the same test.
#[derive(Default)]
pub struct Case {
    /// The outcome of each test that could go either way. Cases come in the order of a binary counter.
    outcomes: Vec<bool>,
    decided: usize,
    comparisons: Vec<TestedOrder>,
    /// Each expression that has been evaluated, with its result.
    pub results: Vec<(Term, Term)>,
}

impl Case {
    /// The outcome of a test that could go either way.
    pub fn decide(&mut self) -> bool {
        if self.decided == self.outcomes.len() {
            self.outcomes.push(true);
        }
        self.decided += 1;
        self.outcomes[self.decided - 1]
    }

    /// The next case, once a run in this one has ended.
    pub fn next(self) -> Option<Case> {
        let mut outcomes = self.outcomes;
        while !outcomes.pop()? {}
        outcomes.push(false);
        Some(Case { outcomes, ..Case::default() })
    }

    /// Each small integer whose value has been compared with that of `term`, and how `term` may stand to it.
    pub fn bounds(&self, term: &Term) -> impl Iterator<Item = (i64, Orders)> {
        self.comparisons.iter().filter(|own| own.by_value).filter_map(move |own| match &own.sides {
            [tested, Term::Int(bound)] if tested == term => Some((*bound, own.possible)),
            [Term::Int(bound), tested] if tested == term => Some((*bound, order::mirrored(own.possible))),
            _ => None,
        })
    }

    /// Whether `sides`, which may be in any of the orders `possible`, are in one that is `accepted`.
    fn compare(&mut self, sides: [Term; 2], by_value: bool, possible: Orders, accepted: Orders) -> bool {
        let find = |left: &Term, right: &Term| {
            let is_same =
                |own: &TestedOrder| own.by_value == by_value && own.sides.each_ref() == [left, right];
            self.comparisons.iter().position(is_same)
        };
        let (known, accepted) = match (find(&sides[0], &sides[1]), find(&sides[1], &sides[0])) {
            (Some(known), _) => (known, accepted),
            (_, Some(known)) => (known, order::mirrored(accepted)),
            _ => {
                self.comparisons.push(TestedOrder { sides, by_value, possible });
                (self.comparisons.len() - 1, accepted)
            }
        };
        let possible = self.comparisons[known].possible;
        let holds = possible & !accepted == 0 || possible & accepted != 0 && self.decide();
        self.comparisons[known].possible &= if holds { accepted } else { !accepted };
        holds
    }
}

/// A domain whose runs each take one [`Case`].
pub trait ByCases: Domain {
    fn case(&mut self) -> &mut Case;

    /// `None` unless `unknown` is an integer.
    fn sign(unknown: &Self::Unknown) -> Option<Sign>;

    /// An integer with this sign, or else any number.
    fn number(sign: Option<Sign>) -> Self::Unknown;
}

impl<D: ByCases> Run<'_, D> {
    /// The result of `expression`, which is the same each time, and how sure that is.
    pub fn evaluate(&mut self, expression: &Term) -> (Term, Estimate) {
        let expression = self.store.resolve(expression);
        let value = self.value(&expression);
        match value {
            Estimate::Known(known) => return (Term::Int(known), value),
            Estimate::Integer(_) if expression.args().is_empty() => return (expression, value),
            _ => {}
        }
        let results = &mut self.domain.case().results;
        self.store.work.affords(3 * expression.size() + results.len());
        if let Some((_, result)) = results.iter().find(|known| known.0 == expression && !varies(&expression))
        {
            return (result.clone(), value);
        }
        let result = self.store.fresh(D::number(value.sign()));
        results.push((expression, result.clone()));
        (result, value)
    }

    /// Whether two ground terms are in one of the `accepted` orders: as numbers, or else in the standard order.
    pub fn compares(&mut self, sides: [&Term; 2], by_value: bool, accepted: Orders) -> bool {
        let sides = sides.map(|side| self.store.resolve(side));
        let [left, right] = sides
            .each_ref()
            .map(|side| if side.args().is_empty() { self.value(side) } else { Estimate::Unsure });
        let (possible, by_value) = match left.orders(right) {
            _ if sides[0] == sides[1] => return accepted & EQUAL != 0,
            Some(only) if sides.iter().all(|side| matches!(side, Term::Int(_))) => {
                return accepted & only != 0;
            }
            Some(possible) => (possible, true),
            None if !by_value && sides.iter().all(Term::is_ground) => (LESS | GREATER, false),
            None => (LESS | EQUAL | GREATER, by_value),
        };
        self.store.work.affords(self.domain.case().comparisons.len());
        self.domain.case().compare(sides, by_value, possible, accepted)
    }

    fn value(&mut self, resolved: &Term) -> Estimate {
        let case = &*self.domain.case();
        Estimate::of(resolved, |variable| {
            match D::sign(self.store.stands_for(variable)).map(Estimate::from) {
                Some(Estimate::Integer(orders)) => {
                    let variable = Term::Var(variable);
                    let with_zero = case.bounds(&variable).filter(|&(bound, _)| bound == 0);
                    Estimate::Integer(with_zero.fold(orders, |orders, (_, tested)| orders & tested))
                }
                _ => Estimate::Unsure,
            }
        })
    }
}
