//! What becomes of a call in a step: it waits, it is unfolded, or it is taken as a whole.

use super::domain::{Pending, Streams, Variable};
use super::library::Provided;
use crate::analysis::symbolic::{Call, Run, Task};
use crate::check::flow::system::{DoubtKind, Pace, Sort, Subject};
use crate::program::{ArgumentSet, Extent, Mark, Origin, Predicate, Target, Tests, positions, set_of};
use crate::term::{Functor, Term};

/// A recursion is unfolded along a list or a counter of at most this length.
pub const MOST_UNFOLDED: usize = 40;
/// A longer table of clauses is taken as a whole, where it can be.
const MOST_CLAUSES: usize = 12;

impl Run<'_, Streams<'_>> {
    pub(super) fn call_predicate(&mut self, call: Call) -> bool {
        let callee = &*self.program.predicates[call.predicate];
        match call.mark {
            Mark::Waits => self.wait(&call, false),
            Mark::WaitsIf(Tests { is_trapped, follows_stream, .. })
                if is_trapped && self.is_trapped(&call, callee)
                    || (is_trapped || follows_stream) && self.is_own_recursion(callee) =>
            {
                self.wait(&call, false)
            }
            Mark::WaitsIf(tests) if tests.follows_stream && self.follows_stream(&call.goal, callee) => {
                self.wait(&call, true)
            }
            _ => self.run_in_turn(call, callee),
        }
    }

    fn run_in_turn(&mut self, call: Call, callee: &Predicate) -> bool {
        let (goal, provided, sort) = (&call.goal, Provided::of(callee), self.store.sort(&call.goal));
        let is_public =
            self.program.resolve(callee.functor, Origin::User) == Target::Predicate(call.predicate);
        let (is_users, has_stream) = (callee.origin == Origin::User, sort == Sort::Stream);
        if is_users {
            let test = self.note(Subject::Call(callee.functor), false);
            self.then(Task::Own(test));
        }
        let readers = &mut self.domain.step.readers;
        let is_recursion = callee.is_recursive && readers.last().is_some_and(|last| last.same_root(goal));
        if has_stream && is_public && (callee.is_recursive || !is_users) && !is_recursion {
            readers.push(goal.clone());
        }
        let known = match (provided, goal.args()) {
            (Some(Provided::UnfoldToWrite), _) => {
                (sort > Sort::Ground).then(|| self.doubt(DoubtKind::Inspects(Functor::named("write", 1))));
                Some(true)
            }
            (Some(Provided::Append), [front, rest, whole]) => {
                self.put_in_front(callee.functor, [front, rest, whole])
            }
            (Some(Provided::Reader(reader)), [count, list, result]) => {
                self.read_front(reader, [count, list, result])
            }
            _ => None,
        };
        if let Some(holds) = known {
            return holds;
        }
        let unfolds = match callee.is_recursive {
            true => self.has_known_length(goal, callee, has_stream),
            false if has_stream || !is_public => true,
            false if is_users => callee.clauses.len() <= MOST_CLAUSES || callee.modes.extent != Extent::Ends,
            false => provided == Some(Provided::Transparent),
        };
        match (unfolds, has_stream) {
            (true, _) => self.enter(call, 0),
            (false, true) => return self.read_at_once(&call),
            (false, false) if is_public => return self.summarize(goal),
            (false, false) => {
                self.doubt(DoubtKind::MayNotEnd(callee.functor));
                return self.may_succeed(goal, |_| true);
            }
        }
        true
    }

    /// The recursion of an inductive goal that waits does so too.
    pub(super) fn is_own_recursion(&self, callee: &Predicate) -> bool {
        let owner = self.domain.pattern.predicate.filter(|_| self.domain.pattern.pace == Pace::Waits);
        owner.is_some_and(|owner| callee.recurs_with(&self.program.predicates[owner]))
    }

    /// Whether the call can only enter clauses that lead to no way out.
    fn is_trapped(&self, call: &Call, callee: &Predicate) -> bool {
        self.are_open(&call.goal, callee.modes.outputs())
            && self.candidates(call, 0).all(|clause| callee.modes.traps.contains(&clause))
    }

    fn are_open(&self, goal: &Term, outputs: ArgumentSet) -> bool {
        outputs != 0
            && positions(outputs).all(|position| self.is_free(self.store.end(&goal.args()[position]).0))
    }

