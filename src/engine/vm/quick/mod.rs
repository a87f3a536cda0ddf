//! The instruction loop. It runs the quick forms of instructions, on slices that it holds in registers, and
//! stops at the first case that is not plain. Every method is inlined into it.
//!
//! A method that returns `None` leaves its instruction to the general code, having done only what that
//! would also do.

mod arithmetic;
mod calls;
mod inspection;
mod matching;

use super::{Choices, Next, Vm};
use crate::engine::code::{Code, Gates, NEAR_SLOTS, Near, Others, Part, Quick, Routine, Unpacked, frame};
use crate::engine::store::{Cell, Packed, Place, Plain, View, places};

type Frame = [Place; NEAR_SLOTS];

const FAIL: Next = Next::run(Routine::Fail.pc());
/// No term is this cell.
const NO_VARIABLE: Cell = Cell::reference(0);
const CUT_BARRIER: Near = frame::CUT_BARRIER as Near;

struct Registers<'v> {
    code: &'v Code,
    heap: Plain<'v>,
    stack: &'v [Place],
    frame: &'v Frame,
    fp: &'v mut usize,
    choices: &'v mut Choices,
    fuel: &'v mut i64,
    /// The later clauses of the running call. They get a choice point only when something is to be undone,
    /// so a head or a test that fails or cuts before that costs none.
    untried: Others,
    has_streams: &'v bool,
    /// The gates that a call may have to stop at whatever its arguments are.
    watched: Gates,
}

/// Returns the first thing that it could not do.
#[inline(never)]
pub(super) fn run(vm: &mut Vm, start: Next) -> Next {
    let Vm { code, heap, stack, choices, clock, has_streams, .. } = vm;
    let (fp, stack) = (&mut stack.fp, places(&mut stack.cells));
    let idle =
        if *has_streams { Gates::SPIRAL_IF_UNBOUND } else { Gates::SPIRAL_IF_UNBOUND.and(Gates::READER) };
    let mut registers = Registers {
        code,
        heap: heap.plain(),
        stack,
        frame: frame_at(stack, *fp).expect("the stack has room after each frame"),
        fp,
        choices,
        fuel: &mut clock.fuel,
        untried: 0,
        has_streams,
        watched: idle.others(),
    };
    let (quick, mut next) = (&code.quick[..], registers.begin(start));
    while let Some(instruction) = quick.get(next.place()) {
        match registers.execute(next, instruction) {
            Some(then) => next = then,
            None => break,
        }
    }
    registers.keep_untried();
    next
}

#[inline(always)]
fn frame_at(stack: &[Place], fp: usize) -> Option<&Frame> {
    stack.get(fp..)?.first_chunk()
}

