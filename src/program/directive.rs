//! The directives that declare something.

use super::import::file_path;
use super::matching_rule::Matching;
use super::rule::{qualified, qualified_if, split_module, unqualified};
use super::{ArgumentSet, GoalDirective, Kind, Loader, Mode, Purpose, Tabling, Unit, is_control, tabling};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

#[derive(Clone, PartialEq, Debug)]
pub enum Property {
    Runs(Kind),
    /// Defined even without clauses.
    Dynamic,
    /// Defined by several files together.
    Multifile,
    Meta(Vec<Term>),
    Mode(Mode),
    /// Coinductive, with these arguments left out when a loop is closed.
    Template(ArgumentSet),
    /// As `Head :- Body`.
    Cofact(Term),
    Tabled(Tabling),
    /// A table that follows changes, or a dynamic predicate whose changes are followed.
    Incremental,
    /// Each call has just one solution, and leaves no alternative.
    Deterministic,
    /// Written with `=>`.
    Matches(Matching),
}

impl Property {
    /// Whether a predicate that has it exists even without clauses.
    pub fn defines(&self) -> bool {
        matches!(self, Property::Dynamic | Property::Multifile | Property::Tabled(_))
    }
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub property: Property,
    pub name: Symbol,
    /// `None` stands for every arity.
    pub arity: Option<u32>,
    pub place: Place,
}

pub type Outcome = Result<(), Diagnostic>;

/// A member of a list, and the module that qualifies it.
type Item<'t> = (Option<Symbol>, &'t Term);

pub const EXPECTED: &str = "expected predicates as name/arity";

