//! Numbers for calls, which outlast backtracking. Calls with one name are variants. Variants have one name,
//! unless their cycles have different shapes on the heap.
//!
//! A ground compound is named once, by its functor and the names of its arguments. Those that lie on a cycle
//! together are named together, by their graph.

mod cycle;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::engine::budget::limit::{FREELY_NAMED_NODES, NAMED_NODES};
use crate::engine::store::{Cell, Heap, Register, Root, record, tag};
use crate::engine::vm::Vm;

const NEWEST: Register<Option<Batch>> = Register::at(Root::Named);
/// A guess at what an entry of either map takes.
const BYTES_PER_NAME: usize = 64;

pub type Name = usize;
pub type Variables = SmallVec<[Cell; 4]>;
type Content = SmallVec<[Cell; 4]>;

/// What a call's name is for. Only an inductive one may have variables.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    Branching,
    SingleFile,
    Inductive,
}

record! {
    /// The terms that one call has named. Backtracking drops it no later than it undoes any of them.
    Batch {
        older: Option<Batch>,
        epoch: usize,
        /// How many terms have names, with these.
        count: usize,
        terms: Cell,
    }
}

#[derive(Default)]
pub struct Names {
    by_content: FxHashMap<Content, Name>,
    last: Name,
    /// The address of each named term with its name, oldest first, and the same as a map.
    named: Vec<(usize, Name)>,
    by_address: FxHashMap<usize, Name>,
    /// Batches of an earlier one have been forgotten.
    epoch: usize,
    collections: u64,
    /// For each row of `NAMED_NODES`: the nodes read, and how many the next large call must be able to afford.
    accounts: [(u64, u64); NAMED_NODES.len()],
}

/// A compound that a walk has met.
struct Node {
    term: Cell,
    /// Its header and its arguments. One that is on a cycle with it is a `LIST` of that node's number.
    content: Content,
    has_variable: bool,
}

/// One whose arguments are being walked. As in Tarjan's method, `low` is the first node that it leads back to.
struct Visit {
    node: usize,
    low: usize,
    next: usize,
    /// How many nodes were waiting when it was entered.
    waiting: usize,
}

/// What naming one call has found and may still spend.
struct Walk {
    nodes: Vec<Node>,
    numbers: FxHashMap<usize, usize>,
    fresh: Vec<Cell>,
    credit: u64,
    allows_variables: bool,
}

impl Names {
    pub fn bytes(&self) -> usize {
        (self.by_content.len() + self.named.len()) * BYTES_PER_NAME
    }

    /// Later names differ from all earlier ones.
    pub fn forget(&mut self) {
        self.by_content = FxHashMap::default();
        self.forget_terms();
    }

    /// The terms on the heap may have changed in place.
    pub fn forget_terms(&mut self) {
        (self.named, self.by_address, self.epoch) = (Vec::new(), FxHashMap::default(), self.epoch + 1);
    }

    /// The name of the call in the running frame in some `role`, and its variables in order. `None` if it has variables that are not
    /// allowed or that a goal watches, or if it is too large for the work that the query has done.
    pub fn of_call(
        &mut self,
        vm: &mut Vm,
        role: usize,
        arity: usize,
        naming: Naming,
    ) -> Option<(Name, Variables)> {
        let allows_variables = naming == Naming::Inductive;
        if !allows_variables && vm.stack.arguments(arity).iter().any(|&arg| vm.heap.deref(arg).is_ref()) {
            return None;
        }
        let (earlier, account) = (self.follow(&vm.heap), naming as usize);
        let ((first, per_step), (work, wanted)) = (NAMED_NODES[account], self.accounts[account]);
        let earned = (first + vm.clock.now() * per_step).saturating_sub(work);
        let credit = FREELY_NAMED_NODES + if earned >= wanted { earned } else { 0 };
        let (nodes, numbers, fresh) = Default::default();
        let (mut walk, args) =
            (Walk { nodes, numbers, fresh, credit, allows_variables }, vm.stack.arguments(arity));
        let is_read = args.iter().all(|&arg| self.name_ground_parts(&vm.heap, arg, &mut walk).is_some());
        let named = is_read.then(|| self.spell(&vm.heap, role, args, &mut walk)).flatten();
        vm.heap.history.walked += 32 * (credit - walk.credit);
        let is_spent = walk.credit == 0 && credit > FREELY_NAMED_NODES;
        let work = work + (credit - walk.credit).saturating_sub(FREELY_NAMED_NODES);
        self.accounts[account] = (work, if is_spent { 2 * credit } else { wanted });
        if !walk.fresh.is_empty() {
            let terms = vm.heap.tuple(&walk.fresh);
            let batch = Batch::new(&mut vm.heap, earlier, self.epoch, self.named.len(), terms);
            NEWEST.set(&mut vm.heap, Some(batch));
        }
        named
    }

