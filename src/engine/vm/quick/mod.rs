//! The instruction loop. It runs the quick forms of instructions, on slices that it holds in registers, and
//! stops at the first case that is not plain. Every method is inlined into it.
//!
//! A method that returns `None` leaves its instruction to the general code, having done only what that
//! would also do.

mod arithmetic;
mod calls;
mod clauses;
mod inspection;
mod matching;

use super::next::Start;
use super::{Choices, Frame, Next, Vm};
use crate::engine::code::{
    Code, Gates, NEAR_SLOTS, Near, Part, Pc, ProcedureId, Quick, Routine, Unpacked, frame,
};
use crate::engine::store::{Cell, Packed, Place, Plain, View, places};

/// No term is this cell.
const NO_VARIABLE: Cell = Cell::reference(0);
const CUT_BARRIER: Near = frame::CUT_BARRIER as Near;

/// What follows an instruction.
#[derive(Clone, Copy)]
enum Go {
    On,
    /// It has done the next one too.
    Skip,
    To(Pc),
    Fail,
    /// The running frame holds the arguments.
    Enter(ProcedureId),
}

impl Go {
    #[inline(always)]
    fn on_if(holds: bool) -> Go {
        Go::on_or(holds, Routine::Fail.pc())
    }

    #[inline(always)]
    fn on_or(holds: bool, otherwise: Pc) -> Go {
        if holds {
            return Go::On;
        }
        // Not so, but it makes the compiler branch here rather than compute the outcome and branch on that.
        std::hint::cold_path();
        if otherwise == Routine::Fail.pc() { Go::Fail } else { Go::To(otherwise) }
    }
}

/// Only the heap and the frame are held by value, which is as much as the processor has registers for.
pub struct Registers<'v> {
    pub code: &'v Code,
    pub heap: Plain<'v>,
    stack: &'v [Place],
    pub frame: &'v Frame,
    fp: &'v mut usize,
    choices: &'v mut Choices,
    pub fuel: &'v mut i64,
    has_streams: bool,
    /// The gates that a call may have to stop at whatever its index finds.
    watched: Gates,
}

impl Vm {
    #[inline(always)]
    fn registers(&mut self, has_streams: bool) -> Registers<'_> {
        let Vm { code, heap, stack, choices, clock, .. } = self;
        let (fp, stack) = (&mut stack.fp, places(&mut stack.cells));
        let idle = if has_streams { Gates::NONE } else { Gates::READER };
        Registers {
            code,
            heap: heap.plain(),
            stack,
            frame: frame_at(stack, *fp).expect("the stack has room after each frame"),
            fp,
            choices,
            fuel: &mut clock.fuel,
            has_streams,
            watched: idle.others(),
        }
    }
}

