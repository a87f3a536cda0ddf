//! What a finding says to the user.

use super::rates;
use crate::check::flow::system::{Doubt, DoubtKind, Form, Site, Subject, Test};
use crate::check::flow::{self, Fate, Filter, Finding};
use crate::check::{Question, Work};
use crate::program::{Origin, Predicate, is_private};
use crate::session::Checked;
use crate::session::verdicts::ruling::UNKNOWN_GOAL;
use crate::session::verdicts::{Holds, Ruling};
use crate::syntax::Style;
use crate::syntax::source::Place;
use crate::term::{Functor, Term};

const MOST_NAMED: usize = 3;
const MOST_RATES: usize = 8;

pub fn predicate<'c>(checked: &'c Checked, form: &Form) -> Option<&'c Predicate> {
    form.pattern.predicate.map(|id| &*checked.program.predicates[id])
}

pub fn name(checked: &Checked, form: &Form) -> String {
    predicate(checked, form).map_or("the query".into(), |predicate| public_name(predicate.functor))
}

/// The library's helpers are named after the predicates that they serve.
fn public_name(functor: Functor) -> String {
    let name = functor.name.name().trim_start_matches('$');
    match is_private(functor) {
        true => format!("the library's {}", name.rsplit(':').next().unwrap_or(name)),
        false => functor.to_string(),
    }
}

