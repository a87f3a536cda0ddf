//! The slots of one clause, and the instructions that take its terms apart, build and evaluate them.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::flatten::Step;
use crate::engine::code::{Code, Instruction, Operand, Pc, Slot, frame};
use crate::engine::store::Cell;
use crate::engine::store::arithmetic::Function;
use crate::program::{Builtin, Clause, Modes, is_in};
use crate::term::{Symbol, Term};

/// The body reuses a head argument that it spells again, among this many.
const MOST_REUSED: usize = 8;

pub struct Emitter<'c> {
    pub code: &'c mut Code,
    source: &'c Clause,
    first_lifetime: usize,
    /// Where each variable is, on the path being compiled.
    places: Vec<Option<Operand>>,
    /// The variables in the order in which they got their places.
    pub placed: Vec<u32>,
    occurrences: Vec<u32>,
    /// The slots that hold an input stream, or a part of one.
    inputs: FxHashSet<Slot>,
    head_is_matched: bool,
}

/// Each with the slot that it is to be unified with.
type Patterns<'t> = VecDeque<(Slot, &'t Term)>;

/// A part of a term that is being built: a variable gets its place only when its instruction is emitted.
enum Part {
    Variable(u32),
    Ready(Operand),
}

fn is_constant(term: &Term, builds_anew: bool) -> bool {
    term.is_ground() && (!builds_anew || term.args().is_empty())
}

