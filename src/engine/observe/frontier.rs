//! The visible variables that are still unbound, in a queue, so that every visible stream gets its turn.

use crate::engine::agenda::goal::{self, Goal};
use crate::engine::code::{Code, Slot};
use crate::engine::store::{Cell, Heap, Packed, Register, Root};

/// The queue is the first list, then the second in reverse.
const FRONT: Register<Cell> = Register::at(Root::FrontierFront);
const BACK: Register<Cell> = Register::at(Root::FrontierBack);

pub struct Frontier;

impl Frontier {
    pub fn add(heap: &mut Heap, variable: usize) {
        let longer = heap.link(Cell::reference(variable), BACK.get(heap));
        BACK.set(heap, longer);
    }

    /// The goal that is to bind the first variable that has one. Those before it leave the queue.
    pub fn first_producer(code: &Code, heap: &mut Heap) -> Option<Goal> {
        loop {
            let Some((variable, rest)) = heap.unlink(FRONT.get(heap)) else {
                let (mut front, mut back) = (Cell::NIL, BACK.get(heap));
                heap.unlink(back)?;
                while let Some((variable, rest)) = heap.unlink(back) {
                    (front, back) = (heap.link(variable, front), rest);
                }
                FRONT.set(heap, front);
                BACK.set(heap, Cell::NIL);
                continue;
            };
            let variable = heap.deref(variable);
            if variable.is_ref()
                && let Some(producer) =
                    goal::producer(heap, variable.payload()).or_else(|| guesser(code, heap, variable))
            {
                return Some(producer);
            }
            FRONT.set(heap, rest);
        }
    }

    /// Sends the first variable to the back, as its producer is about to have its turn.
    pub fn rotate(heap: &mut Heap) {
        if let Some((variable, rest)) = heap.unlink(FRONT.get(heap)) {
            FRONT.set(heap, rest);
            Frontier::add(heap, heap.deref(variable).payload());
        }
    }

    /// Finds again the variables that had no producer when they left the queue. Returns whether any goal
    /// holds a visible variable at all.
    pub fn refill(heap: &mut Heap) -> bool {
        let terms: Vec<Cell> = goal::pending(heap).iter().filter_map(|goal| goal.term(heap)).collect();
        let all = heap.tuple(&terms);
        let mut visible = heap.variables(all);
        visible.retain(|variable| heap.is_visible(variable.payload()));
        visible.iter().for_each(|variable| Frontier::add(heap, variable.payload()));
        !visible.is_empty()
    }
}

/// The oldest goal whose next step would bind `variable`. One that carries it along as a result may never do so.
fn guesser(code: &Code, heap: &Heap, variable: Cell) -> Option<Goal> {
    let is_result = |goal: Goal, slot: Slot| goal.argument(heap, slot) == Some(variable);
    let carries =
        |&goal: &Goal| code.procedure(goal.procedure(heap)).results.iter().any(|slot| is_result(goal, slot));
    let recurs = |goal: &Goal| code.procedure(goal.procedure(heap)).predicate.is_recursive;
    heap.watchers(variable.payload()).map(Goal::unpack).filter(|goal| !(recurs(goal) && carries(goal))).last()
}
