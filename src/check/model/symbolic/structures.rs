//! What the built-ins that take terms apart and put them together come to.

use rustc_hash::FxHashMap;

use super::run::{Run, Site};
use super::{Class, Fact, Obstacle};
use crate::check::Spent;
use crate::program::{Builtin as B, translate_body};
use crate::term::{Symbol, Term};

impl Run<'_> {
    pub(super) fn on_structures(&mut self, builtin: B, args: &[Term], site: Site) -> Result<(), Obstacle> {
        let unknown = Obstacle::UnknownGoal(site.clause);
        match builtin {
            B::Phrase => {
                let body = Some(self.store.resolve(&args[0])?).filter(|body| body.functor().is_some());
                let fresh = &mut || self.store.fresh(Class::Free);
                let goal = translate_body(&body.ok_or(unknown)?, args[1].clone(), args[2].clone(), fresh);
                self.unify(&args[3], &goal.map_err(|_| unknown)?)?;
            }
            B::Lambda => {
                let goal = self.lambda_goal(&args[0], &args[1])?.ok_or(unknown)?;
                self.unify(&args[2], &goal)?;
            }
            B::LazyVariables if !self.is_lazy => self.unify(&args[1], &Term::NIL)?,
            B::CopyTerm => {
                let copy = self.copy(&args[0])?;
                self.unify(&args[1], &copy)?;
            }
            B::TermVariables | B::Variables => self.variables(&args[0], &args[1])?,
            // These only take a short cut through the library's loop that follows them.
            B::FitLength => self.pass_nothing(&args[1], &args[0], &args[2..])?,
            B::SkipCells => self.pass_nothing(&args[0], &args[1], &args[2..])?,
            B::SkipList => self.skip_list(&args[0], &args[1], &args[2])?,
            B::Sort => self.sort(&args[2], &args[3])?,
            B::Keysort => self.sort(&args[0], &args[1])?,
            B::Functor => self.functor(&args[0], &args[1], &args[2])?,
            B::Arg => {
                self.are_numbers(&args[..1])?;
                let class = self.store.class_of(&args[1])?;
                let part = self.part_of(&args[1], class)?;
                let fact = Fact::Inside { part: part.clone(), whole: args[1].clone() };
                self.facts.extend((class <= Class::Ground).then_some(fact));
                self.unify(&args[2], &part)?;
            }
            B::Univ => self.univ(&args[0], &args[1])?,
            B::Compare => self.give(&args[..1], Class::Whole)?,
            B::AtomLength | B::StringLength => {
                self.are_numbers(&args[1..])?;
                self.compare(&args[1], B::AtLeast, &Term::Int(0))?;
            }
            B::AtomCodes
            | B::StringCodes
            | B::CharCode
            | B::AtomChars
            | B::StringChars
            | B::Name
            | B::AtomString
            | B::StringToAtom
            | B::TextToString
            | B::NumberChars
            | B::NumberCodes
            | B::NumberString
            | B::AtomNumber
            | B::UpcaseAtom
            | B::DowncaseAtom
            | B::StringUpper
            | B::StringLower
            | B::Concat
            | B::Join
            | B::JoinWith
            | B::Slice
            | B::SplitString
            | B::NumberVariables => self.give(args, Class::Ground)?,
            B::SubSize | B::Occurrences => {
                self.give(&args[..5], Class::Any)?;
                self.give(&args[5..], if builtin == B::SubSize { Class::Number } else { Class::Whole })?;
            }
            _ => self.give(args, Class::Any)?,
        }
        Ok(())
    }

    /// The built-in may fail, and otherwise leaves `terms` in `class`.
    pub(super) fn give(&mut self, terms: &[Term], class: Class) -> Result<(), Spent> {
        self.progress.doubts += 1;
        terms.iter().try_for_each(|term| self.store.narrow(term, class))
    }

    /// Unifies `list` with some list of new terms in `class`.
    pub(super) fn bind_to_list(&mut self, list: &Term, class: Class) -> Result<(), Spent> {
        let cell = Term::list([Term::NIL].into_iter(), Term::NIL);
        self.has_open_lists |= class > Class::Ground;
        let is_rigid = self.store.filter.hides(&cell, 0);
        self.give(std::slice::from_ref(list), if is_rigid { class.min(Class::Rigid) } else { class })
    }

    /// Some subterm of `whole`, which is in `class`.
    fn part_of(&mut self, whole: &Term, class: Class) -> Result<Term, Spent> {
        self.store.narrow(whole, Class::Any)?;
        Ok(self.store.fresh(if class <= Class::Ground { class.max(Class::Whole) } else { Class::Any }))
    }

    fn copy(&mut self, term: &Term) -> Result<Term, Spent> {
        let (term, mut copies) = (self.store.resolve(term)?, FxHashMap::default());
        Ok(term.map_variables(|variable| match self.store.variable_class(&Term::Var(variable)) {
            Some(class) if class > Class::Ground => {
                self.progress.doubts += u32::from(class != Class::Free);
                copies.entry(variable).or_insert_with(|| self.store.fresh(class)).clone()
            }
            _ => Term::Var(variable),
        }))
    }

    /// `None` if the lambda is not known well enough.
    fn lambda_goal(&mut self, lambda: &Term, arguments: &Term) -> Result<Option<Term>, Spent> {
        let (lambda, arguments) = (self.store.resolve(lambda)?, self.store.resolve(arguments)?);
        let copy = self.copy(&lambda)?;
        let mut parameters = &copy.args()[0];
        if let Some((Symbol::SLASH, [shared, own])) = parameters.parts() {
            self.unify(shared, &lambda.args()[0].args()[0])?;
            parameters = own;
        }
        let ((parameters, end), (arguments, _)) = (parameters.elements(), arguments.elements());
        if *end != Term::NIL || parameters.len() > arguments.len() {
            return Ok(None);
        }
        for (parameter, argument) in parameters.iter().zip(&arguments) {
            self.unify(parameter, argument)?;
        }
        let extra = arguments[parameters.len()..].iter().copied();
        let body = [&copy.args()[1]].into_iter().chain(extra).cloned();
        Ok(Some(Term::apply(Symbol::CALL, body)))
    }

    fn variables(&mut self, term: &Term, list: &Term) -> Result<(), Spent> {
        let (term, mut free) = (self.store.resolve(term)?, Vec::new());
        for variable in term.variables().map(Term::Var) {
            self.store.work.spend(free.len())?;
            match self.store.variable_class(&variable) {
                Some(Class::Free) if !free.contains(&variable) => free.push(variable),
                Some(Class::Rigid | Class::Any) => {
                    self.store.narrow(&term, Class::Any)?;
                    return self.bind_to_list(list, Class::Any);
                }
                _ => {}
            }
        }
        self.unify(list, &Term::list(free.into_iter(), Term::NIL))
    }

    fn pass_nothing(&mut self, count: &Term, list: &Term, results: &[Term]) -> Result<(), Spent> {
        self.must_be(&Term::atom("nonneg"), count)?;
        self.unify(&results[0], count)?;
        self.unify(&results[1], list)
    }

    fn skip_list(&mut self, list: &Term, count: &Term, tail: &Term) -> Result<(), Spent> {
        let list = self.store.resolve(list)?;
        let (known, end) = list.elements();
        let (known, class) = (Term::Int(known.len() as i64), self.store.variable_class(end));
        let Some(class) = class.filter(|class| !matches!(class, Class::Free | Class::Number)) else {
            self.unify(count, &known)?;
            return self.unify(tail, end);
        };
        let rest = self.store.fresh(class);
        self.are_numbers(std::slice::from_ref(count))?;
        self.compare(count, B::AtLeast, &known)?;
        let fact = Fact::Cells { list: list.clone(), count: count.clone(), tail: rest.clone() };
        self.facts.extend((class <= Class::Rigid).then_some(fact));
        self.unify(tail, &rest)
    }

    fn sort(&mut self, list: &Term, sorted: &Term) -> Result<(), Spent> {
        let class = self.store.class_of(list)?.clamp(Class::Whole, Class::Any);
        self.store.narrow(list, Class::Any)?;
        let fact = Fact::Among { sorted: sorted.clone(), list: list.clone() };
        self.facts.extend((class <= Class::Ground).then_some(fact));
        self.bind_to_list(sorted, class)
    }

    fn functor(&mut self, term: &Term, name: &Term, arity: &Term) -> Result<(), Spent> {
        if let Some(functor) = self.store.root(term).functor() {
            self.unify(name, &Term::Atom(functor.name))?;
            return self.unify(arity, &Term::Int(functor.arity.into()));
        }
        self.store.narrow(term, Class::Any)?;
        self.give(std::slice::from_ref(name), Class::Ground)?;
        self.are_numbers(std::slice::from_ref(arity))?;
        self.compare(arity, B::AtLeast, &Term::Int(0))
    }

    fn univ(&mut self, term: &Term, list: &Term) -> Result<(), Spent> {
        let (root, items) = (self.store.root(term).clone(), self.store.resolve(list)?);
        if let Some((name, args)) = root.parts() {
            let own = [Term::Atom(name)].into_iter().chain(args.iter().cloned());
            return self.unify(list, &Term::list(own, Term::NIL));
        }
        if let (items, &Term::Atom(Symbol::NIL)) = items.elements()
            && let [Term::Atom(name), args @ ..] = &items[..]
        {
            return self.unify(term, &Term::apply(*name, args.iter().copied().cloned()));
        }
        let is_ground = self.store.class_of(term)?.min(self.store.class_of(list)?) <= Class::Ground;
        self.give(&[term.clone(), list.clone()], if is_ground { Class::Ground } else { Class::Any })
    }
}
