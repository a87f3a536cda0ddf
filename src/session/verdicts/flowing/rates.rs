//! A goal's rate, in a sentence or in a few words.

use super::words::{self, listed};
use crate::check::Work;
use crate::check::flow::certificate::UNIT;
use crate::check::flow::system::{Doubt, DoubtKind, Form, Pace, Sort};
use crate::check::flow::{self, Filter, Finding};
use crate::program::{Extent, Kind, PredicateId};
use crate::session::Checked;

const RATE_WORK: u64 = 100_000;

/// So many elements of each output, for so many of each input.
struct Ratio {
    outputs: Vec<i64>,
    /// 0 for an input that it can do without.
    inputs: Vec<i64>,
    /// The data decides, and this is the worst case.
    varies: bool,
}

/// The rate of a stream transformer.
pub fn rate(checked: &Checked, id: PredicateId, work: &Work) -> Option<String> {
    let predicate = &checked.program.predicates[id];
    let waits = || predicate.kind == Kind::Coinductive || has_sources(checked, work);
    if predicate.modes.extent == Extent::Ends || flow::stream_inputs(predicate) == 0 || !waits() {
        return None;
    }
    let finding = flow::of_transformer(&checked.program, id, work)?;
    let is_about_steps = |doubt: &Doubt| doubt.kind == DoubtKind::UnknownGoal;
    finding.system.doubts.iter().all(is_about_steps).then(|| in_full(checked, &finding, 0))?
}

/// A predicate with a base clause is spoken of as a transformer only in a program that has streams.
fn has_sources(checked: &Checked, work: &Work) -> bool {
    let predicates = checked.predicates();
    work.spend(predicates.len() / 8).is_ok()
        && predicates.iter().any(|predicate| predicate.modes.extent == Extent::Endless)
}

fn ratio(finding: &Finding, id: usize) -> Option<Ratio> {
    let (form, bounds) = (&finding.system.forms[id], &finding.bounds[id]);
    let slope = |output: usize, input: usize| bounds[output][input].map(|line| line.slope);
    let input_of = |first: i64, input: usize| {
        slope(0, input).map_or(Some(0), |slope| (first * UNIT % slope == 0).then(|| first * UNIT / slope))
    };
    let with_first = |first: i64| {
        let inputs: Vec<i64> = (0..form.inputs).map(|input| input_of(first, input)).collect::<Option<_>>()?;
        let output_of = |output: usize| {
            let least =
                (0..form.inputs).filter_map(|input| Some(slope(output, input)? * inputs[input])).min()?;
            (least % UNIT == 0 && least > 0).then_some(least / UNIT)
        };
        Some(Ratio {
            outputs: (0..form.outputs).map(output_of).collect::<Option<_>>()?,
            inputs,
            varies: varies(form),
        })
    };
    (1..=24).find_map(with_first)
}

/// Whether two steps that go on differ in what they take or give.
fn varies(form: &Form) -> bool {
    let mut going = form.steps.iter().filter(|step| !step.fails && !step.calls.is_empty());
    let Some(first) = going.next() else { return false };
    going.any(|step| {
        step.outputs != first.outputs
            || step.calls.iter().map(|call| &call.inputs).ne(first.calls.iter().map(|call| &call.inputs))
    })
}

/// The filter that decides how much the form gives, if one does.
fn filter_in(finding: &Finding, id: usize) -> Option<Filter> {
    let (callees, mut reached) = (finding.system.callees(), vec![id]);
    let mut next = 0;
    while let Some(&form) = reached.get(next) {
        next += 1;
        for &callee in &callees[form] {
            reached.extend((!reached.contains(&callee)).then_some(callee));
        }
    }
    reached.retain(|form| finding.idlers.contains(form));
    let unexplained = reached.first().map(|&form| Filter { form, test: None });
    flow::filters(&finding.system, &reached).into_iter().next().or(unexplained)
}

fn in_words(count: i64) -> String {
    let words = ["one", "two", "three", "four", "five", "six"];
    words.get(count as usize - 1).map_or(count.to_string(), |&word| word.to_owned())
}

