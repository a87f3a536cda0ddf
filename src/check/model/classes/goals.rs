//! What a run does with the goals that the machine leaves to it. Its owner says what becomes of each call.

use super::{Class, Classes, Fact, Obstacle, Pattern};
use crate::analysis::Spent;
use crate::analysis::symbolic::{Call, Event, Run, Task};
use crate::check::Database;
use crate::check::features::{Feature, is_finite_table, may_assert_rules};
use crate::program::{Body, Builtin, Goal, Mark, PredicateId, Target, positions, unsupported_feature};
use crate::term::Term;

pub enum Advance {
    /// The owner must [`Run::enter`] it, or say what it comes to.
    Call(Call),
    Answer,
    /// An error is possible here.
    Raises,
    Writes,
    Exhausted,
}

#[derive(Clone)]
pub enum Later {
    /// Its risk of an error has been reported.
    Builtin(Builtin, Term),
    /// Tells the choice with this index of a solution of findall/3.
    Collect(Term, usize),
    /// Binds the list of findall/3.
    Collected(Term),
}

impl Run<'_, Classes<'_>> {
    pub(super) fn start(&mut self, predicate: Option<PredicateId>) {
        let (question, goal) = (self.domain.question, self.domain.pattern.term.clone());
        match (predicate, question.pending) {
            (Some(predicate), _) => self.enter(self.call_of(predicate, goal), 0),
            (_, Some(predicate)) => {
                self.then(Task::Goal(self.program.lower_call(predicate, goal), self.site))
            }
            _ => {
                let (body, variables) = self.domain.clauses.query(question);
                self.store.reserve((question.given.len()..variables).map(|_| Class::Free));
                self.then(Task::Goal(body, self.site));
            }
        }
    }

    pub fn advance(&mut self) -> Result<Advance, Obstacle> {
        loop {
            let event = self.step()?;
            let progress = self.take(event);
            self.store.work.spend(0)?;
            if let Some(progress) = progress? {
                return Ok(progress);
            }
        }
    }

    fn take(&mut self, event: Event<Later>) -> Result<Option<Advance>, Obstacle> {
        let (program, clause) = (self.program, self.site.clause.map(|(clause, _)| clause));
        let entry = self.site.entry.map(|entry| program.predicates[entry].functor);
        if let Some((goal, target)) = event.callee()
            && let Some(feature) = goal.functor().and_then(|own| Feature::of(program, own, target, entry))
        {
            if self.domain.is_lazy || !self.has_finitely_many_solutions(feature, target)? {
                return Err(Obstacle::Uses(feature, clause));
            }
            self.give(goal.args(), Class::Any);
            return Ok(Some(Advance::Raises));
        }
        let (holds, progress) = match event {
            Event::Call(call) => (true, Some(Advance::Call(call))),
            Event::Builtin(builtin, goal) if self.may_raise(builtin, goal.args()) => {
                self.then(Task::Own(Later::Builtin(builtin, goal)));
                (true, Some(Advance::Raises))
            }
            Event::Builtin(builtin, goal) | Event::Own(Later::Builtin(builtin, goal)) => {
                let holds = self.builtin(builtin, goal.args()).ok_or(Obstacle::UnknownGoal(clause))?;
                (holds && self.may_be_spared(), (holds && builtin.acts()).then_some(Advance::Writes))
            }
            Event::Undefined(goal) => match goal.functor() {
                Some(own) if unsupported_feature(own.name.name()).is_some() => {
                    return Err(Obstacle::Unsupported(own, clause));
                }
                _ => (false, Some(Advance::Raises)),
            },
            Event::Unknown { closure, .. } => match self.variable_class(&closure) {
                Some(Class::Free | Class::Number) => (false, Some(Advance::Raises)),
                None if closure.functor().is_none() => (false, Some(Advance::Raises)),
                _ => return Err(Obstacle::UnknownGoal(clause)),
            },
            Event::Scope(body) => {
                self.open_scope(&body);
                (true, None)
            }
            Event::Own(Later::Collect(template, choice)) => {
                let class = self.class_of(&template).min(Class::Any);
                if let Some(choice) = self.saved(choice) {
                    choice.collected = choice.collected.max(class);
                }
                (false, None)
            }
            Event::Own(Later::Collected(results)) => (self.give_list(&results, self.domain.collected), None),
            Event::Solution => (true, Some(Advance::Answer)),
            Event::Failure => (true, None),
            Event::Exhausted => (true, Some(Advance::Exhausted)),
        };
        self.require(holds);
        Ok(progress)
    }

