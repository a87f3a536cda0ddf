//! The calls that have read incomplete tables, and how to get back to them when there is more to read.
//!
//! The machine cannot keep a continuation, so it runs the clauses again. They then make the same calls in the
//! same order. Each call is a *reader*, which remembers how far it has read. What follows from one of its
//! answers is a *branch*, and is run again only if a reader in it has something new. So every derivation is
//! made once, as in semi-naive evaluation, whatever untabled predicates it passes through.

use smallvec::SmallVec;

use super::Offence;

pub type ReaderId = u32;
type BranchId = u32;

#[derive(Default)]
struct Reader {
    /// The place of its table among the incomplete ones.
    source: u32,
    /// `None` for a root, which stands for the clauses of its table.
    within: Option<BranchId>,
    next: Option<ReaderId>,
    read: u32,
    /// Its table will tell it of the next answer.
    is_waiting: bool,
    /// Its branches that are to be run again.
    stale: SmallVec<[BranchId; 2]>,
    visit: Visit,
}

/// A run of what follows from one answer.
#[derive(Clone, Copy, Default)]
struct Visit {
    answer: u32,
    /// A branch is recorded only once it has a reader.
    branch: Option<BranchId>,
    latest: Option<ReaderId>,
    is_repeat: bool,
}

struct Branch {
    of: ReaderId,
    answer: u32,
    first: ReaderId,
    is_stale: bool,
}

#[derive(Default)]
pub struct Readers {
    readers: Vec<Reader>,
    branches: Vec<Branch>,
}

/// How many readers and branches there were.
#[derive(Clone, Copy)]
pub struct Counts(pub ReaderId, BranchId);

impl Readers {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.readers[..]) + size_of_val(&self.branches[..])
    }

    pub fn counts(&self) -> Counts {
        Counts(self.readers.len() as ReaderId, self.branches.len() as BranchId)
    }

    pub fn rewind(&mut self, counts: Counts) {
        self.readers.truncate(counts.0 as usize);
        self.branches.truncate(counts.1 as usize);
    }

    fn reader(&mut self, id: ReaderId) -> &mut Reader {
        &mut self.readers[id as usize]
    }

    pub fn add_root(&mut self, source: usize) -> ReaderId {
        self.readers.push(Reader { source: source as u32, ..Reader::default() });
        self.readers.len() as ReaderId - 1
    }

    pub fn source(&self, id: ReaderId) -> usize {
        self.readers[id as usize].source as usize
    }

    /// Whether what is derived now, with no further reading, has been derived before.
    pub fn is_repeating(&self, id: ReaderId) -> bool {
        self.readers[id as usize].visit.is_repeat
    }

    /// The reader that the visit of `outer` comes to next, if it goes as it did before.
    fn expected(&self, outer: ReaderId) -> Option<ReaderId> {
        match self.readers[outer as usize].visit {
            Visit { latest: Some(latest), .. } => self.readers[latest as usize].next,
            Visit { branch, .. } => branch.map(|branch| self.branches[branch as usize].first),
        }
    }

    /// The reader for a call of the table `source`, made in what follows from the current answer of `outer`.
    pub fn call(&mut self, outer: ReaderId, source: usize) -> Result<ReaderId, Offence> {
        let visit = self.reader(outer).visit;
        let id = if visit.is_repeat {
            self.expected(outer).filter(|&id| self.source(id) == source).ok_or(Offence::Strayed)?
        } else {
            let id = self.add_root(source);
            let branch = visit.branch.unwrap_or_else(|| {
                self.branches.push(Branch { of: outer, answer: visit.answer, first: id, is_stale: false });
                self.branches.len() as BranchId - 1
            });
            visit.latest.into_iter().for_each(|latest| self.reader(latest).next = Some(id));
            (self.reader(id).within, self.reader(outer).visit.branch) = (Some(branch), Some(branch));
            id
        };
        self.reader(outer).visit.latest = Some(id);
        Ok(id)
    }

    #[inline]
    pub fn end_visit(&mut self, id: ReaderId) -> Result<(), Offence> {
        let has_strayed = self.is_repeating(id) && self.expected(id).is_some();
        self.reader(id).visit = Visit::default();
        if has_strayed { Err(Offence::Strayed) } else { Ok(()) }
    }

    /// Visits the next of `count` answers that the reader has not had, or else one whose branch is stale.
    #[inline]
    pub fn visit(&mut self, id: ReaderId, count: usize, stands: impl Fn(usize) -> bool) -> Option<usize> {
        let reader = &mut self.readers[id as usize];
        if let Some(answer) = (reader.read as usize..count).find(|&answer| stands(answer)) {
            (reader.read, reader.visit.answer) = (answer as u32 + 1, answer as u32);
            return Some(answer);
        }
        reader.read = count as u32;
        while let Some(number) = reader.stale.pop() {
            let branch = &mut self.branches[number as usize];
            if stands(branch.answer as usize) {
                branch.is_stale = false;
                reader.visit =
                    Visit { answer: branch.answer, branch: Some(number), latest: None, is_repeat: true };
                return Some(branch.answer as usize);
            }
        }
        None
    }

    /// The reader has had all there is. Returns whether its table has yet to learn that.
    pub fn wait(&mut self, id: ReaderId) -> bool {
        !std::mem::replace(&mut self.reader(id).is_waiting, true)
    }

    /// There is more for the reader. Returns the table whose clauses must run again, unless that is known.
    pub fn wake(&mut self, mut id: ReaderId) -> Option<usize> {
        self.reader(id).is_waiting = false;
        while let Some(number) = self.reader(id).within {
            let branch = &mut self.branches[number as usize];
            if std::mem::replace(&mut branch.is_stale, true) {
                return None;
            }
            id = branch.of;
            self.reader(id).stale.push(number);
        }
        Some(self.source(id))
    }
}
