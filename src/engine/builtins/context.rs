//! What a built-in may touch.

use std::cmp::Ordering;

use super::format::column_after;
use crate::engine::code::Helper;
pub use crate::engine::errors::{Attempt, Interrupt};
use crate::engine::machine::Machine;
use crate::engine::store::Cell;
use crate::syntax::Dialect;

pub type Context<'m> = Machine;

impl Context<'_> {
    pub(super) fn charge(&mut self, steps: usize) {
        self.clock.fuel -= steps as i64;
    }

    pub(super) fn dialect(&self) -> &Dialect {
        &self.code.program.dialect
    }

    pub(super) fn variable_name(&self, variable: u32) -> String {
        self.names.name(variable)
    }

    pub(super) fn is_looking_ahead(&self) -> bool {
        !self.run_aheads.is_empty()
    }

    pub(super) fn column(&self) -> usize {
        self.column
    }

    pub(super) fn print(&mut self, text: &str) {
        if !self.is_looking_ahead() {
            self.column = column_after(self.column, text);
            self.output.push_str(text);
            self.charge(text.len() / 64);
        }
    }

    pub(super) fn print_error(&mut self, text: &str) {
        if !self.is_looking_ahead() {
            self.error_output.push_str(text);
        }
    }

    /// The standard order, once the terms have been computed up to their first difference.
    pub(super) fn compare_terms(&self, left: Cell, right: Cell) -> Attempt<Ordering> {
        let difference = match left.is_compound() && right.is_compound() {
            true => self.heap.first_difference(left, right),
            false => Some((left, right)).filter(|_| !self.heap.same_root(left, right)),
        };
        let Some((one, other)) = difference else { return Ok(Ordering::Equal) };
        match self.inspect(one).and(self.inspect(other)) {
            Err(Interrupt::Step(producer)) if !self.heap.cyclic => {
                Err(Interrupt::Help { helper: Helper::Agree, args: [left, right], producer })
            }
            inspected => inspected.map(|_| self.heap.compare_roots(one, other)),
        }
    }

    /// The variables of `term` as a list: all of them, or only those that a pending goal produces.
    pub(super) fn variable_list(&mut self, term: Cell, only_lazy: bool) -> Cell {
        if only_lazy && self.agenda.first == Cell::NIL {
            return Cell::NIL;
        }
        let mut variables = self.heap.variables(term);
        variables.retain(|&variable| !only_lazy || self.producer_of(variable).is_some());
        self.heap.list(&variables, Cell::NIL)
    }

    /// The number of list cells that `list` starts with, and what follows them. That is itself a list
    /// cell if the list is cyclic.
    pub(super) fn skip_list(&mut self, list: Cell) -> Attempt<(usize, Cell)> {
        let (mut length, mut rest, mut checkpoint) = (0_usize, self.heap.deref(list), Cell::NIL);
        while rest.is_list() && !rest.is_same(checkpoint) {
            checkpoint = if length.is_power_of_two() { rest } else { checkpoint };
            (length, rest) = (length + 1, self.heap.value_at(rest.payload() + 1));
        }
        self.charge(length / 64);
        match self.inspect(rest) {
            Err(Interrupt::Step(producer)) => {
                Err(Interrupt::Help { helper: Helper::ForceSpine, args: [rest; 2], producer })
            }
            _ => Ok((length, rest)),
        }
    }

    /// Refuses an allocation beyond the memory limit, and hastens the next housekeeping after a large one.
    pub(super) fn afford(&mut self, bytes: usize) -> Attempt<()> {
        if bytes > 4096 && bytes.saturating_add(self.memory_in_use()) > self.limits.memory_bytes {
            return Err(Interrupt::Limit(self.memory_limit_message().into()));
        }
        self.charge(bytes / 128);
        Ok(())
    }
}
