//! What an unbound variable can carry: its producer, the other goals that watch it, and its name in results.

use crate::engine::machine::{Global, Machine};
use crate::engine::store::{Cell, Heap, tag};

/// The fields of a variable's attributes. Each is `NIL` where there is nothing.
mod field {
    pub const PRODUCER: usize = 1;
    pub const WATCHERS: usize = 2;
    pub const NAME: usize = 3;
    /// How many more watchers may be added before the finished ones are dropped.
    pub const ROOM: usize = 4;
}

impl Heap {
    #[inline(always)]
    fn attach(&mut self, variable: usize, producer: Cell, name: Cell) {
        let record = self.record(&[producer, Cell::NIL, name, Cell::index(4)]);
        self.set(variable, Cell::tagged(tag::VAR, record.payload()));
    }

    fn attribute(&self, variable: usize, field: usize) -> Cell {
        let state = self[variable];
        if state.has_attributes() { self[state.payload() + field] } else { Cell::NIL }
    }

    /// The number by which results know the unbound `variable`.
    pub fn name_of(&self, variable: usize) -> Option<u32> {
        Some(self.attribute(variable, field::NAME))
            .filter(|name| name.is_int())
            .map(|name| name.payload() as u32)
    }

    pub fn set_name(&mut self, variable: usize, name: u32) {
        match self[variable] {
            state if state.has_attributes() => {
                self.set(state.payload() + field::NAME, Cell::index(name as usize))
            }
            _ => self.attach(variable, Cell::NIL, Cell::index(name as usize)),
        }
    }

    /// The pending goal that must be stepped before the unbound `variable` is bound or inspected.
    #[inline(always)]
    pub fn producer(&self, variable: usize) -> Option<Cell> {
        let state = self[variable];
        if !state.has_attributes() {
            return None;
        }
        Some(self[state.payload() + field::PRODUCER]).filter(|&goal| self.is_pending(goal))
    }

    pub fn is_watched(&self, variable: usize) -> bool {
        self.producer(variable).is_some()
            || self.links(self.attribute(variable, field::WATCHERS)).any(|goal| self.is_pending(goal))
    }
}

impl Machine {
    #[inline(always)]
    pub(in crate::engine) fn producer_of(&self, variable: Cell) -> Option<Cell> {
        self.heap.producer(variable.payload())
    }

    /// Makes `goal` watch `variable`. It becomes the producer if there is none, or if it descends from it.
    #[inline(always)]
    pub(super) fn watch(&mut self, variable: usize, goal: Cell) {
        let state = self.heap[variable];
        if !state.has_attributes() {
            return self.heap.attach(variable, goal, Cell::NIL);
        }
        let record = state.payload();
        let (producer, watchers) = (self.heap[record + field::PRODUCER], self.heap[record + field::WATCHERS]);
        if producer == goal || watchers.is_list() && self.heap[watchers.payload()] == goal {
            return;
        }
        if producer == Cell::NIL || producer == self.agenda.current || self.heap.is_finished(producer) {
            self.heap.set(record + field::PRODUCER, goal);
        } else if !watchers.is_list() {
            let only = self.heap.link(goal, Cell::NIL);
            self.heap.set(record + field::WATCHERS, only);
        } else if !self.heap.is_pending(self.heap[watchers.payload()]) {
            self.heap.set(watchers.payload(), goal);
        } else {
            self.add_watcher(record, goal);
        }
    }

    fn add_watcher(&mut self, record: usize, goal: Cell) {
        let (mut watchers, mut room) =
            (self.heap[record + field::WATCHERS], self.heap[record + field::ROOM].payload());
        if room == 0 {
            let pending: Vec<Cell> =
                self.heap.links(watchers).filter(|&goal| self.heap.is_pending(goal)).collect();
            (watchers, room) = (
                pending.iter().rfold(Cell::NIL, |rest, &goal| self.heap.link(goal, rest)),
                pending.len() + 4,
            );
        }
        let longer = self.heap.link(goal, watchers);
        self.heap.set(record + field::WATCHERS, longer);
        self.heap.set(record + field::ROOM, Cell::index(room - 1));
    }

    /// Wakes the goals that watched `variable`, which had the attributes `state` and has just been bound.
    #[inline]
    pub(in crate::engine) fn announce_binding(&mut self, variable: Cell, state: Cell) {
        let record = state.payload();
        let (producer, name) = (self.heap[record + field::PRODUCER], self.heap[record + field::NAME]);
        if name.is_int() {
            let change = self.heap.link(name, variable);
            let changes = self.heap.link(change, self.global(Global::Changes));
            self.set_global(Global::Changes, changes);
        }
        let mut watchers = self.heap[record + field::WATCHERS];
        while watchers.is_list() {
            self.wake(self.heap[watchers.payload()]);
            watchers = self.heap[watchers.payload() + 1];
        }
        self.wake(producer);
        if self.patience.unobserved_calls > 0 && producer.is_struct() && !self.probing {
            self.note_production(producer);
        }
    }

    #[inline(always)]
    fn wake(&mut self, goal: Cell) {
        if self.heap.is_pending(goal) {
            self.agenda.woken = self.heap.link(goal, self.agenda.woken);
        }
    }

    /// Of two variables with attributes, the one with a producer stays. Failing that, `X = Y` binds `X`,
    /// and a variable of the query outlasts one that a result has named.
    pub(in crate::engine) fn merge_attributed(&mut self, older: Cell, younger: Cell) {
        let claim = |variable: Cell| {
            let of_query =
                self.heap.name_of(variable.payload()).filter(|&name| (name as usize) < self.visible_count);
            (self.producer_of(variable).is_some(), of_query)
        };
        let (stays, goes) = if claim(younger) > claim(older) { (younger, older) } else { (older, younger) };
        if let (None, Some(name)) = (self.heap.name_of(stays.payload()), self.heap.name_of(goes.payload())) {
            self.heap.set_name(stays.payload(), name);
            self.heap.set(self.heap[goes.payload()].payload() + field::NAME, Cell::NIL);
        }
        self.bind(goes, stays);
    }
}
