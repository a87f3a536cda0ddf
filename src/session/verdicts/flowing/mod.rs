//! The verdicts on streams, in words.

mod network;
mod rates;
mod samples;
mod stall;
mod words;

use super::trial::{self, End};
use super::{Holds, Ruling};
use crate::check::flow::{self, Fate, Finding};
use crate::check::{Question, Work};
use crate::session::Checked;

pub(super) use network::network;
pub(super) use rates::rate;
pub(super) use stall::explain_stall;

/// A run that checks a finding stops after so many results, before numbers that keep squaring get large.
const CHECKED_RESULTS: u64 = 12;
const MOST_CHECKED_STEPS: u64 = 50_000;
const WORK_PER_STEP: u64 = 20;
/// What it costs to set a machine up.
const WORK_PER_RUN: usize = 2_000;

/// `None` if the question involves no stream.
pub(super) fn rule(checked: &Checked, question: &Question, work: &Work) -> Option<Ruling> {
    let program = &checked.program;
    if !work.lend(work.left() / 8, |work| flow::may_have_streams(program, question, work)) {
        return None;
    }
    let finding = work.lend(work.left() / 2, |work| flow::judge(program, question, work)).ok()?;
    if !finding.has_streams(program) {
        return None;
    }
    if question.is_concrete() {
        return Some(rule_on_goal(checked, question, &finding, work));
    }
    Some(work.lend(work.left() / 2, |work| rule_on_form(checked, question, &finding, work)))
}

/// The equations take each goal to wait for what it reads, and the engine works out which do from how they
/// are written. So a finding counts only if a short run does as it says.
fn rule_on_goal(checked: &Checked, query: &Question, finding: &Finding, work: &Work) -> Ruling {
    let mut ruling = words::describe(checked, query, finding, work);
    if ruling.flows == Holds::Unknown {
        return ruling;
    }
    let steps = (work.left() / 2 / WORK_PER_STEP).min(MOST_CHECKED_STEPS);
    let run = trial::run(checked, query, steps, CHECKED_RESULTS);
    let is_paid = work.spend(WORK_PER_RUN + (run.steps.min(steps) * WORK_PER_STEP) as usize).is_ok();
    let is_silent = run.answers + run.approximations == 0;
    let agrees = match (&finding.fate, &run.end) {
        (_, End::Stall(_)) => false,
        (Fate::Flows { for_ever }, End::Exhausted | End::Error) => !for_ever,
        (Fate::Flows { .. }, End::StillGoing) => {
            !is_silent || run.is_on_trial || !finding.shows_streams() || !finding.system.forms[0].is_total
        }
        (Fate::Flows { .. }, End::Limit) => !is_silent,
        (_, End::Exhausted | End::Error) => false,
        (Fate::IdlesForEver(_), _) => run.answers == 0 && run.approximations < CHECKED_RESULTS,
        _ => is_silent,
    };
    if !agrees || !is_paid {
        return Ruling::unknown(query, "may or may not flow".into());
    }
    if matches!(run.end, End::Exhausted | End::Error) {
        (ruling.ends, ruling.summary) = (Holds::Yes, "ends".into());
    }
    ruling
}

/// A proof is about every query of the form. A witness, and the run that checks a proof, need one of them.
fn rule_on_form(checked: &Checked, question: &Question, finding: &Finding, work: &Work) -> Ruling {
    let general = words::describe(checked, question, finding, work);
    let is_proved = general.flows == Holds::Yes;
    let mut ruling = match general.flows {
        Holds::Unknown => general.clone(),
        _ => Ruling::unknown(question, "may or may not flow".into()),
    };
    for query in samples::of(&checked.program, question) {
        let Ok(own) = work.lend(work.left() / 2, |work| flow::judge(&checked.program, &query, work)) else {
            break;
        };
        let found = rule_on_goal(checked, &query, &own, work);
        if found.flows == Holds::No {
            return Ruling { question: question.clone(), ..found };
        }
        if is_proved && found.flows == Holds::Unknown {
            break;
        }
        if is_proved {
            ruling = Ruling {
                ends: if general.ends == Holds::Yes { Holds::Yes } else { Holds::Unknown },
                witness: None,
                ..general.clone()
            };
        }
        if found.ends == Holds::No && ruling.witness.is_none() {
            (ruling.ends, ruling.witness) = (Holds::No, found.witness);
        }
        if is_proved && ruling.ends != Holds::Unknown {
            break;
        }
        if !is_proved
            && matches!(own.fate, Fate::MayStall)
            && let Some(stall) = stall::find(checked, &query, work)
        {
            return Ruling { question: question.clone(), ..stall };
        }
    }
    ruling
}
