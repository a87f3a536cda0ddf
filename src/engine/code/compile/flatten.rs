//! A clause body as a flat sequence, so that compiling it needs no recursion.

use super::constraints;
use crate::program::{Body, Builtin, Goal, Mark, Origin, Program, Target};
use crate::term::{Symbol, Term};

#[derive(Clone, Copy, PartialEq)]
pub enum Construct {
    Or,
    /// A condition made of tests alone, which needs no choice point.
    Test,
    If,
    SoftIf,
    Opaque,
    FindAll,
    Catch,
}

impl Construct {
    /// Whether a cut in its branches prunes what is around it.
    pub fn passes_cuts(self) -> bool {
        matches!(self, Construct::Or | Construct::Test | Construct::If | Construct::SoftIf)
    }
}

/// A construct is `Open`, a condition and `Then` if it has one, a branch, `Else` and another branch if
/// it has two, and `Close`. `last` means that nothing of the clause runs afterwards.
pub enum Step {
    Call {
        goal: Term,
        target: Target,
        mark: Mark,
        last: bool,
    },
    /// The arguments of call/N, under the name `call`.
    Meta {
        call: Term,
        last: bool,
    },
    Fail,
    Cut,
    Open {
        construct: Construct,
        last: bool,
    },
    Then,
    Else,
    Close,
    Gather(Term),
    Results(Term),
    Caught(Term),
}

impl Step {
    /// A call that the compiler adds.
    pub fn of_builtin(builtin: Builtin, argument: Option<Term>) -> Step {
        let goal = Term::apply(builtin.functor().name, argument);
        Step::Call { goal, target: Target::Builtin(builtin), mark: Mark::Now, last: false }
    }

    pub fn builtin(&self) -> Option<(Builtin, &[Term])> {
        match self {
            Step::Call { goal, target: Target::Builtin(builtin), .. } => Some((*builtin, goal.args())),
            _ => None,
        }
    }

    pub fn term(&self) -> Option<&Term> {
        match self {
            Step::Call { goal: term, .. } | Step::Meta { call: term, .. } => Some(term),
            Step::Gather(term) | Step::Results(term) | Step::Caught(term) => Some(term),
            _ => None,
        }
    }
}

/// Whether `builtin` binds nothing and has no effect.
pub fn is_test(builtin: Builtin) -> bool {
    builtin.is_test() || matches!(builtin, Builtin::IsOpen | Builtin::HasRun)
}

enum Task {
    Goal(Body, bool),
    Emit(Step),
}

pub fn flatten(program: &Program, body: &Body, origin: Origin) -> Vec<Step> {
    use Task::Emit;
    let mut steps = Vec::new();
    if *body.term() == Term::TRUE {
        return steps;
    }
    let mut todo = vec![Task::Goal(body.clone(), true)];
    while let Some(task) = todo.pop() {
        let (body, last) = match task {
            Task::Goal(body, last) => (body, last),
            Emit(step) => {
                steps.push(step);
                continue;
            }
        };
        let (inner, tail) = (|goal| Task::Goal(goal, false), |goal| Task::Goal(goal, last));
        let conditional = |condition: Body, then, otherwise, soft| {
            let construct = match soft {
                _ if condition.conjuncts().all(|goal| goal.builtin().is_some_and(is_test)) => Construct::Test,
                true => Construct::SoftIf,
                false => Construct::If,
            };
            (
                construct,
                [inner(condition), Emit(Step::Then), then, Emit(Step::Else)]
                    .into_iter()
                    .chain(otherwise)
                    .collect(),
            )
        };
        let call = |goal| Step::Call { goal, target: body.target(), mark: body.mark(), last };
        let (construct, parts) = match body.goal() {
            Goal::Or(left, right) => (Construct::Or, vec![tail(left), Emit(Step::Else), tail(right)]),
            Goal::If { condition, then, otherwise, soft } => {
                conditional(condition, tail(then), Some(tail(otherwise)), soft)
            }
            Goal::Not(goal) => conditional(goal, Emit(Step::Fail), None, false),
            Goal::Opaque(goal) => (Construct::Opaque, vec![tail(goal)]),
            Goal::FindAll { template, goal, results } => (
                Construct::FindAll,
                vec![
                    inner(goal),
                    Emit(Step::Gather(template)),
                    Emit(Step::Else),
                    Emit(Step::Results(results)),
                ],
            ),
            Goal::Catch { goal, catcher, recovery } => (
                Construct::Catch,
                vec![inner(goal), Emit(Step::Else), Emit(Step::Caught(catcher)), tail(recovery)],
            ),
            Goal::Call(goal)
                if let shortcuts = constraints::shortcuts(program, &body, origin)
                    && !shortcuts.is_empty() =>
            {
                todo.extend(shortcuts.iter().map(|_| Emit(Step::Close)));
                todo.push(Emit(call(goal)));
                for (tests, then) in shortcuts.into_iter().rev() {
                    let open = Step::Open { construct: Construct::Test, last };
                    todo.extend([Emit(Step::Else), tail(then), Emit(Step::Then), inner(tests), Emit(open)]);
                }
                continue;
            }
            simple => {
                match simple {
                    Goal::And(first, second) => todo.extend([tail(second), inner(first)]),
                    Goal::Fail => steps.push(Step::Fail),
                    Goal::Cut => steps.push(Step::Cut),
                    Goal::Call(goal) => steps.push(call(goal)),
                    Goal::Meta(closure, extra) => {
                        steps.push(Step::Meta {
                            call: Term::apply(Symbol::CALL, [closure].into_iter().chain(extra)),
                            last,
                        });
                    }
                    _ => {}
                }
                continue;
            }
        };
        steps.push(Step::Open { construct, last });
        todo.push(Emit(Step::Close));
        todo.extend(parts.into_iter().rev());
    }
    steps
}

