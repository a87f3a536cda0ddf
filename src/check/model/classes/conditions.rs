//! What a path knows beyond its bindings.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Class, Classes};
use crate::analysis::order::{EQUAL, GREATER, LESS, Orders};
use crate::analysis::symbolic::{Checkpoint, Estimate, Run, Store};
use crate::term::{Symbol, Term};

#[derive(Clone, Debug)]
pub enum Fact {
    /// One of these is true.
    Either(Vec<Comparison>),
    /// A variable was given the value of an expression.
    Computed(Term, Term),
    /// This goal is an answer of the node with this number.
    Answered(usize, Term),
    /// `part` is an argument of `whole`.
    Inside { part: Term, whole: Term },
    /// `sorted` is a list of some of the elements of `list`.
    Among { sorted: Term, list: Term },
    /// `list` is `count` cells and then `tail`.
    Cells { list: Term, count: Term, tail: Term },
}

impl Fact {
    fn map(&self, of: impl Fn(&Term) -> Term) -> Fact {
        match self {
            Fact::Either(tests) => Fact::Either(tests.iter().map(|test| test.map(&of)).collect()),
            Fact::Computed(result, expression) => Fact::Computed(of(result), of(expression)),
            Fact::Answered(node, goal) => Fact::Answered(*node, of(goal)),
            Fact::Inside { part, whole } => Fact::Inside { part: of(part), whole: of(whole) },
            Fact::Among { sorted, list } => Fact::Among { sorted: of(sorted), list: of(list) },
            Fact::Cells { list, count, tail } => {
                Fact::Cells { list: of(list), count: of(count), tail: of(tail) }
            }
        }
    }
}

/// A test between the values of two expressions, which are integers if the query's numbers are.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub sides: [Term; 2],
    pub accepted: Orders,
}

impl Comparison {
    pub fn opposite(&self) -> Comparison {
        Comparison { sides: self.sides.clone(), accepted: self.accepted ^ (LESS | EQUAL | GREATER) }
    }

    fn map(&self, of: impl Fn(&Term) -> Term) -> Comparison {
        Comparison { sides: self.sides.each_ref().map(of), accepted: self.accepted }
    }

    /// Its outcome, if both sides are constant.
    pub(super) fn outcome(&self) -> Option<bool> {
        let value = |side: usize| Estimate::constant(&self.sides[side]).map(Estimate::Known);
        Some(value(0)?.orders(value(1)?)? & self.accepted != 0)
    }
}

/// The instances that a cut has taken away from an alternative: those in which `subjects` unify with
/// `shapes` and pass `tests`. The variables of `shapes` and `tests` are its own.
pub(super) struct Exclusion {
    subjects: Vec<Term>,
    shapes: Vec<Term>,
    tests: Vec<Comparison>,
}

/// Whether a path is spared by an [`Exclusion`].
enum Spared {
    Yes,
    No,
    /// Exactly if one of these is true.
    If(Vec<Comparison>),
    Perhaps,
}

impl Exclusion {
    /// The instances at `checkpoint` that come as far as the store is now, by way of `facts`.
    pub fn since(checkpoint: Checkpoint, store: &Store<'_, Class>, facts: &[Fact]) -> Option<Exclusion> {
        let (mut computed, mut tests) = (FxHashMap::<u32, Term>::default(), Vec::new());
        for fact in facts {
            let value = |variable| computed.get(&variable).cloned().unwrap_or(Term::Var(variable));
            let expand = |term: &Term| store.resolve_with(term, value);
            match fact {
                Fact::Either(only) if only.len() == 1 => tests.push(only[0].map(expand)),
                Fact::Computed(own @ Term::Var(result), expression) if store.root(own) == own => {
                    let expression = expand(expression);
                    computed.insert(*result, expression);
                }
                _ => return None,
            }
        }
        let was_given =
            |&variable: &u32| store.stood_for(variable, checkpoint).is_some_and(|&own| own != Class::Free);
        let mut given: Vec<u32> = store.bound_since(checkpoint).filter(was_given).collect();
        let values: Vec<Term> = given.iter().map(|&variable| store.resolve(&Term::Var(variable))).collect();
        if values.iter().flat_map(Term::variables).any(|variable| computed.contains_key(&variable)) {
            return None;
        }
        let mentioned = values.iter().chain(tests.iter().flat_map(|test| &test.sides));
        given.extend(mentioned.flat_map(Term::variables).filter(was_given));
        let subjects: Vec<Term> = given.into_iter().sorted_unstable().dedup().map(Term::Var).collect();
        let shapes = subjects.iter().map(|subject| store.resolve(subject)).collect();
        Some(Exclusion { subjects, shapes, tests })
    }

