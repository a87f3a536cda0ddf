//! The machine's own code: the places that its parts ask to be returned to.

use super::{Instruction, Pc, frame};

/// Each routine's address is its number.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Routine {
    Fail,
    /// Where a query's goals return to.
    Schedule,
    Answer,
    EndStep,
    LeaveStep,
    Wake,
    Supply,
    GuardedStepEnded,
    GuardedStepFailed,
    RunOn,
    TrialSucceeded,
    TrialOver,
    LeaveCall,
    CallFailed,
    UnfoldFurther,
    SearchOver,
    LeaveSnapshot,
    BuilderFailed,
}

impl Routine {
    /// Each with the number of slots that it still needs.
    pub const ALL: [(Routine, usize); 18] = [
        (Routine::Fail, 0),
        (Routine::Schedule, 0),
        (Routine::Answer, 0),
        (Routine::EndStep, 4),
        (Routine::LeaveStep, 1),
        (Routine::Wake, 1),
        (Routine::Supply, 1),
        (Routine::GuardedStepEnded, 0),
        (Routine::GuardedStepFailed, 1),
        (Routine::RunOn, 3),
        (Routine::TrialSucceeded, 0),
        (Routine::TrialOver, 1),
        (Routine::LeaveCall, 2),
        (Routine::CallFailed, 2),
        (Routine::UnfoldFurther, 1),
        (Routine::SearchOver, 2),
        (Routine::LeaveSnapshot, 2),
        (Routine::BuilderFailed, 3),
    ];

    /// The size of a routine's frame. The slots after those counted above may hold only numbers.
    pub const FRAME: usize = frame::HEADER + 6;

    pub(super) fn instruction(self) -> Instruction {
        if self == Routine::Fail { Instruction::Fail } else { Instruction::Routine(self) }
    }

    #[inline]
    pub const fn pc(self) -> Pc {
        self as Pc
    }
}
