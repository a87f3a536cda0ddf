//! The depth-first search through control constructs.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Checkpoint, Domain, Store};
use crate::analysis::{Spent, Work};
use crate::program::{Body, Builtin, Goal, Mark, Origin, PredicateId, Program, Target};
use crate::term::{Symbol, Term};

/// What it costs to take up a task, in units of work.
const STEP: usize = 8;

/// A predicate, and the number of one of its clauses.
pub type ClauseId = (PredicateId, usize);

/// Where a goal stands.
#[derive(Clone, Copy)]
pub struct Site {
    pub origin: Origin,
    /// The variables of its body count from this one.
    pub(super) base: u32,
    /// A cut here takes the choices from this one up.
    pub(super) barrier: usize,
    /// The innermost of the user's clauses, with its first variable.
    pub clause: Option<(ClauseId, u32)>,
    /// In the library: the predicate by which the user's code came in.
    pub entry: Option<PredicateId>,
    /// What [`Run::enter`] was given for the call that it is part of.
    pub tag: usize,
}

#[derive(Clone)]
pub struct Call {
    pub goal: Term,
    pub predicate: PredicateId,
    /// For [`Mark::Unread`] it is the predicate's own, which holds if the engine proves the call harmless.
    pub mark: Mark,
    pub is_unread: bool,
    pub site: Site,
}

impl Call {
    /// The innermost of the user's clauses that it is made from.
    pub fn clause(&self) -> Option<ClauseId> {
        self.site.clause.map(|(clause, _)| clause)
    }

    /// The predicate that the user's code called, which may be this one.
    pub fn entry(&self) -> PredicateId {
        self.site.entry.unwrap_or(self.predicate)
    }
}

#[derive(Clone)]
pub enum Task<T> {
    Goal(Body, Site),
    /// Tries the clauses from this number on.
    Clauses(Call, usize),
    /// Takes the choices from this one up.
    Cut(usize),
    /// Takes only this one.
    SoftCut(usize),
    Fail,
    Own(T),
}

/// What the machine leaves to its domain. The path goes on afterwards, unless [`Run::require`] ends it.
pub enum Event<T> {
    Call(Call),
    Builtin(Builtin, Term),
    Undefined(Term),
    /// A call of a closure that is not known well enough.
    Unknown {
        goal: Term,
        closure: Term,
    },
    /// `findall/3` or `catch/3`.
    Scope(Body),
    Own(T),
    Solution,
    /// The path has failed, and is still in the store.
    Failure,
    Exhausted,
}

impl<T> Event<T> {
    pub fn callee(&self) -> Option<(&Term, Target)> {
        match self {
            Event::Call(call) => Some((&call.goal, Target::Predicate(call.predicate))),
            Event::Builtin(builtin, goal) => Some((goal, Target::Builtin(*builtin))),
            Event::Undefined(goal) => Some((goal, Target::Undefined)),
            _ => None,
        }
    }
}

struct Choice<S> {
    checkpoint: Checkpoint,
    next: Option<usize>,
    tasks: usize,
    /// It has been cut, but later choices remain.
    is_pruned: bool,
    saved: S,
}

#[derive(PartialEq)]
enum PathState {
    GoesOn,
    Fails,
    /// Its end has been reported.
    Ended,
}

pub struct Run<'r, D: Domain> {
    pub program: &'r Program,
    pub store: Store<'r, D::Unknown>,
    pub domain: D,
    /// That of the latest goal.
    pub site: Site,
    /// Each with the one after it. A choice and the path that left it share the later ones.
    tasks: Vec<(Task<D::Task>, Option<usize>)>,
    next: Option<usize>,
    choices: Vec<Choice<D::Saved>>,
    path: PathState,
}