impl Loader<'_> {
    /// Obeys the conjuncts of `directive` in order. Those between two that only the loader can obey are one goal.
    pub(super) fn directive(&mut self, directive: &Term, place: &Place, unit: &mut Unit) {
        let mut parts = directive.operands(Symbol::COMMA).filter(|part| **part != Term::TRUE).peekable();
        while let Some(part) = parts.next() {
            let declared = unit.declarations.len();
            if let Some(outcome) = self.obey(part, place, unit) {
                self.diagnostics.extend(outcome.err().map(|problem| problem.at(place)));
                self.reset_declared(unit, declared);
                self.linked.outdate();
                continue;
            }
            let rest = std::iter::from_fn(|| parts.next_if(|part| !is_only_directive(part)));
            let goals: Vec<Term> = [part].into_iter().chain(rest).cloned().collect();
            let goal =
                GoalDirective::new(Term::conjunction(goals.into_iter()), Purpose::Loading, place, unit);
            if !self.goal_directive(goal, unit) && self.evaluator.is_some() {
                break;
            }
        }
    }

    /// Such a predicate would change the clauses of its own module, in place of its caller's.
    pub(super) fn refuse_transparency(&mut self, unit: &Unit) {
        for (functor, place) in std::mem::take(&mut self.reading.transparent) {
            let goal = Term::most_general(functor);
            let reach = self.reach(&goal, unit);
            if unit.module.is_some()
                && (reach.changes_any || reach.changed_modules().any(|own| own == unit.home()))
            {
                let message = format!(
                    "corecur does not support module_transparent for {functor}, which changes clauses"
                );
                let help = "declare it with meta_predicate, and mark the argument that belongs to the caller with `:`";
                self.diagnostics.push(Diagnostic::error(message).at(&place).with_help(help));
            }
        }
    }

    /// `None` for a goal.
    fn obey(&mut self, directive: &Term, place: &Place, unit: &mut Unit) -> Option<Outcome> {
        let (module, directive) = split_module(directive);
        if directive.functor().is_none() {
            return Some(Err(Diagnostic::error("a directive must be an atom or a compound")));
        }
        let listed = |args: &[Term]| qualified_if(module, Term::list(args.iter().cloned(), Term::NIL));
        let mut declare_all = |property, args| declare(property, &listed(args), place, unit);
        Some(match directive.spelt() {
            ("coinductive", args @ [_, ..]) => declare_all(Property::Runs(Kind::Coinductive), args),
            ("inductive", args @ [_, ..]) => declare_all(Property::Runs(Kind::Inductive), args),
            ("dynamic", args @ [_, options])
                if items(options).iter().all(|(_, own)| own.args().len() == 1) =>
            {
                let is_followed = tabling::follows_changes(options);
                declare_all(Property::Dynamic, &args[..1])
                    .and(declare_all(Property::Incremental, &args[..usize::from(is_followed)]))
            }
            ("dynamic" | "thread_local", args @ [_, ..]) => declare_all(Property::Dynamic, args),
            ("det", args @ [_]) => declare_all(Property::Deterministic, args),
            ("multifile", args @ [_, ..]) => declare_all(Property::Multifile, args),
            ("module_transparent", [listed]) => {
                let declared = items(listed).into_iter().filter_map(|(_, item)| indicated(item));
                self.reading.transparent.extend(declared.map(|(_, functor)| (functor, place.clone())));
                Ok(())
            }
            ("cofact", [clause]) => declare_cofact(clause, module, place, unit),
            ("meta_predicate", args @ [_]) => {
                for (module, head) in items(&listed(args)) {
                    let Some(functor) = head.functor() else { continue };
                    unit.declare(Property::Meta(head.args().to_vec()), module, functor, place);
                }
                Ok(())
            }
            ("mode", args @ [_, ..]) => {
                items(&listed(args)).into_iter().try_for_each(|head| declare_mode(head, place, unit))
            }
            ("table", args @ [_, ..]) => {
                unit.tables.push((listed(args), place.clone()));
                tabling::declare(&listed(args), place, unit)
            }
            ("op", args @ [_, _, _]) => self.define_operators(args, module.is_some(), unit),
            ("module", [name, exports] | [name, exports, _]) => self.begin_module(name, exports, unit),
            ("export", [exports]) => self.export(exports, unit),
            ("include", [file]) => file_path(file, place).and_then(|path| self.include(&path, unit)),
            ("ensure_loaded" | "consult" | "load_files" | "reconsult", [files] | [files, _]) => {
                self.load_all(files, None, false, place, unit)
            }
            (how @ ("use_module" | "autoload" | "reexport"), [files, wanted @ ..]) if wanted.len() < 2 => {
                self.load_all(files, wanted.first(), how == "reexport", place, unit)
            }
            ("[|]", [_, _]) => self.load_all(directive, None, false, place, unit),
            ("set_prolog_flag", [flag, Term::Atom(value)])
                if *flag == Term::atom("double_quotes")
                    && let Ok(quotes) = value.name().parse() =>
            {
                self.dialect.double_quotes = quotes;
                Ok(())
            }
            ("initialization", [goal, when @ ..]) if when.len() < 2 => {
                self.initialization(goal, when.first(), place, unit)
            }
            ("discontiguous" | "public" | "style_check" | "encoding" | "license", _)
            | ("volatile" | "noprofile" | "require" | "redefine_system_predicate", [_])
            | ("set_test_options" | "expects_dialect", [_])
            | ("predicate_options", [_, _, _]) => Ok(()),
            _ => return None,
        })
    }
}

/// Whether `goal` declares or loads something, and is no predicate.
fn is_only_directive(goal: &Term) -> bool {
    const NAMES: &str = "coinductive inductive multifile cofact meta_predicate mode table export include ensure_loaded \
        consult load_files use_module reexport [|] initialization discontiguous style_check";
    let (name, args) = unqualified(goal).spelt();
    !args.is_empty() && NAMES.split(' ').any(|own| own == name)
}

/// The members of a list, of a sequence joined by commas, or of any nesting of the two.
pub fn items(listed: &Term) -> Vec<Item<'_>> {
    let (mut found, mut todo) = (Vec::new(), vec![(None, listed)]);
    while let Some((outer, term)) = todo.pop() {
        let (inner, term) = split_module(term);
        let module = inner.or(outer);
        match term.parts() {
            Some((Symbol::COMMA | Symbol::CONS, [first, rest])) => {
                todo.extend([(module, rest), (module, first)])
            }
            Some((Symbol::NIL, [])) => {}
            _ => found.push((module, term)),
        }
    }
    found
}

