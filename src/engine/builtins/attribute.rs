//! The built-ins on attributed variables, and on terms that are changed in place.

use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::program::builtin::Attribute;

impl Context<'_> {
    pub(super) fn attribute(&mut self, builtin: Attribute, _args: &[Cell]) -> Attempt<bool> {
        match builtin {}
    }
}
