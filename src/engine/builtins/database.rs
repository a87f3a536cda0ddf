//! The built-ins on the database and global variables.

use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::program::builtin::Database;

impl Context<'_> {
    pub(super) fn database(&mut self, builtin: Database, _args: &[Cell]) -> Attempt<bool> {
        match builtin {}
    }
}
