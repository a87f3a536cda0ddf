//! Symbols and terms. No walk here, `Drop` included, recurses on the depth of a term.

mod arguments;
mod fleeting;
mod substitution;
mod symbol;

use std::sync::Arc;

use dashu_int::IBig;
use itertools::Itertools;
use smallvec::SmallVec;

pub use fleeting::Fleeting;
pub use substitution::Substitution;
pub use symbol::{Functor, Symbol};

pub type Arguments = SmallVec<[Term; 2]>;

/// An immutable term. Variables are numbered within whatever holds it: a clause, a query, a result.
#[derive(Clone, Debug)]
pub enum Term {
    Var(u32),
    Atom(Symbol),
    Int(i64),
    /// Never a value that fits `Int`.
    Big(Arc<IBig>),
    Float(f64),
    /// A string, as `"..."` reads by default.
    Text(Symbol),
    Compound(Arc<Compound>),
}

#[derive(Debug)]
pub struct Compound {
    pub name: Symbol,
    /// Never empty.
    pub args: arguments::Packed,
    /// Twice the number of its nodes as a tree, which sharing can push to the maximum, and 1 more if it is ground.
    measure: u32,
}

/// A term of this size is too shallow for dropping it to overflow the stack.
const DROPPED_IN_PLACE: u32 = 64;

impl Compound {
    /// Lets go of its arguments, and gives those that nothing else holds.
    fn release(&mut self) -> impl Iterator<Item = Compound> {
        self.measure = 0;
        self.args.as_mut().iter_mut().filter_map(|arg| match std::mem::replace(arg, Term::NIL) {
            Term::Compound(child) => Arc::into_inner(child),
            _ => None,
        })
    }
}

impl Drop for Compound {
    fn drop(&mut self) {
        if self.measure / 2 <= DROPPED_IN_PLACE {
            return;
        }
        let mut orphans: SmallVec<[Compound; 4]> = self.release().collect();
        while let Some(mut orphan) = orphans.pop() {
            orphans.extend(orphan.release());
        }
    }
}

impl Term {
    pub const NIL: Term = Term::Atom(Symbol::NIL);
    pub const TRUE: Term = Term::Atom(Symbol::TRUE);

    pub fn atom(name: &str) -> Term {
        Term::Atom(Symbol::new(name))
    }

    pub fn integer(value: IBig) -> Term {
        i64::try_from(&value).map_or_else(|_| Term::Big(Arc::new(value)), Term::Int)
    }

    /// `name(args...)`, or the atom `name` where there are no arguments.
    pub fn apply(name: Symbol, args: impl IntoIterator<Item = Term>) -> Term {
        let Some(args) = arguments::Packed::of(args.into_iter()) else { return Term::Atom(name) };
        let ground = args.iter().all(Term::is_ground);
        let size = args.iter().fold(1_u32, |size, arg| size.saturating_add(arg.size() as u32));
        let measure = size.min(u32::MAX / 2) * 2 + u32::from(ground);
        Term::Compound(Arc::new(Compound { name, args, measure }))
    }

    pub fn named(name: &str, args: impl IntoIterator<Item = Term>) -> Term {
        Term::apply(Symbol::new(name), args)
    }

    pub fn list(items: impl DoubleEndedIterator<Item = Term>, tail: Term) -> Term {
        items.rfold(tail, |tail, item| Term::apply(Symbol::CONS, [item, tail]))
    }

    /// The term with `functor` whose arguments are the first variables, in order.
    pub fn most_general(functor: Functor) -> Term {
        Term::apply(functor.name, (0..functor.arity).map(Term::Var))
    }

    /// The term `name/arity`.
    pub fn indicator(functor: Functor) -> Term {
        Term::apply(Symbol::SLASH, [Term::Atom(functor.name), Term::Int(functor.arity.into())])
    }

    /// The goals joined by commas.
    pub fn conjunction(goals: impl DoubleEndedIterator<Item = Term>) -> Term {
        goals.rev().reduce(|rest, goal| Term::apply(Symbol::COMMA, [goal, rest])).unwrap_or(Term::TRUE)
    }

