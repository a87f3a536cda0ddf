//! What a built-in may touch, and what may keep it from finishing.

use std::cmp::Ordering;

use crate::engine::agenda::Supply;
use crate::engine::budget::{Clock, Limits};
use crate::engine::code::{Code, Helper};
use crate::engine::store::{Cell, Heap};
use crate::engine::tables::Tables;
use crate::engine::vm::{Choices, Output, Stack, Undo, Vm, WorldChanges};
use crate::engine::world::World;
use crate::syntax::Dialect;
use crate::term::Symbol;

/// After any of the first three, the built-in runs again.
pub enum Interrupt {
    /// A goal may yet bind the variable at this address.
    Await(usize),
    /// No goal is about to bind it, but the built-in cannot do without.
    Lack(usize),
    /// The helper computes all that is needed, of which that variable is the first part.
    Help {
        helper: Helper,
        args: [Cell; 2],
        variable: usize,
    },
    Throw(Cell),
    /// No goal holds the variable at this address, so this instantiation error is due.
    Unbound(usize, Cell),
    /// Ends the query: no catch/3 can take it.
    Limit(Box<str>),
    /// The innermost trial has come to something that could not be taken back, and is given up.
    Barred,
    /// It has nothing to go on with yet. The machine lets its owner in, then runs it again.
    Pause,
    Halt(i32),
}

pub type Attempt<T> = Result<T, Interrupt>;

/// Ends the query, so that no `catch/3` takes what corecur lacks for a fault of the program's.
pub(super) fn unsupported(feature: &str) -> Interrupt {
    Interrupt::Limit(format!("corecur does not support {feature}").into())
}

pub struct Context<'m> {
    pub(super) heap: &'m mut Heap,
    pub(super) code: &'m mut Code,
    pub(super) clock: &'m mut Clock,
    pub(super) output: &'m mut Output,
    pub(super) choices: &'m mut Choices,
    pub(super) stack: &'m Stack,
    pub(super) tables: &'m mut Tables,
    pub(super) effects: &'m mut WorldChanges,
    pub(super) limits: &'m Limits,
    supply: &'m mut Supply,
    pub(super) has_streams: bool,
}

