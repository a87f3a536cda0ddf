//! Runs a goal while a file is read, on the program as it has been read so far.
//!
//! Linking all of that for each goal would take quadratic time. So only what the goal can reach is linked, and
//! only if that has changed. A clause of a dynamic predicate goes straight to the database.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::directive::Property;
use super::reach::Reach;
use super::rule::is_qualified;
use super::{Clause, GoalDirective, Loader, Purpose, Unit};
use crate::syntax::Dialect;
use crate::syntax::diagnostic::Diagnostic;
use crate::term::{Functor, Symbol, Term};

/// A predicate by its module and its written name.
pub type Owned = (Symbol, Functor);

pub enum Evaluated {
    /// With the value of the variable that an expansion binds.
    Holds(Term),
    Fails,
    /// The error has been reported.
    Raises,
    /// Nothing more is to be read.
    Ends,
}

/// The machine and the database that a consult is building.
pub trait Evaluator {
    /// The goals that follow are for the program of `units`.
    fn link(&mut self, units: Vec<Arc<Unit>>);

    /// Reports what goes wrong. The goal reads and writes by `dialect`, and may change it.
    fn run(&mut self, goal: &GoalDirective, dialect: &mut Dialect, said: &mut Vec<Diagnostic>) -> Evaluated;

    /// Drops what was done to `predicate` before this consult.
    fn reset(&mut self, predicate: Owned);

    /// Adds a clause of the module `home` to the database if its predicate runs from there, or is dynamic and
    /// `is_linked` with all its earlier clauses. Says whether it did.
    fn absorb(&mut self, predicate: Owned, clause: &Clause, home: Symbol, is_linked: bool) -> bool;

    /// The predicates that goals have made since this was last called.
    fn take_created(&mut self) -> Vec<Owned>;

    /// Whether the database has a rule for one of the `written` names.
    fn has_rules_for(&self, written: &FxHashSet<Functor>) -> bool;
}

/// What the evaluator has of the program. Predicates are known by their written names.
#[derive(Default)]
pub struct Linked {
    /// No declaration has been read since.
    is_current: bool,
    /// It has every predicate, not only the `wanted` ones.
    is_whole: bool,
    wanted: FxHashSet<Functor>,
    /// The goals that wanted them, and the modules that those change.
    goals: Vec<GoalDirective>,
    modules: FxHashSet<Symbol>,
    /// Those of which it lacks the latest clauses, and whether it lacks any altogether.
    stale: FxHashSet<Functor>,
    lacks_predicate: bool,
    /// The names of those whose declarations call other predicates.
    indirect: FxHashSet<Symbol>,
}

impl Linked {
    pub fn outdate(&mut self) {
        self.is_current = false;
    }

    fn has_clauses_of(&self, functor: Functor) -> bool {
        self.is_current && (self.is_whole || self.wanted.contains(&functor)) && !self.stale.contains(&functor)
    }
}

