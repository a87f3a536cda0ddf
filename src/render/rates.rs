//! A goal's rate, in a sentence or in a few words.

use itertools::Itertools;

use super::{arguments, in_prose};
use crate::check::flow::Part;
use crate::check::flow::system::{ANY_DEPTH, ClauseCopy, Subject, Test};
use crate::program::is_private;
use crate::syntax::Style;
use crate::term::{Symbol, Term};
use crate::verdicts::{Actor, Checked, Condition, NetworkGoal, Rate, Yield};

/// The library's helpers are named after the predicates that they serve.
pub fn name(actor: Actor) -> String {
    let Some(functor) = actor else { return "the query".into() };
    let served = functor.name.name().trim_start_matches('$').rsplit(':').next().unwrap_or_default();
    if is_private(functor) { format!("the library's {served}") } else { functor.to_string() }
}

/// What is tested, as `even/1` or `X mod P =:= 0`.
fn subject(checked: &Checked, condition: &Condition) -> Option<String> {
    let Test { subject, site, .. } = condition.test.as_ref()?;
    match (subject, site) {
        (Subject::Call(functor) | Subject::Adds(functor), _) => Some(functor.to_string()),
        (Subject::Builtin(goal), Some(ClauseCopy { clause, base }))
            if goal.variables().all(|own| (*base..base + clause.names.len() as u32).contains(&own)) =>
        {
            let written = goal.map_variables(|variable| Term::Var(variable - base));
            Some(checked.writer(&clause.names, Style::SPACED, |writer| writer.show(&written)))
        }
        (Subject::Builtin(goal), _) if goal.functor()?.name == Symbol::CALL => Some("its test".into()),
        (Subject::Builtin(goal), _) => Some(goal.functor()?.to_string()),
        (Subject::Head, _) => None,
    }
}

/// As "even/1 holds".
pub fn condition(checked: &Checked, condition: &Condition) -> String {
    match subject(checked, condition).zip(condition.test.as_ref()) {
        Some((adder, Test { subject: Subject::Adds(_), .. })) => format!("{adder} adds an element"),
        Some((subject, _)) if condition.deals => format!("{subject} both holds and fails"),
        Some((subject, test)) => format!("{subject} {}", if test.holds { "holds" } else { "fails" }),
        None => format!("{} gives an element", name(condition.filter)),
    }
}

/// As "two elements of argument 1 and one of each of arguments 2 and 3".
fn counted(counts: &[i64], positions: &[usize], noun: &str) -> String {
    in_prose(counts.iter().copied().filter(|&count| count > 0).unique().enumerate().map(|(index, count)| {
        let alike: Vec<usize> =
            counts.iter().zip(positions).filter(|own| *own.0 == count).map(|own| *own.1).collect();
        let word = ["one", "two", "three", "four", "five", "six"].get(count as usize - 1);
        let word = word.map_or(count.to_string(), |&word| word.to_owned());
        let noun = if index == 0 { noun } else { "" };
        let s = if count > 1 && !noun.is_empty() { "s" } else { "" };
        format!("{word}{noun}{s} of {}{}", if alike.len() > 1 { "each of " } else { "" }, arguments(&alike))
    }))
}

/// What follows the name of its predicate in a sentence.
pub fn in_full(checked: &Checked, Rate { inputs, outputs, gives }: &Rate) -> String {
    let source = if inputs.is_empty() { String::new() } else { format!(" from {}", arguments(inputs)) };
    match gives {
        Yield::Ratio { given, taken, varies } => {
            let (given, taken) = (counted(given, outputs, " element"), counted(taken, inputs, ""));
            format!("builds {}{given} from {taken}", if *varies { "at least " } else { "" })
        }
        Yield::Filtered(own) => {
            let how_often = match subject(checked, own) {
                Some(test) if outputs.len() > 1 => format!("as {test} decides"),
                Some(_) => format!("as often as {}", condition(checked, own)),
                None => "as its data decides".into(),
            };
            format!("builds {}{source}, {how_often}", arguments(outputs))
        }
        Yield::Endless => format!("keeps building {}{source}", arguments(outputs)),
    }
}

/// As "1 for 2".
pub fn in_brief(checked: &Checked, goal: &NetworkGoal) -> String {
    let counts = |all: &[i64]| {
        in_prose(all[..if all.iter().all_equal() { 1 } else { all.len() }].iter().map(i64::to_string))
    };
    match (&goal.node.part, goal.rate.as_ref().map(|rate| &rate.gives)) {
        (_, Some(Yield::Ratio { given, taken, varies })) => {
            format!("{}{} for {}", if *varies { "at least " } else { "" }, counts(given), counts(taken))
        }
        (_, Some(Yield::Filtered(Condition { test: None, .. }))) => "may give nothing".into(),
        (_, Some(Yield::Filtered(own))) => {
            format!("depends on {}", subject(checked, own).unwrap_or("the data".into()))
        }
        (_, Some(Yield::Endless)) => "endless".into(),
        (Part::Call(_), _) => "rate unknown".into(),
        (Part::Tie(cells @ 0..), _) => format!("{cells} at once"),
        (Part::Tie(cells), _) if -cells < ANY_DEPTH => format!("drops {}", -cells),
        (Part::Tie(_), _) => "drops some".into(),
        (Part::Reader, _) => "reads".into(),
    }
}
