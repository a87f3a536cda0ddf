//! What the machine does next.

use crate::engine::code::{Pc, ProcedureId, Routine};

/// One word. An enum would be stored in halves and loaded whole, which stalls the processor at every exit.
#[derive(Clone, Copy, PartialEq)]
pub struct Next(u64);

pub enum Start {
    Run(Pc),
    Call(ProcedureId),
    Select(ProcedureId),
}

impl Next {
    pub const FAIL: Next = Next::run(Routine::Fail.pc());

    #[inline(always)]
    pub const fn run(pc: Pc) -> Next {
        Next(pc as u64)
    }

    /// The running frame already holds the arguments.
    #[inline(always)]
    pub fn call(procedure: ProcedureId) -> Next {
        Next(1 << 32 | u64::from(procedure))
    }

    /// Like `call`, for a call that has been counted and has passed its gates.
    #[inline(always)]
    pub fn select(procedure: ProcedureId) -> Next {
        Next(2 << 32 | u64::from(procedure))
    }

    #[inline(always)]
    pub fn unpack(self) -> Start {
        match self.0 >> 32 {
            0 => Start::Run(self.0 as Pc),
            1 => Start::Call(self.0 as ProcedureId),
            _ => Start::Select(self.0 as ProcedureId),
        }
    }
}
