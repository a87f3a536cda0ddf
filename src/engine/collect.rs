//! A sliding mark-compact collector. Cells keep their order, so choice points stay simple heights
//! and the standard order of variables never changes.

use rustc_hash::FxHashMap;

use super::code::{Code, Pc, frame};
use super::machine::Machine;
use super::store::{Cell, Heap, tag};

struct Bits(Vec<u64>);

impl Bits {
    fn new(length: usize) -> Bits {
        Bits(vec![0; length / 64 + 1])
    }

    fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Returns whether `index` is new.
    fn insert(&mut self, index: usize) -> bool {
        let (word, bit) = (&mut self.0[index / 64], 1 << (index % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    fn remove(&mut self, index: usize) {
        self.0[index / 64] &= !(1 << (index % 64));
    }

    fn members_from(&self, first: usize) -> impl Iterator<Item = usize> {
        let of_word = |(number, &word): (usize, &u64)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| number * 64 + rest.trailing_zeros() as usize)
        };
        self.0.iter().enumerate().skip(first / 64).flat_map(of_word).filter(move |&index| index >= first)
    }
}

struct Marker<'c> {
    code: &'c Code,
    cells: Bits,
    slots: Bits,
    /// The frames whose callers have been marked.
    frames: Bits,
    live_slots: FxHashMap<Pc, Vec<usize>>,
    todo: Vec<Cell>,
}

impl Marker<'_> {
    fn mark(&mut self, heap: &Heap, root: Cell) {
        self.todo.extend(Some(root).filter(|root| root.is_pointer()));
        while let Some(pointer) = self.todo.pop() {
            let start = pointer.payload();
            let length = match pointer.tag() {
                tag::REF => 1,
                _ if pointer.is_list() => 2,
                _ if self.cells.contains(start) => continue,
                tag::BOXED => {
                    (start..=start + heap[start].blob().1).for_each(|address| _ = self.cells.insert(address));
                    continue;
                }
                _ => 1 + heap[start].functor().arity as usize,
            };
            // Last argument first, so that a list's tail is taken last and the stack stays short.
            for address in (start..start + length).rev() {
                if self.cells.insert(address) && heap[address].is_pointer() {
                    self.todo.push(heap[address]);
                }
            }
        }
    }

    /// Marks what the frame at `fp` needs to go on from `pc`, and what its callers need.
    fn mark_frames(&mut self, heap: &Heap, stack: &[Cell], mut pc: Pc, mut fp: usize) {
        while fp != 0 {
            let live = self.live_slots.entry(pc).or_insert_with(|| self.code.live_slots(pc));
            let unseen = live
                .iter()
                .map(|slot| fp + slot)
                .filter(|&place| stack[place].is_pointer() && self.slots.insert(place));
            self.todo.extend(unseen.map(|place| stack[place]));
            self.mark(heap, Cell::NIL);
            if !self.frames.insert(fp) {
                return;
            }
            (pc, fp) = (stack[fp + frame::RETURN].0 as Pc, stack[fp + frame::PARENT].0 as usize);
        }
    }
}

/// Where each live cell will be.
struct Forwarding {
    live: Bits,
    /// For each word of `live`, the live cells before it.
    before: Vec<usize>,
}

impl Forwarding {
    fn new(live: Bits) -> Forwarding {
        let counted = |total: &mut usize, word: &u64| {
            Some(std::mem::replace(total, *total + word.count_ones() as usize))
        };
        Forwarding { before: live.0.iter().scan(0, counted).collect(), live }
    }

    fn address(&self, old: usize) -> usize {
        self.before[old / 64] + (self.live.0[old / 64] & ((1 << (old % 64)) - 1)).count_ones() as usize
    }

    fn update(&self, cell: &mut Cell) {
        if cell.is_pointer() {
            *cell = cell.pointing_at(self.address(cell.payload()));
        }
    }
}

