//! Searches for infinite rewriting that never loops, as in Payet's programs: a family of atoms in which
//! an inner loop runs down a counter, and an outer one starts it again from higher up.

use std::collections::VecDeque;

use itertools::Itertools;

use super::loops::Compositions;
use crate::check::certificate::{Evidence, Family, Move, Pump, TermContext, Tower, Witness};
use crate::check::model::arena::Arena;
use crate::check::model::chain::Chain;
use crate::check::model::generalise::common_part;
use crate::check::model::horn::Horn;
use crate::check::verify::family::{is_endless, is_pump, member, pumped};
use crate::check::verify::rewrite;
use crate::term::{Substitution, Term};

const MOST_CHAINS: usize = 40;
const MOST_PUMPS: usize = 4;
const MOST_FILLERS: usize = 3;
const MOST_BASES: usize = 4;
const MOST_ATOMS_PER_SEED: usize = 48;
const LARGEST_ATOM: usize = 1500;

pub fn find_family(arena: &mut Arena, horn: &Horn, steps: &[Chain]) -> Option<Witness> {
    let fillers = fillers(horn, steps);
    let mut compositions = Compositions::new(arena, steps, steps);
    let (mut heads, mut pumps): (Vec<Term>, Vec<Pump>) = (Vec::new(), Vec::new());
    let mut restarts = 0;
    for _ in 0..MOST_CHAINS {
        let Some(chain) = compositions.next(arena).filter(|chain| chain.path.len() <= 3) else {
            break;
        };
        let (head, goal) = (arena.export(chain.head), arena.export(chain.goal));
        if head.size().max(goal.size()) > LARGEST_ATOM / 4 {
            continue;
        }
        let repeats_a_pump = pumps.iter().any(|pump| chain.path.iter().all(|rule| pump.path.contains(rule)));
        if pumps.len() < MOST_PUMPS && !repeats_a_pump {
            for pump in fillers.iter().filter_map(|own| pump_of(head.clone(), goal.clone(), &chain.path, own))
            {
                if is_pump(horn, &pump)
                    && pumps.iter().all(|known| known.counters != pump.counters || known.path != pump.path)
                {
                    pumps.push(pump);
                }
            }
        }
        if !heads.contains(&head) {
            // A family is best caught where its outer loop restarts the inner one.
            let starts_in_pump = pumps.iter().any(|pump| pump.path[0] == chain.path[0]);
            heads.insert(if starts_in_pump { heads.len() } else { restarts }, head);
            restarts += usize::from(!starts_in_pump);
        }
    }
    let rules: Vec<u32> = steps.iter().take(MOST_CHAINS).map(|step| step.path[0]).collect();
    let search = FamilySearch { horn, rules: &rules, pumps: &pumps };
    let towers = seed_towers(&pumps, &heads);
    for head in &heads {
        let variables = head.distinct_variables();
        let all_together = (variables.len() > 1).then(|| variables.clone());
        for slots in variables.iter().map(|&variable| vec![variable]).chain(all_together) {
            for tower in &towers {
                if arena.is_spent() {
                    return None;
                }
                if let Some(family) = search.close(head, &slots, tower, &mut arena.work) {
                    let atom = member(&family.member, 0, 0);
                    return Some(Witness { atom, evidence: Evidence::Family(Box::new(family)) });
                }
            }
        }
    }
    None
}

/// Constants for the other variables of a context, such as the element in `[_|Tail]`. A family must use
/// the same ones as the rules that refill its counters.
fn fillers(horn: &Horn, steps: &[Chain]) -> Vec<Term> {
    let goals = steps.iter().take(MOST_CHAINS).map(|step| &horn.rules[step.path[0] as usize].goal);
    let parts = goals.flat_map(|goal| goal.subterms().take(LARGEST_ATOM)).chain([&Term::NIL]);
    parts
        .filter(|part| part.is_ground() && part.args().is_empty())
        .unique()
        .take(MOST_FILLERS)
        .cloned()
        .collect()
}

/// Specialises `head → goal` until the two differ only by contexts around variables.
fn pump_of(mut head: Term, mut goal: Term, path: &[u32], filler: &Term) -> Option<Pump> {
    for _ in 0..16 {
        let mut counters = Vec::new();
        match find_counters(&head, &goal, filler, &mut counters)? {
            Some(narrowing) => (head, goal) = (narrowing.apply(&head), narrowing.apply(&goal)),
            None => {
                let (common, differences) = common_part(&head, &goal, |_| usize::MAX);
                // Wherever the two differ, one of them is a variable.
                let pattern = common.map_variables(|own| {
                    let (before, after) = differences[own as usize];
                    if after.is_var() { after } else { before }.clone()
                });
                let shrinks = counters.iter().any(|(_, _, change)| *change < 0);
                return shrinks.then(|| Pump { path: path.to_vec(), pattern, counters });
            }
        }
    }
    None
}

