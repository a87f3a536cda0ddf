//! The depth-first search. Its owner says what becomes of each call of a predicate.

use super::conditions::{Exclusion, Spared};
use super::cut::Choice;
use super::store::{Mark, Store};
use super::{Class, ClauseId, Clauses, Fact, Filter, Obstacle, Pattern};
use crate::check::{Given, Question, Spent, Work};
use crate::program::{
    Builtin, Goal, Kind, Origin, PredicateId, Target, is_connective, positions, unsupported_feature,
};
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

    fn goal(&mut self, goal: &Term, site: Site) -> Result<Option<Event>, Obstacle> {
        let inner = |run: &Run<'_>| Site { barrier: run.choices.len(), ..site };
        if let Some((Symbol::COMMA, _)) = goal.parts() {
            let goals: smallvec::SmallVec<[&Term; 8]> = goal.operands(Symbol::COMMA).collect();
            goals.into_iter().rev().for_each(|goal| self.then(Task::Goal(goal.clone(), site)));
            return Ok(None);
        }
        match self.clauses.program.goal(goal, site.origin) {
            Goal::True => {}
            Goal::Fail => self.fail(),
            Goal::Cut => self.cut(site.barrier)?,
            Goal::And(first, second) => {
                [second, first].into_iter().for_each(|goal| self.then(Task::Goal(goal, site)))
            }
            Goal::Or(first, second) => {
                self.push_choice([Task::Goal(second, site)]);
                self.then(Task::Goal(first, site));
            }
            Goal::If { condition, then, otherwise, soft: false } => {
                self.branch(Task::Goal(condition, site), Task::Goal(then, site), Task::Goal(otherwise, site));
            }
            Goal::If { condition, then, otherwise, .. } => {
                self.push_choice([Task::Doubt, Task::Goal(otherwise, site)]);
                self.then(Task::Goal(then, site));
                self.then(Task::Goal(condition, inner(self)));
            }
            Goal::Not(goal) => self.branch(Task::Goal(goal, site), Task::Fail, Task::Goal(Term::TRUE, site)),
            Goal::Opaque(goal) => self.then(Task::Goal(goal, inner(self))),
            Goal::FindAll { template, goal, results } => {
                self.push_choice([Task::Collected(results)]);
                self.then(Task::Collect(template, self.choices.len() - 1));
                self.then(Task::Goal(goal, inner(self)));
            }
            Goal::Catch { goal, catcher, recovery } => {
                self.progress.doubts += 1;
                self.store.narrow(&catcher, Class::Any)?;
                self.push_choice([Task::Goal(Term::apply(Symbol::CALL, [recovery]), site)]);
                self.then(Task::Goal(goal, inner(self)));
            }
            Goal::Meta(closure, extra) => return self.call_closure(&closure, &extra, site),
            Goal::Call(goal) => return self.dispatch(goal, site),
        }
        Ok(None)
    }

    pub(super) fn branch(&mut self, mut condition: Task, then: Task, otherwise: Task) {
        let barrier = self.choices.len();
        self.push_choice([otherwise]);
        if let Task::Goal(_, site) = &mut condition {
            site.barrier = barrier + 1;
        }
        [then, Task::Cut(barrier), condition].into_iter().for_each(|task| self.then(task));
    }

    fn call_closure(
        &mut self,
        closure: &Term,
        extra: &[Term],
        site: Site,
    ) -> Result<Option<Event>, Obstacle> {
        let closure = self.store.resolve(closure)?;
        let is_uncallable = matches!(self.store.variable_class(&closure), Some(Class::Free | Class::Number));
        if is_uncallable || closure.is_ground() && closure.functor().is_none() {
            self.fail();
            return Ok(Some(Event::Raises));
        }
        let extra: Vec<Term> = extra.iter().map(|arg| self.store.resolve(arg)).collect::<Result<_, _>>()?;
        let goal = Term::apply(Symbol::CALL, [closure].into_iter().chain(extra));
        if let Goal::Meta(..) = self.clauses.program.goal(&goal, Origin::User) {
            return Err(Obstacle::UnknownGoal(site.clause));
        }
        self.then(Task::Goal(goal, Site { origin: Origin::User, entry: None, ..site }));
        Ok(None)
    }

    fn dispatch(&mut self, goal: Term, site: Site) -> Result<Option<Event>, Obstacle> {
        Ok(match self.clauses.program.target(&goal, site.origin) {
            Target::Predicate(predicate) => {
                let entry = site.entry.unwrap_or(predicate);
                Some(Event::Call(Call { goal, predicate, clause: site.clause, entry, tag: site.tag }))
            }
            Target::Builtin(builtin) => {
                let may_raise = self.may_raise(builtin, goal.args())?;
                self.then(Task::Builtin(builtin, goal, site));
                may_raise.then_some(Event::Raises)
            }
            Target::Undefined => {
                if let Some(functor) =
                    goal.functor().filter(|own| unsupported_feature(own.name.name()).is_some())
                {
                    return Err(Obstacle::Unsupported(functor, site.clause));
                }
                self.fail();
                Some(Event::Raises)
            }
        })
    }

    /// Whether the roots of the arguments leave `head` a chance.
    fn may_match(&self, goal: &Term, head: &Term) -> bool {
        goal.args().iter().zip(head.args()).all(|(arg, own)| match (self.store.root(arg), own) {
            (Term::Var(_), _) | (_, Term::Var(_)) => true,
            (arg, own) => arg.same_root(own),
        })
    }

    /// The numbers of the clauses that `call` may run.
    fn candidates(&self, call: &Call, first: usize) -> impl Iterator<Item = usize> {
        let clauses = &self.clauses.program.predicates[call.predicate].clauses;
        (first..clauses.len())
            .take_while(|_| self.store.work.spend(1).is_ok())
            .filter(|&number| self.may_match(&call.goal, &clauses[number].head))
    }

    fn try_clause(&mut self, call: Call, first: usize) -> Result<(), Spent> {
        let (Some(number), later) = ({
            let mut candidates = self.candidates(&call, first);
            (candidates.next(), candidates.next())
        }) else {
            self.fail();
            return self.store.work.spend(0);
        };
        let (barrier, origin) = (self.choices.len(), self.clauses.program.predicates[call.predicate].origin);
        if let Some(later) = later {
            self.push_choice([Task::Clauses(call.clone(), later)]);
        }
        let clauses = self.clauses.of(call.predicate);
        let first = self.store.reserve(clauses[number].names.iter().map(|_| Class::Free));
        self.unify(&call.goal, &self.store.renamed(&clauses[number].head, first)?)?;
        if !self.has_failed && clauses[number].body != Term::TRUE {
            let clause = if origin == Origin::User { Some((call.predicate, number)) } else { call.clause };
            let site = Site {
                origin,
                barrier,
                clause,
                entry: (origin != Origin::User).then_some(call.entry),
                tag: call.tag,
            };
            self.then(Task::Goal(self.store.renamed(&clauses[number].body, first)?, site));
        }
        Ok(())
    }

    /// Counts the clauses of `call` into this path's branching, unless that would pass `most`.
    pub fn affords(&mut self, call: &Call, most: u32) -> bool {
        let count = self.candidates(call, 0).take(most as usize + 1).count() as u32;
        let branching = self.progress.branching.saturating_mul(count);
        let affords = count <= 1 || branching <= most;
        self.progress.branching = if affords { branching } else { self.progress.branching };
        affords
    }

    /// Whether the engine may leave `call` pending.
    pub fn may_wait(&self, call: &Call) -> Result<bool, Spent> {
        let predicate = &self.clauses.program.predicates[call.predicate];
        let is_trap = |clause: usize| predicate.flow.traps.contains(&clause);
        let is_gated = predicate.kind == Kind::Coinductive
            || !predicate.flow.traps.is_empty() && self.candidates(call, 0).any(is_trap);
        if !is_gated && !(self.is_lazy && predicate.is_recursive) {
            return Ok(false);
        }
        let classes: Vec<Class> =
            call.goal.args().iter().map(|arg| self.store.class_of(arg)).collect::<Result<_, _>>()?;
        // It is rewritten at once if it has no output to build, and no head could bind anything.
        let may_bind = |head: &Term| {
            let is_alone = |own: &Term| matches!(own, Term::Var(variable) if head.variables().filter(|other| other == variable).count() == 1);
            head.args().iter().zip(&classes).any(|(own, &class)| class > Class::Ground && !is_alone(own))
        };
        Ok(classes.iter().any(|&class| class > Class::Ground)
            && (self.is_lazy
                || positions(predicate.flow.outputs()).any(|output| classes[output] > Class::Rigid)
                || self.candidates(call, 0).any(|clause| may_bind(&predicate.clauses[clause].head))))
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

impl Question {
    /// The queries that it asks about.
    pub fn pattern(&self) -> Pattern {
        let class = |given: &Given| match given {
            Given::Ground => Class::Whole,
            Given::Unbound => Class::Free,
            Given::Anything => Class::Any,
        };
        Pattern { term: self.goal.clone(), classes: self.given.iter().map(class).collect() }
    }
}
