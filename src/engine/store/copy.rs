//! Copies of terms that live off the heap, and so survive backtracking.

use rustc_hash::FxHashMap;

use super::{Cell, Heap, Sharing, tag};

/// Terms laid out as if they began just after the heap's constants, which they may point into.
#[derive(Default)]
pub struct Stored {
    cells: Vec<Cell>,
    /// Where each term's first cell is.
    roots: Vec<usize>,
}

impl Stored {
    pub fn words(&self) -> usize {
        self.cells.len() + self.roots.len()
    }
}

impl Heap {
    /// Adds a copy of `term`, with new variables, to `stored`.
    pub fn store(&self, term: Cell, stored: &mut Stored) {
        let Stored { cells, roots } = stored;
        let mut variables: FxHashMap<usize, usize> = FxHashMap::default();
        let mut copies: Sharing<usize, usize> = self.sharing();
        let mut next = cells.len();
        roots.push(next);
        cells.push(term);
        // From `next` on, cells still point into the heap.
        while let Some(&cell) = cells.get(next) {
            let (cell, here, end) =
                (self.deref(cell), next + self.constants_end, cells.len() + self.constants_end);
            cells[next] = match cell.tag() {
                tag::BLOB => {
                    next += 1 + cell.blob().1;
                    continue;
                }
                tag::REF => match *variables.entry(cell.payload()).or_insert(here) {
                    first if first == here => Cell::VAR,
                    first => Cell::reference(first),
                },
                _ if !cell.is_pointer() || cell.payload() < self.constants_end => cell,
                _ => cell.pointing_at(copies.recall(cell.payload()).unwrap_or_else(|| {
                    copies.note(cell.payload(), end);
                    if cell.is_compound() {
                        cells.extend(
                            (cell.payload()..self.arguments(cell).end).map(|address| self.load(address)),
                        );
                    } else {
                        cells.extend_from_slice(&self.cells[cell.payload()..][..=self.blob(cell).1.len()]);
                    }
                    end
                })),
            };
            next += 1;
        }
    }

    /// Puts the stored terms on the heap.
    pub fn restore(&mut self, stored: &Stored) -> Vec<Cell> {
        let (start, constants_end) = (self.top(), self.constants_end);
        let mut raw_words = 0;
        self.cells.extend(stored.cells.iter().map(|&cell| {
            if raw_words > 0 {
                raw_words -= 1;
            } else if cell.tag() == tag::BLOB {
                raw_words = cell.blob().1;
            } else if cell.is_pointer() && cell.payload() >= constants_end {
                return cell.pointing_at(cell.payload() - constants_end + start);
            }
            cell
        }));
        stored.roots.iter().map(|root| self.load(start + root)).collect()
    }

    pub fn copy(&mut self, term: Cell) -> Cell {
        let mut stored = Stored::default();
        self.store(term, &mut stored);
        self.restore(&stored)[0]
    }
}
