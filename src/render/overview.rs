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
pub enum Category {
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

pub struct OverviewRow {
    pub predicate: usize,
    pub category: Category,
    /// From `Category::Depends` on, it follows the predicate's name in a sentence.
    pub text: String,
}

impl OverviewRow {
    pub fn of(checked: &Checked, predicate: usize) -> OverviewRow {
        OverviewRow::for_several(checked, predicate, 1)
    }

    /// With its text said of `count` predicates like this one.
    pub fn for_several(checked: &Checked, predicate: usize, count: usize) -> OverviewRow {
        let (s, was) = if count == 1 { ("s", "was") } else { ("", "were") };
        let overview = &checked.overviews()[predicate];
        let (modes, ends) = (&overview.modes, |mode: &Ruling| mode.ends == Holds::Yes);
        let is_general = |mode: &Ruling| mode.question.given.iter().all(|&given| given == Given::Anything);
        let is_stream = checked.predicates()[predicate].kind == Kind::Coinductive;
        let (category, text) = match (&overview.trouble, &overview.rate) {
            (Some(trouble), None) if !modes.is_empty() => (
                Category::Ends,
                format!("{}, but {}", of_modes(checked, modes), of_trouble(checked, predicate, trouble)),
            ),
            (Some(trouble), _) if trouble.flows == Holds::No => {
                (Category::Faulty, of_trouble(checked, predicate, trouble))
            }
            (_, Some(rate)) => (Category::Transforms, rates::in_full(checked, rate)),
            (Some(trouble), _) if let Some(what) = trouble.summary.rests_on() => {
                (Category::Depends, format!("depend{s} on {what}"))
            }
            (Some(own @ Ruling { summary: Summary::Generates, .. }), _) => {
                (Category::Flows, statement(checked, own))
            }
            (Some(trouble), _) => (Category::InDoubt, of_trouble(checked, predicate, trouble)),
            _ if modes.is_empty() => (Category::Unexamined, format!("{was} not examined within the budget")),
            _ if !modes.iter().any(ends) || is_stream && !modes.iter().all(ends) => {
                (Category::Flows, of_modes(checked, modes))
            }
            _ if !checked.analysis.components.recursive[predicate] && modes.iter().any(is_general) => {
                (Category::AlwaysEnds, format!("always end{s}"))
            }
            _ => (Category::Ends, of_modes(checked, modes)),
        };
        OverviewRow { predicate, category, text }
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
