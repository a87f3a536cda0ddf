//! Tells a rewriting step from a substitution step, without taking either.

use crate::engine::code::{Code, Instruction, Operand, Pc, Procedure, Slot, frame};
use crate::engine::machine::Machine;
use crate::engine::store::{Cell, tag};

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    /// No clause unifies with the goal.
    Fails,
    /// Every clause that unifies also matches.
    Rewrites,
    /// Some clause would bind the variables in `Machine::would_bind`.
    Waits,
}

/// Why reading a head stopped early.
enum Obstacle {
    Clash,
    /// A repeated variable, whose effect only real unification can tell.
    Repetition,
}

type Reading = Result<(), Obstacle>;

/// The value of a head variable that lies under an unbound variable of the goal.
const UNKNOWN: Cell = Cell::VAR;

/// One pass over a head. `base` is the goal's frame, whose slots serve as scratch space.
#[derive(Clone, Copy)]
struct Pass {
    base: usize,
    /// This clause's variables start here in `Machine::would_bind`.
    first: usize,
}

/// `contains` is vectorised, which is slower on the two or three variables that a goal has.
#[inline(always)]
#[expect(clippy::manual_contains)]
fn is_among(variable: usize, known: &[usize]) -> bool {
    known.iter().any(|&other| other == variable)
}

impl Machine {
    pub(super) fn probe(&mut self, code: &Code, procedure: u32, base: usize) -> Verdict {
        let procedure = &code.procedures[procedure as usize];
        if !self.read_heads(code, procedure, base) {
            return Verdict::Fails;
        }
        self.add_unbound(procedure.predicate.built_in_body, base);
        if self.would_bind.is_empty() {
            return Verdict::Rewrites;
        }
        self.add_unbound(procedure.predicate.built_eventually, base);
        Verdict::Waits
    }

    /// Whether some clause unifies with the goal.
    #[inline(always)]
    fn read_heads(&mut self, code: &Code, procedure: &Procedure, base: usize) -> bool {
        self.would_bind.clear();
        let mut unifies = false;
        for &start in procedure.index.candidates(&self.heap, self.arguments(base, procedure.arity)) {
            let pass = Pass { base, first: self.would_bind.len() };
            match self.read_head(code, start, pass) {
                Ok(()) => unifies = true,
                Err(obstacle) => {
                    self.would_bind.truncate(pass.first);
                    unifies |= matches!(obstacle, Obstacle::Repetition) && self.try_head(code, start, base);
                }
            }
            self.forget_repeats(pass.first);
        }
        unifies
    }

    #[inline(always)]
    fn forget_repeats(&mut self, first: usize) {
        for index in (first..self.would_bind.len()).rev() {
            if is_among(self.would_bind[index], &self.would_bind[..first]) {
                self.would_bind.swap_remove(index);
            }
        }
    }

    #[inline(always)]
    fn add_unbound(&mut self, mut arguments: u64, base: usize) {
        while arguments != 0 {
            let argument =
                self.heap.deref(self.stack[base + frame::HEADER + arguments.trailing_zeros() as usize]);
            if argument.is_ref() && !is_among(argument.payload(), &self.would_bind) {
                self.would_bind.push(argument.payload());
            }
            arguments &= arguments - 1;
        }
    }

    #[inline(always)]
    fn read_head(&mut self, code: &Code, start: Pc, pass: Pass) -> Reading {
        let Instruction::Retry { body, .. } = code.instructions[start as usize - 1] else { return Ok(()) };
        for instruction in &code.instructions[start as usize..body as usize] {
            match instruction {
                Instruction::GetList { slot, head, tail } => {
                    let list = self.read_root(*slot, pass, |_, term| term.is_list())?;
                    self.read_argument(head, list, pass)?;
                    self.read_argument(tail, list.map(|address| address + 1), pass)?;
                }
                Instruction::GetStruct { slot, header, args } => {
                    let term = self.read_root(*slot, pass, |machine, term| {
                        term.is_struct() && machine.heap[term.payload()] == *header
                    })?;
                    for (arg, offset) in args.iter().zip(1..) {
                        self.read_argument(arg, term.map(|address| address + offset), pass)?;
                    }
                }
                Instruction::GetConstant { slot, value } => {
                    self.read_constant(self.stack[pass.base + *slot as usize], *value, pass)?
                }
                Instruction::Unify { slot, with } => {
                    self.read_operand(with, self.stack[pass.base + *slot as usize], pass)?
                }
                Instruction::TraceGoal => {}
                _ => break,
            }
        }
        Ok(())
    }

