//! Brings incomplete tables to their fixed point. Components are found as in Tarjan's algorithm.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use smallvec::SmallVec;

use super::answers::Growth;
use super::readers::{Counts, ReaderId};
use super::{Status, TableId, Tables};
use crate::engine::store::{Cell, Heap};
use crate::term::Functor;

pub struct Incomplete {
    table: TableId,
    root: ReaderId,
    growth: Growth,
    /// The readers that have had all of its answers.
    waiting: SmallVec<[ReaderId; 2]>,
    /// It is a ground call, and its clauses have committed to its answer.
    is_settled: bool,
}

/// A call that was new, and has not yet returned.
pub struct Evaluation {
    /// The place of its table. All later ones were called on its behalf.
    first: usize,
    /// The oldest place that any of these has read.
    oldest_read: usize,
    readers: Counts,
    caller: Option<ReaderId>,
    /// Where its part of `Tables::due` starts, and the rest of the round that it has taken from there.
    due_from: usize,
    round: Vec<u32>,
    /// How much had been written when it began.
    writes: u64,
    pass: Pass,
}

#[derive(Default)]
struct Pass {
    place: usize,
    /// Of the choice points when it began.
    height: usize,
    /// How many of its readers have not come to their end. Any that are left at its own end were pruned.
    reading: usize,
    has_derived: bool,
    /// An exception ended a call that had read an incomplete table.
    was_interrupted: bool,
}

impl Evaluation {
    pub(super) fn root(&self) -> ReaderId {
        self.readers.0
    }
}

/// Why the clauses of a table have no fixed point that can be relied on.
pub enum Offence {
    Pruned,
    Interrupted,
    /// They did not make the calls that they made before.
    Strayed,
}

pub enum PassEnd {
    /// Another pass is due.
    Again,
    /// The call depends on an older one, which will complete it.
    Depends(TableId),
    /// Nothing is left to read, so [`Tables::complete`] is due.
    Done,
}

impl Tables {
    fn innermost(&mut self) -> &mut Evaluation {
        self.evaluations.last_mut().expect("only an evaluation runs a pass")
    }

    fn pass(&self) -> &Pass {
        &self.evaluations.last().expect("only an evaluation runs a pass").pass
    }

    /// The table whose clauses are running.
    pub fn running(&self) -> TableId {
        self.incomplete[self.pass().place].table
    }

    pub fn running_functor(&self) -> Functor {
        self.functor(self.running())
    }

    /// The choice points from this height on are those of the running clauses.
    pub fn height_of_pass(&self) -> usize {
        self.pass().height
    }

    /// The height of the choice points at the start of the innermost pass, if the machine is in one.
    pub fn height_of_enclosing_pass(&self, heap: &Heap) -> Option<usize> {
        let reader = super::place(heap).0;
        let live = self.evaluations.partition_point(|evaluation| Some(evaluation.root()) <= reader);
        self.evaluations[..live].last().map(|evaluation| evaluation.pass.height)
    }

    pub fn depth(&self) -> usize {
        self.evaluations.len()
    }

    /// Whether the running table has answers that come from incomplete ones, and far more than it keeps. A few
    /// more are enough where they are huge.
    pub fn is_churning(&self) -> bool {
        let (running, all) = (&self.incomplete[self.pass().place], self.count(self.running()));
        let ratio = if self.terms.work > 100_000 { 4 } else { 1000 };
        self.pass().reading > 0 && all > ratio * (all - running.growth.superseded)
    }

    pub fn writes_at_start(&mut self) -> u64 {
        self.innermost().writes
    }

    /// Starts on a void table.
    pub fn evaluate(&mut self, table: TableId, writes: u64) {
        let (first, readers) = (self.incomplete.len(), self.readers.counts());
        let root = self.readers.add_root(first);
        let (growth, waiting) = Default::default();
        self.incomplete.push(Incomplete { table, root, growth, waiting, is_settled: false });
        self.tables[table].status = Status::Incomplete(first as u32);
        self.evaluations.push(Evaluation {
            first,
            oldest_read: first,
            readers,
            caller: self.reader.replace(root),
            due_from: self.due.len(),
            round: Vec::new(),
            writes,
            pass: Pass { place: first, ..Pass::default() },
        });
    }

    pub fn begin_pass(&mut self, height: usize) {
        self.innermost().pass.height = height;
        self.reader = Some(self.incomplete[self.pass().place].root);
    }

    /// The reader for a call of the incomplete table at `place`.
    pub fn start_reading(&mut self, place: usize) -> Result<ReaderId, Offence> {
        let evaluation = self.innermost();
        evaluation.oldest_read = evaluation.oldest_read.min(place);
        evaluation.pass.reading += 1;
        self.readers.call(self.reader.ok_or(Offence::Strayed)?, place)
    }

    /// The next answer that `reader` is to follow, as its table and its number.
    #[inline]
    pub fn read(&mut self, reader: ReaderId) -> Result<Option<(TableId, usize)>, Offence> {
        self.readers.end_visit(reader)?;
        let source = &mut self.incomplete[self.readers.source(reader)];
        let count = self.tables[source.table].answers.count();
        if let Some(answer) = self.readers.visit(reader, count, |answer| source.growth.stands(answer)) {
            self.reader = Some(reader);
            return Ok(Some((source.table, answer)));
        }
        if self.readers.wait(reader) {
            source.waiting.push(reader);
        }
        self.innermost().pass.reading -= 1;
        Ok(None)
    }

