//! A running query: puts the parts together, and hands each exit of the instruction loop to one of them.

mod cleanup;
mod cycles;
mod dispatch;
mod explain;
mod generators;
mod housekeeping;
mod schedule;
mod trouble;

use std::sync::Arc;

use super::agenda::{Agenda, Caveat, Patience, PlainSteps, Reader, Supply, step};
use super::budget::Limits;
use super::code::{Code, Procedure, ProcedureId, Routine, Variant};
use super::loops::spiral::Spirals;
use super::loops::{Rational, Strategy, Watch, search};
use super::observe::trace::Tracer;
use super::observe::{Equations, Observer};
use super::store::{Cell, VariableNames};
use super::vm::{Exceptions, Fault, Next, Notice, Vm};
use super::world::World;
use crate::check::lemma::Lemma;
use crate::program::{query_body, visible_variables};
use crate::term::{Functor, Symbol, Term};
pub use explain::{Derivation, Inference, Reason};
use generators::Generators;
use housekeeping::Housekeeper;

/// Why the machine stopped. It can go on after the first three.
#[derive(Clone, Debug)]
pub enum Event {
    /// There is no result yet, but there may be output or notices.
    Working,
    Approximation,
    Answer,
    Exhausted,
    Fault(Box<Fault>),
    Halt(i32),
    /// The query may fare better if it starts again with another setup.
    Setback(Setback),
}

#[derive(Clone, Debug)]
pub enum Setback {
    /// `Strategy::Rational` has spent its budget.
    NoLoopClosed,
    /// Under `Strategy::Rational` a goal needs the output of one that needs its own.
    Feedback,
    /// The fault could say after how many elements, if no garbage had been collected.
    Stall(Box<Fault>),
}

/// How a query runs.
#[derive(Clone)]
pub struct Setup {
    pub strategy: Strategy,
    pub limits: Limits,
    /// Nobody sees its results, so its pending goals are settled as for an effect.
    pub is_script: bool,
    pub keeps_garbage: bool,
    pub is_fair: bool,
    /// Those that an earlier run has found.
    pub lemmas: Vec<Lemma>,
}

impl Setup {
    pub fn new(strategy: Strategy, limits: Limits) -> Setup {
        Setup { strategy, limits, is_script: false, keeps_garbage: false, is_fair: false, lemmas: Vec::new() }
    }

    /// What its code must be compiled for.
    pub fn variant(&self) -> Variant {
        let (runs_at_once, searches) =
            (self.strategy == Strategy::Rational, self.is_fair || self.strategy != Strategy::Lazy);
        Variant { runs_at_once, searches, is_fair: self.is_fair, ..Variant::default() }
    }
}

/// What an exit of the instruction loop leads to: more work, or an event and the work after that.
type Flow = Result<Next, Box<(Event, Next)>>;

fn report(event: Event, then: Next) -> Flow {
    Err(Box::new((event, then)))
}

pub struct Machine {
    vm: Vm,
    exceptions: Exceptions,
    agenda: Agenda,
    supply: Supply,
    patience: Patience,
    rational: Rational,
    watch: Watch,
    spirals: Spirals,
    observer: Observer,
    tracer: Tracer,
    housekeeper: Housekeeper,
    generators: Generators,
    /// Each variable of the query with the first predicate that it is given to. Valid until a collection.
    subjects: Vec<(Cell, Functor)>,
    is_script: bool,
    /// Why it ends, while its last cleanups run.
    ending: Option<Event>,
    has_owed_cleanup: bool,
    /// A unit test fails for these, even if it catches their errors.
    failed_assertions: usize,
    resume: Next,
}

impl Machine {
    /// Prepares to run `goal`, whose variables have `names`.
    pub fn new(mut code: Code, goal: &Term, names: &[Symbol], setup: &Setup) -> Machine {
        code.add_packs(&code.program.packs_missing_for(goal));
        let mut is_visible = visible_variables(goal, names);
        is_visible.iter_mut().for_each(|own| *own &= !setup.is_script);
        let query: ProcedureId = code.add_goal(query_body(goal), &is_visible);
        if setup.strategy == Strategy::Lazy && !code.is_traced && !code.searches {
            code.procedures.iter_mut().for_each(Procedure::relay_if_plain);
        }
        let mut vm = Vm::new(code, setup.limits);
        let mut rational = Rational::new(&mut vm, setup.strategy, &setup.lemmas);
        rational.proofs.is_due = vm.heap.cyclic && vm.code.program.leads_to_coinduction(goal);
        let searches = vm.code.searches;
        let watch = if searches { Watch::new(&mut vm.code, vm.heap.cyclic) } else { Watch::default() };
        let variables: Vec<Cell> = names.iter().map(|_| vm.heap.new_variable()).collect();
        let observer = Observer::new(&mut vm.heap, &variables, names, |number| is_visible[number]);
        vm.open_call(query, &variables, Routine::Schedule.pc());
        let resume = if searches { search::begin_query(&mut vm, query) } else { Next::call(query) };
        let subjects = vm
            .code
            .program
            .first_mentions(goal)
            .map(|(number, functor)| (variables[number as usize], functor));
        Machine {
            subjects: subjects.collect(),
            housekeeper: Housekeeper::new(&vm, setup.keeps_garbage),
            vm,
            exceptions: Exceptions::default(),
            agenda: Agenda::default(),
            supply: Supply::default(),
            patience: Patience::default(),
            rational,
            watch,
            spirals: Spirals::default(),
            observer,
            tracer: Tracer::default(),
            generators: Generators::default(),
            is_script: setup.is_script,
            ending: None,
            has_owed_cleanup: false,
            failed_assertions: 0,
            resume,
        }
    }

