//! Unification. A variable that awaits a producer is not bound here: that part is deferred.

use smallvec::SmallVec;

use super::{Cell, Heap, Sharing};

/// What a unification left for the agenda to do before the next instruction.
#[derive(Clone, Default)]
pub struct Attention {
    is_needed: bool,
    /// Each a variable that awaits its producer, and the term that it must then equal.
    pub deferred: Vec<(Cell, Cell)>,
    pub woken: Vec<Cell>,
    /// Each the delays of a variable, and what it has been bound to.
    pub released: Vec<(Cell, Cell)>,
}

impl Attention {
    #[inline(always)]
    pub fn is_needed(&self) -> bool {
        self.is_needed
    }

    pub fn wake(&mut self, goal: Cell) {
        self.woken.push(goal);
        self.is_needed = true;
    }

    pub(super) fn release(&mut self, delays: Cell, value: Cell) {
        self.released.push((delays, value));
        self.is_needed = true;
    }

    fn defer(&mut self, variable: Cell, value: Cell) {
        self.deferred.push((variable, value));
        self.is_needed = true;
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        if self.is_needed {
            self.deferred.clear();
            self.woken.clear();
            self.released.clear();
            self.is_needed = false;
        }
    }
}

impl Heap {
    /// After success, `Heap::attention` holds what is still to be done.
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        if left == right {
            return true;
        }
        self.bind_new(left, right) || self.unify_distinct(left, right)
    }

    /// What a built-in mostly does with its result.
    #[inline]
    fn bind_new(&mut self, variable: Cell, value: Cell) -> bool {
        let is_new = variable.is_ref() && self[variable.payload()] == Cell::LOOSE_VAR && !value.is_ref();
        if is_new {
            self.set(variable.payload(), value);
        }
        is_new
    }

    #[inline(never)]
    fn unify_distinct(&mut self, left: Cell, right: Cell) -> bool {
        self.plain().unify_distinct(left, right).unwrap_or_else(|| {
            let (left, right) = (self.deref(left), self.deref(right));
            let (first, second) = if left.is_ref() { (left, right) } else { (right, left) };
            first == second || self.unify_in_full::<true>(first, second)
        })
    }

    /// Unifies the pairs that `build` makes, with producers ignored, and undoes it all. If they unify,
    /// returns the older variables that this bound or shared.
    pub fn try_unifying(&mut self, build: impl FnOnce(&mut Heap) -> Vec<(Cell, Cell)>) -> Option<Vec<usize>> {
        let (top, trail_top, boundary) = (self.top(), self.history.trail.len(), self.history.boundary);
        let attention = std::mem::take(&mut self.attention);
        self.history.boundary = top;
        let unifies = build(self).into_iter().all(|(left, right)| self.unify_in_full::<false>(left, right));
        let mut touched = Vec::new();
        let older =
            self.history.trail[trail_top..].iter().filter(|entry| entry.1.is_unbound() && entry.0 < top);
        for &(address, earlier) in older {
            let value = Some(self[address]).filter(|value| !value.is_unbound() && *value != earlier);
            let partner = value.filter(|value| value.is_ref() && value.payload() < top);
            touched.extend(value.map(|_| address).into_iter().chain(partner.map(Cell::payload)));
        }
        self.undo(top, trail_top);
        self.protect(boundary);
        self.attention = attention;
        unifies.then_some(touched)
    }

    /// The variables that unifying the two would bind, each with its value, or `None` if they do not unify.
    pub fn unifier(&mut self, left: Cell, right: Cell) -> Option<Vec<(Cell, Cell)>> {
        let (top, trail_top, boundary) = (self.top(), self.history.trail.len(), self.history.boundary);
        let (attention, met_occurs_check) = (std::mem::take(&mut self.attention), self.met_occurs_check);
        self.history.boundary = top;
        let unifies = self.unify_in_full::<false>(left, right);
        let is_binding =
            |&&(address, earlier): &&(usize, Cell)| earlier.is_unbound() && !self[address].is_unbound();
        // A mark that a term is ground may rest on these very bindings.
        let binding = |&(address, _): &(usize, Cell)| (Cell::reference(address), self[address].unmarked());
        let mut bindings: Vec<_> =
            self.history.trail[trail_top..].iter().filter(is_binding).map(binding).collect();
        bindings.dedup();
        self.undo(top, trail_top);
        self.protect(boundary);
        (self.attention, self.met_occurs_check) = (attention, met_occurs_check);
        unifies.then_some(bindings)
    }

    #[inline(never)]
    fn unify_in_full<const DEFERS: bool>(&mut self, first: Cell, second: Cell) -> bool {
        if first.is_ref() && DEFERS {
            // Checked before deferring too, or `S = [1|S]` would compute all of a stream of ones.
            let is_deferred = !second.is_ref() && self.awaited(first.payload()).is_some();
            return !(is_deferred && self.would_cycle(first, second))
                && self.unify_variable::<DEFERS>(first, second);
        }
        let mut todo: SmallVec<[(Cell, Cell); 16]> = smallvec::smallvec![(first, second)];
        let mut met: Sharing<_> = self.sharing();
        while let Some((left, right)) = todo.pop() {
            let (left, right) = (self.deref(left), self.deref(right));
            let unified = match (left.is_ref(), right.is_ref()) {
                _ if left.is_same(right) => continue,
                (true, _) => self.unify_variable::<DEFERS>(left, right),
                (_, true) => self.unify_variable::<DEFERS>(right, left),
                _ => self.same_root(left, right),
            };
            if !unified {
                return false;
            }
            if left.is_compound() && right.is_compound() && met.is_new((left.payload(), right.payload())) {
                self.history.walked += 1;
                self.push_argument_pairs(left, right, &mut todo);
            }
        }
        true
    }

    fn unify_variable<const DEFERS: bool>(&mut self, variable: Cell, value: Cell) -> bool {
        if value.is_ref() {
            self.merge(variable, value);
        } else if DEFERS && self.awaited(variable.payload()).is_some() {
            self.attention.defer(variable, value);
        } else if self.would_cycle(variable, value) {
            return false;
        } else {
            self.bind(variable, value);
        }
        true
    }

    /// The occurs check.
    #[inline(always)]
    pub fn would_cycle(&mut self, variable: Cell, value: Cell) -> bool {
        let may_occur = self.history.may_hold_variables(value)
            && self[variable.payload()] != Cell::LOOSE_VAR
            && !self.cyclic;
        may_occur && self.occurs(variable.payload(), value) && {
            self.met_occurs_check = true;
            true
        }
    }

    #[inline(always)]
    pub fn bind(&mut self, variable: Cell, value: Cell) {
        let state = self[variable.payload()];
        if state.has_attributes() && !self.is_only_owed(state) {
            self.bind_attributed(variable.payload(), value);
        } else {
            self.set(variable.payload(), value);
        }
    }

    /// Makes two unbound variables one. The older stays, unless only the younger has attributes.
    fn merge(&mut self, one: Cell, other: Cell) {
        let (older, younger) = if one.payload() < other.payload() { (one, other) } else { (other, one) };
        let (older_state, younger_state) = (self[older.payload()], self[younger.payload()]);
        match (older_state.has_attributes(), younger_state.has_attributes()) {
            (true, true) => self.merge_attributed(older.payload(), younger.payload()),
            (false, true) => self.set(older.payload(), younger),
            (_, false) => {
                let older = if younger_state == Cell::VAR { self.enclosed(older) } else { older };
                self.set(younger.payload(), older);
            }
        }
    }
}
