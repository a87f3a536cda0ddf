//! A running query.

mod advice;
mod echo;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;

use super::Error;
use super::fault::describe;
use super::given::GivenAnswers;
use super::solution::{Answer, Approximation, Bindings, Printer, Solution};
use super::why::Recipe;
use super::world::SharedWorld;
use crate::engine::{
    Cause, Caveat, Equations, Event, Fault, Limits, Machine, Notice, RECOUNT_STEPS, Reader, Setback, Setup,
    Strategy, Traced, Variant,
};
use crate::syntax::ReadTerm;
use crate::syntax::diagnostic::Diagnostic;
use crate::term::Functor;
use crate::verdicts::Checked;
use echo::Echo;

const PENDING_IN_BRIEF: usize = 3;

/// How a query runs. Start from the default and set what you need.
#[derive(Clone, Copy, Default, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Allow cyclic terms, and close a coinductive goal against an ancestor.
    pub rational: bool,
    /// Reach every answer in the end, in no promised order, by iterative deepening.
    pub fair: bool,
    pub(crate) limits: Limits,
    pub(crate) trace: bool,
    pub(crate) is_script: bool,
}

impl Options {
    /// Sets the memory at which the query ends in an error. The default is 1 GiB.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.limits.memory_bytes = bytes;
    }

    /// Multiplies the engine's thresholds by two to the power of `exponent`, and keeps running ahead short. Only
    /// marked results may change.
    #[doc(hidden)]
    pub fn scale_thresholds(&mut self, exponent: i8) {
        self.limits.scale = exponent;
        let usual = Limits::default().run_ahead_steps;
        self.limits.run_ahead_steps = self.limits.scaled(usual).min(usual / 32);
    }
}

/// How much of a result to read off the heap. The rest can be far larger than what is printed.
#[derive(Clone, Copy)]
pub struct Detail {
    /// An approximation's bindings, beside its mgu.
    pub bindings: bool,
    /// Every pending goal in full, not just the outline of the first few.
    pub all_pending: bool,
}

impl Detail {
    pub const ALL: Detail = Detail { bindings: true, all_pending: true };
    pub const BRIEF: Detail = Detail { bindings: false, all_pending: false };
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
    world: SharedWorld,
    goal: ReadTerm,
    options: Options,
    setup: Setup,
    machine: Machine,
    /// What it has written to the output and to `user_error`, and nobody has taken yet.
    output: [String; 2],
    echoes: [Echo; 2],
    /// The results that the machine has reached, and which of them was reported last.
    reached: u64,
    reported: u64,
    /// Likewise for the last answer, with whether the query had acted by then.
    answered: Option<(u64, bool)>,
    answers: usize,
    is_approximation: bool,
    has_ended: bool,
    is_stopped: bool,
    /// It has ended in an exception, as against a limit.
    pub(super) has_thrown: bool,
    given: GivenAnswers,
    warnings: Vec<Diagnostic>,
    /// The errors in unread elements that have been warned of.
    unread: FxHashSet<String>,
    traced: Vec<Traced>,
}

fn start(checked: &Checked, goal: &ReadTerm, is_traced: bool, setup: &Setup) -> Machine {
    let variant =
        Variant { is_traced, has_delays: checked.program.has_delays(&goal.term), ..setup.variant() };
    Machine::new(checked.code_for(variant, &goal.term), &goal.term, &goal.names, setup)
}

/// The bindings of the result that `machine` has just reached.
pub(super) fn bindings_text(checked: &Checked, machine: &mut Machine) -> String {
    let equations = machine.bindings();
    Bindings { equations, printer: Printer::new(&checked.program, machine.names()) }.to_string()
}

fn sentences<'c>(caveats: impl Iterator<Item = &'c Caveat>) -> Vec<String> {
    caveats.filter_map(|caveat| caveat.sentence().map(str::to_owned)).collect()
}

impl Query {
    pub(super) fn new(checked: Arc<Checked>, world: SharedWorld, goal: ReadTerm, options: Options) -> Query {
        let strategy = if options.rational { Strategy::Rational } else { Strategy::Lazy };
        let setup = Setup {
            is_fair: options.fair,
            is_script: options.is_script,
            ..Setup::new(strategy, options.limits)
        };
        Query {
            machine: start(&checked, &goal, options.trace, &setup),
            output: Default::default(),
            echoes: Default::default(),
            unread: FxHashSet::default(),
            checked,
            world,
            goal,
            options,
            setup,
            reached: 0,
            reported: 0,
            answered: None,
            answers: 0,
            is_approximation: false,
            has_ended: false,
            is_stopped: false,
            has_thrown: false,
            given: GivenAnswers::default(),
            warnings: Vec::new(),
            traced: Vec::new(),
        }
    }

    /// What `write/1` and the like have written since this was last called.
    pub fn take_output(&mut self) -> String {
        std::mem::take(&mut self.output[0])
    }

