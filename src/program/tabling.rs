//! Tabled predicates: their declarations, and the clauses that run them.

use super::Program;
use super::load::Unit;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::term::Term;

/// How the answers of a predicate are kept.
#[derive(Clone, PartialEq, Debug)]
pub struct Tabling {}

/// Obeys `:- table` for one `item` of its list.
pub(super) fn declare(_item: &Term, _place: &Place, _unit: &mut Unit) -> Result<(), Diagnostic> {
    Err(Diagnostic::warning("tabling is not supported; these predicates run untabled"))
}

/// Makes the tabled predicates of a program whose clauses have just been joined run through their tables.
pub(super) fn apply(_program: &mut Program) {}
