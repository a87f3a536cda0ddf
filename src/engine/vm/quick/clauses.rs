//! The choice of clauses, backtracking and cuts.

use std::hint::cold_path;

use super::{CUT_BARRIER, Go, Registers};
use crate::engine::code::{Candidates, Gates, Near, Pc, Procedure, ProcedureId, Route, Supplied, frame};
use crate::engine::store::{Cell, Packed, View};
use crate::engine::vm::{Frame, Next};

impl Registers<'_> {
    /// Counts the call in the running frame, and gives the start of its first clause, or what keeps it from that.
    #[inline(always)]
    pub fn enter(&mut self, id: ProcedureId) -> Result<Pc, Next> {
        let (callee, view) = (self.code.procedure(id), self.view());
        if *self.fuel <= 0 || callee.gates.meet(self.watched) && may_wait(view, self.frame, callee) {
            cold_path();
            return Err(Next::call(id));
        }
        let mut route = &callee.index;
        if let Route::Switch(switch) = route {
            route = match view.resolve(self.slot(switch.slot)) {
                Ok(argument) => switch.case_of_value(view, argument),
                Err(_) => &switch.unbound,
            };
        }
        *self.fuel -= 1;
        let all = self.follow(route).ok_or(Next::select(id))?;
        Ok(self.try_first(all))
    }

    /// `None` where the index is still to be built.
    #[inline(always)]
    fn follow(&self, route: &Route) -> Option<Candidates> {
        if let Route::To(candidates) = route {
            return Some(*candidates);
        }
        cold_path();
        follow_switches(self.view(), self.frame, route).copied()
    }

    #[inline(always)]
    fn try_first(&mut self, candidates: Candidates) -> Pc {
        self.choices.untried.others = candidates.others;
        candidates.start
    }

    #[inline(always)]
    pub fn select(&mut self, id: ProcedureId) -> Option<Pc> {
        let mut route = &self.code.procedure(id).index;
        if let Route::Switch(switch) = route {
            route = switch.case(self.view(), self.value(switch.slot));
        }
        let all = self.follow(route)?;
        Some(self.try_first(all))
    }

    /// Tries the clauses from the one at `start` on, whose arguments may be better known by now.
    #[inline(always)]
    pub(super) fn retry(&mut self, id: ProcedureId, is_last: bool, start: Pc) -> Option<Go> {
        self.mark(CUT_BARRIER)?;
        if is_last {
            *self.fuel -= 1;
            return Some(Go::On);
        }
        let mut left = self.follow(&self.code.procedure(id).index)?;
        *self.fuel -= 1;
        while left.start < start && left.start != Candidates::NONE.start {
            cold_path();
            left = self.code.alternatives[left.others as usize].candidates;
        }
        Some(Go::To(self.try_first(left)))
    }

    /// `None` while there are untried clauses without a choice point.
    #[inline(always)]
    pub fn settled(&self) -> Option<()> {
        (self.choices.untried.others == 0).then_some(())
    }

    /// Gives the untried clauses their choice point, and says whether there were any.
    #[inline(always)]
    pub fn keep_untried(&mut self) -> bool {
        let untried = self.choices.untried;
        if untried.others == 0 {
            return false;
        }
        self.forget_untried();
        let alternative = &self.code.alternatives[untried.others as usize];
        let (resume, size) = (alternative.candidates.start - 1, alternative.frame as usize);
        let heap_top = if untried.bound == 0 { *self.heap.top } else { untried.heap_top };
        self.choices.push_clauses(&mut self.heap, resume, untried.others, heap_top, *self.fp, size);
        if untried.bound != 0 {
            self.heap.trail(untried.bound, untried.state);
        }
        true
    }

    #[inline(always)]
    fn forget_untried(&mut self) {
        (self.choices.untried.others, self.choices.untried.bound) = (0, 0);
    }

    /// Binds a variable in the `state`, where the untried clauses can do without a choice point.
    #[inline(always)]
    pub fn bind(&mut self, variable: Cell, state: Cell, value: Cell) -> Option<()> {
        let untried = &mut self.choices.untried;
        if untried.others != 0 {
            if untried.bound == 0 {
                (untried.bound, untried.state, untried.heap_top) =
                    (variable.payload(), state, *self.heap.top);
            } else if variable.payload() < untried.heap_top {
                return None;
            }
        }
        self.heap.set(variable.payload(), value);
        Some(())
    }

    /// Where to go on, if there is an alternative.
    #[inline(always)]
    pub fn fail(&mut self) -> Option<Pc> {
        let untried = &mut self.choices.untried;
        let mut others = untried.others;
        if others == 0 {
            let (alternatives, newest) = (&self.code.alternatives, self.choices.points.last_mut()?);
            let (resume, first) = (newest.resume, alternatives[newest.others as usize].candidates);
            (*self.fp, others) = (newest.fp, newest.others);
            self.heap.undo(newest.heap_top, newest.trail_top);
            // With several clauses still to go, the choice point would most likely be made again.
            if first.others != 0 {
                newest.move_on(alternatives[first.others as usize].candidates.start - 1, first.others);
                self.take_up_frame();
                self.set_slot(CUT_BARRIER, (self.choices.height() - 1).pack());
                *self.fuel -= 1;
                return Some(first.start);
            }
            self.choices.drop_newest(&mut self.heap);
            self.take_up_frame();
            if others == 0 {
                return Some(resume);
            }
            self.set_slot(CUT_BARRIER, self.choices.height().pack());
        } else if untried.bound != 0 {
            self.heap.restore(std::mem::take(&mut untried.bound), untried.state);
            *self.heap.top = untried.heap_top;
        }
        *self.fuel -= 1;
        Some(self.try_first(self.code.alternatives[others as usize].candidates))
    }

    /// While there are untried clauses no other mark has been set, so the cut is theirs.
    #[inline(always)]
    pub(super) fn cut_to(&mut self, mark: Near, keep: u32) -> Go {
        self.forget_untried();
        let height = usize::unpack(self.slot(mark)) + keep as usize;
        self.choices.cut_to(&mut self.heap, height);
        Go::On
    }

    /// Removes the clause's alternatives, unless the head itself bound one of the parts `supplied`.
    #[inline(always)]
    pub(super) fn drop_excluded(&mut self, by_numbers: bool, supplied: &[Supplied]) -> Go {
        let untried = self.choices.untried;
        let untrailed = [(untried.bound, untried.state)];
        let changes = match self.choices.above(usize::unpack(self.slot(CUT_BARRIER))) {
            [] if untried.others == 0 || by_numbers && untried.bound == 0 => {
                return self.cut_to(CUT_BARRIER, 0);
            }
            [] => &untrailed,
            [own] => self.heap.changes(own.trail_top),
            // A goal that the head woke has left choice points of its own.
            _ => return Go::On,
        };
        if were_supplied(self.view(), self.frame, supplied, changes) {
            self.cut_to(CUT_BARRIER, 0)
        } else {
            Go::On
        }
    }
}

