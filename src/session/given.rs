//! The answers that a query has given, so that it does not give them again.

use rustc_hash::FxHashMap;

#[derive(Default)]
struct Count {
    given: usize,
    /// The latest round that reached it, and how often.
    round: usize,
    reached: usize,
}

#[derive(Default)]
pub struct GivenAnswers(FxHashMap<String, Count>);

impl GivenAnswers {
    /// Each `round` of a search reaches the answers of the last again. With none, equal answers count as one.
    pub fn is_new(&mut self, answer: String, round: Option<usize>) -> bool {
        let count = self.0.entry(answer).or_default();
        count.reached = if round == Some(count.round) { count.reached + 1 } else { 1 };
        count.round = round.unwrap_or(0);
        let is_new = count.reached > count.given;
        count.given = count.given.max(count.reached);
        is_new
    }
}
