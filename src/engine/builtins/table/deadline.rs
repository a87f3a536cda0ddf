//! A table is complete before it gives an answer. One that there is reason to think endless gets a deadline.

use crate::engine::agenda::grouped;
use crate::engine::builtins::{Attempt, Context, Interrupt};
use crate::engine::tables::Deadline;

pub(super) const UNCONSTRAINED: &str =
    "is computed without the delayed goals and constraints on its arguments";
pub(super) const UNDER_FAIR_SEARCH: &str = "must be complete before fair search gets an answer";
const UNSETTLED: &str = "keeps replacing the same answers";

impl Context<'_> {
    fn effort(&self) -> u64 {
        self.clock.effort(self.heap.history.walked)
    }

    /// For the innermost evaluation, unless one around it has one.
    pub(super) fn set_deadline(&mut self, why: &'static str) {
        let (depth, functor) = (self.tables.depth(), self.tables.running_functor());
        let effort = self.effort().saturating_add(self.limits.fair_search_steps());
        self.tables.deadline.get_or_insert(Deadline { depth, effort, functor, why });
    }

    pub(super) fn watch_replacements(&mut self) {
        if self.tables.is_churning() {
            self.set_deadline(UNSETTLED);
        }
    }

    #[inline]
    pub(super) fn check_deadline(&mut self) -> Attempt<()> {
        let Some(Deadline { depth, effort, functor, why }) = self.tables.deadline else { return Ok(()) };
        if self.tables.depth() < depth {
            self.tables.deadline = None;
        } else if self.effort() > effort {
            let steps = grouped(self.limits.fair_search_steps());
            let message = format!("the table of {functor} {why}, and is still going after {steps} steps");
            return Err(Interrupt::Limit(message.into()));
        }
        Ok(())
    }
}