    fn open_scope(&mut self, body: &Body) {
        let site = self.site;
        match body.goal() {
            Goal::FindAll { template, goal, results } => {
                let choice = self.offer(Some(Task::Own(Later::Collected(self.instance(&results, &site)))));
                self.then(Task::Own(Later::Collect(self.instance(&template, &site), choice)));
                self.then(self.opaque(goal));
            }
            Goal::Catch { goal, catcher, recovery } => {
                self.give([&self.instance(&catcher, &site)], Class::Any);
                self.offer(Some(self.opaque(recovery)));
                self.then(self.opaque(goal));
            }
            _ => unreachable!("no other construct is a scope"),
        }
    }

    /// Whether a call that is not followed ends all the same, and leaves nothing that a later goal could wake.
    fn has_finitely_many_solutions(&self, feature: Feature, target: Target) -> Result<bool, Spent> {
        let (Classes { question, clauses, .. }, work) = (&self.domain, self.store.work);
        let gains_only_facts = || {
            question.database != Database::Changed
                && !clauses.may_gain_rules()
                && !may_assert_rules(&question.goal)
        };
        // A call sees the clauses that there were when it began.
        Ok(match (feature, target) {
            (Feature::Database | Feature::Chance, _) => true,
            (Feature::Dynamic, Target::Predicate(id)) => {
                self.program.predicates[id].rules().next().is_none() && gains_only_facts()
            }
            (Feature::Dynamic, _) => gains_only_facts(),
            (Feature::Tables, Target::Predicate(id)) => is_finite_table(self.program, id, work)?,
            _ => false,
        })
    }

    /// Goes on as if `call`, which `goal` covers, had given an answer of `node`.
    pub(super) fn assume(
        &mut self,
        call: &Call,
        node: usize,
        goal: &Pattern,
        answer: &Pattern,
    ) -> Result<(), Spent> {
        let values = goal.values_in(&self.store.resolve(&call.goal)).ok_or(Spent)?;
        let given = values.iter().zip(&goal.classes).filter(|(_, class)| **class != Class::Free);
        self.give(given.map(|(value, _)| value), Class::Any);
        let base = self.store.reserve(answer.classes.iter().copied());
        let answer = self.store.renamed(&answer.term, base);
        self.domain.facts.push(Fact::Answered(node, answer.clone()));
        let holds = self.unify(&call.goal, &answer) && self.may_be_spared();
        self.require(holds);
        Ok(())
    }

    /// Whether the engine may leave `call` pending. It may as well run such a call in its turn.
    pub fn may_wait(&self, call: &Call) -> bool {
        let (predicate, is_lazy) = (&self.program.predicates[call.predicate], self.domain.is_lazy);
        let is_trap = |clause: usize| predicate.modes.traps.contains(&clause);
        let is_marked = match call.mark {
            Mark::Waits => true,
            Mark::WaitsIf(tests) => is_lazy || tests.is_trapped && self.candidates(call, 0).any(is_trap),
            _ => false,
        };
        if !is_marked || self.domain.question.pending.is_some() {
            return false;
        }
        let classes: Vec<Class> = call.goal.args().iter().map(|arg| self.class_of(arg)).collect();
        // It is rewritten at once if it has no output to build, and no head could bind anything.
        let may_bind = |head: &Term| {
            let count = |variable: u32| head.variables().filter(|&other| other == variable).count();
            let is_alone = |own: &Term| matches!(*own, Term::Var(variable) if count(variable) == 1);
            head.args().iter().zip(&classes).any(|(own, &class)| class > Class::Ground && !is_alone(own))
        };
        classes.iter().any(|&class| class > Class::Ground)
            && (is_lazy
                || positions(predicate.modes.outputs()).any(|output| classes[output] > Class::Rigid)
                || self.candidates(call, 0).any(|clause| may_bind(&predicate.clauses[clause].head)))
    }
}
