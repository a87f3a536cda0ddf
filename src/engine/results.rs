//! Reading results off the heap, with variable names that last from one approximation to the next.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::machine::{Global, Machine};
use super::store::{Cell, Extracted, FIRST_CYCLE_NAME, FIRST_UNNAMED};
use crate::program::PredicateId;
use crate::term::{Symbol, Term};

const SKETCH_DEPTH: usize = 5;

/// The loops that an answer of rational mode rests on.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Loops {
    None,
    Certified,
    Uncertified(PredicateId),
}

/// Spells the variable numbers of extracted terms.
#[derive(Clone, Default, Debug)]
pub struct VariableNames {
    visible: Vec<String>,
    /// The places in the sequence `_A`, `_B`, ... of the names that the query itself uses, ascending.
    taken: Vec<u32>,
}

impl VariableNames {
    pub fn new<'n>(visible: Vec<String>, hidden: impl Iterator<Item = &'n str>) -> VariableNames {
        let place = |name: &str| {
            let letters = name.strip_prefix('_').filter(|letters| (1..6).contains(&letters.len()))?;
            letters.bytes().try_fold(0, |place, letter| {
                letter.is_ascii_uppercase().then(|| place * 26 + u32::from(letter - b'A') + 1)
            })
        };
        let mut taken: Vec<u32> = hidden.filter_map(place).collect();
        taken.sort_unstable();
        VariableNames { visible, taken }
    }

    pub fn is_of_query(&self, variable: u32) -> bool {
        (variable as usize) < self.visible.len()
    }

    pub fn name(&self, variable: u32) -> String {
        match variable {
            FIRST_CYCLE_NAME.. => return format!("_S{}", variable - FIRST_CYCLE_NAME),
            FIRST_UNNAMED.. => return format!("_G{}", variable - FIRST_UNNAMED),
            _ if self.is_of_query(variable) => return self.visible[variable as usize].clone(),
            _ => {}
        }
        let place = variable - self.visible.len() as u32 + 1;
        let mut place = self.taken.iter().fold(place, |place, &taken| place + u32::from(taken <= place));
        let mut letters = Vec::new();
        while place > 0 {
            letters.push(char::from(b'A' + ((place - 1) % 26) as u8));
            place = (place - 1) / 26;
        }
        std::iter::once('_').chain(letters.into_iter().rev()).collect()
    }
}

/// Variables with their values. The names of cycles come last.
pub type Equations = Vec<(u32, Term)>;

impl Machine {
    pub(super) fn show_variables(&mut self, visible: &[Cell]) {
        visible.iter().zip(0..).for_each(|(variable, name)| self.heap.set_name(variable.payload(), name));
        let roots = self.heap.record(visible);
        self.set_global(Global::Visible, roots);
        self.set_global(Global::NextName, Cell::index(visible.len()));
        self.set_global(Global::LastApproximation, Cell::index(0));
    }

    /// Lets the collector take what has been shown. From then on there are mgus but no bindings.
    pub fn forget_bindings(&mut self) {
        self.heap.cells[self.heap.constants_end + Global::Visible as usize] = Cell::NIL;
    }

    pub fn knows_bindings(&self) -> bool {
        self.global(Global::Visible) != Cell::NIL
    }

    /// The named variables of a list of changes, in the order of their names.
    fn changed(&self, changes: Cell) -> SmallVec<[(Cell, Option<u32>); 2]> {
        let entry = |change: Cell| {
            (self.heap[change.payload() + 1], Some(self.heap[change.payload()].payload() as u32))
        };
        let mut changed: SmallVec<[(Cell, Option<u32>); 2]> = self.heap.links(changes).map(entry).collect();
        changed.sort_unstable_by_key(|entry| entry.1);
        changed
    }

    pub(super) fn name_new_variables(&mut self) {
        for (variable, _) in self.changed(self.global(Global::Changes)) {
            self.name_variables_of(variable);
        }
    }

