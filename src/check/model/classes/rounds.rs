//! The way of one query to a call that repeats itself, and one round of that repetition.

use super::{Advance, Class, Classes, ClauseId, Fact, Filter, Inquiry, Obstacle, Pattern};
use crate::analysis::symbolic::{Call, Run, Task};
use crate::program::{Builtin, PredicateId};
use crate::term::Term;

/// What is left to do once a call returns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Rest {
    Nothing,
    /// Arithmetic that binds new variables, and so cannot fail.
    Computes,
    Goals,
    /// It may cut the call's other solutions.
    Cuts,
}

impl Run<'_, Classes<'_>> {
    fn rest_after(&self, call: &Call) -> Rest {
        let mut mentioned: Vec<u32> = self.store.leaves(&call.goal).collect();
        let rest = self.continuation().map(|task| match task {
            Task::Cut(_) => Rest::Cuts,
            Task::Goal(body, _) if body.parts().any(|part| part.is_cut()) => Rest::Cuts,
            Task::Goal(body, site) if let (Some(Builtin::Is), Some(goal)) = (body.builtin(), body.call()) => {
                let goal = self.instance(goal, site);
                let result = self.store.root(&goal.args()[0]);
                let is_new =
                    self.is_free(result) && mentioned.iter().all(|&known| *result != Term::Var(known));
                self.store.work.affords(mentioned.len());
                mentioned.extend(self.store.leaves(&goal));
                if is_new { Rest::Computes } else { Rest::Goals }
            }
            _ => Rest::Goals,
        });
        rest.max().unwrap_or(Rest::Nothing)
    }

    fn moment(&self) -> Moment {
        let (facts, is_sure) = self.conditions();
        Moment { goal: self.goal(), facts, is_sure }
    }
}

/// Runs a single query for as long as every step is certain.
pub struct Stem<'s> {
    run: Run<'s, Classes<'s>>,
    calls: usize,
    /// The latest call, which is yet to be entered.
    latest: Option<Call>,
}

pub struct StemCall {
    /// From 1, among the calls of recursive predicates. Its tag is that of the nearest around it, or 0.
    pub number: usize,
    pub call: Call,
    pub goal: Pattern,
}

impl<'s> Stem<'s> {
    pub fn new(inquiry: Inquiry<'s>) -> Stem<'s> {
        Stem { run: inquiry.run(), calls: 0, latest: None }
    }

    /// What follows the latest call.
    pub fn rest(&self) -> Option<Rest> {
        Some(self.run.rest_after(self.latest.as_ref()?)).filter(|_| self.run.store.work.affords(0))
    }

    /// The next call of a recursive predicate that the query is sure to make.
    pub fn next_call(&mut self) -> Option<StemCall> {
        self.latest.take().into_iter().for_each(|call| self.run.enter(call, self.calls));
        loop {
            let (progress, path) = (self.run.advance().ok()?, &self.run.domain);
            match progress {
                Advance::Exhausted | Advance::Raises => return None,
                _ if path.doubts > 0 || !path.facts.is_empty() || !path.exclusions.is_empty() => return None,
                Advance::Answer | Advance::Writes => {}
                Advance::Call(call) if !path.clauses.recurs(call.predicate) => {
                    let tag = call.site.tag;
                    self.run.enter(call, tag);
                }
                Advance::Call(call) => {
                    let goal = self.run.pattern_of(&call.goal);
                    (self.calls, self.latest) = (self.calls + 1, Some(call.clone()));
                    let found = StemCall { number: self.calls, call, goal };
                    return self.run.store.work.affords(0).then_some(found);
                }
            }
        }
    }
}

/// Something that may happen in a round.
pub struct Moment {
    /// The instance of the round's goal to which it happens.
    pub goal: Term,
    pub facts: Vec<Fact>,
    /// It happens to every instance for which the facts hold.
    pub is_sure: bool,
}

/// From any call in a set, to the first call in that set that it is sure to make if its facts hold.
pub struct Round {
    pub answers: Vec<Moment>,
    /// Possible errors, and calls that were not followed.
    pub risks: Vec<Moment>,
    pub writes: bool,
    pub recurrence: Moment,
    pub call: Term,
    pub clause: Option<ClauseId>,
    pub rest: Rest,
    /// It has bound a variable of the goal to more than a variable.
    pub builds: bool,
}

/// Calls are followed to `depth`. Gives `None` if no call in `set` is sure to be made.
pub fn round(
    inquiry: Inquiry<'_>,
    predicate: PredicateId,
    set: &Pattern,
    depth: usize,
) -> Result<Option<Round>, Obstacle> {
    let mut run = inquiry.run_of(Some(predicate), set.clone(), &Filter::Nothing);
    let (mut answers, mut risks, mut writes) = (Vec::new(), Vec::new(), false);
    loop {
        match run.advance()? {
            Advance::Exhausted => return Ok(None),
            Advance::Answer => answers.push(run.moment()),
            Advance::Raises => risks.push(run.moment()),
            Advance::Writes => writes = true,
            Advance::Call(call)
                if call.predicate == predicate
                    && set.covers(&run.pattern_of(&call.goal), &Filter::Nothing)
                    && let recurrence @ Moment { is_sure: true, .. } = run.moment() =>
            {
                let is_built = |(variable, &class): (u32, &Class)| {
                    class == Class::Free && run.variable_class(&Term::Var(variable)).is_none()
                };
                let (builds, rest) = ((0..).zip(&set.classes).any(is_built), run.rest_after(&call));
                let (clause, call) = (call.clause(), run.store.resolve(&call.goal));
                inquiry.work.spend(0)?;
                return Ok(Some(Round { answers, risks, writes, recurrence, call, clause, rest, builds }));
            }
            Advance::Call(call) => {
                let tag = call.site.tag + usize::from(inquiry.clauses.recurs(call.predicate));
                if tag <= depth && (run.domain.doubts == 0 || tag == call.site.tag) {
                    run.enter(call, tag);
                } else {
                    risks.push(run.moment());
                    run.give([&call.goal], Class::Any);
                }
            }
        }
    }
}
