//! The calls and built-ins that only rational mode and fair search have.

use super::{Event, Flow, Machine, Setback};
use crate::analysis::Sense;
use crate::engine::agenda::lineage::Course;
use crate::engine::agenda::{Agenda, Prospect};
use crate::engine::code::{Pc, ProcedureId, Routine};
use crate::engine::loops::{Fate, Rational, Strategy, cofacts, search, spiral};
use crate::engine::store::{Cell, Packed};
use crate::engine::vm::Next;
use crate::program::builtin::{Cofact, Search};

impl Machine {
    /// For a call that has passed the gates for streams. `None` lets it run as in Prolog.
    #[inline(never)]
    pub(super) fn call_watched(&mut self, id: ProcedureId) -> Option<Flow> {
        let Machine { vm, agenda: Agenda { trials, caveats, .. }, rational, watch, .. } = self;
        let is_checked =
            watch.spend(&mut vm.code, id) && (vm.code.is_fair || !spiral::only_constructs(vm, id));
        match is_checked.then(|| rational.call_inductive(vm, caveats, trials, id)).flatten() {
            Some(Fate::ReadsCycles) => Some(self.call_on_cycles(id, None)),
            Some(Fate::Decided(next, met_loop)) => {
                if met_loop {
                    watch.note_loop(id);
                }
                Some(Ok(next))
            }
            // Fair search gets past left recursion by itself.
            fate => (fate.is_some() || vm.code.is_fair).then(|| Ok(Next::select(id))),
        }
    }

    /// If co-facts have been checked for the call, `asked` is what it was before.
    #[inline(never)]
    pub(super) fn call_on_cycles(&mut self, id: ProcedureId, asked: Option<Cell>) -> Flow {
        let Machine { vm, agenda, rational, .. } = self;
        let Rational { proofs, cofacts, strategy, .. } = rational;
        proofs.has_run = true;
        let completes_inputs = *strategy == Strategy::Rational && vm.has_streams;
        if let Some(next) = completes_inputs.then(|| Rational::complete_inputs(vm, id)).flatten() {
            return Ok(next);
        }
        if let Some(next) = cofacts.call_finitely(vm, &mut agenda.caveats, &mut agenda.trials, proofs, id) {
            return Ok(next);
        }
        if asked.is_none() && cofacts.is_outermost(&vm.heap, id) {
            return Ok(cofacts::hand_over(vm, id, "$each_answer_once", &[]));
        }
        let next = match agenda.judge(vm, id) {
            Prospect::Fails => return Ok(Next::FAIL),
            Prospect::Binds if rational.strategy == Strategy::RationalLazy => {
                let go = agenda.wait(vm, id, Course::Unknown);
                return self.or_trouble(Routine::Fail.pc(), go);
            }
            prospect => {
                rational.close_or_unfold(vm, &mut agenda.caveats, id, prospect == Prospect::Binds, asked)
            }
        };
        next.map_or_else(|| self.end(Event::Setback(Setback::NoLoopClosed)), Ok)
    }

    /// A goal is decided or a round is over, so whatever has gone on until now was no endless loop.
    pub(super) fn after_progress(&mut self, (next, is_progress): (Next, bool)) -> Flow {
        if is_progress {
            self.patience.note_progress();
            self.rational.unfoldings.reset();
        }
        Ok(next)
    }

    #[inline(never)]
    pub(super) fn search_builtin(&mut self, pc: Pc, builtin: Search, args: &[Cell]) -> Flow {
        match builtin {
            Search::Begin => return Ok(search::begin(&mut self.vm, pc, Sense::ALL[args[0].payload()])),
            Search::End => search::end(&mut self.vm, &mut self.agenda.caveats),
            Search::Knot => self.rational.has_met_knot = true,
            Search::Entered => self.vm.note_clause(pc, args[0]),
        }
        Ok(Next::run(pc + 1))
    }

    #[inline(never)]
    pub(super) fn cofact_builtin(&mut self, pc: Pc, builtin: Cofact, args: &[Cell]) -> Flow {
        let Machine { vm, rational, agenda: Agenda { caveats, .. }, .. } = self;
        if !matches!(builtin, Cofact::Resolve | Cofact::Close) {
            let holds = rational.cofacts.builtin(vm, caveats, builtin, args);
            return Ok(if holds { Next::run(pc + 1) } else { Next::FAIL });
        }
        let id = ProcedureId::unpack(args[0]);
        let goal: Vec<Cell> = vm.heap.arguments(args[1]).map(|address| vm.heap.load(address)).collect();
        vm.open_call(id, &goal, pc + 1);
        if builtin == Cofact::Close { self.call_on_cycles(id, Some(args[2])) } else { Ok(Next::select(id)) }
    }
}
