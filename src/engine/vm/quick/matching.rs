//! Taking terms apart, building them and unifying them.

use super::{Go, Registers};
use crate::engine::code::{Near, Part, Unpacked};
use crate::engine::store::{Cell, Place, Unbound, tag};

/// A term in the heap's spare room.
#[derive(Clone, Copy)]
pub struct Built {
    term: Cell,
    end: usize,
    /// A bit for the tag of each argument.
    tags: u32,
}

impl Built {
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
        self.term.marked_ground(self.tags & Cell::OPEN_TAGS == 0)
    }
}

impl Registers<'_> {
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> Option<bool> {
        let view = self.view();
        let (Unbound { variable, state }, value) = match (view.resolve(left), view.resolve(right)) {
            (Ok(left), Ok(right)) => return self.unify_values(left, right),
            (Err(unbound), Ok(value)) | (Ok(value), Err(unbound)) => (unbound, value),
            (Err(one), Err(other)) if one.variable == other.variable => return Some(true),
            (Err(one), Err(other)) if one.variable.0 < other.variable.0 => (other, one.variable),
            (Err(one), Err(other)) => (one, other.variable),
        };
        if state == Cell::LOOSE_VAR || state == Cell::VAR && !self.heap.may_hold_variables(value) {
            self.bind(variable, state, value)?;
            return Some(true);
        }
        self.settled()?;
        self.heap.unify_distinct(variable, value)
    }

    #[inline(always)]
    fn unify_values(&mut self, left: Cell, right: Cell) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        if !(left.is_compound() && right.is_compound()) {
            return (left.tag() != tag::BOXED).then_some(false);
        }
        if self.settled().is_none() {
            return self.view().unify_at_a_glance(left, right);
        }
        self.heap.unify_distinct(left, right)
    }

    /// A new variable only takes the place of `cell`.
    #[inline(always)]
    pub fn unify_part(&mut self, part: Unpacked, cell: Cell) -> Option<bool> {
        let own = match part {
            Unpacked::Fresh(slot) => {
                self.set_slot(slot, cell);
                return Some(true);
            }
            Unpacked::Void => return Some(true),
            Unpacked::Slot(slot) => self.slot(slot),
            Unpacked::Constant(value) => value,
        };
        self.unify(own, cell)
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
            Unpacked::Slot(slot) => match self.view().resolve(self.slot(slot)) {
                Ok(value) => built.put(place, value),
                Err(unbound) if unbound.variable == meant_for => return None,
                Err(unbound) => built.put(place, self.view().enclose(unbound)),
            },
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
    pub(super) fn build_pair(
        &self,
        header: Option<Cell>,
        args: [impl Into<Unpacked> + Copy; 2],
        meant_for: Cell,
    ) -> Option<Built> {
        let first = usize::from(header.is_some());
        let (start, places) = self.heap.spare(first + 2)?;
        let mut built = Built::new(if header.is_some() { tag::STRUCT } else { tag::LIST }, start, first + 2);
        header.into_iter().for_each(|header| places[0].set(header));
        self.write(args[0].into(), &places[first], start + first, &mut built, meant_for)?;
        self.write(args[1].into(), &places[first + 1], start + first + 1, &mut built, meant_for)?;
        Some(built)
    }

    #[inline(always)]
    pub(super) fn build_struct(&self, header: Cell, args: &[Part], meant_for: Cell) -> Option<Built> {
        let (start, places) = self.heap.spare(1 + args.len())?;
        let mut built = Built::new(tag::STRUCT, start, 1 + args.len());
        places[0].set(header);
        for index in 0..args.len() {
            self.write(args[index].unpack(), &places[1 + index], start + 1 + index, &mut built, meant_for)?;
        }
        Some(built)
    }

    #[inline(always)]
    pub(super) fn put(&mut self, slot: Near, built: Built) -> Option<Go> {
        let term = self.claim(built);
        self.assign(slot, term)
    }

    /// `None` unless an instruction that `reads` or not may simply bind it.
    #[inline(always)]
    fn free(&self, Unbound { variable, state }: Unbound, reads: bool) -> Option<Cell> {
        (state.is_plain_variable() || self.has_streams && !reads && self.view().is_only_owed(state))
            .then_some(variable)
    }

    #[inline(always)]
    fn bind_built(&mut self, Unbound { variable, state }: Unbound, built: Built) -> Option<Go> {
        let term = if state != Cell::LOOSE_VAR && self.heap.has_open_compound(built.tags) {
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
    pub(super) fn get_pair(
        &mut self,
        slot: Near,
        reads: bool,
        header: Option<Cell>,
        args: [impl Into<Unpacked> + Copy; 2],
    ) -> Option<Go> {
        let term = match self.view().resolve(self.slot(slot)) {
            Ok(term) => term,
            Err(unbound) => {
                return self.bind_built(unbound, self.build_pair(header, args, self.free(unbound, reads)?)?);
            }
        };
        let fits = match header {
            None => term.is_list(),
            Some(header) => term.is_struct() && self.view().at(term.payload()) == header,
        };
        if !fits {
            return Some(Go::Fail);
        }
        let first = term.payload() + usize::from(header.is_some());
        let places = self.view().run(first, 2)?;
        let unifies = self.read(args[0].into(), &places[0], first)?
            && self.read(args[1].into(), &places[1], first + 1)?;
        Some(Go::on_if(unifies))
    }

    /// The plain case of `ExtendList`: it binds a variable, and `head` needs no occurs check.
    #[inline(always)]
    pub(super) fn extend(&mut self, slot: Near, head: Cell, tail: Near) -> Option<()> {
        let Unbound { variable, state } = self.view().resolve(self.slot(slot)).err()?;
        (!self.heap.may_hold_variables(head) && state.is_plain_variable()).then_some(())?;
        let (start, places) = self.heap.spare(2)?;
        places[0].set(head);
        places[1].set(Cell::VAR);
        self.bind(variable, state, Cell::tagged(tag::LIST, start))?;
        self.set_slot(tail, Cell::reference(start + 1));
        *self.heap.top = start + 2;
        Some(())
    }

    #[inline(always)]
    pub(super) fn get_struct(&mut self, slot: Near, reads: bool, header: Cell, args: &[Part]) -> Option<Go> {
        let term = match self.view().resolve(self.slot(slot)) {
            Ok(term) => term,
            Err(unbound) => {
                return self
                    .bind_built(unbound, self.build_struct(header, args, self.free(unbound, reads)?)?);
            }
        };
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
    pub(super) fn claim(&mut self, built: Built) -> Cell {
        *self.heap.top = built.end;
        built.term()
    }
}
