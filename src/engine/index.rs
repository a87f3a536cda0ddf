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
    /// Filled only beyond `FEW_KEYS`.
    positions: FxHashMap<Cell, u32>,
    /// One for each key.
    cases: Vec<Node>,
    other_key: Node,
    unbound: Node,
}

impl Index {
    pub fn new(heads: Heads) -> Index {
        Index { root: Node::new(heads.starts.clone(), 0), heads }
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
            let position = match switch.keys.len() <= FEW_KEYS {
                true => switch.keys.iter().position(|&known| known == key),
                false => switch.positions.get(&key).map(|&position| position as usize),
            };
            node = position.map_or(&switch.other_key, |position| &switch.cases[position]);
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
