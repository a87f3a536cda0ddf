//! The reasons behind the paper's verdicts: what shrinks, or what rewrites for ever and how to mend it.

use itertools::Itertools;

use super::source::source_lines;
use super::{Paint, in_prose};
use crate::check::certificate::{Evidence, Measure, ProofStep, TermNorm};
use crate::check::{Finding, LIVENESS_DEPTH, UnguardedLoop};
use crate::program::{Builtin, Kind, Origin};
use crate::syntax::source::Place;
use crate::syntax::{Style, quote_atom};
use crate::term::{Functor, Term};
use crate::verdicts::{Checked, Observable};

const STEPS_SHOWN: usize = 4;
const MOST_ITEMS: usize = 6;
const MOST_PATH_ATOMS: usize = 12;

pub fn explain(checked: &Checked, predicate: usize, paint: Paint) -> String {
    let (own, verdict) = (&checked.predicates()[predicate], checked.verdict(predicate));
    let unknown = paint.verdict("Unknown", None);
    let mut text = match checked.analysis.finding(predicate) {
        Finding::Finite(proof) => {
            format!("  {}: {}\n", paint.verdict("Observable", Some(true)), what_shrinks(proof))
        }
        Finding::Infinite(witnesses) => what_loops(checked, witnesses[0], own.kind, paint),
        Finding::Opaque(place) => {
            let what = match checked.analysis.feature_at(place) {
                Some(feature) => format!("rewriting knows nothing of {feature}"),
                None => "it reaches a call whose target shows only at run time".into(),
            };
            format!("  {unknown}: {what}.\n{}", source_lines(&[place], paint))
        }
        Finding::Undecided => format!("  {unknown}: no proof and no witness was found within the budget.\n"),
    };
    if !checked.analysis.components.recursive[predicate] {
        return text;
    }
    text += match (verdict.guarded, verdict.observable) {
        (Some(true), Observable::No) => {
            "  Guarded: GC3 accepts its recursion. That is not enough, as the witness shows.\n"
        }
        (Some(true), _) => "  Guarded: every loop that GC3 meets removes a constructor.\n",
        (Some(false), Observable::Yes) => {
            "  Unguarded: GC3 rejects it for this loop, but the proof above holds all the same.\n"
        }
        (Some(false), _) => "  Unguarded: GC3 rejects it for this loop.\n",
        (None, _) if checked.analysis.horn.predicates[predicate].feature.is_some() => "",
        (None, _) => "  GC3 ran out of budget before it had a verdict.\n",
    };
    let unguarded = checked.analysis.observation(predicate).unguarded.as_ref();
    text.extend(unguarded.map(|found| unguarded_path(checked, found, paint)));
    for invariant in checked.outermost_invariants(predicate).into_iter().take(MOST_ITEMS) {
        let (clause, argument) =
            (checked.analysis.horn.clauses[invariant.clause].number + 1, invariant.position[0] + 1);
        let part = checked.pattern(invariant, Style::SPACED);
        text +=
            &format!("  Invariant: clause {clause} produces and consumes {part} in argument {argument}.\n");
    }
    text + &match verdict.live {
        Some(true) => {
            format!("  Live: a derivation repeats itself or passes {LIVENESS_DEPTH} substitution steps.\n")
        }
        Some(false) if checked.analysis.observation(predicate).guarded_transition => {
            "  Not live: GC3 finds a repeated invariant, but every derivation ends.\n".into()
        }
        Some(false) => "  Not live: no derivation keeps producing.\n".into(),
        None => "  Whether it is live is unknown.\n".into(),
    }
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
fn rewriting_step(atom: &str, by: Option<&Place>, remark: &str, paint: Paint) -> String {
    match by {
        Some(place) => format!("    → {atom}   {}\n", paint.dim(&format!("line {}{remark}", place.line()))),
        None => format!("      {atom}\n"),
    }
}

fn what_shrinks(proof: &[ProofStep]) -> String {
    let reason = |step: &ProofStep| match step {
        ProofStep::Rank(measures) => Some(format!("{} shrinks", measured(measures))),
        ProofStep::SizeChange(_) => {
            Some("some argument shrinks on every cycle, though not always the same one".into())
        }
        ProofStep::Unfold => Some("steps are taken two at a time".into()),
        ProofStep::Split(_) => None,
    };
    let reasons: Vec<String> = proof.iter().filter_map(reason).dedup().collect();
    match &reasons[..] {
        [] if proof.is_empty() => "it is not recursive, and all that it calls is observable.".into(),
        [] => "none of its calls can be rewritten by a clause that leads back to that call.".into(),
        [only] if proof.len() == 1 && matches!(proof[0], ProofStep::Rank(_)) => {
            format!("{only} at every recursive call.")
        }
        [only] => format!("wherever calls can follow one another for ever, {only}."),
        _ => format!("{}.", reasons[..reasons.len().min(MOST_ITEMS)].join("; for the remaining calls, ")),
    }
}

fn measured(measures: &[(Functor, Measure)]) -> String {
    let describe = |measure: &Measure| {
        let numbers =
            measure.positions.iter().map(|position| position.iter().map(|index| index + 1).join("."));
        let places = in_prose(numbers.map(|numbers| format!("argument {numbers}")));
        match measure.norm {
            TermNorm::Size if measure.positions.len() == 1 => format!("the size of {places}"),
            TermNorm::Size => format!("the total size of {places}"),
            TermNorm::Spine(u32::MAX) => format!("the length of {places}"),
            TermNorm::Spine(index) => format!("the depth of {places} along branch {}", index + 1),
            TermNorm::Count(name) => format!("the number of {} in {places}", quote_atom(name.name())),
        }
    };
    match measures {
        [(_, first), rest @ ..] if rest.iter().all(|(_, other)| other == first) => describe(first),
        _ => {
            let each =
                measures.iter().map(|(functor, measure)| format!("{} in {functor}", describe(measure)));
            each.take(MOST_ITEMS).join(", which becomes ") + ","
        }
    }
}

fn what_loops(checked: &Checked, witness: usize, kind: Kind, paint: Paint) -> String {
    let (analysis, horn) = (&checked.analysis, &checked.analysis.horn);
    let witnesses = &analysis.observability.witnesses;
    let atom = checked.show(&witnesses[witness].atom);
    let mut text = format!("  {}: {atom} rewrites for ever.\n", paint.verdict("Not observable", Some(false)));
    text += &rewriting_step(&atom, None, "", paint);
    let place_of = |rule: usize| &horn.clauses[horn.rules[rule].clause].source.place;
    let mut places = Vec::new();
    for (rule, atom) in analysis.witness_steps(witness, STEPS_SHOWN) {
        text += &rewriting_step(&checked.show(&atom), Some(place_of(rule)), "", paint);
        places.push(place_of(rule));
    }
    let mut evidence = &witnesses[witness].evidence;
    while let Evidence::Reaches { witness, .. } = evidence {
        evidence = &witnesses[*witness].evidence;
    }
    let advice = match evidence {
        Evidence::Loop(path) => {
            places.extend(path.iter().take(MOST_ITEMS).map(|&rule| place_of(rule as usize)));
            mend(checked, path, kind)
        }
        _ => "No atom ever comes back: a counter runs down, and starts again from higher up.".into(),
    };
    format!("{text}    → …\n{}  {advice}\n", source_lines(&places, paint))
}

/// What is wrong with the loop through the rules `path`, and what would mend it.
fn mend(checked: &Checked, path: &[u32], kind: Kind) -> String {
    let horn = &checked.analysis.horn;
    let removes_constructor = |&rule: &u32| {
        let (head, goal) = (horn.head_of(rule as usize), &horn.rules[rule as usize].goal);
        let wraps = |outer: &Term| {
            !outer.is_var() && goal.args().iter().filter_map(Term::as_var).any(|inner| outer.mentions(inner))
        };
        head.args().iter().any(wraps)
    };
    if path.iter().any(removes_constructor) {
        let steps = super::counted(path.len(), "step");
        return format!(
            "What these clauses take apart is built up again, so the loop of {steps} comes round."
        );
    }
    let rule = &horn.rules[path[path.len() - 1] as usize];
    let (clause, program) = (&horn.clauses[rule.clause].source, &checked.program);
    let is_arithmetic = |builtin: Builtin| builtin == Builtin::Is || builtin.is_comparison();
    let body = program.lower(&clause.body, Origin::User);
    let counts = body.calls().filter_map(|call| call.builtin()).any(is_arithmetic);
    let call = checked.writer(&clause.names, Style::SPACED, |writer| writer.show(&rule.goal));
    let builds_in_body =
        checked.predicates().get(horn.clauses[rule.clause].predicate).is_some_and(|own| own.builds_in_body());
    let cure = match kind {
        Kind::Coinductive if builds_in_body => {
            "Its constructor is in a branch, or after a cut or an effect, so it cannot be moved into the head.\n  \
             It still streams. To have it certified, write a clause for each case with the constructor in its head."
        }
        Kind::Inductive if counts => {
            "Rewriting does not look into arithmetic, so a query may end all the same."
        }
        Kind::Inductive => "Whether it ends when it is run depends on its other goals, as in Prolog.",
        Kind::Coinductive => {
            "To mend it, let the head produce something around an argument of the call, as in p([X|T]) :- p(T)."
        }
    };
    format!("No constructor guards the call {call}.\n  {cure}")
}
