//! How much a goal gives for what it reads.

use indexmap::IndexSet;
use itertools::Itertools;

use super::fate::actor;
use crate::check::Work;
use crate::check::flow::certificate::UNIT;
use crate::check::flow::system::{DoubtKind, Form, Pace, Sort, Test};
use crate::check::flow::{self, FilterForm, FlowFinding};
use crate::program::{Extent, Kind, PredicateId, Program};
use crate::verdicts::{Actor, Checked};

const RATE_WORK: u64 = 100_000;

#[derive(Clone)]
pub struct Rate {
    /// The arguments that are streams, from 0.
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    pub gives: Yield,
}

#[derive(Clone)]
pub enum Yield {
    /// So many elements of each output, for so many of each input, or for 0 of one that it can do without.
    /// If it `varies`, the data decides and this is the worst case.
    Ratio {
        given: Vec<i64>,
        taken: Vec<i64>,
        varies: bool,
    },
    Filtered(Condition),
    Endless,
}

/// What a filter needs in order to give an element.
#[derive(Clone)]
pub struct Condition {
    pub filter: Actor,
    pub test: Option<Test>,
    /// It deals its elements to several outputs.
    pub deals: bool,
}

impl Condition {
    pub(super) fn of(program: &Program, finding: &FlowFinding, filter: FilterForm) -> Condition {
        let form = &finding.system.forms[filter.form];
        Condition { filter: actor(program, form), test: filter.test, deals: form.outputs > 1 }
    }
}

impl Rate {
    fn of(program: &Program, finding: &FlowFinding, id: usize) -> Rate {
        let pattern = &finding.system.forms[id].pattern;
        let gives = match filter_in(finding, id) {
            Some(filter) => Yield::Filtered(Condition::of(program, finding, filter)),
            None => ratio(finding, id).unwrap_or(Yield::Endless),
        };
        Rate { inputs: pattern.positions(Sort::Stream), outputs: pattern.positions(Sort::Open), gives }
    }

    /// `None` unless the form waits and builds, and something can be said of how much.
    pub(super) fn of_stream(program: &Program, finding: &FlowFinding, id: usize) -> Option<Rate> {
        let pattern = &finding.system.forms[id].pattern;
        let builds = pattern.pace == Pace::Waits && !pattern.positions(Sort::Open).is_empty();
        let rate = builds.then(|| Rate::of(program, finding, id));
        rate.filter(|rate| !matches!(rate.gives, Yield::Filtered(Condition { test: None, .. })))
    }

    /// A goal that never gets its first element has taken no step, so its rate is that on any stream.
    pub(super) fn in_network(program: &Program, finding: &FlowFinding, id: usize) -> Rate {
        let form = &finding.system.forms[id];
        let starved = form.pattern.predicate.filter(|_| form.steps.iter().all(|step| step.fails));
        match starved.and_then(|own| flow::of_transformer(program, own, &Work::new(RATE_WORK))) {
            Some(general) => Rate::of(program, &general, 0),
            None => Rate::of(program, finding, id),
        }
    }
}

/// The rate of a stream transformer.
pub fn rate(checked: &Checked, id: PredicateId, work: &Work) -> Option<Rate> {
    let predicate = &checked.program.predicates[id];
    let waits = || predicate.kind == Kind::Coinductive || has_sources(checked, work);
    if predicate.modes.extent == Extent::Ends || flow::stream_inputs(predicate) == 0 || !waits() {
        return None;
    }
    let finding = flow::of_transformer(&checked.program, id, work)?;
    let are_about_steps = finding.system.doubts.iter().all(|doubt| doubt.kind == DoubtKind::UnknownGoal);
    are_about_steps.then(|| Rate::of_stream(&checked.program, &finding, 0))?
}

/// A predicate with a base clause is spoken of as a transformer only in a program that has streams.
fn has_sources(checked: &Checked, work: &Work) -> bool {
    let predicates = checked.predicates();
    work.spend(predicates.len() / 8).is_ok()
        && predicates.iter().any(|predicate| predicate.modes.extent == Extent::Endless)
}

fn ratio(finding: &FlowFinding, id: usize) -> Option<Yield> {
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
        let given = (0..form.outputs).map(output_of).collect::<Option<_>>()?;
        Some(Yield::Ratio { given, taken: inputs, varies: varies(form) })
    };
    (1..=24).find_map(with_first)
}

/// Whether two steps that go on differ in what they take or give.
fn varies(form: &Form) -> bool {
    let going = form.steps.iter().filter(|step| step.goes_on());
    !going.map(|step| (&step.outputs, step.calls.iter().map(|call| &call.inputs).collect_vec())).all_equal()
}

/// The filter that decides how much the form gives, if one does.
pub fn filter_in(finding: &FlowFinding, id: usize) -> Option<FilterForm> {
    let (callees, mut reached, mut next) = (finding.system.callees(), IndexSet::from([id]), 0);
    while let Some(&form) = reached.get_index(next) {
        reached.extend(&callees[form]);
        next += 1;
    }
    let reached = reached.into_iter().filter(|form| finding.idlers.contains(form)).collect_vec();
    let unexplained = reached.first().map(|&form| FilterForm { form, test: None });
    flow::filters(&finding.system, &reached).into_iter().next().or(unexplained)
}
