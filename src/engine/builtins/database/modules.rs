//! The names that predicates have in modules, for `library/modules.pl`.

use super::Use;
use crate::engine::builtins::{Attempt, Context, Interrupt, unsupported};
use crate::engine::store::{Cell, tag};
use crate::program::{Origin, Target};
use crate::term::{Functor, Symbol};

/// `None` where the two are no name and arity, which the goal that has them will report.
fn functor_of(name: Cell, arity: Cell) -> Option<Functor> {
    let arity = arity.is_int().then(|| u32::try_from(arity.int()).ok())??;
    (name.tag() == tag::ATOM).then(|| Functor { name: name.symbol(), arity })
}

impl Context<'_> {
    pub(super) fn require_module(&mut self, module: Cell) -> Attempt<()> {
        let name = self.atom_name(module)?;
        match self.code.program.has_module(Symbol::new(name)) {
            true => Ok(()),
            false => Err(unsupported(&format!("making a module while a query runs; no file defines {name}"))),
        }
    }

    /// A module changes only its own predicates, and looks into those of `user` where it has none.
    pub(super) fn linked_name(
        &mut self,
        wanted: Use,
        module: Cell,
        name: Cell,
        arity: Cell,
    ) -> Attempt<Cell> {
        let Some(written) = functor_of(name, arity) else { return Ok(name) };
        let (module, program) = (module.symbol(), &self.code.program);
        let linked = Functor { name: program.linked_name(module, written), ..written };
        if wanted == Use::Modify && program.is_lent(module, written) {
            let module = module.name();
            let message = format!(
                "module {module} changes {written}, which is not its own: declare it dynamic in {module}, or \
                 write `user:` before it"
            );
            return Err(Interrupt::Limit(message.into()));
        }
        let is_missing = wanted == Use::Access
            && program.resolve(linked, Origin::User) == Target::Undefined
            && !self.world()?.database.has_changed(linked);
        Ok(Cell::atom(if is_missing { written.name } else { linked.name }))
    }

    pub(super) fn written_name(&mut self, linked: Cell, module: Cell, name: Cell) -> Attempt<bool> {
        let owner = (linked.tag() == tag::ATOM).then(|| linked.symbol().owner()).flatten();
        let (owner, written) = owner.map_or((Symbol::USER, linked), |(owner, own)| (owner, Cell::atom(own)));
        Ok(self.unify(module, Cell::atom(owner)) && self.unify(name, written))
    }

    pub(super) fn roles(&mut self, name: Cell, arity: Cell, result: Cell) -> Attempt<bool> {
        let Some(functor) = functor_of(name, arity) else { return Ok(false) };
        if self.code.named(functor).is_none() {
            self.add_pack_of(functor)?;
        }
        let Some(roles) = self.code.program.spelled_roles(functor) else { return Ok(false) };
        let roles = self.heap.put(&roles, &mut Vec::new());
        Ok(self.unify(result, roles))
    }
}