fn arguments(positions: &[usize]) -> String {
    let numbers: Vec<String> = positions.iter().map(|position| (position + 1).to_string()).collect();
    format!("argument{} {}", if numbers.len() > 1 { "s" } else { "" }, listed(&numbers))
}

/// As "two elements of argument 1 and one of each of arguments 2 and 3".
fn counted(counts: &[i64], positions: &[usize], noun: &str) -> String {
    let mut parts = Vec::new();
    for (first, &count) in
        counts.iter().enumerate().filter(|&(at, &count)| count > 0 && !counts[..at].contains(&count))
    {
        let alike: Vec<usize> =
            (first..counts.len()).filter(|&at| counts[at] == count).map(|at| positions[at]).collect();
        let noun = if parts.is_empty() && !noun.is_empty() {
            format!(" {noun}{}", if count > 1 { "s" } else { "" })
        } else {
            String::new()
        };
        parts.push(format!(
            "{}{noun} of {}{}",
            in_words(count),
            if alike.len() > 1 { "each of " } else { "" },
            arguments(&alike)
        ));
    }
    listed(&parts)
}

/// What follows the name of a form's predicate in a sentence.
pub fn in_full(checked: &Checked, finding: &Finding, id: usize) -> Option<String> {
    let pattern = &finding.system.forms[id].pattern;
    let (inputs, outputs) = (pattern.positions(Sort::Stream), pattern.positions(Sort::Open));
    if pattern.pace != Pace::Waits || outputs.is_empty() {
        return None;
    }
    if let Some(filter) = filter_in(finding, id) {
        let source = if inputs.is_empty() { String::new() } else { format!(" from {}", arguments(&inputs)) };
        filter.test.as_ref()?;
        let how_often = match filter.test.as_ref().and_then(|test| words::subject(checked, test)) {
            Some(test) if outputs.len() > 1 => format!("as {test} decides"),
            Some(_) => format!("as often as {}", words::condition(checked, finding, &filter)),
            None => "as its data decides".into(),
        };
        return Some(format!("builds {}{source}, {how_often}", arguments(&outputs)));
    }
    Some(match ratio(finding, id) {
        Some(Ratio { outputs: given, inputs: taken, varies }) => {
            let at_least = if varies { "at least " } else { "" };
            format!(
                "builds {at_least}{} from {}",
                counted(&given, &outputs, "element"),
                counted(&taken, &inputs, "")
            )
        }
        None if inputs.is_empty() => format!("keeps building {}", arguments(&outputs)),
        None => format!("keeps building {} from {}", arguments(&outputs), arguments(&inputs)),
    })
}

/// As "1 for 2".
pub fn in_brief(checked: &Checked, finding: &Finding, id: usize) -> String {
    let form = &finding.system.forms[id];
    // A goal that never gets its first element has taken no step here, so its rate is that on any stream.
    let starved = form.pattern.predicate.filter(|_| form.steps.iter().all(|step| step.fails));
    match starved.and_then(|own| flow::of_transformer(&checked.program, own, &Work::new(RATE_WORK))) {
        Some(general) => of_form(checked, &general, 0),
        None => of_form(checked, finding, id),
    }
}

fn of_form(checked: &Checked, finding: &Finding, id: usize) -> String {
    if let Some(filter) = filter_in(finding, id) {
        return match filter.test {
            Some(test) => {
                format!("depends on {}", words::subject(checked, &test).unwrap_or("the data".into()))
            }
            None => "may give nothing".into(),
        };
    }
    let Some(Ratio { outputs, inputs, varies }) = ratio(finding, id) else { return "endless".into() };
    let counts = |counts: Vec<i64>| match counts.iter().all(|&count| count == counts[0]) {
        true => counts[0].to_string(),
        false => listed(&counts.iter().map(i64::to_string).collect::<Vec<_>>()),
    };
    format!("{}{} for {}", if varies { "at least " } else { "" }, counts(outputs), counts(inputs))
}

/// Whether the data decides how much the form gives.
pub fn is_unsure(finding: &Finding, id: usize) -> bool {
    filter_in(finding, id).is_some()
}
