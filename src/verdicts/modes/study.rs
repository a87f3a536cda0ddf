//! The search for the modes of one predicate.

use crate::check::classes::Obstacle;
use crate::check::ending::{Attempts, Unproved};
use crate::check::{Given, Question, Work, parsed_list};
use crate::program::{ArgumentSet, Kind, Predicate, PredicateId, positions};
use crate::term::{Symbol, Term};
use crate::verdicts::ending::Judge;
use crate::verdicts::{Holds, Overview, Reason, Ruling, flowing};

/// A predicate with more arguments gets only one weakest mode.
const MOST_ARGUMENTS: u32 = 6;
const WITNESSES: usize = 4;
const SPENT: Unproved = Unproved::Obstacle(Obstacle::Spent);

/// The arguments in `ground` are `+`.
fn mode(predicate: &Predicate, ground: ArgumentSet, others: Given) -> Question {
    let is_ground = |position: u32| ground.checked_shr(position).is_none_or(|bits| bits & 1 == 1);
    let given =
        (0..predicate.functor.arity).map(|position| if is_ground(position) { Given::Ground } else { others });
    Question::of_mode(predicate.functor, given.collect())
}

fn list_of(predicate: &Predicate) -> Option<ArgumentSet> {
    ArgumentSet::checked_shl(1, parsed_list(predicate)? as u32)
}

/// The call that gives it what it reads, and asks for what it builds.
pub fn natural_call(predicate: &Predicate) -> Question {
    mode(predicate, list_of(predicate).unwrap_or(predicate.reads()), Given::Unbound)
}

pub struct Study<'s> {
    pub id: PredicateId,
    predicate: &'s Predicate,
    overview: Overview,
    /// Sets of ground arguments, none of which includes another.
    proved: Vec<(ArgumentSet, Ruling)>,
    failed: Vec<(ArgumentSet, Unproved)>,
    /// It has no verdict, and might get one with more work.
    pub wants_more: bool,
}

