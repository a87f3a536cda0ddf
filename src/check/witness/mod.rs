//! Searches for atoms that rewrite for ever: loops, and families that never loop.

mod families;
mod loops;

pub use families::find_family;
pub use loops::{Compositions, find_long_loop, find_loop, loop_in};
