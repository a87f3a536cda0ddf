//! What keeps a system from being proved to flow, and what would change that.

use super::lines::StepBounds;
use super::rates::RateSearch;
use super::system::{Form, FormCall, Step, System, Test};
use super::{Fate, FlowFinding, is_proved};
use crate::check::Work;
use crate::check::verify::flow::idles_for_ever;
use crate::program::Components;

const MOST_ADDED_ELEMENTS: i64 = 4;

/// A form that produces in some steps and not in others.
pub struct FilterForm {
    pub form: usize,
    /// Where a step that produces parts from one that does not, with its outcome in the first.
    pub test: Option<Test>,
}

/// Calls of one step that feed one another.
pub struct Feedback {
    pub calls: Vec<usize>,
}

/// Whether `step` leaves an output to a call, with nothing in front.
fn is_idle(form: &Form, step: &Step) -> bool {
    step.outputs.iter().flatten().any(|&(stream, cells)| stream >= form.inputs && cells <= 0)
}

fn produces(form: &Form, step: &Step) -> bool {
    step.goes_on() && !is_idle(form, step)
}

pub fn filters(system: &System, idlers: &[usize]) -> Vec<FilterForm> {
    let filter = |&id: &usize| {
        let form = &system.forms[id];
        let idle = form.steps.iter().find(|step| is_idle(form, step))?;
        // One that deals elements to several outputs is idle on some output in every step.
        let deals = || form.steps.iter().find(|step| step.goes_on() && step.outputs != idle.outputs);
        let busy = form.steps.iter().find(|step| produces(form, step)).or_else(deals)?;
        let parting = busy.tests.iter().zip(&idle.tests).find(|(busy, idle)| busy.holds != idle.holds);
        Some(FilterForm { form: id, test: parting.map(|(busy, _)| busy.clone()) })
    };
    idlers.iter().filter_map(filter).collect()
}

/// For a system without doubts that is not proved to flow.
pub(super) fn fate(system: &System, idlers: &[usize], work: &Work) -> Fate {
    let is_barren =
        |&&form: &&usize| system.forms[form].steps.iter().all(|step| !produces(&system.forms[form], step));
    let barren: Vec<usize> = idlers.iter().filter(is_barren).copied().collect();
    if let Some(&first) = barren.last().filter(|_| idles_for_ever(system, &barren)) {
        return Fate::IdlesForEver(first);
    }
    let (filters, mut hopeful) = (filters(system, idlers), system.clone());
    for filter in &filters {
        let form = &system.forms[filter.form];
        for step in hopeful.forms[filter.form].steps.iter_mut().filter(|step| is_idle(form, step)) {
            step.outputs.iter_mut().flatten().for_each(|end| end.1 = end.1.max(1));
        }
    }
    if filters.is_empty() || !is_proved(&hopeful, &RateSearch::new(&hopeful, work)) {
        return Fate::MayStall;
    }
    Fate::Filters { has_feedback: has_feedback(system, &filters) }
}

/// For each call of `step`, the calls whose outputs it reads.
fn sources(form: &Form, step: &Step) -> Components {
    let producer = |&(stream, _): &(usize, i64)| {
        step.calls.iter().rposition(|call| stream >= form.inputs && call.first_output <= stream)
    };
    let producers = |call: &FormCall| call.inputs.iter().flatten().filter_map(producer).collect();
    Components::new(step.calls.iter().map(producers).collect())
}

/// For each node, whether it or one that it leads to passes `test`.
fn reaches(graph: &Components, test: impl Fn(usize) -> bool) -> Vec<bool> {
    let mut found = vec![false; graph.of.len()];
    for members in &graph.members {
        let any =
            members.iter().any(|&node| test(node) || graph.successors[node].iter().any(|&next| found[next]));
        members.iter().for_each(|&node| found[node] = any);
    }
    found
}

/// Whether some filter reads what comes of its own output.
fn has_feedback(system: &System, filters: &[FilterForm]) -> bool {
    let forms = Components::new(system.callees());
    let has_filter = reaches(&forms, |form| filters.iter().any(|filter| filter.form == form));
    let feeds_back = |id: usize, step: &Step| {
        let calls = sources(&system.forms[id], step);
        let follows_recursion = reaches(&calls, |call| forms.of[step.calls[call].form] == forms.of[id]);
        let is_fed = |call: usize| {
            calls.recursive[call] || calls.successors[call].iter().any(|&source| follows_recursion[source])
        };
        (0..step.calls.len()).any(|call| has_filter[step.calls[call].form] && is_fed(call))
    };
    system.forms.iter().enumerate().any(|(id, form)| form.steps.iter().any(|step| feeds_back(id, step)))
}

pub fn loops(form: &Form, step: &Step) -> Vec<Feedback> {
    sources(form, step).cycles().map(|calls| Feedback { calls: calls.clone() }).collect()
}

/// The loops of one of the query's steps that would not gain even if all else flowed.
pub fn losing_loops(finding: &FlowFinding, step: &Step, work: &Work) -> Vec<Feedback> {
    let (system, form) = (&finding.system, &finding.system.forms[0]);
    let loses = |found: &Feedback| {
        let is_inside = |stream: usize| {
            let builds = |call: &FormCall| {
                (call.first_output..call.first_output + system.forms[call.form].outputs).contains(&stream)
            };
            found.calls.iter().any(|&call| builds(&step.calls[call]))
        };
        let mut alone = step.clone();
        for (number, call) in alone.calls.iter_mut().enumerate() {
            let is_member = found.calls.contains(&number);
            call.inputs.iter_mut().for_each(|input| input.retain(|end| is_member && is_inside(end.0)));
        }
        StepBounds { system, form, step: &alone, bounds: &finding.bounds, work }.ray().is_none()
    };
    loops(form, step).into_iter().filter(loses).collect()
}

/// A call in `losing`, and the fewest elements to put before its first output so that the query is proved to flow.
pub fn cure(finding: &FlowFinding, step: usize, losing: &Feedback, work: &Work) -> Option<(usize, i64)> {
    let cures = |&(call, count): &(usize, i64)| {
        let mut mended = finding.system.clone();
        let Step { calls, outputs, .. } = &mut mended.forms[0].steps[step];
        let stream = calls[call].first_output;
        let supplies = calls.iter_mut().flat_map(|call| &mut call.inputs).chain(outputs);
        supplies.flatten().filter(|end| end.0 == stream).for_each(|end| end.1 += count);
        work.spend(50 * mended.forms.len()).is_ok() && is_proved(&mended, &RateSearch::new(&mended, work))
    };
    let calls = |count| losing.calls.iter().rev().map(move |&call| (call, count));
    (1..=MOST_ADDED_ELEMENTS).flat_map(calls).find(cures)
}
