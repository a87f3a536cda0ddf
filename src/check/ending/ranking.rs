//! Shows that the calls of a graph cannot follow one another for ever.

use itertools::{Itertools, iproduct};
use rustc_hash::{FxHashMap, FxHashSet};

use super::functions;
use super::graph::ClassGraph;
use super::polyhedron::Cone;
use super::regions::{knowledge, pieces};
use crate::check::ending_certificate::{Knowledge, Lens, RankingStep};
use crate::check::model::classes::{Class, Fact, Filter, Path};
use crate::check::model::linear::{Constraint, Region, variable};
use crate::check::model::measures::{Measurer, Norm, Norms, dimensions};
use crate::check::{Spent, Work};
use crate::program::Components;
use crate::term::{Substitution, Term};

const VALUES: Norms = &[Norm::Value];
const BOTH: Norms = &[Norm::Value, Norm::LENGTH];

#[derive(Clone, Copy)]
enum Tactic {
    Rank(Norms, bool),
    SeparateTerms,
    SeparateNumbers(Norms),
}

/// The cheap and the plain come first. Each is tried on what those before it could do nothing with.
const TACTICS: [Tactic; 16] = [
    Tactic::Rank(&[Norm::Size], false),
    Tactic::Rank(&[Norm::Skeleton], false),
    Tactic::Rank(&[Norm::LENGTH], false),
    Tactic::Rank(VALUES, false),
    Tactic::SeparateTerms,
    Tactic::Rank(&[Norm::Size], true),
    Tactic::Rank(&[Norm::Skeleton], true),
    Tactic::Rank(&[Norm::LENGTH], true),
    Tactic::Rank(VALUES, true),
    Tactic::Rank(&[Norm::Depth(0)], false),
    Tactic::Rank(&[Norm::Depth(1)], false),
    Tactic::SeparateNumbers(VALUES),
    Tactic::Rank(BOTH, true),
    Tactic::Rank(&[Norm::Depth(0)], true),
    Tactic::Rank(&[Norm::Depth(1)], true),
    Tactic::SeparateNumbers(&[Norm::Size]),
];

/// The tactics that an instant check has time for.
pub const QUICK_TACTICS: usize = 10;

pub struct Ranker<'r> {
    graph: &'r ClassGraph,
    pub calls: Vec<&'r Path>,
    pub knowledge: Vec<Knowledge>,
    pub steps: Vec<RankingStep>,
    /// Calls that are yet to be ranked.
    pub groups: Vec<Vec<usize>>,
    separate: FxHashSet<(usize, usize)>,
    /// For a call through a lens: its pieces, over the dimensions of its start and then its end.
    pieces: Vec<(Lens, FxHashMap<usize, Vec<Cone>>)>,
    has_arithmetic: bool,
    work: &'r Work,
}

