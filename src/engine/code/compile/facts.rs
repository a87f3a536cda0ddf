//! A large table of ground facts is not compiled. Its rows are read from its clauses, through its index.

use std::sync::Arc;

use crate::engine::budget::limit::LEAST_ROWS;
use crate::engine::code::{ClauseCode, Code, Instruction, Pc, ProcedureId, frame};
use crate::program::{Clause, Kind, Predicate};
use crate::term::Term;

pub fn is_table(predicate: &Predicate) -> bool {
    let is_row = |clause: &Arc<Clause>| clause.body == Term::TRUE && clause.head.is_ground();
    predicate.kind == Kind::Inductive
        && predicate.clauses.len() >= LEAST_ROWS
        && predicate.clauses.iter().all(is_row)
}

impl Code {
    /// Adds the one clause that stands for all rows. Its slot after the arguments holds the rows still to try.
    /// Returns the size of its frame.
    pub(super) fn add_table(&mut self, predicate: &Predicate, procedure: ProcedureId) -> usize {
        let (start, arity) = (self.instructions.len() as Pc, predicate.functor.arity as usize);
        self.instructions.extend([
            Instruction::Retry { procedure, is_last: true },
            Instruction::Row { procedure, is_first: true },
            Instruction::Proceed,
            Instruction::Row { procedure, is_first: false },
            Instruction::Proceed,
        ]);
        let first_lifetime = self.lifetimes.len() as u32;
        self.lifetimes.extend(std::iter::repeat_n((start, self.instructions.len() as Pc), arity));
        self.owners.resize(self.instructions.len(), self.clauses.len() as u32);
        self.clauses.push(ClauseCode {
            start,
            body: start + 2,
            procedure,
            number: 1,
            frame: (frame::HEADER + arity + 1) as u32,
            lifetimes: first_lifetime..self.lifetimes.len() as u32,
            scopes: 0..0,
            source: predicate.clauses[0].clone(),
        });
        frame::HEADER + arity + 1
    }
}