impl<'s> Study<'s> {
    pub fn new(id: PredicateId, predicate: &'s Predicate, always_ends: bool) -> Study<'s> {
        let ending = || Ruling::ending(&mode(predicate, 0, Given::Anything), vec![Reason::NoRecursion]);
        Study {
            id,
            predicate,
            overview: Overview { is_skipped: !always_ends, ..Overview::default() },
            proved: always_ends.then(|| (0, ending())).into_iter().collect(),
            failed: Vec::new(),
            wants_more: !always_ends,
        }
    }

    fn mode(&self, ground: ArgumentSet, others: Given) -> Question {
        mode(self.predicate, ground, others)
    }

    /// The ground arguments of the proof that ran out of work.
    fn unfinished(&self) -> Option<ArgumentSet> {
        self.failed.iter().find(|failed| failed.1 == SPENT).map(|failed| failed.0)
    }

    pub fn is_cut_short(&self) -> bool {
        self.overview.is_skipped && self.unfinished().is_some()
    }

    /// Finds one mode, or its trouble.
    pub fn begin(&mut self, judge: &Judge<'_>, work: &Work) {
        self.failed.retain(|failed| failed.1 != SPENT);
        let rate = work.lend(work.left() / 4, |work| flowing::rate(judge.checked, self.id, work));
        self.overview = Overview { rate, ..Overview::default() };
        // A transformer reads streams, which no mode speaks of.
        if self.overview.rate.is_none() || self.predicate.kind == Kind::Inductive {
            self.examine(judge, work);
        }
        let is_in_doubt = |own: &Ruling| own.flows == Holds::Unknown && own.summary.rests_on().is_none();
        let is_open = self.overview.is_skipped || self.overview.trouble.as_ref().is_some_and(is_in_doubt);
        self.wants_more = work.ran_short() && is_open;
    }

    fn examine(&mut self, judge: &Judge<'_>, work: &Work) {
        let (all, list) = (self.predicate.arguments(), list_of(self.predicate));
        let read = list.unwrap_or(self.predicate.reads() & !self.predicate.modes.guesses);
        let (natural, is_coinductive) =
            (self.mode(read, Given::Unbound), self.predicate.kind == Kind::Coinductive);
        let streams = work.lend(work.left() * 3 / 4, |work| judge.on_streams(&natural, work));
        let is_blind = streams.is_none() && work.ran_short();
        let is_final =
            |own: &&Ruling| own.flows == Holds::No || own.flows == Holds::Yes && own.ends != Holds::Yes;
        if let Some(ruling) = streams.as_ref().filter(is_final) {
            return self.report(ruling.clone());
        }
        if read != 0 && self.holds(judge, read, work) {
            return;
        }
        // The guess at what it reads is trusted where that comes before what it builds.
        let is_plausible = read & read.wrapping_add(1) == 0 && read != 0 || list.is_some();
        let is_meant = is_plausible || is_coinductive || streams.is_some();
        if !is_meant && self.holds(judge, all, work) {
            return;
        }
        let meant = if is_meant { natural.clone() } else { self.mode(all, Given::Unbound) };
        let mut own = work.lend(work.left() * 3 / 4, |work| match self.unfinished() {
            Some(_) => judge.by_witness(&meant, WITNESSES, work),
            None => judge.quickly(&meant, WITNESSES, work),
        });
        if !is_meant
            && self.unfinished().is_none()
            && own.as_ref().is_none_or(|own| own.flows == Holds::Unknown)
        {
            own = judge.quickly(&natural, 1, work).filter(|own| own.flows == Holds::Yes).or(own);
        }
        let feature =
            self.failed.iter().find(|failed| matches!(failed.1, Unproved::Obstacle(Obstacle::Uses(..))));
        let resting = feature.map(|failed| judge.undecided(&meant, failed.1));
        let found =
            own.or(streams).filter(|own| resting.is_none() || [own.ends, own.flows] != [Holds::Unknown; 2]);
        match found.or(resting) {
            Some(ruling)
                if ruling.flows != Holds::Unknown || is_coinductive || read == 0 || list.is_some() =>
            {
                // A rule that cannot parse may be meant to generate.
                if let Some(list) = list.filter(|&list| list > 1) {
                    self.holds(judge, list - 1, work);
                }
                self.report(ruling)
            }
            _ if self.holds(judge, all, work) => {}
            Some(ruling) => self.report(ruling),
            None => match self.failed.first().filter(|_| !is_blind && self.unfinished().is_none()) {
                Some(&(_, doubt)) => self.report(judge.undecided(&meant, doubt)),
                None => self.overview.is_skipped = true,
            },
        }
    }

    /// Takes up the unfinished proofs as one: that the disjunction of their calls ends.
    pub fn together(group: &mut [&mut Study<'_>], judge: &Judge<'_>, work: &Work) {
        let sets: Vec<ArgumentSet> = group.iter().filter_map(|study| study.unfinished()).collect();
        let mut any = Question::of_goal(Term::atom("fail"), Vec::new());
        for (study, &ground) in group.iter().zip(&sets) {
            let (own, first) = (study.mode(ground, Given::Anything), any.given.len() as u32);
            any.goal = Term::apply(Symbol::OR, [own.goal.shifted(first), any.goal]);
            any.given.extend(own.given);
            any.names.extend(own.names);
        }
        let found = judge.by_proof(&any, Attempts::Quick, work);
        let Some(found) = found.ok().filter(|found| found.flows == Holds::Yes) else { return };
        for (study, ground) in group.iter_mut().zip(sets) {
            let question = study.mode(ground, Given::Anything);
            study.proved.push((ground, Ruling { question, ..found.clone() }));
            (study.overview.is_skipped, study.wants_more) = (false, false);
        }
    }

    fn report(&mut self, ruling: Ruling) {
        match ruling.flows {
            Holds::Yes => self.overview.modes.push(ruling),
            _ => self.overview.trouble = Some(ruling),
        }
    }

    pub fn may_weaken(&self) -> bool {
        self.proved.first().is_some_and(|own| own.0 != 0)
    }

    pub fn weaken(&mut self, judge: &Judge<'_>, work: &Work) {
        self.failed.retain(|failed| failed.1 != SPENT);
        let (all, first) = (self.predicate.arguments(), self.proved[0].0);
        let least = self.least_within(judge, first, work);
        // Any other weakest mode goes without an argument of this one, and has one that it walks through.
        for others in positions(least).map(|argument| all & !(1 << argument)) {
            let is_likely = others & !least & self.predicate.modes.walks != 0
                && self.predicate.functor.arity <= MOST_ARGUMENTS;
            if is_likely && self.holds(judge, others, work) {
                self.least_within(judge, others, work);
            }
        }
    }

    /// `ground` is proved. What it walks through, or else tests, is the likeliest to be all that it needs.
    fn least_within(&mut self, judge: &Judge<'_>, ground: ArgumentSet, work: &Work) -> ArgumentSet {
        let modes = &self.predicate.modes;
        let likely = ground & if ground & modes.walks == 0 { modes.tests } else { modes.walks };
        let ground = if likely != 0 && self.holds(judge, likely, work) { likely } else { ground };
        // Only a cut can stop a walk through terms of which nothing is known.
        let has_cut = self.predicate.rules().any(|(_, body)| body.parts().any(|part| part.is_cut()));
        let needs_one = self.predicate.is_recursive && modes.walks != 0 && !has_cut;
        let arguments: Vec<usize> = positions(ground).collect();
        arguments.into_iter().rev().fold(ground, |ground, argument| {
            let fewer = ground & !(1 << argument);
            if (fewer != 0 || !needs_one) && self.holds(judge, fewer, work) { fewer } else { ground }
        })
    }

    fn holds(&mut self, judge: &Judge<'_>, ground: ArgumentSet, work: &Work) -> bool {
        let is_implied = self.proved.iter().any(|own| own.0 & !ground == 0);
        // What is left after a proof has run out of work would not do for another.
        if is_implied || self.failed.iter().any(|own| ground & !own.0 == 0 || own.1 == SPENT) {
            return is_implied;
        }
        let question = self.mode(ground, Given::Anything);
        let found = work.lend(work.left() * 3 / 4, |work| judge.by_proof(&question, Attempts::Quick, work));
        let found =
            found.and_then(|own| (own.flows == Holds::Yes).then_some(own).ok_or(Obstacle::Waits.into()));
        let by_exhaustion = |doubt| match doubt {
            Unproved::Unranked(_) if self.predicate.modes.walks == 0 => {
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

    pub fn finish(mut self) -> Overview {
        self.proved.sort_by_key(|own| std::cmp::Reverse(own.0.reverse_bits()));
        self.overview.modes.extend(self.proved.into_iter().map(|own| own.1));
        self.overview
    }
}
