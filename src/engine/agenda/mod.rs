//! Pending goals: when a goal waits, who produces a variable, and how a result may rest on goals that
//! have not ended.
//!
//! Whatever backtracking must restore is on the heap, so most of this is plain functions over the machine.

pub mod asserted;
mod caveats;
mod certainty;
pub mod delays;
mod ending;
mod feed;
pub mod gate;
pub mod goal;
pub mod lineage;
mod look_ahead;
mod pace;
mod patience;
mod probe;
mod relay;
pub mod scope;
mod settle;
pub mod stall;
pub mod step;
mod strays;
mod supply;
mod trial;
pub mod waiting;
pub mod whole;

use super::vm::Next;

pub use caveats::{Caveat, Caveats, Ground, Standing};
pub use patience::{CallCount, Patience};
pub use probe::Prospect;
pub use relay::PlainSteps;
pub use settle::grouped;
pub use step::Reader;
pub use strays::Strays;
pub use supply::Supply;
pub use trial::{Outcome, Trials};

/// What keeps the machine from going on. No catch/3 can take it.
pub enum Trouble {
    Limit(Box<str>),
    LeftRecursion(Box<str>),
    /// The variable at this address is needed, and its producer's step is already in progress.
    Stall(usize),
}

pub type Go = Result<Next, Trouble>;

/// What is known of pending goals apart from the heap.
#[derive(Default)]
pub struct Agenda {
    pub probe: probe::Probe,
    pub trials: Trials,
    pub caveats: Caveats,
    certainty: certainty::Certainty,
    /// The latest look before an answer has bound a visible variable, so its work stands.
    pub has_refined: bool,
    /// A visible stream has had the last turn.
    is_turn_due: bool,
}
