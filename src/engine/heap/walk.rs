//! Finding the variables of a term, which is also the occurs check.

use std::hash::Hash;
use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};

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
    variables_before: usize,
}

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
        let mut open = std::mem::take(&mut self.walk_stack);
        let mut is_ground: Sharing<usize, bool> = self.sharing();
        let (mut holder, mut term, mut variables) = (0, root, 0);
        let flow = 'walk: loop {
            while term.is_ref() && self[term.payload()].tag() != tag::VAR {
                (holder, term) = (term.payload(), self[term.payload()]);
            }
            if term.is_ref() {
                variables += 1;
                if visit(self, term.payload()).is_break() {
                    break ControlFlow::Break(());
                }
            } else if !term.is_known_ground() {
                match is_ground.recall(term.payload()) {
                    Some(ground) => variables += usize::from(!ground),
                    None => {
                        is_ground.note(term.payload(), false);
                        let args = self.arguments(term);
                        open.push(Visit {
                            holder,
                            term,
                            next: args.start,
                            end: args.end,
                            variables_before: variables,
                        });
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
                if parent.variables_before == variables {
                    is_ground.note(parent.term.payload(), true);
                    if parent.holder != 0 {
                        self.set(parent.holder, parent.term.marked_ground(true));
                    }
                }
                open.pop();
            }
        };
        if open.capacity() < 1 << 16 {
            open.clear();
            self.walk_stack = open;
        }
        flow
    }

    pub fn occurs(&mut self, variable: usize, term: Cell) -> bool {
        let is_other = |_: &mut Heap, found| {
            if found == variable { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.each_variable(term, is_other).is_break()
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
            if term.is_ref() || term.is_known_ground() {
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
