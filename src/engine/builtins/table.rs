//! The built-ins on the tables of tabled predicates.

use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::program::builtin::Table;

impl Context<'_> {
    pub(super) fn table(&mut self, builtin: Table, _args: &[Cell]) -> Attempt<bool> {
        match builtin {}
    }
}
