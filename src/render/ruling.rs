//! The verdict on a goal or a mode, for people.

use super::summary::source_lines;
use super::{Paint, harmless};
use crate::session::{Checked, Holds, Ruling};
use crate::syntax::Style;

/// The verdicts, their reasons, the clauses concerned and the mend.
pub fn in_full(checked: &Checked, ruling: &Ruling, paint: Paint) -> String {
    let word = |holds| match holds {
        Holds::Yes => paint.verdict("yes", Some(true)),
        Holds::Unknown => paint.verdict("unknown", None),
        Holds::No => paint.verdict("no", Some(false)),
    };
    let text = |question| harmless(&checked.question_text(question, Style::SPACED));
    let mut lines = format!(
        "{}: ends {}, flows {}\n  {} {}\n",
        paint.bold(&text(&ruling.question)),
        word(ruling.ends),
        word(ruling.flows),
        text(ruling.witness.as_ref().unwrap_or(&ruling.question)),
        harmless(&ruling.summary)
    );
    lines.extend(ruling.reasons.iter().map(|reason| format!("  {}\n", harmless(reason))));
    lines += &source_lines(&ruling.places.iter().collect::<Vec<_>>(), paint);
    lines.extend(ruling.mend.iter().map(|mend| format!("  {}\n", harmless(mend))));
    lines
}
