//! The answers of one call. Each is a row with a value for each of the call's variables.

use smallvec::SmallVec;

use super::index::{Index, hash};
use crate::engine::store::Cell;

pub struct Answers {
    width: u32,
    count: u32,
    cells: SmallVec<[Cell; 2]>,
}

impl Answers {
    pub fn new(width: usize) -> Answers {
        Answers { width: width as u32, count: 0, cells: SmallVec::new() }
    }

    pub fn count(&self) -> usize {
        self.count as usize
    }

    pub fn width(&self) -> usize {
        self.width as usize
    }

    #[inline]
    pub fn row(&self, number: usize) -> &[Cell] {
        &self.cells[number * self.width as usize..][..self.width as usize]
    }

    /// Leaves none.
    pub fn take(&mut self) -> Answers {
        std::mem::replace(self, Answers::new(self.width as usize))
    }

    fn push(&mut self, row: &[Cell]) {
        self.cells.extend_from_slice(row);
        self.count += 1;
    }

    pub fn bytes(&self) -> usize {
        if self.cells.spilled() { self.cells.capacity() * size_of::<Cell>() } else { 0 }
    }
}

/// What an incomplete table needs beside its answers. The *key* of a row is all of it but the values that
/// have modes. A better answer for a key is a new row, so that readers who are past the old one see it.
#[derive(Default)]
pub struct Growth {
    index: Index,
    /// As long as the last superseded row requires.
    is_superseded: Vec<bool>,
    pub superseded: usize,
}

impl Growth {
    #[inline]
    pub fn find(&self, answers: &Answers, key: &[Cell]) -> Option<usize> {
        self.index.find(hash(key), |number| answers.row(number).starts_with(key))
    }

    pub fn add(&mut self, answers: &mut Answers, row: &[Cell], key_width: usize, supersedes: Option<usize>) {
        self.index.insert(hash(&row[..key_width]), answers.count(), supersedes);
        if let Some(old) = supersedes {
            self.is_superseded.resize(answers.count(), false);
            self.is_superseded[old] = true;
            self.superseded += 1;
        }
        answers.push(row);
    }

    #[inline]
    pub fn stands(&self, number: usize) -> bool {
        self.is_superseded.get(number) != Some(&true)
    }

    /// Leaves just the answers that stand.
    pub fn finish(self, answers: &mut Answers) {
        if !self.is_superseded.is_empty() {
            let all = answers.take();
            (0..all.count())
                .filter(|&number| self.stands(number))
                .for_each(|number| answers.push(all.row(number)));
        }
        answers.cells.shrink_to_fit();
    }

    pub fn bytes(&self) -> usize {
        self.index.bytes() + self.is_superseded.len()
    }
}
