//! A sliding mark-compact collector. Cells keep their order, so choice points stay simple heights, an
//! address tells a record's age, and the standard order of variables never changes.

use super::bits::{Bits, Ranks};
use super::{Cell, Heap, Root, tag};

/// A collection in progress. Its owner gives it the roots: first those of the running goal, then those
/// of each choice point, newest first.
pub struct Collector<'h> {
    heap: &'h mut Heap,
    live: Bits,
    todo: Vec<Cell>,
    /// The entries of the trail that are still needed, among those from `trail_seen` on.
    needed: Bits,
    trail_seen: usize,
    /// Scratch space: the addresses met in one choice point's part of the trail.
    trailed: Bits,
}

/// Where each live cell and each needed entry of the trail has gone.
pub struct Forwarding {
    cells: Ranks,
    trail: Ranks,
}

impl Forwarding {
    pub fn address(&self, old: usize) -> usize {
        self.cells.of(old)
    }

    pub fn trail_position(&self, old: usize) -> usize {
        self.trail.of(old)
    }

    #[inline(always)]
    pub fn update(&self, cell: &mut Cell) {
        if cell.is_pointer() {
            *cell = cell.pointing_at(self.address(cell.payload()));
        }
    }
}

impl<'h> Collector<'h> {
    pub fn new(heap: &'h mut Heap) -> Collector<'h> {
        heap.history.summaries.undo(0, 0);
        heap.history.survey.end();
        let mut collector = Collector {
            live: Bits::with_first(heap.constants_end, heap.top()),
            todo: Vec::new(),
            needed: Bits::new(heap.history.trail.len()),
            trail_seen: heap.history.trail.len(),
            trailed: Bits::new(heap.history.boundary),
            heap,
        };
        (0..Root::End as usize).for_each(|address| collector.mark(collector.heap[address]));
        collector
    }

    pub fn mark(&mut self, root: Cell) {
        self.todo.extend(Some(root).filter(|root| root.is_pointer()));
        while let Some(pointer) = self.todo.pop() {
            let start = pointer.payload();
            let length = match pointer.tag() {
                tag::REF => 1,
                _ if pointer.is_list() => 2,
                _ if self.live.contains(start) => continue,
                tag::BOXED => {
                    (start..=start + self.heap[start].blob().1)
                        .for_each(|address| _ = self.live.insert(address));
                    continue;
                }
                _ => 1 + self.heap[start].functor().arity as usize,
            };
            // Last argument first, so that a list's tail is taken last and the stack stays short.
            for address in (start..start + length).rev() {
                if self.live.insert(address) && self.heap[address].is_pointer() {
                    self.todo.push(self.heap[address]);
                }
            }
        }
    }

    /// Goes back to the next older choice point. A change that nothing newer can see is undone now, so
    /// that an old choice point does not hold a whole stream.
    pub fn pass_choice(&mut self, heap_top: usize, trail_top: usize) {
        let segment = trail_top..std::mem::replace(&mut self.trail_seen, trail_top);
        for position in segment.clone() {
            let (address, earlier) = self.heap.history.trail[position];
            if address >= heap_top || !self.trailed.insert(address) {
                continue;
            }
            if self.live.contains(address) {
                self.needed.insert(position);
            } else {
                self.heap.cells[address] = earlier;
            }
        }
        // Only now, as what these earlier values reach must be seen as the choice point sees it.
        for position in segment {
            let (address, earlier) = self.heap.history.trail[position];
            if address < heap_top {
                self.trailed.remove(address);
            }
            if self.needed.contains(position) {
                self.mark(earlier);
            }
        }
    }

    pub fn keeps(&self, structure: Cell) -> bool {
        self.live.contains(structure.payload())
    }

    pub fn compact(self) -> Forwarding {
        let Collector { heap, live, needed, .. } = self;
        let forwarding = Forwarding { cells: Ranks::new(live), trail: Ranks::new(needed) };
        heap.cells[..Root::End as usize].iter_mut().for_each(|root| forwarding.update(root));
        let (mut top, mut raw_words) = (heap.constants_end, 0);
        for address in forwarding.cells.members().from(top) {
            let mut cell = heap[address];
            if raw_words > 0 {
                raw_words -= 1;
            } else if cell.tag() == tag::BLOB {
                raw_words = cell.blob().1;
            } else {
                forwarding.update(&mut cell);
            }
            heap.cells.all[top] = cell;
            top += 1;
        }
        heap.cells.top = top;
        let kept = forwarding.trail.members().from(0).map(|position| {
            let (address, mut earlier) = heap.history.trail[position];
            forwarding.update(&mut earlier);
            (forwarding.address(address), earlier)
        });
        heap.history.trail = kept.collect();
        heap.collections += 1;
        forwarding
    }
}
