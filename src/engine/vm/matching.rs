//! Taking terms apart and building them, whoever has a stake in their variables.

use smallvec::SmallVec;

use super::{Exit, Stack, Vm};
use crate::engine::code::{Code, Instruction, Operand, Pc, Routine, Slot};
use crate::engine::store::{Cell, Heap, tag};

/// The parts that operands refer to, apart from the code that they are in.
pub(super) struct Operands<'v> {
    pub code: &'v Code,
    heap: &'v mut Heap,
    stack: &'v mut Stack,
}

impl Vm {
    #[inline(always)]
    pub(super) fn operands(&mut self) -> Operands<'_> {
        Operands { code: &self.code, heap: &mut self.heap, stack: &mut self.stack }
    }

    /// Runs an instruction that `is_matching`, and returns where to go on.
    #[inline(always)]
    pub(super) fn match_at(&mut self, pc: Pc) -> Result<Pc, Exit> {
        match self.operands().match_at(pc).map_err(|variable| Exit::Await(pc, variable))? {
            true if self.heap.attention.is_needed() => Err(Exit::Attention(pc)),
            true => Ok(pc + 1),
            false => Ok(Routine::Fail.pc()),
        }
    }

    /// Matches what is left of the unification that `pc` is a part of, whatever attention it needs. Returns where
    /// to go on, if it matches.
    pub fn finish_unification(&mut self, pc: Pc) -> Option<Pc> {
        let (mut next, end) = (pc + 1, self.code.end_of_unification(pc));
        while next < end
            && self.code.instructions[next as usize].is_matching()
            && let Ok(unifies) = self.operands().match_at(next)
        {
            next = unifies.then_some(next + 1)?;
        }
        Some(next)
    }
}

impl Operands<'_> {
    #[inline(always)]
    pub fn load(&mut self, operand: &Operand) -> Cell {
        match *operand {
            Operand::Slot(slot) => self.heap.deref(self.stack.slot(slot)),
            Operand::Constant(value) => value,
            Operand::Void => self.heap.new_variable(),
            Operand::Fresh(slot) => {
                let variable = self.heap.new_variable();
                self.stack.set_slot(slot, variable);
                variable
            }
        }
    }

    #[inline(always)]
    pub fn load_all(&mut self, all: &[Operand]) -> SmallVec<[Cell; 6]> {
        // `collect` would take several times as long.
        let mut values = [Cell::NIL; 6];
        if all.len() > values.len() {
            return all.iter().map(|operand| self.load(operand)).collect();
        }
        for (value, operand) in values.iter_mut().zip(all) {
            *value = self.load(operand);
        }
        SmallVec::from_buf_and_len(values, all.len())
    }

    /// Whether it unifies. An error gives the variable that it has to leave to a producer.
    #[inline(always)]
    fn match_at(&mut self, pc: Pc) -> Result<bool, usize> {
        match self.code.instructions[pc as usize] {
            Instruction::GetConstant { slot, value, reads } => {
                let term = self.unclaimed(slot, reads)?;
                Ok(self.heap.unify(term, value))
            }
            Instruction::GetList { slot, head, tail, reads } => {
                self.unclaimed(slot, reads).map(|term| self.get(term, None, &[head, tail]))
            }
            Instruction::GetStruct { slot, header, ref args, reads } => {
                self.unclaimed(slot, reads).map(|term| self.get(term, Some(header), args))
            }
            Instruction::Unify { slot, ref with } => {
                let with = self.load(with);
                Ok(self.heap.unify(self.stack.slot(slot), with))
            }
            ref other => unreachable!("{other:?} matches nothing"),
        }
    }

    #[inline(always)]
    fn unclaimed(&self, slot: Slot, reads: bool) -> Result<Cell, usize> {
        let term = self.heap.deref(self.stack.slot(slot));
        let producer =
            |variable| if reads { self.heap.producer(variable) } else { self.heap.awaited(variable) };
        if term.is_ref() && producer(term.payload()).is_some() { Err(term.payload()) } else { Ok(term) }
    }

    /// Unifies a dereferenced term with a list cell, or a structure with `header`.
    #[inline(never)]
    fn get(&mut self, term: Cell, header: Option<Cell>, args: &[Operand]) -> bool {
        if term.is_ref() {
            let (built, is_all_new) = self.build(header, args);
            let fits = is_all_new || !self.heap.would_cycle(term, built);
            if fits {
                self.heap.bind(term, built);
            }
            return fits;
        }
        header.map_or(term.is_list(), |header| term.is_struct() && self.heap[term.payload()] == header)
            && args.iter().zip(self.heap.arguments(term)).all(|(arg, address)| self.read(arg, address))
    }

    /// Unifies `operand` with the argument at `address`.
    fn read(&mut self, operand: &Operand, address: usize) -> bool {
        match *operand {
            Operand::Fresh(slot) => self.stack.set_slot(slot, self.heap.load(address)),
            Operand::Void => {}
            _ => {
                let value = self.load(operand);
                return self.heap.unify(value, self.heap.load(address));
            }
        }
        true
    }

    /// A list cell, or a structure with `header`, and whether it holds no variable but new ones.
    pub fn build(&mut self, header: Option<Cell>, args: &[Operand]) -> (Cell, bool) {
        let term = Cell::tagged(if header.is_some() { tag::STRUCT } else { tag::LIST }, self.heap.top());
        header.into_iter().for_each(|header| self.heap.push([header]));
        let (mut is_ground, mut is_all_new) = (true, true);
        for arg in args {
            let cell = match *arg {
                Operand::Slot(slot) => self.heap.enclosed(self.stack.slot(slot)),
                Operand::Constant(value) => value,
                Operand::Void => Cell::VAR,
                Operand::Fresh(slot) => {
                    self.stack.set_slot(slot, Cell::reference(self.heap.top()));
                    Cell::VAR
                }
            };
            self.heap.push([cell]);
            is_ground &= cell.is_known_ground();
            is_all_new &= !self.heap.plain().may_hold_variables(cell) || cell == Cell::VAR;
        }
        (term.marked_ground(is_ground), is_all_new)
    }
}
