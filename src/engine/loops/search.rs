//! Searches that may be cut off: the query's own, and each that a negation, a condition, a cut or findall/3
//! acts on. One that was cut off and has no answer runs again with more room. If it may not, the result says so.

mod cause;
mod fair;

use crate::analysis::Sense;
use crate::engine::agenda::{Caveat, Caveats, Ground, Standing};
use crate::engine::budget::limit::{DEEPEST_PLAIN_SEARCH, FIRST_FAIR_CALLS};
use crate::engine::code::{Pc, ProcedureId, Routine};
use crate::engine::store::{Cell, Heap, Packed, Register, Root, record};
use crate::engine::vm::{Local, Next, Vm};
pub use cause::Cause;
use cause::caveat_on;
pub use fair::count_call;

const SEARCH: Register<Option<Search>> = Register::at(Root::Search);

// The frame of `Routine::SearchOver`. Only the query's own search has a goal.
const OWN: Local<Search> = Local::number(0);
const GOAL: Local<Cell> = Local::number(1);
const QUERY: Local<ProcedureId> = Local::number(2);

/// What one branch takes, or may take.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// Of goals that repeat an ancestor.
    pub unfoldings: usize,
    /// Where there is no choice, only the logarithm of their number.
    calls: usize,
}

impl Cost {
    const MOST_UNFOLDINGS: usize = (1 << 19) - 1;
    const MOST_CALLS: usize = (1 << 31) - 1;

    pub fn is_within(self, other: Cost) -> bool {
        self.unfoldings <= other.unfoldings && self.calls <= other.calls
    }
}

impl Packed for Cost {
    fn pack(self) -> Cell {
        let (unfoldings, calls) =
            (self.unfoldings.min(Cost::MOST_UNFOLDINGS), self.calls.min(Cost::MOST_CALLS));
        ((unfoldings as u64) << 32 | calls as u64).pack()
    }

    fn unpack(cell: Cell) -> Cost {
        let bits = u64::unpack(cell);
        Cost { unfoldings: (bits >> 32) as usize, calls: bits as u32 as usize }
    }
}

record! {
    Search {
        outer: Option<Search>,
        /// Odd under an odd number of negations, and two more for each other scope that acts on failure.
        stance: usize,
        /// The height of the outermost scope around it.
        scope: Option<usize>,
        height: usize,
        writes: u64,
        stirs: u64,
        /// An earlier round of a search around it has come this way.
        was_begun: bool,
        used / set_used: Cost,
        /// For how many calls this branch has had no choice, with the work and the choice points at the last.
        stretch / set_stretch: usize,
        last_work / set_last_work: usize,
        last_height / set_last_height: usize,
        /// The loops and lemmas that this branch rests on, as caveats.
        supports / set_supports: u64,
        allowed => allow: Cost,
        /// What the last whole round allowed.
        earlier => set_earlier: Option<Cost>,
        rounds => set_rounds: usize,
        /// How many more calls this round allows than the last.
        stride => set_stride: usize,
        work => set_work: usize,
        earlier_work => set_earlier_work: usize,
        deadline => set_deadline: Option<u64>,
        /// The latest of this round, and how many there have been.
        cut_off => set_cut_off: Option<Cause>,
        cut_offs => set_cut_offs: usize,
        has_answered => set_answered: bool,
    }
}

impl Search {
    /// The query's repeated answers are dropped, but a scope has acted on its own.
    fn may_run_again(self, vm: &Vm) -> bool {
        let goes_on = vm.code.is_fair && self.outer(&vm.heap).is_none();
        (goes_on || !self.has_answered(&vm.heap)) && self.stirs(&vm.heap) == vm.effects.stirs()
    }

    fn is_overdue(self, vm: &Vm) -> bool {
        self.deadline(&vm.heap).is_some_and(|deadline| vm.effort() >= deadline)
    }

    fn is_repeating(self, heap: &Heap) -> bool {
        self.was_begun(heap) || self.earlier(heap).is_some_and(|earlier| self.used(heap).is_within(earlier))
    }

    fn renew_deadline(self, vm: &mut Vm) {
        let deadline = after(vm.effort(), vm.limits.fair_search_steps());
        self.set_deadline(&mut vm.heap, Some(deadline));
    }

    fn note_cut_off(self, heap: &mut Heap, cause: Cause) {
        self.set_cut_off(heap, Some(cause));
        self.set_cut_offs(heap, self.cut_offs(heap) + 1);
    }

    /// The stride doubles until the work does, so the rounds together cost a few times the last.
    fn widen(self, heap: &mut Heap) {
        let (allowed, work, stride) = (self.allowed(heap), self.work(heap), self.stride(heap));
        let stride = if work < 2 * self.earlier_work(heap) { 2 * stride } else { stride.div_ceil(2) };
        let unfoldings = allowed.unfoldings + 1 + allowed.unfoldings / 8;
        self.allow(heap, Cost { unfoldings, calls: allowed.calls + stride });
        self.set_earlier(heap, Some(allowed));
        self.set_stride(heap, stride);
        self.set_earlier_work(heap, work);
        self.set_work(heap, 0);
        self.set_cut_off(heap, None);
        self.set_rounds(heap, self.rounds(heap) + 1);
    }
}

