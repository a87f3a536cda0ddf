//! The depth-first search. Its owner says what becomes of each call of a predicate.

use super::conditions::{Exclusion, Spared};
use super::cut::Choice;
use super::store::{Mark, Store};
use super::{Class, ClauseId, Clauses, Fact, Filter, Obstacle, Pattern};
use crate::check::{Question, Spent, Work};
use crate::program::{Builtin, Origin, PredicateId, is_connective};
use crate::term::{Symbol, Term};

/// What it costs to take up a goal, in units of work.
const STEP: usize = 8;

/// Where a goal stands.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub origin: Origin,
    /// A cut here takes the choices from this one up.
    pub barrier: usize,
    /// The innermost of the user's clauses.
    pub clause: Option<ClauseId>,
    /// In the library: the predicate by which the user's code came in.
    pub entry: Option<PredicateId>,
    pub tag: usize,
}

#[derive(Clone)]
pub(super) enum Task {
    Goal(Term, Site),
    /// A built-in whose risk of an error has been reported.
    Builtin(Builtin, Term, Site),
    /// Tries the clauses from this number on.
    Clauses(Call, usize),
    Cut(usize),
    Fail,
    Doubt,
    /// Tells the choice with this index of a solution of findall/3.
    Collect(Term, usize),
    /// Binds the list of findall/3.
    Collected(Term),
}

#[derive(Clone)]
pub struct Call {
    pub goal: Term,
    pub predicate: PredicateId,
    /// The innermost of the user's clauses that it is made from.
    pub clause: Option<ClauseId>,
    /// The predicate that the user's code called, which may be this one.
    pub entry: PredicateId,
    /// What the owner gave [`Run::enter`] for the caller.
    pub tag: usize,
}

pub enum Event {
    /// The owner must [`Run::enter`] it, or say what it comes to.
    Call(Call),
    Answer,
    /// An error is possible here.
    Raises,
    Writes,
    Exhausted,
}

/// What is left to do once a call returns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Rest {
    Nothing,
    Goals,
    /// It may cut the call's other solutions.
    Cuts,
}

/// What backtracking restores of a path, apart from the lengths of its lists.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// An index into `Run::tasks`.
    pub next: Option<usize>,
    /// The steps so far that an instance may fail at, although it meets the path's conditions.
    pub doubts: u32,
    /// The product of the numbers of alternatives on the way.
    pub branching: u32,
}

pub struct Run<'r> {
    pub(super) clauses: &'r Clauses<'r>,
    pub(super) store: Store<'r>,
    /// Each task with the one after it, and what that and the later ones amount to.
    pub(super) tasks: Vec<(Task, Option<usize>, Rest)>,
    pub(super) choices: Vec<Choice>,
    pub(super) facts: Vec<Fact>,
    pub(super) exclusions: Vec<Exclusion>,
    /// The choices that this path has cut, but that other instances come back to.
    pub(super) cuts: Vec<std::ops::Range<usize>>,
    pub(super) progress: Progress,
    pub(super) has_failed: bool,
    /// The class of what findall/3 has collected, from the choice that was resumed last.
    pub(super) collected: Class,
    /// Goals may be pending, so that any variable may have a producer.
    pub(super) is_lazy: bool,
    /// A built-in has made a list of terms that need not be ground.
    pub(super) has_open_lists: bool,
    pub(super) question: &'r Question,
    /// What the run is of.
    pub goal: Term,
    start: Mark,
}

