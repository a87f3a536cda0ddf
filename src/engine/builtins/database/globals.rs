//! Global variables. The world has the values that outlast backtracking, and the heap those in use.

use crate::engine::builtins::{Attempt, Context, unsupported};
use crate::engine::store::{Cell, Heap, Packed, Register, Root, record};
use crate::engine::world::database::Generation;
use crate::term::Symbol;

/// A list of [`Variable`]s.
const GLOBALS: Register<Cell> = Register::at(Root::Globals);
/// Likewise, for copies of the world's values that are too large to make again after each backtrack.
const LARGE_GLOBALS: Register<Cell> = Register::at(Root::LargeGlobals);
const LARGE_BYTES: usize = 1024;

record! {
    Variable {
        name: Cell,
        /// That of the world's value when this one was set. A later one there replaces it.
        generation / set_generation => keep_generation: u64,
        value / set_value: Cell,
        /// It is a copy of the world's value, so changing it in place changes that too.
        is_kept / set_kept: bool,
    }
}

impl Context<'_> {
    fn variables(&self) -> impl Iterator<Item = Variable> {
        self.heap.links(GLOBALS.get(self.heap)).map(Variable::unpack)
    }

    fn generation_of(&self, name: Cell) -> Generation {
        let global = self.effects.world.as_ref().and_then(|world| world.database.global(name.symbol()));
        global.map_or(0, |global| global.generation)
    }

    fn use_value(&mut self, name: Cell, value: Cell, is_kept: bool) {
        let generation = self.generation_of(name);
        let known = self.variables().find(|variable| variable.name(self.heap) == name);
        if let Some(variable) = known {
            variable.set_generation(self.heap, generation);
            variable.set_value(self.heap, value);
            return variable.set_kept(self.heap, is_kept);
        }
        let variable = Variable::new(self.heap, name, generation, value, is_kept);
        let globals = self.heap.link(variable.pack(), GLOBALS.get(self.heap));
        GLOBALS.set(self.heap, globals);
    }

    /// `b_setval/2`.
    pub(in crate::engine::builtins) fn set_global(&mut self, name: Cell, value: Cell) -> Attempt<()> {
        let name = self.atom(name)?;
        self.use_value(name, value, false);
        Ok(())
    }

    pub(in crate::engine::builtins) fn global(&mut self, name: Cell) -> Attempt<Option<Cell>> {
        let name = self.atom(name)?;
        let (generation, heap) = (self.generation_of(name), &*self.heap);
        let is_current =
            |variable: &Variable| variable.name(heap) == name && variable.generation(heap) == generation;
        let current = self.variables().find(is_current);
        if let Some(variable) = current {
            // Backtracking changes the value of b_setval/2 without a sign.
            if !variable.is_kept(heap) {
                self.effects.stir();
            }
            return Ok(Some(variable.value(heap)));
        }
        let large = heap.links(LARGE_GLOBALS.get(heap)).map(Variable::unpack).find(is_current);
        if let Some(value) = large.map(|variable| variable.value(heap)) {
            self.use_value(name, value, true);
            return Ok(Some(value));
        }
        self.world()?;
        let Some(global) = self.effects.world.as_ref().and_then(|world| world.database.global(name.symbol()))
        else {
            return Ok(None);
        };
        let ([value], bytes) = (self.heap.thaw(&global.value), global.value.bytes());
        self.charge(bytes / 256);
        // Streams tell what belongs to a trial or a scope by its address.
        if bytes >= LARGE_BYTES.max(self.choices.bytes()) && !self.has_streams {
            self.outlast_backtracking(name, generation, value);
        }
        self.use_value(name, value, true);
        Ok(Some(value))
    }

    fn outlast_backtracking(&mut self, name: Cell, generation: Generation, value: Cell) {
        let heap = &mut *self.heap;
        let is_other = |&variable: &Cell| Variable::unpack(variable).name(heap) != name;
        let mut large: Vec<Cell> = heap.links(LARGE_GLOBALS.get(heap)).filter(is_other).collect();
        large.push(Variable::new(heap, name, generation, value, true).pack());
        let large = heap.linked(large.into_iter());
        heap.overwrite(LARGE_GLOBALS.address(), large);
        self.choices.keep_with(heap, LARGE_GLOBALS.address());
    }

    /// `nb_setval/2`, or `nb_delete/1` with no value.
    pub(super) fn keep_global(&mut self, name: Cell, value: Option<Cell>) -> Attempt<()> {
        let name = self.atom(name)?.symbol();
        let delayed = value.and_then(|value| self.heap.find_variable(value, Heap::has_delays));
        if delayed.is_some() {
            return Err(unsupported(
                "delayed goals or constraints in a global variable; b_setval/2 keeps them",
            ));
        }
        let value = value.map(|value| self.frozen(&[value])).transpose()?;
        let earlier = self.world()?.database.set_global(name, value);
        self.noted(move |world| drop(world.database.restore_global(name, earlier)));
        Ok(())
    }

    /// `term` has been changed for good at `address`, and may be a part of a global variable's value.
    pub(in crate::engine::builtins) fn keep_global_that_holds(
        &mut self,
        term: Cell,
        address: usize,
    ) -> Attempt<()> {
        let heap = &*self.heap;
        let holds = |variable: &Variable| {
            variable.is_kept(heap)
                && variable.generation(heap) == self.generation_of(variable.name(heap))
                && heap.contains(variable.value(heap), term, Cell::NIL)
        };
        let Some(variable) = self.variables().find(holds) else { return Ok(()) };
        let (name, value) = (variable.name(heap), variable.value(heap));
        let (position, new) = (address - heap.arguments(term).start, heap.value_at(address));
        // An array is not copied for each element. Without streams, no change is ever taken back.
        if value.is_same(term)
            && !self.has_streams
            && let Some(kept) =
                self.effects.world.as_mut().and_then(|own| own.database.global_value_mut(name.symbol()))
            && kept.replace_constant(position, heap, new)
        {
            self.noted(|_| {});
            return Ok(());
        }
        self.keep_global(name, Some(value))?;
        // Backtracking keeps the change, so it must not make this copy look stale.
        let generation = self.generation_of(name);
        variable.keep_generation(self.heap, generation);
        Ok(())
    }

    pub(super) fn global_names(&mut self) -> Attempt<Cell> {
        let mut names: Vec<Symbol> = self.world()?.database.global_names().collect();
        names.extend(self.variables().map(|variable| variable.name(self.heap).symbol()));
        names.sort_by_key(|name| name.name());
        names.dedup();
        Ok(self.heap.list(&names.into_iter().map(Cell::atom).collect::<Vec<_>>(), Cell::NIL))
    }
}
