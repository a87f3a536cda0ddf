//! The terms in tables. Each is kept once, so two rows are variants exactly if their cells are equal.
//!
//! In a row, a `REF` holds the number of a variable, counted by first occurrence, and any other pointer the
//! place of a *node* in `Terms::words`: a `STRUCT` for a compound, a `BOXED` for a number, and a `LIST` for the
//! smallest graph of a cyclic term.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::copies::Copies;
use super::index::{Index, hash};
use crate::engine::store::{Blob, Cell, Heap, tag};

pub type Row = SmallVec<[Cell; 4]>;

/// Up to this many variables are searched, not hashed.
const FEW: usize = 8;

#[derive(Default)]
pub struct Terms {
    /// A node is a word for `Copies`, a header, and as many words as that says.
    words: Vec<Cell>,
    index: Index,
    pub copies: Copies,
    /// The atoms and strings that the heap has to keep for the rows.
    pub texts: FxHashSet<Cell>,
    /// The variables of the latest row, by their numbers.
    pub variables: Vec<Cell>,
    numbers: FxHashMap<Cell, usize>,
    /// What the compounds with variables in the latest row came to, either way.
    open: FxHashMap<Cell, Cell>,
    /// The compounds that a walk is in, each with its next argument, and the values that it has so far.
    path: Vec<(Cell, usize)>,
    values: Vec<Cell>,
    /// How many nodes have been read or built.
    pub work: usize,
}

