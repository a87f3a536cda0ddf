//! Rational mode: a coinductive goal closes against an ancestor that is an instance of it, or is unfolded.

use rustc_hash::FxHashMap;

use super::ancestors::{Ancestor, Ancestors, Key};
use crate::engine::agenda::goal::RUNNING;
use crate::engine::agenda::{Caveat, Caveats, Ground, Meter};
use crate::engine::budget::limit::GIVEN_CELLS;
use crate::engine::code::{Helper, Procedure, ProcedureId, Routine, Slot, frame};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::{Local, Next, Shortcut, Vm};
use crate::program::{ArgumentSet, is_functional, positions};

const ANCESTOR: Local<Ancestor> = Local::number(0);
const CLOSED: Local<ProcedureId> = Local::number(0);

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Strategy {
    /// Finite terms; coinductive goals wait.
    Lazy,
    /// Cyclic terms; coinductive goals run at once and close against their ancestors.
    Rational,
    /// Cyclic terms; coinductive goals wait, and only those that are rewritten at once close loops.
    RationalLazy,
}

pub struct Rational {
    pub strategy: Strategy,
    /// Whether any coinductive goal has been called.
    pub has_run: bool,
    ancestors: Ancestors,
    /// The substitution steps since the last result.
    pub unfoldings: Meter,
    /// So many calls are taken to go through the lists that were last measured, which keeps the time linear.
    unmeasured_calls: usize,
    /// Whether a call with these arguments ground has one solution at most.
    is_functional: FxHashMap<(ProcedureId, ArgumentSet), bool>,
}

impl Rational {
    pub fn new(vm: &mut Vm, strategy: Strategy) -> Rational {
        vm.heap.cyclic = strategy != Strategy::Lazy;
        if vm.heap.cyclic {
            vm.code.procedures.iter_mut().for_each(Procedure::expect_cycles);
            Ancestors::make_table(&mut vm.heap, vm.code.procedures.len());
        }
        Rational {
            strategy,
            has_run: false,
            ancestors: Ancestors::default(),
            unfoldings: Meter::default(),
            unmeasured_calls: 0,
            is_functional: FxHashMap::default(),
        }
    }

    /// Whether an inductive call builds its output from cyclic lists. It could never return, so it runs as a
    /// coinductive one does.
    pub fn reads_cycles(&mut self, vm: &Vm, id: ProcedureId) -> bool {
        let procedure = vm.code.procedure(id);
        let is_unbuilt = |slot: Slot| vm.heap.open_end(vm.value(slot), GIVEN_CELLS).is_some();
        if !procedure.outputs.iter().any(is_unbuilt) {
            return false;
        }
        if Ancestors::has_any(&vm.heap, id) {
            return true;
        }
        if let Some(fewer) = self.unmeasured_calls.checked_sub(1) {
            self.unmeasured_calls = fewer;
            return false;
        }
        let (flow, mut cyclic, mut open) = (&procedure.predicate.flow, 0, 0);
        for position in positions(flow.inputs()) {
            let input = vm.value((frame::HEADER + position) as Slot);
            let spine = vm.heap.spine(input);
            open |= ArgumentSet::from(vm.heap.is_open(input)) << position;
            self.unmeasured_calls = self.unmeasured_calls.max(spine.length);
            cyclic |= ArgumentSet::from(spine.is_cyclic) << position;
        }
        cyclic != 0 && flow.exits.iter().all(|&ends| ends & (cyclic | open) != 0)
    }

    /// Runs the producer of an input first, if that stands later in the body, so that its cycle is compared.
    pub fn complete_inputs(vm: &mut Vm, id: ProcedureId) -> Option<Next> {
        let end = |position| vm.heap.open_end(vm.value((frame::HEADER + position) as Slot), GIVEN_CELLS);
        let mut ends = positions(vm.code.procedure(id).predicate.flow.inputs()).filter_map(end);
        let awaited = ends.find(|&end| vm.heap.awaited(end).is_some())?;
        let args = [Cell::reference(awaited), vm.call_as_term(id)];
        let return_to = vm.stack.leave();
        Some(vm.call_helper(Helper::After, &args, return_to))
    }

