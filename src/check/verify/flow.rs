//! Checks what is claimed of a system of streams: that all of them flow, or that one never comes.

use crate::check::flow::certificate::{Bound, Line, Rates, Ray, StepProof, UNIT};
use crate::check::flow::system::{ANY_DEPTH, Form, FormCall, Pace, Step, Supply, System};

/// Larger numbers could overflow.
const LARGEST: i64 = 1 << 50;

/// `slope * n + start`, both in parts of `UNIT * UNIT`, in which a product of two lines is exact.
#[derive(Clone, Copy)]
struct Exact {
    slope: i128,
    start: i128,
}

const ONE: i128 = UNIT as i128;

impl Exact {
    fn of(line: Line) -> Exact {
        Exact { slope: i128::from(line.slope) * ONE, start: i128::from(line.start) * ONE }
    }

    fn at(self, depth: i128) -> i128 {
        self.slope * depth + self.start
    }

    fn is_below(self, other: Exact, from: i128) -> bool {
        self.slope <= other.slope && self.at(from) <= other.at(from)
    }
}

/// The lines that `supply` is the least of.
fn lines<'l>(supply: &'l Supply, streams: &'l [Bound]) -> impl Iterator<Item = Line> {
    supply.iter().filter_map(|&(stream, cells)| {
        streams[stream].map(|line| Line { start: line.start + cells * UNIT, ..line })
    })
}

/// The lines that one output of `call` is the least of.
fn given(call: &FormCall, bounds: &[Bound], streams: &[Bound], fuel: Bound) -> Vec<Exact> {
    let sources =
        call.inputs.iter().map(|input| lines(input, streams).collect()).chain([Vec::from_iter(fuel)]);
    let through = |(sources, bound): (Vec<Line>, &Bound)| {
        let bound = *bound;
        sources.into_iter().filter_map(move |source| {
            let (factor, start) = (i128::from(bound?.slope), i128::from(bound?.start));
            Some(Exact {
                slope: factor * i128::from(source.slope),
                start: factor * i128::from(source.start) + start * ONE,
            })
        })
    };
    sources.zip(bounds).flat_map(through).collect()
}

fn are_rising(bounds: &[Bound], count: usize) -> bool {
    let is_rising = |line: &Line| (1..LARGEST).contains(&line.slope) && line.start.abs() < LARGEST;
    bounds.len() == count && bounds.iter().flatten().all(is_rising)
}

/// Whether every stream of every step can be read to any depth, and so every step comes to its end.
pub fn proves_flow(system: &System, rates: &Rates) -> bool {
    let count = system.forms.len();
    let has_bounds = |(form, bounds): (&Form, &Vec<Vec<Bound>>)| {
        bounds.len() == form.outputs && bounds.iter().all(|bounds| are_rising(bounds, form.inputs + 1))
    };
    let holds = |(id, form): (usize, &Form)| {
        let proofs = &rates.steps[id];
        let holds = |(step, proof)| StepCheck { system, rates, id, step }.holds(proof);
        proofs.len() == form.steps.len() && form.steps.iter().zip(proofs).all(holds)
    };
    system.doubts.is_empty()
        && [rates.bounds.len(), rates.levels.len(), rates.steps.len()] == [count; 3]
        && system.forms.iter().zip(&rates.bounds).all(has_bounds)
        && system.forms.iter().enumerate().all(holds)
}

struct StepCheck<'c> {
    system: &'c System,
    rates: &'c Rates,
    id: usize,
    step: &'c Step,
}

