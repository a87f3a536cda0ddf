//! Logic programs over infinite data, run by structural resolution and checked for productivity.
//!
//! A [`Session`] consults programs, checks them, and answers queries. A [`Query`] is a lazy iterator:
//! an infinite answer arrives as successive approximations, for as long as you ask.
//!
//! ```
//! use corecur::{Observable, Session};
//!
//! let mut session = Session::new();
//! session.consult_text("from.pl", "from(N, [N|T]) :- from(s(N), T).")?;
//! assert_eq!(session.check().observable, Observable::Yes);
//!
//! let third = session.query("from(0, S)")?.nth(2).expect("the stream never ends")?;
//! assert_eq!(third.bindings().to_string(), "S = [0, s(0), s(s(0))|_C]");
//! # Ok::<(), corecur::Error>(())
//! ```
//!
//! [`Bindings::value`] gives a term as a typed [`Value`], and [`Session::stream`] reads a stream element by element.

#![deny(clippy::disallowed_methods, clippy::disallowed_types, clippy::disallowed_macros)]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "only the command uses all of it")
)]

mod analysis;
mod check;
#[cfg(feature = "cli")]
#[allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "it owns the process")]
mod cli;
mod engine;
mod host;
mod program;
mod render;
#[cfg(feature = "cli")]
#[allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "it owns the terminal")]
mod repl;
mod session;
mod syntax;
mod term;
mod verdicts;

pub use program::Kind;
pub use render::report::{Invariant, PredicateReport, QueryReport, Report};
pub use session::{
    Answer, Approximation, Bindings, Elements, Error, Options, Query, Session, Solution, Value, View,
};
pub use syntax::diagnostic::Diagnostic;
pub use verdicts::{Holds, Observable};

/// The whole of the `corecur` command. It is not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
