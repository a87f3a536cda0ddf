//! The built-ins that the checker knows.

use crate::program::Builtin as B;

/// Whether it returns, depends only on its arguments, and at most binds them or writes. A new built-in is
/// not taken to until it is listed here.
#[rustfmt::skip]
pub fn is_plain(builtin: B) -> bool {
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
        | B::LazyVariables | B::Variables | B::SameCell | B::VariantHash | B::AtomToTerm | B::Operators
    )
}