impl Terms {
    /// An empty set that takes the place of `earlier`.
    pub fn after(earlier: &Terms) -> Terms {
        Terms { copies: Copies::after(&earlier.copies), ..Terms::default() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + self.index.bytes() + self.copies.bytes()
    }

    /// Forgets the copies on the heap that backtracking or the collector has taken away.
    #[inline]
    pub fn keep_copies(&mut self, count: usize, heap: &Heap) {
        self.copies.keep(count, heap, &mut self.words);
    }

    /// Starts a row, which has variables of its own.
    #[inline]
    pub fn start_row(&mut self) {
        self.variables.clear();
        if !(self.numbers.is_empty() && self.open.is_empty()) {
            (self.numbers, self.open) = Default::default();
        }
    }

    /// The cell for the heap's `term` in the row.
    #[inline]
    pub fn take(&mut self, heap: &Heap, term: Cell) -> Cell {
        match heap.deref(term) {
            term if !term.is_compound() => self.take_leaf(heap, term),
            term => self.taken(term).unwrap_or_else(|| match heap.is_cyclic(&[term]) {
                true => self.take_cyclic(heap, term),
                false => self.take_tree(heap, term),
            }),
        }
    }

    #[inline]
    fn take_leaf(&mut self, heap: &Heap, leaf: Cell) -> Cell {
        match leaf.tag() {
            tag::INT => leaf,
            tag::REF => Cell::reference(self.number_of(leaf)),
            tag::BOXED => {
                let words = heap.cells(leaf.payload()..leaf.payload() + 1 + heap.blob(leaf).1.len());
                Cell::tagged(tag::BOXED, self.node(words))
            }
            _ => {
                self.texts.extend(leaf.fleeting_id().map(|_| leaf));
                leaf
            }
        }
    }

    fn number_of(&mut self, variable: Cell) -> usize {
        let next = self.variables.len();
        let number = match self.variables.iter().take(FEW).position(|&known| known == variable) {
            Some(number) => number,
            None if next < FEW => next,
            None => *self.numbers.entry(variable).or_insert(next),
        };
        if number == next {
            self.variables.push(variable);
        }
        number
    }

    #[inline]
    fn taken(&self, compound: Cell) -> Option<Cell> {
        self.copies.node_of(compound).or_else(|| self.open.get(&compound).copied())
    }

    fn take_tree(&mut self, heap: &Heap, root: Cell) -> Cell {
        let (mut path, mut values) = (std::mem::take(&mut self.path), std::mem::take(&mut self.values));
        let enter = |term: Cell, path: &mut Vec<_>, values: &mut Vec<_>| {
            path.push((term, heap.arguments(term).start));
            values.extend(heap.functor(term).map(Cell::header));
        };
        enter(root, &mut path, &mut values);
        while let Some((term, next)) = path.last_mut() {
            let (term, args) = (*term, heap.arguments(*term));
            if *next < args.end {
                let arg = heap.value_at(*next);
                *next += 1;
                match if arg.is_compound() { self.taken(arg) } else { Some(self.take_leaf(heap, arg)) } {
                    Some(value) => values.push(value),
                    None => enter(arg, &mut path, &mut values),
                }
                continue;
            }
            let start = values.len() - args.len() - 1;
            let is_ground = values[start + 1..].iter().all(|value| value.is_known_ground());
            let node = Cell::tagged(tag::STRUCT, self.node(&values[start..])).marked_ground(is_ground);
            match is_ground {
                true => self.copies.note(term, node, &mut self.words),
                false => _ = self.open.insert(term, node),
            }
            values.truncate(start);
            values.push(node);
            path.pop();
        }
        let node = values.pop().unwrap_or(Cell::NIL);
        (self.path, self.values) = (path, values);
        node
    }

    /// Lists the parts of the graph: a leaf as in a row, a compound as a header and the numbers of its arguments.
    #[cold]
    fn take_cyclic(&mut self, heap: &Heap, root: Cell) -> Cell {
        let mut words = vec![Cell::NIL];
        for (part, args) in heap.smallest_graph(root) {
            words.push(match heap.functor(part).filter(|_| part.is_compound()) {
                Some(functor) => Cell::header(functor),
                None => self.take_leaf(heap, part),
            });
            words.extend(args.into_iter().map(Cell::index));
        }
        words[0] = Cell::blob_header(Blob::Positive, words.len() - 1);
        self.work += words.len();
        Cell::tagged(tag::LIST, self.node(&words))
    }

    /// The place of the node with `content`, which starts with its header.
    fn node(&mut self, content: &[Cell]) -> usize {
        let (hash, words) = (hash(content), &mut self.words);
        self.work += 1;
        self.index.find(hash, |at| words[at + 1..].starts_with(content)).unwrap_or_else(|| {
            let at = words.len();
            words.push(Cell::NIL);
            words.extend_from_slice(content);
            self.index.insert(hash, at, None);
            at
        })
    }

    /// A term on the heap for `cell` of the row.
    #[inline]
    pub fn give(&mut self, heap: &mut Heap, cell: Cell) -> Cell {
        match cell.is_compound() {
            true if cell.is_list() => self.give_cyclic(heap, cell),
            true => self.given(cell).unwrap_or_else(|| self.give_tree(heap, cell)),
            false => self.give_leaf(heap, cell),
        }
    }

    #[inline]
    fn give_leaf(&mut self, heap: &mut Heap, leaf: Cell) -> Cell {
        match leaf.tag() {
            tag::REF => {
                while self.variables.len() <= leaf.payload() {
                    self.variables.push(heap.new_variable());
                }
                self.variables[leaf.payload()]
            }
            tag::BOXED => {
                let (address, header) = (heap.top(), leaf.payload() + 1);
                let words = &self.words[header..=header + self.words[header].blob().1];
                words.iter().for_each(|&word| heap.push([word]));
                leaf.pointing_at(address)
            }
            _ => leaf,
        }
    }

    #[inline]
    fn given(&self, node: Cell) -> Option<Cell> {
        match node.is_known_ground() {
            true => Some(self.words[node.payload()]).filter(|copy| copy.is_compound()),
            false => self.open.get(&node).copied(),
        }
    }

    fn give_tree(&mut self, heap: &mut Heap, root: Cell) -> Cell {
        let (mut path, mut values) = (std::mem::take(&mut self.path), std::mem::take(&mut self.values));
        path.push((root, 0));
        while let Some((node, next)) = path.last_mut() {
            let (node, functor) = (*node, self.words[node.payload() + 1].functor());
            if *next < functor.arity as usize {
                let arg = self.words[node.payload() + 2 + *next];
                *next += 1;
                match if arg.is_compound() { self.given(arg) } else { Some(self.give_leaf(heap, arg)) } {
                    Some(value) => values.push(value),
                    None => path.push((arg, 0)),
                }
                continue;
            }
            let start = values.len() - functor.arity as usize;
            let term = heap.apply(functor.name, &values[start..]);
            match node.is_known_ground() {
                true => self.copies.note(term, node, &mut self.words),
                false => _ = self.open.insert(node, term),
            }
            self.work += 1;
            values.truncate(start);
            values.push(term);
            path.pop();
        }
        let term = values.pop().unwrap_or(Cell::NIL);
        (self.path, self.values) = (path, values);
        term
    }

    #[cold]
    fn give_cyclic(&mut self, heap: &mut Heap, node: Cell) -> Cell {
        let words = self.words[node.payload() + 2..][..self.words[node.payload() + 1].blob().1].to_vec();
        let parts: Vec<&[Cell]> = {
            let mut rest = &words[..];
            let length =
                |first: &Cell| if first.tag() == tag::FUNCTOR { first.functor().arity + 1 } else { 1 };
            std::iter::from_fn(|| rest.split_off(..length(rest.first()?) as usize)).collect()
        };
        let names: Vec<Cell> = parts.iter().map(|_| heap.new_variable()).collect();
        for (part, name) in parts.iter().zip(&names) {
            let args: Row = part[1..].iter().map(|number| names[number.payload()]).collect();
            let value = match args.is_empty() {
                true => self.give_leaf(heap, part[0]),
                false => heap.apply(part[0].functor().name, &args),
            };
            let value = heap.enclosed(value);
            heap.set(name.payload(), value);
        }
        self.work += words.len();
        heap.deref(names[0])
    }
}
