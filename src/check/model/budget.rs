//! Limits on the checker's work. They count nodes visited, not time, so verdicts are repeatable.

use super::arena::Arena;

/// Each search gets work in proportion to its input, and draws any more from a reserve that the whole
/// program shares. So one hard predicate gets a long search, and a thousand stay linear.
pub struct Budget {
    reserve: u64,
    /// Some search has used all that it was allowed.
    pub ran_short: bool,
}

impl Budget {
    pub fn with_reserve(reserve: u64) -> Budget {
        Budget { reserve, ran_short: false }
    }

    /// Runs `search` with `own` work and up to `extra` from the reserve.
    pub fn spend<T>(
        &mut self,
        arena: &mut Arena,
        own: u64,
        extra: u64,
        search: impl FnOnce(&mut Arena) -> T,
    ) -> T {
        let own_ends = arena.work + own;
        let limit = own_ends + extra.min(self.reserve);
        arena.limit = limit;
        let result = search(arena);
        self.ran_short |= arena.work > limit;
        self.reserve = self.reserve.saturating_sub(arena.work.saturating_sub(own_ends));
        result
    }
}