    pub fn takes_all(&self) -> bool {
        self.subjects.is_empty() && self.tests.is_empty()
    }

    fn spares(&self, run: &Run<'_, Classes<'_>>) -> Spared {
        let (store, mut values, mut tests) = (&run.store, FxHashMap::<u32, &Term>::default(), Vec::new());
        // Each pair is a part of a shape and a term, or else two terms that must be the same.
        let mut todo: Vec<(&Term, &Term, bool)> =
            self.shapes.iter().zip(&self.subjects).map(|(shape, subject)| (shape, subject, true)).collect();
        let is_number =
            |term: &Term| matches!(term, Term::Int(_)) || store.unknown(term) == Some(&Class::Number);
        let mut is_open = false;
        while let Some((shape, term, is_shape)) = todo.pop().filter(|_| store.work.affords(2)) {
            let (shape, term) = (if is_shape { shape } else { store.root(shape) }, store.root(term));
            match (shape, term) {
                (Term::Var(own), _) if is_shape => match values.get(own) {
                    Some(earlier) => todo.push((earlier, term, false)),
                    None => drop(values.insert(*own, term)),
                },
                _ if shape.same_root(term) => {
                    todo.extend(shape.args().iter().zip(term.args()).map(|(own, arg)| (own, arg, is_shape)));
                }
                (Term::Var(_), other) | (other, Term::Var(_)) => match (is_number(shape), is_number(term)) {
                    (true, true) => {
                        tests.push(Comparison { sides: [shape.clone(), term.clone()], accepted: EQUAL })
                    }
                    (true, _) | (_, true) if other.functor().is_some() => return Spared::Yes,
                    _ => is_open = true,
                },
                _ => return Spared::Yes,
            }
        }
        if is_open {
            return Spared::Perhaps;
        }
        let unknown = Term::apply(Symbol::SLASH, [Term::Int(1), Term::Int(2)]);
        for test in &self.tests {
            let value = |variable: u32| (*values.get(&variable).unwrap_or(&&unknown)).clone();
            let test = test.map(|side| store.resolve(&side.map_variables(value)));
            match test.outcome() {
                Some(false) => return Spared::Yes,
                Some(true) => {}
                None if test.sides.iter().any(|side| run.class_of(side) > Class::Whole) => {
                    return Spared::Perhaps;
                }
                None => tests.push(test),
            }
        }
        let opposites = tests.iter().map(Comparison::opposite);
        if tests.is_empty() { Spared::No } else { Spared::If(opposites.collect()) }
    }
}

impl Run<'_, Classes<'_>> {
    /// Whether the cuts so far leave this path some instance.
    pub(super) fn may_be_spared(&self) -> bool {
        self.domain.exclusions.iter().all(|exclusion| !matches!(exclusion.spares(self), Spared::No))
    }

    /// What holds on this path, and whether every instance for which it holds comes this way.
    pub fn conditions(&self) -> (Vec<Fact>, bool) {
        let Classes { facts, exclusions, pattern, doubts, .. } = &self.domain;
        let mut facts: Vec<Fact> =
            facts.iter().map(|fact| fact.map(|term| self.store.resolve(term))).collect();
        let is_as_given = |(variable, &class): (u32, &Class)| {
            class == Class::Free || *self.store.root(&Term::Var(variable)) == Term::Var(variable)
        };
        let mut is_sure = *doubts == 0 && (0..).zip(&pattern.classes).all(is_as_given);
        for exclusion in exclusions {
            match exclusion.spares(self) {
                Spared::Yes => {}
                Spared::If(tests) => facts.push(Fact::Either(tests)),
                Spared::No | Spared::Perhaps => is_sure = false,
            }
        }
        (facts, is_sure)
    }
}
