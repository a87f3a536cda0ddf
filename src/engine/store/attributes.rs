//! What an unbound variable can carry: its producer, the goals that watch it, its delays, and its name in results.
//!
//! Goals are records of the agenda. All that the store knows of them is that the first field is a
//! compound while the goal is pending, and `NIL` once it has had its step. A variable that has only a
//! producer, as most do, points straight at that.

use super::{Cell, FIRST_UNNAMED, Heap, Packed, Register, Root, record, tag};

/// The goal whose step is in progress, the innermost if steps are nested.
pub(super) const RUNNING: Register<Cell> = Register::at(Root::Running);
/// The goals that watch what the running goal has produced. They wait for the end of its step,
/// when the elements have been computed.
pub const WOKEN: Register<Cell> = Register::at(Root::Woken);
/// For each visible variable that has been bound since the last result, a link of itself and its name.
pub const CHANGES: Register<Cell> = Register::at(Root::Changes);
const NEXT_NAME: Register<Option<u32>> = Register::at(Root::NextName);

record! {
    Attributes {
        producer / set_producer: Cell,
        watchers / set_watchers: Cell,
        name / set_name: Option<u32>,
        /// Whether results show it. A trace also names those that they do not.
        is_visible / set_visible: bool,
        /// How many more watchers may be added before the finished ones are dropped.
        room / set_room: usize,
        /// For each of the program's own attributes, a link of its name and its value.
        delays / set_delays: Cell,
    }
}

const FIRST_ROOM: usize = 4;

/// The cells of a record that has nothing but `delays`.
pub(super) fn only_delays(delays: Cell) -> [Cell; 7] {
    let (name, is_visible): (Option<u32>, _) = (None, false);
    [Attributes::HEADER, Cell::NIL, Cell::NIL, name.pack(), is_visible.pack(), FIRST_ROOM.pack(), delays]
}

impl Heap {
    #[inline(always)]
    pub(super) fn attributes(&self, variable: usize) -> Option<Attributes> {
        let state = self[variable];
        let record = Attributes(Cell::tagged(tag::STRUCT, state.payload()));
        (state.has_attributes() && self[state.payload()] == Attributes::HEADER).then_some(record)
    }

    pub(super) fn attributed(&mut self, variable: usize) -> Attributes {
        self.attributes(variable).unwrap_or_else(|| {
            let producer = self.producer(variable).unwrap_or(Cell::NIL);
            let attributes = Attributes::new(self, producer, Cell::NIL, None, false, FIRST_ROOM, Cell::NIL);
            self.set(variable, Cell::tagged(tag::VAR, attributes.address()));
            attributes
        })
    }

    #[inline(always)]
    fn goal_state(&self, goal: Cell) -> Cell {
        self[goal.payload() + 1]
    }

    /// The goal that is to bind the unbound `variable`, pending or running.
    #[inline(always)]
    pub fn producer(&self, variable: usize) -> Option<Cell> {
        let state = self[variable];
        if !state.has_attributes() {
            return None;
        }
        let goal = match self.attributes(variable) {
            Some(attributes) => attributes.producer(self),
            None => Cell::tagged(tag::STRUCT, state.payload()),
        };
        (goal != Cell::NIL && self.goal_state(goal) != Cell::NIL).then_some(goal)
    }

    /// The producer, unless it is the goal that is running: nothing else may bind or inspect the variable.
    #[inline(always)]
    pub fn awaited(&self, variable: usize) -> Option<Cell> {
        self.producer(variable).filter(|&goal| goal != RUNNING.get(self))
    }

    /// `NIL` outside any step.
    pub fn running_goal(&self) -> Cell {
        RUNNING.get(self)
    }

    #[inline(always)]
    pub fn is_in_a_step(&self) -> bool {
        RUNNING.get(self) != Cell::NIL
    }

    /// Whether a variable in the `state` carries nothing but the running goal as its producer.
    #[inline(always)]
    pub fn is_only_owed(&self, state: Cell) -> bool {
        state.pointing_at(RUNNING.get(self).payload()) == state && self.is_in_a_step()
    }

    #[inline(always)]
    pub fn set_producer(&mut self, variable: usize, goal: Cell) {
        match self.attributes(variable) {
            Some(attributes) => attributes.set_producer(self, goal),
            None => self.set(variable, Cell::tagged(tag::VAR, goal.payload())),
        }
    }

    pub fn remove_producer(&mut self, variable: usize) {
        self.attributed(variable).set_producer(self, Cell::NIL);
    }

