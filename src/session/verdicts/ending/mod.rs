//! The verdicts on finite searches: a proof or a witness, in words.

mod loops;
mod measures;

use super::ruling::UNKNOWN_GOAL;
use super::trial::{self, End, Trial};
use super::{Holds, Ruling};
use crate::check::ending::{Doubt, Loop, Search, family_member, proposals, prove, recurrence};
use crate::check::symbolic::{ClauseId, Clauses, Obstacle};
use crate::check::{Question, Work, is_finite};
use crate::program::{unsupported_feature, visible_variables};
use crate::session::Checked;

/// The engine notices within this many steps that a loop is a stream, apart from those on the way to it.
const CONFIRMING_STEPS: u64 = 500;
/// Longer than the engine runs ahead before it gives an answer with pending goals.
const CONFIRMING_STEPS_OF_STREAMS: u64 = 50_000;
const CONFIRMING_RESULTS: u64 = 60;

/// Rules on questions about one program.
pub struct Judge<'j> {
    pub checked: &'j Checked,
    pub clauses: Clauses<'j>,
}

impl<'j> Judge<'j> {
    pub fn new(checked: &'j Checked) -> Judge<'j> {
        Judge { checked, clauses: Clauses::new(&checked.program) }
    }

    pub fn by_proof(&self, question: &Question, search: Search, work: &Work) -> Result<Ruling, Doubt> {
        let proved = prove(&self.clauses, question, search, work)?;
        let mut ruling = Ruling::ending(question);
        (ruling.reasons, ruling.places) = measures::explain(self.checked, &proved);
        if proved.needs_integers() {
            ruling.summary = "ends on integers".into();
            ruling.reasons.push("The proof is for arguments whose numbers are integers.".into());
        }
        if proved.proof.cover.precision.is_lazy {
            ruling.flows = Holds::Unknown;
            ruling.summary += ", but may stall";
            ruling.reasons.push(
                "It may leave goals pending, and nothing shows that those do not wait for one another."
                    .into(),
            );
        }
        Ok(ruling)
    }

    pub fn by_exhaustion(&self, question: &Question, work: &Work) -> Option<Ruling> {
        let reason = "Every path of its search was followed to its end.".into();
        is_finite(&self.clauses, question, work)
            .then(|| Ruling { reasons: vec![reason], ..Ruling::ending(question) })
    }

    /// Tries at most `most` queries of the form.
    pub fn by_witness(&self, question: &Question, most: usize, work: &Work) -> Option<Ruling> {
        let (mut vague, mut more) = (None, most);
        let queries = work.lend(work.left() / 4, |work| proposals(&self.clauses, question, most, work));
        for (number, query) in queries.iter().enumerate() {
            let share = work.left() / (queries.len() - number).min(most / 2 + 1) as u64;
            let found = work.lend(share, |work| recurrence(&self.clauses, query, work));
            match found.and_then(|found| self.confirmed(question, query, &found, work)) {
                Some(ruling) if ruling.flows != Holds::Unknown => return Some(ruling),
                // Another query may yet show that the form does not flow.
                Some(ruling) if vague.is_none() => (vague, more) = (Some(ruling), 3),
                _ if more == 0 => break,
                _ => more -= 1,
            }
        }
        vague.or_else(|| self.by_family(question, work))
    }

    /// A loop is found in Prolog's order. It counts if the engine does not make a stream of it that ends.
    fn confirmed(&self, question: &Question, query: &Question, found: &Loop, work: &Work) -> Option<Ruling> {
        let (endless, steps) = (found.endless, CONFIRMING_STEPS + 40 * found.stem as u64);
        let mut run = self.still_going(query, steps, work)?;
        if run.has_streams && run.approximations < CONFIRMING_RESULTS {
            run = self.still_going(query, steps + CONFIRMING_STEPS_OF_STREAMS, work)?;
        }
        // A call that builds for ever is made to wait in the end, and the goals after it run.
        let may_wait = run.has_streams || endless.is_barren && endless.builds;
        let is_shown = endless.is_last
            && !run.is_on_trial
            && !visible_variables(&query.goal, &query.names).contains(&false);
        let is_at_limit = matches!(run.end, End::LeftRecursion);
        (!may_wait || is_shown || is_at_limit).then_some(())?;
        let flows = match endless.shows_nothing && (!may_wait || !endless.builds || is_at_limit) {
            true if run.approximations < CONFIRMING_RESULTS => Holds::No,
            false if endless.is_fruitful && !run.has_streams && question.is_concrete() => Holds::Yes,
            _ => Holds::Unknown,
        };
        let is_generator = endless.is_fruitful && !run.has_streams;
        Some(loops::explain(self, Ruling { is_generator, ..Ruling::endless(question, query, flows) }, found))
    }

    fn by_family(&self, question: &Question, work: &Work) -> Option<Ruling> {
        self.checked.can_run(question).then_some(())?;
        let query = family_member(&self.checked.program, &self.checked.analysis, question)?;
        self.still_going(&query, CONFIRMING_STEPS, work).filter(|run| !run.has_streams)?;
        let mut ruling = Ruling::endless(question, &query, Holds::Unknown);
        ruling.summary = "does not end: an inner loop is started again and again, from higher up".into();
        Some(ruling)
    }

    fn still_going(&self, query: &Question, steps: u64, work: &Work) -> Option<Trial> {
        let run = trial::paid(self.checked, query, steps, CONFIRMING_RESULTS, work);
        (matches!(run.end, End::StillGoing | End::LeftRecursion) && !run.is_overdue).then_some(run)
    }

    pub fn undecided(&self, question: &Question, doubt: Doubt) -> Ruling {
        let unproved = |reason: &str| Ruling::unknown(question, format!("is not proved to end: {reason}"));
        let (ruling, clause): (Ruling, Option<ClauseId>) = match doubt {
            Doubt::Unranked(Some(clause @ (predicate, _))) => {
                let functor = self.checked.program.predicates[predicate].functor;
                (unproved(&format!("nothing was found that shrinks as {functor} recurs")), Some(clause))
            }
            Doubt::Unranked(None) => {
                (unproved("nothing was found that shrinks in the library's recursion"), None)
            }
            Doubt::Obstacle(Obstacle::UnknownGoal(clause)) => {
                (Ruling::resting_on(question, UNKNOWN_GOAL.into()), clause)
            }
            Doubt::Obstacle(Obstacle::Uses(feature, clause)) => {
                (Ruling::resting_on(question, feature.to_string()), clause)
            }
            Doubt::Obstacle(Obstacle::Unsupported(functor, clause)) => {
                let feature = unsupported_feature(functor.name.name()).unwrap_or_default();
                (unproved(&format!("it calls {functor}, and corecur lacks {feature}")), clause)
            }
            Doubt::Obstacle(Obstacle::Waits) => (unproved("it may leave goals pending"), None),
            Doubt::Obstacle(Obstacle::Spent) => (unproved("the check ran out of its budget"), None),
        };
        let places = clause.map(|clause| self.clauses.written(clause).place.clone()).into_iter().collect();
        Ruling { places, ..ruling }
    }
}
