//! Takes one step of a goal, as Prolog would, in one world.

use super::facts::Facts;
use super::store::{Store, Variable};
use super::summary::Helpers;
use crate::check::Spent;
use crate::check::features::Feature;
use crate::check::flow::system::{DoubtKind, Pattern, Site, Subject, Test};
use crate::program::{Goal, Origin, PredicateId, Program, Target};
use crate::term::{Symbol, Term};

/// Where a goal stands.
#[derive(Clone)]
pub struct Context {
    pub origin: Origin,
    /// The choices that a cut leaves.
    pub cut: usize,
    pub site: Option<Site>,
}

#[derive(Clone)]
pub enum Task {
    Goal(Term, Context),
    /// Resolves a goal with this clause and those after it.
    Clauses {
        goal: Term,
        predicate: PredicateId,
        first: usize,
        site: Option<Site>,
    },
    Cut(usize),
    Fail,
    /// The test with this number holds.
    Passed(usize),
}

struct Choice {
    tasks: Vec<Task>,
    trail: usize,
    calls: usize,
}

pub enum Event {
    Solution,
    /// A branch has failed, and is still in the store.
    Failure,
}

pub struct Run<'r, 's> {
    pub program: &'r Program,
    pub store: Store<'s>,
    pub helpers: &'r mut Helpers,
    /// The goal whose step this is. Its variables are the first of the store.
    pub pattern: &'r Pattern,
    pub facts: Facts,
    pub tests: Vec<Test>,
    /// It may raise an error, or is followed too loosely to say that it succeeds.
    pub is_uncertain: bool,
    pub computes: bool,
    /// Some goal that was taken as a whole may have several solutions.
    pub branches: bool,
    /// The goals of the user's that went through a stream at once, for the picture.
    pub readers: Vec<Term>,
    /// The next is last.
    pub tasks: Vec<Task>,
    choices: Vec<Choice>,
}

impl<'r, 's> Run<'r, 's> {
    pub fn new(
        program: &'r Program,
        store: Store<'s>,
        helpers: &'r mut Helpers,
        pattern: &'r Pattern,
    ) -> Self {
        Run {
            program,
            store,
            helpers,
            pattern,
            facts: Facts::default(),
            tests: Vec::new(),
            is_uncertain: false,
            computes: false,
            branches: false,
            readers: Vec::new(),
            tasks: Vec::new(),
            choices: Vec::new(),
        }
    }

    pub fn go_on(&mut self) -> Result<Event, Spent> {
        loop {
            self.store.work.spend(8)?;
            let Some(task) = self.tasks.pop() else { return Ok(Event::Solution) };
            if !self.perform(task) {
                self.store.work.spend(0)?;
                return Ok(Event::Failure);
            }
        }
    }

    /// Returns whether there was a choice to go back to.
    pub fn backtrack(&mut self) -> bool {
        let Some(choice) = self.choices.pop() else { return false };
        self.tasks = choice.tasks;
        self.store.undo(choice.trail);
        self.store.calls.truncate(choice.calls);
        true
    }

