//! Finds the rates of the forms, callees first.
//!
//! A bound starts steep and is lowered until every step bears it out. One that keeps falling is too steep,
//! and starts again with the next slope. A form whose bound runs out of slopes has no rate.

use itertools::{Itertools, iproduct};

use super::certificate::{Bound, Line, Rates, StepProof, UNIT};
use super::lines::{StepBounds, of_supply};
use super::system::{ANY_DEPTH, Form, Step, System};
use crate::check::Work;
use crate::program::Components;

/// Slopes are fractions of numbers up to this.
const LARGEST_TERM: i64 = 12;

pub struct RateSearch<'s> {
    system: &'s System,
    work: &'s Work,
    components: Components,
    /// For each form, output and source.
    pub bounds: Vec<Vec<Vec<Bound>>>,
    /// The forms that may go on without producing, although those that they call do not.
    pub idlers: Vec<usize>,
}

impl<'s> RateSearch<'s> {
    pub fn new(system: &'s System, work: &'s Work) -> RateSearch<'s> {
        let bounds =
            system.forms.iter().map(|form| vec![vec![None; form.inputs + 1]; form.outputs]).collect();
        let components = Components::new(system.callees());
        let mut search = RateSearch { system, work, components, bounds, idlers: Vec::new() };
        for members in search.components.members.clone() {
            if search.solve(&members).is_none() {
                search.idlers.extend(&members);
                // Their callers are judged as if they gave one element for each.
                search.reset(&members, Some(Line { slope: UNIT, start: 0 }));
            }
        }
        search
    }

    fn reset(&mut self, forms: &[usize], bound: Bound) {
        forms.iter().for_each(|&form| self.bounds[form].iter_mut().flatten().for_each(|own| *own = bound));
    }

    fn network(&'s self, form: &'s Form, step: &'s Step) -> StepBounds<'s> {
        StepBounds { system: self.system, form, step, bounds: &self.bounds, work: self.work }
    }

    fn streams(&self, form: usize, step: &Step, source: usize) -> Option<Vec<Bound>> {
        let recurs = |callee: usize| self.components.of[callee] == self.components.of[form];
        self.network(&self.system.forms[form], step).streams(source, recurs)
    }

    /// From the steepest that these forms could have.
    fn slopes(&self, members: &[usize]) -> Vec<i64> {
        let (mut most_out, mut most_in) = (0, 0);
        for form in members.iter().map(|&form| &self.system.forms[form]) {
            let written = form.steps.iter().flat_map(|step| step.outputs.iter().flatten()).map(|end| end.1);
            let read = form.steps.iter().flat_map(|step| &step.reads).map(|read| read.1);
            most_out += written.max().unwrap_or(0).max(1) * form.inputs.max(1) as i64;
            most_in += read.max().unwrap_or(0).max(1) * form.outputs as i64;
        }
        let fractions = iproduct!(1..=most_out.min(LARGEST_TERM), 1..=most_in.min(LARGEST_TERM));
        let slopes = fractions.chain([(1, most_in.max(1))]).map(|(out, read)| out * UNIT / read);
        slopes.sorted_unstable().rev().dedup().collect()
    }

    fn solve(&mut self, members: &[usize]) -> Option<()> {
        let (forms, slopes) = (&self.system.forms, self.slopes(members));
        let entries =
            members.iter().flat_map(|&form| iproduct!([form], 0..=forms[form].inputs)).collect_vec();
        // Any slope will do for the fuel, so long as it has one.
        let first = |&(form, source): &(usize, usize)| {
            if source == forms[form].inputs { slopes[slopes.len() - 1] } else { slopes[0] }
        };
        let mut steepest: Vec<Vec<i64>> =
            entries.iter().map(|entry| vec![first(entry); forms[entry.0].outputs]).collect();
        let patience = steepest.iter().map(Vec::len).sum::<usize>() + 2;
        loop {
            let mut falling = Vec::new();
            for round in 0..2 * patience {
                let mut has_changed = false;
                for (entry, &(form, source)) in entries.iter().enumerate().rev() {
                    for output in self.lower(form, source, &steepest[entry])? {
                        has_changed = true;
                        falling.extend((round >= patience).then_some((entry, output)));
                    }
                }
                if !has_changed {
                    return Some(());
                }
            }
            // The fuel's bound goes through those of the inputs, and may fall only because they do.
            let is_input = |&(entry, _): &(usize, usize)| entries[entry].1 < forms[entries[entry].0].inputs;
            if falling.iter().any(is_input) {
                falling.retain(is_input);
            }
            for (entry, output) in falling {
                let (form, source) = entries[entry];
                let slope = self.bounds[form][output][source]?.slope;
                steepest[entry][output] = *slopes.iter().find(|&&gentler| gentler < slope)?;
            }
            self.reset(members, None);
        }
    }

    /// Lowers the bounds on one source to what each step gives. Returns the outputs whose bound has changed.
    fn lower(&mut self, id: usize, source: usize, steepest: &[i64]) -> Option<Vec<usize>> {
        let (form, mut changed) = (&self.system.forms[id], Vec::new());
        for step in &form.steps {
            self.work.spend(8).ok()?;
            let streams = self.streams(id, step, source)?;
            // The greatest depth of the source at which the step may still have to wait.
            let mut waits = if source == form.inputs && self.components.recursive[id] { 0 } else { -1 };
            for (line, depth) in
                step.reads.iter().filter_map(|&(stream, depth)| Some((streams[stream]?, depth)))
            {
                if depth >= ANY_DEPTH || line.slope == 0 {
                    return None;
                }
                waits = waits.max(((depth - 1) * UNIT - line.start).div_euclid(line.slope).min(ANY_DEPTH));
            }
            for (output, supply) in step.outputs.iter().enumerate() {
                let bound = &mut self.bounds[id][output][source];
                let given = || of_supply(supply, &streams);
                let slope = given().chain(*bound).map(|line| line.slope).fold(steepest[output], i64::min);
                let starts = given().map(|line| line.at(waits + 1) - slope * (waits + 1));
                let start = starts
                    .chain((waits >= 0).then(|| -slope * waits))
                    .chain(bound.map(|line| line.start))
                    .min();
                let lowered = start.map(|start| Line { slope, start });
                if slope == 0 {
                    return None;
                }
                changed.extend((std::mem::replace(bound, lowered) != lowered).then_some(output));
            }
        }
        Some(changed)
    }

    /// The proof, unless a form has no rate or a loop does not gain.
    pub fn rates(&self) -> Option<Rates> {
        let of_form = |(id, form): (usize, &Form)| {
            let of_step = |step: &Step| {
                let streams =
                    (0..=form.inputs).map(|source| self.streams(id, step, source)).collect::<Option<_>>()?;
                Some(StepProof { streams, ray: self.network(form, step).ray()? })
            };
            form.steps.iter().map(of_step).collect::<Option<Vec<_>>>()
        };
        let steps = self.system.forms.iter().enumerate().map(of_form).collect::<Option<_>>()?;
        self.idlers.is_empty().then_some(())?;
        Some(Rates { bounds: self.bounds.clone(), levels: self.components.of.clone(), steps })
    }
}
