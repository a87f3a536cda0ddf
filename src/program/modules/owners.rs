//! Whose predicate a linked name stands for. A name may change whenever more is linked, and the database follows.

use crate::program::{Owned, Program};
use crate::term::{Functor, Symbol, Term};

impl Program {
    pub fn owner_of(&self, linked: Functor) -> Owned {
        let plain = || self.plain_owners.get(&linked).copied().unwrap_or(Symbol::USER);
        (linked.name.owner().map_or_else(plain, |(module, _)| module), linked.as_written())
    }

    /// The inverse of [`Program::owner_of`].
    pub fn functor_of(&self, (module, written): Owned) -> Functor {
        let is_plain = module == Symbol::USER || self.plain_owners.get(&written) == Some(&module);
        if is_plain { written } else { Functor { name: written.name.within(module), ..written } }
    }

    /// Whether any of its names may belong to a module.
    pub fn has_modules(&self) -> bool {
        self.module_names.iter().any(|&module| module != Symbol::USER)
    }

    /// The body of a rule of `module` that was asserted in the program `earlier`, with the names of this one.
    pub fn relinked_body(&self, body: &Term, module: Symbol, earlier: &Program) -> Term {
        let mut has_hidden_plain_name = false;
        let body = body.fold(
            |_| true,
            |term, args: &mut [Term]| {
                let Some(old) = term.functor() else { return term.clone() };
                let (owner, written) = earlier.owner_of(old);
                let imported = self.names().scopes.get(&owner).and_then(|scope| scope.get(&written));
                let name = imported.copied().unwrap_or_else(|| self.functor_of((owner, written)).name);
                // A plain name may as well be data, so only the resolver can tell whether it changes.
                has_hidden_plain_name |= old == written && name != old.name;
                Term::apply(if old == written { old.name } else { name }, args.iter().cloned())
            },
        );
        if has_hidden_plain_name { self.resolve_goal(&body, module) } else { body }
    }
}
