//! What a waiting call shares with the goals that its steps leave behind.

use super::goal::{Goal, RUNNING};
use super::scope::{SCOPE, Scope};
use super::step;
use crate::engine::store::{Cell, Heap, Packed, Register, Root, record};
use crate::engine::vm::Vm;

/// The oldest that has begun since the goals were last settled for an effect.
pub const UNSETTLED: Register<Option<Lineage>> = Register::at(Root::Unsettled);

/// What is known of how long a lineage goes on.
#[derive(Clone, Copy, PartialEq)]
pub enum Course {
    Unknown,
    /// Its recursion does not wait: it is running to its end, as in Prolog.
    InTurn,
    /// It cannot reach its way out.
    Endless,
    /// It has been run ahead, and was still going.
    Outran,
}

impl Packed for Course {
    #[inline(always)]
    fn pack(self) -> Cell {
        Cell::index(self as usize)
    }

    #[inline(always)]
    fn unpack(cell: Cell) -> Course {
        [Course::Unknown, Course::InTurn, Course::Endless, Course::Outran][cell.payload()]
    }
}

record! {
    Lineage {
        /// The scope in which it began.
        owner: Option<Scope>,
        course => set_course: Course,
        /// The trial in progress is to settle it.
        is_suspect / set_suspect: bool,
    }
}

impl Lineage {
    /// For the call in the running frame. One that `is_part` of a stream lasts as long as that does.
    pub fn begin(vm: &mut Vm, is_part: bool) -> Lineage {
        let is_outermost = step::lazy(vm).is_none_or(|goal| goal.is_announced(&vm.code, &vm.heap));
        let (stream, heap) = (step::lazy(vm).map(|goal| goal.lineage(&vm.heap)), &mut vm.heap);
        let course = stream.filter(|_| is_part).map_or(Course::Unknown, |stream| stream.course(heap));
        let is_suspect = RUNNING.get(heap).is_some_and(|goal| goal.lineage(heap).is_suspect(heap));
        let lineage = Lineage::new(heap, SCOPE.get(heap), course, is_suspect);
        if is_outermost && UNSETTLED.get(heap).is_none() {
            UNSETTLED.set(heap, Some(lineage));
        }
        lineage
    }

    /// For a call that carries on the step of `goal`.
    #[inline(always)]
    pub fn after(heap: &mut Heap, goal: Goal) -> Lineage {
        let (own, scope) = (goal.lineage(heap), SCOPE.get(heap));
        if own.owner(heap) == scope { own } else { own.branch(heap, scope, own.course(heap)) }
    }

    #[inline(never)]
    pub fn branch(self, heap: &mut Heap, owner: Option<Scope>, course: Course) -> Lineage {
        Lineage::new(heap, owner, course, self.is_suspect(heap))
    }
}
