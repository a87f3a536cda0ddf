//! The built-ins on the tables of tabled predicates. The pack `tabling` shows how they fit together.

mod deadline;
mod refusals;

use std::cmp::Ordering;
use std::sync::LazyLock;

use super::{Attempt, Context, Interrupt};
use crate::engine::store::{Cell, Heap, Packed, Register, Root};
use crate::engine::tables::{PassEnd, Row, Status, TableId};
use crate::program::builtin::Table;
use crate::term::{Functor, Symbol};

const CAVEATS: Register<Option<u64>> = Register::at(Root::Caveats);
const SNAPSHOT: Register<Cell> = Register::at(Root::Snapshot);

/// The atoms that the pack branches on, and the modes that need no help from it.
#[derive(Clone, Copy)]
enum Word {
    Answered,
    Complete,
    Incomplete,
    Due,
    Lazy,
    Min,
    Max,
}

impl Word {
    fn cell(self) -> Cell {
        static WORDS: LazyLock<[Symbol; 7]> = LazyLock::new(|| {
            ["answered", "complete", "incomplete", "due", "lazy", "min", "max"].map(Symbol::new)
        });
        Cell::atom(WORDS[self as usize])
    }
}

/// How a call goes on, and with what. `None` if it fails.
type Going = Option<(Word, Cell)>;

