//! Finds a convex region for the calls of each node, and one for its answers.

use std::collections::BTreeSet;

use itertools::{Itertools, iproduct};

use super::graph::ClassGraph;
use super::polyhedron::Cone;
use crate::analysis::order::{GREATER, LESS};
use crate::analysis::symbolic::Estimate;
use crate::check::ending_certificate::Knowledge;
use crate::check::model::classes::{Fact, Path, ROOT};
use crate::check::model::linear::{Constraint, LARGEST, Region, Row, constant, variable};
use crate::check::model::measures::{Measured, Measurer, Norm, Norms, dimensions};
use crate::check::{Spent, Work};

/// A region grows freely this many times. After that it only loses constraints, so that the search ends.
const FREE_GROWTH: u32 = 3;

/// With more paths than this, a node is not worth knowing about.
const MOST_ANSWERS: usize = 400;
const MOST_STOPS: usize = 4;

#[derive(Clone, Default)]
struct Growing {
    hull: Cone,
    rounds: u32,
    /// The constants at which some dimension may stop.
    stops: Vec<i64>,
}

impl Growing {
    /// Makes `region` include `added`, and says whether it had to grow.
    fn grow(&mut self, region: &mut Region, added: Result<Cone, Spent>, work: &Work) -> Result<bool, Spent> {
        if region.as_ref().is_some_and(Vec::is_empty) {
            return Ok(false);
        }
        let grown = added.and_then(|added| {
            work.spend(region.as_ref().map_or(0, Vec::len) * added.rays.len())?;
            let is_inside = added.is_empty()
                || region.as_ref().is_some_and(|known| known.iter().all(|own| added.meets(own)));
            (!is_inside).then(|| self.widened(region, added, work)).transpose()
        });
        // Numbers or regions that are too large only make this one say nothing.
        work.spend(1)?;
        Ok(grown.unwrap_or(Some(Some(Vec::new()))).map(|grown| *region = grown).is_some())
    }

    fn widened(&mut self, region: &Region, added: Cone, work: &Work) -> Result<Region, Spent> {
        self.hull.include(added);
        self.rounds += 1;
        let Some(known) = region.as_ref().filter(|_| self.rounds > FREE_GROWTH) else {
            return self.hull.region(work);
        };
        let mut kept: Vec<Constraint> = known.iter().flat_map(halves).collect();
        let variables = self.hull.rays[0].len() - 1;
        if self.rounds == FREE_GROWTH + 1 {
            kept.extend(likely(variables, &self.stops));
        }
        work.spend(kept.len() * self.hull.rays.len() / 2)?;
        kept.retain(|constraint| self.hull.meets(constraint));
        Ok(Some(kept))
    }
}

fn halves(constraint: &Constraint) -> impl Iterator<Item = Constraint> {
    let opposite = constraint.is_equation.then(|| constraint.row.iter().map(|number| -number).collect());
    [constraint.row.clone()].into_iter().chain(opposite).map(Constraint::at_least_zero)
}

/// The constraints that often hold of a recursion, though not as the faces of its first few answers.
fn likely(variables: usize, stops: &[i64]) -> Vec<Constraint> {
    let rows: Vec<Row> =
        (1..=variables).map(variable).chain([0].iter().chain(stops).copied().map(constant)).collect();
    let pairs = iproduct!(&rows, &rows).filter(|(one, other)| one != other && one.len() + other.len() > 2);
    pairs.flat_map(|(one, other)| [0, 1].map(|gap| Constraint::exceeds(one, other, gap))).flatten().collect()
}

/// The constants other than 0 that a call needs some value to differ from. `N =\= 1000` bounds nothing by itself,
/// but a counter that starts below stays below.
fn stops(graph: &ClassGraph) -> Vec<i64> {
    let facts = graph.paths.iter().flat_map(|own| &own.calls).flat_map(|call| &call.facts);
    let tests =
        facts.filter_map(|fact| if let Fact::Either(tests) = fact { Some(tests) } else { None }).flatten();
    let sides = tests.filter(|test| test.accepted == LESS | GREATER).flat_map(|test| &test.sides);
    let is_usable = |stop: &i64| (1..=LARGEST as u64).contains(&stop.unsigned_abs());
    sides.filter_map(Estimate::constant).filter(is_usable).sorted().dedup().take(MOST_STOPS).collect()
}

