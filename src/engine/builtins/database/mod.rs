//! The built-ins on the database: finding, adding and erasing clauses.

mod globals;
mod modules;
mod predicates;
mod search;

use std::sync::{Arc, LazyLock};

use smallvec::SmallVec;

use super::{Attempt, Context};
use crate::engine::store::{Cell, Frozen};
use crate::engine::vm::Undo;
use crate::engine::world::database::{Rank, Record};
use crate::program::builtin::Database;
use crate::program::{Predicate, is_connective};
use crate::term::{Functor, Symbol};
use predicates::Use;

static REFERENCE: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("$clause"));

impl Context<'_> {
    pub(super) fn database(&mut self, builtin: Database, args: &[Cell]) -> Attempt<bool> {
        let (result, value) = match builtin {
            Database::Add => (args[2], self.add_clause(args[0], args[1] == Cell::index(0))?),
            Database::Next | Database::NextWithReference => {
                return self.next_clause(args[0], args[1], &args[2..]);
            }
            Database::RetractFact => return self.retract_fact(args[0], args[1]),
            Database::Erase => {
                let found = self.referred(args[0], Use::Modify)?;
                return found
                    .map_or(Ok(false), |(functor, record)| self.erase(functor, record).map(|()| true));
            }
            Database::EraseAll => return self.erase_all(args[0]).map(|()| true),
            Database::Instance => {
                let Some((_, record)) = self.referred(args[0], Use::Access)? else { return Ok(false) };
                let [head, body] = self.heap.thaw(&record.clause);
                return Ok(self.unify(args[1], head) && self.unify(args[2], body));
            }
            Database::Declare => {
                let functor = self.head(args[0])?.1;
                return self.declare(functor).map(|_| true);
            }
            Database::Abolish => return self.abolish(args[0]).map(|()| true),
            Database::Property => return self.property(args[0], args[1], args[2]),
            Database::Predicates => (args[0], self.predicates()?),
            Database::LinkedName => {
                (args[4], self.linked_name(Use::numbered(args[0]), args[1], args[2], args[3])?)
            }
            Database::WrittenName => return self.written_name(args[0], args[1], args[2]),
            Database::Roles => return self.roles(args[0], args[1], args[2]),
            Database::KeepGlobal => return self.keep_global(args[0], Some(args[1])).map(|()| true),
            Database::DropGlobal => return self.keep_global(args[0], None).map(|()| true),
            Database::Globals => (args[0], self.global_names()?),
        };
        Ok(self.unify(result, value))
    }

    /// `term` without its modules, and the innermost of those.
    fn unqualified(&mut self, term: Cell) -> Attempt<(Cell, Option<Cell>)> {
        let (mut term, mut module) = (self.require(term)?, None);
        // Only a cyclic term has more of them than there are cells.
        for _ in 0..self.heap.top() {
            if self.heap.functor(term) != Some(Functor::new(Symbol::COLON, 2)) {
                break;
            }
            module = Some(self.heap.load(term.payload() + 1));
            term = self.require(self.heap.load(term.payload() + 2))?;
        }
        Ok((term, module))
    }

    fn head(&mut self, term: Cell) -> Attempt<(Cell, Functor)> {
        let head = self.unqualified(term)?.0;
        Ok((head, self.heap.functor(head).ok_or_else(|| self.type_error("callable", head))?))
    }

    /// A copy that can outlast the query.
    fn frozen(&mut self, terms: &[Cell]) -> Attempt<Frozen> {
        terms.iter().try_for_each(|&term| self.force_all(term))?;
        if self.heap.is_cyclic(terms) {
            return Err(self.error("representation_error", &["acyclic_term"], None));
        }
        let frozen = self.heap.freeze(terms);
        self.afford(frozen.bytes())?;
        Ok(frozen)
    }

    /// `body` with call/1 around each variable that stands for a goal.
    fn checked_body(&mut self, body: Cell) -> Attempt<Cell> {
        let (mut parts, mut todo) = (Vec::new(), vec![self.heap.deref(body)]);
        while let Some(goal) = todo.pop() {
            match self.heap.functor(goal) {
                None if !goal.is_ref() => return Err(self.type_error("callable", body)),
                Some(functor) if is_connective(functor) => {
                    todo.extend(self.heap.arguments(goal).map(|address| self.heap.value_at(address)));
                }
                _ => {}
            }
            parts.push(goal);
        }
        // Backwards, the parts of a connective come just before it, left to right.
        let mut goals = Vec::new();
        for &part in parts.iter().rev() {
            let goal = match self.heap.functor(part) {
                None => self.heap.apply(Symbol::CALL, &[part]),
                Some(functor) if is_connective(functor) => {
                    let operands = goals.split_off(goals.len() - functor.arity as usize);
                    self.heap.apply(functor.name, &operands)
                }
                Some(_) => part,
            };
            goals.push(goal);
        }
        Ok(goals[0])
    }

    /// Returns a reference to it.
    fn add_clause(&mut self, clause: Cell, is_first: bool) -> Attempt<Cell> {
        let (clause, outer) = self.unqualified(clause)?;
        let is_rule = self.heap.functor(clause) == Some(Functor::new(Symbol::NECK, 2));
        let (head, inner) =
            self.unqualified(if is_rule { self.heap.load(clause.payload() + 1) } else { clause })?;
        let (head, functor) = self.head(head)?;
        inner.or(outer).map_or(Ok(()), |module| self.require_module(module))?;
        let mut body = Cell::atom(Symbol::TRUE);
        if is_rule {
            // This refuses a cyclic body, which could not be walked.
            self.frozen(&[clause])?;
            body = self.checked_body(self.heap.value_at(clause.payload() + 2))?;
        }
        let clause = self.frozen(&[head, body])?;
        let compiled = self.declare(functor)?;
        let record = self.world()?.database.add(functor, clause, is_first);
        let rank = record.rank;
        self.noted_change(functor, compiled, move |world| drop(world.database.erase(functor, &record)));
        Ok(self.refer_to(functor, rank))
    }

    /// Notes a change to `functor`, whose clauses were those of `compiled` until then if that is given.
    fn noted_change(&mut self, functor: Functor, compiled: Option<Arc<Predicate>>, undo: impl Undo) {
        self.code.doubt_asserted(Some(functor));
        self.noted(move |world| {
            undo(world);
            compiled.into_iter().for_each(|compiled| world.database.set_unchanged(functor, compiled));
        });
    }

    /// For a record that is alive, of a predicate that may be changed.
    fn erase(&mut self, functor: Functor, record: Arc<Record>) -> Attempt<()> {
        let compiled = self.world()?.database.erase(functor, &record);
        self.noted_change(functor, compiled, move |world| world.database.revive(functor, &record));
        Ok(())
    }

    fn refer_to(&mut self, functor: Functor, rank: Rank) -> Cell {
        let rank = Cell::small_int(rank).unwrap_or(Cell::NIL);
        self.heap.apply(*REFERENCE, &[Cell::atom(functor.name), Cell::index(functor.arity as usize), rank])
    }

    /// The clause that `term` refers to, unless that has been erased.
    fn referred(&mut self, term: Cell, wanted: Use) -> Attempt<Option<(Functor, Arc<Record>)>> {
        let term = self.require(term)?;
        let parts: SmallVec<[Cell; 3]> =
            self.heap.arguments(term).take(4).map(|address| self.heap.value_at(address)).collect();
        match (self.heap.functor(term), &parts[..]) {
            (Some(own), &[name, arity, rank])
                if own.name == *REFERENCE
                    && self.heap.functor(name).is_some_and(|name| name.arity == 0)
                    && arity.is_int()
                    && rank.is_int() =>
            {
                let functor = Functor::new(name.symbol(), arity.payload());
                Ok(self
                    .relation(functor, wanted)?
                    .and_then(|own| Some((functor, own.all().get(rank.int())?))))
            }
            _ => Err(self.type_error("db_reference", term)),
        }
    }
}
