//! Terms over unknown data and streams, in one *world*: one outcome for each question about them.
//!
//! Backtracking undoes bindings and calls. It does not undo what the world has turned out to be.

use smallvec::SmallVec;

use super::cells::Cells;
use crate::check::Work;
use crate::check::flow::system::{Doubt, DoubtKind, Pace, Site, Sort};
use crate::program::{ArgumentSet, PredicateId, positions};
use crate::term::{Functor, Symbol, Term};

/// A place in a stream: so many cells after the start of a root.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Position {
    pub root: usize,
    pub depth: i64,
}

#[derive(Clone, Debug)]
pub enum Variable {
    Free,
    Bound(Term),
    /// Of a sort below `Stream`.
    Data(Sort),
    /// With its first cell, once that has been read.
    Stream(Position, Option<Term>),
    /// An element of a cell that was matched while a part of its network was still missing.
    Unread(Position, Sort),
}

/// A call that waits until it is read, or that reads a stream at once.
#[derive(Clone, Debug)]
pub struct Pending {
    pub predicate: PredicateId,
    pub goal: Term,
    pub outputs: ArgumentSet,
    /// What it would bind only on its way out, as the last argument of foldl/5.
    pub results: ArgumentSet,
    /// Its outputs are the roots from this one on.
    pub first_root: usize,
    pub pace: Pace,
    /// It waits only if it turns out to read a stream.
    pub needs_stream: bool,
    pub site: Option<Site>,
}

/// The answers that make a world. The worlds come in the order of a binary counter.
#[derive(Default)]
pub struct Script {
    answers: Vec<bool>,
    next: usize,
}

impl Script {
    pub fn decide(&mut self) -> bool {
        if self.next == self.answers.len() {
            self.answers.push(true);
        }
        self.next += 1;
        self.answers[self.next - 1]
    }

    /// Moves to the next world, if there is one.
    pub fn advance(&mut self) -> bool {
        self.next = 0;
        while let Some(last) = self.answers.pop() {
            if last {
                self.answers.push(false);
                return true;
            }
        }
        false
    }
}

pub struct Store<'s> {
    pub work: &'s Work,
    pub cells: &'s mut Cells,
    pub script: &'s mut Script,
    pub variables: Vec<Variable>,
    /// As the user spells them.
    pub names: Vec<Option<Symbol>>,
    pub trail: Vec<u32>,
    pub calls: Vec<Pending>,
    /// For each root, the depth to which it has been read.
    pub reads: Vec<i64>,
    /// Variables, each with a term whose root it has turned out not to have.
    pub refusals: Vec<(u32, Term)>,
    /// Variables that were taken to become streams.
    pub awaited: Vec<Term>,
    /// Some stream was matched while a part of its network was still missing.
    pub has_read_early: bool,
    /// The match in progress is one that waits until its result is read.
    pub defers: bool,
    /// The inductive goals that wait, each with whether it could stop before its streams do.
    pub followers: Vec<(Functor, bool)>,
    pub doubts: Vec<Doubt>,
    /// The user's clause that is running.
    pub site: Option<Site>,
}

impl<'s> Store<'s> {
    pub fn new(work: &'s Work, cells: &'s mut Cells, script: &'s mut Script) -> Store<'s> {
        Store {
            work,
            cells,
            script,
            variables: Vec::new(),
            names: Vec::new(),
            trail: Vec::new(),
            calls: Vec::new(),
            reads: Vec::new(),
            refusals: Vec::new(),
            awaited: Vec::new(),
            has_read_early: false,
            defers: false,
            followers: Vec::new(),
            doubts: Vec::new(),
            site: None,
        }
    }

    /// Running out is noticed at the next goal. Until then each walk stops short.
    pub fn afford(&self, units: usize) -> bool {
        self.work.spend(units).is_ok()
    }

    pub fn doubt(&mut self, kind: DoubtKind) {
        self.doubts.push(Doubt { kind, site: self.site.clone() });
    }

    pub fn add(&mut self, variable: Variable) -> Term {
        self.variables.push(variable);
        self.names.push(None);
        Term::Var(self.variables.len() as u32 - 1)
    }

    pub fn add_root(&mut self) -> Term {
        self.reads.push(0);
        self.add(Variable::Stream(Position { root: self.reads.len() - 1, depth: 0 }, None))
    }

    pub fn bind(&mut self, variable: u32, value: Term) {
        self.variables[variable as usize] = Variable::Bound(value);
        self.trail.push(variable);
    }

    pub fn undo(&mut self, trail: usize) {
        self.trail.drain(trail..).for_each(|variable| self.variables[variable as usize] = Variable::Free);
    }

    /// `term` with the variables at its root replaced by their values. A stream stays a variable.
    pub fn walk<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Term::Var(variable) = term
            && let Variable::Bound(value) = &self.variables[*variable as usize]
        {
            term = value;
        }
        term
    }

