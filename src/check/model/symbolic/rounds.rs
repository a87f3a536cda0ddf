//! The way of one query to a call that repeats itself, and one round of that repetition.

use super::run::Task;
use super::{Call, Class, ClauseId, Clauses, Event, Fact, Filter, Obstacle, Pattern, Rest, Run};
use crate::check::{Question, Spent, Work};
use crate::program::{Builtin, PredicateId, Target};
use crate::term::Term;

/// Runs a single query for as long as every step is certain.
pub struct Stem<'s> {
    run: Run<'s>,
    calls: usize,
}

pub struct StemCall {
    /// From 1, among the calls of recursive predicates.
    pub number: usize,
    /// The number of the nearest such call around it, or 0.
    pub caller: usize,
    pub predicate: PredicateId,
    pub goal: Pattern,
    pub rest: Rest,
    /// As in [`Call`].
    pub clause: Option<ClauseId>,
    pub entry: PredicateId,
}

impl<'s> Stem<'s> {
    pub fn new(clauses: &'s Clauses<'s>, query: &'s Question, work: &'s Work) -> Stem<'s> {
        let mut run = Run::new(clauses, query, &query.pattern(), &Filter::Nothing, work);
        run.ask();
        Stem { run, calls: 0 }
    }

    /// Whether each answer of the latest call gives the query one, unless it raises an error.
    pub fn passes_answers_on(&self) -> bool {
        let entered = self.run.progress.next.map(|index| &self.run.tasks[index]);
        matches!(entered, Some((Task::Clauses(call, _), next, _)) if self.run.only_computes_after(&call.goal, *next) == Ok(true))
    }

    /// The next call of a recursive predicate that the query is sure to make.
    pub fn next_call(&mut self) -> Option<StemCall> {
        loop {
            match self.run.next().ok()? {
                Event::Exhausted | Event::Raises => return None,
                _ if !self.run.is_certain() => return None,
                Event::Answer | Event::Writes => {}
                Event::Call(call) if !self.run.clauses.recurs(call.predicate) => {
                    let tag = call.tag;
                    self.run.enter(call, tag);
                }
                Event::Call(call) => {
                    let (goal, rest) = (self.run.pattern_of(&call.goal).ok()?, self.run.rest());
                    self.calls += 1;
                    let (number, caller, predicate) = (self.calls, call.tag, call.predicate);
                    let (clause, entry) = (call.clause, call.entry);
                    self.run.enter(call, number);
                    return Some(StemCall { number, caller, predicate, goal, rest, clause, entry });
                }
            }
        }
    }
}

impl Run<'_> {
    /// Whether `goal` is followed only by arithmetic that binds new variables, and so cannot fail.
    fn only_computes_after(&self, goal: &Term, next: Option<usize>) -> Result<bool, Spent> {
        let mut mentioned: Vec<u32> = self.resolve(goal)?.variables().collect();
        for index in std::iter::successors(next, |&index| self.tasks[index].1) {
            let Task::Goal(goal, site) = &self.tasks[index].0 else { return Ok(false) };
            let is_arithmetic =
                self.clauses.program.target(goal, site.origin) == Target::Builtin(Builtin::Is);
            let goal = self.resolve(goal)?;
            match goal
                .args()
                .first()
                .filter(|result| is_arithmetic && self.store.variable_class(result) == Some(Class::Free))
            {
                Some(Term::Var(result)) if !mentioned.contains(result) => mentioned.extend(goal.variables()),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    fn is_certain(&self) -> bool {
        self.progress.doubts == 0 && self.facts.is_empty() && self.exclusions.is_empty()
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
    /// Each answer of that call gives the round one, unless it raises an error.
    pub passes_answers_on: bool,
    /// It has bound a variable of the goal to more than a variable.
    pub builds: bool,
}

/// Calls are followed to `depth`. Gives `None` if no call in `set` is sure to be made.
pub fn round(
    clauses: &Clauses<'_>,
    query: &Question,
    (predicate, set): (PredicateId, &Pattern),
    depth: usize,
    work: &Work,
) -> Result<Option<Round>, Obstacle> {
    let mut run = Run::new(clauses, query, set, &Filter::Nothing, work);
    run.call(predicate);
    let (mut answers, mut risks, mut writes) = (Vec::new(), Vec::new(), false);
    let moment = |run: &Run<'_>| {
        let (facts, is_sure) = run.conditions()?;
        Ok::<_, Obstacle>(Moment { goal: run.resolve(&run.goal)?, facts, is_sure })
    };
    loop {
        let call: Call = match run.next()? {
            Event::Exhausted => return Ok(None),
            Event::Call(call) => call,
            event => {
                match event {
                    Event::Answer => answers.push(moment(&run)?),
                    Event::Raises => risks.push(moment(&run)?),
                    _ => writes = true,
                }
                continue;
            }
        };
        if call.predicate == predicate
            && set.covers(&run.pattern_of(&call.goal)?, &Filter::Nothing)
            && let recurrence @ Moment { is_sure: true, .. } = moment(&run)?
        {
            let is_built = |(variable, &class): (u32, &Class)| {
                class == Class::Free && run.store.variable_class(&Term::Var(variable)).is_none()
            };
            let (builds, rest) = ((0..).zip(&set.classes).any(is_built), run.rest());
            let passes_answers_on = run.only_computes_after(&call.goal, run.progress.next)?;
            let (clause, call) = (call.clause, run.resolve(&call.goal)?);
            return Ok(Some(Round {
                answers,
                risks,
                writes,
                recurrence,
                call,
                clause,
                rest,
                passes_answers_on,
                builds,
            }));
        }
        let tag = call.tag + usize::from(clauses.recurs(call.predicate));
        if tag <= depth && (run.progress.doubts == 0 || tag == call.tag) {
            run.enter(call, tag);
        } else {
            risks.push(moment(&run)?);
            run.skip(&call)?;
        }
    }
}
