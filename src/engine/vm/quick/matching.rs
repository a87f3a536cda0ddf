//! Taking terms apart, building them and unifying them.

use super::{Go, Registers};
use crate::engine::code::{Near, Part, Unpacked};
use crate::engine::store::{Cell, Place, tag};

/// A term in the heap's spare room.
#[derive(Clone, Copy)]
pub struct Built {
    term: Cell,
    end: usize,
    /// A bit for the tag of each argument.
    tags: u32,
}

impl Built {
    const UNMARKED: u32 = 1 << tag::LIST | 1 << tag::STRUCT;

    #[inline(always)]
    pub fn new(tag: u64, start: usize, length: usize) -> Built {
        Built { term: Cell::tagged(tag, start), end: start + length, tags: 0 }
    }

    #[inline(always)]
    pub fn put(&mut self, place: &Place, argument: Cell) {
        place.set(argument);
        self.tags |= 1 << argument.tag();
    }

    #[inline(always)]
    pub fn term(self) -> Cell {
        self.term.marked_ground(self.tags & (Built::UNMARKED | 1 << tag::REF | 1 << tag::VAR) == 0)
    }
}

impl Registers<'_> {
    /// For two dereferenced terms.
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        let (first, second) = if left.is_ref() { (left, right) } else { (right, left) };
        if first.is_ref() {
            let state = self.view().at(first.payload());
            if state.takes_at_once(first, second) {
                return self.bind(first, state, second).map(|()| true);
            }
        } else if !(first.is_compound() && second.is_compound()) {
            return (first.tag() != tag::BOXED).then_some(false);
        } else if self.view().functor(first) != self.view().functor(second) {
            return Some(false);
        }
        self.settled()?;
        self.heap.unify_distinct(first, second)
    }

    /// Unifies `part` with `cell`, which need not be dereferenced.
    #[inline(always)]
    pub fn unify_part(&mut self, part: Unpacked, cell: Cell) -> Option<bool> {
        let own = match part {
            Unpacked::Fresh(slot) => {
                self.set_slot(slot, cell);
                return Some(true);
            }
            Unpacked::Void => return Some(true),
            Unpacked::Slot(slot) => self.value(slot),
            Unpacked::Constant(value) => value,
        };
        self.unify(own, self.view().deref(cell))
    }

    #[inline(always)]
    fn read(&mut self, part: Unpacked, place: &Place, address: usize) -> Option<bool> {
        let cell = place.get();
        self.unify_part(part, if cell.is_unbound() { Cell::reference(address) } else { cell })
    }

    /// Gives up if the argument is the variable that the term is `meant_for`.
    #[inline(always)]
    fn write(
        &self,
        part: Unpacked,
        place: &Place,
        address: usize,
        built: &mut Built,
        meant_for: Cell,
    ) -> Option<()> {
        match part {
            Unpacked::Slot(slot) => {
                built.put(
                    place,
                    Some(self.view().enclosed(self.slot(slot))).filter(|&value| value != meant_for)?,
                );
            }
            Unpacked::Constant(value) => place.set(value),
            Unpacked::Void => built.put(place, Cell::VAR),
            Unpacked::Fresh(slot) => {
                built.put(place, Cell::VAR);
                self.set_slot(slot, Cell::reference(address));
            }
        }
        Some(())
    }

    /// A list cell, or a structure with `header`.
    #[inline(always)]
    pub fn build_pair(&self, header: Option<Cell>, args: [Unpacked; 2], meant_for: Cell) -> Option<Built> {
        let first = usize::from(header.is_some());
        let (start, places) = self.heap.spare(first + 2)?;
        let mut built = Built::new(if header.is_some() { tag::STRUCT } else { tag::LIST }, start, first + 2);
        header.into_iter().for_each(|header| places[0].set(header));
        self.write(args[0], &places[first], start + first, &mut built, meant_for)?;
        self.write(args[1], &places[first + 1], start + first + 1, &mut built, meant_for)?;
        Some(built)
    }

    #[inline(always)]
    pub fn build_struct(&self, header: Cell, args: &[Part], meant_for: Cell) -> Option<Built> {
        let (start, places) = self.heap.spare(1 + args.len())?;
        let mut built = Built::new(tag::STRUCT, start, 1 + args.len());
        places[0].set(header);
        for index in 0..args.len() {
            self.write(args[index].unpack(), &places[1 + index], start + 1 + index, &mut built, meant_for)?;
        }
        Some(built)
    }

    #[inline(always)]
    pub fn put(&mut self, slot: Near, built: Built) -> Option<Go> {
        let term = self.claim(built);
        self.assign(slot, term)
    }

    /// The state of an unbound variable, if an instruction that `reads` or not may simply bind it.
    #[inline(always)]
    fn free_state(&self, variable: Cell, reads: bool) -> Option<Cell> {
        let state = self.view().at(variable.payload());
        (state.is_plain_variable() || !reads && self.view().is_only_owed(state)).then_some(state)
    }

    #[inline(always)]
    fn bind_built(&mut self, variable: Cell, state: Cell, built: Built) -> Option<Go> {
        let term = if built.tags & Built::UNMARKED != 0 && state != Cell::LOOSE_VAR {
            // The marks that this leaves must not rest on a binding that is undone without the trail.
            if self.choices.untried.bound == 0 {
                self.heap.fit_for(variable, built.term)?
            } else {
                return None;
            }
        } else {
            built.term()
        };
        self.bind(variable, state, term)?;
        *self.heap.top = built.end;
        Some(Go::On)
    }

    #[inline(always)]
    pub fn get_pair(
        &mut self,
        slot: Near,
        reads: bool,
        header: Option<Cell>,
        args: [Unpacked; 2],
    ) -> Option<Go> {
        let term = self.value(slot);
        if term.is_ref() {
            let state = self.free_state(term, reads)?;
            return self.bind_built(term, state, self.build_pair(header, args, term)?);
        }
        let fits = match header {
            None => term.is_list(),
            Some(header) => term.is_struct() && self.view().at(term.payload()) == header,
        };
        if !fits {
            return Some(Go::Fail);
        }
        let first = term.payload() + usize::from(header.is_some());
        let places = self.view().run(first, 2)?;
        let unifies = self.read(args[0], &places[0], first)? && self.read(args[1], &places[1], first + 1)?;
        Some(Go::on_if(unifies))
    }

    #[inline(always)]
    pub fn get_struct(&mut self, slot: Near, reads: bool, header: Cell, args: &[Part]) -> Option<Go> {
        let term = self.value(slot);
        if term.is_ref() {
            let state = self.free_state(term, reads)?;
            return self.bind_built(term, state, self.build_struct(header, args, term)?);
        }
        if !term.is_struct() || self.view().at(term.payload()) != header {
            return Some(Go::Fail);
        }
        let first = term.payload() + 1;
        let places = self.view().run(first, args.len())?;
        for index in 0..args.len() {
            if !self.read(args[index].unpack(), &places[index], first + index)? {
                return Some(Go::Fail);
            }
        }
        Some(Go::On)
    }

    /// Claims what has been built, and returns it.
    #[inline(always)]
    pub fn claim(&mut self, built: Built) -> Cell {
        *self.heap.top = built.end;
        built.term()
    }
}
