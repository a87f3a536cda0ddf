//! A verdict on a query, with its reasons in words.

use serde::Serialize;

use crate::check::Question;
use crate::syntax::source::Place;

pub(super) const UNKNOWN_GOAL: &str = "a goal that is known only at run time";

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

#[derive(Clone, Debug)]
pub struct Ruling {
    pub question: Question,
    pub ends: Holds,
    pub flows: Holds,
    /// A goal that shows a `No`. If the question is a single query, this is its goal.
    pub witness: Option<Question>,
    /// What follows the question, or its witness if it has one, in a sentence: "ends", "flows if even/1 holds
    /// infinitely often", "searches for ever: nothing stops N below 0". It names no line.
    pub summary: String,
    /// Whole sentences for `:check` and `--explain`: the measure that shrinks, the loop, the rates.
    pub reasons: Vec<String>,
    /// The clauses concerned, the one to blame first.
    pub places: Vec<Place>,
    /// What to change, where that is plain.
    pub mend: Option<String>,
    /// Its witness keeps giving answers, as it is likely meant to.
    pub is_generator: bool,
    /// What leaves it unknown, if that is no fault of its recursion: "the dynamic database".
    pub rests_on: Option<String>,
}

impl Ruling {
    pub(super) fn ending(question: &Question) -> Ruling {
        Ruling { ends: Holds::Yes, flows: Holds::Yes, ..Ruling::unknown(question, "ends".into()) }
    }

    pub(super) fn endless(question: &Question, witness: &Question, flows: Holds) -> Ruling {
        let witness = Some(witness.clone());
        Ruling { ends: Holds::No, flows, witness, ..Ruling::unknown(question, "does not end".into()) }
    }

    /// What both say, in the words of the one that says more about flowing.
    pub(super) fn joined(self, other: Ruling) -> Ruling {
        let (mut main, aside) = match (self.flows, other.flows, self.ends, other.ends) {
            (Holds::Unknown, Holds::Yes | Holds::No, ..) | (Holds::Yes, Holds::Yes, _, Holds::Yes) => {
                (other, self)
            }
            (Holds::Unknown, _, Holds::Unknown, Holds::Yes) => (other, self),
            _ => (self, other),
        };
        if main.ends == Holds::Unknown && (aside.ends == Holds::Yes || main.witness.is_none()) {
            (main.ends, main.witness) = (aside.ends, main.witness.or(aside.witness));
        }
        main
    }

    pub(super) fn resting_on(question: &Question, what: String) -> Ruling {
        Ruling { rests_on: Some(what.clone()), ..Ruling::unknown(question, format!("depends on {what}")) }
    }

    pub fn unknown(question: &Question, summary: String) -> Ruling {
        Ruling {
            question: question.clone(),
            ends: Holds::Unknown,
            flows: Holds::Unknown,
            witness: None,
            summary,
            reasons: Vec::new(),
            places: Vec::new(),
            mend: None,
            is_generator: false,
            rests_on: None,
        }
    }
}

/// What the report on a consult says of one predicate.
#[derive(Clone, Default, Debug)]
pub struct Overview {
    /// The weakest forms of call that were proved to end or flow.
    pub modes: Vec<Ruling>,
    /// Its most natural form of call, if that is not proved to flow. `flows` is `No` or `Unknown`.
    pub trouble: Option<Ruling>,
    /// For a stream transformer: "builds one element of argument 3 from one of each of arguments 1 and 2".
    pub rate: Option<String>,
    /// The budget ran out before its turn.
    pub is_skipped: bool,
}

/// The streams of a query, for `corecur flow`.
#[derive(Clone, Default, Debug)]
pub struct Network {
    /// The name of each stream, as the program spells it where it can.
    pub streams: Vec<String>,
    /// The streams that the query shows.
    pub shown: Vec<usize>,
    pub goals: Vec<NetworkGoal>,
}

#[derive(Clone, Debug)]
pub struct NetworkGoal {
    /// As `add(S, T, R)`, with the names in `Network::streams`.
    pub text: String,
    /// In a few words: "1 for 1", "1 for 2", "2 at once", "endless", "depends on even/1".
    pub rate: String,
    pub reads: Vec<usize>,
    pub builds: Vec<usize>,
    /// It is on a loop that stalls.
    pub stalls: bool,
}
