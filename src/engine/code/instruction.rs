//! The instruction set.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Pc, ProcedureId, Routine, Slot};
use crate::analysis::order;
use crate::engine::store::Cell;
use crate::engine::store::arithmetic::Binary;
use crate::program::Builtin;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Operand {
    Slot(Slot),
    /// The first occurrence of a variable, which assigns its slot.
    Fresh(Slot),
    Constant(Cell),
    /// A variable that occurs nowhere else.
    Void,
}

/// The results of an arithmetic comparison that count as success, one bit each.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Outcomes(pub u8);

impl Outcomes {
    pub fn of(comparison: Builtin) -> Outcomes {
        // NaN is unequal to everything, and in no other order.
        let unequal = order::LESS | order::GREATER;
        Outcomes(order::accepted_by(comparison).filter(|&own| own != unequal).unwrap_or(unequal | 0b1000))
    }

    /// `None` is the result for a float that is not a number.
    #[inline(always)]
    pub fn accept(self, order: Option<Ordering>) -> bool {
        self.0 >> order.map_or(3, |order| order as i8 + 1) & 1 == 1
    }

    #[inline(always)]
    pub fn accept_integers(self, left: i64, right: i64) -> bool {
        u32::from(self.0) >> (u32::from(left >= right) + u32::from(left > right)) & 1 == 1
    }

    /// The same test with its two sides exchanged.
    pub fn mirrored(self) -> Outcomes {
        Outcomes(self.0 & 0b1000 | order::mirrored(self.0))
    }
}

/// A place in a goal: an argument's number, then numbers within it.
pub type Path = SmallVec<[u32; 4]>;

/// A part of a goal that the caller must have supplied: in full, or only its root.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Supplied {
    pub path: Path,
    pub in_full: bool,
}

/// What a scope is about to do with the goals that it has left pending.
#[derive(Clone, Copy, Default, Debug)]
pub struct Commitment {
    pub closes: bool,
    /// It is a catch/3, which commits to there being no ball.
    pub catches: bool,
    /// What follows it may use what it has bound.
    pub exports: bool,
}

/// `otherwise` is where a failed test goes on. `frame` is the size of the running clause's frame.
/// A `mark` is a slot that holds a height of the stack of choice points. An instruction that `reads` takes
/// an input apart, so it must not bind what its own goal is to produce.
#[rustfmt::skip]
#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Instruction {
    /// Precedes a procedure: tries all of its clauses.
    Select { procedure: ProcedureId },
    /// Precedes each clause: tries the clauses from this one on.
    Retry { procedure: ProcedureId, is_last: bool },

    GetConstant { slot: Slot, value: Cell, reads: bool },
    GetList { slot: Slot, head: Operand, tail: Operand, reads: bool },
    GetStruct { slot: Slot, header: Cell, args: Box<[Operand]>, reads: bool },
    Unify { slot: Slot, with: Operand },
    /// The head of a table of facts: unifies the arguments with the first row that may fit, or with the next.
    Row { procedure: ProcedureId, is_first: bool },
    /// The head has given a cell, and the rest of the clause may need more input.
    HandOver,
    /// The tests just passed rule out the later clauses, if the caller supplied these parts of the goal.
    Exclusive { supplied: Box<[Supplied]> },

    Assign { slot: Slot, value: Operand },
    PutList { slot: Slot, head: Operand, tail: Operand },
    PutStruct { slot: Slot, header: Cell, args: Box<[Operand]> },
    Evaluate { slot: Slot, expression: Operand },
    Compute { slot: Slot, function: Binary, left: Operand, right: Operand, within: Builtin },
    Compare { outcomes: Outcomes, left: Operand, right: Operand, otherwise: Pc, within: Builtin },
    Builtin { builtin: Builtin, args: Box<[Operand]>, otherwise: Pc },

    Call { procedure: ProcedureId, args: Box<[Operand]>, frame: u32, is_unread: bool },
    LastCall { procedure: ProcedureId, args: Box<[Operand]>, frame: u32 },
    MetaCall { args: Box<[Operand]>, last: bool },
    Proceed,
    Fail,
    Jump { to: Pc },

    Mark { mark: Slot },
    /// Marks, and pushes a choice point. If it `opens` a scope, something will act on the outcome of what follows.
    Try { mark: Slot, otherwise: Pc, frame: u32, opens: bool },
    /// Opens the scope of a cut.
    Reach { mark: Slot },
    /// Precedes a commitment: settles the goals that the scope has left pending, in case they fail.
    Settle { mark: Slot, commitment: Commitment },
    /// Closes a scope that commits to nothing.
    Leave { mark: Slot },
    /// Leaves `keep` choice points above the mark.
    CutTo { mark: Slot, keep: u32 },
    /// Takes away the alternative of the choice point at the mark, and leaves those above it.
    SoftCut { mark: Slot },
    /// Steps the producer of a variable before a choice point can make that work provisional.
    Force { slot: Slot },

    OpenBag { mark: Slot },
    Gather { template: Operand },
    CloseBag { slot: Slot },
    EnterCatch { outer: Slot },
    LeaveCatch { mark: Slot, outer: Slot },
    /// Follows the `Fail` that a catch's choice point leads to.
    Caught { catcher: Operand },

    TraceGoal,
    TraceStep,
    Routine(Routine),
}

impl Instruction {
    pub fn is_matching(&self) -> bool {
        use Instruction::{GetConstant, GetList, GetStruct, Unify};
        matches!(self, GetList { .. } | GetStruct { .. } | GetConstant { .. } | Unify { .. })
    }
}
