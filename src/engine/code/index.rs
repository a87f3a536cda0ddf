//! Chooses the clauses that a goal may unify with, by the roots of all of its bound arguments, and for a
//! table by what is inside them too.
//! The decision tree grows only along the ways in which the predicate is actually called.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Pc;
use crate::engine::store::{Cell, Heap, tag};
use crate::program::Clause;
use crate::term::{Symbol, Term};

const MOST_COLUMNS: usize = 16;
/// Up to this many keys are searched in turn.
const FEW_KEYS: usize = 6;

const LIST_KEY: Cell = Cell::tagged(tag::LIST, 0);
const BOXED_KEY: Cell = Cell::tagged(tag::BOXED, 0);
/// The key of a variable in a head.
const ANY: Cell = Cell::VAR;
/// Stands for a place that a goal does not have.
const UNBOUND: Cell = Cell::reference(0);

/// A place in a head: an argument's number, then numbers within it.
type Column = SmallVec<[u32; 4]>;

/// For each clause in order: its first instruction after `Retry`, and its keys in the columns.
struct Heads {
    starts: Vec<Pc>,
    columns: Vec<Column>,
    clauses: Vec<Arc<Clause>>,
}

impl Heads {
    /// The arguments, and for a table also the places inside them at which its first or last row has keys.
    fn columns(clauses: &[Arc<Clause>]) -> Vec<Column> {
        let arity = clauses.first().map_or(0, |clause| clause.head.args().len());
        let mut columns: Vec<Column> =
            (0..arity.min(MOST_COLUMNS / 2) as u32).map(|argument| smallvec![argument]).collect();
        let samples =
            [clauses.first(), clauses.last()].map(|clause| clause.filter(|_| clauses.len() > FEW_KEYS));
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

    fn key(&self, row: usize, column: &Column) -> Cell {
        match self.clauses[row].head.at(column) {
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
}

/// Its copies share one tree.
#[derive(Clone)]
pub struct Index {
    tree: Arc<(Heads, Node)>,
    shortcut: Shortcut,
}

/// The commonest decisions of the root, laid out so that they take no chain of loads. Each is the start
/// of the only clause to try, or 0 where the tree must be asked.
#[derive(Clone, Default)]
struct Shortcut {
    always: Pc,
    /// No argument tells the clauses apart.
    tells_nothing: bool,
    argument: Option<usize>,
    list: Pc,
    /// For a constant that no head mentions, given that they mention only `key`.
    other_constant: Pc,
    key: Option<Cell>,
    on_key: Pc,
}

/// Some clauses, still to be told apart by the columns from `first_column` on.
struct Node {
    starts: SmallVec<[Pc; 4]>,
    first_column: usize,
    switch: OnceLock<Option<Box<Switch>>>,
}

struct Switch {
    place: Column,
    keys: Vec<Cell>,
    positions: FxHashMap<Cell, u32>,
    /// One for each key.
    cases: Vec<Node>,
    other_key: Node,
    unbound: Node,
}

impl Index {
    /// `starts` holds the first instruction after the `Retry` of each of `clauses`.
    pub fn new(starts: Vec<Pc>, clauses: &[Arc<Clause>]) -> Index {
        let heads = Heads { starts, columns: Heads::columns(clauses), clauses: clauses.to_vec() };
        let root = Node::new(heads.starts[..].into(), 0);
        let only = |node: &Node| if let [start] = *node.starts { start } else { 0 };
        let mut shortcut = Shortcut { always: only(&root), ..Shortcut::default() };
        if (2..=FEW_KEYS).contains(&root.starts.len())
            && let Some(switch) = root.switch.get_or_init(|| Switch::new(&heads, &root))
        {
            let constants: Vec<Cell> = switch.keys.iter().copied().filter(|key| key.is_immediate()).collect();
            (shortcut.argument, shortcut.list) =
                (Some(switch.place[0] as usize), only(switch.case(LIST_KEY)));
            shortcut.key = constants.first().copied();
            shortcut.on_key = shortcut.key.map_or(0, |key| only(switch.case(key)));
            shortcut.other_constant = if constants.len() <= 1 { only(&switch.other_key) } else { 0 };
        }
        shortcut.tells_nothing = matches!(root.switch.get(), Some(None));
        Index { tree: Arc::new((heads, root)), shortcut }
    }

    /// The argument that `only_candidate` goes by, if it goes by one.
    pub fn deciding_argument(&self) -> Option<usize> {
        self.shortcut.argument
    }

    /// The start of the only clause for a goal whose arguments `argument` gives, if that is quickly told.
    #[inline(always)]
    pub fn only_candidate(&self, argument: impl FnOnce(usize) -> Cell) -> Option<Pc> {
        let shortcut = &self.shortcut;
        if shortcut.always != 0 {
            return Some(shortcut.always);
        }
        // Without a deciding argument there may be none at all, and the slot would hold anything.
        let start = match argument(shortcut.argument?) {
            arg if arg.is_list() => shortcut.list,
            arg if Some(arg) == shortcut.key => shortcut.on_key,
            arg if arg.is_immediate() => shortcut.other_constant,
            _ => 0,
        };
        Some(start).filter(|&start| start != 0)
    }

    /// The starts of the clauses to try, in order, for a goal with the arguments `args`.
    #[inline(always)]
    pub fn candidates(&self, heap: &Heap, args: &[Cell]) -> &[Pc] {
        let (heads, mut node) = (&self.tree.0, &self.tree.1);
        if self.shortcut.tells_nothing {
            return &node.starts;
        }
        while node.starts.len() > 1 {
            let Some(switch) = node.switch.get_or_init(|| Switch::new(heads, node)) else { break };
            let inner = |term: Cell, &index: &u32| {
                heap.arguments(term).nth(index as usize).map_or(UNBOUND, |address| heap.value_at(address))
            };
            let arg = switch.place[1..].iter().fold(heap.deref(args[switch.place[0] as usize]), inner);
            let key = match arg {
                _ if arg.is_list() => LIST_KEY,
                _ if arg.is_immediate() => arg,
                _ if arg.is_struct() => heap[arg.payload()],
                _ if arg.is_ref() => {
                    node = &switch.unbound;
                    continue;
                }
                _ => BOXED_KEY,
            };
            node = switch.case(key);
        }
        &node.starts
    }
}

impl Node {
    fn new(starts: SmallVec<[Pc; 4]>, first_column: usize) -> Node {
        Node { starts, first_column, switch: OnceLock::new() }
    }
}

impl Switch {
    #[inline(always)]
    fn case(&self, key: Cell) -> &Node {
        let position = match self.keys.len() <= FEW_KEYS {
            true => self.keys.iter().position(|&known| known == key),
            false => self.positions.get(&key).map(|&position| position as usize),
        };
        position.map_or(&self.other_key, |position| &self.cases[position])
    }

    #[cold]
    fn new(heads: &Heads, node: &Node) -> Option<Box<Switch>> {
        let rows: Vec<usize> =
            node.starts.iter().map(|start| heads.starts.partition_point(|other| other < start)).collect();
        heads.columns.iter().enumerate().skip(node.first_column).find_map(|(number, place)| {
            let column: Vec<Cell> = rows.iter().map(|&row| heads.key(row, place)).collect();
            Switch::on(number, place, &column, &node.starts)
        })
    }

    /// `None` if the column tells nothing, or its variables would be repeated in too many cases.
    fn on(number: usize, place: &Column, column: &[Cell], starts: &[Pc]) -> Option<Box<Switch>> {
        let (mut keys, mut positions) = (Vec::new(), FxHashMap::default());
        for &key in column.iter().filter(|&&key| key != ANY) {
            positions.entry(key).or_insert_with(|| {
                keys.push(key);
                keys.len() as u32 - 1
            });
        }
        let variables = column.iter().filter(|&&key| key == ANY).count();
        if column.iter().all(|&key| key == column[0]) || keys.len() * variables > 8 * column.len() + 1024 {
            return None;
        }
        let (mut cases, mut other_key) = (vec![SmallVec::new(); keys.len()], SmallVec::new());
        for (key, &start) in column.iter().zip(starts) {
            match positions.get(key) {
                Some(&position) => cases[position as usize].push(start),
                None => cases.iter_mut().chain([&mut other_key]).for_each(|case| case.push(start)),
            }
        }
        let node = |starts| Node::new(starts, number + 1);
        let cases = cases.into_iter().map(node).collect();
        Some(Box::new(Switch {
            place: place.clone(),
            keys,
            positions,
            cases,
            other_key: node(other_key),
            unbound: node(starts.into()),
        }))
    }
}
