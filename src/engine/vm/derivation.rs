//! The derivation of an answer, for a query that is to explain itself.

use super::Vm;
use crate::engine::store::Cell;

/// How a goal is dealt with, other than by its clauses.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Shortcut {
    /// It closes a loop against an ancestor.
    Loop,
    /// The same goal has been proved before.
    Proved,
    /// By a lemma, whose premises are then called.
    Lemma,
    /// By a co-fact or a co-clause, in the finite proof that lets a loop close.
    Cofact,
}

impl Vm {
    /// The call in the running frame, which is `goal`, takes `shortcut`. Backtracking withdraws that.
    pub fn note_shortcut(&mut self, shortcut: Shortcut, goal: Cell) {
        if self.code.is_traced && shortcut == Shortcut::Loop {
            let goal = self.heap.traced_term(goal);
            self.output.trace(super::Traced::LoopClosed(goal));
        }
    }
}
