//! Coinductive predicates that the checker could not certify: their rewriting may never end.

use smallvec::SmallVec;

use crate::engine::code::{Code, Routine};
use crate::engine::machine::{Global, Machine, Next, Notice};
use crate::engine::store::Cell;

/// Between two observations, other steps may outnumber the limit on uncertified calls by this factor.
const STEPS_PER_CALL: u64 = 100;

impl Machine {
    /// Whether the last uncertified call of this recursion has since drawn on a stream, or had an argument
    /// bound by its body. Either is a substitution step in effect, so this call must wait its turn.
    /// That lets `cycle(L, S) :- append(L, T, S), cycle(L, T).` stream.
    pub(super) fn has_made_progress(&mut self, code: &Code, procedure: u32) -> bool {
        let component = Cell::index(code.procedures[procedure as usize].advice.component);
        let mut noted =
            self.heap.arguments(self.global(Global::Rewriting)).map(|address| self.heap.value_at(address));
        let progressed = noted.next() == Some(component)
            && (noted.next() != Some(Cell::index(self.patience.demands))
                || noted.any(|argument| !argument.is_ref()));
        if !progressed {
            self.note_unbound_arguments(code, procedure);
            return false;
        }
        self.set_global(Global::Rewriting, Cell::NIL);
        self.would_bind = self.unbound_arguments(code, procedure).map(Cell::payload).collect();
        true
    }

    fn unbound_arguments(&self, code: &Code, procedure: u32) -> impl Iterator<Item = Cell> {
        let args = self.arguments(self.fp, code.procedures[procedure as usize].arity);
        args.iter().map(|&arg| self.heap.deref(arg)).filter(|arg| arg.is_ref())
    }

    pub(super) fn note_unbound_arguments(&mut self, code: &Code, procedure: u32) {
        let context =
            [code.procedures[procedure as usize].advice.component, self.patience.demands].map(Cell::index);
        let fields: SmallVec<[Cell; 8]> =
            context.into_iter().chain(self.unbound_arguments(code, procedure)).collect();
        let noted = self.heap.record(&fields);
        self.set_global(Global::Rewriting, noted);
    }

    pub(super) fn count_uncertified_call(&mut self, code: &Code, procedure: u32) -> Option<Next> {
        if !self.patience.reported.contains(&procedure) {
            self.patience.reported.push(procedure);
            self.notices.push(Notice::Uncertified(procedure as usize));
        }
        if self.patience.unobserved_calls == 0 {
            self.patience.observed_at = self.steps();
        }
        self.patience.unobserved_calls += 1;
        let (calls, limit) = (self.patience.unobserved_calls, self.limits.unobserved_calls);
        let is_slow_loop = calls > limit / 1000
            && self.steps() - self.patience.observed_at > limit.saturating_mul(STEPS_PER_CALL);
        if calls <= limit && !is_slow_loop {
            return None;
        }
        let procedure = &code.procedures[procedure as usize];
        let (functor, doubt) = (procedure.predicate.functor, procedure.advice.doubt.as_deref().unwrap_or(""));
        let message = format!("{functor} was called {} times without producing anything: {doubt}", calls - 1);
        Some(self.hit_limit(code, Routine::Fail.pc(), message))
    }

    /// A variable of `producer` has been bound, which for an uncertified goal is an observation.
    pub(super) fn note_production(&mut self, producer: Cell) {
        if self.code.procedures[self.heap.procedure_of(producer)].advice.doubt.is_some() {
            self.patience.unobserved_calls = 0;
        }
    }
}
