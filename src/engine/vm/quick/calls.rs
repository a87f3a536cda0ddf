//! Calls and returns.

use super::{CUT_BARRIER, Go, Registers};
use crate::engine::code::{NEAR_SLOTS, Near, Part, Passing, Pc, Routine, Site, frame};
use crate::engine::store::{Packed, tag};
use crate::engine::vm::Frame;
use crate::engine::vm::stack::header;
use crate::term::{Functor, Symbol};

impl<'v> Registers<'v> {
    #[inline(always)]
    pub(super) fn proceed(&mut self) -> Option<Go> {
        self.settled()?;
        Some(Go::To(self.leave()))
    }

    /// Returns from the running frame, to the place that this gives.
    #[inline(always)]
    pub fn leave(&mut self) -> Pc {
        let (return_to, parent) = self.caller();
        *self.fp = parent;
        self.take_up_frame();
        return_to
    }

    /// Whether no choice point needs the running frame.
    #[inline(always)]
    pub fn is_free(&self) -> bool {
        self.choices.protected() <= *self.fp
    }

    /// Starts a routine's frame above the running one of `size`, and one that returns to it. Gives the former.
    #[inline(always)]
    pub fn open_through(
        &mut self,
        routine: Routine,
        size: usize,
        return_to: Pc,
    ) -> Option<(usize, &'v Frame)> {
        let base = (*self.fp + size).max(self.choices.protected());
        let (inner, outer) = (self.frame_at(base + Routine::FRAME)?, self.frame_at(base)?);
        self.open((base, outer), (return_to, *self.fp));
        self.open((base + Routine::FRAME, inner), (routine.pc(), base));
        Some((base, outer))
    }

    #[inline(always)]
    pub fn caller(&self) -> (Pc, usize) {
        (self.frame[frame::RETURN].get().0 as Pc, self.frame[frame::PARENT].get().0 as usize)
    }

    /// Where a frame can start, above the running one of `size`.
    #[inline(always)]
    fn above(&self, size: u16) -> Option<(usize, &'v Frame)> {
        self.settled()?;
        let base = (*self.fp + usize::from(size)).max(self.choices.protected());
        Some((base, self.frame_at(base)?))
    }

    #[inline(always)]
    fn open(&mut self, (base, frame): (usize, &'v Frame), (return_to, parent): (Pc, usize)) {
        let [return_to, parent, barrier] = header(return_to, parent, self.choices.height());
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
    pub(super) fn call<const N: usize>(&mut self, site: Site, passing: &Passing<N>) -> Option<Go> {
        let (own, new) = (self.frame, self.above(site.frame)?);
        self.make_fresh(passing.fresh)?;
        self.open(new, (site.return_to, *self.fp));
        for position in 0..N {
            new.1[frame::HEADER + position].set(own[usize::from(passing.sources[position])].get());
        }
        Some(Go::Enter(site.procedure))
    }

    #[inline(always)]
    pub(super) fn last_call<const N: usize>(&mut self, site: Site, passing: &Passing<N>) -> Option<Go> {
        self.settled()?;
        self.make_fresh(passing.fresh)?;
        let own = self.frame;
        if !self.is_free() {
            self.open(self.above(site.frame)?, self.caller());
        } else {
            self.set_slot(CUT_BARRIER, self.choices.height().pack());
        }
        let args = passing.sources.map(|source| own[usize::from(source)].get());
        for (position, arg) in args.into_iter().enumerate() {
            self.frame[frame::HEADER + position].set(arg);
        }
        Some(Go::Enter(site.procedure))
    }

    #[inline(always)]
    fn pass(&mut self, args: &[Part], frame: &Frame, first: usize) -> Option<()> {
        for (&arg, place) in args.iter().zip(frame.get(first..first + args.len())?) {
            place.set(self.load(arg)?);
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn any_call(&mut self, site: Site, args: &[Part]) -> Option<Go> {
        let new = self.above(site.frame)?;
        self.pass(args, new.1, frame::HEADER)?;
        self.open(new, (site.return_to, *self.fp));
        Some(Go::Enter(site.procedure))
    }

    #[inline(always)]
    pub(super) fn any_last_call(&mut self, site: Site, args: &[Part]) -> Option<Go> {
        let new = self.above(site.frame)?;
        self.pass(args, new.1, frame::HEADER)?;
        self.replace_frame(new, args.len());
        Some(Go::Enter(site.procedure))
    }

    /// Makes a frame that has its arguments return where the running one would, in its place if that is free.
    #[inline(always)]
    fn replace_frame(&mut self, new: (usize, &'v Frame), arity: usize) {
        if !self.is_free() {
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
    pub(super) fn meta_call(
        &mut self,
        closure: Near,
        extra: &[Part],
        size: u16,
        return_to: Option<Pc>,
    ) -> Option<Go> {
        std::hint::cold_path();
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
        Some(Go::Enter(id))
    }
}
