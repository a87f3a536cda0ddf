//! Logic programs over infinite data.

mod check;
mod program;
mod syntax;
mod term;
