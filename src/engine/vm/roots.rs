//! The collector's roots: the slots that the frames and the choice points still need.

use rustc_hash::FxHashMap;

use super::choices::Choice;
use super::{Stack, Vm};
use crate::engine::code::{Code, Pc, ProcedureId};
use crate::engine::store::{Bits, Cell, Collector, Verifier};

/// Visits each live slot once, however many choice points share its frame.
struct LiveSlots<'v> {
    code: &'v Code,
    stack: &'v Stack,
    slots: Bits,
    /// The frames whose callers have been visited.
    frames: Bits,
    by_pc: FxHashMap<Pc, Vec<usize>>,
}

impl<'v> LiveSlots<'v> {
    fn new(code: &'v Code, stack: &'v Stack, top: usize) -> LiveSlots<'v> {
        LiveSlots { code, stack, slots: Bits::new(top), frames: Bits::new(top), by_pc: FxHashMap::default() }
    }

    /// What the frame at `fp` needs to go on from `pc`, and what its callers need.
    fn visit(&mut self, pc: Pc, fp: usize, mut visit: impl FnMut(Cell)) {
        for (pc, fp) in self.stack.frames(pc, fp) {
            for slot in &*self.by_pc.entry(pc).or_insert_with(|| self.code.live_slots(pc)) {
                let value = self.stack.cells[fp + slot];
                if value.is_pointer() && self.slots.insert(fp + slot) {
                    visit(value);
                }
            }
            if !self.frames.insert(fp) {
                return;
            }
        }
    }

    fn visit_choice(&mut self, choice: &Choice, mut visit: impl FnMut(Cell)) {
        self.visit(choice.resume, choice.fp, &mut visit);
        if choice.restart != choice.resume {
            self.visit(choice.restart, choice.fp, visit);
        }
    }
}

impl Vm {
    /// The running frame holds nothing yet but the arguments of `procedure`. Of the structures in `weak`, only
    /// those that something else holds are left.
    pub fn collect_garbage(&mut self, procedure: ProcedureId, weak: &mut Vec<Cell>) {
        let (entry, size) = (self.code.procedure(procedure).entry, self.code.procedure(procedure).frame);
        let top = self.choices.protected().max(self.stack.fp + size);
        let (mut live, mut collector) =
            (LiveSlots::new(&self.code, &self.stack, top), Collector::new(&mut self.heap));
        live.visit(entry, self.stack.fp, |root| collector.mark(root));
        for choice in self.choices.points.iter().rev() {
            collector.pass_choice(choice.heap_top, choice.trail_top);
            live.visit_choice(choice, |root| collector.mark(root));
        }
        weak.retain(|&structure| collector.keeps(structure));
        let (forwarding, slots) = (collector.compact(), live.slots);
        weak.iter_mut().for_each(|structure| forwarding.update(structure));
        slots.from(0).for_each(|place| forwarding.update(&mut self.stack.cells[place]));
        for choice in &mut self.choices.points {
            choice.heap_top = forwarding.address(choice.heap_top);
            choice.trail_top = forwarding.trail_position(choice.trail_top);
        }
        self.heap.protect(self.choices.points.last().map_or(0, |newest| newest.heap_top));
        self.heap.sweep_texts(self.stack.cells[..top].iter().chain(self.tables.texts()).copied());
        if cfg!(debug_assertions) {
            self.verify(entry, top);
        }
    }

    /// Each frame needs only what outlasts the oldest choice point that returns to it.
    fn verify(&self, pc: Pc, stack_top: usize) {
        let (verifier, choices) = (Verifier::of(&self.heap), &self.choices.points);
        verifier.trail(&choices.iter().map(|choice| (choice.heap_top, choice.trail_top)).collect::<Vec<_>>());
        let mut live = LiveSlots::new(&self.code, &self.stack, stack_top);
        for choice in choices {
            live.visit_choice(choice, |root| verifier.cell(root, choice.heap_top));
        }
        live.visit(pc, self.stack.fp, |root| verifier.cell(root, self.heap.top()));
        for (pc, fp) in self.stack.frames(pc, self.stack.fp).filter(|frame| frame.1 != 0) {
            let (return_to, parent) = self.stack.caller(fp);
            assert!(parent + self.code.frame_at(return_to) <= fp, "the frame at {pc} overlaps its caller's");
        }
    }
}
