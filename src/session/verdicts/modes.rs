//! The weakest modes of each predicate, and the trouble with its natural one.

use rayon::prelude::{IntoParallelRefMutIterator, ParallelIterator};

use super::ending::Judge;
use super::{Holds, Overview, Ruling, flowing};
use crate::check::ending::{Doubt, Search};
use crate::check::symbolic::{Clauses, Obstacle};
use crate::check::{Given, Question, Work};
use crate::program::{ArgumentSet, Components, Kind, Predicate, PredicateId, positions};
use crate::session::Checked;
use crate::term::Term;

/// The work for a consult: this much, and more for each rule up to a limit.
const BASE_WORK: u64 = 400_000;
const WORK_PER_RULE: u64 = 5_000;
const MOST_WORK: u64 = 4_000_000;
/// What a predicate gets in a pass: at least enough for a plain recursion.
const LEAST_SHARE: u64 = 4_000;
const MOST_SHARE: u64 = 150_000;
/// A predicate with more arguments gets only one weakest mode.
const MOST_ARGUMENTS: u32 = 6;
const WITNESSES: usize = 4;

/// Every predicate gets a verdict before any gets a better one. The shares do not depend on the threads.
pub fn overviews(checked: &Checked) -> Vec<Overview> {
    let clauses = checked.predicates().iter().flat_map(|own| &own.clauses);
    let rules = clauses.filter(|clause| clause.body != Term::TRUE).count() as u64;
    let (mut left, mut studies) = ((BASE_WORK + WORK_PER_RULE * rules).min(MOST_WORK), studies(checked));
    for is_last in [false, false, false, true] {
        let is_due = |study: &&mut Study<'_>| if is_last { study.may_weaken() } else { study.wants_more };
        let mut due: Vec<&mut Study<'_>> = studies.iter_mut().filter(is_due).collect();
        // Most need far less than their share. A part is kept for the passes to come.
        let allowed = if is_last { 2 * left } else { left * 2 / 3 };
        let share = (allowed / due.len().max(1) as u64).clamp(LEAST_SHARE, MOST_SHARE);
        due.retain(|study| is_last || 3 * study.share < 2 * share);
        due.truncate((allowed / share) as usize);
        let advance = |judge: &mut Judge<'_>, study: &mut &mut Study<'_>| {
            let work = Work::new(share);
            if is_last {
                study.weaken(judge, &work)
            } else {
                study.begin(judge, &work)
            }
            let is_open = study.overview.is_skipped
                || study.overview.trouble.as_ref().is_some_and(|own| own.flows == Holds::Unknown);
            (study.share, study.wants_more) = (share, work.ran_short() && is_open);
            share - work.left()
        };
        left = left.saturating_sub(due.par_iter_mut().map_init(|| Judge::new(checked), advance).sum());
    }
    studies.into_iter().map(Study::finish).collect()
}

/// Those that reach no recursion are done at once.
fn studies(checked: &Checked) -> Vec<Study<'_>> {
    let (program, ids) = (&checked.program, checked.program.user_predicates());
    let (components, clauses) = (Components::of_user_predicates(program), Clauses::new(program));
    let mut always_ends = vec![false; ids.end];
    for &id in components.members.iter().flatten().filter(|id| ids.contains(id)) {
        always_ends[id] = !components.recursive[id] && clauses.only_calls(id, |callee| always_ends[callee]);
    }
    let study = |id: PredicateId| {
        let (predicate, overview) =
            (&program.predicates[id], Overview { is_skipped: !always_ends[id], ..Overview::default() });
        let mut study = Study {
            id,
            predicate,
            overview,
            proved: Vec::new(),
            failed: Vec::new(),
            share: 0,
            wants_more: !always_ends[id],
        };
        if always_ends[id] {
            let ruling = Ruling::ending(&study.mode(0, Given::Anything));
            study.proved.push((0, Ruling { reasons: vec!["It reaches no recursion.".into()], ..ruling }));
        }
        study
    };
    ids.map(study).collect()
}

struct Study<'s> {
    id: PredicateId,
    predicate: &'s Predicate,
    overview: Overview,
    /// Sets of ground arguments, none of which includes another.
    proved: Vec<(ArgumentSet, Ruling)>,
    failed: Vec<(ArgumentSet, Doubt)>,
    /// What it had in its latest pass.
    share: u64,
    wants_more: bool,
}

