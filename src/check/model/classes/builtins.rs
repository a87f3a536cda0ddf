//! What tests and arithmetic come to on classes of terms. Each function says whether the path goes on.

use super::goals::Later;
use super::pattern::is_fractional;
use super::{Class, Classes, Comparison, Fact};
use crate::analysis::order::{self, EQUAL, GREATER, Orders};
use crate::analysis::symbolic::{Estimate, Run, Sign, Task};
use crate::program::builtin::varies;
use crate::program::{Builtin as B, Origin};
use crate::term::{Functor, Symbol, Term};

impl Run<'_, Classes<'_>> {
    /// For a query whose numbers are integers.
    pub(super) fn may_raise(&self, builtin: B, args: &[Term]) -> bool {
        let value = |variable: u32| match self.store.stands_for(variable) {
            Class::Number => Sign::Any.into(),
            _ => Estimate::Unsure,
        };
        let is_risky =
            |expression: &Term| Estimate::of(&self.store.resolve(expression), value) == Estimate::Unsure;
        let may_start_list = |list: &Term| {
            self.is_free(list)
                || matches!(self.store.root(list).parts(), Some((Symbol::NIL, []) | (Symbol::CONS, [_, _])))
        };
        match builtin {
            B::Is => is_risky(&args[1]),
            _ if builtin.is_comparison() => args.iter().any(is_risky),
            B::Unify | B::UnifyWithOccursCheck | B::CopyTerm | B::Finite | B::FiniteNest | B::SkipList => {
                false
            }
            B::IsOpen | B::AreUnfinished | B::HasRun | B::LazyVariables | B::Write | B::Variant => false,
            B::Phrase => {
                self.store.root(&args[0]).functor().is_none() || !args[1..3].iter().all(may_start_list)
            }
            B::List => !may_start_list(&args[0]),
            B::MustBe => match (self.spelling(&args[0]), self.store.root(&args[1])) {
                (Some(("integer", 0)), term) => self.class_of(term) != Class::Number,
                (Some(("nonneg", 0)), Term::Int(0..)) => false,
                _ => true,
            },
            _ => !builtin.is_test(),
        }
    }

    fn spelling(&self, term: &Term) -> Option<(&'static str, u32)> {
        self.store.root(term).functor().map(Functor::spelling)
    }

    /// `None` if it makes a goal that is not known well enough.
    pub(super) fn builtin(&mut self, builtin: B, args: &[Term]) -> Option<bool> {
        let sum = |left: &Term, right: &Term| Term::named("+", [left.clone(), right.clone()]);
        Some(match builtin {
            B::Unify | B::UnifyWithOccursCheck => self.unify(&args[0], &args[1]),
            B::Is => self.compute(&args[0], &args[1]),
            _ if builtin.is_comparison() => self.compare(&args[0], order::accepted_by(builtin)?, &args[1]),
            B::Identical => self.identical(&args[0], &args[1]),
            B::Distinct => {
                self.negate();
                self.then(Task::Own(Later::Builtin(B::Identical, Term::apply(Symbol::UNIFY, args.to_vec()))));
                true
            }
            B::Before | B::After | B::NotAfter | B::NotBefore | B::Variant | B::Cyclic | B::SameCell => {
                self.give([], Class::Any)
            }
            _ if builtin.is_test() => self.has_type(builtin, &args[0]),
            B::Succ => {
                self.are_integers(args)
                    && self.is_at_least(&args[0], 0)
                    && self.compare(&args[1], EQUAL, &sum(&args[0], &Term::Int(1)))
            }
            B::Plus => self.are_integers(args) && self.compare(&args[2], EQUAL, &sum(&args[0], &args[1])),
            B::MustBe => self.must_be(&args[0], &args[1]),
            B::Throw | B::Halt => false,
            B::Write | B::PortrayClause | B::PutChar | B::Tab | B::Format => true,
            B::Stream | B::List | B::ListEnd | B::Finite | B::FiniteNest => true,
            B::IsOpen | B::HasRun | B::AreUnfinished if self.domain.is_lazy => self.give([], Class::Any),
            B::IsOpen => false,
            B::HasRun => self.has_type(B::Nonvar, &args[0]),
            B::AreUnfinished => {
                let lists = self.store.resolve(&args[0]);
                lists.elements().0.iter().all(|list| self.class_of(list) > Class::Ground)
                    && self.give([], Class::Any)
            }
            _ => return self.on_structures(builtin, args),
        })
    }

    /// `expression` and its class, once it has been evaluated. `None` if that is sure to raise an error.
    fn evaluated(&mut self, expression: &Term) -> Option<(Term, Class)> {
        let mut expression = self.store.resolve(expression);
        if varies(&expression) {
            self.domain.doubts += 1;
            // Each occurrence has a value of its own.
            let draw = |part: &Term, args: &mut [Term]| {
                let part = part.rebuilt(args);
                let class = if args.is_empty() { Class::Ground } else { Class::Number };
                if varies(&part) { self.store.fresh(class) } else { part }
            };
            expression = expression.fold(|_| true, draw);
        }
        let Classes { clauses, question, .. } = self.domain;
        let least = || if clauses.is_whole(question) { Class::Whole } else { Class::Ground };
        for variable in expression.variables() {
            match self.store.stands_for(variable) {
                Class::Free => return None,
                Class::Rigid | Class::Any => self.store.narrow(variable, least()),
                _ => {}
            }
        }
        let class = self.class_of(&expression);
        Some((expression, class))
    }

