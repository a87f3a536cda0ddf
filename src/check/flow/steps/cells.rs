//! What the streams of a query are made of. One table serves them all.

use crate::check::flow::system::Sort;
use crate::term::{Functor, Symbol};

#[derive(Default)]
pub struct StreamCells {
    /// Each constructor, with the sorts of its arguments.
    known: Vec<(Functor, Vec<Sort>)>,
    /// Some stream may go on as any ground term.
    is_open: bool,
    /// The streams come from outside, and are taken to be made of whatever is looked for in them.
    pub is_assumed: bool,
    was_consulted: bool,
    /// Something was worked out from the table before it had all of its entries.
    is_stale: bool,
}

impl StreamCells {
    /// Whether the table has stayed the same since the last call.
    pub fn settle(&mut self) -> bool {
        self.was_consulted = false;
        !std::mem::take(&mut self.is_stale)
    }

    /// Notes a cell, and returns the sorts that its arguments have in all cells like it.
    pub fn note(&mut self, functor: Functor, sorts: Vec<Sort>) -> Vec<Sort> {
        let Some((_, known)) = self.known.iter_mut().find(|cell| cell.0 == functor) else {
            self.is_stale |= self.was_consulted;
            self.known.push((functor, sorts.clone()));
            return sorts;
        };
        for (known, sort) in known.iter_mut().zip(sorts).filter(|(known, sort)| *sort > **known) {
            (*known, self.is_stale) = (sort, true);
        }
        known.clone()
    }

    /// Takes a cell that is looked for to go on in its last argument, unless more is known of it.
    pub fn expect(&mut self, functor: Option<Functor>) {
        if let Some(functor) =
            functor.filter(|&new| new.arity > 0 && self.known.iter().all(|cell| cell.0 != new))
        {
            let element = if self.is_assumed { Sort::Ground } else { Sort::Integer };
            let sorts =
                (1..=functor.arity).map(|place| if place == functor.arity { Sort::Stream } else { element });
            self.note(functor, sorts.collect());
        }
    }

    pub fn note_any_term(&mut self) {
        self.is_stale |= self.was_consulted && !self.is_open;
        self.is_open = true;
    }

    /// The sorts of the arguments, if a stream can have this cell. `functor` is `None` for a number or a string.
    pub fn arguments(&mut self, functor: Option<Functor>) -> Option<Vec<Sort>> {
        if self.is_assumed {
            self.expect(functor);
        }
        self.was_consulted = true;
        let arity = functor.map_or(0, |functor| functor.arity as usize);
        let least = if self.is_open { Sort::Ground } else { Sort::Integer };
        match self.known.iter().find(|cell| Some(cell.0) == functor) {
            Some((_, sorts)) => Some(sorts.iter().map(|&sort| sort.max(least)).collect()),
            None => self.is_open.then(|| vec![Sort::Ground; arity]),
        }
    }

    /// Whether a cell that is none of `refused` others must be the one that is left.
    pub fn is_last(&self, refused: usize) -> bool {
        !self.is_open && self.known.len() <= refused + 1
    }

    pub fn are_lists(&mut self) -> bool {
        self.arguments(Some(Functor::new(Symbol::CONS, 2))).is_some() && self.is_last(0)
    }

    pub fn may_end(&mut self) -> bool {
        self.was_consulted = true;
        self.is_open || self.known.iter().any(|(_, sorts)| !sorts.contains(&Sort::Stream))
    }
}
