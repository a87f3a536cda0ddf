//! A compiled predicate, and what decides whether a call of it runs at once.

use std::ops::Range;
use std::sync::Arc;

use super::{NEAR_SLOTS, Near, Pc, Route, Rows, Slot, frame};
use crate::analysis::Recursion;
use crate::engine::store::Cell;
use crate::program::{ArgumentSet, Kind, Mark, Origin, Predicate, Tests, positions};
use crate::term::Term;

/// So many are copied for every call that is relayed, as that costs less than counting them.
pub const RELAYED_ARGUMENTS: usize = 5;

/// What the checker found that changes how a predicate runs.
#[derive(Clone, Default)]
pub struct Advice {
    /// For a coinductive predicate: its rewriting may not end.
    pub is_uncertified: bool,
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
    /// It may keep building, and is being watched for that.
    pub const BUILDER: Gates = Gates(4);
    /// Rational mode or fair search has to see each call.
    pub const CYCLE: Gates = Gates(8);
    /// Its clauses may have changed since they were compiled.
    pub const DYNAMIC: Gates = Gates(16);
    /// It is an error if it fails or leaves an alternative.
    pub const DETERMINISTIC: Gates = Gates(32);

    #[inline]
    pub const fn and(self, other: Gates) -> Gates {
        Gates(self.0 | other.0)
    }

    #[inline]
    pub const fn others(self) -> Gates {
        Gates(!self.0)
    }

    pub fn take(&mut self, other: Gates) {
        self.0 &= !other.0;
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

    pub fn positions(self) -> ArgumentSet {
        self.0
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
    /// Its heads have an `Instruction::HandOver`.
    pub hands_over: bool,
    /// Its clauses were taken from the database.
    pub is_asserted: bool,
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
        closes_loops: bool,
    ) -> Procedure {
        let (modes, arity) = (&predicate.modes, predicate.functor.arity as usize);
        let tests = if let Mark::WaitsIf(tests) = predicate.mark { tests } else { Tests::default() };
        let is_coinductive =
            predicate.mark == Mark::Waits || closes_loops && predicate.kind == Kind::Coinductive;
        let reasons = [
            (is_coinductive || tests.is_trapped, Gates::ENDLESS),
            (tests.follows_stream, Gates::READER),
            (tests.keeps_building, Gates::BUILDER),
            (predicate.is_dynamic, Gates::DYNAMIC),
            (
                predicate.is_deterministic && predicate.table.is_none() && !is_coinductive,
                Gates::DETERMINISTIC,
            ),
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
        Procedure {
            entry,
            arity,
            header: Cell::header(predicate.functor),
            frame,
            gates,
            is_coinductive,
            has_way_out: !modes.exits.is_empty(),
            outputs: Slots(modes.outputs()),
            results: Slots(results),
            walked: Slots(modes.walks),
            matched: Slots(matched),
            watched: Slots(matched | results),
            first_read: first_read.map(|position| (frame::HEADER + position) as Slot),
            hands_over: modes.gives_first,
            relayed: None,
            is_asserted: false,
            is_anonymous: false,
            predicate: predicate.clone(),
            index: Route::Unused,
            rows: None,
            clauses,
            advice,
        }
    }

    /// Whether a message may name it as one of the user's.
    pub fn is_users(&self) -> bool {
        self.predicate.origin == Origin::User && !self.is_anonymous
    }

    pub fn watch(&mut self, is_watched: bool) {
        self.gates = Gates(self.gates.0 & !Gates::CYCLE.0 | if is_watched { Gates::CYCLE.0 } else { 0 });
    }

    /// For a run in which a coinductive call just waits. This one does if it is certified to build one stream for ever.
    pub fn relay_if_plain(&mut self) {
        let is_plain = self.is_coinductive
            && !self.has_way_out
            && !self.hands_over
            && !self.predicate.effects.reads_input
            && !self.advice.is_uncertified
            && self.arity <= RELAYED_ARGUMENTS
            && self.frame < NEAR_SLOTS;
        self.relayed = self.outputs.only().filter(|_| is_plain).map(|slot| slot as Near);
    }
}
