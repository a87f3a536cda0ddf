//! Turns a query into a [`System`], by taking every step that its goals can take, on unknown data.

mod builtins;
mod calls;
mod cells;
mod close;
mod domain;
mod followers;
mod general;
mod library;
mod readers;
mod step;
mod summary;
mod wiring;

use super::system::{Doubt, DoubtKind, Form, FormCall, FormPattern, Pace, Sort, Step, System, Test};
use crate::analysis::symbolic::{Case, Run};
use crate::check::model::classes::Clauses;
use crate::check::{Given, Question, Spent, Work};
use crate::program::{ArgumentSet, Body, Predicate, PredicateId, Program, is_in, positions, set_of};
use crate::term::{Functor, Symbol, Term};
use cells::StreamCells;
use close::Draft;
use domain::{Streams, Taken};
use summary::GoalSummary;

pub use wiring::{Part, WiredGoal, Wiring};

/// A predicate whose data is followed exactly goes through at most this many forms before that is given up.
const MOST_EXACT_STEPS: usize = 32;

/// The system of a query. The arguments of the predicates in `exact` are not forgotten at once, which tells
/// `every(3, In, Out)` from a filter. `wiring` gets its goals and their streams, in the first way that it can go.
pub fn of_query(
    program: &Program,
    question: &Question,
    exact: &[PredicateId],
    wiring: Option<&mut Wiring>,
    work: &Work,
) -> Result<System, Spent> {
    let sort = |given: &Given| match given {
        Given::Ground => Sort::Ground,
        Given::Unbound => Sort::Open,
        Given::Anything => Sort::Loose,
    };
    let (goal, sorts) = (question.goal.clone(), question.given.iter().map(sort).collect());
    let query = question.as_predicate(program);
    let query = Some((query.body(0), &question.names[..]));
    let mut builder =
        SystemBuilder { exact, query, draws: wiring.is_some(), ..SystemBuilder::new(program, work) };
    let system = builder.build(&FormPattern::waiting(None, goal, sorts));
    if let Some((wanted, found)) = wiring.zip(builder.wiring) {
        *wanted = found;
    }
    system
}

/// The arguments that a predicate goes through as it builds. One that it starts again each time, as cycle/2 does,
/// does not count.
pub fn stream_inputs(predicate: &Predicate) -> ArgumentSet {
    let recursions: Vec<(&Term, Term)> = predicate
        .rules()
        .flat_map(|(clause, body)| body.conjuncts().map(|call| (&clause.head, call.term().clone())))
        .filter(|(head, call)| call.same_root(head))
        .collect();
    let restarts = |position: usize| {
        recursions.len() >= predicate.clauses.len()
            && recursions.iter().all(|(head, call)| head.args()[position] == call.args()[position])
    };
    set_of(positions(predicate.modes.inputs()).filter(|&position| !restarts(position)))
}

/// The system of one call of a transformer, on any streams and any ground parameters. It is the first form.
pub fn of_transformer(program: &Program, id: PredicateId, work: &Work) -> Result<System, Spent> {
    let predicate = &program.predicates[id];
    let (modes, inputs) = (&predicate.modes, stream_inputs(predicate));
    let sorts = [(modes.outputs(), Sort::Open), (inputs, Sort::Stream), (modes.builds, Sort::Idle)];
    let sort = |at: usize| sorts.iter().find(|own| is_in(own.0, at)).map_or(Sort::Ground, |own| own.1);
    let goal = Term::apply(predicate.functor.name, (0..predicate.functor.arity).map(Term::Var));
    let sorts = (0..goal.args().len()).map(sort).collect();
    let mut builder = SystemBuilder::new(program, work);
    builder.notes.cells.is_assumed = true;
    builder.build(&FormPattern::waiting(Some(id), goal, sorts))
}

/// What all the steps of a system add to.
#[derive(Default)]
pub struct Notes {
    cells: StreamCells,
    summaries: Vec<GoalSummary>,
    doubts: Vec<Doubt>,
    /// The goals that may be tried in their turn before they wait, each with whether it could stop before its
    /// streams do.
    tried: Vec<(Functor, bool)>,
    has_followers: bool,
    computes: bool,
}

struct SystemBuilder<'b> {
    clauses: Clauses<'b>,
    exact: &'b [PredicateId],
    work: &'b Work,
    /// The body of the query, and the names of its variables.
    query: Option<(&'b Body, &'b [Symbol])>,
    notes: Notes,
    system: System,
    /// For each form, the one that first called it.
    parents: Vec<Option<usize>>,
    /// Some pending goal may have more than one solution.
    branches: bool,
    draws: bool,
    wiring: Option<Wiring>,
}