impl<'r> Ranker<'r> {
    pub fn new(graph: &'r ClassGraph, work: &'r Work) -> Ranker<'r> {
        let calls: Vec<&Path> = graph.paths.iter().flat_map(|own| &own.calls).collect();
        let nodes = Components::new(graph.callees());
        let mut groups = vec![Vec::new(); nodes.members.len()];
        for number in calls.iter().positions(|call| nodes.of[call.from] == nodes.of[call.to]) {
            groups[nodes.of[calls[number].from]].push(number);
        }
        groups.retain(|group| !group.is_empty());
        let answers = graph.paths.iter().flat_map(|own| &own.answers).map(|answer| &answer.0);
        let mut facts = answers.chain(calls.iter().copied()).flat_map(|path| &path.facts);
        let has_arithmetic = facts.any(|fact| matches!(fact, Fact::Either(_) | Fact::Computed(..)));
        let (knowledge, steps, separate, pieces) = Default::default();
        Ranker { graph, calls, knowledge, steps, groups, separate, pieces, has_arithmetic, work }
    }

    /// Says whether it ranked all calls. If not, it is stuck at the last group.
    pub fn run(&mut self, tactics: usize) -> Result<bool, Spent> {
        while let Some(group) = self.groups.last().cloned() {
            if tactics == QUICK_TACTICS && group.iter().any(|&call| self.changes_nothing(self.calls[call])) {
                return Ok(false);
            }
            let step =
                TACTICS.iter().take(tactics).find_map(|&tactic| match self.try_tactic(tactic, &group) {
                    // Numbers that are too large end only this tactic.
                    Err(_) if self.work.left() > 0 => None,
                    found => found.transpose(),
                });
            let Some(step) = step.transpose()? else { return Ok(false) };
            let mut left = group;
            match &step {
                RankingStep::Rank { calls, .. } => left.retain(|call| !calls.contains(call)),
                RankingStep::Separate { pairs, .. } => self.separate.extend(pairs),
            }
            self.steps.push(step);
            self.groups.pop();
            self.regroup(&left)?;
        }
        Ok(true)
    }

    /// Whether `call` goes back to its own node with all that can be measured as it was.
    fn changes_nothing(&self, call: &Path) -> bool {
        let goal = &self.graph.nodes[call.from].goal;
        let values = |instance: &Term| {
            let values = goal.values_in(instance).into_iter().flatten();
            values.zip(&goal.classes).filter(|own| *own.1 <= Class::Rigid)
        };
        call.from == call.to && values(&call.goal).eq(values(&call.end))
    }

    fn may_follow(&self, first: usize, second: usize) -> bool {
        self.calls[first].to == self.calls[second].from && !self.separate.contains(&(first, second))
    }

    fn regroup(&mut self, calls: &[usize]) -> Result<(), Spent> {
        if calls.is_empty() {
            return Ok(());
        }
        self.work.spend(40 + calls.len() * calls.len())?;
        let after =
            |&first: &usize| calls.iter().positions(|&second| self.may_follow(first, second)).collect();
        let components = Components::new(calls.iter().map(after).collect());
        self.groups.extend(components.cycles().map(|cycle| cycle.iter().map(|&own| calls[own]).collect()));
        Ok(())
    }

    fn try_tactic(&mut self, tactic: Tactic, group: &[usize]) -> Result<Option<RankingStep>, Spent> {
        let (view, is_informed) = match tactic {
            Tactic::SeparateTerms => return self.separation(group, None),
            Tactic::Rank(view, is_informed) => (view, is_informed),
            Tactic::SeparateNumbers(view) => (view, true),
        };
        let (lens, nodes) = (Lens { view, is_informed }, &self.graph.nodes);
        let is_measured =
            |&call: &usize| dimensions(view, &nodes[self.calls[call].from].goal).next().is_some();
        if view.contains(&Norm::Value) && !self.has_arithmetic
            || view == [Norm::Skeleton] && self.graph.precision.filter == Filter::Nothing
            || !(group.iter().any(is_measured) || view == VALUES && is_informed)
        {
            return Ok(None);
        }
        let index = self.measure(lens, group)?;
        if let Tactic::SeparateNumbers(_) = tactic {
            return self.separation(group, Some(index));
        }
        let measured =
            group.iter().map(|call| (self.calls[*call], &self.pieces[index].1[call][..])).collect_vec();
        let found =
            functions::find(&measured, |node| dimensions(view, &nodes[node].goal).count(), self.work)?;
        let calls = |ranked: Vec<usize>| ranked.iter().map(|&member| group[member]).collect();
        Ok(found.map(|(functions, ranked)| RankingStep::Rank { lens, functions, calls: calls(ranked) }))
    }

    /// Finds the pieces of `group`, and gives their index.
    fn measure(&mut self, lens: Lens, group: &[usize]) -> Result<usize, Spent> {
        let (ClassGraph { nodes, precision, .. }, anywhere) = (self.graph, Some(Vec::new()));
        let index = self.pieces.iter().position(|known| known.0 == lens).unwrap_or(self.pieces.len());
        if index == self.pieces.len() {
            self.knowledge
                .extend(lens.is_informed.then(|| knowledge(self.graph, lens.view, self.work)).transpose()?);
            self.pieces.push((lens, FxHashMap::default()));
        }
        let known = self.knowledge.iter().find(|known| lens.is_informed && known.view == lens.view);
        for &call in group {
            if !self.pieces[index].1.contains_key(&call) {
                let (path, measurer) =
                    (self.calls[call], Measurer::new(lens.view, &precision.filter, self.work));
                let (given, answers): (&Region, &[Region]) =
                    known.map_or((&anywhere, &[]), |known| (&known.calls[path.from], &known.answers));
                let path = measurer.path(path, nodes, &nodes[path.to].goal, lens.is_informed)?;
                let found = pieces(&path, given, answers, path.start.iter().chain(&path.end), self.work)?;
                self.pieces[index].1.insert(call, found);
            }
        }
        Ok(index)
    }

    /// By the pieces with this index, or else by terms.
    fn separation(&self, group: &[usize], index: Option<usize>) -> Result<Option<RankingStep>, Spent> {
        let mut pairs = Vec::new();
        let sides = index
            .map(|index| group.iter().map(|&call| self.sides(index, call)).collect::<Result<Vec<_>, _>>())
            .transpose()?;
        for ((one, &first), (other, &second)) in iproduct!(group.iter().enumerate(), group.iter().enumerate())
        {
            if self.may_follow(first, second) {
                let do_meet = match &sides {
                    Some(sides) => self.overlap(&sides[one][1], &sides[other][0])?,
                    None => self.unify(&self.calls[first].end, &self.calls[second].goal)?,
                };
                pairs.extend((!do_meet).then_some((first, second)));
            }
        }
        Ok((!pairs.is_empty())
            .then(|| RankingStep::Separate { lens: index.map(|index| self.pieces[index].0), pairs }))
    }

    fn unify(&self, one: &Term, other: &Term) -> Result<bool, Spent> {
        self.work.spend(6 * (one.size() + other.size()))?;
        Ok(Substitution::unifier(one, &other.shifted(one.variable_bound())).is_some())
    }

    /// The regions in which `call` may start, and those in which it may end.
    fn sides(&self, index: usize, call: usize) -> Result<[Vec<Vec<Constraint>>; 2], Spent> {
        let ((lens, pieces), path) = (&self.pieces[index], self.calls[call]);
        let [start, end] =
            [path.from, path.to].map(|node| dimensions(lens.view, &self.graph.nodes[node].goal).count());
        let side = |variables: std::ops::RangeInclusive<usize>| {
            let rows: Vec<_> = variables.map(variable).collect();
            let of_piece = |piece: &Cone| {
                Ok(piece.image(rows.iter(), self.work)?.region(self.work)?.unwrap_or_default())
            };
            pieces[&call].iter().map(of_piece).collect::<Result<Vec<_>, Spent>>()
        };
        Ok([side(1..=start)?, side(start + 1..=start + end)?])
    }

    fn overlap(&self, ones: &[Vec<Constraint>], others: &[Vec<Constraint>]) -> Result<bool, Spent> {
        for (one, other) in iproduct!(ones, others) {
            let variables =
                one.iter().chain(other).map(|constraint| constraint.row.len() - 1).max().unwrap_or(0);
            if !Cone::of(variables, one.iter().chain(other), self.work)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
