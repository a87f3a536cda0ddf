//! Rational mode: a coinductive goal closes against an ancestor that is an instance of it, or is unfolded.

use rustc_hash::FxHashMap;

use super::ancestors::{Ancestor, Ancestors, Key};
use super::calls::{self, Call};
use super::cofacts::{self, Cofacts};
use super::inductive::Fate;
use super::lemmas::Lemmas;
use super::names::Naming;
use super::proofs::{Proofs, Subject};
use super::search::{self, Cause};
use super::watch::follows_lists;
use crate::analysis::is_functional;
use crate::check::lemma::Lemma;
use crate::engine::agenda::goal::RUNNING;
use crate::engine::agenda::{CallCount, Caveat, Caveats, Ground, Trials};
use crate::engine::budget::limit::GIVEN_CELLS;
use crate::engine::code::{Code, Helper, ProcedureId, Routine, Slot, frame};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::{Local, Next, Shortcut, Vm};
use crate::program::{ArgumentSet, positions};
use crate::term::{Symbol, Term};

// The frame of `Routine::UnfoldFurther`.
const CLOSED_GOAL: Local<Cell> = Local::number(0);
const CLOSED: Local<ProcedureId> = Local::number(1);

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
    pub proofs: Proofs,
    pub cofacts: Cofacts,
    lemmas: Lemmas,
    ancestors: Ancestors,
    /// The substitution steps since the last result.
    pub unfoldings: CallCount,
    /// Goals that feed one another have been left to guess, so a stream may go on where no cycle fits.
    pub has_met_knot: bool,
    /// So many calls are taken to go through the lists that were last measured, which keeps the time linear.
    unmeasured_calls: usize,
    /// Whether a call with these arguments ground has one solution at most.
    is_functional: FxHashMap<(ProcedureId, ArgumentSet), bool>,
    is_single_file: FxHashMap<ProcedureId, bool>,
}

/// Whether a ground call has one derivation at most, in which each clause recurs once at most, to this predicate.
fn is_single_file(code: &Code, id: ProcedureId) -> bool {
    let (predicate, group) = (&code.procedure(id).predicate, code.procedure(id).advice.recursion.group);
    let is_own = |goal: &&Term| goal.functor() == Some(predicate.functor);
    let recurs_once = |body: &Term| {
        body.subterms().filter(is_own).count() <= body.operands(Symbol::COMMA).filter(is_own).count().min(1)
    };
    code.procedures.iter().filter(|other| group.is_some() && other.advice.recursion.group == group).count()
        == 1
        && predicate.clauses.iter().all(|clause| recurs_once(&clause.body))
        && is_functional(&code.program, id as usize, predicate.arguments())
}

fn has_unbuilt_output(vm: &Vm, id: ProcedureId) -> bool {
    vm.code.procedure(id).outputs.iter().any(|slot| vm.heap.open_end(vm.value(slot), GIVEN_CELLS).is_some())
}

impl Rational {
    /// `lemmas` have been verified for the same program.
    pub fn new(vm: &mut Vm, strategy: Strategy, lemmas: &[Lemma]) -> Rational {
        vm.heap.cyclic = strategy != Strategy::Lazy;
        if vm.heap.cyclic {
            Ancestors::make_table(&mut vm.heap, vm.code.procedures.len());
            calls::make_table(&mut vm.heap);
        }
        Rational {
            strategy,
            proofs: Proofs::default(),
            cofacts: if vm.heap.cyclic { Cofacts::new(&vm.code) } else { Cofacts::default() },
            lemmas: Lemmas::knowing(lemmas),
            ancestors: Ancestors::default(),
            unfoldings: CallCount::default(),
            has_met_knot: false,
            unmeasured_calls: 0,
            is_functional: FxHashMap::default(),
            is_single_file: FxHashMap::default(),
        }
    }

    pub fn lemmas(&self) -> &[Lemma] {
        self.lemmas.known()
    }

    /// Whether an inductive call builds its output from cyclic lists. It could never return, so it runs as a
    /// coinductive one does.
    pub fn reads_cycles(&mut self, vm: &Vm, id: ProcedureId) -> bool {
        let procedure = vm.code.procedure(id);
        if !vm.heap.cyclic || !follows_lists(procedure) || procedure.outputs.is_empty() {
            return false;
        }
        if Ancestors::newest(&vm.heap, id).is_some() && has_unbuilt_output(vm, id) {
            return true;
        }
        if let Some(fewer) = self.unmeasured_calls.checked_sub(1) {
            self.unmeasured_calls = fewer;
            return false;
        }
        let (modes, mut cyclic, mut open) = (&procedure.predicate.modes, 0, 0);
        for position in positions(modes.inputs()) {
            let input = vm.value((frame::HEADER + position) as Slot);
            let spine = vm.heap.spine(input);
            open |= ArgumentSet::from(vm.heap.is_open(input)) << position;
            self.unmeasured_calls = self.unmeasured_calls.max(spine.length);
            cyclic |= ArgumentSet::from(spine.is_cyclic) << position;
        }
        cyclic != 0 && modes.exits.iter().all(|&ends| ends & (cyclic | open) != 0)
    }

