//! Calls and returns, the choice of clauses, and backtracking.

use super::{CUT_BARRIER, FAIL, Frame, Registers, frame_at};
use crate::engine::code::{
    Candidates, Gates, NEAR_SLOTS, Near, Part, Passing, Procedure, ProcedureId, Route, Supplied, frame,
};
use crate::engine::store::{Cell, Packed, View, tag};
use crate::engine::vm::Next;
use crate::engine::vm::next::Start;
use crate::engine::vm::stack::header;
use crate::term::{Functor, Symbol};

impl<'v> Registers<'v> {
    #[inline(always)]
    pub fn begin(&mut self, start: Next) -> Next {
        match start.unpack() {
            Start::Run(_) => start,
            Start::Call(id) => self.enter(id),
            Start::Select(id) => {
                self.follow(&self.code.procedure(id).index).map_or(start, |all| self.try_first(all))
            }
        }
    }

    /// Counts the call in the running frame, and goes to its first clause.
    #[inline(always)]
    fn enter(&mut self, id: ProcedureId) -> Next {
        let (callee, view) = (self.code.procedure(id), self.view());
        if *self.fuel <= 0
            || callee.gates.meet(self.watched) && may_wait(view, self.frame, callee, self.watched)
        {
            return Next::call(id);
        }
        let mut route = &callee.index;
        if let Route::Switch(switch) = route {
            let part = switch.part(view, self.value(switch.slot));
            if part.is_ref()
                && callee.gates.meet(Gates::SPIRAL_IF_UNBOUND)
                && may_spiral(view, self.frame, callee)
            {
                return Next::call(id);
            }
            route = switch.case(view, part);
        }
        *self.fuel -= 1;
        self.follow(route).map_or(Next::select(id), |all| self.try_first(all))
    }

    /// `None` where the index is still to be built.
    #[inline(always)]
    fn follow(&self, mut route: &Route) -> Option<Candidates> {
        loop {
            if let Route::To(candidates) = route {
                return Some(*candidates);
            }
            let Route::Switch(switch) = route else { return None };
            route = switch.case(self.view(), switch.part(self.view(), self.value(switch.slot)));
        }
    }

    #[inline(always)]
    fn try_first(&mut self, candidates: Candidates) -> Next {
        self.untried = candidates.others;
        Next::run(candidates.start)
    }

    #[inline(always)]
    pub fn select_again(&mut self, id: ProcedureId) -> Option<Next> {
        self.mark(CUT_BARRIER);
        self.follow(&self.code.procedure(id).index).map(|all| self.try_first(all))
    }

    /// Tries the clauses from the one at `start` on, whose arguments may be better known by now.
    #[inline(always)]
    pub fn retry(&mut self, id: ProcedureId, is_last: bool, start: Next) -> Option<Next> {
        self.mark(CUT_BARRIER);
        if is_last {
            *self.fuel -= 1;
            return Some(start);
        }
        let mut left = self.follow(&self.code.procedure(id).index)?;
        *self.fuel -= 1;
        while left.start < start.pc() && left.start != FAIL.pc() {
            left = self.code.alternatives[left.others as usize].candidates;
        }
        Some(self.try_first(left))
    }

    /// Gives the untried clauses their choice point.
    #[inline(always)]
    pub fn keep_untried(&mut self) {
        if self.untried != 0 {
            let others = std::mem::take(&mut self.untried);
            let alternative = &self.code.alternatives[others as usize];
            let resume = alternative.candidates.start - 1;
            self.choices.push(&mut self.heap, resume, others, *self.fp, alternative.frame as usize);
        }
    }

    #[inline(always)]
    pub fn fail(&mut self) -> Option<Next> {
        if self.untried == 0 {
            let choice = self.choices.pop(&mut self.heap)?;
            self.frame = frame_at(self.stack, choice.fp).expect("the stack has room after each frame");
            (*self.fp, self.untried) = (choice.fp, choice.others);
            if choice.others == 0 {
                return Some(Next::run(choice.resume));
            }
            self.set_slot(CUT_BARRIER, self.choices.height().pack());
        }
        *self.fuel -= 1;
        Some(self.try_first(self.code.alternatives[self.untried as usize].candidates))
    }

