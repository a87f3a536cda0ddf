//! The built-ins on random numbers, clocks and the state of the system.

use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::program::builtin::System;

impl Context<'_> {
    pub(super) fn system(&mut self, builtin: System, _args: &[Cell]) -> Attempt<bool> {
        match builtin {}
    }
}
