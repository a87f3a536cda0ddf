//! Co-facts: a loop closes only on a goal that also has a finite proof, in which they may be used (Dagnino,
//! Ancona and Zucca, 2020). The pack `cofacts` looks for those proofs, and this keeps its state.
//!
//! A ground goal is an inductive one there. The answers of any other come from a table, which has a *room*: the
//! most answers that it takes. Room 0 is unlimited, but has a deadline.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ancestors::Ancestors;
use super::inductive::Fate;
use super::names::Naming;
use super::proofs::Proofs;
use super::search::{self, Cause};
use crate::engine::agenda::{Caveats, Trials};
use crate::engine::budget::limit::FIRST_CANDIDATES;
use crate::engine::code::{Code, ProcedureId};
use crate::engine::store::{Cell, Heap, Packed, Register, Root, Stored, record};
use crate::engine::vm::{Next, Vm};
use crate::program::PredicateId;
use crate::program::builtin::Cofact;
use crate::term::{Functor, Term};

const FINITE: Register<Option<Proof>> = Register::at(Root::Finite);

record! {
    /// A finite proof in progress, for the predicates that recur with one.
    Proof {
        outer: Option<Proof>,
        procedure: ProcedureId,
        /// `None` outside a table.
        room: Option<usize>,
    }
}

#[derive(Default)]
pub struct Cofacts {
    /// For each predicate that recurs with one that has co-facts, the first such.
    groups: FxHashMap<ProcedureId, ProcedureId>,
    /// The rooms that were too small for a group.
    overflowed: FxHashSet<(ProcedureId, usize)>,
    deadline: u64,
    /// The answers of the outermost calls that may have more, each with the height of the choice points at its call.
    given: Vec<(usize, Stored)>,
}

pub fn is_in_finite_proof(heap: &Heap) -> bool {
    FINITE.get(heap).is_some()
}

/// Replaces the call in the running frame by one of the pack's `name` on that goal, and then on `more`.
pub fn hand_over(vm: &mut Vm, id: ProcedureId, name: &str, more: &[Cell]) -> Next {
    let procedure = vm.code.procedure(id);
    let goal = vm.heap.apply(procedure.predicate.functor.name, vm.stack.arguments(procedure.arity));
    let (args, return_to) = ([&[id.pack(), goal], more].concat(), vm.stack.leave());
    let helper = vm.code.named(Functor::named(name, args.len())).expect("co-facts bring their pack");
    vm.open_call(helper, &args, return_to);
    Next::call(helper)
}

impl Cofacts {
    pub fn new(code: &Code) -> Cofacts {
        let (predicates, users) = (&code.program.predicates, code.program.user_predicates());
        let mut groups = FxHashMap::default();
        for first in users.clone().filter(|&id| !predicates[id].cofacts.is_empty()) {
            let group = |id: PredicateId| code.procedures[id].advice.recursion.group;
            let is_member =
                |&id: &PredicateId| id == first || group(id).is_some() && group(id) == group(first);
            for member in users.clone().filter(is_member) {
                groups.entry(member as ProcedureId).or_insert(first as ProcedureId);
            }
        }
        Cofacts { groups, ..Cofacts::default() }
    }

    /// Whether its loops need finite proofs.
    pub fn guards(&self, id: ProcedureId) -> bool {
        self.groups.contains_key(&id)
    }

    /// Whether a call of it would be under no other of its group.
    pub fn is_outermost(&self, heap: &Heap, id: ProcedureId) -> bool {
        let is_running = |(&member, &group): (&ProcedureId, &ProcedureId)| {
            group == self.groups[&id] && Ancestors::newest(heap, member).is_some()
        };
        self.guards(id) && !self.groups.iter().any(is_running)
    }

    /// Takes over the call in the running frame, if it is part of a finite proof.
    pub fn call_finitely(
        &self,
        vm: &mut Vm,
        caveats: &mut Caveats,
        trials: &mut Trials,
        proofs: &mut Proofs,
        id: ProcedureId,
    ) -> Option<Next> {
        let proof =
            FINITE.get(&vm.heap).filter(|proof| self.groups.get(&id) == Some(&proof.procedure(&vm.heap)))?;
        let subject = proofs.subject(vm, caveats, id, Some(Naming::Branching));
        Some(match proof.room(&vm.heap) {
            Some(room) => hand_over(vm, id, "$finite_answer", &[room.pack()]),
            None => match proofs.meet_inductive(vm, caveats, trials, &subject) {
                Some(Fate::Decided(next, _)) => next,
                Some(_) => hand_over(vm, id, "$finite_step", &[]),
                None => hand_over(vm, id, "$finite_answers", &[]),
            },
        })
    }

    /// The built-ins of the pack that only succeed or fail. Their first argument is a procedure.
    pub fn builtin(&mut self, vm: &mut Vm, caveats: &mut Caveats, builtin: Cofact, args: &[Cell]) -> bool {
        let id = ProcedureId::unpack(args[0]);
        let (group, room) = (self.groups[&id], || usize::unpack(args[1]));
        match builtin {
            Cofact::Enter => {
                let (outer, room) = (FINITE.get(&vm.heap), args[1].is_int().then(room));
                let proof = Proof::new(&mut vm.heap, outer, group, room);
                FINITE.set(&mut vm.heap, Some(proof));
            }
            Cofact::Leave => {
                let outer = FINITE.get(&vm.heap).and_then(|proof| proof.outer(&vm.heap));
                FINITE.set(&mut vm.heap, outer);
            }
            Cofact::Clauses => {
                let clauses = Term::list(vm.code.procedure(id).predicate.cofacts.iter().cloned(), Term::NIL);
                let clauses = vm.heap.put(&clauses, &mut Vec::new());
                return vm.heap.unify(args[1], clauses);
            }
            Cofact::Room => {
                self.deadline = vm.clock.now().saturating_add(vm.limits.loop_search_steps);
                let room = match self.overflowed.contains(&(group, 0)) {
                    true => FIRST_CANDIDATES << search::left(vm).unfoldings.min(20),
                    false => 0,
                };
                return vm.heap.unify(args[1], room.pack());
            }
            Cofact::Admit => {
                let is_full = match room() {
                    0 => vm.clock.now() > self.deadline,
                    room => vm.tables.count(vm.tables.running()) >= room,
                };
                self.overflowed.extend(is_full.then_some((group, room())));
                return !is_full;
            }
            Cofact::Begin => {
                let height = vm.choices.height();
                self.given.truncate(self.given.partition_point(|given| given.0 < height));
                self.given.push((height, Stored::default()));
                return vm.heap.unify(args[1], (self.given.len() - 1).pack());
            }
            Cofact::IsNew => {
                let given = &mut self.given[usize::unpack(args[1])].1;
                if vm.heap.restore(given).into_iter().any(|earlier| vm.heap.is_variant(earlier, args[2])) {
                    return false;
                }
                vm.heap.store(args[2], given);
            }
            Cofact::Overflowed => return self.overflowed.contains(&(group, room())),
            Cofact::CutOff => _ = search::cut_off(vm, caveats, Cause::Cofacts(id)),
            Cofact::Resolve | Cofact::Close => unreachable!("{builtin:?} is the machine's"),
        }
        true
    }
}
