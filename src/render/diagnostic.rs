//! Errors and warnings, with the line that they are about.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use rustc_hash::FxHashMap;

use super::{Paint, counted, harmless};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;

/// Warnings beyond these would bury the verdict.
const MOST_WARNINGS: usize = 8;
/// A file with more errors than this is hardly Prolog.
const MOST_ERRORS: usize = 500;
/// How much of a long line is shown on each side of the place.
const CONTEXT: usize = 80;

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&render(self, Paint::PLAIN))
    }
}

/// The line around `place`, and the part of it to underline.
fn excerpt(place: &Place) -> (String, std::ops::Range<usize>) {
    let (before, rest) = place.source.text.split_at(place.span.start);
    let mut before: Vec<char> = before.chars().rev().take_while(|&c| c != '\n').take(CONTEXT + 1).collect();
    let mut after: Vec<char> = rest.chars().take_while(|&c| c != '\n').take(CONTEXT + 1).collect();
    for side in [&mut before, &mut after] {
        side.get_mut(CONTEXT).into_iter().for_each(|last| *last = '…');
    }
    let (before, after) =
        (harmless(&before.iter().rev().collect::<String>()), harmless(&after.iter().collect::<String>()));
    let marked: usize = after.chars().zip(place.text().chars()).map(|(c, _)| c.len_utf8()).sum();
    (format!("{before}{after}"), before.len()..before.len() + marked)
}

pub fn render(diagnostic: &Diagnostic, paint: Paint) -> String {
    let level = if diagnostic.is_error { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(harmless(&diagnostic.message)));
    let mut columns = None;
    if let Some(place) = &diagnostic.place {
        let ((line, marked), name) = (excerpt(place), harmless(&place.source.name));
        let position = |column: usize| format!("{name}:{}:{column}", place.line());
        columns = Some((position(line[..marked.start].chars().count() + 1), position(place.column())));
        let snippet = Snippet::source(line).line_start(place.line()).path(name);
        group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
    }
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(harmless(help)));
    }
    let text =
        if paint.0 { Renderer::styled() } else { Renderer::plain() }.term_width(4 * CONTEXT).render(&[group]);
    // The renderer counts columns in the excerpt, which for a long line is not where the line starts.
    match columns {
        Some((in_excerpt, in_line)) if in_excerpt != in_line => text.replacen(&in_excerpt, &in_line, 1),
        Some(_) => text,
        // Without a snippet, the gutter above a help line is an empty line.
        None if let Some((title, rest)) = text.split_once('\n').filter(|_| diagnostic.help.is_some()) => {
            format!("{title}\n{}", rest.split_once('\n').map_or("", |(_, help)| help))
        }
        None => text,
    }
}

/// All errors, or the first warnings of each kind, each ending in a new line.
pub fn render_all(diagnostics: &[Diagnostic], paint: Paint) -> String {
    let has_errors = diagnostics.iter().any(|found| found.is_error);
    let (most, noun) = if has_errors { (MOST_ERRORS, "more error") } else { (MOST_WARNINGS, "more warning") };
    let mut of_kind: FxHashMap<_, usize> = FxHashMap::default();
    let is_shown = |found: &&Diagnostic| {
        let count = of_kind.entry(found.kind).or_default();
        *count += 1;
        has_errors || *count <= MOST_WARNINGS / 2 || diagnostics.len() <= MOST_WARNINGS
    };
    let shown: Vec<String> =
        diagnostics.iter().filter(is_shown).take(most).map(|found| render(found, paint) + "\n").collect();
    match diagnostics.len() - shown.len() {
        0 => shown.concat(),
        omitted => format!("{}… and {}\n", shown.concat(), counted(omitted, noun)),
    }
}
