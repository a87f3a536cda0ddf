//! A running query.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Error;
use super::checked::Checked;
use super::fault::describe;
use super::solution::{Answer, Approximation, Bindings, Printer, Solution};
use crate::engine::{Cause, Equations, Event, Fault, Limits, Loops, Machine, Notice, Strategy, Traced};
use crate::syntax::ReadTerm;
use crate::syntax::diagnostic::Diagnostic;
use crate::term::Functor;

/// The steps spent on finding out whether a failed query has a cyclic answer.
const STEPS_FOR_HINT: u64 = 1_000_000;

const PENDING_IN_BRIEF: usize = 3;

/// How a query runs. Start from the default and set what you need.
#[derive(Clone, Copy, Default, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Allow cyclic terms, and close a coinductive goal against an ancestor.
    pub rational: bool,
    pub(crate) limits: Limits,
    pub(crate) trace: bool,
}

impl Options {
    /// Sets the memory at which the query ends in an error. The default is 1 GiB.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.limits.memory_bytes = bytes;
    }
}

/// How much of a result to read off the heap. The rest can be far larger than what is printed.
#[derive(Clone, Copy)]
pub struct Reading {
    /// An approximation's bindings, beside its mgu.
    pub bindings: bool,
    /// Every pending goal in full, not just the outline of the first few.
    pub all_pending: bool,
}

impl Reading {
    pub const ALL: Reading = Reading { bindings: true, all_pending: true };
}

#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    /// Nothing yet. There may be output, warnings or traced steps.
    Working,
    /// `Query::solution` has a new result.
    Found,
    Exhausted,
}

/// The results of a query, computed as they are asked for. After an error there are no more.
///
/// ```
/// use corecur::{Session, Solution};
///
/// let mut session = Session::new();
/// session.consult_text("from.pl", "from(N, [N|T]) :- M is N + 1, from(M, T).")?;
/// let mut query = session.query("from(1, _S), take(3, _S, L)")?;
/// let Some(Ok(Solution::Answer(answer))) = query.next() else { panic!("an answer was due") };
/// assert_eq!(answer.pending(), ["from(4,_A)"]);
/// assert!(query.next().is_none());
/// # Ok::<(), corecur::Error>(())
/// ```
pub struct Query {
    checked: Arc<Checked>,
    goal: ReadTerm,
    options: Options,
    strategy: Strategy,
    machine: Machine,
    /// The results that the machine has reached, and which of them was reported last.
    reached: u64,
    reported: u64,
    is_approximation: bool,
    has_answered: bool,
    has_ended: bool,
    /// In rational mode, the text of each answer given.
    given: FxHashSet<String>,
    warnings: Vec<Diagnostic>,
    traced: Vec<Traced>,
}

fn start(checked: &Checked, goal: &ReadTerm, options: &Options, strategy: Strategy) -> Machine {
    let mut machine =
        Machine::new(checked.code(options.trace), &goal.term, &goal.names, strategy, options.limits);
    machine.tracing = options.trace;
    machine
}

impl Query {
    pub(super) fn new(checked: Arc<Checked>, goal: ReadTerm, options: Options) -> Query {
        let strategy = if options.rational { Strategy::Rational } else { Strategy::Lazy };
        Query {
            machine: start(&checked, &goal, &options, strategy),
            checked,
            goal,
            options,
            strategy,
            reached: 0,
            reported: 0,
            is_approximation: false,
            has_answered: false,
            has_ended: false,
            given: FxHashSet::default(),
            warnings: Vec::new(),
            traced: Vec::new(),
        }
    }

    /// What `write/1` and the like have written since this was last called.
    pub fn take_output(&mut self) -> String {
        std::mem::take(&mut self.machine.output)
    }

