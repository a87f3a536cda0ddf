//! Tabled predicates: their declarations, and the clauses that run them.
//!
//! The user's predicate keeps its clauses and its name, so that errors, traces and reports show those. Only
//! calls change: they resolve to a wrapper, which the pack `tabling` leads back to the clauses.

use std::sync::Arc;

use super::directive::{EXPECTED, Property, indicated, items};
use super::rule::unqualified;
use super::{Clause, Kind, Origin, Predicate, PredicateId, Program, Target, Unit};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

/// How the answers of a predicate are kept.
#[derive(Clone, Debug)]
pub struct Tabling {
    /// The arguments whose values are merged, each with its mode as the pack spells that.
    modes: Vec<(usize, Term)>,
    place: Place,
    /// For a wrapper, the user's predicate.
    own: Option<PredicateId>,
}

impl PartialEq for Tabling {
    fn eq(&self, other: &Tabling) -> bool {
        self.modes == other.modes
    }
}

impl Tabling {
    pub fn has_modes(&self) -> bool {
        !self.modes.is_empty()
    }
}

impl Program {
    /// What `functor` means in the user's code, with a tabled predicate in place of its wrapper.
    pub fn resolve_to_clauses(&self, functor: Functor) -> Target {
        match self.resolve(functor, Origin::User) {
            Target::Predicate(id) => Target::Predicate(self.tabled_clauses_of(id)),
            other => other,
        }
    }

    /// The user's predicate if `id` is the wrapper of a tabled one, or else `id`.
    pub fn tabled_clauses_of(&self, id: PredicateId) -> PredicateId {
        self.predicates[id].table.as_ref().and_then(|table| table.own).unwrap_or(id)
    }
}

/// Obeys `:- table`.
pub(super) fn declare(listed: &Term, place: &Place, unit: &mut Unit) -> Result<(), Diagnostic> {
    let mut todo: Vec<_> =
        items(listed).into_iter().rev().map(|(module, item)| (module, item, false)).collect();
    while let Some((module, item, is_incremental)) = todo.pop() {
        let (functor, modes) = match item.parts().map(|(name, args)| (name, name.name(), args)) {
            Some((_, "as", [tabled, options])) => {
                options.operands(Symbol::COMMA).try_for_each(check_option)?;
                let (inside, follows) =
                    (items(tabled).into_iter().rev(), is_incremental || follows_changes(options));
                todo.extend(inside.map(|(inner, item)| (inner.or(module), item, follows)));
                continue;
            }
            _ if let Some((_, functor)) = indicated(item) => (functor, Vec::new()),
            Some((_, "/" | "//", [_, _])) | None => {
                let message = format!("{EXPECTED}, or with answer modes as in `:- table cost(_, min).`");
                return Err(Diagnostic::error(message));
            }
            Some((name, _, args)) => (Functor::new(name, args.len()), modes_of(args)?),
        };
        let table = Tabling { modes, place: place.clone(), own: None };
        unit.declare(Property::Tabled(table), module, functor, place);
        if is_incremental {
            unit.declare(Property::Incremental, module, functor, place);
        }
    }
    Ok(())
}

/// For the options of `table/1` and of `dynamic/1,2`.
pub(super) fn follows_changes(options: &Term) -> bool {
    items(options).iter().map(|(_, option)| option.spelt()).any(|(name, args)| {
        matches!(name, "incremental" | "monotonic" | "lazy") && args.iter().all(|on| *on == Term::TRUE)
    })
}

fn check_option(option: &Term) -> Result<(), Diagnostic> {
    match option.functor().map(Functor::spelling) {
        Some(("variant" | "subsumptive" | "shared" | "private" | "opaque", 0)) => Ok(()),
        _ if follows_changes(option) => Ok(()),
        Some((name, _)) => Err(Diagnostic::error(format!("the table option {name} is not supported"))),
        None => Err(Diagnostic::error("expected the name of a table option after `as`")),
    }
}