/// The clause that recurs, or else the last.
pub fn place(checked: &Checked, form: &Form) -> Option<Place> {
    let predicate = predicate(checked, form).filter(|predicate| predicate.origin == Origin::User)?;
    let rule = predicate.clauses.iter().rfind(|clause| clause.body != Term::TRUE);
    rule.or(predicate.clauses.last()).map(|clause| clause.place.clone())
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

pub fn distinct(items: impl Iterator<Item = String>) -> Vec<String> {
    items.fold(Vec::new(), |mut all, item| {
        all.extend((!all.contains(&item)).then_some(item));
        all
    })
}

/// What is tested, as `even/1` or `X mod P =:= 0`.
pub fn subject(checked: &Checked, test: &Test) -> Option<String> {
    match (&test.subject, &test.site) {
        (Subject::Call(functor) | Subject::Adds(functor), _) => Some(functor.to_string()),
        (Subject::Builtin(goal), Some(Site { clause, base }))
            if goal
                .variables()
                .all(|variable| (*base..base + clause.names.len() as u32).contains(&variable)) =>
        {
            let written = goal.map_variables(|variable| Term::Var(variable - base));
            Some(checked.writer(&clause.names, Style::SPACED, |writer| writer.show(&written)))
        }
        (Subject::Builtin(goal), _) if goal.parts().is_some_and(|(name, _)| name.name() == "call") => {
            Some("its test".into())
        }
        (Subject::Builtin(goal), _) => goal.functor().map(|functor| functor.to_string()),
        (Subject::Head, _) => None,
    }
}

/// As "even/1 holds".
pub fn condition(checked: &Checked, finding: &Finding, filter: &Filter) -> String {
    let form = &finding.system.forms[filter.form];
    if let Some(Test { subject: Subject::Adds(functor), .. }) = filter.test {
        return format!("{functor} adds an element");
    }
    match filter.test.as_ref().and_then(|test| Some((subject(checked, test)?, test.holds))) {
        Some((test, _)) if form.outputs > 1 => format!("{test} both holds and fails"),
        Some((test, holds)) => format!("{test} {}", if holds { "holds" } else { "fails" }),
        None => format!("{} gives an element", name(checked, form)),
    }
}

pub fn describe(checked: &Checked, question: &Question, finding: &Finding, work: &Work) -> Ruling {
    let mut ruling = Ruling::unknown(question, String::new());
    let forms = &finding.system.forms;
    let reader_name = |reader: usize| match (predicate(checked, &forms[reader]), finding.system.reader) {
        (Some(own), Some(caller)) if is_private(own.functor) => caller.to_string(),
        _ => name(checked, &forms[reader]),
    };
    ruling.summary = match &finding.fate {
        Fate::Flows { for_ever } => {
            ruling.flows = Holds::Yes;
            ruling.ends = match (finding.shows_streams(), for_ever) {
                (false, _) => Holds::Yes,
                (true, true) => Holds::No,
                (true, false) => Holds::Unknown,
            };
            if finding.shows_streams() { "flows" } else { "ends" }.into()
        }
        Fate::ReadsForEver(reader) => {
            (ruling.ends, ruling.flows) = (Holds::No, Holds::No);
            ruling.places.extend(place(checked, &forms[*reader]));
            ruling.mend = Some("give it a finite part of the stream, as take/3 does".into());
            format!("never answers: {} reads to the end of a stream that has none", reader_name(*reader))
        }
        Fate::IdlesForEver(idler) => {
            let can_stall =
                forms.iter().any(|form| form.steps.iter().any(|step| !flow::loops(form, step).is_empty()));
            (ruling.ends, ruling.flows) = (if can_stall { Holds::Unknown } else { Holds::No }, Holds::No);
            ruling.places.extend(place(checked, &forms[*idler]));
            format!("runs for ever: {} goes round without building anything", name(checked, &forms[*idler]))
        }
        Fate::Reads(reader) => {
            ruling.places.extend(place(checked, &forms[*reader]));
            format!("may or may not end: the data decides how far {} reads in a stream", reader_name(*reader))
        }
        Fate::Filters { has_feedback } => on_filters(checked, finding, *has_feedback, &mut ruling),
        Fate::MayStall => on_loops(checked, finding, work, &mut ruling),
        Fate::Doubted(doubt) => {
            ruling.places.extend(doubt.site.iter().map(|site| site.clause.place.clone()));
            ruling.rests_on = match doubt.kind {
                DoubtKind::Uses(feature) => Some(feature.to_string()),
                DoubtKind::UnknownGoal => Some(UNKNOWN_GOAL.into()),
                _ => None,
            };
            on_doubt(doubt)
        }
    };
    ruling.witness = [ruling.ends, ruling.flows].contains(&Holds::No).then(|| question.clone());
    if finding.system.doubts.is_empty() {
        ruling.reasons.extend(all_rates(checked, finding));
    }
    if ruling.flows == Holds::Yes {
        ruling.reasons.extend(why_it_flows(finding));
    }
    ruling
}

pub fn all_rates(checked: &Checked, finding: &Finding) -> Vec<String> {
    let forms = &finding.system.forms;
    let is_first =
        |&id: &usize| forms[..id].iter().all(|other| other.pattern.predicate != forms[id].pattern.predicate);
    let sentence =
        |id: usize| Some(format!("{} {}.", name(checked, &forms[id]), rates::in_full(checked, finding, id)?));
    (1..forms.len()).filter(is_first).filter_map(sentence).take(MOST_RATES).collect()
}

fn why_it_flows(finding: &Finding) -> Vec<String> {
    let has_loop = finding
        .system
        .forms
        .iter()
        .any(|form| form.steps.iter().any(|step| !flow::loops(form, step).is_empty()));
    let reasons = [
        (has_loop, "Each loop of streams gives back more than it takes, so it never runs short."),
        (!finding.shows_streams(), "The query shows no stream, and reads only a finite part of each."),
        (finding.system.computes, "The proof takes the numbers to be integers."),
    ];
    reasons.iter().filter(|reason| reason.0).map(|reason| reason.1.to_owned()).collect()
}

fn on_filters(checked: &Checked, finding: &Finding, has_feedback: bool, ruling: &mut Ruling) -> String {
    let filters = flow::filters(&finding.system, &finding.idlers);
    for filter in filters.iter().take(MOST_NAMED) {
        let tested =
            filter.test.as_ref().and_then(|test| test.site.as_ref()).map(|site| site.clause.place.clone());
        let place = tested.or_else(|| place(checked, &finding.system.forms[filter.form]));
        ruling
            .places
            .extend(place.filter(|new| {
                ruling.places.iter().all(|known| known.file_and_line() != new.file_and_line())
            }));
    }
    let mut conditions = distinct(filters.iter().map(|filter| condition(checked, finding, filter)));
    conditions.truncate(MOST_NAMED);
    if has_feedback {
        ruling
            .reasons
            .push("A filter reads what comes of its own output, so it stalls if it rejects too much.".into());
    }
    format!(
        "flows if {} {}",
        listed(&conditions),
        if has_feedback { "often enough" } else { "infinitely often" }
    )
}

fn on_loops(checked: &Checked, finding: &Finding, work: &Work, ruling: &mut Ruling) -> String {
    let (forms, query) = (&finding.system.forms, &finding.system.forms[0]);
    let losing =
        query.steps.iter().find_map(|step| Some((step, flow::losing_loops(finding, step, work).pop()?)));
    if let Some((step, found)) = losing {
        let members = || found.calls.iter().map(|&call| &forms[step.calls[call].form]);
        ruling.places.extend(members().find_map(|form| place(checked, form)));
        let names = distinct(members().map(|form| name(checked, form)));
        return format!(
            "may stall: the loop through {} is not proved to give back more than it takes",
            listed(&names)
        );
    }
    let has_loop = |form: &&Form| form.steps.iter().any(|step| !flow::loops(form, step).is_empty());
    let culprit =
        finding.idlers.first().map(|&idler| &forms[idler]).or_else(|| forms[1..].iter().find(has_loop));
    ruling.places.extend(culprit.and_then(|form| place(checked, form)));
    match culprit {
        Some(form) => format!("may stall: {} is not proved to keep building", name(checked, form)),
        None => "may or may not flow".into(),
    }
}

fn on_doubt(doubt: &Doubt) -> String {
    let reason = match doubt.kind {
        DoubtKind::MayNotEnd(functor) => format!("{} is not proved to end", public_name(functor)),
        DoubtKind::Checks(functor) => {
            format!("{} is left to check or guess, and has no stream to build", public_name(functor))
        }
        DoubtKind::NoSource(functor) => {
            format!("nothing builds the stream that {} reads", public_name(functor))
        }
        DoubtKind::Inspects(functor) => {
            format!("{} looks at a term that may not be all there", public_name(functor))
        }
        DoubtKind::Enumerates(functor) => {
            format!("{} may try every way in which its stream can end", public_name(functor))
        }
        DoubtKind::UnknownGoal => format!("it calls {UNKNOWN_GOAL}"),
        DoubtKind::Uses(feature) => format!("that depends on {feature}"),
        DoubtKind::LeftOpen => "a part of a stream is left with no goal to build it".into(),
    };
    format!("may or may not flow: {reason}")
}
