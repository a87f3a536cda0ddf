//! Checks a termination proof.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::is_manageable;
use crate::check::certificate::{Measure, ProofStep, TermNorm};
use crate::check::model::horn::Horn;
use crate::term::{Functor, Substitution, Term};

/// Instances of `head` rewrite to `goal`.
#[derive(Clone)]
struct Rewriting {
    head: Term,
    goal: Term,
    /// Whether the variables that only `goal` has may take any value. Otherwise they are fresh constants.
    is_open: bool,
}

fn step(horn: &Horn, rule: usize) -> Rewriting {
    Rewriting { head: horn.head_of(rule).clone(), goal: horn.rules[rule].goal.clone(), is_open: false }
}

/// Whether `proof` shows that no atom rewrites for ever by `rules`.
pub fn proves_termination(horn: &Horn, rules: &[usize], proof: &[ProofStep]) -> bool {
    replay(rules.iter().map(|&rule| step(horn, rule)).collect(), proof)
}

/// The same for steps from a head to a goal, whatever values the variables that only a goal has take.
pub fn proves_open_termination(steps: &[(Term, Term)], proof: &[ProofStep]) -> bool {
    replay(steps.iter().cloned().map(|(head, goal)| Rewriting { head, goal, is_open: true }).collect(), proof)
}

fn replay(steps: Vec<Rewriting>, proof: &[ProofStep]) -> bool {
    let mut open = vec![steps];
    for method in proof {
        let Some(steps) = open.pop() else { return false };
        let remaining = match method {
            ProofStep::Rank(measures) => {
                rank(steps, &measures.iter().map(|(f, measure)| (*f, measure)).collect())
            }
            ProofStep::Split(groups) => split(&steps, groups),
            ProofStep::SizeChange(measures) => size_change(&steps, measures),
            ProofStep::Unfold => unfold(&steps),
        };
        let Some(remaining) = remaining else { return false };
        open.extend(remaining.into_iter().filter(|steps| !steps.is_empty()));
    }
    open.iter().all(Vec::is_empty)
}

/// Whether `rules` holds those of `predicate` and each that can follow one of them, leaving aside
/// calls of predicates that are `settled` as observable.
pub fn is_closed(horn: &Horn, predicate: usize, rules: &[usize], settled: &dyn Fn(usize) -> bool) -> bool {
    let included: FxHashSet<usize> = rules.iter().copied().collect();
    let is_missing = |rule: &usize| !included.contains(rule) && !settled(horn.rules[*rule].callee);
    let lets_nothing_out = |&rule: &usize| {
        let mut missing = horn.predicates[horn.rules[rule].callee].rules.clone().filter(is_missing);
        missing.all(|next| compose(&step(horn, rule), &step(horn, next)).is_none())
    };
    !horn.predicates[predicate].rules.clone().any(|rule| is_missing(&rule))
        && rules.iter().all(lets_nothing_out)
}

/// `first` and then `second`, unless that needs a fresh constant to be bound or to exist beforehand.
fn compose(first: &Rewriting, second: &Rewriting) -> Option<Rewriting> {
    if !first.goal.same_root(&second.head) {
        return None;
    }
    let offset = first.head.variable_bound().max(first.goal.variable_bound());
    let mgu = Substitution::unifier(&first.goal, &second.head.shifted(offset))?;
    let old: FxHashSet<u32> = first.head.variables().collect();
    let fresh: FxHashSet<u32> =
        first.goal.variables().filter(|variable| !first.is_open && !old.contains(variable)).collect();
    let head = mgu.apply(&first.head);
    let mut taken: FxHashSet<u32> = head.variables().collect();
    let stay_fresh = fresh
        .into_iter()
        .all(|constant| matches!(mgu.apply(&Term::Var(constant)), Term::Var(new) if taken.insert(new)));
    stay_fresh.then(|| Rewriting {
        head,
        goal: mgu.apply(&second.goal.shifted(offset)),
        is_open: first.is_open,
    })
}

type Remaining = Option<Vec<Vec<Rewriting>>>;

fn unfold(steps: &[Rewriting]) -> Remaining {
    let composed: Vec<Rewriting> =
        steps.iter().flat_map(|first| steps.iter().filter_map(|second| compose(first, second))).collect();
    composed.iter().all(|step| is_manageable(&step.head) && is_manageable(&step.goal)).then(|| vec![composed])
}

