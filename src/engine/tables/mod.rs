//! The answers of tabled calls. They last for one query.
//!
//! A new call runs its clauses to their end before it returns, which is a *pass*. A call that meets an
//! incomplete table reads what that has so far. Calls that depend on one another form a component, whose oldest
//! call runs further passes of them until nothing is left to read. All of them are then complete.

mod answers;
mod copies;
mod evaluation;
mod incremental;
mod index;
mod readers;
mod terms;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::engine::code::{Code, changes_terms};
use crate::engine::store::{Cell, Heap, Packed, Register, Root};
use crate::term::Functor;
use answers::Answers;
use evaluation::{Evaluation, Incomplete};
use incremental::Incremental;
use index::{Index, hash};
use readers::{ReaderId, Readers};
use terms::Terms;

pub use evaluation::{Offence, PassEnd};
pub use terms::Row;

/// A link of the reader whose answer is being followed, and the height of `Copies`. All else is kept across
/// backtracking, and brought into line with this.
const PLACE: Register<Cell> = Register::at(Root::Tables);

pub type TableId = usize;

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    /// It is yet to be evaluated, or has been given up.
    Void,
    /// With its place among the incomplete ones.
    Incomplete(u32),
    /// With the caveats that its answers rest on.
    Complete(u64),
}

struct Table {
    /// The arguments, then a header.
    call: Row,
    answers: Answers,
    status: Status,
    /// It is out of date, and kept only for those who are reading it.
    is_retired: bool,
}

impl Table {
    fn make_void(&mut self) {
        self.answers.take();
        self.status = Status::Void;
    }
}

/// When the evaluation at `depth` is given up, and why it was suspected.
#[derive(Clone, Copy)]
pub struct Deadline {
    pub depth: usize,
    pub effort: u64,
    pub functor: Functor,
    pub why: &'static str,
}

#[derive(Default)]
pub struct Tables {
    pub deadline: Option<Deadline>,
    terms: Terms,
    tables: Vec<Table>,
    by_call: Index,
    /// Oldest first. A component is a run at the end.
    incomplete: Vec<Incomplete>,
    readers: Readers,
    /// Innermost last.
    evaluations: Vec<Evaluation>,
    /// The places of the incomplete tables that have something new to read.
    due: Vec<u32>,
    reader: Option<ReaderId>,
    /// Complete tables that go if the work that made them is taken back, and from which on that has happened.
    revocable: Vec<TableId>,
    revoked: Option<Arc<AtomicUsize>>,
    /// What the tables hold outside these vectors.
    spilled: usize,
    /// How many procedures have been searched for built-ins that change terms in place.
    procedures_seen: usize,
    incremental: Incremental,
}

impl Tables {
    pub fn bytes(&self) -> usize {
        let lists = size_of_val(&self.tables[..]) + size_of_val(&self.incomplete[..]);
        let evaluations = size_of_val(&self.evaluations[..]) + self.readers.bytes();
        lists + evaluations + self.terms.bytes() + self.by_call.bytes() + self.spilled
    }

    /// Catches up with whatever the machine has undone. Every built-in starts with this.
    #[inline]
    pub fn enter(&mut self, heap: &Heap, code: &Code) {
        if self.procedures_seen < code.procedures.len() {
            self.look_for_changes(code);
        }
        let (reader, copies) = place(heap);
        self.reader = reader;
        self.terms.keep_copies(copies, heap);
        if self.evaluations.last().is_some_and(|innermost| Some(innermost.root()) > reader) {
            self.abandon();
        }
    }

    #[cold]
    fn look_for_changes(&mut self, code: &Code) {
        let seen = std::mem::replace(&mut self.procedures_seen, code.procedures.len());
        self.incremental.note(&code.procedures[seen..]);
        let mut clauses = code.procedures[seen..].iter().flat_map(|procedure| &procedure.predicate.clauses);
        self.terms.copies.may_change |= clauses.any(|clause| changes_terms(&clause.body));
    }

    /// Every built-in that succeeds ends with this. Returns the work that it did, in nodes.
    #[inline]
    pub fn leave(&mut self, heap: &mut Heap) -> usize {
        let now = (self.reader, self.terms.copies.height());
        if now != place(heap) {
            let link = heap.link(now.0.pack(), now.1.pack());
            PLACE.set(heap, link);
        }
        std::mem::take(&mut self.terms.work)
    }

