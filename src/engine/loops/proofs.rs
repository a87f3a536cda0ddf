//! Keeps the calls on the heap and the ledger in step: what happens when a call is made, returns and fails.

use super::ancestors::{self, Ancestor, Ancestors};
use super::calls::{self, Call, Site};
use super::cofacts;
use super::ledger::{Conclusion, Ending, Ledger, Serial, Suffices};
use super::names::{Name, Names, Naming, Variables};
use super::search::{self, Cause};
use crate::engine::agenda::{Caveat, Caveats, Ground, goal};
use crate::engine::code::{ProcedureId, Routine};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::{Local, Next, Shortcut, Vm};

// The frame of `Routine::LeaveCall` and `Routine::CallFailed`.
const CALL: Local<Call> = Local::number(0);
const ANCESTOR: Local<Option<Ancestor>> = Local::number(1);

/// The call in the running frame.
pub struct Subject {
    pub procedure: ProcedureId,
    pub site: Site,
    pub name: Option<Name>,
    pub variables: Variables,
}

#[derive(Default)]
pub struct Proofs {
    names: Names,
    pub(super) ledger: Ledger,
    last: Serial,
    /// How many there were when the ledger was last looked at.
    stirs: u64,
    /// The results of the query, and the solutions that findall/3 has gathered.
    pub results: u64,
    /// How many there were, and the time, when a goal first came round to its own variant after an answer.
    pub(super) lapping: Option<(u64, u64)>,
    /// Whether any coinductive goal has been called.
    pub has_run: bool,
    /// Whether the query leads to one, which may be later.
    pub is_due: bool,
}

/// Changes with whatever a repeated goal would do again, or could see differently.
pub fn activity(vm: &Vm) -> u64 {
    vm.effects.stirs() + vm.output.writes()
}

impl Proofs {
    pub fn bytes(&self) -> usize {
        self.names.bytes() + self.ledger.bytes()
    }

    /// Goals will be proved again.
    pub fn forget(&mut self) {
        self.names.forget();
        self.ledger.forget();
    }

    pub(super) fn subject(
        &mut self,
        vm: &mut Vm,
        caveats: &mut Caveats,
        procedure: ProcedureId,
        naming: Option<Naming>,
    ) -> Subject {
        let site = Site::of(vm);
        self.catch_up(vm, caveats, site.parent);
        let role = (procedure as usize) << 1 | usize::from(cofacts::is_in_finite_proof(&vm.heap));
        let arity = vm.code.procedure(procedure).arity;
        let named = naming.and_then(|naming| self.names.of_call(vm, role, arity, naming));
        let (name, variables) = named.unzip();
        Subject { procedure, site, name, variables: variables.unwrap_or_default() }
    }

    fn catch_up(&mut self, vm: &Vm, caveats: &mut Caveats, running: Option<Call>) {
        self.ledger.return_to(running.map_or(0, |call| call.serial(&vm.heap)), caveats.take_recent());
        if std::mem::replace(&mut self.stirs, vm.effects.stirs()) != vm.effects.stirs() {
            self.names.forget_terms();
            self.ledger.forget();
        }
    }

    /// Returns or fails if the ledger knows the outcome. Also says whether that took a loop.
    pub(super) fn recall(
        &mut self,
        vm: &mut Vm,
        caveats: &mut Caveats,
        subject: &Subject,
        is_coinductive: bool,
    ) -> Option<(Next, bool)> {
        // What is written once must cost the same in each round.
        let key = subject.site.key(subject.name.filter(|_| !vm.output.may_repeat)?, is_coinductive);
        let (outcome, oldest) = self.ledger.look_up(key)?;
        let may_lose = oldest.is_some() && !subject.variables.is_empty();
        if outcome.cut_off.is_some_and(|(_, left)| !search::left(vm).is_within(left))
            || oldest.is_some() && subject.site.pass.is_some()
            || may_lose && search::may_unfold(vm)
        {
            return None;
        }
        if may_lose {
            self.ledger.note_loss();
        }
        self.ledger.rely_on(key, outcome, oldest);
        let (supports, doubts) = caveats.split(outcome.caveats);
        caveats.raise_again(vm, search::standing(&vm.heap), doubts);
        search::rest_on(&mut vm.heap, supports);
        let next = match outcome.cut_off {
            _ if outcome.holds => vm.take_shortcut(subject.procedure, Shortcut::Proved, Cell::NIL),
            Some((cause, _)) => search::cut_off(vm, caveats, cause),
            None => Next::FAIL,
        };
        Some((next, outcome.met_loop))
    }

    /// The subject loops to `ancestor`, and succeeds or fails for that.
    pub(super) fn assume(&mut self, vm: &mut Vm, caveats: &mut Caveats, subject: &Subject, ancestor: Call) {
        let is_contested = subject.site.is_contested(&vm.heap, ancestor);
        let is_plain = ancestor.stance(&vm.heap) == subject.site.stance && !is_contested;
        self.ledger.assume(ancestor.serial(&vm.heap), is_plain);
        let procedure = vm.code.procedure(subject.procedure);
        if !is_plain && (procedure.advice.recursion.is_negative || !procedure.is_users()) {
            let sentence = format!(
                "a loop of {} runs through a negation, so closing it proves nothing",
                procedure.predicate.functor
            );
            let (standing, ground) = (search::standing(&vm.heap), Ground::NegativeLoop(subject.procedure));
            caveats.raise_at(vm, standing, ground, |_| Caveat::Undecided(sentence));
        }
    }

