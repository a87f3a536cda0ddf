//! Turns a query into a [`System`], by taking every step that its goals can take, on unknown data.

mod builtins;
mod calls;
mod cells;
mod close;
mod general;
mod ground;
mod run;
mod store;
mod unify;
mod wiring;

use super::system::{Call, DoubtKind, Form, Pattern, Sort, Step, System, Test};
use crate::check::{Given, Question, Spent, Work};
use crate::program::{Origin, PredicateId, Program, positions, query_body, visible_variables};
use crate::term::{Symbol, Term};
use calls::Helpers;
use cells::Cells;
use close::Draft;
use run::{Context, Event, Run, Task};
use store::{Script, Store, Variable};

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

/// The system of one call of a transformer, on any streams and any ground parameters. It is the first form.
pub fn of_transformer(program: &Program, id: PredicateId, work: &Work) -> Result<System, Spent> {
    let predicate = &program.predicates[id];
    let sort =
        |position: usize| match [predicate.flow.outputs(), predicate.flow.inputs(), predicate.flow.builds] {
            [outputs, ..] if positions(outputs).any(|at| at == position) => Sort::Open,
            [_, inputs, _] if positions(inputs).any(|at| at == position) => Sort::Stream,
            [.., builds] if positions(builds).any(|at| at == position) => Sort::Idle,
            _ => Sort::Ground,
        };
    let goal = Term::apply(predicate.functor.name, (0..predicate.functor.arity).map(Term::Var));
    let sorts = (0..goal.args().len()).map(sort).collect();
    let mut builder = Builder::new(program, &[], work);
    builder.start = Pattern { goal, sorts, predicate: Some(id), is_eager: false, is_widened: false };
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
                is_eager: false,
                is_widened: false,
            },
            names: &[],
            cells: Cells::default(),
            helpers: Helpers::default(),
            system: System::default(),
            parents: Vec::new(),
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
                return Ok(System { may_end: self.cells.may_end(), ..std::mem::take(&mut self.system) });
            }
        }
    }

    fn add(&mut self, pattern: Pattern, parent: Option<usize>) -> usize {
        let count = |wanted: Sort| pattern.sorts.iter().filter(|&&sort| sort == wanted).count();
        let outputs = if pattern.is_eager || pattern.predicate.is_none() { 0 } else { count(Sort::Open) };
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
        self.work.spend(steps.len())?;
        if !steps.iter().any(|step| {
            (&step.reads, &step.calls, &step.outputs, step.fails) == (&reads, &calls, &outputs, fails)
        }) {
            steps.push(Step { reads, calls, outputs, fails, tests });
        }
        Ok(())
    }

    /// The steps that `form` can take in the world of `script`.
    fn run_in_world(&mut self, form: usize, script: &mut Script) -> Result<Vec<(Draft, Vec<Test>)>, Spent> {
        let Form { pattern, inputs, is_total, .. } = &mut self.system.forms[form];
        let mut store = Store::new(self.work, &mut self.cells, script);
        for sort in &pattern.sorts {
            match sort {
                Sort::Stream => store.add_root(),
                Sort::Open => store.add(Variable::Free),
                &data => store.add(Variable::Data(data)),
            };
        }
        let mut run =
            Run::new(self.program, store, &mut self.helpers, pattern.predicate.filter(|_| !pattern.is_eager));
        let mut outputs: Vec<u32> = (0..pattern.sorts.len() as u32)
            .filter(|&at| pattern.sorts[at as usize] == Sort::Open && !pattern.is_eager)
            .collect();
        if let Some(predicate) = pattern.predicate {
            run.unfold(&pattern.goal, predicate);
        } else {
            let is_visible = visible_variables(&pattern.goal, self.names);
            outputs.retain(|&variable| is_visible[variable as usize]);
            run.store.names = self.names.iter().copied().map(Some).collect();
            run.tasks.push(Task::Goal(
                query_body(&pattern.goal),
                Context { origin: Origin::User, cut: 0, site: None },
            ));
        }
        let (mut drafts, mut succeeds, mut has_failed) = (Vec::new(), false, false);
        loop {
            if let Event::Solution = run.go_on()? {
                let mut outputs: Vec<Term> = outputs.iter().copied().map(Term::Var).collect();
                if pattern.predicate.is_none() {
                    keep_shown_streams(&mut run.store, &mut outputs);
                    if self.draws && self.wiring.is_none() {
                        self.wiring = Some(Wiring::of(&run, &outputs));
                    }
                }
                // What follows a goal that reads at once has not been run, so the outputs are not there yet.
                let enters = run.store.calls.last().is_some_and(|call| call.is_eager);
                drafts.push((
                    run.store.draft(self.program, *inputs, Some(if enters { &[] } else { &outputs })),
                    run.tests.clone(),
                ));
                succeeds = true;
            } else if run.store.reads[*inputs..].iter().any(|&depth| depth > 0) {
                drafts.push((run.store.draft(self.program, *inputs, None), Vec::new()));
            } else {
                has_failed = true;
            }
            if !run.backtrack() {
                break;
            }
        }
        // A clause that fails may have read more than those that succeed.
        let last = run.store.draft(self.program, *inputs, None);
        if has_failed
            && !drafts.iter().any(|(draft, _)| last.reads.iter().all(|read| draft.reads.contains(read)))
        {
            drafts.push((last, Vec::new()));
        }
        *is_total &= succeeds && !run.is_uncertain;
        self.system.computes |= run.computes;
        self.system.doubts.append(&mut run.store.doubts);
        self.work.spend(run.tests.len() * drafts.len() + 20)?;
        Ok(drafts)
    }
}

/// Leaves those of the query's visible `variables` that hold streams.
fn keep_shown_streams(store: &mut Store<'_>, variables: &mut Vec<Term>) {
    let is_held = |variable: u32| {
        store.calls.iter().any(|call| !call.is_eager && store.leaves(&call.goal).any(|leaf| leaf == variable))
    };
    let is_carried = |leaf: u32| matches!(store.variables[leaf as usize], Variable::Free) && is_held(leaf);
    let carries = variables.iter().any(|variable| store.leaves(variable).any(is_carried));
    variables.retain(|variable| store.sort(variable) == Sort::Stream);
    // The scheduler may keep stepping a goal for a visible variable that it never binds.
    if carries && variables.is_empty() {
        store.doubt(DoubtKind::LeftOpen);
    }
}
