//! A built-in that needs all of a stream computes it however long that takes, unless it has no end.

use super::feed;
use super::goal::{self, Goal};
use super::lineage::Course;
use super::{Agenda, ending, grouped};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::Vm;

/// The goal that is to bind the open end of `term`.
fn source(vm: &Vm, term: Cell) -> Option<Goal> {
    let end = vm.heap.open_end(vm.heap.deref(term), usize::MAX)?;
    goal::producer(&vm.heap, end).or_else(|| vm.heap.watchers(end).next().map(Goal::unpack))
}

/// Whether the stream `term` has no way to come to an end, though it may fail.
pub fn has_no_end(vm: &Vm, term: Cell) -> bool {
    source(vm, term)
        .is_some_and(|goal| goal.is_pending(&vm.heap) && !feed::may_end(vm, goal, &[Course::Endless]))
}

impl Agenda {
    /// `count` parts have been computed. Two streams that are being `compared` may yet differ, endless or not.
    pub fn refuse_if_endless(
        &mut self,
        vm: &mut Vm,
        term: Cell,
        count: u64,
        is_compared: bool,
    ) -> Result<(), String> {
        let Some(goal) = source(vm, term).filter(|_| has_no_end(vm, term)) else { return Ok(()) };
        let upstream: Vec<Goal> = feed::upstream(vm, goal).map(|feed| feed.goal).collect();
        let why = if !is_compared && self.certainty.in_doubt(vm, upstream.clone()).next().is_none() {
            "never ends".into()
        } else if count >= vm.limits.trial_steps()
            && !upstream.iter().any(|&goal| ending::is_proved(vm, goal))
        {
            format!("has no way out, and is still going after {} parts", grouped(count))
        } else {
            return Ok(());
        };
        let goal = goal.text(&vm.code, &vm.heap);
        Err(format!("this needs all of a stream, and {goal} {why}"))
    }
}
