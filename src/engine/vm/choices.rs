//! The choice points. All other state that backtracking restores is on the heap.

use crate::engine::code::{Others, Pc, Routine};
use crate::engine::store::{Cell, Heap, Plain};

#[derive(Clone, Copy)]
pub struct Choice {
    pub resume: Pc,
    /// Where else its frame may go on: the start of a scope that it can undo.
    pub restart: Pc,
    /// The clauses that the `Retry` at `resume` would find, if they are known.
    pub(super) others: Others,
    pub fp: usize,
    /// Frames below this must stay as they are.
    stack_top: usize,
    pub heap_top: usize,
    pub trail_top: usize,
}

impl Choice {
    #[inline(always)]
    pub(super) fn move_on(&mut self, resume: Pc, others: Others) {
        (self.resume, self.restart, self.others) = (resume, resume, others);
    }

    pub fn ends_trial(&self) -> bool {
        [Routine::TrialOver.pc(), Routine::GuardedStepFailed.pc()].contains(&self.resume)
    }
}

/// The later clauses of the running call. The instruction loop gives them a choice point only when it must, so
/// a clause that fails or cuts after binding at most one older variable costs none.
#[derive(Clone, Copy)]
pub(super) struct Untried {
    pub others: Others,
    /// The address of that variable or 0, its state before, and the top of the heap then.
    pub bound: usize,
    pub state: Cell,
    pub heap_top: usize,
}

impl Default for Untried {
    fn default() -> Untried {
        Untried { others: 0, bound: 0, state: Cell::VAR, heap_top: 0 }
    }
}

/// Keeps the heap trailing just what is older than the newest choice point.
#[derive(Default)]
pub struct Choices {
    pub(super) points: Vec<Choice>,
    /// The `stack_top` of the newest.
    protected: usize,
    /// Empty outside the instruction loop.
    pub(super) untried: Untried,
}

impl Choices {
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.points.len()
    }

    #[inline(always)]
    pub fn protected(&self) -> usize {
        self.protected
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.points[..])
    }

    #[inline(always)]
    pub fn get(&self, height: usize) -> Option<&Choice> {
        self.points.get(height)
    }

    #[inline]
    pub fn above(&self, height: usize) -> &[Choice] {
        self.points.get(height..).unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, heap: &mut Plain<'_>, resume: Pc, fp: usize, frame_size: usize) {
        self.push_clauses(heap, resume, 0, *heap.top, fp, frame_size);
    }

    #[inline(always)]
    pub(super) fn push_clauses(
        &mut self,
        heap: &mut Plain<'_>,
        resume: Pc,
        others: Others,
        heap_top: usize,
        fp: usize,
        frame_size: usize,
    ) {
        self.protected = self.protected.max(fp + frame_size);
        let trail_top = heap.trail_top();
        heap.protect_new(heap_top);
        self.points.push(Choice {
            resume,
            restart: resume,
            others,
            fp,
            stack_top: self.protected,
            heap_top,
            trail_top,
        });
    }

    #[inline(always)]
    pub(super) fn cut_to(&mut self, heap: &mut Plain<'_>, height: usize) {
        if height < self.points.len() {
            self.points.truncate(height);
            self.uncover(heap);
        }
    }

    /// The newest has been removed.
    #[inline(always)]
    fn uncover(&mut self, heap: &mut Plain<'_>) {
        if let [.., newest] = self.points[..] {
            self.protected = newest.stack_top;
            heap.protect(newest.heap_top);
        } else {
            self.protected = 0;
            heap.protect(0);
        }
    }

    #[inline(always)]
    pub(super) fn drop_newest(&mut self, heap: &mut Plain<'_>) {
        self.points.pop();
        self.uncover(heap);
    }

    /// Makes the collector keep what the frame of the choice point at `height` needs to run `restart`.
    pub fn allow_restart(&mut self, height: usize, restart: Pc) {
        self.points[height].restart = restart;
    }

    /// Whether one can undo a scope or a guarded step, which is then run again.
    pub fn may_repeat_work(&self) -> bool {
        let repeats = |choice: &Choice| {
            choice.restart != choice.resume || choice.resume == Routine::GuardedStepFailed.pc()
        };
        self.points.iter().any(repeats)
    }

    /// Takes away the alternative of the choice point at `height`, and leaves those above it.
    pub fn disarm(&mut self, heap: &mut Heap, height: usize) {
        if height + 1 == self.points.len() {
            self.cut_to(&mut heap.plain(), height);
        } else {
            self.points[height] = Choice { resume: Routine::Fail.pc(), others: 0, ..self.points[height] };
        }
    }

    /// The choice points that backtracking can reach without removing what is at `address`.
    pub fn newer_than(&self, address: usize) -> &[Choice] {
        self.above(self.points.partition_point(|choice| choice.heap_top <= address))
    }

    /// Makes all that is on the heap last for as long as what is at `address` does.
    pub fn keep_with(&mut self, heap: &mut Heap, address: usize) {
        for choice in self.points.iter_mut().rev().take_while(|choice| choice.heap_top > address) {
            choice.heap_top = heap.top();
            heap.protect(heap.top());
        }
    }

    /// The height of the oldest since which none of the cells at `addresses` has changed.
    pub fn height_since_change(&self, heap: &Heap, addresses: [usize; 2]) -> usize {
        let since = heap.last_change(addresses, self.get(0).map_or(heap.trail_top(), |own| own.trail_top));
        self.points.partition_point(|choice| choice.trail_top < since)
    }

    /// Changes a cell in such a way that only backtracking to below `height` undoes it.
    pub fn change_from(
        &mut self,
        heap: &mut Heap,
        height: usize,
        address: usize,
        change: impl Fn(Cell) -> Cell,
    ) {
        let since = self.get(height).map_or(heap.trail_top(), |choice| choice.trail_top);
        heap.change_since(address, since, change);
        self.points.iter_mut().skip(height).for_each(|choice| choice.trail_top += 1);
    }
}
