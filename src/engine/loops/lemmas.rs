//! Loops that grow. A deep chain of ancestors sends the checker looking for lemmas, which then stand in for the
//! goals that they match.

use rustc_hash::FxHashMap;

use super::search;
use crate::check::lemma::{self, Lemma};
use crate::engine::agenda::{Caveat, Caveats, Ground};
use crate::engine::budget::limit::{FIRST_LEMMA_DEPTH, LEMMA_GOAL_NODES, MOST_LEMMAS};
use crate::engine::code::ProcedureId;
use crate::engine::store::{Cell, Heap};
use crate::engine::vm::{Next, Shortcut, Vm};

#[derive(Default)]
pub struct Lemmas {
    known: Vec<Lemma>,
    /// The depth at which to look next, for the predicates that have been looked at in vain.
    next_depth: FxHashMap<ProcedureId, usize>,
    /// Likewise on the way down from the last find, in case its lemmas only lead deeper.
    after_find: usize,
}

/// Whether `goal` is ground, and small even as a tree.
fn is_small(heap: &Heap, goal: Cell) -> bool {
    let mut todo = vec![goal];
    for _ in 0..LEMMA_GOAL_NODES {
        let Some(term) = todo.pop() else { return true };
        if term.is_ref() || heap.arguments(term).len() > LEMMA_GOAL_NODES {
            break;
        }
        todo.extend(heap.arguments(term).map(|address| heap.value_at(address)));
    }
    false
}

impl Lemmas {
    pub fn knowing(known: &[Lemma]) -> Lemmas {
        Lemmas { known: known.to_vec(), ..Lemmas::default() }
    }

    pub fn known(&self) -> &[Lemma] {
        &self.known
    }

    /// For a ground call under so many `ancestors` of its predicate, nearest first.
    pub fn look_for(
        &mut self,
        vm: &Vm,
        id: ProcedureId,
        depth: usize,
        ancestors: impl Iterator<Item = Cell>,
    ) {
        if depth < FIRST_LEMMA_DEPTH {
            self.after_find = 0;
        }
        if depth < FIRST_LEMMA_DEPTH.max(self.after_find)
            || self.next_depth.get(&id).is_some_and(|&next| depth < next)
            || self.known.len() >= MOST_LEMMAS
            || vm.code.procedure(id).advice.recursion.is_negative
        {
            return;
        }
        // The outermost gives the plainest lemma, but the loop may start further in.
        let mut small = ancestors.take(8 * FIRST_LEMMA_DEPTH).filter(|&goal| is_small(&vm.heap, goal));
        let (nearest, before) = (small.next(), self.known.len());
        let mut starts = small.last().into_iter().chain(nearest);
        let found = starts.find_map(|goal| lemma::find(&vm.code.program, &vm.heap.plain_term(goal)));
        for lemma in found.into_iter().flatten() {
            if self.known.iter().all(|known| known.head != lemma.head) {
                self.known.push(lemma);
            }
        }
        if self.known.len() == before {
            self.next_depth.insert(id, 2 * depth);
        } else {
            self.after_find = depth * depth;
        }
    }

    /// The number of a lemma for the ground `goal`, and its premises as a list.
    pub fn matching(&self, heap: &mut Heap, goal: Cell) -> Option<(usize, Cell)> {
        self.known.iter().enumerate().find_map(|(number, lemma)| {
            let mut variables = Vec::new();
            let head = (lemma.head.functor() == heap.functor(goal))
                .then(|| heap.put(&lemma.head, &mut variables))?;
            heap.history.walked += 48 * lemma.head.size() as u64;
            heap.unify(head, goal).then(|| {
                let premises: Vec<Cell> =
                    lemma.premises.iter().map(|goal| heap.put(goal, &mut variables)).collect();
                (number, heap.list(&premises, Cell::NIL))
            })
        })
    }

    /// Proves the call in the running frame from `premises`, or else by its clauses if they could do better.
    pub fn apply(
        &self,
        vm: &mut Vm,
        caveats: &mut Caveats,
        id: ProcedureId,
        number: usize,
        premises: Cell,
    ) -> Next {
        let (lemma, procedure) = (&self.known[number], vm.code.procedure(id));
        if !lemma.is_exact {
            vm.push_choice(procedure.entry, procedure.frame);
        }
        let caveat = |vm: &Vm| Caveat::Lemma(lemma.text(&vm.code.program));
        let support = caveats.support(vm, Ground::Lemma(number), caveat);
        search::rest_on(&mut vm.heap, support);
        vm.take_shortcut(id, Shortcut::Lemma(number), premises)
    }
}