impl<'m> Context<'m> {
    #[inline(always)]
    pub fn new(vm: &'m mut Vm, supply: &'m mut Supply) -> Context<'m> {
        let has_streams = vm.has_streams;
        let Vm { heap, code, clock, output, choices, stack, tables, effects, limits, .. } = vm;
        Context { heap, code, clock, output, choices, stack, tables, effects, limits, supply, has_streams }
    }

    pub(super) fn charge(&mut self, steps: usize) {
        self.clock.charge(steps);
    }

    /// Refuses an allocation beyond the memory limit, and hastens the next housekeeping after a large one.
    pub(super) fn afford(&mut self, bytes: usize) -> Attempt<()> {
        if bytes > 4096 && bytes.saturating_add(self.heap.bytes()) > self.limits.memory_bytes {
            return Err(Interrupt::Limit(self.limits.out_of_memory().into()));
        }
        self.charge(bytes / 128);
        Ok(())
    }

    /// Every change to it must be `noted`.
    pub(super) fn world(&mut self) -> Attempt<&mut World> {
        if self.effects.world.is_none() {
            // A trial would swallow the limit, and the run would no longer be as the real one.
            self.effects.note(None::<fn(&mut World)>);
        }
        self.effects.world.as_deref_mut().ok_or_else(|| Interrupt::Limit("this run has no effects".into()))
    }

    /// The world has been changed, and `undo` would take that back.
    pub(super) fn noted(&mut self, undo: impl Undo) {
        // Only streams lead to trials and to work that is done again.
        self.effects.note(self.has_streams.then_some(undo));
    }

    /// For what is about to do something that a trial could not take back.
    pub(super) fn bar_trials(&self) -> Attempt<()> {
        if self.output.provisional.is_some() { Err(Interrupt::Barred) } else { Ok(()) }
    }

    pub(super) fn dialect(&self) -> &Dialect {
        self.effects.world.as_ref().map_or(&self.code.program.dialect, |world| &world.dialect)
    }

    pub(super) fn print_error(&mut self, text: &str) {
        self.output.print_error(text);
        self.charge(text.len() / 16);
    }

    #[inline(always)]
    pub(super) fn unify(&mut self, left: Cell, right: Cell) -> bool {
        self.heap.unify(left, right)
    }

    /// `error(kind(words..., culprit), _)`.
    pub(super) fn error(&mut self, kind: &str, words: &[&str], culprit: Option<Cell>) -> Interrupt {
        let args: Vec<Cell> = words.iter().map(|word| Cell::atom(Symbol::new(word))).chain(culprit).collect();
        self.raise(kind, &args)
    }

    pub(super) fn type_error(&mut self, expected: &str, culprit: Cell) -> Interrupt {
        self.error("type_error", &[expected], Some(culprit))
    }

    /// The value of `term`, which may be an unbound variable only if no goal is to bind it.
    #[inline]
    pub(super) fn inspect(&self, term: Cell) -> Attempt<Cell> {
        let term = self.heap.deref(term);
        if term.is_ref() && self.heap.is_lazy(term.payload()) {
            Err(Interrupt::Await(term.payload()))
        } else {
            Ok(term)
        }
    }

    /// The value of `term`. If it is unbound, the pending goals that hold it get a chance to bind it.
    #[inline]
    pub(super) fn require(&mut self, term: Cell) -> Attempt<Cell> {
        let term = self.inspect(term)?;
        if term.is_ref() { Err(self.lack(term.payload())) } else { Ok(term) }
    }

    #[cold]
    fn lack(&mut self, variable: usize) -> Interrupt {
        if self.has_streams && self.supply.may_come(self.heap, variable) {
            return Interrupt::Lack(variable);
        }
        let ball = [Cell::atom(Symbol::new("instantiation_error")), self.heap.new_variable()];
        Interrupt::Unbound(variable, self.heap.apply(Symbol::ERROR, &ball))
    }

    /// Succeeds once no part of `term` is still to be produced.
    pub fn force_all(&mut self, term: Cell) -> Attempt<()> {
        let lazy = self.has_streams.then(|| self.heap.find_variable(term, Heap::is_lazy)).flatten();
        lazy.map_or(Ok(()), |variable| {
            Err(Interrupt::Help { helper: Helper::ForceAll, args: [term; 2], variable })
        })
    }

    /// The standard order, once the terms have been computed up to their first difference.
    pub(super) fn compare_terms(&mut self, left: Cell, right: Cell) -> Attempt<Ordering> {
        let mut walked = self.heap.history.walked + 1;
        let difference = match left.is_compound() && right.is_compound() {
            true => self.heap.counted_difference(left, right, &mut walked),
            false => Some((left, right)).filter(|_| !self.heap.same_root(left, right)),
        };
        self.heap.history.walked = walked;
        let Some((one, other)) = difference else { return Ok(Ordering::Equal) };
        match self.inspect(one).and(self.inspect(other)) {
            Err(Interrupt::Await(variable)) if !self.heap.cyclic => {
                Err(Interrupt::Help { helper: Helper::Agree, args: [left, right], variable })
            }
            inspected => inspected.map(|_| self.heap.compare_roots(one, other)),
        }
    }

    /// The variables of `term` as a list: all of them, or only those that a pending goal is to bind.
    pub(super) fn variable_list(&mut self, term: Cell, only_lazy: bool) -> Cell {
        if only_lazy && !self.has_streams {
            return Cell::NIL;
        }
        let mut variables = self.heap.variables(term);
        variables.retain(|variable| !only_lazy || self.heap.is_lazy(variable.payload()));
        self.heap.list(&variables, Cell::NIL)
    }

    /// The number of list cells that `list` starts with, and what follows them. That is itself a list
    /// cell if the list is cyclic.
    pub(super) fn skip_list(&mut self, list: Cell) -> Attempt<(usize, Cell)> {
        let (mut length, mut rest, mut checkpoint) = (0_usize, self.heap.deref(list), Cell::NIL);
        while rest.is_list() && !rest.is_same(checkpoint) {
            checkpoint = if length.is_power_of_two() { rest } else { checkpoint };
            (length, rest) = (length + 1, self.heap.value_at(rest.payload() + 1));
        }
        self.charge(length / 64);
        match self.inspect(rest) {
            Err(Interrupt::Await(variable)) => {
                Err(Interrupt::Help { helper: Helper::ForceSpine, args: [rest; 2], variable })
            }
            _ => Ok((length, rest)),
        }
    }

    /// Whether any of the list of `terms` is a stream that is being produced.
    pub(super) fn is_any_open(&self, terms: Cell) -> bool {
        self.has_streams && self.heap.links(terms).any(|term| self.heap.is_open(term))
    }
}