/// The predicate that `name/arity` or `name//arity` stands for, and the module that qualifies its name.
pub fn indicated(indicator: &Term) -> Option<(Option<Symbol>, Functor)> {
    let (slash, [name, Term::Int(arity @ 0..1_000_000)]) = indicator.parts()? else { return None };
    let (module, &Term::Atom(name)) = split_module(name) else { return None };
    let added = ["/", "//"].iter().position(|known| *known == slash.name())? * 2;
    Some((module, Functor::new(name, *arity as usize + added)))
}

fn declare(property: Property, listed: &Term, place: &Place, unit: &mut Unit) -> Outcome {
    let (mut todo, mut outcome) = (items(listed), Ok(()));
    todo.reverse();
    while let Some((module, item)) = todo.pop() {
        let (module, name, arity) = match (indicated(item), item.parts()) {
            (Some((inner, functor)), _) => (inner.or(module), functor.name, Some(functor.arity)),
            (_, Some((name, []))) => (module, name, None),
            (_, Some((name, [predicates, options]))) if name.name() == "as" => {
                if tabling::follows_changes(options) {
                    let own = qualified(module.unwrap_or(unit.home()), predicates.clone());
                    declare(Property::Incremental, &own, place, unit)?;
                }
                let inside = items(predicates).into_iter().rev();
                todo.extend(inside.map(|(inner, item)| (inner.or(module), item)));
                continue;
            }
            (_, Some((name, args)))
                if property == Property::Runs(Kind::Coinductive)
                    && let Some(uncompared) = template(args) =>
            {
                unit.declare(Property::Template(uncompared), module, Functor::new(name, args.len()), place);
                (module, name, Some(args.len() as u32))
            }
            _ if matches!(property, Property::Runs(_)) => {
                return Err(Diagnostic::error(format!("{EXPECTED}, as in `:- coinductive from/2.`")));
            }
            _ => {
                outcome = Err(Diagnostic::warning(format!("{EXPECTED}; this declaration is ignored")));
                continue;
            }
        };
        let name = unit.name_in(module, name);
        unit.declarations.push(Declaration { property: property.clone(), name, arity, place: place.clone() });
    }
    outcome
}

/// The arguments that a template such as `p(+, -)` marks with `-`.
fn template(args: &[Term]) -> Option<ArgumentSet> {
    let bit = |(position, arg): (usize, &Term)| match arg.functor()?.spelling() {
        ("+" | "?", 0) => Some(0),
        ("-", 0) => ArgumentSet::checked_shl(1, position as u32),
        _ => None,
    };
    args.iter().enumerate().map(bit).sum()
}

fn declare_cofact(clause: &Term, module: Option<Symbol>, place: &Place, unit: &mut Unit) -> Outcome {
    let (head, body) = match clause.parts() {
        Some((Symbol::NECK, [head, body])) => (head, body.clone()),
        _ => (clause, Term::TRUE),
    };
    let (inner, head) = split_module(head);
    let functor = head
        .functor()
        .filter(|&functor| !is_control(functor))
        .ok_or_else(|| Diagnostic::error("expected a head or a clause, as in `:- cofact(top([N|_], N)).`"))?;
    let cofact = Property::Cofact(Term::apply(Symbol::NECK, [head.clone(), body]));
    unit.declare(cofact, inner.or(module), functor, place);
    unit.declare(Property::Runs(Kind::Coinductive), inner.or(module), functor, place);
    Ok(())
}

fn declare_mode((module, head): Item<'_>, place: &Place, unit: &mut Unit) -> Outcome {
    let malformed = || Diagnostic::warning("expected a mode such as flip(+, -); this declaration is ignored");
    let (name, args) = head.parts().ok_or_else(malformed)?;
    let mut mode = Mode::default();
    for (position, arg) in args.iter().enumerate() {
        let bit = ArgumentSet::checked_shl(1, position as u32).unwrap_or(0);
        // A sign may come with a name or a type, as in `+list`.
        match arg.parts().filter(|(_, named)| named.len() < 2).map(|(sign, _)| sign.name()) {
            Some("+" | "++" | "@") => mode.reads |= bit,
            Some("-" | "--") => mode.builds |= bit,
            Some("?" | ":") => {}
            _ => return Err(malformed()),
        }
    }
    unit.declare(Property::Mode(mode), module, Functor::new(name, args.len()), place);
    Ok(())
}
