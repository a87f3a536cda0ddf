//! Runs one goal in one case, and gathers what all its solutions have in common.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{Shape, Unknown};
use super::totality::{Claim, Guarantee, OpenProofs, TotalityProver};
use crate::analysis::order::{self, EQUAL};
use crate::analysis::symbolic::{ByCases, Call, Case, Domain, Estimate, Event, Meeting, Run, Sign, Task};
use crate::program::builtin::Input;
use crate::program::{Builtin, Mark, Origin};
use crate::term::{Symbol, Term};

/// Unfolding ends here, which is what refuses inductive recursion.
const MOST_UNFOLDINGS: usize = 24;

/// A call that rests on assumptions.
struct AssumingCall {
    outputs: Vec<Term>,
    consumes: bool,
    idle: OpenProofs,
}

#[derive(Default)]
struct Shapes {
    case: Case,
    rounds: Vec<AssumingCall>,
    /// The choice that the latest lazy call on this path has left. Such a call may have endlessly many
    /// solutions, so what follows it must succeed, and must not cut it.
    lazy: Option<usize>,
    solutions: usize,
    /// Something has happened that is not followed.
    is_lost: bool,
}

impl Domain for Shapes {
    type Unknown = Unknown;
    type Saved = (usize, Option<usize>);
    /// Backtracking has come to a lazy call that was made when there were so many solutions.
    type Task = usize;

    const FREE: Unknown = Unknown::Free;

    fn meet(run: &mut Run<'_, Shapes>, variable: u32, other: &Term) -> Meeting {
        match (run.store.stands_for(variable).clone(), other) {
            (Unknown::Integer(_), _) if run.is_integer(other) => {
                run.compares([&Term::Var(variable), other], true, EQUAL).into()
            }
            (Unknown::Stream(element), _) if matches!(other.parts(), Some((Symbol::CONS, [_, _]))) => {
                let first = run.store.instance(&element, &mut Vec::new());
                let cell = Term::apply(Symbol::CONS, [first, run.store.fresh(Unknown::Stream(element))]);
                run.store.settle(variable, cell.clone());
                Meeting::Opened(cell)
            }
            (unknown, _) => {
                let is_plain = matches!(unknown, Unknown::Integer(_) | Unknown::Stream(_));
                run.domain.is_lost |= !is_plain || other.is_var();
                Meeting::Fails
            }
        }
    }

    fn save(run: &Run<'_, Shapes>) -> Self::Saved {
        (run.domain.rounds.len(), run.domain.lazy)
    }

    fn restore(run: &mut Run<'_, Shapes>, (rounds, lazy): Self::Saved) {
        run.domain.rounds.truncate(rounds);
        run.domain.lazy = lazy;
    }

    fn cut(run: &mut Run<'_, Shapes>, choices: Range<usize>) -> bool {
        run.domain.is_lost |= run.domain.lazy >= Some(choices.start);
        run.prune(choices);
        true
    }
}

impl ByCases for Shapes {
    fn case(&mut self) -> &mut Case {
        &mut self.case
    }

    fn sign(unknown: &Unknown) -> Option<Sign> {
        if let Unknown::Integer(sign) = unknown { Some(*sign) } else { None }
    }

    fn number(sign: Option<Sign>) -> Unknown {
        sign.map_or(Unknown::Any, Unknown::Integer)
    }
}

/// Adds the solutions of `question` in `case` to `summary`. There must be at least one.
pub fn search(
    prover: &mut TotalityProver,
    summary: &mut Guarantee,
    question: &Claim,
    case: Case,
) -> Option<Case> {
    let (program, (predicate, shapes), mut outputs) = (prover.program, question, Vec::new());
    let mut run = Run::new(program, Shapes { case, ..Shapes::default() }, prover.work);
    let args = shapes.iter().map(|shape| run.store.instance(shape, &mut outputs));
    let goal = Term::apply(program.predicates[*predicate].functor.name, args);
    let streams = goal.args().iter().zip(shapes).filter(|(_, shape)| matches!(shape, Shape::Stream(_)));
    let inputs: Vec<&Term> = streams.map(|(input, _)| input).collect();
    run.unfold(run.call_of(*predicate, goal.clone()))?;
    loop {
        match run.step().ok().filter(|_| !run.domain.is_lost)? {
            Event::Call(call) => {
                let call = Call { goal: run.store.resolve(&call.goal), ..call };
                let has_stream = call.goal.args().iter().any(|arg| run.store.stream_end(arg).is_some());
                if call.mark == Mark::Waits || has_stream {
                    summary.assumed |= run.call_lazily(prover, &call, &inputs)?;
                } else {
                    run.unfold(call)?;
                }
            }
            Event::Builtin(builtin, goal) => {
                let holds = run.builtin(builtin, goal.args())?;
                run.require(holds);
            }
            Event::Own(solutions) if solutions < run.domain.solutions => run.require(false),
            Event::Solution => run.record_solution(&outputs, summary, prover.inductive_proofs()),
            Event::Failure => {}
            Event::Exhausted => return (run.domain.solutions > 0).then_some(run.domain.case),
            _ => return None,
        }
    }
}

