//! The operators and the flags that the engine itself heeds.

use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::syntax::Dialect;
use crate::term::{Functor, Symbol};

impl Context<'_> {
    /// `change` says whether it could be made.
    fn change_dialect(&mut self, change: impl FnOnce(&mut Dialect) -> bool) -> Attempt<bool> {
        let before = self.world()?.dialect.clone();
        let is_done = change(&mut self.world()?.dialect);
        self.noted(move |world| world.dialect = before);
        Ok(is_done)
    }

    pub(super) fn define_operator(&mut self, priority: Cell, kind: Cell, name: Cell) -> Attempt<bool> {
        let (priority, kind, name) =
            (self.small_integer(priority)?, self.atom_name(kind)?, self.atom(name)?.symbol());
        self.change_dialect(|dialect| dialect.operators.define(priority, kind, name).is_ok())
    }

    pub(super) fn set_double_quotes(&mut self, value: Cell) -> Attempt<bool> {
        let quotes = self.atom_name(value)?.parse();
        self.change_dialect(|dialect| quotes.map(|quotes| dialect.double_quotes = quotes).is_ok())
    }

    /// Whether the flag `unknown` lets a call of the undefined `functor` fail. A missing feature never does.
    pub(super) fn may_fail_unknown(&mut self, functor: Functor) -> bool {
        let flag = self.effects.world.as_ref().and_then(|world| world.database.flag("unknown"));
        let value = flag.filter(|_| !super::call::is_missing_feature(functor)).map(Symbol::name);
        if value == Some("warning") {
            self.print_error(&format!("warning: unknown predicate {functor}\n"));
        }
        matches!(value, Some("fail" | "warning"))
    }
}
