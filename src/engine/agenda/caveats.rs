//! What a result rests on, beyond its pending goals.

use crate::engine::code::{Pc, ProcedureId};
use crate::engine::store::{Cell, Heap, Packed, Register, Root};
use crate::engine::vm::Vm;
use crate::term::Functor;

/// One bit for each of `Caveats::known` that is in force. The last bit stands for all from there on.
const IN_FORCE: Register<Option<u64>> = Register::at(Root::Caveats);
const BITS: usize = 58;

#[derive(Clone, Debug)]
pub enum Caveat {
    /// A sentence that says what was not proved.
    Undecided(String),
    /// Likewise, where that is that a predicate has no other cycles.
    MissedCycles(String),
    CertifiedLoop,
    UncertifiedLoop(Functor),
}

impl Caveat {
    pub fn sentence(&self) -> Option<&str> {
        match self {
            Caveat::Undecided(sentence) | Caveat::MissedCycles(sentence) => Some(sentence),
            Caveat::CertifiedLoop | Caveat::UncertifiedLoop(_) => None,
        }
    }

    pub fn uncertified_loop(&self) -> Option<Functor> {
        if let Caveat::UncertifiedLoop(functor) = self { Some(*functor) } else { None }
    }
}

/// Caveats on the same ground are the same to the user.
#[derive(Clone, Copy, PartialEq)]
pub enum Ground {
    StillGoing(ProcedureId),
    MissedCycles(ProcedureId),
    NegativeLoop(ProcedureId),
    CertifiedLoop,
    UncertifiedLoop(ProcedureId),
}

#[derive(Default)]
pub struct Caveats {
    known: Vec<(Ground, Caveat)>,
}

impl Caveats {
    /// The work at `pc` rests on something. So does whatever follows from it, even by its failure, for
    /// as long as a scope around it is still to act on that.
    pub fn raise(&mut self, vm: &mut Vm, pc: Pc, ground: Ground, caveat: impl FnOnce(&Vm) -> Caveat) {
        let index = self.known.iter().position(|known| known.0 == ground).unwrap_or_else(|| {
            self.known.push((ground, caveat(vm)));
            self.known.len() - 1
        });
        let bit = 1 << index.min(BITS);
        if IN_FORCE.get(&vm.heap).is_some_and(|bits| bits & bit != 0) {
            return;
        }
        let marks = vm
            .stack
            .frames(pc, vm.stack.fp)
            .flat_map(|(pc, fp)| vm.code.scopes_at(pc).map(move |mark| (fp, mark)));
        let outermost = marks.map(|(fp, mark)| usize::unpack(vm.stack.slot_in(fp, mark))).min();
        let with_bit = |bits: Cell| (Option::<u64>::unpack(bits).unwrap_or(0) | bit).pack();
        let height = outermost.unwrap_or(usize::MAX).min(vm.choices.height());
        vm.choices.change_from(&mut vm.heap, height, IN_FORCE.address(), with_bit);
    }

    /// Those of the answer that has just been found.
    pub fn in_force(&self, heap: &Heap) -> impl Iterator<Item = &Caveat> {
        let bits = IN_FORCE.get(heap).unwrap_or(0);
        let holds = move |index: &usize| bits >> (*index).min(BITS) & 1 == 1;
        (0..self.known.len()).filter(holds).map(|index| &self.known[index].1)
    }

    /// That there are no more answers rests on all that the search has rested on.
    pub fn all(&self) -> impl Iterator<Item = &Caveat> {
        self.known.iter().map(|known| &known.1)
    }
}
