//! Gives the goals of a module the names that they mean there.

use super::roles::{Part, Role, Roles, lambda_roles, library_roles, mentions, part};
use super::{Modules, library_module};
use crate::program::Program;
use crate::program::rule::{is_qualified, qualified};
use crate::term::{Functor, Symbol, Term};

pub struct NameResolver<'r> {
    pub modules: &'r Modules,
    /// For its library.
    pub program: &'r Program,
    /// The arguments of the clause that come with their modules already.
    pub qualified: Vec<&'r Term>,
}

enum Task<'t> {
    Resolve(&'t Term, Role, Symbol),
    /// Applies the name to this many of the last results.
    Build(Symbol, usize),
}

impl NameResolver<'_> {
    /// `term` as it means in `module`. What depends on a variable is left as `Module:Term`, for when it runs.
    pub fn resolve(&self, term: &Term, role: Role, module: Symbol) -> Term {
        let (mut todo, mut done) = (vec![Task::Resolve(term, role, module)], Vec::new());
        while let Some(task) = todo.pop() {
            let result = match task {
                Task::Resolve(term, role, module) => self.begin(term, role, module, &mut todo),
                Task::Build(name, arity) => Some(Term::apply(name, done.drain(done.len() - arity..))),
            };
            done.extend(result);
        }
        done.pop().unwrap_or(Term::TRUE)
    }

    /// What `term` comes to, or else the tasks that give that are added to `todo`.
    fn begin<'t>(
        &self,
        term: &'t Term,
        role: Role,
        module: Symbol,
        todo: &mut Vec<Task<'t>>,
    ) -> Option<Term> {
        let (name, roles) = match part(term, role) {
            _ if role == Role::Qualified => return Some(self.with_module(term, module)),
            // The database refuses it.
            Part::In(own, _) if role == Role::Asserted && !self.program.has_module(own) => {
                return Some(term.clone());
            }
            Part::In(module, inner) => {
                todo.push(Task::Resolve(inner, role, module));
                return None;
            }
            Part::Structure(roles) => (term.functor().map_or(Symbol::NIL, |own| own.name), roles),
            Part::Head(functor) => (self.modules.name_in(module, functor), Roles::new()),
            Part::Call(functor) if let Some(call) = self.call(term, functor, module) => call,
            Part::Call(_) => return Some(qualified(module, term.clone())),
            Part::Indicator(own, functor) => {
                let name = self.modules.name_in(own.unwrap_or(module), functor);
                return Some(Term::indicator(Functor { name, ..functor }));
            }
            Part::Unknown if self.modules.matter_in(module) => return Some(self.with_module(term, module)),
            Part::Unknown | Part::Data => return Some(term.clone()),
        };
        todo.push(Task::Build(name, term.args().len()));
        let role_at = |position: usize| roles.get(position).copied().unwrap_or(Role::Data);
        todo.extend(
            term.args().iter().enumerate().rev().map(|(at, arg)| Task::Resolve(arg, role_at(at), module)),
        );
        None
    }

    fn with_module(&self, term: &Term, module: Symbol) -> Term {
        let has_one = is_qualified(term) || self.qualified.contains(&term);
        if has_one { term.clone() } else { qualified(module, term.clone()) }
    }

    /// The name that a call has and the roles of its arguments, unless it can be resolved only when it runs.
    fn call(&self, term: &Term, functor: Functor, module: Symbol) -> Option<(Symbol, Roles)> {
        let name = self.modules.name_in(module, functor);
        let roles = self.roles(Functor { name, ..functor }, Some(term)).unwrap_or_default();
        let must_wait = |(position, &role): (usize, &Role)| match (term.args().get(position), role) {
            (_, Role::Data) => false,
            (None, Role::Goal(_)) => self.modules.matter_in(module),
            (None, _) => true,
            (Some(_), Role::Goal(_) | Role::Qualified) => false,
            // The body that comes back must have its names as they were written.
            (Some(_), Role::Head) if matches!(functor.name.name(), "clause" | "instance") => true,
            (Some(arg), Role::Removed) if matches!(arg.parts(), Some((Symbol::NECK, [_, _]))) => true,
            (Some(_), Role::Asserted) if !self.program.has_module(module) => true,
            (Some(arg), _) => {
                let of_structure =
                    |inner| library_roles(self.program, inner).filter(|_| role == Role::Asserted);
                // Whether a module has a predicate that its text does not give it shows only at run time.
                mentions(arg, role, module, of_structure).iter().any(|found| {
                    found
                        .functor
                        .is_none_or(|own| !found.role.is_called() && self.modules.lacks(found.module, own))
                })
            }
        };
        (!roles.iter().enumerate().any(must_wait)).then_some((name, roles))
    }

    /// For the predicate that is linked as `functor`.
    pub fn roles(&self, functor: Functor, call: Option<&Term>) -> Option<Roles> {
        if self.modules.defines(functor) || self.program.user.contains_key(&functor) {
            return self.modules.meta_predicates.get(&functor).cloned();
        }
        let is_alias = functor.name.owner().is_some_and(|(module, _)| module == library_module());
        let functor = if is_alias { functor.as_written() } else { functor };
        call.and_then(|call| lambda_roles(call, functor)).or_else(|| library_roles(self.program, functor))
    }
}
