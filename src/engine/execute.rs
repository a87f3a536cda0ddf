//! The instruction loop. It handles the common cases itself and hands the rest to other modules.

use super::code::Operand::{Fresh, Slot as Known};
use super::code::{Code, Instruction, Operand, Pc, Routine, Slot, frame};
use super::machine::{Machine, Next};
use super::store::{Cell, tag};

impl Machine {
    /// Runs from `pc`, through calls and backtracking, until something rarer has to be done.
    #[inline(never)]
    pub(super) fn execute(&mut self, code: &Code, mut pc: Pc) -> Next {
        loop {
            let next = match &code.instructions[pc as usize] {
                // The two commonest list patterns get copies of `get_list` that know their operands.
                &Instruction::GetList { slot, head: Fresh(head), tail: Fresh(tail) } => {
                    self.get_list(code, pc, slot, &Fresh(head), &Fresh(tail))
                }
                &Instruction::GetList { slot, head: Known(head), tail: Fresh(tail) } => {
                    self.get_list(code, pc, slot, &Known(head), &Fresh(tail))
                }
                Instruction::GetList { slot, head, tail } => self.get_list(code, pc, *slot, head, tail),
                Instruction::GetStruct { slot, header, args } => {
                    self.get_struct(code, pc, *slot, *header, args)
                }
                Instruction::GetConstant { slot, value } => {
                    self.unify_and_go_on(code, pc, self.slot(*slot), *value)
                }
                Instruction::Unify { slot, with } => {
                    let with = self.load(with);
                    self.unify_and_go_on(code, pc, self.slot(*slot), with)
                }
                Instruction::Assign { slot, value } => {
                    let value = self.load(value);
                    self.assign(pc, *slot, value)
                }
                Instruction::PutList { slot, head, tail } => {
                    let list = Cell::tagged(tag::LIST, self.heap.top());
                    let open = self.write(head) | self.write(tail);
                    self.assign(pc, *slot, list.marked_ground(open == Holds::NOTHING))
                }
                Instruction::PutStruct { slot, header, args } => {
                    let (term, _) = self.put_struct(*header, args);
                    self.assign(pc, *slot, term)
                }
                Instruction::Compute { slot, function, left, right, within } => {
                    let (left, right) = (self.value(left), self.value(right));
                    let small = if left.is_int() && right.is_int() {
                        function.on_small(left.int(), right.int())
                    } else {
                        None
                    };
                    match small.and_then(Cell::small_int) {
                        Some(result) => self.assign(pc, *slot, result),
                        None => match self.compute(*function, left, right) {
                            Ok(result) => self.assign(pc, *slot, result),
                            Err(interrupt) => self.interrupted(code, pc, interrupt, Some(*within)),
                        },
                    }
                }
                Instruction::Compare { outcomes, left, right, otherwise, within } => {
                    let (left, right) = (self.value(left), self.value(right));
                    let order = match left.is_int() && right.is_int() {
                        true => Ok(Some(left.int().cmp(&right.int()))),
                        false => self.compare_values(left, right),
                    };
                    match order {
                        Ok(order) => Next::Run(if outcomes.accept(order) { pc + 1 } else { *otherwise }),
                        Err(interrupt) => self.interrupted(code, pc, interrupt, Some(*within)),
                    }
                }
                Instruction::Call { procedure, args, frame } => {
                    let base =
                        self.new_frame(*frame as usize, code.procedures[*procedure as usize].frame, pc + 1);
                    self.pass_arguments(args, base);
                    self.fp = base;
                    self.enter(code, *procedure)
                }
                Instruction::LastCall { procedure, args, frame, moves } => {
                    let size = code.procedures[*procedure as usize].frame;
                    if let Some(moves) = moves.as_ref().filter(|_| self.protected <= self.fp) {
                        self.reserve_stack(self.fp + size);
                        let slots = &mut self.stack[self.fp..];
                        slots[frame::CUT_BARRIER] = Cell(self.choices.len() as u64);
                        moves.iter().for_each(|&(to, from)| slots[to as usize] = slots[from as usize]);
                    } else {
                        let base = self.new_frame(*frame as usize, size, 0);
                        self.pass_arguments(args, base);
                        self.replace_frame(base, args.len());
                    }
                    self.enter(code, *procedure)
                }
                Instruction::Retry { procedure, is_last, .. } => {
                    self.clock.fuel -= 1;
                    self.stack[self.fp + frame::CUT_BARRIER] = Cell(self.choices.len() as u64);
                    self.clause = pc + 1;
                    if *is_last { Next::Run(pc + 1) } else { self.try_clauses(code, *procedure, pc) }
                }
                Instruction::Proceed => Next::Run(self.proceed()),
                Instruction::Jump { to } => Next::Run(*to),
                Instruction::Cut => {
                    self.cut_to(self.cut_barrier());
                    Next::Run(pc + 1)
                }
                Instruction::Fail | Instruction::Routine(Routine::Fail) => Next::Fail,
                Instruction::Routine(Routine::EndStep) => self.end_step(code),
                other => self.control(code, pc, other),
            };
            pc = match next {
                Next::Run(pc) => pc,
                Next::Fail => match self.backtrack() {
                    Next::Run(pc) => pc,
                    other => return other,
                },
                other => return other,
            };
        }
    }

    #[inline(always)]
    pub(super) fn assign(&mut self, pc: Pc, slot: Slot, value: Cell) -> Next {
        self.set_slot(slot, value);
        Next::Run(pc + 1)
    }

