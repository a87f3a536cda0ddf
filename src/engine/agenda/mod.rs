//! Pending goals: when a goal waits, who produces a variable, and how a result may rest on goals that
//! have not ended.
//!
//! Whatever backtracking must restore is on the heap, so most of this is plain functions over the machine.

mod caveats;
mod certainty;
pub mod changed;
pub mod delays;
mod gate;
pub mod goal;
mod look_ahead;
mod patience;
mod probe;
mod relay;
pub mod scope;
pub mod stall;
pub mod step;
mod strays;
mod supply;
mod trial;
pub mod waiting;

use super::vm::Next;

pub use caveats::{Caveat, Caveats, Ground, Standing};
pub use gate::Gate;
pub use look_ahead::{LookAhead, grouped};
pub use patience::{Meter, Patience};
pub use probe::Verdict;
pub use relay::PlainSteps;
pub use step::Reader;
pub use strays::Strays;
pub use supply::Supply;
pub use trial::{Kind, Outcome, Trials};

/// What keeps the machine from going on. No catch/3 can take it.
pub enum Trouble {
    Limit(Box<str>),
    LeftRecursion(Box<str>),
    /// The variable at this address is needed, and its producer's step is already in progress.
    Stall(usize),
}

pub type Go = Result<Next, Trouble>;
