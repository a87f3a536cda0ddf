//! Runs one goal in one world, as Prolog would, and gathers what all its solutions have in common.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Shape;
use super::totality::{Proofs, Prover, Question, Summary};
use super::world::{Bindings, Cell, World};
use crate::analysis::order;
use crate::program::{Builtin, Goal, Kind, Origin, PredicateId, Target};
use crate::term::{Symbol, Term};

/// Unfolding ends here, which is what refuses inductive recursion.
const MOST_UNFOLDINGS: usize = 24;

#[derive(Clone, Copy)]
struct Scope {
    origin: Origin,
    /// How many choices a cut keeps.
    barrier: usize,
    unfoldings: usize,
}

#[derive(Clone)]
enum Task {
    Solve(Term),
    /// Tries the clauses of a predicate on a goal, from this one on.
    Unfold(Term, PredicateId, usize),
}

/// A call that rests on assumptions.
#[derive(Clone)]
struct Round {
    outputs: Vec<Term>,
    consumes: bool,
    idle: Proofs,
}

#[derive(Clone, Default)]
struct Path {
    /// The next one is last.
    tasks: Vec<(Task, Scope)>,
    bindings: Bindings,
    rounds: Vec<Round>,
}

enum Choice {
    Retry(Path),
    /// A lazy call, made when there were this many solutions. It may have endlessly many of its own,
    /// so what follows it must succeed, and must not cut it.
    Lazy(usize),
}

/// The search for all solutions of one goal in one world.
pub struct Run<'r, 'p> {
    prover: &'r mut Prover<'p>,
    summary: &'r mut Summary,
    world: &'r mut World,
    goal: Term,
    outputs: Vec<Term>,
    path: Path,
    choices: Vec<Choice>,
    solutions: usize,
}

impl Run<'_, '_> {
    /// Adds the solutions of `question` to `summary`. There must be at least one.
    pub fn search(
        prover: &mut Prover,
        summary: &mut Summary,
        world: &mut World,
        question: &Question,
    ) -> Option<()> {
        let (name, mut outputs) = (prover.program.predicates[question.0].functor.name, Vec::new());
        let goal = Term::apply(name, question.1.iter().map(|arg| world.instance(arg, &mut outputs)));
        prover.budget.spend(question.1.iter().map(Shape::size).sum())?;
        let scope = Scope { origin: Origin::User, barrier: 0, unfoldings: 0 };
        let path =
            Path { tasks: vec![(Task::Unfold(goal.clone(), question.0, 0), scope)], ..Path::default() };
        let mut run = Run { prover, summary, world, goal, outputs, path, choices: Vec::new(), solutions: 0 };
        loop {
            run.prover.budget.spend(1)?;
            let goes_on = match run.path.tasks.pop() {
                Some((Task::Solve(goal), scope)) => run.solve(&goal, scope)?,
                Some((Task::Unfold(goal, id, clause), scope)) => run.unfold(goal, id, clause, scope)?,
                None => run.record_solution().map(|()| false)?,
            };
            if !goes_on && !run.backtrack()? {
                return (run.solutions > 0).then_some(());
            }
        }
    }