    /// For the call in the running frame. `None` if it cannot be told from others.
    pub fn call_inductive(
        &mut self,
        vm: &mut Vm,
        caveats: &mut Caveats,
        trials: &mut Trials,
        id: ProcedureId,
    ) -> Option<Fate> {
        let subject = self.proofs.subject(vm, caveats, id, Some(Naming::Inductive));
        if subject.site.ancestor(&vm.heap, subject.name?).is_some() {
            self.unmeasured_calls = 0;
            if self.reads_cycles(vm, id) {
                return Some(Fate::ReadsCycles);
            }
        }
        self.proofs.meet_inductive(vm, caveats, trials, &subject)
    }

    /// Runs the producer of an input first, if that stands later in the body, so that its cycle is compared.
    pub fn complete_inputs(vm: &mut Vm, id: ProcedureId) -> Option<Next> {
        let end = |position| vm.heap.open_end(vm.value((frame::HEADER + position) as Slot), GIVEN_CELLS);
        let mut ends = positions(vm.code.procedure(id).predicate.modes.inputs()).filter_map(end);
        let awaited = ends.find(|&end| vm.heap.awaited(end).is_some())?;
        let args = [Cell::reference(awaited), vm.call_as_term(id)];
        let return_to = vm.stack.leave();
        Some(vm.call_helper(Helper::After, &args, return_to))
    }

    /// A proof that is one chain of goals meets none of them twice, so a long one is not worth its names.
    fn naming(&mut self, vm: &Vm, id: ProcedureId) -> Option<Naming> {
        if !*self
            .is_single_file
            .entry(id)
            .or_insert_with(|| !self.cofacts.guards(id) && is_single_file(&vm.code, id))
        {
            return Some(Naming::Branching);
        }
        let parent = Ancestors::newest(&vm.heap, id).map(|parent| parent.call(&vm.heap));
        parent.is_none_or(|parent| parent.name(&vm.heap).is_some()).then_some(Naming::SingleFile)
    }

    /// The call in the running frame, and what it is compared by.
    fn look_at(&mut self, vm: &mut Vm, caveats: &mut Caveats, id: ProcedureId) -> (Subject, Key) {
        let procedure = vm.code.procedure(id);
        let (uncompared, arity) = (procedure.predicate.uncompared, procedure.arity);
        let has_name = uncompared == 0 && self.strategy == Strategy::Rational;
        let naming = has_name.then(|| self.naming(vm, id)).flatten();
        let subject = self.proofs.subject(vm, caveats, id, naming);
        let goal = vm.call_as_term(id);
        for position in positions(uncompared).filter(|&position| position < arity) {
            vm.heap.overwrite(goal.payload() + 1 + position, Cell::NIL);
        }
        // Where goals run at once, a step only runs a goal of the same body earlier than it is written.
        let step = RUNNING.get(&vm.heap).filter(|_| self.strategy == Strategy::RationalLazy);
        (subject, Key::new(&vm.heap, goal, id, step))
    }

    /// For the call in the running frame, which `binds` variables or only rewrites. If co-facts have been checked
    /// for it, `asked` is what it was before. `None` if the search for a loop has spent its budget.
    pub fn close_or_unfold(
        &mut self,
        vm: &mut Vm,
        caveats: &mut Caveats,
        id: ProcedureId,
        binds: bool,
        asked: Option<Cell>,
    ) -> Option<Next> {
        let (subject, key) = self.look_at(vm, caveats, id);
        if let Some((next, _)) = self.proofs.recall(vm, caveats, &subject, true) {
            return Some(next);
        }
        let same = subject.name.and_then(|name| subject.site.ancestor(&vm.heap, name));
        let mut instances = match same.filter(|call| call.is_coinductive(&vm.heap)) {
            Some(call) => vec![(key.goal, call)],
            None => self.ancestors.instances_of(&vm.heap, key, subject.site.pass),
        };
        if subject.name.is_some() {
            // What rests on an ancestor without a name could not be recorded, so it is worth one more round.
            instances.retain(|&(_, call)| {
                call.name(&vm.heap).is_some() || subject.site.is_contested(&vm.heap, call)
            });
            instances.truncate(1);
        }
        if !instances.is_empty() && asked.is_none() && self.cofacts.guards(id) {
            let builds = subject.name.is_none() && has_unbuilt_output(vm, id);
            return Some(cofacts::hand_over(
                vm,
                id,
                if builds { "$close_then_prove" } else { "$prove_then_close" },
                &[],
            ));
        }
        if !instances.is_empty() {
            return Some(self.close(vm, caveats, &subject, key.goal, &instances));
        }
        if let Some(asked) = asked {
            self.proofs.enter(vm, &subject, Some(key));
            return Some(cofacts::hand_over(vm, id, "$as_asked", &[asked]));
        }
        let is_spent = binds
            && self.strategy == Strategy::Rational
            && self.unfoldings.is_spent(vm.clock.now(), vm.limits.loop_search_steps);
        (!is_spent).then(|| self.unfold(vm, caveats, &subject, key))
    }

