//! The library's predicates that a step does not treat as it would the user's.

use crate::program::{Origin, Predicate};

#[derive(Clone, Copy, PartialEq)]
pub enum Front {
    Take,
    Drop,
    /// nth0/3 or nth1/3, with the number of the first element.
    Nth(i64),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Provided {
    Reader(Front),
    Append,
    /// What the planner announces a goal with.
    Later,
    /// Output first computes more of any stream in what it is given, and does nothing to data.
    UnfoldToWrite,
    /// It says more when it is unfolded than when it is taken as a whole.
    Transparent,
}

impl Provided {
    pub fn of(predicate: &Predicate) -> Option<Provided> {
        Some(match predicate.functor.spelling() {
            _ if predicate.origin == Origin::User => return None,
            ("take", 3) => Provided::Reader(Front::Take),
            ("drop", 3) => Provided::Reader(Front::Drop),
            ("nth0", 3) => Provided::Reader(Front::Nth(0)),
            ("nth1", 3) => Provided::Reader(Front::Nth(1)),
            ("append", 3) => Provided::Append,
            ("$later", 3) => Provided::Later,
            ("$unfold_to_write", 1) => Provided::UnfoldToWrite,
            (">>" | "phrase" | "plus" | "succ" | "^" | "nl" | "write" | "writeln" | "print", _) => {
                Provided::Transparent
            }
            _ => return None,
        })
    }
}
