//! What becomes of a call in a step: it waits, it is unfolded, or it is taken as a whole.

use super::run::{Run, Task};
use super::store::{Pending, Variable};
use crate::check::flow::system::{DoubtKind, Pace, Sort, Subject};
use crate::program::{ArgumentSet, Extent, Kind, Origin, Predicate, PredicateId, Target, positions};
use crate::term::{Functor, Term};

/// A recursion is unfolded along a list or a counter of at most this length.
pub const MOST_UNFOLDED: usize = 40;
/// A longer table of clauses is taken as a whole, where it can be.
const MOST_CLAUSES: usize = 12;

impl Run<'_, '_> {
    pub fn call_predicate(&mut self, goal: &Term, id: PredicateId) -> bool {
        let callee = &*self.program.predicates[id];
        // Output first computes more of any stream in what it is given, and does nothing to data.
        if callee.origin != Origin::User && callee.functor.spelling() == ("$unfold_to_write", 1) {
            if self.store.sort(goal) > Sort::Ground {
                self.store.doubt(DoubtKind::Inspects(Functor::named("write", 1)));
            }
            return true;
        }
        if callee.kind == Kind::Coinductive || self.is_own_recursion(callee) || self.is_trapped(goal, callee)
        {
            return self.wait(goal, id, false);
        }
        if self.follows_stream(goal, callee) {
            return self.wait(goal, id, true);
        }
        let (is_users, is_public) = (callee.origin == Origin::User, self.is_public(goal, id));
        let has_stream = self.store.sort(goal) == Sort::Stream;
        if is_users {
            let test = self.note(Subject::Call(callee.functor));
            self.tasks.push(Task::Passed(test));
        }
        let is_recursion =
            self.readers.last().is_some_and(|last| last.functor() == goal.functor()) && callee.is_recursive;
        if has_stream && is_public && (callee.is_recursive || !is_users) && !is_recursion {
            self.readers.push(goal.clone());
        }
        if !is_users && let Some(holds) = self.read_front(goal, callee.functor) {
            return holds;
        }
        if !is_users && let Some(holds) = self.put_in_front(goal, callee.functor) {
            return holds;
        }
        let unfolds = match callee.is_recursive {
            true => self.has_known_length(goal, callee, has_stream),
            false if has_stream || !is_public => true,
            false if is_users => callee.clauses.len() <= MOST_CLAUSES || callee.modes.extent != Extent::Ends,
            false => is_transparent(callee.functor),
        };
        match (unfolds, has_stream) {
            (true, _) => {
                self.unfold(goal, id);
                true
            }
            (false, true) => self.read_at_once(goal, id),
            (false, false) if is_public => self.summarize(goal),
            (false, false) => {
                self.store.doubt(DoubtKind::MayNotEnd(callee.functor));
                self.assume(goal, true)
            }
        }
    }

    fn is_public(&self, goal: &Term, id: PredicateId) -> bool {
        self.program.target(goal, Origin::User) == Target::Predicate(id)
    }

    /// The recursion of an inductive goal that waits does so too.
    fn is_own_recursion(&self, callee: &Predicate) -> bool {
        let may_wait = callee.modes.walks.count_ones() > 1 || !callee.modes.traps.is_empty();
        let owner = self.pattern.predicate.filter(|_| may_wait && self.pattern.pace == Pace::Waits);
        owner.is_some_and(|owner| callee.recurs_with(&self.program.predicates[owner]))
    }

    /// Whether the call can only enter clauses that lead to no way out.
    fn is_trapped(&self, goal: &Term, callee: &Predicate) -> bool {
        let clashes = |(arg, pattern): (&Term, &Term)| {
            let arg = self.store.walk(arg);
            !matches!(arg, Term::Var(_)) && !matches!(pattern, Term::Var(_)) && !arg.same_root(pattern)
        };
        let is_trap = |number: usize| {
            callee.modes.traps.contains(&number)
                || goal.args().iter().zip(callee.clauses[number].head.args()).any(clashes)
        };
        !callee.modes.traps.is_empty()
            && self.are_open(goal, callee.modes.outputs())
            && (0..callee.clauses.len()).all(is_trap)
    }

    fn are_open(&self, goal: &Term, outputs: ArgumentSet) -> bool {
        let is_open = |position: usize| self.store.is_free(self.store.end(&goal.args()[position]).0);
        outputs != 0 && positions(outputs).all(is_open)
    }

    /// Whether an inductive call builds from a stream. One that stops only with its input may get that later.
    fn follows_stream(&self, goal: &Term, callee: &Predicate) -> bool {
        let ending_in = |test: fn(&Variable) -> bool| -> ArgumentSet {
            let ends = |&position: &usize| {
                self.store.variable(self.store.end(&goal.args()[position]).0).is_some_and(test)
            };
            positions(callee.modes.inputs()).filter(ends).map(|position| 1 << position).sum()
        };
        if !callee.is_recursive || callee.modes.counts_down || !self.are_open(goal, callee.modes.outputs()) {
            return false;
        }
        let streams = ending_in(|end| matches!(end, Variable::Stream(..)));
        let endless = streams | ending_in(|end| matches!(end, Variable::Free));
        streams != 0 || endless != 0 && callee.modes.exits.iter().all(|ended| ended & endless != 0)
    }

