//! The verdicts on streams.

mod fate;
mod network;
mod rates;
mod samples;
mod stall;

use super::dry_run::{self, RunEnd, WORK_PER_STEP};
use super::{Holds, Ruling, Summary};
use crate::check::flow::{self, Fate, FlowFinding};
use crate::check::{Question, Work};
use crate::verdicts::Checked;

pub use network::{Network, NetworkGoal, network};
pub use rates::{Condition, Rate, Yield, rate};
pub use stall::stalled;

/// A run that checks a finding stops after so many results, before numbers that keep squaring get large.
const CHECKED_RESULTS: u64 = 12;
const FEWEST_CHECKED_STEPS: u64 = 2_000;
const MOST_CHECKED_STEPS: u64 = 50_000;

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
fn rule_on_goal(checked: &Checked, query: &Question, finding: &FlowFinding, work: &Work) -> Ruling {
    let mut ruling = fate::ruling(&checked.program, query, finding, work);
    if ruling.flows == Holds::Unknown {
        return ruling;
    }
    let steps = (work.left() / 4 / WORK_PER_STEP).clamp(FEWEST_CHECKED_STEPS, MOST_CHECKED_STEPS);
    let run = dry_run::run(checked, query, steps, CHECKED_RESULTS, work);
    let is_silent = run.answers + run.approximations == 0;
    let agrees = match (&finding.fate, &run.end) {
        (_, RunEnd::Stall(_) | RunEnd::Stopped) => false,
        (Fate::Flows { for_ever }, RunEnd::Exhausted | RunEnd::Error) => !for_ever,
        // Such a goal that feeds itself where the engine cannot see it never comes to wait.
        (Fate::Flows { .. }, RunEnd::StillGoing) if finding.system.has_followers => {
            run.answers + run.approximations >= CHECKED_RESULTS || run.is_on_trial
        }
        (Fate::Flows { .. }, RunEnd::StillGoing) => {
            !is_silent || run.is_on_trial || !finding.shows_streams() || !finding.system.forms[0].is_total
        }
        (Fate::Flows { .. }, RunEnd::LeftRecursion) => false,
        (_, RunEnd::Exhausted | RunEnd::Error) => false,
        (Fate::IdlesForEver(_), _) => run.answers == 0 && run.approximations < CHECKED_RESULTS,
        _ => is_silent,
    };
    if !agrees {
        return undecided(query);
    }
    if matches!(run.end, RunEnd::Exhausted | RunEnd::Error) {
        (ruling.ends, ruling.summary) = (Holds::Yes, Summary::ENDS);
    }
    ruling
}

/// A proof is about every query of the form. A witness, and the run that checks a proof, need one of them.
fn rule_on_form(checked: &Checked, question: &Question, finding: &FlowFinding, work: &Work) -> Ruling {
    let general = fate::ruling(&checked.program, question, finding, work);
    let is_proved = general.flows == Holds::Yes;
    let (mut is_checked, mut endless) = (false, None);
    for query in samples::of(&checked.program, question) {
        let Ok(own) = work.lend(work.left() / 2, |work| flow::judge(&checked.program, &query, work)) else {
            break;
        };
        let found = match own.fate {
            Fate::MayStall if let Some(stall) = stall::find(checked, &query, work) => stall,
            _ => rule_on_goal(checked, &query, &own, work),
        };
        match found.flows {
            Holds::No => return Ruling { question: question.clone(), ..found },
            Holds::Unknown if is_proved && matches!(own.fate, Fate::Flows { .. }) => {
                return undecided(question);
            }
            Holds::Unknown => {}
            Holds::Yes => (is_checked, endless) = (true, endless.or(found.witness)),
        }
        if is_proved && is_checked && (endless.is_some() || general.ends == Holds::Yes) {
            break;
        }
    }
    let stands = general.flows == Holds::Unknown || is_proved && is_checked;
    let mut ruling = if stands { general } else { undecided(question) };
    if ruling.ends != Holds::Yes {
        (ruling.ends, ruling.witness) = (if endless.is_some() { Holds::No } else { Holds::Unknown }, endless);
    }
    ruling
}

fn undecided(question: &Question) -> Ruling {
    Ruling::unknown(question, Summary::MayNotFlow(None))
}
