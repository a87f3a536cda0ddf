//! Compiled programs: the instructions, and what the machine must know about them.

use std::cmp::Ordering;
use std::num::NonZero;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::index::Index;
use super::store::arithmetic::Binary;
use super::store::{Cell, Heap};
use crate::program::{Builtin, Clause, Predicate, PredicateId, Program};
use crate::term::Functor;

/// An index into [`Code::instructions`].
pub type Pc = u32;

/// A cell of a frame, counted from its start. Each is assigned once on any path through a clause.
pub type Slot = u32;

/// A frame starts with where to return, the frame to return to, and the choice points that a cut
/// keeps. The arguments follow, then the clause's other variables.
pub mod frame {
    pub const RETURN: usize = 0;
    pub const PARENT: usize = 1;
    pub const CUT_BARRIER: usize = 2;
    pub const HEADER: usize = 3;
}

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
        Outcomes(match comparison {
            Builtin::Less | Builtin::Before => 0b0001,
            Builtin::Equal | Builtin::Identical => 0b0010,
            Builtin::Greater | Builtin::After => 0b0100,
            Builtin::AtMost | Builtin::NotAfter => 0b0011,
            Builtin::AtLeast | Builtin::NotBefore => 0b0110,
            _ => 0b1101,
        })
    }

    /// `None` is the result for a float that is not a number.
    #[inline(always)]
    pub fn accept(self, order: Option<Ordering>) -> bool {
        self.0 >> order.map_or(3, |order| order as i8 + 1) & 1 == 1
    }

    /// The same test with its two sides exchanged.
    pub fn mirrored(self) -> Outcomes {
        Outcomes(self.0 & 0b1010 | (self.0 & 1) << 2 | self.0 >> 2 & 1)
    }
}

/// A place in a goal: an argument's number, then numbers within it.
pub type Path = SmallVec<[u32; 4]>;

/// `otherwise` is where a failed test goes on. `frame` is the size of the running clause's frame.
/// A `mark` is a slot that holds a height of the stack of choice points.
#[derive(Clone, Debug)]
pub enum Instruction {
    /// Precedes each clause: tries the clauses from this one on. `body` is the end of the head and
    /// the tests after it, which can all be run again without harm.
    Retry {
        procedure: u32,
        body: Pc,
        is_last: bool,
    },
    GetConstant {
        slot: Slot,
        value: Cell,
    },
    GetList {
        slot: Slot,
        head: Operand,
        tail: Operand,
    },
    GetStruct {
        slot: Slot,
        header: Cell,
        args: Box<[Operand]>,
    },
    Unify {
        slot: Slot,
        with: Operand,
    },
    /// The tests just passed rule out the later clauses, if the caller supplied these parts of the goal.
    Exclusive {
        supplied: Box<[Path]>,
    },
    Assign {
        slot: Slot,
        value: Operand,
    },
    PutList {
        slot: Slot,
        head: Operand,
        tail: Operand,
    },
    PutStruct {
        slot: Slot,
        header: Cell,
        args: Box<[Operand]>,
    },
    Evaluate {
        slot: Slot,
        expression: Operand,
    },
    Compute {
        slot: Slot,
        function: Binary,
        left: Operand,
        right: Operand,
        within: Builtin,
    },
    Compare {
        outcomes: Outcomes,
        left: Operand,
        right: Operand,
        otherwise: Pc,
        within: Builtin,
    },
    Builtin {
        builtin: Builtin,
        args: Box<[Operand]>,
        otherwise: Pc,
    },
    Call {
        procedure: u32,
        args: Box<[Operand]>,
        frame: u32,
    },
    /// `moves` turn the running frame into the callee's, if some order of plain moves does.
    LastCall {
        procedure: u32,
        args: Box<[Operand]>,
        frame: u32,
        moves: Option<Box<[(Slot, Slot)]>>,
    },
    MetaCall {
        args: Box<[Operand]>,
        frame: u32,
        last: bool,
    },
    Unknown {
        functor: Functor,
    },
    Proceed,
    Fail,
    Jump {
        to: Pc,
    },
    Cut,
    Mark {
        mark: Slot,
    },
    /// Leaves `keep` choice points above the mark.
    CutTo {
        mark: Slot,
        keep: u32,
    },
    Try {
        mark: Slot,
        otherwise: Pc,
        frame: u32,
    },
    /// Takes away the alternative of the choice point at the mark, and leaves those above it.
    SoftCut {
        mark: Slot,
    },
    /// Lets the goals that became pending since the mark run ahead, in case they fail.
    Settle {
        mark: Slot,
    },
    /// Steps the producer of a variable before a choice point can make that work provisional.
    Force {
        slot: Slot,
    },
    OpenBag {
        mark: Slot,
    },
    Gather {
        template: Operand,
    },
    CloseBag {
        slot: Slot,
    },
    EnterCatch {
        outer: Slot,
    },
    LeaveCatch {
        mark: Slot,
        outer: Slot,
    },
    /// Follows the `Fail` that a catch's choice point leads to.
    Caught {
        catcher: Operand,
    },
    TraceGoal,
    TraceStep,
    Routine(Routine),
}

