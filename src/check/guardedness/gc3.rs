//! GC2 and GC3. A loop lies on a single branch of a rewriting tree, so the observation subtree of each
//! clause head is explored one branch at a time, breadth first.

use std::collections::VecDeque;
use std::ops::Range;

use smallvec::SmallVec;

use super::contraction::{contractions, recursive_contractions};
use super::recursion::{LocalClause, RecursiveCalls};
use crate::check::model::Position;
use crate::check::model::arena::{Arena, Id};
use crate::term::Term;

/// The work for each clause spent on finding invariants once the verdict is settled.
const WORK_AFTER_VERDICT: u64 = 10_000;
/// Invariants are looked for among this many outermost subterms of a head.
const MOST_PROJECTIONS: usize = 64;

/// The triple `(P(k), t, v)` of a clause projection or a coinductive invariant: the subterm `t` of the
/// head of `clause` at `position`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Projection {
    pub clause: usize,
    pub position: Position,
}

/// The branch from a clause head down to the second atom of an unguarded loop.
pub struct UnguardedLoop {
    /// Each atom, with the clause that led to it.
    pub path: Vec<(Term, Option<usize>)>,
    /// The index in `path` of the loop's first atom.
    pub start: usize,
}

/// What GC3 found in one component. Clauses are indices into `Horn::clauses`.
#[derive(Default)]
pub struct Observation {
    pub unguarded: Option<UnguardedLoop>,
    /// The coinductive invariant set.
    pub invariants: Vec<Projection>,
    /// Whether some invariant repeated: the paper's sign of liveness.
    pub guarded_transition: bool,
    /// Whether part of an observation subtree was left unexplored.
    pub incomplete: bool,
    /// Whether the shape of the clauses rules out any unguarded loop.
    guarded_by_shape: bool,
}

impl Observation {
    pub fn unknown() -> Observation {
        Observation { incomplete: true, ..Observation::default() }
    }

    pub fn guarded(&self) -> Option<bool> {
        let is_guarded = self.unguarded.is_none();
        (!is_guarded || self.guarded_by_shape || !self.incomplete).then_some(is_guarded)
    }
}

/// A possible member of a clause projection. `clause` is an index into the component.
struct Candidate {
    clause: usize,
    position: Position,
    pattern: Id,
    in_invariant: bool,
}

/// Numbers of projections, in ascending order.
type ProjectionSet = SmallVec<[u32; 4]>;

/// One branch of a rewriting tree, which is itself one node of a derivation tree.
#[derive(Clone, Default)]
struct Branch {
    and_nodes: SmallVec<[Id; 8]>,
    /// `or_nodes[i]` is the clause between `and_nodes[i]` and `and_nodes[i + 1]`.
    or_nodes: SmallVec<[u32; 8]>,
    unused_variable: u32,
    /// The clause projection of the tree transition that gave this tree.
    projection: ProjectionSet,
    /// The part of `projection` that guarded a loop before that transition.
    invariant: ProjectionSet,
    /// The coinductive invariants of the earlier trees of the derivation, as a node of `Explorer::history`.
    history: Option<u32>,
}

struct Explorer<'a> {
    arena: &'a mut Arena,
    recursion: &'a RecursiveCalls,
    queue: VecDeque<Branch>,
    projections: Vec<Candidate>,
    /// For each clause that has had a transition, its part of `projections`.
    projection_numbers: Vec<Option<Range<u32>>>,
    history: Vec<(ProjectionSet, Option<u32>)>,
    found: Observation,
}

