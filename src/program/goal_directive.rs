//! Directives that are goals. A script runs all of them, and any other consult those that only change the
//! database or the syntax.

use std::sync::Arc;

use super::directive::Outcome;
use super::evaluation::Evaluated;
use super::reach::Reach;
use super::{Loader, Unit};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

/// When a goal runs, and what for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    Condition,
    /// What it gives is the variable with this number.
    Expansion(u32),
    /// In its turn.
    Loading,
    /// Once its file has been read.
    Initialization,
    /// Once all the files have.
    Program,
    /// Last of all.
    Main,
}

impl Purpose {
    /// Whether the loader waits for its answer, so that to fail is no fault.
    pub fn steers_reading(self) -> bool {
        self < Purpose::Loading
    }
}

#[derive(Clone)]
pub struct GoalDirective {
    pub goal: Term,
    pub module: Symbol,
    pub purpose: Purpose,
    pub place: Place,
}

impl GoalDirective {
    pub(super) fn new(goal: Term, purpose: Purpose, place: &Place, unit: &Unit) -> GoalDirective {
        GoalDirective { goal, module: unit.home(), purpose, place: place.clone() }
    }

    /// Those that `units` have left for a script to run, in order. There is one main goal: the last.
    pub fn in_order(units: &[Arc<Unit>]) -> Vec<&GoalDirective> {
        let mut goals: Vec<&GoalDirective> = units.iter().flat_map(|unit| &unit.goals).collect();
        goals.sort_by_key(|goal| goal.purpose);
        let main = goals.pop_if(|last| last.purpose == Purpose::Main);
        goals.retain(|goal| goal.purpose != Purpose::Main);
        goals.into_iter().chain(main).collect()
    }
}

impl Loader<'_> {
    /// Runs `goal` if this consult is to, and says whether the rest of its directive counts.
    pub(super) fn goal_directive(&mut self, mut goal: GoalDirective, unit: &mut Unit) -> bool {
        goal.goal = self.expand_goal(goal.goal, &goal.place, unit);
        let mut reach = self.reach(&goal.goal, unit);
        reach.effect = reach.effect.or(reach.look.filter(|_| self.only_inspects));
        if !self.is_script && (!reach.changes_program() || reach.effect.is_some() || reach.has_unknown_goal) {
            self.diagnostics.push(not_run(&goal, &reach));
            return true;
        }
        self.expect_hooks(&reach, &goal.place, unit);
        let undefined = reach.undefined.filter(|_| goal.purpose == Purpose::Loading);
        let evaluated = self.evaluate(&goal, reach, unit);
        if let (Evaluated::Raises, Some(functor)) = (&evaluated, undefined)
            && !self.is_dynamic(functor, unit)
        {
            let warning = Diagnostic::warning(format!("no clause of {functor} comes before this directive"));
            let help = "`:- initialization(Goal).` runs a goal once the whole file has been read";
            self.diagnostics.push(warning.at(&goal.place).with_help(help));
        }
        matches!(evaluated, Evaluated::Holds(_))
    }

    pub(super) fn initialization(
        &mut self,
        goal: &Term,
        when: Option<&Term>,
        place: &Place,
        unit: &mut Unit,
    ) -> Outcome {
        let purpose = match when.map(|when| when.functor().map(Functor::spelling)) {
            None | Some(Some(("after_load", 0))) => Purpose::Initialization,
            Some(Some(("program", 0))) => Purpose::Program,
            Some(Some(("now", 0))) => Purpose::Loading,
            Some(Some(("main", 0))) => Purpose::Main,
            _ => Err(Diagnostic::warning("expected main, now, after_load or program; this goal is not run"))?,
        };
        let goal = GoalDirective::new(goal.clone(), purpose, place, unit);
        match purpose {
            Purpose::Loading => _ = self.goal_directive(goal, unit),
            Purpose::Main if !self.is_script => self.diagnostics.push(not_run(&goal, &Reach::default())),
            _ => unit.goals.push(goal),
        }
        Ok(())
    }

    /// Runs the goals that waited for the end of `unit`. Those of a script's last file wait for the whole program.
    pub(super) fn initialize(&mut self, unit: &mut Unit, is_last: bool) {
        for mut goal in std::mem::take(&mut unit.goals) {
            if self.is_script && (is_last || goal.purpose != Purpose::Initialization) {
                goal.goal = self.expand_goal(goal.goal, &goal.place, unit);
                unit.goals.push(goal);
            } else {
                self.goal_directive(goal, unit);
            }
        }
    }
}

pub const ONLY_IN_SCRIPTS: &str = "`corecur run FILE`, with no -q, runs the file as a script";

fn not_run(goal: &GoalDirective, reach: &Reach) -> Diagnostic {
    let first = goal.goal.operands(Symbol::COMMA).next().and_then(Term::functor);
    let subject = match first {
        _ if goal.purpose != Purpose::Loading => "this initialization goal".into(),
        Some(functor) => format!("the directive {functor}"),
        None => "the directive".into(),
    };
    let reason = match reach.effect {
        _ if !reach.changes_program() => String::new(),
        Some(effect) => format!(": besides changing the database, it may call {effect}"),
        None => ": besides changing the database, it calls a goal that is known only at run time".into(),
    };
    Diagnostic::warning(format!("{subject} is not run{reason}")).at(&goal.place).with_help(ONLY_IN_SCRIPTS)
}
