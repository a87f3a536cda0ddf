//! Which part takes which exit of the instruction loop.

use super::{Event, Flow, Machine, Setback, report};
use crate::engine::agenda::goal::RUNNING;
use crate::engine::agenda::lineage::Course;
use crate::engine::agenda::{Agenda, Go, asserted, gate, scope, step, whole};
use crate::engine::builtins::{Arguments, Attempt, Callee, Context, Interrupt};
use crate::engine::code::{Gates, Helper, Instruction, Pc, ProcedureId, Routine, Slot};
use crate::engine::loops::{Strategy, search, spiral};
use crate::engine::store::Cell;
use crate::engine::vm::{Exceptions, Exit, Next};
use crate::program::Builtin;
use crate::program::builtin::{Attribute, Input};

/// Whether what it does outlasts its failure. Formatting into a term does not.
fn is_effect(builtin: Builtin, args: &[Cell]) -> bool {
    let is_of_files = matches!(builtin, Builtin::Input(Input::Open | Input::Close | Input::File));
    (builtin.acts()
        || builtin.reads_input()
        || is_of_files
        || builtin == Builtin::Attribute(Attribute::KeepArgument))
        && !(builtin == Builtin::FormatTo && args[0].is_compound())
}

impl Machine {
    #[inline(always)]
    pub(super) fn dispatch(&mut self, exit: Exit) -> Flow {
        let (pc, go) = match exit {
            Exit::Gate(procedure) => return self.call(procedure),
            Exit::Await(pc, variable) => (pc, step::demand(&mut self.vm, pc, variable)),
            Exit::Other(pc) if pc == Routine::EndStep.pc() => return Ok(Next::run(pc)),
            Exit::Other(pc) => return self.instruction(pc),
            Exit::Attention(pc) => (pc, step::attend_to_instruction(&mut self.vm, pc)),
            Exit::Alarm(procedure) => return self.keep_house(procedure),
            Exit::Exhausted => return report(Event::Exhausted, Next::FAIL),
        };
        self.or_trouble(pc, go)
    }

    #[inline(always)]
    pub(super) fn or_trouble(&mut self, pc: Pc, go: Go) -> Flow {
        go.or_else(|trouble| self.trouble(pc, trouble))
    }

    #[inline(always)]
    fn call(&mut self, id: ProcedureId) -> Flow {
        if self.vm.code.procedure(id).gates.meet(Gates::DETERMINISTIC)
            && let Some(next) = self.vm.check_determinism(id)
        {
            return Ok(next);
        }
        if self.vm.code.procedure(id).gates.meet(Gates::DYNAMIC)
            && let Some(go) = asserted::call(&mut self.vm, id)
        {
            return self.or_trouble(Routine::Fail.pc(), go);
        }
        let Machine { vm, agenda, patience, rational, .. } = self;
        let is_watched = vm.code.procedure(id).gates.meet(Gates::CYCLE);
        if let Some(next) =
            (is_watched && vm.code.is_fair).then(|| search::count_call(vm, &mut agenda.trials)).flatten()
        {
            return Ok(next);
        }
        let (procedure, here) = (vm.code.procedure(id), Routine::Fail.pc());
        let go = if !procedure.is_coinductive {
            if is_watched && rational.reads_cycles(vm, id) {
                return self.call_on_cycles(id, None);
            }
            match agenda.call_inductive(vm, id) {
                Some(go) => go,
                None if is_watched && let Some(flow) = self.call_watched(id) => return flow,
                None => self.spirals.call(&mut self.vm, &mut self.agenda, id),
            }
        } else if procedure.advice.is_uncertified
            && gate::forerunner(vm, id).is_none_or(|goal| goal.course(&vm.heap) != Course::InTurn)
            && let Err(trouble) = patience.count(vm, id)
        {
            Err(trouble)
        } else if rational.strategy == Strategy::Lazy || id == vm.code.helper(Helper::Later) {
            agenda.call_lazily(vm, id)
        } else {
            return self.call_on_cycles(id, None);
        };
        self.or_trouble(here, go)
    }

    #[inline(always)]
    pub(super) fn end_step(&mut self) -> Flow {
        let Machine { vm, patience, .. } = self;
        if patience.is_counting()
            && let Some(procedure) = RUNNING.get(&vm.heap).map(|goal| goal.procedure(&vm.heap))
            && vm.code.procedure(procedure).advice.is_uncertified
            && step::has_produced(vm, procedure)
        {
            patience.note_progress();
        }
        let go = step::end(vm);
        self.or_trouble(Routine::EndStep.pc(), go)
    }

