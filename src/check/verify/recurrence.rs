//! Replays a witness that a query runs for ever, in Prolog's order.

use super::elimination::{implies, is_impossible};
use super::ending::covered_paths;
use crate::check::Work;
use crate::check::ending_certificate::{Cover, Recurrence};
use crate::check::model::classes::{ClauseId, Fact, Filter, Inquiry, Moment, Rest, Stem, round};
use crate::check::model::linear::{Constraint, Row};
use crate::check::model::measures::Measurer;
use crate::program::PredicateId;
use crate::term::Term;

/// What is true of a query's endless run.
#[derive(Clone, Copy, Debug)]
pub struct Endless {
    /// The endless call has no answers.
    pub is_barren: bool,
    /// Every round gives the query an answer.
    pub is_fruitful: bool,
    /// From some point on the query has no answers, and writes nothing.
    pub shows_nothing: bool,
    /// A round binds the goal's variables further.
    pub builds: bool,
    /// Nothing is left to do after the endless call.
    pub is_last: bool,
    /// The clause that makes it.
    pub clause: Option<ClauseId>,
    /// The predicate that this clause calls, which may be the library's way to the endless one.
    pub entry: PredicateId,
}

/// `cover` is asked for only if it takes a proof that the query raises no error.
pub fn runs_for_ever<'c>(
    inquiry @ Inquiry { question: query, work, .. }: Inquiry<'_>,
    witness: &Recurrence,
    cover: impl FnOnce() -> Option<&'c Cover>,
) -> Option<Endless> {
    let (Recurrence { predicate, set, .. }, mut stem) = (witness, Stem::new(inquiry));
    let first = std::iter::from_fn(|| stem.next_call()).find(|call| call.number == witness.call)?;
    (query.is_concrete() && first.call.predicate == *predicate && set.covers(&first.goal, &Filter::Nothing))
        .then_some(())?;
    let values = Measurer::of_values(work).measure(set, &first.goal.term).ok()?;
    let judge = RoundCheck { witness, work };
    judge.are_within_bounds(&[], &values).then_some(())?;

    let round = round(inquiry, *predicate, set, witness.depth).ok()??;
    (judge.is_certain(&round.recurrence, Some(&round.call))?).then_some(())?;
    let may_happen =
        |moments: &[Moment]| moments.iter().any(|moment| judge.is_excluded(moment) != Some(true));
    let (may_answer, is_risky, rest) =
        (may_happen(&round.answers), may_happen(&round.risks), stem.rest()?.max(round.rest));
    // An answer goes on into the goals that are left, which must neither cut the search nor raise an error.
    (!may_answer || rest != Rest::Cuts).then_some(())?;
    let mut shows_nothing = false;
    if is_risky || may_answer && rest != Rest::Nothing {
        let paths = covered_paths(inquiry, cover()?)?;
        paths.iter().all(|own| !own.may_raise).then_some(())?;
        shows_nothing = paths.iter().all(|own| !own.may_show);
    }
    let is_last = rest == Rest::Nothing;
    let is_fruitful = rest <= Rest::Computes
        && !is_risky
        && round.answers.iter().any(|answer| judge.is_certain(answer, None) == Some(true));
    Some(Endless {
        is_barren: !may_answer,
        is_fruitful,
        shows_nothing: shows_nothing || !may_answer && !round.writes && !is_risky,
        builds: round.builds,
        is_last,
        clause: round.clause.or(first.call.clause()),
        entry: first.call.entry(),
    })
}

struct RoundCheck<'j> {
    witness: &'j Recurrence,
    work: &'j Work,
}

impl<'j> RoundCheck<'j> {
    fn within_bounds(&self, moment: &Moment) -> Option<Measurer<'j>> {
        let mut measurer = Measurer::of_values(self.work);
        let values = measurer.measure(&self.witness.set, &moment.goal).ok()?;
        measurer.require(self.witness.bounds.iter().map(|bound| bound.of(&values)));
        Some(measurer)
    }

    fn are_within_bounds(&self, case: &[Constraint], values: &[Row]) -> bool {
        let mut claims = self.witness.bounds.iter().map(|bound| bound.of(values));
        claims.all(|claim| claim.is_some_and(|claim| implies(case, &claim, self.work)))
    }

    fn is_excluded(&self, moment: &Moment) -> Option<bool> {
        let mut measurer = self.within_bounds(moment)?;
        measurer.learn(&moment.facts, &[]).ok()?;
        Some(measurer.cases(&[]).ok()?.iter().all(|case| is_impossible(case, self.work)))
    }

    /// Whether `moment` comes in every round, and `call` is then within the bounds.
    fn is_certain(&self, moment: &Moment, call: Option<&Term>) -> Option<bool> {
        let mut measurer = self.within_bounds(moment)?;
        let set = &self.witness.set;
        let mut holds = moment.is_sure;
        for fact in &moment.facts {
            if let Fact::Either(tests) = fact {
                let mut denied = measurer.clone();
                let denials: Vec<Fact> =
                    tests.iter().map(|test| Fact::Either(vec![test.opposite()])).collect();
                denied.learn(&denials, &[]).ok()?;
                holds &= denied.cases(&[]).ok()?.iter().all(|case| is_impossible(case, self.work));
            }
            measurer.learn(std::slice::from_ref(fact), &[]).ok()?;
        }
        let values = call.map(|call| measurer.measure(set, call)).transpose().ok()?;
        let is_kept =
            |case: &Vec<Constraint>| values.as_ref().is_none_or(|own| self.are_within_bounds(case, own));
        Some(holds && measurer.cases(&[]).ok()?.iter().all(is_kept))
    }
}
