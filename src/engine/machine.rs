//! The state of a running query, and calling, returning and backtracking.

use std::sync::Arc;

use super::code::{Code, Helper, Mode, Pc, Procedure, Routine, Slot, frame};
use super::errors::Fault;
use super::housekeeping::Clock;
use super::lazy::{Agenda, Patience, RunAhead};
use super::results::VariableNames;
use super::store::{Cell, Heap, Stored};
use super::trace::Traced;
use crate::program::PredicateId;
use crate::term::{Symbol, Term};

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Limits {
    pub memory_bytes: usize,
    /// Calls of uncertified coinductive predicates between two observations.
    pub unobserved_calls: u64,
    /// Steps that pending goals take before an answer that depends on them is shown.
    pub run_ahead_steps: u64,
    /// Substitution steps that rational mode takes in search of a loop, for each result.
    pub loop_search_steps: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            memory_bytes: 1 << 30,
            unobserved_calls: 1_000_000,
            run_ahead_steps: 20_000,
            loop_search_steps: 500_000,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Strategy {
    /// Finite terms; coinductive goals wait.
    Lazy,
    /// Cyclic terms; coinductive goals run at once and close against their ancestors.
    Rational,
    /// Cyclic terms; coinductive goals wait, and only those that are rewritten at once close loops.
    RationalLazy,
}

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
    /// `Strategy::Rational` spent its budget.
    NoLoopClosed,
}

pub enum Notice {
    /// The query has reached a coinductive predicate that is not certified.
    Uncertified(PredicateId),
    Trace(Traced),
}

/// What the machine does next.
#[derive(Clone, Copy)]
pub enum Next {
    Run(Pc),
    /// The frame already holds the arguments.
    Call(u32),
    Fail,
    /// Reports `Machine::event`.
    Stop,
}

/// Registers that change seldom. They are heap cells, so the trail restores them.
#[derive(Clone, Copy)]
pub enum Global {
    /// The visible variables of the query, or `NIL` once they have been let go.
    Visible,
    /// The named variables bound since the last result.
    Changes,
    /// A named variable that a pending goal was last seen to watch.
    Witness,
    NextName,
    LastApproximation,
    /// The snapshot that inductive goals are compared with.
    Spiral,
    /// `NIL` before any loop closes; then `true`, or the number of an uncertified procedure.
    Loops,
    /// The variable for which a built-in last stepped a goal that does not watch it.
    Lacking,
    /// What the last uncertified call was given, to tell whether it has made progress.
    Rewriting,
    /// In rational mode, the tables of ancestors start here.
    Ancestors,
}

pub struct Choice {
    pub resume: Pc,
    pub fp: usize,
    /// Frames below this must stay as they are.
    pub stack_top: usize,
    pub heap_top: usize,
    pub trail_top: usize,
    pub agenda: Agenda,
}

/// The solutions of a `findall/3` in progress.
pub struct Bag {
    /// The height of its choice point.
    pub mark: usize,
    pub solutions: Stored,
}

pub struct Machine {
    pub(super) code: Arc<Code>,
    pub(super) strategy: Strategy,
    pub(super) limits: Limits,
    pub(super) heap: Heap,
    /// The constants and the globals end here; the collector moves only what follows.
    pub(super) roots_end: usize,
    pub(super) stack: Vec<Cell>,
    /// Where the running clause's frame starts.
    pub(super) fp: usize,
    pub(super) choices: Vec<Choice>,
    /// The `stack_top` of the newest choice point.
    pub(super) protected: usize,
    /// The first instruction of the clause that was entered last.
    pub(super) clause: Pc,
    pub(super) agenda: Agenda,
    /// Unifications that wait for a producer: each a lazy variable and a term.
    pub(super) deferred: Vec<(Cell, Cell)>,
    /// While set, unification binds lazy variables like any others.
    pub(super) probing: bool,
    /// The variables that the goal probed last would bind.
    pub(super) would_bind: Vec<usize>,
    pub(super) bags: Vec<Bag>,
    pub(super) run_aheads: Vec<RunAhead>,
    /// The exception on its way to a catch, with the user's clause that it came from, in `Code::clauses`.
    pub(super) thrown: Option<(Stored, Option<usize>)>,
    pub(super) clock: Clock,
    pub(super) patience: Patience,
    pub(super) resume: Next,
    pub(super) event: Event,
    /// The changes that the latest result reports. Valid until the machine goes on.
    pub(super) reported_changes: Cell,
    pub(super) traced_goal: Term,
    pub(super) visible_count: usize,
    pub names: Arc<VariableNames>,
    pub(super) column: usize,
    pub approximations: u64,
    /// The index of the approximation that the latest result extends, or 0.
    pub refines: u64,
    pub output: String,
    /// What was written to `user_error`.
    pub error_output: String,
    pub notices: Vec<Notice>,
    pub tracing: bool,
    pub met_occurs_check: bool,
    pub met_coinduction: bool,
    /// A loop was closed that bound variables, where other unfoldings might have led to other cycles.
    pub generated_a_cycle: bool,
}

