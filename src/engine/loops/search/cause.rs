//! Why a search is incomplete, and how a result says that.

use super::current;
use crate::engine::agenda::{Caveat, Ground, grouped};
use crate::engine::code::ProcedureId;
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::Vm;

/// Why a branch was not followed.
#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    /// A goal that had closed its loop was not unfolded as well.
    Cycles(ProcedureId),
    /// An inductive goal repeated an ancestor, which then had an answer.
    Repeat(ProcedureId),
    Cofacts(ProcedureId),
    /// Fair search had made its calls.
    Depth,
}

impl Packed for Cause {
    fn pack(self) -> Cell {
        let (kind, id) = match self {
            Cause::Cycles(id) => (0, id),
            Cause::Repeat(id) => (1, id),
            Cause::Cofacts(id) => (2, id),
            Cause::Depth => (3, 0),
        };
        Cell::index((id as usize) << 2 | kind)
    }

    fn unpack(cell: Cell) -> Cause {
        let id = (cell.payload() >> 2) as ProcedureId;
        [Cause::Cycles(id), Cause::Repeat(id), Cause::Cofacts(id), Cause::Depth][cell.payload() & 3]
    }
}

/// `is_spent` says that the search has ended at its limit.
pub fn caveat_on(vm: &Vm, cause: Cause, is_spent: bool) -> (Ground, Caveat) {
    let name = |id: ProcedureId| vm.code.procedure(id).predicate.functor;
    let caveat = match cause {
        Cause::Cycles(id) if is_spent => Caveat::MissedCycles(format!(
            "no cycle of {} that fits was found in {} steps, and there may be a longer one",
            name(id),
            grouped(vm.limits.loop_search_steps)
        )),
        Cause::Cycles(id) => Caveat::MissedCycles(format!(
            "only the basic cycles of {} were tried, and there may be others",
            name(id)
        )),
        Cause::Repeat(id) => Caveat::Undecided(format!(
            "a call of {} that repeats an ancestor was cut off, and there may be other answers through it",
            name(id)
        )),
        Cause::Cofacts(id) => Caveat::Undecided(format!(
            "the co-facts of {} allow more values than were tried, and another may hold",
            name(id)
        )),
        Cause::Depth if current(&vm.heap).stirs(&vm.heap) != vm.effects.stirs() => Caveat::Undecided(
            "fair search cannot go back to the branches that it cut off, as that would repeat an effect"
                .into(),
        ),
        Cause::Depth => Caveat::Undecided(format!(
            "fair search stopped with branches cut off, at its limit of {} steps without a result",
            grouped(vm.limits.fair_search_steps())
        )),
    };
    (Ground::CutOff(cause.pack(), is_spent), caveat)
}
