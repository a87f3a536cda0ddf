//! Which parts of a goal name predicates.

use smallvec::{SmallVec, smallvec};

use crate::program::directive::indicated;
use crate::program::{Origin, Program, is_connective};
use crate::term::{Functor, Symbol, Term};

/// What an argument is taken for.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Role {
    Data,
    /// A goal once it has this many more arguments.
    Goal(u32),
    /// A goal after any number of `Variable^`.
    Quantified,
    Grammar,
    /// A clause that is added.
    Asserted,
    /// A clause or a head that is taken away.
    Removed,
    /// A head that is asked about.
    Head,
    /// Predicates as `name/arity`.
    Indicators,
    /// The same, taken away or made dynamic.
    Redeclared,
    /// It is passed with its module, and what becomes of it shows only at run time.
    Qualified,
}

pub type Roles = SmallVec<[Role; 4]>;

impl Role {
    pub fn is_called(self) -> bool {
        matches!(self, Role::Goal(_) | Role::Quantified | Role::Grammar | Role::Qualified)
    }

    /// For an argument of a `meta_predicate` declaration.
    pub fn declared(mode: &Term) -> Role {
        match mode {
            Term::Int(extra @ 0..=9) => Role::Goal(*extra as u32),
            Term::Atom(Symbol::CARET) => Role::Quantified,
            Term::Atom(Symbol::COLON) => Role::Qualified,
            Term::Atom(name) if name.name() == "//" => Role::Grammar,
            _ => Role::Data,
        }
    }
}

/// For the built-ins that name predicates, which have no declaration to say so.
fn builtin_roles(functor: Functor) -> Option<Roles> {
    use Role::{Asserted, Data, Goal, Head, Indicators, Redeclared, Removed};
    Some(match functor.spelling() {
        (_, arity) if is_connective(functor) => smallvec![Goal(0); arity as usize],
        ("call" | "\\", arity @ 1..) => smallvec![Goal(arity - 1)],
        ("^", arity @ 3..) => smallvec![Data, Goal(arity - 3)],
        ("findall", 3) => smallvec![Data, Goal(0), Data],
        ("catch", 3) => smallvec![Goal(0), Data, Goal(0)],
        ("assert" | "asserta" | "assertz", 1) => smallvec![Asserted],
        ("assert" | "asserta" | "assertz", 2) => smallvec![Asserted, Data],
        ("retract" | "retractall", 1) => smallvec![Removed],
        ("abolish" | "dynamic", 1) => smallvec![Redeclared],
        ("abolish", 2) => smallvec![Redeclared, Data],
        ("clause" | "predicate_property", 2) => smallvec![Head, Data],
        ("clause", 3) => smallvec![Head, Data, Data],
        ("instance" | "current_predicate", 2) => smallvec![Data, Head],
        ("current_predicate" | "listing", 1) => smallvec![Indicators],
        _ => return None,
    })
}

/// For a predicate that is not the user's, if any of its arguments names a predicate.
pub fn library_roles(program: &Program, functor: Functor) -> Option<Roles> {
    if let Some(roles) = builtin_roles(functor) {
        return Some(roles);
    }
    let id = program.resolve(functor, Origin::Library).predicate()?;
    let predicate = Some(&program.predicates[id]).filter(|predicate| predicate.origin != Origin::User)?;
    Some(predicate.meta_arguments.iter().map(Role::declared).collect::<Roles>())
        .filter(|roles| !roles.is_empty())
}

/// What a term is, in some role.
pub enum Part<'t> {
    Data,
    /// It shows only at run time.
    Unknown,
    In(Symbol, &'t Term),
    /// Only its arguments matter.
    Structure(Roles),
    /// A goal, or a closure that is to become one with this functor.
    Call(Functor),
    Head(Functor),
    Indicator(Option<Symbol>, Functor),
}

