//! The instructions for control constructs, built-ins and call/N.

use smallvec::SmallVec;

use super::code::{Code, Helper, Instruction, Operand, Path, Pc, Routine, frame};
use super::errors::{Attempt, Interrupt};
use super::machine::{Bag, Event, Machine, Next};
use super::store::{Cell, Stored, tag};
use crate::program::{Builtin, is_control, is_private};
use crate::term::{Functor, Symbol};

type Arguments = SmallVec<[Cell; 8]>;

/// What call/N comes to.
enum Callee {
    Procedure(usize),
    Builtin(Builtin),
}

impl Machine {
    #[inline(never)]
    pub(super) fn control(&mut self, code: &Code, pc: Pc, instruction: &Instruction) -> Next {
        let height = |machine: &Machine, mark| machine.slot(mark).payload();
        match *instruction {
            Instruction::Builtin { builtin, ref args, otherwise } => {
                let args = self.load_all(args);
                return self.run_builtin(code, pc, builtin, &args, otherwise);
            }
            Instruction::MetaCall { ref args, frame, last } => {
                return self.meta_call(code, pc, args, frame as usize, last);
            }
            Instruction::Evaluate { slot, ref expression } => {
                let expression = self.value(expression);
                match self.evaluate_to_cell(expression) {
                    Ok(number) => self.set_slot(slot, number),
                    Err(interrupt) => return self.interrupted(code, pc, interrupt, Some(Builtin::Is)),
                }
            }
            Instruction::Exclusive { ref supplied } => self.drop_excluded(supplied),
            Instruction::Mark { mark } => self.set_slot(mark, Cell::index(self.choices.len())),
            Instruction::Try { mark, otherwise, frame } => {
                self.set_slot(mark, Cell::index(self.choices.len()));
                self.push_choice(otherwise, frame as usize);
            }
            Instruction::CutTo { mark, keep } => self.cut_to(height(self, mark) + keep as usize),
            Instruction::SoftCut { mark } => match height(self, mark) {
                top if top + 1 == self.choices.len() => self.cut_to(top),
                below => self.choices[below].resume = Routine::Fail.pc(),
            },
            Instruction::Settle { mark } => return self.settle(code, pc, height(self, mark)),
            Instruction::Force { slot } => {
                if let Err(interrupt) = self.inspect(self.slot(slot)) {
                    return self.interrupted(code, pc, interrupt, None);
                }
            }
            Instruction::OpenBag { mark } => {
                self.bags.push(Bag { mark: height(self, mark), solutions: Stored::default() })
            }
            Instruction::Gather { ref template } => return self.gather(code, pc, template),
            Instruction::CloseBag { slot } => {
                let solutions =
                    self.bags.pop().map(|bag| self.heap.restore(&bag.solutions)).unwrap_or_default();
                let list = self.heap.list(&solutions, Cell::NIL);
                self.clock.fuel -= solutions.len() as i64;
                self.set_slot(slot, list);
            }
            Instruction::EnterCatch { outer } => {
                self.set_slot(outer, Cell::index(self.agenda.catcher as usize));
                self.agenda.catcher = self.choices.len() as u32;
            }
            Instruction::LeaveCatch { mark, outer } => {
                self.agenda.catcher = height(self, outer) as u32;
                if height(self, mark) + 1 == self.choices.len() {
                    self.cut_to(height(self, mark));
                }
            }
            Instruction::Caught { ref catcher } => return self.catch(code, pc, catcher),
            Instruction::Unknown { functor } => {
                let interrupt = self.unknown_procedure(functor);
                return self.interrupted(code, pc, interrupt, None);
            }
            Instruction::TraceGoal => self.trace_goal(code, pc),
            Instruction::TraceStep => return self.trace_step(code, pc),
            Instruction::Routine(routine) => return self.routine(code, routine),
            _ => unreachable!("the instruction loop runs {instruction:?} itself"),
        }
        Next::Run(pc + 1)
    }

    fn routine(&mut self, code: &Code, routine: Routine) -> Next {
        match routine {
            Routine::Fail => Next::Fail,
            Routine::EndStep => self.end_step(code),
            Routine::Schedule => self.schedule(code),
            Routine::AnswerWithPending => self.stop(Event::Answer, Next::Fail),
            Routine::RunAhead => self.step_ahead(code),
            Routine::RunAheadFailed => self.fail_run_ahead(),
            Routine::LeaveAncestor => self.leave_ancestor(),
            Routine::LeaveSpiral => self.leave_spiral(),
        }
    }

