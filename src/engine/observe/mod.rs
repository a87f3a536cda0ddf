//! Reading results off the heap, with variable names that last from one approximation to the next.

mod frontier;
pub mod trace;

use std::ops::ControlFlow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::agenda::{delays, goal};
use super::store::{CHANGES, Cell, Extracted, Heap, Register, Root, VariableNames};
use super::vm::Vm;
use crate::term::{Symbol, Term};

pub use frontier::Frontier;

/// A tuple of the visible variables of the query, or `NIL` once they have been let go.
const VISIBLE: Register<Cell> = Register::at(Root::Visible);
const LAST_APPROXIMATION: Register<Option<u64>> = Register::at(Root::LastApproximation);

/// Variables with their values. The names of cycles come last.
pub type Equations = Vec<(u32, Term)>;

/// Terms to be read, each with the name of the variable that stands for it, if one does.
type Roots = SmallVec<[(Cell, Option<u32>); 2]>;

pub struct Observer {
    pub approximations: u64,
    /// The index of the approximation that the latest result extends, or 0.
    pub refines: u64,
    /// What the latest approximation added. Valid until the machine goes on.
    added: Cell,
}

impl Observer {
    /// For the `variables` of a query, with their `names`.
    pub fn new(
        heap: &mut Heap,
        variables: &[Cell],
        names: &[Symbol],
        is_visible: impl Fn(usize) -> bool,
    ) -> Observer {
        let (visible, hidden): (Vec<usize>, Vec<usize>) =
            (0..names.len()).partition(|&number| is_visible(number));
        let spelling = |&number: &usize| names[number].name();
        let spellings = visible.iter().map(spelling).map(str::to_owned).collect();
        heap.names = Arc::new(VariableNames::new(spellings, hidden.iter().map(spelling)));
        let visible: Vec<Cell> = visible.iter().map(|&number| variables[number]).collect();
        for &variable in &visible {
            heap.name(variable.payload(), true);
            Frontier::add(heap, variable.payload());
        }
        let roots = heap.tuple(&visible);
        VISIBLE.set(heap, roots);
        Observer { approximations: 0, refines: 0, added: Cell::NIL }
    }

    /// Lets the collector take what has been shown. From then on there are mgus but no bindings.
    pub fn forget_bindings(heap: &mut Heap) {
        heap.overwrite(VISIBLE.address(), Cell::NIL);
    }

    pub fn knows_bindings(heap: &Heap) -> bool {
        VISIBLE.get(heap) != Cell::NIL
    }

    pub fn has_changes(heap: &Heap) -> bool {
        CHANGES.get(heap) != Cell::NIL
    }

    /// Makes the variables of the new bindings visible. Returns whether a goal may bind any of those.
    pub fn name_new_variables(heap: &mut Heap) -> bool {
        let mut is_any_lazy = false;
        for (variable, _) in changed(heap, CHANGES.get(heap)) {
            let _ = heap.each_variable(variable, |heap, variable| {
                if !heap.is_visible(variable) {
                    heap.name(variable, true);
                    Frontier::add(heap, variable);
                }
                is_any_lazy |= heap.is_lazy(variable);
                ControlFlow::Continue(())
            });
        }
        is_any_lazy
    }

    pub fn note_answer(&mut self, heap: &Heap) {
        self.refines = LAST_APPROXIMATION.get(heap).unwrap_or(0);
    }

    pub fn note_approximation(&mut self, heap: &mut Heap) {
        self.note_answer(heap);
        (self.added, self.approximations) = (CHANGES.get(heap), self.approximations + 1);
        CHANGES.set(heap, Cell::NIL);
        LAST_APPROXIMATION.set(heap, Some(self.approximations));
    }

    pub fn bindings(heap: &mut Heap) -> Equations {
        // An answer's new variables are named only if it is read.
        Observer::name_new_variables(heap);
        equations(heap, &visible_roots(heap)).0
    }

    /// What the latest approximation added.
    pub fn mgu(&self, heap: &Heap) -> Equations {
        equations(heap, &changed(heap, self.added)).0
    }

    /// The bindings of the latest answer, and the goals that it depends on.
    pub fn answer(vm: &mut Vm) -> (Equations, Vec<Term>) {
        Observer::name_new_variables(&mut vm.heap);
        let pending = named_pending(vm, usize::MAX).0;
        Observer::with_bindings(&mut vm.heap, &pending)
    }

    /// The bindings of the latest answer, and `terms` with the same names for variables and cycles.
    pub fn with_bindings(heap: &mut Heap, terms: &[Cell]) -> (Equations, Vec<Term>) {
        Observer::name_new_variables(heap);
        terms.iter().for_each(|&term| heap.name_variables(term, false));
        let mut roots = visible_roots(heap);
        roots.extend(terms.iter().map(|&term| (term, None)));
        equations(heap, &roots)
    }

    /// The outer parts of the first `count` pending goals, and how many there are in all.
    pub fn pending_in_brief(vm: &mut Vm, count: usize) -> (Vec<Term>, usize) {
        let (first, all) = named_pending(vm, count);
        (first.iter().map(|&goal| vm.heap.outline(goal)).collect(), all)
    }
}

fn named_pending(vm: &mut Vm, count: usize) -> (Vec<Cell>, usize) {
    let pending = goal::pending(&mut vm.heap);
    let mut first: Vec<Cell> = pending.iter().filter_map(|&goal| as_shown(vm, goal)).take(count).collect();
    first.extend(delays::residue(&vm.heap).take(count - first.len()));
    first.iter().for_each(|&goal| vm.heap.name_variables(goal, false));
    (first, pending.len() + delays::residue(&vm.heap).count())
}

/// A goal that passes on a copy says that the two are equal.
fn as_shown(vm: &mut Vm, goal: goal::Goal) -> Option<Cell> {
    let term = goal.shown(&vm.code, &vm.heap)?;
    if !goal.is_copy(&vm.code, &vm.heap) {
        return Some(term);
    }
    let sides = [2, 1].map(|position| vm.heap.value_at(term.payload() + position));
    Some(vm.heap.apply(Symbol::UNIFY, &sides))
}

/// The variables of a list of changes, in the order of their names.
fn changed(heap: &Heap, changes: Cell) -> Roots {
    let entries = heap.links(changes).filter_map(|change| heap.unlink(change));
    let mut changed: Roots =
        entries.map(|(variable, name)| (variable, Some(name.payload() as u32))).collect();
    changed.sort_unstable_by_key(|entry| entry.1);
    changed
}

fn visible_roots(heap: &Heap) -> Roots {
    heap.arguments(VISIBLE.get(heap)).zip(0..).map(|(address, name)| (heap[address], Some(name))).collect()
}

/// The values of the roots that have names and are bound, and the terms of the other roots.
fn equations(heap: &Heap, roots: &[(Cell, Option<u32>)]) -> (Equations, Vec<Term>) {
    let Extracted { terms, cycles } = heap.extract(roots, &|address| heap.variable_number(address));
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