    /// The address of the compound in `slot`, or `None` where the goal has a variable at or above it.
    #[inline(always)]
    fn read_root(
        &mut self,
        slot: Slot,
        pass: Pass,
        fits: impl Fn(&Machine, Cell) -> bool,
    ) -> Result<Option<usize>, Obstacle> {
        match self.heap.deref(self.stack[pass.base + slot as usize]) {
            term if fits(self, term) => Ok(Some(term.payload())),
            term if term.is_ref() => self.note_binding(term, pass).map(|()| None),
            UNKNOWN => Ok(None),
            _ => Err(Obstacle::Clash),
        }
    }

    #[inline(always)]
    fn read_argument(&mut self, operand: &Operand, address: Option<usize>, pass: Pass) -> Reading {
        self.read_operand(operand, address.map_or(UNKNOWN, |address| self.heap.load(address)), pass)
    }

    #[inline(always)]
    fn read_operand(&mut self, operand: &Operand, term: Cell, pass: Pass) -> Reading {
        match *operand {
            Operand::Fresh(slot) => self.stack[pass.base + slot as usize] = term,
            _ if term == UNKNOWN => {}
            Operand::Void => {}
            Operand::Constant(value) => return self.read_constant(term, value, pass),
            Operand::Slot(slot) => {
                match (self.heap.deref(self.stack[pass.base + slot as usize]), self.heap.deref(term)) {
                    (UNKNOWN, _) => self.stack[pass.base + slot as usize] = term,
                    (earlier, term) if earlier.is_same(term) => {}
                    (earlier, term) if earlier.is_immediate() && term.is_immediate() => {
                        return Err(Obstacle::Clash);
                    }
                    _ => return Err(Obstacle::Repetition),
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn read_constant(&mut self, term: Cell, value: Cell, pass: Pass) -> Reading {
        match self.heap.deref(term) {
            term if term == value || term == UNKNOWN => Ok(()),
            term if term.is_ref() => self.note_binding(term, pass),
            _ if value.is_immediate() => Err(Obstacle::Clash),
            _ => Err(Obstacle::Repetition),
        }
    }

    #[inline(always)]
    fn note_binding(&mut self, variable: Cell, pass: Pass) -> Reading {
        if is_among(variable.payload(), &self.would_bind[pass.first..]) {
            return Err(Obstacle::Repetition);
        }
        self.would_bind.push(variable.payload());
        Ok(())
    }

    /// Unifies the goal with a copy of the head, notes which of its variables that binds, and undoes it.
    #[cold]
    fn try_head(&mut self, code: &Code, start: Pc, base: usize) -> bool {
        let Some(clause) = code.clause_at(start) else { return false };
        let (top, trail_top, boundary, agenda) =
            (self.heap.top(), self.heap.trail.len(), self.heap.boundary, self.agenda);
        (self.heap.boundary, self.probing) = (top, true);
        let mut variables = Vec::new();
        let unifies = clause.source.head.args().iter().zip(base + frame::HEADER..).all(|(pattern, place)| {
            let pattern = self.heap.put(pattern, &mut variables);
            self.unify(self.stack[place], pattern)
        });
        for &(address, earlier) in &self.heap.trail[trail_top..] {
            if unifies && earlier.tag() == tag::VAR {
                let partner =
                    Some(self.heap[address]).filter(|value| value.is_ref() && value.payload() < top);
                self.would_bind.extend([address].into_iter().chain(partner.map(Cell::payload)));
            }
        }
        self.heap.undo(top, trail_top);
        (self.heap.boundary, self.agenda, self.probing) = (boundary, agenda, false);
        unifies
    }
}
