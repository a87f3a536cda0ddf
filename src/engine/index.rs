//! Chooses the clauses that a goal may unify with, by the roots of all of its bound arguments.
//! The decision tree grows only along the ways in which the predicate is actually called.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::code::Pc;
use super::heap::{Cell, Heap, tag};
use crate::term::{Symbol, Term};

const MOST_INDEXED_ARGUMENTS: usize = 8;
/// Up to this many keys are searched in turn.
const FEW_KEYS: usize = 6;

const LIST_KEY: Cell = Cell::tagged(tag::LIST, 0);
const BOXED_KEY: Cell = Cell::tagged(tag::BOXED, 0);
/// The key of a variable in a head.
const ANY: Cell = Cell::VAR;

/// For each clause in order: its first instruction after `Retry`, and the keys of its head.
pub struct Heads {
    starts: Vec<Pc>,
    width: usize,
    keys: Vec<Cell>,
}

impl Heads {
    pub fn new(arity: usize) -> Heads {
        Heads { starts: Vec::new(), width: arity.min(MOST_INDEXED_ARGUMENTS), keys: Vec::new() }
    }

    pub fn add(&mut self, start: Pc, head: &Term) {
        self.starts.push(start);
        self.keys.extend(head.args()[..self.width].iter().map(|arg| match arg {
            Term::Var(_) => ANY,
            Term::Atom(name) => Cell::atom(*name),
            Term::Text(text) => Cell::tagged(tag::TEXT, text.id() as usize),
            Term::Int(value) => Cell::small_int(*value).unwrap_or(BOXED_KEY),
            Term::Compound(compound) if compound.name == Symbol::CONS && compound.args.len() == 2 => LIST_KEY,
            _ => arg.functor().map_or(BOXED_KEY, Cell::header),
        }));
    }
}

pub struct Index {
    heads: Heads,
    root: Node,
    shortcut: Shortcut,
}

/// The commonest decisions of the root, laid out so that they take no chain of loads. Each is the start
/// of the only clause to try, or 0 where the tree must be asked.
#[derive(Default)]
struct Shortcut {
    always: Pc,
    argument: usize,
    list: Pc,
    /// For a constant that no head mentions, given that they mention only `key`.
    other_constant: Pc,
    key: Option<Cell>,
    on_key: Pc,
}

/// Some clauses, still to be told apart by the arguments from `first_argument` on.
struct Node {
    starts: Box<[Pc]>,
    first_argument: usize,
    switch: OnceLock<Option<Box<Switch>>>,
}

struct Switch {
    argument: usize,
    keys: Vec<Cell>,
    positions: FxHashMap<Cell, u32>,
    /// One for each key.
    cases: Vec<Node>,
    other_key: Node,
    unbound: Node,
}

impl Index {
    pub fn new(heads: Heads) -> Index {
        let root = Node::new(heads.starts.clone(), 0);
        let only = |node: &Node| if let [start] = *node.starts { start } else { 0 };
        let mut shortcut = Shortcut { always: only(&root), ..Shortcut::default() };
        if (2..=FEW_KEYS).contains(&root.starts.len())
            && let Some(switch) = root.switch.get_or_init(|| Switch::new(&heads, &root))
        {
            let constants: Vec<Cell> = switch.keys.iter().copied().filter(|key| key.is_immediate()).collect();
            (shortcut.argument, shortcut.list) = (switch.argument, only(switch.case(LIST_KEY)));
            shortcut.key = constants.first().copied();
            shortcut.on_key = shortcut.key.map_or(0, |key| only(switch.case(key)));
            shortcut.other_constant = if constants.len() <= 1 { only(&switch.other_key) } else { 0 };
        }
        Index { root, heads, shortcut }
    }

    /// The argument that must be bound for `only_candidate` to answer, if one must.
    pub fn deciding_argument(&self) -> Option<usize> {
        (self.shortcut.always == 0).then_some(self.shortcut.argument)
    }

    /// The start of the only clause for a goal whose arguments `argument` gives, if that is quickly told.
    #[inline(always)]
    pub fn only_candidate(&self, argument: impl FnOnce(usize) -> Cell) -> Option<Pc> {
        let shortcut = &self.shortcut;
        if shortcut.always != 0 {
            return Some(shortcut.always);
        }
        let start = match argument(shortcut.argument) {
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
        let mut node = &self.root;
        while node.starts.len() > 1 {
            let Some(switch) = node.switch.get_or_init(|| Switch::new(&self.heads, node)) else { break };
            let arg = heap.deref(args[switch.argument]);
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
    fn new(starts: Vec<Pc>, first_argument: usize) -> Node {
        Node { starts: starts.into(), first_argument, switch: OnceLock::new() }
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
        (node.first_argument..heads.width).find_map(|argument| {
            let column: Vec<Cell> = rows.iter().map(|row| heads.keys[row * heads.width + argument]).collect();
            Switch::on(argument, &column, &node.starts)
        })
    }

    /// `None` if the argument tells nothing, or its variables would be repeated in too many cases.
    fn on(argument: usize, column: &[Cell], starts: &[Pc]) -> Option<Box<Switch>> {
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
        let (mut cases, mut other_key) = (vec![Vec::new(); keys.len()], Vec::new());
        for (key, &start) in column.iter().zip(starts) {
            match positions.get(key) {
                Some(&position) => cases[position as usize].push(start),
                None => cases.iter_mut().chain([&mut other_key]).for_each(|case| case.push(start)),
            }
        }
        let node = |starts| Node::new(starts, argument + 1);
        let cases = cases.into_iter().map(node).collect();
        Some(Box::new(Switch {
            argument,
            keys,
            positions,
            cases,
            other_key: node(other_key),
            unbound: node(starts.to_vec()),
        }))
    }
}