    fn backtrack(&mut self) -> Option<bool> {
        while let Some(choice) = self.choices.pop() {
            match choice {
                Choice::Lazy(solutions) if solutions == self.solutions => return None,
                Choice::Lazy(_) => {}
                Choice::Retry(path) => {
                    self.path = path;
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    fn record_solution(&mut self) -> Option<()> {
        self.solutions += 1;
        let mut inside_outputs = FxHashSet::default();
        for position in 0..self.outputs.len() {
            let output = self.resolved(&self.outputs[position].clone())?;
            let shapes = [self.world.output_shape(&output), self.summary.outputs[position].take()];
            self.summary.outputs[position] = shapes.into_iter().flatten().reduce(|a, b| a.join(&b));
            inside_outputs.extend(output.args().iter().flat_map(Term::variables).map(Term::Var));
        }
        for round in &self.path.rounds {
            let builds = round.outputs.iter().any(|output| inside_outputs.contains(output));
            self.summary.builds |= builds;
            if !round.consumes {
                self.summary.idle |= round.idle & if builds { self.prover.inductive_proofs() } else { !0 };
            }
        }
        Some(())
    }

    fn resolved(&mut self, term: &Term) -> Option<Term> {
        self.world.resolved(term, &self.path.bindings, &mut self.prover.budget)
    }

    fn unify(&mut self, left: &Term, right: &Term) -> Option<bool> {
        self.world.unify(left, right, &mut self.path.bindings, &mut self.prover.budget)
    }

    fn push(&mut self, goal: Term, scope: Scope) {
        self.path.tasks.push((Task::Solve(goal), scope));
    }

    fn push_choice(&mut self, task: Task, scope: Scope) -> Option<()> {
        self.prover
            .budget
            .spend(1 + (self.path.tasks.len() + self.path.bindings.len()) / 4 + self.path.rounds.len())?;
        let mut path = self.path.clone();
        path.tasks.push((task, scope));
        self.choices.push(Choice::Retry(path));
        Some(())
    }

    fn unfold(&mut self, goal: Term, id: PredicateId, number: usize, scope: Scope) -> Option<bool> {
        let predicate = Some(&self.prover.program.predicates[id]).filter(|predicate| predicate.is_plain())?;
        let Some(clause) = predicate.clauses.get(number) else { return Some(false) };
        let inner =
            Scope { origin: predicate.origin, barrier: self.choices.len(), unfoldings: scope.unfoldings + 1 };
        if number + 1 < predicate.clauses.len() {
            self.push_choice(Task::Unfold(goal.clone(), id, number + 1), scope)?;
        }
        self.prover.budget.spend(clause.head.size() + clause.body.size())?;
        let mut fresh = FxHashMap::default();
        let [head, body] = [&clause.head, &clause.body].map(|term| {
            term.map_variables(|old| fresh.entry(old).or_insert_with(|| self.world.add(Cell::Free)).clone())
        });
        self.push(body, inner);
        self.unify(&goal, &head)
    }

    /// Takes one step of `goal`, and says whether the path goes on.
    fn solve(&mut self, goal: &Term, scope: Scope) -> Option<bool> {
        let program = self.prover.program;
        match program.goal(goal, scope.origin) {
            Goal::True => {}
            Goal::Fail => return Some(false),
            Goal::Cut => {
                let mut pruned = self.choices.drain(scope.barrier..);
                return pruned.all(|choice| matches!(choice, Choice::Retry(_))).then_some(true);
            }
            Goal::And(first, second) => [second, first].into_iter().for_each(|goal| self.push(goal, scope)),
            Goal::Or(first, second) => {
                self.push_choice(Task::Solve(second), scope)?;
                self.push(first, scope);
            }
            Goal::If { condition, then, otherwise, soft: false } => {
                self.branch(condition, then, otherwise, scope)?
            }
            Goal::Not(goal) => self.branch(goal, Term::Atom(Symbol::FAIL), Term::TRUE, scope)?,
            Goal::Meta(..) => {
                let Goal::Call(goal) = program.goal(&self.resolved(goal)?, Origin::User) else { return None };
                return self.call(&goal, Scope { origin: Origin::User, ..scope });
            }
            Goal::Call(goal) => return self.call(&goal, scope),
            _ => return None,
        }
        Some(true)
    }

    fn branch(&mut self, condition: Term, then: Term, otherwise: Term, scope: Scope) -> Option<()> {
        let barrier = self.choices.len();
        self.push_choice(Task::Solve(otherwise), scope)?;
        self.push(then, scope);
        self.push(Term::Atom(Symbol::CUT), Scope { barrier, ..scope });
        self.push(condition, Scope { barrier: barrier + 1, ..scope });
        Some(())
    }

    fn call(&mut self, goal: &Term, scope: Scope) -> Option<bool> {
        let goal = self.resolved(goal)?;
        let id = match self.prover.program.target(&goal, scope.origin) {
            Target::Builtin(builtin) => return self.builtin(builtin, &goal, scope.origin),
            Target::Predicate(id) => id,
            Target::Undefined => return None,
        };
        let predicate = &self.prover.program.predicates[id];
        if predicate.origin == Origin::Core
            && matches!(
                predicate.functor.spelling(),
                ("nl", 0) | ("write" | "writeln" | "writeq" | "print", 1)
            )
        {
            return self.is_finished(&goal).then_some(true);
        }
        if predicate.kind == Kind::Coinductive || goal.args().iter().any(|arg| self.stream_end(arg).is_some())
        {
            return self.call_lazily(id, &goal).map(|()| true);
        }
        self.path.tasks.push((Task::Unfold(goal, id, 0), scope));
        (scope.unfoldings < MOST_UNFOLDINGS).then_some(true)
    }

    fn call_lazily(&mut self, id: PredicateId, goal: &Term) -> Option<()> {
        let mut occurrences: FxHashMap<u32, usize> = FxHashMap::default();
        goal.variables().for_each(|variable| *occurrences.entry(variable).or_default() += 1);
        let mut claimed = Vec::new();
        let mut claim = |term: &Term| {
            let once = term.variables().filter(|variable| occurrences[variable] == 1);
            once.map(|variable| claimed.push(variable)).count() > 0
        };
        let shapes = goal.args().iter().map(|arg| self.world.shape(arg, &mut claim)).collect();
        let Summary { outputs: shapes, assumed, idle, .. } = self.prover.prove(&(id, shapes))?;
        let mut outputs = Vec::new();
        for (variable, shape) in claimed.into_iter().zip(shapes) {
            self.prover.budget.spend(shape.as_ref().map_or(1, Shape::size))?;
            let output = match assumed {
                0 => self.world.instance(&shape.unwrap_or(Shape::Any), &mut Vec::new()),
                _ => self.world.add(Cell::Promised(shape)),
            };
            self.path.bindings.insert(variable, output.clone());
            outputs.push(output);
        }
        // The call's other free variables may now hide in its outputs.
        for variable in occurrences.into_keys() {
            if self.world.cell(&Term::Var(variable)) == Some(&Cell::Free) {
                self.path.bindings.entry(variable).or_insert_with(|| self.world.add(Cell::Any));
            }
        }
        if assumed != 0 {
            self.summary.assumed |= assumed;
            let consumes = self.consumes(goal)?;
            self.path.rounds.push(Round { outputs, consumes, idle });
        }
        self.choices.push(Choice::Lazy(self.solutions));
        Some(())
    }

    /// Whether a cell has been read from an input stream, and `call` does not get it back.
    fn consumes(&mut self, call: &Term) -> Option<bool> {
        let goal = self.resolved(&self.goal.clone())?;
        let passed: Vec<_> = call.args().iter().filter_map(|arg| self.stream_end(arg)).collect();
        let inputs = goal.args().iter().zip(self.prover.current_arguments()?);
        let streams = inputs.filter(|(_, shape)| matches!(shape, Shape::Stream(_)));
        Some(
            streams.filter_map(|(input, _)| self.stream_end(input)).any(|(end, read)| {
                read > 0 && passed.iter().all(|&(other, kept)| other != end || kept < read)
            }),
        )
    }

    /// The unread part of a stream, and how many cells come before it.
    fn stream_end<'t>(&self, term: &'t Term) -> Option<(&'t Term, usize)> {
        let (items, end) = term.elements();
        matches!(self.world.cell(end), Some(Cell::Stream(_))).then_some((end, items.len()))
    }

    fn is_finished(&self, term: &Term) -> bool {
        term.variables()
            .all(|variable| matches!(self.world.cell(&Term::Var(variable)), Some(Cell::Integer(_))))
    }

    fn builtin(&mut self, builtin: Builtin, goal: &Term, origin: Origin) -> Option<bool> {
        match (builtin, goal.args()) {
            (Builtin::Unify, [left, right]) => self.unify(left, right),
            (Builtin::Is, [result, expression]) => {
                let value = self.world.evaluate(expression)?;
                self.unify(result, &value)
            }
            (Builtin::Identical | Builtin::Distinct, [left, right]) if self.is_finished(goal) => {
                Some(self.unify(left, right)? == (builtin == Builtin::Identical))
            }
            (_, [left, right]) if builtin.is_comparison() => {
                let (left, right) = (self.world.evaluate(left)?, self.world.evaluate(right)?);
                self.world.compare(&left, &right, order::accepted_by(builtin)?)
            }
            (_, [left, right]) => self.world.compare(left, right, order::accepted_by(builtin)?),
            (Builtin::Integer, [term]) if self.is_finished(term) => {
                Some(matches!(term, Term::Int(_) | Term::Big(_) | Term::Var(_)))
            }
            (Builtin::Var | Builtin::Nonvar, [term]) => match self.world.cell(term) {
                None | Some(Cell::Integer(_)) => Some(builtin == Builtin::Nonvar),
                // In a user's clause, a lazy goal further on may already count as its producer.
                Some(Cell::Free) if origin != Origin::User => Some(builtin == Builtin::Var),
                _ => None,
            },
            _ => None,
        }
    }
}