    /// As [`Machine::poll`], with `world` as the world.
    pub fn poll_in(&mut self, world: &mut Option<Box<World>>) -> Event {
        self.vm.effects.world = world.take();
        // Another query may have had it meanwhile.
        self.vm.code.doubt_asserted(None);
        let event = self.poll();
        *world = self.vm.effects.world.take();
        event
    }

    /// Runs until there is something to report, which is never long. With no world, it ends where it needs one.
    pub fn poll(&mut self) -> Event {
        let mut next = self.resume;
        loop {
            let flow = if next == Next::run(Routine::EndStep.pc()) {
                self.end_step()
            } else {
                let exit = self.vm.run::<PlainSteps>(next);
                self.dispatch(exit)
            };
            match flow {
                Ok(then) => next = then,
                Err(stop) => {
                    self.resume = stop.1;
                    if matches!(stop.0, Event::Exhausted | Event::Fault(_) | Event::Halt(_)) {
                        self.stop_generators();
                    }
                    return stop.0;
                }
            }
        }
    }

    /// Takes back what unfinished trials have done to `world`. All that is left to run is its cleanups.
    pub fn give_up(&mut self, world: &mut Option<Box<World>>) {
        self.vm.effects.world = world.take();
        self.resume = self.work_to_stop();
        *world = self.vm.effects.world.take();
    }

    /// Calls made so far, with large pieces of built-in work counted as several.
    pub fn steps(&self) -> u64 {
        self.vm.clock.now()
    }

    /// Its steps, and as many more as its walks over terms were worth.
    pub fn effort(&self) -> u64 {
        self.vm.effort()
    }

    /// Makes `poll` return once the clock reaches `steps`, if not before.
    pub fn pause_by(&mut self, steps: u64) {
        self.housekeeper.pause_by(steps);
    }

    /// Whether any goal has been pending.
    pub fn has_streams(&self) -> bool {
        self.vm.has_streams
    }

    /// Whether the work in hand may yet be given up, as looking ahead is.
    pub fn is_on_trial(&self) -> bool {
        self.agenda.trials.innermost().is_some()
    }

    /// Whether backtracking has anywhere to go.
    pub fn has_alternatives(&self) -> bool {
        self.vm.choices.height() > search::idle_choices(&self.vm.heap)
    }

    /// At a result: how many rounds of a deepening search have come before.
    pub fn rounds(&self) -> usize {
        search::rounds(&self.vm.heap)
    }

    pub fn lemmas(&self) -> &[Lemma] {
        self.rational.lemmas()
    }

    /// Leaves the branch of the latest approximation.
    pub fn abandon_branch(&mut self) {
        self.resume = Next::FAIL;
    }

    pub fn take_output(&mut self) -> String {
        self.vm.output.take_text()
    }

    /// What was written to `user_error`.
    pub fn take_error_output(&mut self) -> String {
        self.vm.output.take_error_text()
    }

    pub fn discard_output(&mut self) {
        drop((self.take_output(), self.take_error_output(), self.take_notices()));
    }

    /// Whether it mentions something that could change the world.
    pub fn may_act(&self) -> bool {
        self.vm.code.program.may_act()
    }

    pub fn has_acted(&self) -> bool {
        self.vm.effects.count() > 0
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.vm.output.notices)
    }

    pub fn names(&self) -> Arc<VariableNames> {
        self.vm.heap.names.clone()
    }

    pub fn has_met_occurs_check(&self) -> bool {
        self.vm.heap.met_occurs_check
    }

    pub fn has_met_coinduction(&self) -> bool {
        self.rational.proofs.has_run
    }

    /// The inductive predicate that has kept building one term for a long while, if one has.
    pub fn keeps_building(&self) -> Option<Functor> {
        self.housekeeper.builder().map(|procedure| self.vm.code.procedure(procedure).predicate.functor)
    }

    pub fn busiest_reader(&self) -> Option<Reader> {
        step::busiest_reader(&self.vm)
    }

    pub fn forget_bindings(&mut self) {
        Observer::forget_bindings(&mut self.vm.heap);
    }

    pub fn knows_bindings(&self) -> bool {
        Observer::knows_bindings(&self.vm.heap)
    }

    /// How many approximations there have been, and which of them the latest result extends.
    pub fn position(&self) -> (u64, u64) {
        (self.observer.approximations, self.observer.refines)
    }

    pub fn bindings(&mut self) -> Equations {
        Observer::bindings(&mut self.vm.heap)
    }

    pub fn mgu(&self) -> Equations {
        self.observer.mgu(&self.vm.heap)
    }

    pub fn answer(&mut self) -> (Equations, Vec<Term>) {
        Observer::answer(&mut self.vm)
    }

    pub fn pending_in_brief(&mut self, count: usize) -> (Vec<Term>, usize) {
        Observer::pending_in_brief(&mut self.vm, count)
    }

    /// What the latest answer rests on.
    pub fn caveats(&self) -> impl Iterator<Item = &Caveat> {
        self.agenda.caveats.in_force(&self.vm.heap)
    }

    /// A sentence on a pending goal that is fed by input and may yet fail, if there is one.
    pub fn left_by_reader(&mut self) -> Option<String> {
        self.agenda.left_by_reader(&mut self.vm)
    }

    /// What the whole search so far has rested on.
    pub fn all_caveats(&self) -> impl Iterator<Item = &Caveat> {
        self.agenda.caveats.all()
    }
}