/// The machine's own code. Each routine's address is its number.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Routine {
    Fail,
    /// Where a query's goals return to.
    Schedule,
    AnswerWithPending,
    EndStep,
    RunAhead,
    RunAheadFailed,
    LeaveAncestor,
    LeaveSpiral,
}

impl Routine {
    /// Each with the number of slots in its frame.
    pub const ALL: [(Routine, usize); 8] = [
        (Routine::Fail, 0),
        (Routine::Schedule, 0),
        (Routine::AnswerWithPending, 0),
        (Routine::EndStep, 4),
        (Routine::RunAhead, 0),
        (Routine::RunAheadFailed, 0),
        (Routine::LeaveAncestor, 1),
        (Routine::LeaveSpiral, 2),
    ];

    pub const fn pc(self) -> Pc {
        self as Pc
    }

    pub const fn frame(self) -> usize {
        frame::HEADER + Routine::ALL[self as usize].1
    }
}

/// Library predicates that the machine calls where a task takes many steps of laziness or choice.
#[derive(Clone, Copy, Debug)]
pub enum Helper {
    Control,
    ForceAll,
    ForceSpine,
    Agree,
    UnifyLazily,
    OneOf,
}

impl Helper {
    pub const NAMES: [(&str, usize); 6] =
        [("$call", 1), ("$force", 1), ("$spine", 1), ("$agree", 2), ("$unify_lazily", 2), ("$one_of", 2)];
}

/// What the checker found that changes how a predicate runs.
#[derive(Clone, Default)]
pub struct Advice {
    /// Why it is not certified, if it is not.
    pub doubt: Option<String>,
    /// For a live predicate: for each recursive clause, the parts of the goal that it constructs.
    pub constructs: Vec<Vec<Path>>,
    /// Shared by the predicates of one recursion.
    pub component: usize,
    /// How many calls a round of that recursion may take.
    pub period: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Plain,
    /// Inductive and live, so a goal may turn out to be a stream. It can only if `output` is unbound.
    MaySpiral {
        output: Option<Slot>,
    },
    Coinductive,
}

/// The arguments that some clause constrains, if there are at most three.
pub type Constrained = [Option<NonZero<Slot>>; 3];

pub struct Procedure {
    pub mode: Mode,
    pub arity: usize,
    /// The largest frame of its clauses.
    pub frame: usize,
    pub index: Index,
    /// Whether a call that the index settles at a glance needs no other look, whatever the mode.
    pub enters_directly: bool,
    /// For a certified coinductive predicate with plain heads.
    pub constrained: Option<Constrained>,
    /// The argument that every clause takes apart and the first starts with, and that clause's `Retry`.
    pub first_read: Option<(Slot, Pc)>,
    pub predicate: Arc<Predicate>,
    pub advice: Advice,
}

pub struct ClauseCode {
    /// Its `Retry`.
    pub start: Pc,
    pub procedure: PredicateId,
    pub frame: u32,
    /// Its part of [`Code::lifetimes`], one entry for each slot after the header.
    pub lifetimes: Range<usize>,
    pub source: Arc<Clause>,
}

pub struct Code {
    pub program: Arc<Program>,
    pub instructions: Vec<Instruction>,
    /// One for each predicate of the program.
    pub procedures: Vec<Procedure>,
    /// In the order of their instructions.
    pub clauses: Vec<ClauseCode>,
    /// The instruction that assigns a slot, and the last one that reads it.
    pub lifetimes: Vec<(Pc, Pc)>,
    pub largest_frame: usize,
    /// The heap that every query starts from.
    pub constants: Heap,
    /// What call/N reaches under each name. Control constructs are absent.
    pub by_functor: FxHashMap<Functor, PredicateId>,
    pub helpers: [PredicateId; Helper::NAMES.len()],
}

impl Code {
    /// The clause that holds `pc`, unless that is a routine.
    pub fn clause_index(&self, pc: Pc) -> Option<usize> {
        self.clauses.partition_point(|clause| clause.start <= pc).checked_sub(1)
    }

    pub fn clause_at(&self, pc: Pc) -> Option<&ClauseCode> {
        self.clause_index(pc).map(|index| &self.clauses[index])
    }

    /// The clause's place in its predicate, from 1.
    pub fn number_of(&self, clause: &ClauseCode) -> usize {
        let first = self.clauses.partition_point(|other| other.procedure < clause.procedure);
        self.clauses[first..].partition_point(|other| other.start <= clause.start)
    }

    /// The size of a frame that is about to run `pc`.
    pub fn frame_at(&self, pc: Pc) -> usize {
        self.clause_at(pc).map_or_else(|| Routine::ALL[pc as usize].0.frame(), |clause| clause.frame as usize)
    }

    /// The slots that hold a value still needed by a frame that is about to run `pc`.
    pub fn live_slots(&self, pc: Pc) -> Vec<usize> {
        let Some(clause) = self.clause_at(pc) else { return (frame::HEADER..self.frame_at(pc)).collect() };
        if pc == clause.start {
            return (frame::HEADER..frame::HEADER + self.procedures[clause.procedure].arity).collect();
        }
        let slots = self.lifetimes[clause.lifetimes.clone()].iter().zip(frame::HEADER..);
        slots
            .filter(|((assigned, last_read), _)| *assigned < pc && pc <= *last_read)
            .map(|(_, slot)| slot)
            .collect()
    }
}
