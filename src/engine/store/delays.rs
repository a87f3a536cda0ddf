//! The attributes that a program puts on variables. Delayed goals and constraints are made of these.

use rustc_hash::FxHashSet;

use super::{Cell, Heap, Register, Root};

/// The variables that have been given delays, newest first. Some have been bound since.
const DELAYED: Register<Cell> = Register::at(Root::Delayed);

impl Heap {
    pub(super) fn delays(&self, variable: usize) -> Cell {
        self.attributes(variable).map_or(Cell::NIL, |attributes| attributes.delays(self))
    }

    /// If not, binding a variable wakes no delayed goal.
    pub fn may_have_delays(&self) -> bool {
        DELAYED.get(self) != Cell::NIL
    }

    pub fn has_delays(&self, variable: usize) -> bool {
        self.delays(variable) != Cell::NIL
    }

    /// Whether a variable that was first given delays after `address` was claimed still has some.
    pub fn has_delays_since(&self, address: usize) -> bool {
        let links = std::iter::successors(Some(DELAYED.get(self)), |&link| Some(self.unlink(link)?.1));
        let newer = links.take_while(|link| link.is_list() && link.payload() > address);
        newer
            .map(|link| self.value_at(link.payload()))
            .any(|variable| variable.is_ref() && self.has_delays(variable.payload()))
    }

    /// The names and values in `delays`, oldest first.
    pub fn each_delay(&self, delays: Cell) -> impl Iterator<Item = (Cell, Cell)> {
        self.links(delays).filter_map(|delay| self.unlink(delay))
    }

    pub fn delays_of(&self, variable: usize) -> impl Iterator<Item = (Cell, Cell)> {
        self.each_delay(self.delays(variable))
    }

    /// Sets the attribute `name` of the unbound `variable`, or removes it.
    pub fn set_delay(&mut self, variable: usize, name: Cell, value: Option<Cell>) {
        let delays = self.delays(variable);
        let known = self.links(delays).find(|delay| self[delay.payload()] == name);
        if let (Some(known), Some(value)) = (known, value) {
            return self.set(known.payload() + 1, value);
        }
        let mut kept: Vec<Cell> = self.links(delays).filter(|&delay| Some(delay) != known).collect();
        kept.extend(value.map(|value| self.link(name, value)));
        if delays == Cell::NIL && value.is_some() {
            self.note_delayed(variable);
        }
        let (attributes, kept) = (self.attributed(variable), self.linked(kept.into_iter()));
        attributes.set_delays(self, kept);
    }

    pub(super) fn note_delayed(&mut self, variable: usize) {
        let delayed = self.link(Cell::reference(variable), DELAYED.get(self));
        DELAYED.set(self, delayed);
    }

    /// Every unbound variable that has delays, oldest first.
    pub fn delayed(&self) -> Vec<Cell> {
        let mut seen = FxHashSet::default();
        let mut all: Vec<Cell> = self.links(DELAYED.get(self)).map(|variable| self.deref(variable)).collect();
        all.reverse();
        all.retain(|&variable| {
            variable.is_ref() && self.has_delays(variable.payload()) && seen.insert(variable)
        });
        all
    }

    /// Lets the collector take the values of those that have been bound.
    pub fn forget_released(&mut self) {
        if self.may_have_delays() {
            let delayed = self.delayed();
            let delayed = self.linked(delayed.into_iter().rev());
            DELAYED.set(self, delayed);
        }
    }

    /// The variables with delays in `term`, and in their delays.
    pub fn delayed_in(&mut self, term: Cell) -> Vec<Cell> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut todo = std::collections::VecDeque::from([term]);
        while let Some(term) = todo.pop_front().filter(|_| self.may_have_delays()) {
            for variable in self.variables(term) {
                if self.has_delays(variable.payload()) && seen.insert(variable) {
                    found.push(variable);
                    todo.extend(self.delays_of(variable.payload()).map(|(_, value)| value));
                }
            }
        }
        found
    }
}
