//! The terms of a running query, and the trail that undoes changes to them.

pub mod arithmetic;
mod attributes;
mod bits;
mod cell;
mod cells;
mod collect;
mod copy;
mod cycles;
mod delays;
mod extract;
mod mutate;
mod names;
pub mod number;
mod order;
mod plain;
mod record;
mod spine;
mod survey;
mod texts;
mod unify;
mod verify;
mod walk;

use std::ops::Range;
use std::sync::Arc;

use self::number::Number;
use crate::term::{Functor, Symbol, Term};

pub use attributes::{CHANGES, WOKEN};
pub use bits::Bits;
pub use cell::{Blob, Cell, tag};
pub use collect::Collector;
pub use copy::{Frozen, Stored};
pub use extract::{Extracted, FIRST_CYCLE_NAME, FIRST_UNNAMED};
pub use names::VariableNames;
pub use plain::{Place, Plain, Unbound, View, places};
pub(super) use record::record;
pub use record::{Packed, Register, Root};
pub use verify::Verifier;
pub use walk::Sharing;

/// Enough for the ground terms of all the packs.
const SPARE_CONSTANTS: usize = 4096;

/// What has been done to the cells, and what walks have learnt of them.
#[derive(Clone, Default)]
pub struct History {
    /// Each changed address with its earlier content.
    trail: Vec<(usize, Cell)>,
    /// Changes to the cells below this are trailed: they outlive the newest choice point, or are surveyed.
    boundary: usize,
    /// Those of compounds that are marked ground, a bit each, once one has been given a variable in place.
    doubted_tags: u32,
    summaries: walk::Summaries,
    survey: survey::Survey,
    /// How many compounds unification, comparison and the occurs check have entered, and as many more as
    /// expressions, large numbers and long texts were worth.
    pub walked: u64,
}

#[derive(Clone)]
pub struct Heap {
    cells: cells::Cells,
    pub history: History,
    /// Cells below this never move: the roots, then the program's ground terms.
    constants_end: usize,
    /// From here up to `constants_end` there is room for those of packs that are added late.
    constants_used: usize,
    /// Whether terms may be cyclic, which turns the occurs check off.
    pub cyclic: bool,
    texts: texts::Held,
    walk_stack: Vec<walk::Visit>,
    pub attention: unify::Attention,
    pub names: Arc<VariableNames>,
    pub met_occurs_check: bool,
    pub collections: u64,
}

impl Default for Heap {
    fn default() -> Heap {
        Heap {
            cells: std::iter::repeat_n(Cell::NIL, Root::End as usize).collect(),
            constants_end: Root::End as usize,
            constants_used: Root::End as usize,
            cyclic: false,
            texts: Default::default(),
            walk_stack: Vec::new(),
            attention: Default::default(),
            names: Arc::default(),
            met_occurs_check: false,
            collections: 0,
            history: History::default(),
        }
    }
}

impl std::ops::Index<usize> for Heap {
    type Output = Cell;

    #[inline(always)]
    fn index(&self, address: usize) -> &Cell {
        debug_assert!(address < self.top());
        &self.cells.all[address]
    }
}

impl Heap {
    #[inline(always)]
    pub fn top(&self) -> usize {
        self.cells.top
    }

    /// Returns whether there was too little for a quick instruction.
    #[inline(always)]
    pub fn make_room(&mut self) -> bool {
        self.cells.make_room()
    }

    /// What has been built so far is constant: it is never changed, moved or freed.
    pub fn end_constants(&mut self) {
        self.constants_used = self.top();
        self.cells.claim(SPARE_CONSTANTS).fill(Cell::NIL);
        self.constants_end = self.top();
    }

    /// A heap that has nothing else.
    pub fn constants(&self) -> Heap {
        let mut constants = Heap::default();
        constants.cells.extend_from_slice(&self.cells[Root::End as usize..self.constants_used]);
        constants
    }

    /// Lets `build` add constants, on a heap that has nothing else. Returns whether there was room for them.
    pub fn add_constants(&mut self, build: impl FnOnce(&mut Heap)) -> bool {
        let used = self.constants_used;
        let mut constants = self.constants();
        build(&mut constants);
        let fits = constants.top() <= self.constants_end;
        if fits {
            self.cells[used..constants.top()].copy_from_slice(&constants.cells[used..]);
            self.constants_used = constants.top();
        }
        fits
    }