/// A part above the VM that gets the first look at whatever the quick instructions stop at.
pub trait Relay {
    /// Each gives where to go on or what to stop at, if it has dealt with the instruction or the call.
    fn instruction(registers: &mut Registers<'_>, pc: Pc) -> Option<Result<Pc, Next>>;
    fn call(registers: &mut Registers<'_>, id: ProcedureId) -> Option<Result<Pc, Next>>;
}

/// Returns the first thing that it could not do. There are two copies, as the relay costs the loop a register.
#[inline(never)]
pub(super) fn run<R: Relay, const HAS_STREAMS: bool>(vm: &mut Vm, start: Next) -> Next {
    let mut registers = vm.registers(HAS_STREAMS);
    let first = match start.unpack() {
        Start::Run(pc) => Ok(pc),
        Start::Call(id) => registers.call_or_relay::<R>(id),
        Start::Select(id) => registers.select(id).ok_or(start),
    };
    match first {
        Ok(pc) => registers.run_from::<R>(pc),
        Err(stop) => stop,
    }
}

#[inline(always)]
fn frame_at(stack: &[Place], fp: usize) -> Option<&Frame> {
    // The stack refuses to grow any further, and this saves a check for overflow.
    let fp = fp as u32 as usize;
    stack.get(fp..fp + NEAR_SLOTS)?.first_chunk()
}

impl<'v> Registers<'v> {
    #[inline(always)]
    fn run_from<R: Relay>(&mut self, start: Pc) -> Next {
        let (quick, mut pc) = (&self.code.quick[..], start as usize);
        while let Some(instruction) = quick.get(pc) {
            pc = match self.execute(instruction) {
                Some(Go::On) => pc + 1,
                Some(Go::Skip) => pc + 2,
                Some(Go::To(to)) => to as usize,
                Some(Go::Fail) => match self.fail() {
                    Some(to) => to as usize,
                    None => return Next::FAIL,
                },
                Some(Go::Enter(id)) => match self.call_or_relay::<R>(id) {
                    Ok(to) => to as usize,
                    Err(stop) => return stop,
                },
                None if let Some(jump) = self.compute_aside(instruction) => {
                    jump.map_or(pc + 1, |to| to as usize)
                }
                // It may only have lacked the choice point.
                None if self.keep_untried() => pc,
                None => match self.relay_instruction::<R>(pc as Pc) {
                    Ok(to) => to as usize,
                    Err(stop) => return stop,
                },
            };
        }
        Next::run(pc as Pc)
    }

    #[inline(always)]
    fn relay_instruction<R: Relay>(&mut self, pc: Pc) -> Result<Pc, Next> {
        std::hint::cold_path();
        let relayed = if self.has_streams { R::instruction(self, pc) } else { None };
        relayed.unwrap_or(Err(Next::run(pc)))
    }

    #[inline(always)]
    fn call_or_relay<R: Relay>(&mut self, id: ProcedureId) -> Result<Pc, Next> {
        match self.enter(id) {
            Err(stop) if self.has_streams && stop == Next::call(id) => R::call(self, id).unwrap_or(Err(stop)),
            entered => entered,
        }
    }

    #[inline(always)]
    fn take_up_frame(&mut self) {
        self.frame = self.frame_at(*self.fp).expect("the stack has room after each frame");
    }

    #[inline(always)]
    pub fn frame_at(&self, fp: usize) -> Option<&'v Frame> {
        frame_at(self.stack, fp)
    }

    #[inline(always)]
    fn execute(&mut self, instruction: &Quick) -> Option<Go> {
        use Unpacked::{Fresh, Slot};
        match *instruction {
            Quick::General => None,
            Quick::Select { procedure } => {
                self.mark(CUT_BARRIER)?;
                self.select(procedure).map(Go::To)
            }
            Quick::Retry { procedure, is_last, start } => self.retry(procedure, is_last, start),

            Quick::GetConstant { slot, value } => self.unify(self.slot(slot), value).map(Go::on_if),
            Quick::GetList { slot, reads, head, tail } => self.get_pair(slot, reads, None, [head, tail]),
            Quick::SplitList { slot, reads, head, tail } => {
                self.get_pair(slot, reads, None, [Fresh(head), Fresh(tail)])
            }
            Quick::PassHead { slot, reads, head, tail, to, rest } => {
                match self.get_pair(slot, reads, None, [Fresh(head), Fresh(tail)])? {
                    Go::On if self.extend(to, self.slot(head), rest).is_some() => Some(Go::Skip),
                    go => Some(go),
                }
            }
            Quick::ExtendList { slot, reads, head, tail } => {
                self.get_pair(slot, reads, None, [Slot(head), Fresh(tail)])
            }
            Quick::SplitPair { slot, reads, first, second, header } => {
                self.get_pair(slot, reads, Some(header), [Fresh(first), Fresh(second)])
            }
            Quick::GetStruct { slot, reads, header, ref args } => self.get_struct(slot, reads, header, args),
            Quick::Unify { slot, with } => self.unify(self.slot(slot), self.slot(with)).map(Go::on_if),
            Quick::Exclusive { by_numbers, ref supplied } => Some(self.drop_excluded(by_numbers, supplied)),

            Quick::Assign { slot, value } => {
                let value = self.load(value)?;
                self.assign(slot, value)
            }
            Quick::PutList { slot, head, tail } => {
                self.put(slot, self.build_pair(None, [head, tail], NO_VARIABLE)?)
            }
            Quick::PutStruct { slot, header, ref args } => {
                self.put(slot, self.build_struct(header, args, NO_VARIABLE)?)
            }
            Quick::Evaluate { slot, expression } => self.assign(slot, self.integer_part(expression)?),
            Quick::Compute { slot, function, left, right } => {
                let (left, right) = (self.integer_part(left)?, self.integer_part(right)?);
                self.assign(slot, Cell::small_int(function.on_small(left.int(), right.int())?)?)
            }
            Quick::Increment { slot, from, by } => self.assign(slot, self.integer(from)?.plus(by)?),
            Quick::Add { slot, left, right } => {
                self.assign(slot, self.combine(left, right, i64::checked_add)?)
            }
            Quick::Subtract { slot, left, right } => {
                self.assign(slot, self.combine(left, right, i64::checked_sub)?)
            }
            Quick::Compare { outcomes, left, right, otherwise } => {
                Some(Go::on_or(self.compare(outcomes, left, self.integer(right)?)?, otherwise))
            }
            Quick::CompareSum { outcomes, with, left, right, negated, slot, otherwise } => {
                let sum = self
                    .combine(left, right, |x, y| if negated { x.checked_sub(y) } else { x.checked_add(y) })?;
                self.set_slot(slot, sum);
                Some(match Go::on_or(self.compare(outcomes, with, sum)?, otherwise) {
                    Go::On => Go::Skip,
                    jump => jump,
                })
            }
            Quick::CompareTo { outcomes, left, otherwise, right } => {
                Some(Go::on_or(self.compare(outcomes, left, right)?, otherwise))
            }

            Quick::HasType { slot, tags, otherwise } => {
                Some(Go::on_or(self.has_type(slot, tags)?, otherwise))
            }
            Quick::Identical { wanted, otherwise, left, right } => {
                Some(Go::on_or(self.are_identical(left, right)? == wanted, otherwise))
            }
            Quick::InOrder { outcomes, otherwise, left, right } => {
                Some(Go::on_or(outcomes.accept(Some(self.order(left, right)?)), otherwise))
            }
            Quick::Order { order, left, right } => self.give_order(order, left, right),
            Quick::Functor { term, name, arity } => self.functor(term, name, arity),
            Quick::Univ { term, list } => self.univ(term, list),
            Quick::Arg { number, term, argument } => self.arg(number, term, argument),
            Quick::Clash { left, right } => self.clash(left, right),

            Quick::Call(site, ref passing) => self.call(site, passing),
            Quick::LongCall(site, ref passing) => self.call(site, passing),
            Quick::AnyCall(site, ref args) => self.any_call(site, args),
            Quick::LastCall(site, ref passing) => self.last_call(site, passing),
            Quick::LongLastCall(site, ref passing) => self.last_call(site, passing),
            Quick::AnyLastCall(site, ref args) => self.any_last_call(site, args),
            Quick::MetaCall { closure, frame, return_to, ref args } => {
                self.meta_call(closure, args, frame, return_to)
            }
            Quick::Proceed => self.proceed(),
            Quick::Fail => Some(Go::Fail),
            Quick::Jump { to } => Some(Go::To(to)),

            Quick::Mark { mark } => self.mark(mark),
            Quick::Try { mark, opens, otherwise, frame } => {
                if opens && self.has_streams {
                    return None;
                }
                self.mark(mark)?;
                self.choices.push(&mut self.heap, otherwise, *self.fp, frame as usize);
                Some(Go::On)
            }
            Quick::CutTo { mark, keep } => Some(self.cut_to(mark, keep)),
            Quick::Commit { .. } if self.has_streams => None,
            Quick::Commit { mark, keep, to } => {
                self.cut_to(mark, keep);
                Some(Go::To(to))
            }
            Quick::Force { slot } => self.inspect(self.value(slot)).map(|_| Go::On),
            Quick::Scope => (!self.has_streams).then_some(Go::On),
            Quick::UnlessStreams { to } => (!self.has_streams).then_some(Go::To(to)),
        }
    }

    #[inline(always)]
    fn assign(&self, slot: Near, value: Cell) -> Option<Go> {
        self.set_slot(slot, value);
        Some(Go::On)
    }

    #[inline(always)]
    fn view(&self) -> View<'v> {
        self.heap.view
    }

