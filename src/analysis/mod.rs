//! What can be told of a program without running it, and above all when each call waits.
//!
//! [`analyse`] records its findings on the predicates. The compiler and the checkers then read the same marks.

mod certain;
mod determinism;
mod effects;
mod kinds;
mod lift;
mod marks;
mod modes;
mod negation;
pub mod order;
mod plan;
mod sharing;
pub mod symbolic;
mod traps;
mod work;

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use crate::program::{
    self, Clause, Components, Kind, Origin, Pack, Predicate, PredicateId, Program, Unit, with_patterns,
};
use crate::syntax::Dialect;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Source};
use crate::term::{Functor, Symbol, Term};

pub use certain::{Shape, Totality};
pub use determinism::is_functional;
pub use effects::of_closure as effects_of_closure;
pub use lift::without_moves;
pub use negation::{Recursion, Sense, recursions};
pub use plan::{Planned, plan};
pub use symbolic::Sign;
pub use work::{Spent, Work};

/// The analysed program of `units`, with its warnings. `chosen` kinds override what the files declare.
pub fn link(units: &[Arc<Unit>], dialect: Dialect, chosen: &[(Functor, Kind)]) -> (Program, Vec<Diagnostic>) {
    static LIBRARY: LazyLock<Program> = LazyLock::new(|| {
        let mut library = program::library().clone();
        analyse_library(&mut library, program::library().predicates.len());
        library
    });
    let (mut program, warnings) = program::link(&LIBRARY, units, dialect, chosen);
    let first_of_user = program.user_predicates().start;
    analyse_library(&mut program, first_of_user);
    analyse(&mut program);
    (program, warnings)
}

/// Adds those of `packs` that `program` lacks.
pub fn add_packs(program: &mut Program, packs: &[&'static Pack]) {
    program.link_packs(packs);
    analyse_library(program, program.predicates.len());
}

/// A predicate that runs `goal`. Its arguments are the first variables of that, some of which its caller reads.
pub fn of_query(program: &Program, goal: Term, is_read: &[bool]) -> Predicate {
    let arity = is_read.len();
    let read = (0..arity as u32).filter(|&variable| is_read[variable as usize]);
    let (name, variables) = (Symbol::new("$goal"), goal.variable_bound() as usize);
    let (head, mut body) =
        (Term::apply(name, (0..arity as u32).map(Term::Var)), program.lower(&goal, Origin::User));
    let mut predicate = Predicate::new(Functor::new(name, arity), Origin::User);
    marks::mark_calls(program, &predicate, read, &mut body);
    let place = Place { source: Source::new("query", String::new()), span: Default::default() };
    let names = vec![Symbol::new("_G"); arity.max(variables)].into();
    predicate.clauses.push(Arc::new(Clause { head, body: goal, names, place }));
    predicate.set_bodies(vec![body]);
    predicate
}

/// Lowers the predicates before `end` that are yet to be analysed, and gives their numbers.
fn lower_new(program: &mut Program, end: PredicateId) -> Range<PredicateId> {
    let new = std::mem::replace(&mut program.analysed, end)..end;
    new.clone().for_each(|id| program.lower_clauses(id));
    new
}

/// The library declares its kinds, and its clauses run as they are written.
fn analyse_library(program: &mut Program, end: PredicateId) {
    let new = lower_new(program, end);
    if !new.is_empty() {
        modes::infer(program, new.clone());
        effects::infer(program, new.clone());
        marks::assign(program, new);
    }
}

/// Analyses the user's predicates that have been added to `program`.
pub fn analyse(program: &mut Program) {
    let new = lower_new(program, program.predicates.len());
    if new.is_empty() {
        return;
    }
    let components = Components::of_calls(program, new.clone());
    let through_lists = kinds::assign(program, new.clone(), &components);
    let moves = lift::lift_unifications(program, new.clone(), &components);
    modes::infer(program, new.clone());
    if moves.restore_errors(program, &components) {
        modes::infer(program, new.clone());
    }
    through_lists.into_iter().for_each(|id| modes::note_endless(program, id));
    effects::infer(program, new.clone());
    sharing::share_streams(program, new.clone(), &components);
    sharing::share_through_helpers(program, new.clone());
    marks::assign(program, new.clone());
    for predicate in program.predicates[new].iter_mut().filter(|predicate| predicate.only_matches) {
        let with_patterns = predicate.checked_clauses().iter().map(with_patterns).collect();
        Arc::make_mut(predicate).checked_as = Some(with_patterns);
    }
}
