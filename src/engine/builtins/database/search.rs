//! Finding the clauses that may fit a goal.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Use;
use crate::engine::builtins::{Attempt, Context, Interrupt};
use crate::engine::store::{Cell, Frozen, Heap};
use crate::engine::world::database::{Cursor, Found, Record};
use crate::term::{Functor, Symbol};

type Keys = SmallVec<[(usize, Cell); 6]>;

#[inline(always)]
fn add_keys(heap: &Heap, head: Cell, keys: &mut Keys) {
    for (position, address) in heap.arguments(head).enumerate() {
        if let Some(key) = heap.key(heap.value_at(address)) {
            keys.push((position, key));
        }
    }
}

fn deep_key(heap: &Heap, head: Cell, position: usize) -> Option<Cell> {
    let argument = heap.value_at(heap.arguments(head).start + position);
    argument.is_compound().then(|| heap.deep_key(argument))?
}

#[inline(always)]
fn fits(clause: &Frozen, keys: &[(usize, Cell)]) -> bool {
    keys.iter().all(|&(position, key)| clause.key(position).is_none_or(|own| own == key))
}

impl Context<'_> {
    /// The first clause that may fit `goal`, and a cursor for the others. `from` is such a cursor, or else says
    /// what the clauses are wanted for.
    fn find_clause(
        &mut self,
        goal: Cell,
        functor: Functor,
        from: Cell,
    ) -> Attempt<Option<(Arc<Record>, Option<Cursor>)>> {
        let mut keys = Keys::new();
        add_keys(self.heap, goal, &mut keys);
        let fits = |clause: &Frozen| fits(clause, &keys);
        if from.is_compound() {
            let (cursor, cursors) = (Cursor::read(self.heap, from), &mut self.effects.cursors);
            let found =
                cursors.chain(cursor).and_then(|chain| chain.find(cursor.rank, cursor.seen, fits, &mut 0));
            // Streams and searches that deepen may do this work again.
            let is_final = !self.has_streams && !self.code.searches;
            if is_final && found.as_ref().is_some_and(|found| found.next.is_none()) {
                cursors.close(cursor);
            }
            return Ok(found.map(|Found { record, next }| (record, next.map(|rank| cursor.at(rank)))));
        }
        let wanted = Use::numbered(from);
        if self.relation(functor, wanted)?.is_some_and(|relation| relation.is_abolished)
            && wanted == Use::Call
            && !self.may_fail_unknown(functor)
        {
            return Err(self.unknown_procedure(functor));
        }
        let Some(database) = self.effects.world.as_mut().map(|world| &mut world.database) else {
            return Ok(None);
        };
        let (now, heap) = (database.generation(), &*self.heap);
        let bucket = database
            .known(functor)
            .map(|all| all.bucket_for(&keys, |position| deep_key(heap, goal, position)));
        let Some((Found { record, next }, chain)) = bucket.and_then(|bucket| bucket.find(now, fits)) else {
            return Ok(None);
        };
        self.await_matched(goal, &record.clause)?;
        Ok(Some((record, chain.zip(next).map(|(chain, rank)| self.effects.cursors.open(chain, now, rank)))))
    }

    /// Gives the head and the body of the clause that is found, the cursor or `[]`, and a reference if that is
    /// asked for. The head of the last clause is unified at once, as it needs no choice point.
    pub(super) fn next_clause(&mut self, goal: Cell, from: Cell, results: &[Cell]) -> Attempt<bool> {
        let (goal, functor) = self.head(goal)?;
        let Some((record, rest)) = self.find_clause(goal, functor, from)? else { return Ok(false) };
        self.charge(record.clause.bytes() / 256);
        let (head, body, rest) = match rest {
            Some(cursor) => {
                let [head, body] = self.heap.thaw(&record.clause);
                (head, body, cursor.put(self.heap))
            }
            None if let Some(body) = self.heap.unify_with_frozen(goal, &record.clause) => {
                (goal, body, Cell::NIL)
            }
            None => return Ok(false),
        };
        if let Some(&result) = results.get(3) {
            let reference = self.refer_to(functor, record.rank);
            if !self.unify(result, reference) {
                return Ok(false);
            }
        }
        Ok(self.unify(results[0], head) && self.unify(results[1], body) && self.unify(results[2], rest))
    }

    /// Does all of retract/1 where at most one clause may fit and no other goal has a stake in `fact`. `is_done`
    /// becomes `true` then, and stays unbound otherwise.
    pub(super) fn retract_fact(&mut self, fact: Cell, is_done: Cell) -> Attempt<bool> {
        let is_plain = |own: &Functor| own.arity != 2 || ![Symbol::NECK, Symbol::COLON].contains(&own.name);
        let Some(functor) = self.heap.functor(fact).filter(is_plain) else { return Ok(true) };
        if self.has_streams || self.heap.may_have_delays() {
            return Ok(true);
        }
        match self.find_clause(fact, functor, Use::Modify.number())? {
            None => Ok(false),
            Some((_, Some(cursor))) => {
                self.effects.cursors.close(cursor);
                Ok(true)
            }
            Some((record, None)) => {
                let done = Cell::atom(Symbol::TRUE);
                // A body that is a variable is stored inside call/1, so no other unifies with `true`.
                if self.heap.unify_with_frozen(fact, &record.clause) != Some(done) {
                    return Ok(false);
                }
                self.charge(record.clause.bytes() / 256);
                self.erase(functor, record).map(|()| self.unify(is_done, done))
            }
        }
    }

    /// Erases the clauses whose heads unify with `pattern`.
    pub(super) fn erase_all(&mut self, pattern: Cell) -> Attempt<()> {
        let (head, functor) = self.head(pattern)?;
        self.force_all(head)?;
        self.declare(functor)?;
        let (mut keys, heap) = (Keys::new(), &*self.heap);
        add_keys(heap, head, &mut keys);
        let relation = self.effects.world.as_mut().and_then(|world| world.database.known(functor));
        let records =
            relation.map(|all| all.bucket_for(&keys, |position| deep_key(heap, head, position)).living());
        let is_general = keys.is_empty() && self.heap.variables(head).len() == functor.arity as usize;
        for record in records.into_iter().flatten().filter(|record| fits(&record.clause, &keys)) {
            let pairs = |heap: &mut Heap| vec![(head, heap.thaw::<1>(&record.clause)[0])];
            if is_general || self.heap.try_unifying(pairs).is_some() {
                self.erase(functor, record)?;
            }
            self.charge(1);
        }
        Ok(())
    }

    /// Demands the arguments that `clause` has patterns for, so that each clause does not produce them again.
    fn await_matched(&self, goal: Cell, clause: &Frozen) -> Attempt<()> {
        let arguments = self.heap.arguments(goal).enumerate().filter(|_| self.has_streams);
        let mut matched = arguments
            .filter(|&(position, _)| clause.key(position).is_some())
            .map(|(_, address)| self.heap.value_at(address));
        let awaited =
            matched.find(|argument| argument.is_ref() && self.heap.awaited(argument.payload()).is_some());
        awaited.map_or(Ok(()), |variable| Err(Interrupt::Await(variable.payload())))
    }
}
