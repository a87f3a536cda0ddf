//! Which predicates there are, and what may be done with their clauses.

use std::sync::Arc;

use crate::engine::builtins::{Attempt, Context, Interrupt};
use crate::engine::store::Cell;
use crate::engine::world::database::Relation;
use crate::program::{Origin, Pack, Predicate, Target, is_control, is_private};
use crate::term::{Functor, Symbol, Term};

/// What a predicate's clauses are wanted for. The library gives it by number.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Call,
    Modify,
    Access,
}

impl Use {
    pub(super) fn number(self) -> Cell {
        Cell::index(self as usize)
    }

    pub(super) fn numbered(number: Cell) -> Use {
        [Use::Call, Use::Modify, Use::Access][number.payload()]
    }
}

/// What a functor means to the program that a query runs.
enum Definition<'c> {
    BuiltIn,
    Compiled(&'c Arc<Predicate>),
    /// Only a query can have defined it.
    Open,
}

impl Context<'_> {
    fn definition(&self, functor: Functor) -> Definition<'_> {
        let program = &self.code.program;
        match program.resolve_to_clauses(functor) {
            Target::Predicate(id)
                if (program.first_of_packs()..).contains(&id)
                    && program.predicates[id].origin != Origin::User =>
            {
                Definition::BuiltIn
            }
            Target::Predicate(id) if program.predicates[id].origin != Origin::Core => {
                Definition::Compiled(&program.predicates[id])
            }
            Target::Undefined if !is_control(functor) => Definition::Open,
            _ => Definition::BuiltIn,
        }
    }

    fn refuse(&mut self, functor: Functor, wanted: Use) -> Interrupt {
        let indicator = self.heap.put(&Term::indicator(functor), &mut Vec::new());
        let words = match wanted {
            Use::Modify => ["modify", "static_procedure"],
            Use::Call | Use::Access => ["access", "private_procedure"],
        };
        self.error("permission_error", &words, Some(indicator))
    }

    /// `None` if there is no such predicate.
    pub(super) fn relation(&mut self, functor: Functor, wanted: Use) -> Attempt<Option<&mut Relation>> {
        if self.world()?.database.has_changed(functor) {
            return Ok(self.world()?.database.known(functor));
        }
        let compiled = match self.definition(functor) {
            Definition::Compiled(predicate) if predicate.is_dynamic || wanted != Use::Modify => {
                Some(predicate.clone())
            }
            Definition::Open => None,
            _ => return Err(self.refuse(functor, wanted)),
        };
        Ok(self.world()?.database.relation(functor, compiled.as_ref()))
    }

    /// Makes sure that `functor` is a dynamic predicate. Returns the compiled one, if it is still as that.
    pub(super) fn declare(&mut self, functor: Functor) -> Attempt<Option<Arc<Predicate>>> {
        if let Some(relation) = self.relation(functor, Use::Modify)?.filter(|own| !own.is_abolished) {
            return Ok(relation.unchanged.clone());
        }
        self.replace_relation(functor, Some(Relation::default())).map(|()| None)
    }

    fn replace_relation(&mut self, functor: Functor, relation: Option<Relation>) -> Attempt<()> {
        self.code.doubt_asserted(Some(functor));
        let earlier = self.world()?.database.replace(functor, relation);
        self.noted(move |world| drop(world.database.replace(functor, earlier)));
        Ok(())
    }

    pub(super) fn abolish(&mut self, head: Cell) -> Attempt<()> {
        let functor = self.head(head)?.1;
        self.relation(functor, Use::Modify)?;
        let is_declared = matches!(self.definition(functor), Definition::Compiled(_));
        self.replace_relation(functor, is_declared.then(Relation::abolished))
    }

    /// The `kind` of the predicate of `head`, and how many clauses it has.
    pub(super) fn property(&mut self, head: Cell, kind: Cell, clauses: Cell) -> Attempt<bool> {
        let functor = self.head(head)?.1;
        if self.world()?.database.is_abolished(functor) {
            return Ok(false);
        }
        let has_changed = self.world()?.database.has_changed(functor);
        let (name, count) = match self.definition(functor) {
            _ if has_changed => {
                ("dynamic", self.relation(functor, Use::Access)?.map_or(0, |relation| relation.all().len()))
            }
            Definition::Compiled(predicate) => {
                let name = match predicate.origin {
                    Origin::User if predicate.is_dynamic => "dynamic",
                    Origin::User if predicate.table.is_some() => "tabled",
                    Origin::User => "static",
                    _ => "library",
                };
                (name, predicate.written_clauses().len())
            }
            Definition::Open if Pack::exporting(functor).is_none_or(Pack::must_be_asked_for) => {
                return Ok(false);
            }
            _ => ("built_in", 0),
        };
        Ok(self.unify(kind, Cell::atom(Symbol::new(name))) && self.unify(clauses, Cell::index(count)))
    }

    /// Those of the program and of its queries, as a list of `Name/Arity`.
    pub(super) fn predicates(&mut self) -> Attempt<Cell> {
        let program = self.code.program.clone();
        let is_new = |functor: &Functor| program.resolve(*functor, Origin::User) == Target::Undefined;
        let mut asserted: Vec<Functor> = self.world()?.database.changed().filter(is_new).collect();
        asserted.sort_by_key(|functor| functor.spelling());
        let functors = program.user_predicates().map(|id| program.predicates[id].functor).chain(asserted);
        let database = &self.world()?.database;
        let is_listed = |&functor: &Functor| !is_private(functor) && !database.is_abolished(functor);
        let indicators: Vec<Term> = functors.filter(is_listed).map(Term::indicator).collect();
        Ok(self.heap.put(&Term::list(indicators.into_iter(), Term::NIL), &mut Vec::new()))
    }
}
