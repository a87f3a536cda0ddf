//! What to try when a query has failed or met a limit. Another way of running it is named only if that helps.

use super::{Query, bindings_text, start};
use crate::engine::{Cause, Caveat, Event, Fault, HINT_STEPS, Setup, Strategy};
use crate::session::fault::describe;
use crate::session::given::Given;
use crate::session::hints;
use crate::syntax::diagnostic::Diagnostic;

impl Query {
    pub(super) fn explain(&self, fault: &Fault) -> Diagnostic {
        let diagnostic = describe(fault, &self.printer());
        if !matches!(fault.cause, Cause::Limit(_) | Cause::LeftRecursion(_)) {
            return diagnostic;
        }
        let is_fairer =
            !self.setup.is_fair && self.answers_more(Setup { is_fair: true, ..self.setup.clone() });
        match self.would_stream() {
            _ if is_fairer => diagnostic.with_help(hints::FAIR_SEARCH),
            Some(functor) => diagnostic.with_help(format!(
                "{functor} keeps building; with `:- coinductive {functor}.` it would stream"
            )),
            None => diagnostic,
        }
    }

    /// Whether a short run with another `setup` has more answers than this query has given.
    fn answers_more(&self, setup: Setup) -> bool {
        let (mut trial, mut given, mut answers) =
            (start(&self.checked, &self.goal, false, &setup), Given::default(), 0);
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
        (may_help && self.answers_more(Setup { strategy: Strategy::Rational, ..self.setup.clone() }))
            .then(hints::needs_cyclic_term)
    }

    pub(super) fn hint_at_goal_order(&self) -> Option<Diagnostic> {
        let missed_cycles = |caveat: &Caveat| matches!(caveat, Caveat::MissedCycles(_));
        (!self.has_answered() && self.machine.all_caveats().any(missed_cycles)).then(hints::basic_cycles)
    }
}
