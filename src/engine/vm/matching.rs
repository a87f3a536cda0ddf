//! The instructions that take terms apart and build them.

use super::Exit;
use super::execute::{FAIL, Registers};
use crate::engine::code::{Operand, Pc, Slot};
use crate::engine::store::{Cell, tag};

/// Which variables a term that was just built may hold. The values combine with `|`.
mod holds {
    pub const NOTHING: u8 = 0;
    pub const NEW_VARIABLES: u8 = 1;
    pub const ANYTHING: u8 = 3;
}

/// Who else has a stake in an unbound variable that an instruction would bind.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    Nobody,
    /// Goals that watch it, or the results that show it.
    Onlookers,
    /// The instruction has to leave it to this goal.
    Producer,
}

impl Registers<'_> {
    #[inline(always)]
    pub fn load(&mut self, operand: &Operand) -> Cell {
        if let Operand::Slot(slot) = *operand {
            return self.slot(slot);
        }
        if let Operand::Constant(value) = *operand {
            return value;
        }
        let variable = self.heap.new_variable();
        if let Operand::Fresh(slot) = *operand {
            self.set_slot(slot, variable);
        }
        variable
    }

    /// For an operand that creates no variable.
    #[inline(always)]
    pub fn value(&self, operand: &Operand) -> Cell {
        match *operand {
            Operand::Slot(slot) => self.heap.deref(self.slot(slot)),
            Operand::Constant(value) => value,
            _ => Cell::NIL,
        }
    }

    #[inline(always)]
    fn claim_on(&self, variable: Cell, reads: bool) -> Claim {
        let (address, state) = (variable.payload(), self.heap[variable.payload()]);
        if !state.has_attributes() || !reads && self.heap.is_only_owed(state) {
            return Claim::Nobody;
        }
        let producer = if reads { self.heap.producer(address) } else { self.heap.awaited(address) };
        if producer.is_some() { Claim::Producer } else { Claim::Onlookers }
    }

    #[inline(always)]
    pub fn get_constant(&mut self, pc: Pc, slot: Slot, value: Cell, reads: bool) -> Pc {
        let term = self.heap.deref(self.slot(slot));
        if term == value {
            return pc + 1;
        }
        if term.is_ref() && self.claim_on(term, reads) == Claim::Producer {
            return self.stop(Exit::Await(pc, term.payload()));
        }
        let unified = self.heap.unify(term, value);
        self.go_on_if(pc, unified)
    }

    #[inline(always)]
    pub fn get_list(&mut self, pc: Pc, slot: Slot, head: &Operand, tail: &Operand, reads: bool) -> Pc {
        let term = self.heap.deref(self.slot(slot));
        if term.is_list() {
            let unified = self.read(head, term.payload()) && self.read(tail, term.payload() + 1);
            let is_plain = matches!((head, tail), (Operand::Fresh(_), Operand::Fresh(_)));
            return if is_plain { pc + 1 } else { self.go_on_if(pc, unified) };
        }
        if !term.is_ref() {
            return FAIL;
        }
        let claim = self.claim_on(term, reads);
        if claim == Claim::Producer {
            return self.stop(Exit::Await(pc, term.payload()));
        }
        let (list, holds) = self.put_list(head, tail);
        self.bind_built(pc, term, claim, list, holds)
    }

    #[inline(always)]
    pub fn get_struct(&mut self, pc: Pc, slot: Slot, header: Cell, args: &[Operand], reads: bool) -> Pc {
        let term = self.heap.deref(self.slot(slot));
        if term.is_struct() && self.heap[term.payload()] == header {
            for (arg, address) in args.iter().zip(term.payload() + 1..) {
                if !self.read(arg, address) {
                    return FAIL;
                }
            }
            return self.go_on_if(pc, true);
        }
        if !term.is_ref() {
            return FAIL;
        }
        let claim = self.claim_on(term, reads);
        if claim == Claim::Producer {
            return self.stop(Exit::Await(pc, term.payload()));
        }
        let (built, holds) = self.put_struct(header, args);
        self.bind_built(pc, term, claim, built, holds)
    }

    /// Unifies `operand` with the argument at `address`.
    #[inline(always)]
    fn read(&mut self, operand: &Operand, address: usize) -> bool {
        match *operand {
            Operand::Fresh(slot) => self.set_slot(slot, self.heap.load(address)),
            Operand::Void => {}
            _ => {
                let value = self.load(operand);
                return self.heap.unify(value, self.heap.load(address));
            }
        }
        true
    }

    /// The cell for `operand` as an argument that will be at `address`.
    #[inline(always)]
    fn argument(&mut self, operand: &Operand, address: usize) -> (Cell, u8) {
        match *operand {
            Operand::Slot(slot) => {
                let value = self.heap.enclosed(self.slot(slot));
                (value, if value.is_known_ground() { holds::NOTHING } else { holds::ANYTHING })
            }
            Operand::Fresh(slot) => {
                self.set_slot(slot, Cell::reference(address));
                (Cell::VAR, holds::NEW_VARIABLES)
            }
            Operand::Constant(value) => (value, holds::NOTHING),
            Operand::Void => (Cell::VAR, holds::NEW_VARIABLES),
        }
    }

    #[inline(always)]
    pub fn put_list(&mut self, head: &Operand, tail: &Operand) -> (Cell, u8) {
        let address = self.heap.top();
        let (head_cell, in_head) = self.argument(head, address);
        // In `[X|X]` the tail reads the variable that the head has made, so that must be there first.
        let in_tail = if matches!(tail, Operand::Slot(_)) {
            self.heap.push([head_cell]);
            let (tail_cell, in_tail) = self.argument(tail, address + 1);
            self.heap.push([tail_cell]);
            in_tail
        } else {
            let (tail_cell, in_tail) = self.argument(tail, address + 1);
            self.heap.push([head_cell, tail_cell]);
            in_tail
        };
        let holds = in_head | in_tail;
        (Cell::tagged(tag::LIST, address).marked_ground(holds == holds::NOTHING), holds)
    }

    #[inline(always)]
    pub fn put_struct(&mut self, header: Cell, args: &[Operand]) -> (Cell, u8) {
        let (term, mut holds) = (Cell::tagged(tag::STRUCT, self.heap.top()), holds::NOTHING);
        self.heap.push([header]);
        for arg in args {
            let (cell, in_arg) = self.argument(arg, self.heap.top());
            self.heap.push([cell]);
            holds |= in_arg;
        }
        (term.marked_ground(holds == holds::NOTHING), holds)
    }

    #[inline(always)]
    fn bind_built(&mut self, pc: Pc, variable: Cell, claim: Claim, built: Cell, holds: u8) -> Pc {
        if holds == holds::ANYTHING && self.heap.would_cycle(variable, built) {
            return FAIL;
        }
        if claim == Claim::Nobody {
            self.heap.set(variable.payload(), built);
            return pc + 1;
        }
        self.heap.bind(variable, built);
        self.go_on_if(pc, true)
    }

    /// What follows an instruction that unified.
    #[inline(always)]
    pub fn go_on_if(&mut self, pc: Pc, unified: bool) -> Pc {
        match unified {
            true if self.heap.attention.is_needed() => self.stop(Exit::Attention(pc)),
            true => pc + 1,
            false => FAIL,
        }
    }
}