    /// The warnings since this was last called, such as that an uncertified predicate is being run.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    /// Once the results have ended: a sentence for each unproved thing on which it rests that there are no more.
    pub fn undecided(&self) -> Vec<String> {
        let on_loop = |functor| {
            format!("a loop through {functor}, which is not known to be productive, is taken to hold")
        };
        let loops =
            self.machine.all_caveats().filter_map(Caveat::uncertified_loop).filter(|_| !self.has_answered());
        sentences(self.machine.all_caveats()).into_iter().chain(loops.map(on_loop)).collect()
    }

    /// For a script's goal that has succeeded or halted: a sentence for each unproved thing on which that rests.
    pub(crate) fn rests_on(&mut self) -> Vec<String> {
        let left = self.machine.left_by_reader();
        sentences(self.machine.caveats()).into_iter().chain(left).collect()
    }

    pub(crate) fn take_error_output(&mut self) -> String {
        std::mem::take(&mut self.output[1])
    }

    pub(crate) fn take_traced(&mut self) -> Vec<Traced> {
        std::mem::take(&mut self.traced)
    }

    pub(crate) fn printer(&self) -> Printer {
        let operators = self.world.with(|world| world.dialect.operators.clone());
        Printer { operators, ..Printer::new(&self.checked.program, self.machine.names()) }
    }

    pub(crate) fn steps(&self) -> u64 {
        self.machine.steps()
    }

    pub(crate) fn has_answered(&self) -> bool {
        self.answers > 0
    }

    /// How to reach its last answer again.
    pub(crate) fn last_answer(&self) -> Option<Recipe> {
        let ((result, has_acted), checked, world) =
            (self.answered?, self.checked.clone(), self.world.shared());
        Some(Recipe { checked, world, goal: self.goal.clone(), setup: self.setup.clone(), result, has_acted })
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
        self.machine.keeps_building()
    }

    pub(crate) fn busiest_reader(&self) -> Option<Reader> {
        self.machine.busiest_reader()
    }

    /// Lets a long stream run in flat memory. An answer then costs one replay, after which all is kept.
    pub(crate) fn forget_bindings(&mut self) {
        if !self.has_answered() && !self.machine.may_act() {
            self.machine.forget_bindings();
        }
    }

    /// Runs for a moment.
    pub(crate) fn advance(&mut self) -> Result<Progress, Error> {
        if self.has_ended {
            return Ok(Progress::Exhausted);
        }
        let event = self.world.poll(&mut self.machine);
        self.read_notices();
        self.has_ended = matches!(event, Event::Exhausted | Event::Fault(_) | Event::Halt(_));
        self.has_thrown = matches!(&event, Event::Fault(fault) if matches!(fault.cause, Cause::Uncaught(_)));
        if self.read_output().is_none() {
            return self.refuse_replay();
        }
        match event {
            Event::Working => Ok(Progress::Working),
            Event::Exhausted if self.is_stopped => Ok(Progress::Exhausted),
            Event::Answer if !self.machine.knows_bindings() && self.machine.has_acted() => {
                self.refuse_replay()
            }
            Event::Setback(Setback::NoLoopClosed | Setback::Feedback)
                if self.machine.has_acted() || !self.echoes.iter_mut().all(Echo::start_again) =>
            {
                self.refuse_replay()
            }
            Event::Approximation | Event::Answer => Ok(self.arrive(matches!(event, Event::Approximation))),
            Event::Exhausted => {
                self.warnings.extend(self.hint_at_rational_mode().or_else(|| self.hint_at_goal_order()));
                Ok(Progress::Exhausted)
            }
            Event::Fault(fault) => Err(Error::Run(self.explain(&fault))),
            Event::Halt(status) => Err(Error::Halt(status)),
            Event::Setback(setback) => self.recover(setback),
        }
    }

    /// `None` if it has started again, and now writes something else.
    fn read_output(&mut self) -> Option<()> {
        let texts = [self.machine.take_output(), self.machine.take_error_output()];
        for ((text, echo), output) in texts.iter().zip(&mut self.echoes).zip(&mut self.output) {
            *output += if self.options.rational { echo.pass(text)? } else { text };
        }
        Some(())
    }

    /// What Ctrl-C sets.
    pub(crate) fn interrupt(&self) -> Arc<AtomicBool> {
        self.world.with(|world| world.interrupt.clone())
    }

    pub(crate) fn owes_cleanup(&self) -> bool {
        self.machine.owes_cleanup()
    }

    /// Gives up its search. To advance it then runs the cleanups that it owes.
    pub(crate) fn stop(&mut self) {
        self.world.give_up(&mut self.machine);
        (self.has_ended, self.is_stopped) = (false, true);
    }

    /// Starts the query again in a way that may fare better, or else ends it.
    fn recover(&mut self, setback: Setback) -> Result<Progress, Error> {
        self.warnings.push(match setback {
            Setback::Feedback => {
                Diagnostic::warning("these goals feed one another, so the query starts again and streams")
            }
            Setback::NoLoopClosed => Diagnostic::warning(format!(
                "no loop closed within the budget of {} steps, so the query starts again and streams",
                self.options.limits.loop_search_steps
            )),
            Setback::Stall(fault) => {
                self.has_ended = true;
                return Err(Error::Run(self.explain(&self.counted_stall().unwrap_or(fault))));
            }
        });
        self.setup.strategy = Strategy::RationalLazy;
        (self.reported, self.answered) = (0, None);
        self.replay(0);
        Ok(Progress::Working)
    }

