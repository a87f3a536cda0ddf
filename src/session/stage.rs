//! The session that a consult is building, in which the goals of its files run.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::audience::Audience;
use super::{Error, Options, Query, Session};
use crate::program::{
    Clause, Evaluated, Evaluator, GoalDirective, Origin, Owned, Purpose, Target, Unit, is_private,
};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::{Dialect, ReadTerm};
use crate::term::{Functor, Symbol, Term};

pub struct Stage<'a> {
    /// A copy, world included, so that a consult which does not finish changes nothing.
    pub session: Session,
    audience: &'a mut dyn Audience,
    /// What had been changed before, and what the loader has been told of since.
    inherited: FxHashSet<Owned>,
    created: FxHashSet<Owned>,
    /// Why the consult cannot go on.
    pub ending: Option<Error>,
}

impl<'a> Stage<'a> {
    pub fn new(session: &Session, audience: &'a mut dyn Audience) -> Stage<'a> {
        let mut session = session.clone();
        session.unlearn_rules();
        let program = &session.checked.program;
        let inherited =
            session.world.with(|world| world.database.changed().map(|own| program.owner_of(own)).collect());
        Stage { session, audience, inherited, created: FxHashSet::default(), ending: None }
    }
}

impl Evaluator for Stage<'_> {
    fn link(&mut self, units: Vec<Arc<Unit>>) {
        if let Err(interrupted) = self.session.rebuild(units, self.session.chosen.clone()) {
            self.ending = Some(interrupted);
        }
    }

    fn run(&mut self, goal: &GoalDirective, dialect: &mut Dialect, said: &mut Vec<Diagnostic>) -> Evaluated {
        if self.ending.is_some() {
            return Evaluated::Ends;
        }
        self.session.world.with(|world| world.dialect.clone_from(dialect));
        let answer =
            self.audience.attend(self.session.directive_query(goal, self.audience.options()), goal, said);
        *dialect = self.session.dialect();
        match answer {
            Ok(None) => Evaluated::Fails,
            Ok(Some(answer)) => match answer.bindings.equations.first() {
                Some((_, value)) if answer.pending_count > 0 && !value.is_ground() => {
                    let error = Diagnostic::error("the expansion of this leaves goals pending");
                    said.push(error.at(&goal.place));
                    Evaluated::Raises
                }
                value => Evaluated::Holds(value.map_or(Term::Var(0), |(_, value)| value.clone())),
            },
            Err(Error::Run(_)) => Evaluated::Raises,
            Err(ending) => {
                self.ending = Some(ending);
                Evaluated::Ends
            }
        }
    }

    fn reset(&mut self, predicate: Owned) {
        if !self.inherited.is_empty() && self.inherited.remove(&predicate) {
            let functor = self.session.checked.program.functor_of(predicate);
            self.session.world.with(|world| world.database.replace(functor, None));
        }
    }

    fn absorb(&mut self, predicate: Owned, clause: &Clause, home: Symbol, is_linked: bool) -> bool {
        let program = &self.session.checked.program;
        let functor = program.functor_of(predicate);
        let id = program.resolve_to_clauses(functor).predicate().filter(|_| is_linked);
        let compiled = id.map(|id| &program.predicates[id]);
        self.session.world.with(|world| {
            let is_open = world.database.take_over(functor, compiled.filter(|own| own.is_dynamic));
            if is_open {
                let head = clause.head.with_name(functor.name);
                world.database.append(functor, &head, &program.resolve_goal(&clause.body, home));
            }
            is_open
        })
    }

    fn take_created(&mut self) -> Vec<Owned> {
        let program = &self.session.checked.program;
        let is_new =
            |&own: &Functor| !is_private(own) && program.resolve(own, Origin::User) == Target::Undefined;
        let mut new: Vec<Owned> = self
            .session
            .world
            .with(|world| world.database.changed().filter(is_new).map(|own| program.owner_of(own)).collect());
        new.retain(|own| !self.inherited.contains(own) && self.created.insert(*own));
        new.sort_by_key(|(module, functor)| (module.name(), functor.spelling()));
        new
    }

    fn has_rules_for(&self, written: &FxHashSet<Functor>) -> bool {
        self.session
            .world
            .with(|world| world.database.with_rules().any(|own| written.contains(&own.as_written())))
    }
}

/// A query of `goal` in which no variable is visible but `shown`.
pub fn hidden_query(goal: Term, shown: Option<u32>) -> ReadTerm {
    let count = goal.variable_bound().max(shown.map_or(0, |shown| shown + 1));
    let name = |variable| if Some(variable) == shown { Symbol::new("Result") } else { Symbol::ANONYMOUS };
    let names = (0..count).map(name).collect();
    ReadTerm { term: goal, names, singletons: Vec::new(), span: Default::default() }
}

impl Session {
    /// Only the result of an expansion is visible, so the first result of any other goal is an answer.
    pub(crate) fn directive_query(&self, directive: &GoalDirective, options: Options) -> Query {
        let program = &self.checked.program;
        let mut goal = program.resolve_goal(&directive.goal, directive.module);
        let is_defined = |goal: &Term| program.target(goal, Origin::User) != Target::Undefined;
        // As library(main) of SWI-Prolog does, `main` passes the arguments to a `main/1`.
        if directive.goal.functor() == Some(Functor::named("main", 0)) && !is_defined(&goal) {
            let with_arguments = program.resolve_goal(&Term::named("main", [Term::Var(0)]), directive.module);
            if is_defined(&with_arguments) {
                let arguments = Term::named("current_prolog_flag", [Term::atom("argv"), Term::Var(0)]);
                goal = Term::conjunction([arguments, with_arguments].into_iter());
            }
        }
        let shown = if let Purpose::Expansion(result) = directive.purpose { Some(result) } else { None };
        let options = Options { is_script: shown.is_none(), ..options };
        Query::new(self.checked.clone(), self.world.shared(), hidden_query(goal, shown), options)
    }
}
