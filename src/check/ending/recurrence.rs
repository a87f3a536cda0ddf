//! Runs one query, and looks for a set of calls each of which makes another.

use std::cell::LazyCell;

use itertools::Itertools;

use super::Attempts;
use super::graph::ClassGraph;
use super::polyhedron::Cone;
use crate::check::ending_certificate::Recurrence;
use crate::check::model::classes::{
    Class, Filter, Inquiry, Pattern, Precision, Round, Stem, StemCall, round,
};
use crate::check::model::linear::{Constraint, Row, constant, sum, variable};
use crate::check::model::measures::Measurer;
use crate::check::verify::{Endless, runs_for_ever};
use crate::check::{Spent, Work};

/// How many of its ancestors a call is compared with.
const MOST_ANCESTORS: usize = 8;
/// A round may need this many levels of calls beside its own.
const EXTRA_DEPTH: usize = 4;
const ROUND_WORK: u64 = 20_000;

pub struct EndlessLoop {
    pub endless: Endless,
    /// Two calls in the loop, the second made by way of the first.
    pub calls: [Pattern; 2],
    /// How many calls of recursive predicates the query has made by the second.
    pub stem: usize,
}

/// Prefers a witness that says whether the answers go on.
pub fn recurrence(inquiry @ Inquiry { clauses, work, .. }: Inquiry<'_>) -> Option<EndlessLoop> {
    let precision = Precision { branching: 8, ..Precision::default() };
    let cover = LazyCell::new(|| Some(ClassGraph::of(inquiry, precision, Attempts::First).ok()?.cover()));
    let (mut stem, mut calls, mut depths) = (Stem::new(inquiry), Vec::<StemCall>::new(), vec![0_usize]);
    let (mut hopeless, mut vague) = (Vec::<Pattern>::new(), None);
    while let Some(call) = stem.next_call() {
        let (predicate, caller) = (call.call.predicate, call.call.site.tag);
        let depth = depths[caller] + 1;
        let ancestors =
            std::iter::successors(caller.checked_sub(1), |&index| calls[index].call.site.tag.checked_sub(1));
        let is_due = depth <= 2 * MOST_ANCESTORS || depth.is_power_of_two();
        let namesakes = ancestors
            .zip(1..)
            .take(4 * MOST_ANCESTORS)
            .filter(|&(index, _)| is_due && calls[index].call.predicate == predicate);
        for (index, distance) in namesakes.take(MOST_ANCESTORS) {
            let set = calls[index].goal.generalised(&call.goal, &Filter::Nothing, clauses);
            if work.spend(8 * set.term.size() + hopeless.len()).is_err() || hopeless.contains(&set) {
                continue;
            }
            let depth = distance + EXTRA_DEPTH;
            let Ok(Some(found)) = inquiry.lend(ROUND_WORK, |own| round(own, predicate, &set, depth)) else {
                hopeless.push(set);
                continue;
            };
            let Ok(bounds) = bounds(&set, [&calls[index].goal, &call.goal], &found, work) else { continue };
            let witness = Recurrence { call: call.number, predicate, set, bounds, depth };
            let ends = || [calls[index].goal.clone(), call.goal.clone()];
            let as_loop = |endless| EndlessLoop { endless, calls: ends(), stem: call.number };
            match runs_for_ever(inquiry, &witness, || cover.as_ref()).map(as_loop) {
                Some(found) if found.endless.shows_nothing || found.endless.is_fruitful => {
                    return Some(found);
                }
                found @ Some(_) if witness.bounds.is_empty() => {
                    hopeless.push(witness.set);
                    vague = vague.or(found);
                }
                found @ Some(_) => vague = vague.or(found),
                // Further on, the same set may do within other bounds.
                None => hopeless.extend(witness.bounds.is_empty().then_some(witness.set)),
            }
        }
        // Only a number can bring a loop to where it says more, so long after it began.
        let counts = |found: &EndlessLoop| {
            let [first, second] = found.calls.each_ref().map(|call| call.term.args());
            first.iter().zip(second).any(|(one, other)| one.is_number() && one != other)
        };
        if vague.as_ref().is_some_and(|found| !counts(found) && call.number > 4 * found.stem + MOST_ANCESTORS)
        {
            break;
        }
        depths.push(depth);
        calls.push(call);
    }
    vague
}

/// Bounds that hold of the later of two calls, and that a round keeps.
fn bounds(set: &Pattern, calls: [&Pattern; 2], round: &Round, work: &Work) -> Result<Vec<Constraint>, Spent> {
    let values = |call: &Pattern| Measurer::of_values(work).measure(set, &call.term);
    let (earlier, later) = (values(calls[0])?, values(calls[1])?);
    let measured = set.classes.iter().filter(|&&class| class <= Class::Whole).zip(1..);
    let numbers: Vec<Row> =
        measured.filter(|own| *own.0 == Class::Number).map(|own| variable(own.1)).collect();
    let pairs =
        numbers.iter().enumerate().flat_map(|(at, one)| [one].into_iter().cartesian_product(&numbers[..at]));
    let differences: Vec<Row> = pairs.filter_map(|(one, other)| sum([(1, one), (-1, other)])).collect();
    let mut bounds = Vec::new();
    for row in numbers.iter().chain(&differences) {
        let at = |values: &[Row]| {
            Constraint::at_least_zero(row.clone()).of(values).map(|own| own.row[0]).ok_or(Spent)
        };
        let (before, now) = (at(&earlier)?, at(&later)?);
        bounds.extend(Constraint::exceeds(row, &constant(now), 0).filter(|_| now >= before));
        bounds.extend(Constraint::exceeds(&constant(now), row, 0).filter(|_| now <= before));
    }
    let mut measurer = Measurer::of_values(work);
    measurer.learn(&round.recurrence.facts, &[])?;
    let (start, end) = (measurer.measure(set, &round.recurrence.goal)?, measurer.measure(set, &round.call)?);
    loop {
        let count = bounds.len();
        for mut case in measurer.cases(&[])? {
            case.extend(bounds.iter().filter_map(|bound| bound.of(&start)));
            let cone = Cone::of(measurer.variables(), case.iter(), work)?;
            bounds.retain(|bound| bound.of(&end).is_some_and(|bound| cone.meets(&bound)));
        }
        if bounds.len() == count {
            return Ok(bounds);
        }
    }
}
