//! A query's streams as equations on how deep each can be read. The search for rates and their verifier both
//! start from this, as those for termination start from the Horn clauses.
//!
//! The depth of a list is its length, that of a tree its shortest branch, and that of finite data infinite.

use std::sync::Arc;

use itertools::Itertools;

use crate::check::features::Feature;
use crate::program::{Clause, PredicateId};
use crate::term::{Functor, Term};

/// What a variable of a [`Form`] stands for. Each of the first three includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Sort {
    Integer,
    /// A finite ground term.
    Ground,
    /// Any finite term. It is handed on, and never looked at.
    Loose,
    /// A variable that is handed on, and never bound.
    Idle,
    /// A stream that is read.
    Stream,
    /// A variable that is left to build.
    Open,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Pace {
    /// It takes a step when its output is needed.
    Waits,
    /// It runs at once, and a counter ends it.
    Counts,
    /// It runs at once, for as long as the data lets it. Nothing after it is followed.
    ReadsOn,
}

/// A goal that stands for every goal with arguments of these sorts.
#[derive(Clone, PartialEq, Debug)]
pub struct FormPattern {
    /// Its variables are numbered from 0, in order.
    pub goal: Term,
    pub sorts: Vec<Sort>,
    /// `None` for the query.
    pub predicate: Option<PredicateId>,
    pub pace: Pace,
    /// Something that was known of its arguments has been forgotten.
    pub is_widened: bool,
}

impl FormPattern {
    /// The arguments that are of this sort, from 0.
    pub fn positions(&self, sort: Sort) -> Vec<usize> {
        let is_of_sort = |arg: &Term| arg.as_var().is_some_and(|own| self.sorts[own as usize] == sort);
        self.goal.args().iter().positions(is_of_sort).collect()
    }
}

/// A state in which a pending goal can be. The first form of a system is the query, whose outputs are the
/// streams that it shows.
#[derive(Clone, Debug)]
pub struct Form {
    pub pattern: FormPattern,
    pub inputs: usize,
    pub outputs: usize,
    /// Every way in which its next step can go, whatever the data.
    pub steps: Vec<Step>,
    /// Whatever the data, the step succeeds and raises no error.
    pub is_total: bool,
}

/// A term is as deep as the least of these: a stream of the step, and what is put before it or taken off it.
pub type Supply = Vec<(usize, i64)>;

/// The depth that take/3 and the like need when their count is not known.
pub const ANY_DEPTH: i64 = 1 << 20;

/// The streams of a step are the inputs of its form, then the outputs of its calls, in order.
#[derive(Clone, Debug)]
pub struct Step {
    /// The depths that it needs before it gives anything.
    pub reads: Vec<(usize, i64)>,
    pub calls: Vec<FormCall>,
    /// Empty supplies, if it fails.
    pub outputs: Vec<Supply>,
    pub fails: bool,
    /// What it tried on the way, for messages.
    pub tests: Vec<Test>,
}

impl Step {
    pub fn goes_on(&self) -> bool {
        !self.fails && !self.calls.is_empty()
    }
}

#[derive(Clone, PartialEq, Debug)]
pub struct FormCall {
    pub form: usize,
    pub inputs: Vec<Supply>,
    /// The stream that is its first output.
    pub first_output: usize,
}

/// A copy of a clause, whose variables start at `base`.
#[derive(Clone, Debug)]
pub struct ClauseCopy {
    pub clause: Arc<Clause>,
    pub base: u32,
}

#[derive(Clone, Debug)]
pub enum Subject {
    Call(Functor),
    Builtin(Term),
    /// Whether this puts any element in front of a stream.
    Adds(Functor),
    Head,
}

#[derive(Clone, Debug)]
pub struct Test {
    pub subject: Subject,
    /// The nearest of the user's clauses.
    pub site: Option<ClauseCopy>,
    pub holds: bool,
}

/// Something that the equations leave out, so that nothing can be proved from them.
#[derive(Clone, Debug)]
pub struct Doubt {
    pub kind: DoubtKind,
    pub site: Option<ClauseCopy>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum DoubtKind {
    /// A step calls this, which is not proved to end.
    MayNotEnd(Functor),
    /// This is not given its outputs to build, but checks them or guesses.
    Checks(Functor),
    /// This reads a stream that no goal builds.
    NoSource(Functor),
    /// This needs more of a stream than can be told, or looks at what may be unbound.
    Inspects(Functor),
    UnknownGoal,
    Uses(Feature),
    /// A step leaves a stream without a goal to go on with it.
    LeftOpen,
    /// This is first run as in Prolog, on a stream that may end in more ways than one.
    Enumerates(Functor),
}

#[derive(Clone, Default, Debug)]
pub struct System {
    pub forms: Vec<Form>,
    pub doubts: Vec<Doubt>,
    /// Some stream may come to an end.
    pub may_end: bool,
    /// Some goal has a base clause, and waits only because it reads a stream.
    pub has_followers: bool,
    /// Some step does arithmetic.
    pub computes: bool,
    /// The last goal that the query calls on a stream at once, by the name that its user knows.
    pub reader: Option<Functor>,
}

impl System {
    /// The number of streams in `step` of `form`.
    pub fn streams(&self, form: &Form, step: &Step) -> usize {
        step.calls.last().map_or(form.inputs, |last| last.first_output + self.forms[last.form].outputs)
    }

    /// For each form, those that its steps call.
    pub fn callees(&self) -> Vec<Vec<usize>> {
        let of = |form: &Form| form.steps.iter().flat_map(|step| &step.calls).map(|call| call.form).collect();
        self.forms.iter().map(of).collect()
    }
}
