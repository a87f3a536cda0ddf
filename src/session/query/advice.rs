//! What to try when a query has failed or met a limit. Another way of running it is named only if that helps.

use super::{Error, Progress, Query, bindings_text, start};
use crate::engine::{Cause, Caveat, Event, Fault, HINT_STEPS, Setup, Strategy};
use crate::session::fault::describe;
use crate::session::given::GivenAnswers;
use crate::syntax::diagnostic::Diagnostic;

const FAIR_SEARCH: &str = "depth-first search never reaches an answer that fair search finds; use --search fair, or `:set search fair`";

impl Query {
    pub(super) fn explain(&self, fault: &Fault) -> Diagnostic {
        let diagnostic = describe(fault, &self.printer());
        if !matches!(fault.cause, Cause::Limit(_) | Cause::LeftRecursion(_)) {
            return diagnostic;
        }
        let is_fairer =
            !self.setup.is_fair && self.answers_more(Setup { is_fair: true, ..self.setup.clone() });
        match self.would_stream() {
            _ if is_fairer => diagnostic.with_help(FAIR_SEARCH),
            Some(functor) => diagnostic.with_help(format!(
                "{functor} keeps building; with `:- coinductive {functor}.` it would stream"
            )),
            None => diagnostic,
        }
    }

    /// Whether a short run with another `setup` has more answers than this query has given.
    fn answers_more(&self, setup: Setup) -> bool {
        let (mut trial, mut given, mut answers) =
            (start(&self.checked, &self.goal, false, &setup), GivenAnswers::default(), 0);
        while trial.steps() < HINT_STEPS && answers <= self.answers {
            match trial.poll() {
                Event::Answer => {
                    let text = bindings_text(&self.checked, &mut trial);
                    answers += usize::from(given.is_new(text, Some(trial.rounds())));
                }
                Event::Working | Event::Approximation => trial.discard_output(),
                _ => break,
            }
        }
        answers > self.answers
    }

    pub(super) fn hint_at_rational_mode(&self) -> Option<Diagnostic> {
        let may_help = !self.has_answered() && self.machine.has_met_occurs_check();
        let helps =
            may_help && self.answers_more(Setup { strategy: Strategy::Rational, ..self.setup.clone() });
        let hint = Diagnostic::warning("the query failed on the occurs check: it needs a cyclic term");
        helps.then(|| hint.with_help("rational mode allows those; use --rational, or `:set rational on`"))
    }

    pub(super) fn hint_at_goal_order(&self) -> Option<Diagnostic> {
        let missed_cycles = |caveat: &Caveat| matches!(caveat, Caveat::MissedCycles(_));
        let hint = Diagnostic::warning("not every cycle was tried, so a longer one may still be an answer");
        let help = "a coinductive goal accepts any cycle that it is given: put the goals that build it first";
        (!self.has_answered() && self.machine.all_caveats().any(missed_cycles)).then(|| hint.with_help(help))
    }

    pub(super) fn refuse_replay(&mut self) -> Result<Progress, Error> {
        self.has_ended = true;
        let error = Diagnostic::error(
            "this query would have to start again, but it has changed the database, read input or written what it would not write again",
        );
        Err(Error::Run(error.with_help(match self.options.rational {
            true => "its loops do not close, so run it without rational mode",
            false => "name the predicate that does so in the program or the query, and its bindings are kept",
        })))
    }
}
