//! Who sees the goals that a consult runs: the user of a script, or nobody.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Answer, Detail, Error, Options, Progress, Query, Solution};
use crate::program::{GoalDirective, ONLY_IN_SCRIPTS, Purpose};
use crate::syntax::diagnostic::Diagnostic;

/// A check or a drawing gives up on a file one of whose goals takes more.
const MOST_STEPS_TO_INSPECT: u64 = 100_000_000;

pub trait Audience {
    fn options(&self) -> Options {
        Options::default()
    }

    /// Runs the `query` of `goal` to its first answer. `said` is what the consult has yet to report.
    /// An [`Error::Run`] has been reported, and any other error ends the consult.
    fn attend(
        &mut self,
        query: Query,
        goal: &GoalDirective,
        said: &mut Vec<Diagnostic>,
    ) -> Result<Option<Answer>, Error>;
}

pub struct Nobody {
    interrupt: Arc<AtomicBool>,
    must_end: bool,
    has_missed_output: bool,
}

impl Nobody {
    pub fn new(interrupt: Arc<AtomicBool>, must_end: bool) -> Nobody {
        Nobody { interrupt, must_end, has_missed_output: false }
    }

    fn first_answer(&mut self, query: &mut Query) -> Result<Option<Answer>, Error> {
        loop {
            let progress = query.advance();
            self.has_missed_output |= !(query.take_output() + &query.take_error_output()).is_empty();
            match progress? {
                _ if self.interrupt.load(Ordering::Relaxed) => return Err(Error::Interrupted),
                Progress::Exhausted => return Ok(None),
                Progress::Found if let Solution::Answer(answer) = query.solution(Detail::BRIEF) => {
                    return Ok(Some(answer));
                }
                _ if self.must_end && query.steps() > MOST_STEPS_TO_INSPECT => {
                    // Its cleanups must not go on for ever either.
                    self.interrupt.store(true, Ordering::Relaxed);
                    return Err(Error::run("a check or a drawing stops it after 100,000,000 steps"));
                }
                _ => {}
            }
        }
    }
}

impl Audience for Nobody {
    fn attend(
        &mut self,
        mut query: Query,
        goal: &GoalDirective,
        said: &mut Vec<Diagnostic>,
    ) -> Result<Option<Answer>, Error> {
        let (subject, consequence) = match goal.purpose {
            Purpose::Condition => ("this condition", "is taken to be false"),
            Purpose::Expansion(_) => ("the expansion of this", "raised an error, so it is left out"),
            _ => ("this directive", "raised an error"),
        };
        let (had_missed_output, mut answer) = (self.has_missed_output, self.first_answer(&mut query));
        let mut has_thrown = query.has_thrown;
        while query.owes_cleanup() && !self.interrupt.load(Ordering::Relaxed) {
            query.stop();
            if let Err(error) = self.first_answer(&mut query) {
                (answer, has_thrown) = (Err(error), query.has_thrown && (has_thrown || answer.is_ok()));
            }
        }
        if self.has_missed_output && !had_missed_output {
            let warning = Diagnostic::warning(format!("what {subject} writes is not shown"));
            said.push(warning.at(&goal.place).with_help(ONLY_IN_SCRIPTS));
        }
        let undecided = if matches!(answer, Ok(None)) { query.undecided() } else { query.rests_on() };
        let mut warn = |message| said.push(Diagnostic::warning(message).at(&goal.place));
        undecided.iter().for_each(|sentence| warn(format!("{subject} is undecided: {sentence}")));
        match &answer {
            Ok(None) if !goal.purpose.steers_reading() => warn(format!("{subject} failed")),
            Ok(_) | Err(Error::Interrupted) => {}
            Err(error) if has_thrown => warn(format!("{subject} {consequence}: {}", error.summary())),
            // What it has left half done is no program that the file means.
            Err(error) => {
                let error = Diagnostic::error(format!("{subject} did not finish: {}", error.summary()));
                return Err(Error::Input(vec![error.at(&goal.place)]));
            }
        }
        answer
    }
}
