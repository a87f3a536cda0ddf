//! Results, withdrawals and traced steps in plain words.

use anstyle::AnsiColor::{Blue, Green, Magenta, Red, Yellow};

use super::shorten::shorten;
use super::{Paint, in_prose};
use crate::engine::{Shortcut, Traced};
use crate::session::{Answer, Printer, Solution};
use crate::syntax::{Style, TooLong, is_symbolic};
use crate::term::Term;

/// How the terms of a result are written: whole, or shortened.
pub type Write<'w> = &'w dyn Fn(&Term, Style) -> Result<String, TooLong>;

/// `X = 1, Y = 2` with `sign` in place of `=`.
pub fn equations(
    equations: &[(u32, Term)],
    sign: &str,
    printer: &Printer,
    write: Write<'_>,
) -> Result<String, TooLong> {
    let mut text = String::new();
    for (variable, value) in equations {
        let (comma, name) = (if text.is_empty() { "" } else { ", " }, printer.names.name(*variable));
        text.extend([comma, &name, " ", sign, " ", &write(value, Printer::VALUE)?]);
    }
    Ok(if text.is_empty() { "true".into() } else { text })
}

/// A result with all of its bindings, or an approximation with `only_mgu`.
pub fn solution(
    solution: &Solution,
    only_mgu: bool,
    write: Write<'_>,
    paint: Paint,
) -> Result<String, TooLong> {
    match solution {
        Solution::Answer(found) => answer(found, write, paint),
        Solution::Approximation(next) if only_mgu => {
            equations(&next.mgu.equations, "↦", &next.mgu.printer, write)
        }
        Solution::Approximation(next) => equations(&next.bindings.equations, "=", &next.mgu.printer, write),
    }
}

/// An answer ends in a full stop, which sets it apart from an approximation.
fn answer(answer: &Answer, write: Write<'_>, paint: Paint) -> Result<String, TooLong> {
    let printer = &answer.bindings.printer;
    let mut text = equations(&answer.bindings.equations, "=", printer, write)?;
    text += if text.ends_with(|c: char| c.is_ascii() && is_symbolic(c)) { " ." } else { "." };
    if !answer.pending.is_empty() {
        let goals = answer.pending.iter().map(|goal| printer.show(&shorten(goal, 12), Style::SPACED));
        let more = answer.pending_count - answer.pending.len();
        let goals = in_prose(goals.chain((more > 0).then(|| format!("{more} more"))));
        let these =
            if answer.pending_count == 1 { "this pending goal holds" } else { "these pending goals hold" };
        text.extend(["\n", &paint.dim(&format!("% provided that {these}: {goals}"))]);
    }
    for lemma in &answer.lemmas {
        text.extend(["\n", &paint.dim(&format!("% by the lemma {lemma}."))]);
    }
    if let Some(functor) = answer.uncertified {
        let remark = format!("% rests on a loop through {functor}, which is not known to be productive");
        text.extend(["\n", &paint.colour(&remark, Yellow)]);
    } else if answer.closes_loop {
        text.extend(["\n", &paint.dim("% rests on a loop that is certified as productive")]);
    }
    Ok(text + &undecided(&answer.undecided, paint))
}

/// A comment for each sentence, each starting a new line.
pub fn undecided(sentences: &[String], paint: Paint) -> String {
    let comment = |sentence| paint.colour(&format!("% undecided: {sentence}"), Yellow);
    sentences.iter().flat_map(|sentence| ["\n".to_owned(), comment(sentence)]).collect()
}

/// Follows which approximations stand, to say when backtracking takes some back.
#[derive(Default)]
pub struct Standing {
    /// The indices of the current branch as ranges, oldest first. A long stream is one range.
    branch: Vec<std::ops::RangeInclusive<u64>>,
    /// Those up to this index led to an answer, so they were right.
    confirmed: u64,
    pub has_seen_approximation: bool,
}

impl Standing {
    /// Takes in the next result, and says what it withdraws.
    pub fn note(&mut self, solution: &Solution, paint: Paint) -> Option<String> {
        let withdrawal = self.withdraw_after(solution.refines(), paint);
        match (solution, self.branch.last_mut()) {
            (Solution::Answer(answer), _) => self.confirmed = self.confirmed.max(answer.refines),
            (Solution::Approximation(next), Some(last)) if last.end() + 1 == next.index => {
                *last = *last.start()..=next.index
            }
            (Solution::Approximation(next), _) => self.branch.push(next.index..=next.index),
        }
        self.has_seen_approximation |= matches!(solution, Solution::Approximation(_));
        withdrawal
    }

    pub fn withdraw_after(&mut self, kept: u64, paint: Paint) -> Option<String> {
        let mut count = 0;
        while let Some(last) = self.branch.pop_if(|last| *last.end() > kept) {
            count += last.end().saturating_sub(kept.max(self.confirmed).max(last.start() - 1));
            self.branch.extend((*last.start() <= kept).then(|| *last.start()..=kept));
        }
        let which =
            if count == 1 { "approximation is".into() } else { format!("{count} approximations are") };
        (count > 0).then(|| paint.colour(&format!("% backtracking: the last {which} withdrawn"), Yellow))
    }
}

pub fn exhausted(has_answered: bool, paint: Paint) -> String {
    if has_answered { paint.dim("% no more answers") } else { paint.colour("false.", Red) }
}

pub fn traced(step: &Traced, printer: &Printer, paint: Paint) -> String {
    let show = |term: &Term, style| printer.show(&shorten(term, 8), style);
    let (label, colour, goal, detail) = match step {
        Traced::Step { goal, clause, mgu } if mgu.is_empty() => {
            ("rewriting", Blue, goal, format!("clause {clause}"))
        }
        Traced::Step { goal, clause, mgu } => {
            let mgu = equations(mgu, "↦", printer, &|term, style| Ok(show(term, style))).unwrap_or_default();
            ("substitution", Magenta, goal, format!("clause {clause}, {mgu}"))
        }
        Traced::Pending(goal) => ("pending", Yellow, goal, String::new()),
        Traced::Shortcut(goal, Shortcut::Loop) => ("loop closed", Green, goal, String::new()),
        Traced::Shortcut(goal, Shortcut::Proved) => ("known", Green, goal, String::new()),
        Traced::Shortcut(goal, Shortcut::Lemma(_)) => ("lemma", Green, goal, String::new()),
    };
    let (label, goal) = (paint.colour(&format!("{label:12}"), colour), show(goal, Style::SPACED));
    format!("  {label} {goal}  {}", paint.dim(&detail)).trim_end().to_owned()
}