impl Context<'_> {
    pub(super) fn table(&mut self, builtin: Table, args: &[Cell]) -> Attempt<bool> {
        self.tables.enter(self.heap, self.code);
        self.check_deadline()?;
        let succeeds = match builtin {
            Table::Find => self.find_table(args[0], args[1]).map(|going| self.go(going, args[2], args[3]))?,
            Table::End => self.end_pass(args[0]).map(|going| self.go(going, args[1], args[2]))?,
            Table::Answer => {
                let (table, number) = (args[0].payload(), args[1].payload());
                let (answer, left) = (self.answer(table, number), self.tables.count(table) - number - 1);
                self.unify(args[2], answer) && self.unify(args[3], left.pack())
            }
            Table::Read => self.read_table(args[0], args[1], args[2])?,
            Table::Begin => self.begin_pass(args[0], args[1]),
            Table::Offer => {
                self.tables.derive() && (self.has_streams || self.add_answer(args[0], args[1])?.is_some())
            }
            Table::Add => {
                self.add_answer(args[0], args[1])?.is_some_and(|rival| self.split_rivals(rival, args))
            }
            Table::Replace => self.replace_answer(args[0], args[1]).map(|()| true)?,
            Table::Awaited => self.awaited_parts(args[0], args[1]).map(|parts| self.unify(args[2], parts))?,
            Table::Abolish => self.abolish_tables().map(|()| true)?,
        };
        if succeeds {
            let work = self.tables.leave(self.heap);
            self.charge(work / 4);
            self.heap.history.walked += 32 * work as u64;
        }
        Ok(succeeds)
    }

    fn go(&mut self, going: Going, state: Cell, handle: Cell) -> bool {
        going.is_some_and(|(word, with)| self.unify(state, word.cell()) && self.unify(handle, with))
    }

    /// The clauses run on a copy of `call`, so whatever waits on its variables only ever sees answers.
    fn find_table(&mut self, call: Cell, variables: Cell) -> Attempt<Going> {
        if self.effects.world.as_mut().is_some_and(|world| self.tables.notices_change(&mut world.database)) {
            self.tables.forget_incremental(self.is_reading_table()).map_err(|functor| {
                let table = format!("the incremental table of {functor}");
                Interrupt::Limit(format!("the database has changed while {table} is being computed").into())
            })?;
        }
        let (heap, mut row) = (&*self.heap, Row::new());
        heap.arguments(call).for_each(|address| row.push(heap.load(address)));
        self.tables.take(heap, &mut row);
        row.extend(heap.functor(call).map(Cell::header));
        if self.tables.variables().iter().any(|variable| heap.awaited(variable.payload()).is_some()) {
            return Ok(Some((Word::Lazy, call)));
        }
        let bundle = bundle(self.heap, self.tables.variables());
        self.unify(variables, bundle);
        let table = self.tables.find(row);
        self.open_table(table, bundle)
    }

    fn open_table(&mut self, table: TableId, variables: Cell) -> Attempt<Going> {
        Ok(match self.tables.status(table) {
            Status::Void => {
                self.tables.evaluate(table, self.output.writes());
                if self.tables.variables().iter().any(|variable| self.heap.has_delays(variable.payload())) {
                    self.set_deadline(deadline::UNCONSTRAINED);
                } else if self.code.is_fair && self.tables.width(table) > 0 {
                    self.set_deadline(deadline::UNDER_FAIR_SEARCH);
                }
                Some((Word::Due, Cell::NIL))
            }
            Status::Incomplete(place) => {
                self.check_stratified()?;
                let reader =
                    self.tables.start_reading(place as usize).map_err(|offence| self.offended(offence))?;
                Some((Word::Incomplete, reader.pack()))
            }
            Status::Complete(caveats) => {
                if caveats & !self.caveats() != 0 {
                    let with_these = |bits| (Option::<u64>::unpack(bits).unwrap_or(0) | caveats).pack();
                    self.choices.change_from(self.heap, 0, CAVEATS.address(), with_these);
                }
                match self.tables.count(table) {
                    0 => None,
                    1 => {
                        let answer = self.answer(table, 0);
                        self.unify(variables, answer).then_some((Word::Answered, Cell::NIL))
                    }
                    _ => Some((Word::Complete, table.pack())),
                }
            }
        })
    }

    fn caveats(&self) -> u64 {
        CAVEATS.get(self.heap).unwrap_or(0)
    }

    #[inline]
    fn answer(&mut self, table: TableId, number: usize) -> Cell {
        let mut values = Row::new();
        self.tables.give_answer(self.heap, table, number, &mut values);
        bundle(self.heap, &values)
    }

    fn read_table(&mut self, reader: Cell, previous: Cell, answer: Cell) -> Attempt<bool> {
        self.tables.recall(self.heap, previous);
        let next = self.tables.read(Packed::unpack(reader)).map_err(|offence| self.offended(offence))?;
        Ok(next
            .map(|(table, number)| self.answer(table, number))
            .is_some_and(|next| self.unify(answer, next)))
    }

    fn begin_pass(&mut self, call: Cell, variables: Cell) -> bool {
        self.tables.begin_pass(self.choices.height());
        // A call that repeats one outside the pass is no loop, as the table ends it.
        SNAPSHOT.set(self.heap, Cell::NIL);
        let instance = self.tables.give_call(self.heap, self.tables.running());
        let bundle = bundle(self.heap, self.tables.variables());
        self.unify(call, instance) && self.unify(variables, bundle)
    }

    fn end_pass(&mut self, variables: Cell) -> Attempt<Going> {
        let table = match self.tables.end_pass().map_err(|offence| self.offended(offence))? {
            PassEnd::Again => return Ok(Some((Word::Due, Cell::NIL))),
            PassEnd::Depends(table) => table,
            PassEnd::Done => {
                // If this work is taken back, it must be done again: it wrote, or may have seen a passing world.
                let has_written = self.tables.writes_at_start() != self.output.writes();
                let is_revocable = self.has_streams
                    && (has_written || self.tables.has_revocable() || self.code.program.may_act());
                if is_revocable {
                    let revoke = self.tables.revocation();
                    self.noted(move |_| revoke());
                }
                self.tables.complete(self.caveats())
            }
        };
        self.open_table(table, variables)
    }

    /// Turns the values of an answer of the running table into a row.
    #[inline]
    fn answer_row(&mut self, row: &mut Row) -> Attempt<()> {
        let heap = &*self.heap;
        self.tables.take(heap, row);
        if self.tables.variables().iter().any(|variable| heap.is_lazy(variable.payload())) {
            return Err(self.unstorable("a part that a pending goal is still to compute"));
        }
        if self.tables.variables().iter().any(|variable| heap.has_delays(variable.payload())) {
            return Err(self.unstorable("a variable with delayed goals or constraints"));
        }
        Ok(())
    }

    /// The values in `bundle`, an answer of the running table.
    #[inline]
    fn unbundle(&self, bundle: Cell, values: &mut Row) {
        match self.tables.width(self.tables.running()) {
            1 => values.push(bundle),
            _ => self.heap.arguments(bundle).for_each(|address| values.push(self.heap.load(address))),
        }
    }

    /// Returns the number of the answer with the same key, if the pack has to merge the two.
    #[inline]
    fn add_answer(&mut self, values: Cell, modes: Cell) -> Attempt<Option<usize>> {
        let mut row = Row::new();
        self.unbundle(values, &mut row);
        self.answer_row(&mut row)?;
        let key_width = row.len() - self.elements(modes).count();
        let mut supersedes = None;
        if let Some((number, known)) = self.tables.answer_with(&row[..key_width]) {
            let order = match (&row[key_width..], &known[key_width..]) {
                ([], _) => return Ok(None),
                ([new], [old]) if new.is_int() && old.is_int() => new.int().cmp(&old.int()),
                _ => return Ok(Some(number)),
            };
            let better = match self.heap.value_at(modes.payload()) {
                mode if mode == Word::Min.cell() => Ordering::Less,
                mode if mode == Word::Max.cell() => Ordering::Greater,
                _ => return Ok(Some(number)),
            };
            if order != better {
                return Ok(None);
            }
            supersedes = Some(number);
            self.watch_replacements();
        }
        if self.tables.add(&row, key_width, supersedes) {
            let needless = self.tables.height_of_pass()..self.choices.height();
            needless.rev().for_each(|newest| self.choices.disarm(self.heap, newest));
        }
        Ok(None)
    }

    /// For `'$table_add'(Values, Modes, Old, New)`. The old values may share variables with the key.
    fn split_rivals(&mut self, rival: usize, args: &[Cell]) -> bool {
        let (mut new, mut old) = (Row::new(), Row::new());
        self.unbundle(args[0], &mut new);
        self.tables.give_answer(self.heap, self.tables.running(), rival, &mut old);
        let key_width = new.len() - self.elements(args[1]).count();
        let ((key, new), (old_key, old)) = (new.split_at(key_width), old.split_at(key_width));
        let lists = [old, new].map(|part| self.heap.list(part, Cell::NIL));
        key.iter()
            .zip(old_key)
            .chain(args[2..].iter().zip(&lists))
            .all(|(&one, &other)| self.unify(one, other))
    }

    /// Gives the key of `values` the list of values `kept`.
    fn replace_answer(&mut self, values: Cell, kept: Cell) -> Attempt<()> {
        let mut row = Row::new();
        self.unbundle(values, &mut row);
        let key_width = row.len() - self.elements(kept).count();
        row.truncate(key_width);
        row.extend(self.elements(kept));
        self.answer_row(&mut row)?;
        let known = self.tables.answer_with(&row[..key_width]);
        if known.is_none_or(|known| known.1 != &row[..]) {
            self.tables.add(&row, key_width, known.map(|known| known.0));
            self.watch_replacements();
        }
        Ok(())
    }

    fn abolish_tables(&mut self) -> Attempt<()> {
        self.bar_trials()?;
        if self.tables.is_evaluating() {
            let functor = self.tables.running_functor();
            return Err(Interrupt::Limit(format!("the table of {functor} is still being computed").into()));
        }
        self.tables.abolish(self.is_reading_table());
        Ok(())
    }

    fn is_reading_table(&self) -> bool {
        let reading = self.code.named(Functor::named("$table_answers", 3));
        self.choices.above(0).iter().any(|choice| self.code.procedure_at(choice.resume) == reading)
    }
}

/// One term for the variables of a call, or for their values.
#[inline]
fn bundle(heap: &mut Heap, parts: &[Cell]) -> Cell {
    if let [only] = *parts { only } else { heap.apply(Symbol::CURLY, parts) }
}