impl<'r> Run<'r> {
    /// A run of `pattern`, on behalf of `question`. It has nothing to do until it is told.
    pub fn new(
        clauses: &'r Clauses<'r>,
        question: &'r Question,
        pattern: &Pattern,
        filter: &'r Filter,
        work: &'r Work,
    ) -> Run<'r> {
        let mut store = Store::new(filter, work);
        store.reserve(pattern.classes.iter().copied());
        Run {
            clauses,
            start: store.mark(),
            store,
            tasks: Vec::with_capacity(16),
            choices: Vec::new(),
            facts: Vec::new(),
            exclusions: Vec::new(),
            cuts: Vec::new(),
            progress: Progress { next: None, doubts: 0, branching: 1 },
            has_failed: false,
            collected: Class::Whole,
            is_lazy: false,
            has_open_lists: false,
            question,
            goal: pattern.term.clone(),
        }
    }

    /// For a run of the question's own pattern.
    pub fn ask(&mut self) {
        let (body, variables) = self.clauses.query(self.question);
        self.store.reserve((self.question.given.len()..variables).map(|_| Class::Free));
        self.then(Task::Goal(
            body,
            Site { origin: Origin::User, barrier: 0, clause: None, entry: None, tag: 0 },
        ));
    }

    /// For a run of a call of `predicate`.
    pub fn call(&mut self, predicate: PredicateId) {
        self.enter(Call { goal: self.goal.clone(), predicate, clause: None, entry: predicate, tag: 0 }, 0);
    }

    /// Runs the clauses of `call`. Their calls will have this `tag`.
    pub fn enter(&mut self, call: Call, tag: usize) {
        self.then(Task::Clauses(Call { tag, ..call }, 0));
    }

    pub fn fail(&mut self) {
        self.has_failed = true;
    }

    /// Goes on as if `call` had succeeded in some way or other.
    pub fn skip(&mut self, call: &Call) -> Result<(), Spent> {
        self.progress.doubts += 1;
        self.store.narrow(&call.goal, Class::Any)
    }

    /// Goes on as if `call`, which `goal` covers, had given an answer of `node`.
    pub fn assume(
        &mut self,
        call: &Call,
        node: usize,
        goal: &Pattern,
        answer: &Pattern,
    ) -> Result<(), Spent> {
        self.progress.doubts += 1;
        let values = goal.values_in(&self.store.resolve(&call.goal)?).ok_or(Spent)?;
        for (value, _) in values.iter().zip(&goal.classes).filter(|(_, class)| **class != Class::Free) {
            self.store.narrow(value, Class::Any)?;
        }
        let answer = self.store.put(answer)?;
        self.facts.push(Fact::Answered(node, answer.clone()));
        self.unify(&call.goal, &answer)
    }

    pub fn next(&mut self) -> Result<Event, Obstacle> {
        loop {
            self.store.work.spend(STEP)?;
            if self.has_failed && !self.backtrack() {
                return Ok(Event::Exhausted);
            }
            let Some(index) = self.progress.next else {
                self.fail();
                return Ok(Event::Answer);
            };
            let (task, next, _) = self.tasks[index].clone();
            self.progress.next = next;
            let mut event = None;
            match task {
                Task::Goal(goal, site) => event = self.goal(&goal, site)?,
                Task::Builtin(builtin, goal, site) => event = self.builtin(builtin, goal.args(), site)?,
                Task::Clauses(call, first) => self.try_clause(call, first)?,
                Task::Cut(barrier) => self.cut(barrier)?,
                Task::Fail => self.fail(),
                Task::Doubt => self.progress.doubts += 1,
                Task::Collect(template, choice) => {
                    let class = self.store.class_of(&template)?.min(Class::Any);
                    self.choices[choice].collected = self.choices[choice].collected.max(class);
                    self.fail();
                }
                Task::Collected(results) => self.bind_to_list(&results, self.collected)?,
            }
            if let Some(event) = event {
                return Ok(event);
            }
        }
    }

    /// Makes `task` the next.
    pub(super) fn then(&mut self, task: Task) {
        let is_transparent = |term: &Term| term.functor().is_some_and(is_connective);
        let has_cut =
            |term: &Term, parts: &mut [bool]| parts.contains(&true) || *term == Term::Atom(Symbol::CUT);
        let own = match &task {
            Task::Cut(_) => Rest::Cuts,
            Task::Goal(goal, _) if goal.fold(is_transparent, has_cut) => Rest::Cuts,
            _ => Rest::Goals,
        };
        self.tasks.push((task, self.progress.next, own.max(self.rest())));
        self.progress.next = Some(self.tasks.len() - 1);
    }

    pub fn rest(&self) -> Rest {
        self.progress.next.map_or(Rest::Nothing, |next| self.tasks[next].2)
    }

    pub(super) fn unify(&mut self, left: &Term, right: &Term) -> Result<(), Spent> {
        self.has_failed |= !self.store.unify(left, right)?;
        for exclusion in &self.exclusions {
            self.has_failed = self.has_failed || matches!(exclusion.spares(&self.store)?, Spared::No);
        }
        Ok(())
    }

    pub fn resolve(&self, term: &Term) -> Result<Term, Spent> {
        self.store.resolve(term)
    }

    pub fn pattern_of(&self, term: &Term) -> Result<Pattern, Spent> {
        self.store.pattern_of(term)
    }

    pub fn class_of(&self, term: &Term) -> Result<Class, Spent> {
        self.store.class_of(term)
    }

    /// What holds on this path, and whether every instance for which it holds comes this way.
    pub fn conditions(&self) -> Result<(Vec<Fact>, bool), Spent> {
        let mut facts: Vec<Fact> =
            self.facts.iter().map(|fact| fact.resolved(&self.store)).collect::<Result<_, _>>()?;
        let mut is_sure = self.progress.doubts == 0 && self.store.refined_since(self.start).next().is_none();
        for exclusion in &self.exclusions {
            match exclusion.spares(&self.store)? {
                Spared::Yes => {}
                Spared::If(tests) => facts.push(Fact::Either(tests)),
                Spared::No | Spared::Perhaps => is_sure = false,
            }
        }
        Ok((facts, is_sure))
    }
}
