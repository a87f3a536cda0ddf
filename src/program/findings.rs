//! What a predicate records of the analyses. `analysis` works it out.

use smallvec::SmallVec;

use super::{ArgumentSet, positions};

/// When a call runs.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Mark {
    /// In its turn, as in Prolog.
    Now,
    /// It waits for as long as it has something to bind.
    Waits,
    /// It waits if one of these holds when it is called.
    WaitsIf(Tests),
    /// It could end, and nothing reads what it builds. So it waits only if it provably cannot fail, throw or act.
    Unread,
}

/// What may make a call of an inductive predicate wait.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub struct Tests {
    /// It can enter only clauses that lead to no way out.
    pub is_trapped: bool,
    /// It builds from a stream, and goes on for as long as that does.
    pub follows_stream: bool,
    /// It repeats itself, or fills the memory, before it has any solution.
    pub keeps_building: bool,
}

/// What a call may do apart from binding variables.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub struct Effects {
    /// It writes, halts, or changes the database. Messages to `user_error` do not count.
    pub acts: bool,
    pub reads_input: bool,
    /// It looks at what a later goal may change: a dynamic predicate or a global variable.
    pub reads_state: bool,
    /// A clause of the user's throws a ball.
    pub throws: bool,
    /// It calls a goal that it is given, and so does whatever that does.
    pub calls_closure: bool,
}

impl Effects {
    pub fn or(self, other: Effects) -> Effects {
        Effects {
            acts: self.acts || other.acts,
            reads_input: self.reads_input || other.reads_input,
            reads_state: self.reads_state || other.reads_state,
            throws: self.throws || other.throws,
            calls_closure: self.calls_closure || other.calls_closure,
        }
    }
}

/// How sure a goal is to build its outputs. Of two goals with the same output, the surer produces it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum Strength {
    /// A relation that was given its outputs and is left to find its inputs.
    Backwards,
    /// It accepts many values, and would try them in turn.
    Guess,
    /// It could as well be meant to run the other way.
    Likely,
    #[default]
    Sure,
}

/// How long a predicate goes on building its outputs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum Extent {
    /// It may end by itself.
    #[default]
    Ends,
    /// For as long as its inputs last.
    Follows,
    Endless,
}

/// What a `mode` directive says: its `+` and its `-` arguments.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub struct Mode {
    pub reads: ArgumentSet,
    pub builds: ArgumentSet,
}

/// Which arguments a predicate reads and builds, and what can end it.
#[derive(Clone, PartialEq, Debug, Default)]
pub struct Modes {
    /// The arguments that it gives a value. It reads the others, or ignores them.
    pub builds: ArgumentSet,
    /// Those that it goes through piece by piece, whichever way.
    pub walks: ArgumentSet,
    /// Those that it reads with a test or with arithmetic, and so cannot guess.
    pub tests: ArgumentSet,
    /// What it only checks, and makes up where nothing else produces it.
    pub guesses: ArgumentSet,
    /// For each argument, those that it always ends in, as the third of append/3 ends in the second.
    pub ends_in: SmallVec<[ArgumentSet; 4]>,
    pub strength: Strength,
    pub extent: Extent,
    /// For each way out of its recursion, the arguments that must have come to an end.
    pub exits: Vec<ArgumentSet>,
    /// The clauses that lead to no way out, from 0 and in order.
    pub traps: Vec<usize>,
    /// A counter ends it, however long its inputs are.
    pub counts_down: bool,
    /// Its heads can give a cell before they have read all of their input, as `delay(I, [X|Xs], [I|Ys])` does.
    pub gives_first: bool,
}

impl Modes {
    pub fn outputs(&self) -> ArgumentSet {
        self.builds & self.walks | self.guesses
    }

    pub fn inputs(&self) -> ArgumentSet {
        self.walks & !self.outputs()
    }

    /// The inputs that it could work out from its outputs.
    pub fn reversible(&self) -> ArgumentSet {
        self.inputs() & !self.tests
    }

    /// An argument that it reads, and one in which it gives what is left of that, as drop/3 does.
    pub fn left_over(&self) -> Option<(usize, usize)> {
        self.endings()
            .find(|&(whole, rest)| (self.walks & !self.builds) >> whole & self.builds >> rest & 1 == 1)
    }

    /// Each pair of an argument and one that it ends in.
    pub fn endings(&self) -> impl Iterator<Item = (usize, usize)> {
        self.ends_in
            .iter()
            .enumerate()
            .flat_map(|(whole, &rests)| positions(rests).map(move |rest| (whole, rest)))
    }
}