    /// The pending goals that watch `variable`, newest first.
    pub fn watchers(&self, variable: usize) -> impl Iterator<Item = Cell> {
        let all = self.attributes(variable).map_or(Cell::NIL, |attributes| attributes.watchers(self));
        self.links(all).filter(|&goal| self.goal_state(goal).is_compound())
    }

    pub fn add_watcher(&mut self, variable: usize, goal: Cell) {
        let attributes = self.attributed(variable);
        let (mut watchers, mut room) = (attributes.watchers(self), attributes.room(self));
        if room == 0 {
            let pending: Vec<Cell> = self.watchers(variable).collect();
            watchers = self.linked(pending.iter().copied());
            room = pending.len() + FIRST_ROOM;
        }
        let longer = self.link(goal, watchers);
        attributes.set_watchers(self, longer);
        attributes.set_room(self, room - 1);
    }

    /// Whether some goal other than the running one may yet bind the unbound `variable`.
    #[inline]
    pub fn is_lazy(&self, variable: usize) -> bool {
        match self.producer(variable) {
            Some(goal) => goal != RUNNING.get(self),
            None => self[variable].has_attributes() && self.watchers(variable).next().is_some(),
        }
    }

    /// The number by which results know the unbound `variable`.
    pub fn name_of(&self, variable: usize) -> Option<u32> {
        self.attributes(variable)?.name(self)
    }

    pub fn is_visible(&self, variable: usize) -> bool {
        self.attributes(variable).is_some_and(|attributes| attributes.is_visible(self))
    }

    /// Gives the unbound `variable` the next name if it has none.
    pub fn name(&mut self, variable: usize, is_visible: bool) {
        let attributes = self.attributed(variable);
        if attributes.name(self).is_none() {
            let name = NEXT_NAME.get(self).unwrap_or(0);
            let next = if name + 1 == FIRST_UNNAMED { self.names.of_query() } else { name + 1 };
            attributes.set_name(self, Some(name));
            NEXT_NAME.set(self, Some(next));
        }
        if is_visible {
            attributes.set_visible(self, true);
        }
    }

    /// Binds a variable that has attributes, logs that if it is visible, and wakes its watchers and delays.
    #[inline(never)]
    pub(super) fn bind_attributed(&mut self, variable: usize, value: Cell) {
        let (attributes, producer) = (self.attributes(variable), self.producer(variable));
        self.set(variable, value);
        let is_owed = producer == Some(RUNNING.get(self));
        if let Some(goal) = producer.filter(|_| !is_owed) {
            self.attention.wake(goal);
        }
        let Some(attributes) = attributes else { return };
        if attributes.delays(self) != Cell::NIL {
            self.attention.release(attributes.delays(self), value);
        }
        if let Some(name) = attributes.name(self).filter(|_| attributes.is_visible(self)) {
            let change = self.link(Cell::reference(variable), Cell::index(name as usize));
            let changes = self.link(change, CHANGES.get(self));
            CHANGES.set(self, changes);
        }
        let mut watchers = attributes.watchers(self);
        while let Some((goal, rest)) = self.unlink(watchers) {
            watchers = rest;
            match self.goal_state(goal).is_compound() {
                true if is_owed => self.wake_after_step(goal),
                true => self.attention.wake(goal),
                false => {}
            }
        }
    }

    pub fn wake_after_step(&mut self, goal: Cell) {
        let woken = self.link(goal, WOKEN.get(self));
        WOKEN.set(self, woken);
    }

    /// Of two variables with attributes, the one that awaits a producer stays. Failing that the one with
    /// the later name does, so that `X = Y` binds `X`, but a variable of the query outlasts any other.
    pub(super) fn merge_attributed(&mut self, older: usize, younger: usize) {
        let claim = |variable: usize| {
            let of_query = self.name_of(variable).filter(|&name| name < self.names.of_query());
            (self.awaited(variable).is_some(), self.producer(variable).is_some(), of_query)
        };
        let (stays, goes) = if claim(younger) > claim(older) { (younger, older) } else { (older, younger) };
        if !self.is_visible(stays)
            && let Some(going) = self.attributes(goes).filter(|going| going.name(self).is_some())
        {
            let (staying, name, is_visible) =
                (self.attributed(stays), going.name(self), going.is_visible(self));
            staying.set_name(self, name);
            staying.set_visible(self, is_visible);
            going.set_visible(self, false);
        }
        // A variable without delays is no news to those of the other.
        if let Some(going) = self.attributes(goes).filter(|going| going.delays(self) != Cell::NIL)
            && !self.has_delays(stays)
        {
            let (staying, delays) = (self.attributed(stays), going.delays(self));
            staying.set_delays(self, delays);
            going.set_delays(self, Cell::NIL);
        }
        self.bind_attributed(goes, Cell::reference(stays));
    }
}
