//! The instructions in general: the cases that their quick forms leave, as far as they need nothing but the VM.

use super::next::Start;
use super::{Exit, Next, Relay, Vm, quick};
use crate::engine::code::{Instruction, Operand, Pc, ProcedureId};
use crate::engine::store::{Cell, Packed};

impl Vm {
    #[inline(always)]
    pub fn run<R: Relay>(&mut self, mut next: Next) -> Exit {
        if next == Next::FAIL {
            self.heap.attention.clear();
        }
        loop {
            next = if self.has_streams {
                quick::run::<R, true>(self, next)
            } else {
                quick::run::<R, false>(self, next)
            };
            match next.unpack() {
                Start::Call(procedure) if self.clock.fuel <= 0 => return Exit::Alarm(procedure),
                Start::Call(procedure) => {
                    self.clock.fuel -= 1;
                    return Exit::Gate(procedure);
                }
                Start::Select(procedure) => self.extend_index(procedure),
                // The quick form is tried again, so that the work done never depends on the room there is.
                Start::Run(_) if self.heap.make_room() => {}
                Start::Run(pc) => match self.code.instructions[pc as usize] {
                    Instruction::Builtin { .. }
                    | Instruction::Routine(_)
                    | Instruction::Evaluate { .. }
                    | Instruction::Compute { .. }
                    | Instruction::Compare { .. } => return Exit::Other(pc),
                    _ => match self.execute(pc) {
                        Ok(then) => next = then,
                        Err(exit) => return exit,
                    },
                },
            }
        }
    }

    #[cold]
    fn extend_index(&mut self, procedure: ProcedureId) {
        self.candidates(procedure);
    }

    #[inline(never)]
    fn execute(&mut self, pc: Pc) -> Result<Next, Exit> {
        if self.code.instructions[pc as usize].is_matching() {
            return self.match_at(pc).map(Next::run).inspect(|&next| {
                if next == Next::FAIL {
                    self.heap.attention.clear();
                }
            });
        }
        let (has_streams, mut operands) = (self.has_streams, self.operands());
        match operands.code.instructions[pc as usize] {
            Instruction::Select { procedure } | Instruction::Retry { procedure, .. } => {
                self.extend_index(procedure);
                return Ok(Next::run(pc));
            }
            Instruction::Row { procedure, is_first } => return self.match_row(pc, procedure, is_first),
            Instruction::Assign { slot, ref value } => {
                let value = operands.load(value);
                self.stack.set_slot(slot, value);
            }
            Instruction::PutList { slot, head, tail } => {
                let (list, _) = operands.build(None, &[head, tail]);
                self.stack.set_slot(slot, list);
            }
            Instruction::PutStruct { slot, header, ref args } => {
                let (term, _) = operands.build(Some(header), args);
                self.stack.set_slot(slot, term);
            }
            Instruction::Call { procedure, ref args, .. } => {
                let args = operands.load_all(args);
                self.open_call(procedure, &args, pc + 1);
                return Ok(Next::call(procedure));
            }
            Instruction::LastCall { procedure, ref args, .. } => {
                let (args, return_to) = (operands.load_all(args), self.stack.leave());
                self.open_call(procedure, &args, return_to);
                return Ok(Next::call(procedure));
            }
            Instruction::Fail => return Err(Exit::Exhausted),
            Instruction::Mark { mark } => self.stack.set_slot(mark, self.choices.height().pack()),
            Instruction::Try { mark, otherwise, frame, opens } => {
                self.stack.set_slot(mark, self.choices.height().pack());
                self.push_choice(otherwise, frame as usize);
                if opens && self.has_streams {
                    return Err(Exit::Other(pc));
                }
            }
            Instruction::CutTo { mark, keep } => self.cut_to(self.height_at(mark) + keep as usize),
            Instruction::Reach { .. } | Instruction::Settle { .. } | Instruction::Leave { .. }
                if !has_streams => {}
            _ => return Err(Exit::Other(pc)),
        }
        Ok(Next::run(pc + 1))
    }

    /// The dereferenced arguments of the built-in or the call/N at `pc`. Each run of it has its own new variables.
    #[inline(always)]
    pub fn arguments_at(&mut self, pc: Pc) -> smallvec::SmallVec<[Cell; 6]> {
        let mut operands = self.operands();
        let args: &[Operand] = match &operands.code.instructions[pc as usize] {
            Instruction::Builtin { args, .. } | Instruction::MetaCall { args, .. } => args,
            _ => &[],
        };
        operands.load_all(args)
    }
}
