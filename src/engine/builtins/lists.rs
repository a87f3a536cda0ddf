//! Walking lists, and refusing those that no walk would finish.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Attempt, Context};
use crate::engine::store::Cell;

impl Context<'_> {
    pub(super) fn list_items(&mut self, list: Cell) -> Attempt<Vec<Cell>> {
        let (length, tail) = self.skip_list(list)?;
        if self.require(tail)? != Cell::NIL {
            return Err(self.type_error("list", list));
        }
        self.afford(length * 2 * size_of::<Cell>())?;
        let mut items = Vec::with_capacity(length);
        items.extend(self.elements(list).take(length));
        Ok(items)
    }

    /// Those that are there already. They never end if the list is cyclic.
    pub(super) fn elements(&self, list: Cell) -> impl Iterator<Item = Cell> {
        let cells = std::iter::successors(Some(self.heap.deref(list)), |cell| {
            cell.is_list().then(|| self.heap.value_at(cell.payload() + 1))
        });
        cells.take_while(|cell| cell.is_list()).map(|cell| self.heap.value_at(cell.payload()))
    }

    /// Passes up to `count` of the cells that are there already. Gives how many it could not pass, and
    /// what follows. Whole rounds of a cycle are left out, so any count takes linear time.
    pub(super) fn pass_cells(&mut self, mut count: usize, list: Cell) -> (usize, Cell) {
        let (mut passed, mut rest, mut checkpoint) = (0_usize, self.heap.deref(list), (0, Cell::NIL));
        while count > 0 && rest.is_list() {
            checkpoint = if passed.is_power_of_two() { (passed, rest) } else { checkpoint };
            (count, passed, rest) = (count - 1, passed + 1, self.heap.value_at(rest.payload() + 1));
            if rest.is_list() && rest.is_same(checkpoint.1) {
                count %= passed - checkpoint.0;
            }
        }
        self.charge(passed / 64);
        (count, rest)
    }

    /// As `pass_cells`, and makes sure that there is room for the missing cells if the list is open.
    pub(super) fn skip_cells(&mut self, count: Cell, list: Cell) -> Attempt<(usize, Cell)> {
        let count = self.natural(count)?;
        let (left, rest) = self.pass_cells(count, list);
        if rest.is_ref() && self.inspect(rest).is_ok() {
            self.afford(left.saturating_mul(3 * size_of::<Cell>()))?;
        } else if count == usize::MAX && left == 0 {
            return Err(self.error("representation_error", &["int64_t"], None));
        }
        // No list is this long, and the count must fit in a cell.
        Ok((left.min(usize::MAX >> 6), rest))
    }

    /// `length/2` for a given length, as far as it goes without stepping a stream: `rest` must still have
    /// `left` elements.
    pub(super) fn fit_length(&mut self, list: Cell, length: Cell, left: Cell, rest: Cell) -> Attempt<bool> {
        self.finite_list(list)?;
        let (mut missing, mut end) = self.skip_cells(length, list)?;
        if !end.is_ref() && !end.is_list() && end != Cell::NIL {
            return Err(self.type_error("list", list));
        }
        if end.is_ref() && self.inspect(end).is_ok() {
            let elements: SmallVec<[Cell; 8]> = (0..missing).map(|_| self.heap.new_variable()).collect();
            let elements = self.heap.list(&elements, Cell::NIL);
            if !self.unify(end, elements) {
                return Ok(false);
            }
            (missing, end) = (0, Cell::NIL);
        }
        Ok(self.unify(left, Cell::index(missing)) && self.unify(rest, end))
    }

    /// Accepts what may yet be a list, by its first cell alone.
    pub(super) fn list_start(&mut self, list: Cell) -> Attempt<()> {
        let list = self.heap.deref(list);
        if list.is_ref() || list.is_list() || list == Cell::NIL {
            Ok(())
        } else {
            Err(self.type_error("list", list))
        }
    }

    pub(super) fn finite_list(&mut self, list: Cell) -> Attempt<()> {
        if self.heap.cyclic && self.pass_cells(usize::MAX, list).1.is_list() {
            return Err(self.type_error("list", list));
        }
        Ok(())
    }

    /// Refuses a list whose known cells lead to something else than a list.
    pub(super) fn list_end(&mut self, list: Cell) -> Attempt<()> {
        let (_, end) = self.pass_cells(usize::MAX, list);
        self.list_start(end)
    }

    /// Refuses a term that contains itself by way of terms with the functors of `shapes` alone.
    pub(super) fn finite_nest(&mut self, root: Cell, shapes: Cell) -> Attempt<()> {
        if !self.heap.cyclic {
            return Ok(());
        }
        let shapes = self.list_items(shapes)?;
        let (mut on_path, mut todo) = (FxHashMap::default(), vec![(root, true)]);
        while let Some((term, entering)) = todo.pop() {
            if !shapes.iter().any(|&shape| self.heap.same_root(term, shape)) {
                continue;
            }
            match on_path.get(&term.payload()).filter(|_| entering) {
                Some(true) => return Err(self.type_error("acyclic_term", root)),
                Some(false) => continue,
                None => on_path.insert(term.payload(), entering),
            };
            if entering {
                todo.push((term, false));
                todo.extend(self.heap.arguments(term).map(|address| (self.heap.value_at(address), true)));
            }
        }
        Ok(())
    }
}
