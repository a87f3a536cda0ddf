//! What a path knows beyond its bindings.

use rustc_hash::FxHashMap;

use super::store::{Mark, Store};
use super::{Class, Comparison};
use crate::check::Spent;
use crate::program::Builtin;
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
    pub(super) fn resolved(&self, store: &Store<'_>) -> Result<Fact, Spent> {
        let of = |term| store.resolve(term);
        Ok(match self {
            Fact::Either(tests) => Fact::Either(
                tests
                    .iter()
                    .map(|test| mapped(test, |side| store.resolve(side)))
                    .collect::<Result<_, _>>()?,
            ),
            Fact::Computed(result, expression) => Fact::Computed(of(result)?, of(expression)?),
            Fact::Answered(node, goal) => Fact::Answered(*node, of(goal)?),
            Fact::Inside { part, whole } => Fact::Inside { part: of(part)?, whole: of(whole)? },
            Fact::Among { sorted, list } => Fact::Among { sorted: of(sorted)?, list: of(list)? },
            Fact::Cells { list, count, tail } => {
                Fact::Cells { list: of(list)?, count: of(count)?, tail: of(tail)? }
            }
        })
    }
}

fn mapped(test: &Comparison, mut map: impl FnMut(&Term) -> Result<Term, Spent>) -> Result<Comparison, Spent> {
    Ok(Comparison::new(map(&test.sides[0])?, test.test, map(&test.sides[1])?))
}

/// The instances that a cut has taken away from an alternative: those in which `subjects` unify with
/// `shapes` and pass `tests`. The variables of `shapes` and `tests` are its own.
#[derive(Clone)]
pub(super) struct Exclusion {
    subjects: Vec<Term>,
    shapes: Vec<Term>,
    tests: Vec<Comparison>,
}

/// Whether a path is spared by an [`Exclusion`].
pub(super) enum Spared {
    Yes,
    No,
    /// Exactly if one of these is true.
    If(Vec<Comparison>),
    Perhaps,
}

impl Exclusion {
    /// The instances at `mark` that come as far as the store is now, by way of `facts`.
    pub fn since(mark: Mark, store: &Store<'_>, facts: &[Fact]) -> Result<Option<Exclusion>, Spent> {
        let (mut computed, mut tests) = (FxHashMap::<u32, Term>::default(), Vec::new());
        for fact in facts {
            let expand = |term: &Term| {
                let value = |variable| computed.get(&variable).cloned().unwrap_or(Term::Var(variable));
                store.resolve_with(term, value)
            };
            match fact {
                Fact::Either(only) if only.len() == 1 => tests.push(mapped(&only[0], expand)?),
                Fact::Computed(own @ Term::Var(result), expression) if store.root(own) == own => {
                    let expression = expand(expression)?;
                    computed.insert(*result, expression);
                }
                _ => return Ok(None),
            }
        }
        let mut given: Vec<u32> = store.refined_since(mark).collect();
        let values: Vec<Term> =
            given.iter().map(|&variable| store.resolve(&Term::Var(variable))).collect::<Result<_, _>>()?;
        if values.iter().flat_map(Term::variables).any(|variable| computed.contains_key(&variable)) {
            return Ok(None);
        }
        let mentioned =
            values.iter().chain(tests.iter().flat_map(|test| &test.sides)).flat_map(Term::variables);
        given.extend(mentioned.filter(|&variable| store.was_given(variable, mark)));
        given.sort_unstable();
        given.dedup();
        let subjects: Vec<Term> = given.into_iter().map(Term::Var).collect();
        let shapes = subjects.iter().map(|subject| store.resolve(subject)).collect::<Result<_, _>>()?;
        Ok(Some(Exclusion { subjects, shapes, tests }))
    }

    pub fn takes_all(&self) -> bool {
        self.subjects.is_empty() && self.tests.is_empty()
    }

    pub fn spares(&self, store: &Store<'_>) -> Result<Spared, Spent> {
        let (mut values, mut tests) = (FxHashMap::<u32, &Term>::default(), Vec::new());
        // Each pair is a part of a shape and a term, or else two terms that must be the same.
        let mut todo: Vec<(&Term, &Term, bool)> =
            self.shapes.iter().zip(&self.subjects).map(|(shape, subject)| (shape, subject, true)).collect();
        let is_number = |term: &Term| match store.variable_class(term) {
            Some(class) => class == Class::Number,
            None => matches!(term, Term::Int(_)),
        };
        let mut is_open = false;
        while let Some((shape, term, is_shape)) = todo.pop() {
            store.work.spend(2)?;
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
                    (true, true) => tests.push(Comparison::new(shape.clone(), Builtin::Equal, term.clone())),
                    (true, _) | (_, true) if other.functor().is_some() => return Ok(Spared::Yes),
                    _ => is_open = true,
                },
                _ => return Ok(Spared::Yes),
            }
        }
        if is_open {
            return Ok(Spared::Perhaps);
        }
        let unknown = Term::apply(Symbol::SLASH, [Term::Int(1), Term::Int(2)]);
        for test in &self.tests {
            let value = |variable: u32| (*values.get(&variable).unwrap_or(&&unknown)).clone();
            let test = mapped(test, |side| store.resolve(&side.map_variables(value)))?;
            match test.outcome() {
                Some(false) => return Ok(Spared::Yes),
                Some(true) => {}
                None if store.class_of(&test.sides[0])?.max(store.class_of(&test.sides[1])?)
                    > Class::Whole =>
                {
                    return Ok(Spared::Perhaps);
                }
                None => tests.push(test),
            }
        }
        Ok(if tests.is_empty() {
            Spared::No
        } else {
            Spared::If(tests.iter().map(Comparison::opposite).collect())
        })
    }
}