/// The convex pieces of a path, as regions of `rows`.
pub fn pieces<'r>(
    path: &Measured<'_>,
    given: &Region,
    answers: &[Region],
    rows: impl Iterator<Item = &'r Row> + Clone,
    work: &Work,
) -> Result<Vec<Cone>, Spent> {
    let Some(given) = given else { return Ok(Vec::new()) };
    let given: Vec<Constraint> = given.iter().filter_map(|constraint| constraint.of(&path.start)).collect();
    let mut pieces = Vec::new();
    for case in path.measurer.cases(answers)? {
        let cone = Cone::of(path.measurer.variables(), case.iter().chain(&given), work)?;
        if !cone.is_empty() {
            pieces.push(cone.image(rows.clone(), work)?);
        }
    }
    Ok(pieces)
}

fn ends<'p>(
    paths: impl Iterator<Item = (&'p Measured<'p>, &'p Region)>,
    answers: &[Region],
    work: &Work,
) -> Result<Cone, Spent> {
    let mut all = Cone::default();
    for (path, given) in paths {
        pieces(path, given, answers, path.end.iter(), work)?.into_iter().for_each(|piece| all.include(piece));
    }
    Ok(all)
}

fn answered(path: &Path) -> impl Iterator<Item = usize> {
    path.facts.iter().filter_map(|fact| if let Fact::Answered(node, _) = fact { Some(*node) } else { None })
}

/// The regions of the answers that some call comes after, and of the calls.
pub fn knowledge(graph: &ClassGraph, view: Norms, work: &Work) -> Result<Knowledge, Spent> {
    let answers = of_answers(graph, view, work)?;
    Ok(Knowledge { view, calls: of_calls(graph, view, &answers, work)?, answers })
}

fn of_answers(graph: &ClassGraph, view: Norms, work: &Work) -> Result<Vec<Region>, Spent> {
    let ClassGraph { nodes, paths, precision, .. } = graph;
    let (mut regions, anywhere): (Vec<Region>, Region) =
        (vec![Some(Vec::new()); nodes.len()], Some(Vec::new()));
    let mut measured: Vec<Vec<Measured<'_>>> = nodes.iter().map(|_| Vec::new()).collect();
    let mut users = vec![BTreeSet::new(); nodes.len()];
    let mut wanted: Vec<usize> = paths.iter().flat_map(|own| &own.calls).flat_map(answered).collect();
    let mut todo = BTreeSet::new();
    while let Some(node) = wanted.pop() {
        let Some(answer) = nodes[node].answer.as_ref().filter(|_| paths[node].answers.len() <= MOST_ANSWERS)
        else {
            continue;
        };
        if todo.insert(node) {
            regions[node] = None;
            for (path, _) in &paths[node].answers {
                measured[node]
                    .push(Measurer::new(view, &precision.filter, work).path(path, nodes, answer, true)?);
                answered(path).for_each(|used| _ = users[used].insert(node));
                wanted.extend(answered(path));
            }
        }
    }
    let mut growing = vec![Growing::default(); nodes.len()];
    while let Some(node) = todo.pop_last() {
        let added = ends(measured[node].iter().map(|path| (path, &anywhere)), &regions, work);
        if growing[node].grow(&mut regions[node], added, work)? {
            todo.extend(&users[node]);
        }
    }
    Ok(regions)
}

fn of_calls(graph: &ClassGraph, view: Norms, answers: &[Region], work: &Work) -> Result<Vec<Region>, Spent> {
    let ClassGraph { nodes, paths, precision, .. } = graph;
    let mut incoming: Vec<Vec<(Measured<'_>, usize)>> = nodes.iter().map(|_| Vec::new()).collect();
    for path in paths.iter().flat_map(|own| &own.calls) {
        let measurer = Measurer::new(view, &precision.filter, work);
        incoming[path.to].push((measurer.path(path, nodes, &nodes[path.to].goal, true)?, path.from));
    }
    let stops = if view.contains(&Norm::Value) { stops(graph) } else { Vec::new() };
    let (mut regions, mut growing): (Vec<Region>, _) =
        (vec![None; nodes.len()], vec![Growing { stops, ..Growing::default() }; nodes.len()]);
    regions[ROOT] = Some(Vec::new());
    let mut todo: BTreeSet<usize> = paths[ROOT].calls.iter().map(|call| call.to).collect();
    while let Some(node) = todo.pop_first() {
        debug_assert!(
            incoming[node].iter().all(|path| path.0.end.len() == dimensions(view, &nodes[node].goal).count())
        );
        let added = ends(incoming[node].iter().map(|(path, from)| (path, &regions[*from])), answers, work);
        if growing[node].grow(&mut regions[node], added, work)? {
            todo.extend(paths[node].calls.iter().map(|call| call.to));
        }
    }
    Ok(regions)
}
