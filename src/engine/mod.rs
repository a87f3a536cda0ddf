//! S-resolution on a compiled abstract machine.

mod builtins;
mod code;
mod collect;
mod compile;
mod control;
mod errors;
mod execute;
mod housekeeping;
mod index;
mod lazy;
mod machine;
mod results;
mod store;
mod trace;
mod unify;

pub use code::{Advice, Code};
pub use compile::compile;
pub use errors::{Cause, Fault};
pub use machine::{Event, Limits, Machine, Notice, Strategy};
pub use results::{Equations, Loops, VariableNames};
pub use trace::Traced;
