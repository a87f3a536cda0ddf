//! Runs a query for a while, without its effects.

use crate::check::{Question, Work};
use crate::engine::{Cause, Event, Limits, Machine, Setback, Setup, Stall, Strategy, Variant};
use crate::verdicts::Checked;

const STEPS_AT_A_TIME: u64 = 1_000;
const MEMORY_BYTES: usize = 64 << 20;
pub const WORK_PER_STEP: u64 = 6;
/// A run starts by copying the code.
const WORK_PER_RUN: u64 = 2_000;
const WORK_PER_CLAUSE: u64 = 8;

pub enum RunEnd {
    Exhausted,
    /// An exception or `halt/1`.
    Error,
    Stall(Box<Stall>),
    LeftRecursion,
    /// It needed an effect, more memory or a missing feature, so it says nothing about a real run.
    Stopped,
    StillGoing,
}

pub struct DryRun {
    pub end: RunEnd,
    pub answers: u64,
    pub approximations: u64,
    /// Its steps were so dear that it took fewer than half of them.
    pub is_cut_short: bool,
    /// Some goal has been pending.
    pub has_streams: bool,
    /// It stopped in the midst of looking ahead.
    pub is_on_trial: bool,
}

/// Runs for `steps`, or until there are `results`, and takes what that cost from `work`.
pub fn run(checked: &Checked, query: &Question, steps: u64, results: u64, work: &Work) -> DryRun {
    let limits = Limits { memory_bytes: MEMORY_BYTES, ..Limits::default() };
    let setup = Setup { keeps_garbage: true, ..Setup::new(Strategy::Lazy, limits) };
    let code = checked.code(Variant::default());
    let mut machine = Machine::new(code, &query.goal, &query.names, &setup);
    let (mut answers, mut approximations) = (0, 0);
    let end = loop {
        if machine.effort() >= steps || answers + approximations >= results {
            break RunEnd::StillGoing;
        }
        machine.pause_by(steps.min(machine.steps() + STEPS_AT_A_TIME));
        match machine.poll() {
            _ if machine.has_acted() => break RunEnd::Stopped,
            Event::Working => {}
            Event::Answer => answers += 1,
            Event::Approximation => approximations += 1,
            Event::Exhausted => break RunEnd::Exhausted,
            Event::Halt(_) => break RunEnd::Error,
            Event::Fault(fault) | Event::Setback(Setback::Stall(fault)) => match fault.cause {
                Cause::Uncaught(_) => break RunEnd::Error,
                Cause::Stall(stall) => break RunEnd::Stall(stall),
                Cause::LeftRecursion(_) => break RunEnd::LeftRecursion,
                Cause::Limit(_) => break RunEnd::Stopped,
            },
            Event::Setback(_) => break RunEnd::StillGoing,
        }
        machine.discard_output();
    };
    // It has been done, whether or not there was enough left for it.
    let clauses: usize = checked.predicates().iter().map(|predicate| predicate.clauses.len()).sum();
    work.spend_on_credit(WORK_PER_RUN + WORK_PER_CLAUSE * clauses as u64);
    _ = work.spend((machine.effort() * WORK_PER_STEP) as usize);
    let (has_streams, is_on_trial) = (machine.has_streams(), machine.is_on_trial());
    let is_cut_short = machine.effort() >= steps && machine.steps() < steps / 2;
    DryRun { end, answers, approximations, is_cut_short, has_streams, is_on_trial }
}