    /// Removes the clause's alternatives, unless the head itself bound one of the parts `supplied`.
    #[inline(always)]
    pub fn drop_excluded(&mut self, by_numbers: bool, supplied: &[Supplied]) {
        let barrier = usize::unpack(self.slot(CUT_BARRIER));
        let since = match self.choices.above(barrier) {
            [] if by_numbers || self.untried == 0 => return self.untried = 0,
            [] => self.heap.trail_top(),
            [own] => own.trail_top,
            // A goal that the head woke has left choice points of its own.
            _ => return,
        };
        let was_supplied = |Supplied { path, in_full }: &Supplied| {
            let argument = self.stack[*self.fp + frame::HEADER + path[0] as usize].get();
            let inner = |term: Cell, &index: &u32| {
                let (first, count) = term.is_compound().then(|| self.view().arguments(term))?;
                self.heap.value_as_of(
                    ((index as usize) < count).then(|| Cell::reference(first + index as usize))?,
                    since,
                )
            };
            let part = path[1..].iter().try_fold(self.heap.value_as_of(argument, since)?, inner);
            // A compound could hold variables that the head bound.
            part.filter(|part| !in_full || !part.is_compound())
        };
        if supplied.iter().all(|part| was_supplied(part).is_some()) {
            self.cut_to(CUT_BARRIER, 0);
        }
    }

    #[inline(always)]
    pub fn proceed(&mut self) -> Option<Next> {
        self.keep_untried();
        let (return_to, parent) = self.caller();
        (self.frame, *self.fp) = (frame_at(self.stack, parent)?, parent);
        Some(return_to)
    }

    #[inline(always)]
    fn caller(&self) -> (Next, usize) {
        (Next::run(self.frame[frame::RETURN].get().0 as u32), self.frame[frame::PARENT].get().0 as usize)
    }

    /// Where a frame can start, above the running one of `size`.
    #[inline(always)]
    fn above(&mut self, size: u32) -> Option<(usize, &'v Frame)> {
        self.keep_untried();
        let base = (*self.fp + size as usize).max(self.choices.protected());
        Some((base, frame_at(self.stack, base)?))
    }

