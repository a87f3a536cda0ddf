//! The derivation of an answer, for a query that is to explain itself. It is a list on the heap, so
//! backtracking withdraws what it undoes.

use super::{Next, Traced, Vm};
use crate::engine::code::{Helper, Pc, ProcedureId, Routine};
use crate::engine::store::{Cell, Heap, Packed, Register, Root, record};
use crate::term::Symbol;

const LATEST: Register<Option<Deed>> = Register::at(Root::Derivation);

/// How a goal is dealt with, other than by its clauses.
#[derive(Clone, Copy, PartialEq)]
pub enum Shortcut {
    /// It closes a loop against an ancestor.
    Loop,
    /// The same goal has been proved before.
    Proved,
    /// By the lemma with this number, whose premises are then called.
    Lemma(usize),
}

record! {
    /// A clause has been entered, or a goal has become pending.
    Deed {
        previous: Option<Deed>,
        goal: Cell,
        pc: Pc,
        /// What stands for it as a parent: its frame, or the record of the pending goal.
        anchor: Cell,
        /// That of the latest deed before it with this anchor. `NIL` for a goal of the query.
        parent: Cell,
    }
}

impl Deed {
    /// Newest first.
    pub fn all(heap: &Heap) -> impl Iterator<Item = Deed> {
        std::iter::successors(LATEST.get(heap), |deed| deed.previous(heap))
    }
}

impl Vm {
    /// The clause at `pc` has been entered with `goal`.
    pub fn note_clause(&mut self, pc: Pc, goal: Cell) {
        self.note_deed(goal, pc, self.stack.fp.pack());
    }

    /// The call in the running frame, which is `goal`, has become the pending `record`.
    #[cold]
    pub fn note_pending(&mut self, goal: Cell, record: Cell, is_announced: bool) {
        if self.code.explains {
            self.note_deed(goal, Routine::Fail.pc(), record);
        } else if !is_announced {
            let goal = self.heap.traced_term(goal);
            self.output.trace(Traced::Pending(goal));
        }
    }

    fn note_deed(&mut self, goal: Cell, pc: Pc, anchor: Cell) {
        let anchor_of = |(pc, fp): (Pc, usize)| match self.code.clause_at(pc) {
            _ if pc == Routine::EndStep.pc() => Some(self.heap.running_goal()),
            Some(clause) if self.code.procedure(clause.procedure).predicate.is_explained() => Some(fp.pack()),
            _ => None,
        };
        let parent = self.stack.frames(pc, self.stack.fp).skip(1).find_map(anchor_of).unwrap_or(Cell::NIL);
        let previous = LATEST.get(&self.heap);
        let deed = Deed::new(&mut self.heap, previous, goal, pc, anchor, parent);
        LATEST.set(&mut self.heap, Some(deed));
    }

    /// The call of `procedure` in the running frame holds by `shortcut`, if the list of `goals` does.
    pub fn take_shortcut(&mut self, procedure: ProcedureId, shortcut: Shortcut, goals: Cell) -> Next {
        if self.code.is_traced {
            let callee = self.code.procedure(procedure);
            let goal = self.heap.apply(callee.predicate.functor.name, self.stack.arguments(callee.arity));
            if self.code.explains {
                let reason = match shortcut {
                    Shortcut::Loop => Cell::atom(Symbol::new("loop")),
                    Shortcut::Proved => Cell::atom(Symbol::new("proved")),
                    Shortcut::Lemma(number) => number.pack(),
                };
                let return_to = self.stack.leave();
                return self.call_helper(Helper::Justified, &[reason, goal, goals], return_to);
            }
            let goal = self.heap.traced_term(goal);
            self.output.trace(Traced::Shortcut(goal, shortcut));
        }
        let return_to = self.stack.leave();
        if goals == Cell::NIL {
            Next::run(return_to)
        } else {
            self.call_helper(Helper::CallEach, &[goals], return_to)
        }
    }
}