pub fn gc3(arena: &mut Arena, recursion: &RecursiveCalls) -> Observation {
    let start = |clause: &LocalClause| Branch {
        and_nodes: smallvec::smallvec![clause.head()],
        unused_variable: clause.variables,
        ..Branch::default()
    };
    let (queue, projection_numbers) =
        (recursion.clauses.iter().map(start).collect(), vec![None; recursion.clauses.len()]);
    let (projections, history, found) = Default::default();
    let mut explorer = Explorer { arena, recursion, queue, projections, projection_numbers, history, found };
    let work_after_verdict = WORK_AFTER_VERDICT * recursion.clauses.len().min(10) as u64;
    explorer.found.guarded_by_shape = recursion.consumes_one_spine(explorer.arena);
    while let Some(branch) = explorer.queue.pop_front() {
        if explorer.found.unguarded.is_some() || explorer.found.guarded_by_shape {
            explorer.arena.limit = explorer.arena.limit.min(explorer.arena.work + work_after_verdict);
        }
        if !explorer.observe(&branch) {
            explorer.found.incomplete = true;
            break;
        }
    }
    let in_invariants = explorer.projections.into_iter().filter(|candidate| candidate.in_invariant);
    let mut invariants: Vec<Projection> = in_invariants
        .map(|found| Projection { clause: recursion.clauses[found.clause].clause, position: found.position })
        .collect();
    invariants.sort();
    Observation { invariants, ..explorer.found }
}