    /// The structures with `header`. Just after a collection, all of them are in use.
    pub fn structures(&self, header: Cell) -> impl Iterator<Item = Cell> {
        let after = |&address: &usize| {
            let cell = *self.cells.get(address)?;
            Some(address + 1 + if cell.tag() == tag::BLOB { cell.blob().1 } else { 0 })
        };
        let addresses = std::iter::successors(Some(self.constants_end), after);
        addresses
            .filter(move |&address| self.cells.get(address) == Some(&header))
            .map(|address| Cell::tagged(tag::STRUCT, address))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.history.trail[..]) + self.texts.bytes()
    }

    #[inline(always)]
    pub fn push<const N: usize>(&mut self, cells: [Cell; N]) {
        self.cells.extend_from_slice(&cells);
    }

    #[inline(always)]
    pub fn cells(&self, addresses: Range<usize>) -> &[Cell] {
        &self.cells.all[addresses]
    }

    /// Follows references to a value, or to the `REF` of an unbound variable.
    #[inline(always)]
    pub fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is_ref() {
            let target = self[cell.payload()];
            if target.tag() == tag::VAR {
                break;
            }
            cell = target;
        }
        cell
    }

    /// The term at `address`, in a form that can be kept elsewhere.
    #[inline(always)]
    pub fn load(&self, address: usize) -> Cell {
        let cell = self[address];
        if cell.tag() == tag::VAR { Cell::reference(address) } else { cell }
    }

    #[inline(always)]
    pub fn value_at(&self, address: usize) -> Cell {
        self.deref(self.load(address))
    }

    #[inline(always)]
    pub fn set(&mut self, address: usize, value: Cell) {
        let earlier = std::mem::replace(&mut self.cells.all[address], value);
        if address < self.history.boundary {
            self.history.trail.push((address, earlier));
        }
    }

    /// A change that backtracking keeps.
    pub fn overwrite(&mut self, address: usize, value: Cell) {
        self.cells[address] = value;
    }

    /// Changes a cell as of the time when the trail had `since` entries, by adding one there.
    pub fn change_since(&mut self, address: usize, since: usize, change: impl Fn(Cell) -> Cell) {
        let mut before = None;
        for entry in self.history.trail[since..].iter_mut().filter(|entry| entry.0 == address) {
            before = before.or(Some(entry.1));
            entry.1 = change(entry.1);
        }
        self.history.trail.insert(since, (address, before.unwrap_or(self[address])));
        self.cells[address] = change(self[address]);
        self.history.summaries.undo(0, 0);
        self.history.survey.end();
        self.history.survey.changes_end += 1;
    }

    /// How long the trail was just after the latest change to one of `addresses` that it has since `floor`.
    pub fn last_change(&self, addresses: [usize; 2], floor: usize) -> usize {
        let mut since = self.history.trail[floor..].iter();
        since.rposition(|entry| addresses.contains(&entry.0)).map_or(floor, |place| floor + place + 1)
    }

    #[inline(always)]
    pub fn trail_top(&self) -> usize {
        self.history.trail.len()
    }

    /// Changes to the cells below `top` are trailed from now on.
    #[inline(always)]
    pub fn protect(&mut self, top: usize) {
        self.plain().protect(top);
    }

    #[inline(always)]
    pub fn undo(&mut self, top: usize, trail_top: usize) {
        self.plain().undo(top, trail_top);
        self.attention.clear();
    }

    #[inline(always)]
    pub fn new_variable(&mut self) -> Cell {
        self.cells.push(Cell::LOOSE_VAR);
        Cell::reference(self.top() - 1)
    }

    /// `cell`, dereferenced and fit to be an argument: a variable is no longer loose. That is never
    /// undone, which costs at most an occurs check.
    #[inline(always)]
    pub fn enclosed(&mut self, cell: Cell) -> Cell {
        let cell = self.deref(cell);
        if cell.is_ref() && self[cell.payload()] == Cell::LOOSE_VAR {
            self.cells[cell.payload()] = Cell::VAR;
        }
        cell
    }

    pub fn cons(&mut self, head: Cell, tail: Cell) -> Cell {
        let pair = [self.enclosed(head), self.enclosed(tail)];
        self.link(pair[0], pair[1]).marked_ground(pair[0].is_known_ground() && pair[1].is_known_ground())
    }

    /// A list cell for the engine's own use, which no program sees.
    #[inline(always)]
    pub fn link(&mut self, head: Cell, tail: Cell) -> Cell {
        self.cells.extend_from_slice(&[head, tail]);
        Cell::tagged(tag::LIST, self.top() - 2)
    }

    #[inline(always)]
    pub fn push_record<const N: usize>(&mut self, header_and_fields: [Cell; N]) -> Cell {
        self.push(header_and_fields);
        Cell::tagged(tag::STRUCT, self.top() - N)
    }

    /// A structure for the engine's own use. Its variables stay loose, since no program sees it.
    #[inline(always)]
    pub fn structure(&mut self, name: Symbol, args: &[Cell]) -> Cell {
        let (address, header) = (self.top(), Cell::header(Functor::new(name, args.len())));
        // Copies of a known length are several times cheaper than a loop.
        match *args {
            [a] => self.push([header, a]),
            [a, b] => self.push([header, a, b]),
            [a, b, c] => self.push([header, a, b, c]),
            [a, b, c, d] => self.push([header, a, b, c, d]),
            _ => self.cells.extend(std::iter::once(&header).chain(args).copied()),
        }
        Cell::tagged(tag::STRUCT, address)
    }

    pub fn tuple(&mut self, items: &[Cell]) -> Cell {
        self.structure(Symbol::CURLY, items)
    }

    /// The items in their order, as a list for the engine's own use.
    pub fn linked(&mut self, items: impl DoubleEndedIterator<Item = Cell>) -> Cell {
        items.rfold(Cell::NIL, |rest, item| self.link(item, rest))
    }

    /// The first item of a list made with [`Heap::link`], and the rest.
    #[inline(always)]
    pub fn unlink(&self, list: Cell) -> Option<(Cell, Cell)> {
        list.is_list().then(|| (self[list.payload()], self[list.payload() + 1]))
    }

    /// The items of a list made with [`Heap::link`].
    pub fn links(&self, list: Cell) -> impl Iterator<Item = Cell> {
        let nodes =
            std::iter::successors(Some(list), |node| node.is_list().then(|| self[node.payload() + 1]));
        nodes.take_while(|node| node.is_list()).map(|node| self[node.payload()])
    }

    pub fn list(&mut self, items: &[Cell], tail: Cell) -> Cell {
        items.iter().rfold(tail, |tail, &item| self.cons(item, tail))
    }

    /// `name(args...)`, or the atom `name` where there are no arguments.
    pub fn apply(&mut self, name: Symbol, args: &[Cell]) -> Cell {
        match (name, args) {
            (_, []) => return Cell::atom(name),
            (Symbol::CONS, &[head, tail]) => return self.cons(head, tail),
            _ => {}
        }
        let (address, mut ground) = (self.top(), true);
        self.cells.claim(1 + args.len())[0] = Cell::header(Functor::new(name, args.len()));
        for (place, &arg) in (address + 1..).zip(args) {
            let arg = self.enclosed(arg);
            ground &= arg.is_known_ground();
            self.cells.all[place] = arg;
        }
        Cell::tagged(tag::STRUCT, address).marked_ground(ground)
    }

    pub fn named(&mut self, name: &str, args: &[Cell]) -> Cell {
        self.apply(Symbol::new(name), args)
    }

    /// The addresses of the arguments of a dereferenced term.
    #[inline(always)]
    pub fn arguments(&self, term: Cell) -> Range<usize> {
        let address = term.payload();
        match term.is_compound() {
            true if term.is_list() => address..address + 2,
            true => address + 1..address + 1 + self[address].functor().arity as usize,
            false => 0..0,
        }
    }

    /// The name and arity of a dereferenced atom or compound.
    #[inline]
    pub fn functor(&self, term: Cell) -> Option<Functor> {
        match term.is_compound() {
            true if term.is_list() => Some(Functor::new(Symbol::CONS, 2)),
            true => Some(self[term.payload()].functor()),
            false => (term.tag() == tag::ATOM).then(|| Functor::new(term.symbol(), 0)),
        }
    }

    /// Whether two dereferenced terms that are not variables agree, arguments aside.
    #[inline]
    pub fn same_root(&self, left: Cell, right: Cell) -> bool {
        match (left.is_compound(), right.is_compound()) {
            (true, true) if left.is_list() || right.is_list() => left.is_list() == right.is_list(),
            (true, true) => self[left.payload()] == self[right.payload()],
            _ if left.tag() == tag::BOXED && right.tag() == tag::BOXED => self.blob(left) == self.blob(right),
            _ => left == right,
        }
    }

    /// The kind and the raw words of a boxed number.
    #[inline]
    pub fn blob(&self, boxed: Cell) -> (Blob, &[Cell]) {
        let (kind, words) = self[boxed.payload()].blob();
        (kind, &self.cells[boxed.payload() + 1..][..words])
    }

    /// Builds `term`. Its variable `n` is `variables[n]`, and more are made as needed.
    pub fn put(&mut self, term: &Term, variables: &mut Vec<Cell>) -> Cell {
        term.fold(
            |_| true,
            |term, args: &mut [Cell]| match term {
                Term::Var(number) => {
                    while variables.len() <= *number as usize {
                        variables.push(self.new_variable());
                    }
                    variables[*number as usize]
                }
                Term::Atom(name) => Cell::atom(*name),
                Term::Text(text) => Cell::tagged(tag::TEXT, text.id() as usize),
                Term::Int(value) => self.put_number(&Number::Int(*value)),
                Term::Big(value) => self.put_number(&Number::Big((**value).clone())),
                Term::Float(value) => self.put_number(&Number::Float(*value)),
                Term::Compound(compound) => self.apply(compound.name, args),
            },
        )
    }
}
