//! What a program can do that its clauses do not show. A verdict that would rest on it is unknown.

use crate::program::{Builtin as B, Origin, Pack, Predicate, Program, Target};
use crate::term::Functor;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Feature {
    /// Any binding may then wake a goal, which may fail or never return.
    Delays,
    Tables,
    Database,
    Input,
    /// Anything else, by the name under which the program calls it.
    Other(Functor),
}

impl Feature {
    /// `entry` is the predicate of the library that has called it.
    pub fn of_builtin(builtin: B, entry: Option<Functor>) -> Option<Feature> {
        Some(match builtin {
            _ if is_plain(builtin) => return None,
            B::Attribute(_) => Feature::Delays,
            B::Table(_) => Feature::Tables,
            B::Database(_) => Feature::Database,
            B::Input(_) => Feature::Input,
            _ => Feature::Other(entry.unwrap_or(builtin.functor())),
        })
    }

    pub fn of_predicate(program: &Program, predicate: &Predicate) -> Option<Feature> {
        let table = predicate.table.as_ref().map(|_| Feature::Tables);
        table.or((predicate.is_dynamic && program.may_act()).then_some(Feature::Database))
    }

    /// `None` if the call is sure to be an error.
    pub fn of_undefined(program: &Program, functor: Functor) -> Option<Feature> {
        let unread = Pack::exporting(functor).filter(|pack| !pack.must_be_asked_for());
        unread.map(|_| Feature::Other(functor)).or(program.may_act().then_some(Feature::Database))
    }

    /// For a direct call of `functor`, and not what that goes on to call.
    pub fn of_call(program: &Program, functor: Functor, origin: Origin) -> Option<Feature> {
        match program.resolve(functor, origin) {
            Target::Predicate(id) => Feature::of_predicate(program, &program.predicates[id]),
            Target::Builtin(builtin) => Feature::of_builtin(builtin, None),
            Target::Undefined => Feature::of_undefined(program, functor),
        }
    }
}

impl std::fmt::Display for Feature {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Feature::Delays => write!(out, "constraints or delayed goals"),
            Feature::Tables => write!(out, "tabling"),
            Feature::Database => write!(out, "the database"),
            Feature::Input => write!(out, "input or files"),
            Feature::Other(functor) => write!(out, "what {functor} does"),
        }
    }
}

/// Whether it returns, depends only on its arguments, and at most binds them or writes. A new built-in is
/// not taken to until it is listed here.
#[rustfmt::skip]
fn is_plain(builtin: B) -> bool {
    builtin.is_test() || matches!(
        builtin,
        B::Unify | B::Is | B::Compare | B::Cyclic | B::Functor | B::Arg | B::Univ | B::CopyTerm
        | B::CompoundNameArity | B::CompoundNameArguments | B::NumberVariables | B::Variant
        | B::UnifyWithOccursCheck | B::Succ | B::Plus | B::MustBe | B::Lambda | B::TermVariables | B::Sort
        | B::Keysort | B::ShareKeyVariables | B::SkipList | B::SkipCells | B::FitLength | B::List | B::ListEnd
        | B::Finite | B::FiniteNest | B::AtomLength | B::StringLength | B::CharCode | B::AtomChars
        | B::AtomCodes | B::StringChars | B::StringCodes | B::Name | B::AtomString | B::StringToAtom
        | B::TextToString | B::NumberChars | B::NumberCodes | B::NumberString | B::AtomNumber | B::UpcaseAtom
        | B::DowncaseAtom | B::StringUpper | B::StringLower | B::TermToAtom | B::TermString | B::Concat
        | B::Join | B::JoinWith | B::SubSize | B::Occurrences | B::Slice | B::SplitString | B::CharType
        | B::CharTypes | B::Write | B::PortrayClause | B::PutChar | B::Tab | B::Stream | B::Format
        | B::FormatTo | B::Throw | B::Halt | B::IsOpen | B::AreUnfinished | B::HasRun | B::Phrase
        | B::LazyVariables | B::Variables | B::SameCell
    )
}
