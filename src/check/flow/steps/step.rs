//! All the ways in which a form's step can go in one case.

use super::close::Draft;
use super::domain::{Streams, Variable};
use super::wiring::Wiring;
use crate::analysis::symbolic::{Event, Run, Task};
use crate::check::Spent;
use crate::check::features::Feature;
use crate::check::flow::system::{DoubtKind, FormPattern, Pace, Sort, Subject, Test};
use crate::program::{Body, Origin, visible_variables};
use crate::term::{Symbol, Term};

#[derive(Default)]
pub struct StepOutcome {
    pub drafts: Vec<(Draft, Vec<Test>)>,
    pub solutions: usize,
    /// That of the first solution, if it was asked for.
    pub wiring: Option<Wiring>,
}

impl Run<'_, Streams<'_>> {
    /// `query` is its body, with the names of its variables, if this is the step of the query.
    pub(super) fn take_step(
        &mut self,
        query: Option<(&Body, &[Symbol])>,
        draws: bool,
    ) -> Result<StepOutcome, Spent> {
        let (open, mut outcome, mut has_failed) = (self.begin(query), StepOutcome::default(), false);
        let inputs = self.domain.step.reads.len();
        loop {
            match self.step()? {
                Event::Exhausted => break,
                Event::Solution => {
                    self.store.work.spend(self.domain.step.tests.len())?;
                    let outputs = self.outputs(&open);
                    if let Some((_, names)) = query.filter(|_| draws && outcome.wiring.is_none()) {
                        outcome.wiring = Some(Wiring::of(self, &outputs, names));
                    }
                    outcome.drafts.push((self.draft(inputs, Some(&outputs)), self.domain.step.tests.clone()));
                    outcome.solutions += 1;
                }
                Event::Failure if self.has_run_a_call() => {
                    outcome.drafts.push((self.draft(inputs, None), Vec::new()))
                }
                Event::Failure => has_failed = true,
                event => {
                    let holds = self.holds(event);
                    self.require(holds);
                }
            }
        }
        // A clause that fails may have read more than those that succeed.
        let last = self.draft(inputs, None);
        let is_covered = |(draft, _): &(Draft, _)| last.reads.iter().all(|read| draft.reads.contains(read));
        if has_failed && !outcome.drafts.iter().any(is_covered) {
            outcome.drafts.push((last, Vec::new()));
        }
        // The goals behind such a read are not among those of any draft.
        if outcome.solutions == 0 && self.domain.step.has_read_early && self.domain.step.refusals.is_empty() {
            self.doubt(DoubtKind::LeftOpen);
        }
        self.store.work.spend(12).map(|()| outcome)
    }

    fn holds(&mut self, event: Event<usize>) -> bool {
        if let Some((goal, target)) = event.callee()
            && let Some(feature) = goal.functor().and_then(|own| Feature::of(self.program, own, target, None))
        {
            self.doubt(DoubtKind::Uses(feature));
            return self.may_succeed(goal, |_| false);
        }
        let (holds, goal) = match event {
            Event::Call(call) => return self.call_predicate(call),
            Event::Builtin(builtin, goal) if self.site.origin != Origin::User => {
                return self.builtin(builtin, &goal);
            }
            Event::Builtin(builtin, goal) => (self.builtin(builtin, &goal), goal),
            Event::Unknown { goal, .. } => {
                self.doubt(DoubtKind::UnknownGoal);
                (self.may_succeed(&goal, |_| true), goal)
            }
            Event::Scope(body) => return self.summarize(&self.instance(body.term(), &self.site)),
            Event::Own(test) => {
                self.domain.step.tests[test].holds = true;
                return true;
            }
            _ => return self.raise(),
        };
        self.note(Subject::Builtin(goal), holds);
        holds
    }

    /// An error ends the query. One that is caught is inside a summary, and never gets here.
    pub(super) fn raise(&mut self) -> bool {
        self.domain.step.is_uncertain = true;
        self.abandon();
        false
    }

    /// Returns the variables that the step is to bind, or that the query shows.
    fn begin(&mut self, query: Option<(&Body, &[Symbol])>) -> Vec<Term> {
        let FormPattern { goal, sorts, predicate, .. } = self.domain.pattern;
        for sort in sorts {
            match sort {
                Sort::Stream => self.add_root(),
                Sort::Open => self.store.fresh(Variable::Free),
                &data => self.store.fresh(Variable::Data(data)),
            };
        }
        predicate.iter().for_each(|&predicate| self.enter(self.call_of(predicate, goal.clone()), 0));
        query.iter().for_each(|&(body, _)| self.then(Task::Goal(body.clone(), self.site)));
        let is_visible = query.map(|(_, names)| visible_variables(goal, names));
        let is_open = |&at: &usize| sorts[at] == Sort::Open && is_visible.as_ref().is_none_or(|all| all[at]);
        (0..sorts.len()).filter(is_open).map(|at| Term::Var(at as u32)).collect()
    }

    /// The streams that a solution gives.
    fn outputs(&mut self, open: &[Term]) -> Vec<Term> {
        match (self.domain.pattern.predicate, self.domain.pattern.pace) {
            // What follows such a goal has not been run.
            _ if self.domain.step.calls.last().is_some_and(|call| call.pace == Pace::ReadsOn) => Vec::new(),
            (None, _) => self.shown_streams(open),
            (_, Pace::Waits) => open.to_vec(),
            (_, Pace::ReadsOn) => Vec::new(),
            (_, Pace::Counts) => {
                // Its callers take its results to be ground.
                if open.iter().any(|result| self.store.sort(result) > Sort::Ground) {
                    self.doubt(DoubtKind::LeftOpen);
                }
                Vec::new()
            }
        }
    }

    fn shown_streams(&mut self, visible: &[Term]) -> Vec<Term> {
        let (store, calls) = (&self.store, &self.domain.step.calls);
        let is_held =
            |variable: u32| calls.iter().any(|call| store.leaves(&call.goal).any(|leaf| leaf == variable));
        let is_carried = |leaf: u32| *store.stands_for(leaf) == Variable::Free && is_held(leaf);
        let shown: Vec<Term> =
            visible.iter().filter(|variable| store.sort(variable) == Sort::Stream).cloned().collect();
        // The scheduler may keep stepping a goal for a visible variable that it never binds.
        if shown.is_empty() && visible.iter().any(|variable| store.leaves(variable).any(is_carried)) {
            self.doubt(DoubtKind::LeftOpen);
        }
        shown
    }
}