impl StepCheck<'_> {
    fn form(&self) -> &Form {
        &self.system.forms[self.id]
    }

    fn recurs(&self, call: &FormCall) -> bool {
        self.rates.levels[call.form] == self.rates.levels[self.id]
    }

    /// Each output of each call: its stream, the call and its bounds.
    fn outputs(&self) -> impl Iterator<Item = (usize, &FormCall, &[Bound])> {
        self.step.calls.iter().flat_map(|call| {
            (call.first_output..)
                .zip(&self.rates.bounds[call.form])
                .map(move |(stream, own)| (stream, call, &own[..]))
        })
    }

    fn holds(&self, proof: &StepProof) -> bool {
        let count = self.system.streams(self.form(), self.step);
        self.step.calls.iter().all(|call| self.rates.levels[call.form] <= self.rates.levels[self.id])
            && proof.streams.len() == self.form().inputs + 1
            && proof.streams.iter().chain([&proof.ray.lines]).all(|streams| are_rising(streams, count))
            && (0..)
                .zip(&proof.streams)
                .all(|(source, own)| self.follows(source, own) && self.gives(source, own))
            && self.loops_gain(&proof.ray)
    }

    /// Whether no stream is claimed to be deeper than its call makes it. As the loops gain, that is enough.
    fn follows(&self, source: usize, streams: &[Bound]) -> bool {
        let is_fuel = source == self.form().inputs;
        let is_below =
            |stream: usize, line: Exact| streams[stream].is_some_and(|own| Exact::of(own).is_below(line, 0));
        (is_fuel || is_below(source, Exact::of(Line { slope: UNIT, start: 0 })))
            && self.outputs().all(|(stream, call, bounds)| {
                let fuel = (is_fuel && self.recurs(call)).then_some(Line { slope: UNIT, start: -UNIT });
                given(call, bounds, streams, fuel).into_iter().all(|line| is_below(stream, line))
            })
    }

    /// Whether the form claims nothing while the step may wait, and from then on no more than it gives.
    fn gives(&self, source: usize, streams: &[Bound]) -> bool {
        let needs_fuel = source == self.form().inputs && self.step.calls.iter().any(|call| self.recurs(call));
        let mut from = i128::from(needs_fuel);
        for &(stream, depth) in &self.step.reads {
            let Some(line) = streams[stream] else { continue };
            if depth >= ANY_DEPTH {
                return false;
            }
            // A depth is a whole number, so it is enough to exceed the one before.
            from = from.max(i128::from((depth - 1) * UNIT - line.start).div_euclid(line.slope.into()) + 1);
        }
        let is_given = |(supply, bounds): (&Supply, &Vec<Bound>)| match bounds[source].map(Exact::of) {
            None => from == 0 && lines(supply, streams).next().is_none(),
            Some(claim) => {
                (from == 0 || claim.at(from - 1) <= 0)
                    && lines(supply, streams).all(|line| claim.is_below(Exact::of(line), from))
            }
        };
        from <= i128::from(ANY_DEPTH)
            && self.step.outputs.iter().zip(&self.rates.bounds[self.id]).all(is_given)
    }

    /// If a stream were finite, one would touch its line at the last point that all reach. But it is beyond.
    fn loops_gain(&self, ray: &Ray) -> bool {
        let inputs = self.form().inputs;
        let point = |depth: i128| Line { slope: 0, start: depth.clamp(0, ANY_DEPTH.into()) as i64 * UNIT };
        let mut reached: Vec<Bound> =
            (0..ray.lines.len()).map(|stream| (stream >= inputs).then(|| point(0))).collect();
        let is_reached = |reached: &[Bound]| {
            ray.lines.iter().zip(reached).all(|(line, depth)| {
                depth.is_none_or(|depth| line.is_some_and(|line| line.start <= depth.start))
            })
        };
        for _ in 0..ray.rounds {
            if is_reached(&reached) {
                break;
            }
            for (stream, call, bounds) in self.outputs() {
                let least = given(call, bounds, &reached, None).into_iter().map(|line| line.start).min();
                reached[stream] = least.map(|depth| point((depth + ONE * ONE - 1).div_euclid(ONE * ONE)));
            }
        }
        is_reached(&reached)
            && self.outputs().all(|(stream, call, bounds)| {
                let own = ray.lines[stream].map(Exact::of);
                let is_beyond =
                    |line: Exact| own.is_some_and(|own| own.slope <= line.slope && own.start < line.start);
                given(call, bounds, &ray.lines, None).into_iter().all(is_beyond)
            })
    }
}

/// Whether no step can fail or raise an error. One that hands an input on as it is might close a cyclic term.
pub fn never_fails(system: &System) -> bool {
    let hands_on = |form: &Form| {
        form.steps.iter().flat_map(|step| step.outputs.iter().flatten()).any(|end| end.0 < form.inputs)
    };
    system.doubts.is_empty() && system.forms.iter().all(|form| form.is_total && !hands_on(form))
}

fn successes(form: &Form) -> impl Iterator<Item = &Step> {
    form.steps.iter().filter(|step| !step.fails)
}

/// Given that the system flows: whether the query shows a stream that goes on for ever.
pub fn shows_for_ever(system: &System) -> bool {
    never_fails(system)
        && !system.may_end
        && system.forms.iter().all(|form| form.pattern.pace == Pace::Waits)
        && successes(&system.forms[0]).all(|step| step.outputs.iter().any(|output| !output.is_empty()))
}

/// Given that the system flows: whether the query calls a goal that reads on for ever, and never returns.
pub fn reads_for_ever(system: &System) -> bool {
    let enters = |step: &Step| {
        step.calls.last().is_some_and(|call| system.forms[call.form].pattern.pace == Pace::ReadsOn)
    };
    let mut eager =
        system.forms.iter().enumerate().filter(|(id, form)| *id == 0 || form.pattern.pace == Pace::ReadsOn);
    never_fails(system) && eager.all(|(_, form)| successes(form).all(enters))
}

/// Whether the query shows one stream, and that is left to the `idlers`, which only leave it to one another.
pub fn idles_for_ever(system: &System, idlers: &[usize]) -> bool {
    let leaves_to_idler = |step: &Step, most_cells: i64| {
        let [output] = &step.outputs[..] else { return false };
        let is_idlers = |stream: usize| {
            step.calls.iter().any(|call| call.first_output == stream && idlers.contains(&call.form))
        };
        matches!(output[..], [(stream, cells)] if is_idlers(stream) && (0..=most_cells).contains(&cells))
    };
    never_fails(system)
        && system.forms.iter().all(|form| form.pattern.pace == Pace::Waits)
        && successes(&system.forms[0]).all(|step| leaves_to_idler(step, i64::MAX))
        && idlers.iter().all(|&form| successes(&system.forms[form]).all(|step| leaves_to_idler(step, 0)))
}
