//! The occurs check on large terms with many variables, which walks remember nothing of.
//!
//! A survey is a set of cells that holds all that its members lead to. A variable outside it occurs in none
//! of them, so binding one to each suffix of a list of variables in turn takes linear time. Changes to its
//! members are read off the trail, and backtracking only ever shortens what they lead to.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Cell, Heap};

/// A term is surveyed if walking it took this many steps.
const WORTH_A_SURVEY: u64 = 48;
/// So many outer cells of a term are left out, as they tend to hold the variables that are bound next.
const OUTER_CELLS: usize = 24;

#[derive(Clone, Default)]
pub struct Survey {
    /// A bit for each address.
    words: FxHashMap<usize, u64>,
    /// All members are below this, and all changes below it must be trailed. 0 if there is no survey.
    pub top: usize,
    trail_seen: usize,
    /// What making it has cost, less the walks that it has not saved. It is made anew once that is spent.
    credit: u64,
    /// Terms are changed in place, and undoing that can lead anywhere.
    pub is_barred: bool,
}

impl Survey {
    pub fn end(&mut self) {
        *self = Survey { is_barred: self.is_barred, ..Survey::default() };
    }

    #[inline(always)]
    pub fn undo(&mut self, top: usize, trail_top: usize) {
        if self.top != 0 {
            self.shorten(top, trail_top);
        }
    }

    #[cold]
    fn shorten(&mut self, top: usize, trail_top: usize) {
        self.trail_seen = self.trail_seen.min(trail_top);
        if top < self.top {
            self.words.entry(top / 64).and_modify(|word| *word &= (1 << (top % 64)) - 1);
            (top / 64 + 1..=self.top / 64).for_each(|number| _ = self.words.remove(&number));
            self.top = top;
        }
    }

    fn contains(&self, address: usize) -> bool {
        self.words.get(&(address / 64)).is_some_and(|word| word >> (address % 64) & 1 == 1)
    }

    /// Returns whether `address` is new.
    fn insert(&mut self, address: usize) -> bool {
        let (word, bit) = (self.words.entry(address / 64).or_default(), 1 << (address % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }
}

impl Heap {
    /// Whether the unbound `variable` is in `term`.
    pub fn occurs(&mut self, variable: usize, term: Cell) -> bool {
        if self.history.survey.top != 0 {
            self.update_survey();
            if !self.history.survey.contains(variable) {
                return self.survey_for(variable, term);
            }
        }
        let (before, mut variables) = (self.history.walked, 0);
        let search = self.each_variable(term, |_, found| {
            variables += 1;
            if found == variable { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let (cost, survey) = (self.history.walked - before + variables, &mut self.history.survey);
        if search.is_continue() && variables > 0 && cost >= WORTH_A_SURVEY && !survey.is_barred {
            survey.credit = survey.credit.saturating_sub(cost / 4);
            if survey.credit == 0 {
                survey.end();
                self.survey_for(variable, term);
            }
        }
        search.is_break()
    }

    /// Adds the inner parts of `term` to the survey, and says whether `variable`, which was not in that, is in `term`.
    fn survey_for(&mut self, variable: usize, term: Cell) -> bool {
        let (mut parts, mut next, mut room): (SmallVec<[Cell; OUTER_CELLS + 1]>, _, _) =
            (smallvec![term], 0, OUTER_CELLS);
        while let Some(&part) = parts.get(next) {
            let places = self.places(part);
            next += 1;
            if part.is_known_ground() || part.is_struct() && self.history.survey.contains(part.payload()) {
                continue;
            }
            if places.contains(&variable) {
                return true;
            }
            if let Some(left) = room.checked_sub(places.len()) {
                room = left;
                parts.extend(
                    places
                        .filter(|&address| !self.history.survey.contains(address))
                        .map(|address| self[address]),
                );
            } else {
                self.add_to_survey(part);
            }
        }
        self.history.survey.contains(variable)
    }

    /// The cells that a reference or a compound points at, a structure's header included. A mark that they are
    /// ground does not count, as backtracking may take it away.
    fn places(&self, term: Cell) -> std::ops::Range<usize> {
        match term {
            _ if term.is_ref() => term.payload()..term.payload() + 1,
            _ if !term.is_compound() || self.is_constant(term) => 0..0,
            _ => term.payload()..self.arguments(term).end,
        }
    }

    fn update_survey(&mut self) {
        for position in std::mem::replace(&mut self.history.survey.trail_seen, self.history.trail.len())
            ..self.history.trail.len()
        {
            let address = self.history.trail[position].0;
            if self.history.survey.contains(address) && !self.places(self[address]).is_empty() {
                self.add_to_survey(self[address]);
            }
        }
    }

    fn add_to_survey(&mut self, term: Cell) {
        let mut todo = vec![term];
        while let Some(term) = todo.pop() {
            if !term.is_struct() || !self.history.survey.contains(term.payload()) {
                for address in self.places(term) {
                    todo.extend(self.history.survey.insert(address).then(|| self[address]));
                }
                self.history.survey.credit += self.places(term).len() as u64 / 2;
            }
        }
        (self.history.survey.top, self.history.survey.trail_seen) = (self.top(), self.history.trail.len());
        self.history.boundary = self.top();
    }
}
