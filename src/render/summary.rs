//! The report on a consult or a check: a line for the file, and one for each predicate.

use unicode_width::UnicodeWidthStr;

use super::{Paint, counted, harmless, in_prose};
use crate::check::{Finding, UnguardedLoop};
use crate::program::{Kind, Unit};
use crate::session::{Checked, Observable, Verdict};
use crate::syntax::Style;
use crate::syntax::source::Place;

const MOST_LINES_ON_CONSULT: usize = 16;
const MOST_LOOPS_ON_CONSULT: usize = 2;
const MOST_PATTERNS: usize = 3;
const MOST_PATH_ATOMS: usize = 12;

/// The report on consulting `unit`. It lists only what is recursive or in doubt.
pub fn consulted(checked: &Checked, unit: &Unit, paint: Paint) -> String {
    let is_defined_here = |&number: &usize| {
        let clauses = &checked.predicates()[number].clauses;
        clauses.first().into_iter().chain(clauses.last()).any(|clause| unit.holds(&clause.place))
    };
    let mut predicates: Vec<usize> = (0..checked.predicates().len()).filter(is_defined_here).collect();
    let mut text =
        headline(&unit.name, unit.clauses.len(), checked.verdict_on(predicates.iter().copied()), paint);
    let is_coinductive = |number: usize| checked.predicates()[number].kind == Kind::Coinductive;
    predicates.retain(|&number| checked.analysis.components.recursive[number] || is_coinductive(number));
    let omitted = predicates.len().saturating_sub(MOST_LINES_ON_CONSULT);
    if omitted > 0 {
        predicates.sort_by_key(|&number| !is_coinductive(number));
        predicates.truncate(MOST_LINES_ON_CONSULT);
    }
    text += &table(checked, &predicates, paint);
    if omitted > 0 {
        text += &paint.dim(&format!("  … and {omitted} more; a check lists them all\n"));
    }
    predicates
        .retain(|&number| is_coinductive(number) && checked.verdict(number).observable != Observable::Yes);
    text + &loops(checked, &predicates, paint).take(MOST_LOOPS_ON_CONSULT).collect::<String>()
}

/// The report on a whole program, called `name`.
pub fn checked(checked: &Checked, name: &str, paint: Paint) -> String {
    let all: Vec<usize> = (0..checked.predicates().len()).collect();
    let clauses = checked.predicates().iter().map(|predicate| predicate.clauses.len()).sum();
    headline(name, clauses, checked.verdict_on(all.iter().copied()), paint) + &table(checked, &all, paint)
}

fn headline(name: &str, clauses: usize, verdict: Verdict, paint: Paint) -> String {
    let guarded = verdict
        .guarded
        .map_or("guardedness unknown", |guarded| if guarded { "guarded" } else { "unguarded" });
    let (outcome, holds) = match (verdict.observable, verdict.live) {
        (Observable::Yes, Some(true)) => ("productive", Some(true)),
        (Observable::Yes, Some(false)) => ("observable, not live", Some(true)),
        (Observable::Yes, None) => ("observable, liveness unknown", Some(true)),
        (Observable::No, _) => ("not observable", Some(false)),
        (Observable::Unknown, _) => ("observability unknown", None),
    };
    let disagreement = match (verdict.guarded, verdict.observable) {
        (Some(true), Observable::No) => " (GC3 accepts it, but is wrong here)",
        (Some(false), Observable::Yes) => " (GC3 rejects it, but there is a proof)",
        _ => "",
    };
    let (name, clauses) = (paint.bold(&harmless(name)), counted(clauses, "clause"));
    format!(
        "{name}: {clauses}, {}, {}{disagreement}\n",
        paint.verdict(guarded, verdict.guarded),
        paint.verdict(outcome, holds)
    )
}

pub fn table(checked: &Checked, predicates: &[usize], paint: Paint) -> String {
    let names: Vec<String> =
        predicates.iter().map(|&number| checked.predicates()[number].functor.to_string()).collect();
    let widest = names.iter().map(|name| name.width()).max().unwrap_or(0).min(24);
    let row = |(&number, name): (&usize, &String)| {
        let (gap, kind) = (widest.saturating_sub(name.width()), kind_name(checked.predicates()[number].kind));
        format!("  {name}{:gap$}  {kind:11}  {}\n", "", finding(checked, number, paint))
    };
    predicates.iter().zip(&names).map(row).collect()
}

pub fn kind_name(kind: Kind) -> &'static str {
    if kind == Kind::Coinductive { "coinductive" } else { "inductive" }
}

