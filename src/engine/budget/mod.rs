//! The clock that counts all work, and every limit with its reason.
//!
//! A budget may end a search. It never decides what is true.

mod clock;
pub mod limit;

pub use clock::Clock;
pub use limit::Limits;
