//! Goals that go through a stream at once.

use super::calls::MOST_UNFOLDED;
use super::run::Run;
use super::store::{Pending, Position, Variable};
use crate::check::flow::system::{ANY_DEPTH, Pace, Sort};
use crate::program::{Clause, Predicate, PredicateId, positions};
use crate::term::{Functor, Symbol, Term};

impl Run<'_, '_> {
    /// For a recursion on a stream that is too long to unfold.
    pub fn read_at_once(&mut self, goal: &Term, predicate: PredicateId) -> bool {
        let (first_root, site) = (self.store.reads.len(), self.store.site.clone());
        let call = Pending {
            predicate,
            goal: goal.clone(),
            outputs: 0,
            results: 0,
            first_root,
            pace: Pace::ReadsOn,
            needs_stream: false,
            site,
        };
        if self.counts_down(goal, predicate) {
            return self.count(Pending { pace: Pace::Counts, ..call });
        }
        // One that builds as it reads is made to wait after a while.
        let flow = &self.program.predicates[predicate].modes;
        let may_wait = |position: usize| match self.store.sort(&goal.args()[position]) {
            Sort::Stream => flow.outputs() >> position & 1 == 1,
            sort => sort == Sort::Loose,
        };
        self.is_uncertain |= flow.walks.count_ones() > 1 && positions(flow.walks).any(may_wait);
        self.store.calls.push(call);
        self.stop();
        true
    }

    /// The roots of the streams in `goal`, unless a part of their network is still missing.
    fn roots_in(&self, goal: &Term) -> Option<Vec<Position>> {
        let mut roots = Vec::new();
        for leaf in self.store.leaves(goal) {
            match self.store.variables[leaf as usize] {
                Variable::Stream(position, _) if self.store.is_complete(position.root) => {
                    roots.push(position)
                }
                Variable::Stream(..) | Variable::Unread(..) => return None,
                _ => {}
            }
        }
        Some(roots)
    }

    /// The first argument from which some clause subtracts.
    pub fn counter_of(&self, callee: &Predicate) -> Option<usize> {
        let subtracts = |clause: &Clause, position: usize| {
            let is_less = |part: &Term| match part.parts() {
                Some((name, [from, Term::Int(1..)])) => {
                    name.name() == "-" && *from == clause.head.args()[position]
                }
                _ => false,
            };
            clause.body.subterms().take_while(|_| self.store.afford(1)).any(is_less)
        };
        (0..callee.functor.arity as usize)
            .find(|&position| callee.clauses.iter().any(|clause| subtracts(clause, position)))
    }

    /// A call from outside is hoped to count down. Its own recursion has to, always in the same argument.
    fn counts_down(&self, goal: &Term, predicate: PredicateId) -> bool {
        let callee = &self.program.predicates[predicate];
        if !callee.modes.counts_down || self.roots_in(goal).is_none() {
            return false;
        }
        let own = self.pattern.predicate.filter(|&own| callee.recurs_with(&self.program.predicates[own]));
        own.is_none_or(|own| {
            let Some(counter) = self.counter_of(callee) else { return false };
            own == predicate
                && self.pattern.pace == Pace::Counts
                && self.facts.counts_down(
                    &self.store,
                    &self.pattern.goal.args()[counter],
                    &goal.args()[counter],
                )
        })
    }

    /// The call ends, once it has read some finite part of its streams, with ground results.
    fn count(&mut self, call: Pending) -> bool {
        let goal = call.goal.clone();
        // Whoever called this form has made sure that its inputs are endless.
        let inputs =
            if self.pattern.pace == Pace::Counts { self.pattern.positions(Sort::Stream).len() } else { 0 };
        for position in
            self.roots_in(&goal).unwrap_or_default().into_iter().filter(|position| position.root >= inputs)
        {
            self.store.note_read(position, ANY_DEPTH);
        }
        // The results are about to be given values, so the call keeps variables of its own.
        let mut own = self.store.resolve(&goal, Term::Var);
        for variable in own.distinct_variables() {
            if self.store.is_free(&Term::Var(variable)) {
                let result = self.store.add(Variable::Free);
                own = own
                    .map_variables(|other| if other == variable { result.clone() } else { Term::Var(other) });
            }
        }
        self.store.calls.push(Pending { goal: own, ..call });
        (self.computes, self.branches) = (true, true);
        self.assume(&goal, true)
    }

    /// The library's take/3, drop/3, nth0/3 and nth1/3 read as far as their count says, whatever that is.
    pub fn read_front(&mut self, goal: &Term, functor: Functor) -> Option<bool> {
        let (name @ ("take" | "drop" | "nth0" | "nth1"), [count, stream, result]) =
            (functor.name.name(), goal.args())
        else {
            return None;
        };
        let known =
            if let Term::Int(count @ 0..ANY_DEPTH) = *self.store.walk(count) { Some(count) } else { None };
        let short = known.filter(|&count| count <= MOST_UNFOLDED as i64 && matches!(name, "take" | "drop"));
        let end = self.store.end(stream).0.clone();
        if let Some(count) = short.filter(|_| self.store.is_free(&end) && !self.store.cells.may_end()) {
            return Some(self.read_ahead(count, stream, end, name == "take", result));
        }
        let &Variable::Stream(position, _) = self.store.variable(&end)? else { return None };
        let element = *self.store.cells.arguments(Some(Functor::new(Symbol::CONS, 2)))?.first()?;
        let given = self.store.resolve(stream, Term::Var);
        let element = given.elements().0.iter().map(|item| self.store.sort(item)).fold(element, Sort::max);
        if short.is_some()
            || self.store.sort(count) > Sort::Ground
            || element == Sort::Stream
            || !self.store.is_complete(position.root)
            || name == "drop" && self.store.cells.may_end()
        {
            return None;
        }
        let depth = known.map_or(ANY_DEPTH, |count| count + i64::from(name == "nth0"));
        self.store.note_read(position, depth);
        self.is_uncertain = true;
        let value = self.store.add(match name {
            "drop" => Variable::Stream(Position { depth: position.depth + depth, ..position }, None),
            "take" => Variable::Data(element.max(Sort::Ground)),
            _ => Variable::Data(element),
        });
        Some(self.store.script.decide() && self.unify(result, &value))
    }

    /// take/3 or drop/3 on a list that a later goal will have to build from `end` on.
    fn read_ahead(&mut self, count: i64, stream: &Term, end: Term, takes: bool, result: &Term) -> bool {
        let elements: Vec<Term> = (0..count).map(|_| self.store.add(Variable::Free)).collect();
        let rest = self.store.add(Variable::Free);
        self.store.awaited.push(end);
        let value = if takes { Term::list(elements.iter().cloned(), Term::NIL) } else { rest.clone() };
        self.unify(stream, &Term::list(elements.into_iter(), rest)) && self.unify(result, &value)
    }
}
