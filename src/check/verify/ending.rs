//! Replays a proof that every query of a form ends.

use rustc_hash::FxHashSet;

use super::elimination::{implies, is_impossible};
use crate::check::Work;
use crate::check::ending_certificate::{Cover, Knowledge, Lens, Proof, RankingStep};
use crate::check::model::classes::{Inquiry, Node, Obstacle, Path, Paths, Pattern, ROOT, explore};
use crate::check::model::linear::{Constraint, Region, Row, constant, substitute};
use crate::check::model::measures::{Measured, Measurer};
use crate::program::Components;
use crate::term::Substitution;

/// The paths of each node that the query reaches, if `cover` has a node for every call and covers every answer.
pub fn covered_paths(inquiry: Inquiry<'_>, cover: &Cover) -> Option<Vec<Paths>> {
    let (mut nodes, filter) = (cover.nodes.clone(), &cover.precision.filter);
    let mut paths: Vec<Option<Paths>> = vec![None; nodes.len()];
    let mut todo = (nodes[ROOT].predicate.is_none() && nodes[ROOT].goal == inquiry.question.pattern())
        .then(|| vec![ROOT])?;
    while let Some(from) = todo.pop() {
        if paths[from].is_some() {
            continue;
        }
        let mut callees = cover.callees[from].iter().copied();
        let node_for = &mut |nodes: &mut Vec<Node>, predicate, call: Pattern| {
            let fits = |&node: &usize| {
                nodes[node].predicate == Some(predicate) && nodes[node].goal.covers(&call, filter)
            };
            callees.next().filter(fits).ok_or(Obstacle::Spent)
        };
        let found = explore(inquiry, &cover.precision, (&mut nodes, from), node_for).ok()?;
        let is_covered =
            |answer: &Pattern| nodes[from].answer.as_ref().is_some_and(|own| own.covers(answer, filter));
        found.answers.iter().all(|answer| is_covered(&answer.1)).then_some(())?;
        todo.extend(found.calls.iter().map(|call| call.to));
        paths[from] = Some(found);
    }
    Some(paths.into_iter().map(Option::unwrap_or_default).collect())
}

pub fn proves_ending(inquiry: Inquiry<'_>, proof: &Proof) -> bool {
    let Some(paths) = covered_paths(inquiry, &proof.cover) else { return false };
    let calls = paths.iter().flat_map(|own| &own.calls).collect();
    let mut replay = Replay { proof, calls, separate: FxHashSet::default(), work: inquiry.work };
    proof.knowledge.iter().all(|known| replay.is_true(known, &paths) == Some(true))
        && replay.leaves_no_cycle() == Some(true)
}

struct Replay<'r> {
    proof: &'r Proof,
    calls: Vec<&'r Path>,
    separate: FxHashSet<(usize, usize)>,
    work: &'r Work,
}

