//! Replays a proof that every query of a form ends.

use rustc_hash::FxHashSet;

use super::above_variables;
use super::elimination::{implies, is_impossible};
use crate::check::ending_certificate::{Cover, Knowledge, Lens, Proof, Step};
use crate::check::model::classes::{Clauses, Node, Obstacle, Path, Paths, Pattern, ROOT, explore};
use crate::check::model::linear::{Constraint, Region, Row, constant, substitute};
use crate::check::model::measures::{Measured, Measurer};
use crate::check::{Question, Work};
use crate::program::Components;
use crate::term::{Substitution, Term};

/// The paths of each node that the query reaches, if `cover` has a node for every call and covers every answer.
pub fn covered_paths(
    clauses: &Clauses<'_>,
    question: &Question,
    cover: &Cover,
    work: &Work,
) -> Option<Vec<Paths>> {
    let (mut nodes, filter) = (cover.nodes.clone(), &cover.precision.filter);
    let mut paths: Vec<Option<Paths>> = nodes.iter().map(|_| None).collect();
    let mut todo =
        (nodes[ROOT].predicate.is_none() && nodes[ROOT].goal == question.pattern()).then(|| vec![ROOT])?;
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
        let found = explore(clauses, question, &cover.precision, (&mut nodes, from), node_for, work).ok()?;
        let is_covered =
            |answer: &Pattern| nodes[from].answer.as_ref().is_some_and(|own| own.covers(answer, filter));
        found.answers.iter().all(|answer| is_covered(&answer.1)).then_some(())?;
        todo.extend(found.calls.iter().map(|call| call.to));
        paths[from] = Some(found);
    }
    Some(paths.into_iter().map(Option::unwrap_or_default).collect())
}

pub fn proves_ending(clauses: &Clauses<'_>, question: &Question, proof: &Proof, work: &Work) -> bool {
    let Some(paths) = covered_paths(clauses, question, &proof.cover, work) else { return false };
    let calls = paths.iter().flat_map(|own| &own.calls).collect();
    let mut replay = Replay { proof, calls, separate: FxHashSet::default(), work };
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
        for (path, _) in
            paths.iter().flat_map(|own| &own.answers).filter(|own| !says_nothing(&known.answers[own.0.from]))
        {
            let measured = self.measure(path, nodes[path.from].answer.as_ref()?, lens)?;
            holds &= self.lies_in(
                &measured.measurer.cases(&known.answers).ok()?,
                &measured.end,
                &known.answers[path.from],
            );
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
        let Components { members, recursive, .. } = Components::new(calls.iter().map(after).collect());
        Some(
            members
                .iter()
                .filter(|own| recursive[own[0]])
                .map(|own| own.iter().map(|&member| calls[member]).collect())
                .collect(),
        )
    }

    fn leaves_no_cycle(&mut self) -> Option<bool> {
        let mut groups = self.groups(&(0..self.calls.len()).collect::<Vec<_>>())?;
        for step in &self.proof.steps {
            let member = match step {
                Step::Rank { calls, .. } => *calls.first()?,
                Step::Separate { pairs, .. } => pairs.first()?.0,
            };
            let mut group = groups.swap_remove(groups.iter().position(|group| group.contains(&member))?);
            match step {
                Step::Rank { lens, functions, calls } => {
                    for call in &group {
                        self.ranks(self.calls[*call], *lens, functions, calls.contains(call))?
                            .then_some(())?;
                    }
                    group.retain(|call| !calls.contains(call));
                }
                Step::Separate { lens, pairs } => {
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
        let (before, after) = (
            substitute(function(path.from), &measured.start)?,
            substitute(function(path.to), &measured.end)?,
        );
        let (falls, is_bounded) =
            (Constraint::exceeds(&before, &after, must_lower.into())?, Constraint::at_least_zero(before));
        Some(cases.iter().all(|case| {
            implies(case, &falls, self.work) && (!must_lower || implies(case, &is_bounded, self.work))
        }))
    }

    fn are_separate(&self, first: &Path, second: &Path, lens: Option<Lens>) -> Option<bool> {
        let Some(lens) = lens else {
            let above = above_variables(&first.end);
            let renamed = second.goal.map_variables(|variable| Term::Var(variable + above));
            return Some(Substitution::unifier(&first.end, &renamed).is_none());
        };
        let ((one, ones), (other, others)) = (self.cases(first, lens)?, self.cases(second, lens)?);
        let apart = |row: &Row| -> Row {
            row[..1]
                .iter()
                .copied()
                .chain(std::iter::repeat_n(0, one.measurer.variables()))
                .chain(row[1..].iter().copied())
                .collect()
        };
        let joints: Vec<Constraint> = one
            .end
            .iter()
            .zip(&other.start)
            .filter_map(|(end, start)| Constraint::equal(end, &apart(start)))
            .collect();
        Some(others.iter().all(|other| {
            let other: Vec<Constraint> = other
                .iter()
                .map(|own| Constraint { row: apart(&own.row), is_equation: own.is_equation })
                .collect();
            ones.iter().all(|one| is_impossible(one.iter().chain(&other).chain(&joints), self.work))
        }))
    }
}
