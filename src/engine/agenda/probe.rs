//! Tells a rewriting step from a substitution step, without taking either.

use crate::engine::code::{Code, Instruction, Operand, Pc, ProcedureId, Slot};
use crate::engine::store::{Cell, Heap};
use crate::engine::vm::{Stack, Vm};

#[derive(Clone, Copy, PartialEq)]
pub enum Prospect {
    /// No clause unifies with the goal.
    Fails,
    /// Every clause that unifies also matches.
    Rewrites,
    /// Some clause would bind the variables in `Probe::would_bind`.
    Binds,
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

#[derive(Default)]
pub struct Probe {
    pub would_bind: Vec<usize>,
}

/// One pass over a head. The slots of the goal's frame serve as scratch space.
struct Pass<'p> {
    heap: &'p Heap,
    stack: &'p mut Stack,
    would_bind: &'p mut Vec<usize>,
    /// This clause's variables start here in `would_bind`.
    first: usize,
}

impl Probe {
    /// For the call in the running frame.
    pub fn run(&mut self, vm: &mut Vm, procedure: ProcedureId) -> Prospect {
        let (candidates, would_bind) = (vm.candidates(procedure), &mut self.would_bind);
        let Vm { code, heap, stack, .. } = vm;
        would_bind.clear();
        let mut unifies = false;
        for start in code.starts(candidates) {
            let first = would_bind.len();
            let reading = Pass { heap, stack, would_bind, first }.head(code, start);
            unifies |= reading.is_ok();
            if let Err(obstacle) = reading {
                would_bind.truncate(first);
                let touched =
                    matches!(obstacle, Obstacle::Repetition).then(|| unify_head(code, heap, stack, start));
                unifies |= touched.flatten().map(|touched| would_bind.extend(touched)).is_some();
            }
            for index in (first..would_bind.len()).rev() {
                if would_bind[..first].contains(&would_bind[index]) {
                    would_bind.swap_remove(index);
                }
            }
        }
        match (unifies, would_bind.is_empty()) {
            (false, _) => Prospect::Fails,
            (true, true) => Prospect::Rewrites,
            (true, false) => Prospect::Binds,
        }
    }
}

/// The variables of the goal that a copy of the head would bind, if the two unify.
#[cold]
fn unify_head(code: &Code, heap: &mut Heap, stack: &Stack, start: Pc) -> Option<Vec<usize>> {
    let (patterns, mut variables) = (code.clause_at(start)?.source.head.args(), Vec::new());
    heap.try_unifying(|heap| {
        let pairs = stack.arguments(patterns.len()).iter().zip(patterns);
        pairs.map(|(&argument, pattern)| (argument, heap.put(pattern, &mut variables))).collect()
    })
}

impl Pass<'_> {
    fn head(&mut self, code: &Code, start: Pc) -> Reading {
        let body = code.clause_at(start).map_or(start, |clause| clause.body);
        for instruction in &code.instructions[start as usize..body as usize] {
            match instruction {
                &Instruction::GetList { slot, head, tail, .. } => {
                    let list = self.root(slot, |_, term| term.is_list())?;
                    self.argument(&head, list)?;
                    self.argument(&tail, list.map(|address| address + 1))?;
                }
                Instruction::GetStruct { slot, header, args, .. } => {
                    let term =
                        self.root(*slot, |heap, term| term.is_struct() && heap[term.payload()] == *header)?;
                    for (arg, offset) in args.iter().zip(1..) {
                        self.argument(arg, term.map(|address| address + offset))?;
                    }
                }
                Instruction::GetConstant { slot, value, .. } => {
                    self.constant(self.stack.slot(*slot), *value)?
                }
                Instruction::Unify { slot, with } => self.operand(with, self.stack.slot(*slot))?,
                Instruction::TraceGoal | Instruction::HandOver => {}
                _ => break,
            }
        }
        Ok(())
    }

    /// The address of the compound in `slot`, or `None` where the goal has a variable at or above it.
    fn root(&mut self, slot: Slot, fits: impl Fn(&Heap, Cell) -> bool) -> Result<Option<usize>, Obstacle> {
        match self.heap.deref(self.stack.slot(slot)) {
            term if fits(self.heap, term) => Ok(Some(term.payload())),
            term if term.is_ref() => self.note_binding(term).map(|()| None),
            UNKNOWN => Ok(None),
            _ => Err(Obstacle::Clash),
        }
    }

    fn argument(&mut self, operand: &Operand, address: Option<usize>) -> Reading {
        self.operand(operand, address.map_or(UNKNOWN, |address| self.heap.load(address)))
    }

    fn operand(&mut self, operand: &Operand, term: Cell) -> Reading {
        match *operand {
            Operand::Fresh(slot) => self.stack.set_slot(slot, term),
            _ if term == UNKNOWN => {}
            Operand::Void => {}
            Operand::Constant(value) => return self.constant(term, value),
            Operand::Slot(slot) => match (self.heap.deref(self.stack.slot(slot)), self.heap.deref(term)) {
                (UNKNOWN, _) => self.stack.set_slot(slot, term),
                (earlier, term) if earlier.is_same(term) => {}
                (earlier, term) if earlier.is_immediate() && term.is_immediate() => {
                    return Err(Obstacle::Clash);
                }
                _ => return Err(Obstacle::Repetition),
            },
        }
        Ok(())
    }

    fn constant(&mut self, term: Cell, value: Cell) -> Reading {
        match self.heap.deref(term) {
            term if term == value || term == UNKNOWN => Ok(()),
            term if term.is_ref() => self.note_binding(term),
            _ if value.is_immediate() => Err(Obstacle::Clash),
            _ => Err(Obstacle::Repetition),
        }
    }

    fn note_binding(&mut self, variable: Cell) -> Reading {
        if self.would_bind[self.first..].contains(&variable.payload()) {
            return Err(Obstacle::Repetition);
        }
        self.would_bind.push(variable.payload());
        Ok(())
    }
}