    /// The warnings since this was last called, such as that an uncertified predicate is being run.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    pub(crate) fn take_error_output(&mut self) -> String {
        std::mem::take(&mut self.machine.error_output)
    }

    pub(crate) fn take_traced(&mut self) -> Vec<Traced> {
        std::mem::take(&mut self.traced)
    }

    pub(crate) fn printer(&self) -> Printer {
        Printer { program: self.checked.program.clone(), names: self.machine.names.clone() }
    }

    pub(crate) fn steps(&self) -> u64 {
        self.machine.steps()
    }

    pub(crate) fn has_answered(&self) -> bool {
        self.has_answered
    }

    pub(crate) fn has_alternatives(&self) -> bool {
        self.machine.has_alternatives()
    }

    pub(crate) fn is_at_last_answer(&self) -> bool {
        !self.is_approximation && !self.has_alternatives()
    }

    pub(crate) fn abandon_branch(&mut self) {
        self.machine.abandon_branch();
    }

    /// The live inductive predicate that is being kept busy, if one is.
    pub(crate) fn would_stream(&self) -> Option<Functor> {
        self.machine.keeps_constructing()
    }

    /// Lets a long stream run in flat memory. An answer then costs one replay, after which all is kept.
    pub(crate) fn forget_bindings(&mut self) {
        if !self.has_answered {
            self.machine.forget_bindings();
        }
    }

    /// Runs for a moment.
    pub(crate) fn advance(&mut self) -> Result<Progress, Error> {
        if self.has_ended {
            return Ok(Progress::Exhausted);
        }
        let event = self.machine.poll();
        self.read_notices();
        self.has_ended = matches!(event, Event::Exhausted | Event::Fault(_) | Event::Halt(_));
        match event {
            Event::Working => Ok(Progress::Working),
            Event::Approximation | Event::Answer => Ok(self.arrive(matches!(event, Event::Approximation))),
            Event::Exhausted => {
                self.warnings.extend(self.hint_at_rational_mode().or_else(|| self.hint_at_goal_order()));
                Ok(Progress::Exhausted)
            }
            Event::Fault(fault) => Err(Error::Run(self.explain(&fault))),
            Event::Halt(status) => Err(Error::Halt(status)),
            Event::NoLoopClosed => {
                let budget = self.options.limits.loop_search_steps;
                let message = format!(
                    "no loop closed within the budget of {budget} steps, so the query starts again and streams"
                );
                self.warnings.push(Diagnostic::warning(message));
                (self.strategy, self.reported) = (Strategy::RationalLazy, 0);
                self.replay(0);
                Ok(Progress::Working)
            }
        }
    }

    fn arrive(&mut self, is_approximation: bool) -> Progress {
        self.reached += 1;
        if !is_approximation && !self.machine.knows_bindings() {
            self.replay(self.reached);
        }
        if !is_approximation && self.options.rational && self.machine.met_coinduction {
            let answer = self.read_answer(Reading::ALL);
            if !self.given.insert(format!("{} {:?}", answer.bindings, answer.pending())) {
                return Progress::Working;
            }
        }
        (self.reported, self.is_approximation) = (self.reached, is_approximation);
        self.has_answered |= !is_approximation;
        Progress::Found
    }

    /// Starts the machine again, and runs it in silence to its result number `count`.
    fn replay(&mut self, count: u64) {
        let output = self.take_output();
        (self.machine, self.reached) = (start(&self.checked, &self.goal, &self.options, self.strategy), 0);
        while self.reached < count {
            match self.machine.poll() {
                Event::Working => {}
                Event::Approximation | Event::Answer => self.reached += 1,
                _ => break,
            }
            self.machine.output.clear();
            self.machine.error_output.clear();
            self.machine.notices.clear();
        }
        self.machine.output = output;
    }

    /// The last result of a query that has since ended, found by running it again.
    pub(crate) fn recover_last(&mut self, reading: Reading) -> Option<Solution> {
        self.replay(self.reported);
        (self.reported > 0 && self.reached == self.reported).then(|| self.solution(reading))
    }

    fn read_notices(&mut self) {
        for notice in std::mem::take(&mut self.machine.notices) {
            match notice {
                Notice::Trace(step) => self.traced.push(step),
                // Rational mode marks its answers instead.
                Notice::Uncertified(_) if self.options.rational => {}
                Notice::Uncertified(id) => {
                    let (program, limit) = (&self.checked.program, self.options.limits.unobserved_calls);
                    let doubt = self.checked.doubt(id - program.user_predicates().start).unwrap_or_default();
                    let message =
                        format!("{} is not certified as productive: {doubt}", program.predicates[id].functor);
                    let help = format!(
                        "it runs lazily, and stops with an error after {limit} calls that produce nothing"
                    );
                    self.warnings.push(Diagnostic::warning(message).with_help(help));
                }
            }
        }
    }

    fn explain(&self, fault: &Fault) -> Diagnostic {
        let diagnostic = describe(fault, &self.printer());
        match self.would_stream().filter(|_| matches!(fault.cause, Cause::Limit(_))) {
            Some(functor) => diagnostic
                .with_help(format!("{functor} keeps producing; declared coinductive, it would stream")),
            None => diagnostic,
        }
    }

    fn hint_at_rational_mode(&self) -> Option<Diagnostic> {
        if self.has_answered || !self.machine.met_occurs_check {
            return None;
        }
        let mut trial =
            start(&self.checked, &self.goal, &Options { trace: false, ..self.options }, Strategy::Rational);
        let outcome = std::iter::from_fn(|| (trial.steps() < STEPS_FOR_HINT).then(|| trial.poll()))
            .find(|event| !matches!(event, Event::Working));
        matches!(outcome?, Event::Answer).then(|| {
            Diagnostic::warning("the query failed on the occurs check: it needs a cyclic term")
                .with_help("rational mode allows those; use --rational, or `:set rational on`")
        })
    }

    fn hint_at_goal_order(&self) -> Option<Diagnostic> {
        (!self.has_answered && self.machine.generated_a_cycle).then(|| {
            Diagnostic::warning("only the basic cycles were tried, so a longer one may still be an answer")
                .with_help("a coinductive goal accepts any cycle that it is given: put the goals that build it first")
        })
    }

    fn bindings(&self, equations: Equations) -> Bindings {
        Bindings { equations, printer: self.printer() }
    }

    fn read_answer(&mut self, reading: Reading) -> Answer {
        let (equations, (pending, pending_count)) = if reading.all_pending {
            let (equations, pending) = self.machine.answer();
            (equations, (pending.clone(), pending.len()))
        } else {
            (self.machine.bindings(), self.machine.pending_in_brief(PENDING_IN_BRIEF))
        };
        let loops = self.machine.loops();
        let uncertified = if let Loops::Uncertified(id) = loops {
            Some(self.checked.program.predicates[id].functor)
        } else {
            None
        };
        let (refines, closes_loop) = (self.machine.refines, loops != Loops::None);
        Answer {
            refines,
            bindings: self.bindings(equations),
            pending,
            pending_count,
            closes_loop,
            uncertified,
        }
    }

    /// The result just found.
    pub(crate) fn solution(&mut self, reading: Reading) -> Solution {
        if !self.is_approximation {
            return Solution::Answer(self.read_answer(reading));
        }
        let bindings = if reading.bindings { self.machine.bindings() } else { Equations::new() };
        Solution::Approximation(Approximation {
            index: self.machine.approximations,
            refines: self.machine.refines,
            bindings: self.bindings(bindings),
            mgu: self.bindings(self.machine.mgu()),
        })
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").field("steps", &self.steps()).finish_non_exhaustive()
    }
}

impl Iterator for Query {
    type Item = Result<Solution, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.nth(0)
    }

    /// The results that are skipped are never read off the heap.
    fn nth(&mut self, mut skipped: usize) -> Option<Self::Item> {
        loop {
            match self.advance() {
                Ok(Progress::Working) => {}
                Ok(Progress::Found) if skipped > 0 => skipped -= 1,
                Ok(Progress::Found) => return Some(Ok(self.solution(Reading::ALL))),
                Ok(Progress::Exhausted) => return None,
                Err(error) => return Some(Err(error)),
            }
        }
    }
}