    #[inline(always)]
    fn open(&mut self, (base, frame): (usize, &'v Frame), (return_to, parent): (Next, usize)) {
        let [return_to, parent, barrier] = header(return_to.pc(), parent, self.choices.height());
        frame[frame::RETURN].set(return_to);
        frame[frame::PARENT].set(parent);
        frame[frame::CUT_BARRIER].set(barrier);
        (*self.fp, self.frame) = (base, frame);
    }

    #[inline(always)]
    fn make_fresh(&mut self, fresh: Near) -> Option<()> {
        if fresh != 0 {
            let variable = self.heap.new_variable()?;
            self.set_slot(fresh, variable);
        }
        Some(())
    }

    #[inline(always)]
    pub fn call<const N: usize>(&mut self, call: &Passing<N>, return_to: Next) -> Option<Next> {
        let new = self.above(call.frame)?;
        self.make_fresh(call.fresh)?;
        for position in 0..N {
            new.1[frame::HEADER + position].set(self.slot(call.sources[position]));
        }
        self.open(new, (return_to, *self.fp));
        Some(self.enter(call.procedure))
    }

    #[inline(always)]
    pub fn last_call<const N: usize>(&mut self, call: &Passing<N>) -> Option<Next> {
        self.keep_untried();
        self.make_fresh(call.fresh)?;
        let own = self.frame;
        if self.choices.protected() > *self.fp {
            let new = self.above(call.frame)?;
            self.open(new, self.caller());
        } else {
            self.set_slot(CUT_BARRIER, self.choices.height().pack());
        }
        let args: [Cell; N] = std::array::from_fn(|position| own[usize::from(call.sources[position])].get());
        for (position, arg) in args.into_iter().enumerate() {
            self.frame[frame::HEADER + position].set(arg);
        }
        Some(self.enter(call.procedure))
    }

    #[inline(always)]
    fn pass(&mut self, args: &[Part], frame: &Frame, first: usize) -> Option<()> {
        for (&arg, place) in args.iter().zip(frame.get(first..first + args.len())?) {
            place.set(self.load(arg)?);
        }
        Some(())
    }

    #[inline(always)]
    pub fn any_call(&mut self, id: ProcedureId, size: u32, args: &[Part], return_to: Next) -> Option<Next> {
        let new = self.above(size)?;
        self.pass(args, new.1, frame::HEADER)?;
        self.open(new, (return_to, *self.fp));
        Some(self.enter(id))
    }

    #[inline(always)]
    pub fn any_last_call(&mut self, id: ProcedureId, size: u32, args: &[Part]) -> Option<Next> {
        let new = self.above(size)?;
        self.pass(args, new.1, frame::HEADER)?;
        self.replace_frame(new, args.len());
        Some(self.enter(id))
    }

    /// Makes a frame that has its arguments return where the running one would, in its place if that is free.
    #[inline(always)]
    fn replace_frame(&mut self, new: (usize, &'v Frame), arity: usize) {
        if self.choices.protected() > *self.fp {
            return self.open(new, self.caller());
        }
        // Counting in slots keeps the compiler from making vectors of so few.
        for slot in frame::HEADER as Near..(frame::HEADER + arity) as Near {
            self.set_slot(slot, new.1[usize::from(slot)].get());
        }
        self.set_slot(CUT_BARRIER, self.choices.height().pack());
    }

    /// Without a place to `return_to` it is a last call.
    #[inline(always)]
    pub fn meta_call(
        &mut self,
        closure: Near,
        extra: &[Part],
        size: u32,
        return_to: Option<Next>,
    ) -> Option<Next> {
        let (closure, view) = (self.value(closure), self.view());
        let own = match closure.tag() {
            tag::ATOM => Functor::new(Symbol::from_id(closure.payload() as u32), 0),
            _ => {
                closure.is_struct().then(|| view.functor(closure)).filter(|own| own.name != Symbol::COLON)?
            }
        };
        let (count, arity) = (own.arity as usize, own.arity as usize + extra.len());
        let id = self.code.named(Functor::new(own.name, arity))?;
        let new = self.above(size).filter(|_| self.code.procedure(id).frame < NEAR_SLOTS)?;
        for position in 0..count {
            new.1[frame::HEADER + position].set(view.value_at(closure.payload() + 1 + position));
        }
        self.pass(extra, new.1, frame::HEADER + count)?;
        match return_to {
            Some(return_to) => self.open(new, (return_to, *self.fp)),
            None => self.replace_frame(new, arity),
        }
        Some(self.enter(id))
    }
}

/// A first look at a call with one of the `watched` gates, as most read no stream and only consume.
#[inline(always)]
fn may_wait(view: View<'_>, frame: &Frame, callee: &Procedure, watched: Gates) -> bool {
    callee.gates.meet(Gates::READER.and(Gates::SPIRAL).and(Gates::SPIRAL_IF_UNBOUND).others())
        || watched.meet(Gates::READER) && callee.gates.meet(Gates::READER) && may_read(view, frame, callee)
        || callee.gates.meet(Gates::SPIRAL) && may_spiral(view, frame, callee)
}

#[inline(never)]
fn may_read(view: View<'_>, frame: &Frame, callee: &Procedure) -> bool {
    view.is_in_a_step()
        || callee.walked.iter().any(|slot| view.is_attributed(view.deref(frame[slot as usize].get())))
}

#[inline(never)]
fn may_spiral(view: View<'_>, frame: &Frame, callee: &Procedure) -> bool {
    // The frame of a procedure with more arguments is not all in hand.
    callee.frame > NEAR_SLOTS || callee.may_spiral(view, |slot| frame[slot % NEAR_SLOTS].get())
}
