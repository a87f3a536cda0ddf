//! The verdict on a goal or a mode, for people.

mod reasons;
mod stall;
mod summary;

use super::shorten::shorten;
use super::source::source_lines;
use super::{Paint, harmless};
use crate::check::Question;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::{Style, quote_atom};
use crate::verdicts::{Checked, Holds, Ruling, Summary};

pub use summary::{summary, summary_of_several};

const GOAL_DEPTH: usize = 30;
const MOST_PLACES: usize = 6;

/// The whole text of `question`, which reads back as the same goal or mode.
pub fn question_text(checked: &Checked, question: &Question, style: Style) -> String {
    let Some(functor) = question.goal.functor().filter(|_| question.is_mode) else {
        return checked.writer(&question.names, style, |writer| writer.whole_if_possible(&question.goal));
    };
    let signs: Vec<&str> = question.given.iter().map(|given| given.sign()).collect();
    match (quote_atom(functor.name.name()), &signs[..]) {
        (name, []) => name,
        (name, _) => format!("{name}({})", signs.join(if style.spaced { ", " } else { "," })),
    }
}

pub fn short_text(checked: &Checked, question: &Question) -> String {
    let shortened = Question { goal: shorten(&question.goal, GOAL_DEPTH), ..question.clone() };
    question_text(checked, if question.is_mode { question } else { &shortened }, Style::SPACED)
}

/// What the ruling's summary is said of.
fn subject(checked: &Checked, ruling: &Ruling) -> String {
    short_text(checked, ruling.witness.as_ref().unwrap_or(&ruling.question))
}

/// The summary after its subject.
pub fn statement(checked: &Checked, ruling: &Ruling) -> String {
    format!("{} {}", subject(checked, ruling), summary(checked, ruling))
}

/// The summary in a sentence of its own, which names the query only if the reader has not just seen it.
fn sentence(checked: &Checked, ruling: &Ruling) -> String {
    let subject = subject(checked, ruling);
    let is_known = subject == short_text(checked, &ruling.question);
    format!("{} {}.", if is_known { "It" } else { &subject }, summary(checked, ruling))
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

/// The verdicts, their reasons, the clauses concerned and the mend.
pub fn in_full(checked: &Checked, ruling: &Ruling, paint: Paint) -> String {
    let line = |text: String| format!("  {}\n", harmless(&text));
    let mut text = headline(checked, ruling, paint);
    // A bare "ends" would only repeat the headline.
    let is_bare = matches!(ruling.summary, Summary::Flows | Summary::Ends { on_integers: false, .. });
    text.extend((ruling.flows != Holds::Yes || !is_bare).then(|| line(sentence(checked, ruling))));
    text.extend(ruling.reasons.iter().map(|reason| line(reasons::sentence(checked, reason))));
    text += &source_lines(&ruling.places.iter().take(MOST_PLACES).collect::<Vec<_>>(), paint);
    let mend = ruling.mend.as_ref().map(|mend| reasons::mend(checked, mend));
    text.extend(mend.map(|mend| format!("  {} {}.\n", paint.bold("Mend:"), harmless(&mend))));
    text
}

/// For a query that is about to run, if it is proved to search for ever with nothing to show.
pub fn warning(checked: &Checked, ruling: &Ruling) -> Option<Diagnostic> {
    (ruling.ends == Holds::No && ruling.flows == Holds::No).then(|| Diagnostic {
        place: ruling.places.first().cloned(),
        help: ruling.mend.as_ref().map(|mend| reasons::mend(checked, mend)),
        ..Diagnostic::warning(format!("this query {}", summary(checked, ruling)))
    })
}