impl Machine {
    /// The running frame holds nothing yet but `arity` arguments.
    pub(super) fn collect_garbage(&mut self, code: &Code, arity: usize) {
        self.drop_finished_goals();
        self.heap.summaries.undo(0, 0);
        let (cells, stack) =
            (Bits::new(self.heap.top()), self.protected.max(self.fp + frame::HEADER + arity));
        let (slots, frames) = (Bits::new(stack), Bits::new(stack));
        let mut marker =
            Marker { code, cells, slots, frames, live_slots: FxHashMap::default(), todo: Vec::new() };
        marker.cells.0[..self.roots_end / 64].fill(u64::MAX);
        (self.roots_end / 64 * 64..self.roots_end).for_each(|address| _ = marker.cells.insert(address));

        let arguments = self.fp + frame::HEADER..self.fp + frame::HEADER + arity;
        arguments.clone().for_each(|place| _ = marker.slots.insert(place));
        let globals = &self.heap.cells[self.heap.constants_end..self.roots_end];
        let agenda = self.agenda.roots().map(|root| *root);
        for &root in globals.iter().chain(&self.stack[arguments]).chain(&agenda) {
            marker.mark(&self.heap, root);
        }
        let (return_to, parent) = (self.stack[self.fp + frame::RETURN], self.stack[self.fp + frame::PARENT]);
        marker.mark_frames(&self.heap, &self.stack, return_to.0 as Pc, parent.0 as usize);
        self.mark_choices(&mut marker);
        self.compact(&Forwarding::new(marker.cells), &marker.slots);
    }

    /// Marks from each choice point, newest first, and keeps only the trail that it needs. A binding
    /// that nothing newer can see is undone now, so an old choice point does not hold a whole stream.
    fn mark_choices(&mut self, marker: &mut Marker<'_>) {
        let mut trail = std::mem::take(&mut self.heap.trail);
        let (mut kept, mut trailed, mut end) =
            (Bits::new(trail.len()), Bits::new(self.heap.boundary), trail.len());
        for choice in self.choices.iter_mut().rev() {
            let segment = choice.trail_top..end;
            let older = || {
                segment.clone().zip(&trail[segment.clone()]).filter(|(_, entry)| entry.0 < choice.heap_top)
            };
            for (index, &(address, earlier)) in older().filter(|(_, entry)| trailed.insert(entry.0)) {
                if marker.cells.contains(address) {
                    kept.insert(index);
                    marker.mark(&self.heap, earlier);
                } else {
                    self.heap.cells[address] = earlier;
                }
            }
            older().for_each(|(_, entry)| trailed.remove(entry.0));
            end = choice.trail_top;
            choice.agenda.roots().into_iter().for_each(|root| marker.mark(&self.heap, *root));
            marker.mark_frames(&self.heap, &self.stack, choice.resume, choice.fp);
        }
        let kept = Forwarding::new(kept);
        self.choices.iter_mut().for_each(|choice| choice.trail_top = kept.address(choice.trail_top));
        let mut indices = 0..;
        trail.retain(|_| indices.next().is_some_and(|index| kept.live.contains(index)));
        self.heap.trail = trail;
    }

    fn compact(&mut self, forwarding: &Forwarding, live_slots: &Bits) {
        let (mut top, mut raw_words) = (self.heap.constants_end, 0);
        for address in forwarding.live.members_from(top) {
            let mut cell = self.heap[address];
            if raw_words > 0 {
                raw_words -= 1;
            } else if cell.tag() == tag::BLOB {
                raw_words = cell.blob().1;
            } else {
                forwarding.update(&mut cell);
            }
            self.heap.cells[top] = cell;
            top += 1;
        }
        self.heap.cells.truncate(top);
        live_slots.members_from(0).for_each(|place| forwarding.update(&mut self.stack[place]));
        for (address, earlier) in &mut self.heap.trail {
            *address = forwarding.address(*address);
            forwarding.update(earlier);
        }
        self.agenda.roots().into_iter().for_each(|root| forwarding.update(root));
        for choice in &mut self.choices {
            choice.heap_top = forwarding.address(choice.heap_top);
            choice.agenda.roots().into_iter().for_each(|root| forwarding.update(root));
        }
        self.heap.boundary = forwarding.address(self.heap.boundary);
    }
}
