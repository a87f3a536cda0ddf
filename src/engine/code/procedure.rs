//! A compiled predicate, and what decides whether a call of it runs at once.

use std::ops::Range;
use std::sync::Arc;

use super::{NEAR_SLOTS, Near, Path, Pc, Route, Rows, Slot, frame, spiral};
use crate::analysis::Recursion;
use crate::engine::store::Cell;
use crate::program::{ArgumentSet, Kind, Origin, Predicate, positions};
use crate::term::Term;

/// So many are copied for every call that is relayed, as that costs less than counting them.
pub const RELAYED_ARGUMENTS: usize = 5;

/// What the checker found that changes how a predicate runs.
#[derive(Clone, Default)]
pub struct Advice {
    /// For a coinductive predicate: its rewriting may not end.
    pub is_uncertified: bool,
    /// For a live inductive one: for each recursive clause, the parts of the goal that it constructs.
    pub constructs: Vec<Vec<Path>>,
    /// How many calls a round of its recursion may take.
    pub period: usize,
    pub recursion: Recursion,
}

/// The reasons for which a call may have to wait, as bits.
#[derive(Clone, Copy, PartialEq)]
pub struct Gates(u8);

impl Gates {
    pub const NONE: Gates = Gates(0);
    /// It is coinductive, or some of its clauses lead to no way out.
    pub const ENDLESS: Gates = Gates(1);
    /// It may be given a stream, and build another from that.
    pub const READER: Gates = Gates(2);
    /// It may call a variant of itself for ever.
    pub const SPIRAL: Gates = Gates(4);
    /// Likewise, but not if the first argument that its index looks at is bound.
    pub const SPIRAL_IF_UNBOUND: Gates = Gates(8);
    pub const ANY_SPIRAL: Gates = Gates::SPIRAL.and(Gates::SPIRAL_IF_UNBOUND);
    /// Rational mode or fair search has to see each call.
    pub const CYCLE: Gates = Gates(16);
    /// Its clauses may have changed since they were compiled.
    pub const DYNAMIC: Gates = Gates(32);

    #[inline]
    pub const fn and(self, other: Gates) -> Gates {
        Gates(self.0 | other.0)
    }

    #[inline]
    pub const fn others(self) -> Gates {
        Gates(!self.0)
    }

    /// Removes those of `other`, and returns the ones that it had.
    pub fn take(&mut self, other: Gates) -> Gates {
        let taken = Gates(self.0 & other.0);
        self.0 &= !other.0;
        taken
    }

    #[inline(always)]
    pub fn meet(self, other: Gates) -> bool {
        self.0 & other.0 != 0
    }
}

/// Some arguments of a call, as the slots that they have in its frame.
#[derive(Clone, Copy)]
pub struct Slots(ArgumentSet);

