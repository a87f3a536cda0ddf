//! What the machine does when its clock rings: ends trials, collects garbage, and lets its owner in.

use rustc_hash::FxHashMap;

use super::{Event, Flow, Generators, Machine, Setback, report};
use crate::engine::agenda::{Outcome, Strays, goal, step};
use crate::engine::budget::limit::{HOUSEKEEPING_STEPS, PAUSE_BYTES, PAUSE_STEPS, room_after_collection};
use crate::engine::code::{ProcedureId, Routine};
use crate::engine::loops::{Strategy, spiral};
use crate::engine::store::Cell;
use crate::engine::vm::{Cause, Fault, Next, Vm};
use crate::program::{Mark, is_private};

/// So many of the innermost frames are looked at to tell what is running.
const SAMPLED_FRAMES: usize = 256;
/// A heap that keeps growing past this is worth explaining.
const LARGE_BYTES: usize = 1 << 20;

pub struct Housekeeper {
    /// The memory use at which to collect.
    collect_at: usize,
    keeps_garbage: bool,
    strays: Strays,
    next_pause: u64,
    /// The live memory at the last collection, and the builders that were running at the last two if it grew.
    live: usize,
    builders: [Option<ProcedureId>; 2],
}

impl Housekeeper {
    pub fn new(vm: &Vm, keeps_garbage: bool) -> Housekeeper {
        let live = vm.memory_in_use();
        let collect_at = if keeps_garbage { vm.limits.memory_bytes } else { live + room_after_collection(0) };
        Housekeeper {
            collect_at,
            keeps_garbage,
            strays: Strays::default(),
            next_pause: PAUSE_STEPS,
            live,
            builders: [None; 2],
        }
    }

    pub fn pause_by(&mut self, steps: u64) {
        self.next_pause = self.next_pause.min(steps);
    }

    pub fn builder(&self) -> Option<ProcedureId> {
        self.builders[0].filter(|_| self.builders[0] == self.builders[1])
    }

    /// Returns the memory that is still in use.
    fn collect(&mut self, vm: &mut Vm, generators: &mut Generators, callee: ProcedureId) -> usize {
        if !self.keeps_garbage {
            goal::drop_finished(&mut vm.heap);
            vm.heap.forget_released();
            self.strays.collect(vm, callee);
            vm.effects.let_go(&vm.heap);
            generators.let_go(vm);
        }
        let live = vm.memory_in_use();
        let builds = |&id: &ProcedureId| {
            let procedure = vm.code.procedure(id);
            matches!(procedure.predicate.mark, Mark::WaitsIf(tests) if tests.keeps_building)
                && !procedure.outputs.is_empty()
        };
        let has_grown = live > self.live && live > LARGE_BYTES;
        self.builders = [has_grown.then(|| running(vm, callee).find(builds)).flatten(), self.builders[0]];
        (self.live, self.collect_at) =
            (live, (live + room_after_collection(live)).min(vm.limits.memory_bytes));
        live
    }
}

/// The procedures of the innermost frames, from that of `callee` outwards.
fn running(vm: &Vm, callee: ProcedureId) -> impl Iterator<Item = ProcedureId> {
    let frames = vm.stack.frames(vm.code.procedure(callee).entry, vm.stack.fp).take(SAMPLED_FRAMES);
    frames.filter_map(|(pc, _)| vm.code.procedure_at(pc))
}

/// Names the recursion that fills the stack, or else the innermost loop.
fn out_of_memory(vm: &Vm, callee: ProcedureId) -> Fault {
    let procedure = |id: ProcedureId| vm.code.procedure(id);
    let (mut frames, mut named) = (FxHashMap::default(), Vec::new());
    for id in running(vm, callee).filter(|&id| !is_private(procedure(id).predicate.functor)) {
        *frames.entry(id).or_insert_with(|| {
            named.push(id);
            0
        }) += 1;
    }
    let name = |&id: &ProcedureId| procedure(id).predicate.functor.to_string();
    let mut nested: Vec<String> = named.iter().filter(|id| frames[*id] >= 8).map(name).collect();
    nested.reverse();
    let is_loop = |id: &&ProcedureId| procedure(**id).is_users() && procedure(**id).predicate.is_recursive;
    let busy = match (&nested[..], named.iter().find(is_loop).or(named.first())) {
        ([.., innermost], _) if step::running(vm).nth(SAMPLED_FRAMES).is_some() => format!(
            ", and each call of {innermost} was waiting for an element from yet another goal. The stream may stall here"
        ),
        ([], None) => String::new(),
        ([], Some(id)) => format!(", and {} was still running", name(id)),
        ([only], _) => format!(", and {only} kept calling itself without returning"),
        _ => format!(", and {} kept calling one another without returning", nested.join(" and ")),
    };
    Fault {
        cause: Cause::Limit(vm.limits.out_of_memory() + &busy),
        clause: vm.blame(Routine::Fail.pc(), None).1,
    }
}

impl Machine {
    /// Runs at the entry to `callee`, where only its arguments and its callers' frames are in use.
    #[cold]
    pub(super) fn keep_house(&mut self, callee: ProcedureId) -> Flow {
        let Machine { vm, agenda, housekeeper, rational, watch, spirals, generators, .. } = self;
        let trials = &mut agenda.trials;
        if let Some(next) = trials.abandon_overdue(vm) {
            return Ok(next);
        }
        if vm.memory_in_use() >= housekeeper.collect_at {
            if trials.innermost().is_none() && !vm.choices.may_repeat_work() {
                vm.effects.settle();
            }
            let live = housekeeper.collect(vm, generators, callee);
            if rational.proofs.bytes() > vm.limits.memory_bytes / 4 {
                rational.proofs.forget();
            }
            let is_searching = rational.strategy == Strategy::Rational && rational.unfoldings.calls > 100;
            if is_searching && live > vm.limits.loop_search_bytes() {
                return self.end(Event::Setback(Setback::NoLoopClosed));
            }
            if live > vm.limits.most_live_bytes() {
                if trials.innermost().is_some() {
                    return Ok(trials.abandon_innermost(vm, Outcome::Undecided));
                }
                let fault = Box::new(out_of_memory(vm, callee));
                let Some(go) = spiral::suspend_builder(vm, agenda) else {
                    return self.end(Event::Fault(fault));
                };
                *housekeeper = Housekeeper::new(vm, housekeeper.keeps_garbage);
                return self.or_trouble(Routine::Fail.pc(), go);
            }
            housekeeper.builders[0].into_iter().for_each(|builder| spirals.watch_again(vm, builder));
        }
        // No step counts the trials that it looks through or the references that it follows, which are seldom many.
        let next = |cell: &Cell| cell.is_ref().then(|| vm.heap[cell.payload()]);
        let args = vm.stack.arguments(vm.code.procedure(callee).arity);
        let links = args.iter().flat_map(|arg| std::iter::successors(next(arg), next)).count();
        vm.heap.history.walked += (trials.depth() + links) as u64 / 32 * HOUSEKEEPING_STEPS;
        let now = vm.clock.now();
        vm.clock.set_alarm(trials.next_deadline().min(now + vm.limits.scaled(HOUSEKEEPING_STEPS)));
        if vm.heap.cyclic {
            watch.sample(vm, callee);
        }
        if now < housekeeper.next_pause && vm.output.ready() < PAUSE_BYTES && vm.output.notices.is_empty() {
            return Ok(Next::call(callee));
        }
        housekeeper.next_pause = now + PAUSE_STEPS;
        report(Event::Working, Next::call(callee))
    }
}