    fn name_variables_of(&mut self, term: Cell) {
        let (mut next, first) = (self.global(Global::NextName).payload() as u32, self.visible_count as u32);
        let mut witness = None;
        let _ = self.heap.each_variable(term, |heap, variable| {
            if heap.name_of(variable).is_none() {
                heap.set_name(variable, next);
                next = if next + 1 == FIRST_UNNAMED { first } else { next + 1 };
            }
            witness = Some(variable).filter(|&variable| heap.is_watched(variable)).or(witness);
            ControlFlow::Continue(())
        });
        self.set_global(Global::NextName, Cell::index(next as usize));
        if let Some(witness) = witness {
            self.set_global(Global::Witness, Cell::reference(witness));
        }
    }

    fn variable_number(&self, address: usize) -> u32 {
        let unnamed =
            || FIRST_UNNAMED + (address - self.roots_end) as u32 % (FIRST_CYCLE_NAME - FIRST_UNNAMED);
        self.heap.name_of(address).unwrap_or_else(unnamed)
    }

    fn extract(&self, roots: &[(Cell, Option<u32>)]) -> Extracted {
        self.heap.extract(roots, &|address| self.variable_number(address))
    }

    /// One term for a message or for output. A cyclic one becomes `@(Term, Cycles)`, as in SWI-Prolog.
    pub(super) fn plain_term(&self, term: Cell) -> Term {
        let Extracted { mut terms, cycles } = self.extract(&[(term, None)]);
        let term = terms.swap_remove(0);
        if cycles.is_empty() {
            return term;
        }
        let equations =
            cycles.into_iter().map(|(name, cycle)| Term::apply(Symbol::UNIFY, [Term::Var(name), cycle]));
        Term::named("@", [term, Term::list(equations, Term::NIL)])
    }

    /// The values of the roots that have names and are bound, and the terms of the other roots.
    fn equations(&self, roots: &[(Cell, Option<u32>)]) -> (Equations, Vec<Term>) {
        let Extracted { terms, cycles } = self.extract(roots);
        let (mut equations, mut others) = (Equations::new(), Vec::new());
        for (term, root) in terms.into_iter().zip(roots) {
            match root.1 {
                Some(name) if term == Term::Var(name) => {}
                Some(name) => equations.push((name, term)),
                None => others.push(term),
            }
        }
        equations.extend(cycles);
        (equations, others)
    }

    fn visible_roots(&self) -> Vec<(Cell, Option<u32>)> {
        self.heap
            .arguments(self.global(Global::Visible))
            .zip(0..)
            .map(|(address, name)| (self.heap[address], Some(name)))
            .collect()
    }

    pub fn bindings(&mut self) -> Equations {
        // An answer's new variables are named only if it is read.
        self.name_new_variables();
        self.equations(&self.visible_roots()).0
    }

    /// What the latest approximation added.
    pub fn mgu(&self) -> Equations {
        self.equations(&self.changed(self.reported_changes)).0
    }

    /// The bindings of the latest answer, and the goals that it depends on.
    pub fn answer(&mut self) -> (Equations, Vec<Term>) {
        self.name_new_variables();
        let pending: Vec<Cell> = self.pending_goals().map(|goal| self.heap.goal_term(goal)).collect();
        pending.iter().for_each(|&goal| self.name_variables_of(goal));
        let mut roots = self.visible_roots();
        roots.extend(pending.into_iter().map(|goal| (goal, None)));
        self.equations(&roots)
    }

    /// The outer parts of the first `count` pending goals, and how many there are in all.
    pub fn pending_in_brief(&mut self, count: usize) -> (Vec<Term>, usize) {
        let first: Vec<Cell> =
            self.pending_goals().take(count).map(|goal| self.heap.goal_term(goal)).collect();
        first.iter().for_each(|&goal| self.name_variables_of(goal));
        let sketches = first
            .iter()
            .map(|&goal| self.heap.sketch(goal, SKETCH_DEPTH, &|address| self.variable_number(address)));
        (sketches.collect(), self.pending_goals().count())
    }

    pub fn loops(&self) -> Loops {
        match self.global(Global::Loops) {
            Cell::NIL => Loops::None,
            procedure if procedure.is_int() => Loops::Uncertified(procedure.payload()),
            _ => Loops::Certified,
        }
    }
}
