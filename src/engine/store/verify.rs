//! What must hold of the heap and the trail. Test builds check it after each collection.

use super::bits::Bits;
use super::{Cell, Heap, Root, tag};

/// The heap, with its raw words told apart from its cells.
pub struct Verifier<'h> {
    heap: &'h Heap,
    raw: Bits,
}

impl<'h> Verifier<'h> {
    /// Checks every cell that the collector may move or change.
    pub fn of(heap: &'h Heap) -> Verifier<'h> {
        let (mut raw, mut address) = (Bits::new(heap.top()), heap.constants_end);
        while address < heap.top() {
            let words = if heap[address].tag() == tag::BLOB { heap[address].blob().1 } else { 0 };
            (address + 1..=address + words).for_each(|word| _ = raw.insert(word));
            address += 1 + words;
        }
        let verifier = Verifier { heap, raw };
        let movable = (0..Root::End as usize).chain(heap.constants_end..heap.top());
        for address in movable.filter(|&address| !verifier.raw.contains(address)) {
            verifier.cell(heap[address], heap.top());
        }
        verifier
    }

    /// `cell` points at what its tag says, and all of that lies below `top`.
    pub fn cell(&self, cell: Cell, top: usize) {
        if !cell.is_pointer() {
            return;
        }
        let start = cell.payload();
        assert!(start < top && !self.raw.contains(start), "{cell:?} points at no cell below {top}");
        let target = self.heap[start];
        let (fits, length) = match cell.tag() {
            tag::BOXED => (target.tag() == tag::BLOB, 1 + target.blob().1),
            _ if cell.is_ref() || cell.is_list() => {
                (!matches!(target.tag(), tag::FUNCTOR | tag::BLOB), 1 + usize::from(cell.is_list()))
            }
            _ => (target.tag() == tag::FUNCTOR, 1 + target.functor().arity as usize),
        };
        assert!(fits && start + length <= top, "{cell:?} points at {target:?}");
    }

    /// Backtracking to each of `choices`, given by its tops of the heap and the trail, oldest first,
    /// leaves no pointer to what it removes.
    pub fn trail(&self, choices: &[(usize, usize)]) {
        let heap = self.heap;
        assert!(choices.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1), "choice points are out of order");
        assert_eq!(heap.history.boundary, choices.last().map_or(0, |choice| choice.0));
        assert_eq!(
            choices.first().map_or(heap.history.trail.len(), |choice| choice.1),
            0,
            "a trail that nothing undoes"
        );
        // A value must outlast the oldest choice point that sees it, which is the first one made after
        // both its cell and the last change to that.
        let mut seen_from = rustc_hash::FxHashMap::default();
        let check = |address: usize, value: Cell, first: usize| {
            let first = first.max(choices.partition_point(|choice| choice.0 <= address));
            self.cell(value, choices.get(first).map_or(heap.top(), |choice| choice.0));
        };
        for (position, &(address, earlier)) in heap.history.trail.iter().enumerate() {
            let later = choices.partition_point(|choice| choice.1 <= position);
            assert!(address < choices[later - 1].0, "a needless entry on the trail");
            check(address, earlier, seen_from.insert(address, later).unwrap_or(0));
        }
        let older = (0..Root::End as usize).chain(heap.constants_end..heap.history.boundary);
        for address in older.filter(|&address| !self.raw.contains(address)) {
            check(address, heap[address], seen_from.get(&address).copied().unwrap_or(0));
        }
    }
}
