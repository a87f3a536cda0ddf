//! What the engine noticed during a query, as warnings.

use super::fault::describe;
use super::solution::Printer;
use crate::engine::{Fault, Limits};
use crate::syntax::diagnostic::Diagnostic;

pub const FAIR_SEARCH: &str = "depth-first search never reaches an answer that fair search finds; use --search fair, or `:set search fair`";

pub fn unread(fault: &Fault, printer: &Printer) -> Diagnostic {
    let error = describe(fault, printer);
    let warning =
        Diagnostic::warning(format!("a later element, which was not read, has an error: {}", error.message));
    Diagnostic { place: error.place, ..warning }
}

pub fn no_loop_closed(limits: &Limits) -> Diagnostic {
    let budget = limits.loop_search_steps;
    Diagnostic::warning(format!(
        "no loop closed within the budget of {budget} steps, so the query starts again and streams"
    ))
}

pub fn feedback() -> Diagnostic {
    Diagnostic::warning("these goals feed one another, so the query starts again and streams")
}

pub fn needs_cyclic_term() -> Diagnostic {
    Diagnostic::warning("the query failed on the occurs check: it needs a cyclic term")
        .with_help("rational mode allows those; use --rational, or `:set rational on`")
}

pub fn basic_cycles() -> Diagnostic {
    Diagnostic::warning("not every cycle was tried, so a longer one may still be an answer")
        .with_help("a coinductive goal accepts any cycle that it is given: put the goals that build it first")
}

pub fn cannot_start_again(is_rational: bool) -> Diagnostic {
    let error = Diagnostic::error(
        "this query would have to start again, but it has changed the database, read input or written what it would not write again",
    );
    error.with_help(match is_rational {
        true => "its loops do not close, so run it without rational mode",
        false => "name the predicate that does so in the program or the query, and its bindings are kept",
    })
}