impl<'v> Registers<'v> {
    #[inline(always)]
    fn execute(&mut self, here: Next, instruction: &Quick) -> Option<Next> {
        use Unpacked::{Fresh, Slot};
        let next = here.following();
        let either = |holds: bool, otherwise| if holds { next } else { Next::run(otherwise) };
        match *instruction {
            Quick::General => return None,
            Quick::Select { procedure } => return self.select_again(procedure),
            Quick::Retry { procedure, is_last } => return self.retry(procedure, is_last, next),

            Quick::GetConstant { slot, value } => return self.unify(self.value(slot), value, next),
            Quick::GetList { slot, reads, head, tail } => {
                return self.get_pair(slot, reads, None, [head.unpack(), tail.unpack()], next);
            }
            Quick::SplitList { slot, reads, head, tail } => {
                return self.get_pair(slot, reads, None, [Fresh(head), Fresh(tail)], next);
            }
            Quick::ExtendList { slot, reads, head, tail } => {
                return self.get_pair(slot, reads, None, [Slot(head), Fresh(tail)], next);
            }
            Quick::SplitPair { slot, reads, first, second, header } => {
                return self.get_pair(slot, reads, Some(header), [Fresh(first), Fresh(second)], next);
            }
            Quick::GetStruct { slot, reads, header, ref args } => {
                return self.get_struct(slot, reads, header, args, next);
            }
            Quick::Unify { slot, with } => return self.unify(self.value(slot), self.value(with), next),
            Quick::Exclusive { by_numbers, ref supplied } => self.drop_excluded(by_numbers, supplied),

            Quick::Assign { slot, value } => {
                let value = self.load(value)?;
                self.set_slot(slot, value);
            }
            Quick::PutList { slot, head, tail } => {
                self.put(slot, self.build_pair(None, [head.unpack(), tail.unpack()], NO_VARIABLE)?);
            }
            Quick::PutStruct { slot, header, ref args } => {
                self.put(slot, self.build_struct(header, args, NO_VARIABLE)?);
            }
            Quick::Evaluate { slot, expression } => self.set_slot(slot, self.integer_part(expression)?),
            Quick::Compute { slot, function, left, right } => {
                let (left, right) = (self.integer_part(left)?, self.integer_part(right)?);
                self.set_slot(slot, Cell::small_int(function.on_small(left.int(), right.int())?)?);
            }
            Quick::Increment { slot, from, by } => self.set_slot(slot, self.value(from).plus(by)?),
            Quick::Add { slot, left, right } => {
                self.set_slot(slot, self.combine(left, right, i64::checked_add)?)
            }
            Quick::Subtract { slot, left, right } => {
                self.set_slot(slot, self.combine(left, right, i64::checked_sub)?);
            }
            Quick::Compare { outcomes, left, right, otherwise } => {
                return Some(either(self.compare(outcomes, left, self.integer(right)?)?, otherwise));
            }
            Quick::CompareTo { outcomes, left, otherwise, right } => {
                return Some(either(self.compare(outcomes, left, right)?, otherwise));
            }

            Quick::HasType { slot, tags, otherwise } => {
                return Some(either(self.has_type(slot, tags)?, otherwise));
            }
            Quick::Identical { wanted, otherwise, left, right } => {
                return Some(either(self.are_identical(left, right)? == wanted, otherwise));
            }
            Quick::InOrder { outcomes, otherwise, left, right } => {
                return Some(either(outcomes.accept(Some(self.order(left, right)?)), otherwise));
            }
            Quick::Order { order, left, right } => return self.give_order(order, left, right, next),
            Quick::Functor { term, name, arity } => return self.functor(term, name, arity, next),
            Quick::Univ { term, list } => return self.univ(term, list, next),
            Quick::Arg { number, term, argument } => return self.arg(number, term, argument, next),
            Quick::Clash { left, right } => return self.clash(left, right, next),

            Quick::Call(ref call) => return self.call(call, next),
            Quick::LongCall(ref call) => return self.call(call, next),
            Quick::AnyCall { procedure, frame, ref args } => {
                return self.any_call(procedure, frame, args, next);
            }
            Quick::LastCall(ref call) => return self.last_call(call),
            Quick::LongLastCall(ref call) => return self.last_call(call),
            Quick::AnyLastCall { procedure, frame, ref args } => {
                return self.any_last_call(procedure, frame, args);
            }
            Quick::MetaCall { last, frame, closure, ref args } => {
                return self.meta_call(closure, args, frame, (!last).then_some(next));
            }
            Quick::Proceed => return self.proceed(),
            Quick::Fail => return self.fail(),
            Quick::Jump { to } => return Some(Next::run(to)),

            Quick::Mark { mark } => self.mark(mark),
            Quick::Try { opens: true, .. } | Quick::Commit { .. } | Quick::UnlessStreams { .. }
                if *self.has_streams =>
            {
                return None;
            }
            Quick::Try { mark, otherwise, frame, .. } => {
                self.mark(mark);
                self.choices.push(&mut self.heap, otherwise, 0, *self.fp, frame as usize);
            }
            Quick::CutTo { mark, keep } => self.cut_to(mark, keep),
            Quick::Commit { mark, keep } => {
                self.cut_to(mark, keep);
                return Some(next.following());
            }
            Quick::Force { slot } => _ = self.inspect(self.value(slot))?,
            Quick::UnlessStreams { to } => return Some(Next::run(to)),
        }
        Some(next)
    }

    #[inline(always)]
    fn view(&self) -> View<'v> {
        self.heap.view
    }

    #[inline(always)]
    fn slot(&self, slot: Near) -> Cell {
        self.frame[usize::from(slot)].get()
    }

    #[inline(always)]
    fn value(&self, slot: Near) -> Cell {
        self.view().deref(self.slot(slot))
    }

    #[inline(always)]
    fn set_slot(&self, slot: Near, value: Cell) {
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
    fn mark(&mut self, mark: Near) {
        self.keep_untried();
        self.set_slot(mark, self.choices.height().pack());
    }

    /// While there are untried clauses no other mark has been set, so the cut is theirs.
    #[inline(always)]
    fn cut_to(&mut self, mark: Near, keep: u32) {
        self.untried = 0;
        let height = usize::unpack(self.slot(mark)) + keep as usize;
        self.choices.cut_to(&mut self.heap, height);
    }
}
