//! Approximations fitted to one line. The view is kept up from the mgus alone, and looks only at the
//! start and the newest end of a stream, so the 10,000th approximation costs what the first does.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::Paint;
use super::results::equations;
use super::shorten::{ELLIPSIS, after_gap, shorten};
use crate::session::{Approximation, Printer};
use crate::syntax::Style;
use crate::term::{Symbol, Term};

/// The mgu starts in this column when there is room.
const MGU_COLUMN: usize = 46;
/// Values are kept at this depth, which is more than a line can show.
const STORED_DEPTH: usize = 64;
/// The most steps from the start of a stream that are shown before the gap.
const LEADING_STEPS: u32 = 3;

/// How much to show: steps before the gap, steps after it, other bound variables, and the depth of a value.
#[derive(Clone, Copy)]
struct Detail(u32, u32, usize, usize);

const DETAILS: [Detail; 8] = [
    Detail(3, 27, 60, STORED_DEPTH),
    Detail(3, 12, 16, 16),
    Detail(3, 7, 8, 8),
    Detail(3, 4, 6, 6),
    Detail(2, 3, 3, 4),
    Detail(1, 2, 1, 4),
    Detail(1, 1, 0, 4),
    Detail(1, 1, 0, 2),
];

/// Where a variable came from.
#[derive(Clone, Copy)]
struct Lineage {
    /// The variable in whose value it first appeared.
    parent: Option<u32>,
    /// The query variable that it is part of, and its ancestor `LEADING_STEPS` below that.
    root: u32,
    anchor: u32,
    steps: u32,
}

#[derive(Default)]
pub struct TermView {
    values: FxHashMap<u32, Term>,
    lineages: FxHashMap<u32, Lineage>,
    /// For each query variable: its part that was bound last.
    newest: BTreeMap<u32, u32>,
    /// Each binding's approximation and variable, and what was newest before, for backtracking.
    log: Vec<(u64, u32, Option<u32>)>,
    /// The variables that the latest approximation bound.
    fresh: Vec<u32>,
}

impl TermView {
    fn lineage(&self, variable: u32) -> Lineage {
        let of_root = Lineage { parent: None, root: variable, anchor: variable, steps: 0 };
        self.lineages.get(&variable).copied().unwrap_or(of_root)
    }

    pub fn add(&mut self, approximation: &Approximation) {
        while let Some((_, variable, earlier)) = self.log.pop_if(|entry| entry.0 > approximation.refines) {
            let root = self.lineage(variable).root;
            for inside in self.values.remove(&variable).iter().flat_map(Term::variables) {
                if self.lineage(inside).parent == Some(variable) {
                    self.lineages.remove(&inside);
                }
            }
            self.newest.remove(&root);
            self.newest.extend(earlier.map(|earlier| (root, earlier)));
        }
        self.fresh.clear();
        for (variable, value) in &approximation.mgu.equations {
            let (own, value) = (self.lineage(*variable), shorten(value, STORED_DEPTH));
            for inside in
                value.variables().filter(|&inside| !approximation.mgu.printer.names.is_of_query(inside))
            {
                let anchor = if own.steps < LEADING_STEPS { inside } else { own.anchor };
                let lineage =
                    Lineage { parent: Some(*variable), root: own.root, anchor, steps: own.steps + 1 };
                if inside != *variable && !self.values.contains_key(&inside) {
                    self.lineages.entry(inside).or_insert(lineage);
                }
            }
            self.values.insert(*variable, value);
            self.log.push((approximation.index, *variable, self.newest.insert(own.root, *variable)));
            self.fresh.push(*variable);
        }
    }

    /// The bindings, with the mgu of `latest` beside them, in `width` columns if that can be done, and
    /// with about `depth` steps of a stream at most.
    pub fn line(&self, latest: &Approximation, width: usize, depth: usize, paint: Paint) -> String {
        let printer = &latest.mgu.printer;
        let sides = |detail: Detail, paint: Paint| {
            let bindings: Vec<(u32, Term)> =
                self.newest.keys().map(|&root| (root, self.term(root, detail))).collect();
            let mgu =
                Vec::from_iter(self.fresh.iter().map(|own| (*own, shorten(&self.values[own], detail.3))));
            (written(&bindings, "=", printer, paint), written(&mgu, "↦", printer, Paint::PLAIN))
        };
        let columns = |detail| {
            let (bindings, mgu) = sides(detail, Paint::PLAIN);
            (bindings.width(), mgu.width())
        };
        let (whole, tightest) = (DETAILS[0], DETAILS[DETAILS.len() - 1]);
        let allowed = |detail: &Detail| (detail.0 + detail.1) as usize <= depth;
        let fits = |detail: &Detail| matches!(columns(*detail), (left, right) if left + 3 + right < width);
        // The whole term matters more than having its mgu on the same line.
        let is_whole = self.log.len() <= whole.1 as usize && allowed(&whole) && columns(whole).0 < width;
        let detail =
            if is_whole { whole } else { DETAILS.into_iter().filter(allowed).find(fits).unwrap_or(tightest) };
        let ((bindings, mgu), (left, right)) = (sides(detail, paint), columns(detail));
        let column = MGU_COLUMN.min(width.saturating_sub(right + 1));
        let (separator, gap) =
            if left + 3 + right < width { ("", column.saturating_sub(left).max(3)) } else { ("\n", column) };
        format!("{bindings}{separator}{:gap$}{}", "", paint.dim(&mgu))
    }

    /// The value of the query variable `root`: its first steps, a gap, and the steps down to its newest part.
    fn term(&self, root: u32, Detail(leading, trailing, mut others, depth): Detail) -> Term {
        let newest = self.newest[&root];
        let upwards =
            |from: u32| std::iter::successors(Some(from), |&variable| self.lineage(variable).parent);
        let has_gap = self.lineage(newest).steps > leading + trailing;
        let mut path: Vec<u32> =
            upwards(newest).take(if has_gap { trailing } else { leading + trailing + 1 } as usize).collect();
        let mut gap = None;
        if has_gap {
            let mut start = upwards(self.lineage(newest).anchor).skip((LEADING_STEPS - leading) as usize);
            gap = start.next().zip(path.last().copied());
            path.extend(start);
        }
        self.expand(root, &mut path, gap, &mut others, depth)
    }

    /// Recurses once for each member of `path` or unit of `others`, both of which are small.
    fn expand(
        &self,
        variable: u32,
        path: &mut Vec<u32>,
        gap: Option<(u32, u32)>,
        others: &mut usize,
        depth: usize,
    ) -> Term {
        if let Some((_, resumption)) = gap.filter(|gap| gap.0 == variable) {
            return after_gap(self.expand(resumption, path, None, others, depth));
        }
        let Some(value) = self.values.get(&variable) else { return Term::Var(variable) };
        match path.iter().position(|&step| step == variable) {
            Some(position) => drop(path.swap_remove(position)),
            None if *others > 0 => *others -= 1,
            None => return ELLIPSIS,
        }
        let expanded = shorten(value, depth).map_variables(|inside| match inside == variable {
            true => Term::Var(inside),
            false => self.expand(inside, path, gap, others, depth),
        });
        if self.fresh.contains(&variable) { Term::apply(Symbol::NEW_PART, [expanded]) } else { expanded }
    }
}

fn written(bindings: &[(u32, Term)], sign: &str, printer: &Printer, paint: Paint) -> String {
    let write = |term: &Term, style| printer.write(term, Style { highlight: paint.highlight(), ..style });
    equations(bindings, sign, printer, &write).unwrap_or_default()
}
