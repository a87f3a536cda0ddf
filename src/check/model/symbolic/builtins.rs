//! What tests and arithmetic come to on classes of terms.

use super::arithmetic::{constant, is_fractional, is_total, rounds};
use super::run::{Event, Run, Site, Task};
use super::{Class, Comparison, Fact, Obstacle};
use crate::check::Spent;
use crate::check::features::varies;
use crate::program::{Builtin as B, Origin};
use crate::term::{Functor, Symbol, Term};

impl Run<'_> {
    /// For a query whose numbers are integers.
    pub(super) fn may_raise(&self, builtin: B, args: &[Term]) -> Result<bool, Spent> {
        let is_risky = |expression: &Term| {
            let is_safe =
                |part: &Term| is_total(part) || self.store.variable_class(part) == Some(Class::Number);
            Ok::<_, Spent>(!self.store.resolve(expression)?.subterms().all(is_safe))
        };
        Ok(match builtin {
            B::Is => is_risky(&args[1])?,
            _ if builtin.is_comparison() => is_risky(&args[0])? || is_risky(&args[1])?,
            B::Unify | B::UnifyWithOccursCheck | B::CopyTerm | B::Finite | B::FiniteNest | B::SkipList => {
                false
            }
            B::IsOpen | B::AreUnfinished | B::HasRun | B::LazyVariables | B::Write | B::Variant => false,
            B::Phrase => {
                self.store.root(&args[0]).functor().is_none()
                    || !args[1..3].iter().all(|list| self.may_start_list(list))
            }
            B::List => !self.may_start_list(&args[0]),
            B::MustBe => {
                match (self.store.root(&args[0]).functor().map(Functor::spelling), self.store.root(&args[1]))
                {
                    (Some(("integer", 0)), term) => self.store.class_of(term)? != Class::Number,
                    (Some(("nonneg", 0)), Term::Int(0..)) => false,
                    _ => true,
                }
            }
            _ => !builtin.is_test(),
        })
    }

    fn may_start_list(&self, list: &Term) -> bool {
        self.store.variable_class(list) == Some(Class::Free)
            || matches!(self.store.root(list).parts(), Some((Symbol::NIL, []) | (Symbol::CONS, [_, _])))
    }

    pub(super) fn builtin(
        &mut self,
        builtin: B,
        args: &[Term],
        site: Site,
    ) -> Result<Option<Event>, Obstacle> {
        match builtin {
            B::Unify | B::UnifyWithOccursCheck => self.unify(&args[0], &args[1])?,
            B::Is => self.compute(&args[0], &args[1])?,
            _ if builtin.is_comparison() => self.compare(&args[0], builtin, &args[1])?,
            B::Identical => self.identical(&args[0], &args[1], site)?,
            B::Distinct => {
                let same =
                    Task::Builtin(B::Identical, Term::apply(Symbol::UNIFY, args.iter().cloned()), site);
                self.branch(same, Task::Fail, Task::Goal(Term::TRUE, site));
            }
            B::Before | B::After | B::NotAfter | B::NotBefore | B::Variant | B::Cyclic | B::SameCell => {
                self.progress.doubts += 1;
            }
            _ if builtin.is_test() => self.has_type(builtin, &args[0])?,
            B::Succ => {
                self.are_numbers(args)?;
                self.compare(&args[0], B::AtLeast, &Term::Int(0))?;
                self.compare(&args[1], B::Equal, &Term::named("+", [args[0].clone(), Term::Int(1)]))?;
            }
            B::Plus => {
                self.are_numbers(args)?;
                self.compare(&args[2], B::Equal, &Term::named("+", args[..2].iter().cloned()))?;
            }
            B::MustBe => self.must_be(&args[0], &args[1])?,
            B::Throw | B::Halt => self.fail(),
            B::Write | B::PortrayClause | B::PutChar | B::Tab | B::Format => return Ok(Some(Event::Writes)),
            B::Stream | B::List | B::ListEnd | B::Finite | B::FiniteNest => {}
            B::IsOpen | B::HasRun | B::AreUnfinished if self.is_lazy => self.progress.doubts += 1,
            B::IsOpen => self.fail(),
            B::HasRun => self.has_type(B::Nonvar, &args[0])?,
            B::AreUnfinished => {
                self.progress.doubts += 1;
                for list in self.store.resolve(&args[0])?.elements().0 {
                    self.has_failed |= self.store.class_of(list)? <= Class::Ground;
                }
            }
            _ => return self.on_structures(builtin, args, site).map(|()| None),
        }
        Ok(None)
    }

    /// `expression` and its class, once it has been evaluated without an error.
    fn evaluated(&mut self, expression: &Term) -> Result<(Term, Class), Spent> {
        let mut expression = self.store.resolve(expression)?;
        if varies(&expression) {
            self.progress.doubts += 1;
            // Each occurrence has a value of its own.
            let draw = |part: &Term, args: &mut [Term]| {
                let part =
                    part.parts().map_or(part.clone(), |(name, _)| Term::apply(name, args.iter().cloned()));
                let class = if args.is_empty() { Class::Ground } else { Class::Number };
                if varies(&part) { self.store.fresh(class) } else { part }
            };
            expression = expression.fold(|_| true, draw);
        }
        let class_of = |variable| self.store.variable_class(&Term::Var(variable));
        if let Some(widest) =
            expression.variables().filter_map(class_of).max().filter(|&class| class > Class::Ground)
        {
            self.has_failed |= widest == Class::Free;
            let is_whole = self.clauses.is_whole(&self.question.goal);
            for variable in expression.variables().map(Term::Var) {
                if self.store.variable_class(&variable) > Some(Class::Ground) {
                    self.store.narrow(&variable, if is_whole { Class::Whole } else { Class::Ground })?;
                }
            }
        }
        let class = self.store.class_of(&expression)?;
        Ok((expression, class))
    }

    fn compute(&mut self, result: &Term, expression: &Term) -> Result<(), Spent> {
        let (expression, class) = self.evaluated(expression)?;
        if let Some(value) = constant(&expression) {
            return self.unify(result, &Term::Int(value));
        }
        if class <= Class::Whole && self.store.class_of(result)? == Class::Number {
            return self.compare(result, B::Equal, &expression);
        }
        let is_new = self.store.variable_class(result) == Some(Class::Free);
        let value = self.store.fresh(if class <= Class::Whole || rounds(&expression) {
            Class::Number
        } else {
            Class::Ground
        });
        self.progress.doubts += u32::from(!is_new || class > Class::Whole);
        self.facts.extend((class <= Class::Whole).then(|| Fact::Computed(value.clone(), expression)));
        self.unify(result, &value)
    }

    pub(super) fn compare(&mut self, left: &Term, test: B, right: &Term) -> Result<(), Spent> {
        let ((left, left_class), (right, right_class)) = (self.evaluated(left)?, self.evaluated(right)?);
        let comparison = Comparison::new(left, test, right);
        match comparison.outcome() {
            Some(holds) => self.has_failed |= !holds,
            None if left_class.max(right_class) <= Class::Whole => {
                self.facts.push(Fact::Either(vec![comparison]))
            }
            None => self.progress.doubts += 1,
        }
        Ok(())
    }

    /// They are integers afterwards, in a way that may fail.
    pub(super) fn are_numbers(&mut self, terms: &[Term]) -> Result<(), Spent> {
        self.progress.doubts += 1;
        terms.iter().try_for_each(|term| self.is_integer(term))
    }

    fn is_integer(&mut self, term: &Term) -> Result<(), Spent> {
        self.has_failed |= !matches!(self.store.root(term), Term::Var(_) | Term::Int(_) | Term::Big(_));
        self.store.narrow(term, Class::Number)
    }

    /// It raises an error or succeeds.
    pub(super) fn must_be(&mut self, kind: &Term, term: &Term) -> Result<(), Spent> {
        let least = match self.store.root(kind).functor().map(Functor::spelling) {
            Some(("integer", 0)) => None,
            Some(("nonneg", 0)) => Some(0),
            Some(("positive_integer", 0)) => Some(1),
            Some(("ground" | "atom" | "atomic" | "number", 0)) => {
                return self.store.narrow(term, Class::Ground);
            }
            Some(("list" | "nonvar" | "callable", 0)) => {
                self.has_failed |= self.store.variable_class(term) == Some(Class::Free);
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.has_failed |= self.store.variable_class(term) == Some(Class::Free);
        self.is_integer(term)?;
        least.map_or(Ok(()), |least| self.compare(term, B::AtLeast, &Term::Int(least)))
    }

    fn identical(&mut self, left: &Term, right: &Term, site: Site) -> Result<(), Spent> {
        let (left, right) = (self.store.resolve(left)?, self.store.resolve(right)?);
        let classes = [self.store.class_of(&left)?, self.store.class_of(&right)?];
        if left == right {
            return Ok(());
        }
        self.has_failed |= classes.contains(&Class::Free);
        self.progress.doubts += u32::from(classes[0].max(classes[1]) > Class::Ground);
        // The library's tests for `inf` are of numbers, and this one is no integer.
        let is_unbounded = site.origin == Origin::Core && classes[0] == Class::Whole && is_fractional(&right);
        self.facts.extend(is_unbounded.then(|| Fact::Either(Vec::new())));
        self.unify(&left, &right)
    }

    fn has_type(&mut self, test: B, term: &Term) -> Result<(), Spent> {
        let root = self.store.root(term).clone();
        let outcome = match (self.store.variable_class(term), test) {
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
        self.has_failed |= outcome == Some(false);
        self.progress.doubts += u32::from(outcome.is_none());
        match test {
            _ if outcome.is_some() => Ok(()),
            B::Number if self.store.variable_class(term) == Some(Class::Whole) => self.is_integer(term),
            B::Integer => self.is_integer(term),
            B::Atom | B::Number | B::Float | B::String | B::Atomic => self.store.narrow(term, Class::Ground),
            _ => Ok(()),
        }
    }
}