impl Loader<'_> {
    /// `reach` is that of the goal.
    pub(super) fn evaluate(&mut self, goal: &GoalDirective, reach: Reach, unit: &mut Unit) -> Evaluated {
        if reach.has_effect() {
            self.survey();
        }
        if self.is_stopped() {
            return Evaluated::Ends;
        }
        let steers_reading = goal.purpose.steers_reading() || reach.changes_syntax || reach.has_unknown_goal;
        let asks_where = reach.mentioned.contains(&Functor::named("prolog_load_context", 2));
        self.prepare(goal, reach, unit);
        let placed = asks_where.then(|| self.with_load_context(goal, unit));
        let before = self.dialect.operators.clone();
        let evaluated = match &mut self.evaluator {
            Some(evaluator) => {
                evaluator.run(placed.as_ref().unwrap_or(goal), &mut self.dialect, &mut self.diagnostics)
            }
            None if steers_reading => Evaluated::Ends,
            None => Evaluated::Fails,
        };
        unit.note_operators(&before, &self.dialect.operators);
        if matches!(evaluated, Evaluated::Ends) {
            self.stop();
        }
        evaluated
    }

    /// Gives `prolog_load_context/2` its answers.
    fn with_load_context(&self, goal: &GoalDirective, unit: &Unit) -> GoalDirective {
        let name = Path::new(&goal.place.source.name);
        let file = self.host.map_or_else(|| name.to_owned(), |host| host.canonical(name));
        let paths = [Some(&*file), unit.path.as_deref(), file.parent()];
        let atoms = paths.map(|path| Term::atom(&path.unwrap_or(name).to_string_lossy()));
        let context = Term::named("context", atoms.into_iter().chain([Term::Atom(unit.home())]));
        let set = Term::named("b_setval", [Term::atom("$load_context"), context]);
        GoalDirective { goal: Term::apply(Symbol::COMMA, [set, goal.goal.clone()]), ..goal.clone() }
    }

    /// Tells the evaluator of a clause that `unit` is about to get.
    pub(super) fn pass_on(&mut self, clause: &Clause, unit: &mut Unit) {
        let (Some(evaluator), Some(head)) = (&mut self.evaluator, clause.head.functor()) else { return };
        let (module, name) = unit.owner_of(head.name);
        let (functor, is_fact) = (Functor { name, ..head }, clause.body == Term::TRUE);
        evaluator.reset((module, functor));
        if self.linked.goals.is_empty() {
            return;
        }
        if !is_fact
            && unit.home() != Symbol::USER
            && !self.linked.is_current
            && self.is_dynamic(functor, unit)
        {
            // What the names in its body mean depends on the declarations.
            let goal = GoalDirective::new(Term::TRUE, Purpose::Loading, &clause.place, unit);
            self.prepare(&goal, Reach::default(), unit);
        }
        let is_linked = is_fact && self.linked.has_clauses_of(functor);
        let Some(evaluator) = &mut self.evaluator else { return };
        if !evaluator.absorb((module, functor), clause, unit.home(), is_linked) {
            self.linked.stale.insert(functor);
            self.linked.lacks_predicate |= !self.known.defines(functor);
        }
    }

    pub(super) fn is_dynamic(&self, functor: Functor, unit: &Unit) -> bool {
        let mut declarations = self.so_far(unit).flat_map(|unit| &unit.declarations);
        declarations.any(|own| own.property == Property::Dynamic && own.name.name() == functor.name.name())
    }

    /// A predicate that is declared starts again from what the files give it.
    pub(super) fn reset_declared(&mut self, unit: &Unit, from: usize) {
        for declaration in unit.declarations.iter().skip(from) {
            let (module, name) = unit.owner_of(declaration.name);
            if let (Some(evaluator), Some(arity)) = (&mut self.evaluator, declaration.arity) {
                evaluator.reset((module, Functor { name, arity }));
            }
        }
    }

    /// What the goals of `unit` have made is its own, so that its next consult resets that.
    pub(super) fn declare_created(&mut self, unit: &mut Unit) {
        let (Some(evaluator), Some(goal)) = (&mut self.evaluator, self.linked.goals.last()) else { return };
        for (module, functor) in evaluator.take_created() {
            unit.declare(Property::Dynamic, Some(module), functor, &goal.place);
        }
    }

    fn prepare(&mut self, goal: &GoalDirective, mut reach: Reach, unit: &mut Unit) {
        let Some(evaluator) = &self.evaluator else { return };
        if !self.linked.is_current {
            let calls = |property: &Property| match property {
                Property::Tabled(table) => table.has_modes(),
                other => matches!(other, Property::Cofact(_)),
            };
            let indirect = self.so_far(unit).flat_map(|unit| {
                let calling = unit.declarations.iter().filter(|own| calls(&own.property));
                calling.map(|own| unit.owner_of(own.name).1)
            });
            self.linked =
                Linked { indirect: indirect.collect(), goals: vec![goal.clone()], ..Linked::default() };
        }
        reach.sees_any |= reach.has_unknown_goal
            || reach.mentioned.iter().any(|own| self.linked.indirect.contains(&own.name))
            || evaluator.has_rules_for(&reach.mentioned);
        if self.is_linked_for(goal, &reach) {
            return;
        }
        self.declare_created(unit);
        let linked = &mut self.linked;
        // Goals that take turns must not link again at every turn.
        if !std::mem::take(&mut linked.stale).is_disjoint(&linked.wanted) {
            (linked.wanted, linked.goals, linked.modules) = Default::default();
        }
        linked.wanted.extend(&reach.mentioned);
        linked.modules.extend(reach.changed_modules());
        linked.goals.push(goal.clone());
        (linked.is_current, linked.is_whole, linked.lacks_predicate) =
            (true, reach.sees_any || reach.changes_any, false);

        let Linked { is_whole, wanted, goals, .. } = &self.linked;
        let is_wanted = |functor: Functor| *is_whole || wanted.contains(&functor.as_written());
        let mut units: Vec<Unit> = self.so_far(unit).map(|unit| unit.with_only(is_wanted)).collect();
        // Goals make modules and claim names, and any of them may assert.
        units.last_mut().into_iter().for_each(|current| current.goals.extend(goals.iter().cloned()));
        let units = units.into_iter().chain([Unit::of_asserting()]).map(Arc::new).collect();
        if let Some(evaluator) = &mut self.evaluator {
            evaluator.link(units);
        }
    }

    fn is_linked_for(&self, goal: &GoalDirective, reach: &Reach) -> bool {
        let linked = &self.linked;
        let heeds_modules = goal.module != Symbol::USER || goal.goal.subterms().any(is_qualified);
        let is_ready = |&functor: &Functor| {
            (!heeds_modules || linked.wanted.contains(&functor))
                && (linked.has_clauses_of(functor) || !self.known.defines(functor))
        };
        linked.is_current
            && (!reach.sees_any || linked.is_whole && linked.stale.is_empty())
            && (!reach.changes_any || linked.is_whole && !linked.lacks_predicate)
            && reach.changed_modules().all(|own| own == Symbol::USER || linked.modules.contains(&own))
            && reach.mentioned.iter().all(is_ready)
    }
}