fn split(steps: &[Rewriting], groups: &[(Vec<usize>, bool)]) -> Remaining {
    let mut group_of = vec![None; steps.len()];
    let mut by_head: FxHashMap<Option<Functor>, Vec<usize>> = FxHashMap::default();
    for (group, (members, _)) in groups.iter().enumerate() {
        for &member in members {
            *group_of.get_mut(member)? = Some(group);
            by_head.entry(steps[member].head.functor()).or_default().push(member);
        }
    }
    for (step, group) in steps.iter().zip(&group_of) {
        let group = (*group)?;
        let forbidden = |next: &&usize| {
            group_of[**next] > Some(group) || group_of[**next] == Some(group) && !groups[group].1
        };
        let followers = by_head.get(&step.goal.functor()).into_iter().flatten();
        if followers.filter(forbidden).any(|&next| compose(step, &steps[next]).is_some()) {
            return None;
        }
    }
    let cyclic = groups.iter().filter(|(_, has_cycle)| *has_cycle);
    Some(cyclic.map(|(members, _)| members.iter().map(|&member| steps[member].clone()).collect()).collect())
}

fn rank(steps: Vec<Rewriting>, measures: &FxHashMap<Functor, &Measure>) -> Remaining {
    let mut kept = Vec::new();
    for step in steps {
        if !decrease(&step, measures.get(&step.head.functor()?)?, measures.get(&step.goal.functor()?)?)? {
            kept.push(step);
        }
    }
    Some(vec![kept])
}

/// `Some(true)` if `after` of the goal is below `before` of the head in every instance, `Some(false)`
/// if it is never above.
fn decrease(step: &Rewriting, before: &Measure, after: &Measure) -> Option<bool> {
    let (in_head, mut available) = weigh(&step.head, before).filter(|_| before.norm == after.norm)?;
    let (in_goal, needed) = weigh(&step.goal, after)?;
    for variable in needed {
        match available.iter().rposition(|&found| found == variable) {
            Some(index) => drop(available.swap_remove(index)),
            None if step.is_open || step.head.mentions(variable) => return None,
            None => {}
        }
    }
    (in_head >= in_goal).then_some(in_head > in_goal)
}

/// The measure of `atom`: a constant, plus the norms of some occurrences of variables.
fn weigh(atom: &Term, measure: &Measure) -> Option<(usize, SmallVec<[u32; 8]>)> {
    let (mut constant, mut variables) = (0, SmallVec::new());
    let mut todo: SmallVec<[&Term; 8]> = SmallVec::new();
    for position in &measure.positions {
        todo.push(atom.at(position)?);
    }
    while let Some(term) = todo.pop() {
        match (term, measure.norm) {
            (Term::Var(variable), _) => variables.push(*variable),
            (Term::Compound(compound), TermNorm::Spine(index)) => {
                constant += 1;
                todo.extend(compound.args.get(index as usize).or(compound.args.last()));
            }
            (Term::Compound(compound), norm) => {
                let counted = usize::from(norm == TermNorm::Count(compound.name));
                constant += if norm == TermNorm::Size { compound.args.len() } else { counted };
                todo.extend(compound.args.iter());
            }
            _ => {}
        }
    }
    Some((constant, variables))
}

/// For each measure before and each after: `decrease`.
type Decreases = Vec<Vec<Option<bool>>>;

fn join(first: &Decreases, second: &Decreases) -> Decreases {
    let width = second.first().map_or(0, Vec::len);
    let through = |row: &[Option<bool>], to: usize| {
        row.iter().zip(second).filter_map(|(a, next)| Some((*a)? | next[to]?)).max()
    };
    first.iter().map(|row| (0..width).map(|to| through(row, to)).collect()).collect()
}

/// The criterion of Lee, Jones and Ben-Amram: each idempotent cycle has a measure that it decreases.
fn size_change(steps: &[Rewriting], measures: &[(Functor, Vec<Measure>)]) -> Remaining {
    let of =
        |atom: &Term| measures.iter().find(|(f, _)| Some(*f) == atom.functor()).map(|(_, measures)| measures);
    let mut graphs: Vec<Decreases> = Vec::new();
    for step in steps {
        let (befores, afters) = (of(&step.head)?, of(&step.goal).filter(|measures| !measures.is_empty())?);
        let row = |before| afters.iter().map(|after| decrease(step, before, after)).collect();
        graphs.push(befores.iter().map(row).collect());
    }
    let after = |step| steps.iter().positions(|next| compose(step, next).is_some()).collect();
    let followers: Vec<Vec<usize>> = steps.iter().map(after).collect();
    let mut todo: Vec<(usize, usize, Decreases)> =
        graphs.iter().enumerate().map(|(at, graph)| (at, at, graph.clone())).collect();
    let mut seen: FxHashSet<(usize, usize, Decreases)> = todo.iter().cloned().collect();
    while let Some((first, last, graph)) = todo.pop() {
        let decreases = graph.iter().enumerate().any(|(index, row)| row.get(index) == Some(&Some(true)));
        if followers[last].contains(&first) && !decreases && join(&graph, &graph) == graph {
            return None;
        }
        let longer = followers[last].iter().map(|&next| (first, next, join(&graph, &graphs[next])));
        todo.extend(longer.filter(|path| seen.insert(path.clone())));
    }
    Some(Vec::new())
}
