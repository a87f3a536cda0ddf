//! Compiled programs: the instructions, the compiler, the indexes, and what the machine must know of them.

mod asserted;
mod compile;
mod index;
mod instruction;
mod procedure;
mod quick;
mod routine;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::store::{Cell, Heap};
use crate::analysis::symbolic::renumber;
use crate::program::{Clause, Program};
use crate::syntax::{Style, Writer};
use crate::term::{Functor, Symbol, Term};

pub use compile::{Variant, changes_terms, compile};
pub use index::{Alternative, Candidates, Others, Route, RowCursor, Rows};
pub use instruction::{Commitment, Instruction, Operand, Outcomes, Path, Supplied};
pub use procedure::{Advice, Gates, Procedure, RELAYED_ARGUMENTS};
pub use quick::{NEAR_SLOTS, Near, Part, Passing, Quick, Site, Unpacked};
pub use routine::Routine;

/// An index into [`Code::instructions`].
pub type Pc = u32;

/// An index into [`Code::procedures`]. Those of the program's predicates have the same numbers as these.
pub type ProcedureId = u32;

/// A cell of a frame, counted from its start. Each is assigned once on any path through a clause.
pub type Slot = u32;

/// A frame is the registers of one call. It starts with where to return, the frame to return to, and the
/// choice points that a cut keeps. The arguments follow, then the clause's other variables. Arguments stay
/// in place until the last call, so a choice point saves none, and a head can start over after a demand.
pub mod frame {
    pub const RETURN: usize = 0;
    pub const PARENT: usize = 1;
    pub const CUT_BARRIER: usize = 2;
    pub const HEADER: usize = 3;
}

/// Library predicates that the machine calls where a task takes many steps of laziness or choice.
#[derive(Clone, Copy, Debug)]
pub enum Helper {
    ForceAll,
    ForceSpine,
    Agree,
    UnifyLazily,
    Wake,
    Describe,
    Resolve,
    CallEach,
    Justified,
    Later,
    After,
    Share,
    ShareList,
    CleanUp,
    CleanUpThen,
    CleanUpAll,
    CatchLazily,
    Deterministic,
}

impl Helper {
    pub const NAMES: [(&str, usize); 18] = [
        ("$force", 1),
        ("$spine", 1),
        ("$agree", 2),
        ("$unify_lazily", 2),
        ("$wake", 3),
        ("$describe", 1),
        ("$resolve", 2),
        ("$call_each", 1),
        ("$justified", 3),
        ("$later", 3),
        ("$after", 2),
        ("$share_term", 2),
        ("$share", 2),
        ("$clean_up", 1),
        ("$clean_up_then", 2),
        ("$clean_up_all", 0),
        ("$catch_lazily", 2),
        ("$deterministic", 3),
    ];
}

#[derive(Clone)]
pub struct ClauseCode {
    /// Its `Retry`.
    pub start: Pc,
    /// The end of the head and the tests after it, which can all be run again without harm.
    pub body: Pc,
    pub procedure: ProcedureId,
    /// Its place in its predicate, from 1.
    pub number: u32,
    pub frame: u32,
    /// Its part of [`Code::lifetimes`], one entry for each slot after the header.
    lifetimes: Range<u32>,
    /// Its part of [`Code::scopes`].
    scopes: Range<u32>,
    pub source: Arc<Clause>,
}

/// Each query runs on a copy of its own, to which it adds its goal and the control constructs that it calls.
#[derive(Clone)]
pub struct Code {
    pub program: Arc<Program>,
    pub instructions: Vec<Instruction>,
    /// The quick forms of the instructions, as far as they have any yet.
    pub quick: Vec<Quick>,
    /// The lists of clauses that the indexes lead to. The first stands for the end of a list.
    pub alternatives: Vec<Alternative>,
    pub procedures: Vec<Procedure>,
    clauses: Vec<ClauseCode>,
    /// For each instruction, its clause, or `NO_CLAUSE`.
    owners: Vec<u32>,
    /// The instruction that assigns a slot, and the last one that reads it.
    lifetimes: Vec<(Pc, Pc)>,
    /// The instructions whose outcome a construct or a cut acts on, and the slot of its mark.
    scopes: Vec<(RangeInclusive<Pc>, Slot)>,
    /// The unifications in bodies that take several instructions, in order.
    unifications: Vec<Range<Pc>>,
    /// The latest code of each predicate whose clauses have changed.
    pub asserted: FxHashMap<Functor, asserted::Version>,
    /// The ground terms of the clauses, which become the bottom of the query's heap.
    constants: Heap,
    /// What call/N reaches under each name. Control constructs are absent.
    by_functor: Arc<FxHashMap<Functor, ProcedureId>>,
    /// The control constructs that have been called, each by the functors of its parts.
    constructs: FxHashMap<Box<[Cell]>, ProcedureId>,
    helpers: [ProcedureId; Helper::NAMES.len()],
    /// For each attribute that has been met, the predicate to call when its variable is bound.
    hooks: FxHashMap<Symbol, Symbol>,
    pub is_traced: bool,
    pub runs_at_once: bool,
    pub searches: bool,
    pub is_fair: bool,
    /// Even a plain loop is coinductive, as in rational mode.
    closes_loops: bool,
    pub explains: bool,
    /// The clauses being compiled may see their terms changed in place, so these cannot be constants.
    builds_anew: bool,
}

const NO_CLAUSE: u32 = u32::MAX;

