//! All the ways in which a form's step can go in one world.

use super::close::Draft;
use super::run::{Context, Event, Run, Task};
use super::store::{Store, Variable};
use super::wiring::Wiring;
use crate::check::Spent;
use crate::check::flow::system::{DoubtKind, Pace, Pattern, Sort, Test};
use crate::program::{Origin, query_body, visible_variables};
use crate::term::{Symbol, Term};

#[derive(Default)]
pub struct Outcome {
    pub drafts: Vec<(Draft, Vec<Test>)>,
    pub solutions: usize,
    /// That of the first solution, if it was asked for.
    pub wiring: Option<Wiring>,
}

impl Run<'_, '_> {
    /// `names` are those of the query's variables.
    pub fn step(&mut self, names: &[Symbol], draws: bool) -> Result<Outcome, Spent> {
        let (pattern, mut outcome) = (self.pattern, Outcome::default());
        let open = self.start(names);
        let inputs = self.store.reads.len();
        let mut has_failed = false;
        loop {
            if let Event::Solution = self.go_on()? {
                self.store.work.spend(self.tests.len())?;
                let outputs = self.outputs(&open);
                if draws && pattern.predicate.is_none() && outcome.wiring.is_none() {
                    outcome.wiring = Some(Wiring::of(self, &outputs));
                }
                outcome
                    .drafts
                    .push((self.store.draft(self.program, inputs, Some(&outputs)), self.tests.clone()));
                outcome.solutions += 1;
            } else if self.store.calls.iter().any(|call| self.store.has_run(call)) {
                outcome.drafts.push((self.store.draft(self.program, inputs, None), Vec::new()));
            } else {
                has_failed = true;
            }
            if !self.backtrack() {
                break;
            }
        }
        // A clause that fails may have read more than those that succeed.
        let last = self.store.draft(self.program, inputs, None);
        let is_covered = |(draft, _): &(Draft, _)| last.reads.iter().all(|read| draft.reads.contains(read));
        if has_failed && !outcome.drafts.iter().any(is_covered) {
            outcome.drafts.push((last, Vec::new()));
        }
        // The goals behind such a read are not among those of any draft.
        if outcome.solutions == 0 && self.store.has_read_early && self.store.refusals.is_empty() {
            self.store.doubt(DoubtKind::LeftOpen);
        }
        self.store.work.spend(20)?;
        Ok(outcome)
    }

    /// Returns the variables that the step is to bind, or that the query shows.
    fn start(&mut self, names: &[Symbol]) -> Vec<Term> {
        let Pattern { goal, sorts, predicate, .. } = self.pattern;
        let mut is_open: Vec<bool> = sorts.iter().map(|&sort| sort == Sort::Open).collect();
        for sort in sorts {
            match sort {
                Sort::Stream => self.store.add_root(),
                Sort::Open => self.store.add(Variable::Free),
                &data => self.store.add(Variable::Data(data)),
            };
        }
        if let Some(predicate) = predicate {
            self.unfold(goal, *predicate);
        } else {
            is_open
                .iter_mut()
                .zip(visible_variables(goal, names))
                .for_each(|(open, is_visible)| *open &= is_visible);
            self.store.names = names.iter().copied().map(Some).collect();
            self.tasks
                .push(Task::Goal(query_body(goal), Context { origin: Origin::User, cut: 0, site: None }));
        }
        is_open.into_iter().zip(0..).filter(|open| open.0).map(|open| Term::Var(open.1)).collect()
    }

    /// The streams that a solution gives.
    fn outputs(&mut self, open: &[Term]) -> Vec<Term> {
        match (self.pattern.predicate, self.pattern.pace) {
            // What follows such a goal has not been run.
            _ if self.store.calls.last().is_some_and(|call| call.pace == Pace::ReadsOn) => Vec::new(),
            (None, _) => shown_streams(&mut self.store, open),
            (_, Pace::Waits) => open.to_vec(),
            (_, Pace::ReadsOn) => Vec::new(),
            (_, Pace::Counts) => {
                // Its callers take its results to be ground.
                if open.iter().any(|result| self.store.sort(result) > Sort::Ground) {
                    self.store.doubt(DoubtKind::LeftOpen);
                }
                Vec::new()
            }
        }
    }
}

fn shown_streams(store: &mut Store<'_>, visible: &[Term]) -> Vec<Term> {
    let is_held =
        |variable: u32| store.calls.iter().any(|call| store.leaves(&call.goal).any(|leaf| leaf == variable));
    let is_carried = |leaf: u32| matches!(store.variables[leaf as usize], Variable::Free) && is_held(leaf);
    let carries = visible.iter().any(|variable| store.leaves(variable).any(is_carried));
    let shown: Vec<Term> =
        visible.iter().filter(|variable| store.sort(variable) == Sort::Stream).cloned().collect();
    // The scheduler may keep stepping a goal for a visible variable that it never binds.
    if carries && shown.is_empty() {
        store.doubt(DoubtKind::LeftOpen);
    }
    shown
}
