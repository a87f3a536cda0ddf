//! What a query writes and reports, kept until its owner takes it. Work that is undone leaves none of it.

use super::{Fault, Shortcut};
use crate::engine::world::files::{ByteSink, Owner, Shared, StreamId};
use crate::program::PredicateId;
use crate::term::Term;

pub enum Traced {
    /// `goal` was resolved with a clause, numbered from 1. An empty mgu makes it a rewriting step.
    Step {
        goal: Term,
        clause: usize,
        mgu: Vec<(u32, Term)>,
    },
    Pending(Term),
    Shortcut(Term, Shortcut),
}

pub enum Notice {
    /// The query has reached a coinductive predicate that is not certified.
    Uncertified(PredicateId),
    /// Looking ahead has met an error, in an element that nothing has read.
    Unread(Box<Fault>),
    Trace(Traced),
}

/// A place in the output.
#[derive(Clone, Copy)]
pub struct OutputMark {
    lengths: [usize; 2],
    column: usize,
    pub writes: u64,
    repeats: u64,
}

#[derive(Default)]
pub struct Output {
    /// For the standard output and for `user_error`: the text that has not been taken, and the length of
    /// all before it.
    texts: [String; 2],
    taken: [usize; 2],
    /// What follows this may yet be taken back.
    pub provisional: Option<OutputMark>,
    column: usize,
    writes: u64,
    /// How many of the next writes were made already, by work that is now done again.
    repeats: u64,
    /// A search that has written runs again, and the work in hand is some that it has done before.
    pub may_repeat: bool,
    pub is_muted: bool,
    pub notices: Vec<Notice>,
    /// Nothing is traced while this is set.
    pub is_looking_ahead: bool,
    /// What each call of `with_output_to/2` has gathered, outermost first. The last ones may have ended.
    pub captures: Vec<(StreamId, Shared<ByteSink>)>,
    /// The files that have been written to since the output was last taken.
    unsent: Vec<Shared<ByteSink>>,
    owner: Option<Owner>,
}

impl Output {
    pub fn column(&self) -> usize {
        self.column
    }

    pub fn writes(&self) -> u64 {
        self.writes
    }

    pub fn print(&mut self, text: &str, column_after: usize) {
        if self.is_new() {
            self.column = column_after;
            self.texts[0].push_str(text);
        }
    }

    pub fn print_error(&mut self, text: &str) {
        if self.is_new() {
            self.texts[1].push_str(text);
        }
    }

    fn is_new(&mut self) -> bool {
        self.writes += 1;
        self.repeats.checked_sub(1).inspect(|&fewer| self.repeats = fewer).is_none() && !self.is_muted
    }

    /// The work since there were so many `writes` is about to be done again, and is not to show twice.
    pub fn repeat_from(&mut self, writes: u64) {
        self.repeats += self.writes.saturating_sub(writes);
        self.writes = self.writes.min(writes);
    }

    pub fn mark(&self) -> OutputMark {
        let lengths = [0, 1].map(|stream| self.taken[stream] + self.texts[stream].len());
        OutputMark { lengths, column: self.column, writes: self.writes, repeats: self.repeats }
    }

    pub fn rewind(&mut self, mark: OutputMark) {
        (0..2).for_each(|stream| self.texts[stream].truncate(mark.lengths[stream] - self.taken[stream]));
        (self.column, self.writes, self.repeats) = (mark.column, mark.writes, mark.repeats);
    }

    /// The bytes that are ready to be taken.
    pub fn ready(&self) -> usize {
        self.ready_in(0) + self.ready_in(1)
    }

    fn ready_in(&self, stream: usize) -> usize {
        self.provisional.map_or(self.texts[stream].len(), |mark| mark.lengths[stream] - self.taken[stream])
    }

    fn take(&mut self, stream: usize) -> String {
        let ready = self.ready_in(stream);
        self.taken[stream] += ready;
        self.texts[stream].drain(..ready).collect()
    }

    /// What stands for this query among the files.
    pub fn owner(&mut self) -> Owner {
        self.owner.get_or_insert_default().clone()
    }

    pub fn note_unsent(&mut self, file: &Shared<ByteSink>) {
        if !self.unsent.iter().rev().any(|known| known.is(file)) {
            self.unsent.push(file.clone());
        }
    }

    /// Files that are left open keep up with the standard output.
    pub fn send_to_files(&mut self) {
        if self.provisional.is_some() {
            return;
        }
        for file in self.unsent.drain(..) {
            let mut file = file.lock();
            if let (Err(error), Some(path)) = (file.send(), &file.path) {
                self.texts[1] += &format!("% cannot write to {}: {error}\n", path.display());
            }
        }
    }

    pub fn take_text(&mut self) -> String {
        self.send_to_files();
        self.take(0)
    }

    pub fn take_error_text(&mut self) -> String {
        self.take(1)
    }

    pub fn trace(&mut self, step: Traced) {
        self.notices.extend((!self.is_looking_ahead).then_some(Notice::Trace(step)));
    }
}
