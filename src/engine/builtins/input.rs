//! The built-ins on input and files.

use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::program::builtin::Input;

impl Context<'_> {
    pub(super) fn input(&mut self, builtin: Input, _args: &[Cell]) -> Attempt<bool> {
        match builtin {}
    }
}
