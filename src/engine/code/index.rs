//! Chooses the clauses that a goal may unify with, by the roots of all of its bound arguments, and for a
//! table by what is inside them too.
//! The decision tree grows only along the ways in which the predicate is actually called.

mod keys;
mod rows;

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{Code, Gates, Path, Pc, ProcedureId, Quick, Routine, frame};
use crate::engine::store::{Cell, Heap, View, tag};
use crate::program::Clause;
use crate::term::{Symbol, Term};
use keys::Keys;
pub use rows::{RowCursor, Rows};

const MOST_COLUMNS: usize = 16;
/// A predicate with more clauses than this is a table.
const FEW_CLAUSES: usize = 6;

const LIST_KEY: Cell = Cell::tagged(tag::LIST, 0);
const BOXED_KEY: Cell = Cell::tagged(tag::BOXED, 0);
/// The key of a variable in a head.
const ANY: Cell = Cell::VAR;
/// Stands for a place that a goal does not have.
const UNBOUND: Cell = Cell::reference(0);

/// An index into [`Code::alternatives`], or 0 for none.
pub type Others = u32;

/// Some clauses in their order: the first instruction after the `Retry` of the first, and the others.
#[derive(Clone, Copy)]
pub struct Candidates {
    pub start: Pc,
    pub others: Others,
}

impl Candidates {
    pub const NONE: Candidates = Candidates { start: Routine::Fail.pc(), others: 0 };
}

#[derive(Clone, Copy)]
pub struct Alternative {
    pub candidates: Candidates,
    /// What a choice point for them must protect.
    pub frame: u32,
}

#[derive(Clone)]
pub enum Route {
    To(Candidates),
    Switch(Box<Switch>),
    /// One that goes by a place inside an argument.
    Within(Box<Switch>),
    /// The clauses are still to be told apart, by the columns from this number on.
    Unsorted(Candidates, u8),
    /// The procedure has not been called yet.
    Unused,
}

#[derive(Clone)]
pub struct Switch {
    /// The argument, and the place within it.
    pub slot: u8,
    inner: Box<[u32]>,
    list: Route,
    pub unbound: Route,
    keys: Keys,
}

impl Switch {
    /// What it goes by in a dereferenced argument.
    #[inline(always)]
    pub fn part(&self, view: View<'_>, term: Cell) -> Cell {
        part_at(view, term, &self.inner)
    }

    #[inline(always)]
    pub fn case(&self, view: View<'_>, part: Cell) -> &Route {
        if part.is_ref() { &self.unbound } else { self.case_of_value(view, part) }
    }

    #[inline(always)]
    pub fn case_of_value(&self, view: View<'_>, part: Cell) -> &Route {
        if part.is_list() { &self.list } else { self.keys.get(key_of(view, part)) }
    }

    fn case_mut(&mut self, view: View<'_>, part: Cell) -> &mut Route {
        match part {
            _ if part.is_ref() => &mut self.unbound,
            _ if part.is_list() => &mut self.list,
            _ => self.keys.get_mut(key_of(view, part)),
        }
    }
}

#[inline(always)]
fn part_at(view: View<'_>, mut term: Cell, path: &[u32]) -> Cell {
    for &index in path {
        term = view.argument(term, index as usize).unwrap_or(UNBOUND);
    }
    term
}

#[inline(always)]
fn key_of(view: View<'_>, term: Cell) -> Cell {
    match term {
        _ if term.is_compound() => view.at(term.payload()),
        _ if term.tag() == tag::BOXED => BOXED_KEY,
        _ => term,
    }
}

fn key_in_head(head: &Term, column: &Path) -> Cell {
    match head.at(column) {
        None | Some(Term::Var(_)) => ANY,
        Some(Term::Atom(name)) => Cell::atom(*name),
        Some(Term::Text(text)) => Cell::tagged(tag::TEXT, text.id() as usize),
        Some(Term::Int(value)) => Cell::small_int(*value).unwrap_or(BOXED_KEY),
        Some(Term::Compound(compound)) if compound.name == Symbol::CONS && compound.args.len() == 2 => {
            LIST_KEY
        }
        Some(other) => other.functor().map_or(BOXED_KEY, Cell::header),
    }
}

/// The arguments, and for a table also the places inside them at which its first or last row has keys.
fn columns(clauses: &[Arc<Clause>]) -> SmallVec<[Path; 8]> {
    let arity = clauses.first().map_or(0, |clause| clause.head.args().len());
    let mut columns: SmallVec<[Path; 8]> =
        (0..arity.min(MOST_COLUMNS / 2) as u32).map(|argument| smallvec![argument]).collect();
    let samples =
        [clauses.first(), clauses.last()].map(|clause| clause.filter(|_| clauses.len() > FEW_CLAUSES));
    for next in 0..MOST_COLUMNS {
        let Some(outer) = columns.get(next).cloned() else { break };
        let widths = samples
            .iter()
            .flatten()
            .filter_map(|clause| clause.head.at(&outer))
            .map(|part| part.args().len());
        let width = widths.max().unwrap_or(0).min(MOST_COLUMNS - columns.len()) as u32;
        columns.extend((0..width).map(|index| outer.iter().copied().chain([index]).collect()));
    }
    columns
}

impl Code {
    /// The clauses to try for a call with `args`. It makes the procedure ready to run them.
    pub fn candidates(&mut self, id: ProcedureId, heap: &mut Heap, args: &[Cell]) -> Candidates {
        let mut index = std::mem::replace(&mut self.procedures[id as usize].index, Route::Unused);
        if let Route::Unused = index {
            index = self.first_use(id);
        }
        let found = self.follow(id, &mut index, heap.plain().view, args);
        self.procedures[id as usize].index = index;
        found
    }

