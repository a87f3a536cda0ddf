//! A verdict on a query, with its reasons.

use serde::Serialize;

use super::{Condition, Network, Ranking, Rate, Runaway};
use crate::check::Question;
use crate::check::classes::Obstacle;
use crate::check::ending::Unproved;
use crate::check::features::Feature;
use crate::check::flow::system::DoubtKind;
use crate::engine::Stall;
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

/// One verdict on a query.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Holds {
    /// There is a verified proof.
    Yes,
    /// There is neither a proof nor a witness.
    Unknown,
    /// There is a verified witness.
    No,
}

#[derive(Clone)]
pub struct Ruling {
    pub question: Question,
    pub ends: Holds,
    pub flows: Holds,
    /// A goal that shows a `No`. If the question is a single query, this is its goal.
    pub witness: Option<Question>,
    pub summary: Summary,
    pub reasons: Vec<Reason>,
    /// The clauses concerned, the one to blame first.
    pub places: Vec<Place>,
    pub mend: Option<Mend>,
}

/// A predicate, or with `None` the query itself.
pub type Actor = Option<Functor>;

/// What the witness does, or else the question.
#[derive(Clone)]
pub enum Summary {
    Ends {
        on_integers: bool,
        may_stall: bool,
    },
    Flows,
    /// It keeps giving answers, as it is likely meant to.
    Generates,
    Loops(Runaway),
    Stalls(Box<Stall>),
    ReadsForEver(Actor),
    IdlesForEver(Actor),
    /// The data decides how far this reads.
    Reads(Actor),
    Filters {
        conditions: Vec<Condition>,
        has_feedback: bool,
    },
    /// The loop through these is not proved to gain.
    MayLose(Vec<Actor>),
    MayIdle(Actor),
    MayNotFlow(Option<DoubtKind>),
    MayNotEnd(Option<Unproved>),
}

#[derive(Clone)]
pub enum Reason {
    NoRecursion,
    /// A dry run ended.
    Ran {
        to_error: bool,
    },
    /// A dry run of the most general query of a pure program ended.
    MostGeneralEnds,
    Exhausted,
    /// As this recurs, one of the measures shrinks.
    Shrinks(Functor, Vec<Ranking>),
    /// There is a proof, but no measure of the user's arguments to show for it.
    Proved {
        has_cycles: bool,
    },
    IntegerArguments,
    MayLeavePending,
    /// Two turns of a loop.
    LeadsTo(Term, Term),
    Rate(Actor, Rate),
    LoopsGain,
    ShowsNoStream,
    IntegerElements,
    FilterFeedsBack,
    /// The goals of a loop that stalls, or the first of them.
    Loop {
        network: Network,
        has_more: bool,
    },
}

/// What to change.
#[derive(Clone)]
pub enum Mend {
    Guard {
        counter: Symbol,
        falls: bool,
        bound: i64,
    },
    ConsumeFirst,
    TakeAPart,
    /// So many elements go before `stream`, and `goal` builds the rest, which has the last of the `names`.
    Prefix {
        count: usize,
        stream: Term,
        goal: Term,
        names: Vec<Symbol>,
    },
}

/// What a program does that its clauses do not show.
#[derive(Clone, Copy)]
pub enum Unseen {
    Goal,
    Feature(Feature),
}

impl Summary {
    pub const ENDS: Summary = Summary::Ends { on_integers: false, may_stall: false };

    /// What leaves the verdict unknown, if that is no fault of a recursion.
    pub fn rests_on(&self) -> Option<Unseen> {
        match *self {
            Summary::MayNotEnd(Some(Unproved::Obstacle(Obstacle::UnknownGoal(_))))
            | Summary::MayNotFlow(Some(DoubtKind::UnknownGoal)) => Some(Unseen::Goal),
            Summary::MayNotEnd(Some(Unproved::Obstacle(Obstacle::Uses(feature, _))))
            | Summary::MayNotFlow(Some(DoubtKind::Uses(feature))) => Some(Unseen::Feature(feature)),
            _ => None,
        }
    }
}

impl Ruling {
    pub(super) fn unknown(question: &Question, summary: Summary) -> Ruling {
        let (question, ends, flows) = (question.clone(), Holds::Unknown, Holds::Unknown);
        let (reasons, places) = (Vec::new(), Vec::new());
        Ruling { question, ends, flows, witness: None, summary, reasons, places, mend: None }
    }

    pub(super) fn ending(question: &Question, reasons: Vec<Reason>) -> Ruling {
        Ruling { ends: Holds::Yes, flows: Holds::Yes, reasons, ..Ruling::unknown(question, Summary::ENDS) }
    }

    pub(super) fn endless(question: &Question, witness: &Question, flows: Holds, summary: Summary) -> Ruling {
        Ruling {
            ends: Holds::No,
            flows,
            witness: Some(witness.clone()),
            ..Ruling::unknown(question, summary)
        }
    }

    /// What both say, with the reasons of the one that says more about flowing.
    pub(super) fn joined(self, other: Ruling) -> Ruling {
        let (mut main, aside) = match (self.flows, other.flows, self.ends, other.ends) {
            (Holds::Unknown, Holds::Yes | Holds::No, ..)
            | (Holds::Yes, Holds::Yes, _, Holds::Yes)
            | (Holds::Unknown, _, Holds::Unknown, Holds::Yes) => (other, self),
            _ => (self, other),
        };
        if main.ends == Holds::Unknown && (aside.ends == Holds::Yes || main.witness.is_none()) {
            (main.ends, main.witness) = (aside.ends, main.witness.or(aside.witness));
        }
        main
    }

    /// Adds those of `places` that are on no line which it has already.
    pub(super) fn blame(&mut self, places: impl IntoIterator<Item = Place>) {
        for place in places {
            let is_new = self.places.iter().all(|known| known.file_and_line() != place.file_and_line());
            self.places.extend(is_new.then_some(place));
        }
    }
}

/// What the report on a consult says of one predicate.
#[derive(Default)]
pub struct Overview {
    /// The weakest forms of call that were proved to end or flow.
    pub modes: Vec<Ruling>,
    /// Its most natural form of call, if that is not proved to flow. `flows` is `No` or `Unknown`.
    pub trouble: Option<Ruling>,
    /// For a stream transformer.
    pub rate: Option<Rate>,
    /// The budget ran out before its turn.
    pub is_skipped: bool,
}
