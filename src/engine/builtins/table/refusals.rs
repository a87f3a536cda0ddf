//! What a table cannot hold or decide. Each is an error that ends the query, as going on could give a wrong answer.

use crate::engine::agenda::goal;
use crate::engine::builtins::{Attempt, Context, Interrupt};
use crate::engine::code::{Helper, Instruction, Pc};
use crate::engine::store::Cell;
use crate::engine::tables::Offence;

impl Context<'_> {
    /// The variables of `term` that a producer is to bind, as a list. An error if that will not come to an end.
    pub(super) fn awaited_parts(&mut self, term: Cell, budget: Cell) -> Attempt<Cell> {
        let mut parts = if self.has_streams { self.heap.variables(term) } else { Vec::new() };
        parts.retain(|part| self.heap.awaited(part.payload()).is_some());
        let producers = parts.iter().filter_map(|part| goal::producer(self.heap, part.payload()));
        for id in producers.map(|producer| producer.procedure(self.heap)) {
            let procedure = self.code.procedure(id);
            if id != self.code.helper(Helper::Later) && budget.int() < 0 {
                let functor = procedure.predicate.functor;
                let message = format!(
                    "a tabled call or its answer holds an open stream, which {functor} produces; \
                     table a finite part of it, as take/3 gives"
                );
                return Err(Interrupt::Limit(message.into()));
            }
        }
        Ok(self.heap.list(&parts, Cell::NIL))
    }

    /// Refuses to read an incomplete table for something that would act on its having no more answers.
    pub(super) fn check_stratified(&self) -> Attempt<()> {
        let mut choices = self.choices.above(self.tables.height_of_pass()).iter();
        if !choices.any(|choice| self.acts_on_failure(choice.resume)) {
            return Ok(());
        }
        let running = self.tables.running_functor();
        let message = format!(
            "this call is in a negation, a condition or findall/3 of {running}, and depends on that in turn; \
             well-founded negation is not supported"
        );
        Err(Interrupt::Limit(message.into()))
    }

    /// Whether `resume` is where a negation, a condition or a findall/3 goes on when its goal has failed.
    fn acts_on_failure(&self, resume: Pc) -> bool {
        let instructions = &self.code.instructions;
        let Some(clause) = self.code.clause_at(resume) else { return false };
        let opens_it = |pair: &[Instruction]| match pair {
            [_, Instruction::EnterCatch { .. }] => false,
            [Instruction::Try { otherwise, opens, .. }, _] => *opens && *otherwise == resume,
            _ => false,
        };
        !matches!(instructions[resume as usize], Instruction::Fail)
            && instructions[clause.start as usize..resume as usize].windows(2).any(opens_it)
    }

    #[cold]
    pub(super) fn offended(&self, offence: Offence) -> Interrupt {
        let what = match offence {
            Offence::Pruned => "cuts a call that depends on it in turn, and so may have more answers to come",
            Offence::Interrupted => "recovers from an exception in a call that depends on it in turn",
            Offence::Strayed => {
                "made other calls when its clauses ran again; they must not depend on side effects"
            }
        };
        Interrupt::Limit(format!("the tabled {} {what}", self.tables.running_functor()).into())
    }

    #[cold]
    pub(super) fn unstorable(&self, what: &str) -> Interrupt {
        let functor = self.tables.running_functor();
        Interrupt::Limit(format!("an answer of the tabled {functor} has {what}, and cannot be kept").into())
    }
}