fn after(now: u64, steps: u64) -> u64 {
    now.saturating_add(steps).min(1 << 58)
}

fn current(heap: &Heap) -> Search {
    SEARCH.get(heap).expect("rational and fair queries start with a search")
}

fn open(vm: &mut Vm, stance: usize, scope: Option<usize>) -> Search {
    let (heap, outer, is_fair) = (&vm.heap, SEARCH.get(&vm.heap), vm.code.is_fair);
    let (calls, deadline) = match outer {
        None => (if is_fair { FIRST_FAIR_CALLS } else { Cost::MOST_CALLS }, None),
        Some(_) if is_fair => (DEEPEST_PLAIN_SEARCH, Some(after(vm.effort(), vm.limits.fair_search_steps()))),
        Some(outer) => (Cost::MOST_CALLS, outer.deadline(heap)),
    };
    let (was_begun, allowed) =
        (outer.is_some_and(|outer| outer.is_repeating(heap)), Cost { unfoldings: 0, calls });
    let (height, writes, stirs) = (vm.choices.height(), vm.output.writes(), vm.effects.stirs());
    let (used, heap) = (Cost::default(), &mut vm.heap);
    #[rustfmt::skip]
    let search = Search::new(
        heap, outer, stance, scope, height, writes, stirs, was_begun,
        used, 0, 0, 0, 0, allowed, None, 0, 1, 0, 0, deadline, None, 0, false,
    );
    SEARCH.set(heap, Some(search));
    search
}

/// Starts a round of the search whose frame is running.
fn run_round(vm: &mut Vm) -> Next {
    let (goal, query) = (vm.stack.get(GOAL), vm.stack.get(QUERY));
    vm.push_choice(Routine::SearchOver.pc(), Routine::FRAME);
    let return_to = vm.stack.leave();
    if goal == Cell::NIL {
        return Next::run(return_to);
    }
    vm.open_goal(query, goal, return_to);
    Next::call(query)
}

/// For the call of `query` in the running frame.
pub fn begin_query(vm: &mut Vm, query: ProcedureId) -> Next {
    let (goal, return_to) = (vm.call_as_term(query), vm.stack.leave());
    let search = open(vm, 0, None);
    vm.open_routine([search.pack(), goal, query.pack()], return_to);
    run_round(vm)
}

/// The instruction at `pc` precedes goals whose outcome a scope acts on.
pub fn begin(vm: &mut Vm, pc: Pc, sense: Sense) -> Next {
    let outer = current(&vm.heap);
    let stance = match sense {
        Sense::Positive => outer.stance(&vm.heap),
        Sense::Negative => outer.stance(&vm.heap) ^ 1,
        Sense::Both => outer.stance(&vm.heap) + 2,
    };
    let scope = outer.scope(&vm.heap).or_else(|| vm.code.scopes_at(pc).map(|mark| vm.height_at(mark)).min());
    let search = open(vm, stance, scope);
    vm.open_routine([search.pack(), Cell::NIL, Cell::index(0)], pc + 1);
    run_round(vm)
}

/// Those goals have succeeded.
pub fn end(vm: &mut Vm, caveats: &mut Caveats) {
    let (search, supports) = note_answer(vm, caveats);
    let heap = &vm.heap;
    let is_negated = search.outer(heap).is_some_and(|outer| outer.stance(heap) ^ 1 == search.stance(heap));
    match search.cut_off(heap) {
        Some(Cause::Depth) if !is_negated => {
            let sentence =
                "fair search chose an answer for a condition, a cut or catch/3, and it may not be the first";
            caveats
                .raise_at(vm, standing(&vm.heap), Ground::OutOfOrder, |_| Caveat::Undecided(sentence.into()));
        }
        None if vm.choices.height() == search.height(heap) + 1 => vm.cut_to(vm.choices.height() - 1),
        _ => {}
    }
    let outer = search.outer(&vm.heap);
    SEARCH.set(&mut vm.heap, outer);
    rest_on(&mut vm.heap, supports);
}

fn note_answer(vm: &mut Vm, caveats: &mut Caveats) -> (Search, u64) {
    let (search, standing) = (current(&vm.heap), standing(&vm.heap));
    let supports = search.supports(&vm.heap);
    search.set_answered(&mut vm.heap, true);
    caveats.raise_again(vm, standing, supports);
    (search, supports)
}

/// If this branch succeeds, that rests on `supports`.
pub fn rest_on(heap: &mut Heap, supports: u64) {
    let search = current(heap);
    if supports & !search.supports(heap) != 0 {
        search.set_supports(heap, search.supports(heap) | supports);
    }
}

