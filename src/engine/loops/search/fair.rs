//! Fair search: counts the calls on a branch, and cuts it off when the round allows no more.

use super::{Cause, Cost, Search, current};
use crate::engine::agenda::Trials;
use crate::engine::budget::limit::LEAST_ROUND_CALLS;
use crate::engine::store::Heap;
use crate::engine::vm::{Next, Vm};

impl Search {
    /// Nothing cuts the search off in this round but a branch that looks endless, so answers keep their order.
    fn is_plain(self, heap: &Heap) -> bool {
        self.outer(heap).is_some() && self.rounds(heap) == 0
    }

    fn abandon_round(self, vm: &mut Vm, trials: &mut Trials) -> Next {
        self.note_cut_off(&mut vm.heap, Cause::Depth);
        let above = self.height(&vm.heap) + 1;
        trials.discard_above(vm, above);
        vm.discard_above(above);
        Next::FAIL
    }
}

/// For the call in the running frame. `None` lets it go on.
pub fn count_call(vm: &mut Vm, trials: &mut Trials) -> Option<Next> {
    let search = current(&vm.heap);
    if vm.output.is_looking_ahead || search.stirs(&vm.heap) != vm.effects.stirs() {
        return None;
    }
    let is_plain = search.is_plain(&vm.heap);
    if is_plain && search.writes(&vm.heap) != vm.output.writes() {
        return None;
    }
    if search.is_overdue(vm) {
        return Some(search.abandon_round(vm, trials));
    }
    let (may_run_again, heap) = (search.may_run_again(vm), &mut vm.heap);
    let (mut used, allowed, work) = (search.used(heap), search.allowed(heap), search.work(heap) + 1);
    let is_forced = search.last_work(heap) + 1 == work && search.last_height(heap) >= vm.choices.height();
    let stretch = if is_forced && !is_plain { search.stretch(heap) + 1 } else { 1 };
    // Doubling a stretch then costs as much as one more choice, and takes about as long.
    used.calls += usize::from(stretch.is_power_of_two());
    search.set_stretch(heap, stretch);
    search.set_last_work(heap, work);
    search.set_last_height(heap, vm.choices.height());
    search.set_used(heap, used);
    search.set_work(heap, work);
    // A stride that suited a thin part of the tree has led into a thick one.
    if search.stride(heap) > 1 && work > 8 * search.earlier_work(heap) + LEAST_ROUND_CALLS && may_run_again {
        search.allow(heap, search.earlier(heap).unwrap_or_default());
        search.set_stride(heap, search.stride(heap) / 2);
        search.set_work(heap, 2 * search.earlier_work(heap));
        return Some(search.abandon_round(vm, trials));
    }
    if used.calls <= allowed.calls {
        return None;
    }
    if search.cut_off(heap).is_none() && vm.choices.height() == search.height(heap) + 1 {
        // No other branch is waiting for its turn.
        search.allow(heap, Cost { calls: used.calls, ..allowed });
        return None;
    }
    if is_plain && may_run_again {
        search.allow(heap, Cost::default());
        search.set_work(heap, 0);
        return Some(search.abandon_round(vm, trials));
    }
    search.note_cut_off(heap, Cause::Depth);
    Some(Next::FAIL)
}
