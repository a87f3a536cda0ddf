//! The occurs check on large terms with many variables, which walks remember nothing of.
//!
//! A survey is a set of cells that holds all that its members lead to. A variable outside it occurs in none
//! of them, so binding one to each suffix of a list of variables in turn takes linear time. Changes to its
//! members are read off the trail, and backtracking only ever shortens what they lead to.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::{Cell, Heap};

/// An open term is surveyed if walking it took this many steps.
const WORTH_A_SURVEY: u64 = 32;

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
            if !self.history.survey.contains(variable) && self.is_absent_near_survey(variable, term) {
                return false;
            }
        }
        let (before, mut is_open) = (self.history.walked, false);
        let search = self.each_variable(term, |_, found| {
            is_open = true;
            if found == variable { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let cost = self.history.walked - before;
        if search.is_continue() && is_open && cost >= WORTH_A_SURVEY && !self.history.survey.is_barred {
            if self.history.survey.contains(variable) {
                self.history.survey.credit = self.history.survey.credit.saturating_sub(cost / 4);
                if self.history.survey.credit > 0 {
                    return false;
                }
                self.history.survey.end();
            }
            self.add_to_survey(term);
        }
        search.is_break()
    }

    /// Whether `term` soon leads into the survey on all sides, without passing `variable`.
    fn is_absent_near_survey(&mut self, variable: usize, term: Cell) -> bool {
        let mut todo: smallvec::SmallVec<[Cell; 16]> = smallvec::smallvec![term];
        for _ in 0..2 * WORTH_A_SURVEY {
            let Some(term) = todo.pop() else { return true };
            if term.is_struct() && self.history.survey.contains(term.payload()) {
                continue;
            }
            for address in self.places(term).filter(|&address| !self.history.survey.contains(address)) {
                if address == variable {
                    return false;
                }
                todo.extend(Some(self[address]).filter(|cell| !cell.is_known_ground() && !cell.is_unbound()));
            }
        }
        false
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
                self.history.survey.credit += u64::from(term.is_compound());
            }
        }
        (self.history.survey.top, self.history.survey.trail_seen) = (self.top(), self.history.trail.len());
        self.history.boundary = self.top();
    }
}
