//! What feeds a pending goal: the goals that produce the streams which it is given, and theirs in turn.

use rustc_hash::FxHashSet;

use super::goal::{self, Goal};
use super::lineage::Course;
use crate::engine::code::ProcedureId;
use crate::engine::vm::Vm;
use crate::program::{ArgumentSet, Extent, Predicate, positions};

/// A pending goal, and the goals that it reads from.
pub struct Feed<'v> {
    pub goal: Goal,
    /// `None` for a built-in or a control construct that has been announced.
    pub procedure: Option<ProcedureId>,
    pub predicate: Option<&'v Predicate>,
    /// The arguments that are streams, and those that end in no variable.
    pub streams: ArgumentSet,
    closed: ArgumentSet,
    producers: Vec<Goal>,
}

impl<'v> Feed<'v> {
    /// One whose step is in progress has let go of its arguments.
    pub fn of(vm: &'v Vm, goal: Goal) -> Feed<'v> {
        let (code, heap) = (&vm.code, &vm.heap);
        let call = goal.shown(code, heap);
        let named = || code.named(heap.functor(call?)?);
        let id = if goal.is_announced(code, heap) { named() } else { Some(goal.procedure(heap)) };
        let predicate = id.map(|id| &*code.procedure(id).predicate);
        let mut feed = Feed { goal, procedure: id, predicate, streams: 0, closed: 0, producers: Vec::new() };
        let inputs =
            predicate.filter(|_| !goal.task(heap).runs_backwards).map_or(0, |own| own.modes.inputs());
        let arguments = call.into_iter().flat_map(|call| heap.arguments(call));
        for (address, position) in arguments.zip(0..ArgumentSet::BITS) {
            let end = heap.open_end(heap.value_at(address), usize::MAX);
            feed.closed |= ArgumentSet::from(end.is_none()) << position;
            let producer = end.and_then(|end| goal::producer(heap, end));
            if let Some(producer) = producer.filter(|&other| other != goal || inputs >> position & 1 == 1) {
                feed.streams |= 1 << position;
                feed.producers.push(producer);
            }
            // A closure or a grammar body may hold streams too, as in `phrase(merge(Xs, Ys), Zs)`.
            let closure = Some(heap.value_at(address))
                .filter(|term| term.is_struct() && predicate.is_none_or(|own| own.effects.calls_closure));
            let ends = closure
                .into_iter()
                .flat_map(|term| heap.arguments(term))
                .filter_map(|part| heap.open_end(heap.value_at(part), usize::MAX));
            feed.producers
                .extend(ends.filter_map(|end| goal::producer(heap, end)).filter(|&other| other != goal));
        }
        feed
    }

    /// Whether what it builds can end other than where a stream that it reads does.
    pub fn may_end_by_itself(&self) -> bool {
        let Some(Predicate { modes, is_recursive, .. }) = self.predicate else { return self.streams == 0 };
        let ends_in_stream =
            modes.endings().any(|(one, other)| (self.streams >> one | self.streams >> other) & 1 == 1);
        match is_recursive {
            _ if ends_in_stream => false,
            true => modes.exits.iter().any(|&ended| ended & self.streams == 0),
            false => modes.extent == Extent::Ends || modes.extent == Extent::Follows && self.streams == 0,
        }
    }

    /// Whether it goes along lists that are all there.
    pub fn walks_finite_data(&self) -> bool {
        let is_closed =
            |own: &Predicate| positions(own.modes.inputs()).all(|input| self.closed >> input & 1 == 1);
        self.predicate.is_some_and(|own| own.modes.extent == Extent::Follows && is_closed(own))
    }

    fn reads_input(&self) -> bool {
        self.predicate.is_some_and(|own| own.effects.reads_input)
    }
}

/// `goal` and the goals that feed it, as far as they pass `is_followed`.
fn upstream_while<'v>(
    vm: &'v Vm,
    goal: Goal,
    is_followed: impl Fn(&Feed<'_>) -> bool,
) -> impl Iterator<Item = Feed<'v>> {
    let (mut met, mut todo) = (FxHashSet::from_iter([goal]), vec![goal]);
    std::iter::from_fn(move || {
        let feed = Feed::of(vm, todo.pop()?);
        todo.extend(feed.producers.iter().filter(|&&goal| is_followed(&feed) && met.insert(goal)));
        Some(feed)
    })
}

pub fn upstream(vm: &Vm, goal: Goal) -> impl Iterator<Item = Feed<'_>> {
    upstream_while(vm, goal, |_| true)
}

pub fn is_fed_by_input(vm: &Vm, goal: Goal) -> bool {
    vm.has_lazy_input && upstream(vm, goal).any(|feed| feed.reads_input())
}

/// Whether `goal` reads what it builds itself, or what a step in progress is to build.
pub fn is_in_knot(vm: &Vm, goal: Goal) -> bool {
    upstream(vm, goal).any(|feed| feed.producers.contains(&goal) || !feed.goal.is_pending(&vm.heap))
}

/// Whether what `goal` builds may come to an end. A goal that is taken to go on `for_ever` does not, and one with
/// no way out fails where its input ends.
pub fn may_end(vm: &Vm, goal: Goal, for_ever: &[Course]) -> bool {
    let is_open =
        |feed: &Feed<'_>| feed.goal.is_pending(&vm.heap) && !for_ever.contains(&feed.goal.course(&vm.heap));
    let has_way_out =
        |feed: &Feed<'_>| feed.predicate.is_none_or(|own| !own.is_recursive || !own.modes.exits.is_empty());
    upstream_while(vm, goal, |feed| is_open(feed) && has_way_out(feed))
        .any(|feed| is_open(&feed) && (feed.may_end_by_itself() || feed.reads_input()))
}
