//! Standard input and the files that are open.

mod lines;
mod sink;
mod source;
mod standard_input;
mod table;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use lines::{LineStart, Lines, Owner};
pub use sink::ByteSink;
pub use source::{ByteSource, Encoding, Piece};
pub use standard_input::StandardInput;
pub use table::{Direction, Entry, OpenStream, Stream, StreamId, StreamTable};

/// An open stream is one thing, however many worlds and journals hold it.
pub struct Shared<T>(Arc<Mutex<T>>);

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Shared<T> {
        Shared(self.0.clone())
    }
}

impl<T> Shared<T> {
    pub fn new(value: T) -> Shared<T> {
        Shared(Arc::new(Mutex::new(value)))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is(&self, other: &Shared<T>) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// What came of opening a file, or of deleting or looking for one.
pub type Visit = Result<Option<Stream>, ErrorKind>;

#[derive(Clone, Default)]
pub struct Files {
    pub table: StreamTable,
    pub lines: Vec<Lines>,
    /// The visits of work that is to be done again, the next one last. The files may have changed since.
    to_repeat: Vec<(PathBuf, Visit)>,
    ids_given: u64,
    pub seal: Seal,
}

/// What is out of reach while a program is loaded.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Seal {
    #[default]
    Nothing,
    /// Writing and deleting files, and input that reading uses up.
    Changes,
    /// Reading files and the environment too, and sleeping.
    Everything,
}

impl Files {
    pub fn new_id(&mut self) -> StreamId {
        self.ids_given += 1;
        StreamId(StreamId::ERROR.0 + self.ids_given)
    }

    pub fn expect_again(&mut self, path: PathBuf, visit: Visit) {
        self.to_repeat.push((path, visit));
    }

    /// What came of this visit the first time, if it is being repeated.
    pub fn repeated(&mut self, path: &Path) -> Option<Visit> {
        let (expected, visit) = self.to_repeat.pop()?;
        if expected != path {
            self.to_repeat.clear();
        }
        (expected == path).then_some(visit)
    }

    pub fn bytes(&self) -> usize {
        self.lines.iter().map(Lines::bytes).sum::<usize>() + self.table.bytes()
    }
}