    #[inline(always)]
    pub(super) fn load(&mut self, operand: &Operand) -> Cell {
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

    #[inline(always)]
    pub(super) fn value(&mut self, operand: &Operand) -> Cell {
        let cell = match *operand {
            Operand::Slot(slot) => self.slot(slot),
            Operand::Constant(value) => return value,
            _ => self.load(operand),
        };
        self.heap.deref(cell)
    }

    #[inline(always)]
    fn pass_arguments(&mut self, args: &[Operand], base: usize) {
        for (arg, place) in args.iter().zip(base + frame::HEADER..) {
            self.stack[place] = if let Operand::Slot(slot) = *arg { self.slot(slot) } else { self.load(arg) };
        }
    }

    /// Makes the new frame at `base` return where the running one would, in its place if that is free.
    #[inline(always)]
    pub(super) fn replace_frame(&mut self, base: usize, arity: usize) {
        if self.protected <= self.fp {
            for offset in frame::CUT_BARRIER..frame::HEADER + arity {
                self.stack[self.fp + offset] = self.stack[base + offset];
            }
        } else {
            for offset in [frame::RETURN, frame::PARENT] {
                self.stack[base + offset] = self.stack[self.fp + offset];
            }
            self.fp = base;
        }
    }

    #[inline(always)]
    fn get_list(&mut self, code: &Code, pc: Pc, slot: Slot, head: &Operand, tail: &Operand) -> Next {
        let term = self.heap.deref(self.slot(slot));
        if term.is_list() {
            let unified = self.read(head, term.payload()) && self.read(tail, term.payload() + 1);
            return self.go_on_if(code, pc, unified);
        }
        if !term.is_ref() {
            return Next::Fail;
        }
        if let Some(producer) = self.producer_of(term) {
            return self.demand(code, pc, producer);
        }
        let list = Cell::tagged(tag::LIST, self.heap.top());
        let holds = self.write(head) | self.write(tail);
        self.bind_built(pc, term, list.marked_ground(holds == Holds::NOTHING), holds)
    }

    #[inline(always)]
    fn get_struct(&mut self, code: &Code, pc: Pc, slot: Slot, header: Cell, args: &[Operand]) -> Next {
        let term = self.heap.deref(self.slot(slot));
        if term.is_struct() && self.heap[term.payload()] == header {
            let unified = args.iter().zip(term.payload() + 1..).all(|(arg, address)| self.read(arg, address));
            return self.go_on_if(code, pc, unified);
        }
        if !term.is_ref() {
            return Next::Fail;
        }
        if let Some(producer) = self.producer_of(term) {
            return self.demand(code, pc, producer);
        }
        let (built, holds) = self.put_struct(header, args);
        self.bind_built(pc, term, built, holds)
    }

    /// Unifies `operand` with the argument at `address`.
    #[inline(always)]
    fn read(&mut self, operand: &Operand, address: usize) -> bool {
        if let Operand::Fresh(slot) = *operand {
            self.set_slot(slot, self.heap.load(address));
            return true;
        }
        *operand == Operand::Void || {
            let value = self.load(operand);
            self.unify(value, self.heap.load(address))
        }
    }

    /// Appends `operand` to the heap as an argument.
    #[inline(always)]
    fn write(&mut self, operand: &Operand) -> u8 {
        let (cell, holds) = match *operand {
            Operand::Slot(slot) => {
                let value = self.heap.enclosed(self.slot(slot));
                (value, if value.is_known_ground() { Holds::NOTHING } else { Holds::ANYTHING })
            }
            Operand::Fresh(slot) => {
                self.set_slot(slot, Cell::reference(self.heap.top()));
                (Cell::VAR, Holds::NEW_VARIABLES)
            }
            Operand::Constant(value) => (value, Holds::NOTHING),
            Operand::Void => (Cell::VAR, Holds::NEW_VARIABLES),
        };
        self.heap.cells.push(cell);
        holds
    }

    #[inline(always)]
    fn put_struct(&mut self, header: Cell, args: &[Operand]) -> (Cell, u8) {
        let term = Cell::tagged(tag::STRUCT, self.heap.top());
        self.heap.cells.push(header);
        let mut holds = Holds::NOTHING;
        for arg in args {
            holds |= self.write(arg);
        }
        (term.marked_ground(holds == Holds::NOTHING), holds)
    }

    #[inline(always)]
    fn bind_built(&mut self, pc: Pc, variable: Cell, built: Cell, holds: u8) -> Next {
        if holds == Holds::ANYTHING && self.would_cycle(variable, built) {
            return Next::Fail;
        }
        self.bind(variable, built);
        Next::Run(pc + 1)
    }

    #[inline(always)]
    pub(super) fn unify_and_go_on(&mut self, code: &Code, pc: Pc, left: Cell, right: Cell) -> Next {
        let unified = self.unify(left, right);
        self.go_on_if(code, pc, unified)
    }

    /// What follows an instruction that unified, perhaps with a part left for producers to decide.
    #[inline(always)]
    pub(super) fn go_on_if(&mut self, code: &Code, pc: Pc, unified: bool) -> Next {
        match unified {
            true if self.deferred.is_empty() => Next::Run(pc + 1),
            true => self.resume_deferred(code, pc),
            false => Next::Fail,
        }
    }
}

/// Which variables a term that was just built may hold. The values combine with `|`.
struct Holds;

impl Holds {
    const NOTHING: u8 = 0;
    const NEW_VARIABLES: u8 = 1;
    const ANYTHING: u8 = 3;
}