/// Collects the counters, or returns a substitution that must be applied first. `None` is a clash.
fn find_counters(
    head: &Term,
    goal: &Term,
    filler: &Term,
    counters: &mut Vec<(u32, TermContext, i64)>,
) -> Option<Option<Substitution>> {
    let mut todo = vec![(head, goal)];
    while let Some((before, after)) = todo.pop() {
        let (variable, around, sign) = match (before, after) {
            _ if before.same_root(after) => {
                todo.extend(before.args().iter().zip(after.args()));
                continue;
            }
            (Term::Var(variable), around) => (*variable, around, 1),
            (around, Term::Var(variable)) => (*variable, around, -1),
            _ => return None,
        };
        if !around.mentions(variable) {
            return Some(Some(Substitution::single(variable, around.clone())));
        }
        if let Some(other) = around.variables().find(|&other| other != variable) {
            return Some(Some(Substitution::single(other, filler.clone())));
        }
        let (context, times) = smallest_context(&around.map_variables(|_| Term::Var(0)))?;
        counters.push((variable, context, sign * times));
    }
    Some(None)
}

/// `s(s(s(_)))` is `s(_)` three times.
fn smallest_context(whole: &Term) -> Option<(TermContext, i64)> {
    let mut candidates: Vec<&Term> =
        whole.subterms().filter(|part| !part.is_ground() && !part.args().is_empty()).collect();
    candidates.sort_by_key(|part| part.size());
    candidates.into_iter().find_map(|part| {
        let tower = Tower::of(whole, &TermContext(part.clone()));
        (tower.base == Term::Var(0)).then_some((tower.context, tower.fixed))
    })
}

/// The towers to start from: each context that a pump removes, in each phase, on each base in sight.
fn seed_towers(pumps: &[Pump], heads: &[Term]) -> Vec<Tower> {
    let mut towers = Vec::new();
    for (_, context, change) in pumps.iter().flat_map(|pump| &pump.counters).filter(|counter| counter.2 < 0) {
        let parts =
            heads.iter().flat_map(Term::args).flat_map(Term::subterms).filter(|part| part.is_ground());
        let bases = parts.map(|part| Tower::of(part, context).base).unique().take(MOST_BASES).collect_vec();
        let tower = |(fixed, base)| Tower { context: context.clone(), per_n: -change, fixed, base };
        towers.extend((0..(2 - change).min(12)).cartesian_product(bases).map(tower));
    }
    towers.retain(|tower| {
        tower.context.0.variables().count().saturating_pow(tower.fixed as u32) < LARGEST_ATOM
    });
    towers
}

struct FamilySearch<'a> {
    horn: &'a Horn,
    rules: &'a [u32],
    pumps: &'a [Pump],
}

impl FamilySearch<'_> {
    /// Puts `tower` for the variables `slots` of `head`, and rewrites until that shape comes back.
    fn close(&self, head: &Term, slots: &[u32], tower: &Tower, work: &mut u64) -> Option<Family> {
        let fill = |variable| if slots.contains(&variable) { tower.term() } else { Term::Var(variable) };
        let seed = head.map_variables(fill);
        let mut unused = head.variables().max()? + 1;
        let mut queue = VecDeque::from([(seed.clone(), Vec::new())]);
        for _ in 0..MOST_ATOMS_PER_SEED {
            let (atom, moves) = queue.pop_front()?;
            let nodes = atom.size().min(LARGEST_ATOM + 1);
            *work += 4 * nodes as u64 + 8 * self.rules.len() as u64;
            if nodes > LARGEST_ATOM {
                continue;
            }
            if let Some((scale, offset)) =
                self.growth(head, slots[0], tower, &atom).filter(|_| !moves.is_empty())
            {
                let (member, pumps) = (seed.clone(), self.pumps.to_vec());
                let family = Family { member, pumps, moves: moves.clone(), scale, offset };
                *work += 8 * (nodes * moves.len()) as u64;
                if is_endless(self.horn, &family) {
                    return Some(family);
                }
            }
            let by_pump = (0..self.pumps.len()).filter_map(|pump| self.run_down(&atom, pump));
            let by_rule =
                |&rule: &u32| Some((rewrite(self.horn, &atom, rule, &mut unused)?, Move::Rule(rule)));
            let next: Vec<(Term, Move)> = by_pump.collect();
            // Single steps of a pump that applies lead nowhere new.
            let next = if next.is_empty() { self.rules.iter().filter_map(by_rule).collect() } else { next };
            queue.extend(next.into_iter().map(|(atom, step)| (atom, [&moves[..], &[step]].concat())));
        }
        None
    }

    /// Which member `atom` would be, judged by one slot: `scale * n + offset`.
    fn growth(&self, head: &Term, slot: u32, start: &Tower, atom: &Term) -> Option<(i64, i64)> {
        let reached = Tower::of(Substitution::matching(head, atom)?.get(slot)?, &start.context);
        let (scale, offset) = (reached.per_n / start.per_n, (reached.fixed - start.fixed) / start.per_n);
        (reached.base == start.base && reached.fixed == start.fixed + offset * start.per_n)
            .then_some((scale, offset))
    }

    /// Repeats a pump until one of its counters no longer depends on `n`.
    fn run_down(&self, atom: &Term, pump: usize) -> Option<(Term, Move)> {
        let parts = Substitution::matching(&self.pumps[pump].pattern, atom)?;
        let shrinking = self.pumps[pump].counters.iter().filter(|counter| counter.2 < 0);
        let rounds = |(own, context, change): &(u32, TermContext, i64)| {
            Some(Tower::of(parts.get(*own)?, context).per_n / -change)
        };
        let times = shrinking.filter_map(rounds).min()?;
        Some((pumped(atom, &self.pumps[pump], times)?, Move::Pump { pump, times }))
    }
}
