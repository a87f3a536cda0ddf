//! What a program can do that its clauses do not show. A verdict that would rest on it is unknown.

mod changes;
mod datalog;
mod plain;

use crate::program::builtin::{Attribute, System};
use crate::program::{Body, Builtin as B, Origin, Pack, Predicate, Program, Target};
use crate::term::Functor;

pub use changes::{may_assert_rules, may_change, may_gain_rules};
pub use datalog::is_finite_table;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Feature {
    /// Any binding may then wake a goal, which may fail or never return.
    Delays,
    Tables,
    /// A call whose clauses may change.
    Dynamic,
    /// A built-in on the database or on global variables. It has finitely many solutions.
    Database,
    /// A built-in on clocks or random numbers, which returns.
    Chance,
    Input,
    /// Anything else, by the name under which the program calls it.
    Other(Functor),
}

impl Feature {
    /// For the call of `functor` itself, and not what that goes on to call. `entry` is the predicate of the
    /// library that makes it.
    pub fn of(
        program: &Program,
        functor: Functor,
        target: Target,
        entry: Option<Functor>,
    ) -> Option<Feature> {
        match target {
            Target::Predicate(id) => Feature::of_predicate(program, &program.predicates[id]),
            Target::Builtin(builtin) if plain::is_plain(builtin) => None,
            Target::Builtin(builtin) => Some(match builtin {
                B::Table(_) => Feature::Tables,
                B::System(own) if own != System::SleepUntil => Feature::Chance,
                B::Input(_) => Feature::Input,
                B::Attribute(Attribute::Put) => Feature::Delays,
                B::Attribute(Attribute::SetGlobal | Attribute::Global) => Feature::Database,
                _ => Feature::Other(entry.unwrap_or(functor)),
            }),
            // A query may yet read the pack, or assert the predicate.
            Target::Undefined => match Pack::exporting(functor).filter(|pack| !pack.must_be_asked_for()) {
                Some(pack) => Feature::of_pack(pack).or(Some(Feature::Other(functor))),
                None => may_change(program).then_some(Feature::Dynamic),
            },
        }
    }

    pub fn of_call(program: &Program, call: &Body) -> Option<Feature> {
        Feature::of(program, call.call()?.functor()?, call.target(), None)
    }

    pub fn of_predicate(program: &Program, predicate: &Predicate) -> Option<Feature> {
        match predicate.origin {
            _ if predicate.table.is_some() => Some(Feature::Tables),
            Origin::User => (predicate.is_dynamic && may_change(program)).then_some(Feature::Dynamic),
            Origin::Library => Feature::of_pack(Pack::exporting(predicate.functor)?),
            Origin::Core => None,
        }
    }

    /// The clauses of these would only lead to their built-ins, at some cost.
    fn of_pack(pack: &Pack) -> Option<Feature> {
        match pack.name {
            "delays" | "clpfd" => Some(Feature::Delays),
            "database" => Some(Feature::Database),
            "input" | "input_lines" | "files" => Some(Feature::Input),
            _ => None,
        }
    }
}

impl std::fmt::Display for Feature {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Feature::Delays => write!(out, "constraints or delayed goals"),
            Feature::Tables => write!(out, "tabling"),
            Feature::Dynamic => write!(out, "clauses that may be asserted or retracted"),
            Feature::Database => write!(out, "the database"),
            Feature::Chance => write!(out, "clocks or random numbers"),
            Feature::Input => write!(out, "input or files"),
            Feature::Other(functor) => write!(out, "what {functor} does"),
        }
    }
}