fn modes_of(args: &[Term]) -> Result<Vec<(usize, Term)>, Diagnostic> {
    let mut modes = Vec::new();
    for (position, arg) in args.iter().enumerate().filter(|(_, arg)| !arg.is_var()) {
        let mode = match arg.spelt() {
            ("index" | "+", []) => continue,
            ("-", []) => Some(Term::atom("first")),
            ("first" | "last" | "min" | "max" | "sum", []) => Some(arg.clone()),
            ("lattice", [join]) => closure(join, 3).map(|join| Term::named("lattice", [join])),
            ("po", [order]) => closure(order, 2).map(|order| Term::named("po", [order])),
            _ => None,
        };
        let unknown = || {
            Diagnostic::error(format!("argument {} of this table has no known answer mode", position + 1))
                .with_help("use _, min, max, sum, first, last, lattice(Name/3) or po(Name/2)")
        };
        modes.push((position, mode.ok_or_else(unknown)?));
    }
    Ok(modes)
}

/// The name in `name/arity`, `name(_, _)` or `name`.
fn closure(spelling: &Term, arity: usize) -> Option<Term> {
    match unqualified(spelling).parts()? {
        (Symbol::SLASH, [name, Term::Int(given)]) => Some(unqualified(name).clone())
            .filter(|name| matches!(name, Term::Atom(_)) && *given == arity as i64),
        (name, args) => (args.is_empty() || args.len() == arity).then_some(Term::Atom(name)),
    }
}

/// Makes the tabled predicates of a program whose clauses have just been joined run through their tables.
/// The wrappers join the library, so the user's predicates get new numbers.
pub(super) fn apply(program: &mut Program) {
    let tabled: Vec<PredicateId> =
        program.user_predicates().filter(|&id| program.predicates[id].table.is_some()).collect();
    let Some(&run) = program.library.get(&Functor::named("$table_run", 2)).filter(|_| !tabled.is_empty())
    else {
        return;
    };
    let (first, added) = (program.first_of_user, tabled.len());
    program.first_of_user += added;
    program.user.values_mut().for_each(|id| *id += added);
    let (mut wrappers, mut entries) = (Vec::new(), Vec::new());
    for id in tabled {
        let own = Arc::make_mut(&mut program.predicates[id]);
        let (id, Some(table)) = (id + added, own.table.clone()) else { continue };
        // A table is a least fixed point, whatever else has been declared.
        (own.kind, own.is_declared, own.declared_at) = (Kind::Inductive, true, None);
        // Two modules may each table a predicate of the same spelling.
        let hidden = Functor { name: Symbol::new(&format!("$clauses:{id}")), ..own.functor };
        let (call, entry) = clauses_for(own.functor, hidden.name, &table);
        entries.push(entry);
        program.library.insert(hidden, id);
        program.user.insert(own.functor, first + wrappers.len());
        wrappers.push(Arc::new(Predicate {
            clauses: vec![call],
            written_as: Some(own.written_clauses().to_vec()),
            table: Some(Tabling { own: Some(id), ..table }),
            ..Predicate::new(own.functor, Origin::Library)
        }));
    }
    program.predicates.splice(first..first, wrappers);
    Arc::make_mut(&mut program.predicates[run]).clauses.extend(entries);
}

/// The clause of the wrapper, and that of `'$table_run'/2`. In the call that a table is kept for, the
/// arguments with modes come last, and are unbound whatever the caller gave.
fn clauses_for(functor: Functor, hidden: Symbol, table: &Tabling) -> (Arc<Clause>, Arc<Clause>) {
    let arity = functor.arity;
    let stand_in = |position: u32| {
        table.modes.iter().position(|mode| mode.0 == position as usize).map(|index| arity + index as u32)
    };
    let indexed = (0..arity).filter(|&position| stand_in(position).is_none());
    let key = Term::apply(functor.name, indexed.chain((0..arity).filter_map(stand_in)).map(Term::Var));
    let results = (0..arity).filter_map(|position| {
        Some(Term::apply(Symbol::UNIFY, [Term::Var(position), Term::Var(stand_in(position)?)]))
    });
    let clause = |head, body| {
        let names = vec![Symbol::new("_"); arity as usize + table.modes.len()].into();
        Arc::new(Clause { head, body, names, place: table.place.clone() })
    };
    let call = clause(
        Term::most_general(functor),
        Term::conjunction([Term::named("$tabled", [key.clone()])].into_iter().chain(results)),
    );
    let modes = Term::list(table.modes.iter().map(|mode| mode.1.clone()), Term::NIL);
    let own =
        Term::apply(hidden, (0..arity).map(|position| Term::Var(stand_in(position).unwrap_or(position))));
    (call, clause(Term::named("$table_run", [key, modes]), own))
}