fn finding(checked: &Checked, predicate: usize, paint: Paint) -> String {
    let (verdict, kind) = (checked.verdict(predicate), checked.predicates()[predicate].kind);
    let as_in_prolog = if kind == Kind::Inductive { "; runs as in Prolog" } else { "" };
    match (checked.analysis.finding(predicate), verdict.live) {
        (Finding::Finite(_), live) => {
            let what = match live {
                _ if !checked.analysis.components.recursive[predicate] => "observable, not recursive".into(),
                Some(true) => products(
                    checked,
                    predicate,
                    if kind == Kind::Coinductive { "produces" } else { "can produce" },
                ),
                Some(false) => "observable; every derivation ends".into(),
                None => "observable".into(),
            };
            what + if verdict.guarded == Some(false) { " (proved, although unguarded)" } else { "" }
        }
        (Finding::Infinite(_), _) => {
            let witness = checked
                .witness(predicate)
                .map(|atom| checked.show(&super::shorten::shorten(atom, 20)))
                .unwrap_or_default();
            let label = if kind == Kind::Coinductive {
                paint.verdict("not productive", Some(false))
            } else {
                "not observable".into()
            };
            format!("{label}: {witness} rewrites for ever{as_in_prolog}")
        }
        _ => format!(
            "{}: {}{as_in_prolog}",
            paint.verdict("unknown", None),
            checked.doubt(predicate).unwrap_or_default()
        ),
    }
}

/// `produces [N|T] in argument 2`: one pattern for each argument that has an invariant.
fn products(checked: &Checked, predicate: usize, verb: &str) -> String {
    let mut invariants = checked.outermost_invariants(predicate);
    invariants.sort_by_key(|invariant| invariant.position[0]);
    invariants.dedup_by_key(|invariant| invariant.position[0]);
    let described = invariants.iter().take(MOST_PATTERNS).map(|invariant| {
        format!("{} in argument {}", checked.pattern(invariant, Style::SPACED), invariant.position[0] + 1)
    });
    let described: Vec<String> =
        described.chain((invariants.len() > MOST_PATTERNS).then(|| "more".into())).collect();
    if described.is_empty() { "productive".into() } else { format!("{verb} {}", in_prose(&described)) }
}

/// The unguarded loops in the recursions of `predicates`, each once.
pub fn loops(checked: &Checked, predicates: &[usize], paint: Paint) -> impl Iterator<Item = String> {
    let mut seen = rustc_hash::FxHashSet::default();
    let firsts =
        predicates.iter().filter(move |&&number| seen.insert(checked.analysis.components.of[number]));
    firsts.filter_map(move |&number| {
        let found = checked.analysis.observation(number).unguarded.as_ref()?;
        Some(format!(
            "  unguarded loop in {}:\n{}",
            checked.predicates()[number].functor,
            unguarded_path(checked, found, paint)
        ))
    })
}

fn unguarded_path(checked: &Checked, found: &UnguardedLoop, paint: Paint) -> String {
    let (mut text, mut places) = (String::new(), Vec::new());
    for (index, (atom, clause)) in
        found.path.iter().enumerate().skip(found.path.len().saturating_sub(MOST_PATH_ATOMS))
    {
        let place = clause.map(|clause| &checked.analysis.horn.clauses[clause].source.place);
        let remark = match index {
            _ if index == found.start => ": the loop starts",
            _ if index + 1 == found.path.len() => ": it comes round, and no constructor was removed",
            _ => "",
        };
        text += &rewriting_step(&checked.show(atom), place, remark, paint);
        places.extend(place);
    }
    text + &source_lines(&places, paint)
}

/// One atom of a sequence, with the clause that it came from.
pub fn rewriting_step(atom: &str, by: Option<&Place>, remark: &str, paint: Paint) -> String {
    match by {
        Some(place) => format!("    → {atom}   {}\n", paint.dim(&format!("line {}{remark}", place.line()))),
        None => format!("      {atom}\n"),
    }
}

/// The clauses at `places` as they were written, each once.
pub fn source_lines(places: &[&Place], paint: Paint) -> String {
    let mut text = String::new();
    for (index, place) in places.iter().enumerate() {
        if places[..index]
            .iter()
            .any(|earlier| earlier.span == place.span && earlier.source.name == place.source.name)
        {
            continue;
        }
        for (line, number) in place.text().lines().take(MOST_PATH_ATOMS).zip(place.line()..) {
            let shown: String = line.chars().take(160).collect();
            let margin = paint.dim(&format!("{}:{number} |", harmless(&place.source.name)));
            text += &format!(
                "    {margin} {}{}\n",
                harmless(&shown),
                if shown.len() < line.len() { "…" } else { "" }
            );
        }
    }
    text
}
