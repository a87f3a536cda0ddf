//! All tests, in one binary so that they link once. They use only the public API and the command.

mod builtins;
mod cases;
mod checker;
mod claims;
mod command;
mod data_flow;
mod examples;
mod files;
mod flow;
mod hard_input;
mod networks;
mod piped_repl;
mod properties;
mod questions;
mod rational;
mod reports;
mod streams;
mod support;
#[cfg(unix)]
mod terminal;
mod trees;