    #[inline(always)]
    fn context(&mut self) -> Context<'_> {
        Context::new(&mut self.vm, &mut self.supply)
    }

    #[inline(never)]
    fn instruction(&mut self, pc: Pc) -> Flow {
        let vm = &mut self.vm;
        match vm.code.instructions[pc as usize] {
            Instruction::Builtin { builtin, otherwise, .. } => {
                let args = vm.arguments_at(pc);
                return self.builtin(pc, builtin, &args, otherwise);
            }
            Instruction::MetaCall { last, .. } => {
                let args = vm.arguments_at(pc);
                return self.meta_call(pc, args, last);
            }
            Instruction::Compute { slot, function, ref left, ref right, within } => {
                let (left, right) = (vm.operand(left), vm.operand(right));
                let result = self.context().compute(function, left, right);
                return self.assign(pc, slot, result, within);
            }
            Instruction::Evaluate { slot, ref expression } => {
                let expression = vm.operand(expression);
                let result = self.context().evaluate_to_cell(expression);
                return self.assign(pc, slot, result, Builtin::Is);
            }
            Instruction::Compare { outcomes, ref left, ref right, otherwise, within } => {
                let (left, right) = (vm.operand(left), vm.operand(right));
                return match self.context().compare_values(left, right) {
                    Ok(order) => Ok(Next::run(if outcomes.accept(order) { pc + 1 } else { otherwise })),
                    Err(interrupt) => self.interrupted(pc, interrupt, Some(within)),
                };
            }
            Instruction::Try { mark, .. } => scope::open_construct(vm, pc, mark),
            Instruction::Reach { mark } => scope::open_reach(vm, pc, mark),
            Instruction::Leave { mark } => scope::leave(vm, mark),
            Instruction::Settle { mark, commitment } => {
                let go = self.agenda.before_commitment(vm, pc, mark, commitment);
                return self.or_trouble(pc, go);
            }
            Instruction::HandOver => {
                let go = step::hand_over(vm, pc);
                return self.or_trouble(pc, go);
            }
            Instruction::SoftCut { mark } => {
                let height = vm.height_at(mark);
                vm.choices.disarm(&mut vm.heap, height);
            }
            Instruction::Force { slot } => {
                let term = vm.value(slot);
                if term.is_ref() && vm.heap.awaited(term.payload()).is_some() {
                    return self.dispatch_await(pc, term.payload());
                }
            }
            Instruction::OpenBag { mark } => vm.bags.open(vm.height_at(mark)),
            Instruction::Gather { ref template } => {
                let template = vm.operand(template);
                if let Err(interrupt) = self.context().force_all(template) {
                    // Computing the solution may leave other goals pending, so they are settled again.
                    return self.interrupted(pc - 1, interrupt, None);
                }
                let cells = self.vm.bags.gather(&self.vm.heap, template);
                self.vm.clock.charge(cells / 16);
                self.rational.proofs.results += 1;
                return Ok(Next::FAIL);
            }
            Instruction::CloseBag { slot } => {
                let solutions = vm.bags.close(&mut vm.heap);
                vm.clock.charge(solutions.len());
                vm.stack.set_slot(slot, vm.heap.list(&solutions, Cell::NIL));
            }
            Instruction::EnterCatch { outer } => Exceptions::enter_catch(vm, outer),
            Instruction::LeaveCatch { mark, outer } => Exceptions::leave_catch(vm, mark, outer),
            Instruction::Caught { ref catcher } => {
                let catcher = vm.operand(catcher);
                if vm.has_streams
                    && vm.heap.find_variable(catcher, |heap, own| heap.awaited(own).is_some()).is_some()
                {
                    let ball = self.exceptions.ball(vm);
                    return Ok(vm.call_helper(Helper::CatchLazily, &[catcher, ball], pc + 1));
                }
                return if self.exceptions.matches(vm, catcher) { self.go_on(pc) } else { self.unwind() };
            }
            Instruction::TraceGoal => self.tracer.enter_head(vm, pc),
            Instruction::TraceStep => {
                self.tracer.pass_head(vm, pc);
                return report(Event::Working, Next::run(pc + 1));
            }
            Instruction::Routine(routine) => return self.routine(routine),
            ref other => unreachable!("the instruction loop runs {other:?} itself"),
        }
        Ok(Next::run(pc + 1))
    }

    pub(super) fn dispatch_await(&mut self, pc: Pc, variable: usize) -> Flow {
        let go = step::demand(&mut self.vm, pc, variable);
        self.or_trouble(pc, go)
    }

    fn routine(&mut self, routine: Routine) -> Flow {
        let Machine { vm, agenda, .. } = self;
        let (trials, caveats) = (&mut agenda.trials, &mut agenda.caveats);
        let go = match routine {
            Routine::Fail | Routine::EndStep => unreachable!("{routine:?} is too common to come this way"),
            Routine::Schedule => return self.schedule(),
            Routine::Answer => return self.give_answer(),
            Routine::LeaveStep => Ok(step::leave(vm)),
            Routine::Wake => step::wake_the_rest(vm),
            Routine::Supply => self.supply.go_on(vm),
            Routine::GuardedStepEnded => Ok(scope::guarded_step_ended(vm, trials)),
            Routine::GuardedStepFailed => scope::guarded_step_failed(vm, trials),
            Routine::RunOn => agenda.run_on(vm),
            Routine::TrialSucceeded => Ok(agenda.succeed(vm)),
            Routine::TrialOver => agenda.conclude(vm),
            Routine::LeaveCall => {
                let left = self.rational.proofs.leave(vm, caveats);
                return self.after_progress(left);
            }
            Routine::CallFailed => Ok(self.rational.proofs.fail(vm, caveats)),
            Routine::UnfoldFurther => Ok(self.rational.unfold_further(vm, caveats)),
            Routine::SearchOver if self.rational.has_met_knot && search::has_found_no_cycle(vm) => {
                return self.end(Event::Setback(Setback::Feedback));
            }
            Routine::SearchOver => {
                let over = search::over(vm, caveats);
                return self.after_progress(over);
            }
            Routine::LeaveSnapshot => Ok(spiral::leave(vm)),
            Routine::BuilderFailed => Ok(Next::FAIL),
        };
        self.or_trouble(Routine::Fail.pc(), go)
    }

    /// What follows an instruction that has unified.
    #[inline(always)]
    pub(super) fn go_on(&mut self, pc: Pc) -> Flow {
        if !self.vm.heap.attention.is_needed() {
            return Ok(Next::run(pc + 1));
        }
        let go = step::attend_to_instruction(&mut self.vm, pc);
        self.or_trouble(pc, go)
    }

    #[inline(always)]
    fn assign(&mut self, pc: Pc, slot: Slot, result: Attempt<Cell>, within: Builtin) -> Flow {
        match result {
            Ok(value) => self.vm.stack.set_slot(slot, value),
            Err(interrupt) => return self.interrupted(pc, interrupt, Some(within)),
        }
        Ok(Next::run(pc + 1))
    }

    #[inline(always)]
    fn builtin(&mut self, pc: Pc, builtin: Builtin, args: &[Cell], otherwise: Pc) -> Flow {
        match builtin {
            Builtin::Search(builtin) => return self.search_builtin(pc, builtin, args),
            Builtin::Cleanup(builtin) => return self.cleanup_builtin(pc, builtin, args),
            Builtin::Cofact(builtin) => return self.cofact_builtin(pc, builtin, args),
            Builtin::Doubts => {
                self.vm.heap.unify(args[0], Cell::index(self.agenda.caveats.doubts));
                self.vm.heap.unify(args[1], Cell::index(self.failed_assertions));
                return self.go_on(pc);
            }
            Builtin::AssertionFailed => {
                self.failed_assertions += usize::from(!self.vm.output.is_looking_ahead);
                return Ok(Next::run(pc + 1));
            }
            Builtin::HasNoEnd => {
                return Ok(Next::run(if whole::has_no_end(&self.vm, args[0]) { pc + 1 } else { otherwise }));
            }
            Builtin::RefuseEndless | Builtin::RefuseAgreeing => {
                let (count, is_compared) = (args[1].int() as u64, builtin == Builtin::RefuseAgreeing);
                let allowed = self.agenda.refuse_if_endless(&mut self.vm, args[0], count, is_compared);
                let Err(why) = allowed else { return Ok(Next::run(pc + 1)) };
                return self.interrupted(pc, Interrupt::Limit(why.into()), Some(builtin));
            }
            _ if self.vm.has_lazy_input
                && builtin.changes_state()
                && let Some(go) = Agenda::before_change(&mut self.vm, pc, builtin.changes_syntax()) =>
            {
                return self.or_trouble(pc, go);
            }
            _ if self.vm.has_streams
                && is_effect(builtin, args)
                && let Some(go) = self.agenda.before_effect(&mut self.vm, pc) =>
            {
                return self.or_trouble(pc, go);
            }
            Builtin::Generator(builtin) => return self.generator_builtin(pc, builtin, args),
            _ if self.vm.output.may_repeat => self.vm.output.is_muted = search::is_repeating(&self.vm.heap),
            _ => {}
        }
        match self.context().builtin(builtin, args) {
            Ok(true) => self.go_on(pc),
            Ok(false) => Ok(Next::run(otherwise)),
            Err(interrupt) => self.interrupted(pc, interrupt, Some(builtin)),
        }
    }

    fn meta_call(&mut self, pc: Pc, mut args: Arguments, last: bool) -> Flow {
        match self.context().resolve_closure(&mut args) {
            Ok(Callee::Procedure(procedure)) => {
                let return_to = if last { self.vm.stack.leave() } else { pc + 1 };
                self.vm.open_call(procedure, &args, return_to);
                Ok(Next::call(procedure))
            }
            Ok(Callee::Builtin(builtin)) => self.builtin(pc, builtin, &args, Routine::Fail.pc()),
            Err(interrupt) => self.interrupted(pc, interrupt, None),
        }
    }
}
