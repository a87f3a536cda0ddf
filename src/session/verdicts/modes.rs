//! The weakest modes of each predicate, and the trouble with its natural one.

use super::ending::Judge;
use super::{Holds, Overview, Ruling, flowing};
use crate::check::ending::Search;
use crate::check::{Given, Question, Work};
use crate::program::{Components, Kind, Predicate, PredicateId};
use crate::session::Checked;

/// The work for a consult: this much, and more for each clause up to a limit.
const BASE_WORK: u64 = 600_000;
const WORK_PER_CLAUSE: u64 = 8_000;
const MOST_WORK: u64 = 6_000_000;
/// The most that one predicate may take.
const PREDICATE_WORK: u64 = 200_000;
const MODE_WORK: u64 = 40_000;
/// The most arguments that are tried together, beyond those that every mode needs.
const MOST_ADDED: u32 = 2;
const WITNESSES: usize = 4;

pub fn overviews(checked: &Checked) -> Vec<Overview> {
    let (judge, ids) = (Judge::new(checked), checked.program.user_predicates());
    let rules = checked
        .predicates()
        .iter()
        .flat_map(|own| &own.clauses)
        .filter(|clause| clause.body != crate::term::Term::TRUE);
    let work = Work::new((BASE_WORK + WORK_PER_CLAUSE * rules.count() as u64).min(MOST_WORK));
    let (mut overviews, mut always_ends) = (vec![Overview::default(); ids.len()], vec![false; ids.end]);
    let components = Components::of_user_predicates(&checked.program);
    // Callees first, so that what always ends is known to its callers.
    let order = components.members.iter().flatten().copied().filter(|id| ids.contains(id));
    for (done, id) in order.enumerate() {
        let predicate = &checked.program.predicates[id];
        always_ends[id] =
            !components.recursive[id] && judge.clauses.only_calls(id, |callee| always_ends[callee]);
        let share = (4 * work.left() / (ids.len() - done).min(32) as u64).min(PREDICATE_WORK);
        overviews[id - ids.start] = match always_ends[id] {
            true => {
                let reasons = vec!["It reaches no recursion.".into()];
                Overview {
                    modes: vec![Ruling { reasons, ..Ruling::ending(&mode(predicate, 0)) }],
                    ..Overview::default()
                }
            }
            false if share < MODE_WORK / 8 => Overview { is_skipped: true, ..Overview::default() },
            false => work.lend(share, |work| overview(&judge, id, work)),
        };
    }
    overviews
}

/// The arguments in `ground` are `+`, and the others `?`.
fn mode(predicate: &Predicate, ground: u64) -> Question {
    with_others(predicate, ground, Given::Anything)
}

fn with_others(predicate: &Predicate, ground: u64, other: Given) -> Question {
    let given = |position: u32| {
        if ground.checked_shr(position).is_none_or(|bits| bits & 1 == 1) { Given::Ground } else { other }
    };
    Question::of_mode(predicate.functor, (0..predicate.functor.arity).map(given).collect())
}

fn overview(judge: &Judge<'_>, id: PredicateId, work: &Work) -> Overview {
    let (checked, predicate) = (judge.checked, &judge.checked.program.predicates[id]);
    let all = u64::MAX.checked_shl(predicate.functor.arity).map_or(u64::MAX, |beyond| !beyond);
    let read = all & !predicate.flow.builds & !predicate.flow.guesses;
    let natural = with_others(predicate, read, Given::Unbound);
    let rate = work.lend(work.left() / 4, |work| flowing::rate(checked, id, work));
    // A transformer reads streams, which no mode speaks of.
    if rate.is_some() && predicate.kind == Kind::Coinductive {
        return Overview { rate, ..Overview::default() };
    }
    let streams = work.lend(work.left() * 3 / 4, |work| judge.on_streams(&natural, work));
    match streams {
        Some(ruling) if ruling.flows == Holds::Yes && ruling.ends != Holds::Yes => {
            return Overview { modes: vec![ruling], ..Overview::default() };
        }
        Some(ruling) if ruling.flows == Holds::No || ruling.ends == Holds::No => {
            return Overview { trouble: Some(ruling), ..Overview::default() };
        }
        _ => {}
    }
    let mut search = Modes { judge, predicate, proved: Vec::new(), failed: Vec::new(), work };
    search.weakest(read, all);
    let covers_natural = search.proved.iter().any(|own| own.0 & !read == 0);
    let mut modes: Vec<Ruling> = search.proved.into_iter().map(|own| own.1).collect();
    let mut trouble = None;
    if !covers_natural {
        let own = judge.quickly(&natural, WITNESSES, work);
        match streams.filter(|_| own.flows == Holds::Unknown && own.ends != Holds::No).unwrap_or(own) {
            ruling if ruling.flows == Holds::Yes => modes.push(ruling),
            ruling => {
                trouble = (modes.is_empty() || ruling.flows == Holds::No && read == all).then_some(ruling)
            }
        }
    }
    let is_skipped = work.left() == 0 && trouble.as_ref().is_some_and(|own| own.ends == Holds::Unknown);
    Overview { modes, trouble: trouble.filter(|_| !is_skipped), is_skipped, ..Overview::default() }
}

struct Modes<'m> {
    judge: &'m Judge<'m>,
    predicate: &'m Predicate,
    /// Sets of ground arguments, none of which includes another.
    proved: Vec<(u64, Ruling)>,
    failed: Vec<u64>,
    work: &'m Work,
}

impl Modes<'_> {
    /// Starts from the arguments that it reads, so that the likeliest mode is found first.
    fn weakest(&mut self, read: u64, all: u64) {
        let Some(mut least) = [read, all].into_iter().find(|&ground| self.holds(ground)) else { return };
        for argument in crate::program::positions(least) {
            least &= if self.holds(least & !(1 << argument)) { !(1 << argument) } else { all };
        }
        // Any other weakest mode goes without an argument of this one.
        for missing in crate::program::positions(least).map(|argument| all & !(1 << argument)) {
            if missing.count_ones() <= MOST_ADDED + 3 && self.holds(missing) {
                crate::program::positions(missing).fold(missing, |ground, argument| {
                    Some(ground & !(1 << argument)).filter(|&fewer| self.holds(fewer)).unwrap_or(ground)
                });
            }
        }
    }

    fn holds(&mut self, ground: u64) -> bool {
        if self.proved.iter().any(|own| own.0 & !ground == 0)
            || self.failed.iter().any(|own| ground & !own == 0)
        {
            return self.proved.iter().any(|own| own.0 & !ground == 0);
        }
        let (judge, question) = (self.judge, mode(self.predicate, ground));
        let ruling = self.work.lend(MODE_WORK.min(self.work.left() / 2), |work| {
            let proved =
                judge.by_proof(&question, Search::Quick, work).ok().filter(|own| own.flows == Holds::Yes);
            proved.or_else(|| work.lend(work.left() / 4, |work| judge.by_exhaustion(&question, work)))
        });
        let Some(ruling) = ruling else {
            self.failed.push(ground);
            return false;
        };
        self.proved.retain(|own| ground & !own.0 != 0);
        self.proved.push((ground, ruling));
        true
    }
}
