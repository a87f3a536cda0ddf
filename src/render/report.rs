//! The result of a check as plain data. Its serialised form is the JSON of `corecur check`.

use serde::Serialize;

use super::ruling::{question_text, summary};
use crate::check::Question;
use crate::program::Kind;
use crate::session::{Error, Session};
use crate::syntax::Style;
use crate::verdicts::{Checked, Effort, Holds, Observable, Ruling};

impl Session {
    /// The checker's verdicts on the whole program.
    pub fn check(&self) -> Report {
        Report::of(&self.checked)
    }

    /// Whether `goal` ends, and whether it flows. None of the program's effects is performed.
    ///
    /// ```
    /// use corecur::{Holds, Session};
    ///
    /// let mut session = Session::new();
    /// session.consult_text("stuck.pl", "next([X|Xs], [Y|Ys]) :- Y is X + 1, next(Xs, Ys).")?;
    /// assert_eq!(session.check_query("member(X, [a, b])")?.ends, Holds::Yes);
    /// assert_eq!(session.check_query("S = [0|T], next(T, T)")?.flows, Holds::No);
    /// assert!(session.check_query("no_such_predicate(X)").is_err());
    /// # Ok::<(), corecur::Error>(())
    /// ```
    pub fn check_query(&self, goal: &str) -> Result<QueryReport, Error> {
        let ruling = self.checked.rule(&self.goal_question(goal)?, Effort::Thorough);
        Ok(QueryReport::of(&self.checked, &ruling))
    }

    /// Like [`Session::check_query`], for every query of a form such as `append(+, ?, -)`. There `+` is any
    /// finite ground term, `-` a new variable and `?` any finite term.
    pub fn check_mode(&self, mode: &str) -> Result<QueryReport, Error> {
        let ruling = self.checked.rule(&self.mode_question(mode)?, Effort::Thorough);
        Ok(QueryReport::of(&self.checked, &ruling))
    }
}

/// The checker's verdicts on a program. `None` stands for unknown.
///
/// ```
/// use corecur::{Observable, Session};
///
/// let mut session = Session::new();
/// session.consult_text("loop.pl", "p(X) :- p(f(X)).")?;
/// let report = session.check();
/// assert_eq!((report.guarded, report.observable), (Some(false), Observable::No));
/// assert_eq!(report.witness.as_deref(), Some("p(A)"));
/// # Ok::<(), corecur::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The paper's GC3. It neither implies nor follows from `observable`.
    pub guarded: Option<bool>,
    /// The verdict to rely on.
    pub observable: Observable,
    /// The atom behind [`Observable::No`].
    pub witness: Option<String>,
    /// Whether some derivation seems to go on for ever. This is evidence, not a proof.
    pub live: Option<bool>,
    /// Observable and live.
    pub productive: Option<bool>,
    /// The coinductive invariants that GC3 found.
    pub invariants: Vec<Invariant>,
    /// One for each predicate that the program defines, in order.
    pub predicates: Vec<PredicateReport>,
    unguarded_loop: Option<Vec<LoopStep>>,
}

/// A part of a clause head that derivations both produce and consume.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Invariant {
    /// As `name/arity`.
    pub predicate: String,
    /// The clause's number within its predicate, from 0.
    pub clause: usize,
    /// The part itself.
    pub pattern: String,
    /// The argument numbers that lead to it, from 0.
    pub position: Vec<u32>,
}

/// The verdicts on one predicate. `guarded` and `live` are about its own recursion, and `observable`
/// also about all that it calls.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PredicateReport {
    /// As `name/arity`.
    pub predicate: String,
    /// Declared or inferred.
    pub kind: Kind,
    /// As [`Report::observable`].
    pub observable: Observable,
    /// As [`Report::live`].
    pub live: Option<bool>,
    /// As [`Report::guarded`].
    pub guarded: Option<bool>,
    /// As [`Report::productive`].
    pub productive: Option<bool>,
    /// As [`Report::witness`].
    pub witness: Option<String>,
    /// The weakest forms of call that were proved to end or flow.
    pub modes: Vec<QueryReport>,
}