impl Machine {
    /// Prepares to run `goal`, whose variables have `names`. Those that start with `_` are not visible.
    pub fn new(
        code: Arc<Code>,
        goal: &Term,
        names: &[Symbol],
        strategy: Strategy,
        limits: Limits,
    ) -> Machine {
        let (hidden, visible): (Vec<usize>, Vec<usize>) =
            (0..names.len()).partition(|&number| names[number].name().starts_with('_'));
        let visible_names = visible.iter().map(|&number| names[number].name().to_owned()).collect();
        let names =
            Arc::new(VariableNames::new(visible_names, hidden.iter().map(|&number| names[number].name())));
        let mut heap = code.constants.clone();
        heap.cyclic = strategy != Strategy::Lazy;
        let tables = if heap.cyclic { super::lazy::ancestor_table_size(&code) } else { 0 };
        heap.cells.resize(heap.constants_end + Global::Ancestors as usize + tables, Cell::NIL);
        let mut machine = Machine {
            strategy,
            limits,
            roots_end: heap.top(),
            clock: Clock::new(heap.top()),
            heap,
            stack: vec![Cell::index(0); 256],
            fp: 0,
            choices: Vec::new(),
            protected: 0,
            clause: 1,
            agenda: Agenda::EMPTY,
            deferred: Vec::new(),
            probing: false,
            would_bind: Vec::new(),
            bags: Vec::new(),
            run_aheads: Vec::new(),
            thrown: None,
            patience: Patience::default(),
            resume: Next::Fail,
            event: Event::Working,
            reported_changes: Cell::NIL,
            traced_goal: Term::NIL,
            visible_count: visible.len(),
            names,
            column: 0,
            approximations: 0,
            refines: 0,
            output: String::new(),
            error_output: String::new(),
            notices: Vec::new(),
            tracing: false,
            met_occurs_check: false,
            met_coinduction: false,
            generated_a_cycle: false,
            code: code.clone(),
        };
        let mut variables = Vec::new();
        let goal = machine.heap.put(goal, &mut variables);
        machine.show_variables(&visible.iter().map(|&number| variables[number]).collect::<Vec<_>>());
        machine.resume = machine.call_helper(&code, Helper::Control, &[goal], Routine::Schedule.pc());
        machine
    }

    /// Runs until there is something to report, which is never long.
    pub fn poll(&mut self) -> Event {
        let code = &*self.code.clone();
        let mut next = self.resume;
        loop {
            next = match next {
                Next::Run(pc) => self.execute(code, pc),
                Next::Call(procedure) => self.enter(code, procedure),
                Next::Fail => self.backtrack(),
                Next::Stop => return self.event.clone(),
            };
        }
    }

    /// Whether backtracking has anywhere to go.
    pub fn has_alternatives(&self) -> bool {
        !self.choices.is_empty()
    }

    /// Leaves the branch of the latest approximation.
    pub fn abandon_branch(&mut self) {
        self.resume = Next::Fail;
    }

    pub(super) fn stop(&mut self, event: Event, resume: Next) -> Next {
        (self.event, self.resume) = (event, resume);
        Next::Stop
    }

    #[inline(always)]
    pub(super) fn global(&self, global: Global) -> Cell {
        self.heap[self.heap.constants_end + global as usize]
    }

    #[inline(always)]
    pub(super) fn set_global(&mut self, global: Global, value: Cell) {
        self.heap.set(self.heap.constants_end + global as usize, value);
    }

    #[inline(always)]
    pub(super) fn slot(&self, slot: Slot) -> Cell {
        self.stack[self.fp + slot as usize]
    }

    #[inline(always)]
    pub(super) fn set_slot(&mut self, slot: Slot, value: Cell) {
        self.stack[self.fp + slot as usize] = value;
    }

    /// The arguments of the call whose frame starts at `fp`.
    #[inline(always)]
    pub(super) fn arguments(&self, fp: usize, arity: usize) -> &[Cell] {
        &self.stack[fp + frame::HEADER..][..arity]
    }

    #[inline(always)]
    pub(super) fn reserve_stack(&mut self, top: usize) {
        // The index may look at a first argument that a predicate does not have.
        if top >= self.stack.len() {
            self.grow_stack(top);
        }
    }

    #[cold]
    fn grow_stack(&mut self, top: usize) {
        self.stack.resize(top + 4096, Cell::index(0));
    }

    /// Starts a frame of `size` cells above the running one, which has `own_size`, and returns where.
    #[inline(always)]
    pub(super) fn new_frame(&mut self, own_size: usize, size: usize, return_to: Pc) -> usize {
        let base = (self.fp + own_size).max(self.protected);
        self.reserve_stack(base + size);
        let header = [Cell(return_to.into()), Cell(self.fp as u64), Cell(self.choices.len() as u64)];
        self.stack[base..base + frame::HEADER].copy_from_slice(&header);
        base
    }

