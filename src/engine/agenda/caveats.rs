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
    /// The text of one that has been verified and used.
    Lemma(String),
}

impl Caveat {
    pub fn sentence(&self) -> Option<&str> {
        match self {
            Caveat::Undecided(sentence) | Caveat::MissedCycles(sentence) => Some(sentence),
            Caveat::CertifiedLoop | Caveat::UncertifiedLoop(_) | Caveat::Lemma(_) => None,
        }
    }

    pub fn is_loop(&self) -> bool {
        matches!(self, Caveat::CertifiedLoop | Caveat::UncertifiedLoop(_))
    }

    pub fn lemma(&self) -> Option<&str> {
        if let Caveat::Lemma(text) = self { Some(text) } else { None }
    }

    pub fn uncertified_loop(&self) -> Option<Functor> {
        if let Caveat::UncertifiedLoop(functor) = self { Some(*functor) } else { None }
    }
}

/// Caveats on the same ground are the same to the user.
#[derive(Clone, Copy, PartialEq)]
pub enum Ground {
    StillGoing(ProcedureId),
    /// With its cause, and whether the search reached its limit.
    CutOff(Cell, bool),
    OutOfOrder,
    Lemma(usize),
    NegativeLoop(ProcedureId),
    CertifiedLoop,
    UncertifiedLoop(ProcedureId),
}

/// Where the work in hand stands among the scopes.
#[derive(Clone, Copy)]
pub struct Standing {
    /// The height of the outermost.
    pub scope: Option<usize>,
    /// Its success may make the query fail.
    pub is_against: bool,
}

impl Standing {
    /// That of an effect, which no backtracking takes back.
    pub const FOR_GOOD: Standing = Standing { scope: Some(0), is_against: true };
}

#[derive(Default)]
pub struct Caveats {
    known: Vec<(Ground, Caveat)>,
    /// The bits that have been raised since they were last taken, and ever against the query.
    recent: u64,
    against: u64,
    supports: u64,
    /// How often some work has rested on what was not proved.
    pub doubts: usize,
}

impl Caveats {
    /// The work at `pc` rests on something. So does whatever follows from it, even by its failure, for
    /// as long as a scope around it is still to act on that.
    pub fn raise(&mut self, vm: &mut Vm, pc: Pc, ground: Ground, caveat: impl FnOnce(&Vm) -> Caveat) {
        let bit = self.bit(vm, ground, caveat);
        let is_new = IN_FORCE.get(&vm.heap).is_none_or(|bits| bits & bit == 0);
        let frames = vm.stack.frames(pc, vm.stack.fp).take_while(|_| is_new);
        let marks = frames.flat_map(|(pc, fp)| vm.code.scopes_at(pc).map(move |mark| (fp, mark)));
        let scope = marks.map(|(fp, mark)| usize::unpack(vm.stack.slot_in(fp, mark))).min();
        self.raise_again(vm, Standing { scope, is_against: true }, bit);
    }

    /// Likewise, for work whose standing is known.
    pub fn raise_at(
        &mut self,
        vm: &mut Vm,
        standing: Standing,
        ground: Ground,
        caveat: impl FnOnce(&Vm) -> Caveat,
    ) {
        let bit = self.bit(vm, ground, caveat);
        self.raise_again(vm, standing, bit);
    }

    /// Likewise, for `bits` that [`Caveats::take_recent`] gave.
    pub fn raise_again(&mut self, vm: &mut Vm, standing: Standing, bits: u64) {
        self.recent |= bits;
        self.doubts += usize::from(bits & !self.supports != 0);
        self.against |= if standing.is_against { bits } else { 0 };
        if bits & !IN_FORCE.get(&vm.heap).unwrap_or(0) != 0 {
            let with_these = |earlier: Cell| (Option::<u64>::unpack(earlier).unwrap_or(0) | bits).pack();
            let height = standing.scope.unwrap_or(usize::MAX).min(vm.choices.height());
            vm.choices.change_from(&mut vm.heap, height, IN_FORCE.address(), with_these);
        }
    }

    /// For a loop or a lemma, which matters only to a branch that succeeds. Its bit is raised then.
    pub fn support(&mut self, vm: &Vm, ground: Ground, caveat: impl FnOnce(&Vm) -> Caveat) -> u64 {
        let bit = self.bit(vm, ground, caveat);
        self.recent |= bit;
        // The last bit stands for others too.
        self.supports |= bit & !(1 << BITS);
        bit
    }

    /// Those of `bits` that are supports, and the others.
    pub fn split(&mut self, bits: u64) -> (u64, u64) {
        self.recent |= bits;
        (bits & self.supports, bits & !self.supports)
    }

    fn bit(&mut self, vm: &Vm, ground: Ground, caveat: impl FnOnce(&Vm) -> Caveat) -> u64 {
        let index = self.known.iter().position(|known| known.0 == ground).unwrap_or_else(|| {
            self.known.push((ground, caveat(vm)));
            self.known.len() - 1
        });
        1 << index.min(BITS)
    }

    pub fn take_recent(&mut self) -> u64 {
        std::mem::take(&mut self.recent)
    }

    fn among(&self, bits: u64) -> impl Iterator<Item = &Caveat> {
        let holds = move |index: &usize| bits >> (*index).min(BITS) & 1 == 1;
        (0..self.known.len()).filter(holds).map(|index| &self.known[index].1)
    }

    /// Those of the answer that has just been found.
    pub fn in_force(&self, heap: &Heap) -> impl Iterator<Item = &Caveat> {
        self.among(IN_FORCE.get(heap).unwrap_or(0))
    }

    /// That there are no more answers rests on all that the search has rested on, but for the loops that
    /// could only have added answers.
    pub fn all(&self) -> impl Iterator<Item = &Caveat> {
        let loops = self.among(self.against).filter(|caveat| caveat.is_loop());
        self.known.iter().map(|known| &known.1).filter(|caveat| !caveat.is_loop()).chain(loops)
    }
}
