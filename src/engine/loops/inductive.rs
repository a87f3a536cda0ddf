//! An inductive call that repeats an ancestor fails, where Prolog would go round for ever with nothing new to
//! show (Mantadelis, Rocha and Moura, 2014).

use super::calls::Call;
use super::proofs::{Proofs, Subject, activity};
use super::search::{self, Cause};
use crate::engine::agenda::{Caveats, Trials};
use crate::engine::vm::{Next, Vm};

pub enum Fate {
    /// Its clauses are to run, in the running frame.
    Runs,
    /// The ledger has decided it, or an ancestor. With whether that took a loop.
    Decided(Next, bool),
    /// It is to run as a coinductive goal.
    ReadsCycles,
}

impl Proofs {
    /// `None` if the subject has no name.
    pub(super) fn meet_inductive(
        &mut self,
        vm: &mut Vm,
        caveats: &mut Caveats,
        trials: &mut Trials,
        subject: &Subject,
    ) -> Option<Fate> {
        let (name, site) = (subject.name?, subject.site);
        if let Some((next, met_loop)) = self.recall(vm, caveats, subject, false) {
            return Some(Fate::Decided(next, met_loop));
        }
        let earlier =
            site.ancestor(&vm.heap, name).filter(|earlier| earlier.serial(&vm.heap) > site.horizon());
        if let Some(earlier) = earlier {
            let is_same = earlier.has_variables(&vm.heap, &subject.variables);
            let has_answered = earlier.has_answered(&vm.heap);
            // A loop that shows something on each round is meant to go on, and is to take no memory.
            let is_coinductive = self.has_run || self.is_due;
            let has_shown = has_answered && !is_coinductive && earlier.results(&vm.heap) != self.results;
            if earlier.activity(&vm.heap) != activity(vm) || is_same && has_shown {
                return Some(Fate::Runs);
            }
            if has_answered && !is_same && self.has_lapped_for_long(vm, subject) {
                return Some(Fate::Decided(
                    search::cut_off(vm, caveats, Cause::Repeat(subject.procedure)),
                    true,
                ));
            }
            let fails = match has_answered {
                true => is_same && only_repeats(vm, subject, earlier),
                false => is_same || !search::may_unfold(vm),
            };
            if fails {
                self.assume(vm, caveats, subject, earlier);
                if !is_same {
                    self.ledger.note_loss();
                } else if has_answered && subject.variables.is_empty() {
                    // The ancestor would succeed without end, and none of that would be news.
                    trials.discard_above(vm, earlier.height(&vm.heap));
                    vm.discard_above(earlier.height(&vm.heap));
                }
                return Some(Fate::Decided(Next::FAIL, true));
            }
        }
        self.enter(vm, subject, None);
        Some(Fate::Runs)
    }

    /// A goal that goes round a cyclic term, or builds the way into one, has new answers on each lap, which may all be rejected.
    fn has_lapped_for_long(&mut self, vm: &Vm, subject: &Subject) -> bool {
        let (results, since) =
            self.lapping.filter(|lapping| lapping.0 == self.results).unwrap_or((self.results, vm.effort()));
        let is_long = vm.effort() - since > vm.limits.fair_search_steps();
        let is_endless = is_long
            && (self.has_run
                || vm.heap.is_cyclic(vm.stack.arguments(vm.code.procedure(subject.procedure).arity)));
        self.lapping = Some((results, since)).filter(|_| is_endless || !is_long);
        is_endless
    }
}

/// Whether the subject's answers would reach the caller of the same goal `earlier` unchanged.
fn only_repeats(vm: &Vm, subject: &Subject, earlier: Call) -> bool {
    earlier.stance(&vm.heap) == subject.site.stance
        && (subject.variables.is_empty()
            || subject.site.head_of_tail(vm) == Some(earlier.head_of_tail(&vm.heap)))
}