    fn follow(
        &mut self,
        id: ProcedureId,
        mut route: &mut Route,
        view: View<'_>,
        args: &[Cell],
    ) -> Candidates {
        loop {
            match route {
                Route::To(candidates) => break *candidates,
                Route::Switch(switch) | Route::Within(switch) => {
                    let part = switch.part(view, view.deref(args[switch.slot as usize - frame::HEADER]));
                    route = switch.case_mut(view, part);
                }
                Route::Unsorted(candidates, column) => *route = self.sort(id, *candidates, *column),
                Route::Unused => unreachable!("only the root is ever unused"),
            }
        }
    }

    /// Where each of `candidates` starts.
    pub fn starts(&self, candidates: Candidates) -> impl Iterator<Item = Pc> {
        let next = |known: &Candidates| Some(self.alternatives[known.others as usize].candidates);
        std::iter::successors(Some(candidates), next)
            .map(|known| known.start)
            .take_while(|&start| start != Candidates::NONE.start)
    }

    fn first_use(&mut self, id: ProcedureId) -> Route {
        self.quicken(id);
        let starts: Vec<Pc> = self.clauses_of(id).iter().map(|clause| clause.start + 1).collect();
        let all = self.chain(id, starts.into_iter());
        self.sort(id, all, 0)
    }

    fn chain(&mut self, id: ProcedureId, starts: impl DoubleEndedIterator<Item = Pc>) -> Candidates {
        let frame = self.procedure(id).frame as u32;
        starts.rfold(Candidates::NONE, |candidates, start| {
            if candidates.start == Candidates::NONE.start {
                return Candidates { start, others: 0 };
            }
            self.alternatives.push(Alternative { candidates, frame });
            Candidates { start, others: self.alternatives.len() as Others - 1 }
        })
    }

    fn sort(&mut self, id: ProcedureId, all: Candidates, first_column: u8) -> Route {
        let columns = columns(&self.procedure(id).predicate.clauses).into_iter().zip(0..);
        let mut left = columns.skip(first_column.into()).filter(|_| all.others != 0);
        let switch = left.find_map(|(column, number)| self.switch(id, all, &column, number));
        match switch.map(Box::new) {
            None => Route::To(all),
            Some(switch) if switch.inner.is_empty() => Route::Switch(switch),
            Some(switch) => Route::Within(switch),
        }
    }

    /// A bit for each tag in `column` that gets past the test which the clause at `start` may begin with.
    fn accepted_tags(&self, start: Pc, column: &Path) -> u16 {
        let Some(clause) = self.clause_at(start) else { return u16::MAX };
        // Which clauses a call can reach decides whether it waits, and that is not for a test to change.
        let may_wait = self.procedure(clause.procedure).gates.meet(Gates::ENDLESS);
        let code = &self.quick[start as usize..clause.body as usize];
        let is_matching = |pc: &usize| self.instructions[start as usize + pc].is_matching();
        match (code.get((0..code.len()).take_while(is_matching).count()), &column[..]) {
            (Some(&Quick::HasType { slot, tags, .. }), &[argument])
                if !may_wait && usize::from(slot) == frame::HEADER + argument as usize =>
            {
                tags | if tags == 1 << tag::REF { 0 } else { 1 << tag::BOXED }
            }
            _ => u16::MAX,
        }
    }

    /// `None` if the column tells nothing, or its variables would be repeated in too many cases.
    fn switch(&mut self, id: ProcedureId, all: Candidates, column: &Path, number: u8) -> Option<Switch> {
        let key =
            |start| self.clause_at(start).map_or(ANY, |clause| key_in_head(&clause.source.head, column));
        let mut rows: Vec<(Cell, Pc)> = self.starts(all).map(|start| (key(start), start)).collect();
        rows.sort_unstable_by_key(|&(key, start)| (key != ANY, key.0, start));
        let (general, keyed) = rows.split_at(rows.partition_point(|row| row.0 == ANY));
        let groups = || keyed.chunk_by(|one, other| one.0 == other.0);
        let count = groups().count();
        if count + general.len().min(1) < 2 || count * general.len() > 8 * rows.len() + 1024 {
            return None;
        }
        let unsorted = |left: Candidates| {
            if left.others == 0 { Route::To(left) } else { Route::Unsorted(left, number + 1) }
        };
        let accepted: Vec<u16> = general.iter().map(|row| self.accepted_tags(row.1, column)).collect();
        let mut route = |own: &[(Cell, Pc)], tags: u16| {
            let general = general.iter().zip(&accepted).filter(|row| row.1 & tags != 0).map(|row| row.0);
            let mut starts: SmallVec<[Pc; 8]> = own.iter().chain(general).map(|row| row.1).collect();
            starts.sort_unstable();
            unsorted(self.chain(id, starts.into_iter()))
        };
        let mut list = route(&[], 1 << tag::LIST);
        let mut keys =
            Keys::new(groups().filter(|group| group[0].0 != LIST_KEY).count(), route(&[], !(1 << tag::REF)));
        for group in groups() {
            match group[0].0 {
                LIST_KEY => list = route(group, 1 << tag::LIST),
                key if key.tag() == tag::FUNCTOR => keys.insert(key, route(group, 1 << tag::STRUCT)),
                key => keys.insert(key, route(group, 1 << key.tag())),
            }
        }
        let slot = (frame::HEADER + column[0] as usize) as u8;
        Some(Switch { slot, inner: column[1..].into(), list, unbound: unsorted(all), keys })
    }
}
