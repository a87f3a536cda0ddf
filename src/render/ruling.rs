//! The verdict on a goal or a mode, for people.

use super::shorten::shorten;
use super::source::source_lines;
use super::{Paint, harmless};
use crate::check::Question;
use crate::session::{Checked, Holds, Ruling};
use crate::syntax::Style;
use crate::syntax::diagnostic::Diagnostic;

const GOAL_DEPTH: usize = 30;
const MOST_PLACES: usize = 6;

pub fn short_text(checked: &Checked, question: &Question) -> String {
    let shortened = Question { goal: shorten(&question.goal, GOAL_DEPTH), ..question.clone() };
    checked.question_text(if question.is_mode { question } else { &shortened }, Style::SPACED)
}

/// What the ruling's summary is said of.
pub fn subject(checked: &Checked, ruling: &Ruling) -> String {
    short_text(checked, ruling.witness.as_ref().unwrap_or(&ruling.question))
}

/// The summary in a sentence of its own, which names the query only if the reader has not just seen it.
fn sentence(checked: &Checked, ruling: &Ruling) -> String {
    let subject = subject(checked, ruling);
    let is_known = subject == short_text(checked, &ruling.question);
    format!("{} {}.", if is_known { "It" } else { &subject }, ruling.summary)
}

/// The question and its two verdicts.
fn headline(checked: &Checked, ruling: &Ruling, paint: Paint) -> String {
    let word = |holds| match holds {
        Holds::Yes => paint.verdict("yes", Some(true)),
        Holds::Unknown => paint.verdict("unknown", None),
        // A stream is not meant to end.
        Holds::No if ruling.flows == Holds::Yes => "no".into(),
        Holds::No => paint.verdict("no", Some(false)),
    };
    let question = paint.bold(&harmless(&short_text(checked, &ruling.question)));
    // What ends without flowing has stalled.
    let how = if (ruling.ends, ruling.flows) == (Holds::Yes, Holds::No) { ", in an error" } else { "" };
    format!("{question}   ends: {}{how}   flows: {}\n", word(ruling.ends), word(ruling.flows))
}

/// The mend as a phrase. It starts with a verb, so its first letter is never part of a name.
fn mend(ruling: &Ruling) -> Option<String> {
    let mut letters = ruling.mend.as_ref()?.trim_end_matches('.').chars();
    Some(letters.next()?.to_lowercase().chain(letters).collect())
}

/// The verdicts, their reasons, the clauses concerned and the mend.
pub fn in_full(checked: &Checked, ruling: &Ruling, paint: Paint) -> String {
    let line = |text: &String| format!("  {}\n", harmless(text));
    let mut text = headline(checked, ruling, paint);
    // A bare "ends" would only repeat the headline.
    let says_more = ruling.flows != Holds::Yes || ruling.summary.contains(' ');
    text.extend(says_more.then(|| line(&sentence(checked, ruling))));
    text.extend(ruling.reasons.iter().map(line));
    text += &source_lines(&ruling.places.iter().take(MOST_PLACES).collect::<Vec<_>>(), paint);
    text.extend(mend(ruling).map(|mend| format!("  {} {}.\n", paint.bold("Mend:"), harmless(&mend))));
    text
}

/// For a query that is about to run, if it is proved to search for ever with nothing to show.
pub fn warning(ruling: &Ruling) -> Option<Diagnostic> {
    (ruling.ends == Holds::No && ruling.flows == Holds::No).then(|| Diagnostic {
        place: ruling.places.first().cloned(),
        help: mend(ruling),
        ..Diagnostic::warning(format!("this query {}", ruling.summary))
    })
}
