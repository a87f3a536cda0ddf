//! The names of the predicates that the engine implements, and of those that it knowingly lacks.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::term::Functor;

macro_rules! builtins {
    ($($variant:ident = $name:literal / $arity:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Builtin { $($variant,)* }
        const BUILTINS: &[(Builtin, &str, usize)] = &[$((Builtin::$variant, $name, $arity),)*];
    };
}

// Names that start with `$` serve the library, which gives them their usual modes.
builtins! {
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
    Variables = "$variables" / 2,
    SameCell = "$same" / 2,
}

static BY_NAME: LazyLock<FxHashMap<Functor, Builtin>> = LazyLock::new(|| {
    BUILTINS.iter().map(|&(builtin, name, arity)| (Functor::named(name, arity), builtin)).collect()
});

impl Builtin {
    pub fn named(functor: Functor) -> Option<Builtin> {
        BY_NAME.get(&functor).copied()
    }

    pub fn all() -> impl Iterator<Item = Functor> {
        BUILTINS.iter().map(|&(builtin, ..)| builtin.functor())
    }

    pub fn functor(self) -> Functor {
        let (_, name, arity) = BUILTINS[self as usize];
        Functor::named(name, arity)
    }

    pub fn is_comparison(self) -> bool {
        use Builtin::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
        matches!(self, Less | Greater | AtMost | AtLeast | Equal | Unequal)
    }

    /// Whether it compares or classifies its arguments, and does nothing else.
    pub fn is_test(self) -> bool {
        (Builtin::Less as u8..=Builtin::NotBefore as u8).contains(&(self as u8))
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

/// The feature of SWI-Prolog that `name` belongs to, if it is one that corecur leaves out.
pub fn unsupported_feature(name: &str) -> Option<&'static str> {
    Some(match name {
        "assert" | "asserta" | "assertz" | "retract" | "retractall" | "abolish" | "clause" | "recorda"
        | "recordz" | "recorded" | "erase" => "the dynamic database",
        "nb_setval" | "nb_getval" | "b_setval" | "b_getval" | "nb_current" | "setarg" | "nb_setarg"
        | "flag" | "gensym" => "mutable state",
        "open"
        | "close"
        | "read"
        | "read_term"
        | "get_char"
        | "peek_char"
        | "get_code"
        | "peek_code"
        | "get_byte"
        | "put_byte"
        | "see"
        | "seen"
        | "tell"
        | "told"
        | "current_input"
        | "current_output"
        | "set_input"
        | "set_output"
        | "with_output_to"
        | "at_end_of_stream"
        | "read_line_to_string"
        | "read_line_to_codes"
        | "phrase_from_file"
        | "open_string" => "input and file streams",
        "dif" | "when" | "label" | "labeling" | "put_attr" | "get_attr" | "del_attr" | "all_different"
        | "all_distinct" | "#=" | "#\\=" | "#<" | "#>" | "#=<" | "#>=" => "constraints",
        "freeze" | "frozen" => "coroutines (a coinductive predicate is lazy without them)",
        "abolish_all_tables" | "tnot" => "tabling",
        "rational" => "rational numbers",
        "random" | "random_between" | "random_member" | "random_permutation" | "set_random" | "get_time"
        | "statistics" | "sleep" => "clocks and random numbers",
        "setup_call_cleanup"
        | "call_cleanup"
        | "limit"
        | "offset"
        | "findnsols"
        | "call_nth"
        | "call_with_depth_limit"
        | "call_with_inference_limit"
        | "call_with_time_limit" => "cleanup handlers and limits on solutions",
        "empty_assoc" | "list_to_assoc" | "get_assoc" | "put_assoc" | "assoc_to_list" | "assoc_to_keys"
        | "assoc_to_values" => "library(assoc)",
        "aggregate" | "atom_to_term" | "divmod" | "is_of_type" | "list_to_heap" | "map_list_to_pairs"
        | "ord_insert" | "ord_disjoint" | "string_code" | "term_hash" | "transpose_pairs" | "writef" => {
            "this part of SWI-Prolog's library"
        }
        "print_message"
        | "listing"
        | "current_op"
        | "current_predicate"
        | "current_prolog_flag"
        | "predicate_property" => "inspecting the system",
        "op" | "dynamic" | "use_module" | "ensure_loaded" | "consult" | "set_prolog_flag" | "coinductive" => {
            "directives called as goals"
        }
        _ => return None,
    })
}