    fn load_all(&mut self, operands: &[Operand]) -> Arguments {
        operands.iter().map(|operand| self.value(operand)).collect()
    }

    fn run_builtin(&mut self, code: &Code, pc: Pc, builtin: Builtin, args: &[Cell], otherwise: Pc) -> Next {
        match self.builtin(builtin, args) {
            Ok(true) => self.go_on_if(code, pc, true),
            Ok(false) => Next::Run(otherwise),
            Err(interrupt) => self.interrupted(code, pc, interrupt, Some(builtin)),
        }
    }

    /// Removes the clause's choice point, unless the head itself bound one of the parts `supplied`.
    fn drop_excluded(&mut self, supplied: &[Path]) {
        let Some(choice) = self.choices.get(self.cut_barrier()) else { return };
        let changes = &self.heap.trail[choice.trail_top..];
        let is_new = |address: usize| {
            changes.iter().any(|&(changed, earlier)| changed == address && earlier.tag() == tag::VAR)
        };
        let old_value = |mut cell: Cell| {
            while cell.is_ref() {
                cell = Some(self.heap[cell.payload()])
                    .filter(|next| next.tag() != tag::VAR && !is_new(cell.payload()))?;
            }
            Some(cell)
        };
        let was_supplied = |path: &Path| {
            let mut inner = path[1..].iter();
            let part = inner
                .try_fold(old_value(self.slot(frame::HEADER as u32 + path[0]))?, |term, &index| {
                    old_value(Cell::reference(self.heap.arguments(term).nth(index as usize)?))
                })?;
            // An expression could hold variables that the head bound.
            Some(!part.is_compound() || part.is_list())
        };
        if supplied.iter().all(|path| was_supplied(path) == Some(true)) {
            self.cut_to(self.cut_barrier());
        }
    }

    fn gather(&mut self, code: &Code, pc: Pc, template: &Operand) -> Next {
        let template = self.value(template);
        if let Err(interrupt) = self.force_all(template) {
            return self.interrupted(code, pc, interrupt, None);
        }
        if let Some(bag) = self.bags.last_mut() {
            let before = bag.solutions.words();
            self.heap.store(template, &mut bag.solutions);
            self.clock.fuel -= (bag.solutions.words() - before) as i64 / 16;
        }
        Next::Fail
    }

    fn meta_call(&mut self, code: &Code, pc: Pc, operands: &[Operand], own_size: usize, last: bool) -> Next {
        let mut args = self.load_all(operands);
        let procedure = match self.resolve_closure(code, &mut args) {
            Ok(Callee::Procedure(procedure)) => procedure,
            Ok(Callee::Builtin(builtin)) => {
                return self.run_builtin(code, pc, builtin, &args, Routine::Fail.pc());
            }
            Err(interrupt) => return self.interrupted(code, pc, interrupt, None),
        };
        let base = self.new_frame(own_size, code.procedures[procedure].frame, pc + 1);
        self.stack[base + frame::HEADER..][..args.len()].copy_from_slice(&args);
        if last {
            self.replace_frame(base, args.len());
        } else {
            self.fp = base;
        }
        Next::Call(procedure as u32)
    }

    /// Turns `args`, a closure and its extra arguments, into the arguments of what it calls.
    fn resolve_closure(&mut self, code: &Code, args: &mut Arguments) -> Attempt<Callee> {
        // Only a cyclic term can nest call/N or modules more deeply than there are cells.
        for _ in 0..self.heap.top() {
            let closure = self.require(args.remove(0))?;
            let Some(functor) = self.heap.functor(closure) else {
                return Err(self.type_error("callable", closure));
            };
            let own = self.heap.arguments(closure);
            if functor == Functor::new(Symbol::COLON, 2) {
                args.insert(0, self.heap.value_at(own.start + 1));
                continue;
            }
            args.insert_many(0, own.map(|address| self.heap.value_at(address)));
            let functor = Functor::new(functor.name, args.len());
            if let Some(&procedure) = code.by_functor.get(&functor) {
                return Ok(Callee::Procedure(procedure));
            }
            if let Some(builtin) = Builtin::named(functor).filter(|_| !is_private(functor)) {
                return Ok(Callee::Builtin(builtin));
            }
            if !is_control(functor) {
                return Err(self.unknown_procedure(functor));
            }
            if functor.name != Symbol::CALL {
                *args = smallvec::smallvec![self.heap.apply(functor.name, args)];
                return Ok(Callee::Procedure(code.helpers[Helper::Control as usize]));
            }
        }
        Err(Interrupt::Limit("this goal is a cyclic term that calls nothing".into()))
    }
}