impl<'c> Emitter<'c> {
    pub fn new(code: &'c mut Code, source: &'c Clause, steps: &[Step]) -> Emitter<'c> {
        let mut occurrences = vec![0; source.names.len()];
        let terms = steps.iter().filter_map(Step::term).chain([&source.head]);
        terms.flat_map(Term::variables).for_each(|variable| occurrences[variable as usize] += 1);
        let (first_lifetime, places) = (code.lifetimes.len(), vec![None; source.names.len()]);
        Emitter {
            code,
            source,
            first_lifetime,
            places,
            placed: Vec::new(),
            occurrences,
            inputs: FxHashSet::default(),
            head_is_matched: false,
        }
    }

    pub fn pc(&self) -> Pc {
        self.code.instructions.len() as Pc
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.code.instructions.push(instruction);
    }

    pub fn frame(&self) -> u32 {
        (frame::HEADER + self.code.lifetimes.len() - self.first_lifetime) as u32
    }

    /// A slot that the next instruction assigns.
    pub fn new_slot(&mut self) -> Slot {
        self.code.lifetimes.push((self.pc(), self.pc()));
        self.frame() - 1
    }

    /// Notes that the next instruction reads `slot`.
    pub fn read(&mut self, slot: Slot) -> Slot {
        if let Some(number) = (slot as usize).checked_sub(frame::HEADER) {
            self.code.lifetimes[self.first_lifetime + number].1 = self.pc();
        }
        slot
    }

    pub fn use_operand(&mut self, operand: Operand) -> Operand {
        if let Operand::Slot(slot) = operand { Operand::Slot(self.read(slot)) } else { operand }
    }

    pub fn place_of(&self, term: &Term) -> Option<Operand> {
        self.places[term.as_var()? as usize]
    }

    /// The variable that `term` is, if this is its first occurrence.
    pub fn as_new(&self, term: &Term) -> Option<u32> {
        term.as_var().filter(|_| self.place_of(term).is_none())
    }

    pub fn place(&mut self, variable: u32, operand: Operand) {
        self.places[variable as usize] = Some(operand);
        self.placed.push(variable);
    }

    /// Forgets the variables of a branch that has ended.
    pub fn forget_since(&mut self, count: usize) {
        self.placed.drain(count..).for_each(|variable| self.places[variable as usize] = None);
    }

    /// An occurrence of `variable` in the next instruction.
    fn variable(&mut self, variable: u32) -> Operand {
        match self.places[variable as usize] {
            Some(operand) => self.use_operand(operand),
            None if self.occurrences[variable as usize] == 1 => Operand::Void,
            None => {
                let slot = self.new_slot();
                self.place(variable, Operand::Slot(slot));
                Operand::Fresh(slot)
            }
        }
    }

    fn is_constant(&self, term: &Term) -> bool {
        is_constant(term, self.code.builds_anew)
    }

    fn constant(&mut self, term: &Term) -> Cell {
        self.code.constants.put(term, &mut Vec::new())
    }

    fn finish(&mut self, part: &Part) -> Operand {
        match *part {
            Part::Variable(variable) => self.variable(variable),
            Part::Ready(operand) => self.use_operand(operand),
        }
    }

    /// Gives the arguments their slots. The next instruction must be the clause's `Retry`.
    pub fn receive_arguments(&mut self) {
        self.source.head.args().iter().for_each(|_| _ = self.new_slot());
    }

    /// Inputs come first, so that nothing is given before they are there, unless it need not wait for them.
    pub fn match_head(&mut self, modes: &Modes) {
        let (mut inputs, mut outputs) = (VecDeque::new(), VecDeque::new());
        for (position, arg) in self.source.head.args().iter().enumerate() {
            let slot = (frame::HEADER + position) as Slot;
            self.inputs.extend(is_in(modes.inputs(), position).then_some(slot));
            match self.as_new(arg) {
                Some(variable) => self.place(variable, Operand::Slot(slot)),
                None if is_in(modes.outputs(), position) => outputs.push_back((slot, arg)),
                None => inputs.push_back((slot, arg)),
            }
        }
        if modes.gives_first {
            self.give_first(&mut inputs, &mut outputs);
        }
        self.match_all(inputs);
        self.match_all(outputs);
        self.head_is_matched = true;
    }

    /// Gives each cell as soon as its element has been read, and hands it over before reading on.
    fn give_first<'t>(&mut self, inputs: &mut Patterns<'t>, outputs: &mut Patterns<'t>) {
        let mut has_given = false;
        while let Some(&(slot, cell)) = outputs.front() {
            let element = cell.args().split_last().into_iter().flat_map(|(_, element)| element);
            let mut missing =
                element.flat_map(Term::variables).filter(|&own| self.places[own as usize].is_none());
            let source = missing.find_map(|own| inputs.iter().position(|input| input.1.mentions(own)));
            // What is no stream may tell the clauses apart.
            let source = inputs.iter().position(|input| !self.inputs.contains(&input.0)).or(source);
            if source.is_some() && std::mem::take(&mut has_given) {
                self.emit(Instruction::HandOver);
            }
            match source.and_then(|position| inputs.remove(position)) {
                Some((slot, input)) => self.match_root(slot, input, inputs),
                None => {
                    outputs.pop_front();
                    let mut parts = VecDeque::new();
                    self.match_root(slot, cell, &mut parts);
                    parts.into_iter().rev().for_each(|part| outputs.push_front(part));
                    has_given = true;
                }
            }
        }
        if has_given {
            self.emit(Instruction::HandOver);
        }
    }

    /// In a body.
    pub fn unify(&mut self, slot: Slot, pattern: &Term) {
        let start = self.pc();
        self.match_all([(slot, pattern)].into());
        let end = self.pc();
        self.code.unifications.extend((end > start + 1).then_some(start..end));
    }

    /// Unifies each slot with its pattern, outermost parts first.
    fn match_all(&mut self, mut patterns: Patterns<'_>) {
        while let Some((slot, pattern)) = patterns.pop_front() {
            self.match_root(slot, pattern, &mut patterns);
        }
    }

    /// Leaves the compound parts of `pattern` to `rest`.
    fn match_root<'t>(&mut self, slot: Slot, pattern: &'t Term, rest: &mut Patterns<'t>) {
        let (slot, first_new) = (self.read(slot), self.frame());
        let reads = self.inputs.contains(&slot);
        let instruction = match (pattern, pattern.functor()) {
            _ if self.is_constant(pattern) => {
                Instruction::GetConstant { slot, value: self.constant(pattern), reads }
            }
            (Term::Var(variable), _) => Instruction::Unify { slot, with: self.variable(*variable) },
            (_, None) => return,
            (_, Some(functor)) => {
                let mut operand = |arg| match arg {
                    &Term::Var(variable) => match self.variable(variable) {
                        // A pair of new variables has a quicker form.
                        Operand::Void if functor.arity == 2 => Operand::Fresh(self.new_slot()),
                        operand => operand,
                    },
                    _ if self.is_constant(arg) => Operand::Constant(self.constant(arg)),
                    _ => {
                        let inner = self.new_slot();
                        rest.push_back((inner, arg));
                        Operand::Fresh(inner)
                    }
                };
                match (functor.name, pattern.args()) {
                    (Symbol::CONS, [head, tail]) => {
                        Instruction::GetList { slot, head: operand(head), tail: operand(tail), reads }
                    }
                    (_, args) => Instruction::GetStruct {
                        slot,
                        header: Cell::header(functor),
                        args: args.iter().map(operand).collect(),
                        reads,
                    },
                }
            }
        };
        self.emit(instruction);
        if reads {
            self.inputs.extend(first_new..self.frame());
        }
    }

    fn head_argument(&self, term: &Term) -> Option<Slot> {
        let is_flat = term.args().len() <= MOST_REUSED && term.args().iter().all(|arg| arg.args().is_empty());
        (is_flat && self.head_is_matched && !self.code.builds_anew).then_some(())?;
        let position = self.source.head.args().iter().take(MOST_REUSED).position(|arg| arg == term)?;
        Some((frame::HEADER + position) as Slot)
    }

    fn build(&mut self, term: &Term) -> Part {
        let builds_anew = self.code.builds_anew;
        term.fold(
            |term| !is_constant(term, builds_anew),
            |term, args: &mut [Part]| match (term, term.functor()) {
                (Term::Var(variable), _) => Part::Variable(*variable),
                (_, Some(functor)) if !self.is_constant(term) => {
                    Part::Ready(Operand::Slot(self.head_argument(term).unwrap_or_else(|| {
                        let (args, slot): (Box<[Operand]>, _) =
                            (args.iter().map(|arg| self.finish(arg)).collect(), self.new_slot());
                        self.emit(match (functor.name, &args[..]) {
                            (Symbol::CONS, &[head, tail]) => Instruction::PutList { slot, head, tail },
                            _ => Instruction::PutStruct { slot, header: Cell::header(functor), args },
                        });
                        slot
                    })))
                }
                _ => Part::Ready(Operand::Constant(self.constant(term))),
            },
        )
    }

    /// Builds `terms`, and returns them as operands of the next instruction.
    pub fn operands(&mut self, terms: &[Term]) -> Box<[Operand]> {
        let parts: Vec<Part> = terms.iter().map(|term| self.build(term)).collect();
        parts.iter().map(|part| self.finish(part)).collect()
    }

    /// Builds `term`, and returns a slot or a constant that an instruction can read again and again.
    pub fn value(&mut self, term: &Term) -> Operand {
        match self.build(term) {
            Part::Variable(variable) => {
                self.places[variable as usize].unwrap_or_else(|| self.create(variable))
            }
            Part::Ready(operand) => operand,
        }
    }

    pub fn create(&mut self, variable: u32) -> Operand {
        let operand = Operand::Slot(self.assign(Operand::Void));
        self.place(variable, operand);
        operand
    }

    pub fn in_slot(&mut self, value: Operand) -> Slot {
        if let Operand::Slot(slot) = value { slot } else { self.assign(value) }
    }

    fn assign(&mut self, value: Operand) -> Slot {
        let slot = self.new_slot();
        self.emit(Instruction::Assign { slot, value });
        slot
    }

    /// Computes the binary operations of `expression`. What is left, the machine evaluates as a term.
    pub fn expression(&mut self, expression: &Term, within: Builtin) -> Operand {
        let binary = |term: &Term| match Function::named(term.functor().filter(|own| own.arity == 2)?)? {
            Function::Binary(function) => Some(function),
            _ => None,
        };
        expression.fold(
            |term| binary(term).is_some(),
            |term, args: &mut [Operand]| match (binary(term), &*args) {
                (Some(function), &[left, right]) => {
                    let (left, right, slot) =
                        (self.use_operand(left), self.use_operand(right), self.new_slot());
                    self.emit(Instruction::Compute { slot, function, left, right, within });
                    Operand::Slot(slot)
                }
                _ => self.value(term),
            },
        )
    }

    /// A slot that holds the number which `expression` comes to.
    pub fn number(&mut self, expression: &Term) -> Slot {
        let (first_new, value) = (self.frame(), self.expression(expression, Builtin::Is));
        match (value, self.code.instructions.last()) {
            (Operand::Slot(result), Some(Instruction::Compute { slot, .. }))
                if result == *slot && result >= first_new =>
            {
                result
            }
            _ => {
                let (expression, slot) = (self.use_operand(value), self.new_slot());
                self.emit(Instruction::Evaluate { slot, expression });
                slot
            }
        }
    }
}