    fn compute(&mut self, result: &Term, expression: &Term) -> bool {
        let Some((expression, class)) = self.evaluated(expression) else { return false };
        if let Some(value) = Estimate::constant(&expression) {
            return self.unify(result, &Term::Int(value));
        }
        let is_whole = class <= Class::Whole;
        if is_whole && self.class_of(result) == Class::Number {
            return self.compare(result, EQUAL, &expression);
        }
        let rounds = matches!(
            self.spelling(&expression),
            Some(
                ("truncate" | "integer" | "round" | "floor" | "ceiling", 1)
                    | ("//" | "mod" | "rem" | "div", 2)
            )
        );
        let value = self.store.fresh(if is_whole || rounds { Class::Number } else { Class::Ground });
        self.domain.doubts += u32::from(!self.is_free(result) || !is_whole);
        self.domain.facts.extend(is_whole.then(|| Fact::Computed(value.clone(), expression)));
        self.unify(result, &value)
    }

    fn compare(&mut self, left: &Term, accepted: Orders, right: &Term) -> bool {
        let Some((left, right)) = self.evaluated(left).zip(self.evaluated(right)) else { return false };
        let (class, comparison) = (left.1.max(right.1), Comparison { sides: [left.0, right.0], accepted });
        match comparison.outcome() {
            Some(holds) => return holds,
            None if class <= Class::Whole => self.domain.facts.push(Fact::Either(vec![comparison])),
            None => self.domain.doubts += 1,
        }
        true
    }

    pub(super) fn is_at_least(&mut self, term: &Term, least: usize) -> bool {
        self.compare(term, GREATER | EQUAL, &Term::Int(least as i64))
    }

    /// They are afterwards, in a way that may fail.
    pub(super) fn are_integers<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> bool {
        self.domain.doubts += 1;
        terms.into_iter().all(|term| self.is_integer(term))
    }

    fn is_integer(&mut self, term: &Term) -> bool {
        self.narrow(term, Class::Number);
        matches!(self.store.root(term), Term::Var(_) | Term::Int(_) | Term::Big(_))
    }

    /// It raises an error or succeeds.
    pub(super) fn must_be(&mut self, kind: &Term, term: &Term) -> bool {
        let least = match self.spelling(kind) {
            Some(("integer", 0)) => None,
            Some(("nonneg", 0)) => Some(0),
            Some(("positive_integer", 0)) => Some(1),
            Some(("list" | "nonvar" | "callable", 0)) => return !self.is_free(term),
            Some(("ground" | "atom" | "atomic" | "number", 0)) => {
                self.narrow(term, Class::Ground);
                return true;
            }
            _ => return true,
        };
        !self.is_free(term)
            && self.is_integer(term)
            && least.is_none_or(|least| self.is_at_least(term, least))
    }

    fn identical(&mut self, left: &Term, right: &Term) -> bool {
        let (left, right) = (self.store.resolve(left), self.store.resolve(right));
        if left == right {
            return true;
        }
        let classes = [self.class_of(&left), self.class_of(&right)];
        self.domain.doubts += u32::from(classes[0].max(classes[1]) > Class::Ground);
        // The library's tests for `inf` are of numbers, and this one is no integer.
        let is_unbounded =
            self.site.origin == Origin::Core && classes[0] == Class::Whole && is_fractional(&right);
        self.domain.facts.extend(is_unbounded.then(|| Fact::Either(Vec::new())));
        !classes.contains(&Class::Free) && self.unify(&left, &right)
    }

    fn has_type(&mut self, test: B, term: &Term) -> bool {
        let (root, class) = (self.store.root(term), self.variable_class(term));
        let outcome = match (class, test) {
            (Some(Class::Any), _) => None,
            (Some(Class::Free), _) => Some(test == B::Var),
            (_, B::Var | B::Nonvar) => Some(test == B::Nonvar),
            (Some(Class::Number), B::Integer | B::Float) => None,
            (Some(Class::Number), _) => Some(matches!(test, B::Number | B::Atomic)),
            (Some(_), _) => None,
            (None, B::Atom) => Some(matches!(root, Term::Atom(_))),
            (None, B::Number) => Some(root.is_number()),
            (None, B::Integer) => Some(matches!(root, Term::Int(_) | Term::Big(_))),
            (None, B::Float) => Some(matches!(root, Term::Float(_))),
            (None, B::String) => Some(matches!(root, Term::Text(_))),
            (None, B::Atomic) => Some(root.args().is_empty()),
            (None, B::Compound) => Some(!root.args().is_empty()),
            (None, _) => Some(root.functor().is_some()),
        };
        outcome.unwrap_or_else(|| match test {
            B::Number if class == Some(Class::Whole) => self.are_integers([term]),
            B::Integer => self.are_integers([term]),
            B::Atom | B::Number | B::Float | B::String | B::Atomic => self.give([term], Class::Ground),
            _ => self.give([], Class::Any),
        })
    }
}
