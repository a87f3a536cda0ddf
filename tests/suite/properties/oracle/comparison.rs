//! Whether the engine and the reference did the same.

use std::collections::BTreeSet;

use crate::properties::engine::{Ending, Transcript};
use crate::properties::term::Term;

#[derive(Clone, Copy)]
pub enum Comparison {
    /// The answers in order, and what is written between them.
    Exact,
    DistinctAnswers,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Disagreement {
    Panic,
    Hang,
    UnexpectedError,
    WrongAnswer,
    MissingAnswer,
    OrderOrRepetition,
    Ending,
    Output,
}

/// Each variable becomes `_`, since how it is written is not specified.
fn without_variable_names(text: &str) -> String {
    let name = |piece: &str| {
        let is_variable = piece.starts_with(|c: char| c == '_' || c.is_uppercase());
        if is_variable { format!("_{}", piece.trim_start_matches(is_in_name)) } else { piece.into() }
    };
    text.split_inclusive(|c| !is_in_name(c)).map(name).collect()
}

fn is_in_name(c: char) -> bool {
    c == '_' || c.is_alphanumeric()
}

impl Comparison {
    /// The part of `run` that is compared.
    pub fn describe(self, run: &Transcript) -> String {
        match self {
            Comparison::Exact => {
                format!("{:?}, then {:?}, writing {:?}", run.answers, run.ending, run.output)
            }
            Comparison::DistinctAnswers => {
                format!("{:?}, then {:?}", BTreeSet::from_iter(&run.answers), run.ending)
            }
        }
    }

    pub fn of(self, expected: &Transcript, found: &Transcript) -> Option<Disagreement> {
        let [due, given] = [expected, found].map(|run| run.answers.iter().collect::<BTreeSet<_>>());
        let [due_text, written] = [expected, found].map(|run| without_variable_names(&run.output.join(";")));
        let is_exact = matches!(self, Comparison::Exact);
        // A pending goal that holds as it is need not be stepped for the instances that it also has.
        let is_covered = |answer: &&String| {
            let covers = |general: &&String| {
                Term::parse(general).matches(&Term::parse(answer), &mut Default::default())
            };
            !is_exact && given.iter().any(covers)
        };
        Some(match (&expected.ending, &found.ending) {
            (_, Ending::Panic(_)) => Disagreement::Panic,
            (_, Ending::Hang) => Disagreement::Hang,
            (Ending::Exhausted, Ending::Error(_)) => Disagreement::UnexpectedError,
            _ if !given.is_subset(&due) => Disagreement::WrongAnswer,
            _ if !due.difference(&given).all(is_covered) => Disagreement::MissingAnswer,
            _ if is_exact && expected.answers != found.answers => Disagreement::OrderOrRepetition,
            (Ending::Error(_), Ending::Exhausted) | (_, Ending::TooManyResults) => Disagreement::Ending,
            _ if due_text != written => return is_exact.then_some(Disagreement::Output),
            _ => return None,
        })
    }
}