/// The query has a result.
pub fn note_result(vm: &mut Vm, caveats: &mut Caveats, is_answer: bool) {
    let Some(search) = SEARCH.get(&vm.heap) else { return };
    if is_answer {
        note_answer(vm, caveats);
    }
    if vm.code.is_fair && search.rounds(&vm.heap) > 0 && !search.is_repeating(&vm.heap) {
        search.renew_deadline(vm);
    }
}

/// Whether the search whose frame is running has reached its limit without any cycle that fits.
pub fn has_found_no_cycle(vm: &Vm) -> bool {
    let search = vm.stack.get(OWN);
    matches!(search.cut_off(&vm.heap), Some(Cause::Cycles(_)))
        && search.may_run_again(vm)
        && search.is_overdue(vm)
}

/// `Routine::SearchOver`. Also says whether another round begins.
pub fn over(vm: &mut Vm, caveats: &mut Caveats) -> (Next, bool) {
    let search = vm.stack.get(OWN);
    let Some(cause) = search.cut_off(&vm.heap) else { return (Next::FAIL, false) };
    if search.rounds(&vm.heap) == 0 {
        let is_for_good = vm.code.is_fair && (cause == Cause::Depth || search.outer(&vm.heap).is_none());
        let steps = if is_for_good { vm.limits.fair_search_steps() } else { vm.limits.loop_search_steps };
        let deadline = search.deadline(&vm.heap).unwrap_or(u64::MAX).min(after(vm.effort(), steps));
        search.set_deadline(&mut vm.heap, Some(deadline));
    }
    if !search.may_run_again(vm) || search.is_overdue(vm) {
        let (ground, caveat) = caveat_on(vm, cause, search.may_run_again(vm));
        caveats.raise_at(vm, standing(&vm.heap), ground, |_| caveat);
        return (Next::FAIL, false);
    }
    search.widen(&mut vm.heap);
    vm.output.may_repeat |= search.writes(&vm.heap) != vm.output.writes();
    (run_round(vm), true)
}

/// What this round still allows the branch.
pub fn left(vm: &Vm) -> Cost {
    let (search, heap) = (current(&vm.heap), &vm.heap);
    let (allowed, used) = (search.allowed(heap), search.used(heap));
    let is_open = !search.is_overdue(vm) && search.stirs(heap) == vm.effects.stirs();
    Cost {
        unfoldings: if is_open { allowed.unfoldings.saturating_sub(used.unfoldings) } else { 0 },
        calls: allowed.calls.saturating_sub(used.calls),
    }
}

/// Whether a goal that repeats an ancestor may be unfolded, which is then counted.
pub fn may_unfold(vm: &mut Vm) -> bool {
    let (search, has_room) = (current(&vm.heap), left(vm).unfoldings > 0);
    let used = search.used(&vm.heap);
    if has_room {
        search.set_used(&mut vm.heap, Cost { unfoldings: used.unfoldings + 1, ..used });
    }
    has_room
}

/// Fails a branch that may have had answers.
pub fn cut_off(vm: &mut Vm, caveats: &mut Caveats, cause: Cause) -> Next {
    // Looking ahead settles a scope whose search has already ended.
    if vm.output.is_looking_ahead {
        let (ground, caveat) = caveat_on(vm, cause, false);
        caveats.raise(vm, Routine::Fail.pc(), ground, |_| caveat);
    }
    current(&vm.heap).note_cut_off(&mut vm.heap, cause);
    Next::FAIL
}

/// How many branches the innermost search has cut off, and why the last.
pub fn cut_offs(heap: &Heap) -> (usize, Option<Cause>) {
    (current(heap).cut_offs(heap), current(heap).cut_off(heap))
}

/// Goes back to what [`cut_offs`] gave, as those since could have led to nothing new.
pub fn excuse_cut_offs(heap: &mut Heap, (count, cause): (usize, Option<Cause>)) {
    current(heap).set_cut_offs(heap, count);
    current(heap).set_cut_off(heap, cause);
}

pub fn stance(heap: &Heap) -> usize {
    current(heap).stance(heap)
}

pub fn standing(heap: &Heap) -> Standing {
    Standing { scope: current(heap).scope(heap), is_against: stance(heap) != 0 }
}

/// Whether an earlier round has done the work in hand.
pub fn is_repeating(heap: &Heap) -> bool {
    SEARCH.get(heap).is_some_and(|search| search.is_repeating(heap))
}

/// At a result: how many rounds the query's search has ended.
pub fn rounds(heap: &Heap) -> usize {
    SEARCH.get(heap).map_or(0, |search| search.rounds(heap))
}

/// At a result: how many choice points lead nowhere, as they are those of a search that has cut nothing off.
pub fn idle_choices(heap: &Heap) -> usize {
    SEARCH.get(heap).filter(|search| search.cut_off(heap).is_none()).map_or(0, |_| 1)
}
