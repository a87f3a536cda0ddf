//! The names of the predicates that the engine implements.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::term::{Functor, Term};

/// Defines an enum of built-ins, with their names. After a `;` come its families.
macro_rules! builtins {
    ($(#[$doc:meta])* $type:ident: $($variant:ident = $name:literal / $arity:literal,)* $(; $($family:ident,)*)?) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum $type { $($variant,)* $($($family($family),)*)? }

        impl $type {
            pub(super) fn each() -> impl Iterator<Item = $type> {
                [$($type::$variant,)*].into_iter()$($(.chain($family::each().map($type::$family)))*)?
            }

            pub fn functor(self) -> crate::term::Functor {
                match self {
                    $($type::$variant => crate::term::Functor::named($name, $arity),)*
                    $($($type::$family(own) => own.functor(),)*)?
                }
            }
        }
    };
}

mod families;
mod unsupported;

pub use families::{Attribute, Cleanup, Cofact, Database, Date, Generator, Input, Search, System, Table};
pub use unsupported::unsupported_feature;

// Names that start with `$` serve the library, which gives them their usual modes.
builtins! {
    Builtin:
    Unify = "=" / 2,
    Is = "is" / 2,
    Less = "<" / 2,
    Greater = ">" / 2,
    AtMost = "=<" / 2,
    AtLeast = ">=" / 2,
    Equal = "=:=" / 2,
    Unequal = "=\\=" / 2,
    Var = "var" / 1,
    Nonvar = "nonvar" / 1,
    Atom = "atom" / 1,
    Number = "number" / 1,
    Integer = "integer" / 1,
    Float = "float" / 1,
    String = "string" / 1,
    Atomic = "atomic" / 1,
    Compound = "compound" / 1,
    Callable = "callable" / 1,
    Identical = "==" / 2,
    Distinct = "\\==" / 2,
    Before = "@<" / 2,
    After = "@>" / 2,
    NotAfter = "@=<" / 2,
    NotBefore = "@>=" / 2,
    Compare = "compare" / 3,
    Cyclic = "cyclic_term" / 1,
    Functor = "functor" / 3,
    Arg = "$arg" / 3,
    Univ = "=.." / 2,
    CopyTerm = "copy_term" / 2,
    CompoundNameArity = "compound_name_arity" / 3,
    CompoundNameArguments = "compound_name_arguments" / 3,
    NumberVariables = "numbervars" / 3,
    Variant = "=@=" / 2,
    UnifyWithOccursCheck = "unify_with_occurs_check" / 2,
    Succ = "$succ" / 2,
    Plus = "$plus" / 3,
    MustBe = "$must_be" / 2,
    Lambda = "$lambda_goal" / 3,
    CopyLambda = "$copy_lambda" / 2,
    TermVariables = "term_variables" / 2,
    Sort = "$sort" / 4,
    Keysort = "$keysort" / 2,
    ShareKeyVariables = "$share_key_variables" / 1,
    SkipList = "$skip_list" / 3,
    SkipCells = "$skip_cells" / 4,
    FitLength = "$fit_length" / 4,
    List = "$list" / 1,
    ListEnd = "$list_end" / 1,
    Finite = "$finite" / 1,
    FiniteNest = "$finite_nest" / 2,
    AtomLength = "atom_length" / 2,
    StringLength = "string_length" / 2,
    CharCode = "char_code" / 2,
    AtomChars = "atom_chars" / 2,
    AtomCodes = "atom_codes" / 2,
    StringChars = "string_chars" / 2,
    StringCodes = "string_codes" / 2,
    Name = "name" / 2,
    AtomString = "atom_string" / 2,
    StringToAtom = "string_to_atom" / 2,
    TextToString = "text_to_string" / 2,
    NumberChars = "number_chars" / 2,
    NumberCodes = "number_codes" / 2,
    NumberString = "number_string" / 2,
    AtomNumber = "atom_number" / 2,
    UpcaseAtom = "upcase_atom" / 2,
    DowncaseAtom = "downcase_atom" / 2,
    StringUpper = "string_upper" / 2,
    StringLower = "string_lower" / 2,
    TermToAtom = "term_to_atom" / 2,
    TermString = "term_string" / 2,
    Concat = "$concat" / 4,
    Join = "atomic_list_concat" / 2,
    JoinWith = "atomic_list_concat" / 3,
    SubSize = "$sub_size" / 6,
    Occurrences = "$occurrences" / 6,
    Slice = "$slice" / 5,
    SplitString = "split_string" / 4,
    CharType = "$char_type" / 3,
    CharTypes = "$char_types" / 5,
    Write = "$write" / 2,
    PortrayClause = "portray_clause" / 1,
    PutChar = "put_char" / 1,
    Tab = "tab" / 1,
    Stream = "$stream" / 1,
    Format = "$format" / 2,
    FormatTo = "$format" / 3,
    Throw = "throw" / 1,
    Halt = "halt" / 1,
    IsOpen = "$is_open" / 1,
    AreUnfinished = "$are_unfinished" / 1,
    HasRun = "$has_run" / 1,
    Phrase = "$phrase_goal" / 4,
    LazyVariables = "$lazy" / 2,
    Doubts = "$doubts" / 2,
    AssertionFailed = "$assertion_failed" / 0,
    HasNoEnd = "$has_no_end" / 1,
    RefuseEndless = "$refuse_endless" / 2,
    RefuseAgreeing = "$refuse_agreeing" / 2,
    Variables = "$variables" / 2,
    SameCell = "$same" / 2,
    VariantHash = "$variant_hash" / 2,
    AtomToTerm = "$atom_to_term" / 3,
    Operators = "$operators" / 1,
    RegexPieces = "$regex_pieces" / 4,
    ChoiceCount = "$choice_count" / 1,
    DropChoice = "$drop_choice" / 1,
    Unsupported = "$unsupported" / 1,
    ;
    Attribute, Cleanup, Cofact, Database, Date, Generator, Input, Search, System, Table,
}

static BY_NAME: LazyLock<FxHashMap<Functor, Builtin>> =
    LazyLock::new(|| Builtin::each().map(|builtin| (builtin.functor(), builtin)).collect());

impl Builtin {
    pub fn named(functor: Functor) -> Option<Builtin> {
        BY_NAME.get(&functor).copied()
    }

    pub fn all() -> impl Iterator<Item = Functor> {
        Builtin::each().map(Builtin::functor)
    }

    pub fn is_comparison(self) -> bool {
        use Builtin::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
        matches!(self, Less | Greater | AtMost | AtLeast | Equal | Unequal)
    }

    /// Whether it compares or classifies its arguments, and does nothing else.
    pub fn is_test(self) -> bool {
        use Builtin as B;
        self.is_comparison()
            || matches!(self, B::Identical | B::Distinct | B::Before | B::After | B::NotAfter | B::NotBefore)
            || matches!(self, B::Var | B::Nonvar | B::Atom | B::Number | B::Integer | B::Float | B::String)
            || matches!(self, B::Atomic | B::Compound | B::Callable)
    }

    /// A program may take the name of one of these for its own, with no warning.
    pub fn is_of_family(self) -> bool {
        self.may_act() || matches!(self, Builtin::Attribute(_) | Builtin::Table(_))
    }

    /// Whether it may change what outlasts the query, so that the query cannot be run again unseen.
    pub fn may_act(self) -> bool {
        matches!(self, Builtin::Database(_) | Builtin::Generator(_) | Builtin::Input(_) | Builtin::System(_))
    }

    /// Whether it writes, halts, or changes the database.
    pub fn acts(self) -> bool {
        use {Builtin as B, Input as I};
        matches!(self, B::Write | B::PortrayClause | B::PutChar | B::Tab | B::Format | B::FormatTo | B::Halt)
            || matches!(self, B::Input(I::PutChar | I::PutByte | I::PortrayClause))
            || self.changes_database()
    }

    fn changes_database(self) -> bool {
        use Database as D;
        matches!(
            self,
            Builtin::Database(
                D::Add | D::RetractFact | D::Erase | D::EraseAll | D::Abolish | D::KeepGlobal | D::DropGlobal
            )
        )
    }

    pub fn changes_state(self) -> bool {
        self.changes_database() || self == Builtin::Attribute(Attribute::SetGlobal) || self.changes_syntax()
    }

    pub fn changes_syntax(self) -> bool {
        matches!(self, Builtin::System(System::DefineOperator | System::SetDoubleQuotes))
    }

    pub fn reads_state(self) -> bool {
        use Database as D;
        matches!(
            self,
            Builtin::Database(D::Next | D::NextWithReference | D::Instance)
                | Builtin::Attribute(Attribute::Global)
        )
    }

    pub fn reads_input(self) -> bool {
        use {Builtin as B, Input as I};
        matches!(self, B::Input(I::Get | I::Peek | I::PeekString | I::ReadLine | I::ReadText | I::ReadField))
            || matches!(self, B::Input(I::ReadTerm | I::NextLine))
            || matches!(self, B::Generator(Generator::Resume | Generator::Send))
    }

    /// Whether it only looks at how far its arguments are known, and so neither reads nor builds them.
    pub fn accepts_unbound(self) -> bool {
        use Builtin::{Finite, FiniteNest, List, ListEnd, MustBe, Nonvar, SkipCells, Var};
        matches!(self, Var | Nonvar | Finite | FiniteNest | List | ListEnd | MustBe | SkipCells)
    }

    /// Whether binding a variable before it, not after, can at most turn an error into a result.
    pub fn is_logical(self) -> bool {
        self.is_comparison() || matches!(self, Builtin::Unify | Builtin::Is)
    }
}

/// Whether two evaluations of `expression` may differ although its variables are the same.
pub fn varies(expression: &Term) -> bool {
    let mut functions = expression.subterms().filter_map(Term::functor).map(Functor::spelling);
    functions.any(|function| matches!(function, ("random", 1) | ("random_float" | "cputime" | "realtime", 0)))
}
