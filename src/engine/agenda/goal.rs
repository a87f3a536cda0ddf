//! The record of a goal, and the list of them all.

use super::lineage::{Course, Lineage};
use super::scope::Scope;
use crate::engine::code::{Code, Helper, ProcedureId, Slot, frame};
use crate::engine::store::{Cell, Heap, Packed, Place, Plain, Register, Root, View, record};
use crate::program::Strength;
use crate::term::{Functor, Symbol};

/// The goal whose step is in progress, the innermost if steps are nested.
pub const RUNNING: Register<Option<Goal>> = Register::at(Root::Running);
/// The head of the list of goals, which may still hold some that have had their step.
pub(super) const NEWEST: Register<Option<Goal>> = Register::at(Root::Newest);

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    /// With the goal as a term. The other states let go of that, though the record may still be in lists.
    Pending(Cell),
    /// With the frame that its step returns to.
    Running(usize),
    Finished,
}

impl Packed for State {
    #[inline(always)]
    fn pack(self) -> Cell {
        match self {
            State::Pending(term) => term,
            State::Running(frame) => frame.pack(),
            State::Finished => Cell::NIL,
        }
    }

    #[inline(always)]
    fn unpack(cell: Cell) -> State {
        match cell {
            _ if cell.is_compound() => State::Pending(cell),
            Cell::NIL => State::Finished,
            _ => State::Running(cell.payload()),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Task {
    pub procedure: ProcedureId,
    /// Whether it is to produce its inputs, as its outputs are all given.
    pub runs_backwards: bool,
    /// It is the call as it was made, so nothing has been read of its lineage.
    pub is_first: bool,
    /// The steps that its forerunners have taken since one of them last produced something.
    pub dry_steps: u32,
}

impl Task {
    #[inline(always)]
    pub fn of(procedure: ProcedureId) -> Task {
        Task { procedure, runs_backwards: false, is_first: false, dry_steps: 0 }
    }
}

impl Packed for Task {
    #[inline(always)]
    fn pack(self) -> Cell {
        let dry_steps = u64::from(self.dry_steps.min((1 << 30) - 1));
        let flags = u64::from(self.is_first) << 1 | u64::from(self.runs_backwards);
        (dry_steps << 29 | flags << 27 | u64::from(self.procedure)).pack()
    }

    #[inline(always)]
    fn unpack(cell: Cell) -> Task {
        let bits = u64::unpack(cell);
        Task {
            procedure: bits as u32 & ((1 << 27) - 1),
            runs_backwards: bits >> 27 & 1 == 1,
            is_first: bits >> 28 & 1 == 1,
            dry_steps: (bits >> 29) as u32,
        }
    }
}

record! {
    /// A goal that has waited. Each has one step: what that leaves to do gets records of its own.
    Goal {
        state / set_state: State,
        older / set_older: Option<Goal>,
        task / set_task: Task,
        lineage / set_lineage: Lineage,
    }
}

impl Goal {
    pub const PLACES: usize = 5;

    /// Its header and its fields, for the instruction loop.
    #[inline(always)]
    pub fn places(self, view: View<'_>) -> Option<&[Place; Goal::PLACES]> {
        view.run(self.address(), Goal::PLACES)?.first_chunk()
    }

    #[inline(always)]
    pub fn set_state_in(self, heap: &mut Plain<'_>, state: State) {
        heap.set(self.address() + 1, state.pack());
    }

    #[inline(always)]
    pub fn add(heap: &mut Heap, term: Cell, task: Task, lineage: Lineage) -> Goal {
        let goal = Goal::new(heap, State::Pending(term), NEWEST.get(heap), task, lineage);
        NEWEST.set(heap, Some(goal));
        goal
    }

    #[inline(always)]
    pub fn term(self, heap: &Heap) -> Option<Cell> {
        if let State::Pending(term) = self.state(heap) { Some(term) } else { None }
    }

    /// The argument of a pending goal that a call of it would have in `slot`.
    pub fn argument(self, heap: &Heap, slot: Slot) -> Option<Cell> {
        self.term(heap).map(|term| heap.value_at(term.payload() + 1 + slot as usize - frame::HEADER))
    }

    #[inline(always)]
    pub fn is_pending(self, heap: &Heap) -> bool {
        self.term(heap).is_some()
    }

    #[inline(always)]
    pub fn procedure(self, heap: &Heap) -> ProcedureId {
        self.task(heap).procedure
    }

    #[inline(always)]
    pub fn owner(self, heap: &Heap) -> Option<Scope> {
        self.lineage(heap).owner(heap)
    }

    #[inline(always)]
    pub fn course(self, heap: &Heap) -> Course {
        self.lineage(heap).course(heap)
    }

    pub fn strength(self, code: &Code, heap: &Heap) -> Strength {
        let task = self.task(heap);
        if task.runs_backwards {
            Strength::Backwards
        } else {
            code.procedure(task.procedure).predicate.modes.strength
        }
    }

    pub fn is_announced(self, code: &Code, heap: &Heap) -> bool {
        self.procedure(heap) == code.helper(Helper::Later)
    }

    /// Whether it is pending and announced, and its turn is still to come.
    pub fn is_early(self, code: &Code, heap: &Heap) -> bool {
        let call = self.term(heap).filter(|_| self.is_announced(code, heap));
        call.and_then(|call| heap.functor(heap.value_at(call.payload() + 1)))
            == Some(Functor::new(Symbol::CURLY, 1))
    }

    /// A pending goal as its user wrote it.
    pub fn shown(self, code: &Code, heap: &Heap) -> Option<Cell> {
        let term = self.term(heap)?;
        Some(if self.is_announced(code, heap) { heap.value_at(heap.arguments(term).end - 1) } else { term })
    }

    /// Its outer parts, for a message.
    pub fn text(self, code: &Code, heap: &Heap) -> String {
        code.show(&heap.outline(self.shown(code, heap).unwrap_or(Cell::NIL)))
    }

    /// Whether it only passes on a copy of a stream.
    pub fn is_copy(self, code: &Code, heap: &Heap) -> bool {
        [Helper::Share, Helper::ShareList].map(|own| code.helper(own)).contains(&self.procedure(heap))
    }
}

#[inline(always)]
pub fn producer(heap: &Heap, variable: usize) -> Option<Goal> {
    heap.producer(variable).map(Goal::unpack)
}

/// Unlinks the finished goals at the head of the list, and says whether any other is left.
pub fn any_left(heap: &mut Heap) -> bool {
    let newest = NEWEST.get(heap);
    let mut all = std::iter::successors(newest, |goal| goal.older(heap));
    let first = all.find(|goal| goal.state(heap) != State::Finished);
    if first != newest {
        NEWEST.set(heap, first);
    }
    first.is_some()
}

/// Visits the pending goals above `address`, newest first, and unlinks the finished ones among them.
/// Returns how many goals it has passed.
fn visit_since(heap: &mut Heap, address: usize, mut visit: impl FnMut(Goal)) -> u64 {
    any_left(heap);
    let (mut next, mut passed) = (NEWEST.get(heap), 0);
    while let Some(goal) = next.filter(|goal| goal.address() >= address) {
        if goal.is_pending(heap) {
            visit(goal);
        }
        (next, passed) = (goal.older(heap), passed + 1);
        while let Some(older) =
            next.filter(|older| older.address() >= address && older.state(heap) == State::Finished)
        {
            (next, passed) = (older.older(heap), passed + 1);
        }
        if next != goal.older(heap) {
            goal.set_older(heap, next);
        }
    }
    passed
}

/// The pending goals above `address`, oldest first.
pub fn pending_since(heap: &mut Heap, address: usize) -> Vec<Goal> {
    let mut pending = Vec::new();
    heap.history.walked += visit_since(heap, address, |goal| pending.push(goal));
    pending.reverse();
    pending
}

pub fn pending(heap: &mut Heap) -> Vec<Goal> {
    pending_since(heap, 0)
}

/// Lets the collector take the goals that have had their step.
pub fn drop_finished(heap: &mut Heap) {
    visit_since(heap, 0, drop);
}

/// The oldest pending goal that holds a variable which passes `test`.
pub fn reaching(heap: &mut Heap, test: impl Fn(&Heap, usize) -> bool) -> Option<Goal> {
    let reaches =
        |heap: &mut Heap, goal: Goal| goal.term(heap).and_then(|term| heap.find_variable(term, &test));
    pending(heap).into_iter().find(|&goal| reaches(heap, goal).is_some())
}
