//! The limits that users set, and the fixed ones.

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Limits {
    pub memory_bytes: usize,
    /// Calls that show no progress: of uncertified predicates, or of goals that a built-in waits for.
    pub unobserved_calls: u64,
    /// Steps that pending goals take, unseen, before an answer that depends on them is shown.
    pub run_ahead_steps: u64,
    /// Steps that rational mode takes in search of a loop, for each result.
    pub loop_search_steps: u64,
    /// The fixed thresholds are multiplied by two to this power, to test that no result depends on them.
    pub scale: i8,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            memory_bytes: 1 << 30,
            unobserved_calls: 1_000_000,
            run_ahead_steps: 20_000,
            loop_search_steps: 500_000,
            scale: 0,
        }
    }
}

impl Limits {
    pub fn scaled(&self, threshold: u64) -> u64 {
        if self.scale < 0 { (threshold >> -self.scale).max(1) } else { threshold << self.scale }
    }

    pub fn trial_steps(&self) -> u64 {
        self.scaled(TRIAL_STEPS)
    }

    /// An answer lists its pending goals, but an effect or a condition has to commit to them, so it looks further.
    pub fn settling_steps(&self) -> u64 {
        self.run_ahead_steps.saturating_mul(50)
    }

    /// Fair search has nothing to fall back on, so it goes on for longer.
    pub fn fair_search_steps(&self) -> u64 {
        self.loop_search_steps.saturating_mul(20)
    }

    pub fn out_of_memory(&self) -> String {
        format!("out of memory: the limit is {} MiB", self.memory_bytes >> 20)
    }

    /// Any closer to the limit, and collections would follow one another with little work between.
    pub fn most_live_bytes(&self) -> usize {
        self.memory_bytes - self.memory_bytes / 8
    }

    /// The elements of a stream may keep growing, so the search for a loop has a limit in memory too.
    pub fn loop_search_bytes(&self) -> usize {
        (256 << 20).min(self.memory_bytes / 2)
    }
}

const STRESS: bool = cfg!(feature = "gc-stress");

// What these change is speed, never a result.

/// Steps between two looks at the memory.
pub const HOUSEKEEPING_STEPS: u64 = if STRESS { 3 } else { 1024 };
/// The owner of the machine gets a turn after so many steps, or so much output.
pub const PAUSE_STEPS: u64 = 1 << 16;
pub const PAUSE_BYTES: usize = 1 << 16;
/// So many ground facts are read as rows, which is slower than their code would be but takes no memory.
pub const LEAST_ROWS: usize = if STRESS { 2 } else { 4096 };
/// A text that can be freed is slower to use, so none can until the process has this much in names.
pub const LASTING_TEXT_BYTES: usize = if STRESS { 0 } else { 1 << 20 };
/// Buckets of rational mode's table of ancestors.
pub const ANCESTOR_BUCKETS: usize = if STRESS { 16 } else { 1 << 17 };
pub const CALL_BUCKETS: usize = if STRESS { 16 } else { 1 << 15 };

/// The allocation that a heap of `live` bytes is allowed before it is collected again. A small one stays
/// in the cache; up to 16 MiB, memory is traded for fewer collections.
pub fn room_after_collection(live: usize) -> usize {
    if STRESS { (live / 64).max(64) } else { (16 * live).min(16 << 20).max(live).max(1 << 20) }
}

/// Compiling a clause takes as long as so many steps. A query compiles this many asserted ones before it counts that.
pub const STEPS_PER_COMPILED_CLAUSE: u64 = 1000;
pub const FREELY_COMPILED_CLAUSES: u64 = 256;

// These decide whether a goal waits or runs at once, which changes when its results come, not what they are.

/// A goal that may end by itself gets this long to do so. Then it waits, unless it provably ends.
const TRIAL_STEPS: u64 = 2_000_000;
/// The other alternatives of a producer get this long to fail, before they are taken for real branches.
pub const ALTERNATIVE_STEPS: u64 = 10_000;
/// In rational mode, an output that is given to this depth is taken to be given in full.
pub const GIVEN_CELLS: usize = 64;
/// A predicate that may keep building is watched for so many calls at a time. A large call counts as several.
pub const WATCHED_BUILDER_CALLS: u64 = 1024;
pub const PARTS_PER_WATCHED_CALL: usize = 16;
/// Rational mode compares ancestors for this many nodes, and so many more for each call. Where many look
/// alike the rest are skipped, which delays a loop but keeps the time linear.
pub const FIRST_COMPARISONS: usize = 4_000_000;
pub const COMPARISONS_PER_CALL: usize = 32;

/// Once so many pending goals never fail, those that nothing can reach are dropped, and no answer lists them.
pub const MANY_STRAYS: usize = 4096;

// These decide how soon a loop is noticed, or in which order answers come.

/// Naming calls may read this many nodes, and so many more for each step: for coinductive goals that branch,
/// for those that do not, and for inductive ones, which seldom loop. A small call is always named.
pub const NAMED_NODES: [(u64, u64); 3] = [(4_000_000, 32), (4_000, 0), (100_000, 4)];
pub const FREELY_NAMED_NODES: u64 = 64;
/// An inductive predicate is checked for repeats for this many calls. Where it has met no loop by then, later
/// checks take one call in so many steps.
pub const FIRST_WATCHED_CALLS: u64 = 4096;
pub const STEPS_PER_WATCHED_CALL: u64 = 32;
pub const MOST_SAMPLES: usize = 1 << 16;
/// Lemmas are looked for under this many ancestors, from one with at most so many nodes.
pub const FIRST_LEMMA_DEPTH: usize = 12;
pub const LEMMA_GOAL_NODES: usize = 200;
pub const MOST_LEMMAS: usize = 256;
/// Where co-facts allow endlessly many values, the first round tries this many for each goal.
pub const FIRST_CANDIDATES: usize = 4;
/// Fair search starts with this many calls on a branch, and lets any round make so many in all.
pub const FIRST_FAIR_CALLS: usize = 1;
pub const LEAST_ROUND_CALLS: usize = 10_000;
/// Under fair search a negation, a condition or findall/3 runs depth first, until one branch has this many calls.
pub const DEEPEST_PLAIN_SEARCH: usize = 200_000;

// These end a search, and the result says so.

/// A limit on calls also ends a slow loop, at this many steps for each call that it allows.
pub const STEPS_PER_CALL: u64 = 100;
/// The proof that a pending goal never fails reads this many cells of its input, and of producers.
pub const SHAPE_CELLS: u64 = 10_000;
/// The proof that one ends gets this much work, and sees the arguments that have at most so many cells.
pub const PROOF_WORK: u64 = 300_000;
pub const SPELLED_CELLS: usize = 100;
/// A query that fails on the occurs check gets this long to show that it has a cyclic answer.
pub const HINT_STEPS: u64 = 1_000_000;
/// A query that has stalled runs again for this long, to count the elements before the stall.
pub const RECOUNT_STEPS: u64 = 10_000_000;