    /// Whether an inductive call builds from a stream. One that stops only with its input may get that later.
    fn follows_stream(&self, goal: &Term, callee: &Predicate) -> bool {
        let ending_in = |test: fn(&Variable) -> bool| -> ArgumentSet {
            let ends = |&position: &usize| {
                self.store.unknown(self.store.end(&goal.args()[position]).0).is_some_and(test)
            };
            set_of(positions(callee.modes.inputs()).filter(ends))
        };
        if !self.are_open(goal, callee.modes.outputs()) {
            return false;
        }
        let streams = ending_in(|end| matches!(end, Variable::Stream(..)));
        let endless = streams | ending_in(|end| matches!(end, Variable::Free));
        streams != 0 || endless != 0 && callee.modes.exits.iter().all(|ended| ended & endless != 0)
    }

    /// Whether a recursion goes along a short list, or builds or reads one as far as a small counter says.
    fn has_known_length(&self, goal: &Term, callee: &Predicate, has_stream: bool) -> bool {
        let (modes, args) = (&callee.modes, goal.args());
        let joins = modes.endings().next().is_some();
        if modes.counts_down {
            let count = self.counter_of(callee).map(|position| self.store.root(&args[position]));
            return (has_stream || joins)
                && matches!(count, Some(&Term::Int(count @ 0..)) if count <= MOST_UNFOLDED as i64);
        }
        let is_short = |position: usize| {
            let (end, length) = self.store.end(&args[position]);
            !end.is_var() && length <= MOST_UNFOLDED
        };
        positions(modes.inputs()).any(is_short)
            && (joins || !has_stream || positions(modes.inputs()).all(is_short))
    }

    /// append/3 of an unknown list to the rest of this step's output. More elements would only make that deeper,
    /// so the first stands for them all.
    fn put_in_front(&mut self, append: Functor, [front, rest, whole]: [&Term; 3]) -> Option<bool> {
        let pattern = self.domain.pattern;
        let is_output = |(&sort, variable): (&Sort, u32)| {
            sort == Sort::Open && self.store.root(&Term::Var(variable)) == self.store.root(whole)
        };
        if pattern.predicate.is_none()
            || pattern.pace != Pace::Waits
            || !self.is_free(whole)
            || !pattern.sorts.iter().zip(0..).any(is_output)
            || self.store.sort(front) > Sort::Ground
            || self.store.unknown(self.store.end(front).0).is_none()
        {
            return None;
        }
        let adds = self.store.unknown(front).is_none() || self.domain.case.decide();
        self.note(Subject::Adds(append), adds);
        self.domain.step.is_uncertain = true;
        let element = adds.then(|| self.store.fresh(Variable::Data(Sort::Ground)));
        Some(self.unify(whole, &Term::list(element.into_iter(), rest.clone())))
    }

    /// The arguments that a call builds. A predicate that only matches constants in its input is thought to
    /// build that too, but reads it where it is the call's own output, as `runs([2|T], 1, T)` does.
    fn outputs_of(&self, call: &Call) -> ArgumentSet {
        let (outputs, args) = (self.program.predicates[call.predicate].modes.outputs(), call.goal.args());
        let is_read = |&position: &usize| {
            let (end, cells) = self.store.end(&args[position]);
            match self.store.unknown(end) {
                Some(Variable::Free) => {
                    cells > 0 && positions(outputs).any(|other| self.store.root(&args[other]) == end)
                }
                Some(Variable::Stream(at, _)) => {
                    self.domain.pattern.predicate == Some(call.predicate)
                        && self.producer(at.root).is_none()
                        && self.domain.pattern.positions(Sort::Stream).contains(&position)
                }
                _ => false,
            }
        };
        outputs & !set_of(positions(outputs).filter(is_read))
    }

    /// `call` as one that gives no stream, and reads for as long as it likes.
    pub(super) fn pending(&self, call: &Call) -> Pending {
        let (Call { predicate, goal, site, .. }, first_root) = (call.clone(), self.domain.step.reads.len());
        Pending { predicate, goal, outputs: 0, first_root, pace: Pace::ReadsOn, needs_stream: false, site }
    }

    fn wait(&mut self, call: &Call, needs_stream: bool) -> bool {
        let (functor, outputs) = (self.program.predicates[call.predicate].functor, self.outputs_of(call));
        if !self.are_open(&call.goal, outputs) {
            self.doubt(DoubtKind::Checks(functor));
            self.domain.step.readers.push(call.goal.clone());
            return true;
        }
        // The engine runs it to its end, unless it finds a proof that depends on the data at hand.
        if call.is_unread {
            self.doubt(DoubtKind::MayNotEnd(functor));
        }
        let (pending, mut args) = (self.pending(call), call.goal.args().to_vec());
        positions(outputs).for_each(|position| args[position] = self.add_root());
        let goal = Term::apply(functor.name, args.iter().cloned());
        self.domain.step.calls.push(Pending { goal, outputs, pace: Pace::Waits, needs_stream, ..pending });
        positions(outputs).all(|position| self.unify_later(&args[position], &call.goal.args()[position]))
    }
}