    /// The same stall, met again with the starts of the streams kept, so that it can say how far they got.
    fn counted_stall(&self) -> Option<Box<Fault>> {
        let mut again =
            start(&self.checked, &self.goal, false, &Setup { keeps_garbage: true, ..self.setup.clone() });
        while again.steps() < RECOUNT_STEPS {
            match again.poll() {
                Event::Working | Event::Approximation | Event::Answer => again.discard_output(),
                Event::Fault(fault) if matches!(fault.cause, Cause::Stall(_)) => return Some(fault),
                _ => break,
            }
        }
        None
    }

    fn arrive(&mut self, is_approximation: bool) -> Progress {
        self.reached += 1;
        if !is_approximation && !self.machine.knows_bindings() {
            self.replay(self.reached);
        }
        let is_once = self.options.rational && self.machine.has_met_coinduction();
        if !is_approximation && (is_once || self.options.fair) {
            let (answer, round) = (self.read_answer(Detail::ALL), self.machine.rounds());
            let text = format!("{} {:?}", answer.bindings, answer.pending());
            if !self.given.is_new(text, Some(round).filter(|_| !is_once)) {
                return Progress::Working;
            }
        }
        (self.reported, self.is_approximation) = (self.reached, is_approximation);
        if !is_approximation {
            (self.answered, self.answers) =
                (Some((self.reached, self.machine.has_acted())), self.answers + 1);
        }
        Progress::Found
    }

    /// Starts the machine again, and runs it in silence to its result number `count`.
    fn replay(&mut self, count: u64) {
        (self.machine, self.reached) = (start(&self.checked, &self.goal, self.options.trace, &self.setup), 0);
        while self.reached < count {
            match self.world.poll(&mut self.machine) {
                Event::Working => {}
                Event::Approximation | Event::Answer => self.reached += 1,
                _ => break,
            }
            self.machine.discard_output();
        }
    }

    /// The last result of a query that has since ended, found by running it again.
    pub(crate) fn recover_last(&mut self, detail: Detail) -> Option<Solution> {
        if self.machine.has_acted() {
            return None;
        }
        self.replay(self.reported);
        (self.reported > 0 && self.reached == self.reported).then(|| self.solution(detail))
    }

    fn read_notices(&mut self) {
        for notice in self.machine.take_notices() {
            match notice {
                Notice::Trace(step) => self.traced.push(step),
                // Rational mode marks its answers instead.
                Notice::Uncertified(_) if self.options.rational => {}
                Notice::Uncertified(id) => {
                    self.warnings.extend(self.checked.uncertified(id, &self.options.limits))
                }
                Notice::Unread(fault) => {
                    let error = describe(&fault, &self.printer());
                    let message =
                        format!("a later element, which was not read, has an error: {}", error.message);
                    if self.unread.insert(error.message) {
                        self.warnings.push(Diagnostic { place: error.place, ..Diagnostic::warning(message) });
                    }
                }
            }
        }
    }

    fn read_answer(&mut self, detail: Detail) -> Answer {
        let (equations, (pending, pending_count)) = if detail.all_pending {
            let (equations, pending) = self.machine.answer();
            (equations, (pending.clone(), pending.len()))
        } else {
            (self.machine.bindings(), self.machine.pending_in_brief(PENDING_IN_BRIEF))
        };
        Answer {
            refines: self.machine.position().1,
            bindings: Bindings { equations, printer: self.printer() },
            pending,
            pending_count,
            closes_loop: self.machine.caveats().any(Caveat::is_loop),
            lemmas: self.machine.caveats().filter_map(Caveat::lemma).map(str::to_owned).collect(),
            uncertified: self.machine.caveats().find_map(Caveat::uncertified_loop),
            undecided: sentences(self.machine.caveats()),
        }
    }

    /// The result just found.
    pub(crate) fn solution(&mut self, detail: Detail) -> Solution {
        if !self.is_approximation {
            return Solution::Answer(self.read_answer(detail));
        }
        let equations = if detail.bindings { self.machine.bindings() } else { Equations::new() };
        let (index, refines) = self.machine.position();
        Solution::Approximation(Approximation {
            index,
            refines,
            bindings: Bindings { equations, printer: self.printer() },
            mgu: Bindings { equations: self.machine.mgu(), printer: self.printer() },
        })
    }
}

/// It runs the cleanups that it owes, and leaves no trace of looking ahead.
impl Drop for Query {
    fn drop(&mut self) {
        let owes_cleanup = self.owes_cleanup() && !std::thread::panicking();
        self.stop();
        while owes_cleanup
            && self.advance().is_ok_and(|progress| progress == Progress::Working)
            && !self.interrupt().load(Ordering::Relaxed)
        {}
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
                Ok(Progress::Found) => return Some(Ok(self.solution(Detail::ALL))),
                Ok(Progress::Exhausted) => return None,
                Err(error) => return Some(Err(error)),
            }
        }
    }
}
