//! The domain of the symbolic machine in which variables stand for unknown data and for streams.
//!
//! Backtracking undoes bindings and calls. It does not undo what the data has turned out to be in this case.

use std::ops::Range;

use super::Notes;
use crate::analysis::order::EQUAL;
use crate::analysis::symbolic::{self, ByCases, Case, Domain, Meeting, Run, Sign, Store};
use crate::check::flow::system::{ClauseCopy, Doubt, DoubtKind, FormPattern, Pace, Sort, Subject, Test};
use crate::check::model::classes::Clauses;
use crate::program::{ArgumentSet, Origin, PredicateId, is_in};
use crate::term::{Arguments, Functor, Symbol, Term};

/// A place in a stream: so many cells after the start of a root.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct StreamPlace {
    pub root: usize,
    pub depth: i64,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Variable {
    Free,
    Data(Sort),
    /// With its first cell, once that has been read.
    Stream(StreamPlace, Option<Term>),
    /// An element of a cell that was matched while a part of its network was still missing.
    Unread(StreamPlace, Sort),
}

/// A call that waits until it is read, or that reads a stream at once.
#[derive(Clone)]
pub struct Pending {
    pub predicate: PredicateId,
    pub goal: Term,
    pub outputs: ArgumentSet,
    /// Its outputs are the roots from this one on.
    pub first_root: usize,
    pub pace: Pace,
    /// It waits only if it turns out to read a stream.
    pub needs_stream: bool,
    pub site: symbolic::Site,
}

impl Pending {
    pub fn roots(&self) -> Range<usize> {
        self.first_root..self.first_root + self.outputs.count_ones() as usize
    }
}

pub struct Streams<'s> {
    pub clauses: &'s Clauses<'s>,
    /// The goal whose step this is. Its variables are the first of the store.
    pub pattern: &'s FormPattern,
    pub notes: &'s mut Notes,
    pub case: Case,
    pub step: Taken,
}

/// What a step has come upon.
#[derive(Default)]
pub struct Taken {
    pub calls: Vec<Pending>,
    /// For each root, the depth to which it has been read.
    pub reads: Vec<i64>,
    /// Variables, each with a term whose root it has turned out not to have.
    pub refusals: Vec<(u32, Term)>,
    /// Variables that were taken to become streams.
    pub awaited: Vec<Term>,
    pub tests: Vec<Test>,
    /// The goals of the user's that went through a stream at once, for the picture.
    pub readers: Vec<Term>,
    /// Some stream was matched while a part of its network was still missing.
    pub has_read_early: bool,
    /// The match in progress is one that waits until its result is read.
    pub defers: bool,
    /// It may raise an error, or is followed too loosely to say that it succeeds.
    pub is_uncertain: bool,
    /// Some goal that was taken as a whole may have several solutions.
    pub branches: bool,
}

impl Domain for Streams<'_> {
    type Unknown = Variable;
    /// The number of calls.
    type Saved = usize;
    /// The test with this number holds.
    type Task = usize;

    const FREE: Variable = Variable::Free;

    fn meet(run: &mut Run<'_, Self>, variable: u32, other: &Term) -> Meeting {
        let opened = match (run.store.stands_for(variable), run.store.unknown(other)) {
            (Variable::Free, _) => None,
            (&Variable::Stream(position, _), None) => run.read(variable, position, other),
            (&Variable::Data(sort @ (Sort::Integer | Sort::Ground)), None) => {
                run.take_apart(variable, sort, other)
            }
            (&Variable::Data(one), Some(&Variable::Data(other_sort)))
                if one.max(other_sort) <= Sort::Ground =>
            {
                return run.compares([&Term::Var(variable), other], false, EQUAL).into();
            }
            _ => {
                run.doubt(DoubtKind::Inspects(Functor::new(Symbol::UNIFY, 2)));
                return Meeting::Holds;
            }
        };
        opened.map_or(Meeting::Fails, Meeting::Opened)
    }

    fn save(run: &Run<'_, Self>) -> usize {
        run.domain.step.calls.len()
    }

    fn restore(run: &mut Run<'_, Self>, calls: usize) {
        run.domain.step.calls.truncate(calls);
    }

    /// A cut first settles the pending goals in its reach, and they may fail then.
    fn cut(run: &mut Run<'_, Self>, choices: Range<usize>) -> bool {
        let calls = run.domain.step.calls.len();
        let settles = choices.clone().any(|choice| run.saved(choice).is_some_and(|before| *before < calls));
        let holds = !settles || run.domain.case.decide();
        run.prune(if holds { choices } else { 0..0 });
        holds
    }

    fn tried(run: &mut Run<'_, Self>, matches: bool) -> bool {
        if run.site.origin == Origin::User {
            run.note(Subject::Head, matches);
        }
        matches
    }
}

impl ByCases for Streams<'_> {
    fn case(&mut self) -> &mut Case {
        &mut self.case
    }

    fn sign(variable: &Variable) -> Option<Sign> {
        (*variable == Variable::Data(Sort::Integer)).then_some(Sign::Any)
    }

    fn number(sign: Option<Sign>) -> Variable {
        Variable::Data(if sign.is_some() { Sort::Integer } else { Sort::Ground })
    }
}

