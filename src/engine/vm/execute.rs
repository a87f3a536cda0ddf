//! The instruction loop. Its registers are locals, and it exits for whatever is not the common case.

use super::next::Start;
use super::stack::{caller, header};
use super::{Choices, Exit, Next, Vm};
use crate::engine::budget::Clock;
use crate::engine::code::Operand::{Fresh, Slot as Known};
use crate::engine::code::{
    Code, Gates, Instruction, Operand, Pc, Procedure, ProcedureId, Routine, Slot, Slots, Supplied, frame,
};
use crate::engine::store::{Cell, Heap, Packed};
use crate::program::Builtin;

/// Each instruction gives the address of the next. One beyond the code ends the loop.
pub(super) const FAIL: Pc = Routine::Fail.pc();
const STOP: Pc = Pc::MAX;

/// Every method is inlined into `run`, so that the fields can live in the processor's registers.
pub(super) struct Registers<'v> {
    code: &'v Code,
    pub heap: &'v mut Heap,
    stack: &'v mut [Cell],
    choices: &'v mut Choices,
    fp: usize,
    fuel: &'v mut i64,
    watched: Gates,
    exit: &'v mut Exit,
}

/// The parts are separate parameters so that the compiler knows that they do not overlap.
#[inline(never)]
#[expect(clippy::too_many_arguments)]
pub(super) fn run(
    code: &Code,
    heap: &mut Heap,
    stack: &mut [Cell],
    fp: &mut usize,
    choices: &mut Choices,
    clock: &mut Clock,
    watched: Gates,
    start: Next,
    exit: &mut Exit,
) {
    let mut registers =
        Registers { code, heap, stack, choices, fp: *fp, fuel: &mut clock.fuel, watched, exit };
    let instructions = &code.instructions[..];
    let mut pc = match start.unpack() {
        Start::Run(pc) => pc,
        Start::Call(procedure) => registers.call(procedure),
        Start::Select(procedure) => registers.select(code.procedure(procedure)),
    };
    while let Some(instruction) = instructions.get(pc as usize) {
        pc = registers.execute(pc, instruction);
    }
    *fp = registers.fp;
}

/// Runs the instructions that match a head from `pc` on, whatever attention they need. Returns the first that
/// it has not run, or `None` if the head does not match.
#[inline(never)]
pub(super) fn match_rest(vm: &mut Vm, mut pc: Pc, end: Pc) -> Option<Pc> {
    let Vm { code, heap, stack, choices, clock, .. } = vm;
    let (fp, fuel, exit) = (stack.fp, &mut clock.fuel, &mut Exit::Exhausted);
    let mut registers =
        Registers { code, heap, stack: &mut stack.cells, choices, fp, fuel, watched: Gates::NONE, exit };
    while let Some(instruction) =
        code.instructions[..end as usize].get(pc as usize).filter(|next| next.is_matching())
    {
        match registers.execute(pc, instruction) {
            FAIL => return None,
            STOP if !matches!(registers.exit, Exit::Attention(_)) => break,
            _ => pc += 1,
        }
    }
    Some(pc)
}

