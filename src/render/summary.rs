//! The report on a consult or a check: a line for each predicate, trouble first, and one for the paper's verdict.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::overview::{Category, OverviewRow};
use super::{Paint, counted, harmless, in_prose};
use crate::program::Unit;
use crate::verdicts::{Checked, Observable, Productivity};

const MOST_ROWS_ON_CONSULT: usize = 20;
/// A longer report on a consult keeps to its trouble, and to this many rows of that.
const MOST_TROUBLE_ON_CONSULT: usize = 10;
const MOST_NAMES: usize = 3;
const WIDEST_NAME_COLUMN: usize = 24;

/// Where the reader can ask for reasons.
#[derive(Clone, Copy, PartialEq)]
pub enum Reasons {
    AtPrompt,
    ByFlag,
    Below,
}

/// The report on consulting `unit`.
pub fn consulted(checked: &Checked, unit: &Unit, paint: Paint) -> String {
    let predicates = defined_in(checked, unit);
    let (mut rows, mut omitted) = rows(checked, &predicates);
    let is_summary = rows.len() > MOST_ROWS_ON_CONSULT;
    if is_summary {
        let troubled = rows.partition_point(|row| row.category <= Category::InDoubt);
        omitted.splice(0..0, rows.split_off(troubled.min(MOST_TROUBLE_ON_CONSULT)));
    }
    let rest = match is_summary {
        true => paint.dim(&format!("  {} :check lists them.", tally(&omitted, !rows.is_empty()))) + "\n",
        false => plain_ones(checked, &omitted),
    };
    let (headline, table) = (headline(&unit.name, unit.clauses.len(), paint), table(checked, &rows, paint));
    format!("{headline}\n{table}{rest}{}", productivity(checked, &predicates, Reasons::AtPrompt, paint))
}

/// The paper's verdict on `unit` in one line, which costs no verdicts on queries.
pub fn in_brief(checked: &Checked, unit: &Unit, paint: Paint) -> String {
    let verdict = checked.verdict_on(defined_in(checked, unit).into_iter());
    format!("{}, {}\n", headline(&unit.name, unit.clauses.len(), paint), papers_verdict(verdict))
}

/// The report on a whole program, called `name`.
pub fn checked(checked: &Checked, name: &str, reasons: Reasons, paint: Paint) -> String {
    let all: Vec<usize> = (0..checked.predicates().len()).collect();
    let clauses = checked.predicates().iter().map(|predicate| predicate.clauses.len()).sum();
    let (rows, plain) = rows(checked, &all);
    let body = table(checked, &rows, paint) + &plain_ones(checked, &plain);
    format!("{}\n{body}{}", headline(name, clauses, paint), productivity(checked, &all, reasons, paint))
}

/// A line for each of `predicates`, in their order.
pub fn of_predicates(checked: &Checked, predicates: impl Iterator<Item = usize>, paint: Paint) -> String {
    table(checked, &Vec::from_iter(predicates.map(|predicate| OverviewRow::of(checked, predicate))), paint)
}

fn defined_in(checked: &Checked, unit: &Unit) -> Vec<usize> {
    let is_defined_here = |&number: &usize| {
        let clauses = &checked.predicates()[number].clauses;
        clauses.first().into_iter().chain(clauses.last()).any(|clause| unit.holds(&clause.place))
    };
    (0..checked.predicates().len()).filter(is_defined_here).collect()
}

fn headline(name: &str, clauses: usize, paint: Paint) -> String {
    format!("{}: {}", paint.bold(&harmless(name)), counted(clauses, "clause"))
}

/// The rows that are worth a line, trouble first, and the plain ones.
fn rows(checked: &Checked, predicates: &[usize]) -> (Vec<OverviewRow>, Vec<OverviewRow>) {
    let mut rows: Vec<OverviewRow> =
        predicates.iter().map(|&predicate| OverviewRow::of(checked, predicate)).collect();
    rows.sort_by_key(|row| row.category);
    rows.into_iter().partition(|row| row.category < Category::Depends)
}

fn name_of(checked: &Checked, predicate: usize) -> String {
    harmless(&checked.predicates()[predicate].functor.to_string())
}