    /// Puts a routine's frame under the call that is about to be tried, so that the call returns through it.
    pub(super) fn return_through(&mut self, code: &Code, routine: Routine, slots: &[Cell], procedure: u32) {
        let (procedure, args) = (&code.procedures[procedure as usize], self.fp + frame::HEADER);
        self.reserve_stack(self.fp + routine.frame() + procedure.frame);
        self.stack.copy_within(args..args + procedure.arity, args + routine.frame());
        self.stack[args..][..slots.len()].copy_from_slice(slots);
        self.fp = self.new_frame(routine.frame(), procedure.frame, routine.pc());
    }

    pub(super) fn call_helper(&mut self, code: &Code, helper: Helper, args: &[Cell], return_to: Pc) -> Next {
        let procedure = code.helpers[helper as usize];
        self.fp = self.new_frame(code.frame_at(return_to), code.procedures[procedure].frame, return_to);
        self.stack[self.fp + frame::HEADER..][..args.len()].copy_from_slice(args);
        Next::Call(procedure as u32)
    }

    #[inline(always)]
    pub(super) fn proceed(&mut self) -> Pc {
        let pc = self.stack[self.fp + frame::RETURN].0 as Pc;
        self.fp = self.stack[self.fp + frame::PARENT].0 as usize;
        pc
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, code: &Code, procedure: u32) -> Next {
        self.clock.fuel -= 1;
        if self.clock.fuel < 0 {
            return self.keep_house(code, procedure);
        }
        let callee = &code.procedures[procedure as usize];
        if callee.enters_directly
            && let Some(next) = self.try_only_clause(callee)
        {
            return next;
        }
        match callee.mode {
            Mode::Coinductive => self.call_coinductive(code, procedure),
            Mode::MaySpiral { output } if self.may_construct(output) => {
                self.call_watching_for_spiral(code, procedure)
            }
            _ if callee.enters_directly => self.try_clauses(code, procedure, 0),
            _ => self.try_all_clauses(code, procedure),
        }
    }

    #[inline(always)]
    fn try_only_clause(&mut self, callee: &Procedure) -> Option<Next> {
        let argument = |position| self.heap.deref(self.stack[self.fp + frame::HEADER + position]);
        self.clause = callee.index.only_candidate(argument)?;
        Some(Next::Run(self.clause))
    }

    #[inline(always)]
    pub(super) fn try_all_clauses(&mut self, code: &Code, procedure: u32) -> Next {
        match self.try_only_clause(&code.procedures[procedure as usize]) {
            Some(next) => next,
            None => self.try_clauses(code, procedure, 0),
        }
    }

    /// Enters the first clause from `from` on that the index allows, with a choice point if there is another.
    #[inline(always)]
    pub(super) fn try_clauses(&mut self, code: &Code, procedure: u32, from: Pc) -> Next {
        let procedure = &code.procedures[procedure as usize];
        let mut candidates = procedure.index.candidates(&self.heap, self.arguments(self.fp, procedure.arity));
        if candidates.first().is_some_and(|&first| first < from) {
            let skipped = if candidates.get(1) >= Some(&from) {
                1
            } else {
                candidates.partition_point(|&start| start < from)
            };
            candidates = &candidates[skipped..];
        }
        let Some(&first) = candidates.first() else { return Next::Fail };
        if let Some(second) = candidates.get(1) {
            self.push_choice(second - 1, procedure.frame);
        }
        self.clause = first;
        Next::Run(first)
    }

    #[inline(always)]
    pub(super) fn push_choice(&mut self, resume: Pc, frame_size: usize) {
        self.protected = self.protected.max(self.fp + frame_size);
        self.heap.boundary = self.heap.top();
        let (heap_top, trail_top) = (self.heap.top(), self.heap.trail.len());
        self.choices.push(Choice {
            resume,
            fp: self.fp,
            stack_top: self.protected,
            heap_top,
            trail_top,
            agenda: self.agenda,
        });
    }

    #[inline(always)]
    pub(super) fn cut_barrier(&self) -> usize {
        self.stack[self.fp + frame::CUT_BARRIER].0 as usize
    }

    #[inline(always)]
    pub(super) fn cut_to(&mut self, height: usize) {
        self.choices.truncate(height);
        (self.protected, self.heap.boundary) =
            self.choices.last().map_or((0, 0), |choice| (choice.stack_top, choice.heap_top));
    }

    /// Goes back to the newest choice point, which is removed.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Next {
        let Some(choice) = self.choices.last() else { return self.stop(Event::Exhausted, Next::Stop) };
        let resume = choice.resume;
        self.heap.undo(choice.heap_top, choice.trail_top);
        (self.fp, self.agenda) = (choice.fp, choice.agenda);
        self.deferred.clear();
        self.cut_to(self.choices.len() - 1);
        Next::Run(resume)
    }
}
