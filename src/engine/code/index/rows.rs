//! The index of a table of facts that is not compiled: a hash table for each set of columns that calls supply.
//! It holds only the numbers of rows, in about 9 bytes for each.

use std::hash::Hasher;
use std::sync::Arc;

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::{LIST_KEY, columns, key_in_head, key_of, part_at};
use crate::engine::code::Path;
use crate::engine::store::{Cell, Packed, View};
use crate::program::Clause;

/// Further ways of calling make do with a table for some of their columns.
const MOST_TABLES: usize = 16;
const NO_ROW: u32 = u32::MAX;

/// The columns that a call supplies, by number, each with its key.
type Supplied = SmallVec<[(usize, Cell); 8]>;

#[derive(Clone)]
struct Table {
    /// A bit for each of its columns.
    columns: u32,
    /// The first row of each bucket, and for each row the next one of its bucket.
    first: Box<[u32]>,
    next: Box<[u32]>,
}

impl Table {
    fn bucket(&self, keys: impl Iterator<Item = Cell>) -> usize {
        let mut hasher = FxHasher::default();
        keys.for_each(|key| hasher.write_u64(key.0));
        hasher.finish() as usize & (self.first.len() - 1)
    }
}

#[derive(Clone)]
pub struct Rows {
    columns: SmallVec<[Path; 8]>,
    tables: Vec<Table>,
}

/// A row that fits a call, and the table that it was found in. Without one, all rows are read in turn.
#[derive(Clone, Copy)]
pub struct RowCursor {
    table: Option<usize>,
    pub row: usize,
}

impl Packed for RowCursor {
    fn pack(self) -> Cell {
        (self.table.map_or(0, |table| table as u64 + 1) << 32 | self.row as u64).pack()
    }

    fn unpack(cell: Cell) -> RowCursor {
        let bits = u64::unpack(cell);
        RowCursor { table: ((bits >> 32) as usize).checked_sub(1), row: bits as u32 as usize }
    }
}

impl Rows {
    pub fn new(clauses: &[Arc<Clause>]) -> Rows {
        Rows { columns: columns(clauses), tables: Vec::new() }
    }

    /// The first row that may fit `args`, unless that is `known`, and the second.
    pub fn find(
        &mut self,
        clauses: &[Arc<Clause>],
        view: View<'_>,
        args: &[Cell],
        known: Option<RowCursor>,
    ) -> Option<(RowCursor, Option<RowCursor>)> {
        let supplied = self.supplied(view, args);
        let first = match known {
            Some(known) => known,
            None => {
                let table = self.table_for(clauses, &supplied);
                let row = table.map_or(0, |number| {
                    let table = &self.tables[number];
                    let own = supplied.iter().filter(|(column, _)| table.columns >> column & 1 == 1);
                    table.first[table.bucket(own.map(|&(_, key)| key))] as usize
                });
                self.fitting(clauses, &supplied, RowCursor { table, row })?
            }
        };
        Some((first, self.fitting(clauses, &supplied, self.after(first))))
    }

    fn supplied(&self, view: View<'_>, args: &[Cell]) -> Supplied {
        let mut supplied = Supplied::new();
        for (number, column) in self.columns.iter().enumerate() {
            let part = part_at(view, view.deref(args[column[0] as usize]), &column[1..]);
            if !part.is_ref() {
                supplied.push((number, if part.is_list() { LIST_KEY } else { key_of(view, part) }));
            }
        }
        supplied
    }

    fn after(&self, cursor: RowCursor) -> RowCursor {
        let row = cursor.table.map_or(cursor.row + 1, |table| self.tables[table].next[cursor.row] as usize);
        RowCursor { row, ..cursor }
    }

    /// The first from `cursor` on whose keys are those `supplied`.
    fn fitting(
        &self,
        clauses: &[Arc<Clause>],
        supplied: &Supplied,
        mut cursor: RowCursor,
    ) -> Option<RowCursor> {
        loop {
            let head = &clauses.get(cursor.row)?.head;
            if supplied.iter().all(|&(column, key)| key_in_head(head, &self.columns[column]) == key) {
                return Some(cursor);
            }
            cursor = self.after(cursor);
        }
    }

    fn table_for(&mut self, clauses: &[Arc<Clause>], supplied: &Supplied) -> Option<usize> {
        let columns: u32 = supplied.iter().map(|(column, _)| 1 << column).sum();
        let usable = (0..self.tables.len()).filter(|&number| self.tables[number].columns & !columns == 0);
        let best = usable.max_by_key(|&number| self.tables[number].columns.count_ones());
        if best.map_or(0, |best| self.tables[best].columns) == columns || self.tables.len() == MOST_TABLES {
            return best;
        }
        let [first, next] =
            [clauses.len().next_power_of_two(), clauses.len()].map(|size| vec![NO_ROW; size].into());
        let mut table = Table { columns, first, next };
        for (row, clause) in clauses.iter().enumerate().rev() {
            let keys = supplied.iter().map(|&(column, _)| key_in_head(&clause.head, &self.columns[column]));
            let bucket = table.bucket(keys);
            table.next[row] = std::mem::replace(&mut table.first[bucket], row as u32);
        }
        self.tables.push(table);
        Some(self.tables.len() - 1)
    }
}
