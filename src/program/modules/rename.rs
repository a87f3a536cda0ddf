//! Gives a unit the names that it has in a program.

use std::sync::Arc;

use super::resolve::NameResolver;
use super::{Modules, Role};
use crate::program::directive::{Declaration, Property};
use crate::program::rule::unqualified;
use crate::program::{Clause, Program, Unit, tabling};
use crate::term::{Functor, Symbol, Term};

impl Program {
    pub fn as_linked(&self, unit: &Arc<Unit>) -> Arc<Unit> {
        if unit.is_linked || self.modules.is_none() && !unit.qualifies {
            return unit.clone();
        }
        let modules = self.names();
        let mut linked = Unit { qualifies: false, ..Unit::clone(unit) };
        for clause in &mut linked.clauses {
            let Some(written) = clause.head.functor() else { continue };
            let functor = modules.linked(written, unit);
            if functor != written || clause.body != Term::TRUE {
                let head = clause.head.with_name(functor.name);
                let body = self.linked_body(functor, clause, unit.home());
                *clause = Arc::new(Clause { head, body, ..Clause::clone(clause) });
            }
        }
        // Answer modes name predicates too, so tables are declared anew. Their faults were reported before.
        linked.declarations.retain(|declaration| !matches!(declaration.property, Property::Tabled(_)));
        for (item, place) in &unit.tables {
            drop(tabling::declare(&modules.with_linked_modes(item, unit.home()), place, &mut linked));
        }
        let written = std::mem::take(&mut linked.declarations);
        linked.declarations = written.iter().flat_map(|own| modules.linked_declarations(own, unit)).collect();
        for declaration in &mut linked.declarations {
            if let Property::Cofact(clause) = &mut declaration.property {
                let body = self.resolve_goal(&clause.args()[1], unit.home());
                *clause = Term::apply(Symbol::NECK, [clause.args()[0].clone(), body]);
            }
        }
        Arc::new(linked)
    }

    fn linked_body(&self, functor: Functor, clause: &Clause, module: Symbol) -> Term {
        let Some(modules) = &self.modules else { return clause.body.clone() };
        let roles = modules.meta_predicates.get(&functor).into_iter().flatten();
        let is_given = |(arg, role): &(&Term, &Role)| **role == Role::Qualified && arg.is_var();
        let qualified = clause.head.args().iter().zip(roles).filter(is_given).map(|(arg, _)| arg).collect();
        NameResolver { modules, program: self, qualified }.resolve(&clause.body, Role::Goal(0), module)
    }
}

impl Modules {
    /// One that gives no arity may be about predicates with different linked names.
    fn linked_declarations(&self, declaration: &Declaration, unit: &Unit) -> Vec<Declaration> {
        let (module, name) = unit.owner_of(declaration.name);
        let with = |name, arity| Declaration { name, arity, ..declaration.clone() };
        if let Some(arity) = declaration.arity {
            return vec![with(self.name_in(module, Functor { name, arity }), Some(arity))];
        }
        let hidden = self.scopes.get(&module).into_iter().flatten().filter(|(own, _)| own.name == name);
        let mut linked: Vec<Declaration> = hidden.map(|(own, &twin)| with(twin, Some(own.arity))).collect();
        if linked.is_empty() {
            return vec![with(name, None)];
        }
        let plain = self.defined.iter().filter(|own| own.name == name && self.name_in(module, **own) == name);
        linked.extend(plain.filter(|own| unit.has_clauses_of(**own)).map(|own| with(name, Some(own.arity))));
        linked
    }

    fn with_linked_modes(&self, item: &Term, module: Symbol) -> Term {
        item.fold(
            |_| true,
            |term, args: &mut [Term]| {
                let arity = match term.spelt() {
                    ("lattice", [_]) => 3,
                    ("po", [_]) => 2,
                    _ => return term.rebuilt(args),
                };
                let closure = unqualified(&args[0]).operands(Symbol::SLASH).next().and_then(Term::functor);
                let linked = closure.map(|own| Term::Atom(self.name_in(module, Functor { arity, ..own })));
                term.rebuilt(&mut [linked.unwrap_or_else(|| args[0].clone())])
            },
        )
    }
}