impl Run<'_, Shapes> {
    fn unfold(&mut self, call: Call) -> Option<()> {
        let depth = call.site.tag + 1;
        (self.program.predicates[call.predicate].is_plain() && depth <= MOST_UNFOLDINGS)
            .then(|| self.enter(call, depth))
    }

    fn record_solution(&mut self, outputs: &[Term], summary: &mut Guarantee, inductive: OpenProofs) {
        self.domain.solutions += 1;
        let mut inside_outputs = FxHashSet::default();
        for (output, known) in outputs.iter().zip(&mut summary.outputs) {
            let output = self.store.resolve(output);
            *known =
                self.store.output_shape(&output).into_iter().chain(known.take()).reduce(|a, b| a.join(&b));
            inside_outputs.extend(output.args().iter().flat_map(Term::variables).map(Term::Var));
        }
        for round in &self.domain.rounds {
            let builds = round.outputs.iter().any(|output| inside_outputs.contains(output));
            summary.builds |= builds;
            if !round.consumes {
                summary.idle |= round.idle & if builds { inductive } else { !0 };
            }
        }
    }

    /// Proves the resolved `call` apart, and gives the proofs that it assumes. `inputs` are the goal's streams.
    fn call_lazily(
        &mut self,
        prover: &mut TotalityProver,
        call: &Call,
        inputs: &[&Term],
    ) -> Option<OpenProofs> {
        self.store.work.spend(call.goal.size()).ok()?;
        let mut occurrences: FxHashMap<u32, usize> = FxHashMap::default();
        call.goal.variables().for_each(|variable| *occurrences.entry(variable).or_default() += 1);
        let mut claimed = Vec::new();
        let mut claim =
            |variable: u32| (occurrences[&variable] == 1).then(|| claimed.push(variable)).is_some();
        let shapes = call.goal.args().iter().map(|arg| self.store.shape(arg, &mut claim)).collect();
        let Guarantee { outputs: shapes, assumed, idle, .. } = prover.prove(&(call.predicate, shapes))?;
        let mut outputs = Vec::new();
        for (variable, shape) in claimed.into_iter().zip(shapes) {
            let output = match assumed {
                0 => self.store.instance(&shape.unwrap_or(Shape::Any), &mut Vec::new()),
                _ => self.store.fresh(Unknown::Promised(shape)),
            };
            self.store.bind(variable, output.clone());
            outputs.push(output);
        }
        // The call's other free variables may now hide in its outputs.
        for variable in occurrences.into_keys() {
            if self.is_free(&Term::Var(variable)) {
                self.store.narrow(variable, Unknown::Any);
            }
        }
        if assumed != 0 {
            let consumes = inputs.iter().any(|input| self.consumes(input, &call.goal));
            self.domain.rounds.push(AssumingCall { outputs, consumes, idle });
        }
        self.domain.lazy = Some(self.offer(Some(Task::Own(self.domain.solutions))));
        Some(assumed)
    }

    /// Whether a cell has been read from `input`, and `call` does not get it back.
    fn consumes(&self, input: &Term, call: &Term) -> bool {
        let mut passed = call.args().iter().filter_map(|arg| self.store.stream_end(arg));
        self.store
            .stream_end(&self.store.resolve(input))
            .is_some_and(|(end, read)| read > 0 && passed.all(|(other, kept)| other != end || kept < read))
    }

    fn is_integer(&self, term: &Term) -> bool {
        matches!(self.store.root(term), Term::Int(_) | Term::Big(_))
            || matches!(self.store.unknown(term), Some(Unknown::Integer(_)))
    }

    fn is_finished(&self, term: &Term) -> bool {
        self.store.leaves(term).all(|variable| self.is_integer(&Term::Var(variable)))
    }

    fn integer(&mut self, expression: &Term) -> Option<Term> {
        let (result, value) = self.evaluate(expression);
        (value != Estimate::Unsure).then_some(result)
    }

    fn builtin(&mut self, builtin: Builtin, args: &[Term]) -> Option<bool> {
        let are_finished = || args.iter().all(|arg| self.is_finished(arg));
        let has_root = |term: &Term| self.store.unknown(term).is_none();
        Some(match (builtin, args) {
            (Builtin::Unify, [left, right]) => self.unify(left, right),
            (Builtin::Is, [result, expression]) => {
                let value = self.integer(expression)?;
                self.unify(result, &value)
            }
            (Builtin::Identical | Builtin::Distinct, [left, right])
                if are_finished()
                    || args.iter().all(has_root)
                        && !self.store.root(left).same_root(self.store.root(right)) =>
            {
                self.unify(left, right) == (builtin == Builtin::Identical)
            }
            // Whatever the input turns out to be, it has another line or ends.
            (Builtin::Input(Input::NextLine), [_, found]) => {
                let line =
                    Term::apply(Symbol::CONS, [Unknown::Any, Unknown::Any].map(|own| self.store.fresh(own)));
                let next = if self.domain.case.decide() { line } else { Term::NIL };
                self.unify(found, &next)
            }
            (_, [left, right]) if builtin.is_comparison() || args.iter().all(|arg| self.is_integer(arg)) => {
                let (accepted, left, right) =
                    (order::accepted_by(builtin)?, self.integer(left)?, self.integer(right)?);
                self.compares([&left, &right], true, accepted)
            }
            (Builtin::Integer, [term]) if are_finished() => self.is_integer(term),
            (Builtin::Var | Builtin::Nonvar, [term]) => match self.store.unknown(term) {
                None | Some(Unknown::Integer(_)) => builtin == Builtin::Nonvar,
                // In a user's clause, a lazy goal further on may already count as its producer.
                Some(Unknown::Free) if self.site.origin != Origin::User => builtin == Builtin::Var,
                _ => return None,
            },
            _ => return None,
        })
    }
}
