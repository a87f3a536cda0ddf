//! The pages of `docs/reference`, which `:help NAME` quotes.
//!
//! An entry is a table row that starts with its ways of calling, each in backquotes: `append(?A, ?B, ?AB)`,
//! `nl`, `?X = ?Y`, `\+ :Goal`, or `digits(?Codes)//` for a grammar rule.

use crate::program::{nearest, unsupported_feature};
use crate::render::Paint;

macro_rules! pages {
    ($($name:literal)*) => { &[$(include_str!(concat!("../../../docs/reference/", $name, ".md")),)*] };
}

const PAGES: &[&str] = pages!(
    "control" "terms" "arithmetic" "text" "output" "lists" "streams"
    "solutions" "structures" "grammars" "system"
    "database" "delays" "tabling" "input" "loading" "testing"
);

struct Entry {
    /// The title of its page.
    family: &'static str,
    calls: Vec<Synopsis>,
    meaning: String,
}

struct Synopsis {
    text: String,
    name: String,
    arity: usize,
    is_grammar_rule: bool,
}

impl Synopsis {
    fn read(text: &str) -> Synopsis {
        let text = text.replace("\\|", "|");
        let bare = text.trim_start_matches(":- ").trim_end_matches('.');
        let (bare, is_grammar_rule) = bare.strip_suffix("//").map_or((bare, false), |rule| (rule, true));
        let (name, arity) = match (&outermost(bare, ' ')[..], bare.split_once('(')) {
            (&[_, operator, _], _) => (operator, 2),
            (&[operator, _, ..], _) => (operator, 1),
            (_, Some((name, arguments))) => (name, outermost(arguments, ',').len()),
            _ => (bare, 0),
        };
        let (name, arity) = (name.to_owned(), arity + if is_grammar_rule { 2 } else { 0 });
        Synopsis { text, name, arity, is_grammar_rule }
    }

    /// Whether `wanted` is its name, or its `name/arity` or `name//arity`.
    fn answers_to(&self, wanted: &str) -> bool {
        let Some(rest) = wanted.strip_prefix(&self.name) else { return false };
        rest.is_empty()
            || rest == format!("/{}", self.arity)
            || self.is_grammar_rule && rest == format!("//{}", self.arity - 2)
    }
}

/// `text`, split at each `separator` that is outside all brackets.
fn outermost(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth == 0 && c == separator
    };
    text.split(is_separator).collect()
}

fn entry(family: &'static str, row: &str) -> Option<Entry> {
    let (calls, meaning) = row.strip_prefix("| `")?.split_once(" | ")?;
    let meaning = without_links(meaning.trim_end_matches([' ', '|'])).replace("\\|", "|");
    Some(Entry { family, calls: calls.split('`').step_by(2).map(Synopsis::read).collect(), meaning })
}

/// `[words](page.md)` becomes `words`.
fn without_links(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once("](")
        && let Some(((start, words), (_, rest))) = before.rsplit_once('[').zip(after.split_once(')'))
    {
        plain.extend([start, words]);
        text = rest;
    }
    plain + text
}

fn entries() -> impl Iterator<Item = Entry> {
    PAGES.iter().flat_map(|page| {
        let family = page.lines().next().unwrap_or_default().trim_start_matches("# ");
        page.lines().filter_map(move |row| entry(family, row))
    })
}

/// What the reference says of `name` or `name/arity`, or else why it says nothing.
pub fn help(wanted: &str, paint: Paint) -> Result<String, String> {
    let wanted = &wanted.replace(['(', ')', '\'', ' '], "");
    let mut text = String::new();
    for Entry { family, calls, meaning } in entries() {
        if calls.iter().any(|call| call.answers_to(wanted)) {
            let calls: Vec<String> = calls.iter().map(|call| paint.bold(&call.text)).collect();
            text += &format!("{}\n    {meaning} {}\n", calls.join("\n"), paint.dim(&format!("({family})")));
        }
    }
    if !text.is_empty() {
        return Ok(text);
    }
    let name = match wanted.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('/') {
        Some(name) => name.strip_suffix('/').filter(|rule| !rule.is_empty()).unwrap_or(name),
        None => wanted,
    };
    let calls: Vec<Synopsis> = entries().flat_map(|entry| entry.calls).collect();
    let near = nearest(name, calls.iter().map(|call| (call.name.as_str(), call)));
    let advice = match (unsupported_feature(name), near) {
        (Some(feature), _) => format!(": corecur does not support {feature}"),
        (_, Some(Synopsis { name, arity, .. })) => format!("; did you mean {name}/{arity}?"),
        _ => "; for a predicate of your own, use :list or :check".to_owned(),
    };
    Err(format!("the reference has no entry for {wanted}{advice}"))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::program::{Builtin, Pack, is_control, is_private};
    use crate::session::Session;
    use crate::term::Functor;

    /// Closures, which have one entry for all their arities.
    const VARIADIC: [&str; 3] = [">>", "\\", "^"];

    fn exports() -> impl Iterator<Item = Functor> {
        Pack::all().iter().flat_map(Pack::exports).copied().filter(|export| !is_private(*export))
    }

    fn provided() -> BTreeSet<(&'static str, u32)> {
        Session::new().checked.program.callable().chain(exports()).map(Functor::spelling).collect()
    }

    /// What the tables with the heading `Predicate` name.
    fn described() -> Vec<Functor> {
        let tables = PAGES.iter().flat_map(|page| page.split("| Predicate |").skip(1));
        let rows = tables.flat_map(|table| table.lines().take_while(|row| !row.is_empty()));
        let calls = rows.filter_map(|row| entry("", row)).flat_map(|entry| entry.calls);
        calls.map(|call| Functor::named(&call.name, call.arity)).collect()
    }

    #[test]
    fn every_predicate_has_an_entry() {
        let mut missing = provided();
        for functor in described() {
            missing.remove(&functor.spelling());
        }
        missing.retain(|(name, _)| !VARIADIC.contains(name));
        assert!(missing.is_empty(), "docs/reference lacks {missing:?}");
    }

    #[test]
    fn every_entry_names_a_predicate() {
        let (provided, mut unknown) = (provided(), described());
        unknown.retain(|&functor| !is_control(functor) && !provided.contains(&functor.spelling()));
        let unknown: Vec<_> = unknown.into_iter().map(Functor::spelling).collect();
        assert!(unknown.is_empty(), "docs/reference has {unknown:?}, which cannot be called");
    }

    #[test]
    fn every_page_is_in_the_binary() {
        let pages = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference")).unwrap();
        assert_eq!(pages.count(), PAGES.len());
    }

    #[test]
    fn no_predicate_is_provided_twice_or_called_unsupported() {
        let (library, mut seen) = (Session::new(), BTreeSet::new());
        let common = library.checked.program.predicates.iter().map(|predicate| predicate.functor);
        let mut all: Vec<_> = common.chain(Builtin::all()).chain(exports()).map(Functor::spelling).collect();
        all.retain(|&spelling| !seen.insert(spelling) || unsupported_feature(spelling.0).is_some());
        assert!(all.is_empty(), "{all:?}");
    }
}
