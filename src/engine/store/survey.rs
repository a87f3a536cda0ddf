//! The occurs check on large terms with many variables, which walks remember nothing of.
//!
//! A survey ranks cells so that none leads to one of a higher rank, or to one outside the survey. A variable
//! occurs in nothing that ranks below it, so binding one to each suffix of a list of variables in turn takes
//! linear time. Changes to its members are read off the trail.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Cell, Heap};

/// A term is surveyed if walking it took this many steps.
const WORTH_A_SURVEY: u64 = 48;
/// So many outer cells of a term are left out, as they tend to hold the variables that are bound next.
const OUTER_CELLS: usize = 24;

type Rank = u32;
/// The rank of a cell outside the survey. No member leads to one.
const OUTSIDE: Rank = Rank::MAX;
/// That of a cell whose parts are being ranked. Only a cycle leads back to it.
const ENTERED: Rank = OUTSIDE - 1;
const HIGHEST: Rank = ENTERED - 1;
const PAGE: usize = 64;

#[derive(Clone, Default)]
pub struct Survey {
    pages: FxHashMap<usize, Box<[Rank; PAGE]>>,
    last_rank: Rank,
    /// Some member has come to lead to one of a higher rank, so only being outside still tells anything.
    is_disordered: bool,
    /// All members are below this, and all changes below it must be trailed. 0 if there is no survey.
    pub top: usize,
    trail_seen: usize,
    /// What making it has cost, less the walks that it has not saved. It is made anew once that is spent.
    credit: u64,
    /// The trail up to here may hold arguments that were changed in place. Undoing that can lead anywhere,
    /// whereas undoing a binding only shortens what a cell leads to.
    pub changes_end: usize,
}

impl Survey {
    pub fn end(&mut self) {
        *self = Survey { changes_end: self.changes_end, ..Survey::default() };
    }

    /// Ends it because of a change in place. More of those are likely, so the next one has to wait for longer.
    pub fn give_up(&mut self) {
        let credit = 4 * self.credit;
        self.end();
        self.credit = credit;
    }

    #[inline(always)]
    pub fn undo(&mut self, top: usize, trail_top: usize) {
        if self.top != 0 {
            self.shorten(top, trail_top);
        }
    }

    #[cold]
    fn shorten(&mut self, top: usize, trail_top: usize) {
        if trail_top < self.changes_end {
            self.changes_end = trail_top;
            return self.give_up();
        }
        self.trail_seen = self.trail_seen.min(trail_top);
        if top < self.top {
            self.pages.entry(top / PAGE).and_modify(|page| page[top % PAGE..].fill(OUTSIDE));
            (top / PAGE + 1..=self.top / PAGE).for_each(|number| _ = self.pages.remove(&number));
            self.top = top;
        }
    }

    fn rank(&self, address: usize) -> Rank {
        self.pages.get(&(address / PAGE)).map_or(OUTSIDE, |page| page[address % PAGE])
    }

    pub fn contains(&self, address: usize) -> bool {
        self.rank(address) != OUTSIDE
    }

    fn set_rank(&mut self, address: usize, rank: Rank) {
        self.pages.entry(address / PAGE).or_insert_with(|| Box::new([OUTSIDE; PAGE]))[address % PAGE] = rank;
    }

    /// Whether it shows that the member at `address` does not lead to `variable`.
    fn separates(&self, address: usize, variable: usize) -> bool {
        self.rank(address) < self.rank(variable) && !(self.is_disordered && self.contains(variable))
    }
}

impl Heap {
    /// Whether the unbound `variable` is in `term`.
    pub fn occurs(&mut self, variable: usize, term: Cell) -> bool {
        if self.history.survey.top != 0 {
            self.update_survey();
            if let Some(occurs) = self.survey_for(variable, term) {
                return occurs;
            }
        }
        let (before, mut variables) = (self.history.walked, 0);
        let search = self.each_variable(term, |_, found| {
            variables += 1;
            if found == variable { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let is_walked_again = variables > 0 || self.history.doubts_marks();
        let (cost, survey) = (self.history.walked - before + variables, &mut self.history.survey);
        if search.is_continue() && is_walked_again && cost >= WORTH_A_SURVEY {
            survey.credit = survey.credit.saturating_sub(cost / 4);
            if survey.credit == 0 {
                survey.end();
                self.survey_for(variable, term);
            }
        }
        search.is_break()
    }

    /// Adds the inner parts of `term` to the survey, and says whether `variable` is in `term` if that shows.
    fn survey_for(&mut self, variable: usize, term: Cell) -> Option<bool> {
        let (mut parts, mut next, mut room): (SmallVec<[Cell; OUTER_CELLS + 1]>, _, _) =
            (smallvec![term], 0, OUTER_CELLS);
        let was_outside = !self.history.survey.contains(variable);
        while let Some(&part) = parts.get(next) {
            let (places, survey) = (self.places(part), &self.history.survey);
            next += 1;
            if !self.history.may_hold_variables(part)
                || part.is_struct() && survey.separates(part.payload(), variable)
            {
                continue;
            }
            if places.contains(&variable) {
                return Some(true);
            }
            if let Some(left) = room.checked_sub(places.len()) {
                room = left;
                parts.extend(
                    places
                        .filter(|&address| !survey.separates(address, variable))
                        .map(|address| self[address]),
                );
            } else {
                was_outside.then(|| self.add_to_survey(part, HIGHEST))?;
                if self.history.survey.contains(variable) {
                    return Some(true);
                }
            }
        }
        Some(false)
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
                self.add_to_survey(self[address], self.history.survey.rank(address));
            }
        }
    }

    /// Ranks each new cell after all that it leads to, but no higher than `ceiling`. The last argument comes
    /// first, so an element of a list ranks above the rest of it, and a header above its arguments.
    fn add_to_survey(&mut self, term: Cell, ceiling: Rank) {
        // The cells still to be entered, and those that are left again once all above them are done.
        let mut todo: Vec<(usize, bool)> = Vec::new();
        let open = |heap: &Heap, todo: &mut Vec<_>, term: Cell| {
            let is_known = term.is_struct() && heap.history.survey.contains(term.payload());
            let places = heap.places(term).take(if is_known { 1 } else { usize::MAX });
            todo.extend(places.map(|address| (address, false)));
        };
        open(self, &mut todo, term);
        while let Some((address, is_entered)) = todo.pop() {
            let survey = &mut self.history.survey;
            if is_entered {
                survey.last_rank = survey.last_rank.saturating_add(1);
                survey.set_rank(address, survey.last_rank.min(ceiling));
                survey.credit += u64::from(survey.last_rank % 2);
            } else if survey.contains(address) {
                survey.is_disordered |= survey.rank(address) > ceiling;
            } else {
                survey.set_rank(address, ENTERED);
                todo.push((address, true));
                open(self, &mut todo, self[address]);
            }
        }
        (self.history.survey.top, self.history.survey.trail_seen) = (self.top(), self.history.trail.len());
        self.history.boundary = self.top();
    }
}
