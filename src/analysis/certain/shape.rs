//! What is known about an argument of a goal.

use crate::term::Functor;

/// Each variant includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Sign {
    Positive,
    NonNegative,
    Any,
}

impl Sign {
    pub fn of(value: i64) -> Sign {
        match value {
            1.. => Sign::Positive,
            0 => Sign::NonNegative,
            _ => Sign::Any,
        }
    }
}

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
    pub(super) fn cut_off(&self, levels: usize) -> Shape {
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

    pub(super) fn size(&self) -> usize {
        match self {
            Shape::Stream(element) => 1 + element.size(),
            Shape::Closure(_, args) => 1 + args.iter().map(Shape::size).sum::<usize>(),
            _ => 1,
        }
    }
}