/// The verdicts on one query, or on every query of a form.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct QueryReport {
    /// The goal or the mode.
    pub goal: String,
    /// It has finitely many results, and finds that out. An error counts as an end; reaching a limit does not.
    pub ends: Holds,
    /// Asking for the next result always returns, and no stream that it shows stalls.
    pub flows: Holds,
    /// A goal that can be run as it stands, and shows a [`Holds::No`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<String>,
    /// Why, in a sentence, with the line to look at.
    pub reason: String,
}

impl QueryReport {
    pub(crate) fn of(checked: &Checked, ruling: &Ruling) -> QueryReport {
        let subject =
            question_text(checked, ruling.witness.as_ref().unwrap_or(&ruling.question), Style::SPACED);
        let place = ruling.places.first().map(|place| format!(" ({})", place.file_and_line()));
        // A mode made of new variables can be its own witness, and is then written with the variables.
        let runnable = |witness: &Question| {
            question_text(checked, &Question { is_mode: false, ..witness.clone() }, Style::COMPACT)
        };
        QueryReport {
            goal: question_text(checked, &ruling.question, Style::COMPACT),
            ends: ruling.ends,
            flows: ruling.flows,
            witness: ruling.witness.as_ref().map(runnable),
            reason: format!("{subject} {}{}", summary(checked, ruling), place.unwrap_or_default()),
        }
    }
}

/// An atom on the way to an unguarded loop, with the line of the clause that gave it.
#[derive(Clone, Debug, Serialize)]
struct LoopStep {
    atom: String,
    line: Option<usize>,
    in_loop: bool,
}

impl Report {
    fn of(checked: &Checked) -> Report {
        let (analysis, all) = (&checked.analysis, 0..checked.predicates().len());
        analysis.deepen();
        let written = |atom| checked.writer(&[], Style::COMPACT, |writer| writer.whole_if_possible(atom));
        let of_predicate = |number: usize| {
            let (predicate, verdict) = (&checked.predicates()[number], checked.verdict(number));
            let modes = checked.overviews()[number].modes.iter();
            PredicateReport {
                predicate: predicate.functor.to_string(),
                kind: predicate.kind,
                observable: verdict.observable,
                live: verdict.live,
                guarded: verdict.guarded,
                productive: verdict.productive(),
                witness: checked.witness(number).map(written),
                modes: modes.map(|mode| QueryReport::of(checked, mode)).collect(),
            }
        };
        let predicates: Vec<PredicateReport> = all.clone().map(of_predicate).collect();
        let invariants = all.clone().flat_map(|number| analysis.invariants(number)).map(|invariant| {
            let clause = &analysis.horn.clauses[invariant.clause];
            Invariant {
                predicate: predicates[clause.predicate].predicate.clone(),
                clause: clause.number,
                pattern: checked.pattern(invariant, Style::COMPACT),
                position: invariant.position.to_vec(),
            }
        });
        let unguarded_loop =
            all.clone().find_map(|number| analysis.observation(number).unguarded.as_ref()).map(|found| {
                let steps = found.path.iter().enumerate().map(|(index, (atom, clause))| LoopStep {
                    atom: checked.writer(&[], Style::COMPACT, |writer| writer.show(atom)),
                    line: clause.map(|clause| analysis.horn.clauses[clause].source.place.line()),
                    in_loop: index >= found.start,
                });
                steps.collect()
            });
        let verdict = checked.verdict_on(all);
        Report {
            guarded: verdict.guarded,
            observable: verdict.observable,
            witness: predicates.iter().find_map(|predicate| predicate.witness.clone()),
            live: verdict.live,
            productive: verdict.productive(),
            invariants: invariants.collect(),
            predicates,
            unguarded_loop,
        }
    }
}