    fn unfold(&mut self, vm: &mut Vm, caveats: &mut Caveats, subject: &Subject, key: Key) -> Next {
        let id = subject.procedure;
        let lemma = subject.name.filter(|_| !self.cofacts.guards(id)).and_then(|_| {
            let (heap, newest) = (&vm.heap, Ancestors::newest(&vm.heap, id));
            let ancestors = std::iter::successors(newest, |ancestor| ancestor.previous(heap));
            let depth = newest.map_or(0, |newest| newest.depth(heap) + 1);
            self.lemmas.look_for(vm, id, depth, ancestors.map(|ancestor: Ancestor| ancestor.goal(heap)));
            self.lemmas.matching(&mut vm.heap, key.goal)
        });
        self.proofs.enter(vm, subject, Some(key));
        lemma.map_or(Next::select(id), |(number, premises)| {
            self.lemmas.apply(vm, caveats, id, number, premises)
        })
    }

    /// Succeeds once for each of `instances`, with `goal` unified with it.
    fn close(
        &mut self,
        vm: &mut Vm,
        caveats: &mut Caveats,
        subject: &Subject,
        goal: Cell,
        instances: &[(Cell, Call)],
    ) -> Next {
        let id = subject.procedure;
        instances.iter().for_each(|&(_, call)| self.proofs.assume(vm, caveats, subject, call));
        let goals: Vec<Cell> = instances.iter().map(|instance| instance.0).collect();
        let procedure = vm.code.procedure(id);
        let is_unbuilt =
            |slot: Slot| vm.heap.value_at(goals[0].payload() + 1 + slot as usize - frame::HEADER).is_ref();
        let functor = procedure.predicate.functor;
        let support = match !procedure.advice.is_uncertified && !procedure.outputs.iter().any(is_unbuilt) {
            true => caveats.support(vm, Ground::CertifiedLoop, |_| Caveat::CertifiedLoop),
            false => caveats.support(vm, Ground::UncertifiedLoop(id), |_| Caveat::UncertifiedLoop(functor)),
        };
        if subject.name.is_some() {
            search::rest_on(&mut vm.heap, support);
            return vm.take_shortcut(id, Shortcut::Loop, Cell::NIL);
        }
        let (whole, return_to) = (vm.call_as_term(id), vm.stack.leave());
        if !self.misses_nothing(vm, id, whole, goal, &goals) {
            vm.open_routine([whole, id.pack()], return_to);
            vm.push_choice(Routine::UnfoldFurther.pc(), Routine::FRAME);
            vm.stack.leave();
        }
        search::rest_on(&mut vm.heap, support);
        let args = [goal, vm.heap.list(&goals, Cell::NIL)];
        let closing = vm.heap.named("$one_of", &args);
        let closing = vm.heap.list(&[closing], Cell::NIL);
        vm.open_goal(id, whole, return_to);
        vm.take_shortcut(id, Shortcut::Loop, closing)
    }

    /// Whether unfolding the `whole` goal could give no solution that closing its `compared` part does not.
    fn misses_nothing(
        &mut self,
        vm: &mut Vm,
        id: ProcedureId,
        whole: Cell,
        compared: Cell,
        instances: &[Cell],
    ) -> bool {
        let heap = &mut vm.heap;
        if instances.iter().any(|&instance| heap.first_difference(instance, compared).is_none()) {
            return true;
        }
        let mut is_ground = |address: usize| heap.find_variable(heap.load(address), |_, _| true).is_none();
        let arguments = (whole.payload() + 1..).zip(0..vm.code.procedure(id).arity.min(64));
        let given =
            arguments.filter(|&(address, _)| is_ground(address)).map(|(_, position)| 1 << position).sum();
        *self
            .is_functional
            .entry((id, given))
            .or_insert_with(|| is_functional(&vm.code.program, id as usize, given))
    }

    /// `Routine::UnfoldFurther`: the loops that a goal closed have led nowhere.
    pub fn unfold_further(&mut self, vm: &mut Vm, caveats: &mut Caveats) -> Next {
        let (goal, id) = (vm.stack.get(CLOSED_GOAL), vm.stack.get(CLOSED));
        if !search::may_unfold(vm) {
            return search::cut_off(vm, caveats, Cause::Cycles(id));
        }
        let return_to = vm.stack.leave();
        vm.open_goal(id, goal, return_to);
        let (subject, key) = self.look_at(vm, caveats, id);
        self.unfold(vm, caveats, &subject, key)
    }
}
