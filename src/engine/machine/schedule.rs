//! What happens when only pending goals are left: a result, or a step towards the next.

use super::{Event, Flow, Machine, report};
use crate::engine::agenda::step::{self, Purpose};
use crate::engine::agenda::{delays, goal};
use crate::engine::code::Routine;
use crate::engine::loops::{Strategy, search};
use crate::engine::observe::{Frontier, Observer};
use crate::engine::vm::Next;

const HERE: Routine = Routine::Schedule;

impl Machine {
    /// Only what is visible is computed for its own sake. The other goals get a turn in between.
    pub(super) fn schedule(&mut self) -> Flow {
        let Machine { vm, agenda, .. } = self;
        if let Some(go) = self.is_script.then(|| agenda.before_effect(vm, HERE.pc())).flatten() {
            return self.or_trouble(HERE.pc(), go);
        }
        let has_refined = std::mem::take(&mut agenda.has_refined);
        if !goal::any_left(&mut vm.heap) {
            return self.give_answer();
        }
        if self.rational.strategy == Strategy::Rational
            && let Some(put_off) =
                goal::pending(&mut vm.heap).into_iter().find(|goal| goal.is_announced(&vm.code, &vm.heap))
        {
            let go = step::step(vm, put_off, Purpose::Turn, HERE.pc());
            return self.or_trouble(HERE.pc(), go);
        }
        let may_go_on =
            Observer::name_new_variables(&mut vm.heap) | (has_refined && Frontier::refill(&mut vm.heap));
        let producer = Frontier::first_producer(&vm.code, &mut vm.heap);
        if Observer::has_changes(&vm.heap)
            && (may_go_on || producer.is_some())
            && !search::is_repeating(&vm.heap)
        {
            self.note_result(false);
            self.observer.note_approximation(&mut self.vm.heap);
            return report(Event::Approximation, Next::run(HERE.pc()));
        }
        let go = match producer {
            None => agenda.before_answer(vm),
            Some(producer) => agenda.give_turn(vm).unwrap_or_else(|| {
                Frontier::rotate(&mut vm.heap);
                step::step(vm, producer, Purpose::Turn, HERE.pc())
            }),
        };
        self.or_trouble(HERE.pc(), go)
    }

    pub(super) fn give_answer(&mut self) -> Flow {
        if let Some(next) = delays::describe_for_answer(&mut self.vm, Routine::Answer.pc()) {
            return Ok(next);
        }
        self.note_result(true);
        self.observer.note_answer(&self.vm.heap);
        report(Event::Answer, Next::FAIL)
    }

    fn note_result(&mut self, is_answer: bool) {
        search::note_result(&mut self.vm, &mut self.agenda.caveats, is_answer);
        self.rational.proofs.results += 1;
        self.patience.note_progress();
        self.rational.unfoldings.reset();
    }
}
