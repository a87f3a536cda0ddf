//! Pending goals: when a goal waits, who produces a variable, and which goal takes the next step.

mod ancestors;
mod attributes;
mod demand;
mod pending;
mod probe;
mod schedule;
mod spiral;
mod uncertified;

use super::store::Cell;

pub use ancestors::ancestor_table_size;
pub use schedule::RunAhead;

/// The registers of the scheduler. Each choice point holds a copy.
#[derive(Clone, Copy)]
pub struct Agenda {
    /// The ends of the queue of goals, which may still hold some that have had their step.
    pub first: Cell,
    pub last: Cell,
    /// The goal whose step is in progress, the innermost if steps are nested.
    pub current: Cell,
    /// The goals to look at again when that step ends.
    pub woken: Cell,
    /// Counts the goals made pending directly by what is running, not by steps that it demanded.
    pub spawned: u32,
    /// The height just above the choice point of the innermost active catch/3, or 0.
    pub catcher: u32,
}

impl Agenda {
    pub const EMPTY: Agenda = Agenda {
        first: Cell::NIL,
        last: Cell::NIL,
        current: Cell::NIL,
        woken: Cell::NIL,
        spawned: 0,
        catcher: 0,
    };

    pub fn roots(&mut self) -> [&mut Cell; 4] {
        [&mut self.first, &mut self.last, &mut self.current, &mut self.woken]
    }
}

/// Counts of work that has shown nothing yet. Backtracking leaves them as they are.
#[derive(Default)]
pub struct Patience {
    /// Calls of uncertified predicates since the last observation, and the steps made before the first.
    pub unobserved_calls: u64,
    pub observed_at: u64,
    /// Substitution steps of rational mode since the last result, and the steps made before the first.
    pub unfoldings: u64,
    pub searching_since: u64,
    /// Turns of the scheduler in which no goal watched a visible variable.
    pub idle_turns: u64,
    /// Steps taken for `Global::Lacking`.
    pub lacking_steps: u64,
    pub demands: usize,
    /// How much of their credit the comparisons with ancestors have used.
    pub comparisons_owed: usize,
    /// The uncertified procedures that have been reported.
    pub reported: Vec<u32>,
}