impl<'b> SystemBuilder<'b> {
    fn new(program: &'b Program, work: &'b Work) -> SystemBuilder<'b> {
        let (exact, query, notes, system, parents, branches, draws, wiring) = Default::default();
        let clauses = Clauses::new(program);
        SystemBuilder { clauses, exact, work, query, notes, system, parents, branches, draws, wiring }
    }

    /// Starts again for as long as it learns of new cells that a stream can have.
    fn build(&mut self, start: &FormPattern) -> Result<System, Spent> {
        loop {
            (self.system, self.parents, self.wiring, self.notes.doubts, self.notes.computes) =
                Default::default();
            self.add(start.clone(), None);
            let mut next = 0;
            while next < self.system.forms.len() {
                self.explore(next)?;
                next += 1;
            }
            if self.notes.cells.settle() {
                return Ok(self.finish());
            }
        }
    }

    /// A goal that could come to an end is first run as in Prolog. Once that has given a solution nothing limits
    /// the search for more, so the streams must not branch.
    fn finish(&mut self) -> System {
        let Notes { mut cells, mut doubts, tried, has_followers, computes, .. } =
            std::mem::take(&mut self.notes);
        let may_end = cells.may_end();
        let tried = tried.iter().find(|own| self.branches && (may_end || own.1));
        let runaway = followers::runaway(self.clauses.program, &self.system);
        let kinds = [
            tried.map(|own| DoubtKind::Enumerates(own.0)),
            runaway.map(|own| DoubtKind::MayNotEnd(own.functor)),
        ];
        doubts.extend(kinds.into_iter().flatten().map(|kind| Doubt { kind, site: None }));
        System { doubts, may_end, has_followers, computes, ..std::mem::take(&mut self.system) }
    }

    fn add(&mut self, pattern: FormPattern, parent: Option<usize>) -> usize {
        let count = |wanted: Sort| pattern.sorts.iter().filter(|&&sort| sort == wanted).count();
        let outputs =
            if pattern.pace != Pace::Waits || pattern.predicate.is_none() { 0 } else { count(Sort::Open) };
        let inputs = count(Sort::Stream);
        self.system.forms.push(Form { inputs, outputs, pattern, steps: Vec::new(), is_total: true });
        self.parents.push(parent);
        self.parents.len() - 1
    }

    fn form_of(&mut self, pattern: FormPattern, caller: usize) -> Result<usize, Spent> {
        let forms = &self.system.forms;
        let is_namesake = |&form: &usize| forms[form].pattern.predicate == pattern.predicate;
        let namesakes: Vec<usize> = (0..forms.len()).filter(is_namesake).collect();
        self.work.spend(forms.len() / 4 + (namesakes.len() + 1) * 3 * pattern.goal.size())?;
        let find = |pattern: &FormPattern| {
            namesakes.iter().copied().find(|&form| forms[form].pattern.covers(pattern))
        };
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
        let mut next = Some(Case::default());
        while let Some(case) = next {
            next = self.run_in_case(form, case)?.next();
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
            calls.push(FormCall { form: callee, inputs, first_output });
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

    /// Adds the steps that `form` can take in `case`.
    fn run_in_case(&mut self, form: usize, case: Case) -> Result<Case, Spent> {
        let Form { pattern, is_total, .. } = &mut self.system.forms[form];
        let domain =
            Streams { clauses: &self.clauses, pattern, notes: &mut self.notes, case, step: Taken::default() };
        let mut run = Run::new(self.clauses.program, domain, self.work);
        let outcome = run.take_step(self.query.filter(|_| form == 0), self.draws && self.wiring.is_none())?;
        let Streams { case, step, .. } = run.domain;
        *is_total &= outcome.solutions > 0 && !step.is_uncertain;
        self.branches |= pattern.predicate.is_some()
            && pattern.pace == Pace::Waits
            && (outcome.solutions > 1 || step.branches);
        self.system.reader = self.system.reader.or(step.readers.last().and_then(Term::functor));
        self.wiring = self.wiring.take().or(outcome.wiring);
        outcome.drafts.into_iter().try_for_each(|(draft, tests)| self.add_step(form, draft, tests))?;
        Ok(case)
    }
}