pub fn part(term: &Term, role: Role) -> Part<'_> {
    use Role::{Asserted, Data, Goal, Grammar, Indicators, Quantified, Redeclared, Removed};
    let Some(functor) = term.functor().filter(|_| role != Data) else {
        return if role != Data && term.is_var() { Part::Unknown } else { Part::Data };
    };
    let call = |extra: u32| Part::Call(Functor { arity: functor.arity + extra, ..functor });
    match (role, functor.name, term.args()) {
        (_, Symbol::COLON, [Term::Atom(module), inner]) => Part::In(*module, inner),
        (_, Symbol::COLON, [_, _]) => Part::Unknown,
        (Role::Qualified, ..) => Part::Unknown,
        (Goal(extra), ..) => call(extra),
        (Quantified, Symbol::CARET, [_, _]) => Part::Structure(smallvec![Data, Quantified]),
        (Quantified, ..) => call(0),
        (Grammar, _, args) if is_connective(functor) => Part::Structure(smallvec![Grammar; args.len()]),
        (Grammar, Symbol::CURLY, [_]) => Part::Structure(smallvec![Goal(0)]),
        (Grammar, Symbol::CONS | Symbol::NIL | Symbol::CURLY | Symbol::CUT, _) => Part::Data,
        (Grammar, ..) => call(2),
        (Asserted, Symbol::NECK, [_, _]) => Part::Structure(smallvec![Asserted, Goal(0)]),
        (Removed, Symbol::NECK, [_, _]) => Part::Structure(smallvec![Removed, Data]),
        (Indicators | Redeclared, Symbol::COMMA | Symbol::CONS, [_, _]) => {
            Part::Structure(smallvec![role; 2])
        }
        (Indicators | Redeclared, ..) => match indicated(term) {
            Some((module, functor)) => Part::Indicator(module, functor),
            None if *term == Term::NIL => Part::Data,
            None => Part::Unknown,
        },
        _ => Part::Head(functor),
    }
}

/// The roles of the arguments of `Parameters>>Body` as a goal with `functor`, if it is one.
pub fn lambda_roles(term: &Term, functor: Functor) -> Option<Roles> {
    let ([parameters, _, ..], ">>") = (term.args(), functor.name.name()) else { return None };
    let taken = parameters.operands(Symbol::SLASH).last()?.elements().0.len() as u32;
    Some(smallvec![Role::Data, Role::Goal((functor.arity - 2).saturating_sub(taken))])
}

/// A predicate that a goal names.
pub struct Mention<'t> {
    pub term: &'t Term,
    pub module: Symbol,
    /// `None` where it shows only at run time.
    pub functor: Option<Functor>,
    pub role: Role,
}

/// All those of `term`, which stands in `module`.
pub fn mentions<'t>(
    term: &'t Term,
    role: Role,
    module: Symbol,
    mut roles_of: impl FnMut(Functor) -> Option<Roles>,
) -> Vec<Mention<'t>> {
    let (mut found, mut todo) = (Vec::new(), vec![(term, role, module)]);
    while let Some((term, role, module)) = todo.pop() {
        let mention = |module, functor, role| Mention { term, module, functor, role };
        let mut roles = Roles::new();
        match part(term, role) {
            Part::Data => {}
            Part::Unknown => found.push(mention(module, None, role)),
            Part::In(module, inner) => todo.push((inner, role, module)),
            Part::Structure(own) => roles = own,
            Part::Call(functor) => {
                found.push(mention(module, Some(functor), role));
                roles = lambda_roles(term, functor).or_else(|| roles_of(functor)).unwrap_or_default();
                let to_come = roles.iter().skip(term.args().len()).filter(|&&role| role != Role::Data);
                found.extend(to_come.map(|&role| mention(module, None, role)));
            }
            Part::Head(functor) => found.push(mention(module, Some(functor), role)),
            Part::Indicator(own, functor) => found.push(mention(own.unwrap_or(module), Some(functor), role)),
        }
        todo.extend(term.args().iter().zip(roles).rev().map(|(arg, role)| (arg, role, module)));
    }
    found
}
