//! S-resolution on a compiled abstract machine.

mod arithmetic;
mod builtins;
mod code;
mod collect;
mod compile;
mod control;
mod errors;
mod evaluate;
mod execute;
mod heap;
mod housekeeping;
mod index;
mod lazy;
mod machine;
mod number;
mod results;
mod trace;
mod unify;

pub use code::{Advice, Code};
pub use compile::compile;
pub use errors::{Cause, Fault};
pub use machine::{Event, Limits, Machine, Notice, Strategy};
pub use results::{Equations, Loops, VariableNames};
pub use trace::Traced;
