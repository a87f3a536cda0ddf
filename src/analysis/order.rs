//! Comparisons as the sets of outcomes that they accept, so that complementary guards show.

use crate::program::Builtin;

/// A set of [`LESS`], [`EQUAL`] and [`GREATER`].
pub type Orders = u8;

pub const LESS: Orders = 1;
pub const EQUAL: Orders = 2;
pub const GREATER: Orders = 4;

/// The outcomes on which an arithmetic or standard comparison succeeds.
pub fn accepted_by(builtin: Builtin) -> Option<Orders> {
    Some(match builtin {
        Builtin::Less | Builtin::Before => LESS,
        Builtin::Greater | Builtin::After => GREATER,
        Builtin::AtMost | Builtin::NotAfter => LESS | EQUAL,
        Builtin::AtLeast | Builtin::NotBefore => GREATER | EQUAL,
        Builtin::Equal | Builtin::Identical => EQUAL,
        Builtin::Unequal | Builtin::Distinct => LESS | GREATER,
        _ => return None,
    })
}

/// The same outcomes with the operands swapped.
pub fn mirrored(orders: Orders) -> Orders {
    (orders & LESS) << 2 | orders & EQUAL | (orders & GREATER) >> 2
}

/// How an integer in one closed range may compare with an integer in another.
pub fn between(left: (i128, i128), right: (i128, i128)) -> Orders {
    let overlap = left.0 <= right.1 && right.0 <= left.1;
    (LESS * u8::from(left.0 < right.1)) | (EQUAL * u8::from(overlap)) | (GREATER * u8::from(left.1 > right.0))
}