    #[inline(always)]
    pub fn slot(&self, slot: Near) -> Cell {
        self.frame[usize::from(slot)].get()
    }

    #[inline(always)]
    fn value(&self, slot: Near) -> Cell {
        self.view().deref(self.slot(slot))
    }

    #[inline(always)]
    pub fn set_slot(&self, slot: Near, value: Cell) {
        self.frame[usize::from(slot)].set(value);
    }

    #[inline(always)]
    fn load(&mut self, part: Part) -> Option<Cell> {
        Some(match part.unpack() {
            Unpacked::Slot(slot) => self.slot(slot),
            Unpacked::Constant(value) => value,
            Unpacked::Void => self.heap.new_variable()?,
            Unpacked::Fresh(slot) => {
                let variable = self.heap.new_variable()?;
                self.set_slot(slot, variable);
                variable
            }
        })
    }

    /// The dereferenced value of a part, unless that is a new variable.
    #[inline(always)]
    fn known(&self, part: Part) -> Option<Cell> {
        match part.unpack() {
            Unpacked::Slot(slot) => Some(self.value(slot)),
            Unpacked::Constant(value) => Some(value),
            Unpacked::Fresh(_) | Unpacked::Void => None,
        }
    }

    #[inline(always)]
    fn mark(&self, mark: Near) -> Option<Go> {
        self.settled()?;
        self.assign(mark, self.choices.height().pack())
    }
}
