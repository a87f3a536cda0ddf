//! The built-ins on attributed variables, and on terms that are changed in place.

use super::{Attempt, Context, Interrupt, unsupported};
use crate::engine::agenda::delays;
use crate::engine::store::Cell;
use crate::program::builtin::Attribute;
use crate::term::Symbol;

impl Context<'_> {
    pub(super) fn attribute(&mut self, builtin: Attribute, args: &[Cell]) -> Attempt<bool> {
        let variable = args[0].is_ref().then_some(args[0].payload());
        let (result, value) = match builtin {
            Attribute::Put => {
                let variable = variable.ok_or_else(|| self.raise("uninstantiation_error", &args[..1]))?;
                let name = self.atom(args[1])?;
                self.heap.set_delay(variable, name, Some(args[2]));
                return Ok(true);
            }
            Attribute::Get => {
                let name = self.atom(args[1])?;
                let delay = variable.and_then(|own| self.heap.delays_of(own).find(|delay| delay.0 == name));
                let Some((_, value)) = delay else { return Ok(false) };
                (args[2], value)
            }
            Attribute::Delete => {
                let name = self.atom(args[1])?;
                variable.into_iter().for_each(|variable| self.heap.set_delay(variable, name, None));
                return Ok(true);
            }
            Attribute::IsAttributed => {
                return Ok(variable.is_some_and(|variable| self.heap.has_delays(variable)));
            }
            Attribute::AttributedIn => {
                let variables = self.heap.delayed_in(args[0]);
                (args[1], self.heap.list(&variables, Cell::NIL))
            }
            Attribute::Describe => {
                let variables = self.heap.delayed_in(args[0]);
                let (calls, goals) = delays::describe(self.heap, self.code, &variables);
                return Ok(self.unify(args[1], calls) && self.unify(args[2], goals));
            }
            Attribute::CopyPlain => {
                self.force_all(args[0])?;
                let frozen = self.heap.freeze(&args[..1]);
                (args[1], self.heap.thaw::<1>(&frozen)[0])
            }
            Attribute::Unifier => {
                let Some(bindings) = self.heap.unifier(args[0], args[1]) else { return Ok(false) };
                let equation =
                    |&(variable, value): &(Cell, Cell)| self.heap.apply(Symbol::UNIFY, &[variable, value]);
                let equations: Vec<Cell> = bindings.iter().rev().map(equation).collect();
                (args[2], self.heap.list(&equations, Cell::NIL))
            }
            Attribute::SetArgument => return self.set_argument(args[0], args[1], args[2]),
            Attribute::KeepArgument => return self.keep_argument(args[0], args[1], args[2]),
            Attribute::SetGlobal => return self.set_global(args[0], args[1]).map(|()| true),
            Attribute::Global => match self.global(args[0])? {
                Some(value) => (args[1], value),
                None => return Ok(false),
            },
        };
        Ok(self.unify(result, value))
    }

    /// The compound `term`, and the address of its argument `number` if it has one.
    fn changeable(&mut self, number: Cell, term: Cell) -> Attempt<(Cell, Option<usize>)> {
        self.effects.stir();
        let (number, term) = (self.natural(number)?, self.compound(term)?);
        if self.heap.is_constant(term) {
            return Err(Interrupt::Limit("a program that changes its terms must name this predicate".into()));
        }
        Ok((term, number.checked_sub(1).and_then(|position| self.heap.arguments(term).nth(position))))
    }

    fn set_argument(&mut self, number: Cell, term: Cell, value: Cell) -> Attempt<bool> {
        let (term, Some(address)) = self.changeable(number, term)? else { return Ok(false) };
        if self.heap[address].is_unbound() {
            // The argument is the variable's own place, which other terms refer to.
            return Ok(self.unify(Cell::reference(address), value));
        }
        if value.is_compound() && self.heap.contains(value, term, self.heap.value_at(address)) {
            return Err(unsupported("making a term cyclic by changing it in place"));
        }
        let value = self.heap.prepare_argument(term, address, value);
        self.heap.set(address, value);
        Ok(true)
    }

    fn keep_argument(&mut self, number: Cell, term: Cell, value: Cell) -> Attempt<bool> {
        let (term, Some(address)) = self.changeable(number, term)? else { return Ok(false) };
        self.force_all(value)?;
        // What was made before a trial began is still there after it.
        let newer = self.choices.newer_than(address);
        if self.output.provisional.is_some() && newer.iter().any(|choice| choice.ends_trial()) {
            return Err(Interrupt::Barred);
        }
        let since = newer.first().map_or(self.heap.trail_top(), |choice| choice.trail_top);
        let (before, value) =
            (self.heap.top(), if value.is_immediate() { value } else { self.heap.duplicate(value) });
        self.charge((self.heap.top() - before) / 16);
        let value = self.heap.prepare_argument(term, address, value);
        if !value.is_immediate() {
            self.choices.keep_with(self.heap, address);
        }
        self.heap.overwrite_since(address, value, since);
        self.keep_global_that_holds(term, address).map(|()| true)
    }
}
