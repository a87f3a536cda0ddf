//! Bounds on the streams of one step, from the bounds of the forms that it calls.

use super::certificate::{Bound, Line, Ray, UNIT};
use super::system::{Form, FormCall, Step, Supply, System};
use crate::check::Work;

/// Lines stay within this, so that no product overflows.
const LARGEST: i128 = 1 << 44;
/// Loops get so many rounds to show how far their starting elements take them.
const ROUNDS: usize = 6;

/// For each form, output and source.
pub type Bounds = [Vec<Vec<Bound>>];

fn product(factor: i64, other: i64) -> i64 {
    (i128::from(factor) * i128::from(other)).div_euclid(UNIT.into()).clamp(-LARGEST, LARGEST) as i64
}

impl Line {
    pub(super) fn at(self, depth: i64) -> i64 {
        product(self.slope, depth * UNIT) + self.start
    }

    fn after(self, inner: Line) -> Line {
        Line { slope: product(self.slope, inner.slope), start: product(self.slope, inner.start) + self.start }
    }

    fn shifted(self, cells: i64) -> Line {
        Line { start: self.start + cells * UNIT, ..self }
    }
}

fn below(one: Line, other: Line) -> Line {
    Line { slope: one.slope.min(other.slope), start: one.start.min(other.start) }
}

pub fn of_supply<'s>(supply: &'s Supply, streams: &'s [Bound]) -> impl Iterator<Item = Line> {
    supply.iter().filter_map(|&(stream, cells)| Some(streams[stream]?.shifted(cells)))
}

/// One step of one form, with the bounds that are taken for its callees.
pub struct StepBounds<'n> {
    pub system: &'n System,
    pub form: &'n Form,
    pub step: &'n Step,
    pub bounds: &'n Bounds,
    pub work: &'n Work,
}

impl StepBounds<'_> {
    /// Lowers each stream to what its call gives, until none changes. `None` if they keep falling.
    fn settle(
        &self,
        mut streams: Vec<Bound>,
        fuel: impl Fn(&FormCall) -> Bound,
        lower: impl Fn(Line) -> Line,
    ) -> Option<Vec<Bound>> {
        for _ in 0..2 * streams.len() + 4 {
            let mut has_changed = false;
            for call in &self.step.calls {
                self.work.spend(2 + call.inputs.len()).ok()?;
                for (output, bounds) in self.bounds[call.form].iter().enumerate() {
                    let sources = call.inputs.iter().map(|input| of_supply(input, &streams).reduce(below));
                    let sources = sources.chain([fuel(call)]).zip(bounds);
                    let given = sources.filter_map(|(source, bound)| Some(lower((*bound)?.after(source?))));
                    let stream = call.first_output + output;
                    let least = given.chain(streams[stream]).reduce(below);
                    has_changed |= std::mem::replace(&mut streams[stream], least) != least;
                }
            }
            if !has_changed {
                return Some(streams);
            }
        }
        None
    }

    /// The streams in terms of one source of the form. `recurs` says which callees share its fuel.
    pub fn streams(&self, source: usize, recurs: impl Fn(usize) -> bool) -> Option<Vec<Bound>> {
        let own = Line { slope: UNIT, start: 0 };
        let start = (0..self.system.streams(self.form, self.step))
            .map(|stream| (stream == source && source < self.form.inputs).then_some(own));
        let fuel =
            |call: &FormCall| (source == self.form.inputs && recurs(call.form)).then(|| own.shifted(-1));
        self.settle(start.collect(), fuel, |line| line)
    }

    /// How deep each stream is after so many rounds from nothing, given endless sources. `None` is endless.
    pub fn depths(&self, rounds: usize) -> Vec<Option<i64>> {
        let mut depths: Vec<Option<i64>> = (0..self.system.streams(self.form, self.step))
            .map(|stream| (stream >= self.form.inputs).then_some(0))
            .collect();
        for _ in (0..rounds).take_while(|_| self.work.spend(4 * self.step.calls.len()).is_ok()) {
            let before = depths.clone();
            for call in &self.step.calls {
                for (output, bounds) in self.bounds[call.form].iter().enumerate() {
                    let given = call.inputs.iter().zip(bounds).filter_map(|(input, bound)| {
                        let depth = input.iter().filter_map(|end| Some(depths[end.0]? + end.1)).min()?;
                        Some(((*bound)?.at(depth.clamp(0, 1 << 12)) + UNIT - 1).div_euclid(UNIT).max(0))
                    });
                    depths[call.first_output + output] = given.min();
                }
            }
            if depths == before {
                break;
            }
        }
        depths
    }

    /// `None` if some loop among the calls does not gain.
    pub fn ray(&self) -> Option<Ray> {
        let rounds = self.step.calls.len() + ROUNDS;
        let start =
            self.depths(rounds).into_iter().map(|depth| Some(Line { slope: UNIT, start: depth? * UNIT }));
        // The least possible margin would be lost in rounding.
        let strictly = |line: Line| Line { start: line.start - 16, ..line };
        let lines = self.settle(start.collect(), |_| None, strictly)?;
        lines.iter().flatten().all(|line| line.slope > 0).then_some(Ray { rounds, lines })
    }
}
