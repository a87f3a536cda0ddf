//! Choices, and what a cut does to them when only some instances reach it.

use super::Class;
use super::conditions::Exclusion;
use super::run::{Progress, Run, Task};
use super::store::Mark;
use crate::check::Spent;

pub(super) struct Choice {
    mark: Mark,
    progress: Progress,
    /// The lengths of the run's lists.
    tasks: usize,
    facts: usize,
    exclusions: usize,
    cuts: usize,
    /// What exact paths have cut.
    excluded: Vec<Exclusion>,
    /// A path that is not exact has reached a cut, which may have taken any instance.
    is_doubtful: bool,
    is_gone: bool,
    pub collected: Class,
}

impl Run<'_> {
    /// Leaves `tasks` as the alternative to what comes next.
    pub(super) fn push_choice<const N: usize>(&mut self, tasks: [Task; N]) {
        let next = self.progress.next;
        tasks.into_iter().rev().for_each(|task| self.then(task));
        self.choices.push(Choice {
            mark: self.store.mark(),
            progress: self.progress,
            tasks: self.tasks.len(),
            facts: self.facts.len(),
            exclusions: self.exclusions.len(),
            cuts: self.cuts.len(),
            excluded: Vec::new(),
            is_doubtful: false,
            is_gone: false,
            collected: Class::Whole,
        });
        self.progress.next = next;
    }

    /// Says whether there was a choice left.
    pub(super) fn backtrack(&mut self) -> bool {
        let Some(choice) = std::iter::from_fn(|| self.choices.pop()).find(|choice| !choice.is_gone) else {
            return false;
        };
        self.store.undo(choice.mark);
        self.tasks.truncate(choice.tasks);
        self.facts.truncate(choice.facts);
        self.cuts.truncate(choice.cuts);
        self.exclusions.truncate(choice.exclusions);
        self.exclusions.extend(choice.excluded);
        (self.progress, self.collected, self.has_failed) = (choice.progress, choice.collected, false);
        self.progress.doubts += u32::from(choice.is_doubtful);
        true
    }

    pub(super) fn cut(&mut self, barrier: usize) -> Result<(), Spent> {
        for (index, choice) in self.choices.iter_mut().enumerate().skip(barrier) {
            self.store.work.spend(1 + self.cuts.len())?;
            if choice.is_gone || self.cuts.iter().any(|cut| cut.contains(&index)) {
                continue;
            }
            // Among pending goals, even a unification may fail for what a producer does.
            let is_exact = !self.is_lazy
                && choice.progress.doubts == self.progress.doubts
                && choice.exclusions == self.exclusions.len();
            let facts = &self.facts[choice.facts..];
            match if is_exact { Exclusion::since(choice.mark, &self.store, facts)? } else { None } {
                Some(exclusion) if exclusion.takes_all() => choice.is_gone = true,
                Some(exclusion) => choice.excluded.push(exclusion),
                None => choice.is_doubtful = true,
            }
        }
        if self.choices.iter().skip(barrier).all(|choice| choice.is_gone) {
            self.choices.truncate(barrier);
            while self.cuts.pop_if(|cut| cut.start >= barrier).is_some() {}
        } else {
            self.cuts.push(barrier..self.choices.len());
        }
        Ok(())
    }
}
