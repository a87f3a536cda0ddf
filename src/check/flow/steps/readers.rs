//! Goals that go through a stream at once.

use super::calls::MOST_UNFOLDED;
use super::domain::{Pending, StreamPlace, Streams, Variable};
use super::library::Front;
use crate::analysis::order::LESS;
use crate::analysis::symbolic::{Call, Run, lowered_by};
use crate::check::flow::system::{ANY_DEPTH, Pace, Sort};
use crate::program::{Clause, Predicate, is_in, positions};
use crate::term::{Functor, Symbol, Term};

impl Run<'_, Streams<'_>> {
    /// For a recursion on a stream that is too long to unfold.
    pub(super) fn read_at_once(&mut self, call: &Call) -> bool {
        let (pending, modes) = (self.pending(call), &self.program.predicates[call.predicate].modes);
        if let Some(roots) = self.roots_in(&call.goal).filter(|_| self.counts_down(call)) {
            return self.count(pending, roots);
        }
        // One that builds as it reads is made to wait after a while.
        let may_wait = |position: usize| match self.store.sort(&call.goal.args()[position]) {
            Sort::Stream => is_in(modes.outputs(), position),
            sort => sort == Sort::Loose,
        };
        self.domain.step.is_uncertain |= modes.walks.count_ones() > 1 && positions(modes.walks).any(may_wait);
        self.domain.step.calls.push(pending);
        self.abandon();
        true
    }

    /// The roots of the streams in `goal`, unless a part of their network is still missing.
    fn roots_in(&self, goal: &Term) -> Option<Vec<StreamPlace>> {
        let root = |leaf: u32| match *self.store.stands_for(leaf) {
            Variable::Stream(position, _) => Some(self.is_complete(position.root).then_some(position)),
            Variable::Unread(..) => Some(None),
            _ => None,
        };
        self.store.leaves(goal).filter_map(root).collect()
    }

    /// The first argument from which some clause subtracts.
    pub(super) fn counter_of(&self, callee: &Predicate) -> Option<usize> {
        let counts = |clause: &Clause, position: usize| {
            let mut parts = clause.body.subterms().take_while(|_| self.store.work.affords(1));
            parts.any(|part| lowered_by(part) == Some(&clause.head.args()[position]))
        };
        (0..callee.functor.arity as usize)
            .find(|&position| callee.clauses.iter().any(|clause| counts(clause, position)))
    }

    /// A call from outside is hoped to count down. Its own recursion has to, always in the same argument.
    fn counts_down(&self, call: &Call) -> bool {
        let (callee, pattern) = (&self.program.predicates[call.predicate], self.domain.pattern);
        let own = pattern.predicate.filter(|&own| callee.recurs_with(&self.program.predicates[own]));
        let is_lower =
            |counter: usize| self.is_lower(&pattern.goal.args()[counter], &call.goal.args()[counter]);
        callee.modes.counts_down
            && own.is_none_or(|own| {
                own == call.predicate
                    && pattern.pace == Pace::Counts
                    && self.counter_of(callee).is_some_and(is_lower)
            })
    }

    /// Whether `next` is less than `counter`, by whole steps of which only finitely many can follow.
    fn is_lower(&self, counter: &Term, next: &Term) -> bool {
        let (counter, next, case) = (self.store.root(counter), self.store.root(next), &self.domain.case);
        if let (Term::Int(counter), Term::Int(next)) = (counter, next) {
            return (0..*counter).contains(next);
        }
        // What is not known to be an integer is compared by its value.
        let values = case.results.iter().filter(|own| own.0 == *counter).map(|own| &own.1);
        let mut bounds = values.chain([counter]).flat_map(|tested| case.bounds(tested));
        case.results.iter().any(|own| self.store.root(&own.1) == next && lowered_by(&own.0) == Some(counter))
            && bounds.any(|(_, orders)| orders & LESS == 0)
    }

    /// The call ends, once it has read some finite part of the streams at `roots`, with ground results.
    fn count(&mut self, call: Pending, roots: Vec<StreamPlace>) -> bool {
        // Whoever called this form has made sure that its inputs are endless.
        let pattern = self.domain.pattern;
        let inputs = if pattern.pace == Pace::Counts { pattern.positions(Sort::Stream).len() } else { 0 };
        roots.into_iter().filter(|at| at.root >= inputs).for_each(|at| self.note_read(at, ANY_DEPTH));
        // The results are about to be given values, so the call keeps variables of its own.
        let goal = self.copy(&call.goal, |variable| (*variable == Variable::Free).then_some(Variable::Free));
        self.domain.step.calls.push(Pending { goal, pace: Pace::Counts, ..call });
        (self.domain.notes.computes, self.domain.step.branches) = (true, true);
        self.may_succeed(&call.goal, |_| true)
    }

    /// take/3, drop/3, nth0/3 and nth1/3 read as far as their count says, whatever that is.
    pub(super) fn read_front(&mut self, reader: Front, [count, stream, result]: [&Term; 3]) -> Option<bool> {
        let known =
            if let Term::Int(count @ 0..ANY_DEPTH) = *self.store.root(count) { Some(count) } else { None };
        let short = known.filter(|&count| count <= MOST_UNFOLDED as i64 && !matches!(reader, Front::Nth(_)));
        let end = self.store.end(stream).0.clone();
        if let Some(count) = short.filter(|_| self.is_free(&end) && !self.domain.notes.cells.may_end()) {
            return Some(self.read_ahead(count, stream, end, reader == Front::Take, result));
        }
        let position = self.store.position(&end)?;
        let element = *self.domain.notes.cells.arguments(Some(Functor::new(Symbol::CONS, 2)))?.first()?;
        let given = self.store.resolve(stream);
        let element = given.elements().0.iter().map(|item| self.store.sort(item)).fold(element, Sort::max);
        if short.is_some()
            || self.store.sort(count) > Sort::Ground
            || element == Sort::Stream
            || !self.is_complete(position.root)
            || reader == Front::Drop && self.domain.notes.cells.may_end()
        {
            return None;
        }
        let depth = known.map_or(ANY_DEPTH, |count| count + i64::from(reader == Front::Nth(0)));
        self.note_read(position, depth);
        self.domain.step.is_uncertain = true;
        let value = self.store.fresh(match reader {
            Front::Drop => Variable::Stream(StreamPlace { depth: position.depth + depth, ..position }, None),
            Front::Take => Variable::Data(element.max(Sort::Ground)),
            _ => Variable::Data(element),
        });
        Some(self.domain.case.decide() && self.unify(result, &value))
    }

    /// take/3 or drop/3 on a list that a later goal will have to build from `end` on.
    fn read_ahead(&mut self, count: i64, stream: &Term, end: Term, takes: bool, result: &Term) -> bool {
        let elements: Vec<Term> = (0..count).map(|_| self.store.fresh(Variable::Free)).collect();
        let rest = self.store.fresh(Variable::Free);
        self.domain.step.awaited.push(end);
        let value = if takes { Term::list(elements.iter().cloned(), Term::NIL) } else { rest.clone() };
        self.unify(stream, &Term::list(elements.into_iter(), rest)) && self.unify(result, &value)
    }
}
