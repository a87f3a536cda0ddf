//! Directives that are goals. They run once the program is linked: those that only change the database on
//! every consult, and the others in a script.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::directive::{Outcome, Property};
use super::library::is_common;
use super::reach::Reach;
use super::rule::qualified;
use super::{Clause, Loader, Unit};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

/// This many clauses that wait for a directive are added by one goal.
const DEFERRED_TOGETHER: usize = 200;

/// When a goal runs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Occasion {
    /// In its turn.
    Loading,
    /// After all of those.
    Initialization,
    /// Last of all.
    Main,
}

#[derive(Clone)]
pub struct GoalDirective {
    pub goal: Term,
    pub module: Symbol,
    pub occasion: Occasion,
    /// It does nothing but change the database.
    pub is_of_database: bool,
    /// Its place among those of one consult.
    pub number: usize,
    pub place: Place,
}

#[derive(Default)]
pub struct Directives {
    count: usize,
    /// The predicates that a goal may have changed. Their later clauses must be added after it has run.
    changed: FxHashSet<Functor>,
    /// How many clauses the last goal adds, if that is what it does.
    deferred: usize,
}

impl Directives {
    fn push(&mut self, goal: Term, occasion: Occasion, is_of_database: bool, place: &Place, unit: &mut Unit) {
        let (module, number, place) = (unit.home(), self.count, place.clone());
        unit.goals.push(GoalDirective { goal, module, occasion, is_of_database, number, place });
        (self.count, self.deferred) = (self.count + 1, 0);
    }

    /// Keeps `clause` from being added to the last goal, which is about to be run.
    pub fn close(&mut self) {
        self.deferred = 0;
    }

    /// Gives `clause` back, unless a goal is to add it.
    pub fn unless_deferred(&mut self, clause: Clause, unit: &mut Unit) -> Option<Clause> {
        let Some(functor) = clause.head.functor().filter(|_| !self.changed.is_empty()) else {
            return Some(clause);
        };
        let (module, name) = unit.owner_of(functor.name);
        if !self.changed.contains(&Functor { name, ..functor }) {
            return Some(clause);
        }
        let head = Term::apply(name, clause.head.args().iter().cloned());
        let head = if module == unit.home() { head } else { qualified(module, head) };
        let whole =
            if clause.body == Term::TRUE { head } else { Term::apply(Symbol::NECK, [head, clause.body]) };
        let goal = Term::named("assertz", [whole]);
        match unit.goals.last_mut().filter(|last| last.number + 1 == self.count) {
            // Nothing binds their variables, so the clauses may share numbers.
            Some(last) if (1..DEFERRED_TOGETHER).contains(&self.deferred) => {
                last.goal = Term::apply(Symbol::COMMA, [last.goal.clone(), goal])
            }
            _ => self.push(goal, Occasion::Loading, true, &clause.place, unit),
        }
        self.deferred += 1;
        None
    }
}

impl Loader {
    pub(super) fn goal_directive(&mut self, goal: Term, place: &Place, unit: &mut Unit) -> Outcome {
        let reach = self.reach(&goal, unit);
        let is_of_database = reach.changes_database && reach.effect.is_none() && !reach.has_unknown_goal;
        if !is_of_database && !self.is_script {
            return Err(not_run(&goal, &reach));
        }
        for (module, functor) in reach.changed {
            if self.directives.changed.contains(&functor) {
                continue;
            }
            // The unit of asserted rules does not count: a file must declare what its next consult is to reset.
            if self.declarers_of(functor, unit).all(|declarer| declarer.is_linked) {
                let was_asserted = self.declarers_of(functor, unit).next().is_some();
                if !was_asserted && (self.known.defines(functor) || is_common(functor)) {
                    continue;
                }
                unit.declare(Property::Dynamic, Some(module), functor, place);
            }
            self.directives.changed.insert(functor);
        }
        self.directives.push(goal, Occasion::Loading, is_of_database, place, unit);
        Ok(())
    }

    /// Gives a script the value of its flag `argv`.
    pub fn load_arguments(&mut self, arguments: &[String]) {
        let listed = Term::list(arguments.iter().map(|argument| Term::atom(argument)), Term::NIL);
        let (head, place) = (Term::named("$arguments", [listed]), Place::of_text("arguments", String::new()));
        let clause = Clause { head, body: Term::TRUE, names: Box::default(), place };
        self.units.push(Unit { clauses: vec![Arc::new(clause)], ..Unit::default() });
    }

    pub(super) fn initialization(
        &mut self,
        goal: &Term,
        when: Option<&Term>,
        place: &Place,
        unit: &mut Unit,
    ) -> Outcome {
        let occasion = match when.map(|when| when.functor().map(Functor::spelling)) {
            None | Some(Some(("after_load" | "program", 0))) => Occasion::Initialization,
            Some(Some(("now", 0))) => Occasion::Loading,
            Some(Some(("main", 0))) => Occasion::Main,
            _ => Err(Diagnostic::warning("expected main, now, after_load or program; this goal is not run"))?,
        };
        if !self.is_script {
            return Err(Diagnostic::warning("this initialization goal is not run").with_help(ONLY_IN_SCRIPTS));
        }
        self.directives.push(goal.clone(), occasion, false, place, unit);
        Ok(())
    }
}

const ONLY_IN_SCRIPTS: &str = "`corecur run FILE`, with no -q, runs the file as a script";

fn not_run(goal: &Term, reach: &Reach) -> Diagnostic {
    let first = goal.operands(Symbol::COMMA).next().and_then(Term::functor);
    let name = first.map(|functor| format!(" {functor}")).unwrap_or_default();
    let reason = match reach.effect {
        _ if !reach.changes_database => String::new(),
        Some(effect) => format!(": besides changing the database, it may call {effect}"),
        None => ": besides changing the database, it calls a goal that is known only at run time".into(),
    };
    Diagnostic::warning(format!("the directive{name} is not run{reason}")).with_help(ONLY_IN_SCRIPTS)
}

impl GoalDirective {
    /// Those of `units`, in the order in which they run.
    pub fn in_order(units: &[Arc<Unit>]) -> Vec<&GoalDirective> {
        let mut goals: Vec<&GoalDirective> = units.iter().flat_map(|unit| &unit.goals).collect();
        goals.sort_by_key(|goal| (goal.occasion, goal.number));
        goals
    }
}