    /// For the call in the running frame, which `binds` variables or only rewrites. `None` if the search
    /// for a loop has spent its budget.
    pub fn close_or_unfold(
        &mut self,
        vm: &mut Vm,
        caveats: &mut Caveats,
        procedure: ProcedureId,
        binds: bool,
    ) -> Option<Next> {
        let goal = vm.call_as_term(procedure);
        // Where goals run at once, a step only runs a goal of the same body earlier than it is written.
        let step = RUNNING.get(&vm.heap).filter(|_| self.strategy == Strategy::RationalLazy);
        let key = Key::new(&vm.heap, goal, procedure, step);
        let instances = self.ancestors.instances_of(&vm.heap, key);
        if !instances.is_empty() {
            return Some(self.close(vm, caveats, procedure, goal, &instances));
        }
        if binds
            && self.strategy == Strategy::Rational
            && self.unfoldings.is_spent(vm.clock.now(), vm.limits.loop_search_steps)
        {
            return None;
        }
        let ancestor = Ancestors::add(&mut vm.heap, key);
        vm.return_through(Routine::LeaveAncestor, [ancestor.pack()], procedure);
        Some(Next::select(procedure))
    }

    /// `Routine::LeaveAncestor`.
    pub fn leave(vm: &mut Vm) -> Next {
        Ancestors::remove(&mut vm.heap, vm.stack.get(ANCESTOR));
        Next::run(vm.stack.leave())
    }

    /// Succeeds once for each of `instances`, with `goal` unified with it.
    fn close(
        &mut self,
        vm: &mut Vm,
        caveats: &mut Caveats,
        id: ProcedureId,
        goal: Cell,
        instances: &[Cell],
    ) -> Next {
        let procedure = vm.code.procedure(id);
        let (functor, entry) = (procedure.predicate.functor, procedure.entry);
        let is_unbuilt = |slot: Slot| {
            vm.heap.value_at(instances[0].payload() + 1 + slot as usize - frame::HEADER).is_ref()
        };
        let is_certified = !procedure.advice.is_uncertified && !procedure.outputs.iter().any(is_unbuilt);
        if procedure.advice.recurs_through_negation {
            let sentence =
                format!("a loop of {functor} runs through a negation, so closing it proves nothing");
            caveats.raise(vm, entry, Ground::NegativeLoop(id), |_| Caveat::Undecided(sentence));
        }
        match is_certified {
            true => caveats.raise(vm, entry, Ground::CertifiedLoop, |_| Caveat::CertifiedLoop),
            false => {
                caveats.raise(vm, entry, Ground::UncertifiedLoop(id), |_| Caveat::UncertifiedLoop(functor))
            }
        }
        vm.note_shortcut(Shortcut::Loop, goal);
        let return_to = vm.stack.leave();
        if !self.misses_nothing(vm, id, goal, instances) {
            // This choice point stands for the unfoldings that are not tried. A cut may yet prune them.
            vm.open_routine([id.pack()], return_to);
            vm.push_choice(Routine::MissedCycles.pc(), Routine::FRAME);
            vm.stack.leave();
        }
        let args = [goal, vm.heap.list(instances, Cell::NIL)];
        vm.call_helper(Helper::OneOf, &args, return_to)
    }

    /// Whether unfolding `goal` could give no solution that closing it does not.
    fn misses_nothing(
        &mut self,
        vm: &mut Vm,
        procedure: ProcedureId,
        goal: Cell,
        instances: &[Cell],
    ) -> bool {
        let heap = &mut vm.heap;
        if instances.iter().any(|&instance| heap.first_difference(instance, goal).is_none()) {
            return true;
        }
        let mut is_ground = |address: usize| heap.find_variable(heap.load(address), |_, _| true).is_none();
        let arguments = (goal.payload() + 1..).zip(0..vm.code.procedure(procedure).arity.min(64));
        let given =
            arguments.filter(|&(address, _)| is_ground(address)).map(|(_, position)| 1 << position).sum();
        *self
            .is_functional
            .entry((procedure, given))
            .or_insert_with(|| is_functional(&vm.code.program, procedure as usize, given))
    }

    /// `Routine::MissedCycles`.
    pub fn miss_cycles(vm: &mut Vm, caveats: &mut Caveats) -> Next {
        let procedure = vm.stack.get(CLOSED);
        caveats.raise(vm, Routine::MissedCycles.pc(), Ground::MissedCycles(procedure), |vm| {
            let functor = vm.code.procedure(procedure).predicate.functor;
            Caveat::MissedCycles(format!(
                "only the basic cycles of {functor} were tried, and there may be others"
            ))
        });
        Next::FAIL
    }
}