#[inline(never)]
fn follow_switches<'r>(view: View<'_>, frame: &Frame, mut route: &'r Route) -> Option<&'r Candidates> {
    let value = |slot: Near| view.deref(frame[usize::from(slot)].get());
    loop {
        route = match route {
            Route::To(candidates) => return Some(candidates),
            Route::Switch(switch) => switch.case(view, value(switch.slot)),
            Route::Within(switch) => switch.case(view, switch.part(view, value(switch.slot))),
            _ => return None,
        };
    }
}

#[inline(never)]
fn were_supplied(view: View<'_>, frame: &Frame, supplied: &[Supplied], changes: &[(usize, Cell)]) -> bool {
    let old_value = |mut cell: Cell| {
        while cell.is_ref() {
            let is_its_binding =
                |&(address, earlier): &(usize, Cell)| address == cell.payload() && earlier.is_unbound();
            let is_new = changes.iter().any(is_its_binding);
            cell = Some(view.at(cell.payload())).filter(|value| !value.is_unbound() && !is_new)?;
        }
        Some(cell)
    };
    let inner = |term: Cell, &index: &u32| {
        let (first, count) = term.is_compound().then(|| view.arguments(term))?;
        old_value(((index as usize) < count).then(|| Cell::reference(first + index as usize))?)
    };
    supplied.iter().all(|Supplied { path, in_full }| {
        let argument = frame.get(frame::HEADER + path[0] as usize).and_then(|slot| old_value(slot.get()));
        let part = argument.and_then(|argument| path[1..].iter().try_fold(argument, inner));
        // A compound could hold variables that the head bound.
        part.is_some_and(|part| !in_full || !part.is_compound())
    })
}

/// A first look at a call that has a gate, as most read no stream.
#[inline(always)]
fn may_wait(view: View<'_>, frame: &Frame, callee: &Procedure) -> bool {
    callee.gates.meet(Gates::READER.others()) || may_read(view, frame, callee)
}

#[inline(never)]
fn may_read(view: View<'_>, frame: &Frame, callee: &Procedure) -> bool {
    view.is_in_a_step()
        || callee.walked.iter().any(|slot| view.is_attributed(view.deref(frame[slot as usize].get())))
}
