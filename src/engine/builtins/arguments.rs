//! Reading the arguments of a built-in, with the standard errors for wrong ones.

use super::{Attempt, Context, Interrupt};
use crate::engine::store::{Blob, Cell, tag};
use crate::program::Builtin;
use crate::term::Symbol;

impl Context<'_> {
    pub(super) fn domain_error(&mut self, domain: &str, culprit: Cell) -> Interrupt {
        self.error("domain_error", &[domain], Some(culprit))
    }

    /// `error(kind(args...), _)`.
    pub(super) fn raise(&mut self, kind: &str, args: &[Cell]) -> Interrupt {
        let ball = [self.heap.named(kind, args), self.heap.new_variable()];
        Interrupt::Throw(self.heap.apply(Symbol::ERROR, &ball))
    }

    pub(super) fn integer(&mut self, term: Cell) -> Attempt<Cell> {
        match self.require(term)? {
            term if self.has_type(Builtin::Integer, term) => Ok(term),
            term => Err(self.type_error("integer", term)),
        }
    }

    /// For a dereferenced result, which is not demanded.
    pub(super) fn integer_if_bound(&mut self, term: Cell) -> Attempt<()> {
        if term.is_ref() || term.is_int() { Ok(()) } else { self.integer(term).map(drop) }
    }

    pub(super) fn small_integer(&mut self, term: Cell) -> Attempt<i64> {
        match self.integer(term)? {
            term if term.is_int() => Ok(term.int()),
            _ => Err(self.error("representation_error", &["int64_t"], None)),
        }
    }

    /// An integer that is not negative. One beyond any count comes out as `usize::MAX`.
    pub(super) fn natural(&mut self, term: Cell) -> Attempt<usize> {
        match self.integer(term)? {
            term if term.is_int() && term.int() >= 0 => Ok(term.payload()),
            term if !term.is_int() && self.heap.blob(term).0 == Blob::Positive => Ok(usize::MAX),
            term => Err(self.domain_error("not_less_than_zero", term)),
        }
    }

    pub(super) fn size(&mut self, term: Cell) -> Attempt<usize> {
        match self.natural(term)? {
            usize::MAX => Err(self.error("representation_error", &["size_t"], None)),
            size => Ok(size),
        }
    }

    pub(super) fn atom_name(&mut self, term: Cell) -> Attempt<&'static str> {
        Ok(self.atom(term)?.symbol().name())
    }

    pub(super) fn atom(&mut self, term: Cell) -> Attempt<Cell> {
        match self.require(term)? {
            term if term.tag() == tag::ATOM => Ok(term),
            term => Err(self.type_error("atom", term)),
        }
    }

    pub(super) fn compound(&mut self, term: Cell) -> Attempt<Cell> {
        match self.require(term)? {
            term if term.is_compound() => Ok(term),
            term => Err(self.type_error("compound", term)),
        }
    }
}
