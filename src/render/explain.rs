//! All that is known of one predicate, with the reasons.

use super::{Paint, arguments, harmless, productivity, rates, ruling};
use crate::check::parsed_list;
use crate::program::{Kind, Predicate, positions};
use crate::verdicts::{Checked, Effort, Holds, Ruling, natural_call};

/// How it runs, the verdicts on its queries, and the paper's. With more `effort`, what a consult left open
/// is tried again.
pub fn predicate(checked: &Checked, predicate: usize, effort: Effort, paint: Paint) -> String {
    let (own, overview) = (&checked.predicates()[predicate], &checked.overviews()[predicate]);
    let why = match (own.kind, &own.declared_at) {
        (_, Some(_)) => " by declaration",
        (Kind::Coinductive, None) => ", as its recursion has no way out",
        (Kind::Inductive, None) => "",
    };
    let name = paint.bold(&harmless(&own.functor.to_string()));
    let mut text = format!("{name} is {}{why}.", kind_name(own.kind));
    let rate = overview.rate.as_ref().map(|rate| rates::in_full(checked, rate));
    text.extend(rate.or_else(|| direction(own)).map(|what| format!(" It {}.", harmless(&what))));
    text += "\n";
    let open = match &overview.trouble {
        Some(trouble) => Some(trouble.question.clone()).filter(|_| trouble.flows == Holds::Unknown),
        None => overview.is_skipped.then(|| natural_call(own)),
    };
    let retried = open.filter(|_| effort == Effort::Thorough).map(|open| checked.rule(&open, effort));
    let rulings: Vec<&Ruling> =
        retried.iter().chain(&overview.trouble).take(1).chain(&overview.modes).collect();
    if rulings.is_empty() && overview.is_skipped {
        let mode = ruling::short_text(checked, &natural_call(own));
        text +=
            &format!("  Its queries were not examined within the budget. Ask about {}.\n", harmless(&mode));
    }
    text.extend(rulings.iter().map(|found| indented(&ruling::in_full(checked, found, paint))));
    text + &format!("  {}\n", paint.bold("Productivity check"))
        + &indented(&productivity::explain(checked, predicate, paint))
}

pub fn kind_name(kind: Kind) -> &'static str {
    if kind == Kind::Coinductive { "coinductive" } else { "inductive" }
}

fn indented(text: &str) -> String {
    text.split_inclusive('\n').map(|line| format!("  {line}")).collect()
}

/// `reads arguments 1 and 2, and builds argument 3`. Facts have no direction.
fn direction(predicate: &Predicate) -> Option<String> {
    if let Some(list) = parsed_list(predicate) {
        return Some(format!("parses argument {}, and leaves the rest in argument {}", list + 1, list + 2));
    }
    let named =
        |verb, set| (set != 0).then(|| format!("{verb} {}", arguments(&Vec::from_iter(positions(set)))));
    let parts = [named("reads", predicate.reads()), named("builds", predicate.modes.builds)];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    (predicate.is_recursive && !parts.is_empty()).then(|| parts.join(", and "))
}