    /// The running clauses have an answer. Returns whether it comes from a derivation that is new.
    #[inline]
    pub fn derive(&mut self) -> bool {
        self.innermost().pass.has_derived = true;
        !self.reader.is_some_and(|reader| self.readers.is_repeating(reader))
    }

    /// The number of the running table's answer with `key`, and its row.
    #[inline]
    pub fn answer_with(&self, key: &[Cell]) -> Option<(usize, &[Cell])> {
        let running = &self.incomplete[self.pass().place];
        let answers = &self.tables[running.table].answers;
        running.growth.find(answers, key).map(|number| (number, answers.row(number)))
    }

    /// Adds an answer to the running table. Returns whether the rest of the pass is needless, as the call
    /// is ground and rests on nothing incomplete.
    pub fn add(&mut self, row: &[Cell], key_width: usize, supersedes: Option<usize>) -> bool {
        let place = self.pass().place;
        let running = &mut self.incomplete[place];
        let answers = &mut self.tables[running.table].answers;
        self.spilled -= answers.bytes() + running.growth.bytes();
        running.growth.add(answers, row, key_width, supersedes);
        self.spilled += answers.bytes() + running.growth.bytes();
        for reader in running.waiting.drain(..) {
            self.due.extend(self.readers.wake(reader).map(|place| place as u32));
        }
        let root = running.root;
        row.is_empty() && root + 1 == self.readers.counts().0 && root == self.innermost().root()
    }

    pub fn end_pass(&mut self) -> Result<PassEnd, Offence> {
        let Pass { place, reading, has_derived, was_interrupted, .. } = *self.pass();
        let ended = &mut self.incomplete[place];
        let repeated = self.readers.end_visit(ended.root);
        if was_interrupted {
            return Err(Offence::Interrupted);
        } else if reading == 0 {
            repeated?;
        } else if has_derived && self.tables[ended.table].answers.width() == 0 {
            // Whatever was pruned could only have given the same answer.
            ended.is_settled = true;
        } else {
            return Err(Offence::Pruned);
        }
        if self.innermost().oldest_read < self.innermost().first {
            return Ok(PassEnd::Depends(self.hand_over()));
        }
        while let Some(place) = self.next_due() {
            let due = &self.incomplete[place];
            if !due.is_settled && self.readers.visit(due.root, 0, |_| true).is_some() {
                self.innermost().pass = Pass { place, ..Pass::default() };
                return Ok(PassEnd::Again);
            }
        }
        Ok(PassEnd::Done)
    }

    /// First come, first served, so that a pass finds many new answers at once.
    fn next_due(&mut self) -> Option<usize> {
        let evaluation = self.evaluations.last_mut()?;
        if evaluation.round.is_empty() {
            evaluation.round.extend(self.due.drain(evaluation.due_from..).rev());
        }
        evaluation.round.pop().map(|place| place as usize)
    }

    fn finish(&mut self) -> Evaluation {
        let evaluation = self.evaluations.pop().expect("only an evaluation runs a pass");
        self.reader = evaluation.caller;
        evaluation
    }

    /// Leaves the rest of the work to the evaluation around this one.
    fn hand_over(&mut self) -> TableId {
        let Evaluation { first, oldest_read, round, .. } = self.finish();
        self.due.extend(round.into_iter().rev());
        let outer = self.innermost();
        outer.oldest_read = outer.oldest_read.min(oldest_read);
        self.incomplete[first].table
    }

    /// What takes back the completion of the innermost component, and of all that complete after it.
    pub fn revocation(&mut self) -> impl FnOnce() + use<> {
        let (first, oldest) = (self.revocable.len(), self.innermost().first);
        self.revocable.extend(self.incomplete[oldest..].iter().map(|member| member.table));
        let revoked = self.revoked.get_or_insert_with(|| Arc::new(usize::MAX.into())).clone();
        move || _ = revoked.fetch_min(first, Ordering::Relaxed)
    }

    /// Completes the innermost component, and returns the table of its oldest call.
    pub fn complete(&mut self, caveats: u64) -> TableId {
        let evaluation = self.finish();
        let oldest = self.incomplete[evaluation.first].table;
        self.close(&evaluation, Status::Complete(caveats));
        oldest
    }

    fn close(&mut self, evaluation: &Evaluation, status: Status) {
        for member in self.incomplete.drain(evaluation.first..) {
            let table = &mut self.tables[member.table];
            self.spilled -= table.answers.bytes() + member.growth.bytes();
            match status {
                Status::Void => table.make_void(),
                _ => member.growth.finish(&mut table.answers),
            }
            self.spilled += table.answers.bytes();
            table.status = status;
        }
        self.readers.rewind(evaluation.readers);
        self.due.truncate(evaluation.due_from);
    }

    /// Voids the tables of the evaluations that the machine has left: by an exception, or with a trial.
    #[cold]
    pub(super) fn abandon(&mut self) {
        let kept = self.evaluations.partition_point(|evaluation| Some(evaluation.root()) <= self.reader);
        let left = self.evaluations.split_off(kept);
        self.close(&left[0], Status::Void);
        if left.iter().any(|evaluation| evaluation.oldest_read < left[0].first) {
            self.innermost().pass.was_interrupted = true;
            self.incomplete
                .iter_mut()
                .for_each(|older| older.waiting.retain(|reader| *reader < left[0].root()));
        }
    }
}
