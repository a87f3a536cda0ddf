//! The quick form of each instruction, which does its plain cases only. It has the same address, so the
//! machine can fall back on the instruction itself at any point.

mod translate;

use super::{Outcomes, Pc, ProcedureId, Supplied};
use crate::engine::store::arithmetic::Binary;
use crate::engine::store::{Cell, tag};

/// One of the first slots of a frame. The stack always has that many, so they need no check.
pub type Near = u8;
pub const NEAR_SLOTS: usize = 1 << Near::BITS;

/// An `Operand` in one word. Tags that no constant has stand for the other kinds.
#[derive(Clone, Copy)]
pub struct Part(Cell);

#[derive(Clone, Copy)]
pub enum Unpacked {
    Slot(Near),
    Fresh(Near),
    Constant(Cell),
    Void,
}

impl Part {
    fn pack(part: Unpacked) -> Part {
        Part(match part {
            Unpacked::Slot(slot) => Cell(u64::from(slot) << 8 | tag::REF),
            Unpacked::Fresh(slot) => Cell(u64::from(slot) << 8 | tag::VAR),
            Unpacked::Constant(value) => value,
            Unpacked::Void => Cell(tag::FUNCTOR),
        })
    }

    #[inline(always)]
    pub fn unpack(self) -> Unpacked {
        let (kind, slot) = (u64::from(self.0.0 as u8), (self.0.0 >> 8) as Near);
        if kind <= tag::VAR {
            if kind == tag::VAR { Unpacked::Fresh(slot) } else { Unpacked::Slot(slot) }
        } else if kind == tag::FUNCTOR {
            Unpacked::Void
        } else {
            Unpacked::Constant(self.0)
        }
    }
}

/// A call: whom, the size of the caller's frame, and the next instruction.
#[derive(Clone, Copy)]
pub struct Site {
    pub procedure: ProcedureId,
    pub frame: u16,
    pub return_to: Pc,
}

/// Arguments that are all in slots, once a new variable has been put in `fresh` unless that is 0.
/// All `N` are copied, as that costs less than counting them.
#[derive(Clone, Copy)]
pub struct Passing<const N: usize> {
    pub fresh: Near,
    pub sources: [Near; N],
}

/// Those without a comment are as the `Instruction` of the same name.
#[rustfmt::skip]
#[derive(Clone)]
#[repr(u8)]
pub enum Quick {
    /// It has no quick form, or its procedure has not been called yet.
    General,
    Select { procedure: ProcedureId },
    Retry { is_last: bool, procedure: ProcedureId, start: Pc },

    GetConstant { slot: Near, value: Cell },
    GetList { slot: Near, reads: bool, head: Part, tail: Part },
    /// `GetList` with two new variables.
    SplitList { slot: Near, reads: bool, head: Near, tail: Near },
    /// `SplitList`, and in the plain case also the `ExtendList` of `to` by the same head that follows it.
    PassHead { slot: Near, reads: bool, head: Near, tail: Near, to: Near, rest: Near },
    /// `GetList` with a known head and a new tail.
    ExtendList { slot: Near, reads: bool, head: Near, tail: Near },
    GetStruct { slot: Near, reads: bool, header: Cell, args: Box<[Part]> },
    /// `GetStruct` with two new variables.
    SplitPair { slot: Near, reads: bool, first: Near, second: Near, header: Cell },
    Unify { slot: Near, with: Near },
    /// If it goes `by_numbers`, the parts are all compared by arithmetic, which only a bound part passes.
    Exclusive { by_numbers: bool, supplied: Box<[Supplied]> },

    Assign { slot: Near, value: Part },
    PutList { slot: Near, head: Part, tail: Part },
    PutStruct { slot: Near, header: Cell, args: Box<[Part]> },
    Evaluate { slot: Near, expression: Part },
    Compute { slot: Near, function: Binary, left: Part, right: Part },
    /// `Compute` for the commonest cases.
    Increment { slot: Near, from: Near, by: i32 },
    Add { slot: Near, left: Near, right: Near },
    Subtract { slot: Near, left: Near, right: Near },
    Compare { outcomes: Outcomes, left: Near, right: Near, otherwise: Pc },
    /// `Add`, or `Subtract` if it is `negated`, and the `Compare` of `with` and its result that follows it.
    CompareSum { outcomes: Outcomes, with: Near, left: Near, right: Near, negated: bool, slot: Near, otherwise: Pc },
    /// `Compare` with a small integer.
    CompareTo { outcomes: Outcomes, left: Near, otherwise: Pc, right: Cell },

    /// Built-ins. `tags` has a bit for each tag that passes.
    HasType { slot: Near, tags: u16, otherwise: Pc },
    Identical { wanted: bool, otherwise: Pc, left: Part, right: Part },
    InOrder { outcomes: Outcomes, otherwise: Pc, left: Part, right: Part },
    Order { order: Part, left: Part, right: Part },
    Functor { term: Part, name: Part, arity: Part },
    Univ { term: Part, list: Part },
    /// Calls of the library's arg/3 and \=/2.
    Arg { number: Part, term: Part, argument: Part },
    Clash { left: Part, right: Part },

    Call(Site, Passing<4>),
    LongCall(Site, Passing<8>),
    AnyCall(Site, Box<[Part]>),
    LastCall(Site, Passing<4>),
    LongLastCall(Site, Passing<8>),
    AnyLastCall(Site, Box<[Part]>),
    MetaCall { closure: Near, frame: u16, return_to: Option<Pc>, args: Box<[Part]> },
    Proceed,
    Fail,
    Jump { to: Pc },

    Mark { mark: Near },
    Try { mark: Near, opens: bool, otherwise: Pc, frame: u32 },
    CutTo { mark: Near, keep: u32 },
    /// A `Settle` with the `CutTo` that follows it.
    Commit { mark: Near, keep: u32, to: Pc },
    Force { slot: Near },
    /// Instructions that do nothing, or only lead to `to`, until there are streams.
    Scope,
    UnlessStreams { to: Pc },
}

impl Quick {
    #[inline(always)]
    pub fn is_arithmetic(&self) -> bool {
        use Quick::{Add, Compare, CompareSum, CompareTo, Compute, Evaluate, Increment, Subtract};
        matches!(self, Evaluate { .. } | Compute { .. } | Increment { .. } | Add { .. } | Subtract { .. })
            || matches!(self, Compare { .. } | CompareSum { .. } | CompareTo { .. })
    }

    /// The slot that it needs a compound in.
    #[inline(always)]
    pub fn taken_apart(&self) -> Option<Near> {
        use Quick::{ExtendList, GetList, GetStruct, PassHead, SplitList, SplitPair};
        match *self {
            GetList { slot, .. } | SplitList { slot, .. } | ExtendList { slot, .. } => Some(slot),
            GetStruct { slot, .. } | SplitPair { slot, .. } | PassHead { slot, .. } => Some(slot),
            _ => None,
        }
    }
}

impl From<Part> for Unpacked {
    #[inline(always)]
    fn from(part: Part) -> Unpacked {
        part.unpack()
    }
}