impl<'r, D: Domain> Run<'r, D> {
    /// It has nothing to do until it is told.
    pub fn new(program: &'r Program, domain: D, work: &'r Work) -> Run<'r, D> {
        Run {
            program,
            store: Store::new(work),
            domain,
            site: Site { origin: Origin::User, base: 0, barrier: 0, clause: None, entry: None, tag: 0 },
            tasks: Vec::with_capacity(16),
            next: None,
            choices: Vec::new(),
            path: PathState::GoesOn,
        }
    }

    pub fn step(&mut self) -> Result<Event<D::Task>, Spent> {
        loop {
            if self.path == PathState::Fails {
                self.path = PathState::Ended;
                return self.store.work.spend(0).map(|()| Event::Failure);
            }
            self.store.work.spend(STEP)?;
            if self.path == PathState::Ended && !self.backtrack() {
                return Ok(Event::Exhausted);
            }
            let Some(index) = self.next else {
                self.path = PathState::Ended;
                return Ok(Event::Solution);
            };
            let task;
            (task, self.next) = self.tasks[index].clone();
            let goes_on = match task {
                Task::Goal(body, site) => match self.solve(&body, site) {
                    Some(event) => return self.store.work.spend(0).map(|()| event),
                    None => true,
                },
                Task::Clauses(call, first) => self.try_clause(call, first),
                Task::Cut(barrier) => self.cut(barrier..self.height()),
                Task::SoftCut(choice) => self.cut(choice..choice + 1),
                Task::Fail => false,
                Task::Own(task) => return Ok(Event::Own(task)),
            };
            self.require(goes_on);
        }
    }

    /// The path fails unless `holds`.
    pub fn require(&mut self, holds: bool) {
        if !holds && self.path == PathState::GoesOn {
            self.path = PathState::Fails;
        }
    }

    /// Drops all that is left to do, as an error does.
    pub fn abandon(&mut self) {
        self.next = None;
        self.choices.clear();
    }

    /// Makes `task` the next.
    pub fn then(&mut self, task: Task<D::Task>) {
        self.tasks.push((task, self.next));
        self.next = Some(self.tasks.len() - 1);
    }

    /// What is left to do on this path, in order.
    pub fn continuation(&self) -> impl Iterator<Item = &Task<D::Task>> {
        let indices = std::iter::successors(self.next, |&index| self.tasks[index].1);
        indices.take_while(|_| self.store.work.affords(1)).map(|index| &self.tasks[index].0)
    }

    /// `body` as a task whose cuts leave the choices so far alone.
    pub fn opaque(&self, body: Body) -> Task<D::Task> {
        Task::Goal(body, Site { barrier: self.height(), ..self.site })
    }

    /// A part of the body at `site`, in the variables of the store.
    pub fn instance(&self, term: &Term, site: &Site) -> Term {
        self.store.renamed(term, site.base)
    }

    /// Leaves a choice: to go on from here with `alternative` first. Returns its index.
    pub fn offer(&mut self, alternative: Option<Task<D::Task>>) -> usize {
        let own = self.next;
        alternative.into_iter().for_each(|task| self.then(task));
        let (checkpoint, saved) = (self.store.checkpoint(), D::save(self));
        let next = std::mem::replace(&mut self.next, own);
        self.choices.push(Choice { checkpoint, next, tasks: self.tasks.len(), is_pruned: false, saved });
        self.height() - 1
    }

    /// The number of choices.
    pub fn height(&self) -> usize {
        self.choices.len()
    }

    /// What the choice with this index keeps, unless it has been cut.
    pub fn saved(&mut self, choice: usize) -> Option<&mut D::Saved> {
        self.choices.get_mut(choice).filter(|choice| !choice.is_pruned).map(|choice| &mut choice.saved)
    }

    pub fn prune(&mut self, choices: Range<usize>) {
        self.choices[choices].iter_mut().for_each(|choice| choice.is_pruned = true);
    }

    fn cut(&mut self, choices: Range<usize>) -> bool {
        let (first, goes_on) = (choices.start, choices.is_empty() || D::cut(self, choices));
        if self.choices.iter().skip(first).all(|choice| choice.is_pruned) {
            self.choices.truncate(first);
        }
        goes_on
    }

    /// Says whether there was a choice left.
    fn backtrack(&mut self) -> bool {
        let Some(choice) = std::iter::from_fn(|| self.choices.pop()).find(|choice| !choice.is_pruned) else {
            return false;
        };
        self.store.undo(choice.checkpoint);
        self.tasks.truncate(choice.tasks);
        (self.next, self.path) = (choice.next, PathState::GoesOn);
        D::restore(self, choice.saved);
        true
    }

    /// Makes the path fail if the next task succeeds, and go on from here if that fails.
    pub fn negate(&mut self) {
        let choice = self.offer(None);
        [Task::Fail, Task::Cut(choice)].into_iter().for_each(|task| self.then(task));
    }

    fn solve(&mut self, body: &Body, site: Site) -> Option<Event<D::Task>> {
        self.site = site;
        let here = |body: Body| Task::Goal(body, site);
        match body.goal() {
            Goal::True => {}
            Goal::Fail => self.require(false),
            Goal::Cut => {
                let goes_on = self.cut(site.barrier..self.height());
                self.require(goes_on);
            }
            Goal::And(..) => {
                let goals: SmallVec<[Body; 8]> = body.conjuncts().collect();
                goals.into_iter().rev().for_each(|goal| self.then(here(goal)));
            }
            Goal::Or(first, second) => {
                self.offer(Some(here(second)));
                self.then(here(first));
            }
            Goal::If { condition, then, otherwise, soft } => {
                let choice = self.offer(Some(here(otherwise)));
                let commit = if soft { Task::SoftCut(choice) } else { Task::Cut(choice) };
                [here(then), commit, self.opaque(condition)].into_iter().for_each(|task| self.then(task));
            }
            Goal::Not(goal) => {
                self.negate();
                self.then(self.opaque(goal));
            }
            Goal::Opaque(goal) => self.then(self.opaque(goal)),
            Goal::FindAll { .. } | Goal::Catch { .. } => return Some(Event::Scope(body.clone())),
            Goal::Meta(closure, extra) => return self.call_closure(body, &closure, &extra),
            Goal::Call(goal) => return Some(self.call(body, self.instance(&goal, &site))),
        }
        None
    }

    fn call_closure(&mut self, body: &Body, closure: &Term, extra: &[Term]) -> Option<Event<D::Task>> {
        let value = |term: &Term| self.store.resolve(&self.instance(term, &self.site));
        let closure = value(closure);
        let goal = Term::apply(Symbol::CALL, [closure.clone()].into_iter().chain(extra.iter().map(value)));
        let known = self.program.lower(&goal, Origin::User);
        if known.is_meta() {
            return Some(Event::Unknown { goal: self.instance(body.term(), &self.site), closure });
        }
        self.then(Task::Goal(known, Site { origin: Origin::User, base: 0, entry: None, ..self.site }));
        None
    }

    fn call(&self, body: &Body, goal: Term) -> Event<D::Task> {
        match body.target() {
            Target::Predicate(predicate) => Event::Call(match body.mark() {
                Mark::Unread => Call { is_unread: true, ..self.call_of(predicate, goal) },
                mark => Call { mark, ..self.call_of(predicate, goal) },
            }),
            Target::Builtin(builtin) => Event::Builtin(builtin, goal),
            Target::Undefined => Event::Undefined(goal),
        }
    }

    /// A call from the present site, with its predicate's own mark.
    pub fn call_of(&self, predicate: PredicateId, goal: Term) -> Call {
        let mark = self.program.predicates[predicate].mark;
        Call { goal, predicate, mark, is_unread: false, site: self.site }
    }
}