impl Registers<'_> {
    #[inline(always)]
    fn execute(&mut self, pc: Pc, instruction: &Instruction) -> Pc {
        let next = pc + 1;
        match *instruction {
            Instruction::SplitList { slot, head, tail, reads } => {
                self.get_list(pc, slot, &Fresh(head), &Fresh(tail), reads)
            }
            Instruction::ExtendList { slot, head, tail, reads } => {
                self.get_list(pc, slot, &Known(head), &Fresh(tail), reads)
            }
            Instruction::GetList { slot, ref head, ref tail, reads } => {
                self.get_list(pc, slot, head, tail, reads)
            }
            Instruction::GetStruct { slot, header, ref args, reads } => {
                self.get_struct(pc, slot, header, args, reads)
            }
            Instruction::GetConstant { slot, value, reads } => self.get_constant(pc, slot, value, reads),
            Instruction::Unify { slot, ref with } => {
                let with = self.load(with);
                let unified = self.heap.unify(self.slot(slot), with);
                self.go_on_if(pc, unified)
            }
            Instruction::Assign { slot, ref value } => {
                let value = self.load(value);
                self.assign(pc, slot, value)
            }
            Instruction::PutList { slot, ref head, ref tail } => {
                let (list, _) = self.put_list(head, tail);
                self.assign(pc, slot, list)
            }
            Instruction::PutStruct { slot, header, ref args } => {
                let (term, _) = self.put_struct(header, args);
                self.assign(pc, slot, term)
            }
            Instruction::Compute { slot, function, ref left, ref right, .. } => {
                let (left, right) = (self.value(left), self.value(right));
                let small =
                    (left.is_int() && right.is_int()).then(|| function.on_small(left.int(), right.int()));
                let result = small.flatten().and_then(Cell::small_int);
                match result {
                    Some(result) => self.assign(pc, slot, result),
                    None => self.stop(Exit::Other(pc)),
                }
            }
            Instruction::Increment { slot, from, by, .. } => {
                match self.heap.deref(self.slot(from)).plus(by) {
                    Some(sum) => self.assign(pc, slot, sum),
                    None => self.stop(Exit::Other(pc)),
                }
            }
            Instruction::Evaluate { slot, ref expression } => match self.value(expression) {
                number if number.is_int() => self.assign(pc, slot, number),
                _ => self.stop(Exit::Other(pc)),
            },
            Instruction::Compare { outcomes, ref left, ref right, otherwise, .. } => {
                let (left, right) = (self.value(left), self.value(right));
                if !(left.is_int() && right.is_int()) {
                    return self.stop(Exit::Other(pc));
                }
                if outcomes.accept(Some(left.int().cmp(&right.int()))) { next } else { otherwise }
            }
            Instruction::Call { procedure, ref args, frame } => {
                let Some(base) = self.room_for(frame, procedure) else {
                    return self.stop(Exit::StackFull(pc));
                };
                self.pass_arguments(args, base);
                self.open(base, pc + 1, self.fp);
                self.call(procedure)
            }
            Instruction::LastCall { procedure, ref args, frame, ref moves } => {
                let end = self.fp + (frame as usize).max(self.code.procedure(procedure).frame);
                if let Some(moves) = moves
                    && self.choices.protected() <= self.fp
                    && let Some(slots) = self.stack.get_mut(self.fp..end)
                {
                    slots[frame::CUT_BARRIER] = self.choices.height().pack();
                    moves.iter().for_each(|&(to, from)| slots[to as usize] = slots[from as usize]);
                } else if let Some(base) = self.room_for(frame, procedure) {
                    self.replace_frame(base, args);
                } else {
                    return self.stop(Exit::StackFull(pc));
                }
                self.call(procedure)
            }
            Instruction::Select { procedure } => {
                self.mark(frame::CUT_BARRIER as Slot);
                self.select(self.code.procedure(procedure))
            }
            Instruction::Retry { procedure, is_last } => {
                *self.fuel -= 1;
                self.mark(frame::CUT_BARRIER as Slot);
                if is_last { next } else { self.try_clauses(self.code.procedure(procedure), pc) }
            }
            Instruction::Proceed => {
                let (pc, parent) = caller(self.stack, self.fp);
                self.fp = parent;
                pc
            }
            Instruction::Jump { to } => to,
            Instruction::Fail => {
                let Some((pc, fp)) = self.choices.pop(self.heap) else { return self.stop(Exit::Exhausted) };
                self.fp = fp;
                pc
            }
            Instruction::Builtin { builtin: Builtin::IsOpen | Builtin::HasRun, otherwise, .. }
                if !self.has_streams() =>
            {
                otherwise
            }
            Instruction::Exclusive { ref supplied } => {
                drop_excluded(self.heap, self.choices, &self.stack[self.fp..], supplied);
                next
            }
            Instruction::Mark { mark } => {
                self.mark(mark);
                next
            }
            Instruction::Try { mark, otherwise, frame, opens } => {
                self.mark(mark);
                self.choices.push(self.heap, otherwise, self.fp, frame as usize);
                if opens && self.has_streams() { self.stop(Exit::Other(pc)) } else { next }
            }
            Instruction::CutTo { mark, keep } => {
                self.choices.cut_to(self.heap, usize::unpack(self.slot(mark)) + keep as usize);
                next
            }
            Instruction::Reach { .. }
            | Instruction::Settle { .. }
            | Instruction::Leave { .. }
            | Instruction::Force { .. }
                if !self.has_streams() =>
            {
                next
            }
            _ => self.stop(Exit::Other(pc)),
        }
    }

    #[inline(always)]
    pub fn stop(&mut self, exit: Exit) -> Pc {
        *self.exit = exit;
        STOP
    }

    #[inline(always)]
    fn has_streams(&self) -> bool {
        self.watched.meet(Gates::READER)
    }

    #[inline(always)]
    pub fn slot(&self, slot: Slot) -> Cell {
        self.stack[self.fp + slot as usize]
    }

    #[inline(always)]
    pub fn set_slot(&mut self, slot: Slot, value: Cell) {
        self.stack[self.fp + slot as usize] = value;
    }

    #[inline(always)]
    fn assign(&mut self, pc: Pc, slot: Slot, value: Cell) -> Pc {
        self.set_slot(slot, value);
        pc + 1
    }

    #[inline(always)]
    fn mark(&mut self, mark: Slot) {
        self.set_slot(mark, self.choices.height().pack());
    }

    /// Where a frame for `procedure` would start, above the running one of `own_size`, if it fits.
    #[inline(always)]
    fn room_for(&self, own_size: u32, procedure: ProcedureId) -> Option<usize> {
        let base = (self.fp + own_size as usize).max(self.choices.protected());
        (base + self.code.procedure(procedure).frame <= self.stack.len()).then_some(base)
    }

    #[inline(always)]
    fn open(&mut self, base: usize, return_to: Pc, parent: usize) {
        self.stack[base..base + frame::HEADER].copy_from_slice(&header(
            return_to,
            parent,
            self.choices.height(),
        ));
        self.fp = base;
    }

    #[inline(always)]
    fn pass_arguments(&mut self, args: &[Operand], base: usize) {
        for (arg, place) in args.iter().zip(base + frame::HEADER..) {
            self.stack[place] = self.load(arg);
        }
    }

    /// Starts a frame that returns where the running one would: in its place if that is free, or at `base`.
    #[inline(always)]
    fn replace_frame(&mut self, base: usize, args: &[Operand]) {
        self.pass_arguments(args, base);
        if self.choices.protected() > self.fp {
            let (return_to, parent) = caller(self.stack, self.fp);
            return self.open(base, return_to, parent);
        }
        for offset in frame::HEADER..frame::HEADER + args.len() {
            self.stack[self.fp + offset] = self.stack[base + offset];
        }
        self.mark(frame::CUT_BARRIER as Slot);
    }

    #[inline(always)]
    fn call(&mut self, id: ProcedureId) -> Pc {
        if *self.fuel <= 0 {
            return self.stop(Exit::Alarm(id));
        }
        *self.fuel -= 1;
        let callee = self.code.procedure(id);
        if !callee.gates.meet(self.watched)
            && let Some(start) = self.only_clause(callee)
        {
            return start;
        }
        if callee.gates == Gates::NONE {
            return self.try_clauses(callee, 0);
        }
        if callee.gates.meet(Gates::ENDLESS.and(Gates::CYCLE).and(Gates::DYNAMIC))
            || may_wait(self.heap, &self.stack[self.fp..], callee, self.has_streams())
        {
            return self.stop(Exit::Gate(id));
        }
        self.select(callee)
    }

    #[inline(always)]
    fn only_clause(&self, callee: &Procedure) -> Option<Pc> {
        callee
            .index
            .only_candidate(|position| self.heap.deref(self.stack[self.fp + frame::HEADER + position]))
    }

    #[inline(always)]
    fn select(&mut self, callee: &Procedure) -> Pc {
        self.only_clause(callee).unwrap_or_else(|| self.try_clauses(callee, 0))
    }

    /// Enters the first clause from `from` on that the index allows, with a choice point if there is another.
    #[inline(always)]
    fn try_clauses(&mut self, callee: &Procedure, from: Pc) -> Pc {
        let mut candidates = callee.index.candidates(self.heap, &self.stack[self.fp + frame::HEADER..]);
        if candidates.first().is_some_and(|&first| first < from) {
            let is_second = candidates.get(1) >= Some(&from);
            candidates =
                &candidates[if is_second { 1 } else { candidates.partition_point(|&start| start < from) }..];
        }
        let Some(&first) = candidates.first() else { return FAIL };
        if let Some(second) = candidates.get(1) {
            self.choices.push(self.heap, second - 1, self.fp, callee.frame);
        }
        first
    }
}

