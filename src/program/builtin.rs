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
    CopyNow = "$copy" / 2,
    TermVariables = "term_variables" / 2,
    Sort = "$sort" / 4,
    SkipList = "$skip_list" / 3,
    AtomLength = "atom_length" / 2,
    CharCode = "char_code" / 2,
    Convert = "$convert" / 4,
    Join = "$join" / 4,
    Slice = "$slice" / 5,
    Split = "$split" / 3,
    SplitString = "split_string" / 4,
    CharClass = "$char_class" / 2,
    TermToText = "$term_text" / 2,
    Write = "$write" / 2,
    Format = "$format" / 4,
    Throw = "throw" / 1,
    Halt = "halt" / 1,
    CutBarrier = "$cut_barrier" / 1,
    CutTo = "$cut_to" / 1,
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

    /// Whether binding a variable before it, not after, can at most turn an error into a result.
    pub fn is_logical(self) -> bool {
        self.is_comparison() || matches!(self, Builtin::Unify | Builtin::Is)
    }
}

/// The feature of SWI-Prolog that `name` belongs to, if it is one that corecur leaves out.
pub fn unsupported_feature(name: &str) -> Option<&'static str> {
    Some(match name {
        "assert" | "asserta" | "assertz" | "retract" | "retractall" | "abolish" | "clause" | "recorda"
        | "recordz" | "recorded" | "current_predicate" => "the dynamic database",
        "nb_setval" | "nb_getval" | "b_setval" | "b_getval" | "setarg" | "nb_setarg" | "flag" | "gensym" => {
            "mutable state"
        }
        "open" | "close" | "read" | "read_term" | "get_char" | "peek_char" | "see" | "seen" | "tell"
        | "told" | "current_input" | "current_output" | "set_input" | "set_output" | "with_output_to" => {
            "input and file streams"
        }
        "dif" | "when" | "label" | "labeling" | "put_attr" | "get_attr" | "all_different" => "constraints",
        "freeze" | "frozen" => "coroutines (a coinductive predicate is lazy without them)",
        "random" | "random_between" | "random_member" | "get_time" | "statistics" => {
            "clocks and random numbers"
        }
        "setup_call_cleanup" | "call_cleanup" | "limit" | "findnsols" | "call_nth" => {
            "cleanup handlers and limits on solutions"
        }
        "empty_assoc" | "list_to_assoc" | "get_assoc" | "put_assoc" | "assoc_to_list" => "library(assoc)",
        "print_message" | "listing" | "current_op" | "current_prolog_flag" | "atom_to_term" => {
            "inspecting the system"
        }
        "op" | "dynamic" | "use_module" | "set_prolog_flag" | "coinductive" => "directives called as goals",
        _ => return None,
    })
}