    /// Catches up with backtracking and the collector. Returns the newest batch.
    fn follow(&mut self, heap: &Heap) -> Option<Batch> {
        let newest = NEWEST.get(heap).filter(|batch| batch.epoch(heap) == self.epoch);
        for (address, _) in self.named.drain(newest.map_or(0, |batch| batch.count(heap))..) {
            self.by_address.remove(&address);
        }
        if std::mem::replace(&mut self.collections, heap.collections) != heap.collections {
            let batches = std::iter::successors(newest, |batch| batch.older(heap));
            let terms = batches.flat_map(|batch| heap.arguments(batch.terms(heap)).rev());
            self.named.iter_mut().rev().zip(terms).for_each(|(named, term)| named.0 = heap[term].payload());
            self.by_address.clear();
            self.by_address.extend(self.named.iter().copied());
        }
        newest
    }

    fn intern(&mut self, content: Content) -> Name {
        *self.by_content.entry(content).or_insert_with(|| {
            self.last += 1;
            self.last
        })
    }

    /// What stands for a dereferenced `term` in the content of another, if it is a constant or has a name.
    fn part(&mut self, heap: &Heap, term: Cell) -> Option<Cell> {
        let name = match term.tag() {
            tag::REF => return None,
            tag::INT => return Some(term),
            tag::ATOM | tag::TEXT => return Some(Cell::tagged(term.tag(), term.symbol().id() as usize)),
            tag::BOXED => {
                self.intern(heap.cells(term.payload()..term.payload() + 1 + heap.blob(term).1.len()).into())
            }
            _ => *self.by_address.get(&term.payload())?,
        };
        Some(Cell::tagged(tag::STRUCT, name))
    }

    fn name_ground_parts(&mut self, heap: &Heap, root: Cell, walk: &mut Walk) -> Option<()> {
        // The nodes that wait have been read, but lie on a cycle that may yet turn out to have a variable.
        let (mut path, mut waiting): (Vec<Visit>, Vec<usize>) = Default::default();
        let mut term = heap.deref(root);
        loop {
            walk.credit = walk.credit.checked_sub(1)?;
            let (mut part, mut low) = (self.part(heap, term), usize::MAX);
            if term.is_ref() && !walk.allows_variables {
                return None;
            } else if part.is_none() && term.is_compound() {
                let node = *walk.numbers.entry(term.payload()).or_insert(walk.nodes.len());
                if node == walk.nodes.len() {
                    let content = smallvec![Cell::header(heap.functor(term)?)];
                    walk.nodes.push(Node { term, content, has_variable: false });
                    path.push(Visit {
                        node,
                        low: node,
                        next: heap.arguments(term).start,
                        waiting: waiting.len(),
                    });
                } else if !walk.nodes[node].has_variable {
                    (low, part) = (node, Some(Cell::tagged(tag::LIST, node)));
                }
            }
            loop {
                let Some(visit) = path.last_mut() else { return Some(()) };
                let node = &mut walk.nodes[visit.node];
                let args = heap.arguments(node.term);
                if visit.next > args.start {
                    (node.has_variable, visit.low) =
                        (node.has_variable || part.is_none(), visit.low.min(low));
                    node.content.extend(part);
                }
                if visit.next < args.end {
                    term = heap.value_at(visit.next);
                    visit.next += 1;
                    break;
                }
                let visit = path.pop()?;
                (low, part) = (visit.low, self.finish(visit, &mut waiting, walk));
            }
        }
    }