    /// Makes the subject an ancestor of what follows. A coinductive one has a `key`. It still has a frame.
    pub(super) fn enter(&mut self, vm: &mut Vm, subject: &Subject, key: Option<ancestors::Key>) {
        let &Subject { procedure, site, name, ref variables } = subject;
        self.last += 1;
        let (serial, head_of_tail) = (self.last, site.head_of_tail(vm).unwrap_or(self.last));
        let mut horizons = site.horizons;
        if key.is_some() {
            horizons[site.stance % 2] = serial;
        }
        let (goal, height, activity) = (vm.call_as_term(procedure), vm.choices.height(), activity(vm));
        let heap = &mut vm.heap;
        let variables = if variables.is_empty() { Cell::NIL } else { heap.tuple(variables) };
        let (next, (cut_offs, cause)) = (calls::first_in_bucket(heap, name), search::cut_offs(heap));
        #[rustfmt::skip]
        let call = Call::new(
            heap, site.parent, serial, procedure, name, next, horizons[0], horizons[1], site.stance, site.pass,
            head_of_tail, variables, height, activity, self.results, cut_offs, cause, false, false,
        );
        call.add(heap);
        let ancestor = key.map(|key| Ancestors::add(heap, key, call));
        let return_to = vm.stack.leave();
        vm.open_routine([call.pack(), ancestor.pack()], return_to);
        if let Some(name) = name {
            self.ledger.enter(serial, site.key(name, key.is_some()), key.is_some());
            vm.push_choice(Routine::CallFailed.pc(), Routine::FRAME);
        }
        vm.open_goal(procedure, goal, Routine::LeaveCall.pc());
    }

    /// `Routine::LeaveCall`. Also says whether a goal is now proved.
    pub fn leave(&mut self, vm: &mut Vm, caveats: &mut Caveats) -> (Next, bool) {
        let (call, mut is_complete) = (vm.stack.get(CALL), false);
        vm.stack.get(ANCESTOR).into_iter().for_each(|ancestor| Ancestors::remove(&mut vm.heap, ancestor));
        call.remove(&mut vm.heap);
        // Each answer of a deep recursion returns through all of its calls.
        vm.heap.history.walked += 32;
        if call.name(&vm.heap).is_some() {
            if !call.has_answered(&vm.heap) {
                let conclusion = self.conclude(vm, caveats, true);
                call.set_lost_answers(&mut vm.heap, conclusion.has_lost_answers);
                is_complete = conclusion.is_complete;
            }
            if is_complete {
                let earlier = (call.cut_offs(&vm.heap), call.cut_off(&vm.heap));
                search::excuse_cut_offs(&mut vm.heap, earlier);
            }
            let height = call.height(&vm.heap);
            if is_complete || vm.choices.height() == height + 1 && !call.has_lost_answers(&vm.heap) {
                vm.cut_to(height);
            }
        }
        call.set_answered(&mut vm.heap, true);
        (Next::run(vm.stack.leave()), is_complete)
    }

    /// `Routine::CallFailed`.
    pub fn fail(&mut self, vm: &mut Vm, caveats: &mut Caveats) -> Next {
        let call = vm.stack.get(CALL);
        if !call.has_answered(&vm.heap) {
            self.conclude(vm, caveats, false);
        } else if call.has_lost_answers(&vm.heap) {
            return search::cut_off(vm, caveats, Cause::Repeat(call.procedure(&vm.heap)));
        }
        Next::FAIL
    }

    fn conclude(&mut self, vm: &mut Vm, caveats: &mut Caveats, holds: bool) -> Conclusion {
        let call = vm.stack.get(CALL);
        self.catch_up(vm, caveats, Some(call));
        let has_left_goals = holds
            && (vm.has_streams && !goal::pending_since(&mut vm.heap, call.address()).is_empty()
                || vm.heap.has_delays_since(call.address()));
        let (heap, (cut_offs, cause)) = (&vm.heap, search::cut_offs(&vm.heap));
        let is_cut_off = !holds && cut_offs != call.cut_offs(heap);
        let is_coinductive =
            call.is_coinductive(heap) || vm.code.procedure(call.procedure(heap)).is_coinductive;
        self.ledger.conclude(Ending {
            holds,
            cut_off: cause.filter(|_| is_cut_off).map(|cause| (cause, search::left(vm))),
            // A pass may have read a table that is not complete.
            is_pure: call.activity(heap) == activity(vm) && !has_left_goals && call.pass(heap).is_none(),
            suffices: match call.is_ground(heap) {
                true if is_coinductive => Suffices::Always,
                true => Suffices::AfterLoop,
                false => Suffices::Never,
            },
        })
    }
}
