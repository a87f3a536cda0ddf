//! Terms whose variables stand for classes of terms.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::check::{Given, Question};
use crate::term::{Functor, Substitution, Term};

/// What a variable stands for. Up to `Any`, each class includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Class {
    /// A number, which is an integer if the query's numbers are.
    Number,
    /// A ground term, whose value is an integer if it has one and the query's numbers are integers.
    Whole,
    Ground,
    /// Ground but for the arguments that the [`Filter`] hides.
    Rigid,
    Any,
    /// An unbound variable that is inside no other variable's term.
    Free,
}

/// The functions that may lead from integers to another kind of number, or to no fixed one, by their arity.
const FRACTIONAL: [&str; 3] = [
    "pi e inf infinite nan epsilon random_float cputime realtime",
    "random float log log2 log10 cot sqrt exp sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh \
     erf erfc lgamma float_integer_part float_fractional_part",
    "/ ** ^ atan2 atan log copysign nexttoward",
];

/// Whether the root of `term` is, or may evaluate to, a number that is no integer.
pub(super) fn is_fractional(term: &Term) -> bool {
    static FUNCTORS: LazyLock<FxHashSet<Functor>> = LazyLock::new(|| {
        let of_arity = |(arity, names): (usize, &'static str)| {
            names.split(' ').map(move |name| Functor::named(name, arity))
        };
        FRACTIONAL.into_iter().enumerate().flat_map(of_arity).collect()
    });
    matches!(term, Term::Float(_)) || term.functor().is_some_and(|functor| FUNCTORS.contains(&functor))
}

/// The arguments that may hold anything in a `Rigid` term, such as the elements of a list. The last of
/// several is never among them.
#[derive(Clone, PartialEq, Default, Debug)]
pub enum Filter {
    #[default]
    Nothing,
    These(Vec<(Functor, usize)>),
    AllButLast,
}

impl Filter {
    pub fn hides(&self, compound: &Term, position: usize) -> bool {
        match self {
            Filter::Nothing => false,
            _ if position > 0 && position + 1 == compound.args().len() => false,
            Filter::These(hidden) => compound.functor().is_some_and(|own| hidden.contains(&(own, position))),
            Filter::AllButLast => position + 1 < compound.args().len(),
        }
    }

    /// The least class that includes `term`, with the number of nodes visited. `root` looks through bindings.
    pub(super) fn classify<'t>(
        &self,
        term: &'t Term,
        root: impl Fn(&'t Term) -> &'t Term,
        classes: impl Fn(u32) -> Class,
        most_nodes: u64,
    ) -> (Class, usize) {
        let term = root(term);
        match term {
            Term::Var(variable) => return (classes(*variable), 1),
            Term::Int(_) | Term::Big(_) => return (Class::Number, 1),
            _ => {}
        }
        let (mut class, mut nodes) = (Class::Whole, 0);
        let mut todo: SmallVec<[(&Term, Class); 8]> = smallvec::smallvec![(term, Class::Any)];
        while let Some((term, at_most)) = todo.pop().filter(|_| class < Class::Any) {
            nodes += 1;
            match root(term) {
                _ if nodes as u64 > most_nodes => class = Class::Any,
                Term::Var(variable) => class = class.max(classes(*variable).min(at_most)),
                term => {
                    class = if is_fractional(term) { class.max(Class::Ground) } else { class };
                    let limit = |position| if self.hides(term, position) { Class::Rigid } else { at_most };
                    todo.extend(term.args().iter().enumerate().map(|(position, arg)| (arg, limit(position))));
                }
            }
        }
        (class, nodes)
    }
}

/// A set of terms. Its variables are numbered from 0.
#[derive(Clone, PartialEq, Debug)]
pub struct Pattern {
    pub term: Term,
    pub classes: Vec<Class>,
}

impl Pattern {
    pub fn class_of(&self, part: &Term, filter: &Filter) -> Class {
        filter.classify(part, |term| term, |variable| self.classes[variable as usize], u64::MAX).0
    }

    /// What each variable stands for in `instance`.
    pub fn values_in(&self, instance: &Term) -> Option<Vec<Term>> {
        let values = Substitution::matching(&self.term, instance)?;
        (0..self.classes.len() as u32).map(|variable| values.get(variable).cloned()).collect()
    }

    /// Whether every term of `other` is one of these.
    pub fn covers(&self, other: &Pattern, filter: &Filter) -> bool {
        let Some(values) = self.values_in(&other.term) else { return false };
        values.iter().zip(&self.classes).all(|(value, &class)| match (class, value) {
            (Class::Free, Term::Var(variable)) => {
                other.classes[*variable as usize] == Class::Free
                    && values.iter().filter(|value| value.mentions(*variable)).count() == 1
            }
            (Class::Free, _) => false,
            _ => class == Class::Any || other.class_of(value, filter) <= class,
        })
    }
}

impl Question {
    /// The queries that it asks about.
    pub fn pattern(&self) -> Pattern {
        let class = |given: &Given| match given {
            Given::Ground if self.pending.is_some() => Class::Ground,
            Given::Ground => Class::Whole,
            Given::Unbound => Class::Free,
            Given::Anything => Class::Any,
        };
        Pattern { term: self.goal.clone(), classes: self.given.iter().map(class).collect() }
    }
}
