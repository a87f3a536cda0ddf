//! What stops an instruction from finishing: a value still to be produced, an exception, or a limit.

use super::code::{Code, Helper, Operand, Pc, frame};
use super::machine::{Event, Machine, Next};
use super::store::{Cell, Stored};
use crate::program::{Builtin, Origin, is_private};
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

pub enum Interrupt {
    /// Step this pending goal, then run the instruction again.
    Step(Cell),
    /// Call the helper, then run the instruction again. In a head, step `producer` instead.
    Help {
        helper: Helper,
        args: [Cell; 2],
        producer: Cell,
    },
    Throw(Cell),
    /// Ends the query: no catch/3 can take it.
    Limit(Box<str>),
    Halt(i32),
}

pub type Attempt<T> = Result<T, Interrupt>;

/// What ended a query.
#[derive(Clone, Debug)]
pub struct Fault {
    pub cause: Cause,
    /// The innermost clause of the user's that was running: its predicate, its number from 1, its text.
    pub clause: Option<(Functor, usize, Place)>,
}

#[derive(Clone, Debug)]
pub enum Cause {
    Uncaught(Term),
    Limit(String),
}

impl Machine {
    /// `error(kind(words..., culprit), _)`.
    pub(super) fn error(&mut self, kind: &str, words: &[&str], culprit: Option<Cell>) -> Interrupt {
        let args: Vec<Cell> = words.iter().map(|word| Cell::atom(Symbol::new(word))).chain(culprit).collect();
        let ball = [self.heap.named(kind, &args), self.heap.new_variable()];
        Interrupt::Throw(self.heap.apply(Symbol::ERROR, &ball))
    }

    pub(super) fn type_error(&mut self, expected: &str, culprit: Cell) -> Interrupt {
        self.error("type_error", &[expected], Some(culprit))
    }

    pub(super) fn unknown_procedure(&mut self, functor: Functor) -> Interrupt {
        let indicator = self.heap.put(&Term::indicator(functor), &mut Vec::new());
        let ball = [
            self.heap.named("existence_error", &[Cell::atom(Symbol::new("procedure")), indicator]),
            indicator,
        ];
        Interrupt::Throw(self.heap.apply(Symbol::ERROR, &ball))
    }

    /// Deals with what stopped the instruction at `pc`, which was running the built-in `within`.
    #[cold]
    pub(super) fn interrupted(
        &mut self,
        code: &Code,
        pc: Pc,
        interrupt: Interrupt,
        within: Option<Builtin>,
    ) -> Next {
        self.deferred.clear();
        match interrupt {
            Interrupt::Step(goal) => self.demand(code, pc, goal),
            Interrupt::Help { producer, .. } if self.head_in_progress(code, pc).is_some() => {
                self.demand(code, pc, producer)
            }
            Interrupt::Help { helper, args, .. } => {
                self.call_helper(code, helper, &args[..Helper::NAMES[helper as usize].1], pc)
            }
            Interrupt::Throw(ball) => self.throw(code, pc, ball, within),
            Interrupt::Limit(message) => {
                let builtin = self.blame(code, pc, within).0.map(|functor| format!("{functor}: "));
                self.hit_limit(code, pc, builtin.unwrap_or_default() + &message)
            }
            Interrupt::Halt(_) if !self.run_aheads.is_empty() => self.end_run_ahead(0),
            Interrupt::Halt(status) => self.stop(Event::Halt(status), Next::Stop),
        }
    }

    /// A run-ahead that meets a limit has found no failure, so it just ends.
    pub(super) fn hit_limit(&mut self, code: &Code, pc: Pc, message: String) -> Next {
        if !self.run_aheads.is_empty() {
            return self.end_run_ahead(0);
        }
        let (_, clause) = self.blame(code, pc, None);
        self.fault(code, Cause::Limit(message), clause)
    }

    fn fault(&mut self, code: &Code, cause: Cause, clause: Option<usize>) -> Next {
        let clause = clause.map(|index| {
            let clause = &code.clauses[index];
            (
                code.procedures[clause.procedure].predicate.functor,
                code.number_of(clause),
                clause.source.place.clone(),
            )
        });
        self.stop(Event::Fault(Box::new(Fault { cause, clause })), Next::Stop)
    }

    /// The innermost built-in or library predicate that is running, and the innermost clause of the user's.
    pub(super) fn blame(
        &self,
        code: &Code,
        mut pc: Pc,
        within: Option<Builtin>,
    ) -> (Option<Functor>, Option<usize>) {
        let public = |functor: Functor| Some(functor).filter(|&functor| !is_private(functor));
        let mut builtin =
            within.filter(|&builtin| builtin != Builtin::Throw).and_then(|builtin| public(builtin.functor()));
        let mut fp = self.fp;
        while fp != 0 {
            if let Some(index) = code.clause_index(pc) {
                let predicate = &code.procedures[code.clauses[index].procedure].predicate;
                if predicate.origin == Origin::User {
                    return (builtin, Some(index));
                }
                builtin = builtin.or(public(predicate.functor));
            }
            (pc, fp) = (self.stack[fp + frame::RETURN].0 as Pc, self.stack[fp + frame::PARENT].0 as usize);
        }
        (builtin, None)
    }

    fn throw(&mut self, code: &Code, pc: Pc, mut ball: Cell, within: Option<Builtin>) -> Next {
        let (builtin, clause) = self.blame(code, pc, within);
        if let Some(builtin) = builtin
            && self.heap.functor(ball) == Some(Functor::new(Symbol::ERROR, 2))
            && self.heap.value_at(ball.payload() + 2).is_ref()
        {
            let context = self
                .heap
                .put(&Term::named("context", [Term::indicator(builtin), Term::Var(0)]), &mut Vec::new());
            ball = self.heap.apply(Symbol::ERROR, &[self.heap.load(ball.payload() + 1), context]);
        }
        let mut stored = Stored::default();
        self.heap.store(ball, &mut stored);
        self.thrown = Some((stored, clause));
        self.unwind(code)
    }

    /// Goes back to the innermost active catch/3, or ends the query.
    fn unwind(&mut self, code: &Code) -> Next {
        let height = self.agenda.catcher as usize;
        if height == 0 {
            let (ball, clause) = self.thrown.take().unwrap_or_default();
            let ball = self.heap.restore(&ball)[0];
            return self.fault(code, Cause::Uncaught(self.plain_term(ball)), clause);
        }
        self.discard_above(height);
        match self.backtrack() {
            Next::Run(failure) => Next::Run(failure + 1),
            other => other,
        }
    }

    /// Cuts to `height`, with the findalls and run-aheads that began above it.
    pub(super) fn discard_above(&mut self, height: usize) {
        self.cut_to(height);
        self.bags.truncate(self.bags.partition_point(|bag| bag.mark < height));
        self.run_aheads.truncate(self.run_aheads.partition_point(|run_ahead| run_ahead.height < height));
    }

    pub(super) fn catch(&mut self, code: &Code, pc: Pc, catcher: &Operand) -> Next {
        let catcher = self.load(catcher);
        let ball = self.thrown.as_ref().map(|(ball, _)| self.heap.restore(ball)[0]);
        if !ball.is_some_and(|ball| self.unify(catcher, ball)) {
            return self.unwind(code);
        }
        self.thrown = None;
        self.go_on_if(code, pc, true)
    }
}
