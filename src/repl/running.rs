//! A query whose results are being printed.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use super::console::Console;
use super::formatting;
use super::lines::ask_for_input;
use super::stopping;
use crate::render::results::{self, Standing};
use crate::session::{Detail, Error, Progress, Query, Solution};
use crate::syntax::TooLong;

#[derive(Clone, Copy, PartialEq, Default, clap::ValueEnum)]
pub enum Show {
    /// Each result with all of its bindings
    #[default]
    Full,
    /// Only what each approximation adds
    Mgu,
    /// Only the last result
    Last,
}

/// `Show::Last` reads this many results as they come. A later one is found again if it proves the last.
const RESULTS_KEPT_EAGERLY: u64 = 100;
/// `Show::Mgu` lets go of a stream once it is this long.
const RESULTS_BEFORE_FORGETTING: u64 = 1000;

pub enum Ending {
    /// As many results as were asked for have been printed.
    Enough,
    Exhausted,
    Failed(Error),
}

/// The outer error is the console's; the inner one is a result that could not be turned into text.
pub type Printed = io::Result<Result<(), TooLong>>;

/// Where results go, and in what form.
pub trait Sink {
    fn solution(&mut self, console: &mut Console, solution: &Solution, standing: &mut Standing) -> Printed;

    fn shows_all_pending(&self) -> bool {
        false
    }

    /// What the program itself writes.
    fn output(&mut self, console: &mut Console, text: &str) -> io::Result<()> {
        console.write(text)
    }

    /// The query has been waiting for the user, and now goes on.
    fn resume(&mut self) {}

    /// Called while the query works. Returns whether it should stop.
    fn is_interrupted(&mut self, _console: &mut Console, _query: &Query) -> io::Result<bool> {
        Ok(false)
    }
}

/// Results as text, never shortened. With the flag that Ctrl-C sets, that can stop even a large one.
pub struct WholeText<'i>(pub Show, pub Option<&'i AtomicBool>);

impl Sink for WholeText<'_> {
    fn solution(&mut self, console: &mut Console, solution: &Solution, standing: &mut Standing) -> Printed {
        if let Some(withdrawal) = standing.note(solution, console.paint).filter(|_| self.0 != Show::Last) {
            console.line(&withdrawal)?;
        }
        let text = formatting::whole(solution, self.0, console.paint, self.1);
        text.map_or_else(|too_long| Ok(Err(too_long)), |text| console.line(&text).map(Ok))
    }

    fn is_interrupted(&mut self, _: &mut Console, _: &Query) -> io::Result<bool> {
        Ok(self.1.is_some_and(|interrupt| interrupt.load(Ordering::Relaxed)))
    }
}

pub struct Running {
    pub query: Query,
    pub standing: Standing,
    /// Whether the stream may be let go of, since nobody will ask for the whole of it.
    pub may_forget: bool,
    /// The latest result left nothing to try, so the end needs no remark.
    was_final: bool,
    is_closing: bool,
}

/// Why a result did not come out whole.
pub fn cut_short(is_interrupted: bool) -> Ending {
    let too_long = || Error::run("the result is too large to print: its text would pass 256 MiB");
    Ending::Failed(if is_interrupted { Error::Interrupted } else { too_long() })
}

impl Running {
    pub fn new(query: Query) -> Running {
        Running {
            query,
            standing: Standing::default(),
            may_forget: false,
            was_final: false,
            is_closing: false,
        }
    }

    /// Runs to the next result, and prints what the query has to say on the way. `None` means that there is one.
    pub fn find(&mut self, console: &mut Console, sink: &mut dyn Sink) -> io::Result<Option<Ending>> {
        loop {
            let progress = self.query.advance();
            sink.output(console, &self.query.take_output())?;
            console.report(&self.query.take_error_output())?;
            for step in self.query.take_traced() {
                console
                    .report(&(results::traced(&step, &self.query.printer(), console.error_paint) + "\n"))?;
            }
            console.diagnose(&self.query.take_warnings())?;
            match ask_for_input(console)? {
                Some(true) => sink.resume(),
                Some(false) => return Ok(Some(Ending::Failed(Error::Interrupted))),
                None => {}
            }
            match progress {
                Ok(Progress::Found) => {
                    self.was_final = self.query.is_at_last_answer();
                    return Ok(None);
                }
                Ok(Progress::Exhausted) => return Ok(Some(Ending::Exhausted)),
                Err(error) => return Ok(Some(Ending::Failed(error))),
                Ok(Progress::Working)
                    if sink.is_interrupted(console, &self.query)?
                        || !self.is_closing && stopping::is_requested(console, &self.query)? =>
                {
                    return Ok(Some(Ending::Failed(Error::Interrupted)));
                }
                // Results that come faster than this share a write, and none waits for a slow one.
                Ok(Progress::Working) => console.flush()?,
            }
        }
    }

    /// Prints up to `count` results.
    pub fn print(
        &mut self,
        count: u64,
        show: Show,
        console: &mut Console,
        sink: &mut dyn Sink,
    ) -> io::Result<Ending> {
        let detail = Detail { bindings: show != Show::Mgu, all_pending: sink.shows_all_pending() };
        let (mut found, mut last) = (0, None);
        let ending = loop {
            if found == count {
                break Ending::Enough;
            }
            if let Some(ending) = self.find(console, sink)? {
                break ending;
            }
            found += 1;
            if show == Show::Last {
                let is_kept = found <= RESULTS_KEPT_EAGERLY || found == count || self.was_final;
                last = is_kept.then(|| self.query.solution(detail));
            } else if sink.solution(console, &self.query.solution(detail), &mut self.standing)?.is_err() {
                break cut_short(sink.is_interrupted(console, &self.query)?);
            } else if show == Show::Mgu && self.may_forget && found == RESULTS_BEFORE_FORGETTING {
                self.query.forget_bindings();
            }
        };
        if show == Show::Last
            && found > 0
            && last.is_none()
            && !matches!(ending, Ending::Failed(Error::Interrupted))
        {
            last = self.query.recover_last(detail);
            if last.is_none() {
                console.report(
                    "% the last result is lost: a query with effects cannot be run again to find it\n",
                )?;
            }
        }
        match last {
            Some(last) if sink.solution(console, &last, &mut self.standing)?.is_err() => {
                Ok(cut_short(sink.is_interrupted(console, &self.query)?))
            }
            _ => Ok(ending),
        }
    }

    /// Runs the cleanups that the query owes, after which it cannot go on. Gives the first error of one.
    pub fn close(&mut self, console: &mut Console, sink: &mut dyn Sink) -> io::Result<Option<Error>> {
        let mut first = None;
        self.is_closing = true;
        while self.query.owes_cleanup() {
            self.query.interrupt().store(false, Ordering::Relaxed);
            self.query.stop();
            if let Some(Ending::Failed(error)) = self.find(console, sink)? {
                first.get_or_insert(error);
            }
        }
        stopping::leave_if_requested(console)?;
        Ok(first)
    }

    /// Says in text that there are no more results.
    pub fn print_exhausted(&mut self, console: &mut Console) -> io::Result<()> {
        self.standing.withdraw_after(0, console.paint).iter().try_for_each(|line| console.line(line))?;
        let undecided = self.query.undecided();
        if self.was_final && undecided.is_empty() {
            return console.end_line();
        }
        let verdict = results::exhausted(self.query.has_answered(), console.paint);
        console.line(&(verdict + &results::undecided(&undecided, console.paint)))
    }
}