impl<'r> Replay<'r> {
    fn measure(&self, path: &Path, end: &Pattern, lens: Lens) -> Option<Measured<'r>> {
        let Cover { nodes, precision, .. } = &self.proof.cover;
        Measurer::new(lens.view, &precision.filter, self.work).path(path, nodes, end, lens.is_informed).ok()
    }

    /// A call in numbers, and the convex cases of what is known of it.
    fn cases(&self, path: &Path, lens: Lens) -> Option<(Measured<'r>, Vec<Vec<Constraint>>)> {
        let mut measured = self.measure(path, &self.proof.cover.nodes[path.to].goal, lens)?;
        let mut answers: &[Region] = &[];
        if lens.is_informed {
            let known = self.proof.knowledge.iter().find(|known| known.view == lens.view)?;
            let Some(given) = &known.calls[path.from] else { return Some((measured, Vec::new())) };
            measured.measurer.require(given.iter().map(|constraint| constraint.of(&measured.start)));
            answers = &known.answers;
        }
        let cases = measured.measurer.cases(answers).ok()?;
        Some((measured, cases))
    }

    fn lies_in(&self, cases: &[Vec<Constraint>], values: &[Row], region: &Region) -> bool {
        let is_met =
            |case, claim: &Constraint| claim.of(values).is_some_and(|claim| implies(case, &claim, self.work));
        cases.iter().all(|case| match region {
            Some(claims) => claims.iter().all(|claim| is_met(case, claim)),
            None => is_impossible(case, self.work),
        })
    }

    /// By induction: every path leads from inside the regions to inside them.
    fn is_true(&self, known: &Knowledge, paths: &[Paths]) -> Option<bool> {
        let (lens, nodes) = (Lens { view: known.view, is_informed: true }, &self.proof.cover.nodes);
        let says_nothing = |region: &Region| region.as_ref().is_some_and(Vec::is_empty);
        let mut holds = says_nothing(&known.calls[ROOT]);
        let answers = paths.iter().flat_map(|own| &own.answers).map(|answer| &answer.0);
        for path in answers.filter(|path| !says_nothing(&known.answers[path.from])) {
            let Measured { measurer, end, .. } =
                self.measure(path, nodes[path.from].answer.as_ref()?, lens)?;
            holds &= self.lies_in(&measurer.cases(&known.answers).ok()?, &end, &known.answers[path.from]);
        }
        for path in self.calls.iter().filter(|path| !says_nothing(&known.calls[path.to])) {
            let (measured, cases) = self.cases(path, lens)?;
            holds &= self.lies_in(&cases, &measured.end, &known.calls[path.to]);
        }
        Some(holds)
    }

    /// The largest groups among `calls` in which each may lead to each.
    fn groups(&self, calls: &[usize]) -> Option<Vec<Vec<usize>>> {
        self.work.spend(calls.len() * (8 + calls.len() / 8)).ok()?;
        let follows = |first: usize, second: usize| {
            self.calls[first].to == self.calls[second].from && !self.separate.contains(&(first, second))
        };
        let after =
            |&first: &usize| (0..calls.len()).filter(|&second| follows(first, calls[second])).collect();
        let components = Components::new(calls.iter().map(after).collect());
        Some(components.cycles().map(|own| own.iter().map(|&member| calls[member]).collect()).collect())
    }

    fn leaves_no_cycle(&mut self) -> Option<bool> {
        let mut groups = self.groups(&(0..self.calls.len()).collect::<Vec<_>>())?;
        for step in &self.proof.steps {
            let member = match step {
                RankingStep::Rank { calls, .. } => *calls.first()?,
                RankingStep::Separate { pairs, .. } => pairs.first()?.0,
            };
            let mut group = groups.swap_remove(groups.iter().position(|group| group.contains(&member))?);
            match step {
                RankingStep::Rank { lens, functions, calls } => {
                    for call in &group {
                        self.ranks(self.calls[*call], *lens, functions, calls.contains(call))?
                            .then_some(())?;
                    }
                    group.retain(|call| !calls.contains(call));
                }
                RankingStep::Separate { lens, pairs } => {
                    for &(first, second) in pairs {
                        self.are_separate(self.calls.get(first)?, self.calls.get(second)?, *lens)?
                            .then_some(())?;
                    }
                    self.separate.extend(pairs);
                }
            }
            groups.extend(if group.is_empty() { Vec::new() } else { self.groups(&group)? });
        }
        Some(groups.is_empty())
    }

    fn ranks(&self, path: &Path, lens: Lens, functions: &[(usize, Row)], must_lower: bool) -> Option<bool> {
        if functions.is_empty() && !must_lower {
            return Some(true);
        }
        let ((measured, cases), zero) = (self.cases(path, lens)?, constant(0));
        let function = |node: usize| functions.iter().find(|own| own.0 == node).map_or(&zero, |own| &own.1);
        let before = substitute(function(path.from), &measured.start)?;
        let after = substitute(function(path.to), &measured.end)?;
        let (falls, is_bounded) =
            (Constraint::exceeds(&before, &after, must_lower.into())?, Constraint::at_least_zero(before));
        Some(cases.iter().all(|case| {
            implies(case, &falls, self.work) && (!must_lower || implies(case, &is_bounded, self.work))
        }))
    }

    fn are_separate(&self, first: &Path, second: &Path, lens: Option<Lens>) -> Option<bool> {
        let Some(lens) = lens else {
            let renamed = second.goal.shifted(first.end.variable_bound());
            return Some(Substitution::unifier(&first.end, &renamed).is_none());
        };
        let ((one, ones), (other, others)) = (self.cases(first, lens)?, self.cases(second, lens)?);
        let gap = vec![0; one.measurer.variables()];
        let apart = |row: &Row| Row::from([&row[..1], &gap, &row[1..]].concat());
        let joints =
            one.end.iter().zip(&other.start).filter_map(|(end, start)| Constraint::equal(end, &apart(start)));
        let joints: Vec<Constraint> = joints.collect();
        Some(others.iter().all(|other| {
            let other = Vec::from_iter(other.iter().map(|own| Constraint { row: apart(&own.row), ..*own }));
            ones.iter().all(|one| is_impossible(one.iter().chain(&other).chain(&joints), self.work))
        }))
    }
}
