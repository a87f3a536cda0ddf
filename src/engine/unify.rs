//! Unification. A variable that a pending goal produces is not bound here: that part is deferred.

use smallvec::SmallVec;

use super::machine::Machine;
use super::store::{Cell, Sharing};

impl Machine {
    /// After success, `Machine::deferred` holds what is still to be unified.
    #[inline(always)]
    pub(super) fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.heap.deref(left), self.heap.deref(right));
        if left == right {
            return true;
        }
        let (variable, value) = if left.is_ref() { (left, right) } else { (right, left) };
        if variable.is_ref() && value.is_known_ground() && !self.heap[variable.payload()].has_attributes() {
            self.heap.set(variable.payload(), value);
            return true;
        }
        !variable.is_immediate() && self.unify_in_full(variable, value)
    }

    /// `first` is the variable, if either is one.
    #[inline(never)]
    fn unify_in_full(&mut self, first: Cell, second: Cell) -> bool {
        if first.is_ref() {
            // Checked before deferring too, or `S = [1|S]` would compute all of a stream of ones.
            let is_deferred = !second.is_ref() && self.producer_of(first).is_some();
            return !(is_deferred && self.would_cycle(first, second)) && self.unify_variable(first, second);
        }
        let mut todo: SmallVec<[(Cell, Cell); 16]> = smallvec::smallvec![(first, second)];
        let mut met: Sharing<_> = self.heap.sharing();
        while let Some((left, right)) = todo.pop() {
            let (left, right) = (self.heap.deref(left), self.heap.deref(right));
            let unified = match (left.is_ref(), right.is_ref()) {
                _ if left.is_same(right) => continue,
                (true, _) => self.unify_variable(left, right),
                (_, true) => self.unify_variable(right, left),
                _ => self.heap.same_root(left, right),
            };
            if !unified {
                return false;
            }
            if left.is_compound() && right.is_compound() && met.is_new((left.payload(), right.payload())) {
                self.heap.push_argument_pairs(left, right, &mut todo);
            }
        }
        true
    }

    fn unify_variable(&mut self, variable: Cell, value: Cell) -> bool {
        if value.is_ref() {
            self.merge(variable, value);
        } else if !self.probing && self.producer_of(variable).is_some() {
            self.deferred.push((variable, value));
        } else if self.would_cycle(variable, value) {
            return false;
        } else {
            self.bind(variable, value);
        }
        true
    }

    /// The occurs check.
    #[inline(always)]
    pub(super) fn would_cycle(&mut self, variable: Cell, value: Cell) -> bool {
        let may_occur =
            !value.is_known_ground() && self.heap[variable.payload()] != Cell::LOOSE_VAR && !self.heap.cyclic;
        may_occur && self.heap.occurs(variable.payload(), value) && {
            self.met_occurs_check = true;
            true
        }
    }

    #[inline(always)]
    pub(super) fn bind(&mut self, variable: Cell, value: Cell) {
        let state = self.heap[variable.payload()];
        self.heap.set(variable.payload(), value);
        if state.has_attributes() {
            self.announce_binding(variable, state);
        }
    }

    /// Makes two unbound variables one. The older stays, unless only the younger has attributes.
    fn merge(&mut self, one: Cell, other: Cell) {
        let (older, younger) = if one.payload() < other.payload() { (one, other) } else { (other, one) };
        let (older_state, younger_state) = (self.heap[older.payload()], self.heap[younger.payload()]);
        match (older_state.has_attributes(), younger_state.has_attributes()) {
            (true, true) => self.merge_attributed(older, younger),
            (false, true) => self.heap.set(older.payload(), younger),
            (_, false) => {
                let older = if younger_state == Cell::VAR { self.heap.enclosed(older) } else { older };
                self.heap.set(younger.payload(), older);
            }
        }
    }
}