impl Code {
    #[inline(always)]
    pub fn procedure(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id as usize]
    }

    #[inline(always)]
    pub fn helper(&self, helper: Helper) -> ProcedureId {
        self.helpers[helper as usize]
    }

    #[inline]
    pub fn named(&self, functor: Functor) -> Option<ProcedureId> {
        self.by_functor.get(&functor).copied()
    }

    /// The predicate that is told when a variable with the attribute `name` is bound.
    pub fn hook(&mut self, name: Symbol) -> Symbol {
        *self.hooks.entry(name).or_insert_with(|| {
            let own = Functor::named(&format!("$unified {}", name.name()), 2);
            if self.by_functor.contains_key(&own) { own.name } else { Symbol::new("attr_unify_hook") }
        })
    }

    /// After this, whatever has a ground compound in it must be compiled in [`Code::with_constants`].
    pub fn take_constants(&mut self) -> Heap {
        let mut constants = std::mem::take(&mut self.constants);
        constants.end_constants();
        constants
    }

    /// A copy for another machine, of code that is running on `heap`.
    pub fn copy_from(&self, heap: &Heap) -> Code {
        Code { constants: heap.constants(), ..self.clone() }
    }

    /// Lets `compile` add to the constants of a running query's `heap`. Returns whether there was room.
    pub fn with_constants(&mut self, heap: &mut Heap, compile: impl FnOnce(&mut Code)) -> bool {
        heap.add_constants(|constants| {
            std::mem::swap(&mut self.constants, constants);
            compile(self);
            std::mem::swap(&mut self.constants, constants);
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.instructions[..]) + size_of_val(&self.procedures[..])
    }

    #[inline(always)]
    pub fn clause_at(&self, pc: Pc) -> Option<&ClauseCode> {
        self.clauses.get(self.owners[pc as usize] as usize)
    }

    fn clauses_of(&self, id: ProcedureId) -> &[ClauseCode] {
        let Range { start, end } = self.procedure(id).clauses;
        &self.clauses[start as usize..end as usize]
    }

    /// The clauses that the `Retry` at `pc` may try, if there is one.
    pub fn clauses_from(&self, pc: Pc) -> Option<&[ClauseCode]> {
        let clauses = self.clauses_of(self.choosing_at(pc)?);
        Some(&clauses[clauses.binary_search_by_key(&pc, |clause| clause.start).ok()?..])
    }

    /// The procedure whose clauses are still to be chosen from at `pc`, if it is such a place.
    #[inline(always)]
    pub fn choosing_at(&self, pc: Pc) -> Option<ProcedureId> {
        match self.instructions[pc as usize] {
            Instruction::Select { procedure } | Instruction::Retry { procedure, .. } => Some(procedure),
            _ => None,
        }
    }

    /// The procedure that is running at `pc`, unless that is a routine.
    pub fn procedure_at(&self, pc: Pc) -> Option<ProcedureId> {
        self.choosing_at(pc).or_else(|| Some(self.clause_at(pc)?.procedure))
    }

    /// The size of a frame that is about to run `pc`.
    #[inline(always)]
    pub fn frame_at(&self, pc: Pc) -> usize {
        if (pc as usize) < Routine::ALL.len() {
            return Routine::FRAME;
        }
        match self.choosing_at(pc) {
            Some(procedure) => self.procedure(procedure).frame,
            None => self.clause_at(pc).map_or(Routine::FRAME, |clause| clause.frame as usize),
        }
    }

    /// The slots that hold a value still needed by a frame that is about to run `pc`.
    pub fn live_slots(&self, pc: Pc) -> Vec<usize> {
        let first = |count: usize| (frame::HEADER..frame::HEADER + count).collect();
        match (self.choosing_at(pc), self.clause_at(pc)) {
            (Some(procedure), _) => first(self.procedure(procedure).arity),
            (None, None) => first(Routine::ALL[pc as usize].1),
            (None, Some(clause)) => {
                let lifetimes =
                    &self.lifetimes[clause.lifetimes.start as usize..clause.lifetimes.end as usize];
                // A head may yet start over, with the arguments that it has already matched.
                let arguments = if pc < clause.body { self.procedure(clause.procedure).arity } else { 0 };
                let is_live = |(at, &(assigned, last)): (usize, &(Pc, Pc))| {
                    at < arguments || assigned < pc && pc <= last
                };
                lifetimes.iter().enumerate().positions(is_live).map(|at| frame::HEADER + at).collect()
            }
        }
    }

    /// The marks of the constructs and cuts of its clause that will act on the outcome of `pc`.
    pub fn scopes_at(&self, pc: Pc) -> impl Iterator<Item = Slot> {
        let own = self
            .clause_at(pc)
            .map_or(0..0, |clause| clause.scopes.start as usize..clause.scopes.end as usize);
        self.scopes[own].iter().filter(move |(extent, _)| extent.contains(&pc)).map(|&(_, mark)| mark)
    }

    /// Where the head, or the unification in a body, that `pc` is a part of ends.
    pub fn end_of_unification(&self, pc: Pc) -> Pc {
        let in_body = self.unifications.get(self.unifications.partition_point(|own| own.end <= pc));
        in_body
            .filter(|own| own.contains(&pc))
            .map_or(self.clause_at(pc).map_or(0, |own| own.body), |own| own.end)
    }

    /// A goal for a message, with its variables named afresh.
    pub fn show(&self, goal: &Term) -> String {
        let mut met = Vec::new();
        let goal = goal.map_variables(|variable| renumber(&mut met, variable));
        let name_variable = &|variable: u32| format!("_{}", char::from(b'A' + (variable % 26) as u8));
        Writer::new(&self.program.dialect, Style::COMPACT, name_variable).show(&goal)
    }
}
