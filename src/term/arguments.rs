//! The arguments of a compound. Up to three need no allocation of their own, and take no room for a count.

use super::Term;

#[derive(Debug)]
pub enum Packed {
    One([Term; 1]),
    Two([Term; 2]),
    Three([Term; 3]),
    Many(Box<[Term]>),
}

impl Packed {
    /// `None` if there are none.
    pub(super) fn of(mut args: impl Iterator<Item = Term>) -> Option<Packed> {
        let first = args.next()?;
        let Some(second) = args.next() else { return Some(Packed::One([first])) };
        let Some(third) = args.next() else { return Some(Packed::Two([first, second])) };
        let Some(fourth) = args.next() else { return Some(Packed::Three([first, second, third])) };
        Some(Packed::Many([first, second, third, fourth].into_iter().chain(args).collect()))
    }

    pub(super) fn as_mut(&mut self) -> &mut [Term] {
        match self {
            Packed::One(args) => args,
            Packed::Two(args) => args,
            Packed::Three(args) => args,
            Packed::Many(args) => args,
        }
    }
}

impl std::ops::Deref for Packed {
    type Target = [Term];

    #[inline]
    fn deref(&self) -> &[Term] {
        match self {
            Packed::One(args) => args,
            Packed::Two(args) => args,
            Packed::Three(args) => args,
            Packed::Many(args) => args,
        }
    }
}
