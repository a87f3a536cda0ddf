//! Conditional compilation: `:- if(Goal).`, `:- elif(Goal).`, `:- else.` and `:- endif.`

use super::evaluation::Evaluated;
use super::goal::is_connective;
use super::import::{file_path, is_available, library_name};
use super::{GoalDirective, Loader, Purpose, Unit};
use crate::syntax::ReadTerm;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

#[derive(Clone, Copy, PartialEq)]
enum State {
    Reading,
    /// No branch has been taken yet.
    Looking,
    Done,
}

/// The conditionals of one text that are open, outermost first.
#[derive(Default)]
pub struct Branches(Vec<(State, Place)>);

impl Branches {
    pub fn is_skipping(&self) -> bool {
        self.0.last().is_some_and(|(state, _)| *state != State::Reading)
    }

    pub fn unclosed(self) -> impl Iterator<Item = Diagnostic> {
        self.0.into_iter().map(|(_, place)| Diagnostic::warning("this `:- if` has no `:- endif`").at(&place))
    }
}

impl Loader<'_> {
    /// Obeys `read` if it is one of the four directives, and says whether it was.
    pub(super) fn branch(
        &mut self,
        read: &ReadTerm,
        place: &Place,
        branches: &mut Branches,
        unit: &mut Unit,
    ) -> bool {
        let Some((Symbol::NECK, [directive])) = read.term.parts() else { return false };
        let (name, args) = directive.spelt();
        let is_skipping = branches.is_skipping();
        match (name, args, branches.0.last_mut()) {
            ("if", [_], _) if is_skipping => branches.0.push((State::Done, place.clone())),
            ("if", [condition], _) => branches.0.push((self.decide(condition, place, unit), place.clone())),
            ("elif", [condition], Some((state @ State::Looking, _))) => {
                *state = self.decide(condition, place, unit)
            }
            ("else", [], Some((state @ State::Looking, _))) => *state = State::Reading,
            ("elif", [_], Some((state, _))) | ("else", [], Some((state, _))) => *state = State::Done,
            ("endif", [], Some(_)) => drop(branches.0.pop()),
            ("elif", [_], None) | ("else" | "endif", [], None) => {
                let message = format!("this `:- {name}` has no `:- if`, and is ignored");
                self.diagnostics.push(Diagnostic::warning(message).at(place));
            }
            _ => return false,
        }
        true
    }

    fn decide(&mut self, condition: &Term, place: &Place, unit: &mut Unit) -> State {
        let holds_goals = |functor: Functor| is_connective(functor) || functor.spelling() == ("catch", 3);
        let condition = condition.fold(
            |term| term.functor().is_some_and(holds_goals),
            |term, parts| self.known_to_loader(term, place).unwrap_or_else(|| term.rebuilt(parts)),
        );
        let holds = match condition {
            Term::Atom(Symbol::TRUE) => true,
            Term::Atom(name) if matches!(name.name(), "fail" | "false") => false,
            _ => {
                let reach = self.reach(&condition, unit);
                let goal = GoalDirective::new(condition, Purpose::Condition, place, unit);
                matches!(self.evaluate(&goal, reach, unit), Evaluated::Holds(_))
            }
        };
        if holds { State::Reading } else { State::Looking }
    }

    /// What `goal` comes to, if it asks about the loading itself.
    fn known_to_loader(&self, goal: &Term, place: &Place) -> Option<Term> {
        let ("exists_source", [spec]) = goal.spelt() else { return None };
        let exists = spec.is_ground().then(|| match library_name(spec) {
            Some(library) => is_available(&library),
            None => file_path(spec, place).and_then(|path| self.open_source(&path)).is_ok(),
        })?;
        Some(Term::Atom(if exists { Symbol::TRUE } else { Symbol::FAIL }))
    }
}
