//! What the equations of a query's streams come to, before any run has checked that.

use itertools::Itertools;

use super::rates::{Condition, Rate};
use crate::check::flow::system::Form;
use crate::check::flow::{self, Fate, FlowFinding};
use crate::check::{Question, Work};
use crate::program::{Origin, Program, is_private};
use crate::syntax::source::Place;
use crate::term::Term;
use crate::verdicts::{Actor, Holds, Mend, Reason, Ruling, Summary};

const MOST_BLAMED_FILTERS: usize = 3;
const MOST_RATES: usize = 8;

pub fn actor(program: &Program, form: &Form) -> Actor {
    form.pattern.predicate.map(|id| program.predicates[id].functor)
}

/// The clause that recurs, or else the last.
pub fn place(program: &Program, form: &Form) -> Option<Place> {
    let own = Some(&program.predicates[form.pattern.predicate?]).filter(|own| own.origin == Origin::User)?;
    let rule = own.clauses.iter().rfind(|clause| clause.body != Term::TRUE);
    rule.or(own.clauses.last()).map(|clause| clause.place.clone())
}

fn has_loop(form: &Form) -> bool {
    form.steps.iter().any(|step| !flow::loops(form, step).is_empty())
}

pub fn ruling(program: &Program, question: &Question, finding: &FlowFinding, work: &Work) -> Ruling {
    let (mut ruling, system) = (Ruling::unknown(question, Summary::Flows), &finding.system);
    let (forms, shows_streams) = (&system.forms, finding.shows_streams());
    let reader_of = |form: usize| {
        actor(program, &forms[form]).map(|own| system.reader.filter(|_| is_private(own)).unwrap_or(own))
    };
    if let Fate::ReadsForEver(form) | Fate::IdlesForEver(form) | Fate::Reads(form) = finding.fate {
        ruling.blame(place(program, &forms[form]));
    }
    (ruling.ends, ruling.flows, ruling.summary) = match &finding.fate {
        Fate::Flows { .. } if !shows_streams => (Holds::Yes, Holds::Yes, Summary::ENDS),
        Fate::Flows { for_ever: true } => (Holds::No, Holds::Yes, Summary::Flows),
        Fate::Flows { for_ever: false } => (Holds::Unknown, Holds::Yes, Summary::Flows),
        Fate::ReadsForEver(reader) => {
            ruling.mend = Some(Mend::TakeAPart);
            (Holds::No, Holds::No, Summary::ReadsForEver(reader_of(*reader)))
        }
        Fate::IdlesForEver(idler) => {
            let ends = if forms.iter().any(has_loop) { Holds::Unknown } else { Holds::No };
            (ends, Holds::No, Summary::IdlesForEver(actor(program, &forms[*idler])))
        }
        Fate::Reads(reader) => (Holds::Unknown, Holds::Unknown, Summary::Reads(reader_of(*reader))),
        &Fate::Filters { has_feedback } => {
            let filters = flow::filters(system, &finding.idlers);
            ruling.blame(filters.iter().take(MOST_BLAMED_FILTERS).filter_map(|filter| {
                let site = filter.test.as_ref().and_then(|test| test.site.as_ref());
                site.map(|site| site.clause.place.clone()).or_else(|| place(program, &forms[filter.form]))
            }));
            ruling.reasons.extend(has_feedback.then_some(Reason::FilterFeedsBack));
            let conditions = filters.into_iter().map(|own| Condition::of(program, finding, own)).collect();
            (Holds::Unknown, Holds::Unknown, Summary::Filters { conditions, has_feedback })
        }
        Fate::MayStall => (Holds::Unknown, Holds::Unknown, on_loops(program, finding, work, &mut ruling)),
        Fate::Doubted(doubt) => {
            ruling.blame(doubt.site.iter().map(|site| site.clause.place.clone()));
            (Holds::Unknown, Holds::Unknown, Summary::MayNotFlow(Some(doubt.kind)))
        }
    };
    ruling.witness = [ruling.ends, ruling.flows].contains(&Holds::No).then(|| question.clone());
    if system.doubts.is_empty() {
        let firsts = (1..forms.len()).unique_by(|&id| forms[id].pattern.predicate);
        let rate =
            |id| Some(Reason::Rate(actor(program, &forms[id]), Rate::of_stream(program, finding, id)?));
        ruling.reasons.extend(firsts.filter_map(rate).take(MOST_RATES));
    }
    if ruling.flows == Holds::Yes {
        ruling.reasons.extend(forms.iter().any(has_loop).then_some(Reason::LoopsGain));
        ruling.reasons.extend((!shows_streams).then_some(Reason::ShowsNoStream));
        ruling.reasons.extend(system.computes.then_some(Reason::IntegerElements));
    }
    ruling
}

fn on_loops(program: &Program, finding: &FlowFinding, work: &Work, ruling: &mut Ruling) -> Summary {
    let (forms, query) = (&finding.system.forms, &finding.system.forms[0]);
    let losing =
        query.steps.iter().find_map(|step| Some((step, flow::losing_loops(finding, step, work).pop()?)));
    if let Some((step, found)) = losing {
        let members = || found.calls.iter().map(|&call| &forms[step.calls[call].form]);
        ruling.blame(members().find_map(|form| place(program, form)));
        return Summary::MayLose(members().map(|form| actor(program, form)).collect());
    }
    let idler = finding.idlers.first().map(|&idler| &forms[idler]);
    let culprit = idler.or_else(|| forms[1..].iter().find(|form| has_loop(form)));
    ruling.blame(culprit.and_then(|form| place(program, form)));
    culprit.map_or(Summary::MayNotFlow(None), |form| Summary::MayIdle(actor(program, form)))
}
