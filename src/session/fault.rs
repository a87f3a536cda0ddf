//! Run-time errors in plain words.

use super::solution::Printer;
use crate::engine::{Cause, Fault};
use crate::program::unknown_predicate;
use crate::syntax::Style;
use crate::syntax::diagnostic::Diagnostic;
use crate::term::{Functor, Symbol, Term};

pub fn describe(fault: &Fault, printer: &Printer) -> Diagnostic {
    let (problem, culprit) = match &fault.cause {
        Cause::Limit(message) | Cause::LeftRecursion(message) => (message.clone(), None),
        Cause::Stall(stall) => (stall.to_string(), None),
        Cause::Uncaught(ball) => describe_ball(ball, printer),
    };
    let Some((predicate, number, place)) = &fault.clause else { return Diagnostic::error(problem) };
    if matches!(fault.cause, Cause::Stall(_)) {
        return Diagnostic::error(problem).at(place);
    }
    let message = format!("{problem} (in clause {number} of {predicate}, {})", place.file_and_line());
    let call = culprit.map(|culprit| printer.program.place_of_call(culprit, place));
    Diagnostic::error(message).at(call.as_ref().unwrap_or(place))
}

fn indicated(indicator: &Term) -> Option<Functor> {
    let (module, indicator) = match indicator.parts()? {
        (Symbol::COLON, [Term::Atom(module), inner]) => (Some(*module), inner),
        _ => (None, indicator),
    };
    let (Symbol::SLASH, [Term::Atom(name), Term::Int(arity)]) = indicator.parts()? else { return None };
    let name = module.map_or(*name, |module| name.within(module));
    Some(Functor { name, arity: u32::try_from(*arity).ok()? })
}

/// The message, and the predicate to point at. A cyclic ball comes as `@(Ball, Cycles)`.
fn describe_ball(ball: &Term, printer: &Printer) -> (String, Option<Functor>) {
    let is_definition = |cycle: &&Term| matches!(cycle.parts(), Some((Symbol::UNIFY, [Term::Var(_), _])));
    if let ("@", [acyclic, cycles]) = ball.spelt()
        && let (cycles, _) = cycles.elements()
        && !cycles.is_empty()
        && cycles.iter().all(is_definition)
    {
        let (problem, culprit) = describe_acyclic_ball(acyclic, printer);
        let definitions: Vec<String> =
            cycles.iter().map(|cycle| printer.show(cycle, Style::SPACED)).collect();
        return (format!("{problem}, where {}", definitions.join(", ")), culprit);
    }
    describe_acyclic_ball(ball, printer)
}

fn describe_acyclic_ball(ball: &Term, printer: &Printer) -> (String, Option<Functor>) {
    let show = |term: &Term| printer.show(term, Style::SPACED);
    let unhandled = || (format!("unhandled exception: {}", show(ball)), None);
    let Some((Symbol::ERROR, [formal, context])) = ball.parts() else { return unhandled() };
    let Some((kind, args)) = formal.parts() else { return unhandled() };
    let words = |term: &Term| match term {
        Term::Atom(name) => {
            name.name().chars().map(|c| if c == '_' || c.is_control() { ' ' } else { c }).collect()
        }
        _ => show(term),
    };
    let first = args.first().map(words).unwrap_or_default();
    let problem = match (kind.name(), first.as_str(), args) {
        ("existence_error", "procedure", [_, indicator]) => {
            return indicated(indicator).map_or_else(unhandled, |unknown| {
                (unknown_predicate(&printer.program, unknown), Some(unknown))
            });
        }
        ("existence_error", "matching rule", [_, goal]) => {
            return (format!("no rule matches {}", show(goal)), None);
        }
        ("assertion_error", _, [_, goal]) => format!("the assertion {} has failed", show(goal)),
        ("determinism_error", _, [goal, _, found, _]) if show(found) == "nondet" => {
            format!("{} left a choice point, although it was to be deterministic", show(goal))
        }
        ("determinism_error", _, [goal, ..]) => format!("{} failed, although it was to succeed", show(goal)),
        ("existence_error", "format character", [_, directive]) => match words(directive).trim() {
            "" => "the template ends in ~".into(),
            directive => format!("unknown directive ~{directive}"),
        },
        ("existence_error", "argument", [_, position, term]) => {
            format!("{} has no argument {}", show(term), show(position))
        }
        ("existence_error", "source sink", [_, file]) => format!("cannot find the file {}", show(file)),
        ("permission_error", "open", [_, kind, file]) if words(kind) == "source sink" => {
            format!("no permission to open the file {}", show(file))
        }
        ("io_error", _, [_, _]) if let [_, why @ (Term::Atom(_) | Term::Text(_))] = context.args() => {
            format!("cannot {first}: {}", show(why).trim_matches(['\'', '"']))
        }
        ("syntax_error", "end of file", [_]) => "syntax error: the input ends inside a term".into(),
        ("existence_error", _, [_, culprit]) => format!("there is no {first} {}", show(culprit)),
        ("permission_error", _, [_, kind, culprit]) => {
            format!("no permission to {first} {} {}", words(kind), show(culprit))
        }
        ("format_argument_type", _, [_, culprit]) => format!("~{first} cannot format {}", show(culprit)),
        ("uninstantiation_error", _, [culprit]) => format!("expected a variable, found {}", show(culprit)),
        ("instantiation_error", _, []) => "arguments are not sufficiently instantiated".into(),
        ("type_error", "[]", [_, culprit]) => {
            format!("type error: only a text of one character has a value, found {}", show(culprit))
        }
        ("type_error", "evaluable", [_, culprit]) => {
            format!("type error: {} is not an arithmetic function", show(culprit))
        }
        ("type_error", _, [_, culprit]) => format!("type error: expected {first}, found {}", show(culprit)),
        ("domain_error", _, [_, culprit]) => {
            format!("domain error: expected {first}, found {}", show(culprit))
        }
        ("evaluation_error", "zero divisor", _) => "division by zero".into(),
        ("evaluation_error", "undefined", _) => "the result is undefined".into(),
        ("syntax_error", _, [_]) => format!("syntax error: {first}"),
        ("representation_error", "acyclic term", [_]) => "a cyclic term cannot be stored".into(),
        ("representation_error", _, [_]) => format!("a value does not fit in {}", show(&args[0])),
        ("evaluation_error" | "format", _, [_]) => first,
        _ => return unhandled(),
    };
    match context.args().first().and_then(indicated) {
        Some(builtin) => (format!("{builtin}: {problem}"), Some(builtin)),
        None => (problem, None),
    }
}
