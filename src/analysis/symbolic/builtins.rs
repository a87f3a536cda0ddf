//! What is true of a built-in in every domain.

use rustc_hash::FxHashMap;

use super::{Domain, Run};
use crate::program::{Builtin as B, translate_body};
use crate::term::{Symbol, Term};

/// Whether all arguments of `builtin` are ground once it has succeeded. `is_ground` says which are before.
#[rustfmt::skip]
pub fn grounds_all(builtin: B, is_ground: impl Fn(usize) -> bool) -> bool {
    match builtin {
        B::Is | B::Succ | B::Plus | B::Atom | B::Number | B::Integer | B::Float | B::String | B::Atomic
        | B::AtomLength | B::StringLength | B::CharCode | B::AtomChars | B::AtomCodes | B::StringChars
        | B::StringCodes | B::Name | B::AtomString | B::StringToAtom | B::TextToString | B::NumberChars
        | B::NumberCodes | B::NumberString | B::AtomNumber | B::UpcaseAtom | B::DowncaseAtom | B::StringUpper
        | B::StringLower | B::Concat | B::Join | B::JoinWith | B::Slice | B::SplitString | B::NumberVariables => true,
        B::Univ | B::Identical | B::UnifyWithOccursCheck => is_ground(0) || is_ground(1),
        B::Functor | B::CopyTerm | B::SkipList | B::TermToAtom | B::Keysort => is_ground(0),
        B::Arg | B::SkipCells => (0..2).all(is_ground),
        B::Compare => (1..3).all(is_ground),
        B::Sort => (0..3).all(is_ground),
        _ => builtin.is_comparison(),
    }
}

impl<D: Domain> Run<'_, D> {
    /// A copy of `term`. `copies` says what the copy of a variable stands for, unless that is the same term.
    pub fn copy(&mut self, term: &Term, mut copies: impl FnMut(&D::Unknown) -> Option<D::Unknown>) -> Term {
        let mut made = FxHashMap::default();
        self.store.resolve(term).map_variables(|variable| match copies(self.store.stands_for(variable)) {
            Some(unknown) => made.entry(variable).or_insert_with(|| self.store.fresh(unknown)).clone(),
            None => Term::Var(variable),
        })
    }

    /// Runs [`B::Lambda`], given a `copy` of its lambda. `None` if that is not known well enough.
    pub fn apply_lambda(&mut self, args: &[Term], copy: &Term) -> Option<bool> {
        let [lambda, given] = [&args[0], &args[1]].map(|arg| self.store.resolve(arg));
        let [parameters, body] = copy.args() else { return None };
        let (shared, parameters) = match parameters.parts() {
            Some((Symbol::SLASH, [shared, own])) => (Some((shared, lambda.at(&[0, 0])?)), own),
            _ => (None, parameters),
        };
        let ((parameters, end), (given, _)) = (parameters.elements(), given.elements());
        let (given, extra) = given.split_at_checked(parameters.len()).filter(|_| *end == Term::NIL)?;
        let goal = Term::apply(Symbol::CALL, [body].iter().chain(extra).copied().cloned());
        let mut pairs = shared.into_iter().chain(parameters.into_iter().zip(given.iter().copied()));
        Some(pairs.all(|(own, other)| self.unify(own, other)) && self.unify(&args[2], &goal))
    }

    /// Runs [`B::Phrase`]. `None` if its grammar body is not known well enough.
    pub fn apply_phrase(&mut self, args: &[Term]) -> Option<bool> {
        let body = Some(self.store.resolve(&args[0])).filter(|body| body.functor().is_some())?;
        let goal = translate_body(&body, args[1].clone(), args[2].clone(), &mut || self.store.fresh(D::FREE));
        Some(self.unify(&args[3], &goal.ok()?))
    }
}
