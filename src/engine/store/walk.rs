//! Finding the variables of a term, which is also the occurs check.

use std::hash::Hash;
use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Cell, Heap, tag};

/// Remembers what a walk has met, but only once it has gone on for longer than a walk over a tree
/// could. Shared and cyclic terms then take linear time, and trees pay nothing for it.
pub struct Sharing<K, V = ()> {
    grace: usize,
    met: FxHashMap<K, V>,
}

impl<K: Hash + Eq, V: Clone> Sharing<K, V> {
    pub fn after(grace: usize) -> Sharing<K, V> {
        Sharing { grace, met: FxHashMap::default() }
    }

    pub fn start_at_once(&mut self) {
        self.grace = 0;
    }

    #[inline(always)]
    pub fn recall(&mut self, key: K) -> Option<V> {
        if self.grace > 0 {
            self.grace -= 1;
            return None;
        }
        self.met.get(&key).cloned()
    }

    #[inline(always)]
    pub fn note(&mut self, key: K, value: V) {
        if self.grace == 0 {
            self.met.insert(key, value);
        }
    }
}

impl<K: Hash + Eq + Copy> Sharing<K> {
    #[inline(always)]
    pub fn is_new(&mut self, key: K) -> bool {
        self.recall(key).is_none() && {
            self.note(key, ());
            true
        }
    }
}

/// A compound whose arguments are being walked.
#[derive(Clone, Copy)]
pub struct Visit {
    /// The address of the pointer to it, or 0.
    holder: usize,
    term: Cell,
    next: usize,
    end: usize,
    /// The walk's counts when it was entered.
    variables_before: usize,
    cost_before: usize,
}

/// A subterm is summarised if walking it took this many steps, and it has at most this many variables.
const WORTH_A_SUMMARY: usize = 32;
const SUMMARISED_VARIABLES: usize = 4;

/// The variables of large terms that have few, so that a term which keeps growing around a variable
/// is not walked again. A variable that has been bound since is walked in the term's place.
#[derive(Clone, Default)]
pub struct Summaries {
    variables: FxHashMap<usize, SmallVec<[usize; SUMMARISED_VARIABLES]>>,
    /// Each term's address, and the tops of the heap and the trail when it was summarised.
    made: Vec<(usize, usize, usize)>,
}

impl Summaries {
    /// Drops those that rest on what backtracking to these tops undoes.
    #[inline(always)]
    pub fn undo(&mut self, top: usize, trail_top: usize) {
        if !self.is_empty() {
            self.drop_newer(top, trail_top);
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.made.is_empty()
    }

    #[cold]
    fn drop_newer(&mut self, top: usize, trail_top: usize) {
        while let Some((term, ..)) = self.made.pop_if(|made| made.1 > top || made.2 > trail_top) {
            self.variables.remove(&term);
        }
    }
}

/// Stands for the variables of a subterm that was skipped as already met.
const MET_BEFORE: usize = 0;

impl Heap {
    pub fn sharing<K: Hash + Eq, V: Clone>(&self) -> Sharing<K, V> {
        Sharing::after(if self.cyclic { 24 } else { self.top().min(1 << 21) })
    }

    /// Calls `visit` with the address of each unbound variable, left to right, perhaps more than once.
    /// Subterms found to be ground are marked, so that no later walk enters them.
    pub fn each_variable(
        &mut self,
        root: Cell,
        mut visit: impl FnMut(&mut Heap, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut open, trail_top) = (std::mem::take(&mut self.walk_stack), self.history.trail.len());
        let mut is_ground: Sharing<usize, bool> = self.sharing();
        let mut found: SmallVec<[usize; 16]> = SmallVec::new();
        let (mut holder, mut term, mut cost) = (0, root, 0);
        let outcome = 'walk: loop {
            while term.is_ref() && self[term.payload()].tag() != tag::VAR {
                (holder, term) = (term.payload(), self[term.payload()]);
            }
            if term.is_ref() {
                found.push(term.payload());
                if visit(self, term.payload()).is_break() {
                    break ControlFlow::Break(());
                }
            } else if self.history.may_hold_variables(term) {
                let entered =
                    Visit { holder, term, next: 0, end: 0, variables_before: found.len(), cost_before: cost };
                (cost, self.history.walked) = (cost + 1, self.history.walked + 1);
                match is_ground.recall(term.payload()) {
                    Some(ground) => found.extend((!ground).then_some(MET_BEFORE)),
                    None => {
                        is_ground.note(term.payload(), false);
                        self.enter(entered, &mut open);
                    }
                }
            }
            loop {
                let Some(parent) = open.last_mut() else { break 'walk ControlFlow::Continue(()) };
                if parent.next < parent.end {
                    (holder, term) = (parent.next, self.load(parent.next));
                    parent.next += 1;
                    break;
                }
                let Some(done) = open.pop().filter(|done| done.term.is_compound()) else { continue };
                if done.variables_before == found.len() {
                    is_ground.note(done.term.payload(), true);
                    if done.holder != 0 {
                        self.set(done.holder, done.term.marked_ground(true));
                    }
                } else if cost - done.cost_before >= WORTH_A_SUMMARY {
                    self.summarise(done.term, &found[done.variables_before..]);
                    cost = done.cost_before;
                }
            }
        };
        if open.capacity() < 1 << 16 {
            open.clear();
            self.walk_stack = open;
        }
        if self.history.trail.len() > 2 * trail_top + WORTH_A_SUMMARY {
            self.keep_marks(trail_top);
        }
        outcome
    }

