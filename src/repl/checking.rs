//! `:check`, and the warning before a query that will never return.

use super::{Next, Repl, panics};
use crate::render::summary::{self, Reasons};
use crate::render::{explain, ruling};
use crate::session::SIGNS;
use crate::term::{Symbol, Term};
use crate::verdicts::Effort;

const LEGEND: &str = "In a mode, + is a ground term, - a new variable and ? any term.";

/// Whether `term` has the form `name` or `name/arity`.
fn is_indicator(term: &Term) -> bool {
    matches!(term.parts(), Some((_, []) | (Symbol::SLASH, [Term::Atom(_), Term::Int(_)])))
}

/// Whether `goal` looks like a mode with something else among its signs.
fn has_signs(goal: &Term) -> bool {
    let is_sign = |name: &str| SIGNS.iter().any(|given| given.sign() == name);
    goal.args().iter().any(|argument| matches!(argument, Term::Atom(name) if is_sign(name.name())))
}

impl Repl<'_> {
    pub(super) fn check(&mut self, text: &str) -> Next {
        let (checked, paint) = (self.session.checked_now(), self.console.paint);
        if text.is_empty() {
            let report = summary::checked(&checked, "the program", Reasons::AtPrompt, paint);
            return self.print_fitted(format!("{report}{}\n", paint.dim(&format!("  {LEGEND}"))));
        }
        let goal = self.session.read_goal(text);
        if goal.as_ref().is_ok_and(|read| read.term.operands(Symbol::COMMA).all(is_indicator)) {
            match self.predicates(text, false) {
                Ok(ids) => {
                    let first = checked.program.user_predicates().start;
                    let explained =
                        |id: &usize| explain::predicate(&checked, id - first, Effort::Thorough, paint);
                    return self.print_fitted(ids.iter().map(explained).collect::<Vec<_>>().join("\n"));
                }
                // A built-in without arguments is still a goal.
                Err(error) if self.session.goal_question(text).is_err() => return Err(error.into()),
                Err(_) => {}
            }
        }
        let question = self.session.goal_or_mode_question(text)?;
        if !question.is_mode && has_signs(&question.goal) {
            self.console.report("% this is read as a goal: in a mode, every argument is +, - or ?\n")?;
        }
        self.print_fitted(ruling::in_full(&checked, &checked.rule(&question, Effort::Thorough), paint))
    }

    /// The verdicts are about how a query runs by default, not in rational mode or under fair search.
    pub(super) fn warn_if_hopeless(&mut self, text: &str) -> std::io::Result<()> {
        let is_default = !self.settings.options.rational && !self.settings.options.fair;
        let Some(question) = self.session.goal_question(text).ok().filter(|_| is_default) else {
            return Ok(());
        };
        // A fault in the checker must not keep the query from running.
        let ruled = panics::caught(|| self.session.checked.rule(&question, Effort::Instant));
        match ruled {
            Ok(ruled) => self.console.diagnose(ruling::warning(&self.session.checked, &ruled).as_slice()),
            Err(error) => self.console.complain(&error),
        }
    }
}