impl Study<'_> {
    /// The arguments in `ground` are `+`.
    fn mode(&self, ground: ArgumentSet, others: Given) -> Question {
        let is_ground = |position: u32| ground.checked_shr(position).is_none_or(|bits| bits & 1 == 1);
        let given = (0..self.predicate.functor.arity)
            .map(|position| if is_ground(position) { Given::Ground } else { others });
        Question::of_mode(self.predicate.functor, given.collect())
    }

    /// Finds one mode, or its trouble.
    fn begin(&mut self, judge: &Judge<'_>, work: &Work) {
        let all = self.predicate.arguments();
        let read = self.predicate.reads() & !self.predicate.flow.guesses;
        let (natural, is_coinductive) =
            (self.mode(read, Given::Unbound), self.predicate.kind == Kind::Coinductive);
        let rate = work.lend(work.left() / 4, |work| flowing::rate(judge.checked, self.id, work));
        self.failed.retain(|failed| failed.1 != Doubt::Obstacle(Obstacle::Spent));
        // A transformer reads streams, which no mode speaks of.
        self.overview = Overview { rate, ..Overview::default() };
        if self.overview.rate.is_some() && is_coinductive {
            return;
        }
        let streams = work.lend(work.left() * 3 / 4, |work| judge.on_streams(&natural, work));
        if let Some(ruling) = streams
            .as_ref()
            .filter(|own| own.ends != Holds::Yes && own.flows != Holds::Unknown || own.flows == Holds::No)
        {
            return self.report(ruling.clone());
        }
        if read != 0 && self.holds(judge, read, work) {
            return;
        }
        // The guess at what it reads is trusted where that comes before what it builds.
        let is_meant = read & read.wrapping_add(1) == 0 && read != 0 || is_coinductive || streams.is_some();
        if !is_meant && self.holds(judge, all, work) {
            return;
        }
        let meant = if is_meant { natural.clone() } else { self.mode(all, Given::Unbound) };
        let mut own = work.lend(work.left() * 3 / 4, |work| judge.quickly(&meant, WITNESSES, work));
        if !is_meant && own.as_ref().is_none_or(|own| own.flows == Holds::Unknown) {
            own = judge.quickly(&natural, 1, work).filter(|own| own.flows == Holds::Yes).or(own);
        }
        match own.or(streams) {
            Some(ruling) if ruling.flows != Holds::Unknown || is_coinductive || read == 0 => {
                self.report(ruling)
            }
            _ if self.holds(judge, all, work) => {}
            Some(ruling) => self.report(ruling),
            None => match self
                .failed
                .iter()
                .find(|failed| failed.1 == Doubt::Obstacle(Obstacle::Spent))
                .or(self.failed.first())
            {
                Some((_, Doubt::Obstacle(Obstacle::Spent))) | None => self.overview.is_skipped = true,
                Some(&(_, doubt)) => self.report(judge.undecided(&meant, doubt)),
            },
        }
    }

    fn report(&mut self, ruling: Ruling) {
        match ruling.flows {
            Holds::Yes => self.overview.modes.push(ruling),
            _ => self.overview.trouble = Some(ruling),
        }
    }

    fn may_weaken(&self) -> bool {
        self.proved.first().is_some_and(|own| own.0 != 0)
    }

    fn weaken(&mut self, judge: &Judge<'_>, work: &Work) {
        let (all, first) = (self.predicate.arguments(), self.proved[0].0);
        let least = self.least_within(judge, first, work);
        // Any other weakest mode goes without an argument of this one, and has one that it walks through.
        for others in positions(least).map(|argument| all & !(1 << argument)) {
            let is_likely = others & !least & self.predicate.flow.walks != 0
                && self.predicate.functor.arity <= MOST_ARGUMENTS;
            if is_likely && self.holds(judge, others, work) {
                self.least_within(judge, others, work);
            }
        }
    }

    /// `ground` is proved. What it walks through is the likeliest to be all that it needs.
    fn least_within(&mut self, judge: &Judge<'_>, ground: ArgumentSet, work: &Work) -> ArgumentSet {
        let walked = ground & self.predicate.flow.walks;
        let ground = if walked != 0 && self.holds(judge, walked, work) { walked } else { ground };
        let arguments: Vec<usize> = positions(ground).collect();
        arguments.into_iter().rev().fold(ground, |ground, argument| {
            Some(ground & !(1 << argument)).filter(|&fewer| self.holds(judge, fewer, work)).unwrap_or(ground)
        })
    }

    fn holds(&mut self, judge: &Judge<'_>, ground: ArgumentSet, work: &Work) -> bool {
        let is_implied = self.proved.iter().any(|own| own.0 & !ground == 0);
        if is_implied || self.failed.iter().any(|own| ground & !own.0 == 0) {
            return is_implied;
        }
        let question = self.mode(ground, Given::Anything);
        let found = work.lend(work.left() * 3 / 4, |work| judge.by_proof(&question, Search::Quick, work));
        let found = found.and_then(|own| {
            if own.flows == Holds::Yes { Ok(own) } else { Err(Doubt::Obstacle(Obstacle::Waits)) }
        });
        let by_exhaustion = |doubt| match doubt {
            Doubt::Unranked(_) if self.predicate.flow.walks == 0 => {
                work.lend(work.left() / 2, |work| judge.by_exhaustion(&question, work)).ok_or(doubt)
            }
            _ => Err(doubt),
        };
        match found.or_else(by_exhaustion) {
            Ok(ruling) => {
                self.proved.retain(|own| ground & !own.0 != 0);
                self.proved.push((ground, ruling));
            }
            Err(doubt) => self.failed.push((ground, doubt)),
        }
        self.proved.last().is_some_and(|own| own.0 == ground)
    }

    fn finish(mut self) -> Overview {
        self.proved.sort_by_key(|own| std::cmp::Reverse(own.0.reverse_bits()));
        self.overview.modes.extend(self.proved.into_iter().map(|own| own.1));
        self.overview
    }
}
