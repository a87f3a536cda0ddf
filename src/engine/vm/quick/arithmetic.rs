//! Arithmetic on small integers, which keep their tags, and out of line on other operands.

use super::Registers;
use crate::engine::code::{Near, Outcomes, Part, Pc, Quick, Unpacked};
use crate::engine::store::arithmetic::Binary;
use crate::engine::store::{Cell, View, tag};
use crate::engine::vm::Frame;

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

    /// Runs `instruction` if it is arithmetic whose operands are boxed or still terms. Gives where it jumps, if it does.
    #[inline(always)]
    pub(super) fn compute_aside(&mut self, instruction: &Quick) -> Option<Option<Pc>> {
        instruction
            .is_arithmetic()
            .then(|| compute_aside(self.heap.view, self.heap.top, self.frame, instruction))?
    }
}

#[inline(never)]
fn compute_aside(view: View<'_>, top: &mut usize, frame: &Frame, instruction: &Quick) -> Option<Option<Pc>> {
    let evaluated = |term: Cell| if term.is_compound() { view.evaluate_small(term) } else { Some(term) };
    let value = |slot: Near| evaluated(view.deref(frame[usize::from(slot)].get()));
    let known = |part: Part| match part.unpack() {
        Unpacked::Slot(slot) => value(slot),
        Unpacked::Constant(term) => evaluated(term),
        Unpacked::Fresh(_) | Unpacked::Void => None,
    };
    let test = |outcomes: Outcomes, left: Cell, right: Cell, otherwise: Pc| {
        Some(if outcomes.accept(Some(view.compare_numbers(left, right)?)) { None } else { Some(otherwise) })
    };
    let give = |slot: Near, result: Cell| {
        frame[usize::from(slot)].set(result);
        Some(None)
    };
    let (slot, function, left, right) = match *instruction {
        Quick::Compare { outcomes, left, right, otherwise } => {
            return test(outcomes, value(left)?, value(right)?, otherwise);
        }
        Quick::CompareTo { outcomes, left, right, otherwise } => {
            return test(outcomes, value(left)?, right, otherwise);
        }
        Quick::Evaluate { slot, expression } => {
            return give(slot, known(expression).filter(|own| own.is_number())?);
        }
        Quick::Compute { slot, function, left, right } => (slot, function, known(left)?, known(right)?),
        Quick::Add { slot, left, right } | Quick::CompareSum { slot, left, right, negated: false, .. } => {
            (slot, Binary::Add, value(left)?, value(right)?)
        }
        Quick::Subtract { slot, left, right }
        | Quick::CompareSum { slot, left, right, negated: true, .. } => {
            (slot, Binary::Subtract, value(left)?, value(right)?)
        }
        // Adding 0 and subtracting it differ on -0.0.
        Quick::Increment { slot, from, by } if by != 0 => {
            (slot, Binary::Add, value(from)?, Cell::small_int(by.into())?)
        }
        _ => return None,
    };
    give(slot, view.compute(top, function, left, right)?)
}
