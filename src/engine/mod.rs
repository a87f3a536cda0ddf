//! S-resolution on a compiled abstract machine. Each part uses only those after it in this list:
//! `machine`, `observe`, `builtins`, `loops`, `agenda`, `vm`, `tables`, `world`, `code`, `store`, `budget`.

mod agenda;
mod budget;
mod builtins;
mod code;
mod loops;
mod machine;
mod observe;
mod store;
mod tables;
mod vm;
mod world;

pub use agenda::{Caveat, Reader};
pub use budget::{
    Limits,
    limit::{HINT_STEPS, RECOUNT_STEPS},
};
pub use code::{Advice, Code, Variant, changes_terms, compile};
pub use loops::Strategy;
pub use machine::{Derivation, Event, Inference, Machine, Reason, Setback, Setup};
pub use observe::Equations;
pub use store::VariableNames;
pub use vm::{Cause, Fault, Notice, Shortcut, Stall, Traced};
pub use world::{
    World,
    files::{Seal, StandardInput},
};