    /// Returns what stands for the compound, unless it has a variable.
    fn finish(&mut self, visit: Visit, waiting: &mut Vec<usize>, walk: &mut Walk) -> Option<Cell> {
        let has_variable = walk.nodes[visit.node].has_variable;
        waiting.push(visit.node);
        if visit.low < visit.node {
            return (!has_variable).then_some(Cell::tagged(tag::LIST, visit.node));
        }
        let members = &waiting[visit.waiting..];
        let content = &mut walk.nodes[visit.node].content;
        if has_variable {
            members.iter().for_each(|&member| walk.nodes[member].has_variable = true);
        } else if content.iter().any(|part| part.is_list()) {
            self.name_cycle(members, walk);
        } else {
            let name = self.intern(std::mem::take(content));
            self.note(walk.nodes[visit.node].term, name, &mut walk.fresh);
        }
        waiting.truncate(visit.waiting);
        let name = self.by_address.get(&walk.nodes[visit.node].term.payload());
        name.map(|&name| Cell::tagged(tag::STRUCT, name))
    }

    fn name_cycle(&mut self, members: &[usize], walk: &mut Walk) {
        let (order, places) = cycle::order(members, &walk.nodes);
        let with = |content: &Content, tag, first| -> Content {
            let part = |&part: &Cell| {
                if part.is_list() { Cell::tagged(tag, first + places[&part.payload()]) } else { part }
            };
            content.iter().map(part).collect()
        };
        let graph = order.iter().flat_map(|&node| with(&walk.nodes[node].content, tag::LIST, 0)).collect();
        let first = self.intern(graph);
        self.last = self.last.max(first + order.len() - 1);
        for (&node, name) in order.iter().zip(first..) {
            // A compound that only leads into the cycle may be equal to one on it.
            self.by_content.entry(with(&walk.nodes[node].content, tag::STRUCT, first)).or_insert(name);
            self.note(walk.nodes[node].term, name, &mut walk.fresh);
        }
    }

    fn note(&mut self, term: Cell, name: Name, fresh: &mut Vec<Cell>) {
        self.named.push((term.payload(), name));
        self.by_address.insert(term.payload(), name);
        fresh.push(term);
    }

    /// Names the call by its parts, breadth first. Variables and the compounds around them go by numbers.
    fn spell(
        &mut self,
        heap: &Heap,
        role: usize,
        args: &[Cell],
        walk: &mut Walk,
    ) -> Option<(Name, Variables)> {
        let (mut content, mut variables): (Content, Variables) = (smallvec![Cell::index(role)], smallvec![]);
        let (mut parts, mut seen) = (SmallVec::<[Cell; 8]>::from_slice(args), FxHashMap::default());
        for next in 0.. {
            let Some(term) = parts.get(next).map(|&part| heap.deref(part)) else { break };
            walk.credit = walk.credit.checked_sub(1)?;
            let part = self.part(heap, term).unwrap_or_else(|| {
                *seen.entry(term.unmarked()).or_insert_with(|| {
                    variables.extend(term.is_ref().then_some(term));
                    content.extend(heap.functor(term).map(Cell::header));
                    parts.extend(heap.arguments(term).map(|address| heap.load(address)));
                    Cell::reference(next)
                })
            });
            content.push(part);
        }
        let is_watched = |variable: usize| {
            heap.producer(variable).is_some()
                || heap.has_delays(variable)
                || heap.watchers(variable).next().is_some()
        };
        (!variables.iter().any(|variable| is_watched(variable.payload())))
            .then(|| (self.intern(content), variables))
    }
}