    /// Nothing is run after this, as after an error.
    pub fn stop(&mut self) {
        self.tasks.clear();
        self.choices.clear();
    }

    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        let facts = &mut self.facts;
        self.store.unify_with(left, right, |store, left, right| facts.are_identical(store, left, right))
    }

    /// Notes a test that has not held yet, and returns its number.
    pub fn note(&mut self, subject: Subject) -> usize {
        self.tests.push(Test { subject, site: self.store.site.clone(), holds: false });
        self.tests.len() - 1
    }

    pub fn unfold(&mut self, goal: &Term, predicate: PredicateId) {
        self.tasks.push(Task::Clauses {
            goal: goal.clone(),
            predicate,
            first: 0,
            site: self.store.site.clone(),
        });
    }

    fn offer(&mut self, alternative: Option<Task>) {
        self.store.afford(self.tasks.len() * 2);
        let tasks = self.tasks.iter().cloned().chain(alternative).collect();
        self.choices.push(Choice { tasks, trail: self.store.trail.len(), calls: self.store.calls.len() });
    }

    fn perform(&mut self, task: Task) -> bool {
        match task {
            Task::Goal(goal, context) => {
                self.store.site.clone_from(&context.site);
                return self.goal(&goal, context);
            }
            Task::Clauses { goal, predicate, first, site } => {
                return self.resolve(goal, predicate, first, site);
            }
            Task::Cut(height) => return self.cut(height),
            Task::Fail => return false,
            Task::Passed(test) => self.tests[test].holds = true,
        }
        true
    }

    /// A cut first runs the pending goals in its reach on for a while, and they may fail then.
    fn cut(&mut self, height: usize) -> bool {
        let settles = self.choices.get(height).is_some_and(|choice| choice.calls < self.store.calls.len());
        if settles && !self.store.script.decide() {
            return false;
        }
        self.choices.truncate(height);
        true
    }

    fn resolve(&mut self, goal: Term, predicate: PredicateId, first: usize, caller: Option<Site>) -> bool {
        let callee = &self.program.predicates[predicate];
        let Some(clause) = callee.clauses.get(first) else { return false };
        let cut = self.choices.len();
        if first + 1 < callee.clauses.len() {
            self.offer(Some(Task::Clauses {
                goal: goal.clone(),
                predicate,
                first: first + 1,
                site: caller.clone(),
            }));
        }
        let (base, is_users) = (self.store.variables.len() as u32, callee.origin == Origin::User);
        self.store.variables.extend(clause.names.iter().map(|_| Variable::Free));
        self.store.names.extend(clause.names.iter().map(|&name| is_users.then_some(name)));
        self.store.site = if is_users { Some(Site { clause: clause.clone(), base }) } else { caller };
        let copy = |store: &Store<'_>, term: &Term| {
            store.afford(if term.is_ground() { 1 } else { 2 * term.size() });
            term.map_variables(|variable| Term::Var(base + variable))
        };
        let test = is_users.then(|| self.note(Subject::Head));
        if !self.unify(&goal, &copy(&self.store, &clause.head)) {
            return false;
        }
        let context = Context { origin: callee.origin, cut, site: self.store.site.clone() };
        self.tasks.push(Task::Goal(copy(&self.store, &clause.body), context));
        self.tasks.extend(test.map(Task::Passed));
        true
    }

    fn goal(&mut self, term: &Term, context: Context) -> bool {
        let here = |goal: Term| Task::Goal(goal, context.clone());
        let apart = |goal: Term, cut: usize| Task::Goal(goal, Context { cut, ..context.clone() });
        let height = self.choices.len();
        match self.program.goal(term, context.origin) {
            Goal::True => {}
            Goal::Fail => return false,
            Goal::Cut => return self.cut(context.cut),
            Goal::And(first, second) => self.tasks.extend([here(second), here(first)]),
            Goal::Or(first, second) => {
                self.offer(Some(here(second)));
                self.tasks.push(here(first));
            }
            Goal::If { condition, then, otherwise, soft } => {
                // Following both branches of a soft cut covers whichever it takes.
                self.is_uncertain |= soft;
                self.offer(Some(here(otherwise)));
                self.tasks.push(here(then));
                self.tasks.extend((!soft).then_some(Task::Cut(height)));
                self.tasks.push(apart(condition, height + 1));
            }
            Goal::Not(goal) => {
                self.offer(None);
                self.tasks.extend([Task::Fail, Task::Cut(height), apart(goal, height + 1)]);
            }
            Goal::Opaque(goal) => self.tasks.push(apart(goal, height)),
            Goal::FindAll { .. } | Goal::Catch { .. } => return self.summarize(term),
            Goal::Meta(closure, extra) => match self.store.resolve(&closure, Term::Var) {
                known if known != closure && known.functor().is_some() => {
                    let call = Term::apply(Symbol::CALL, [known].into_iter().chain(extra));
                    self.tasks.push(Task::Goal(call, Context { origin: Origin::User, ..context }));
                }
                _ => return self.call_unknown(term),
            },
            Goal::Call(goal) => return self.call(&goal, context),
        }
        true
    }

    fn call(&mut self, goal: &Term, context: Context) -> bool {
        if let Some(feature) = Feature::of_call(self.program, goal, context.origin) {
            self.store.doubt(DoubtKind::Uses(feature));
            return self.assume(goal, false);
        }
        match self.program.target(goal, context.origin) {
            Target::Predicate(predicate) => self.call_predicate(goal, predicate),
            Target::Builtin(builtin) => {
                let test =
                    (context.origin == Origin::User).then(|| self.note(Subject::Builtin(goal.clone())));
                self.tasks.extend(test.map(Task::Passed));
                self.builtin(builtin, goal)
            }
            Target::Undefined => self.raise(),
        }
    }

    /// An error ends the query. One that is caught is inside a summary, and never gets here.
    pub fn raise(&mut self) -> bool {
        self.is_uncertain = true;
        self.stop();
        false
    }

    fn call_unknown(&mut self, goal: &Term) -> bool {
        self.store.doubt(DoubtKind::UnknownGoal);
        let test = self.note(Subject::Builtin(goal.clone()));
        self.tasks.push(Task::Passed(test));
        self.assume(goal, true)
    }
}
