//! Turns a query into a [`System`], by taking every step that its goals can take, on unknown data.

mod builtins;
mod calls;
mod cells;
mod close;
mod deferral;
mod facts;
mod followers;
mod general;
mod ground;
mod readers;
mod run;
mod store;
mod summary;
mod unify;
mod wiring;
mod world;

use super::system::{Call, Doubt, DoubtKind, Form, Pace, Pattern, Sort, Step, System, Test};
use crate::check::{Given, Question, Spent, Work};
use crate::program::{ArgumentSet, Predicate, PredicateId, Program, positions};
use crate::term::{Functor, Symbol, Term};
use cells::Cells;
use close::Draft;
use run::Run;
use store::{Script, Store};
use summary::Helpers;

pub use wiring::{Node, Part, Wiring};

/// A predicate whose data is followed exactly goes through at most this many forms before that is given up.
const MOST_EXACT_STEPS: usize = 32;

/// The system of a query. The arguments of the predicates in `exact` are not forgotten at once, which tells
/// `every(3, In, Out)` from a filter.
pub fn of_query(
    program: &Program,
    question: &Question,
    exact: &[PredicateId],
    work: &Work,
) -> Result<System, Spent> {
    Builder::new(program, exact, work).with_query(question).build()
}

/// The goals of a query and the streams between them, in the first way that it can go.
pub fn with_wiring(
    program: &Program,
    question: &Question,
    exact: &[PredicateId],
    work: &Work,
) -> (Result<System, Spent>, Wiring) {
    let mut builder = Builder::new(program, exact, work).with_query(question);
    builder.draws = true;
    let system = builder.build();
    (system, builder.wiring.unwrap_or_default())
}

/// The arguments that a predicate goes through as it builds. One that puts cells back in front of the rest, as
/// a sliding window does, counts too. One that it starts again each time, as cycle/2 does, does not.
pub fn stream_inputs(predicate: &Predicate) -> ArgumentSet {
    let recursions = || {
        predicate.clauses.iter().flat_map(|clause| {
            let own = clause.body.operands(Symbol::COMMA).filter(|call| call.same_root(&clause.head));
            own.map(|call| (clause.head.args(), call.args()))
        })
    };
    let is_input = |&position: &usize| {
        let slides = |(head, call): (&[Term], &[Term])| {
            let ((taken, rest), (put_back, next)) = (head[position].elements(), call[position].elements());
            matches!(rest, Term::Var(_)) && rest == next && put_back.len() < taken.len()
        };
        let restarts = recursions().count() >= predicate.clauses.len()
            && recursions().all(|(head, call)| head[position] == call[position]);
        match predicate.modes.inputs() >> position & 1 == 1 {
            true => !restarts,
            false => predicate.modes.builds >> position & 1 == 0 && recursions().any(slides),
        }
    };
    let arity = predicate.functor.arity.min(ArgumentSet::BITS) as usize;
    (0..arity).filter(is_input).map(|position| 1 << position).sum()
}

/// The system of one call of a transformer, on any streams and any ground parameters. It is the first form.
pub fn of_transformer(program: &Program, id: PredicateId, work: &Work) -> Result<System, Spent> {
    let predicate = &program.predicates[id];
    let sort =
        |position: usize| match [predicate.modes.outputs(), stream_inputs(predicate), predicate.modes.builds]
        {
            [outputs, ..] if positions(outputs).any(|at| at == position) => Sort::Open,
            [_, inputs, _] if positions(inputs).any(|at| at == position) => Sort::Stream,
            [.., builds] if positions(builds).any(|at| at == position) => Sort::Idle,
            _ => Sort::Ground,
        };
    let goal = Term::apply(predicate.functor.name, (0..predicate.functor.arity).map(Term::Var));
    let sorts = (0..goal.args().len()).map(sort).collect();
    let mut builder = Builder::new(program, &[], work);
    builder.start = Pattern { goal, sorts, predicate: Some(id), pace: Pace::Waits, is_widened: false };
    builder.cells.is_assumed = true;
    builder.build()
}

struct Builder<'b> {
    program: &'b Program,
    exact: &'b [PredicateId],
    work: &'b Work,
    start: Pattern,
    /// Those of the query's variables.
    names: &'b [Symbol],
    cells: Cells,
    helpers: Helpers,
    system: System,
    /// For each form, the one that first called it.
    parents: Vec<Option<usize>>,
    /// The inductive goals that wait, each with whether it could stop before its streams do.
    followers: Vec<(Functor, bool)>,
    /// Some pending goal may have more than one solution.
    branches: bool,
    draws: bool,
    wiring: Option<Wiring>,
}