    /// Turns the heap's `terms` into a row. Its variables are then [`Tables::variables`].
    #[inline]
    pub fn take(&mut self, heap: &Heap, terms: &mut [Cell]) {
        self.terms.start_row();
        terms.iter_mut().for_each(|term| *term = self.terms.take(heap, *term));
    }

    pub fn texts(&self) -> impl Iterator<Item = &Cell> {
        self.terms.texts.iter()
    }

    pub fn variables(&self) -> &[Cell] {
        &self.terms.variables
    }

    /// The table for `call`, a row and a header.
    pub fn find(&mut self, call: Row) -> TableId {
        if let Some(revoked) = &self.revoked {
            let first = revoked.swap(usize::MAX, Ordering::Relaxed).min(self.revocable.len());
            for table in self.revocable.drain(first..) {
                self.spilled -= self.tables[table].answers.bytes();
                self.tables[table].make_void();
            }
        }
        let hash = hash(&call);
        let is_it = |table: TableId| self.tables[table].call == call && !self.tables[table].is_retired;
        self.by_call.find(hash, is_it).unwrap_or_else(|| {
            self.by_call.insert(hash, self.tables.len(), None);
            self.spilled += if call.spilled() { size_of_val(&call[..]) } else { 0 };
            let answers = Answers::new(self.variables().len());
            self.tables.push(Table { call, answers, status: Status::Void, is_retired: false });
            self.tables.len() - 1
        })
    }

    pub fn status(&self, table: TableId) -> Status {
        self.tables[table].status
    }

    fn functor(&self, table: TableId) -> Functor {
        let call = &self.tables[table].call;
        call[call.len() - 1].functor()
    }

    /// How many variables its call has.
    pub fn width(&self, table: TableId) -> usize {
        self.tables[table].answers.width()
    }

    pub fn count(&self, table: TableId) -> usize {
        self.tables[table].answers.count()
    }

    /// A new instance of the table's call. Its variables are then [`Tables::variables`].
    pub fn give_call(&mut self, heap: &mut Heap, table: TableId) -> Cell {
        self.terms.start_row();
        let (functor, mut args) = (self.functor(table), Row::new());
        let call = &self.tables[table].call[..functor.arity as usize];
        call.iter().for_each(|&cell| args.push(self.terms.give(heap, cell)));
        heap.apply(functor.name, &args)
    }

    #[inline]
    pub fn give_answer(&mut self, heap: &mut Heap, table: TableId, number: usize, values: &mut Row) {
        self.terms.start_row();
        let row = self.tables[table].answers.row(number);
        row.iter().for_each(|&cell| values.push(self.terms.give(heap, cell)));
    }

    /// Finds the parts of `answer` again if a collection has moved them. To build the next answer anew could
    /// bring on the next collection, and so on for every answer.
    #[inline]
    pub fn recall(&mut self, heap: &Heap, answer: Cell) {
        if std::mem::take(&mut self.terms.copies.were_moved) {
            self.terms.start_row();
            self.terms.take(heap, answer);
        }
    }

    pub fn has_revocable(&self) -> bool {
        !self.revocable.is_empty()
    }

    pub fn is_evaluating(&self) -> bool {
        !self.evaluations.is_empty()
    }

    /// Forgets all tables, none of which is incomplete. If some `are_being_read`, their answers stay.
    pub fn abolish(&mut self, are_being_read: bool) {
        match are_being_read {
            true => (self.by_call, self.revocable, self.revoked) = Default::default(),
            false => {
                let terms = Terms::after(&self.terms);
                let incremental = std::mem::take(&mut self.incremental);
                *self =
                    Tables { terms, incremental, procedures_seen: self.procedures_seen, ..Tables::default() };
            }
        }
    }
}

#[inline]
fn place(heap: &Heap) -> (Option<ReaderId>, usize) {
    heap.unlink(PLACE.get(heap))
        .map_or((None, 0), |(reader, copies)| (Packed::unpack(reader), copies.payload()))
}