    /// Opens a compound: its arguments, or the variables that sum it up.
    #[inline]
    fn enter(&self, visit: Visit, open: &mut Vec<Visit>) {
        let summary = if self.history.summaries.made.is_empty() {
            None
        } else {
            self.history.summaries.variables.get(&visit.term.payload())
        };
        let args = if summary.is_some() { 0..0 } else { self.arguments(visit.term) };
        open.push(Visit { next: args.start, end: args.end, ..visit });
        for &variable in summary.into_iter().flatten().rev() {
            open.push(Visit { term: Cell::NIL, next: variable, end: variable + 1, ..visit });
        }
    }

    fn summarise(&mut self, term: Cell, occurrences: &[usize]) {
        let mut variables = SmallVec::new();
        for &variable in occurrences {
            if variable == MET_BEFORE
                || variables.len() == SUMMARISED_VARIABLES && !variables.contains(&variable)
            {
                return;
            }
            if !variables.contains(&variable) {
                variables.push(variable);
            }
        }
        self.history.summaries.variables.insert(term.payload(), variables);
        self.history.summaries.made.push((term.payload(), self.top(), self.history.trail.len()));
    }

    /// Takes the marks trailed from `first` on off the trail, if no binding that they rest on can be undone.
    /// Otherwise each solution of a search would walk the same long list again.
    #[cold]
    fn keep_marks(&mut self, first: usize) {
        let (earlier, marks) = self.history.trail.split_at(first);
        let undoable: FxHashSet<usize> = earlier.iter().map(|entry| entry.0).collect();
        let is_lasting = |address: usize| {
            let mut chain = std::iter::successors(Some(address), |&link| {
                self[link].is_ref().then(|| self[link].payload())
            });
            chain.all(|link| !undoable.contains(&link))
        };
        if self.history.summaries.made.is_empty()
            && marks.iter().all(|&(_, term)| term.is_compound() && self.arguments(term).all(is_lasting))
        {
            self.history.trail.truncate(first);
        }
    }

    /// The distinct variables of `term`, left to right.
    pub fn variables(&mut self, term: Cell) -> Vec<Cell> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let _ = self.each_variable(term, |_, variable| {
            if seen.insert(variable) {
                found.push(Cell::reference(variable));
            }
            ControlFlow::Continue(())
        });
        found
    }

    /// The first variable of `term` that passes `test`.
    pub fn find_variable(&mut self, term: Cell, test: impl Fn(&Heap, usize) -> bool) -> Option<usize> {
        let mut found = None;
        let _ = self.each_variable(term, |heap, variable| {
            found = Some(variable).filter(|_| test(heap, variable));
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }

    pub fn is_cyclic(&self, roots: &[Cell]) -> bool {
        if !self.cyclic {
            return false;
        }
        let mut on_path: FxHashMap<usize, bool> = FxHashMap::default();
        let mut todo: Vec<(Cell, bool)> = roots.iter().map(|&root| (self.deref(root), true)).collect();
        while let Some((term, entering)) = todo.pop() {
            if term.is_ref() || !self.history.may_hold_variables(term) {
                continue;
            }
            match on_path.get(&term.payload()).filter(|_| entering) {
                Some(true) => return true,
                Some(false) => continue,
                None => on_path.insert(term.payload(), entering),
            };
            if entering {
                todo.push((term, false));
                todo.extend(self.arguments(term).map(|address| (self.value_at(address), true)));
            }
        }
        false
    }
}
