//! Which inductive predicates are checked for repeated calls. That costs time and memory, so a predicate is
//! watched only for as long as it meets loops, and again whenever it seems to be in one.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::ancestors::Key;
use crate::engine::budget::limit::{
    FIRST_WATCHED_CALLS, HOUSEKEEPING_STEPS, MOST_SAMPLES, STEPS_PER_WATCHED_CALL,
};
use crate::engine::code::{Code, Procedure, ProcedureId};
use crate::engine::vm::Vm;
use crate::program::{Clause, Extent};
use crate::term::Term;

#[derive(Clone, Copy, Default)]
struct Account {
    /// The calls that are checked before the watch ends, and as many as it was last given.
    credit: u64,
    grant: u64,
    /// The machine has another reason to see each call.
    is_gated: bool,
}

#[derive(Default)]
pub struct Watch {
    accounts: Vec<Account>,
    /// The hashes of calls that were in hand when the clock rang.
    samples: FxHashSet<usize>,
    next_grant: u64,
}

/// Whether it may be given a cyclic list, and build another from that.
pub fn follows_lists(procedure: &Procedure) -> bool {
    let predicate = &procedure.predicate;
    predicate.is_recursive && predicate.declared_at.is_none() && predicate.modes.extent == Extent::Follows
}

impl Watch {
    pub fn new(code: &mut Code, is_rational: bool) -> Watch {
        let (first_of_packs, is_fair) = (code.program.first_of_packs(), code.is_fair);
        let account = |(id, procedure): (usize, &mut Procedure)| {
            let predicate = &procedure.predicate;
            // The helpers of packs keep state that their arguments do not show.
            let is_of_list = id < first_of_packs && predicate.is_recursive && predicate.modes.walks != 0;
            let recurs = procedure.advice.recursion.group.is_some();
            let is_watched = is_rational && (recurs || is_of_list) && !procedure.is_coinductive;
            // A closure that is put together at run time may lead anywhere.
            let may_recur = |clause: &Arc<Clause>| match procedure.is_users() {
                true => clause.body != Term::TRUE,
                false => clause.body.subterms().any(|goal| goal.functor() == Some(predicate.functor)),
            };
            let is_counted = is_fair && (predicate.is_recursive || predicate.clauses.iter().any(may_recur));
            let is_gated = is_counted || is_rational && follows_lists(procedure);
            procedure.watch(is_watched || is_gated);
            let credit = if is_watched { FIRST_WATCHED_CALLS } else { 0 };
            Account { credit, grant: credit, is_gated }
        };
        Watch { accounts: code.procedures.iter_mut().enumerate().map(account).collect(), ..Watch::default() }
    }

    /// Whether the call in hand is to be checked.
    pub fn spend(&mut self, code: &mut Code, id: ProcedureId) -> bool {
        let Some(account) = self.accounts.get_mut(id as usize) else { return false };
        let fewer = account.credit.checked_sub(1);
        account.credit = fewer.unwrap_or(0);
        code.procedures[id as usize].watch(account.is_gated || fewer.is_some());
        fewer.is_some()
    }

    pub fn note_loop(&mut self, id: ProcedureId) {
        let account = &mut self.accounts[id as usize];
        account.credit = account.grant.max(account.credit + STEPS_PER_WATCHED_CALL);
    }

    /// Looks at the call in the running frame, as the clock has rung.
    pub fn sample(&mut self, vm: &mut Vm, id: ProcedureId) {
        // At even intervals the samples could stay out of step with a long loop for as many rounds.
        let now = vm.clock.now();
        vm.clock
            .ring_by(now + 1 + (now.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) % (2 * HOUSEKEEPING_STEPS));
        let Some(account) = self.accounts.get_mut(id as usize) else { return };
        if account.grant == 0 || account.credit > 0 {
            return;
        }
        if self.samples.len() == MOST_SAMPLES {
            self.samples.clear();
        }
        let goal = vm.call_as_term(id);
        if !self.samples.insert(Key::new(&vm.heap, goal, id, None).hash) && now >= self.next_grant {
            account.grant *= 2;
            account.credit = account.grant;
            self.next_grant = now + account.grant * STEPS_PER_WATCHED_CALL;
            vm.code.procedures[id as usize].watch(true);
        }
    }
}
