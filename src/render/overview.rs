//! What is known of one predicate, in a line.

use itertools::Itertools;

use super::ruling::{short_text, statement, summary, summary_of_several};
use super::{in_prose, rates};
use crate::check::Given;
use crate::program::Kind;
use crate::verdicts::{Checked, Holds, Ruling, Summary};

const MOST_MODES: usize = 3;

/// In the order of the report.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Faulty,
    InDoubt,
    Flows,
    Transforms,
    Ends,
    /// The verdict depends on something that its clauses do not show.
    Depends,
    Unexamined,
    /// It is not recursive and ends however it is called, as facts do.
    AlwaysEnds,
}

pub struct Row {
    pub predicate: usize,
    pub standing: Standing,
    /// From `Standing::Depends` on, it follows the predicate's name in a sentence.
    pub text: String,
}

impl Row {
    pub fn of(checked: &Checked, predicate: usize) -> Row {
        Row::for_several(checked, predicate, 1)
    }

    /// With its text said of `count` predicates like this one.
    pub fn for_several(checked: &Checked, predicate: usize, count: usize) -> Row {
        let (s, was) = if count == 1 { ("s", "was") } else { ("", "were") };
        let overview = &checked.overviews()[predicate];
        let (modes, ends) = (&overview.modes, |mode: &Ruling| mode.ends == Holds::Yes);
        let is_general = |mode: &Ruling| mode.question.given.iter().all(|&given| given == Given::Anything);
        let is_stream = checked.predicates()[predicate].kind == Kind::Coinductive;
        let (standing, text) = match (&overview.trouble, &overview.rate) {
            (Some(trouble), None) if !modes.is_empty() => (
                Standing::Ends,
                format!("{}, but {}", of_modes(checked, modes), of_trouble(checked, predicate, trouble)),
            ),
            (Some(trouble), _) if trouble.flows == Holds::No => {
                (Standing::Faulty, of_trouble(checked, predicate, trouble))
            }
            (_, Some(rate)) => (Standing::Transforms, rates::in_full(checked, rate)),
            (Some(trouble), _) if let Some(what) = trouble.summary.rests_on() => {
                (Standing::Depends, format!("depend{s} on {what}"))
            }
            (Some(own @ Ruling { summary: Summary::Generates, .. }), _) => {
                (Standing::Flows, statement(checked, own))
            }
            (Some(trouble), _) => (Standing::InDoubt, of_trouble(checked, predicate, trouble)),
            _ if modes.is_empty() => (Standing::Unexamined, format!("{was} not examined within the budget")),
            _ if !modes.iter().any(ends) || is_stream && !modes.iter().all(ends) => {
                (Standing::Flows, of_modes(checked, modes))
            }
            _ if !checked.analysis.components.recursive[predicate] && modes.iter().any(is_general) => {
                (Standing::AlwaysEnds, format!("always end{s}"))
            }
            _ => (Standing::Ends, of_modes(checked, modes)),
        };
        Row { predicate, standing, text }
    }
}

fn of_trouble(checked: &Checked, predicate: usize, trouble: &Ruling) -> String {
    let own_file = checked.predicates()[predicate].clauses.first().map(|clause| &clause.place.source.name);
    let place = trouble.places.first().map(|place| match Some(&place.source.name) == own_file {
        true => format!(" (line {})", place.line()),
        false => format!(" ({})", place.file_and_line()),
    });
    statement(checked, trouble) + &place.unwrap_or_default()
}

/// `app(+, ?, ?) and app(?, ?, +) end`.
fn of_modes(checked: &Checked, modes: &[Ruling]) -> String {
    let phrase = |alike: &[Ruling]| {
        let forms = in_prose(alike.iter().map(|mode| short_text(checked, &mode.question)));
        format!("{forms} {}", summary_of_several(checked, &alike[0], alike.len()))
    };
    let shown = modes[..modes.len().min(MOST_MODES)]
        .chunk_by(|one, other| summary(checked, one) == summary(checked, other));
    let more = (modes.len() > MOST_MODES).then(|| super::counted(modes.len() - MOST_MODES, "more mode"));
    shown.map(phrase).chain(more).join("; ")
}