    /// Whether a recursion goes along a short list, or builds or reads one as far as a small counter says.
    fn has_known_length(&self, goal: &Term, callee: &Predicate, has_stream: bool) -> bool {
        let (flow, args) = (&callee.modes, goal.args());
        let joins = flow.endings().next().is_some();
        if flow.counts_down {
            let count = self.counter_of(callee).map(|position| self.store.walk(&args[position]));
            return (has_stream || joins)
                && matches!(count, Some(&Term::Int(count @ 0..)) if count as usize <= MOST_UNFOLDED);
        }
        let is_short = |position: usize| {
            let (end, length) = self.store.end(&args[position]);
            !matches!(end, Term::Var(_)) && length <= MOST_UNFOLDED
        };
        positions(flow.inputs()).any(is_short)
            && (joins || !has_stream || positions(flow.inputs()).all(is_short))
    }

    /// append/3 of an unknown list to the rest of this step's output. More elements would only make that deeper,
    /// so the first stands for them all.
    fn put_in_front(&mut self, goal: &Term, functor: Functor) -> Option<bool> {
        let (("append", 3), [front, rest, whole]) = (functor.spelling(), goal.args()) else { return None };
        let is_output = |(&sort, variable): (&Sort, u32)| {
            sort == Sort::Open && self.store.walk(&Term::Var(variable)) == self.store.walk(whole)
        };
        let is_step = self.pattern.predicate.is_some() && self.pattern.pace == Pace::Waits;
        if !is_step
            || !self.store.is_free(whole)
            || !self.pattern.sorts.iter().zip(0..).any(is_output)
            || self.store.sort(front) > Sort::Ground
            || self.store.variable(self.store.end(front).0).is_none()
        {
            return None;
        }
        let test = self.note(Subject::Adds(functor));
        let adds = self.store.variable(front).is_none() || self.store.script.decide();
        (self.tests[test].holds, self.is_uncertain) = (adds, true);
        let element = adds.then(|| self.store.add(Variable::Data(Sort::Ground)));
        Some(self.unify(whole, &Term::list(element.into_iter(), rest.clone())))
    }

    /// The arguments that a call builds. A predicate that only matches constants in its input is thought to
    /// build that too, but reads it where it is the call's own output, as `runs([2|T], 1, T)` does.
    fn outputs_of(&self, goal: &Term, predicate: PredicateId) -> ArgumentSet {
        let (outputs, args) = (self.program.predicates[predicate].modes.outputs(), goal.args());
        let is_read = |&position: &usize| {
            let (end, cells) = self.store.end(&args[position]);
            match self.store.variable(end) {
                Some(Variable::Free) => {
                    cells > 0 && positions(outputs).any(|other| self.store.walk(&args[other]) == end)
                }
                Some(Variable::Stream(at, _)) => {
                    self.pattern.predicate == Some(predicate)
                        && self.store.producer(at.root).is_none()
                        && self.pattern.positions(Sort::Stream).contains(&position)
                }
                _ => false,
            }
        };
        positions(outputs).filter(is_read).fold(outputs, |left, position| left & !(1 << position))
    }

    fn wait(&mut self, goal: &Term, predicate: PredicateId, needs_stream: bool) -> bool {
        let (functor, outputs) =
            (self.program.predicates[predicate].functor, self.outputs_of(goal, predicate));
        if !self.are_open(goal, outputs) {
            self.store.doubt(DoubtKind::Checks(functor));
            self.readers.push(goal.clone());
            return true;
        }
        let (first_root, mut args) = (self.store.reads.len(), goal.args().to_vec());
        positions(outputs).for_each(|position| args[position] = self.store.add_root());
        let (own, site) = (Term::apply(functor.name, args), self.store.site.clone());
        let flow = &self.program.predicates[predicate].modes;
        let results = flow.builds & !flow.walks;
        let call = Pending {
            predicate,
            goal: own.clone(),
            outputs,
            results,
            first_root,
            pace: Pace::Waits,
            needs_stream,
            site,
        };
        self.store.calls.push(call);
        positions(outputs).all(|position| self.unify_later(&own.args()[position], &goal.args()[position]))
    }
}

/// The library's predicates that say more when they are unfolded than when they are taken as a whole.
fn is_transparent(functor: Functor) -> bool {
    matches!(
        functor.name.name(),
        ">>" | "phrase" | "plus" | "succ" | "^" | "nl" | "write" | "writeln" | "print"
    )
}
