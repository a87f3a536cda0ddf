//! What the built-ins that take terms apart and put them together come to.

use super::{Class, Classes, Fact};
use crate::analysis::symbolic::{Run, grounds_all};
use crate::program::Builtin as B;
use crate::term::{Symbol, Term};

impl Run<'_, Classes<'_>> {
    pub(super) fn on_structures(&mut self, builtin: B, args: &[Term]) -> Option<bool> {
        Some(match (builtin, args) {
            (B::Phrase, _) => self.apply_phrase(args)?,
            (B::Lambda, [lambda, ..]) => {
                let copy = self.copy_of(lambda);
                self.apply_lambda(args, &copy)?
            }
            (B::LazyVariables, [_, found]) if !self.domain.is_lazy => self.unify(found, &Term::NIL),
            (B::CopyTerm, [term, other]) => {
                let copy = self.copy_of(term);
                self.unify(other, &copy)
            }
            (B::TermVariables | B::Variables, [term, list]) => self.variables(term, list),
            // These only take a short cut through the library's loop that follows them.
            (B::FitLength, [list, count, left, rest]) | (B::SkipCells, [count, list, left, rest]) => {
                self.must_be(&Term::atom("nonneg"), count)
                    && self.unify(left, count)
                    && self.unify(rest, list)
            }
            (B::SkipList, [list, count, tail]) => self.skip_list(list, count, tail),
            (B::Sort, [_, _, list, sorted]) | (B::Keysort, [list, sorted]) => self.sort(list, sorted),
            (B::Functor, [term, name, arity]) => self.functor(term, name, arity),
            (B::Arg, [position, whole, argument]) => {
                self.are_integers([position]) && self.argument(whole, argument)
            }
            (B::Univ, [term, list]) if let Some(holds) = self.univ(term, list) => holds,
            (B::Compare, [order, ..]) => self.give([order], Class::Whole),
            (B::AtomLength | B::StringLength, [_, length]) => {
                self.are_integers([length]) && self.is_at_least(length, 0)
            }
            (B::SubSize, [given @ .., size]) => {
                self.give(given, Class::Any) && self.give([size], Class::Number)
            }
            (B::Occurrences, [given @ .., found]) => {
                self.give(given, Class::Any) && self.give([found], Class::Whole)
            }
            _ if grounds_all(builtin, |at| self.class_of(&args[at]) <= Class::Ground) => {
                self.give(args, Class::Ground)
            }
            _ => self.give(args, Class::Any),
        })
    }

    /// Unifies `list` with some list of new terms in `class`.
    pub(super) fn give_list(&mut self, list: &Term, class: Class) -> bool {
        let cell = Term::list([Term::NIL].into_iter(), Term::NIL);
        self.domain.has_open_lists |= class > Class::Ground;
        self.give([list], if self.domain.filter.hides(&cell, 0) { class.min(Class::Rigid) } else { class })
    }

    fn argument(&mut self, whole: &Term, argument: &Term) -> bool {
        let class = self.class_of(whole);
        self.narrow(whole, Class::Any);
        let part =
            self.store.fresh(if class <= Class::Ground { class.max(Class::Whole) } else { Class::Any });
        let fact = Fact::Inside { part: part.clone(), whole: whole.clone() };
        self.domain.facts.extend((class <= Class::Ground).then_some(fact));
        self.unify(argument, &part)
    }

    fn copy_of(&mut self, term: &Term) -> Term {
        let mut is_in_doubt = false;
        let copy = self.copy(term, |&class| {
            is_in_doubt |= matches!(class, Class::Rigid | Class::Any);
            (class > Class::Ground).then_some(class)
        });
        self.domain.doubts += u32::from(is_in_doubt);
        copy
    }

    fn variables(&mut self, term: &Term, list: &Term) -> bool {
        let mut variables = self.store.canonical(term).1;
        if variables.iter().any(|&own| matches!(self.store.stands_for(own), Class::Rigid | Class::Any)) {
            self.narrow(term, Class::Any);
            return self.give_list(list, Class::Any);
        }
        variables.retain(|&variable| *self.store.stands_for(variable) == Class::Free);
        self.unify(list, &Term::list(variables.into_iter().map(Term::Var), Term::NIL))
    }

    fn skip_list(&mut self, list: &Term, count: &Term, tail: &Term) -> bool {
        let list = self.store.resolve(list);
        let (known, end) = list.elements();
        let Some(class @ (Class::Whole | Class::Ground | Class::Rigid | Class::Any)) =
            self.variable_class(end)
        else {
            return self.unify(count, &Term::Int(known.len() as i64)) && self.unify(tail, end);
        };
        let rest = self.store.fresh(class);
        let fact = Fact::Cells { list: list.clone(), count: count.clone(), tail: rest.clone() };
        self.domain.facts.extend((class <= Class::Rigid).then_some(fact));
        self.are_integers([count]) && self.is_at_least(count, known.len()) && self.unify(tail, &rest)
    }

    fn sort(&mut self, list: &Term, sorted: &Term) -> bool {
        let class = self.class_of(list).clamp(Class::Whole, Class::Any);
        self.narrow(list, Class::Any);
        let fact = Fact::Among { sorted: sorted.clone(), list: list.clone() };
        self.domain.facts.extend((class <= Class::Ground).then_some(fact));
        self.give_list(sorted, class)
    }

    fn functor(&mut self, term: &Term, name: &Term, arity: &Term) -> bool {
        if let Some(functor) = self.store.root(term).functor() {
            return self.unify(name, &Term::Atom(functor.name))
                && self.unify(arity, &Term::Int(functor.arity.into()));
        }
        self.narrow(term, Class::Any);
        self.give([name], Class::Ground) && self.are_integers([arity]) && self.is_at_least(arity, 0)
    }

    /// `None` unless one side shows the name and the arity.
    fn univ(&mut self, term: &Term, list: &Term) -> Option<bool> {
        if let Some((name, args)) = self.store.root(term).clone().parts() {
            let own = [Term::Atom(name)].into_iter().chain(args.iter().cloned());
            return Some(self.unify(list, &Term::list(own, Term::NIL)));
        }
        let list = self.store.resolve(list);
        let (items, end) = list.elements();
        let ([Term::Atom(name), args @ ..], Term::Atom(Symbol::NIL)) = (&items[..], end) else { return None };
        Some(self.unify(term, &Term::apply(*name, args.iter().copied().cloned())))
    }
}