impl Slots {
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = Slot> {
        positions(self.0).map(|position| (frame::HEADER + position) as Slot)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The one slot, if there is just one.
    #[inline(always)]
    pub fn only(self) -> Option<Slot> {
        self.0.is_power_of_two().then(|| frame::HEADER as Slot + self.0.trailing_zeros())
    }
}

#[derive(Clone)]
pub struct Procedure {
    /// Its `Select`.
    pub entry: Pc,
    pub arity: usize,
    /// That of a call as a term.
    pub header: Cell,
    /// The largest frame of its clauses.
    pub frame: usize,
    pub gates: Gates,
    pub is_coinductive: bool,
    pub has_way_out: bool,
    /// The slot of its one output, if its calls may be suspended and stepped the short way.
    pub relayed: Option<Near>,
    pub index: Route,
    /// The index of a table of facts.
    pub rows: Option<Box<Rows>>,
    /// Its part of `Code::clauses`.
    pub(super) clauses: Range<u32>,
    /// The streams that it builds, and the results that it carries along until it has them.
    pub outputs: Slots,
    pub results: Slots,
    /// The arguments that it goes through piece by piece, whichever way.
    pub walked: Slots,
    /// The other arguments than `outputs` that some head has a pattern for.
    pub matched: Slots,
    /// Those and its results: what it watches while it waits.
    pub watched: Slots,
    /// An input that every clause starts by taking apart.
    pub first_read: Option<Slot>,
    /// The arguments that each recursive call counts on, so that no call with an integer there repeats.
    pub(super) counters: Slots,
    pub sign: spiral::Sign,
    /// A call streams even on finite input, as running it at once filled the memory.
    pub is_made_lazy: bool,
    /// It is a query, or a control construct that was called.
    pub is_anonymous: bool,
    pub predicate: Arc<Predicate>,
    pub advice: Advice,
}

impl Procedure {
    pub(super) fn new(
        predicate: &Arc<Predicate>,
        advice: Advice,
        entry: Pc,
        clauses: Range<u32>,
        frame: usize,
    ) -> Procedure {
        let (modes, may_spiral) = (&predicate.modes, !advice.constructs.is_empty());
        let arity = predicate.functor.arity as usize;
        let reasons = [
            (predicate.kind == Kind::Coinductive || !modes.traps.is_empty(), Gates::ENDLESS),
            (predicate.is_recursive && modes.walks.count_ones() > 1, Gates::READER),
            (predicate.is_dynamic, Gates::DYNAMIC),
            (may_spiral, Gates::SPIRAL),
        ];
        let gates =
            reasons.iter().filter(|reason| reason.0).fold(Gates::NONE, |all, reason| all.and(reason.1));
        let may_wait = predicate.is_recursive || predicate.kind == Kind::Coinductive;
        let heads = || predicate.clauses.iter().filter(|_| may_wait).map(|clause| clause.head.args());
        let has_pattern = |args: &[Term], position: usize| !matches!(args[position], Term::Var(_));
        let matched = (0..arity.min(64)).filter(|&position| heads().any(|args| has_pattern(args, position)));
        let matched = matched.map(|position| 1 << position).sum::<ArgumentSet>() & !modes.outputs();
        let results = modes.builds & !modes.outputs();
        let first_read = positions(modes.inputs())
            .next()
            .filter(|&position| !modes.gives_first && heads().all(|args| has_pattern(args, position)));
        let counters = if may_spiral && advice.period == 1 { spiral::counters(predicate) } else { 0 };
        Procedure {
            entry,
            arity,
            header: Cell::header(predicate.functor),
            frame,
            gates,
            is_coinductive: predicate.kind == Kind::Coinductive,
            has_way_out: !modes.exits.is_empty(),
            outputs: Slots(modes.outputs()),
            results: Slots(results),
            walked: Slots(modes.walks),
            matched: Slots(matched),
            watched: Slots(matched | results),
            first_read: first_read.map(|position| (frame::HEADER + position) as Slot),
            counters: Slots(counters),
            sign: spiral::Sign::of(&advice, counters, !modes.builds),
            relayed: None,
            is_made_lazy: false,
            is_anonymous: false,
            predicate: predicate.clone(),
            index: Route::Unused,
            rows: None,
            clauses,
            advice,
        }
    }

    /// Its index starts with a look at the argument in `slot`.
    pub(super) fn note_deciding_slot(&mut self, slot: Slot) {
        let is_constructed =
            |paths: &Vec<Path>| paths.iter().any(|path| path[..] == [slot - frame::HEADER as Slot]);
        if self.gates.meet(Gates::SPIRAL) && self.advice.constructs.iter().all(is_constructed) {
            self.gates = Gates(self.gates.0 & !Gates::SPIRAL.0).and(Gates::SPIRAL_IF_UNBOUND);
            self.sign =
                spiral::Sign::of(&self.advice, self.counters.0, !(1 << (slot as usize - frame::HEADER)));
        }
    }

    /// Whether a message may name it as one of the user's.
    pub fn is_users(&self) -> bool {
        self.predicate.origin == Origin::User && !self.is_anonymous
    }

    /// Not if its user has chosen that it is inductive.
    pub fn may_be_made_lazy(&self) -> bool {
        !self.is_made_lazy && self.predicate.declared_at.is_none() && self.has_way_out
    }

    pub fn watch(&mut self, is_watched: bool) {
        self.gates = Gates(self.gates.0 & !Gates::CYCLE.0 | if is_watched { Gates::CYCLE.0 } else { 0 });
    }

    /// For a run in which a coinductive call just waits. This one does if it is certified to build one stream for ever.
    pub fn relay_if_plain(&mut self) {
        let is_plain = self.is_coinductive
            && !self.has_way_out
            && !self.advice.is_uncertified
            && self.arity <= RELAYED_ARGUMENTS
            && self.frame < NEAR_SLOTS;
        self.relayed = self.outputs.only().filter(|_| is_plain).map(|slot| slot as Near);
    }

    pub fn make_lazy(&mut self) {
        (self.is_made_lazy, self.gates) = (true, self.gates.and(Gates::ENDLESS));
    }
}
