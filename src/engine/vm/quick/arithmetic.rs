//! Arithmetic on small integers, which keep their tags.

use super::Registers;
use crate::engine::code::{Near, Outcomes, Part};
use crate::engine::store::{Cell, tag};

impl Registers<'_> {
    #[inline(always)]
    pub fn integer(&self, slot: Near) -> Option<Cell> {
        let cell = self.slot(slot);
        if cell.is_int() { Some(cell) } else { Some(self.view().deref(cell)).filter(|value| value.is_int()) }
    }

    #[inline(always)]
    pub fn integer_part(&self, part: Part) -> Option<Cell> {
        self.known(part).filter(|value| value.is_int())
    }

    /// A sum or a difference, which overflows just when the cell does.
    #[inline(always)]
    pub fn combine(
        &self,
        left: Near,
        right: Near,
        function: impl Fn(i64, i64) -> Option<i64>,
    ) -> Option<Cell> {
        let (left, right) = (self.integer(left)?, self.integer(right)?);
        function(left.0 as i64, (right.0 - tag::INT) as i64).map(|result| Cell(result as u64))
    }

    #[inline(always)]
    pub fn compare(&self, outcomes: Outcomes, left: Near, right: Cell) -> Option<bool> {
        Some(outcomes.accept_integers(self.integer(left)?.0 as i64, right.0 as i64))
    }
}