/// For each step, the variables that must be made there: those that first occur inside the construct
/// that it opens and are used after it, whichever branch ran.
pub fn escaping_variables(head: &Term, steps: &[Step], variables: usize) -> Vec<Vec<u32>> {
    let (last_use, mut close_of, mut open) = (last_uses(steps, variables), vec![0; steps.len()], Vec::new());
    for (position, step) in steps.iter().enumerate() {
        match step {
            Step::Open { .. } => open.push(position),
            Step::Close => close_of[open.pop().unwrap_or(0)] = position,
            _ => {}
        }
    }
    let (mut escaping, mut known) = (vec![Vec::new(); steps.len()], vec![false; variables]);
    head.variables().for_each(|variable| known[variable as usize] = true);
    // The variables first met in the current branch of each open construct, after those of the clause.
    let mut met: Vec<Vec<u32>> = vec![Vec::new()];
    for (position, step) in steps.iter().enumerate() {
        if let Step::Else | Step::Close = step {
            met[open.len()].drain(..).for_each(|variable| known[variable as usize] = false);
        }
        match step {
            Step::Open { .. } => {
                open.push(position);
                met.push(Vec::new());
            }
            Step::Close => drop((open.pop(), met.pop())),
            _ => {}
        }
        for variable in step.term().into_iter().flat_map(Term::variables) {
            if !std::mem::replace(&mut known[variable as usize], true) {
                let enclosing = open.partition_point(|&start| close_of[start] > last_use[variable as usize]);
                met[enclosing].push(variable);
                open.get(enclosing).into_iter().for_each(|&start| escaping[start].push(variable));
            }
        }
    }
    escaping
}

/// For each `Then` and `Else`: whether the construct has a variable before it that is in the head or comes after it.
pub fn exporting(head: &Term, steps: &[Step], variables: usize) -> Vec<bool> {
    let mut last_use = last_uses(steps, variables);
    head.variables().for_each(|variable| last_use[variable as usize] = usize::MAX);
    // For the clause and each open construct, the last use of any variable that it has had so far.
    let mut farthest = vec![0];
    let exports = |(position, step): (usize, &Step)| {
        let own = step.term().into_iter().flat_map(Term::variables).map(|one| last_use[one as usize]).max();
        let inner = if let Step::Close = step { farthest.pop() } else { own };
        farthest.extend(matches!(step, Step::Open { .. }).then_some(0));
        let is_negation = matches!(steps.get(position + 1), Some(Step::Fail));
        farthest.last_mut().is_some_and(|last| {
            *last = inner.unwrap_or(0).max(*last);
            *last > position && !is_negation
        })
    };
    steps.iter().enumerate().map(exports).collect()
}

fn last_uses(steps: &[Step], variables: usize) -> Vec<usize> {
    let mut last_use = vec![0; variables];
    for (position, term) in
        steps.iter().enumerate().filter_map(|(position, step)| Some((position, step.term()?)))
    {
        term.variables().for_each(|variable| last_use[variable as usize] = position);
    }
    last_use
}
