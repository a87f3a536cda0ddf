//! The weakest modes of each predicate, and the trouble with its natural one, within the budget of a consult.

mod study;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rayon::prelude::{IntoParallelRefMutIterator, ParallelIterator};

use super::Overview;
use super::ending::Judge;
use crate::check::Work;
use crate::check::classes::Clauses;
use crate::program::Components;
use crate::term::Term;
use crate::verdicts::Checked;
use study::Study;

pub use study::natural_call;

/// The work for a consult: this much, and more for each rule up to a limit.
const BASE_WORK: u64 = 480_000;
const WORK_PER_RULE: u64 = 5_000;
const MOST_WORK: u64 = 4_000_000;
/// What a predicate gets in a pass: at least enough for a plain recursion.
const LEAST_SHARE: u64 = 4_000;
const MOST_FIRST_SHARE: u64 = 14_000;
const MOST_SHARE: u64 = 150_000;
const SMALLEST_GROUP: usize = 3;
/// In a large program, to start a run costs more than a share. No job is begun once that has come to this.
const MOST_DEBT: u64 = 4_000_000;
/// The jobs between two looks at the debt.
const JOBS_AT_A_TIME: usize = 16;

/// Every predicate gets a verdict before any gets a better one. The shares do not depend on the threads.
pub fn overviews(checked: &Checked) -> Vec<Overview> {
    let clauses = checked.predicates().iter().flat_map(|own| &own.clauses);
    let rules = clauses.filter(|clause| clause.body != Term::TRUE).count() as u64;
    let components = Components::of_calls(&checked.program, checked.program.user_predicates());
    let mut studies = studies(checked, &components);
    let mut purse = Purse { checked, left: (BASE_WORK + WORK_PER_RULE * rules).min(MOST_WORK), debt: 0 };
    let mut share = 0;
    for pass in 0..3 {
        let mut due: Vec<_> = studies.iter_mut().filter(|study| study.wants_more).collect();
        due.sort_by_key(|study| components.of[study.id]);
        // Most need far less than their share. A part is kept for the passes to come.
        let allowed = purse.left * 3 / 4;
        let most = if pass == 0 { MOST_FIRST_SHARE } else { MOST_SHARE };
        share = (allowed / due.len().max(1) as u64).max(3 * share).clamp(LEAST_SHARE, most);
        purse.pay(due, allowed, share, |study, judge, work| study.begin(judge, work));
        if pass == 0 {
            let (groups, allowed) = (groups(&mut studies, &components), purse.left * 2 / 3);
            let share = (allowed / groups.len().max(1) as u64).clamp(4 * share, MOST_SHARE);
            purse.pay(groups, allowed, share, |group, judge, work| Study::together(group, judge, work));
        }
    }
    let due: Vec<_> = studies.iter_mut().filter(|study| study.may_weaken()).collect();
    let allowed = 2 * purse.left;
    let share = (allowed / due.len().max(1) as u64).clamp(LEAST_SHARE, MOST_SHARE);
    purse.pay(due, allowed, share, |study, judge, work| study.weaken(judge, work));
    studies.into_iter().map(Study::finish).collect()
}

struct Purse<'p> {
    checked: &'p Checked,
    left: u64,
    debt: u64,
}

impl Purse<'_> {
    /// Gives a `share` each to as many of the first `jobs` as `allowed` is enough for.
    fn pay<J: Send>(
        &mut self,
        mut jobs: Vec<J>,
        allowed: u64,
        share: u64,
        perform: impl Fn(&mut J, &Judge<'_>, &Work) + Sync,
    ) {
        jobs.truncate((allowed / share) as usize);
        let cost = |judge: &mut Judge<'_>, job: &mut J| {
            let work = Work::new(share);
            perform(job, judge, &work);
            (share - work.left(), work.debt())
        };
        for jobs in jobs.chunks_mut(JOBS_AT_A_TIME) {
            let costs: Vec<(u64, u64)> = match jobs {
                _ if self.debt >= MOST_DEBT => break,
                [only] => vec![cost(&mut Judge::new(self.checked), only)],
                jobs => jobs.par_iter_mut().map_init(|| Judge::new(self.checked), cost).collect(),
            };
            for (spent, debt) in costs {
                (self.left, self.debt) = (self.left.saturating_sub(spent), self.debt + debt);
            }
        }
    }
}

/// Those that reach no recursion are done at once.
fn studies<'s>(checked: &'s Checked, components: &Components) -> Vec<Study<'s>> {
    let (program, ids) = (&checked.program, checked.program.user_predicates());
    let clauses = Clauses::new(program);
    let mut always_ends = vec![false; program.predicates.len()];
    for &id in components.members.iter().flatten().filter(|id| ids.contains(id)) {
        always_ends[id] = !components.recursive[id] && clauses.only_calls(id, |callee| always_ends[callee]);
    }
    ids.map(|id| Study::new(id, &program.predicates[id], always_ends[id])).collect()
}

/// The studies whose proofs were cut short, by who calls whom. One proof for a group costs little more than
/// that for one member, as they go through the same clauses.
fn groups<'g, 's>(studies: &'g mut [Study<'s>], components: &Components) -> Vec<Vec<&'g mut Study<'s>>> {
    let mut open: Vec<&mut Study<'_>> = studies.iter_mut().filter(|study| study.is_cut_short()).collect();
    let (ids, mut sets): (Vec<usize>, _) =
        (open.iter().map(|study| study.id).collect(), UnionFind::new(components.of.len()));
    for &id in &ids {
        for &callee in components.successors[id].iter().filter(|callee| ids.binary_search(callee).is_ok()) {
            sets.union(id, callee);
        }
    }
    open.sort_by_key(|study| sets.find(study.id));
    let groups = open.into_iter().chunk_by(|study| sets.find(study.id));
    groups.into_iter().map(|own| own.1.collect_vec()).filter(|group| group.len() >= SMALLEST_GROUP).collect()
}
