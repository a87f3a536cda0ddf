//! What is known about an argument of a goal, and about a variable of a run.

use crate::analysis::symbolic::{Sign, Store};
use crate::term::{Functor, Term};

/// Shapes end here, so that a growing argument such as `s(s(N))` soon repeats its shape.
const LEVELS: usize = 5;

/// Walks over a shape recurse, so whoever builds one cuts it off with `Any` after a few levels.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Shape {
    /// An unbound variable that occurs once in the goal, and that only this goal will bind.
    Free,
    Integer(Sign),
    /// An endless list whose producer never fails, with the shape of its elements. As with a filter
    /// that passes nothing more, the next cell may never come.
    Stream(Box<Shape>),
    /// An atom or a compound.
    Closure(Functor, Vec<Shape>),
    /// Maybe unbound or shared: it may be passed along and put into outputs, but never inspected.
    Any,
}

impl Shape {
    /// A shape that covers both.
    pub fn join(&self, other: &Shape) -> Shape {
        match (self, other) {
            (Shape::Free, Shape::Free) => Shape::Free,
            (Shape::Integer(a), Shape::Integer(b)) => Shape::Integer(*a.max(b)),
            (Shape::Stream(a), Shape::Stream(b)) => Shape::Stream(Box::new(a.join(b))),
            (Shape::Closure(f, a), Shape::Closure(g, b)) if f == g => {
                Shape::Closure(*f, a.iter().zip(b).map(|(a, b)| a.join(b)).collect())
            }
            _ => Shape::Any,
        }
    }

    /// The top `levels` of this shape, with nothing left free.
    fn cut_off(&self, levels: usize) -> Shape {
        match (self, levels.checked_sub(1)) {
            (Shape::Integer(sign), _) => Shape::Integer(*sign),
            (Shape::Stream(element), Some(below)) => Shape::Stream(Box::new(element.cut_off(below))),
            (Shape::Closure(functor, args), Some(below)) => {
                Shape::Closure(*functor, args.iter().map(|arg| arg.cut_off(below)).collect())
            }
            _ => Shape::Any,
        }
    }

    /// This shape with each `Free` replaced by the next of `outputs`.
    pub(super) fn filled(&self, outputs: &mut impl Iterator<Item = Option<Shape>>) -> Shape {
        match self {
            Shape::Free => outputs.next().flatten().unwrap_or(Shape::Any),
            Shape::Closure(functor, args) => {
                Shape::Closure(*functor, args.iter().map(|arg| arg.filled(outputs)).collect())
            }
            _ => self.clone(),
        }
    }

    pub(super) fn free_variables(&self) -> usize {
        match self {
            Shape::Closure(_, args) => args.iter().map(Shape::free_variables).sum(),
            _ => usize::from(*self == Shape::Free),
        }
    }

    fn size(&self) -> usize {
        match self {
            Shape::Stream(element) => 1 + element.size(),
            Shape::Closure(_, args) => 1 + args.iter().map(Shape::size).sum::<usize>(),
            _ => 1,
        }
    }
}

#[derive(Clone, PartialEq)]
pub enum Unknown {
    Free,
    Integer(Sign),
    /// With the shape of its elements.
    Stream(Shape),
    /// An output of a call that is only assumed to hold, with its shape if one is known yet.
    /// Reading it would be feedback.
    Promised(Option<Shape>),
    Any,
}

impl Store<'_, Unknown> {
    /// An unknown term of this shape. Its free variables are added to `free`.
    pub(super) fn instance(&mut self, shape: &Shape, free: &mut Vec<Term>) -> Term {
        self.work.affords(if let Shape::Stream(element) = shape { element.size() } else { 2 });
        match shape {
            Shape::Free => {
                let variable = self.fresh(Unknown::Free);
                free.push(variable.clone());
                variable
            }
            Shape::Integer(sign) => self.fresh(Unknown::Integer(*sign)),
            Shape::Stream(element) => self.fresh(Unknown::Stream(element.cut_off(LEVELS))),
            Shape::Closure(f, args) => Term::apply(f.name, args.iter().map(|arg| self.instance(arg, free))),
            Shape::Any => self.fresh(Unknown::Any),
        }
    }

    /// The shape of a resolved term. `claim` says whether a free variable may stay `Free`.
    pub(super) fn shape(&self, term: &Term, claim: &mut dyn FnMut(u32) -> bool) -> Shape {
        self.shape_within(LEVELS, term, claim)
    }

    fn shape_within(&self, levels: usize, term: &Term, claim: &mut dyn FnMut(u32) -> bool) -> Shape {
        let (items, end) = term.elements();
        if let Some(Unknown::Stream(element)) = self.unknown(end) {
            return self.stream_of(levels, &items, Some(element)).unwrap_or(Shape::Any);
        }
        match (term, self.unknown(term), term.functor()) {
            (Term::Int(value), ..) => Shape::Integer(Sign::of(*value)),
            (_, Some(Unknown::Integer(sign)), _) => Shape::Integer(*sign),
            (Term::Var(variable), Some(Unknown::Free), _) if claim(*variable) => Shape::Free,
            (.., Some(functor)) if levels > 0 => {
                let args = term.args().iter().map(|arg| self.shape_within(levels - 1, arg, claim));
                Shape::Closure(functor, args.collect())
            }
            _ => Shape::Any,
        }
    }

    fn stream_of(&self, levels: usize, items: &[&Term], later: Option<&Shape>) -> Option<Shape> {
        let below = levels.checked_sub(1).filter(|_| self.work.affords(later.map_or(0, Shape::size)));
        let Some(below) = below else { return Some(Shape::Any) };
        let shapes = items.iter().map(|item| self.shape_within(below, item, &mut |_| false));
        let element = shapes.chain(later.map(|later| later.cut_off(below))).reduce(|a, b| a.join(&b))?;
        Some(Shape::Stream(Box::new(element)))
    }

    /// The shape of a resolved output, or `None` if it is just a promise of which nothing is known yet.
    pub(super) fn output_shape(&self, term: &Term) -> Option<Shape> {
        let (items, end) = term.elements();
        match self.unknown(end) {
            Some(Unknown::Promised(None)) => self.stream_of(LEVELS, &items, None),
            Some(Unknown::Promised(Some(Shape::Stream(later)))) => {
                self.stream_of(LEVELS, &items, Some(later))
            }
            _ => Some(self.shape(term, &mut |_| false)),
        }
    }

    /// The unread part of a resolved stream, and how many cells come before it.
    pub(super) fn stream_end<'t>(&self, term: &'t Term) -> Option<(&'t Term, usize)> {
        let (items, end) = term.elements();
        matches!(self.unknown(end), Some(Unknown::Stream(_))).then_some((end, items.len()))
    }
}
