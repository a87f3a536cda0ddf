//! What a run does with a goal: a control construct, a closure or a call.

use super::run::{Call, Event, Run, Site, Task};
use super::{Class, Obstacle};
use crate::check::features::{Feature, is_finite_table, may_assert_rules};
use crate::check::{Database, Spent};
use crate::program::{Goal, Origin, Predicate, Target, unsupported_feature};
use crate::term::{Symbol, Term};

impl Run<'_> {
    pub(super) fn goal(&mut self, goal: &Term, site: Site) -> Result<Option<Event>, Obstacle> {
        let inner = |run: &Run<'_>| Site { barrier: run.choices.len(), ..site };
        if let Some((Symbol::COMMA, _)) = goal.parts() {
            let goals: smallvec::SmallVec<[&Term; 8]> = goal.operands(Symbol::COMMA).collect();
            goals.into_iter().rev().for_each(|goal| self.then(Task::Goal(goal.clone(), site)));
            return Ok(None);
        }
        match self.clauses.program.goal(goal, site.origin) {
            Goal::True => {}
            Goal::Fail => self.fail(),
            Goal::Cut => self.cut(site.barrier)?,
            Goal::And(first, second) => {
                [second, first].into_iter().for_each(|goal| self.then(Task::Goal(goal, site)))
            }
            Goal::Or(first, second) => {
                self.push_choice([Task::Goal(second, site)]);
                self.then(Task::Goal(first, site));
            }
            Goal::If { condition, then, otherwise, soft: false } => {
                self.branch(Task::Goal(condition, site), Task::Goal(then, site), Task::Goal(otherwise, site));
            }
            Goal::If { condition, then, otherwise, .. } => {
                self.push_choice([Task::Doubt, Task::Goal(otherwise, site)]);
                self.then(Task::Goal(then, site));
                self.then(Task::Goal(condition, inner(self)));
            }
            Goal::Not(goal) => self.branch(Task::Goal(goal, site), Task::Fail, Task::Goal(Term::TRUE, site)),
            Goal::Opaque(goal) => self.then(Task::Goal(goal, inner(self))),
            Goal::FindAll { template, goal, results } => {
                self.push_choice([Task::Collected(results)]);
                self.then(Task::Collect(template, self.choices.len() - 1));
                self.then(Task::Goal(goal, inner(self)));
            }
            Goal::Catch { goal, catcher, recovery } => {
                self.progress.doubts += 1;
                self.store.narrow(&catcher, Class::Any)?;
                self.push_choice([Task::Goal(Term::apply(Symbol::CALL, [recovery]), site)]);
                self.then(Task::Goal(goal, inner(self)));
            }
            Goal::Meta(closure, extra) => return self.call_closure(&closure, &extra, site),
            Goal::Call(goal) => return self.dispatch(goal, site),
        }
        Ok(None)
    }

    pub(super) fn branch(&mut self, mut condition: Task, then: Task, otherwise: Task) {
        let barrier = self.choices.len();
        self.push_choice([otherwise]);
        if let Task::Goal(_, site) = &mut condition {
            site.barrier = barrier + 1;
        }
        [then, Task::Cut(barrier), condition].into_iter().for_each(|task| self.then(task));
    }

    fn call_closure(
        &mut self,
        closure: &Term,
        extra: &[Term],
        site: Site,
    ) -> Result<Option<Event>, Obstacle> {
        let closure = self.store.resolve(closure)?;
        let is_uncallable = matches!(self.store.variable_class(&closure), Some(Class::Free | Class::Number));
        if is_uncallable || closure.is_ground() && closure.functor().is_none() {
            self.fail();
            return Ok(Some(Event::Raises));
        }
        let extra: Vec<Term> = extra.iter().map(|arg| self.store.resolve(arg)).collect::<Result<_, _>>()?;
        let goal = Term::apply(Symbol::CALL, [closure].into_iter().chain(extra));
        if let Goal::Meta(..) = self.clauses.program.goal(&goal, Origin::User) {
            return Err(Obstacle::UnknownGoal(site.clause));
        }
        self.then(Task::Goal(goal, Site { origin: Origin::User, entry: None, ..site }));
        Ok(None)
    }

    /// Whether a call that is not followed ends all the same, and leaves nothing that a later goal could wake.
    fn has_finitely_many_solutions(&self, feature: Feature, target: Target) -> Result<bool, Spent> {
        let program = self.clauses.program;
        let gains_only_facts = || {
            self.question.database != Database::Changed
                && !self.clauses.may_gain_rules()
                && !may_assert_rules(&self.question.goal)
        };
        let holds_facts = |predicate: &Predicate| {
            self.store.work.spend(predicate.clauses.len() / 4)?;
            Ok(predicate.clauses.iter().all(|clause| clause.body == Term::TRUE) && gains_only_facts())
        };
        // A call sees the clauses that there were when it began.
        match (feature, target) {
            (Feature::Database | Feature::Chance, _) => Ok(true),
            (Feature::Dynamic, Target::Predicate(id)) => holds_facts(&program.predicates[id]),
            (Feature::Dynamic, _) => Ok(gains_only_facts()),
            (Feature::Tables, Target::Predicate(id)) => is_finite_table(program, id, self.store.work),
            _ => Ok(false),
        }
    }

    fn dispatch(&mut self, goal: Term, site: Site) -> Result<Option<Event>, Obstacle> {
        let program = self.clauses.program;
        let target = program.target(&goal, site.origin);
        let entry = site.entry.map(|entry| program.predicates[entry].functor);
        if let Some(feature) = goal.functor().and_then(|own| Feature::of(program, own, target, entry)) {
            if self.is_lazy || !self.has_finitely_many_solutions(feature, target)? {
                return Err(Obstacle::Uses(feature, site.clause));
            }
            self.give(goal.args(), Class::Any)?;
            return Ok(Some(Event::Raises));
        }
        Ok(match target {
            Target::Predicate(predicate) => {
                let entry = site.entry.unwrap_or(predicate);
                Some(Event::Call(Call { goal, predicate, clause: site.clause, entry, tag: site.tag }))
            }
            Target::Builtin(builtin) => {
                let may_raise = self.may_raise(builtin, goal.args())?;
                self.then(Task::Builtin(builtin, goal, site));
                may_raise.then_some(Event::Raises)
            }
            Target::Undefined => {
                if let Some(functor) =
                    goal.functor().filter(|own| unsupported_feature(own.name.name()).is_some())
                {
                    return Err(Obstacle::Unsupported(functor, site.clause));
                }
                self.fail();
                Some(Event::Raises)
            }
        })
    }
}