    pub fn variable(&self, term: &Term) -> Option<&Variable> {
        if let Term::Var(variable) = self.walk(term) {
            Some(&self.variables[*variable as usize])
        } else {
            None
        }
    }

    pub fn is_free(&self, term: &Term) -> bool {
        matches!(self.variable(term), Some(Variable::Free))
    }

    /// What follows the last arguments of `term`, as the rest of a list, and how far away that is.
    pub fn end<'t>(&'t self, term: &'t Term) -> (&'t Term, usize) {
        let (mut end, mut length) = (self.walk(term), 0);
        while let Some(last) = end.args().last().filter(|_| self.afford(1)) {
            (end, length) = (self.walk(last), length + 1);
        }
        (end, length)
    }

    /// Each occurrence of a variable without a value.
    pub fn leaves<'t>(&'t self, term: &'t Term) -> impl Iterator<Item = u32> {
        let mut todo: SmallVec<[&Term; 8]> = smallvec::smallvec![term];
        std::iter::from_fn(move || {
            while self.afford(1) {
                match self.walk(todo.pop()?) {
                    Term::Var(variable) => return Some(*variable),
                    term if !term.is_ground() => todo.extend(term.args().iter().rev()),
                    _ => {}
                }
            }
            None
        })
    }

    /// The least sort that covers `term`. Anything with a stream in it is one.
    pub fn sort(&self, term: &Term) -> Sort {
        let of = |variable: u32| match self.variables[variable as usize] {
            Variable::Data(Sort::Idle) | Variable::Free | Variable::Bound(_) => Sort::Loose,
            Variable::Data(sort) => sort,
            Variable::Stream(..) | Variable::Unread(..) => Sort::Stream,
        };
        match self.walk(term) {
            Term::Int(_) | Term::Big(_) => Sort::Integer,
            Term::Var(variable) => of(*variable),
            term => self.leaves(term).map(of).fold(Sort::Ground, Sort::max),
        }
    }

    /// A copy of `term` with all values put in, and `replace` applied to the variables that have none.
    pub fn resolve(&self, term: &Term, mut replace: impl FnMut(u32) -> Term) -> Term {
        let (mut todo, mut done) = (vec![(term, false)], Vec::<Term>::new());
        while let Some((term, is_ready)) = todo.pop() {
            match self.walk(term) {
                Term::Compound(compound) if is_ready => {
                    let built = Term::apply(compound.name, done.drain(done.len() - compound.args.len()..));
                    done.push(built);
                }
                Term::Var(variable) => done.push(replace(*variable)),
                term if term.is_ground() => done.push(term.clone()),
                _ if !self.afford(4) => done.push(Term::NIL),
                term => {
                    todo.push((term, true));
                    todo.extend(term.args().iter().rev().map(|arg| (arg, false)));
                }
            }
        }
        done.pop().unwrap_or(Term::NIL)
    }

    /// The call whose output `root` is. An input of the form has none.
    pub fn producer(&self, root: usize) -> Option<usize> {
        let gives = |call: &Pending| {
            (call.first_root..call.first_root + call.outputs.count_ones() as usize).contains(&root)
        };
        self.calls.iter().position(gives)
    }

    /// Whether every goal that reading `root` can set going is in place, with all its arguments.
    pub fn is_complete(&self, root: usize) -> bool {
        let mut found: Vec<usize> = self.producer(root).into_iter().collect();
        let mut next = 0;
        while let Some(&call) = found.get(next) {
            next += 1;
            let Pending { goal, results, .. } = &self.calls[call];
            let is_result = |position: usize| positions(*results).any(|result| result == position);
            let needed = goal.args().iter().enumerate().filter(|&(position, arg)| {
                !(self.is_lambda(arg) || is_result(position) && self.is_free(arg))
            });
            for leaf in needed.flat_map(|(_, arg)| self.leaves(arg)) {
                match self.variables[leaf as usize] {
                    Variable::Free => return false,
                    Variable::Stream(position, _) | Variable::Unread(position, _) => {
                        found.extend(self.producer(position.root).filter(|source| !found.contains(source)));
                    }
                    _ => {}
                }
            }
        }
        true
    }

    pub fn is_lambda(&self, term: &Term) -> bool {
        matches!(self.walk(term).parts(), Some((name, [_, _])) if name.name() == ">>")
    }
}