impl Store<'_, Variable> {
    /// The least sort that covers `term`. Anything with a stream in it is one.
    pub(super) fn sort(&self, term: &Term) -> Sort {
        let of = |variable: u32| match *self.stands_for(variable) {
            Variable::Data(Sort::Idle) | Variable::Free => Sort::Loose,
            Variable::Data(sort) => sort,
            Variable::Stream(..) | Variable::Unread(..) => Sort::Stream,
        };
        match self.root(term) {
            Term::Int(_) | Term::Big(_) => Sort::Integer,
            Term::Var(variable) => of(*variable),
            term => self.leaves(term).map(of).fold(Sort::Ground, Sort::max),
        }
    }

    /// Where the stream is that `term` is, if it is a variable for one.
    pub(super) fn position(&self, term: &Term) -> Option<StreamPlace> {
        if let Some(Variable::Stream(position, _)) = self.unknown(term) { Some(*position) } else { None }
    }

    pub(super) fn is_lambda(&self, term: &Term) -> bool {
        matches!(self.root(term).parts(), Some((Symbol::LAMBDA, [_, _])))
    }
}

impl Run<'_, Streams<'_>> {
    /// The copy of the user's clause that `site` is in.
    pub(super) fn clause_at(&self, site: &symbolic::Site) -> Option<ClauseCopy> {
        let ((id, number), base) = site.clause?;
        Some(ClauseCopy { clause: self.program.predicates[id].clauses[number].clone(), base })
    }

    pub(super) fn doubt(&mut self, kind: DoubtKind) {
        self.domain.notes.doubts.push(Doubt { kind, site: self.clause_at(&self.site) });
    }

    /// Returns the number of the test.
    pub(super) fn note(&mut self, subject: Subject, holds: bool) -> usize {
        self.domain.step.tests.push(Test { subject, site: self.clause_at(&self.site), holds });
        self.domain.step.tests.len() - 1
    }

    pub(super) fn add_root(&mut self) -> Term {
        let root = self.domain.step.reads.len();
        self.domain.step.reads.push(0);
        self.store.fresh(Variable::Stream(StreamPlace { root, depth: 0 }, None))
    }

    pub(super) fn note_read(&mut self, StreamPlace { root, depth }: StreamPlace, cells: i64) {
        let read = &mut self.domain.step.reads[root];
        *read = (depth + cells).max(*read);
    }

    /// The call whose output `root` is. An input of the form has none.
    pub(super) fn producer(&self, root: usize) -> Option<usize> {
        self.domain.step.calls.iter().position(|call| call.roots().contains(&root))
    }

    /// Whether every goal that reading `root` can set going is in place, with all its arguments.
    pub(super) fn is_complete(&self, root: usize) -> bool {
        let mut found: Vec<usize> = self.producer(root).into_iter().collect();
        let mut next = 0;
        while let Some(&call) = found.get(next) {
            next += 1;
            let Pending { goal, predicate, .. } = &self.domain.step.calls[call];
            // It would bind these only on its way out, as foldl/5 does its last argument.
            let modes = &self.program.predicates[*predicate].modes;
            let is_result = |position: usize| is_in(modes.builds & !modes.walks, position);
            let needed = goal.args().iter().enumerate().filter(|&(position, arg)| {
                !(self.store.is_lambda(arg) || is_result(position) && self.is_free(arg))
            });
            for leaf in needed.flat_map(|(_, arg)| self.store.leaves(arg)) {
                match self.store.stands_for(leaf) {
                    Variable::Free => return false,
                    Variable::Stream(position, _) | Variable::Unread(position, _) => {
                        found.extend(self.producer(position.root).filter(|source| !found.contains(source)));
                    }
                    Variable::Data(_) => {}
                }
            }
        }
        true
    }

    /// Whether `variable` has the root of `pattern`. A stream that has refused all other cells does.
    fn has_root(&mut self, variable: u32, pattern: &Term, is_stream: bool) -> bool {
        let Streams { notes, case, step: Taken { refusals, .. }, .. } = &mut self.domain;
        self.store.work.affords(refusals.len());
        let refused = || refusals.iter().filter(|refusal| refusal.0 == variable);
        if refused().any(|refusal| refusal.1.same_root(pattern)) {
            return false;
        }
        let has = is_stream && notes.cells.is_last(refused().count()) || case.decide();
        refusals.extend((!has).then(|| (variable, pattern.clone())));
        has
    }

    /// The first cell of a stream, unless that is found not to be like `pattern`.
    fn read(&mut self, variable: u32, position: StreamPlace, pattern: &Term) -> Option<Term> {
        if !self.domain.step.defers {
            self.note_read(position, 1);
        }
        if let Variable::Stream(_, Some(cell)) = self.store.stands_for(variable) {
            return Some(cell.clone());
        }
        let is_complete = !self.domain.step.defers && self.is_complete(position.root);
        if !is_complete {
            self.domain.step.has_read_early = true;
            self.domain.notes.cells.expect(pattern.functor());
        }
        let sorts = self.domain.notes.cells.arguments(pattern.functor())?;
        self.has_root(variable, pattern, true).then_some(())?;
        let part = |sort| match sort {
            Sort::Stream => Variable::Stream(StreamPlace { depth: position.depth + 1, ..position }, None),
            _ if is_complete => Variable::Data(sort),
            _ => Variable::Unread(position, sort),
        };
        let cell = self.like(pattern, sorts.into_iter().map(part));
        self.store.settle_as(variable, Variable::Stream(position, Some(cell.clone())));
        Some(cell)
    }

    fn take_apart(&mut self, variable: u32, sort: Sort, pattern: &Term) -> Option<Term> {
        let is_possible = sort == Sort::Ground || matches!(pattern, Term::Int(_) | Term::Big(_));
        (is_possible && self.has_root(variable, pattern, false)).then_some(())?;
        let value = self.like(pattern, pattern.args().iter().map(|_| Variable::Data(Sort::Ground)));
        self.store.settle(variable, value.clone());
        Some(value)
    }

    fn like(&mut self, pattern: &Term, parts: impl Iterator<Item = Variable>) -> Term {
        pattern.rebuilt(&mut Arguments::from_iter(parts.map(|part| self.store.fresh(part))))
    }
}