fn table(checked: &Checked, rows: &[OverviewRow], paint: Paint) -> String {
    let names: Vec<String> = rows.iter().map(|row| name_of(checked, row.predicate)).collect();
    let widest = names.iter().map(|name| name.width()).max().unwrap_or(0).min(WIDEST_NAME_COLUMN);
    let line = |(row, name): (&OverviewRow, &String)| {
        let coloured = match row.category {
            Category::Faulty => paint.verdict(name, Some(false)),
            Category::InDoubt => paint.verdict(name, None),
            Category::Depends | Category::Unexamined => name.clone(),
            _ => paint.verdict(name, Some(true)),
        };
        let gap = widest.saturating_sub(name.width());
        format!("  {coloured}{:gap$}  {}\n", "", harmless(&row.text))
    };
    rows.iter().zip(&names).map(line).collect()
}

/// `a/1, b/2, c/0 and 4 more`.
fn some_names(checked: &Checked, predicates: &[usize]) -> String {
    let shown = if predicates.len() == MOST_NAMES + 1 { MOST_NAMES + 1 } else { MOST_NAMES };
    let names = predicates.iter().take(shown).map(|&predicate| name_of(checked, predicate));
    let more = (predicates.len() > shown).then(|| format!("{} more", predicates.len() - shown));
    in_prose(names.chain(more))
}

/// A line for all of `rows` that say the same.
fn plain_ones(checked: &Checked, rows: &[OverviewRow]) -> String {
    let mut rows: Vec<&OverviewRow> = rows.iter().collect();
    rows.sort_by_key(|row| (row.category, &row.text));
    let line = |alike: &[&OverviewRow]| {
        let predicates: Vec<usize> = alike.iter().map(|row| row.predicate).collect();
        let text = OverviewRow::for_several(checked, predicates[0], predicates.len()).text;
        format!("  {} {}.\n", some_names(checked, &predicates), harmless(&text))
    };
    rows.chunk_by(|one, other| one.text == other.text).map(line).collect()
}

/// How many of `rows` stand how.
fn tally(rows: &[OverviewRow], follows_others: bool) -> String {
    let classes = [
        (&[Category::Faulty][..], "can stall or search for ever"),
        (&[Category::InDoubt], "in doubt"),
        (&[Category::Flows, Category::Transforms], "flowing"),
        (&[Category::Ends, Category::AlwaysEnds], "ending"),
        (&[Category::Depends], "decided only at run time"),
        (&[Category::Unexamined], "not examined"),
    ];
    let counts = classes.iter().filter_map(|(categories, words)| {
        let count = rows.iter().filter(|row| categories.contains(&row.category)).count();
        (count > 0).then(|| format!("{count} {words}"))
    });
    let noun = if follows_others { "more predicate" } else { "predicate" };
    format!("{}: {}.", counted(rows.len(), noun), counts.format(", "))
}

fn papers_verdict(verdict: Productivity) -> String {
    let guarded =
        verdict.guarded.map_or("guardedness unknown", |is| if is { "guarded" } else { "unguarded" });
    let outcome = match (verdict.observable, verdict.live) {
        (Observable::Yes, Some(true)) => "productive",
        (Observable::Yes, Some(false)) => "observable, not live",
        (Observable::Yes, None) => "observable, liveness unknown",
        (Observable::No, _) => "not observable",
        (Observable::Unknown, _) => "observability unknown",
    };
    let disagreement = match (verdict.guarded, verdict.observable) {
        (Some(true), Observable::No) => " (GC3 accepts it, but is wrong here)",
        (Some(false), Observable::Yes) => " (GC3 rejects it, but there is a proof)",
        _ => "",
    };
    format!("{guarded}, {outcome}{disagreement}")
}

/// The paper's verdict on `predicates`, and which of them it objects to.
fn productivity(checked: &Checked, predicates: &[usize], reasons: Reasons, paint: Paint) -> String {
    let verdict = checked.verdict_on(predicates.iter().copied());
    let mut blamed: Vec<usize> = predicates.to_vec();
    blamed.retain(|&predicate| {
        verdict.observable != Observable::Yes && checked.verdict(predicate).observable == verdict.observable
    });
    // A predicate that only calls one of these is not to blame.
    let is_recursive = |predicate: &usize| checked.analysis.components.recursive[*predicate];
    if blamed.iter().any(is_recursive) {
        blamed.retain(is_recursive);
    }
    let mut line = format!("  Productivity check: {}", papers_verdict(verdict));
    if let Some(&first) = blamed.first() {
        line += &format!(", in {}", some_names(checked, &blamed));
        line += &match reasons {
            Reasons::AtPrompt => format!(". :check {} says why", name_of(checked, first)),
            Reasons::ByFlag => ". --explain says why".into(),
            Reasons::Below => String::new(),
        };
    }
    paint.dim(&(line + ".")) + "\n"
}