impl<'b> Builder<'b> {
    fn new(program: &'b Program, exact: &'b [PredicateId], work: &'b Work) -> Builder<'b> {
        Builder {
            program,
            exact,
            work,
            start: Pattern {
                goal: Term::TRUE,
                sorts: Vec::new(),
                predicate: None,
                pace: Pace::Waits,
                is_widened: false,
            },
            names: &[],
            cells: Cells::default(),
            helpers: Helpers::default(),
            system: System::default(),
            parents: Vec::new(),
            followers: Vec::new(),
            branches: false,
            draws: false,
            wiring: None,
        }
    }

    fn with_query(mut self, question: &'b Question) -> Builder<'b> {
        let sort = |given: &Given| match given {
            Given::Ground => Sort::Ground,
            Given::Unbound => Sort::Open,
            Given::Anything => Sort::Loose,
        };
        (self.start.goal, self.start.sorts) =
            (question.goal.clone(), question.given.iter().map(sort).collect());
        Builder { names: &question.names, ..self }
    }

    /// Starts again for as long as it learns of new cells that a stream can have.
    fn build(&mut self) -> Result<System, Spent> {
        loop {
            (self.system, self.parents, self.wiring) = (System::default(), Vec::new(), None);
            self.add(self.start.clone(), None);
            let mut next = 0;
            while next < self.system.forms.len() {
                self.explore(next)?;
                next += 1;
            }
            if self.cells.settle() {
                return Ok(self.finish());
            }
        }
    }

    /// An inductive goal that could come to an end is first run as in Prolog. Once that has given a
    /// solution nothing limits the search for more, so the streams must not branch.
    fn finish(&mut self) -> System {
        let may_end = self.cells.may_end();
        let tried = self.followers.iter().find(|follower| self.branches && (may_end || follower.1));
        self.system
            .doubts
            .extend(tried.map(|follower| Doubt { kind: DoubtKind::Enumerates(follower.0), site: None }));
        let runaway = followers::runaway(self.program, &self.system);
        self.system
            .doubts
            .extend(runaway.map(|own| Doubt { kind: DoubtKind::MayNotEnd(own.functor), site: None }));
        System { may_end, has_followers: !self.followers.is_empty(), ..std::mem::take(&mut self.system) }
    }

    fn add(&mut self, pattern: Pattern, parent: Option<usize>) -> usize {
        let count = |wanted: Sort| pattern.sorts.iter().filter(|&&sort| sort == wanted).count();
        let outputs =
            if pattern.pace != Pace::Waits || pattern.predicate.is_none() { 0 } else { count(Sort::Open) };
        self.system.forms.push(Form {
            inputs: count(Sort::Stream),
            outputs,
            pattern,
            steps: Vec::new(),
            is_total: true,
        });
        self.parents.push(parent);
        self.parents.len() - 1
    }

    fn form_of(&mut self, pattern: Pattern, caller: usize) -> Result<usize, Spent> {
        let forms = &self.system.forms;
        let is_namesake = |&form: &usize| forms[form].pattern.predicate == pattern.predicate;
        let namesakes: Vec<usize> = (0..forms.len()).filter(is_namesake).collect();
        self.work.spend(forms.len() / 4 + (namesakes.len() + 1) * 3 * pattern.goal.size())?;
        let find =
            |pattern: &Pattern| namesakes.iter().copied().find(|&form| forms[form].pattern.covers(pattern));
        if let Some(known) = find(&pattern) {
            return Ok(known);
        }
        let earlier: Vec<usize> =
            std::iter::successors(Some(caller), |&form| self.parents[form]).filter(is_namesake).collect();
        let is_exact = pattern.predicate.is_some_and(|id| self.exact.contains(&id))
            && namesakes.len() < MOST_EXACT_STEPS;
        let pattern = match earlier.first().filter(|_| !is_exact) {
            Some(&nearest) => pattern.widened(&forms[nearest].pattern),
            None => pattern,
        };
        Ok(find(&pattern).unwrap_or_else(|| self.add(pattern, Some(caller))))
    }

    fn explore(&mut self, form: usize) -> Result<(), Spent> {
        let mut script = Script::default();
        loop {
            for (draft, tests) in self.run_in_world(form, &mut script)? {
                self.add_step(form, draft, tests)?;
            }
            if !script.advance() {
                break;
            }
        }
        // The query may show other streams in one branch than in another.
        let Form { steps, outputs, .. } = &mut self.system.forms[form];
        *outputs = steps.iter().map(|step| step.outputs.len()).fold(*outputs, usize::max);
        steps.iter_mut().for_each(|step| step.outputs.resize(*outputs, Vec::new()));
        Ok(())
    }

    fn add_step(&mut self, form: usize, draft: Draft, tests: Vec<Test>) -> Result<(), Spent> {
        let (mut calls, mut first_output) = (Vec::new(), self.system.forms[form].inputs);
        let Draft { reads, calls: drafted, outputs, fails } = draft;
        for (pattern, inputs) in drafted {
            let callee = self.form_of(pattern, form)?;
            calls.push(Call { form: callee, inputs, first_output });
            first_output += self.system.forms[callee].outputs;
        }
        let steps = &mut self.system.forms[form].steps;
        self.work.spend(steps.len() + 1)?;
        if !steps.iter().any(|step| {
            (&step.reads, &step.calls, &step.outputs, step.fails) == (&reads, &calls, &outputs, fails)
        }) {
            steps.push(Step { reads, calls, outputs, fails, tests });
        }
        Ok(())
    }

    /// The steps that `form` can take in the world of `script`.
    fn run_in_world(&mut self, form: usize, script: &mut Script) -> Result<Vec<(Draft, Vec<Test>)>, Spent> {
        let System { forms, doubts, computes, reader, .. } = &mut self.system;
        let Form { pattern, is_total, .. } = &mut forms[form];
        let store = Store::new(self.work, &mut self.cells, script);
        let mut run = Run::new(self.program, store, &mut self.helpers, pattern);
        let outcome = run.step(self.names, self.draws && self.wiring.is_none())?;
        *is_total &= outcome.solutions > 0 && !run.is_uncertain;
        *computes |= run.computes;
        *reader = reader.or(run.readers.last().and_then(Term::functor));
        doubts.append(&mut run.store.doubts);
        self.followers.append(&mut run.store.followers);
        self.branches |= pattern.predicate.is_some()
            && pattern.pace == Pace::Waits
            && (outcome.solutions > 1 || run.branches);
        self.wiring = self.wiring.take().or(outcome.wiring);
        Ok(outcome.drafts)
    }
}
