//! What is known of one predicate, in a line.

use super::in_prose;
use super::ruling::{short_text, subject};
use crate::check::Given;
use crate::program::Kind;
use crate::session::{Checked, Holds, Ruling};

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
            (_, Some(rate)) => (Standing::Transforms, rate.clone()),
            (Some(Ruling { rests_on: Some(what), .. }), _) => {
                (Standing::Depends, format!("depends on {what}"))
            }
            (Some(trouble), _) if trouble.is_generator => {
                (Standing::Flows, format!("{} {}", subject(checked, trouble), trouble.summary))
            }
            (Some(trouble), _) => (Standing::InDoubt, of_trouble(checked, predicate, trouble)),
            _ if modes.is_empty() => (Standing::Unexamined, "was not examined within the budget".into()),
            _ if !modes.iter().any(ends) || is_stream && !modes.iter().all(ends) => {
                (Standing::Flows, of_modes(checked, modes))
            }
            _ if !checked.analysis.components.recursive[predicate] && modes.iter().any(is_general) => {
                (Standing::AlwaysEnds, "always ends".into())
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
    format!("{} {}{}", subject(checked, trouble), trouble.summary, place.unwrap_or_default())
}

/// `app(+, ?, ?) and app(?, ?, +) end`.
fn of_modes(checked: &Checked, modes: &[Ruling]) -> String {
    let phrase = |alike: &[Ruling]| {
        let forms: Vec<String> = alike.iter().map(|mode| short_text(checked, &mode.question)).collect();
        let summary = &alike[0].summary;
        let verb = ["ends", "flows"].into_iter().find(|verb| summary.starts_with(verb));
        match verb.filter(|_| alike.len() > 1) {
            Some(verb) => {
                format!("{} {}", in_prose(&forms), summary.replacen(verb, &verb[..verb.len() - 1], 1))
            }
            None => format!("{} {summary}", forms.join(" or ")),
        }
    };
    let shown = modes[..modes.len().min(MOST_MODES)].chunk_by(|one, other| one.summary == other.summary);
    let more = (modes.len() > MOST_MODES).then(|| super::counted(modes.len() - MOST_MODES, "more mode"));
    shown.map(phrase).chain(more).collect::<Vec<_>>().join("; ")
}