    pub fn is_ground(&self) -> bool {
        match self {
            Term::Var(_) => false,
            Term::Compound(compound) => compound.measure % 2 == 1,
            _ => true,
        }
    }

    /// The number of subterms, in constant time.
    pub fn size(&self) -> usize {
        if let Term::Compound(compound) = self { compound.measure as usize / 2 } else { 1 }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Term::Int(_) | Term::Big(_) | Term::Float(_))
    }

    pub fn is_var(&self) -> bool {
        matches!(self, Term::Var(_))
    }

    pub fn as_var(&self) -> Option<u32> {
        if let Term::Var(variable) = self { Some(*variable) } else { None }
    }

    /// The name and arity of an atom or a compound.
    pub fn functor(&self) -> Option<Functor> {
        match self {
            Term::Atom(name) => Some(Functor::new(*name, 0)),
            Term::Compound(compound) => Some(Functor::new(compound.name, compound.args.len())),
            _ => None,
        }
    }

    pub fn args(&self) -> &[Term] {
        match self {
            Term::Compound(compound) => &compound.args,
            _ => &[],
        }
    }

    /// The subterm that these argument numbers lead to, counted from 0.
    pub fn at(&self, position: &[u32]) -> Option<&Term> {
        position.iter().try_fold(self, |term, &index| term.args().get(index as usize))
    }

    /// The name and arguments of an atom or a compound, ready for a slice pattern.
    pub fn parts(&self) -> Option<(Symbol, &[Term])> {
        self.functor().map(|functor| (functor.name, self.args()))
    }

    /// Likewise with the name as text, which is empty if the term is neither.
    pub fn spelt(&self) -> (&'static str, &[Term]) {
        self.parts().map_or(("", &[]), |(name, args)| (name.name(), args))
    }

    /// This callable term under another name.
    pub fn with_name(&self, name: Symbol) -> Term {
        Term::apply(name, self.args().iter().cloned())
    }

    /// This callable term with more arguments at its end.
    pub fn extended(&self, extra: &[Term]) -> Option<Term> {
        self.parts().map(|(name, args)| Term::apply(name, args.iter().chain(extra).cloned()))
    }

    /// The operands of a chain of the binary operator `name`, left to right however it is nested.
    pub fn operands(&self, name: Symbol) -> impl Iterator<Item = &Term> {
        let mut todo: SmallVec<[&Term; 4]> = smallvec::smallvec![self];
        std::iter::from_fn(move || {
            loop {
                let term = todo.pop()?;
                match term.parts() {
                    Some((found, [left, right])) if found == name => todo.extend([right, left]),
                    _ => return Some(term),
                }
            }
        })
    }

    /// The elements of a list, and what follows the last of them.
    pub fn elements(&self) -> (Vec<&Term>, &Term) {
        let (mut items, mut rest) = (Vec::new(), self);
        while let Some((Symbol::CONS, [item, tail])) = rest.parts() {
            items.push(item);
            rest = tail;
        }
        (items, rest)
    }

    /// This term, its last argument, the last argument of that, and so on.
    pub fn spine(&self) -> impl Iterator<Item = &Term> {
        std::iter::successors(Some(self), |cell| cell.args().last())
    }

    /// This term and all inside it, in the order in which they are written.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        self.walk(|_| true)
    }

    /// Every occurrence of a variable, left to right.
    pub fn variables(&self) -> impl Iterator<Item = u32> {
        self.walk(|term| !term.is_ground()).filter_map(Term::as_var)
    }

    /// Each variable once, in ascending order.
    pub fn distinct_variables(&self) -> Vec<u32> {
        self.variables().sorted_unstable().dedup().collect()
    }

    /// The least number above those of all its variables.
    pub fn variable_bound(&self) -> u32 {
        self.variables().max().map_or(0, |highest| highest + 1)
    }

    pub fn mentions(&self, variable: u32) -> bool {
        self.variables().any(|found| found == variable)
    }

    fn walk(&self, enter: fn(&Term) -> bool) -> impl Iterator<Item = &Term> {
        let mut todo: SmallVec<[&Term; 8]> = smallvec::smallvec![self];
        std::iter::from_fn(move || {
            let term = todo.pop()?;
            if enter(term) {
                todo.extend(term.args().iter().rev());
            }
            Some(term)
        })
    }

    /// Computes a value from the leaves up. `visit` gets each term with the values of its arguments,
    /// or with none where `enter` turned it down.
    pub fn fold<'t, T>(
        &'t self,
        enter: impl FnMut(&'t Term) -> bool,
        visit: impl FnMut(&'t Term, &mut [T]) -> T,
    ) -> T {
        self.fold_through(|term| term, enter, visit)
    }

    /// Likewise, with each term taken to be what `root` gives for it, as a variable is its value.
    pub fn fold_through<'t, T>(
        &'t self,
        root: impl Fn(&'t Term) -> &'t Term,
        mut enter: impl FnMut(&'t Term) -> bool,
        mut visit: impl FnMut(&'t Term, &mut [T]) -> T,
    ) -> T {
        let mut values: SmallVec<[T; 8]> = SmallVec::new();
        let mut open: SmallVec<[(&Term, usize); 8]> = SmallVec::new();
        let mut next = root(self);
        loop {
            if let (Some(first), true) = (next.args().first(), enter(next)) {
                open.push((next, values.len()));
                next = root(first);
                continue;
            }
            let mut value = visit(next, &mut []);
            loop {
                let Some(&(parent, start)) = open.last() else { return value };
                values.push(value);
                if let Some(sibling) = parent.args().get(values.len() - start) {
                    next = root(sibling);
                    break;
                }
                value = visit(parent, &mut values[start..]);
                values.truncate(start);
                open.pop();
            }
        }
    }

    /// This term with each variable replaced.
    pub fn map_variables(&self, mut replace: impl FnMut(u32) -> Term) -> Term {
        let visit =
            |term: &Term, args: &mut [Term]| term.as_var().map_or_else(|| term.rebuilt(args), &mut replace);
        self.fold(|term| !term.is_ground(), visit)
    }

    /// This term with `offset` added to the number of each variable.
    pub fn shifted(&self, offset: u32) -> Term {
        self.map_variables(|variable| Term::Var(variable + offset))
    }

    /// For a fold: this term with arguments that are taken from `args`, or as it is if there are none.
    pub fn rebuilt(&self, args: &mut [Term]) -> Term {
        match self {
            Term::Compound(compound) if !args.is_empty() => {
                Term::apply(compound.name, args.iter_mut().map(|arg| std::mem::replace(arg, Term::NIL)))
            }
            _ => self.clone(),
        }
    }

    /// Whether the two agree at their roots, arguments aside.
    pub fn same_root(&self, other: &Term) -> bool {
        match (self, other) {
            (Term::Var(a), Term::Var(b)) => a == b,
            (Term::Atom(a), Term::Atom(b)) | (Term::Text(a), Term::Text(b)) => a == b,
            (Term::Int(a), Term::Int(b)) => a == b,
            (Term::Big(a), Term::Big(b)) => a == b,
            (Term::Float(a), Term::Float(b)) => a.to_bits() == b.to_bits(),
            (Term::Compound(a), Term::Compound(b)) => a.name == b.name && a.args.len() == b.args.len(),
            _ => false,
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let mut todo: SmallVec<[(&Term, &Term); 8]> = smallvec::smallvec![(self, other)];
        while let Some((left, right)) = todo.pop() {
            if !left.same_root(right) {
                return false;
            }
            if !std::ptr::eq(left.args(), right.args()) {
                todo.extend(left.args().iter().zip(right.args()));
            }
        }
        true
    }
}

impl Eq for Term {}

/// Hashes the root alone, which suits the constants that serve as keys.
impl std::hash::Hash for Term {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        match self {
            Term::Var(variable) => variable.hash(state),
            Term::Atom(name) | Term::Text(name) => name.hash(state),
            Term::Int(value) => value.hash(state),
            Term::Big(value) => value.hash(state),
            Term::Float(value) => value.to_bits().hash(state),
            Term::Compound(compound) => compound.name.hash(state),
        }
    }
}