impl Explorer<'_> {
    /// Extends `branch` in every way that the observation subtree has. Returns false if the budget ran out.
    fn observe(&mut self, branch: &Branch) -> bool {
        let Some(&leaf) = branch.and_nodes.last() else { return true };
        // The paper's definition takes loops from the tree before the transition, its example from the one
        // after. Both count here.
        let mut invariant = branch.invariant.clone();
        self.coinductive_invariant(branch, &branch.projection, &mut invariant);
        let mut earlier = std::iter::successors(branch.history, |&node| self.history[node as usize].1);
        let repeats = earlier.any(|node| self.history[node as usize].0 == invariant);
        self.found.guarded_transition |= repeats;
        let mut history = branch.history;
        if !repeats && !invariant.is_empty() {
            self.history.push((invariant, branch.history));
            history = Some(self.history.len() as u32 - 1);
        }
        for clause in self.recursion.index.candidates(self.arena, leaf) {
            if self.arena.is_spent() {
                return false;
            }
            if !self.rewrite(branch, leaf, clause)
                && !repeats
                && let Some(next) = self.tree_transition(branch, leaf, clause)
            {
                let leaf = next.and_nodes[next.and_nodes.len() - 1];
                self.rewrite(&Branch { history, ..next }, leaf, clause);
            }
        }
        !self.arena.is_spent()
    }

    /// Grows the rewriting tree by the or-node `clause`, if it matches `leaf`.
    fn rewrite(&mut self, branch: &Branch, leaf: Id, clause: usize) -> bool {
        let local = &self.recursion.clauses[clause];
        let Some(matcher) = self.arena.matching(local.head(), leaf) else { return false };
        let mut unused_variable = branch.unused_variable;
        for goal in local.rewritten(self.arena, &matcher, &mut unused_variable) {
            if self.arena.is_spent() {
                break;
            }
            let mut longer = Branch { unused_variable, ..branch.clone() };
            longer.and_nodes.push(goal);
            longer.or_nodes.push(clause as u32);
            self.arena.work += 8 + longer.and_nodes.len() as u64;
            if self.gc2(&longer, longer.or_nodes.len()) {
                self.queue.push_back(longer);
            }
        }
        true
    }

    /// The branch after the mgu of `leaf` and `clause`, unless they do not unify or GC2 then fails.
    fn tree_transition(&mut self, branch: &Branch, leaf: Id, clause: usize) -> Option<Branch> {
        let local = &self.recursion.clauses[clause];
        let mgu = local.unifier(self.arena, leaf, branch.unused_variable)?;
        let mut next = Branch { unused_variable: branch.unused_variable + local.variables, ..branch.clone() };
        self.arena.resolve(&mut next.and_nodes, &mgu);
        if !self.gc2(&next, 1) || local.goals().is_empty() {
            return None;
        }
        next.projection = self.clause_projection(clause, *next.and_nodes.last()?, leaf);
        next.invariant.clear();
        self.coinductive_invariant(branch, &next.projection, &mut next.invariant);
        Some(next)
    }

    /// The loops of `branch` that end at `first_end` or later: pairs of and-nodes with the same
    /// predicate and the same parent clause.
    fn loops(&mut self, branch: &Branch, first_end: usize) -> SmallVec<[(usize, usize); 8]> {
        let mut loops = SmallVec::new();
        for end in first_end..branch.and_nodes.len() {
            self.arena.work += end as u64 / 4;
            let is_loop = |&start: &usize| {
                branch.or_nodes[start - 1] == branch.or_nodes[end - 1]
                    && self.arena.same_root(branch.and_nodes[start], branch.and_nodes[end])
            };
            loops.extend((1..end).rev().filter(is_loop).map(|start| (start, end)));
        }
        loops
    }

    /// Whether those loops are all guarded. The first one ever that is not is kept for the report.
    fn gc2(&mut self, branch: &Branch, first_end: usize) -> bool {
        let unguarded = self.loops(branch, first_end).into_iter().find(|&(start, end)| {
            recursive_contractions(self.arena, branch.and_nodes[start], branch.and_nodes[end]).is_empty()
        });
        if let (Some((start, end)), None) = (unguarded, &self.found.unguarded) {
            let mut atoms = branch.and_nodes[..=end].to_vec();
            self.arena.canonicalise(&mut atoms);
            let parents =
                branch.or_nodes.iter().map(|&clause| Some(self.recursion.clauses[clause as usize].clause));
            let path =
                atoms.iter().map(|&atom| self.arena.export(atom)).zip([None].into_iter().chain(parents));
            self.found.unguarded = Some(UnguardedLoop { path: path.collect(), start });
        }
        unguarded.is_none()
    }

    /// The subterms of the head of `clause` that match what a transition put in place of a variable of `leaf`.
    fn clause_projection(&mut self, clause: usize, instantiated: Id, leaf: Id) -> ProjectionSet {
        let mut produced = contractions(self.arena, instantiated, leaf);
        produced.retain(|found| self.arena.as_var(found.leaf).is_some());
        let mut set = ProjectionSet::new();
        for number in self.projections_of(clause) {
            let pattern = self.projections[number as usize].pattern;
            if produced.iter().any(|found| self.arena.matching(pattern, found.reducing_subterm).is_some()) {
                set.push(number);
            }
        }
        set
    }

    /// The numbers of the compound subterms of the head of `clause`.
    fn projections_of(&mut self, clause: usize) -> Range<u32> {
        if let Some(numbers) = &self.projection_numbers[clause] {
            return numbers.clone();
        }
        let first = self.projections.len();
        let mut outer = (self.recursion.clauses[clause].head(), Position::new());
        for next in first..first + MOST_PROJECTIONS {
            for (&pattern, index) in self.arena.args(outer.0).iter().zip(0..) {
                if !self.arena.args(pattern).is_empty() {
                    let position = outer.1.iter().copied().chain([index]).collect();
                    self.projections.push(Candidate { clause, position, pattern, in_invariant: false });
                }
            }
            let Some(inner) = self.projections.get(next) else { break };
            outer = (inner.pattern, inner.position.clone());
        }
        self.projection_numbers[clause].insert(first as u32..self.projections.len() as u32).clone()
    }

    /// Adds to `invariant` the members of `projection` that guard a loop of `branch` under their clause:
    /// what is produced and also consumed.
    fn coinductive_invariant(&mut self, branch: &Branch, projection: &[u32], invariant: &mut ProjectionSet) {
        let Some(&first) = projection.first().filter(|_| invariant.len() < projection.len()) else { return };
        let clause = self.projections[first as usize].clause;
        for (start, end) in self.loops(branch, 1) {
            if branch.or_nodes[end - 1] as usize != clause {
                continue;
            }
            for guard in recursive_contractions(self.arena, branch.and_nodes[start], branch.and_nodes[end]) {
                for &number in projection {
                    let candidate = &mut self.projections[number as usize];
                    if !invariant.contains(&number) && self.arena.matching(candidate.pattern, guard).is_some()
                    {
                        candidate.in_invariant = true;
                        invariant.push(number);
                    }
                }
            }
        }
        invariant.sort_unstable();
    }
}
