//! All tests, in one binary so that they link once. They use only the public API and the command.

mod builtins;
mod cases;
mod checker;
mod claims;
mod coinduction;
mod command;
mod constraints;
mod data_flow;
mod database;
mod delays;
mod ending;
mod examples;
mod files;
mod flow;
mod hard_input;
mod input;
mod lemmas;
mod libraries;
mod loading;
mod machine;
mod networks;
mod piped_repl;
mod proofs;
mod properties;
mod questions;
mod rational;
mod reports;
mod scripts;
mod search;
mod streams;
mod support;
mod tabling;
#[cfg(unix)]
mod terminal;
mod trees;
mod values;