/// A quick first look at a call of an inductive predicate, as most read no stream and only consume.
#[inline(always)]
fn may_wait(heap: &Heap, frame: &[Cell], callee: &Procedure, has_streams: bool) -> bool {
    if has_streams
        && callee.gates.meet(Gates::READER)
        && (heap.is_in_a_step() || has_attributed(heap, frame, callee.walked))
    {
        return true;
    }
    if !callee.gates.meet(Gates::SPIRAL_IF_UNBOUND) {
        return false;
    }
    let Some(slot) = callee.spiral_output else { return true };
    let output = heap.deref(frame[slot as usize]);
    output.is_ref() && heap.awaited(output.payload()).is_none()
}

fn has_attributed(heap: &Heap, frame: &[Cell], slots: Slots) -> bool {
    let mut terms = slots.iter().map(|slot| heap.deref(frame[slot as usize]));
    terms.any(|term| term.is_ref() && heap[term.payload()].has_attributes())
}

/// Removes the clause's choice point, unless the head itself bound one of the parts `supplied`.
#[inline(never)]
fn drop_excluded(heap: &mut Heap, choices: &mut Choices, frame: &[Cell], supplied: &[Supplied]) {
    let barrier = usize::unpack(frame[frame::CUT_BARRIER]);
    let Some(choice) = choices.get(barrier) else { return };
    let old_value = |mut cell: Cell| {
        while cell.is_ref() {
            let is_old = !heap.was_bound_since(cell.payload(), choice.trail_top);
            cell = Some(heap[cell.payload()]).filter(|next| !next.is_unbound() && is_old)?;
        }
        Some(cell)
    };
    let was_supplied = |Supplied { path, in_full }: &Supplied| {
        let argument = old_value(frame[frame::HEADER + path[0] as usize])?;
        let inner =
            |term, &index: &u32| old_value(Cell::reference(heap.arguments(term).nth(index as usize)?));
        // A compound could hold variables that the head bound.
        path[1..].iter().try_fold(argument, inner).filter(|part| !in_full || !part.is_compound())
    };
    // A goal that the head woke may have left choice points of its own.
    if choices.height() == barrier + 1 && supplied.iter().all(|part| was_supplied(part).is_some()) {
        choices.cut_to(heap, barrier);
    }
}
